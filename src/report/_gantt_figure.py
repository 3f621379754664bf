"""The Gantt chart in Matplotlib."""

from functools import cache
from typing import Any

from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.font_manager import FontProperties
from matplotlib.patches import Patch
from matplotlib.textpath import text_to_path

from ..problem._instance import Instance
from ..problem._schedule import Schedule
from ._chart import Chart, Row, lay_out
from ._figures import axes_or_new, legend_beside, plain, shorten

_BAR_HEIGHT, _RIGHT_MARGIN = 0.8, 1.02
_MOST_IN_LEGEND, _LONGEST_LABEL = 12, 32
_POINTS_AN_INCH = 72
_INK = "#1c2430"


def figure_size(chart: Chart) -> tuple[float, float]:
    """Inches in which rows can be read, and most bars hold a short label."""
    rows = [row for steps in chart.factories.values() for step in steps for row in step.rows]
    lines = len(rows) + len(chart.factories)
    width = min(max(10.0, 2 + 0.36 * max(len(row.operations) for row in rows)), 40.0)
    return width, min(1.5 + lines * (0.26 if lines <= 40 else 0.15), 180.0)


def plot_gantt(instance: Instance, schedule: Schedule, ax: Axes | None = None) -> Axes:
    """Draw a Gantt chart with a row for each machine and a colour for each product.

    Vertical lines mark the makespan and the lower bound.

    Parameters
    ----------
    instance : Instance
        The schedule's instance.
    schedule : Schedule
        The schedule to draw. One whose times clash is still drawn, and is marked as not feasible.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on. By default a new figure is made.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.
    """
    chart = lay_out(instance, schedule)
    return draw(chart, axes_or_new(ax, figure_size(chart)))


def draw(chart: Chart, ax: Axes) -> Axes:
    rows, labels = _draw_frame(chart, ax)
    bars = [(line, operation) for line, row in rows.items() for operation in row.operations]
    half = _BAR_HEIGHT / 2
    corners = [[(op.start, y - half), (op.end, y - half), (op.end, y + half), (op.start, y + half)] for y, op in bars]
    colours = [chart.colours[operation.product] for _, operation in bars]
    ax.add_collection(PolyCollection(corners, facecolors=colours, edgecolors=_INK, linewidths=0.25, zorder=2), False)
    _draw_marks(chart, ax)
    figure = ax.get_figure(root=True)
    assert figure
    line_points = ax.get_position().height * figure.get_figheight() * _POINTS_AN_INCH / len(labels)
    size = min(8.5, 0.7 * line_points)
    ax.set_yticks(range(len(labels)), labels, fontsize=size, **plain())
    for line, tick in enumerate(ax.get_yticklabels()):
        tick.set_fontweight("normal" if line in rows else "bold")
    if engine := figure.get_layout_engine():
        engine.execute(figure)  # What fits in a bar depends on the final width.
    points_a_time = ax.get_position().width * figure.get_figwidth() * _POINTS_AN_INCH / (chart.span * _RIGHT_MARGIN)
    size *= 0.88
    style: dict[str, Any] = plain() | {"ha": "center", "va": "center_baseline", "color": _INK, "in_layout": False}
    for line, operation in bars:
        label = shorten(operation.product, _LONGEST_LABEL)
        if _width_in_ems(label) * size + 2 <= (operation.end - operation.start) * points_a_time:
            ax.text((operation.start + operation.end) / 2, line, label, fontsize=size, **style)
    return ax


@cache
def _width_in_ems(label: str) -> float:
    if not label.isascii():  # A fallback font may draw it, so allow for the widest script.
        return sum(0.65 if ord(letter) < 0x2E80 else 1.0 for letter in label)
    return float(text_to_path.get_text_width_height_descent(label, FontProperties(size=1), ismath=False)[0])


def _draw_frame(chart: Chart, ax: Axes) -> tuple[dict[int, Row], list[str]]:
    """A heading line for each factory, and a shade behind every other stage. Returns the rows by line, and labels."""
    rows, labels = {}, list[str]()
    for factory, steps in chart.factories.items():
        ax.axhline(len(labels) + 0.45, color=_INK, linewidth=0.7)
        labels.append(shorten(factory, _LONGEST_LABEL))
        for number, step in enumerate(steps):
            if number % 2:
                ax.axhspan(
                    len(labels) - 0.5, len(labels) + len(step.rows) - 0.5, color="#eef1f5", linewidth=0, zorder=0
                )
            for row in step.rows:
                rows[len(labels)] = row
                labels.append(shorten(row.label, _LONGEST_LABEL))
    ax.set(xlim=(0, chart.span * _RIGHT_MARGIN), ylim=(len(labels) - 0.4, -0.5), xlabel="Time")
    ax.set_title(shorten(chart.title, 110), loc="left", **plain())
    ax.tick_params(axis="y", length=0)
    ax.tick_params(axis="x", labeltop=len(labels) > 40)
    ax.grid(axis="x", color="#d5dae1", linewidth=0.5)
    ax.set_axisbelow(True)
    ax.spines[["top", "right"]].set_visible(False)
    return rows, labels


def _draw_marks(chart: Chart, ax: Axes) -> None:
    schedule = chart.schedule
    marks = {f"Makespan {schedule.makespan}": ax.axvline(schedule.makespan, color="#b3261e", linewidth=1.4, zorder=3)}
    if schedule.lower_bound is not None:
        line = ax.axvline(schedule.lower_bound, color="#0b57d0", linewidth=1.4, linestyle=(0, (3, 3)), zorder=3)
        marks[f"Lower bound {schedule.lower_bound}"] = line
    named = chart.colours if len(chart.colours) <= _MOST_IN_LEGEND else {}
    swatches = [
        (shorten(name, _LONGEST_LABEL), Patch(facecolor=colour, edgecolor=_INK, linewidth=0.25))
        for name, colour in named.items()
    ]
    legend_beside(ax, [*swatches, *marks.items()])
