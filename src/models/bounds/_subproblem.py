"""The Lagrangian subproblems: the cheapest way for each product to meet a deadline alone, under the multipliers.

A curve gives, for each delay w, the least cost of a chain of operations whose last one starts at most w after its
earliest start. Costs are whole numbers, so their sum is exact.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...compiled._kernel import inlined, inner
from ...compiled._lanes import LANES, load_at, running_min, splat, splat_last, store
from ...problem._shop import Flags, Ints

INFINITE_COST = 2**31 - 1
Costs = NDArray[np.int32]


class Subproblems(NamedTuple):
    """Steps are the stages, then transport, then assembly."""

    eligible: Flags  # [factory, product]
    first_component: Ints  # [product]
    processing: Ints  # [factory, component, stage]
    final: Ints  # [factory, product, 2]: transport and assembly
    total: Ints  # [factory, component]: its time through all stages
    longest: Ints  # [factory, product]: the largest total among its components
    cumulative: Costs  # [factory, step, time]: the sum of the multipliers from 0 to this time
    demand: Costs  # [factory, step, time]: machines taken at this time, less those given back
    curves: Costs  # [trial or best, curve, delay]: a product's stages component by component, then transport, assembly


@inlined
def _extend(curve: Costs, previous: Costs, cumulative: Costs, head: int, duration: int, delays: int) -> None:
    least = splat(INFINITE_COST)
    for block in range((delays + LANES - 1) // LANES):
        delay = block * LANES
        cost = (
            load_at(previous, delay) + load_at(cumulative, head + delay + duration) - load_at(cumulative, head + delay)
        )
        least = min(running_min(cost), least)
        store(curve, block, least)
        least = splat_last(least)


@inner
def _cheapest_cost(subproblems: Subproblems, curves: Costs, factory: int, product: int, deadline: int) -> int:
    """The last two curves are working space: the sum over the components, and all zeros."""
    transport, assembly = subproblems.final[factory, product, 0], subproblems.final[factory, product, 1]
    longest, cumulative, stages = (
        subproblems.longest[factory, product],
        subproblems.cumulative[factory],
        subproblems.processing.shape[2],
    )
    delays = deadline - longest - transport - assembly + 1
    if delays <= 0:
        return INFINITE_COST
    joined, row = curves[-2], 0
    for component in range(subproblems.first_component[product], subproblems.first_component[product + 1]):
        spare, head = longest - subproblems.total[factory, component], 0
        for stage in range(stages):
            duration = subproblems.processing[factory, component, stage]
            _extend(curves[row], curves[row - 1 if stage else -1], cumulative[stage], head, duration, delays + spare)
            row, head = row + 1, head + duration
        so_far, own = curves[-2 if row > stages else -1], curves[row - 1]
        for block in range((delays + LANES - 1) // LANES):
            store(joined, block, load_at(so_far, block * LANES) + load_at(own, block * LANES + spare))
    _extend(curves[row], joined, cumulative[stages], longest, transport, delays)
    _extend(curves[row + 1], curves[row], cumulative[stages + 1], longest + transport, assembly, delays)
    return int(curves[row + 1, delays - 1])


@inner
def _take(demand: Costs, curve: Costs, latest: int, head: int, duration: int) -> int:
    """Book the least delay that is as cheap as `latest`, and return it. A curve never rises, so it is bisected."""
    delay, span, cost = 0, latest + 1, curve[latest]
    while span > 1:
        half = span >> 1
        delay, span = delay + half * (curve[np.uint64(delay + half - 1)] > cost), span - half
    demand[head + delay] += 1
    demand[head + delay + duration] -= 1
    return delay


@inner
def _add_demand(subproblems: Subproblems, curves: Costs, factory: int, product: int, deadline: int) -> None:
    transport, assembly = subproblems.final[factory, product, 0], subproblems.final[factory, product, 1]
    longest, demand, stages = (
        subproblems.longest[factory, product],
        subproblems.demand[factory],
        subproblems.processing.shape[2],
    )
    first, beyond = subproblems.first_component[product], subproblems.first_component[product + 1]
    row = (beyond - first) * stages
    delay = _take(
        demand[stages + 1], curves[row + 1], deadline - longest - transport - assembly, longest + transport, assembly
    )
    leaving_delay = _take(demand[stages], curves[row], delay, longest, transport)
    for component in range(beyond - 1, first - 1, -1):
        head = subproblems.total[factory, component]
        delay = leaving_delay + longest - head
        for stage in range(stages - 1, -1, -1):
            duration = subproblems.processing[factory, component, stage]
            row, head = row - 1, head - duration
            delay = _take(demand[stage], curves[row], delay, head, duration)


@inner
def solve_subproblems(subproblems: Subproblems, deadline: int) -> int:
    """Add each product's cheapest timing to `demand`, and return their total cost. Each must fit in some factory."""
    total = 0
    for product in range(subproblems.eligible.shape[1]):
        least, chosen, trial = INFINITE_COST + 0, 0, 0
        for factory in range(len(subproblems.eligible)):
            if subproblems.eligible[factory, product]:
                cost = _cheapest_cost(subproblems, subproblems.curves[trial], factory, product, deadline)
                if cost < least:
                    least, chosen, trial = cost, factory, 1 - trial
        _add_demand(subproblems, subproblems.curves[1 - trial], chosen, product, deadline)
        total += least
    return total
