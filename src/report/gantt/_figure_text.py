"""The text of a Gantt figure: its title, its legend and the labels of its bars, each made to fit."""

from functools import cache
from math import ceil
from typing import Any, NamedTuple

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.font_manager import FontProperties
from matplotlib.patches import Patch
from matplotlib.textpath import text_to_path

from .._figures import plain
from ._chart import Chart
from ._labels import labels, within
from ._lines import order_names

INK, LATE = "#1c2430", "#c5221f"
_POINTS_AN_INCH, _TITLE_SIZE = 72, 11.5
_LONGEST_IN_LEGEND, _LEGEND_SIZE, _LEGEND_LINE_POINTS, _INCHES_A_LEGEND_COLUMN = 40, 8.5, 12.5, 7
_FIRST_WIDE_LETTER = 0x500  # After the Latin, Greek and Cyrillic letters.
Entries = list[tuple[str, Artist]]


class Label(NamedTuple):
    """The longest of its forms that fits between two times is written there."""

    forms: list[str]
    line: int
    start: float
    end: float
    colour: str = INK
    follows_mark: bool = False


def size_in_points(ax: Axes) -> tuple[float, float]:
    figure = ax.get_figure(root=True)
    assert figure
    return ax.bbox.width * _POINTS_AN_INCH / figure.dpi, ax.bbox.height * _POINTS_AN_INCH / figure.dpi


@cache
def _width_in_ems(label: str) -> float:
    """Letter by letter, since Matplotlib takes a millisecond to measure a text."""
    return sum(map(_letter_width, label))


@cache
def _letter_width(letter: str) -> float:
    if ord(letter) >= _FIRST_WIDE_LETTER:  # A fallback font may draw it, so allow for the widest script.
        return 1.0
    bars, with_letter = (
        text_to_path.get_text_width_height_descent(text, FontProperties(size=1), ismath=False)[0]
        for text in ("||", f"|{letter}|")
    )
    return float(with_letter - bars)


def draw_legend(chart: Chart, entries: Entries, ax: Axes) -> None:
    """The orders are listed by factory after the symbols, if there is room for all of them."""
    orders = [own for own in chart.orders.values() if chart.view == "machines" and chart.factory in (None, own.factory)]
    names, listed, headings = labels(chart.factories), list(entries), set()
    own_names = order_names(chart)
    for index, order in enumerate(orders):
        if orders[0].factory != orders[-1].factory and (index == 0 or order.factory != orders[index - 1].factory):
            headings.add(len(listed))
            listed.append((within(names[order.factory], _LONGEST_IN_LEGEND), Patch(visible=False)))
        swatch = Patch(facecolor=order.colour, edgecolor=INK, linewidth=0.25)
        if order.tardiness:
            swatch.set(edgecolor=LATE, linewidth=1.2)
        listed.append((own_names[order.product.name], swatch))
    width, height = size_in_points(ax)
    columns = ceil(len(listed) * _LEGEND_LINE_POINTS / height)
    if columns > max(1, width / _POINTS_AN_INCH / _INCHES_A_LEGEND_COLUMN):
        listed, columns = entries, 1
    # The names are set afterwards, because Matplotlib hides those that start with an underscore.
    style: dict[str, Any] = {"frameon": False, "fontsize": _LEGEND_SIZE, "labelspacing": 0.4, "ncols": columns}
    legend = ax.legend(
        [own for _, own in listed], ["-"] * len(listed), loc="upper left", bbox_to_anchor=(1, 1), **style
    )
    for index, (text, (name, _)) in enumerate(zip(legend.get_texts(), listed, strict=True)):
        text.set(text=name, fontweight="bold" if index in headings else "normal", **plain())


def draw_title(chart: Chart, ax: Axes) -> None:
    """It breaks between facts, so that it is no wider than the axes."""
    room = size_in_points(ax)[0] / _TITLE_SIZE
    lines = [f"{within([' '.join(chart.name.split())], max(12, int(room / 0.7)))}:"]
    for fact in [*(f"{fact}," for fact in chart.facts[:-1]), chart.facts[-1]]:
        if _width_in_ems(joined := f"{lines[-1]} {fact}") <= room:
            lines[-1] = joined
        else:
            lines.append(fact)
    ax.set_title("\n".join(lines), loc="left", fontsize=_TITLE_SIZE, color=LATE if chart.violations else INK, **plain())


def draw_labels(texts: list[Label], size: float, ax: Axes) -> None:
    if not texts:
        return
    scale = ax.xaxis.get_transform()
    left, right = scale.transform(ax.get_xlim())
    points = size_in_points(ax)[0] / (right - left)
    starts, ends = (scale.transform([text[index] for text in texts]) for index in (2, 3))
    style: dict[str, Any] = plain() | {"va": "center_baseline", "fontsize": size, "in_layout": False, "zorder": 4}
    for text, room in zip(texts, ((ends - starts) * points / size).tolist(), strict=True):
        padding = 1.4 if text.follows_mark else 0.3
        if form := next((form for form in text.forms if _width_in_ems(form) + padding <= room), None):
            if text.follows_mark:
                ax.text(text.start, text.line, f"  {form}", ha="left", color=text.colour, **style)
            else:
                ax.text((text.start + text.end) / 2, text.line, form, ha="center", color=text.colour, **style)
