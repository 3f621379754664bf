"""The Lagrangian bound: a relaxation of machine capacity over time (docs/bounds.md).

Each moment of each step has a multiplier, which is the cost of using a machine then. In a schedule that meets a
deadline, the products together cost no more than the value of all the capacity until then. So if even the optima of
their subproblems cost more, no schedule meets it. The updates raise the multipliers where demand exceeds the machines.
They need not converge, since any multipliers give a valid test.
"""

import math
from typing import NamedTuple

import numpy as np

from ...compiled._kernel import inner, kernel
from ...compiled._lanes import LANES, aligned_zeros
from ...compiled._reference import by_reference
from ...problem._shop import Floats, Ints, Shop
from ._subproblem import INFINITE_COST, Subproblems, solve_subproblems

# Longer horizons are coarsened, by rounding all times down, which keeps the bound valid.
_LONGEST_HORIZON = 4000
_MOST_CURVE_CELLS = 20_000_000
_PERIODS_AN_OPERATION = 50
_FIRST_STEP_SIZE, _LAST_STEP_SIZE = 0.3, 0.0015
# The weight of the newest demand, and the lowest multiplier against the mean.
_SMOOTHING, _LOWEST_MULTIPLIER = 0.08, 1e-7
# From this share of the search on, a deadline that cannot be refuted is lowered.
_LOWERING_FROM, _DEADLINE_GAIN = 0.7, 0.6


class _Multipliers(NamedTuple):
    machines: Ints  # [factory, step]
    values: Floats  # [factory, step, period]
    usage: Floats  # [factory, step, period]: the smoothed demand, as a share of the machines
    period: int  # ticks with one multiplier
    largest_sum: float  # of one factory's whole-number multipliers, so that no product's cost can overflow


@inner
def _accumulate_multipliers(multipliers: _Multipliers, subproblems: Subproblems, deadline: int) -> int:
    """Scale the multipliers, write their running sums as whole numbers, and return the value of all the capacity."""
    periods, largest = (deadline + multipliers.period - 1) // multipliers.period, 0.0
    for factory in range(len(multipliers.values)):
        own = 0.0
        for step in range(multipliers.values.shape[1]):
            for value in multipliers.values[factory, step, :periods]:
                own += value
        largest = max(largest, own)
    scale, capacity_value = multipliers.largest_sum / (largest * multipliers.period), 0
    for factory in range(len(multipliers.values)):
        for step in range(multipliers.values.shape[1]):
            values, cumulative, total = multipliers.values[factory, step], subproblems.cumulative[factory, step], 0
            for period in range(periods):
                values[period] *= scale
                for tick in range(period * multipliers.period, (period + 1) * multipliers.period):
                    total += int(values[period])
                    cumulative[np.uint64(tick + 1)] = total
            capacity_value += multipliers.machines[factory, step] * cumulative[deadline]
    return capacity_value


@inner
def _update_multipliers(multipliers: _Multipliers, subproblems: Subproblems, deadline: int, step_size: float) -> None:
    periods = (deadline + multipliers.period - 1) // multipliers.period
    least = _LOWEST_MULTIPLIER * multipliers.largest_sum / deadline
    for factory in range(len(multipliers.values)):
        for step in range(multipliers.values.shape[1]):
            values, usage, demand = (
                multipliers.values[factory, step],
                multipliers.usage[factory, step],
                subproblems.demand[factory, step],
            )
            share, busy = 1 / (multipliers.machines[factory, step] * multipliers.period), 0
            for period in range(periods):
                taken = 0
                for tick in range(period * multipliers.period, (period + 1) * multipliers.period):
                    busy += demand[np.uint64(tick)]
                    taken, demand[np.uint64(tick)] = taken + busy, 0
                usage[period] += _SMOOTHING * (taken * share - usage[period])
                change = step_size * (usage[period] - 1)
                values[period] = max(least, values[period] * (1 + change + 0.5 * change * change))
            demand[deadline] = 0


@kernel
def _iterate(
    multiplier_arrays: _Multipliers, subproblem_arrays: Subproblems, deadline: int, iterations: int, step_size: float
) -> tuple[bool, float]:
    """Whether some iteration proved the deadline impossible, and the best ratio of cost to the capacity's value."""
    multipliers, subproblems = by_reference(multiplier_arrays), by_reference(subproblem_arrays)
    proved, ratio = False, 0.0
    for _ in range(iterations):
        capacity_value = _accumulate_multipliers(multipliers, subproblems, deadline)
        cost = solve_subproblems(subproblems, deadline)
        proved, ratio = proved or cost > capacity_value, max(ratio, cost / max(capacity_value, 1))
        _update_multipliers(multipliers, subproblems, deadline, step_size)
    return proved, ratio


def cells_per_iteration(shop: Shop, lower_bound: int) -> float:
    """The work of one iteration. Infinite if the curves of one product would not fit in memory."""
    operations = np.diff(shop.first_component) * shop.stage_count + 2
    horizon = min(lower_bound, _LONGEST_HORIZON)
    if max(operations.max(), shop.factory_count * (shop.stage_count + 2)) * 2 * horizon > _MOST_CURVE_CELLS:
        return math.inf
    return float((shop.eligible * operations).sum()) * horizon


class LagrangianBound:
    """`lower_bound` must be at least the product chain bound, and `upper_bound` is a makespan above it."""

    def __init__(self, shop: Shop, lower_bound: int, upper_bound: int) -> None:
        self.bound = lower_bound
        self._unit = unit = -(-lower_bound // _LONGEST_HORIZON)
        self._last_deadline = min(upper_bound - 1, 2 * lower_bound) // unit
        processing = shop.processing // unit
        total, most_components = processing.sum(axis=2), int(np.diff(shop.first_component).max())
        period = (
            max(1, round(float(processing[processing > 0].mean()) / _PERIODS_AN_OPERATION)) if processing.any() else 1
        )
        period = min(period, max(1, lower_bound // unit // 50))
        steps, width = shop.stage_count + 2, ((self._last_deadline + period) // LANES + 3) * LANES
        self._subproblems = Subproblems(
            eligible=shop.eligible,
            first_component=shop.first_component,
            processing=processing,
            final=np.dstack([shop.transport, shop.assembly]) // unit,
            total=total,
            longest=np.maximum.reduceat(total, shop.first_component[:-1], axis=1),
            cumulative=aligned_zeros((shop.factory_count, steps, width), np.int32),
            demand=aligned_zeros((shop.factory_count, steps, width), np.int32),
            curves=aligned_zeros((2, most_components * shop.stage_count + 4, width), np.int32),
        )
        values, usage = np.ones((2, shop.factory_count, steps, width // period + 1))
        self._multipliers = _Multipliers(
            shop.step_machines(), values, usage, period, 0.99 * INFINITE_COST / most_components
        )
        self._deadline = min(lower_bound // unit, self._last_deadline)

    @property
    def exhausted(self) -> bool:
        return self.bound // self._unit > self._last_deadline

    def advance(self, iterations: int, done: float, known_bound: int = 0) -> None:
        """`done` runs from 0 to 1. The steps get smaller, and the deadline follows what they can prove."""
        if known_bound // self._unit > self._deadline:
            self._move_deadline(known_bound // self._unit)
        step_size = _FIRST_STEP_SIZE * (_LAST_STEP_SIZE / _FIRST_STEP_SIZE) ** done
        proved, ratio = _iterate(self._multipliers, self._subproblems, self._deadline, iterations, step_size)
        shift = _DEADLINE_GAIN * (ratio - 1) * self._deadline
        if proved:
            self.bound = max(self.bound, (self._deadline + 1) * self._unit)
            self._move_deadline(self._deadline + math.ceil(shift))
        elif done > _LOWERING_FROM:
            self._move_deadline(max(self._deadline + int(shift / 2), known_bound // self._unit))

    def _move_deadline(self, wanted: int) -> None:
        """Time is added or removed in the middle, because multipliers follow the start and the end."""
        wanted, period = min(max(wanted, self.bound // self._unit), self._last_deadline), self._multipliers.period
        old, new = -(-self._deadline // period), -(-wanted // period)
        periods = np.arange(new)
        source = np.where(periods < new // 2, periods, periods + old - new).clip(0, old - 1)
        for table in (self._multipliers.values, self._multipliers.usage):
            table[..., :new] = table[..., source]
        self._deadline = wanted
