"""The Lagrangian bound on weighted completion and tardiness."""

import math
from fractions import Fraction

import numpy as np

from ....compiled._lanes import aligned_zeros
from ....problem.shop._shop import Flags, Ints, Shop
from ....problem.shop._working_time import end_of
from ..._proof import ProofStep, multipliers_step
from ..lagrangian._subproblem import Costs
from ..quick._earliest import Earliest
from ._bound import LARGEST_COST, LOWEST_SHARE, GridLagrangian
from ._multipliers import Tuning
from ._waiting import Waiting

_HORIZON_MARGIN = 1.05
# As a share of a mean weight, the least that a typical multiplier is kept at. It falls with each test, since some shops
# prove nothing at a high level, and others settle on a weak bound if it starts low.
_FIRST_LEVEL, _LEAST_FIRST_LEVEL, _LAST_LEVEL, _LEVEL_DECAY = 1.5, 0.5, 0.25, 0.98
_TRIAL_FACTOR = 1.25
_TESTS_BETWEEN_TRIALS = 5


class SumLagrangian(GridLagrangian):
    """Each product pays for its machine time, and for ending later than it could alone."""

    def __init__(
        self, shop: Shop, earliest: Earliest, kept: Flags, horizon: int, bound: int, is_recorded: bool
    ) -> None:
        """A certificate cannot hold the inequalities of `Waiting`, so a bound that is recorded does without them."""
        rules = shop.rules
        soonest = earliest.completion.min(axis=0)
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
            Fraction(LARGEST_COST, int(weights.max()) * max(1, self._last_end)),
        )
        self._scale = Fraction(int(scale)) if scale > 1 else scale
        self._weight = np.array([int(weight * self._scale) for weight in weights.tolist()], dtype=np.int64)[product]
        self._total_weight = float(weights.sum() * self._scale)
        self._tests_to_wait = 0
        self._has_surplus = False
        # A large shop has time for fewer tests. On the largest, a fall may spoil the search's start, so there is none.
        self._least_level = max(_LEAST_FIRST_LEVEL, _FIRST_LEVEL / math.sqrt(self.batches))
        self._last_level = _LAST_LEVEL if self._least_level > _LEAST_FIRST_LEVEL else _LEAST_FIRST_LEVEL
        self._waiting = Waiting(shop, blocks, 0 if is_recorded else self.proof.sequenced)
        self._largest_slopes = self._weight

    def test(self, done: float, known_bound: int = 0) -> None:
        relaxation = self._relaxation
        # Until the machines' multipliers prove something, these would only hold them back.
        if self._has_surplus:
            self._waiting.steer(relaxation.chosen, relaxation.start_sums, done)
        surplus = self._test_once()
        self._waiting.put_in_use(relaxation.grid, self._largest_slopes)
        # Under tardiness the right level may be far above the present one, and steps would take long to get there.
        self._tests_to_wait -= 1
        if surplus > 0 and self._tests_to_wait <= 0:
            self._multiply(_TRIAL_FACTOR)
            if (trial := self._test_once()) <= surplus:
                self._multiply(1 / _TRIAL_FACTOR)
                self._tests_to_wait = _TESTS_BETWEEN_TRIALS
            surplus = max(surplus, trial)
        # While nothing is proved, all multipliers drift to 0. They would lose their shape, and be slow to grow again.
        if surplus <= 0:
            mean = self._relaxation.multipliers.mean[self._blocks.machines > 0, 1 : self.cells + 1]
            level = float(np.square(mean, dtype=float).sum() / mean.sum(dtype=float))
            self._multiply(max(1.0, self._least_level * self._total_weight / self._products / level))
        self._least_level = max(self._last_level, _LEVEL_DECAY * self._least_level)

    def _test_once(self) -> int:
        surplus, _ = self._surplus()
        self._has_surplus |= surplus > 0
        self._raise_bound(self._unavoidable + math.ceil(surplus * self._blocks.unit / self._scale))
        return surplus

    def _step(self, tables: Costs, width: int) -> ProofStep:
        """A certificate's scale is a whole number."""
        scale = max(1, int(self._scale))
        return multipliers_step(self._own_rows(tables * float(scale / self._scale)), width) | {"scale": scale}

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
            excess_weight=0.045,
            damping=0.12,
            lowest=LOWEST_SHARE * self._first_multiplier(),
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
            costs[own] = np.minimum(np.clip(delay, 0, LARGEST_COST) * self._weight[own, None], LARGEST_COST)
        return costs

    def _set_windows(self) -> None:
        blocks, grid = self._blocks, self._relaxation.grid
        self.cells = (self._last_end >> self.shift) + 1
        self._relaxation.end[:] = end = self.cells << self.shift
        grid.latest[:] = (self._completions(end)[blocks.owner] - blocks.rest) >> self.shift
        # A product that ends after its window pays at least what it would for ending last in it.
        last = (grid.latest - grid.earliest)[blocks.assembly]
        grid.ceiling[:] = grid.completion_cost[np.arange(len(last)), last]
        room = (LARGEST_COST - grid.ceiling) // (grid.completion_cost.shape[1] << self.shift)
        self._largest_slopes = np.minimum(self._weight, room)
        self._waiting.put_in_use(grid, self._largest_slopes)
