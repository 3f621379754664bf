import json

import pytest

import dahfsp
from dahfsp.solver._settings import settings_for
from tests.cli.in_process import run_in_process

PLAIN, WITH_RULES = dahfsp.generate(20, 2, 2), dahfsp.generate(14, 2, 2, rules="all", objective="completion")


@pytest.mark.parametrize(("instance", "method"), [(PLAIN, "csfla"), (WITH_RULES, "auto")])
def test_a_stalled_run_stops_long_before_its_limit(instance, method):
    result = dahfsp.solve(instance, method, stall=0.1, time_limit=3600, workers=1)
    assert result.notes == ("The run stopped after 0.1 s without a better value.",)
    assert result.runtime >= result.trace[-1].time + 0.09 and not result.interrupted


def test_a_long_stall_extends_the_default_limit():
    limits = [settings_for(PLAIN, "auto", given, None, 0, 1, None, 30).time_limit for given in (None, 5)]
    assert limits == [300, 5]
    with pytest.raises(dahfsp.InputError, match="stall must be a finite number above 0"):
        dahfsp.solve(PLAIN, stall=0)


def test_the_command_prints_one_json_object():
    facts = json.loads(run_in_process("solve", "example", "--method", "csfla", "--stall", 0.1, "--json").stdout)
    assert facts["value"] == facts["makespan"] >= 358 >= facts["lower_bound"] and "stopped after" in facts["notes"][0]
    assert facts["gap"] == facts["value"] / facts["lower_bound"] - 1
