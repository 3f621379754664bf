"""The table of factories and their numbers of machines."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any

from ...problem._instance import Factory
from ...problem._limits import MAX_MACHINES_PER_STAGE
from ..cells._faults import Faults
from ..cells._moments import TimeReader
from ..cells._table import Table, cell_at, is_blank
from ..cells._text import TOTALS, cell_text, fold
from ._row_reader import Record, is_star, names_in, records, whole_number
from ._stage_columns import StageColumn


def read_factories(
    table: Table, stages: Sequence[StageColumn], last_counts: Mapping[str, int], times: TimeReader, faults: Faults
) -> list[Factory]:
    """`last_counts` has the columns for transport and assembly, if there are any. An empty cell there means 1."""
    machines: dict[str, list[int]] = {}
    last: dict[str, dict[str, Any]] = defaultdict(dict)

    def count(row: Record, column: int, step: str) -> int:
        row.subject = f", factory {cell_text(row['factory'])!r}, {step}"
        cell = cell_at(row.cells, column)
        return row.value("the machine count", whole_number, cell, times.numbers, 1, MAX_MACHINES_PER_STAGE) or 1

    for row in records(table, faults):
        if not (names := names_in(row, "factory")):
            continue
        row.subject = f", factory {names[0]!r}"
        if names[0] in machines or is_star(row["factory"]):
            row.fault("each factory needs one row, and a name of its own")
        machines[names[0]] = [count(row, stage.in_factories, f"stage {stage.name!r}") for stage in stages]
        for step, column in last_counts.items():
            if not is_blank(cell_at(row.cells, column)):
                last[names[0]][f"{step}_machines"] = count(row, column, step)
    name = cell_at(table.rows[-1][1], table.column("factory"))
    rows = list(machines.values())
    # Left in, a row of totals would be a factory that `*` sends products to.
    if isinstance(name, str) and fold(name) in TOTALS and rows[-1] == list(map(sum, zip(*rows[:-1], strict=True))):
        machines.popitem()
    return [Factory(factory, counts, **last[factory]) for factory, counts in machines.items()]
