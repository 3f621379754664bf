from dataclasses import replace
from itertools import groupby

import numpy as np
from hypothesis import assume, given

import dahfsp
from dahfsp import Factory, Instance, Product, Setup, Times
from dahfsp.heuristics.rules._batches import batched_solutions
from dahfsp.heuristics.rules._starts import Solution
from dahfsp.heuristics.rules._tables import rule_tables
from dahfsp.problem.shop._building import build_shop
from tests.support import instances_with_rules


def four_families():
    """The quick changes lead from a to c, b, d and back to a."""
    products = [Product(f"P{n}", {"F": Times([[10]], 0, 0)}, family="abcd"[n % 4]) for n in range(24)]
    quick = [Setup(1, before, after, 1) for before, after in ("ac", "cb", "bd", "da")]
    return Instance([Factory("F", [1])], products, setups=[Setup(1, "*", "*", 50), *quick])


def batched(instance):
    shop = build_shop(instance, tells_machines_apart=True)
    start = Solution(shop.eligible.argmax(axis=0), np.arange(shop.component_count))
    return start, list(batched_solutions(shop, rule_tables(shop, shop.horizon()), start))


def test_each_round_follows_the_quick_changes_and_goes_on_with_the_last_family():
    instance = four_families()
    runs = [
        "".join(family for family, _ in groupby(instance.products[number].family for number in solution.order))
        for solution in batched(instance)[1]
    ]
    assert (runs[0], runs[2]) == ("acbd", "acbdacb")


def test_where_families_do_not_repeat_there_is_nothing_to_batch():
    instance = four_families()
    assert batched(replace(instance, products=instance.products[:4]))[1] == []


@given(instances_with_rules())
def test_every_component_stays_once_and_in_its_factory(instance):
    copies = [
        replace(own, name=f"{own.name}/{n}", family=own.family or own.name)
        for own in instance.products
        for n in range(3)
    ]
    start, solutions = batched(replace(instance, products=[*instance.products, *copies]))
    assume(solutions)
    for solution in solutions:
        assert sorted(solution.order) == sorted(start.order)
        assert (solution.factory == start.factory).all()


def test_auto_starts_from_the_batches():
    """The work takes 240, and three changes are needed."""
    assert dahfsp.solve(four_families(), max_evaluations=1, workers=1).makespan == 243
