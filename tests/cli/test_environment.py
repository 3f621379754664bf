"""The command with closed streams, a full disk, and an unusual interpreter."""

import os
import resource
import subprocess
import sys

import pytest

import dahfsp
from tests.support import COMMAND, sample_schedule, toy

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="it needs /dev/full and resource limits")


@pytest.fixture
def run(tmp_path):
    dahfsp.write_schedule(sample_schedule(), tmp_path / "good.json", dahfsp.example())
    dahfsp.write_schedule(dahfsp.Schedule(sample_schedule().operations[1:]), tmp_path / "bad.json", dahfsp.example())
    dahfsp.write_instance(toy("4x2x2-rel-1"), tmp_path / "toy.json")

    def run(line, file_size=None, stdout=subprocess.PIPE, **environment):
        def limit():
            resource.setrlimit(resource.RLIMIT_FSIZE, (file_size, file_size))

        return subprocess.run(
            ["sh", "-c", f'exec "$@" {line}', "sh", *COMMAND],
            cwd=tmp_path,
            env=os.environ | {"PYTHONUNBUFFERED": ""} | environment,
            stdout=stdout,
            stderr=subprocess.PIPE,
            text=True,
            timeout=240,
            preexec_fn=None if file_size is None else limit,
        )

    return run


@pytest.mark.parametrize(
    ("line", "status"),
    [
        ("verify example good.json <&- >&- 2>&-", 0),
        ("verify example bad.json >&-", 1),
        ("verify example missing.json 2>&-", 2),
        ("verify example missing.json 2>/dev/full", 2),
        ("no-such-command 2>&-", 2),
    ],
)
def test_a_closed_stream_keeps_the_exit_status(run, line, status):
    outcome = run(line)
    assert (outcome.returncode, outcome.stdout, outcome.stderr) == (status, "", "")


@pytest.mark.parametrize(("schedule", "status", "unbuffered"), [("good", 0, "1"), ("bad", 1, "")])
def test_a_broken_pipe_keeps_the_exit_status(run, schedule, status, unbuffered):
    reading, writing = os.pipe()
    os.close(reading)
    outcome = run(f"verify example {schedule}.json", stdout=writing, PYTHONUNBUFFERED=unbuffered)
    os.close(writing)
    assert (outcome.returncode, outcome.stderr) == (status, "")


@pytest.mark.parametrize("unbuffered", ["", "1"])
def test_full_standard_output_is_an_error(run, unbuffered):
    outcome = run("verify example good.json >/dev/full", PYTHONUNBUFFERED=unbuffered)
    assert outcome.returncode == 2
    assert outcome.stderr == "Error: standard output cannot be written: No space left on device\n"


def test_a_proof_needs_no_disk_no_standard_error_and_no_quiet_start_up(run, tmp_path):
    (tmp_path / "sitecustomize.py").write_text("print('Site policy applies')")
    line = "solve toy.json --method cpsat --workers 1 --time-limit 200 <&- 2>&-"
    outcome = run(line, file_size=0, PYTHONPATH=str(tmp_path), PYTHONUNBUFFERED="1")
    assert outcome.returncode == 0
    assert all(words in outcome.stdout for words in ("Site policy applies", "329", "optimal"))


@pytest.mark.parametrize(
    "line",
    [
        "export toy.json model.mps",
        "convert toy.json toy.xlsx",
        "study run toy.json --methods csfla --out study",
    ],
)
def test_a_full_disk_is_one_clear_line(run, line, tmp_path):
    outcome = run(line, file_size=0)
    assert outcome.returncode == 2
    assert outcome.stderr.startswith("Error: ")
    assert outcome.stderr.count("\n") == 1
    assert not list(tmp_path.glob(".dahfsp-*"))


@pytest.mark.parametrize("line", ["solve example", "study run example --methods csfla --out study"])
def test_a_disabled_compiler_is_named(run, line, tmp_path):
    outcome = run(line, NUMBA_DISABLE_JIT="1")
    assert outcome.returncode == 2
    assert outcome.stderr.startswith("Error: NUMBA_DISABLE_JIT is set")
    assert not (tmp_path / "study").exists()
