"""A planner's week, from a typed workbook. The expected times are worked out by hand in the comments."""

import json
from datetime import date, datetime, time, timedelta

import openpyxl
import pytest

import dahfsp
from tests.cli.in_process import run_in_process

SHEETS = {
    "Settings": [("Setting", "Value"), ("Objective", "Tardiness"), ("Start", "2027-01-04 08:00"), ("Unit", "minutes")],
    "Factories": [("Factory", "Cutting"), ("North", 1), ("South", 1)],
    "Products": [
        ("Product", "Factory", "Transport (min)", "Assembly", "Due date", "Qty", "Weight"),
        ("Pumps", "North", 0, "0:30", date(2027, 1, 4), 2),
        ("Valves", "north ", 0, timedelta(hours=1), datetime(2027, 1, 5, 12)),
        ("Gears", "*", 0, 60, "2027-01-05"),
    ],
    "Components": [
        ("Product", "Component", "Factory", "Cutting"),
        ("Pumps", "Casing", "*", "3:00"),
        ("valves", "Body", "*", time(4)),
        ("Gears", "Wheel", "*", 300),
    ],
    "Setups": [("Factory", "Step", "From", "To", "Time"), ("*", "Cutting", "*", "*", "0:30")],
    "Shifts": [("Factory", "Days", "Start", "End"), ("*", "Mon-Fri", "8:00", time(16))],
    "Breaks": [("Factory", "Step", "Machine", "Start", "End")],
}
MONDAY_NOON = {
    "Breaks": ("North", "Cutting", 1, "2027-01-04 12:00", datetime(2027, 1, 4, 15)),
    "Products": ("=Rush", "*", 0, 30, "2027-01-04 16:00", 1, 5),
    "Components": ("=Rush", "Plate", "*", "2:00"),
}


@pytest.fixture(autouse=True)
def in_a_new_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def type_workbook(more_rows):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in SHEETS.items():
        sheet = book.create_sheet(name)
        for row in [*rows, *filter(None, [more_rows.get(name)])]:
            sheet.append(row)
        sheet.cell(sheet.max_row, 1).data_type = "s"
    book.save("plant.xlsx")


def work_in(path):
    instance = dahfsp.read_instance("plant.xlsx")
    return {
        (own.product, own.step): (own.factory, *(f"{instance.clock.moment(t):%a %H:%M}" for t in (own.start, own.end)))
        for own in dahfsp.read_plan(path, instance).operations
        if own.end > own.start
    }


def solve(*arguments):
    outcome = run_in_process("solve", "plant.xlsx", "--time-limit", 120, "--workers", 2, *arguments)
    assert outcome.returncode == 0, outcome.stderr
    return outcome


def test_a_week(tmp_path):
    type_workbook({})
    outcome = solve("--out", "monday.xlsx")
    assert "No order is late." in outcome.stdout and "Tue 2027-01-05 11:30" in outcome.stdout
    assert "Wrote monday.xlsx" in outcome.stderr
    # The pumps are on time only if they go first. The valves follow a set-up, and pause overnight.
    gears = {
        ("Gears", "fabrication"): ("South", "Mon 08:00", "Mon 13:00"),
        ("Gears", "assembly"): ("South", "Mon 13:00", "Mon 14:00"),
    }
    assert work_in("monday.xlsx") == gears | {
        ("Pumps", "fabrication"): ("North", "Mon 08:00", "Mon 14:00"),
        ("Pumps", "assembly"): ("North", "Mon 14:00", "Mon 15:00"),
        ("Valves", "fabrication"): ("North", "Mon 14:30", "Tue 10:30"),
        ("Valves", "assembly"): ("North", "Tue 10:30", "Tue 11:30"),
    }

    type_workbook(MONDAY_NOON)
    refusal = run_in_process("solve", "plant.xlsx", "--start", "monday.xlsx")
    assert refusal.returncode == 2 and "--repair" in refusal.stderr
    replan = "--start", "monday.xlsx", "--repair", "--now", "2027-01-04 12:00"
    outcome = solve(*replan, "--out", "noon.xlsx", "--gantt", "noon.html")
    # The pumps have two hours left: one after the breakdown, and one on Tuesday. The rush order just fits in the south.
    assert work_in("noon.xlsx") == gears | {
        ("Pumps", "fabrication"): ("North", "Mon 08:00", "Tue 09:00"),
        ("Pumps", "assembly"): ("North", "Tue 09:00", "Tue 10:00"),
        ("Valves", "fabrication"): ("North", "Tue 09:30", "Tue 13:30"),
        ("Valves", "assembly"): ("North", "Tue 13:30", "Tue 14:30"),
        ("=Rush", "fabrication"): ("South", "Mon 13:30", "Mon 15:30"),
        ("=Rush", "assembly"): ("South", "Mon 15:30", "Mon 16:00"),
    }
    assert "Pumps: 10 h late" in outcome.stdout and "Valves: 2 h 30 min late" in outcome.stdout
    assert "1 added, 2 later" in outcome.stdout and "Valves: 3 h later, complete Tue 2027-01-05 14:30" in outcome.stdout
    assert run_in_process("verify", "plant.xlsx", "noon.xlsx").returncode == 0
    assert "plant" in (tmp_path / "noon.html").read_text(encoding="utf-8")

    facts = json.loads(solve(*replan, "--json", "--out", "noon.json").stdout)
    assert (facts["value"], facts["lower_bound"], facts["status"], facts["now"]) == (600 + 150, 750, "optimal", 240)
    assert [(own["product"], own["tardiness"]) for own in facts["late"]] == [("Pumps", 600), ("Valves", 150)]
    assert facts["files"] == ["noon.json"] and {own["kind"] for own in facts["changes"]} == {"added", "later"}


def test_an_objective_that_ignores_due_dates_says_so():
    type_workbook({})
    outcome = run_in_process("solve", "plant.xlsx", "--objective", "completion", "--max-evaluations", 2000)
    assert "ignores the due dates" in outcome.stderr and "Late orders: 1 of 3" in outcome.stdout


def test_repair_and_now_need_a_start():
    for flags in (["--repair"], ["--now", 5]):
        outcome = run_in_process("solve", "example", *flags)
        assert outcome.returncode == 2 and f"{flags[0]} needs --start" in outcome.stderr
