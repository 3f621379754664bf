"""Running the Lagrangian bound against the clock, on a shop with rules."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

from ...heuristics._construct import balanced_factories, constructed_timetable
from ...models.bounds.grid._bound import GridLagrangian
from ...models.bounds.grid._rule_bound import estimating_lagrangian, rule_lagrangian
from ...problem._errors import TooLargeError
from ...problem._example import example
from ...problem.shop._building import build_shop
from ...problem.shop._shop import Ints
from .._run import Run
from ._assignment import raise_to_relaxation
from ._lagrangian import SOURCE

OnRelaxed = Callable[[Ints, Ints], None]

_FIRST_STEP_SIZE, _NEXT_STEP_SIZE, _COARSE_STEP_SIZE = 0.2, 0.15, 0.04
_LAST_STEP_SIZE, _LAST_MAKESPAN_STEP_SIZE = 0.015, 0.004
_FEWEST_ITERATIONS, _COARSE_ITERATIONS, _FINE_ITERATIONS, _ITERATIONS_A_TEST = 30, 120, 400, 10
# The speed is a first guess, until it has been measured.
_CELLS_A_SECOND = 3e9
_CELLS_A_CALL = 20_000_000
_SHARE_BEFORE_LAST_TEST = 0.95
_RELAXATION_SHARE = 0.4
# Another round follows only one that closed this share of the gap.
_USEFUL_GAIN = 0.005


def warm_up() -> None:
    shop = build_shop(replace(example(), objective="completion"))
    timetable = constructed_timetable(shop, balanced_factories(shop))
    lagrangian = rule_lagrangian(shop, 0, timetable.value, timetable.makespan)
    assert lagrangian
    lagrangian.use_grid(lagrangian.shifts[0])
    lagrangian.iterate(1, _FIRST_STEP_SIZE)


def raise_rule_bounds(run: Run, seconds: float, on_relaxed: OnRelaxed | None = None) -> None:
    """Raise the incumbent's bound for at most this long, on one thread.

    `on_relaxed` gets a factory for each product and starts [component, stage], which suit a search as priorities.
    """
    incumbent = run.incumbent
    until = run.elapsed() + min(seconds, run.seconds_left())
    if incumbent.value is None:
        run.offer_timetable(constructed_timetable(run.shop, balanced_factories(run.shop)))
    value, makespan = incumbent.value, incumbent.makespan
    assert value is not None and makespan is not None
    if run.is_over() or incumbent.proven:
        return
    with suppress(TooLargeError):  # The horizon may reach further than a calendar can be written out.
        if run.shop.objective == "makespan" and run.shop.rules and run.shop.rules.setups:
            raise_to_relaxation(run, _RELAXATION_SHARE * (until - run.elapsed()))
        if lagrangian := rule_lagrangian(run.shop, incumbent.bound, value, makespan, run.is_certifying):
            _Search(run, lagrangian, until, on_relaxed, is_bound=True).run()


def relax_with_usual_setups(run: Run, seconds: float, on_relaxed: OnRelaxed) -> None:
    """The bound sees few of the set-ups, so its solution suits an emptier shop. This one proves nothing."""
    value, makespan = run.incumbent.value, run.incumbent.makespan
    assert value is not None and makespan is not None
    if not seconds or run.is_over() or run.incumbent.proven:
        return
    with suppress(TooLargeError):
        if lagrangian := estimating_lagrangian(run.shop, run.incumbent.bound, value, makespan):
            # On a huge shop, setting up could use all the seconds, so they count from here.
            _Search(run, lagrangian, run.elapsed() + seconds, on_relaxed, is_bound=False).run()


class _Search:
    """It passes from coarse grids to the finest that the time allows, and stays there while that pays."""

    def __init__(
        self, run: Run, lagrangian: GridLagrangian, until: float, on_relaxed: OnRelaxed | None, is_bound: bool
    ) -> None:
        self._run, self._lagrangian, self._until, self._on_relaxed = run, lagrangian, until, on_relaxed
        self._is_bound = is_bound
        self._cells_a_second = _CELLS_A_SECOND

    def run(self) -> None:
        lagrangian = self._lagrangian
        step_size = _FIRST_STEP_SIZE
        shifts = self._affordable(list(lagrangian.shifts))
        while len(shifts) > 1 and not self._is_finished():
            lagrangian.use_grid(shifts[0])
            share = lagrangian.work(shifts[0]) / sum(map(lagrangian.work, [*shifts, shifts[-1]]))
            self._converge(step_size, _COARSE_STEP_SIZE, _COARSE_ITERATIONS, share * self._seconds_left())
            shifts = self._affordable([own for own in lagrangian.shifts if own < shifts[0]])
            step_size = _NEXT_STEP_SIZE
        if self._is_finished():
            return
        lagrangian.use_grid(shifts[0])
        iterations = _FINE_ITERATIONS
        incumbent = self._run.incumbent
        last_step_size = _LAST_MAKESPAN_STEP_SIZE if lagrangian.shop.objective == "makespan" else _LAST_STEP_SIZE
        while True:
            before = lagrangian.bound
            began = self._run.elapsed()
            self._converge(step_size, last_step_size, iterations, self._seconds_left())
            gain, gap = lagrangian.bound - before, (incumbent.value or 0) - before
            if self._is_finished() or gain <= _USEFUL_GAIN * gap or self._seconds_left() < self._run.elapsed() - began:
                return
            iterations = 3 * iterations
            step_size = _NEXT_STEP_SIZE
            last_step_size = last_step_size / 3

    def _seconds_left(self) -> float:
        return self._until - self._run.elapsed()

    def _is_finished(self) -> bool:
        run = self._run
        return run.is_over() or run.incumbent.proven or self._lagrangian.exhausted or self._seconds_left() <= 0

    def _affordable(self, shifts: list[int]) -> list[int]:
        """The first of these grids, and as many more as can each have the fewest useful iterations."""
        cells = self._cells_a_second * self._seconds_left() / _FEWEST_ITERATIONS
        while len(shifts) > 1 and sum(map(self._lagrangian.work, shifts)) > cells:
            shifts = shifts[:-1]
        return shifts

    def _converge(self, first_step_size: float, last_step_size: float, iterations: int, seconds: float) -> None:
        """The steps shrink until the iterations or the time are used up."""
        lagrangian, incumbent = self._lagrangian, self._run.incumbent
        began = self._run.elapsed()
        work = lagrangian.work(lagrangian.shift)
        a_test = _ITERATIONS_A_TEST * lagrangian.batches
        at_once = max(1, min(a_test, _CELLS_A_CALL * lagrangian.batches // work))
        batches = 0
        tested = 0
        done = 0.0
        while done < 1 and not self._is_finished():
            lagrangian.iterate(at_once, first_step_size * (last_step_size / first_step_size) ** done)
            batches = batches + at_once
            spent = max(self._run.elapsed() - began, 1e-6)
            self._cells_a_second = work * batches / lagrangian.batches / spent
            done = max(batches / lagrangian.batches / iterations, spent / max(_SHARE_BEFORE_LAST_TEST * seconds, 1e-6))
            if done >= 1 or batches - tested >= a_test:
                tested = batches
                lagrangian.test(done, incumbent.bound)
                if self._is_bound and lagrangian.bound > incumbent.bound:
                    self._run.raise_bound(SOURCE, lagrangian.bound, lagrangian.proof)
        if self._on_relaxed and tested and not self._run.is_settled():
            self._on_relaxed(*lagrangian.relaxed_solution())
