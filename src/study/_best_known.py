"""Best known makespans from elsewhere, by instance name."""

import logging
import os
from collections.abc import Collection, Mapping
from pathlib import Path

from ..formats._cells import cell_text, fold
from ..formats._csv import read_table
from ..formats._input import MAX_INSTANCE_BYTES, reading
from ..formats._numbers import NumberReader
from ..formats._output import PathLike
from ..formats._table import cell_at, is_blank
from ..problem._errors import InputError
from ..problem._times import Time, as_time

_VALUE_COLUMNS = ("best_known", "optimum", "upper_bound", "reference", "makespan")


def best_known_values(
    source: Mapping[str, float] | PathLike | None, names: Collection[str], encoding: str | None
) -> dict[str, Time]:
    if source is None:
        return {}
    if isinstance(source, Mapping):
        values = {name: _value(f"instance {name!r}", value) for name, value in source.items()}
    elif not isinstance(source, str | os.PathLike):
        raise InputError(f"best known values are a dict or a CSV file's path, not a {type(source).__name__}")
    else:
        with reading(source):
            values = _read(Path(source), encoding)
    missing = [name for name in names if name not in values]
    if len(missing) == len(names):
        raise InputError(f"no best known value is for an instance of the study, such as {missing[0]!r}")
    if missing:
        logging.getLogger("dahfsp").warning(
            "%d instances have no best known value, such as %r.", len(missing), missing[0]
        )
    return values


def _value(where: str, value: object, numbers: NumberReader | None = None) -> Time:
    try:
        return as_time(numbers.read(value) if numbers else value)
    except ValueError as error:
        raise InputError(f"{where}: the best known value {error}") from None


def _read(path: Path, encoding: str | None) -> dict[str, Time]:
    table = read_table(path, ["instance"], MAX_INSTANCE_BYTES, encoding)
    column = next((c for name in _VALUE_COLUMNS if (c := table.optional_column(fold(name))) is not None), None)
    if column is None or table.faults:
        raise InputError(table.faults or f"expected a column headed one of {', '.join(_VALUE_COLUMNS)}")
    table.use_only(column)
    numbers, values = NumberReader(table.cells_in([column]), table.decimal_point_is_usual), dict[str, Time]()
    for number, cells in table.rows:
        name, cell = cell_text(cell_at(cells, table.column("instance"))), cell_at(cells, column)
        if name in values:
            raise InputError(f"{table.place(number)}: instance {name!r} is listed twice")
        if not is_blank(cell):
            values[name] = _value(f"{table.place(number)}, instance {name!r}", cell, numbers)
    return values
