"""Drawing a real shop's rules for a generated instance. Each has its own stream, so that none changes another."""

import math
from collections.abc import Callable, Iterable
from dataclasses import replace
from itertools import permutations
from reprlib import repr as brief
from statistics import fmean

from ._draws import Draws
from ._errors import InputError
from ._instance import Instance, Product
from ._rules import ANY_FAMILY, Break, Setup

_QUANTITY_RANGE, _WEIGHT_RANGE, _SETUP_RANGE, _MAINTENANCE_RANGE = (1, 3), (1, 5), (5, 50), (30, 120)
_MOST_FAMILIES, _OWN_FAMILY_SHARE = 12, 0.3
# As shares of the busiest step's load.
_RELEASE_SPAN, _DUE_SPAN = 0.5, 0.6
_RELEASED_AT_START = 0.25
_PLANT_BREAK = Break(240, 300, every=480)


def _busiest_load(instance: Instance) -> int:
    """A rough makespan: the time for a machine of the busiest step, if the factories shared the work evenly."""
    machines = [*instance.factories[0].machines, 1, 1]
    loads = [0.0] * len(machines)
    for product in instance.products:
        for times in product.factories.values():
            own = [sum(column) * product.quantity for column in zip(*times.processing, strict=True)]
            for step, time in enumerate([*own, times.transport, times.assembly * product.quantity]):
                loads[step] += time / len(product.factories) / machines[step]
    return int(max(loads) / len(instance.factories))


def _flow_time(product: Product) -> int:
    """Its longest chain of operations, as a mean over its factories."""
    return int(
        fmean(
            (max(map(sum, times.processing)) + times.assembly) * product.quantity + times.transport
            for times in product.factories.values()
        )
    )


def _each_product(instance: Instance, change: Callable[[Product], Product]) -> Instance:
    return replace(instance, products=[change(product) for product in instance.products])


def _quantities(instance: Instance, draws: Draws) -> Instance:
    return _each_product(instance, lambda product: replace(product, quantity=draws.between(*_QUANTITY_RANGE)))


def _weights(instance: Instance, draws: Draws) -> Instance:
    return _each_product(instance, lambda product: replace(product, weight=draws.between(*_WEIGHT_RANGE)))


def _release_dates(instance: Instance, draws: Draws) -> Instance:
    latest = max(1, int(_RELEASE_SPAN * _busiest_load(instance)))
    return _each_product(
        instance, lambda own: replace(own, release=draws.between(1, latest) * (draws.unit() > _RELEASED_AT_START))
    )


def _due_dates(instance: Instance, draws: Draws) -> Instance:
    slack = int(_DUE_SPAN * _busiest_load(instance))
    return _each_product(
        instance, lambda own: replace(own, due=own.release + _flow_time(own) + draws.between(0, slack))
    )


def _setups(instance: Instance, draws: Draws) -> Instance:
    count = min(_MOST_FAMILIES, 1 + math.isqrt(len(instance.products)))

    def any_family() -> str:
        return f"family {draws.between(1, count)}"

    def with_families(product: Product) -> Product:
        family = any_family()
        own = [any_family() if draws.unit() < _OWN_FAMILY_SHARE else family for _ in product.components]
        return replace(product, family=family, component_families=own)

    products = [with_families(product) for product in instance.products]
    families = sorted({str(family) for own in products for family in (own.family, *own.component_families)})
    cases = [(None, ANY_FAMILY), *permutations(families, 2)]
    steps: list[int | str] = [*range(1, len(instance.stages) + 1), "assembly"]
    rows = [Setup(step, before, after, draws.between(*_SETUP_RANGE)) for step in steps for before, after in cases]
    return replace(instance, products=products, setups=rows)


def _breaks(instance: Instance, draws: Draws) -> Instance:
    rows, latest = [_PLANT_BREAK], _busiest_load(instance)
    for factory in instance.factories:
        for stage, machines in enumerate(factory.machines, 1):
            start, machine = draws.between(0, latest), draws.between(1, machines)
            end = start + draws.between(*_MAINTENANCE_RANGE)
            rows.append(Break(start, end, factory=factory.name, step=stage, machine=machine))
    return replace(instance, breaks=rows)


# In the order of drawing: dates depend on the quantities, and due dates on the release dates.
_DRAW = {
    "quantities": _quantities,
    "weights": _weights,
    "release": _release_dates,
    "due": _due_dates,
    "setups": _setups,
    "breaks": _breaks,
}


def with_random_rules(instance: Instance, rules: str | Iterable[str], objective: str) -> Instance:
    asked = [rule.strip() for rule in rules.split(",")] if isinstance(rules, str) else rules
    names = list(asked) if isinstance(asked, Iterable) else [asked]
    if unknown := [name for name in names if not isinstance(name, str) or name not in (*_DRAW, "all")]:
        raise InputError(f"unknown rule {brief(unknown[0])}; the rules are {', '.join(_DRAW)}, or all")
    chosen = [rule for rule in _DRAW if rule in names or "all" in names or (rule, objective) == ("due", "tardiness")]
    for rule in chosen:
        instance = _DRAW[rule](instance, Draws(f"{instance.name}/{rule}"))
    tags = (["all"] if len(chosen) == len(_DRAW) else chosen) + [objective] * (objective != "makespan")
    return replace(instance, name="-".join([instance.name, *tags])) if tags else instance
