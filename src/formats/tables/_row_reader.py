"""What the readers of an instance's tables share: a row's cells as values, and where their faults go."""

from collections.abc import Callable, Iterator
from typing import TypeVar

from ...problem._errors import InputError
from ...problem._times import Time
from ..cells._faults import Faults, NeedsOneFix
from ..cells._names import Names
from ..cells._numbers import NumberReader
from ..cells._table import Cells, Table, cell_at, is_blank
from ..cells._text import EVERY_FACTORY, cell_text, trim
from ..disk._input import warn

T = TypeVar("T")


def is_star(cell: object) -> bool:
    return isinstance(cell, str) and trim(cell) == EVERY_FACTORY


class Record:
    """One row of a table. A cell that cannot be read gives None, and a fault that names the row."""

    def __init__(self, table: Table, number: int, cells: Cells, faults: Faults) -> None:
        self.table, self.number, self.cells, self._faults = table, number, cells, faults
        self.subject = ""  # Such as ", product 'Pump'".
        self.is_sound = True

    def __getitem__(self, key: str) -> object:
        column = self.table.optional_column(key)
        return None if column is None else cell_at(self.cells, column)

    def fault(self, reason: str, cause: object = None) -> None:
        """Without a `cause`, rows share one if their reasons read the same."""
        self.is_sound = False
        message = f"{self.table.place(self.number)}{self.subject}: {reason}"
        self._faults.add(message, str(cause or reason), (self.table.label, self.number))

    def value(self, field: str, read: Callable[..., T], *arguments: object) -> T | None:
        """`read` raises ValueError with a reason that follows the field's name."""
        try:
            return read(*arguments)
        except ValueError as error:
            self.fault(f"{field} {error}".lstrip(), error.cause if isinstance(error, NeedsOneFix) else None)
            return None

    def time(self, field: str, read: Callable[[object, str | None], Time], key: str) -> Time | None:
        if is_blank(self[key]):
            self.fault(f"{field} is empty")
            return None
        return self.value(field, read, self[key], self.table.unit(key))

    def means_all(self, key: str) -> bool:
        return is_blank(self[key]) or is_star(self[key])

    def name_or_all(self, key: str, names: Names) -> str | None:
        return None if self.means_all(key) else self.value("", names.require, cell_text(self[key]))


def records(table: Table, faults: Faults) -> Iterator[Record]:
    return (Record(table, number, cells, faults) for number, cells in table.rows)


def whole_number(cell: object, numbers: NumberReader, least: int, most: int) -> int:
    try:
        count = numbers.read(cell)
        if least <= count <= most and count == int(count):
            return int(count)
    except NeedsOneFix:
        raise
    except (ValueError, ArithmeticError):
        pass
    found = repr(cell_text(cell)) if cell_text(cell) else "empty"
    raise ValueError(f"must be a whole number from {least} to {most:,}, not {found}")


class Additions:
    """Reads what a version added. Earlier ones left such columns and tables unread, so there a bad one is skipped."""

    def __init__(self, version: int | None, faults: Faults, added_in: int = 2) -> None:
        self._version, self._faults, self._added_in = version, faults, added_in

    def read(self, what: str, read: Callable[[Faults], T]) -> T | None:
        """None if it has faults."""
        own = Faults()
        try:
            found = read(own)
            if not own:
                return found
        except InputError as error:
            if error.faults != tuple(own.messages()):
                own.merge(Faults(error.faults))
        if self._version and self._version < self._added_in:
            first, *rest = own.messages()
            more = f" (and {len(rest)} more)" if rest else ""
            reason = f"it cannot be read and the tables are marked as version {self._version}"
            warn(f"{what} is not used, as {reason}: {first}{more}")
        else:
            self._faults.merge(own)
        return None


def names_in(row: Record, *keys: str) -> list[str] | None:
    names = [cell_text(row[key]) for key in keys]
    if all(names):
        return names
    row.subject = "".join(f", {key} {name!r}" for key, name in zip(keys, names, strict=True) if name)
    key = keys[names.index("")]
    row.fault(
        f"the {key} is empty" + "; each row needs it, unless its cells are merged in a workbook" * (key != "factory")
    )
    return None
