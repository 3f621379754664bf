"""The search behind `auto` on a shop with rules: cycles of annealing, each followed by polishing."""

import math
import statistics
from dataclasses import replace
from itertools import chain, takewhile

from ...compiled._lanes import LANES
from ...compiled._never import NEVER
from ...compiled._random import new_rng
from ...heuristics.rules._annealer import RuleAnnealer
from ...heuristics.rules._batches import batched_solutions
from ...heuristics.rules._costs import Costs, move_shares, objective_costs
from ...heuristics.rules._starts import Solution, dispatched_solutions
from ...heuristics.rules._tables import rule_tables
from ...problem._example import example
from ...problem.shop._building import build_shop
from .._run import Run
from ._pool import first_timetable
from ._rule_plan import plan_cycle
from ._rule_polishing import polish
from ._rule_pool import RulePool
from ._rule_sweeps import sweep
from ._rule_ties import break_ties, has_ties
from ._rule_worker import RULE_SLICE_OPERATIONS, RuleWorker

# The first cycle steers the temperature until this share of the moves goes uphill, and keeps it within these
# multiples of the mean processing time.
_UPHILL_SHARE = 0.01
_GAIN = 0.3
_FIRST_TEMPERATURE = 0.1
_FREEZING_RANGE = (0.005, 2.0)
_FIRST_CYCLE_SHARE = 0.04
_FIRST_CYCLE_LENGTH = 200
_FIRST_CYCLE_SLICES = 100
# If filling gaps lowers a start's value to this share, as where routes differ, no part of its cycle goes without.
_VALUE_WITH_GAPS = 0.8
_FEWEST_EVALUATIONS = 20_000
_GROWTH = 1.1
_MOST_GROWING_CYCLES = 100
# After this many cycles in a row without a gain, every other one is made of kicks. A kick takes up to this many
# random moves, and is followed by this many evaluations for each pair of components in a factory.
_FAILURES_BEFORE_KICKS = 3
_LONGEST_KICK = 8
_DESCENT_LENGTH = 2
# The share of the kicks after which the search goes on from a worse order.
_WALK_SHARE = 0.2
# The last cycle keeps this share of its time or budget for ties.
_TIE_SHARE = 0.04


class RuleSearcher(RuleWorker):
    def __init__(self, run: Run, pool: RulePool, number: int, budget: int | None = None) -> None:
        super().__init__(run, pool, number, budget)
        self._freezing = _FIRST_TEMPERATURE * pool.tables.mean_time
        self._suggestion: Solution | None = None
        self._failures = 0

    def run_cycle(self) -> bool:
        self.is_breaking_ties = self.pool.is_value_proven()
        if self.must_stop():
            return False
        (self._cycle if self.cycles or self.is_breaking_ties else self._first_cycle)()
        return True

    def would_gain_by_sharing(self) -> bool:
        """Where a core has time for only one cycle, that cycle is better made on all cores."""
        return not self._has_room_for_two_cycles(self.run.seconds_to_share())

    def _has_room_for_two_cycles(self, seconds: float) -> bool:
        return 2 * self._cycle_evaluations() <= min(self.budget, self.evaluations_a_second * seconds)

    def _cycle_evaluations(self) -> float:
        shop = self.run.shop
        evaluations = self.parameters.rule_cycle_length * shop.component_count**2 / shop.factory_count
        return float(max(_FEWEST_EVALUATIONS, evaluations) * _GROWTH ** min(self.cycles, _MOST_GROWING_CYCLES))

    def _first_cycle(self) -> None:
        """It takes the best of several starts, and finds the freezing temperature while it improves that."""
        shop, pool, annealer = self.run.shop, self.pool, self.annealer
        for solution in (pool.solution, *dispatched_solutions(shop, pool.tables.entry_order)):
            pool.offer_solution(self._score(solution), solution)
        annealer.load(self._best_batched(pool.solution), objective_costs(shop, self._freezing))
        self.report()
        evaluations = max(_FEWEST_EVALUATIONS, _FIRST_CYCLE_LENGTH * shop.component_count)
        evaluations = min(evaluations, math.ceil(_FIRST_CYCLE_SHARE * self.budget))
        began = self.run.elapsed()
        least, most = (factor * pool.tables.mean_time for factor in _FREEZING_RANGE)
        temperatures = [self._freezing]
        before = annealer.evaluations
        for _ in self.slices(annealer, evaluations, _FIRST_CYCLE_SHARE * self.seconds_left()):
            tried, uphill = annealer.evaluations, annealer.uphill_moves
            annealer.advance(math.ceil(evaluations / _FIRST_CYCLE_SLICES), RULE_SLICE_OPERATIONS, temperatures[-1])
            wanted = _UPHILL_SHARE * (annealer.evaluations - tried)
            error = max(-1.0, (wanted - (annealer.uphill_moves - uphill)) / (wanted + 1))
            temperatures.append(min(most, max(least, temperatures[-1] * math.exp(_GAIN * error))))
        self._freezing = statistics.median(temperatures[len(temperatures) // 2 :])
        self.evaluations_a_second = max(annealer.evaluations - before, 1) / max(self.run.elapsed() - began, 1e-9)
        self.report()

    def _score(self, solution: Solution) -> tuple[float, ...]:
        self.annealer.load(solution, Costs())
        return self.annealer.best

    def _best_batched(self, solution: Solution) -> Solution:
        """It may be the solution itself."""
        batched = batched_solutions(self.run.shop, self.pool.tables, solution)
        return min(chain([solution], takewhile(lambda _: not self.run.is_over(), batched)), key=self._score)

    def _needs_gaps(self, solution: Solution) -> bool:
        return self._score(solution)[0] < _VALUE_WITH_GAPS * self._score(solution.without_filling_gaps())[0]

    def _cycle(self) -> None:
        """The last cycle is stretched to use all that is left, and ends by breaking ties."""
        seconds = self.cycle_seconds()
        evaluations = self._cycle_evaluations()
        if self.is_breaking_ties:
            break_ties(self, min(evaluations, self.budget), seconds, may_explore=self.cycles % 4 != 0)
        elif self._has_room_for_two_cycles(seconds):
            before = self.pool.score.value
            if self._failures >= _FAILURES_BEFORE_KICKS and self._failures % 2:
                self._kick_and_descend(evaluations)
            else:
                self._improve(evaluations, seconds, is_last=False)
            self._failures = 0 if self.pool.score.value < before else self._failures + 1
        else:
            share = 1 - _TIE_SHARE * has_ties(self)
            until = self.run.elapsed() + seconds
            self._improve(share * self.budget, share * seconds, is_last=True)
            self.is_breaking_ties = True
            if has_ties(self) and not self.must_stop():
                break_ties(self, self.budget, until - self.run.elapsed(), may_explore=False)

    def _improve(self, evaluations: float, seconds: float, is_last: bool) -> None:
        pool = self.pool
        until = self.run.elapsed() + seconds
        fullness = min(1.0, min(evaluations, self.evaluations_a_second * seconds) / self._cycle_evaluations())
        plan = plan_cycle(self, self._freezing, fullness)
        costs = objective_costs(self.run.shop, self._freezing)._replace(factory_heat=plan.factory_heat)
        # A relaxation's order is rough, but its factories are better than any that a search of a large shop finds.
        suggestion = pool.suggestion
        start = pool.solution
        if suggestion and suggestion is not self._suggestion:
            start = self._best_batched(suggestion) if plan.tries_batches else suggestion
        self._suggestion = suggestion
        start = start._replace(decoding=plan.decoding)
        self.anneal(
            start,
            costs._replace(rounding=plan.rounding),
            (plan.hot, plan.cold),
            plan.annealing * evaluations,
            plan.annealing * seconds,
            is_last,
            0 if plan.gapless_share and self._needs_gaps(start) else plan.gapless_share,
        )
        if plan.sweeping and not self.must_stop():
            sweep(self, costs, plan.cold, plan.sweeping * evaluations, plan.sweeping * seconds)
        if plan.polishing and not self.must_stop():
            timetable = pool.best if is_last else self.annealer.timetable()
            polish(self, timetable, costs, plan.polishing * evaluations, until - self.run.elapsed())

    def _kick_and_descend(self, evaluations: float) -> None:
        """Iterated local search. Slow cooling keeps returning to the widest valley, which need not be the deepest."""
        shop, annealer = self.run.shop, self.annealer
        costs = objective_costs(self.run.shop, self._freezing)
        length = _DESCENT_LENGTH * shop.component_count**2 / shop.factory_count + LANES
        until = self.budget - evaluations
        start, value = self.pool.solution, self.pool.decoded
        while self.budget > until and not self.must_stop():
            annealer.load(start, costs)
            kick = LANES * self.choices.randint(2, _LONGEST_KICK)
            for done in self.slices(annealer, kick + length):
                if done:
                    annealer.advance(min(math.ceil(length), self.budget), RULE_SLICE_OPERATIONS, 0.0)
                else:
                    annealer.advance(min(kick, self.budget), NEVER, math.inf)
                    annealer.forget_best()
            if annealer.best <= value or self.choices.random() < _WALK_SHARE:
                start, value = annealer.best_solution(), annealer.best
            self.report()


def new_rule_pool(run: Run) -> RulePool:
    # When replanning, the repaired plan comes first, however poor it is.
    first = run.incumbent.timetable() if run.shop.rules and run.shop.rules.old_factory is not None else None
    first = first or first_timetable(run)
    return RulePool(run, rule_tables(run.shop, first.makespan), first)


def search_briefly(run: Run, seconds: float, cycles: int) -> None:
    """A start for an exact solver or a bound."""
    RuleSearcher(run, new_rule_pool(run), number=0).search(seconds, cycles)


def warm_up() -> None:
    shop = build_shop(replace(example(), objective="completion"))
    tables = rule_tables(shop, shop.horizon())
    annealer = RuleAnnealer(shop, tables, move_shares(shop, 0.0), new_rng(0))
    annealer.load(next(dispatched_solutions(shop, tables.entry_order)), Costs())
