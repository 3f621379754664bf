import json
from dataclasses import replace

import pytest

import dahfsp
from dahfsp import Clock, Factory, InputError, Product, Times
from tests.formats.plans import OPERATIONS, PLAN, PLANT

SUFFIXES = ["json", "csv", "xlsx"]


def read_against(instance, path):
    dahfsp.write_schedule(PLAN, path, PLANT)
    return set(dahfsp.read_plan(path, instance).operations)


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_what_no_longer_exists_is_left_for_the_repair(tmp_path, suffix, caplog):
    rush = Product("Rush", {"South": Times([[1]], 1, 1)})
    changed = replace(PLANT, factories=[Factory("South", [1])], products=[rush], setups=[])
    assert read_against(changed, tmp_path / f"a.{suffix}") == set(OPERATIONS)
    (warning,) = caplog.messages
    assert "the instance has no factory 'North'" in warning


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_a_component_that_is_gone_is_left_out_with_a_warning(tmp_path, suffix, caplog):
    pump = Product("Pump", {"North": Times([[20]], 10, 30)}, ["Frame"], family="red")
    changed = replace(PLANT, products=[pump, PLANT.products[1]])
    assert read_against(changed, tmp_path / f"a.{suffix}") == set(OPERATIONS) - {OPERATIONS[2]}
    assert "1 row of product 'Pump' is not used" in caplog.text


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_a_plan_keeps_its_dates_when_the_clock_moves(tmp_path, suffix):
    later = read_against(replace(PLANT, clock=Clock("2027-01-04T07:00", "minutes")), tmp_path / f"a.{suffix}")
    assert later == {op._replace(start=op.start - 60, end=op.end - 60) for op in OPERATIONS}
    in_hours = read_against(replace(PLANT, clock=Clock("2027-01-04T05:00", "hours")), tmp_path / f"a.{suffix}")
    assert OPERATIONS[5]._replace(start=1.834, end=3.334) in in_hours


def test_missing_cells_and_backward_times_are_filled_in(tmp_path, caplog):
    (path := tmp_path / "a.csv").write_text(
        "factory,step,stage,machine,product,component,start,end\n"
        "North,fabrication,Cut,9,Pump,Frame,2027-01-04 06:10,\n"
        ",fabrication,Cut,9,Pump,Lid,20,5\n"
        "North,assembly,,,Pump,,,200\n"
        "North,assembly,,,Valve,,,\n"
    )
    spans = [(op.factory, op.machine, op.start, op.end) for op in dahfsp.read_plan(path, PLANT).operations]
    assert spans == [("North", 9, 10, 50), ("North", 9, 20, 50), ("North", None, 140, 200)]
    assert "'Valve' is not used, for having neither a start nor an end" in caplog.text


def test_stale_claims_and_a_missing_end_in_json(tmp_path):
    dahfsp.write_schedule(PLAN, path := tmp_path / "a.json", PLANT)
    document = json.loads(path.read_text()) | {"makespan": 1, "lower_bound": 99, "status": "optimal"}
    del document["operations"][0]["end"], document["operations"][0]["factory"]
    document["operations"][1] |= {"product": "valve ", "factory": "NORTH"}
    path.write_text(json.dumps(document))
    assert dahfsp.read_plan(path, PLANT) == dahfsp.Schedule(OPERATIONS, instance="week-1", objective="tardiness")
    document["operations"][1]["start"] = "soon"
    path.write_text(json.dumps(document))
    with pytest.raises(InputError, match=r"operation 2 \(product 'valve '\): start must be a number"):
        dahfsp.read_plan(path, PLANT)
