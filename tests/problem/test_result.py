import pytest

import dahfsp
from tests.support import sample_schedule


@pytest.mark.parametrize(
    ("fields", "text"),
    [
        ({"lower_bound": 438}, "optimal, makespan 438, lower bound 438, gap 0.00%"),
        ({}, "feasible, makespan 438, lower bound 400, gap 9.50%"),
        ({"interrupted": True}, "feasible (interrupted), makespan 438, lower bound 400, gap 9.50%"),
        ({"schedule": None}, "no-schedule, lower bound 400, gap unknown"),
    ],
)
def test_a_result_prints_its_status_and_gap(fields, text):
    result = dahfsp.Result(
        **{"schedule": sample_schedule(), "lower_bound": 400, "method": "auto", "runtime": 1} | fields
    )
    assert repr(result) == str(result) == f"<Result of auto: {text}>"
