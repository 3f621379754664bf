"""The decoder under rules. It passes components through all stages in their order, for 16 variants at once.

The variants differ from the present order only in a range. So decoding resumes at a snapshot before that range, and is
given up after it as soon as the machines' delays show that every variant will cost too much.
"""

import numpy as np

from ...compiled._branchless import larger, next_index, widened
from ...compiled._kernel import constants, inlined, inner
from ...compiled._lanes import LANES, Lanes, any_less, as_reals, first_lane, if_equal, lane_numbers, load, splat, store
from ...compiled._lookups import lookup
from ._booking import Job, book, book_any, booked_machine, view_of
from ._calendar_lanes import Cells, end_lanes
from ._state import (
    COUNT,
    DECODED,
    END,
    EXACT_SUM,
    GAP_CELLS,
    HIGH,
    IS_CUT,
    LAST_END,
    LATE_WEIGHT,
    LEAST_GAP,
    MACHINE_CELLS,
    PASSES,
    ROUNDING,
    SCRATCH,
    SLOTS,
    SUM,
    TARGET,
    WEIGHT_BEYOND,
    WEIGHTED_SUM,
    SearchState,
)
from ._tables import (
    DUE,
    FAMILY,
    FAR,
    FIRST_BREAK,
    FIRST_MACHINE,
    HAS_LISTS,
    KIND,
    LAST_RELEASE,
    MACHINES,
    PLAIN,
    PRODUCT,
    RELEASE,
    SIMPLE,
    TIMES,
    WEIGHT,
)

(RECORD,) = constants(-1)
# The rows of `lanes` that joining uses, and those of a product in `products`.
_CELL, _DONE, _LEFT = range(SCRATCH, SCRATCH + 3)
_FABRICATED, _TO_COME = range(2)
# An estimate of the delay goes this share of the way from the mean over the steps to the least of them.
_HOPE = 0.2


@inlined
def factory_cost(state: SearchState, weighted_sum: Lanes, end: Lanes) -> Lanes:
    costs = state.costs
    return splat(costs[SUM]) * weighted_sum + splat(costs[END]) * max(end, splat(costs[TARGET]))


@inlined
def present_cost(state: SearchState, factory: int) -> Lanes:
    totals = state.shared.totals[np.uint64(factory)]
    return factory_cost(state, splat(totals[WEIGHTED_SUM]), splat(totals[LAST_END]))


@inlined
def _column(items: Cells, count: int, index: Lanes, row: Cells, column: int) -> Lanes:
    """Of the component in each lane, among a trial's items. With a count of 0, all lanes have the one in `row`."""
    if count == 0:
        return splat(row[np.uint64(column)])
    return lookup(items, column * items.shape[1], count, index)


@inner
def _open_product(state: SearchState, factory: int, product: int, resumed_at: int) -> None:
    """Set its row of `products` from the components that come before this position."""
    shared, first_component = state.shared, state.tables.first_component
    stays = shared.factory_of[np.uint64(product)] == factory
    latest = to_come = 0
    component = first_component[np.uint64(product)]
    while component < first_component[np.uint64(product + 1)]:
        is_before = stays & (shared.position[np.uint64(component)] < resumed_at)
        latest = larger(latest, shared.done[np.uint64(component)] * is_before)
        to_come += 1 - is_before
        component = next_index(component)
    store(state.products, 2 * product + _FABRICATED, splat(latest))
    store(state.products, 2 * product + _TO_COME, splat(to_come))
    state.last_pass[np.uint64(product)] = state.counters[PASSES]


@inlined
def _join_each(state: SearchState, product: Lanes, done: Lanes) -> tuple[Lanes, Lanes]:
    """When each lane's product is fabricated so far, and how many of its components are still to come."""
    lanes, products = state.lanes, state.products
    store(lanes, _CELL, product * splat(2 * LANES) + lane_numbers())
    store(lanes, _DONE, done)
    for lane in range(LANES):
        fabricated = np.uint64(lanes[_CELL, lane])
        to_come = fabricated + np.uint64(LANES)
        lanes[_DONE, lane] = products[fabricated] = larger(products[fabricated], lanes[_DONE, lane])
        lanes[_LEFT, lane] = products[to_come] = products[to_come] - 1
    return load(lanes, _DONE), load(lanes, _LEFT)


@inner
def _delay(state: SearchState, factory: int, before: Cells, hope: float) -> Lanes:
    """How much later the rest should run than after this state: the steps' delays, weighted by how busy they are."""
    tables = state.tables
    least = splat(1.0 * FAR)
    mean = splat(0.0)
    for number in range(tables.used_steps):
        step = tables.steps[np.uint64(factory), np.uint64(number)]
        if step[MACHINES]:
            later = splat(0)
            machine = step[FIRST_MACHINE]
            while machine < step[FIRST_MACHINE] + step[MACHINES]:
                later = (
                    later
                    + load(state.machines, MACHINE_CELLS * machine)
                    - splat(before[np.uint64(MACHINE_CELLS * machine)])
                )
                machine = next_index(machine)
            delay = as_reals(later) * splat(1 / step[MACHINES])
            least = min(least, delay)
            mean = mean + splat(tables.busy[np.uint64(factory), np.uint64(number)]) * delay
    return splat(tables.pace[np.uint64(factory)]) * (mean + splat(hope) * min(least - mean, splat(0.0)))


@inner
def decode(state: SearchState, factory: int, trial: int, low: int) -> bool:
    """Decode a trial into `results`, or RECORD the order from `low` on.

    False if every variant costs over its limit, and then the results may be hopeful estimates.
    """
    tables, shared, cells, counters = state.tables, state.shared, state.machines, state.counters
    here, own_trial = np.uint64(factory), np.uint64(max(trial, 0))
    is_recording = trial == RECORD
    high = low if is_recording else state.changes[own_trial, HIGH]
    slots = 0 if is_recording else state.changes[own_trial, SLOTS]
    snapshots, progress, totals = shared.snapshots[here], shared.progress[here], shared.totals[here]
    bits, size = shared.stride_bits, shared.size[here]
    resumed_at = low >> bits << bits
    fills_gaps = state.decoding[LEAST_GAP] < FAR
    width = tables.machine_count[here] * (MACHINE_CELLS + GAP_CELLS * fills_gaps)
    snapshot = snapshots[np.uint64(low >> bits)]
    for cell in range(width):
        store(cells, cell, splat(snapshot[np.uint64(cell)]))
    reached = progress[np.uint64(low >> bits)]
    weighted_sum = splat(reached[WEIGHTED_SUM])
    last_end = splat(int(reached[LAST_END]))
    late_weight, exact_sum = reached[LATE_WEIGHT], reached[EXACT_SUM]
    rounding = state.costs[ROUNDING]
    steepness = splat(0.5 / max(rounding, 1e-9))
    clock = np.uint64(tables.machines.shape[1] - 1)
    counters[PASSES] += 1
    if tables.has_assemblies and slots:
        store(state.products, 2 * len(tables.due) + _TO_COME, splat(0))
        for number in range(1, state.changes[own_trial, COUNT]):
            product = widened(state.items[own_trial, PRODUCT, np.uint64(number)])
            if state.last_pass[np.uint64(product)] != counters[PASSES]:
                _open_product(state, factory, product, resumed_at)

    view, steps, items = view_of(state, factory), tables.steps[here], state.items[own_trial]
    zero = index = splat(0)
    next_test, pause = high + 1, 1
    for place in range(resumed_at, size + slots - (high - low)):
        count = state.changes[own_trial, COUNT] if low <= place < low + slots else 0
        position = place if place < low else place - slots + (high - low)
        component = shared.orders[here, np.uint64(position)] if count == 0 else 0
        row = tables.items[here, np.uint64(component)]
        if count:
            index = load(state.variants[own_trial], place - low)
        ready = _column(items, count, index, row, RELEASE)
        to_come = zero
        for part in range(2):
            family = _column(items, count, index, row, FAMILY + part) if tables.has_setups else zero
            common_family = -1 if count and tables.has_setups else widened(row[np.uint64(FAMILY + part)])
            for number in range(part * tables.stages, tables.used_steps if part else tables.stages):
                step = steps[np.uint64(number)]
                least = if_equal(to_come, zero, _column(items, count, index, row, TIMES + number), zero)
                job = Job(ready, least, family, common_family)
                if step[KIND] == PLAIN:
                    ready = book(state, view, step, job, zero, PLAIN)
                elif step[KIND] == SIMPLE:
                    ready = book(state, view, step, job, zero, SIMPLE)
                else:
                    lists = TIMES + tables.stages + 2 + number
                    first_listed = _column(items, count, index, row, lists) if step[HAS_LISTS] else zero
                    ready = book_any(state, factory, number, job, first_listed)
                if len(shared.booked):
                    booked = shared.booked[np.uint64(component), np.uint64(number)]
                    booked[0] = booked_machine(state, step)
                    booked[1] = first_lane(ready - least)
            if part:
                break
            if is_recording:
                shared.done[np.uint64(component)] = first_lane(ready)
            if tables.has_assemblies and count == 0:
                product = widened(row[PRODUCT])
                if state.last_pass[np.uint64(product)] != counters[PASSES]:
                    _open_product(state, factory, product, resumed_at)
                ready = max(ready, load(state.products, 2 * product + _FABRICATED))
                to_come = load(state.products, 2 * product + _TO_COME) - splat(1)
                store(state.products, 2 * product + _FABRICATED, ready)
                store(state.products, 2 * product + _TO_COME, to_come)
            elif tables.has_assemblies:
                ready, to_come = _join_each(state, _column(items, count, index, row, PRODUCT), ready)
            if not any_less(to_come, splat(1)):
                break
        if any_less(to_come, splat(1)):
            if tables.machines[here, clock, FIRST_BREAK]:
                ready, near = end_lanes(tables.breaks, state.near_break[here, clock], ready)
                state.near_break[here, clock] = near
                ready = max(ready, _column(items, count, index, row, LAST_RELEASE))
            last_end = if_equal(to_come, zero, max(last_end, ready), last_end)
            weight = as_reals(if_equal(to_come, zero, _column(items, count, index, row, WEIGHT), zero))
            lateness = as_reals(ready - _column(items, count, index, row, DUE))
            slope = min(splat(1.0), max(splat(0.0), splat(0.5) + (lateness - splat(1e-6)) * steepness))
            cost = slope * slope * splat(rounding) + max(splat(0.0), lateness - splat(rounding))
            weighted_sum = weighted_sum + weight * cost
            if is_recording:
                late_weight += first_lane(weight) * first_lane(slope)
                exact_sum += first_lane(weight) * max(first_lane(lateness), 0.0)
                shared.completion[np.uint64(row[PRODUCT])] = first_lane(ready)
        decoded = position + 1
        if decoded >> bits << bits != decoded:
            continue
        reached = progress[np.uint64(max(decoded, 0) >> bits)]
        if is_recording:
            snapshot = snapshots[np.uint64(decoded >> bits)]
            for cell in range(width):
                snapshot[np.uint64(cell)] = cells[np.uint64(cell), 0]
            reached[WEIGHTED_SUM], reached[LAST_END] = first_lane(weighted_sum), first_lane(last_end)
            reached[LATE_WEIGHT], reached[EXACT_SUM] = late_weight, exact_sum
        elif next_test <= decoded < size:
            next_test, pause = decoded + pause, pause + 1
            delay = _delay(state, factory, snapshots[np.uint64(decoded >> bits)], _HOPE)
            rest = splat(totals[WEIGHTED_SUM] - reached[WEIGHTED_SUM])
            rest = rest + delay * splat(totals[LATE_WEIGHT] - reached[LATE_WEIGHT])
            if not _is_within_limits(
                state, trial, weighted_sum + max(rest, splat(0.0)), splat(totals[LAST_END]) + delay
            ):
                counters[DECODED] += place + 1 - resumed_at
                return False
    counters[DECODED] += size + slots - (high - low) - resumed_at
    end = as_reals(last_end)
    if state.window[IS_CUT]:
        end = _delay(state, factory, snapshots[0], 0.0)
        weighted_sum = weighted_sum + end * splat(state.window[WEIGHT_BEYOND])
        late_weight += state.window[WEIGHT_BEYOND]
    if not is_recording:
        return _is_within_limits(state, trial, weighted_sum, end)
    totals[WEIGHTED_SUM], totals[LAST_END] = first_lane(weighted_sum), first_lane(end)
    totals[LATE_WEIGHT], totals[EXACT_SUM] = late_weight, exact_sum
    return True


@inlined
def _is_within_limits(state: SearchState, trial: int, weighted_sum: Lanes, end: Lanes) -> bool:
    store(state.results, 2 * trial + WEIGHTED_SUM, weighted_sum)
    store(state.results, 2 * trial + LAST_END, end)
    return bool(any_less(factory_cost(state, weighted_sum, end), load(state.limits, 0)))
