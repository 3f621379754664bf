"""Moves within one factory's order. Each writes a trial, and returns False if it found nothing to change."""

import math

import numpy as np

from ...compiled._arrays import sort_by
from ...compiled._kernel import constants, inlined, inner
from ...compiled._random import below, coin, uniform
from ._state import GROWTH, HIGH, LOW, SearchState

NO_PRODUCT, FIRST_TRIAL, SECOND_TRIAL = constants(-1, 0, 1)
# A block is some single components, or some runs of components that have one product or one family.
_COMPONENTS, BY_PRODUCT, _BY_FAMILY = constants(0, 1, 2)
FORWARDS, _BACKWARDS, _ONE = constants(1, -1, 1)
_LONGEST_BLOCK = 12


@inlined
def _kind_at(state: SearchState, factory: int, position: int, grouping: int) -> int:
    component = np.uint64(state.orders[np.uint64(factory), np.uint64(position)] >> 1)
    return int(state.tables.product_of[component] if grouping == BY_PRODUCT else state.tables.family[component, 0])


@inner
def walk(state: SearchState, factory: int, edge: int, blocks: int, direction: int, grouping: int) -> int:
    """From an edge between two positions, over this many blocks or to the order's end."""
    size = state.size[factory]
    if grouping == _COMPONENTS:
        return int(min(max(edge + direction * blocks, 0), size))
    while blocks > 0 and 0 <= edge + direction <= size:
        edge += direction
        is_inside = 0 < edge < size
        blocks -= not is_inside or _kind_at(state, factory, edge - 1, grouping) != _kind_at(
            state, factory, edge, grouping
        )
    return edge


@inlined
def _distance(state: SearchState, most: int) -> int:
    """From 1 to `most`: near ones are likelier, since they are cheap to decode and often good."""
    if uniform(state.rng) < state.shares.far:
        return 1 + below(state.rng, most)
    return 1 + below(state.rng, min(most, 2 << below(state.rng, 4)))


@inner
def _swap_blocks(state: SearchState, factory: int, start: int, first_end: int, second_start: int, end: int) -> bool:
    """The edges may be given in descending order."""
    if start > end:
        start, first_end, second_start, end = end, second_start, first_end, start
    if start == first_end or second_start == end:
        return False
    order, items, place = state.orders[factory], state.trials[FIRST_TRIAL], start
    for low, high in ((second_start, end), (first_end, second_start), (start, first_end)):
        for position in range(low, high):
            items[np.uint64(place)] = order[np.uint64(position)]
            place += 1
    change = state.changes[FIRST_TRIAL]
    change[LOW], change[HIGH], change[GROWTH] = start, end, 0
    return True


@inlined
def _block_length(state: SearchState) -> int:
    is_long = uniform(state.rng) < state.shares.long_block
    return 2 + below(state.rng, 1 + below(state.rng, _LONGEST_BLOCK - 1)) if is_long else 1


@inner
def shift_or_swap(state: SearchState, factory: int, position: int) -> bool:
    rng, size = state.rng, state.size[factory]
    by_product = state.tables.has_assemblies and uniform(rng) < state.shares.product_block
    grouping, direction = BY_PRODUCT if by_product else _COMPONENTS, FORWARDS if coin(rng) else _BACKWARDS
    start = walk(state, factory, position + (direction > 0), _ONE, -direction, grouping)
    first_end = walk(state, factory, start, _block_length(state), direction, grouping)
    room = size - first_end if direction > 0 else first_end
    if by_product:
        room = math.ceil(room * len(state.factory_of) / len(state.position))
    distance = _distance(state, max(room, 1))
    if uniform(rng) < state.shares.swap:
        second_start = walk(state, factory, first_end, distance - 1, direction, grouping)
        end = walk(state, factory, second_start, _block_length(state), direction, grouping)
        return _swap_blocks(state, factory, start, first_end, second_start, end)
    return _swap_blocks(
        state, factory, start, first_end, first_end, walk(state, factory, first_end, distance, direction, grouping)
    )


@inner
def join_family(state: SearchState, factory: int, position: int) -> bool:
    """Move a run of one family, or the end of it, next to the nearest other run of that family, to save set-ups."""
    direction, size = FORWARDS if coin(state.rng) else _BACKWARDS, state.size[factory]
    start, family = position + (direction < 0), _kind_at(state, factory, position, _BY_FAMILY)
    first_end = end = walk(state, factory, start, _ONE, direction, _BY_FAMILY)
    if coin(state.rng):
        start = walk(state, factory, first_end, _ONE, -direction, _BY_FAMILY)
    while 0 <= end + direction <= size and _kind_at(state, factory, end - (direction < 0), _BY_FAMILY) != family:
        end += direction
    return 0 <= end + direction <= size and _swap_blocks(state, factory, start, first_end, first_end, end)


@inner
def edge_at_time(state: SearchState, factory: int, time: int) -> int:
    """An edge between two products at which the components leave the last stage at about this time."""
    order, low, high = state.orders[factory], 0, state.size[factory]
    while low < high:
        middle = (low + high) >> 1
        if state.done[np.uint64(order[np.uint64(middle)] >> 1)] < time:
            low = middle + 1
        else:
            high = middle
    return low if low == state.size[factory] else walk(state, factory, low + 1, _ONE, _BACKWARDS, BY_PRODUCT)


@inner
def replace_product(state: SearchState, factory: int, trial: int, leaving: int, arriving: int, edge: int) -> None:
    """Take one product out, and put the components of one in at the edge. It may be the same product."""
    tables, order, items = state.tables, state.orders[factory], state.trials[trial]
    low, high, count = (edge, edge, 0) if arriving != NO_PRODUCT else (state.size[factory], 0, 0)
    if leaving != NO_PRODUCT:
        for component in range(tables.first_component[leaving], tables.first_component[leaving + 1]):
            low, high = min(low, state.position[component]), max(high, state.position[component] + 1)
    if arriving != NO_PRODUCT:
        first = tables.first_component[arriving]
        count = tables.first_component[arriving + 1] - first
        for number in range(count):
            state.arriving[number] = tables.entry_order[factory, first + number]
        if count > 1 and below(state.rng, 4) < (3 if leaving == arriving else 1):
            sort_by(state.arriving[:count], state.position)
    place = low
    for position in range(low, high + 1):
        if position == edge:
            for number in range(count):
                items[np.uint64(place)] = 2 * state.arriving[np.uint64(number)] + 1
                place += 1
        if position < high and tables.product_of[np.uint64(order[np.uint64(position)] >> 1)] != leaving:
            items[np.uint64(place)] = order[np.uint64(position)]
            place += 1
    change = state.changes[trial]
    change[LOW], change[HIGH], change[GROWTH] = low, place, place - high


@inner
def gather_product(state: SearchState, factory: int, position: int, by_due_date: bool) -> bool:
    """Put a product's components back together: nearby, or where it would be just on time."""
    product = _kind_at(state, factory, position, BY_PRODUCT)
    if by_due_date:
        done = state.done[state.orders[factory, position] >> 1]
        edge = edge_at_time(state, factory, done + state.tables.due[product] - state.completion[product])
        blocks = below(state.rng, 3)
    else:
        edge, blocks = (
            position,
            _distance(state, max(1, state.size[factory] * len(state.factory_of) // len(state.position))),
        )
    edge = walk(state, factory, edge, blocks, FORWARDS if coin(state.rng) else _BACKWARDS, BY_PRODUCT)
    replace_product(state, factory, FIRST_TRIAL, product, product, edge)
    return True
