"""Writing a trial's 16 variants of a range of one factory's order, and making one of them the order."""

import numpy as np

from ...compiled._arrays import sort_by
from ...compiled._branchless import next_index
from ...compiled._kernel import constants, inlined, inner
from ...compiled._lanes import LANES, Lanes, if_equal, if_less, load, splat, store
from ...compiled._lookups import lookup
from ._decoder import RECORD, decode, factory_cost
from ._state import COUNT, HIGH, LAST_END, LOW, MARGINS, SLOTS, WEIGHTED_SUM, SearchState
from ._tables import PRODUCT

NO_PRODUCT, FIRST_TRIAL, SECOND_TRIAL = constants(-1, 0, 1)
# Rows of `lanes`, as places in the range. The blocks from START to FIRST_END and from SECOND_START to END are swapped.
START, FIRST_END, SECOND_START, END = range(4)
# Or else a product leaves, and at the EDGE arrive so many of the trial's components, from that index on.
LEAVING, EDGE, FIRST_ARRIVING, ARRIVING = range(4)


@inlined
def _add(state: SearchState, factory: int, trial: int, component: int) -> None:
    own = np.uint64(trial)
    index = np.uint64(state.changes[own, COUNT])
    row, items = state.tables.items[np.uint64(factory), np.uint64(component)], state.items[own]
    column = 0
    while column < len(row):
        items[np.uint64(column), index] = row[np.uint64(column)]
        column = next_index(column)
    state.components[own, index] = component
    state.changes[own, COUNT] += 1


@inner
def open_trial(state: SearchState, factory: int, trial: int, low: int, high: int, without: int) -> int:
    """List the range's components, except those of one product. Returns their number."""
    change, product_of = state.changes[trial], state.tables.product_of
    change[LOW], change[HIGH], change[COUNT] = low, high, 0
    for position in range(low - 1, high):
        component = state.shared.orders[factory, np.uint64(position)] if position >= low else len(product_of)
        if position < low or product_of[np.uint64(component)] != without:
            _add(state, factory, trial, component)
    return int(change[COUNT] - 1)


@inner
def add_product(state: SearchState, factory: int, trial: int, product: int, keeps_order: bool) -> int:
    """List a product that may arrive. Returns the index of its first component."""
    tables, first = state.tables, state.changes[trial, COUNT]
    low, high = tables.first_component[product], tables.first_component[product + 1]
    arriving = state.components[trial, first : first + high - low]
    for number in range(high - low):
        arriving[number] = tables.entry_order[factory, low + number]
    if keeps_order:
        sort_by(arriving, state.shared.position)
    for component in arriving:
        _add(state, factory, trial, component)
    return int(first)


@inner
def write_swaps(state: SearchState, count: int) -> None:
    lanes = state.lanes
    start, first_end = load(lanes, START), load(lanes, FIRST_END)
    second_start, end = load(lanes, SECOND_START), load(lanes, END)
    middle = start + end - second_start
    last = end - (first_end - start)
    for slot in range(count):
        place = splat(slot)
        shift = if_less(place, last, first_end - middle, if_less(place, end, start - last, splat(0)))
        shift = if_less(place, start, splat(0), if_less(place, middle, second_start - start, shift))
        store(state.variants, slot, place + shift + splat(1))
    state.changes[FIRST_TRIAL, SLOTS] = count


@inner
def write_replacements(state: SearchState, trial: int, count: int, most_arriving: int) -> None:
    lanes, variants = state.lanes, state.variants[trial]
    leaving, edge = load(lanes, LEAVING), load(lanes, EDGE)
    first, arriving = load(lanes, FIRST_ARRIVING), load(lanes, ARRIVING)
    zero = splat(0)
    for slot in range(count + most_arriving):
        place = splat(slot)
        index = if_less(place, edge, place, max(place - arriving, edge))
        index = if_less(index, splat(count), index + splat(1), zero)
        index = if_equal(
            lookup(state.items[trial, PRODUCT], 0, state.changes[trial, COUNT], index), leaving, zero, index
        )
        index = if_less(place, edge, index, if_less(place, edge + arriving, first + place - edge, index))
        store(variants, slot, index)
    state.changes[trial, SLOTS] = count + most_arriving


@inlined
def trial_cost(state: SearchState, trial: int) -> Lanes:
    return factory_cost(state, load(state.results, 2 * trial + WEIGHTED_SUM), load(state.results, 2 * trial + LAST_END))


@inner
def best_lane(state: SearchState, margins: Lanes) -> int:
    """The one that is furthest below its limit, or -1 if none is."""
    store(state.spare, MARGINS, margins)
    best, most = -1, 0.0
    for lane in range(LANES):
        if state.spare[MARGINS, lane] > most:
            best, most = lane, state.spare[MARGINS, lane]
    return best


@inner
def accept_trial(state: SearchState, factory: int, trial: int, lane: int) -> None:
    shared, variants = state.shared, state.variants[trial]
    order = shared.orders[factory]
    low, high, slots = state.changes[trial, LOW], state.changes[trial, HIGH], state.changes[trial, SLOTS]
    growth = low - high
    for slot in range(slots):
        growth += variants[np.uint64(slot), lane] > 0
    end = shared.size[factory] + growth
    for count in range(end - high - growth if growth else 0):
        position = end - 1 - count if growth > 0 else high + growth + count
        order[np.uint64(position)] = component = order[np.uint64(position - growth)]
        shared.position[np.uint64(component)] = position
    position = low
    for slot in range(slots):
        if variants[np.uint64(slot), lane]:
            component = state.components[trial, np.uint64(variants[np.uint64(slot), lane])]
            order[np.uint64(position)] = component
            shared.position[np.uint64(component)] = position
            position += 1
    shared.size[factory] += growth
    shared.has_changed[factory] = True
    decode(state, factory, RECORD, low)
