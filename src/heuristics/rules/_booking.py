"""Booking one operation in each of 16 variants, each on the machine that suits it best.

That is the one of least cost, which counts the end, the set-up, the price of its time, and a little the idle time.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...compiled._branchless import next_index, widened
from ...compiled._kernel import constants, inlined, inner
from ...compiled._lanes import LANES, Lanes, any_less, if_equal, if_less, load, splat, store
from ...compiled._lookups import gather, lookup
from ...problem.shop._shop import Ints
from ._calendar_lanes import Cells, end_lanes, worked_lanes
from ._setup_tables import search_setup
from ._state import (
    AFTER,
    BEFORE,
    FREE,
    GAP_CELLS,
    GAP_END,
    GAP_START,
    LAST_FAMILY,
    LEAST_GAP,
    MACHINE_CELLS,
    PER_SETUP,
    SearchState,
)
from ._tables import (
    BREAK_LENGTH,
    BREAK_START,
    FAR,
    FIRST_BREAK,
    FIRST_MACHINE,
    HAS_LISTS,
    MACHINES,
    PER_END,
    PRICE,
    SETUP_TABLE,
)

_DEAREST = 2**31 - 1
# The rows of `lanes` that a search for set-ups uses.
_FROM, _TO = 10, 11
SIMPLE, _GENERAL = constants(1, 0)


class FactoryView(NamedTuple):
    """What each booking in one factory reads. Read through the state, it would take a third of the time."""

    factory: int
    cells: Cells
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
def book(
    state: SearchState, view: FactoryView, step: Ints, job: Job, first_listed: Lanes, is_simple: int
) -> tuple[Lanes, Lanes]:
    """The ends and the machines. `is_simple` is a constant, so that the rare cases vanish from the common one."""
    cells, families = view.cells, view.families
    ready, least, family = job.ready, job.least, job.family
    fills_gaps = view.least_gap < FAR
    has_lists = (not is_simple) & (step[HAS_LISTS] != 0)
    first, beyond = step[FIRST_MACHINE], step[FIRST_MACHINE] + step[MACHINES]
    table = view.machines[np.uint64(first), SETUP_TABLE]
    zero = splat(0)
    # With a common family, only the set-ups into it are read.
    is_common = job.common_family >= 0
    first_setup = (table * families + is_common * job.common_family) * families
    setups = families if is_common else families * families
    into = zero if is_common else family * splat(families)
    best = splat(_DEAREST)
    chosen = best_work = best_end = best_start = zero  # `chosen` is twice the machine, plus 1 for its gap.
    machine = first
    while machine < beyond:
        own = view.machines[np.uint64(machine)]
        table = table if is_simple else own[SETUP_TABLE]
        duration = least
        cost = zero
        if has_lists:
            listed = if_less(first_listed, zero, zero, first_listed + splat(machine - first))
            duration = if_less(first_listed, zero, least, gather(state.tables.listed, listed))
            cost = duration * splat(own[PRICE])
        free = load(cells, MACHINE_CELLS * machine + FREE)
        if table:
            before = load(cells, MACHINE_CELLS * machine + LAST_FAMILY)
            if is_simple:
                setup = lookup(view.short_setups, first_setup, setups, into + before)
            else:
                setup = _any_setups(state, table, before, family)
            free = free + setup
            cost = cost + setup * splat(view.per_setup)
        arrives = ready
        if own[FIRST_BREAK] and is_simple:
            arrives = max(ready - splat(own[BREAK_LENGTH]), min(ready, splat(own[BREAK_START])))
        elif own[FIRST_BREAK]:
            arrives = worked_lanes(state.tables.breaks, state.near_break[view.factory, machine], ready)
        start = max(free, arrives)
        cost = cost + ((start - free) >> splat(1))
        choice = splat(2 * machine)
        if fills_gaps:
            gap = view.first_gap + GAP_CELLS * machine
            opens, closes = load(cells, gap + GAP_START), load(cells, gap + GAP_END) - duration + splat(1)
            if table and any_less(max(opens, arrives), closes):
                opens = opens + _any_setups(state, table, load(cells, gap + BEFORE), family)
                closes = closes - _any_setups(state, table, family, load(cells, gap + AFTER))
            opens = max(opens, arrives)
            start = if_less(opens, closes, opens, start)
            cost = if_less(opens, closes, zero, cost)
            choice = if_less(opens, closes, choice + splat(1), choice)
        end = work = min(start + duration, splat(FAR))
        if own[FIRST_BREAK] and is_simple:
            end = if_less(splat(own[BREAK_START]), work, work + splat(own[BREAK_LENGTH]), work)
        elif own[FIRST_BREAK]:
            end, row = end_lanes(state.tables.breaks, state.near_break[view.factory, machine], max(work, zero))
            state.near_break[view.factory, machine] = row
        cost = cost + end * splat(PER_END)
        if has_lists:
            cost = if_less(duration, zero, splat(_DEAREST), cost)
        chosen = if_less(cost, best, choice, chosen)
        best_start = if_less(cost, best, start, best_start)
        best_work = if_less(cost, best, work, best_work)
        best_end = if_less(cost, best, end, best_end)
        best = min(cost, best)
        machine = next_index(machine)

    taken = if_equal(least, zero, splat(-1), chosen)
    if fills_gaps:
        _note_gaps(view, step, taken, best_start, best_work, family)
    machine = first
    while machine < beyond:
        choice = splat(2 * machine)
        cell = MACHINE_CELLS * machine
        store(cells, cell + FREE, if_equal(taken, choice, best_work, load(cells, cell + FREE)))
        store(cells, cell + LAST_FAMILY, if_equal(taken, choice, family, load(cells, cell + LAST_FAMILY)))
        machine = next_index(machine)
    return if_equal(least, zero, ready, best_end), chosen >> splat(1)


@inlined
def _note_gaps(view: FactoryView, step: Ints, taken: Lanes, start: Lanes, work: Lanes, family: Lanes) -> None:
    """A job that fills a gap leaves the part after it. One that follows enough idle time opens a new gap."""
    cells, short = view.cells, splat(view.least_gap)
    machine = step[FIRST_MACHINE]
    while machine < step[FIRST_MACHINE] + step[MACHINES]:
        cell, gap = MACHINE_CELLS * machine, view.first_gap + GAP_CELLS * machine
        free, before = load(cells, cell + FREE), load(cells, cell + LAST_FAMILY)
        idle = if_equal(taken, splat(2 * machine), start - free, splat(0))
        filled = splat(2 * machine + 1)
        store(
            cells,
            gap + GAP_START,
            if_less(short, idle, free, if_equal(taken, filled, work, load(cells, gap + GAP_START))),
        )
        store(
            cells,
            gap + BEFORE,
            if_less(short, idle, before, if_equal(taken, filled, family, load(cells, gap + BEFORE))),
        )
        store(cells, gap + GAP_END, if_less(short, idle, start, load(cells, gap + GAP_END)))
        store(cells, gap + AFTER, if_less(short, idle, family, load(cells, gap + AFTER)))
        machine = next_index(machine)


@inner
def book_any(state: SearchState, factory: int, number: int, job: Job, first_listed: Lanes) -> tuple[Lanes, Lanes]:
    step = state.tables.steps[np.uint64(factory), np.uint64(number)]
    return book(state, view_of(state, factory), step, job, first_listed, _GENERAL)
