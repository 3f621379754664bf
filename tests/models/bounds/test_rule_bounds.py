"""The bounds under rules, against brute force."""

import random
from dataclasses import replace
from itertools import permutations

import numpy as np
import pytest

from dahfsp import Break, Factory, Instance, Product, Setup, Times, generate
from dahfsp.models.bounds.grid._rule_bound import rule_lagrangian
from dahfsp.models.bounds.quick._bounds import makespan_bound, quick_bound, quick_bounds
from dahfsp.models.bounds.quick._earliest import SetupMinima
from dahfsp.problem._calendar import Calendar
from dahfsp.problem.shop._building import build_shop
from dahfsp.problem.shop._timetable import earliest_timetable
from dahfsp.problem.shop._working_time import end_of, worked
from tests.models.findings import rough_start
from tests.oracles.brute_force import optimum
from tests.oracles.tiny import tiny_instance_with_rules
from tests.support import RULE_TOYS, rule_toy


def with_rules(instance):
    return build_shop(instance, tells_machines_apart=True)


def lagrangian_bound(shop, upper_bound=None, makespan=None, tests=6):
    """Without the quick bounds' help, on the coarsest grids and on the finest if that is small."""
    start = rough_start(shop)
    lagrangian = rule_lagrangian(shop, 0, upper_bound or start.value, start.makespan if makespan is None else makespan)
    if lagrangian is None:
        return 0
    for shift in lagrangian.shifts[:4]:
        lagrangian.use_grid(shift)
        for test in range(tests):
            lagrangian.iterate(10, 0.3 * 0.03 ** (test / tests))
            lagrangian.test(test / tests)
    factory, starts = lagrangian.relaxed_solution()
    assert shop.eligible[factory, np.arange(shop.product_count)].all()
    assert starts.shape == (shop.component_count, shop.stage_count)
    return lagrangian.bound


def one_stage(times, machines=1, objective="makespan", setups=(), breaks=(), **columns):
    products = [
        Product(f"P{n}", {"F": Times([[time]], 0, 0)}, **{name: column[n] for name, column in columns.items()})
        for n, time in enumerate(times)
    ]
    return Instance([Factory("F", [machines])], products, objective=objective, setups=setups, breaks=breaks)


@pytest.mark.parametrize("seed", range(48))
def test_no_bound_exceeds_the_optimum_at_any_magnitude(seed):
    instance = tiny_instance_with_rules(seed, digits=2 + seed % 11)
    shop = with_rules(instance)
    best = optimum(instance) // shop.tick
    assert quick_bound(shop) <= best
    assert lagrangian_bound(shop, upper_bound=best if seed % 2 else None) <= best
    if seed % 4 == 0:
        assert makespan_bound(shop) * shop.tick <= optimum(replace(instance, objective="makespan"))


@pytest.mark.parametrize("seed", range(60))
def test_no_bound_exceeds_the_optimum_of_a_crowded_stage(seed):
    """Here the bounds are nearly tight, so a set-up or a break that is counted wrongly shows."""
    rng = random.Random(seed)
    count, machines, scale = rng.randint(4, 5), rng.randint(1, 2), rng.choice([1, 1, 37, 10_007])

    def times(least, most):
        return [rng.randint(least * scale, most * scale) for _ in range(count)]

    family = [rng.choice("abc") for _ in range(count)]
    cases = [(before, after) for before in (None, *sorted(set(family))) for after in sorted(set(family))]
    pauses = zip(times(0, 15), times(1, 8), range(rng.randint(0, 3)), strict=False)
    instance = one_stage(
        times(1, 9),
        machines,
        ["makespan", "tardiness", "completion"][seed % 3],
        setups=[Setup(1, *case, rng.choice(times(seed % 4, 5))) for case in cases if seed % 5],
        breaks=[Break(at, at + long, factory="F", step=1, machine=rng.randint(1, machines)) for at, long, _ in pauses],
        release=times(0, seed % 7),
        due=times(0, 15),
        weight=[rng.randint(1, 4) for _ in range(count)],
        family=family,
    )
    shop = with_rules(instance)
    assert max(quick_bound(shop), lagrangian_bound(shop)) * shop.tick <= optimum(instance)


def test_the_bounds_on_the_toys_are_valid_and_beat_the_quick_ones():
    shares = []
    for name, best in RULE_TOYS.items():
        shop = with_rules(rule_toy(name))
        bounds = [shop.time(own) for own in (quick_bound(shop), lagrangian_bound(shop))]
        assert max(*bounds, shop.time(lagrangian_bound(shop, makespan=0))) <= best  # Any horizon must do.
        shares.append([bound / best if best else 1 for bound in bounds])
    quick, lagrangian = np.mean(shares, axis=0)
    assert 0.7 < quick < lagrangian


@pytest.mark.parametrize("seed", range(30))
def test_the_bounds_hold_for_what_is_left_of_a_plan(seed):
    """Components have their own release dates, machines their own last families, and the work has begun."""
    rng = np.random.default_rng(seed)
    rules, objective = ["release", "setups", "breaks"], ["makespan", "tardiness", "completion"][seed % 3]
    shop = with_rules(tiny_instance_with_rules(seed, 5, rules, objective))
    setups, scale = shop.rules.setups, 1 + int(shop.processing.max())
    is_to_do = np.arange(shop.stage_count) >= rng.integers(0, shop.stage_count + 1, (shop.component_count, 1))
    shop = shop._replace(
        processing=shop.processing * is_to_do,
        rules=shop.rules._replace(
            release=rng.integers(0, scale, shop.component_count),
            setups=setups
            and setups._replace(first_family=rng.integers(0, setups.unused + 1, len(setups.first_family))),
        ),
    )

    def any_timetable():
        factory = np.array([rng.choice(shop.factories(product)) for product in range(shop.product_count)])
        order = rng.random(shop.product_count)
        fabrication = order[shop.product_of, None] + 0.3 * rng.random(is_to_do.shape)
        return earliest_timetable(shop, factory, fabrication, order, order)

    assert max(quick_bound(shop), lagrangian_bound(shop)) <= min(any_timetable().value for _ in range(40))


def test_the_quick_bound_is_smiths_rule_on_one_machine():
    shop = with_rules(one_stage([3, 1, 4], objective="completion", weight=[6, 1, 2]))
    assert quick_bounds(shop)["step load"] == 6 * 3 + 1 * 4 + 2 * 8


@pytest.mark.parametrize(
    ("rules", "makespan"),
    [
        ({"release": [0, 20, 20, 21]}, 35),
        ({"breaks": [Break(4, 7, every=10)]}, 29),
        ({"machines": 2, "breaks": [Break(0, 10, factory="F", step=1, machine=1)]}, 15),
        ({"family": "abab", "setups": [Setup(1, "*", "*", 7)]}, 27),
        ({"setups": [Setup(1, "*", "*", 7), Setup(1, None, "*", 2)]}, 43),
    ],
)
def test_the_load_bound_counts_each_rule(rules, makespan):
    shop = with_rules(one_stage([5] * 4, **rules))
    assert shop.time(quick_bound(shop)) == makespan


def test_the_lagrangian_bound_counts_one_machines_break():
    instance = one_stage([2] * 6, 2, "completion", breaks=[Break(0, 100, factory="F", step=1, machine=1)])
    shop = with_rules(instance)
    assert shop.time(lagrangian_bound(shop, tests=30)) == 2 + 4 + 6 + 8 + 10 + 12


@pytest.mark.parametrize(("factories", "stages", "seed"), [(3, 2, 3), (2, 4, 10)])
def test_the_multipliers_find_their_level_on_a_shop_with_little_tardiness(factories, stages, seed):
    """If the least level did not fall, they would prove nothing on one of these."""
    shop = build_shop(generate(20, factories, stages, seed=seed, rules="all", objective="tardiness"))
    assert lagrangian_bound(shop, tests=25) > lagrangian_bound(shop, tests=0) + 100


@pytest.mark.parametrize("seed", range(30))
def test_no_least_set_up_exceeds_a_real_one(seed):
    shop = with_rules(tiny_instance_with_rules(seed, 5, ["setups"]))
    setups = shop.rules.setups
    for step in range(shop.stage_count + 2) if setups else ():
        machines = shop.machine_numbers(0, step)
        times, table, family = shop.step_times(step)[0], setups.table(machines.start), setups.families(step)
        least = SetupMinima(setups).at(step, machines, times)
        for before, after in permutations(np.flatnonzero(times), 2):
            minima = least.after_any if family[before] == family[after] else least.after_other
            assert least.after_any[after] <= minima[after] <= table.time(family[before], family[after])
            assert least.lead[after] <= table.time(setups.unused, family[after])


def test_whole_arrays_of_times_agree_with_the_calendar():
    calendar, times = Calendar([(0, 2, 0), (5, 8, 10), (7, 11, 25)]), np.arange(80)
    assert worked(calendar, times).tolist() == [calendar.worked(time) for time in range(80)]
    assert end_of(calendar, times).tolist() == [calendar.end_of(work) for work in range(80)]
