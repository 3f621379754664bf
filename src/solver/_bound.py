"""`lower_bound`: the best bound that a given time allows."""

import time
from typing import NamedTuple

from ..models._entry_points import raise_cpsat_bound, solve_assignment
from ..models._size import machine_operations
from ..problem._instance import Instance, require_instance
from ..problem._times import Time
from ._lagrangian import raise_lagrangian_bound, warm_up
from ._provers import Provers
from ._run import Run
from ._settings import DEFAULT_SECONDS, settings_for
from ._supervisor import compile_off_the_clock, supervise
from .auto._pool import first_timetable

# Above this, CP-SAT spends the time on presolve and does not reach the assignment MILP's bound.
_MOST_OPERATIONS_FOR_CPSAT = 1000
_ASSIGNMENT_SHARE, _LAGRANGIAN_SHARE = 0.3, 0.6


class Bounds(NamedTuple):
    best: Time
    by_source: dict[str, Time]
    notes: list[str]
    interrupted: bool


def lower_bound(instance: Instance, *, time_limit: float | str = DEFAULT_SECONDS, workers: int | None = None) -> Time:
    """Find a makespan that no schedule can beat.

    This is the best of the combinatorial bounds, the assignment MILP, the Lagrangian bound and, on a small instance,
    CP-SAT. Ctrl-C returns the best bound so far.

    Parameters
    ----------
    instance : Instance
        The problem.
    time_limit : float or str, default 10
        The limit in wall-clock seconds. It may also be "paper" or a multiple of that, as in `solve`.
    workers : int, optional
        The number of cores to use. The default is all available cores, up to 8.

    Returns
    -------
    int or float
        The bound, in the instance's unit of time.

    Raises
    ------
    InputError
        If an argument is invalid.
    """
    return find_bounds(instance, time_limit, workers).best


def find_bounds(instance: Instance, time_limit: float | str, workers: int | None) -> Bounds:
    started = time.monotonic()
    require_instance(instance)
    run = Run(instance, settings_for(instance, "auto", time_limit, None, 0, workers, None), started)
    run.started += compile_off_the_clock(warm_up)
    interrupted = supervise(run, _raise_bounds, lambda: None)
    by_source = {name: run.shop.time(ticks) for name, ticks in run.incumbent.bounds.items()}
    return Bounds(max(by_source.values()), by_source, run.failures + run.incumbent.refuted_bounds(), interrupted)


def _raise_bounds(run: Run) -> None:
    first_timetable(run)
    has_second_core = run.settings.workers > 1

    def assignment() -> None:
        with Provers(run) as provers:
            task = run.task(run.seconds_left() * (1 if has_second_core else _ASSIGNMENT_SHARE))
            provers.consult("assignment MILP", solve_assignment, task)

    def lagrangian_then_cpsat() -> None:
        suits_cpsat = machine_operations(run.shop) <= _MOST_OPERATIONS_FOR_CPSAT
        raise_lagrangian_bound(run, run.seconds_left() * (_LAGRANGIAN_SHARE if suits_cpsat else 1))
        if suits_cpsat:
            with Provers(run) as provers:
                provers.consult("CP-SAT", raise_cpsat_bound, run.task(workers=max(1, run.settings.workers - 1)))

    if has_second_core:
        run.in_parallel([assignment, lagrangian_then_cpsat])
    else:
        assignment()
        lagrangian_then_cpsat()
