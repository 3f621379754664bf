"""The instance and schedule files in JSON."""

from collections import defaultdict
from collections.abc import Callable
from contextlib import suppress
from decimal import Decimal
from itertools import islice
from reprlib import repr as brief
from typing import Any, TypeVar

from ..problem._errors import InputError
from ..problem._instance import Factory, Instance, Product, Times, default_component_names, default_stage_names
from ..problem._limits import size_faults
from ..problem._schedule import Operation, Schedule
from . import _json_syntax
from ._cells import trim
from ._checksum import CHECKSUM
from ._input import listed, warn
from ._numbers import NumberReader
from ._version import INSTANCE_VERSION, SCHEDULE_VERSION, require_known_version

_INSTANCE, _SCHEDULE = "dahfsp-instance", "dahfsp-schedule"
_CLAIMS = ("instance", "makespan", "lower_bound", "status", "method", "runtime")
_KEYS = {
    _INSTANCE: {"format", "version", "name", "stages", "factories", "products"},
    _SCHEDULE: {"format", "version", CHECKSUM, *_CLAIMS, "operations"},
    "factory": {"name", "machines"},
    "product": {"name", "components", "factories"},
    "times": {"processing", "transport", "assembly"},
    "operation": set(Operation._fields),
}
_NUMBERS = NumberReader()
Built = TypeVar("Built")


class _Reader:
    """Passes values on as they are, so that validation can list all faults at once, in the user's names."""

    def __init__(self) -> None:
        self.faults: list[str] = []
        self._unused: dict[str, dict[str, list[str]]] = defaultdict(lambda: defaultdict(list))  # kind, key: places

    def document(self, text: str, kind: str) -> Any:
        value = _json_syntax.parse(text)
        document = self.fields(value, kind, "the file") if isinstance(value, dict) else {}
        found = _word(document.get("format"))
        if found != kind:
            other = f", but this is a {found} file" if found in (_INSTANCE, _SCHEDULE) else ""
            raise InputError(f'expected a JSON object with "format": "{kind}"{other}')
        require_known_version(document.get("version"), INSTANCE_VERSION if kind == _INSTANCE else SCHEDULE_VERSION)
        return document

    def note_repeats(self, entry: object, where: str) -> None:
        self.faults += [f"{where}: the key {key!r} is repeated" for key in getattr(entry, "repeated", ())]

    def fields(self, entry: dict[str, Any], kind: str, where: str) -> Any:
        self.note_repeats(entry, where)
        fields = {key.strip().lower(): value for key, value in entry.items()}
        if len(fields) < len(entry):
            self.faults.append(f"{where}: a key is repeated in another letter case")
        if not fields.keys() <= _KEYS[kind]:
            for key in (key for key in entry if key.strip().lower() not in _KEYS[kind]):
                self._unused[kind][key].append(where)
        return fields

    def entries(self, document: Any, key: str, kind: str) -> list[Any]:
        entries = document.get(key)
        if not isinstance(entries, list) or not all(isinstance(entry, dict) for entry in entries):
            raise InputError([*self.faults, f'"{key}" must be a list of objects'])
        return [self.fields(entry, kind, f"{kind} {entry.get('name', n)!r}") for n, entry in enumerate(entries, 1)]

    def product(self, entry: Any, declared: list[Any]) -> Product:
        name, factories = _name(entry.get("name")), entry.get("factories", {})
        if isinstance(factories, dict):
            self.note_repeats(factories, f"product {name!r}, factories")
            factories = _respelt(factories, declared)
            factories = {key: self.times(own, f"product {name!r} in factory {key!r}") for key, own in factories.items()}
        return Product(name, factories, _each(_name, entry.get("components")))

    def times(self, entry: Any, where: str) -> Any:
        if not isinstance(entry, dict):
            return entry
        fields = self.fields(entry, "times", where)
        processing = _each(lambda row: _each(self.number, row), fields.get("processing"))
        return Times(processing, self.number(fields.get("transport")), self.number(fields.get("assembly")))

    def number(self, value: Any) -> Any:
        if isinstance(value, str):
            with suppress(ValueError):
                return _NUMBERS.read(value)
        return value

    def operation(self, entry: Any) -> Operation:
        numbers = (self.number(entry.get(field)) for field in Operation._fields[3:])
        return Operation(_name(entry.get("product")), _name(entry.get("factory")), _word(entry.get("step")), *numbers)

    def finish(self, build: Callable[[], Built]) -> Built:
        for by_key in self._unused.values():
            first, *others = dict.fromkeys(place for places in by_key.values() for place in places)
            more = f" and {len(others):,} more" if others else ""
            warn(f"in {first}{more}, {listed('key', [brief(key) for key in by_key])} not used")
        try:
            built = build()
        except InputError as error:
            raise InputError([*self.faults, *error.faults]) from None
        if self.faults:
            raise InputError(self.faults)
        return built


def _name(value: Any) -> Any:
    return str(value) if type(value) in (int, Decimal) else value


def _respelt(by_factory: dict[str, Any], declared: list[str]) -> dict[str, Any]:
    """Keys as the factories are declared, where they differ only in spaces around them or in how accents are stored."""
    if by_factory.keys() <= set(declared):
        return by_factory
    spelling = {trim(name): name for name in declared}
    respelt = {key if key in declared else spelling.get(trim(key), key): own for key, own in by_factory.items()}
    return respelt if len(respelt) == len(by_factory) else by_factory


def _word(value: Any) -> Any:
    return value.strip().lower() if isinstance(value, str) else value


def _each(convert: Callable[[Any], Any], values: Any) -> Any:
    return [convert(value) for value in values] if isinstance(values, list) else values


def _require_within_limits(factories: list[Any], products: list[Any]) -> None:
    """Before anything is built, so that the refusal is quick."""
    with suppress(AttributeError, LookupError, TypeError):  # Validation names what is malformed.
        firsts = (times for product in products for times in islice(product["factories"].values(), 1))
        components = sum(len(times["processing"]) for times in firsts)
        if faults := size_faults(len(products), components, len(factories), len(factories[0]["machines"])):
            raise InputError(faults)


def parse_instance(text: str, default_name: str) -> Instance:
    reader = _Reader()
    document = reader.document(text, _INSTANCE)
    _require_within_limits(document.get("factories"), document.get("products"))
    factories = [
        Factory(_name(entry.get("name")), _each(reader.number, entry.get("machines")))
        for entry in reader.entries(document, "factories", "factory")
    ]
    declared = [factory.name for factory in factories if isinstance(factory.name, str)]
    products = [reader.product(entry, declared) for entry in reader.entries(document, "products", "product")]
    name = default_name if document.get("name") is None else _name(document["name"])
    return reader.finish(lambda: Instance(factories, products, _each(_name, document.get("stages")), name))


def parse_schedule(text: str) -> Schedule:
    reader = _Reader()
    document = reader.document(text, _SCHEDULE)
    operations = [reader.operation(entry) for entry in reader.entries(document, "operations", "operation")]
    claims = {key: reader.number(document.get(key)) for key in ("makespan", "lower_bound", "runtime")}
    claims |= {"status": _word(document.get("status")), "method": document.get("method")}
    name = "" if document.get("instance") is None else _name(document["instance"])
    return reader.finish(lambda: Schedule(operations, instance=name, **claims))


def dump_instance(instance: Instance) -> str:
    head: dict[str, Any] = {"format": _INSTANCE, "version": INSTANCE_VERSION, "name": instance.name}
    if instance.stages != default_stage_names(len(instance.stages)):
        head["stages"] = instance.stages
    products = [_product_entry(product) for product in instance.products]
    return _json_syntax.dump(head, factories=[vars(factory) for factory in instance.factories], products=products)


def dump_schedule(schedule: Schedule) -> str:
    head = {"format": _SCHEDULE, "version": SCHEDULE_VERSION} | {key: getattr(schedule, key) for key in _CLAIMS}
    return _json_syntax.dump(head, operations=[_operation_entry(operation) for operation in schedule.operations])


def _product_entry(product: Product) -> dict[str, Any]:
    entry: dict[str, Any] = {"name": product.name}
    if product.components != default_component_names(len(product.components)):
        entry["components"] = product.components
    return entry | {"factories": {name: vars(times) for name, times in product.factories.items()}}


def _operation_entry(operation: Operation) -> dict[str, Any]:
    entry: dict[str, Any] = {"product": operation.product, "factory": operation.factory, "step": operation.step}
    if operation.step == "fabrication":
        entry |= {"component": operation.component, "stage": operation.stage, "machine": operation.machine}
    return entry | {"start": operation.start, "end": operation.end}
