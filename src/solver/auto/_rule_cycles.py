"""The search behind `auto` on a shop with rules: cycles of annealing, each followed by polishing."""

import math
import statistics
from dataclasses import replace

from ...compiled._never import NEVER
from ...compiled._random import new_rng
from ...heuristics.rules._annealer import RuleAnnealer
from ...heuristics.rules._costs import Costs, move_shares, objective_costs, tie_costs
from ...heuristics.rules._polish import RulePolisher
from ...heuristics.rules._starts import Solution, dispatched_solutions
from ...heuristics.rules._tables import rule_tables
from ...problem._example import example
from ...problem._shop import build_shop
from .._run import Run
from ._pool import first_timetable
from ._rule_polishing import RULE_SLICE_OPERATIONS, can_polish, cooled, polish, slice_evaluations
from ._rule_pool import RulePool
from ._worker import Worker

# The first cycle steers the temperature until this share of the moves goes uphill, and keeps it within these
# multiples of the mean processing time.
_UPHILL_SHARE, _GAIN, _FREEZING_RANGE = 0.01, 0.3, (0.005, 2.0)
_FIRST_CYCLE_SHARE, _FIRST_CYCLE_LENGTH, _FIRST_CYCLE_SLICES = 0.04, 200, 100
# A cycle's start temperature is drawn from these multiples of the freezing temperature.
_HOT_FOR_SUMS, _HOT_FOR_ENDS = (3.0, 20.0), (1.2, 4.0)
# With fewer evaluations than this for each component, a cycle is cooler, since it could not rebuild what it melts.
_EVALUATIONS_TO_REBUILD = 3000
_FEWEST_EVALUATIONS, _GROWTH, _MOST_GROWING_CYCLES = 20_000, 1.1, 100
# A move of polishing takes about half the time of one of annealing.
_POLISHES_AN_EVALUATION = 2
# Ties get this share of the time or budget, and are annealed between these multiples of the mean processing time.
_TIE_SHARE, _TIE_TEMPERATURES = 0.04, (0.1, 0.01)
# In a return to the old plan, a move costs from this share of the mean processing time to all of it. The
# temperatures are multiples of that price.
_LEAST_MOVE_PRICE, _RETURN_TEMPERATURES = 0.05, (1.0, 0.1)
# Turning the annealer's best into a timetable may take this share of the time.
_REPORTING_SHARE = 0.03


class RuleSearcher(Worker[RulePool]):
    def __init__(self, run: Run, pool: RulePool, number: int, budget: int | None = None) -> None:
        super().__init__(run, pool, number, budget)
        shares = move_shares(run.shop, self.parameters.rule_factory_move_share)
        self._annealer = RuleAnnealer(run.shop, pool.tables, shares, self.rng)
        self._cycles, self._evaluations_a_second = 0, math.inf
        self._freezing = _TIE_TEMPERATURES[0] * pool.tables.mean_time
        self._reported: tuple[float, ...] = (math.inf,)
        self._report_due = 0.0
        self._is_breaking_ties = False

    def must_stop(self) -> bool:
        return super().must_stop() or (self.pool.is_value_proven() and not self._is_breaking_ties)

    def search(self, seconds: float = math.inf, cycles: int = NEVER) -> None:
        """Run cycles until the time, the budget or the gap is gone."""
        self.deadline = self.run.elapsed() + min(seconds, self.run.seconds_left())
        for _ in range(cycles):
            self._is_breaking_ties = self.pool.is_value_proven()
            if self.must_stop():
                return
            if self._cycles == 0 and not self._is_breaking_ties:
                self._first_cycle()
            else:
                self._cycle()
            self._cycles += 1

    def _first_cycle(self) -> None:
        """It takes the best of several starts, and finds the freezing temperature while it improves that."""
        shop, pool, annealer = self.run.shop, self.pool, self._annealer
        for solution in (pool.solution, *dispatched_solutions(shop, pool.tables.entry_order)):
            annealer.load(solution, Costs())
            pool.offer_solution(annealer.best, solution)
        annealer.load(pool.solution, self._costs())
        self._report()
        evaluations = max(_FEWEST_EVALUATIONS, _FIRST_CYCLE_LENGTH * shop.component_count)
        evaluations, began = min(evaluations, math.ceil(_FIRST_CYCLE_SHARE * self.budget)), self.run.elapsed()
        least, most = (factor * pool.tables.mean_time for factor in _FREEZING_RANGE)
        temperatures, before = [self._freezing], annealer.evaluations
        for _ in self.slices(annealer, evaluations, _FIRST_CYCLE_SHARE * self.seconds_left()):
            tried, uphill = annealer.evaluations, annealer.uphill_moves
            annealer.advance(math.ceil(evaluations / _FIRST_CYCLE_SLICES), RULE_SLICE_OPERATIONS, temperatures[-1])
            wanted = _UPHILL_SHARE * (annealer.evaluations - tried)
            error = max(-1.0, (wanted - (annealer.uphill_moves - uphill)) / (wanted + 1))
            temperatures.append(min(most, max(least, temperatures[-1] * math.exp(_GAIN * error))))
        self._freezing = statistics.median(temperatures[len(temperatures) // 2 :])
        self._evaluations_a_second = max(annealer.evaluations - before, 1) / max(self.run.elapsed() - began, 1e-9)
        self._report()

    def _cycle(self) -> None:
        """The last cycle is stretched to use all that is left, and ends by breaking ties."""
        shop, parameters = self.run.shop, self.parameters
        evaluations = parameters.rule_cycle_length * shop.component_count**2 / shop.factory_count
        evaluations = max(_FEWEST_EVALUATIONS, evaluations) * _GROWTH ** min(self._cycles, _MOST_GROWING_CYCLES)
        seconds = self.cycle_seconds()
        is_last = 2 * evaluations > min(self.budget, self._evaluations_a_second * seconds)
        has_ties = shop.objective == "tardiness" or self.pool.tables.old_factory.max() >= 0
        if self._is_breaking_ties and self.pool.score.moved and self._cycles % 2:
            self._move_fewer(min(evaluations, self.budget), seconds)
        elif self._is_breaking_ties:
            self._break_ties(min(evaluations, self.budget), seconds)
        elif not is_last:
            self._improve(evaluations, seconds, is_last)
        else:
            share, until = 1 - _TIE_SHARE * has_ties, self.run.elapsed() + seconds
            self._improve(share * self.budget, share * seconds, is_last)
            self._is_breaking_ties = True
            if has_ties and not self.must_stop():
                self._break_ties(self.budget, until - self.run.elapsed())

    def _improve(self, evaluations: float, seconds: float, is_last: bool) -> None:
        pool, parameters, annealer, until = self.pool, self.parameters, self._annealer, self.run.elapsed() + seconds
        share = 1 - parameters.rule_polish_share * can_polish(self)
        expected = share * min(evaluations, self._evaluations_a_second * seconds)
        hot, cold = self._start_temperature(expected), parameters.rule_end_temperature * self._freezing
        start, suggestion = pool.solution, pool.take_suggestion()
        if suggestion:
            annealer.load(suggestion, Costs())
            pool.offer_solution(annealer.best, suggestion)
            start = pool.solution if is_last else suggestion
        if is_last and pool.final_temperature is not None:
            hot = min(hot, pool.final_temperature) if self._cycles == 1 else hot
        self._anneal(start, self._costs(), (max(hot, cold), cold), share * evaluations, share * seconds, is_last)
        if self.must_stop() or share == 1:
            self._report()
            return
        timetable, left = annealer.timetable(), until - self.run.elapsed()
        pool.offer(timetable)
        polish(
            self,
            pool.best if is_last else timetable,
            self._costs(),
            _POLISHES_AN_EVALUATION * (1 - share) * evaluations,
            left,
        )

    def _start_temperature(self, evaluations: float) -> float:
        least, most = _HOT_FOR_ENDS if self.run.shop.objective == "makespan" else _HOT_FOR_SUMS
        factor = least * (most / least) ** self.choices.random() * self.parameters.rule_reheat_factor
        can_rebuild = min(1.0, evaluations / self.run.shop.component_count / _EVALUATIONS_TO_REBUILD)
        return float(self._freezing * factor**can_rebuild)

    def _break_ties(self, evaluations: float, seconds: float) -> None:
        shop, pool, until = self.run.shop, self.pool, self.run.elapsed() + seconds
        costs = tie_costs(shop, pool.tables, pool.best.makespan)
        hot, cold = (factor * pool.tables.mean_time for factor in _TIE_TEMPERATURES)
        share = 1 - 0.5 * (can_polish(self) and shop.objective == "tardiness")
        self._anneal(pool.solution, costs, (hot, cold), share * evaluations, share * seconds, is_last=False)
        self._report()
        if share < 1 and not self.must_stop():
            polish(self, pool.best, costs, (1 - share) * evaluations, until - self.run.elapsed())

    def _move_fewer(self, evaluations: float, seconds: float) -> None:
        """Begin again from the old plan at a price for each move, since no one move may lead there from the best."""
        pool, (hot, cold) = self.pool, _RETURN_TEMPERATURES
        price = pool.tables.mean_time * _LEAST_MOVE_PRICE ** self.choices.random()
        costs = self._costs()._replace(move=price, target=pool.best.makespan / pool.tables.unit)
        self._anneal(pool.first_solution, costs, (hot * price, cold * price), evaluations, seconds, is_last=False)
        self._report()

    def _anneal(
        self,
        start: Solution,
        costs: Costs,
        temperatures: tuple[float, float],
        evaluations: float,
        seconds: float,
        is_last: bool,
    ) -> None:
        run, pool, annealer = self.run, self.pool, self._annealer
        annealer.load(start, costs)
        began, before, step = run.elapsed(), annealer.evaluations, slice_evaluations(evaluations)
        for done in self.slices(annealer, evaluations, seconds):
            temperature = cooled(*temperatures, done)
            annealer.advance(min(step, self.budget), RULE_SLICE_OPERATIONS, temperature)
            if not pool.is_isolated:
                pool.final_temperature = temperature if is_last else pool.final_temperature
                if run.elapsed() >= self._report_due or annealer.best[0] * pool.tables.unit <= pool.bound():
                    self._report()
        pool.final_temperature = None if is_last else pool.final_temperature
        pool.offer_solution(annealer.best, annealer.best_solution())
        self._evaluations_a_second = max(annealer.evaluations - before, 1) / max(run.elapsed() - began, 1e-9)

    def _report(self) -> None:
        """Offer the annealer's best, if it is news."""
        pool, annealer, began = self.pool, self._annealer, self.run.elapsed()
        if annealer.best < self._reported and annealer.best <= pool.decoded:
            self._reported = annealer.best
            pool.offer_solution(annealer.best, annealer.best_solution())
            if annealer.best[0] * pool.tables.unit <= pool.score.value or pool.tables.unit > 1:
                pool.offer(annealer.timetable())
            self._report_due = began + (self.run.elapsed() - began) / _REPORTING_SHARE

    def _costs(self) -> Costs:
        return objective_costs(self.run.shop, self._freezing)


def new_rule_pool(run: Run) -> RulePool:
    # When replanning, the repaired plan comes first, however poor it is.
    first = run.incumbent.timetable() if run.shop.rules and run.shop.rules.old_factory is not None else None
    first = first or first_timetable(run)
    return RulePool(run, rule_tables(run.shop, first.makespan), first)


def search_briefly(run: Run, seconds: float, cycles: int) -> None:
    """A start for an exact solver or a bound."""
    RuleSearcher(run, new_rule_pool(run), number=0).search(seconds, cycles)


def warm_up() -> None:
    """Compile or load the kernels."""
    shop, rng = build_shop(replace(example(), objective="completion")), new_rng(0)
    tables = rule_tables(shop, shop.horizon())
    annealer = RuleAnnealer(shop, tables, move_shares(shop, 0.0), rng)
    annealer.load(next(dispatched_solutions(shop, tables.entry_order)), Costs())
    timetable = annealer.timetable()
    RulePolisher(shop, tables, timetable, int(timetable.factory[0]), Costs(), rng)
