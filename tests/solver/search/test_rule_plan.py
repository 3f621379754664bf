import time

import numpy as np
import pytest

import dahfsp
from dahfsp import Factory, Instance, Product, Times
from dahfsp.heuristics.rules._costs import Decoding
from dahfsp.heuristics.rules._starts import Solution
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


def test_a_short_cycle_fills_gaps_late_and_heats_moves_between_factories_less():
    shortest, short, full = (plans(jobs(6, 2, 2), fullness)[0] for fullness in (0.001, 0.25, 1))
    assert short.gapless_share > full.gapless_share == 0
    assert 1 < short.factory_heat < full.factory_heat
    assert shortest.tries_batches and not short.tries_batches


@pytest.mark.parametrize("routes_differ", [False, True])
def test_a_start_needs_gaps_where_a_short_route_could_pass_a_long_one(routes_differ):
    rows = [[90, 30], [0 if routes_differ else 90, 30]]
    products = [Product(f"P{n}", {"F": Times([row], 0, 0)}, weight=1 + 9 * n) for n, row in enumerate(rows)]
    run = Run(Instance([Factory("F", [1, 1])], products, objective="completion"), Settings(None), time.monotonic())
    searcher = RuleSearcher(run, new_rule_pool(run), number=0)
    assert searcher._needs_gaps(Solution(np.zeros(2, dtype=int), np.arange(2), Decoding(16, 0))) == routes_differ


def test_a_cycle_never_starts_colder_than_it_ends():
    run = Run(dahfsp.generate(6, 2, 2, rules="all"), Settings(None), time.monotonic())
    searcher = RuleSearcher(run, new_rule_pool(run), number=0)
    searcher.parameters = type(searcher.parameters)(rule_end_temperature=50)
    plan = plan_cycle(searcher, 1.0, 1.0)
    assert plan.hot == plan.cold == 125
