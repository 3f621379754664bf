"""The paper's model, and the wrong answer that it gives without each repair."""

import pyomo.environ as pyo
import pytest

import dahfsp
from dahfsp import Factory, Instance, Product, Times
from dahfsp.models.milp import _highs
from dahfsp.models.milp._standard_form import StandardForm
from dahfsp.verify._model_check import PaperModelCheck
from tests.support import toy

OPTIMUM = 358


def solved(model, **options):
    highs = _highs.load(StandardForm(model).program, **options)
    highs.run()
    return highs


def best_value(model, **options):
    return solved(model, **options).getInfo().objective_function_value


def with_factories(factories=("F2", "F2", "F1")):
    """The example with its three free products placed, by default as in the optimum."""
    model = dahfsp.pyomo_model(dahfsp.example(), "milp-paper")
    for name, factory in zip(("P1", "P2", "P5"), factories, strict=True):
        model.X[1, name, factory].fix(1)
    return model


def test_each_constraint_is_findable_by_its_number():
    model = dahfsp.pyomo_model(dahfsp.example(), "milp-paper")
    assert all(len(model.component(f"c{number}")) for number in range(1, 21))
    assert all(variable.is_binary() for name in "XYZABED" for variable in model.component(name).values())


def test_it_proves_the_example():
    result = dahfsp.solve(dahfsp.example(), "milp-paper", time_limit=200)
    assert (result.makespan, result.status) == (OPTIMUM, "optimal")
    assert PaperModelCheck(dahfsp.example()).fault(result.schedule) is None


def test_without_repair_1_components_of_different_products_overlap():
    model = with_factories()
    for (_, one, _, other, *_), row in model.c14.items():
        if one != other:
            row.deactivate()
    assert best_value(model, objective_target=OPTIMUM - 1.0) < OPTIMUM - 0.5


def test_without_repair_2_transport_and_assembly_lose_their_capacity():
    model = with_factories()
    model.repair2_transport.deactivate()
    model.repair2_assembly.deactivate()
    assert best_value(model, objective_target=OPTIMUM - 1.0) < OPTIMUM - 0.5


def test_without_repair_3_a_product_pays_for_a_factory_that_it_does_not_use():
    """On the example the two factories are too alike for this to show."""
    times = {"Fast": Times([[1]], 1, 1), "Slow": Times([[9]], 9, 9)}
    model = dahfsp.pyomo_model(Instance([Factory(name, [1]) for name in times], [Product("P", times)]), "milp-paper")
    assert best_value(model) == pytest.approx(3)
    for name in ("c7", "c9", "c11", "repair4"):
        model.del_component(name)
    model.as_printed = pyo.ConstraintList()
    for factory, own in times.items():
        model.as_printed.add(model.et[1, "P", 1, factory] == model.st[1, "P", 1, factory] + own.processing[0][0])
        model.as_printed.add(model.tet["P", factory] == model.tst["P", factory] + own.transport)
        model.as_printed.add(model.C["P"] == model.ast["P", factory] + own.assembly)
    assert best_value(model) == pytest.approx(27)


def test_no_schedule_in_time_is_said_plainly():
    result = dahfsp.solve(dahfsp.generate(8, 2, 3), "milp-paper", time_limit=0.01, parameters={"warm_start": False})
    assert (result.schedule, result.makespan, result.gap, result.status) == (None, None, None, "no-schedule")
    assert result.lower_bound > 0
    assert "found no schedule" in result.notes[0]


def test_it_starts_from_a_heuristic_schedule_unless_told_not_to():
    warm, cold = (
        dahfsp.solve(toy("3x1x2-rel-1"), "milp-paper", time_limit=100, parameters=parameters)
        for parameters in ({}, {"warm_start": 0})
    )
    assert (warm.status, cold.status, warm.makespan) == ("optimal", "optimal", cold.makespan)
    assert warm.evaluations > 0 == cold.evaluations
