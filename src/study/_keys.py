"""The key under which a run is stored. A study runs again whatever gets a new key, so keys must never change.

Every field that is hashed is named here. A new field or parameter therefore leaves the stored keys as they are.
"""

import hashlib
from dataclasses import replace
from typing import Any

from ..problem._instance import Instance, Product
from ..problem._rules_used import format_version
from ._fingerprint import fingerprint
from ._method import Method, full_parameters
from ._variants import stored_name

_FROG_LEAPING = ("population", "memeplexes", "searches")
# The parameters that each method had when it was first released. Never add to a row.
_RELEASED_PARAMETERS: dict[str, tuple[str, ...]] = {
    "auto": (),
    "cpsat": (),
    "csfla": (*_FROG_LEAPING, "shuffle_period", "archive_size"),
    "decompose": (),
    "enumerate": (),
    "hvns": ("largest_shake", "tries", "temperature"),
    "idcoa": ("population", "most_eggs", "radius"),
    "iwoa": ("population", "hunt_length", "radius"),
    "milp": (),
    "milp-paper": (),
    "sfla": _FROG_LEAPING,
    "sfla-ns1": _FROG_LEAPING,
}
# Their defaults have changed since a release. A stored study may have set one to what is now its default.
_WITH_NEW_DEFAULTS = {
    "rule_cycle_length",
    "rule_end_temperature",
    "rule_factory_move_share",
    "rule_polish_share",
    "rule_polish_temperature",
}


def run_key(instance: str, method: str, seconds: float | None, max_evaluations: int | None, seed: int) -> str:
    """`instance` and `method` are their digests."""
    return hashlib.sha256(repr((instance, method, seconds, max_evaluations, seed)).encode()).hexdigest()


def instance_digest(instance: Instance) -> str:
    """The instance's own name and its notes are left out, so that renaming a file or adding a remark repeats no run."""
    if any(product.note for product in instance.products):
        instance = replace(instance, products=[replace(product, note=None) for product in instance.products])
    factories = [(factory.name, factory.machines, *factory.machine_names) for factory in instance.factories]
    products = [(product.name, product.components, _times(product)) for product in instance.products]
    rules = [_rules(instance)] if format_version(instance) > 1 else []
    return hashlib.sha256(ascii((instance.stages, factories, products, *rules)).encode()).hexdigest()


def _rules(instance: Instance) -> tuple[Any, ...]:
    """The order of rows means nothing. The clock counts, because the store keeps one instance for each digest."""
    products = [
        (own.release, own.due, own.weight, own.quantity, own.family, own.component_families)
        for own in instance.products
    ]
    setups = [
        (row.factory, row.step, row.from_family, row.to_family, row.time, *filter(None, [row.machine]))
        for row in instance.setups
    ]
    breaks = [(row.factory, row.step, row.machine, row.start, row.end, row.every) for row in instance.breaks]
    clock = instance.clock and (instance.clock.start.isoformat(), instance.clock.unit)
    counts = [(own.transport_machines, own.assembly_machines) for own in instance.factories]
    later = [counts] * (set(counts) != {(1, 1)})
    return instance.objective, products, sorted(setups, key=ascii), sorted(breaks, key=ascii), clock, *later


def _times(product: Product) -> list[tuple[Any, ...]]:
    return sorted((name, own.processing, own.transport, own.assembly) for name, own in product.factories.items())


def method_digest(method: Method) -> str:
    """The label is left out. A parameter added after a method's release counts only if it differs from its default."""
    parameters = full_parameters(method)
    if not isinstance(method.solver, str):
        return fingerprint((method.solver, parameters, *["warm-up"] * method.warm_up))
    always = {*_RELEASED_PARAMETERS.get(method.solver, ()), *_WITH_NEW_DEFAULTS.intersection(method.parameters)}
    defaults = full_parameters(Method(method.solver))
    counted = {name: value for name, value in parameters.items() if name in always or value != defaults[name]}
    return fingerprint((stored_name(method.solver), counted))
