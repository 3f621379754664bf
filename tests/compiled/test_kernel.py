import os
import subprocess
import sys

SCRIPT = "import dahfsp; print(dahfsp.lower_bound(dahfsp.generate(8, 1, 5), time_limit=0.5, workers=1) > 0)"


def run(script, **environment):
    return subprocess.run([sys.executable, "-c", script], env=os.environ | environment, capture_output=True, text=True)


def test_compilation_is_announced_once(tmp_path):
    first, second = (run(SCRIPT, DAHFSP_CACHE_DIR=str(tmp_path)) for _ in range(2))
    assert first.stdout == second.stdout == "True\n"
    assert ("Compiling" in first.stderr, "Compiling" in second.stderr) == (True, False)


def test_a_processor_without_wide_vectors_gives_the_same_schedule():
    script = """
import dahfsp
from dahfsp.compiled._random import new_rng
from dahfsp.heuristics.annealing._annealer import Annealer
from dahfsp.heuristics import _construct
from dahfsp.heuristics.annealing._scaling import Decoding, ScaledShops
from dahfsp.heuristics.annealing._parameters import MoveParameters
from dahfsp.problem._shop import build_shop
shop = build_shop(dahfsp.generate(30, 2, 3))
first = _construct.constructed_timetable(shop, _construct.balanced_factories(shop))
annealer = Annealer(ScaledShops(shop), first, Decoding(True, False), new_rng(0), MoveParameters())
annealer.advance(50_000, 0.05)
print(annealer.estimate, annealer.factories)
"""
    generic = run(script, NUMBA_CPU_NAME="generic")
    assert generic.returncode == 0, generic.stderr
    assert generic.stdout == run(script).stdout
