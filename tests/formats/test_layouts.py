import gzip
import io
import tarfile

import pytest

import dahfsp
from dahfsp.formats._layouts import read_layout
from dahfsp.study._instances import load_instances
from tests.cli.in_process import run_in_process

# Three jobs that take 1 and 2, 3 and 4, 5 and 6.
TEXTS = {
    "naderi-ruiz": "3 2\n2\n0 1 1 2\n0 3 1 4\n0 5 1 6\n",
    "hfs": "3\n2\n2 1\n1 2\n3 4\n5 6\n",
    "carlier-neron": "3 2\n2 1\n1 3 5\n2 4 6\n",
    "taillard": "3 2\n1 3 5\n2 4 6\n",
    "vrf": "3  2\n  0  1  1  2\n  0  3  1  4\n  0  5  1  6\n",
    "or-library": "3 2\n0 1 1 2\n0 3 1 4\n0 5 1 6\n",
    "unrelated": "3\n2\n1 2\n3 4\n5 6\n",
}
MACHINES = {"naderi-ruiz": [(1, 1)] * 2, "unrelated": [(1,)] * 2}
MACHINES |= {layout: [(1, 1)] for layout in ("taillard", "vrf", "or-library")}
HABITS = {
    "clean": lambda text: text.encode(),
    "windows": lambda text: text.replace(" ", "\t").replace("\n", "\t\r\n\r\n").encode("utf-16"),
    "title": lambda text: f"Instance 7, 3 jobs\n{text}# end\n".encode(),
    "semicolons": lambda text: text.replace(" ", ";").encode(),
    "commas": lambda text: text.replace(" ", ",").encode(),
    "one line": lambda text: text.replace("\n", " ").encode(),
    "gzip": lambda text: gzip.compress(text.encode()),
}
CAPTIONED = """number of jobs, number of machines, initial seed, upper bound and lower bound :
           3           2   123456789          16          13
processing times :
  1  3  5
  2  4  {}
"""
NAMED = """ +++++++++++++++++++++++++++++

 instance {}

 +++++++++++++++++++++++++++++
 Our own 3x2 instance
 3 2
 0 1 1 2
 0 3 1 4
 0 5 1 {}
"""
END = " +++++++++++++++++++++++++++++\n END OF DATA\n ++++++++ EOF ++++++++\n"
COLLECTIONS = {
    "taillard": CAPTIONED.format(6) + CAPTIONED.format(7),
    "or-library": f"This file has 2 instances, from\n1999.\n{NAMED.format('own1', 6)}{NAMED.format('own2', 7)}{END}",
}


def read(tmp_path, content, layout):
    (tmp_path / "a.txt").write_bytes(content)
    return dahfsp.read_instance(tmp_path / "a.txt", format=layout)


@pytest.mark.parametrize("habit", HABITS)
@pytest.mark.parametrize("layout", TEXTS)
def test_each_layout_embeds(tmp_path, layout, habit):
    instance = read(tmp_path, HABITS[habit](TEXTS[layout]), layout)
    assert [factory.machines for factory in instance.factories] == MACHINES.get(layout, [(2, 1)])
    second = list(instance.products[1].factories.values())
    rows = [[3], [4]] if layout == "unrelated" else [[3, 4]] * len(instance.factories)
    assert second == [dahfsp.Times([row], 0, 0) for row in rows]


@pytest.mark.parametrize(
    ("text", "layout", "message"),
    [
        (TEXTS["hfs"], "carlier-neron", "a row per stage: expected 2 rows of 3 numbers, but found 3 rows of 2"),
        (TEXTS["taillard"], "unrelated", "a row per job: expected 3 rows of 2 numbers, but found 2 rows of 3"),
        (TEXTS["hfs"], "taillard", r"\(6 in all\) after the header, but found 8"),
        ("3 2\n1 3 5 2\n4 6\n", "taillard", "line 2 has another count"),
        ("3 2\n1 3 5\n2 4 1,250\n", "taillard", "line 3: expected a whole number, but found '1,250'"),
        ("3 2\n1 3 5\n2 4 -6\n", "taillard", "'J3'.*negative"),
        ("1 2 1\n1 5 0 5\n", "naderi-ruiz", "expected the machines 0 to 1 in order"),
        ("2 2 1\n0 5 1 5\n", "naderi-ruiz", "pairs of machine and time: expected 2 rows of 4"),
        ("2 2\n0 5 1 5\n1 5 0 5\n", "or-library", "job 2: expected the machines 0 to 1 in order"),
        (TEXTS["taillard"], "vrf", "a row per job: expected 3 rows of 2 numbers, but found 2 rows of 3"),
        (COLLECTIONS["taillard"], "taillard", "holds 2 instances: 1, 2. Choose one by writing :1"),
        (COLLECTIONS["or-library"], "or-library", "holds 2 instances: own1, own2"),
        (NAMED.format("a", 6) * 2, "or-library", "line 13: a second instance is named 'a'"),
        (CAPTIONED.format("x"), "taillard", "line 5: expected a whole number"),
        (CAPTIONED.format(""), "taillard", "but found 5"),
        ("3 2 123456789 16 13\n1 3 5\n", "taillard", "but found 3"),
        ("99999999999 2\n", "taillard", "over the limit"),
        ("3\n", "hfs", "needs the number of stages"),
        (TEXTS["hfs"], "flow", "unknown format"),
        (TEXTS["hfs"], None, "--format"),
    ],
)
def test_a_misfit_says_what_was_expected(tmp_path, text, layout, message):
    with pytest.raises(dahfsp.InputError, match=message):
        read(tmp_path, text.encode(), layout)


@pytest.mark.parametrize(
    ("text", "layout"),
    [
        (CAPTIONED.format(6), "taillard"),
        ("3 2 123456789 16 13\n1 3 5\n2 4 6\n", "taillard"),
        ("3 2 1 3 5\n2 4 6\n", "taillard"),
        ("3 2\n1\n1 2\n3 4\n5 6\n", "naderi-ruiz"),
        ("3 2\n1 1 2 2\n1 3 2 4\n1 5 2 6\n", "vrf"),
        (NAMED.format("a", 6) + END, "or-library"),
    ],
)
def test_a_published_form_is_the_plain_one(tmp_path, text, layout):
    assert read(tmp_path, text.encode(), layout) == read(tmp_path, TEXTS["taillard"].encode(), "taillard")


@pytest.mark.parametrize(("layout", "names"), [("taillard", ["a-1", "a-2"]), ("or-library", ["own1", "own2"])])
def test_a_study_takes_a_whole_collection_and_a_colon_chooses_one(tmp_path, layout, names):
    (tmp_path / "a.txt.gz").write_bytes(gzip.compress(COLLECTIONS[layout].replace("\n", "\r\n").encode()))
    instances = load_instances(tmp_path, layout, None)
    assert [instance.name for instance in instances] == names
    assert [own.products[2].factories["F1"].processing for own in instances] == [((5, 6),), ((5, 7),)]
    second = tmp_path / f"a.txt.gz:{names[1].removeprefix('a-')}"
    assert [read_layout(second, layout, None)] == load_instances(second, layout, None) == instances[1:]
    with pytest.raises(dahfsp.InputError, match="no instance '9'"):
        load_instances(tmp_path / "a.txt.gz:9", layout, None)


def test_a_fault_in_a_collection_names_its_instance_and_line(tmp_path):
    (tmp_path / "a.txt").write_text(CAPTIONED.format(6) + CAPTIONED.format("x"))
    with pytest.raises(dahfsp.InputError, match="instance 2: line 10: expected a whole number"):
        load_instances(tmp_path, "taillard", None)


def test_a_gzip_file_that_cannot_be_used_says_why(tmp_path):
    with tarfile.open(fileobj=(archive := io.BytesIO()), mode="w:gz") as tar:
        tar.addfile(tarfile.TarInfo("a.txt"))
    for content, message in [
        (gzip.compress(TEXTS["taillard"].encode())[:-9], "cut off or damaged"),
        (gzip.compress(b" " * 2**20) * 33, "the unpacked file is over the limit"),
        (archive.getvalue(), "tar archive"),
    ]:
        with pytest.raises(dahfsp.InputError, match=message):
            read(tmp_path, content, "taillard")


@pytest.mark.parametrize(("layout", "key"), [("or-library", ":own2"), ("hfs", "")])
def test_a_command_chooses_an_instance_and_says_where_published_values_assume_one_order(tmp_path, layout, key):
    (tmp_path / "a.txt").write_text(COLLECTIONS.get(layout) or TEXTS[layout])
    outcome = run_in_process("convert", tmp_path / f"a.txt{key}", tmp_path / "a.json", "--format", layout)
    assert dahfsp.read_instance(tmp_path / "a.json").name == (key[1:] or "a")
    assert ("one order of jobs on all machines" in outcome.stderr) == bool(key)
