"""Each format has a version of its own."""

import shutil
import sys

import pytest

import dahfsp
import dahfsp.formats._files
import dahfsp.study._store
from tests.support import DATA

FILES = {
    "INSTANCE_VERSION": {"instance.json"},
    "SCHEDULE_VERSION": {"schedule.json"},
    "TABLES_VERSION": {"instance", "instance.xlsx"},
    "DISPATCH_LIST_VERSION": {"schedule.csv", "schedule.xlsx"},
    "STUDY_STORE_VERSION": {"study.sqlite"},
}


def is_refused(path):
    try:
        if path.stem == "instance":
            dahfsp.read_instance(path)
        elif path.stem == "schedule":
            dahfsp.read_schedule(path, dahfsp.example())
        else:
            dahfsp.Study(path.parent)
    except dahfsp.InputError as error:
        assert "format version 1 is newer" in str(error)
        return True
    return False


@pytest.mark.parametrize("constant", FILES)
def test_each_format_is_held_to_its_own_version(constant, tmp_path, monkeypatch):
    for name, module in list(sys.modules.items()):
        if name.startswith("dahfsp.") and constant in vars(module):
            monkeypatch.setattr(module, constant, 0)
    folder = shutil.copytree(DATA / "version-1", tmp_path / "files")
    assert {path.name for path in folder.iterdir() if is_refused(path)} == FILES[constant]
