"""Annealing over factory choices and component orders (docs/auto.md)."""

import numpy as np

from ...compiled._kernel import inner, kernel
from ...compiled._lanes import LANES
from ...compiled._random import Rng, below, uniform
from ...compiled._reference import by_reference
from ...problem._shop import Ints, Shop
from ...problem._timetable import Timetable, durations, earliest_timetable
from .._machines import NEVER
from ._batch_decoder import decode_lanes, stand_still, write_priorities
from ._factory_moves import MOST_REPAIRS, change_factories
from ._order_moves import reinsert_product, shuffle_order
from ._sequences import ORDER, Decoding, build_plant, coarseness, fill_tables
from ._state import BEST, EVALUATIONS, Walk, last_to_end, new_walk

MOST_EVALUATIONS_A_STEP = LANES * (2 + MOST_REPAIRS)
# Shares of the steps.
_BETWEEN_FACTORIES, _IN_LAST_TO_END, _REINSERTIONS = 0.2, 0.55, 0.3


@inner
def _keep_if_best(walk: Walk) -> None:
    makespan, sheets, position = walk.end[walk.sheet_of[last_to_end(walk)]], walk.sheets, 0
    if makespan >= walk.tally[BEST]:
        return
    walk.tally[BEST] = makespan
    for factory in range(len(walk.eligible)):
        sheet = walk.sheet_of[factory]
        for product in sheets.products[sheet, : sheets.product_count[sheet]]:
            walk.best_factory[product] = factory
        for number in sheets.tables[sheet, ORDER, : sheets.size[sheet]]:
            walk.best_order[position] = sheets.members[sheet, number]
            position += 1


@inner
def _load_best(walk: Walk, sheet: int, factory: int) -> None:
    sheets, count, size = walk.sheets, 0, 0
    for product, chosen in enumerate(walk.best_factory):
        if chosen == factory:
            sheets.products[sheet, count] = product
            count += 1
    sheets.factory[sheet], sheets.product_count[sheet] = factory, count
    fill_tables(walk.plant, sheets, sheet)
    for component in walk.best_order:
        if walk.best_factory[walk.product_of[component]] == factory:
            sheets.tables[sheet, ORDER, size] = sheets.renumbered[component]
            size += 1


@inner
def _start_from_best(walk: Walk) -> None:
    stand_still(walk.stream)
    for factory in range(len(walk.eligible)):
        sheet = walk.sheet_of[factory]
        _load_best(walk, sheet, factory)
        decode_lanes(walk.plant, walk.sheets, walk.stream, sheet)
        walk.end[sheet] = walk.stream.ends[0, 0]
    _keep_if_best(walk)


@kernel
def _anneal(arrays: Walk, evaluations: int, budget: int, temperature: float) -> None:
    walk = by_reference(arrays)
    rng, tally, factories = walk.rng, walk.tally, len(walk.eligible)
    if tally[BEST] == NEVER:
        _start_from_best(walk)
    goal = min(tally[EVALUATIONS] + evaluations, budget - MOST_EVALUATIONS_A_STEP + 1)
    while tally[EVALUATIONS] < goal:
        before = tally[EVALUATIONS]
        if factories > 1 and uniform(rng) < _BETWEEN_FACTORIES:
            change_factories(walk, temperature)
        else:
            sheet = walk.sheet_of[last_to_end(walk) if uniform(rng) < _IN_LAST_TO_END else below(rng, factories)]
            if walk.sheets.product_count[sheet] > 1 and uniform(rng) < _REINSERTIONS:
                reinsert_product(walk, sheet, temperature)
            else:
                shuffle_order(walk, sheet, temperature)
        tally[EVALUATIONS] = max(tally[EVALUATIONS], before + 1)  # A move that was turned down unseen still counts.
        _keep_if_best(walk)


@kernel
def _best_priorities(arrays: Walk, priority: Ints) -> None:
    walk = by_reference(arrays)
    for factory in range(len(walk.eligible)):
        _load_best(walk, walk.sheet_of[-1], factory)
        write_priorities(walk.plant, walk.sheets, walk.stream, walk.sheet_of[-1], priority)


def time_spread(shop: Shop, factory: Ints) -> float:
    """The typical difference between two times, in ticks. Temperatures are multiples of it, so no unit is special."""
    times = np.concatenate([table.ravel() for table in durations(shop, factory)])
    times = times[times > 0]
    return max(1.0, float(times.std()), 0.01 * float(times.mean())) if len(times) else 1.0


class Annealer:
    """One walk, from a given timetable."""

    def __init__(self, shop: Shop, start: Timetable, decoding: Decoding, rng: Rng) -> None:
        self._shop, self._ticks_per_unit = shop, coarseness(shop, start.makespan)
        plant = build_plant(shop, decoding, self._ticks_per_unit)
        self._walk = walk = new_walk(shop, plant, time_spread(shop, start.factory) / self._ticks_per_unit, rng)
        last_ends = start.start[:, -1] + durations(shop, start.factory)[0][:, -1]
        leaves = start.transport_start[shop.product_of]
        walk.best_order[:] = np.lexsort((-leaves, -last_ends) if decoding.mirrored else (leaves, start.start[:, 0]))
        walk.best_factory[:] = start.factory
        walk.tally[BEST] = NEVER

    @property
    def evaluations(self) -> int:
        return int(self._walk.tally[EVALUATIONS])

    @property
    def estimate(self) -> float:
        """The best makespan in ticks. `timetable` can do better, or, if times had to shrink, a little worse."""
        return int(self._walk.tally[BEST]) * self._ticks_per_unit

    @property
    def factories(self) -> Ints:
        return self._walk.best_factory

    def advance(self, evaluations: int, heat: float, budget: int = NEVER) -> None:
        """About this many more evaluations, never past `budget` in all, at a temperature of `heat` spreads."""
        _anneal(self._walk, evaluations, budget, heat * self._walk.spread)

    def forget_best(self) -> None:
        """Keep the best from here on only, so that the walk does not just return its own start."""
        self._walk.tally[BEST] = NEVER - 1

    def timetable(self) -> Timetable:
        shop = self._shop
        priority = np.zeros((shop.component_count, shop.stage_count + 1), dtype=np.int64)
        _best_priorities(self._walk, priority)
        products = np.maximum.reduceat(priority[:, -1], shop.first_component[:-1])
        return earliest_timetable(shop, self._walk.best_factory, priority, products, products)
