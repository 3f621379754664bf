import os
from contextlib import suppress
from itertools import pairwise

import psutil
import pytest

import dahfsp
from dahfsp.problem._shop import build_shop
from dahfsp.problem._timetable import verbatim_timetable
from dahfsp.solver._incumbent import Incumbent
from dahfsp.solver._settings import seconds_for
from dahfsp.solver.auto import _cycles
from tests.support import TOYS, rescaled, sample_schedule, toy

MEDIUM = dahfsp.generate(30, 3, 4)


def solver_processes():
    found = []
    for child in psutil.Process(os.getpid()).children():
        with suppress(psutil.NoSuchProcess):
            found += [child] if "_child" in " ".join(child.cmdline()) else []
    return found


@pytest.mark.parametrize("name", TOYS)
def test_auto_proves_the_toys(name):
    result = dahfsp.solve(toy(name), time_limit=100, workers=2)
    assert (result.makespan, result.status, result.gap, result.notes) == (TOYS[name][0], "optimal", 0, ())
    assert (result.schedule.status, result.schedule.method) == ("optimal", "auto")
    assert not solver_processes()


@pytest.mark.parametrize("workers", [1, 2])
def test_auto_repeats_under_a_budget(workers):
    first, again, other = (dahfsp.solve(MEDIUM, max_evaluations=400_000, seed=s, workers=workers) for s in (5, 5, 6))
    assert first.schedule.operations == again.schedule.operations != other.schedule.operations
    assert 390_000 < first.evaluations <= 400_000
    assert first.makespan < dahfsp.solve(MEDIUM, "csfla", max_evaluations=400_000).makespan


@pytest.mark.parametrize("budget", [1, 200, 3_000_000])
def test_auto_keeps_any_budget(budget):
    assert dahfsp.solve(toy("6x3x2-rel-1"), max_evaluations=budget).evaluations <= budget


def test_the_time_unit_changes_nothing():
    minutes, hours = (
        dahfsp.solve(i, max_evaluations=50_000) for i in (MEDIUM, rescaled(MEDIUM, lambda time: time / 40))
    )
    assert (minutes.makespan / 40, minutes.lower_bound / 40) == (hours.makespan, hours.lower_bound)


@pytest.mark.parametrize("method", ["auto", "csfla", "milp", "milp-paper", "cpsat", "enumerate"])
def test_the_result_is_never_worse_than_the_start(method):
    instance = toy("6x3x2-rel-1")
    start = dahfsp.solve(instance, max_evaluations=200_000).schedule
    assert dahfsp.solve(instance, method, time_limit=0.01, start=start).makespan <= start.makespan < 435


def test_a_start_off_the_time_grid_is_tidied():
    late = dahfsp.Schedule([op._replace(start=op.start + 0.5, end=op.end + 0.5) for op in sample_schedule().operations])
    cold = {"warm_start": False}
    assert dahfsp.solve(dahfsp.example(), "milp-paper", time_limit=0.01, start=late, parameters=cold).makespan == 438


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"method": "magic"}, "unknown method 'magic'"),
        ({"time_limit": 0}, "above 0"),
        ({"time_limit": float("nan")}, "above 0"),
        ({"time_limit": "soon"}, "must be seconds"),
        ({"seed": -1}, "seed"),
        ({"workers": 0}, "workers"),
        ({"method": "milp", "max_evaluations": 5}, "does not count evaluations"),
        ({"start": dahfsp.Schedule([])}, "start is not feasible"),
    ],
)
def test_bad_arguments_are_refused(arguments, message):
    with pytest.raises(dahfsp.InputError, match=message):
        dahfsp.solve(dahfsp.example(), **arguments)


def test_the_papers_time_limit():
    assert [seconds_for(MEDIUM, limit) for limit in ("paper", "0.02*paper", "3")] == [12, 0.24, 3]


def test_checkpoints_improve_and_come_at_most_once_a_second():
    schedules = []
    result = dahfsp.solve(dahfsp.generate(100, 4, 6), time_limit=3, on_schedule=schedules.append)
    assert schedules[-1].makespan >= result.makespan
    assert all(a.makespan > b.makespan and b.runtime - a.runtime >= 1 for a, b in pairwise(schedules))


def test_a_killed_solver_process_loses_nothing():
    def kill_then_stop(progress):
        if killed and not solver_processes() and progress.elapsed > killed[0] + 0.5:
            raise KeyboardInterrupt
        for child in solver_processes() if progress.evaluations and not killed else ():
            child.kill()
            killed.append(progress.elapsed)

    killed = []
    result = dahfsp.solve(MEDIUM, time_limit=200, workers=2, on_progress=kill_then_stop)
    assert result.interrupted
    assert result.schedule
    assert "assignment MILP failed" in result.notes[0]


def test_a_failing_search_thread_loses_nothing(monkeypatch):
    monkeypatch.setattr(_cycles, "polish", lambda *_: 1 / 0)
    result = dahfsp.solve(MEDIUM, max_evaluations=10_000)
    assert result.schedule
    assert result.notes == ("A worker failed: division by zero",)


@pytest.fixture
def incumbent_and_timetable():
    shop = build_shop(dahfsp.example())
    return Incumbent(dahfsp.example(), shop), verbatim_timetable(dahfsp.example(), shop, sample_schedule())


def test_a_bound_above_a_schedule_is_a_solver_fault(incumbent_and_timetable):
    incumbent, timetable = incumbent_and_timetable
    incumbent.raise_bound("honest", 300)
    incumbent.raise_bound("HiGHS", 439)
    incumbent.offer(438, lambda: timetable)
    assert (incumbent.bound, incumbent.proven) == (300, False)
    assert "HiGHS gave the bound 439" in incumbent.refuted_bounds()[0]


def test_an_infeasible_schedule_is_never_returned(incumbent_and_timetable):
    incumbent, timetable = incumbent_and_timetable
    incumbent.offer(438, lambda: timetable._replace(start=0 * timetable.start))
    with pytest.raises(dahfsp.SolverError, match="failed its check"):
        incumbent.checked_schedule()


@pytest.mark.parametrize("workers", [1, 2])
def test_lower_bound_reaches_the_examples_optimum(workers):
    assert dahfsp.lower_bound(dahfsp.example(), time_limit=200, workers=workers) == 358
