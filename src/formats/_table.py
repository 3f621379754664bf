"""A table found in a grid of cells, whether from a CSV file or a sheet."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import islice

from ..problem._errors import InputError
from ._cells import ROW_NUMBERS, Unreadable, cell_text, column_letters, fold, trim
from ._input import listed, warn
from ._numbers import is_number

MAX_ROWS = 1_000_000
MAX_COLUMNS = 2_000
ROWS_ABOVE_HEADER = 50
_MOST_FAULTS = 1000

Cells = Sequence[object]
Row = tuple[int, Cells]  # with its number in the file


def is_blank(cell: object) -> bool:
    return cell is None or (isinstance(cell, str) and not trim(cell))


def headings_found(cells: Cells, keys: Sequence[str]) -> int:
    return len({fold(cell) for cell in cells if isinstance(cell, str)}.intersection(keys))


class Table:
    """Titles above the header, empty rows and repeats of the header are passed over."""

    def __init__(
        self, label: str, rows: Iterable[Row], keys: Sequence[str], decimal_point_is_usual: bool = True
    ) -> None:
        self.label, self.decimal_point_is_usual = label, decimal_point_is_usual
        self.faults: list[str] = []
        filled = ((number, cells) for number, cells in rows if not all(map(is_blank, cells)))
        self._above: list[Row] = []
        header = self._find_header(filled, keys)
        self.headings = [cell_text(cell) for cell in header]
        self._folded = [fold(cell) if isinstance(cell, str) else "" for cell in header]
        self._keys = {key: self._only_column(key) for key in keys}
        self.rows = [row for row in islice(filled, MAX_ROWS + 1) if row[1] != header]
        has_more = next(filled, None) is not None
        if has_more or len(self.rows) > MAX_ROWS:
            raise InputError(f"{label} is over the limit of {MAX_ROWS:,} rows")
        if not self.rows:
            raise InputError(f"{label} has no rows below its header")

    def _find_header(self, rows: Iterator[Row], keys: Sequence[str]) -> Cells:
        nearest: Cells = ()
        for number, cells in islice(rows, ROWS_ABOVE_HEADER):
            # A title such as "Factory" fills one cell; a header fills more.
            if headings_found(cells, keys) == len(keys) and sum(not is_blank(cell) for cell in cells) > 1:
                if len(cells) > MAX_COLUMNS:
                    raise InputError(f"{self.label} is over the limit of {MAX_COLUMNS:,} columns")
                if faults := self._unreadable([(number, cells)], range(len(cells))):
                    raise InputError(faults)
                return cells
            self._above.append((number, cells))
            if headings_found(cells, keys) > headings_found(nearest, keys):
                nearest = cells
        missing = [key for key in keys if not headings_found(nearest, [key])] or ["a stage"]
        fault = f"{self.label} needs a header row with {', '.join(keys)}; no column is headed {' or '.join(missing)}"
        # The missing heading may be a formula.
        likely = [row for row in self._above if row[1] is nearest] or self._above[:1]
        raise InputError([fault, *self._unreadable(likely, range(MAX_COLUMNS))])

    def _only_column(self, key: str) -> int:
        if self._folded.count(key) > 1:
            raise InputError(f"{self.label} has {self._folded.count(key)} columns headed {key!r}")
        return self._folded.index(key)

    def optional_column(self, key: str) -> int | None:
        return self._only_column(key) if key in self._folded else None

    def column(self, key: str) -> int:
        return self._keys[key]

    def other_columns(self) -> list[int]:
        """Those with a heading that is neither a key nor a row number's."""
        known = {*self._keys, *ROW_NUMBERS}
        return [column for column, heading in enumerate(self.headings) if heading and self._folded[column] not in known]

    def use_only(self, *columns: int) -> None:
        """Declare what is read besides the keys. Those cells must hold true values, and the rest gets a warning."""
        used = sorted({*self._keys.values(), *columns})
        self._warn_of_other_columns(set(used))
        self._warn_of_rows_above(used)
        if faults := self._unreadable(self.rows, used):
            raise InputError(faults)

    def _warn_of_other_columns(self, used: set[int]) -> None:
        headed = {column for column, heading in enumerate(self.headings) if heading}
        bare = {
            column
            for _, cells in self.rows
            if len(cells) > len(headed) or len(headed) < len(self.headings)
            for column, cell in enumerate(cells)
            if column not in headed and not is_blank(cell)
        }
        names = [repr(self.headings[column]) for column in sorted(headed - used)]
        names += [f"{column_letters(column)} (no heading)" for column in sorted(bare)]
        if names:
            warn(f"in {self.label}, {listed('column', names)} not used")

    def _warn_of_rows_above(self, used: list[int]) -> None:
        """Sorting a whole sheet can move its header down among the data."""
        numbers = []
        for number, row in self._above:
            cells = [cell_at(row, column) for column in used]
            filled = [cell for cell in cells if not is_blank(cell)]
            if 2 * len(filled) > len(cells) and any(is_number(c) or isinstance(c, Unreadable) for c in filled):
                numbers.append(str(number))
        if numbers:
            warn(f"in {self.label}, {listed('row', numbers)} above the header, and not used")

    def _unreadable(self, rows: Iterable[Row], columns: Sequence[int]) -> list[str]:
        """One fault for each error cell, and one for each row with formulas."""
        faults = []
        for number, cells in (row for row in rows if Unreadable in map(type, row[1])):
            found = {
                f"{column_letters(column)}{number}": cell.error
                for column in columns
                if isinstance(cell := cell_at(cells, column), Unreadable)
            }
            place = self.place(number)
            faults += [f"{place}: the cell {name} shows the error {error}" for name, error in found.items() if error]
            if formulas := [name for name, error in found.items() if not error]:
                faults.append(
                    f"{place}: {listed('cell', formulas)} not calculated, so the file holds no true value for the "
                    "formula. Open the workbook in a spreadsheet program, recalculate all cells and save it"
                )
            if len(faults) >= _MOST_FAULTS:
                break
        return faults

    def cells_in(self, columns: Iterable[int]) -> Iterator[object]:
        return (cell_at(cells, column) for column in columns for _, cells in self.rows)

    def place(self, row_number: int) -> str:
        return f"{self.label}, row {row_number}"


def cell_at(cells: Cells, column: int) -> object:
    return cells[column] if column < len(cells) else None
