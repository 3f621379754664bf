import time
from dataclasses import replace
from statistics import fmean

import pytest
from hypothesis import given, settings

import dahfsp
from dahfsp import Factory, Instance, Product, Times
from dahfsp.models.bounds.quick._bounds import quick_bounds
from dahfsp.problem.shop._building import build_shop
from dahfsp.solver._run import Run, Settings
from dahfsp.solver.bounds._rule_bounds import raise_rule_bounds, relax_with_usual_setups
from tests.oracles.brute_force import optimum
from tests.support import RULE_TOYS, instances_with_rules, rule_toy


def one_machine(dues):
    products = [
        Product(f"P{n}", {"F": Times([[3 + n % 5]], 0, 0)}, due=due, weight=1 + n % 3) for n, due in enumerate(dues)
    ]
    return Instance([Factory("F", [1])], products, objective="tardiness")


def new_run(instance):
    return Run(instance, Settings(time_limit=None), time.monotonic())


def test_it_raises_the_bound_and_hands_over_relaxed_solutions():
    run, solutions = new_run(dahfsp.generate(8, 2, 2, rules="all", objective="completion")), []
    quick = run.incumbent.bound
    raise_rule_bounds(run, 600, lambda *solution: solutions.append(solution))
    assert quick < run.incumbent.bound <= run.incumbent.value
    assert len(solutions) > 1
    assert solutions[-1][1].shape == (run.shop.component_count, 2)


@pytest.mark.parametrize("objective", ["completion", "makespan"])
def test_usual_setups_give_later_starts_and_never_a_bound(objective):
    instance = dahfsp.generate(12, 2, 2, rules="setups", objective=objective)
    instance = replace(instance, setups=[replace(row, time=4 * row.time) for row in instance.setups])
    least, usual, run = [], [], new_run(instance)
    raise_rule_bounds(run, 600, lambda _, starts: least.append(starts.mean()))
    bound = run.incumbent.bound
    relax_with_usual_setups(run, 600, lambda _, starts: usual.append(starts.mean()))
    assert usual[-1] > 1.2 * least[-1]
    assert run.incumbent.bound == bound


@settings(max_examples=60)
@given(instances_with_rules())
def test_the_mean_setup_is_that_of_the_changes_from_all_other_families(instance):
    setups = build_shop(instance, tells_machines_apart=True).rules.setups
    for table in setups.tables if setups else ():
        for after in range(setups.unused):
            times = [table.time(before, after) for before in range(setups.unused) if before != after]
            assert table.mean_before()[after] == pytest.approx(fmean(times or [0]))


def test_it_reaches_the_optimum_of_an_easy_tardiness_problem():
    instance = one_machine([4, 9, 5, 20, 12, 6])
    run = new_run(instance)
    raise_rule_bounds(run, 600)
    assert run.incumbent.bound == optimum(instance) // 1000 > max(quick_bounds(run.shop).values())


def test_no_tardiness_needs_no_work():
    run = new_run(one_machine([100] * 6))
    raise_rule_bounds(run, 600, lambda *_: pytest.fail("there was nothing to relax"))
    assert run.incumbent.proven


def test_lower_bound_proves_a_toy_with_every_rule():
    name = "release-setups-breaks-tardiness-126"
    assert dahfsp.lower_bound(rule_toy(name), time_limit=120, workers=1) == RULE_TOYS[name]


def test_lower_bound_takes_another_objective():
    assert dahfsp.lower_bound(one_machine([100] * 2), objective="completion", workers=1) == 2 * 4 + 1 * 7
