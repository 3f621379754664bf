"""The kernels' own figures are compared with the checker's, after many moves that each changed them a little."""

import operator
from concurrent.futures import ThreadPoolExecutor
from unittest import mock

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import dahfsp
from dahfsp.compiled._random import new_rng
from dahfsp.heuristics.rules import _setup_tables, _state
from dahfsp.heuristics.rules._annealer import RuleAnnealer
from dahfsp.heuristics.rules._costs import Decoding, move_shares, objective_costs
from dahfsp.heuristics.rules._starts import Solution, dispatched_solutions
from dahfsp.heuristics.rules._tables import rule_tables
from dahfsp.problem.shop._building import build_shop
from dahfsp.problem.shop._conversion import to_schedule
from tests.support import instances_with_rules

PLAIN, FILLING_GAPS = Decoding(), Decoding(16, 0)


def annealed(instance, evaluations=400, temperature=20.0, decoding=PLAIN, rounding=0.0):
    shop = build_shop(instance, tells_machines_apart=True)
    tables = rule_tables(shop, shop.horizon())
    annealer = RuleAnnealer(shop, tables, move_shares(shop, 0.2), new_rng(1))
    start = next(dispatched_solutions(shop, tables.entry_order))._replace(decoding=decoding)
    annealer.load(start, objective_costs(shop, 1.0)._replace(rounding=rounding))
    first = annealer.best
    annealer.advance(evaluations, 10**9, temperature)
    assert annealer.evaluations == evaluations and annealer.best <= first
    return shop, tables, annealer


def checked(instance, shop, timetable):
    assert dahfsp.check(instance, to_schedule(instance, shop, timetable)).ok
    return timetable.value, timetable.makespan


@settings(max_examples=80)
@given(instances_with_rules(), st.booleans(), st.booleans(), st.sampled_from([0.0, 9.0]))
def test_the_annealer_knows_the_value_of_its_best(instance, has_matrix, has_every_snapshot, rounding):
    with (
        mock.patch.object(_setup_tables, "_MOST_MATRIX_CELLS", 10**6 * has_matrix),
        mock.patch.object(_state, "_MOST_SNAPSHOT_CELLS", 10**6 if has_every_snapshot else 100),
    ):
        shop, _, annealer = annealed(instance, rounding=rounding)
    value, makespan = checked(instance, shop, annealer.timetable())
    assert value <= annealer.best[0] and makespan <= annealer.best[2]
    # Where machines are alike, rebuilding the timetable chooses them afresh, which may gain a little more.
    assert (value, makespan) == annealer.best[::2] or not (shop.rules.setups or shop.rules.calendars)


@pytest.mark.parametrize("objective", ["makespan", "tardiness", "completion"])
def test_the_annealer_improves_a_generated_shop(objective):
    instance = dahfsp.generate(20, 3, 3, rules="all", objective=objective)
    shop, _, annealer = annealed(instance, 20_000, 3.0)
    assert checked(instance, shop, annealer.timetable()) == annealer.best[::2]
    assert annealer.best[0] < 0.95 * annealed(instance, 0)[2].best[0]


def test_after_a_change_of_decoding_the_best_is_one_of_the_new_decoding():
    instance = dahfsp.generate(20, 3, 3, rules="all", objective="tardiness")
    shop, _, annealer = annealed(instance, 2000)
    before = annealer.best
    annealer.decode_by(FILLING_GAPS)
    claimed, solution = annealer.best, annealer.best_solution()
    annealer.load(solution, objective_costs(shop, 1.0))
    assert solution.decoding == FILLING_GAPS
    assert annealer.best == claimed != before


@settings(max_examples=80)
@given(instances_with_rules())
def test_filling_gaps_claims_no_less_than_the_checked_value(instance):
    """Work that fills a gap may shorten the next set-up, which only the rebuilt timetable gains by."""
    shop, _, annealer = annealed(instance, decoding=FILLING_GAPS)
    assert checked(instance, shop, annealer.timetable())[0] <= annealer.best[0]


def test_a_later_component_fills_the_gap_before_a_release():
    times = {"F": dahfsp.Times([[5]], 0, 0)}
    products = [dahfsp.Product("Late", times, release=10), dahfsp.Product("Early", times)]
    shop, _, annealer = annealed(dahfsp.Instance([dahfsp.Factory("F", [1])], products), 0)
    for decoding, makespan in ((PLAIN, 20), (FILLING_GAPS, 15)):
        annealer.load(Solution(np.array([0, 0]), np.array([0, 1]), decoding), objective_costs(shop, 1.0))
        assert annealer.timetable().makespan * shop.tick == makespan * 1000


@pytest.mark.parametrize("factories", [2, 5])
@pytest.mark.parametrize("objective", ["makespan", "tardiness"])
def test_two_cores_share_one_search(factories, objective):
    instance = dahfsp.generate(20, factories, 3, rules="all,machines", objective=objective)
    shop, _, annealer = annealed(instance, 0)
    piled = shop.eligible.argmax(axis=0)
    annealer.load(annealer.best_solution()._replace(factory=piled), objective_costs(shop, 1.0))
    first = annealer.best
    with ThreadPoolExecutor(2) as threads:
        for _ in range(60):
            annealer.advance_on(2, lambda jobs: list(threads.map(operator.call, jobs)), 5000, 1.0)
    assert checked(instance, shop, annealer.timetable()) == annealer.best[::2]
    assert annealer.best[0] < 0.95 * first[0] and (annealer.best_solution().factory != piled).any()


@pytest.mark.parametrize(
    ("jobs", "makespan"),
    [([(100, 5), (90, 5), (0, 50)], 105), ([(100, 5), (110, 5), (0, 50)], 115), ([(60, 5), (85, 5), (0, 50)], 90)],
    ids=["the longer part of a filled gap stays", "a short gap leaves a long one", "so does a longer one"],
)
def test_a_machine_remembers_the_gap_that_is_worth_more(jobs, makespan):
    """The last job fits only into the idle time at the front."""
    products = [
        dahfsp.Product(f"P{release}", {"F": dahfsp.Times([[time]], 0, 0)}, release=release) for release, time in jobs
    ]
    shop, _, annealer = annealed(dahfsp.Instance([dahfsp.Factory("F", [1])], products), 0)
    annealer.load(Solution(np.zeros(3, dtype=int), np.arange(3), FILLING_GAPS), objective_costs(shop, 1.0))
    assert annealer.best[0] * shop.tick == annealer.timetable().makespan * shop.tick == makespan * 1000
