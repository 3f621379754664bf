"""A schedule as a dispatch list: machine after machine, in the user's names. Planners may edit it."""

from collections.abc import Collection, Sequence
from typing import Any

from ..problem._errors import InputError
from ..problem._instance import Instance
from ..problem._schedule import STEPS, Operation, Schedule
from ..verify._checker import check
from ._cells import Unreadable, Verbatim, cell_text, fold
from ._checksum import CHECKSUM
from ._input import listed, warn
from ._numbers import NumberReader
from ._table import Cells, Table, cell_at, is_blank
from ._version import DISPATCH_LIST_VERSION, require_known_version

KEYS = ("factory", "step", "stage", "machine", "product", "component", "start", "end")
_VERSION_COLUMN = "format_version"


def dispatch_rows(instance: Instance, schedule: Schedule) -> list[Cells]:
    if foreign := [
        violation.message for violation in check(instance, schedule).violations if violation.kind == "unknown"
    ]:
        raise InputError(foreign)
    components = {product.name: product.components for product in instance.products}
    factory_rank = {factory.name: rank for rank, factory in enumerate(instance.factories)}

    def place(op: Operation) -> tuple[object, ...]:
        return (
            factory_rank.get(op.factory, -1),
            STEPS.index(op.step),
            op.stage,
            op.machine is None,
            op.machine,
            op.start,
        )

    def row(op: Operation) -> Cells:
        stage = instance.stages[op.stage - 1] if op.stage else None
        component = components[op.product][op.component - 1] if op.component else None
        cells = op.factory, Verbatim(op.step), stage, op.machine, op.product, component, op.start, op.end
        return *cells, DISPATCH_LIST_VERSION

    return [[Verbatim(key) for key in (*KEYS, _VERSION_COLUMN)], *map(row, sorted(schedule.operations, key=place))]


def summary_rows(schedule: Schedule) -> list[Cells]:
    fields = ("instance", "makespan", "lower_bound", "status", "method", "runtime")
    return [
        [Verbatim("as solved"), Verbatim("value")],
        *([Verbatim(field), getattr(schedule, field)] for field in fields),
    ]


def parse_dispatch(table: Table, instance: Instance) -> Schedule:
    """Only the operations are read. An edit would make the solver's claims about them stale."""
    if (column := table.optional_column(fold(_VERSION_COLUMN))) is not None:
        for version in set(table.cells_in([column])):
            if not is_blank(version) and not isinstance(version, Unreadable):
                require_known_version(version, DISPATCH_LIST_VERSION)
    table.use_only(*(c for c in (column, table.optional_column(CHECKSUM)) if c is not None))
    numbers = NumberReader(table.cells_in(map(table.column, ("start", "end"))), table.decimal_point_is_usual)
    components = {product.name: product.components for product in instance.products}
    factories = {factory.name for factory in instance.factories}
    operations, faults, overfilled = [], list(table.faults), []
    for number, cells in table.rows:
        row = {key: cell_at(cells, table.column(key)) for key in KEYS}
        try:
            operations.append(_operation(row, factories, instance.stages, components, numbers))
        except ValueError as error:
            faults.append(f"{table.place(number)}, product {cell_text(row['product'])!r}: {error}")
            continue
        if operations[-1].step != "fabrication" and _names_a_place(row):
            overfilled.append(str(number))
    if faults:
        raise InputError(faults)
    if overfilled:
        rows = listed("row", overfilled)
        warn(f"in {table.label}, {rows} transport or assembly, whose stage, machine and component are not used")
    return Schedule(operations, instance=instance.name)


def _names_a_place(row: dict[str, object]) -> bool:
    """Machine 1 says nothing new, as a factory has one machine for transport and one for assembly."""
    return not (is_blank(row["stage"]) and is_blank(row["component"]) and cell_text(row["machine"]) in ("", "1"))


def _respelt(name: str, known: Collection[str]) -> str:
    """Pasted text often has no-break spaces, which look like the plain ones in the instance's names."""
    return plain if name not in known and (plain := name.replace("\xa0", " ")) in known else name


def _operation(
    row: dict[str, object],
    factories: Collection[str],
    stages: Sequence[str],
    components: dict[str, Sequence[str]],
    numbers: NumberReader,
) -> Operation:
    def number(key: str) -> Any:
        try:
            return numbers.read(row[key])
        except ValueError as error:
            raise ValueError(f"the {key} {'is empty' if is_blank(row[key]) else error}") from None

    def position(key: str, names: Sequence[str]) -> int:
        if (name := _respelt(cell_text(row[key]), names)) not in names:
            raise ValueError(f"unknown {key} {name!r}" if name else f"the {key} is empty")
        return names.index(name) + 1

    product, factory = _respelt(cell_text(row["product"]), components), _respelt(cell_text(row["factory"]), factories)
    step = next((step for step in STEPS if step == fold(cell_text(row["step"]))), None)
    if step is None:
        raise ValueError(f"the step must be one of {', '.join(STEPS)}, not {cell_text(row['step'])!r}")
    if product not in components:
        raise ValueError("the instance has no such product")
    operation = Operation(product, factory, step, number("start"), number("end"))
    if step != "fabrication":
        return operation
    machine = None if is_blank(row["machine"]) else number("machine")
    return operation._replace(
        component=position("component", components[product]), stage=position("stage", stages), machine=machine
    )
