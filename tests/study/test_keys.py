"""The keys of stored runs. Release 0.1.0 wrote the files in data/release-0.1.0; never rewrite them."""

import json
import shutil
from dataclasses import dataclass, fields, make_dataclass, replace

import pytest

import dahfsp
from dahfsp import Method
from dahfsp.solver._methods import METHODS
from dahfsp.study._fingerprint import fingerprint
from dahfsp.study._keys import instance_digest, method_digest
from dahfsp.study._method import full_parameters
from dahfsp.study._plan import label_instances, plan_runs
from dahfsp.study._store import Store
from tests.support import DATA

RELEASED = DATA / "release-0.1.0"
INSTANCE = dahfsp.read_instance(RELEASED / "instance.json")
KEYS = json.loads((RELEASED / "keys.json").read_text())


def test_a_released_study_opens_and_resumes_with_no_run_repeated(tmp_path, monkeypatch):
    shutil.copy(RELEASED / "study.sqlite", tmp_path)
    before = dahfsp.Study(tmp_path)
    assert [row["makespan"] for row in before] == [239, 254.5, 254.5, 239] * 2
    assert all(dahfsp.check(before.instance(row), before.schedule(row)).ok for row in before)

    added = []
    monkeypatch.setattr(Store, "add_run", lambda _, run, outcome: added.append(run.method.label))
    monkeypatch.setattr(Store, "add_reference", lambda *_: added.append("a reference"))
    methods = ["auto", "csfla", Method("csfla", {"population": 90}), "milp-paper"]
    after = dahfsp.run_study(INSTANCE, methods, out=tmp_path, runs=2, time_limit=5, max_evaluations=2000)
    assert added == []
    assert (list(after), after.planned, after.outside_plan) == (list(before), 8, 0)


@pytest.mark.parametrize("name", KEYS)
def test_a_released_method_keeps_its_key(name):
    method = Method("sfla-ns1" if name == "sfla" else name)
    (run,) = plan_runs(label_instances([INSTANCE]), [method], range(1), 5, 2000)
    assert run.key == KEYS[name]


def test_a_new_field_of_the_times_keeps_the_digest():
    @dataclass(frozen=True)
    class LaterTimes(dahfsp.Times):
        setup: int = 0

    products = [
        replace(product, factories={name: LaterTimes(**vars(times)) for name, times in product.factories.items()})
        for product in INSTANCE.products
    ]
    assert instance_digest(replace(INSTANCE, products=products)) == instance_digest(INSTANCE)


def change_default(monkeypatch, method, name, default):
    row = METHODS[method]
    later = make_dataclass("Later", [(name, int, default)], bases=(row.parameters,), frozen=True, kw_only=True)
    monkeypatch.setitem(METHODS, method, replace(row, parameters=later))


@pytest.mark.parametrize("method", ["auto", "csfla", "milp-paper"])
def test_a_later_parameter_counts_only_where_it_differs_from_its_default(method, monkeypatch):
    released = method_digest(Method(method))
    change_default(monkeypatch, method, "later", 3)
    assert method_digest(Method(method)) == method_digest(Method(method, {"later": 3})) == released
    assert method_digest(Method(method, {"later": 4})) != released


@pytest.mark.parametrize("name", ["cycle_length", "end_temperature", "factory_move_share", "polish_temperature"])
def test_a_value_that_has_become_the_default_keeps_its_own_key(name):
    """A stored run with that value would otherwise be repeated, or be taken for a run with the old defaults."""
    given = {f"rule_{name}": full_parameters(Method("auto"))[f"rule_{name}"]}
    assert method_digest(Method("auto", given)) == fingerprint(("auto", given)) != method_digest(Method("auto"))


def test_a_released_parameter_counts_even_at_its_default(monkeypatch):
    released = method_digest(Method("csfla"))
    change_default(monkeypatch, "csfla", "searches", 40)
    assert method_digest(Method("csfla")) != released
    assert method_digest(Method("csfla", {"searches": 50})) == released


def test_every_rule_changes_the_digest():
    """Each field is tried, so that one which is added later must be added here, and to the key."""
    clock, factory = dahfsp.Clock("2027-01-04", "hours"), INSTANCE.factories[0].name
    first, *others = INSTANCE.products
    setup, pause = dahfsp.Setup(1, "*", "*", 5), dahfsp.Break(10, 20, step=1)
    families = ["a"] * len(first.components)
    of_product = {"release": 1, "due": 0, "weight": 0, "quantity": 2, "family": "a", "component_families": families}
    of_setup = {"step": "assembly", "from_family": None, "to_family": first.name, "time": 6, "factory": factory}
    site, *other_sites = INSTANCE.factories
    names = [*[()] * (len(site.machines) + 1), ["Bench"]]
    of_factory = {"transport_machines": 2, "assembly_machines": 2, "machine_names": names}
    of_break = {"start": 11, "end": 21, "every": 50, "factory": factory, "step": "transport", "machine": 1}
    changes = [
        {},
        *({"objective": objective} for objective in ("tardiness", "completion")),
        *({"clock": own} for own in (clock, replace(clock, unit="days"), replace(clock, start="2027-01-05"))),
        *({"products": [replace(first, **{name: own}), *others]} for name, own in of_product.items()),
        *({"setups": [replace(setup, **dict(own))]} for own in [(), *zip(of_setup.items())]),
        {"setups": [replace(setup, factory=factory, machine=1)]},
        *({"factories": [replace(site, **{name: own}), *other_sites]} for name, own in of_factory.items()),
        *({"breaks": [replace(pause, **dict(own))]} for own in [(), *zip(of_break.items())]),
    ]
    assert len({instance_digest(replace(INSTANCE, **change)) for change in changes}) == len(changes)
    assert ({"machine", *of_setup}, set(of_break)) == (set(vars(setup)), set(vars(pause)))
    assert set(vars(site)) == {"name", "machines", *of_factory}
    assert {field.name for field in fields(first)} == {"name", "factories", "components", "note", *of_product}
    hashed = {"factories", "stages", *(name for change in changes for name in change)}
    assert {field.name for field in fields(INSTANCE)} == {"name", "absent_families", *hashed}  # The set-ups name those.


def test_a_note_is_not_in_the_digest():
    noted = replace(INSTANCE, products=[replace(own, note="urgent") for own in INSTANCE.products])
    assert instance_digest(noted) == instance_digest(INSTANCE)


def test_the_order_of_rule_rows_is_not_in_the_digest():
    instance = dahfsp.generate(6, 2, 2, rules="all")
    reordered = replace(instance, setups=instance.setups[::-1], breaks=instance.breaks[::-1])
    assert instance_digest(reordered) == instance_digest(instance)
