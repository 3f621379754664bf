"""One worker's annealer on a shop with rules, and its reports to the pool."""

import math

from ...heuristics.rules._annealer import RuleAnnealer
from ...heuristics.rules._costs import Costs, move_shares
from ...heuristics.rules._starts import Solution
from .._run import Run
from ._rule_pool import RulePool
from ._worker import Worker

# A slice of this many operations takes a few milliseconds.
RULE_SLICE_OPERATIONS = 150_000
_FEWEST_SLICES = 50
_LONGEST_SLICE = 20_000
_QUENCH_SHARE = 0.05
# The corner of the tardiness is rounded off for this share of a cycle.
_ROUNDED_SHARE, _ROUNDING_STEPS = 0.85, 20
# Turning the annealer's best into a timetable may take this share of the time.
_REPORTING_SHARE = 0.03


def slice_evaluations(evaluations: float) -> int:
    return math.ceil(min(_LONGEST_SLICE, evaluations / _FEWEST_SLICES))


def cooled(hot: float, cold: float, done: float) -> float:
    """Geometric cooling, and at the very end down to 0."""
    return float(hot * (cold / hot) ** done * min(1, (1 - done) / _QUENCH_SHARE))


def _rounding_left(done: float) -> float:
    """It falls in steps, since each change has all factories decoded again."""
    return max(0, math.ceil(_ROUNDING_STEPS * (1 - done / _ROUNDED_SHARE))) / _ROUNDING_STEPS


class RuleWorker(Worker[RulePool]):
    def __init__(self, run: Run, pool: RulePool, number: int, budget: int | None) -> None:
        super().__init__(run, pool, number, budget)
        shares = move_shares(run.shop, self.parameters.rule_factory_move_share)
        self.annealer = RuleAnnealer(run.shop, pool.tables, shares, self.rng)
        self.is_breaking_ties = False
        self.is_leader = False
        self._reported: tuple[float, ...] = (math.inf,)
        self._report_due = 0.0

    @property
    def cores(self) -> int:
        return 1 + self.pool.lent_cores * self.is_leader

    def must_stop(self) -> bool:
        return super().must_stop() or (self.pool.is_value_proven() and not self.is_breaking_ties)

    def anneal(
        self,
        start: Solution,
        costs: Costs,
        temperatures: tuple[float, float],
        evaluations: float,
        seconds: float,
        is_last: bool = False,
        gapless_share: float = 0.0,
    ) -> None:
        """Unless it is the last, it keeps only the best of its later half, so that polishing gets a new order."""
        run, pool, annealer = self.run, self.pool, self.annealer
        annealer.load(start.without_filling_gaps() if gapless_share else start, costs)
        began = run.elapsed()
        before = annealer.evaluations
        step = slice_evaluations(evaluations)
        will_forget = not is_last
        for done in self.slices(annealer, evaluations, seconds):
            if 0 < gapless_share < done:
                self.report()
                annealer.decode_by(start.decoding)
                gapless_share = 0
            if will_forget and done > 0.5:
                self.report()
                annealer.forget_best()
                will_forget = False
            annealer.round_corner(costs.rounding * _rounding_left(done))
            if self.cores > 1:
                annealer.advance_on(self.cores, run.in_parallel, RULE_SLICE_OPERATIONS, cooled(*temperatures, done))
            else:
                annealer.advance(min(step, self.budget), RULE_SLICE_OPERATIONS, cooled(*temperatures, done))
            if not pool.is_isolated and (run.elapsed() >= self._report_due or self._may_prove()):
                self.report()
        self.evaluations_a_second = max(annealer.evaluations - before, 1) / max(run.elapsed() - began, 1e-9)
        self.report()

    def report(self) -> None:
        """Offer the annealer's best, if it is news."""
        pool, annealer = self.pool, self.annealer
        began = self.run.elapsed()
        if annealer.best <= pool.decoded:
            pool.offer_solution(annealer.best, annealer.best_solution())
            is_promising = annealer.best[0] * pool.tables.unit <= pool.score.value or pool.tables.unit > 1
            if is_promising and annealer.best < self._reported:
                self._reported = annealer.best
                pool.offer(annealer.timetable())
            self._report_due = began + (self.run.elapsed() - began) / _REPORTING_SHARE

    def _may_prove(self) -> bool:
        return not self.is_breaking_ties and self.annealer.best[0] * self.pool.tables.unit <= self.pool.bound()
