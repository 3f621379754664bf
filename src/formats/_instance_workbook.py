"""An instance as a workbook with a sheet for each table."""

from pathlib import Path

from ..problem._instance import Instance
from . import _workbook
from ._input import MAX_INSTANCE_BYTES
from ._instance_tables import KEYS, instance_rows, parse_tables
from ._version import TABLES_VERSION


def read_workbook(file: Path, round_up: bool = False) -> Instance:
    with _workbook.open_workbook(file, MAX_INSTANCE_BYTES, TABLES_VERSION) as book:
        tables = {name: book.table(name, keys) for name, keys in KEYS.items()}
        book.warn_of_other_sheets()
    return parse_tables(tables, file.stem if book.name is None else book.name, round_up)


def dump_workbook(instance: Instance) -> bytes:
    return _workbook.dump(instance_rows(instance), instance.name, TABLES_VERSION)
