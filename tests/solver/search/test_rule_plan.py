import time

import pytest

import dahfsp
from dahfsp import Factory, Instance, Product, Times
from dahfsp.heuristics.rules._tables import FAR
from dahfsp.solver._run import Run, Settings
from dahfsp.solver.search._rule_cycles import RuleSearcher, new_rule_pool
from dahfsp.solver.search._rule_plan import plan_cycle


def plans(instance, fullness):
    run = Run(instance, Settings(None), time.monotonic())
    searcher = RuleSearcher(run, new_rule_pool(run), number=0)
    return [plan_cycle(searcher, 1.0, fullness) for _ in range(20)]


def jobs(count, machines, components=1):
    products = [Product(f"P{n}", {"F": Times([[5 + n, 9]] * components, 0, 0)}) for n in range(count)]
    return Instance([Factory("F", [machines, 1])], products, objective="completion")


@pytest.mark.parametrize(
    ("instance", "fullness", "fills_gaps"),
    [
        (jobs(6, 2), 0.01, {True}),
        (jobs(6, 1, 2), 0.01, {True}),
        (jobs(6, 1), 0.01, {False}),
        (jobs(6, 1), 1, {False, True}),
    ],
)
def test_only_a_plain_flow_shop_goes_without_filling_gaps(instance, fullness, fills_gaps):
    assert {own.decoding.least_gap < FAR for own in plans(instance, fullness)} == fills_gaps


@pytest.mark.parametrize(("count", "fullness", "sweeps"), [(16, 0.1, True), (15, 0.1, False), (16, 1, False)])
def test_time_is_set_aside_only_for_a_sweep_that_has_work(count, fullness, sweeps):
    for plan in plans(jobs(count, 1), fullness):
        assert bool(plan.sweeping) == sweeps
        assert plan.cold == pytest.approx(0.16 if sweeps else 0.08)
        assert plan.annealing + plan.sweeping + plan.polishing == pytest.approx(1)


def test_a_cycle_never_starts_colder_than_it_ends():
    run = Run(dahfsp.generate(6, 2, 2, rules="all"), Settings(None), time.monotonic())
    searcher = RuleSearcher(run, new_rule_pool(run), number=0)
    searcher.parameters = type(searcher.parameters)(rule_end_temperature=50)
    plan = plan_cycle(searcher, 1.0, 1.0)
    assert plan.hot == plan.cold == 125
