"""The move between factories: one product goes to another factory at about the same time, and one may come back."""

import numpy as np

from ...compiled._branchless import widened
from ...compiled._kernel import constants, inlined, inner
from ...compiled._lanes import LANES, Lanes, load, splat, store
from ...compiled._random import below, coin, uniform
from ...problem.shop._rules import NO_FACTORY
from ._decoder import decode, present_cost
from ._order_moves import BY_PRODUCT, covering, list_edges, position_at_time, range_around, real_time
from ._state import (
    BEST_LANE,
    CANDIDATES,
    END,
    FACTORY_HEAT,
    FIRST_INDEX,
    LAST_END,
    LOW,
    MOVE,
    MOVED_HERE,
    MOVED_THERE,
    RETURNED,
    TARGET,
    TRIAL_COSTS,
    WEIGHTED_SUM,
    SearchState,
)
from ._trials import (
    ARRIVING,
    EDGE,
    FIRST_ARRIVING,
    FIRST_TRIAL,
    LEAVING,
    NO_PRODUCT,
    SECOND_TRIAL,
    accept_trial,
    add_product,
    best_lane,
    open_trial,
    trial_cost,
    write_replacements,
)

# Most moves leave the makespan as it is, so the cost is mainly the sum of the ends. The last one counts this much more.
_LAST_END_WEIGHT = 1.0
_MOST_RETURNED, _MOST_DRAWS = 4, 2
(_BLOCKS_AROUND,) = constants(5)


@inlined
def _is_moved(state: SearchState, product: int, factory: int) -> int:
    old = NO_FACTORY if product == NO_PRODUCT else state.tables.old_factory[product]
    return 1 if old != NO_FACTORY and old != factory else 0


@inlined
def _size(state: SearchState, product: int) -> int:
    first_component = state.tables.first_component
    return 0 if product == NO_PRODUCT else int(first_component[product + 1] - first_component[product])


@inner
def _draw_factory(state: SearchState, one: int, sent: int) -> int:
    """Of a few draws, the one in which the product is least work. It is `one` if none is eligible."""
    tables, rng, group = state.tables, state.rng, state.group
    if _is_moved(state, sent, one) and group[0] == len(tables.eligible) and coin(rng):
        return int(tables.old_factory[sent]) if tables.eligible[tables.old_factory[sent], sent] else one
    best = one
    for _ in range(1 + below(rng, _MOST_DRAWS)):
        other = group[1 + below(rng, group[0] - 1)]
        other = group[group[0]] if other == one else other
        if tables.eligible[other, sent] and (best == one or tables.work[other, sent] < tables.work[best, sent]):
            best = other
    return best


@inner
def _write_trials(state: SearchState, one: int, other: int, position: int, sent: int) -> None:
    tables, shared, rng, lanes = state.tables, state.shared, state.rng, state.lanes
    if state.minimises_makespan and coin(rng):
        there = below(rng, shared.size[other])
    else:
        there = position_at_time(state, other, real_time(state, one, shared.done[shared.orders[one, position]]))
    low, high = range_around(state, other, there, _BLOCKS_AROUND, BY_PRODUCT)
    candidates = 1
    lanes[CANDIDATES, 0] = NO_PRODUCT
    for place in range(low, high):
        product = tables.product_of[shared.orders[other, place]]
        is_new = tables.eligible[one, product] and candidates <= _MOST_RETURNED
        for number in range(1, candidates):
            is_new &= lanes[CANDIDATES, number] != product
        lanes[CANDIDATES, candidates] = product
        candidates += is_new
    for number in range(1, candidates):
        low, high = covering(state, widened(lanes[CANDIDATES, number]), low, high)
    count = open_trial(state, other, SECOND_TRIAL, low, high, NO_PRODUCT)
    blocks = list_edges(state, SECOND_TRIAL, count, BY_PRODUCT)
    first = add_product(state, other, SECOND_TRIAL, sent, below(rng, 4) == 0)
    for lane in range(LANES):
        is_exchange = (candidates > 1) & (uniform(rng) < state.shares.exchange)
        choice = is_exchange * (1 + below(rng, candidates - 1))
        lanes[RETURNED, lane] = choice
        lanes[LEAVING, lane] = lanes[CANDIDATES, choice]
        lanes[EDGE, lane] = state.edges[np.uint64(below(rng, blocks + 1))]
        lanes[FIRST_ARRIVING, lane], lanes[ARRIVING, lane] = first, _size(state, sent)
    write_replacements(state, SECOND_TRIAL, count, _size(state, sent))

    low, high = range_around(state, one, position, _BLOCKS_AROUND, BY_PRODUCT)
    low, high = covering(state, sent, low, high)
    count = open_trial(state, one, FIRST_TRIAL, low, high, sent)
    blocks = list_edges(state, FIRST_TRIAL, count, BY_PRODUCT)
    most = 0
    for number in range(1, candidates):
        product = widened(lanes[CANDIDATES, number])
        lanes[FIRST_INDEX, number] = add_product(state, one, FIRST_TRIAL, product, below(rng, 4) == 0)
        most = max(most, _size(state, product))
    for lane in range(LANES):
        choice = lanes[RETURNED, lane]
        lanes[LEAVING, lane] = NO_PRODUCT
        lanes[EDGE, lane] = state.edges[np.uint64(below(rng, blocks + 1))]
        lanes[FIRST_ARRIVING, lane] = lanes[FIRST_INDEX, choice]
        lanes[ARRIVING, lane] = _size(state, widened(lanes[CANDIDATES, choice]))
    write_replacements(state, FIRST_TRIAL, count, most)


@inlined
def _left_after(state: SearchState, trial: int, limits: Lanes, latest_other_end: Lanes) -> Lanes:
    """What is left of the limits once this trial and the last end are paid for."""
    last_end = max(latest_other_end, load(state.results, 2 * trial + LAST_END))
    return limits - trial_cost(state, trial) - splat(_LAST_END_WEIGHT * state.costs[END]) * last_end


@inner
def _take_best_places(state: SearchState, trial: int) -> None:
    """The two factories' places are independent, so each lane takes the best result with the same returned product."""
    results, costs = state.results[trial], state.spare[TRIAL_COSTS]
    choices, best = state.lanes[RETURNED], state.lanes[BEST_LANE + trial]
    store(state.spare, TRIAL_COSTS, trial_cost(state, trial))
    for lane in range(LANES):
        best[choices[lane]] = lane
    for lane in range(LANES):
        if costs[lane] < costs[best[choices[lane]]]:
            best[choices[lane]] = lane
    for lane in range(LANES):
        for column in (WEIGHTED_SUM, LAST_END):
            results[column, lane] = results[column, best[choices[lane]]]


@inner
def change_factories(state: SearchState, one: int, position: int, allowances: Lanes) -> bool:
    """Try to send away the product at this position. A variant may add up to its allowance to the cost."""
    shared, lanes = state.shared, state.lanes
    sent = state.tables.product_of[shared.orders[one, position]]
    other = _draw_factory(state, one, sent)
    if other == one:
        return False
    _write_trials(state, one, other, position, sent)
    for lane in range(LANES):
        returned = widened(lanes[CANDIDATES, lanes[RETURNED, lane]])
        state.spare[MOVED_HERE, lane] = _is_moved(state, returned, one) - _is_moved(state, sent, one)
        state.spare[MOVED_THERE, lane] = _is_moved(state, sent, other) - _is_moved(state, returned, other)
    totals, rest = shared.totals, state.costs[TARGET]
    for factory in range(len(totals)):
        rest = rest if factory in (one, other) else max(rest, totals[factory, LAST_END])
    last_end = max(rest, totals[one, LAST_END], totals[other, LAST_END])
    limits = allowances - splat(state.costs[MOVE]) * (load(state.spare, MOVED_HERE) + load(state.spare, MOVED_THERE))
    limits = limits * splat(state.costs[FACTORY_HEAT])
    limits = limits + present_cost(state, one) + present_cost(state, other)
    limits = limits + splat(_LAST_END_WEIGHT * state.costs[END] * last_end)
    # Nearly all moves fail even with a hopeful estimate of the first factory, which is far quicker than decoding it.
    store(state.limits, 0, splat(-np.inf))
    decode(state, one, FIRST_TRIAL, state.changes[FIRST_TRIAL, LOW])
    _take_best_places(state, FIRST_TRIAL)
    for factory, trial in ((other, SECOND_TRIAL), (one, FIRST_TRIAL)):
        store(state.limits, 0, _left_after(state, 1 - trial, limits, splat(rest)))
        if not decode(state, factory, trial, state.changes[trial, LOW]):
            return False
        _take_best_places(state, trial)
    other_ends = max(splat(rest), load(state.results, LAST_END))
    lane = best_lane(state, _left_after(state, SECOND_TRIAL, limits, other_ends) - trial_cost(state, FIRST_TRIAL))
    if lane < 0:
        return False
    choice = lanes[RETURNED, lane]
    returned = widened(lanes[CANDIDATES, choice])
    shared.factory_of[sent] = other
    if returned != NO_PRODUCT:
        shared.factory_of[returned] = one
    accept_trial(state, one, FIRST_TRIAL, widened(lanes[BEST_LANE + FIRST_TRIAL, choice]))
    accept_trial(state, other, SECOND_TRIAL, widened(lanes[BEST_LANE + SECOND_TRIAL, choice]))
    shared.moved[one] += int(state.spare[MOVED_HERE, lane])
    shared.moved[other] += int(state.spare[MOVED_THERE, lane])
    return True
