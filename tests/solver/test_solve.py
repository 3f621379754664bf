from itertools import pairwise

import pytest

import dahfsp
from dahfsp.solver._settings import seconds_for
from tests.support import sample_schedule, toy

MEDIUM = dahfsp.generate(30, 3, 4)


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


@pytest.mark.parametrize("workers", [1, 2])
def test_lower_bound_reaches_the_examples_optimum(workers):
    assert dahfsp.lower_bound(dahfsp.example(), time_limit=200, workers=workers) == 358
