"""Annealing over factory choices and component orders, under every rule and objective (docs/auto.md)."""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from ...compiled._kernel import inner, kernel
from ...compiled._lanes import LANES, Lanes, first_lane, if_less, lane_numbers, load, splat, store
from ...compiled._never import NEVER
from ...compiled._random import Rng, below, new_rng, uniform
from ...compiled._reference import by_reference
from ...problem.shop._shop import Shop
from ...problem.shop._timetable import Timetable, earliest_timetable
from ._costs import Costs, Decoding, MoveShares
from ._decoder import RECORD, decode, present_cost
from ._factory_moves import change_factories
from ._order_moves import BY_COMPONENT, BY_PRODUCT, gather_product, shift_or_swap, swap_by_setups
from ._starts import Solution
from ._state import (
    DECODED,
    EVALUATIONS,
    EXACT_SUM,
    IS_CUT,
    LAST_END,
    LOW,
    MOVES,
    ROUNDING,
    TIED_MAKESPAN,
    UPHILL,
    VALUE,
    WINDOW_FIRST,
    SearchState,
    new_sequencing,
    new_state,
)
from ._tables import RuleTables
from ._trials import FIRST_TRIAL, accept_trial, best_lane, trial_cost

InParallel = Callable[[Sequence[Callable[[], None]]], None]

_NO_POSITION = -1
# With a core for each factory, no product could change factories. So this share of the slices has all on one core,
# and there such moves make up for the other slices, as far as the second share.
_JOINT_SHARE, _MOST_FACTORY_MOVES = 0.3, 0.8
_CRITICAL_SHARE = 0.4
# Even with no heat, a variant of equal cost is taken. This is far above the rounding errors, and far below a tick.
_LEAST_HEAT = 1e-5


@inner
def _keep_if_best(state: SearchState) -> None:
    """Unless some factory is not this worker's, or is cut short."""
    shared = state.shared
    totals, best = shared.totals, shared.best
    if state.group[0] < len(totals) or state.window[IS_CUT]:
        return
    exact_sum = makespan = moved = 0.0
    for factory in range(len(totals)):
        exact_sum += totals[factory, EXACT_SUM]
        makespan = max(makespan, totals[factory, LAST_END])
        moved += shared.moved[factory]
    score = makespan if state.minimises_makespan else exact_sum, moved, makespan
    if score < (best[VALUE], best[MOVES], best[TIED_MAKESPAN]):
        best[VALUE], best[MOVES], best[TIED_MAKESPAN] = score
        for factory in range(len(totals)):
            if shared.has_changed[factory]:
                shared.best_size[factory], shared.has_changed[factory] = shared.size[factory], False
                for position in range(shared.size[factory]):
                    shared.best_orders[factory, np.uint64(position)] = shared.orders[factory, np.uint64(position)]


@inner
def _draw_position(state: SearchState) -> tuple[int, int]:
    """A factory of the group, and a position in it, or -1 if all are empty."""
    group, totals, size = state.group, state.shared.totals, state.shared.size
    first = int(state.window[WINDOW_FIRST])
    if first:
        return group[1], first + below(state.rng, size[group[1]] - first)
    positions = 0
    critical = group[1]
    for number in range(1, group[0] + 1):
        positions += size[group[number]]
        critical = group[number] if totals[group[number], LAST_END] > totals[critical, LAST_END] else critical
    if state.minimises_makespan and size[critical] and uniform(state.rng) < _CRITICAL_SHARE:
        return critical, below(state.rng, size[critical])
    drawn = below(state.rng, positions)
    for number in range(1, group[0] + 1):
        if drawn < size[group[number]]:
            return group[number], drawn
        drawn -= size[group[number]]
    return critical, -1


@inner
def _change_order(state: SearchState, factory: int, position: int, allowances: Lanes) -> bool:
    draw, shares = uniform(state.rng), state.shares
    if draw < shares.gather + shares.due_date:
        is_new = gather_product(state, factory, position, draw < shares.due_date)
    elif draw < shares.gather + shares.due_date + shares.setups:
        is_new = swap_by_setups(state, factory, position)
    else:
        grouping = BY_PRODUCT if uniform(state.rng) < shares.product_block else BY_COMPONENT
        is_new = shift_or_swap(state, factory, position, grouping)
    cost = present_cost(state, factory)
    store(state.limits, 0, cost + allowances)
    if not (is_new and decode(state, factory, FIRST_TRIAL, state.changes[FIRST_TRIAL, LOW])):
        return False
    accept_trial(state, factory, FIRST_TRIAL, best_lane(state, load(state.limits, 0) - trial_cost(state, FIRST_TRIAL)))
    state.counters[UPHILL] += first_lane(present_cost(state, factory)) > first_lane(cost)
    return True


@kernel
def _anneal(arrays: SearchState, changed_from: int, evaluations: int, work: int, temperature: float) -> None:
    """Until this many evaluations or decoded positions have been counted in all."""
    state = by_reference(arrays)
    rng, counters = state.rng, state.counters
    if changed_from != _NO_POSITION:
        for number in range(1, state.group[0] + 1):
            decode(state, state.group[number], RECORD, changed_from)
    _keep_if_best(state)
    while counters[EVALUATIONS] < evaluations and counters[DECODED] < work:
        lanes = min(LANES, evaluations - counters[EVALUATIONS])
        counters[EVALUATIONS] += lanes
        counters[DECODED] += 1
        factory, position = _draw_position(state)
        if position < 0:
            continue
        draws = load(state.allowances[below(rng, len(state.allowances) - LANES) :], 0)
        allowances = if_less(lane_numbers(), splat(lanes), draws * splat(temperature + _LEAST_HEAT), splat(-np.inf))
        if uniform(rng) < state.shares.factory and state.group[0] > 1:
            is_made = change_factories(state, factory, position, allowances)
        else:
            is_made = _change_order(state, factory, position, allowances)
        if is_made:
            _keep_if_best(state)


class RuleAnnealer:
    """It keeps the best solution since the last `load`. Times are in the tables' unit."""

    def __init__(self, shop: Shop, tables: RuleTables, shares: MoveShares, rng: Rng) -> None:
        self._shop = shop
        self._state, self._reader = (
            new_state(tables, new_sequencing(tables, is_reader), shop.objective == "makespan", shares, rng)
            for is_reader in (False, True)
        )
        self._sharers: list[SearchState] = []
        self._splits = np.random.default_rng(rng)

    @property
    def evaluations(self) -> int:
        return sum(int(state.counters[EVALUATIONS]) for state in (self._state, *self._sharers))

    @property
    def uphill_moves(self) -> int:
        """Those of `advance`."""
        return int(self._state.counters[UPHILL])

    @property
    def best(self) -> tuple[float, ...]:
        """The value, the products that have left their old factory, and the makespan."""
        return tuple(self._state.shared.best.tolist())

    def load(self, solution: Solution, costs: Costs) -> None:
        self._state.costs[:] = costs
        _load(self._state, solution)

    def advance(self, evaluations: int, operations: int, temperature: float) -> None:
        """Until it has made this many more evaluations, or has decoded about this many more operations."""
        advance(self._state, evaluations, operations, temperature)

    def advance_on(self, cores: int, in_parallel: InParallel, operations: int, temperature: float) -> None:
        """Each core takes a random group of the factories. There must be at least as many factories as cores."""
        state = self._state
        factories = len(state.shared.size)
        if cores == factories and state.shares.factory and self._splits.random() < _JOINT_SHARE:
            shares = state.shares._replace(factory=min(state.shares.factory / _JOINT_SHARE, _MOST_FACTORY_MOVES))
            advance(state._replace(shares=shares), NEVER, operations, temperature)
            return
        sharers = self.sharers(cores)
        for sharer, group in zip(sharers, np.array_split(self._splits.permutation(factories), cores), strict=True):
            sharer.group[: 1 + len(group)] = len(group), *group
        in_parallel([partial(advance, sharer, NEVER, operations, temperature) for sharer in sharers])
        self.keep_if_best()

    def sharers(self, cores: int) -> list[SearchState]:
        """A state for each core, through which it can change the factories of its `group`."""
        state = self._state
        while len(self._sharers) < cores:
            rng = new_rng(int(self._splits.integers(2**32)))
            sharer = new_state(state.tables, state.shared, state.minimises_makespan, state.shares, rng)
            self._sharers.append(sharer._replace(costs=state.costs, decoding=state.decoding))
        return self._sharers[:cores]

    def keep_if_best(self) -> None:
        """After the sharers have changed the present solution."""
        advance(self._state, 0, 0, 0.0)

    def round_corner(self, rounding: float) -> None:
        state = self._state
        if rounding != state.costs[ROUNDING]:
            state.costs[ROUNDING] = rounding
            record(state)

    def decode_by(self, decoding: Decoding) -> None:
        """It forgets the best, which was that of the old decoding."""
        self._state.decoding[:] = decoding
        self.forget_best()
        record(self._state)

    def forget_best(self) -> None:
        """The next `advance` keeps the present solution in its place."""
        self._state.shared.best[:] = np.inf

    def best_solution(self) -> Solution:
        shared = self._state.shared
        order = np.concatenate([row[:size] for row, size in zip(shared.best_orders, shared.best_size, strict=True)])
        factory = np.zeros_like(shared.factory_of)
        factory[self._shop.product_of[order]] = np.repeat(np.arange(len(shared.size)), shared.best_size)
        return Solution(factory, order, Decoding(*self._state.decoding.tolist()))

    def timetable(self) -> Timetable:
        shop, solution = self._shop, self.best_solution()
        _load(self._reader, solution)
        booked, position = self._reader.shared.booked, self._reader.shared.position
        machine, priority = booked[:, : shop.stage_count].transpose(2, 0, 1)
        is_last = position == np.maximum.reduceat(position, shop.first_component[:-1])[shop.product_of]
        last_machines, (transport, assembly) = booked[is_last, shop.stage_count :].T
        return earliest_timetable(shop, solution.factory, priority, transport, assembly, [*machine.T, *last_machines])


def advance(state: SearchState, evaluations: int, operations: int, temperature: float) -> None:
    work = int(state.counters[DECODED]) + 1 + operations // state.tables.used_steps
    _anneal(state, _NO_POSITION, int(state.counters[EVALUATIONS]) + evaluations, work, temperature)


def record(state: SearchState, first: int = 0) -> None:
    """Decode the group's orders afresh, from this position on."""
    _anneal(state, first, 0, 0, 0.0)


def _load(state: SearchState, solution: Solution) -> None:
    factory, order, decoding = solution
    shared, old = state.shared, state.tables.old_factory
    made_in = factory[state.tables.product_of[order]]
    for number in range(len(shared.size)):
        own = order[made_in == number]
        shared.orders[number, : len(own)] = own
        shared.position[own] = np.arange(len(own))
        shared.size[number] = len(own)
    shared.factory_of[:] = factory
    shared.moved[:] = np.bincount(factory[(old != factory) & (old >= 0)], minlength=len(shared.size))
    shared.has_changed[:] = True
    shared.best[:] = np.inf
    state.decoding[:] = decoding
    record(state)
