"""The search behind `auto`: cycles of annealing, each followed by polishing."""

import math

from ...compiled._never import NEVER
from ...compiled._random import new_rng
from ...heuristics._construct import balanced_factories, constructed_timetable
from ...heuristics.annealing._annealer import MOST_EVALUATIONS_A_STEP, Annealer
from ...heuristics.annealing._polish import Polisher
from ...heuristics.annealing._scaled_shop import MOST_COMPONENTS, Decoding, ScaledShops
from ...problem._example import example
from ...problem._parts import split
from ...problem._shop import build_shop
from ...problem._timetable import Timetable
from .._run import Run
from ._polishing import polish
from ._pool import Pool
from ._worker import SLICE_OPERATIONS, Worker

# Temperatures, in spreads of the times. After the first full cycle, the start is drawn up to _REHEAT times hotter.
_HOT, _COLD, _REHEAT = 0.09, 0.022, 3.0
# Evaluations in a cycle: the first by components, the others by their square, each longer than the last.
_FIRST_CYCLE, _FULL_CYCLE, _SHORTEST_FULL_CYCLE, _GROWTH = 1600, 500, 200_000, 1.04
_FIRST_CYCLE_SHARE, _POLISH_SHARE, _BURST_SHARE, _FRUITLESS_BURSTS = 0.05, 0.06, 0.01, 2
# The first wins most often. A cycle repeats the last winner's decoding half the time, and otherwise draws by these.
_DECODINGS = {Decoding(True, False): 3, Decoding(True, True): 2, Decoding(False, False): 2, Decoding(False, True): 1}
# A fruitless cycle on a small instance is followed by sampling, for this share of it and at about this heat.
_MOST_COMPONENTS_TO_SAMPLE, _SAMPLING_SHARE, _SAMPLING_HEAT = 110, 0.7, 0.22
# Evaluations a component, to draw a sample and to polish it. Polishing rarely gains more than the margin.
_SAMPLE_STEP, _SAMPLE_POLISH, _SAMPLE_MARGIN = 100, 60, 1.035
_LONGEST_SLICE, _FEWEST_SLICES = 50_000, 50
# Turning the annealer's best into a timetable may take this share of the time.
_REPORTING_SHARE = 0.03


class Searcher(Worker):
    def __init__(self, run: Run, pool: Pool, number: int, budget: int | None = None) -> None:
        super().__init__(run, pool, number, budget)
        self._cycles, self._evaluations_a_second = 0, math.inf
        self._winner = next(iter(_DECODINGS))
        self._scaled_shops = ScaledShops(run.shop)
        self._sampled: set[int] = set()

    def search(self, seconds: float = math.inf, cycles: int = NEVER) -> None:
        """Run cycles until the time, the budget or the gap is gone."""
        if self.run.shop.component_count > MOST_COMPONENTS:
            self.run.notes.append(f"With over {MOST_COMPONENTS:,} components, the schedule is built but not searched.")
            return
        self.deadline = self.run.elapsed() + min(seconds, self.run.seconds_left())
        for _ in range(cycles):
            if self.must_stop() or self.budget < MOST_EVALUATIONS_A_STEP:
                return
            self._cycle()
            self._cycles += 1

    def _cycle(self) -> None:
        """One short cycle for an early result, then full ones. The last is stretched to use all that is left."""
        shop, seconds, is_last = self.run.shop, self.seconds_left(), False
        if self._cycles == 0:
            evaluations = min(_FIRST_CYCLE * shop.component_count, _FIRST_CYCLE_SHARE * self.budget)
            seconds *= _FIRST_CYCLE_SHARE
        else:
            evaluations = max(_SHORTEST_FULL_CYCLE, _FULL_CYCLE * shop.component_count**2)
            evaluations *= _GROWTH ** min(self._cycles, 200)
            is_last = 2 * evaluations > min(self.budget, self._evaluations_a_second * seconds)
        decoding, record = self._winner, self.pool.best.makespan
        if self._cycles > 1 and not is_last and self.choices.random() < 0.5:
            (decoding,) = self.choices.choices(list(_DECODINGS), list(_DECODINGS.values()))
        annealing = 1 - _POLISH_SHARE
        timetable = self._anneal(decoding, annealing * (self.budget if is_last else evaluations), annealing * seconds)
        burst = _BURST_SHARE * min(evaluations, self._evaluations_a_second * seconds), _BURST_SHARE * seconds
        if polish(self, timetable, *burst, _FRUITLESS_BURSTS) < record:
            self._winner = decoding
        elif not is_last and shop.factory_count > 1 and shop.component_count <= _MOST_COMPONENTS_TO_SAMPLE:
            self._sample(decoding, _SAMPLING_SHARE * evaluations)
        if is_last:
            polish(self, self.pool.best, *burst, min(self.budget, 1000))

    def _anneal(self, decoding: Decoding, evaluations: float, seconds: float) -> Timetable:
        run, pool = self.run, self.pool
        hot = _HOT * (_REHEAT ** self.choices.uniform(-0.3, 1) if self._cycles > 1 else 1)
        operations = run.shop.component_count * (run.shop.stage_count + 4) / run.shop.factory_count
        step = math.ceil(min(SLICE_OPERATIONS / operations, _LONGEST_SLICE, evaluations / _FEWEST_SLICES))
        annealer = Annealer(self._scaled_shops, pool.next_start(), decoding, self.rng)
        began, budget, reported, report_due = run.elapsed(), self.budget, math.inf, 0.0
        for done in self.slices(annealer, evaluations, seconds):
            annealer.advance(step, hot * (_COLD / hot) ** done, budget)
            is_news = annealer.estimate < min(reported, pool.best.makespan) and not pool.is_isolated
            if is_news and ((now := run.elapsed()) >= report_due or annealer.estimate <= pool.bound()):
                reported = annealer.estimate
                pool.offer_whole(annealer.timetable())
                report_due = now + (run.elapsed() - now) / _REPORTING_SHARE
        self._evaluations_a_second = max(annealer.evaluations, 1) / max(run.elapsed() - began, 1e-9)
        return annealer.timetable()

    def _sample(self, decoding: Decoding, evaluations: float) -> None:
        """Polish many good choices of factories: the best choice under a decoding is often not the best polished."""
        components, heat = self.run.shop.component_count, _SAMPLING_HEAT * 2 ** self.choices.uniform(-1, 1)
        annealer = Annealer(self._scaled_shops, self.pool.best, decoding, self.rng)
        for _ in self.slices(annealer, evaluations):
            before = annealer.evaluations
            annealer.advance(_SAMPLE_STEP * components, heat, before + self.budget)
            annealer.forget_best()
            annealer.advance(_SAMPLE_STEP * components, _COLD, before + self.budget)
            choice = hash((decoding, *annealer.factories.tolist()))
            has_room = self.budget > _FEWEST_SLICES * _SAMPLE_STEP * components
            if (
                has_room
                and annealer.estimate <= _SAMPLE_MARGIN * self.pool.best.makespan
                and choice not in self._sampled
            ):
                self._sampled.add(choice)
                polish(self, annealer.timetable(), _SAMPLE_POLISH * components, math.inf, patience=1)


def warm_up() -> None:
    """Compile or load the kernels."""
    shop, rng = build_shop(example()), new_rng(0)
    annealer = Annealer(
        ScaledShops(shop), constructed_timetable(shop, balanced_factories(shop)), next(iter(_DECODINGS)), rng
    )
    annealer.advance(1, _HOT)
    part = split(shop, annealer.timetable())[0]
    Polisher(shop.part(part.factory, part.products), part.timetable, rng).advance(1, 1.0)
