"""The compile cache and the fall-back to plain Numba, on a small kernel that uses each of our extensions."""

import importlib
import logging
import os
import resource
import subprocess
import sys
from contextlib import contextmanager

import numba
import pytest

from dahfsp import SolverError
from dahfsp.compiled import _cache, _dispatch, _modes
from dahfsp.compiled._kernel import kernel
from dahfsp.compiled._modes import Mode

TINY = """
from typing import NamedTuple
import numpy as np
from dahfsp.compiled._kernel import inner, kernel
from dahfsp.compiled._lanes import splat, store
from dahfsp.compiled._lookups import lookup
from dahfsp.compiled._reference import by_reference

class Arrays(NamedTuple):
    table: np.ndarray
    rows: np.ndarray

@inner
def fill(arrays, index):
    store(arrays.rows, 0, lookup(arrays.table, 0, 64, splat(index)) + splat(1))

@kernel
def compute(arrays, index):
    fill(by_reference(arrays), index)

def answer():
    arrays = Arrays(np.arange(256, dtype=np.uint16), np.zeros((1, 16), dtype=np.int32))
    compute(arrays, 41)
    return arrays.rows[0, 15]
"""


@pytest.fixture
def run(tmp_path, monkeypatch, caplog):
    """Acts as a new process would. It gives whether the kernel was compiled, and the warnings."""

    def run():
        sys.modules.pop("tiny", None)
        _dispatch._warn_once.cache_clear()
        caplog.clear()
        tiny = importlib.import_module("tiny")
        with caplog.at_level(logging.WARNING, "dahfsp"):
            assert tiny.answer() == 42
        return bool(tiny.compute._dispatcher.stats.cache_misses), " ".join(caplog.messages)

    (tmp_path / "tiny.py").write_text(TINY)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(_dispatch, "cache_folder", lambda: tmp_path / "cache" / "key")
    monkeypatch.setattr(_modes, "_mode", Mode.SINGLE_PASS)
    yield run
    sys.modules.pop("tiny", None)


def flip_a_bit(content):
    """In the machine code, which unpickles as well as before."""
    position = content.index(b"\x7fELF") + 100 if b"\x7fELF" in content else len(content) // 2
    return content[:position] + bytes([content[position] ^ 1]) + content[position + 1 :]


def test_a_damaged_cache_heals(run, tmp_path):
    assert run() == (True, "")
    for pattern, damage in [
        ("*.nbi", lambda _: b""),
        ("*.nbi", flip_a_bit),
        ("*.nbc", lambda content: content[: len(content) // 2]),
        ("*.nbc", flip_a_bit),
        ("checksum", lambda _: b""),
    ]:
        (path,) = tmp_path.rglob(pattern)
        path.write_bytes(damage(path.read_bytes()))
        assert run() == (True, "The compile cache was damaged, and is being rebuilt.")
    assert run() == (False, "")


def test_a_cache_that_matches_its_checksum_but_does_not_load_heals(run, tmp_path):
    run()
    (path,) = tmp_path.rglob("*.nbi")
    path.write_bytes(b"")
    _cache.KernelFiles(path.parent).record_checksum()
    assert run() == (True, "The compile cache was damaged, and is being rebuilt.")
    assert run() == (False, "")


@contextmanager
def file_size_limit(size):
    before = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, before[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, before)


@pytest.mark.parametrize("size", [0, 4000], ids=["no index", "no data"])
def test_a_full_disk_only_costs_the_cache(run, size):
    with file_size_limit(size):
        compiled, warnings = run()
    assert compiled
    assert "cannot be kept" in warnings
    assert "File too large" in warnings
    assert [run(), run()] == [(True, ""), (False, "")]


def test_an_unusable_cache_folder_is_named(run, tmp_path):
    (tmp_path / "cache").touch()
    assert f"cannot be kept in {tmp_path / 'cache'}" in run()[1]
    assert not list(tmp_path.rglob("*.nbi"))


def test_the_key_follows_kernels_in_subfolders(tmp_path):
    def key_with(name, source):
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(source)
        return _cache.cache_key(tmp_path)

    first = key_with("heuristics/frogs/_moves.py", "@inner\ndef move(): return 1")
    assert key_with("cli/_names.py", "NAME = 1") == first
    assert key_with("heuristics/frogs/_moves.py", "@inner\ndef move(): return 2") != first


@pytest.mark.parametrize(
    "name", ["compiled/_never.py", "models/bounds/lagrangian/_windows.py", "problem/shop/_shop.py"]
)
def test_the_key_follows_a_file_with_no_kernel(name, tmp_path):
    (tmp_path / name).parent.mkdir(parents=True)
    keys = set()
    for fields in (["first", "last"], ["last", "first"]):
        (tmp_path / name).write_text(f"Windows = namedtuple('Windows', {fields})")
        keys.add(_cache.cache_key(tmp_path))
    assert len(keys) == 2


def test_the_key_follows_the_processor(tmp_path, monkeypatch):
    keys = [_cache.cache_key(tmp_path)]
    for owner, name, value in [
        (_cache.llvm, "get_host_cpu_name", lambda: "other"),
        (_cache.llvm, "get_host_cpu_features", lambda: _cache.llvm.FeatureMap(sse2=True)),
        (numba.config, "CPU_NAME", "other"),
    ]:
        monkeypatch.setattr(owner, name, value)
        keys.append(_cache.cache_key(tmp_path))
    assert len(set(keys)) == 4


def test_a_failure_of_our_compiler_falls_back(run, monkeypatch):
    from dahfsp.compiled._single_pass import _Unfinished

    monkeypatch.setattr(_Unfinished, "_finalize_final_module", lambda self: self.renamed)
    assert "falls back to plain Numba" in run()[1]
    assert _modes.current_mode() is Mode.PRIVATE_OPTIONS
    assert run() == (False, "")


def test_a_refused_option_falls_back(run, monkeypatch):
    def njit(function, **options):
        return real(function, **{name.replace("_nrt", "unknown"): value for name, value in options.items()})

    real = numba.njit
    monkeypatch.setattr(numba, "njit", njit)
    assert "compile and run more slowly" in run()[1]
    assert _modes.current_mode() is Mode.PLAIN


def test_a_name_that_our_compiler_misses_falls_back(run, monkeypatch):
    monkeypatch.delattr(numba.core.codegen, "CPUCodeLibrary")
    monkeypatch.delitem(sys.modules, "dahfsp.compiled._single_pass", raising=False)
    assert "cannot import name 'CPUCodeLibrary'" in run()[1]
    assert _modes.current_mode() is Mode.PRIVATE_OPTIONS


def test_a_name_that_is_missing_at_import_falls_back(tmp_path):
    # Numba's own modules are loaded first, since a real release would have kept them in step.
    script = """
import numba.core.typing.templates as module, numba
numba.njit(lambda: 0)()
del module.AttributeTemplate
import tiny
print(tiny.answer())
"""
    (tmp_path / "tiny.py").write_text(TINY)
    environment = os.environ | {"DAHFSP_CACHE_DIR": str(tmp_path)}
    outcome = subprocess.run([sys.executable, "-c", script], cwd=tmp_path, env=environment, capture_output=True)
    assert outcome.stdout == b"42\n"
    assert b"AttributeTemplate" in outcome.stderr
    assert b"falls back to plain Numba" in outcome.stderr


@pytest.mark.usefixtures("run")
def test_what_no_mode_compiles_is_a_solver_error():
    with pytest.raises(SolverError, match="cannot compile"):
        kernel(lambda: open)()


@pytest.mark.usefixtures("run")
def test_a_kernels_own_error_is_passed_on():
    @kernel
    def refuse():
        raise ValueError("its own")

    with pytest.raises(ValueError, match="its own"):
        refuse()
    assert _modes.current_mode() is Mode.SINGLE_PASS
