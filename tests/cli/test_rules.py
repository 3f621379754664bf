"""The commands other than `solve`, on instances with rules."""

import json
from dataclasses import replace

import pytest

import dahfsp
from tests.cli.in_process import run_in_process
from tests.formats.plans import OPERATIONS, PLAN, PLANT

RULES = (
    "The objective is the weighted tardiness, with release dates, due dates, weights, quantities, set-ups and breaks."
)


@pytest.fixture(autouse=True)
def plant(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    dahfsp.write_instance(PLANT, "plant.json")


def test_generate_draws_the_rules_that_are_named():
    sizes = ["--products", 4, "--factories", 2, "--stages", 2, "--out", "a.json"]
    done = run_in_process("generate", *sizes, "--rules", "due,setups", "--rules", "breaks", "--objective", "completion")
    assert dahfsp.read_instance("a.json") == dahfsp.generate(4, 2, 2, rules="due,setups,breaks", objective="completion")
    assert "weighted completion time, with due dates, set-ups and breaks." in done.stderr
    assert run_in_process("generate", *sizes, "--rules", "luck").returncode == 2


def test_verify_gives_the_value_and_speaks_in_dates():
    dahfsp.write_schedule(PLAN, "plan.csv", PLANT)
    done = run_in_process("verify", "plant.json", "plan.csv")
    assert done.stdout == "feasible, makespan 160.5 minutes (Mon 2027-01-04 08:40:30), weighted tardiness 40 minutes\n"
    assert done.stderr == RULES + "\n"
    early = [OPERATIONS[0], OPERATIONS[1]._replace(start=10, end=40), *OPERATIONS[2:]]
    dahfsp.write_schedule(replace(PLAN, operations=early), "plan.csv", PLANT)
    done = run_in_process("verify", "plant.json", "plan.csv")
    assert "(2027-01-04 06:10 to 2027-01-04 06:40) starts before its release date, 2027-01-04 06:30" in done.stdout


def test_convert_names_the_rules_and_can_change_the_objective():
    assert run_in_process("convert", "plant.json", "a.json").stderr == RULES + "\nWrote a.json\n"
    run_in_process("convert", "plant.json", "b.json", "--objective", "completion")
    assert dahfsp.read_instance("b.json") == replace(PLANT, objective="completion")
    assert "must be makespan, tardiness or" in run_in_process("convert", "example", "c", "--objective", "cost").stderr


def test_bound_takes_an_objective():
    """A lone product is complete at 1 + 2 + 3."""
    product = dahfsp.Product("Pump", {"North": dahfsp.Times([[1]], 2, 3)}, weight=5)
    dahfsp.write_instance(dahfsp.Instance([dahfsp.Factory("North", [1])], [product]), "a.json")
    found = json.loads(run_in_process("bound", "a.json", "--objective", "completion", "--json", "--workers", 1).stdout)
    assert (found["lower_bound"], found["objective"], found["rules"]) == (30, "completion", ["weights"])


def test_times_are_rounded_up_only_on_request(tmp_path):
    dahfsp.write_instance(dahfsp.example(), "tables")
    table = tmp_path / "tables" / "components.csv"
    table.write_text(table.read_text().replace(",43,54", ",1.66666667,54"))
    assert "--round-up" in run_in_process("convert", "tables", "a.json").stderr
    assert run_in_process("convert", "tables", "a.json", "--round-up").returncode == 0
    assert dahfsp.read_instance("a.json").products[0].factories["F1"].processing[0] == (1.667, 54)


@pytest.mark.parametrize("command", ["verify", "bound", "crosscheck", "export", "gantt"])
def test_the_other_commands_take_round_up_too(command):
    assert "--round-up" in run_in_process(command, "--help").stdout
