"""Booking one operation in each of 16 variants, each on the machine that suits it best.

That is the one of least cost, which counts the end, the set-up, the price of its time, and a little the idle time.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...compiled._branchless import next_index, widened
from ...compiled._kernel import inlined, inner
from ...compiled._lanes import LANES, Lanes, any_less, if_equal, if_less, load, splat, store
from ...compiled._lookups import gather, lookup
from ...problem.shop._shop import Ints
from ._calendar_lanes import Cells, end_lanes, worked_lanes
from ._setup_tables import search_setup
from ._state import (
    AFTER,
    BEFORE,
    BID_CELLS,
    BID_COST,
    BID_END,
    BID_START,
    BID_WORK,
    FREE,
    GAP_CELLS,
    GAP_END,
    GAP_START,
    LAST_FAMILY,
    LEAST_GAP,
    MACHINE_CELLS,
    PER_SETUP,
    SCRATCH,
    SearchState,
)
from ._tables import (
    BREAK_LENGTH,
    BREAK_START,
    FAR,
    FIRST_BREAK,
    FIRST_MACHINE,
    GENERAL,
    HAS_LISTS,
    MACHINES,
    PER_END,
    PLAIN,
    PRICE,
    SETUP_TABLE,
)

_DEAREST = 2**31 - 1
# No bid has this cost.
_TAKEN = -(2**31)
# The rows of `lanes` that a search for set-ups uses.
_FROM, _TO = SCRATCH, SCRATCH + 1


class FactoryView(NamedTuple):
    """What each booking in one factory reads. Read through the state, it would take a third of the time."""

    factory: int
    cells: Cells
    bids: Cells
    first_gap: int  # a cell
    machines: Ints
    short_setups: NDArray[np.uint16]
    families: int
    per_setup: int
    least_gap: int


class Job(NamedTuple):
    """One in each lane. A lane whose least time is 0 has none."""

    ready: Lanes
    least: Lanes
    family: Lanes
    common_family: int  # or -1 if the lanes' families may differ


@inlined
def view_of(state: SearchState, factory: int) -> FactoryView:
    tables = state.tables
    return FactoryView(
        factory,
        state.machines,
        state.bids,
        MACHINE_CELLS * tables.machine_count[np.uint64(factory)],
        tables.machines[np.uint64(factory)],
        tables.short_setups,
        tables.setups.families,
        state.decoding[PER_SETUP],
        state.decoding[LEAST_GAP],
    )


@inner
def _any_setups(state: SearchState, table: int, before: Lanes, after: Lanes) -> Lanes:
    setups, short, lanes = state.tables.setups, state.tables.short_setups, state.lanes
    pairs = setups.families * setups.families
    if len(short):
        return lookup(short, table * pairs, pairs, after * splat(setups.families) + before)
    if setups.has_matrix:
        return gather(setups.matrix, splat(table * pairs) + after * splat(setups.families) + before)
    store(lanes, _FROM, before)
    store(lanes, _TO, after)
    for lane in range(LANES):
        lanes[_FROM, lane] = search_setup(setups, table, widened(lanes[_FROM, lane]), widened(lanes[_TO, lane]))
    return load(lanes, _FROM)


@inlined
def _bid(state: SearchState, view: FactoryView, step: Ints, job: Job, first_listed: Lanes, kind: int) -> Lanes:
    """Write what the job would cost on each machine, and when it would run there. Returns the least cost."""
    cells, bids, families = view.cells, view.bids, view.families
    ready, family = job.ready, job.family
    has_lists = (kind == GENERAL) & (step[HAS_LISTS] != 0)
    first = step[FIRST_MACHINE]
    table = view.machines[np.uint64(first), SETUP_TABLE]
    zero = splat(0)
    # With a common family, only the set-ups into it are read.
    is_common = job.common_family >= 0
    first_setup = (table * families + is_common * job.common_family) * families
    setups = families if is_common else families * families
    into = zero if is_common else family * splat(families)
    best = splat(_DEAREST)
    machine = first
    beyond = first + step[MACHINES]
    while machine < beyond:
        own = view.machines[np.uint64(machine)]
        table = own[SETUP_TABLE] if kind == GENERAL else table * (kind != PLAIN)
        has_breaks = kind != PLAIN and own[FIRST_BREAK] != 0
        duration = job.least
        cost = zero
        if has_lists:
            listed = if_less(first_listed, zero, zero, first_listed + splat(machine - first))
            duration = if_less(first_listed, zero, duration, gather(state.tables.listed, listed))
            cost = duration * splat(own[PRICE])
        free = load(cells, MACHINE_CELLS * machine + FREE)
        if table:
            before = load(cells, MACHINE_CELLS * machine + LAST_FAMILY)
            if kind == GENERAL:
                setup = _any_setups(state, table, before, family)
            else:
                setup = lookup(view.short_setups, first_setup, setups, into + before)
            free = free + setup
            cost = cost + setup * splat(view.per_setup)
        arrives = ready
        if has_breaks and kind == GENERAL:
            arrives = worked_lanes(state.tables.breaks, state.near_break[view.factory, machine], ready)
        elif has_breaks:
            arrives = max(ready - splat(own[BREAK_LENGTH]), min(ready, splat(own[BREAK_START])))
        start = max(free, arrives)
        cost = cost + ((start - free) >> splat(1))
        if view.least_gap < FAR:
            gap = view.first_gap + GAP_CELLS * machine
            opens = load(cells, gap + GAP_START)
            closes = load(cells, gap + GAP_END) - duration + splat(1)
            if table and any_less(max(opens, arrives), closes):
                opens = opens + _any_setups(state, table, load(cells, gap + BEFORE), family)
                closes = closes - _any_setups(state, table, family, load(cells, gap + AFTER))
            opens = max(opens, arrives)
            start = if_less(opens, closes, opens, start)
            cost = if_less(opens, closes, zero, cost)
            store(bids, BID_CELLS * machine + BID_START, start)
        end = work = min(start + duration, splat(FAR))
        if has_breaks and kind == GENERAL:
            end, row = end_lanes(state.tables.breaks, state.near_break[view.factory, machine], max(work, zero))
            state.near_break[view.factory, machine] = row
        elif has_breaks:
            end = if_less(splat(own[BREAK_START]), work, work + splat(own[BREAK_LENGTH]), work)
        cost = cost + end * splat(PER_END)
        if has_lists:
            cost = if_less(duration, zero, splat(_DEAREST), cost)
        store(bids, BID_CELLS * machine + BID_COST, cost)
        store(bids, BID_CELLS * machine + BID_WORK, work)
        if kind != PLAIN:
            store(bids, BID_CELLS * machine + BID_END, end)
        best = min(cost, best)
        machine = next_index(machine)
    return best


@inlined
def book(state: SearchState, view: FactoryView, step: Ints, job: Job, first_listed: Lanes, kind: int) -> Lanes:
    """The ends. `kind` is the step's, as a constant, so that the rare cases vanish from the common ones.

    The bids wait in memory, because a processor without AVX-512 has registers for only eight vectors.
    """
    cells, bids = view.cells, view.bids
    best = _bid(state, view, step, job, first_listed, kind)
    best = if_equal(job.least, splat(0), splat(_TAKEN), best)
    end = job.ready
    machine = step[FIRST_MACHINE]
    beyond = machine + step[MACHINES]
    while machine < beyond:
        bid = BID_CELLS * machine
        cell = MACHINE_CELLS * machine
        cost = load(bids, bid + BID_COST)
        work = if_equal(cost, best, load(bids, bid + BID_WORK), splat(0))
        end = max(end, work) if kind == PLAIN else if_equal(cost, best, load(bids, bid + BID_END), end)
        best = if_equal(cost, best, splat(_TAKEN), best)
        free = load(cells, cell + FREE)
        if view.least_gap < FAR:
            _note_gap(view, machine, work, job.family, kind)
        store(cells, cell + FREE, max(free, work))
        if kind != PLAIN:
            store(cells, cell + LAST_FAMILY, if_less(free, work, job.family, load(cells, cell + LAST_FAMILY)))
        machine = next_index(machine)
    return end


@inlined
def _note_gap(view: FactoryView, machine: int, work: Lanes, family: Lanes, kind: int) -> None:
    """A machine keeps one gap. A job that fills it leaves the part after it, unless the part before is clearly longer.

    `work` is the job's end in the machine's working time, and 0 in the lanes that chose another machine.
    """
    cells, least, zero = view.cells, splat(view.least_gap), splat(0)
    cell = MACHINE_CELLS * machine
    gap = view.first_gap + GAP_CELLS * machine
    free = load(cells, cell + FREE)
    opens, closes = load(cells, gap + GAP_START), load(cells, gap + GAP_END)
    start = load(view.bids, BID_CELLS * machine + BID_START)
    idle = min(start, work) - free
    # New idle time must beat the old gap, less half its age, since later components seldom reach far back.
    to_beat = max(least, closes - opens - ((free - closes) >> splat(1)))
    # Each of these three is `work` where it applies, and otherwise 0.
    filled = if_less(free, work, zero, work)
    keeps_front = if_less(closes - work + least, start - opens, filled, zero)
    keeps_back = filled - keeps_front
    store(cells, gap + GAP_START, if_less(to_beat, idle, free, max(keeps_back, opens)))
    store(cells, gap + GAP_END, if_less(to_beat, idle, start, if_less(zero, keeps_front, start, closes)))
    if kind != PLAIN:
        before = if_less(zero, keeps_back, family, load(cells, gap + BEFORE))
        after = if_less(zero, keeps_front, family, load(cells, gap + AFTER))
        store(cells, gap + BEFORE, if_less(to_beat, idle, load(cells, cell + LAST_FAMILY), before))
        store(cells, gap + AFTER, if_less(to_beat, idle, family, after))


@inner
def book_any(state: SearchState, factory: int, number: int, job: Job, first_listed: Lanes) -> Lanes:
    step = state.tables.steps[np.uint64(factory), np.uint64(number)]
    return book(state, view_of(state, factory), step, job, first_listed, GENERAL)


@inner
def booked_machine(state: SearchState, step: Ints) -> int:
    """The one that the first lane has just chosen, numbered within the step."""
    costs = state.bids[BID_CELLS * step[FIRST_MACHINE] + BID_COST :: BID_CELLS, 0]
    chosen = 0
    for machine in range(1, step[MACHINES]):
        chosen = machine if costs[machine] < costs[chosen] else chosen
    return chosen
