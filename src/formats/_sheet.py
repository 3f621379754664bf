"""The cells of one sheet, with errors and uncalculated formulas told apart from values."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from enum import Enum, auto
from typing import Any

from openpyxl.worksheet._reader import FORMULA_TAG, VALUE_TAG, WorkSheetParser
from openpyxl.xml.functions import fromstring

from ..problem._errors import InputError
from ._cells import Unreadable
from ._input import warn
from ._table import MAX_COLUMNS, Row, is_blank

_SPELT = re.compile("_x([0-9A-Fa-f]{4})_")  # How the file format spells a character by its code.


class Calculation(Enum):
    """What a workbook says of its formulas' saved values."""

    DONE = auto()
    PENDING = auto()  # Libraries that cannot calculate save 0, or an old value, and ask the next program to do it.
    MANUAL = auto()


def calculation_state(workbook_xml: bytes) -> Calculation:
    """From the XML itself, because openpyxl reports `fullCalcOnLoad` as set when it is absent."""
    settings = fromstring(workbook_xml).find("{*}calcPr")
    if settings is None:
        return Calculation.DONE
    if settings.get("fullCalcOnLoad") in ("1", "true") or settings.get("calcCompleted") in ("0", "false"):
        return Calculation.PENDING
    if settings.get("calcMode") == "manual" and settings.get("calcOnSave") in ("0", "false"):
        return Calculation.MANUAL
    return Calculation.DONE


class _Parser(WorkSheetParser):  # type: ignore[misc]
    """openpyxl's public reader shows a cell's formula or its value, so seeing both would take two passes."""

    calculation = Calculation.DONE
    has_formulas = False

    def parse_cell(self, element: Any) -> tuple[int, object]:
        cell = super().parse_cell(element)
        value = cell["value"]
        if element.find(FORMULA_TAG) is not None:
            self.has_formulas = True
            is_empty_text = element.get("t") == "str" and element.find(VALUE_TAG) is not None
            if self.calculation is Calculation.PENDING or (value is None and not is_empty_text):
                return cell["column"], Unreadable()
        if cell["data_type"] == "e":
            return cell["column"], Unreadable(value or "#N/A")
        if type(value) is str and "_x" in value:
            value = _SPELT.sub(lambda match: chr(int(match[1], 16)), value)
        return cell["column"], value


@contextmanager
def _parsing(sheet: Any) -> Iterator[_Parser]:
    book = sheet.parent
    with sheet._get_source() as source:
        yield _Parser(source, sheet._shared_strings, True, book.epoch, book._date_formats, book._timedelta_formats)


def is_empty(sheet: Any) -> bool:
    with _parsing(sheet) as parser:
        return all(is_blank(value) for _, cells in parser.parse() for _, value in cells)


def sheet_rows(sheet: Any, calculation: Calculation) -> Iterator[Row]:
    """The dimensions that the sheet states are not consulted, since some programs write wrong ones."""
    with _parsing(sheet) as parser:
        parser.calculation = calculation
        for number, cells in parser.parse():
            if filled := {column: value for column, value in cells if value is not None}:
                if max(filled) > MAX_COLUMNS:
                    raise InputError(
                        f"sheet {sheet.title!r}, row {number} is over the limit of {MAX_COLUMNS:,} columns"
                    )
                yield number, list(map(filled.get, range(1, max(filled) + 1)))
    if parser.has_formulas and calculation is Calculation.MANUAL:
        warn(f"calculation is set to manual, so the formulas in sheet {sheet.title!r} may show old values")
