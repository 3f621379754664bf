"""Telling the stage columns from the extra columns that people add to `factories` and `components`."""

from collections import Counter
from typing import NamedTuple

from ..problem._errors import InputError
from ._cells import Unreadable, fold
from ._input import warn
from ._numbers import is_number
from ._table import Table


class StageColumn(NamedTuple):
    name: str
    in_factories: int
    in_components: int


def _may_be_number(cell: object) -> bool:
    return is_number(cell) or isinstance(cell, Unreadable)


def find_stages(factories: Table, components: Table) -> list[StageColumn]:
    """A stage is a column of numbers that both tables have. `factories` gives the order."""
    stages, faults = [], []
    for column in factories.other_columns():
        name = factories.headings[column]
        matches = [c for c in components.other_columns() if components.headings[c] == name]
        matches = matches or [c for c in components.other_columns() if fold(components.headings[c]) == fold(name)]
        holds_times = any(all(map(_may_be_number, components.cells_in([match]))) for match in matches)
        holds_counts = any(map(_may_be_number if matches else is_number, factories.cells_in([column])))
        if not (holds_times or holds_counts):
            continue
        if len(matches) == 1:
            stages.append(StageColumn(name, column, matches[0]))
        elif matches:
            faults.append(f"{components.label} has {len(matches)} columns for stage {name!r}")
        else:
            faults.append(
                f"{factories.label} has numbers under {name!r}, as for a stage, but {components.label} has no such "
                "column. Add the stage's times there, or remove the column"
            )
    shared = Counter(stage.in_components for stage in stages)
    faults += [
        f"{factories.label} has {n} columns for stage {components.headings[c]!r}" for c, n in shared.items() if n > 1
    ]
    if not stages and not faults:
        faults.append(f"{factories.label} needs a column of machine counts for each stage")
    if faults:
        raise InputError(faults)
    used = [stage.in_components for stage in stages]
    if used != sorted(used):
        order = ", ".join(stage.name for stage in stages)
        warn(f"the tables order the stages differently, and {factories.label} decides: {order}")
    return stages
