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
