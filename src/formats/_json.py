"""The instance and schedule files in JSON."""

from collections.abc import Collection
from contextlib import suppress
from dataclasses import replace
from itertools import islice
from typing import Any

from ..problem._errors import InputError
from ..problem._in_force import needs_version_2
from ..problem._instance import Factory, Instance, Product, Times, default_component_names, default_stage_names
from ..problem._limits import size_faults
from ..problem._objective import Objective
from ..problem._schedule import Operation, Schedule
from ..problem._times import Time, as_time
from . import _json_rules, _json_syntax
from ._cells import trim
from ._checksum import CHECKSUM
from ._input import warn
from ._json_reader import INSTANCE, SCHEDULE, JsonReader, as_name, as_number, as_word, each, with_new_keys
from ._version import INSTANCE_VERSION, SCHEDULE_VERSION

_CLAIMS = ("instance", "makespan", "lower_bound", "status", "method", "runtime")
_CLAIMS_OF_VERSION_2 = ("instance", "objective", "value", *_CLAIMS[1:])
_KEYS = {
    INSTANCE: {
        "format",
        "version",
        "name",
        "stages",
        "factories",
        "products",
        "objective",
        "clock",
        "setups",
        "breaks",
    },
    SCHEDULE: {"format", "version", CHECKSUM, *_CLAIMS_OF_VERSION_2, "operations"},
    "factory": {"name", "machines"},
    "product": {"name", "components", "factories", *_json_rules.PRODUCT_KEYS},
    "times": {"processing", "transport", "assembly"},
    "operation": {*Operation._fields, "setup"},
}


def parse_instance(text: str, default_name: str) -> Instance:
    reader = JsonReader(_KEYS)
    document = reader.document(text, INSTANCE, INSTANCE_VERSION)
    _require_within_limits(document.get("factories"), document.get("products"))
    factories = [
        Factory(as_name(entry.get("name")), each(as_number, entry.get("machines")))
        for entry in reader.entries(document, "factories", "factory")
    ]
    declared = [factory.name for factory in factories if isinstance(factory.name, str)]
    entries = reader.entries(document, "products", "product")
    products = [_product(reader, entry, declared) for entry in entries]
    name = default_name if document.get("name") is None else as_name(document["name"])
    stages = each(as_name, document.get("stages"))

    def build(keys: Collection[str]) -> Instance:
        rules = _json_rules.RuleReader(keys, declared, stages)
        pairs = zip(products, map(rules.of_product, entries), strict=True)
        with_rules = [replace(product, **own) if own else product for product, own in pairs]
        shared = rules.of_instance(document)
        return rules.finish(lambda: Instance(factories, with_rules, stages, name, **shared))

    present = set(document).union(*entries)
    keys = [key for key in _json_rules.NEW_KEYS if key in present]
    return reader.finish(lambda: with_new_keys(build, keys, reader.version))


def _require_within_limits(factories: list[Any], products: list[Any]) -> None:
    """Before anything is built, so that the refusal is quick."""
    with suppress(AttributeError, LookupError, TypeError):  # Validation names what is malformed.
        firsts = (times for product in products for times in islice(product["factories"].values(), 1))
        components = sum(len(times["processing"]) for times in firsts)
        if faults := size_faults(len(products), components, len(factories), len(factories[0]["machines"])):
            raise InputError(faults)


def _product(reader: JsonReader, entry: Any, declared: list[Any]) -> Product:
    name, factories = as_name(entry.get("name")), entry.get("factories", {})
    if isinstance(factories, dict):
        reader.note_repeats(factories, f"product {name!r}, factories")
        factories = _respelt(factories, declared)
        factories = {key: _times(reader, own, f"product {name!r} in factory {key!r}") for key, own in factories.items()}
    return Product(name, factories, each(as_name, entry.get("components")))


def _times(reader: JsonReader, entry: Any, where: str) -> Any:
    if not isinstance(entry, dict):
        return entry
    fields = reader.fields(entry, "times", where)
    processing = each(lambda row: each(as_number, row), fields.get("processing"))
    return Times(processing, as_number(fields.get("transport")), as_number(fields.get("assembly")))


def _respelt(by_factory: dict[str, Any], declared: list[str]) -> dict[str, Any]:
    """Keys as the factories are declared, where they differ only in spaces around them or in how accents are stored."""
    if by_factory.keys() <= set(declared):
        return by_factory
    spelling = {trim(name): name for name in declared}
    respelt = {key if key in declared else spelling.get(trim(key), key): own for key, own in by_factory.items()}
    return respelt if len(respelt) == len(by_factory) else by_factory


def parse_schedule(text: str, default_objective: Objective = "makespan") -> Schedule:
    """`default_objective` is that of a file of version 2 that names none."""
    reader = JsonReader(_KEYS)
    document = reader.document(text, SCHEDULE, SCHEDULE_VERSION)
    entries = reader.entries(document, "operations", "operation")
    operations = [_operation(entry) for entry in entries]
    claims = {key: as_number(document.get(key)) for key in ("makespan", "lower_bound", "runtime")}
    claims |= {"status": as_word(document.get("status")), "method": document.get("method")}
    claims["instance"] = "" if document.get("instance") is None else as_name(document["instance"])
    claims["objective"] = default_objective if reader.version > 1 else "makespan"
    given = {"objective": as_word(document.get("objective")), "value": as_number(document.get("value"))}
    keys = [key for key, own in given.items() if own is not None]
    keys += ["setup"] * any(entry.get("setup") is not None for entry in entries)

    def build(readable: Collection[str]) -> Schedule:
        own = claims | {key: given[key] for key in given if key in readable}
        schedule = Schedule(operations, **own)
        if schedule.objective == "makespan" and "value" in own:
            schedule = _with_value_as_makespan(schedule, own["value"], is_named="objective" in readable)
        if "setup" in readable or reader.version > 1:
            schedule = replace(schedule, setups=_setups(schedule, entries))
        return schedule

    return reader.finish(lambda: with_new_keys(build, keys, reader.version))


def _operation(entry: Any) -> Operation:
    numbers = (as_number(entry.get(field)) for field in Operation._fields[3:])
    return Operation(as_name(entry.get("product")), as_name(entry.get("factory")), as_word(entry.get("step")), *numbers)


def _with_value_as_makespan(schedule: Schedule, value: Any, is_named: bool) -> Schedule:
    """A schedule holds one of these two claims. If they differ it keeps a false one, for the checker to find."""
    claimed = replace(schedule, makespan=value)
    if claimed.makespan == schedule.makespan:
        return schedule
    if not is_named:
        warn("the key 'value' is not used, because the file names no objective")
        return schedule
    return claimed if schedule.makespan == max((op.end for op in schedule.operations), default=0) else schedule


def _setups(schedule: Schedule, entries: list[Any]) -> dict[Operation, Time]:
    setups, faults = {}, []
    for number, (operation, entry) in enumerate(zip(schedule.operations, entries, strict=True), 1):
        try:
            if entry.get("setup") is not None and (time := as_time(as_number(entry["setup"]))):
                setups[operation] = time
        except ValueError as error:
            faults.append(f"operation {number} (product {operation.product!r}): setup {error}")
    if faults:
        raise InputError(faults)
    return setups


def dump_instance(instance: Instance) -> str:
    is_new = needs_version_2(instance)
    head: dict[str, Any] = {"format": INSTANCE, "version": 2 if is_new else 1, "name": instance.name}
    if is_new:
        head |= _json_rules.head_entries(instance)
    if instance.stages != default_stage_names(len(instance.stages)):
        head["stages"] = instance.stages
    factories = [vars(factory) for factory in instance.factories]
    products = [_product_entry(product) for product in instance.products]
    return _json_syntax.dump(head, factories=factories, products=products, **_json_rules.row_lists(instance))


def _product_entry(product: Product) -> dict[str, Any]:
    entry: dict[str, Any] = {"name": product.name}
    if product.components != default_component_names(len(product.components)):
        entry["components"] = product.components
    entry |= _json_rules.product_entries(product)
    return entry | {"factories": {name: vars(times) for name, times in product.factories.items()}}


def dump_schedule(schedule: Schedule) -> str:
    is_new = schedule.setups is not None or schedule.objective != "makespan"
    head = {"format": SCHEDULE, "version": 2 if is_new else 1}
    head |= {key: getattr(schedule, key) for key in (_CLAIMS_OF_VERSION_2 if is_new else _CLAIMS)}
    setups = schedule.setups or {}
    return _json_syntax.dump(head, operations=[_operation_entry(op, setups.get(op)) for op in schedule.operations])


def _operation_entry(operation: Operation, setup: Time | None) -> dict[str, Any]:
    entry: dict[str, Any] = {"product": operation.product, "factory": operation.factory, "step": operation.step}
    if operation.step == "fabrication":
        entry |= {"component": operation.component, "stage": operation.stage, "machine": operation.machine}
    if setup:
        entry["setup"] = setup
    return entry | {"start": operation.start, "end": operation.end}
