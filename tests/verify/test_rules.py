from dataclasses import replace

import pytest

import dahfsp
from dahfsp import Break, Factory, Instance, Operation, Product, Schedule, Setup, Times


def one_machine(**rules):
    products = [
        Product("A", {"F": Times([[2]], 0, 0)}, quantity=2, release=3, due=6, weight=2, family="red"),
        Product("B", {"F": Times([[5]], 0, 0)}, component_families=["blue"]),
    ]
    return Instance([Factory("F", [1])], products, **rules)


def plan(*spans, **claims):
    operations = []
    for name, (start, end) in zip("AB", spans, strict=True):
        operations.append(Operation(name, "F", "fabrication", start, end, 1, 1, 1))
        operations += [Operation(name, "F", step, end, end) for step in ("transport", "assembly")]
    return Schedule(operations, **claims)


def kinds(instance, schedule):
    return {violation.kind for violation in dahfsp.check(instance, schedule).violations}


def test_quantities_and_release_dates():
    assert kinds(one_machine(), plan((3, 7), (7, 12))) == set()
    assert kinds(one_machine(), plan((3, 5), (7, 12))) == {"duration"}
    assert kinds(one_machine(), plan((2, 6), (7, 12))) == {"release"}


def test_the_most_specific_setup_row_wins():
    rows = [
        Setup(1, "red", "blue", 1, "F"),
        Setup(1, "red", "blue", 8),
        Setup(1, "*", "blue", 2, "F"),
        Setup(1, "*", "blue", 7),
        Setup(1, "red", "*", 3),
        Setup(1, "*", "*", 6, "F"),
    ]
    for first, winner in enumerate(rows):
        instance, start = one_machine(setups=rows[first:]), 7 + winner.time
        assert kinds(instance, plan((3, 7), (start, start + 5))) == set()
        assert kinds(instance, plan((3, 7), (start - 1, start + 4))) == {"setup"}


def test_only_a_null_row_applies_to_the_first_operation():
    assert kinds(one_machine(setups=[Setup(1, "*", "red", 9)]), plan((3, 7), (7, 12))) == set()
    assert kinds(one_machine(setups=[Setup(1, None, "*", 3)]), plan((3, 7), (7, 12))) == set()
    assert kinds(one_machine(setups=[Setup(1, None, "*", 4)]), plan((3, 7), (7, 12))) == {"setup"}


def test_operations_and_setups_pause_in_breaks():
    instance = one_machine(breaks=[Break(4, 6, every=6), Break(5, 7)], setups=[Setup(1, "*", "*", 1)])
    assert kinds(instance, plan((3, 10), (13, 20))) == set()
    assert kinds(instance, plan((3, 7), (13, 20))) == {"duration"}
    assert kinds(instance, plan((3, 10), (12, 19))) == {"setup"}


@pytest.mark.parametrize(("objective", "value"), [("tardiness", 2), ("completion", 26)])
def test_claims_speak_of_the_objective(objective, value):
    schedule = plan((3, 7), (7, 12), objective=objective, value=value, lower_bound=value)
    assert (schedule.status, kinds(one_machine(), schedule)) == ("optimal", set())
    assert kinds(one_machine(), replace(schedule, value=value + 1)) == {"value"}
    assert kinds(one_machine(), replace(schedule, lower_bound=value + 1)) == {"claim"}
