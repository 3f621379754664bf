import numba
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import dahfsp
from dahfsp.compiled._reference import by_reference
from dahfsp.heuristics.paper._operators import apply_neighbourhood, cross, neighbourhood_search
from dahfsp.heuristics.paper._population import CHILD, FIRST_FROG, copy_frog, evaluate, new_pond, spawn
from dahfsp.problem._shop import build_shop
from tests import oracle
from tests.support import instances

FROG, GUIDE = np.int64(FIRST_FROG), np.int64(FIRST_FROG + 1)
CROSS = 9


@numba.njit(_nrt=False)
def operate(arrays, number):
    """Make CHILD from a new random frog: by N1 to N8, by a global search, or by NS1 to NS3."""
    pond = by_reference(arrays)
    spawn(pond, FROG)
    spawn(pond, GUIDE)
    copy_frog(pond, CHILD, FROG)
    if number > CROSS:
        copy_frog(pond, GUIDE, FROG)
        neighbourhood_search(pond, GUIDE, number - CROSS)
        copy_frog(pond, CHILD, GUIDE)
        return
    if number == CROSS:
        cross(pond, CHILD, GUIDE)
    else:
        apply_neighbourhood(pond, CHILD, number)
    evaluate(pond, CHILD, FROG)


@given(instances(products=7), st.integers(0, 99))
def test_every_operator_keeps_a_solution_valid_and_eligible(instance, seed):
    shop = build_shop(instance)
    pond = new_pond(shop, 2, seed, 0, None)
    for number in range(1, CROSS + 4):
        operate(pond, number)
        factories, order = pond.factories[CHILD], pond.order[CHILD]
        assert sorted(order) == list(range(shop.product_count))
        assert shop.eligible[factories, np.arange(shop.product_count)].all()
        assert shop.time(pond.makespan[CHILD]) == oracle.decode(instance, factories, order)
        assert number <= CROSS or pond.makespan[CHILD] <= pond.makespan[FROG]


@pytest.mark.parametrize(
    ("number", "reassigned", "displaced"),
    [(1, 0, None), (2, 1, 0), (3, 0, 2), (4, 2, 2), (5, 0, None), (6, 1, 0), (7, 0, 2), (8, 2, 2)],
)
def test_each_neighbourhood_makes_the_papers_move(number, reassigned, displaced):
    pond, changes = new_pond(build_shop(dahfsp.generate(20, 3, 2)), 2, 0, 0, None), 0
    for _ in range(50):
        operate(pond, number)
        moved = pond.factories[CHILD] != pond.factories[FROG]
        shifted = pond.order[CHILD] != pond.order[FROG]
        if moved.any() or shifted.any():
            changes += 1
            assert moved.sum() == reassigned
            assert displaced in (None, shifted.sum())
            ends = pond.ends[FROG]
            if number in (5, 7):
                assert (pond.ends[CHILD] == ends)[np.arange(3) != ends.argmax()].all()
            if number == 6:
                assert ends[pond.factories[FROG][moved]] == ends.max()
                assert ends[pond.factories[CHILD][moved]] == ends.min()
    assert changes > 20
