"""`auto` under rules on twelve shops, beside an earlier release that gets the same time and ten times as long.

`git archive COMMIT src | tar -x -C FOLDER` gives the folder that `--earlier` names.
"""

import argparse
import math
import os
import subprocess
import sys
import tempfile
from dataclasses import replace
from pathlib import Path
from statistics import fmean, median

import dahfsp
from benchmarks.common import ROOT, arguments, excess, header, row

RUNS = 5
SIZES = {
    ("all", "tardiness"): [(20, 2, 4), (60, 4, 4), (100, 3, 6), (140, 5, 8)],
    ("weights", "tardiness"): [(40, 3, 2), (80, 4, 6), (120, 2, 4)],
    ("setups", "makespan"): [(20, 3, 6), (60, 4, 4), (100, 2, 8), (140, 5, 2)],
}
SOLVE = """import sys, dahfsp
result = dahfsp.solve(dahfsp.read_instance(sys.argv[1]), time_limit=float(sys.argv[2]), workers=2)
print(result.value, result.lower_bound)"""


def busy_firm() -> dahfsp.Instance:
    firm = dahfsp.read_instance(ROOT / "tests" / "data" / "firm.xlsx")
    orders = [replace(own, quantity=round(1.3 * own.quantity)) for own in firm.products]
    return replace(firm, products=orders, name="The firm, with 30% more load")


def shops(seed: int) -> list[dahfsp.Instance]:
    generated = [
        dahfsp.generate(*size, seed=seed, related=number % 2 == 1, rules=rules, objective=objective)
        for (rules, objective), sizes in SIZES.items()
        for number, size in enumerate(sizes)
    ]
    return [*generated, busy_firm()]


def solved_by(release: Path, instance: dahfsp.Instance, seconds: float) -> tuple[float, float]:
    """The value and the bound. The package keeps one path, since Numba would compile it again at another."""
    release = release.resolve()
    if not (release / "dahfsp").exists():
        (release / "dahfsp").symlink_to("src")
    with tempfile.TemporaryDirectory() as folder:
        dahfsp.write_instance(instance, source := Path(folder, "instance.json"))
        command = [sys.executable, "-c", SOLVE, source, str(seconds)]
        environment = os.environ | {"PYTHONPATH": str(release)}
        value, bound = subprocess.check_output(command, cwd=folder, env=environment).split()
    return float(value), float(bound)


def compare(options: argparse.Namespace) -> None:
    short, long = f"{options.seconds:g} s", f"{10 * options.seconds:g} s"
    titles = f"Earlier, {short}", f"Earlier, {long}", f"Now, {short}: mean", "Worst", "Spread (%)"
    header("Shop", *titles, f"Against {long} (%)", "Earlier bound", "Bound", "Gain (%)")
    excesses, spreads, gains = [], [], []
    for instance in shops(options.seed):
        before, old_bound = solved_by(options.earlier, instance, options.seconds)
        patient, _ = solved_by(options.earlier, instance, 10 * options.seconds)
        results = [dahfsp.solve(instance, time_limit=options.seconds, workers=2, seed=seed) for seed in range(RUNS)]
        values, bound = [own.value for own in results], median(own.lower_bound for own in results)
        excesses.append(excess(fmean(values), patient))
        spreads.append(excess(max(values), min(values)))
        gains.append(excess(bound, old_bound) if old_bound else math.inf if bound else 0.0)
        whole = (round(own) for own in (before, patient, fmean(values), max(values)))
        row(instance.name, *whole, spreads[-1], excesses[-1], round(old_bound), round(bound), gains[-1])
    row("Mean", *[""] * 4, fmean(spreads), fmean(excesses), "", "", "")
    row("Median", *[""] * 4, median(spreads), median(excesses), "", "", median(gains))


if __name__ == "__main__":
    own = argparse.ArgumentParser(add_help=False)
    own.add_argument("--earlier", type=Path, required=True, help="a folder that holds that release's src/")
    own.add_argument("--seed", type=int, default=2041, help="of the generated shops")
    options = arguments(__doc__, "compare", parents=[own])
    dahfsp.solve(dahfsp.example(), objective="completion", time_limit=0.1)
    compare(options)
