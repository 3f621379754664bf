import math
import subprocess
import sys
import time

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import dahfsp
from dahfsp.heuristics._construct import balanced_factories, constructed_timetable
from dahfsp.models._task import Bound, Task
from dahfsp.models.bounds import _assignment
from dahfsp.models.bounds._combinatorial import quick_bound, quick_bounds
from dahfsp.models.bounds._lagrangian import LagrangianBound
from dahfsp.models.cpsat import _lns
from dahfsp.models.cpsat import _solve as cpsat
from dahfsp.models.cpsat._model import ShopModel
from dahfsp.models.milp import _highs, _paper, _tight
from dahfsp.models.milp import _solve as milp
from dahfsp.models.milp._model_data import ModelData
from dahfsp.models.milp._standard_form import StandardForm
from dahfsp.problem._shop import build_shop
from dahfsp.problem._timetable import Timetable, to_schedule
from tests.support import DECIMAL_TIMES, HUGE_TIMES, SMALL_TIMES, TOYS, instances, rescaled, toy

ANY_TIMES = st.sampled_from([SMALL_TIMES, DECIMAL_TIMES, HUGE_TIMES])


def rough_start(shop):
    return constructed_timetable(shop, balanced_factories(shop))


def findings(solver, shop, **task):
    """The best makespan and bound that a solver reports, with no help from any other."""
    found = []
    solver(Task(shop, time.time() + 30, **task), found.append)
    makespan = min((item.makespan for item in found if isinstance(item, Timetable)), default=None)
    return makespan, max((item.ticks for item in found if isinstance(item, Bound)), default=0)


@pytest.mark.parametrize("name", TOYS)
def test_cpsat_proves_the_toys(name):
    assert findings(cpsat.solve, build_shop(toy(name))) == (TOYS[name][0],) * 2


@pytest.mark.parametrize("method", ["milp", "milp-paper", "cpsat"])
def test_an_exact_method_proves_in_the_users_unit(method):
    instance = rescaled(toy("4x2x2-rel-1"), lambda time: time / 8)
    result = dahfsp.solve(instance, method, time_limit=200)
    assert (result.makespan, result.lower_bound, result.status, result.notes) == (329 / 8, 329 / 8, "optimal", ())


@settings(max_examples=40)
@given(ANY_TIMES.flatmap(lambda times: instances(times, products=4, components=2, stages=2)))
def test_the_three_models_agree(instance):
    shop = build_shop(instance)
    optimum, bound = findings(cpsat.solve, shop)
    assert optimum == bound
    assert findings(cpsat.solve, shop, start=rough_start(shop), lower_bound=quick_bound(shop)) == (optimum, optimum)
    assert findings(milp.solve_tight, shop, start=rough_start(shop)) == (optimum, optimum)
    assert findings(milp.solve_paper, shop) == (optimum, optimum)


@settings(max_examples=120)
@given(ANY_TIMES.flatmap(lambda times: instances(times, machines=4)))
def test_no_bound_exceeds_the_optimum(instance):
    shop = build_shop(instance)
    optimum, _ = findings(cpsat.solve, shop)
    assert max(quick_bounds(shop).values()) <= optimum
    assert findings(_assignment.solve, shop, lower_bound=quick_bound(shop))[1] <= optimum
    if optimum:
        assert lagrangian_bound(shop) <= optimum


def lagrangian_bound(shop, slices=60):
    lagrangian = LagrangianBound(shop, quick_bound(shop), 2 * shop.horizon())
    for done in range(slices):
        lagrangian.advance(10, done / slices)
    return lagrangian.bound


@pytest.mark.parametrize("name", TOYS)
def test_the_bounds_on_the_toys_are_valid_and_beat_the_quick_ones(name):
    shop, optimum = build_shop(toy(name)), TOYS[name][0]
    assert (
        quick_bound(shop) < lagrangian_bound(shop) <= optimum or quick_bound(shop) == lagrangian_bound(shop) == optimum
    )
    assert quick_bound(shop) <= findings(_assignment.solve, shop, lower_bound=quick_bound(shop))[1] <= optimum


def test_identical_factories_take_a_hint_under_any_numbering():
    base = dahfsp.generate(6, 1, 2)
    names = ["A", "B", "C"]
    products = [dahfsp.Product(p.name, dict.fromkeys(names, p.factories["F1"])) for p in base.products]
    instance = dahfsp.Instance([dahfsp.Factory(name, [1, 2]) for name in names], products)
    shop = build_shop(instance)
    start = constructed_timetable(shop, 2 - balanced_factories(shop))
    shop_model = ShopModel(shop, 0, start.makespan)
    shop_model.hint(start)
    solver = cpsat.new_solver(Task(shop, math.inf))
    solver.parameters.fix_variables_to_their_hinted_value = True
    assert solver.status_name(solver.solve(shop_model.model)) == "OPTIMAL"


@pytest.mark.parametrize("formulation", [_tight, _paper])
def test_highs_accepts_the_start(formulation):
    shop = build_shop(toy("5x2x2-ind-2"))
    start, data = rough_start(shop), ModelData(shop, int)
    model = formulation.build(data)
    form, makespans = StandardForm(model), []
    formulation.write_timetable(model, data, start)
    task = Task(shop, time.time() + 200)
    on_solution = lambda values: makespans.append(values[form.program.objective])  # noqa: E731
    _highs.minimise(form.program, task, 1, lambda _: None, on_solution, form.values(), mip_max_improving_sols=1)
    assert makespans[0] == pytest.approx(start.makespan)


def test_a_misspelt_option_is_an_error():
    program = StandardForm(dahfsp.pyomo_model(toy("3x1x2-rel-1"))).program
    with pytest.raises(dahfsp.SolverError, match="refused the option"):
        _highs.load(program, mip_rel_gapp=0.0)


def test_neighbourhoods_improve_a_rough_schedule():
    instance = dahfsp.generate(12, 1, 3)
    shop = build_shop(instance)
    timetables = [rough_start(shop)]
    for seed in range(6):
        _lns.improve(Task(shop, math.inf, seed, start=timetables[-1]), timetables.append)
    assert timetables[-1].makespan < timetables[0].makespan
    assert dahfsp.check(instance, to_schedule(instance, shop, timetables[-1])).ok


@pytest.mark.parametrize("method", ["milp", "milp-paper"])
def test_a_model_too_large_is_refused_with_its_size(method):
    with pytest.raises(dahfsp.TooLargeError, match=r"about [\d,]+ constraints.*auto"):
        dahfsp.solve(dahfsp.generate(60, 4, 4), method)


@pytest.mark.parametrize("order", ["highspy, ortools.sat.python.cp_model", "ortools.sat.python.cp_model, highspy"])
def test_the_solvers_share_a_process(order):
    assert subprocess.run([sys.executable, "-c", f"import {order}"]).returncode == 0
