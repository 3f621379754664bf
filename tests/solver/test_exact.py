import pytest

import dahfsp
from tests.solver.in_process import solvers_in_process  # noqa: F401
from tests.support import rescaled, toy


@pytest.mark.parametrize("method", ["milp", "milp-paper", "cpsat"])
def test_an_exact_method_proves_in_the_users_unit(method):
    instance = rescaled(toy("4x2x2-rel-1"), lambda time: time / 8)
    result = dahfsp.solve(instance, method, time_limit=200)
    assert (result.makespan, result.lower_bound, result.status, result.notes) == (329 / 8, 329 / 8, "optimal", ())


@pytest.mark.parametrize("method", ["milp", "milp-paper"])
def test_a_model_too_large_is_refused_with_its_size(method):
    with pytest.raises(dahfsp.TooLargeError, match=r"about [\d,]+ constraints.*auto"):
        dahfsp.solve(dahfsp.generate(60, 4, 4), method)


def test_no_schedule_in_time_is_said_plainly():
    result = dahfsp.solve(dahfsp.generate(8, 2, 3), "milp-paper", time_limit=0.01, parameters={"warm_start": False})
    assert (result.schedule, result.makespan, result.gap, result.status) == (None, None, None, "no-schedule")
    assert result.lower_bound > 0
    assert "found no schedule" in result.notes[0]


@pytest.mark.usefixtures("solvers_in_process")
def test_milp_paper_starts_from_a_heuristic_schedule_unless_told_not_to():
    warm, cold = (
        dahfsp.solve(toy("3x1x2-rel-1"), "milp-paper", time_limit=100, parameters=parameters)
        for parameters in ({}, {"warm_start": 0})
    )
    assert (warm.status, cold.status, warm.makespan) == ("optimal", "optimal", cold.makespan)
    assert warm.evaluations > 0 == cold.evaluations
