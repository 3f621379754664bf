"""Annealing one factory over all its schedules: each stage has an order of its own, and so has transport.

It sweeps through the stages, backwards and then forwards in time. A window of stages is searched between the ready
times that this sweep has produced and the tails that the last one left, so a move costs only the window's stages.
"""

import math
from typing import NamedTuple

import numpy as np

from ...compiled._arrays import copy_into, move_item, sort_by
from ...compiled._branchless import larger
from ...compiled._kernel import constants, inlined, inner, kernel
from ...compiled._random import Rng, below, coin, uniform
from ...compiled._reference import by_reference
from ...problem._shop import Ints, Shop
from ...problem._timetable import Timetable, earliest_timetable
from .._machines import NEVER, book_single, machine_row, serve

_FORWARDS, _BACKWARDS = constants(0, 1)
_EVALUATIONS, _BUDGET, _BEST = range(3)
_WIDE_WINDOWS, _MOVES_PER_COMPONENT, _MOST_MOVES, _REACH_PER_MACHINE = 0.55, 0.3, 100, 3


class _Floor(NamedTuple):
    machines: Ints  # [stage]
    times: Ints  # [stage, component]
    product_of: Ints  # [component]
    transport: Ints  # [product]
    assembly: Ints  # [product]
    # [direction, 1 + stage, component]. Backwards, an end is the time from the operation's start to the makespan.
    # Row 0 is all 0, and the last row of the backward direction is for transport.
    ends: Ints
    order: Ints  # [stage, position]
    product_order: Ints
    best_ends: Ints  # [stage, component]
    best_product_order: Ints
    tally: Ints
    rng: Rng
    # Working space.
    moved: Ints  # [stage, 2]
    by_component: Ints
    by_product: Ints
    free: Ints


@inlined
def _may_evaluate(floor: _Floor) -> bool:
    allowed: bool = floor.tally[_EVALUATIONS] < floor.tally[_BUDGET]
    floor.tally[_EVALUATIONS] += allowed
    return allowed


@inner
def _accepts(floor: _Floor, makespan: int, new_makespan: int, temperature: float) -> bool:
    """A record is written down only between sweeps, so until then nothing may undo it."""
    if new_makespan <= makespan:
        return True
    return makespan >= floor.tally[_BEST] and new_makespan <= makespan - temperature * math.log(uniform(floor.rng))


@inner
def _assembly_end(floor: _Floor, finished: Ints) -> int:
    transport_free = assembly_free = end = 0
    for product in floor.product_order:
        transport_free, arrived = book_single(transport_free, finished[product], floor.transport[product])
        assembly_free, assembled = book_single(assembly_free, arrived, floor.assembly[product])
        end = larger(end, assembled)
    return end


@inner
def _search_products(floor: _Floor, temperature: float) -> None:
    """After a forward sweep: reorder transport and assembly, keep a record, and set out the backward sweep's start."""
    finished, order = floor.by_product, floor.product_order
    for product in order:
        finished[product] = 0
    for component, product in enumerate(floor.product_of):
        finished[product] = larger(finished[product], floor.ends[_FORWARDS, -2, component])
    makespan = _assembly_end(floor, finished)
    for _ in range(min(len(order), _MOST_MOVES)):
        source = below(floor.rng, len(order))
        target = min(max(source + below(floor.rng, 5) - 2, 0), len(order) - 1)
        if _may_evaluate(floor):
            move_item(order, source, target)
            new_makespan = _assembly_end(floor, finished)
            if _accepts(floor, makespan, new_makespan, temperature):
                makespan = new_makespan
            else:
                move_item(order, target, source)
    if makespan < floor.tally[_BEST]:
        floor.tally[_BEST] = makespan
        copy_into(floor.best_product_order, order)
        for stage in range(len(floor.machines)):
            copy_into(floor.best_ends[stage], floor.ends[_FORWARDS, 1 + stage])
    transport_free = assembly_free = 0
    for product in order[::-1]:
        assembly_free, assembled = book_single(assembly_free, 0, floor.assembly[product])
        transport_free, finished[product] = book_single(transport_free, assembled, floor.transport[product])
    for component, product in enumerate(floor.product_of):
        floor.ends[_BACKWARDS, -1, component] = finished[product]


@inner
def _decode_window(floor: _Floor, direction: int, first: int, beyond: int) -> int:
    """Write the ends of the stages from `first` up to `beyond`, and return the makespan that they lead to."""
    step, ends = 1 - 2 * direction, floor.ends[direction]
    for stage in range(first, beyond, step):
        serve(
            floor.order[stage],
            floor.times[stage],
            ends[1 + stage - step],
            ends[1 + stage],
            floor.machines[stage],
            floor.free,
        )
    reached, tails = ends[1 + beyond - step], floor.ends[1 - direction, 1 + beyond]
    makespan = 0
    for component in range(len(tails)):
        makespan = max(makespan, reached[component] + tails[component])
    return makespan


@inner
def _turn_around(floor: _Floor, direction: int, stage: int) -> None:
    """Order the stage by latest start, which loses nothing of the schedule that the opposite sweep left."""
    order, latest_start = floor.order[stage], floor.by_component
    for position in range(len(order) // 2):
        order[position], order[-1 - position] = order[-1 - position], order[position]
    for component in range(len(order)):
        latest_start[component] = -floor.ends[1 - direction, 1 + stage, component]
    sort_by(order, latest_start)


@inlined
def _position(order: Ints, component: int) -> int:
    position = 0
    while order[position] != component:
        position += 1
    return position


@inner
def _shift(order: Ints, source: int, target: int, swapping: bool) -> None:
    if swapping:
        order[source], order[target] = order[target], order[source]
    else:
        move_item(order, source, target)


@inner
def _search_window(floor: _Floor, direction: int, first: int, beyond: int, temperature: float) -> None:
    """A move lets one component overtake another, at every stage of the window where it has not yet."""
    rng, size, moved, step = floor.rng, len(floor.product_of), floor.moved, 1 - 2 * direction
    for stage in range(first, beyond, step):
        _turn_around(floor, direction, stage)
    makespan = _decode_window(floor, direction, first, beyond)
    for _ in range(min(1 + int(_MOVES_PER_COMPONENT * size), _MOST_MOVES)):
        stage, source = first + step * below(rng, abs(beyond - first)), below(rng, size)
        distance = 1 + below(rng, 1 + below(rng, _REACH_PER_MACHINE * floor.machines[stage]))
        target = source + distance if coin(rng) else source - distance
        if not (0 <= target < size and _may_evaluate(floor)):
            continue
        one, other, swapping = floor.order[stage, source], floor.order[stage, target], coin(rng)
        for stage in range(first, beyond, step):
            here, there = _position(floor.order[stage], one), _position(floor.order[stage], other)
            moved[stage, 0], moved[stage, 1] = here, there if (here < there) == (source < target) else here
            _shift(floor.order[stage], moved[stage, 0], moved[stage, 1], swapping)
        new_makespan = _decode_window(floor, direction, first, beyond)
        if _accepts(floor, makespan, new_makespan, temperature):
            makespan = new_makespan
        else:
            for stage in range(first, beyond, step):
                _shift(floor.order[stage], moved[stage, 1], moved[stage, 0], swapping)
    _decode_window(floor, direction, first, beyond)


@kernel
def _sweep(arrays: _Floor, sweeps: int, temperature: float) -> None:
    floor = by_reference(arrays)
    stages = len(floor.machines)
    if floor.tally[_BEST] == NEVER:
        _search_products(floor, temperature)
    for _ in range(sweeps):
        for direction in (_BACKWARDS, _FORWARDS):
            done = 0
            while done < stages:
                width = 1 + below(floor.rng, stages - done) if uniform(floor.rng) < _WIDE_WINDOWS else 1
                first = stages - 1 - done if direction == _BACKWARDS else done
                _search_window(floor, direction, first, first + width * (1 - 2 * direction), temperature)
                done += width
        _search_products(floor, temperature)


class Polisher:
    """Improves the timetable of a shop with one factory."""

    def __init__(self, shop: Shop, start: Timetable, rng: Rng, budget: int = NEVER) -> None:
        times = np.ascontiguousarray(shop.processing[0].T)
        ends = np.zeros((2, shop.stage_count + 2, shop.component_count), dtype=np.int64)
        ends[_FORWARDS, 1:-1] = start.start.T + times
        self._shop, self._factory = shop, start.factory
        self._floor = _Floor(
            machines=shop.machines[0],
            times=times,
            product_of=shop.product_of,
            transport=shop.transport[0],
            assembly=shop.assembly[0],
            ends=ends,
            order=np.argsort(ends[_FORWARDS, 1:-1], axis=1, kind="stable"),
            product_order=np.argsort(start.transport_start + shop.transport[0], kind="stable"),
            best_ends=np.zeros_like(times),
            best_product_order=np.zeros_like(start.factory),
            tally=np.array([0, budget, NEVER], dtype=np.int64),
            rng=rng,
            moved=np.zeros((shop.stage_count, 2), dtype=np.int64),
            by_component=np.zeros_like(shop.product_of),
            by_product=np.zeros_like(start.factory),
            free=machine_row(shop.machines),
        )

    @property
    def evaluations(self) -> int:
        return int(self._floor.tally[_EVALUATIONS])

    @property
    def makespan(self) -> int:
        return int(self._floor.tally[_BEST])

    def advance(self, sweeps: int, temperature: float) -> None:
        _sweep(self._floor, sweeps, temperature)

    def timetable(self) -> Timetable:
        floor = self._floor
        rank = np.argsort(floor.best_product_order)
        return earliest_timetable(self._shop, self._factory, (floor.best_ends - floor.times).T, rank, rank)
