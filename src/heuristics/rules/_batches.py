"""Regrouping an order into batches of one family, which single moves would take very long to form."""

from collections.abc import Iterator

import numpy as np

from ...problem.shop._shop import Floats, Ints, Shop
from ._starts import Solution
from ._tables import FIRST_MACHINE, SETUP_TABLE, RuleTables

_FEWEST_PRODUCTS = 3
_MOST_FIRST_FAMILIES = 12


def batched_solutions(shop: Shop, tables: RuleTables, solution: Solution) -> Iterator[Solution]:
    """Each factory's products are cut into 1, 2, 3, 5 and so on rounds, and each round visits the families in turn.

    It goes once by the components' own families, and once by their products'.
    """
    setups = shop.rules and shop.rules.setups
    if not (setups and setups.has_repeating_families()):
        return
    position = np.argsort(solution.order)
    by_time = np.argsort(np.maximum.reduceat(position, shop.first_component[:-1]))
    share = np.zeros(shop.product_count)
    made_in = solution.factory[shop.product_of]
    families = np.stack([setups.component_family, setups.product_family[shop.product_of]])
    turns = np.zeros_like(families)
    family_count = np.ones_like(made_in)
    for factory in np.unique(solution.factory).tolist():
        own = by_time[solution.factory[by_time] == factory]
        share[own] = np.arange(len(own)) / len(own)
        here = made_in == factory
        present = np.unique(families[:, here])
        turns[:, here] = _turns(tables, factory, present)[np.searchsorted(present, families[:, here])]
        family_count[here] = len(present)
    rounds = 1
    while rounds * _FEWEST_PRODUCTS <= np.bincount(solution.factory).max():
        number = (rounds * share).astype(np.int64)[shop.product_of]
        for turn in turns:
            # A round begins with the family that ended the one before.
            visit = (turn + number) % family_count
            yield solution._replace(order=np.lexsort((position, visit, number)))
        rounds += (rounds + 1) // 2


def _turns(tables: RuleTables, factory: int, families: Ints) -> Ints:
    """Each one's place in a cycle with short set-ups at the busy stages."""
    lookup = tables.setups
    if not lookup.has_matrix:
        return np.arange(len(families))
    stages = tables.steps[factory, : tables.stages]
    used = tables.machines[factory, stages[:, FIRST_MACHINE], SETUP_TABLE]
    into = lookup.matrix.reshape(-1, lookup.families, lookup.families)[np.ix_(used, families, families)]
    times = np.tensordot(tables.busy[factory, : tables.stages], into, 1).T
    cycles = [_nearest_neighbours(times, first) for first in range(min(len(families), _MOST_FIRST_FAMILIES))]
    return np.argsort(min(cycles, key=lambda cycle: times[cycle, np.roll(cycle, -1)].sum()))


def _nearest_neighbours(times: Floats, first: int) -> list[int]:
    cycle = [first]
    penalty = np.zeros(len(times))
    for _ in times[1:]:
        penalty[cycle[-1]] = np.inf
        cycle.append(int((times[cycle[-1]] + penalty).argmin()))
    return cycle
