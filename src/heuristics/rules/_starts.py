"""Orders to start from, by a dispatching rule that weighs urgency, waiting for a release, and a change of family."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ...problem.shop._shop import Floats, Ints, Shop
from .._construct import balanced_factories, step_loads
from ._costs import Decoding

# Dispatching takes quadratic time. A factory with more products takes them by due date or release date.
_MOST_DISPATCHED = 3000
_LOOKAHEADS, _FAMILY_BONUSES = (2.0, 8.0), (0.0, 1.5)


class Solution(NamedTuple):
    factory: Ints  # [product]
    order: Ints  # the components of all factories
    decoding: Decoding = Decoding()

    def without_filling_gaps(self) -> "Solution":
        return self._replace(decoding=Decoding(self.decoding.per_setup))


class _Products(NamedTuple):
    """Those of one factory, which is seen as one machine: its busiest step."""

    number: Ints
    load: Floats
    log_ratio: Floats  # weight to work
    release: Ints
    latest_start: Floats
    family: Ints


def dispatched_solutions(shop: Shop, entry_order: Ints) -> Iterator[Solution]:
    """The apparent tardiness cost rule (Vepsalainen and Morton), with several settings."""
    assert shop.rules
    factory = balanced_factories(shop)
    if shop.rules.old_factory is not None:
        factory = np.where(shop.rules.old_factory >= 0, shop.rules.old_factory, factory)
    groups = list(_products_by_factory(shop, factory))
    for lookahead in _LOOKAHEADS if shop.objective == "tardiness" else _LOOKAHEADS[:1]:
        for bonus in _FAMILY_BONUSES if shop.rules.setups else _FAMILY_BONUSES[:1]:
            products = np.concatenate([_dispatch(own, lookahead, bonus) for own in groups])
            components = entry_order[factory[shop.product_of], np.arange(shop.component_count)]
            yield Solution(factory, components[np.argsort(np.argsort(products)[shop.product_of], kind="stable")])


def solution_like(shop: Shop, factory: Ints, start: Ints) -> Solution:
    """The components in the order of their mean start[component, stage], over the stages that they do not skip."""
    is_done = shop.processing[factory[shop.product_of], np.arange(shop.component_count)] > 0
    is_done[:, -1] |= ~is_done.any(axis=1)
    return Solution(factory, np.argsort(np.mean(start, axis=1, where=is_done), kind="stable"))


def _products_by_factory(shop: Shop, factory: Ints) -> Iterator[_Products]:
    rules, products = shop.rules, np.arange(shop.product_count)
    assert rules
    loads, firsts = step_loads(shop)[factory, products], shop.first_component[:-1]
    chain = np.maximum.reduceat(shop.processing.sum(axis=2), firsts, axis=1) + shop.transport + shop.assembly
    latest_start = (rules.due - chain[factory, products]).astype(np.float64)
    release = np.minimum.reduceat(rules.release, firsts)
    family = rules.setups.product_family if rules.setups else 0 * products
    ratio = np.maximum(rules.weight, 1e-9) / np.maximum(loads.mean(axis=1), 1e-9)
    # Under the makespan the order is mixed, since sorting by size bunches the load on one stage after another.
    log_ratio = np.random.default_rng(0).random(len(products)) if shop.objective == "makespan" else np.log(ratio)
    for own in (products[factory == number] for number in np.unique(factory)):
        load = loads[own, loads[own].sum(axis=0).argmax()]
        yield _Products(own, load, log_ratio[own], release[own], latest_start[own], family[own])


def _dispatch(products: _Products, lookahead: float, bonus: float) -> Ints:
    if len(products.number) > _MOST_DISPATCHED:
        return products.number[np.lexsort((-products.log_ratio, np.maximum(products.release, products.latest_start)))]
    typical, index, order = max(products.load.mean(), 1e-9), products.log_ratio.copy(), list[int]()
    now = float(products.release.min())
    for _ in products.number:
        slack, wait = np.maximum(products.latest_start - now, 0), np.maximum(products.release - now, 0)
        is_same_family = products.family == (products.family[order[-1]] if order else -1)
        chosen = int((index - (slack / lookahead + 4 * wait) / typical + bonus * is_same_family).argmax())
        now, index[chosen] = max(now, products.release[chosen]) + products.load[chosen], -np.inf
        order.append(chosen)
    return products.number[order]
