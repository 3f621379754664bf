import dahfsp
from tests.cli.in_process import run_in_process


def test_template_writes_a_workbook_and_says_what_to_do_next(tmp_path):
    done = run_in_process("template", path := tmp_path / "my plant.xlsx")
    assert (done.returncode, dahfsp.read_instance(path).name) == (0, "my plant")
    assert f"dahfsp solve '{path}'" in done.stderr
