"""A study's tables, in one form for both HTML and LaTeX."""

from collections.abc import Iterator
from typing import NamedTuple

from ..study._results import Row, Study
from ..study._statistics import STATISTICS, Comparison, mean_or_none, shown_name
from ..study._taguchi import main_effects

_NONE = "–"
_SIGNIFICANCE = 0.05
_MEANINGS = {"MIN": "best", "MAX": "worst", "AVG": "mean"}
_MEASURES = {
    "RPD": "The relative percentage deviation (RPD) is the excess over the best run of any method on an instance.",
    "RDI": "The relative deviation index (RDI) runs from 0 for the best run on an instance to 100 for the worst.",
}
_KINDS = {"optimum": "Gap to optimum", "best known": "Gap to best known", "bound": "Gap to bound"}


class Cell(NamedTuple):
    text: str
    bold: bool = False


class Table(NamedTuple):
    name: str
    title: str
    note: str
    header: list[str]
    rows: list[list[Cell]]
    text_columns: int = 1
    is_long: bool = False


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def _number(value: float | None, decimals: int = 2, bold: bool = False) -> Cell:
    return Cell(_NONE if value is None else f"{value:.{decimals}f}", bold)


def _percent(share: float | None) -> Cell:
    return _number(None if share is None else 100 * share)


def _time(value: float | None, bold: bool = False) -> Cell:
    return Cell(_NONE if value is None else f"{value:.3f}".rstrip("0").rstrip("."), bold)


def study_tables(study: Study) -> list[Table]:
    comparison = Comparison(study)
    tables = [
        _problems(study),
        ranking_table(comparison),
        _gaps(comparison),
        _tests(comparison),
        _effects(study),
        *(_by_instance(comparison, statistic) for statistic in STATISTICS),
        _references(study),
    ]
    return [table for table in tables if table.rows]


def ranking_table(comparison: Comparison) -> Table:
    rows = []
    for method in dict.fromkeys([*comparison.ranking(), *comparison.runs]):
        runs, is_ranked = comparison.runs[method], method in comparison.methods
        deviations = [mean_or_none(comparison.deviations(s, method)) if is_ranked else None for s in STATISTICS]
        counts = len(runs), sum(run["makespan"] is None for run in runs)
        seconds = mean_or_none(run["runtime"] for run in runs)
        rows.append(
            [Cell(method), *map(_number, deviations), *(Cell(str(count)) for count in counts), _number(seconds)]
        )
    note = (
        f"{_MEASURES[comparison.measure]} The columns give it for each method's best, worst and mean "
        f"{comparison.value_name}, averaged over the {counted(len(comparison.common), 'instance')} that all ranked "
        "methods have solved."
    )
    header = [
        "Method",
        *(f"{comparison.measure} of {name}" for name in STATISTICS),
        "Runs",
        "No schedule",
        "Mean seconds",
    ]
    return Table("ranking", "Ranking", note, header, rows)


def _gaps(comparison: Comparison) -> Table:
    columns = {
        f"{title} (%)": {
            m: [run["gap"] for run in runs if run["reference_kind"] == kind] for m, runs in comparison.runs.items()
        }
        for kind, title in _KINDS.items()
    }
    for field, title in (("encoding_gap", "Encoding gap (%)"), ("search_gap", "Search gap (%)")):
        columns[title] = {method: [run[field] for run in runs] for method, runs in comparison.runs.items()}
    means = {title: {method: mean_or_none(gaps) for method, gaps in own.items()} for title, own in columns.items()}
    means = {title: own for title, own in means.items() if any(mean is not None for mean in own.values())}
    rows = [
        [Cell(method), *(_percent(own[method]) for own in means.values())] for method in comparison.ranking() if means
    ]
    note = (
        "A run's gap is makespan / reference - 1. The reference is the optimum, a best known makespan or a lower "
        "bound, and each of these has its own column of mean gaps. A gap to a bound overstates the true gap. "
        "The best decodable makespan is the best that the paper's encoding can express. The encoding gap is "
        "best decodable / optimum - 1, and the search gap is makespan / best decodable - 1."
    )
    return Table("gaps", "Gaps", note, ["Method", *means], rows)


def _p_value(value: float) -> str:
    return f"{value:.3f}" if value >= 0.001 else f"{value:.1e}"


def _tests(comparison: Comparison) -> Table:
    rows = [
        [
            *map(Cell, (statistic, test.first, test.second, str(test.wins), str(test.ties), str(test.losses))),
            Cell(_p_value(test.p_value)),
            Cell(_p_value(test.holm_p_value), test.holm_p_value < _SIGNIFICANCE),
        ]
        for statistic in reversed(STATISTICS)
        for test in comparison.paired_tests(statistic)
    ]
    note = (
        f"Two-sided signed-rank tests on the {comparison.measure}, paired over "
        f"{counted(len(comparison.common), 'instance')}. Holm's correction covers all pairs of one statistic. "
        f"Bold: significant at {_SIGNIFICANCE}."
    )
    header = ["Statistic", "Method", "Against", "Wins", "Ties", "Losses", "p", "Holm p"]
    return Table("wilcoxon", "Wilcoxon tests", note, header, rows, text_columns=3, is_long=True)


def _effects(study: Study) -> Table:
    rows = [
        [
            Cell(effect.parameter),
            Cell(str(effect.level)),
            _number(effect.mean_minimum),
            _number(effect.signal_to_noise, 4),
        ]
        for effect in main_effects(study)
    ]
    note = "The L16 design over CSFLA's parameters. S/N is -10 log10(MIN^2)."
    return Table("taguchi", "Main effects", note, ["Parameter", "Level", "Mean MIN", "S/N (dB)"], rows)


def _by_instance(comparison: Comparison, statistic: str) -> Table:
    rows = []
    for instance in comparison.best:
        values = [comparison.value(statistic, instance, method) for method in comparison.methods]
        best = min(value for value in values if value is not None)
        cells = (
            _number(v, 1, v == best) if statistic == "AVG" and best >= 100 else _time(v, v == best) for v in values
        )
        rows.append([Cell(instance), *cells])
    note = f"The {_MEANINGS[statistic]} {comparison.value_name} of the runs. Bold: the best method."
    return Table(statistic.lower(), statistic, note, ["Instance", *comparison.methods], rows, is_long=True)


def _references(study: Study) -> Table:
    rows = [
        [
            Cell(name),
            Cell(row["reference_kind"] or _NONE),
            *(_time(row[f]) for f in ("reference", "lower_bound", "best_decodable")),
        ]
        for name, row in {row["instance"]: row for row in study}.items()
    ]
    header = ["Instance", "Kind", "Reference", "Lower bound", "Best decodable"]
    return Table(
        "references",
        "References",
        "The value against which each instance's gaps are measured.",
        header,
        rows,
        2,
        is_long=True,
    )


def _problems(study: Study) -> Table:
    def cells(row: Row) -> Iterator[Cell]:
        return map(Cell, (row["instance"], shown_name(row), str(row["seed"]), row["status"], row["error"] or ""))

    rows = [list(cells(row)) for row in study if row["makespan"] is None or row["error"]]
    note = "Runs without a schedule are left out of every statistic."
    return Table("failures", "Failures and warnings", note, ["Instance", "Method", "Seed", "Status", "Reason"], rows, 5)
