"""Running the Lagrangian bound against the clock, on a shop with rules."""

import math
from collections.abc import Callable
from dataclasses import replace

from ..heuristics._construct import balanced_factories, constructed_timetable
from ..models.bounds._rule_lagrangian import RuleLagrangian, rule_lagrangian
from ..problem._example import example
from ..problem._shop import Ints, build_shop
from ._lagrangian import SOURCE
from ._run import Run

OnRelaxed = Callable[[Ints, Ints], None]

_FIRST_STEP_SIZE, _REFINED_STEP_SIZE, _LAST_STEP_SIZE = 0.3, 0.1, 0.003
_COARSE_ITERATIONS, _FINE_ITERATIONS, _ITERATIONS_A_TEST = 200, 1500, 10
_CELLS_A_CALL = 20_000_000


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
    incumbent, until = run.incumbent, run.elapsed() + min(seconds, run.seconds_left())
    if incumbent.value is None:
        run.offer_timetable(constructed_timetable(run.shop, balanced_factories(run.shop)))
    value, makespan = incumbent.value, incumbent.makespan
    assert value is not None and makespan is not None
    if (
        run.is_over()
        or incumbent.proven
        or not (lagrangian := rule_lagrangian(run.shop, incumbent.bound, value, makespan))
    ):
        return
    shifts = lagrangian.shifts
    for shift in shifts:
        began = run.elapsed()
        lagrangian.use_grid(shift)
        iterations = _FINE_ITERATIONS if shift == shifts[-1] else _COARSE_ITERATIONS
        first = _FIRST_STEP_SIZE if shift == shifts[0] else _REFINED_STEP_SIZE
        goes_on = _converge(run, lagrangian, first, iterations, until)
        if on_relaxed and not run.is_settled():
            on_relaxed(*lagrangian.relaxed_solution())
        if not goes_on or until - run.elapsed() < run.elapsed() - began:
            return


def _converge(run: Run, lagrangian: RuleLagrangian, first_step_size: float, iterations: int, until: float) -> bool:
    incumbent, began, count, done = run.incumbent, run.elapsed(), 0, 0.0
    at_once = max(1, min(_ITERATIONS_A_TEST, _CELLS_A_CALL // lagrangian.work(lagrangian.shift)))
    while done < 1:
        for _ in range(math.ceil(_ITERATIONS_A_TEST / at_once)):
            if run.is_over() or incumbent.proven or lagrangian.exhausted:
                return False
            lagrangian.iterate(at_once, first_step_size * (_LAST_STEP_SIZE / first_step_size) ** done)
            count += at_once
        lagrangian.test(done, incumbent.bound)
        if lagrangian.bound > incumbent.bound:
            incumbent.raise_bound(SOURCE, lagrangian.bound)
        done = max(count / iterations, (run.elapsed() - began) / max(until - began, 1e-9))
    return True
