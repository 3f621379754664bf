"""Trying a decoder on random encodings, and shrinking one that fails."""

import random
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

from ..problem._instance import Instance, Product
from ..problem._rules import ANY_FAMILY
from ..problem._schedule import Schedule
from ._checker import check

DecoderFunction = Callable[[Instance, Sequence[int], Sequence[int]], Schedule]


@dataclass(frozen=True)
class Counterexample:
    """An input on which a decoder goes wrong. Calling `decoder(instance, factories, order)` shows the fault.

    Attributes
    ----------
    instance : Instance
        The instance that was checked, without the products and components that the fault does not need.
    factories : tuple of int
        The factory of each product, counted from 0.
    order : tuple of int
        The order of the products, counted from 0.
    fault : str
        What is wrong with the decoder's answer.
    """

    instance: Instance
    factories: tuple[int, ...]
    order: tuple[int, ...]
    fault: str = ""

    def __str__(self) -> str:
        names = ", ".join(product.name for product in self.instance.products)
        return f"products {names}, factories={list(self.factories)}, order={list(self.order)}: {self.fault}"


Judge = Callable[[Counterexample], str | None]


def random_encodings(instance: Instance, seed: int) -> Iterator[Counterexample]:
    """Every other one crowds a factory, since faults in sharing machines show there."""
    rng = random.Random(seed)
    index = {factory.name: number for number, factory in enumerate(instance.factories)}
    choices = [sorted(index[name] for name in product.factories) for product in instance.products]
    while True:
        for crowded in (None, rng.randrange(len(index))):
            factories = [crowded if crowded is not None and crowded in own else rng.choice(own) for own in choices]
            yield Counterexample(instance, tuple(factories), tuple(rng.sample(range(len(choices)), len(choices))))


def decode_and_check(decoder: DecoderFunction, case: Counterexample) -> Schedule | str:
    """The schedule, or what is wrong with it."""
    try:
        schedule = decoder(case.instance, list(case.factories), list(case.order))
    except Exception as error:
        return f"the decoder raised {type(error).__name__}: {error}"
    if not isinstance(schedule, Schedule):
        return f"the decoder returned a {type(schedule).__name__}, not a Schedule"
    report = check(case.instance, schedule)
    return schedule if report.ok else report.violations[0].message


def shrink(case: Counterexample, judge: Judge, out_of_time: Callable[[], bool]) -> Counterexample:
    """Drop products, then components, for as long as the fault stays."""
    while True:
        for smaller in _reductions(case):
            if out_of_time():
                return case
            if fault := judge(smaller):
                case = replace(smaller, fault=fault)
                break
        else:
            return case


def _reductions(case: Counterexample) -> Iterator[Counterexample]:
    products = list(case.instance.products)
    size = len(products) // 2
    while size:
        for first in range(0, len(products), size):
            yield _only(case, [index for index in range(len(products)) if not first <= index < first + size])
        size //= 2
    for index, product in enumerate(products):
        for component in range(len(product.components) if len(product.components) > 1 else 0):
            changed = [*products[:index], _without(product, component), *products[index + 1 :]]
            yield replace(case, instance=_with_products(case.instance, changed))


def _only(case: Counterexample, kept: list[int]) -> Counterexample:
    renumbered = {old: new for new, old in enumerate(kept)}
    return Counterexample(
        _with_products(case.instance, [case.instance.products[index] for index in kept]),
        tuple(case.factories[index] for index in kept),
        tuple(renumbered[index] for index in case.order if index in renumbered),
    )


def _without(product: Product, component: int) -> Product:
    factories = {
        name: replace(times, processing=[row for index, row in enumerate(times.processing) if index != component])
        for name, times in product.factories.items()
    }
    names = [name for index, name in enumerate(product.components) if index != component]
    families = [name for index, name in enumerate(product.component_families) if index != component]
    return replace(product, factories=factories, components=names, component_families=families)


def _with_products(instance: Instance, products: list[Product]) -> Instance:
    """Without the set-up rows of families that are gone."""
    families = {name for own in products for name in (own.family or own.name, *own.component_families)}
    setups = [row for row in instance.setups if {row.from_family, row.to_family} <= families | {None, ANY_FAMILY}]
    return replace(instance, products=products, setups=setups)
