import random
from dataclasses import asdict, fields, replace
from itertools import pairwise, permutations
from unittest import mock

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import dahfsp
from dahfsp import Factory, Instance, Product, Times
from dahfsp.heuristics.rules._annealer import RuleAnnealer
from dahfsp.solver.search._parameters import RuleParameters
from tests.support import RULE_TOYS, instances_with_rules, rule_toy

SHOP = dahfsp.generate(8, 2, 2, rules="all", objective="tardiness")
SEARCH_PARAMETERS = [own for own in fields(RuleParameters) if own.name not in ("rule_bound_share", "rule_cpsat_share")]


def searched(instance=SHOP, evaluations=30_001, **arguments):
    result = dahfsp.solve(instance, max_evaluations=evaluations, **arguments)
    assert dahfsp.check(instance, result.schedule).ok and result.evaluations <= evaluations
    return result


def test_the_search_alone_reaches_most_of_the_toys_optima():
    excess = [searched(rule_toy(name), 20_000).value - optimum for name, optimum in RULE_TOYS.items()]
    assert min(excess) == 0 and excess.count(0) >= 24


def test_cpsat_finishes_the_proof():
    result = dahfsp.solve(rule_toy(name := "release-setups-breaks-makespan-125"), time_limit=120, workers=2)
    assert (result.value, result.status) == (RULE_TOYS[name], "optimal")


@settings(max_examples=40)
@given(instances_with_rules(st.sampled_from([0, 1, 7, 10**4, 10**9])), st.sampled_from([1, 2, 77, 2000]))
def test_any_shop_and_budget_give_a_checked_schedule(instance, evaluations):
    result = searched(replace(instance, breaks=[row for row in instance.breaks if not row.every]), evaluations)
    assert result.lower_bound <= result.value and not [note for note in result.notes if "fail" in note]


def test_a_budget_repeats_exactly():
    first, second, other = (searched(workers=2, seed=seed) for seed in (3, 3, 4))
    assert first.schedule.operations == second.schedule.operations != other.schedule.operations
    assert first.evaluations == 30_001


def test_the_trace_speaks_of_the_objective():
    result = searched()
    values = [point.value for point in result.trace]
    assert values == sorted(set(values), reverse=True) and values[-1] == result.value != result.makespan


def test_a_start_is_never_made_worse():
    good = searched(evaluations=200_000)
    assert searched(evaluations=10, start=good.schedule).value <= good.value < searched(evaluations=10).value


def test_ties_in_tardiness_go_to_the_shorter_makespan():
    """Nothing is late in any order, and only Johnson's order ends at 23."""
    times = [(9, 1), (1, 9), (6, 6), (5, 2), (1, 3)]
    products = [Product(f"P{n}", {"F": Times([own], 0, 0)}, due=100 + n) for n, own in enumerate(times)]
    result = searched(Instance([Factory("F", [1, 1])], products, objective="tardiness"))
    assert (result.value, result.makespan, result.status) == (0, 23, "optimal")


@pytest.mark.parametrize("own", SEARCH_PARAMETERS, ids=lambda own: own.name)
def test_each_parameter_changes_the_search_and_keeps_the_budget(own):
    instance = dahfsp.generate(20, 2, 3, rules="all", objective="completion")
    results = [searched(instance, 100_000, parameters={own.name: end}) for end in own.metadata["range"]]
    assert results[0].schedule.operations != results[1].schedule.operations


def test_a_parameter_of_the_other_search_gets_a_note():
    assert "swap_share" in searched(evaluations=9, parameters={"swap_share": 0.9}).notes[0]
    assert "rule_polish_share" in searched(dahfsp.example(), 9, parameters={"rule_polish_share": 0.5}).notes[0]
    assert not searched(evaluations=9, parameters=asdict(RuleParameters()) | {"rule_polish_share": 0.5}).notes


def test_the_search_finds_a_hidden_tour_of_short_set_ups():
    """Of 30 jobs, each has one successor that needs no set-up. Moves that ignore the set-ups seldom find them all."""
    rng = random.Random(0)
    names = [f"P{number}" for number in range(30)]
    tour = set(pairwise(rng.sample(names, len(names))))
    setups = [dahfsp.Setup(1, *pair, 0 if pair in tour else rng.randint(5, 50)) for pair in permutations(names, 2)]
    products = [Product(name, {"F": Times([[10]], 0, 0)}) for name in names]
    assert searched(Instance([Factory("F", [1])], products, setups=setups), 1_000_000).value == 300


def test_two_workers_share_the_cycle_of_a_large_shop():
    instance = dahfsp.generate(80, 3, 2, rules="all", objective="tardiness")
    with mock.patch.object(RuleAnnealer, "advance_on", autospec=True, side_effect=RuleAnnealer.advance_on) as shared:
        result = dahfsp.solve(instance, time_limit=1.5, workers=2, parameters={"rule_bound_share": 0})
    assert shared.called and not result.notes and dahfsp.check(instance, result.schedule).ok


@pytest.mark.parametrize("length", [10**4, 10**9])
def test_a_machine_that_is_out_for_long_gets_no_work(length):
    products = [Product(f"P{number}", {"F": Times([[1 + number]], 0, 0)}) for number in range(6)]
    out = dahfsp.Break(0, length, factory="F", step=1, machine=1)
    components = Product("Pair", {"F": Times([[7], [7]], 0, 0)})
    instance = Instance([Factory("F", [2])], [*products, components], breaks=[out], objective="completion")
    assert searched(instance).value == 1 + 3 + 6 + 10 + 15 + 21 + 35
