import json
import os
import pty
import re
import signal
import subprocess
import sys
from contextlib import suppress

import psutil
import pytest

import dahfsp
from tests.cli.in_process import run_in_process
from tests.support import COMMAND, DATA, has_ended, sample_schedule, wait_until


@pytest.fixture(autouse=True)
def in_a_new_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def restore_ctrl_c():
    """A shell may have started the tests with Ctrl-C ignored, which children inherit."""
    signal.signal(signal.SIGINT, signal.SIG_DFL)


def test_generate_solve_verify(tmp_path):
    assert (
        run_in_process("generate", "--products", 6, "--factories", 2, "--stages", 2, "--out", "a.json").returncode == 0
    )
    solved = run_in_process("solve", "a.json", "--method", "csfla", "--max-evaluations", 999, "--out", "s.json")
    schedule = json.loads((tmp_path / "s.json").read_text())
    for fact in (f"Makespan     {schedule['makespan']}", "Lower bound", "Gap", "Status", "F1 ends at", "F2 ends at"):
        assert fact in solved.stdout
    assert run_in_process("verify", "a.json", "s.json").stdout == f"feasible, makespan {schedule['makespan']}\n"
    wrong = run_in_process("verify", "example", "s.json")
    assert (wrong.returncode, "'P6' is not in the instance" in wrong.stdout) == (1, True)


def test_bound_and_crosscheck_print_json():
    path = DATA / "toys" / "3x1x2-ind-2.json"
    assert json.loads(run_in_process("bound", path, "--json", "--workers", "1").stdout)["lower_bound"] == 476
    report = json.loads(run_in_process("crosscheck", path, "--time-limit", 200, "--json").stdout)
    assert [report[key] for key in ("ok", "optimum", "best_decodable", "csfla", "search_gap")] == [
        True,
        476,
        505,
        505,
        0,
    ]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("solve missing.json", "missing.json: cannot be read"),
        ("solve plant.json --time-limit 900 --method csfla --out no/s.json", "the folder no does not exist"),
        ("solve plant.json --time-limit 900 --method csfla --gantt s.gif", "a chart is written as"),
        ("solve plant.json --out plant.json", "would be overwritten"),
        ("solve example --method csfla --parameter searches", "NAME=NUMBER"),
        ("solve example --seed x", "--seed"),
        ("verify example plant.json", "this is a dahfsp-instance file"),
        ("convert example plant.ods", "use .xlsx"),
        ("export example m.txt", ".lp or .mps"),
        ("study report .", "no study is here"),
        ("study run example --methods csfla,magic --out s", "unknown method 'magic'"),
    ],
)
def test_bad_input_exits_with_2_and_no_traceback(tmp_path, arguments, message):
    dahfsp.write_instance(dahfsp.example(), tmp_path / "plant.json")
    outcome = run_in_process(*arguments.split())
    assert (outcome.returncode, outcome.stdout) == (2, "")
    assert message in outcome.stderr
    assert "Traceback" not in outcome.stderr
    assert [path.name for path in tmp_path.iterdir()] == ["plant.json"]


def test_help_loads_nothing_heavy():
    script = (
        "import sys, dahfsp.cli._app; print({'numpy', 'numba', 'pyomo', 'ortools', 'matplotlib'} & set(sys.modules))"
    )
    assert subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stdout == "set()\n"


@pytest.mark.parametrize(
    ("method", "stop"),
    [("auto", signal.SIGKILL), *((m, signal.SIGINT) for m in ("auto", "csfla", "milp-paper", "cpsat"))],
)
def test_a_stopped_run_leaves_its_best_schedule_and_no_process(tmp_path, method, stop):
    instance, out = dahfsp.generate(12 if method == "milp-paper" else 60, 3, 3), tmp_path / "s.json"
    dahfsp.write_instance(instance, tmp_path / "a.json")
    start = dahfsp.decode(
        instance, [int(min(p.factories)[1]) - 1 for p in instance.products], range(len(instance.products))
    )
    dahfsp.write_schedule(start, tmp_path / "start.json")
    arguments = f"solve a.json --method {method} --time-limit 30 --workers 2 --start start.json --out s.json".split()
    # So that `auto` starts a solver's process at once.
    arguments += ["--parameter", "lagrangian_share=0"] * (method == "auto")
    with psutil.Popen(
        [*COMMAND, *arguments], cwd=tmp_path, stdout=subprocess.PIPE, text=True, preexec_fn=restore_ctrl_c
    ) as run:
        wait_until(out.exists)
        children = [] if method == "csfla" else wait_until(run.children)
        run.send_signal(stop)
        output = run.communicate()[0]
    assert dahfsp.check(instance, dahfsp.read_schedule(out)).ok
    wait_until(lambda: all(map(has_ended, children)))
    if stop == signal.SIGINT:
        assert run.returncode == 130
        assert f"Makespan     {dahfsp.read_schedule(out).makespan}" in output


def test_a_terminal_shows_progress_and_names_stay_text(tmp_path):
    path = tmp_path / "a.json"
    path.write_text((DATA / "toys" / "paper-example.json").read_text().replace('"P1"', '"[red]P1[/x]"'))
    screen, terminal = pty.openpty()
    arguments = [*COMMAND, "solve", path, "--method", "csfla", "--time-limit", "60"]
    options = {"env": os.environ | {"TERM": "xterm"}, "preexec_fn": restore_ctrl_c}
    with subprocess.Popen(arguments, stdout=terminal, stderr=terminal, **options) as run:
        os.close(terminal)
        shown, progress = b"", re.compile(rb"of 60 s   makespan \d")
        with suppress(OSError):
            while not progress.search(shown) and (chunk := os.read(screen, 4096)):
                shown += chunk
            run.send_signal(signal.SIGINT)
            while chunk := os.read(screen, 4096):
                shown += chunk
    os.close(screen)
    assert progress.search(shown)
    assert b"[red]P1[/x]" in shown


def test_an_edited_plan_that_clashes_is_drawn_and_reported(tmp_path):
    first, *rest = sample_schedule().operations
    dahfsp.write_schedule(
        dahfsp.Schedule([first._replace(start=0, end=43), *rest]), tmp_path / "s.xlsx", dahfsp.example()
    )
    outcome = run_in_process("gantt", "example", "s.xlsx", "--out", "s.html")
    assert (outcome.returncode, "overlap" in outcome.stderr) == (1, True)
    assert "NOT FEASIBLE" in (tmp_path / "s.html").read_text()


def test_gantt_draws_one_factorys_orders_and_now(tmp_path):
    dahfsp.write_schedule(sample_schedule(), "s.json")
    flags = "--view", "orders", "--factory", "F2", "--now", 123
    assert run_in_process("gantt", "example", "s.json", "--out", "s.svg", *flags).returncode == 0
    picture = (tmp_path / "s.svg").read_text(encoding="utf-8")
    assert "Now 123" in picture and "Transport" not in picture.partition("legend")[0]
