"""Stored runs of the two SFLAs. Release 0.1.0 wrote data/released-sfla.sqlite; never rewrite it."""

import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

import dahfsp
from dahfsp import Method
from dahfsp.study._variants import current_labels

RELEASED = Path(__file__).parent / "data" / "released-sfla.sqlite"
INSTANCE = dahfsp.generate(20, 3, 2)
LABELS = ["sfla-ns1", "sfla-ns1:population=30", "baseline (sfla-ns1)", "csfla"]


@pytest.fixture
def folder(tmp_path):
    shutil.copyfile(RELEASED, tmp_path / "study.sqlite")
    return tmp_path


def run(folder, methods):
    return dahfsp.run_study(INSTANCE, methods, out=folder, max_evaluations=20_000, reference_time=0, jobs=1)


def test_released_runs_open_as_the_variant_without_a_write(folder, monkeypatch):
    monkeypatch.setattr("dahfsp.report._study_report._pictures", lambda *_: [])  # They are slow, and use these labels.
    study = dahfsp.Study(folder)
    assert [row["method"] for row in study] == LABELS
    solvers = ["sfla-ns1"] * 3 + ["csfla"]
    assert [row["solver"] for row in study] == [study.schedule(row).method for row in study] == solvers
    page = dahfsp.write_report(study).read_text()
    for text in (page, (folder / "runs.csv").read_text(), (folder / "tables" / "ranking.tex").read_text()):
        assert all(label in text for label in LABELS)
    assert ">sfla<" not in page
    assert (folder / "study.sqlite").read_bytes() == RELEASED.read_bytes()


def test_the_variant_gives_the_released_schedules(folder):
    study = dahfsp.Study(folder)
    for row, parameters in zip(study, [{}, {"population": 30}, {"searches": 9}], strict=False):
        result = dahfsp.solve(INSTANCE, "sfla-ns1", max_evaluations=20_000, parameters=parameters)
        assert result.schedule.operations == study.schedule(row).operations


def test_the_variant_reuses_released_runs(folder, caplog):
    before = dahfsp.Study(folder)
    own_label = Method("sfla-ns1", {"searches": 9}, label="baseline")
    after = run(folder, ["sfla-ns1", Method("sfla-ns1", {"population": 30}), own_label, "csfla"])
    assert [row["method"] for row in after] == [*LABELS[:2], "baseline", "csfla"]
    assert [row | {"method": ""} for row in after] == [row | {"method": ""} for row in before]
    assert caplog.messages == []


def test_new_runs_are_apart_from_released_ones_for_both_releases(folder, caplog):
    released = dahfsp.Study(folder)[0]
    study = run(folder, ["sfla", "sfla-ns1"])
    new, old = study
    assert (new["method"], new["solver"], study.schedule(new).method) == ("sfla",) * 3
    assert (old["key"], old["runtime"]) == (released["key"], released["runtime"])
    assert new["makespan"] == dahfsp.solve(INSTANCE, "sfla", max_evaluations=20_000).makespan != old["makespan"]
    assert "2 runs of what was called sfla" in caplog.text
    with closing(sqlite3.connect(folder / "study.sqlite")) as store:
        as_released_reads = store.execute("SELECT method, solver FROM plan JOIN runs USING (key) ORDER BY position")
        assert as_released_reads.fetchall() == [
            ("sfla [variant: random frog]", "sfla-random"),
            ("sfla-ns1 [variant: NS1]", "sfla"),
        ]


def test_a_relabelled_method_is_not_merged_with_a_users_own():
    labels = current_labels([("sfla", "sfla"), ("sfla-ns1", None), ("sfla:x", None)])
    assert labels == {
        ("sfla", "sfla"): "sfla-ns1 (sfla-ns1)",
        ("sfla-ns1", None): "sfla-ns1",
        ("sfla:x", None): "sfla:x",
    }
