"""The Lagrangian bound under rules, on the makespan or on a weighted sum (docs/bounds.md).

It starts on a coarse grid, where an iteration is cheap, and each finer grid inherits the multipliers. Every test is in
whole numbers and valid on any grid.
"""

import math
from abc import ABC, abstractmethod
from fractions import Fraction

import numpy as np

from ...compiled._lanes import aligned_zeros
from ...compiled._never import NEVER
from ...problem._shop import Flags, Ints, Shop
from ._blocks import Blocks
from ._earliest import Earliest, earliest_times
from ._fabrication import least_fabrication_times
from ._grid_iteration import Relaxation, iterate
from ._grid_multipliers import GridMultipliers, Tuning
from ._grid_subproblem import Grid
from ._multipliers import Values, stretched, table_width
from ._subproblem import INFINITE_COST, Costs
from ._working_time import end_of

# A product's machine time and its completion may each cost this much, so that their sum fits in 32 bits.
_LARGEST_COST = 2**30 - 1
_LARGEST_EXACT_FLOAT = 2**24
_FEWEST_CELLS, _MOST_TABLE_CELLS = 48, 12_000_000
# What an operation costs besides its window, as a number of cells.
_OVERHEAD_CELLS = 64
_LOWEST_SHARE = 1e-4
# As a share of a mean weight, the least that a typical multiplier is kept at.
_LEAST_LEVEL = 1.0
_TRIAL_FACTOR, _TESTS_BETWEEN_TRIALS = 1.25, 5
# The weight that earlier subproblem solutions keep in the relaxed solution, after each test.
_SOLUTION_MEMORY = 0.8
_LOWERING_FROM, _DEADLINE_GAIN = 0.7, 0.6
_HORIZON_MARGIN, _MULTIPLIER_HEADROOM = 1.05, 32


class RuleLagrangian(ABC):
    """`bound` is in ticks, and holds if the upper bound that was given is the value of some schedule."""

    def __init__(self, shop: Shop, earliest: Earliest, kept: Flags, horizon: int, bound: int) -> None:
        self.shop, self.bound, self._earliest = shop, bound, earliest
        self._blocks = blocks = Blocks(shop, earliest, kept, horizon)
        self._chains = earliest.completion[blocks.placements.factory, blocks.placements.product]
        self._largest_multiplier = min(_LARGEST_COST // blocks.most_work, _LARGEST_EXACT_FLOAT)
        following = np.minimum(np.arange(len(blocks.step)) + 1, blocks.assembly[blocks.owner])
        following = np.where(blocks.step == shop.stage_count - 1, blocks.assembly[blocks.owner] - 1, following)
        self._lag = blocks.rest - blocks.rest[following]
        self._last_end = int(self._ends(horizon).max())
        self._chosen, self._start_sums = np.zeros(len(self._chains)), np.zeros(len(blocks.step))
        self._relaxation: Relaxation
        self.shift = self.cells = self._batch = 0
        self._products = len(blocks.first_of_product) - 1
        self.batches = max(1, math.isqrt(self._products // 6))

    @property
    def exhausted(self) -> bool:
        """Whether the bound can rise no further."""
        return False

    @property
    def shifts(self) -> range:
        """The grids from coarse to fine, as far as their tables fit in memory. A cell has 2**shift units."""
        rows = max(len(self._chains), 8 * self.shop.step_machines().size, 2 * self._most_operations())
        finest = (self._span() // max(1, _MOST_TABLE_CELLS // rows)).bit_length()
        return range(max(finest, (self._span() // (2 * _FEWEST_CELLS)).bit_length()), finest - 1, -1)

    def work(self, shift: int) -> int:
        """The most cells that one iteration visits on that grid."""
        return len(self._blocks.step) * ((self._last_end >> shift) + _OVERHEAD_CELLS)

    def use_grid(self, shift: int) -> None:
        blocks, machines, is_first = self._blocks, self.shop.step_machines(), self.cells == 0
        shape = *machines.shape, table_width((self._span() >> shift) + 4)
        values, mean, excess = (aligned_zeros(shape, np.float32) for _ in range(3))
        multiplier, low_totals, demand = (aligned_zeros(shape, np.int32) for _ in range(3))
        values[:] = mean[:] = self._first_multiplier() if is_first else self._inherited(shift, shape[-1])
        self.shift, scratch = shift, np.zeros((3, shape[-1]), dtype=np.float32)
        grid = Grid(
            shift=shift,
            factory=blocks.placements.factory,
            first_operation=blocks.first_operation,
            step=blocks.step,
            length=blocks.length,
            lag=self._lag >> shift,
            earliest=blocks.earliest >> shift,
            latest=0 * blocks.earliest,
            completion_cost=self._completion_costs(shape[-1]),
            multiplier=multiplier,
            totals=np.zeros(shape, dtype=np.int64),
            low_totals=low_totals,
            demand=demand,
        )
        self._relaxation = Relaxation(
            grid=grid,
            breaks=blocks.breaks,
            multipliers=GridMultipliers(values, mean, excess, machines << shift, scratch, self._tuning()),
            largest_multiplier=self._largest_multiplier,
            machines=machines,
            end=np.zeros(len(machines), dtype=np.int64),
            first_placement=blocks.first_of_product,
            cost=np.zeros_like(self._chains) if is_first else self._relaxation.cost,
            break_cost=0 * blocks.breaks.length,
            curves=aligned_zeros((2, self._most_operations() + 2, shape[-1]), np.int32),
            chosen=0 * self._chains,
            start_sums=0 * blocks.step,
        )
        self._set_windows()

    def iterate(self, batches: int, step_size: float) -> None:
        """Solve this many batches of subproblems. An iteration over all products has `self.batches`."""
        iterate(self._relaxation, self.cells, self._batch, batches, step_size)
        self._batch += batches

    @abstractmethod
    def test(self, done: float, known_bound: int = 0) -> None:
        """Raise `bound` to what the mean multipliers prove. `done` runs from 0 to 1 on each grid."""

    def relaxed_solution(self) -> tuple[Ints, Ints]:
        """Each product's most frequent factory, and [component, stage] the mean starts there, in ticks."""
        shop, blocks, placements = self.shop, self._blocks, self._blocks.placements
        share = np.zeros(shop.eligible.shape)
        share[placements.factory, placements.product] = self._chosen
        factory = np.where(share.any(axis=0), share.argmax(axis=0), self._earliest.completion.argmin(axis=0))
        # A product that was left out has no weight, so it goes last.
        heads = np.stack([step.head for step in self._earliest.steps[: shop.stage_count]], axis=2)
        starts = heads[factory[shop.product_of], np.arange(shop.component_count)] + self._span() * blocks.unit
        chosen = self._chosen[blocks.owner]
        own = (blocks.factory == factory[placements.product[blocks.owner]]) & (blocks.step < shop.stage_count)
        own &= chosen > 0
        units = self._start_sums[own] / chosen[own] + blocks.setup[own] - blocks.origin
        starts[blocks.job[own], blocks.step[own]] = np.maximum(units, 0) * blocks.unit
        for number, calendar in enumerate(self._earliest.calendars):
            here = factory[shop.product_of] == number
            starts[here] = end_of(calendar, starts[here])
        return factory, starts

    def _surplus(self) -> tuple[int, int]:
        """By how much the cheapest blocks cost more than all the machines' time, and the cost of that time."""
        relaxation, grid = self._relaxation, self._relaxation.grid
        iterate(relaxation, self.cells, 0, 0, 0.0)
        factories, cell, within = np.arange(len(relaxation.end)), *np.divmod(relaxation.end, 1 << self.shift)
        worth: Ints = grid.totals[factories, :, cell] + within[:, None] * grid.multiplier[factories, :, cell]
        capacity = _dot(relaxation.machines, worth) - _dot(relaxation.breaks.machines, relaxation.break_cost)
        cheapest = np.minimum.reduceat(relaxation.cost, relaxation.first_placement[:-1])
        self._chosen = _SOLUTION_MEMORY * self._chosen + relaxation.chosen
        self._start_sums = _SOLUTION_MEMORY * self._start_sums + relaxation.start_sums
        relaxation.chosen[:] = relaxation.start_sums[:] = 0
        for table in (relaxation.multipliers.values, relaxation.multipliers.mean):
            np.minimum(table, 2 * self._largest_multiplier, out=table)
        assert cheapest.max() < INFINITE_COST
        return int(cheapest.sum()) - capacity, capacity

    def _multiply(self, factor: float) -> None:
        for table in (self._relaxation.multipliers.values, self._relaxation.multipliers.mean):
            table *= np.float32(factor)

    def _ends(self, ticks: int) -> Ints:
        """[factory]: a moment of real time, on the relaxation's own scale."""
        working = np.array([calendar.worked(ticks) for calendar in self._earliest.calendars], dtype=np.int64)
        return working // self._blocks.unit + self._blocks.origin

    def _most_operations(self) -> int:
        return int(np.diff(self._blocks.first_operation).max())

    def _inherited(self, shift: int, columns: int) -> Values:
        """The mean multipliers, interpolated between the middles of the old cells. Column c is about cell c − 1."""
        old = self._relaxation.multipliers.mean
        position = np.clip((np.arange(columns) - 0.5) * 2.0 ** (shift - self.shift) + 0.5, 1, self.cells)
        left = position.astype(np.int64)
        between: Values = old[..., left] + (position - left) * (old[..., left + 1] - old[..., left])
        return between

    @abstractmethod
    def _tuning(self) -> Tuning: ...

    @abstractmethod
    def _span(self) -> int:
        """No block ends later than this."""

    @abstractmethod
    def _first_multiplier(self) -> float: ...

    @abstractmethod
    def _completion_costs(self, columns: int) -> Costs: ...

    @abstractmethod
    def _set_windows(self) -> None:
        """Set `cells`, the latest starts, and each factory's end."""


class _MakespanLagrangian(RuleLagrangian):
    """It refutes one deadline after another."""

    def __init__(self, shop: Shop, earliest: Earliest, bound: int, upper_bound: int) -> None:
        self._deadline = bound = max(bound, int(earliest.completion.min(axis=0).max()))
        self._last_deadline = max(bound, min(upper_bound - 1, 2 * bound))
        self._upper_bound = upper_bound
        super().__init__(shop, earliest, earliest.completion <= self._last_deadline, self._last_deadline, bound)

    @property
    def exhausted(self) -> bool:
        return self.bound > min(self._last_deadline, self._upper_bound - 1)

    def test(self, done: float, known_bound: int = 0) -> None:
        surplus, capacity = self._surplus()
        if surplus > 0:
            self.bound = max(self.bound, self._next_deadline())
        self._rescale(capacity)
        least = max(self.bound, known_bound)
        shift = _DEADLINE_GAIN * max(-1.0, min(1.0, surplus / max(1, capacity))) * self._deadline
        wanted = self._deadline + (math.ceil(shift) if surplus > 0 else int(shift / 2) * (done > _LOWERING_FROM))
        if (deadline := min(max(wanted, least), self._last_deadline)) != self._deadline:
            self._deadline, old, multipliers = deadline, self.cells, self._relaxation.multipliers
            self._set_windows()
            for table in (multipliers.values, multipliers.mean, multipliers.excess) if self.cells != old else ():
                table[..., : self.cells + 1] = stretched(table, old, self.cells)

    def _next_deadline(self) -> int:
        """The first that the relaxation can tell from this one, which may lie beyond a break."""
        unit, deadline = self._blocks.unit, self._deadline
        ends = [own.end_of((own.worked(deadline) // unit + 1) * unit) for own in self._earliest.calendars]
        return min(*ends, int(self._chains[self._chains > deadline].min(initial=NEVER)), self._last_deadline + 1)

    def _rescale(self, capacity: int) -> None:
        """Only the multipliers' ratios matter, so they are kept where whole numbers give them precisely."""
        relaxation = self._relaxation
        wanted = self._first_multiplier() * float(relaxation.end @ relaxation.machines.sum(axis=1, dtype=float))
        if not wanted / 2 < capacity < 2 * wanted:
            self._multiply(min(wanted / max(1, capacity), _MULTIPLIER_HEADROOM))

    def _span(self) -> int:
        return self._last_end

    def _tuning(self) -> Tuning:
        return Tuning(
            local=self.batches**-0.5,
            regional=0.5 / self.batches,
            excess_weight=0.1,
            damping=0.1,
            lowest=_LOWEST_SHARE * self._first_multiplier(),
            batches=self.batches,
        )

    def _first_multiplier(self) -> float:
        return self._largest_multiplier / (_MULTIPLIER_HEADROOM * (self.shop.stage_count + 2))

    def _completion_costs(self, columns: int) -> Costs:
        zeros: Costs = aligned_zeros((1, columns), np.int32)
        return zeros

    def _set_windows(self) -> None:
        blocks, end, latest = self._blocks, self._relaxation.end, self._relaxation.grid.latest
        end[:] = self._ends(self._deadline)
        latest[:] = (end[blocks.factory] - blocks.rest) >> self.shift
        latest[blocks.assembly[self._chains > self._deadline]] = -1
        self.cells = (int(end.max()) >> self.shift) + 2


class _SumLagrangian(RuleLagrangian):
    """Each product pays for its machine time, and for ending later than it could alone."""

    def __init__(self, shop: Shop, earliest: Earliest, kept: Flags, horizon: int, bound: int) -> None:
        rules, soonest = shop.rules, earliest.completion.min(axis=0)
        assert rules
        self._unavoidable = rules.weighted_sum(soonest)
        horizon = max(int(_HORIZON_MARGIN * horizon), int(soonest[kept.any(axis=0)].max()))
        super().__init__(shop, earliest, kept, horizon, max(bound, self._unavoidable))
        blocks, product = self._blocks, self._blocks.placements.product
        self._free_until = np.maximum(soonest, rules.due)[product]
        self._longest_rest = np.maximum.reduceat(blocks.rest, blocks.first_operation[:-1])
        self._soonest_end = (blocks.earliest + blocks.rest)[blocks.assembly]
        # No multiplier needs to pass the sum of the weights, and no completion should cost more than fits.
        weights = rules.weight * kept.any(axis=0)
        scale = min(
            Fraction(self._largest_multiplier, int(weights.sum())),
            Fraction(_LARGEST_COST, int(weights.max()) * max(1, self._last_end)),
        )
        self._scale = Fraction(int(scale)) if scale > 1 else scale
        self._weight = np.array([int(weight * self._scale) for weight in weights.tolist()], dtype=np.int64)[product]
        self._total_weight, self._tests_to_wait = float(weights.sum() * self._scale), 0

    def test(self, done: float, known_bound: int = 0) -> None:
        surplus, _ = self._surplus()
        # Under tardiness the right level may be far above the present one, and steps would take long to get there.
        self._tests_to_wait -= 1
        if surplus > 0 and self._tests_to_wait <= 0:
            self._multiply(_TRIAL_FACTOR)
            if (trial := self._surplus()[0]) <= surplus:
                self._multiply(1 / _TRIAL_FACTOR)
                self._tests_to_wait = _TESTS_BETWEEN_TRIALS
            surplus = max(surplus, trial)
        self.bound = max(self.bound, self._unavoidable + math.ceil(surplus * self._blocks.unit / self._scale))
        # While nothing is proved, all multipliers drift to 0. They would lose their shape, and be slow to grow again.
        if surplus <= 0:
            mean = self._relaxation.multipliers.mean[..., 1 : self.cells + 1]
            level = float(np.square(mean, dtype=float).sum() / mean.sum(dtype=float))
            self._multiply(max(1.0, _LEAST_LEVEL * self._total_weight / self._products / level))

    def _completions(self, end: int) -> Ints:
        """[placement]: a product that ends this late can do all its work after `end`, where machine time is free."""
        completions: Ints = np.maximum(end + self._longest_rest, self._soonest_end)
        return completions

    def _span(self) -> int:
        return int(self._completions(self._last_end).max())

    def _tuning(self) -> Tuning:
        blocks = self._blocks
        placements = np.bincount(blocks.placements.product)[blocks.placements.product[blocks.owner]]
        jobs = np.bincount(blocks.step, (blocks.length > 0) / placements) / self.shop.step_machines().sum(axis=0)
        return Tuning(
            local=12 / max(12.0, float(jobs.max())),  # The more jobs a machine has, the more of them can crowd a cell.
            regional=2.5 * self.batches**-0.5,
            excess_weight=0.06,
            damping=0.12,
            lowest=_LOWEST_SHARE * self._first_multiplier(),
            batches=self.batches,
        )

    def _first_multiplier(self) -> float:
        return 0.1 * self._total_weight / int(self.shop.step_machines().sum())

    def _completion_costs(self, columns: int) -> Costs:
        blocks, placements = self._blocks, self._blocks.placements
        costs: Costs = aligned_zeros((len(self._chains), columns), np.int32)
        first_end = (blocks.earliest[blocks.assembly] >> self.shift << self.shift) + blocks.length[blocks.assembly]
        for factory, calendar in enumerate(self._earliest.calendars):
            own = np.flatnonzero(placements.factory == factory)
            units = np.minimum(first_end[own, None] + (np.arange(columns) << self.shift), self._span())
            ends = end_of(calendar, np.maximum(units - blocks.origin, 0) * blocks.unit)
            delay = (np.maximum(ends, self._chains[own, None]) - self._free_until[own, None]) // blocks.unit
            costs[own] = np.minimum(np.clip(delay, 0, _LARGEST_COST) * self._weight[own, None], _LARGEST_COST)
        return costs

    def _set_windows(self) -> None:
        blocks, self.cells = self._blocks, (self._last_end >> self.shift) + 1
        self._relaxation.end[:] = end = self.cells << self.shift
        self._relaxation.grid.latest[:] = (self._completions(end)[blocks.owner] - blocks.rest) >> self.shift


def rule_lagrangian(shop: Shop, lower_bound: int, upper_bound: int, makespan: int) -> RuleLagrangian | None:
    """`upper_bound` and `makespan` are those of some schedule. None if there is nothing to relax."""
    rules = shop.rules
    assert rules
    earliest = earliest_times(shop, least_fabrication_times(shop))
    if rules.objective == "makespan":
        return _MakespanLagrangian(shop, earliest, lower_bound, upper_bound)
    # No optimal schedule makes a product where it alone would cost more than the gap.
    soonest = earliest.completion.min(axis=0)
    affordable = min(upper_bound - rules.weighted_sum(soonest), NEVER // 2)
    latest = np.maximum(soonest, rules.due) + np.where(
        affordable < NEVER // 2, affordable // np.maximum(rules.weight, 1), NEVER
    )
    kept = shop.eligible & (earliest.completion <= latest) & (rules.weight > 0)
    return _SumLagrangian(shop, earliest, kept, makespan, lower_bound) if kept.any() else None


def _dot(counts: Ints, costs: Ints) -> int:
    """In Python's integers, since it may not fit in 64 bits."""
    return sum(count * cost for count, cost in zip(counts.ravel().tolist(), costs.ravel().tolist(), strict=True))
