import platform
import re

import pytest

from tests.compiled.test_kernel import run

LOOKUPS = """
import numba, numpy as np
from dahfsp.compiled._lanes import load, store
from dahfsp.compiled._lookups import lookup

@numba.njit
def read(table, size, rows):
    store(rows, 1, lookup(table, 3, size, load(rows, 0)))

rng = np.random.default_rng(0)
for kind in (np.uint16, np.int32):
    table = rng.integers(np.iinfo(kind).max, size=600).astype(kind)
    for size in range(1, 300):
        rows = rng.integers(size, size=(2, 16)).astype(np.int32)
        rows[0, 5] = size - 1
        read(table, size, rows)
        assert (rows[1] == table[3 + rows[0]]).all(), (kind, size)
"""


@pytest.mark.parametrize("features", [None, "", "+avx,+avx2"])
def test_a_lookup_reads_tables_of_every_size_on_every_processor(features):
    from llvmlite.binding import get_host_cpu_features

    if features and not get_host_cpu_features().get("avx2"):
        pytest.skip("this processor has no AVX2")
    processor = {} if features is None else {"NUMBA_CPU_NAME": "generic", "NUMBA_CPU_FEATURES": features}
    outcome = run(LOOKUPS, **processor)
    assert outcome.returncode == 0, outcome.stderr


ASSEMBLY = """
import numba, numpy as np
from dahfsp.compiled._lanes import if_equal, load, store
from dahfsp.compiled._lookups import lookup

@numba.njit(["void(u2[::1], i8, i4[:, ::1])", "void(i4[::1], i8, i4[:, ::1])"])
def read(table, size, rows):
    found = lookup(table, 3, size, load(rows, 0))
    store(rows, 1, if_equal(found, load(rows, 2), found, load(rows, 1)))

print(*read.inspect_asm().values())
"""


@pytest.mark.skipif(platform.machine() != "x86_64", reason="it compiles for x86")
@pytest.mark.parametrize(
    ("features", "wanted"), [("+avx,+avx2", ["vpshufb", "vperm"]), ("+avx512f,+avx512bw", ["2w", "2d"])]
)
def test_each_processor_gets_its_shuffles_and_no_masked_store(features, wanted):
    """Nothing is run, so any processor can test this."""
    outcome = run(ASSEMBLY, NUMBA_CPU_NAME="generic", NUMBA_CPU_FEATURES=features)
    assert outcome.returncode == 0, outcome.stderr
    instructions = " ".join(set(re.findall(r"\tv\w+", outcome.stdout)))
    assert all(own in instructions for own in wanted), instructions
    assert "maskmov" not in instructions
