"""Reading a schedule back from the workbook that was handed out."""

from contextlib import suppress
from pathlib import Path

from ..problem._errors import InputError
from ..problem._instance import Instance
from ..problem._schedule import Schedule
from ._cells import cell_text, fold
from ._input import MAX_SCHEDULE_BYTES, listed, warn
from ._schedule_table import COLUMNS, SUMMARY_HEADINGS, parse_dispatch
from ._version import DISPATCH_LIST_VERSION
from ._workbook import Workbook, open_workbook


def read_dispatch_workbook(file: Path, instance: Instance, is_plan: bool) -> Schedule:
    with open_workbook(file, MAX_SCHEDULE_BYTES, DISPATCH_LIST_VERSION) as book:
        table = book.table("schedule", COLUMNS, or_first=True)
        summary = _pairs(book, "summary", *map(fold, SUMMARY_HEADINGS))
        ordered_in = _pairs(book, "orders", "product", "factory")
        book.warn_of_other_sheets("summary")
    schedule = parse_dispatch(table, instance, summary.get("objective"), is_plan)
    made_in = {op.product: op.factory for op in schedule.operations if op.step == "assembly"}
    if moved := [repr(name) for name, own in ordered_in.items() if fold(own) != fold(made_in.get(name, own))]:
        warn(f"{listed('product', moved)} in another factory on the sheet 'orders'; only {table.label} is used")
    return schedule


def _pairs(book: Workbook, sheet: str, key: str, value: str) -> dict[str, str]:
    """Two columns of a sheet that the planner is free to change or delete."""
    with suppress(InputError):
        table = book.table(sheet, (key, value))
        keys, values = (map(cell_text, table.cells_in([table.column(own)])) for own in (key, value))
        return dict(zip(keys, values, strict=True))
    return {}
