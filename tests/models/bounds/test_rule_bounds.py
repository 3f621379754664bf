"""The bounds under rules, against brute force."""

from dataclasses import replace

import pytest

from benchmarks.brute_force import optimum
from benchmarks.tiny import tiny_instance_with_rules
from dahfsp.models.bounds._combinatorial import makespan_bound, quick_bound
from dahfsp.problem._shop import build_shop


def with_rules(instance):
    return build_shop(instance, tells_machines_apart=True)


@pytest.mark.parametrize("seed", range(30))
def test_no_bound_exceeds_the_optimum(seed):
    instance = tiny_instance_with_rules(seed)
    shop = with_rules(instance)
    assert quick_bound(shop) * shop.tick <= optimum(instance)
    assert makespan_bound(shop) * shop.tick <= optimum(replace(instance, objective="makespan"))
