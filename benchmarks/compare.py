"""`auto` beside `csfla`, `cpsat` and PyJobShop, on fresh instances, on the public sets, and at a huge size.

Every run has the same time limit and two workers. PyJobShop comes with the project's `benchmark` extra.
"""

import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import fmean

import psutil

import dahfsp
from benchmarks.common import LAYOUTS, arguments, excess, header, listed, row, warm_up

WORKERS = 2
FRESH_SIZES = [
    (20, 3, 4),
    (20, 4, 6),
    (40, 2, 6),
    (40, 4, 4),
    (60, 3, 8),
    (80, 5, 2),
    (100, 4, 6),
    (120, 2, 4),
    (140, 4, 8),
]


def solve(instance, method, options):
    result = dahfsp.solve(instance, method, time_limit=options.seconds, workers=WORKERS)
    assert not result.notes, result.notes
    return result


def suite(options) -> None:
    from benchmarks.rival import pyjobshop_makespan

    header("Instance", "`auto`", "Bound", "Gap (%)", "Reference", "`csfla`", "`cpsat`", "PyJobShop")
    gaps, others = [], {"reference": [], "csfla": [], "cpsat": [], "PyJobShop": []}
    for instance, values in listed(options.data / "suite"):
        auto = solve(instance, "auto", options)
        makespans = [values["reference"], *(solve(instance, method, options).makespan for method in ("csfla", "cpsat"))]
        makespans.append(pyjobshop_makespan(instance, options.seconds, WORKERS))
        gaps.append((len(instance.products), 100 * auto.gap))
        for own, makespan in zip(others.values(), makespans, strict=True):
            own += [excess(auto.makespan, makespan)] if makespan else []
        row(instance.name, auto.makespan, auto.lower_bound, 100 * auto.gap, *(m or "none" for m in makespans))
    header("`auto` against", "Instances", "Mean (%)", "Worst (%)")
    for name, own in others.items():
        row(name, len(own), fmean(own), max(own))
    for name, least in (("its bound", 0), ("its bound, from 60 products up", 60)):
        own = [gap for products, gap in gaps if products >= least]
        row(name, len(own), fmean(own), max(own))


def fresh(options) -> None:
    header("Instance", "`auto`", "Bound", "Gap (%)")
    gaps = []
    for index, size in enumerate(FRESH_SIZES):
        instance = dahfsp.generate(*size, seed=2023, related=index % 2 == 1)
        auto = solve(instance, "auto", options)
        gaps.append(100 * auto.gap)
        row(instance.name, auto.makespan, auto.lower_bound, gaps[-1])
    row("Mean", "", "", fmean(gaps))


def public(options, folder: str) -> None:
    results = [
        (i.name, solve(i, "auto", options), v["upper_bound"]) for i, v in listed(options.data / "public" / folder)
    ]
    excesses = [excess(result.makespan, upper) for _, result, upper in results]
    above = [f"{name}: {result.lower_bound} > {upper}" for name, result, upper in results if result.lower_bound > upper]
    reached, proved = sum(value <= 0 for value in excesses), sum(result.gap == 0 for _, result, _ in results)
    gap = fmean(100 * result.gap for _, result, _ in results)
    row(f"`{folder}`", len(results), reached, proved, fmean(excesses), max(excesses), gap, "; ".join(above) or "none")


def huge(_) -> None:
    """The whole command, with the memory of all its processes."""
    header("Instance", "First schedule written (s)", "Gap (%)", "Whole command (s)", "Peak memory (MB)")
    for related in (False, True):
        with tempfile.TemporaryDirectory() as folder:
            instance, out, peak, first = (
                dahfsp.generate(1400, 5, 8, related=related),
                Path(folder) / "out.json",
                0,
                None,
            )
            dahfsp.write_instance(instance, source := Path(folder) / "in.json")
            command = [
                sys.executable,
                "-m",
                "dahfsp",
                "solve",
                source,
                "--time-limit",
                "30",
                "--workers",
                "2",
                "--out",
                out,
            ]
            began, run = time.monotonic(), psutil.Popen(command, stdout=subprocess.DEVNULL)
            while run.poll() is None:
                try:
                    peak = max(peak, sum(process.memory_info().rss for process in [run, *run.children()]))
                except psutil.NoSuchProcess:
                    continue
                first = first or (out.exists() and time.monotonic() - began)
                time.sleep(0.1)
            seconds, schedule = time.monotonic() - began, dahfsp.read_schedule(out)
        row(instance.name, first, excess(schedule.makespan, schedule.lower_bound), seconds, peak // 2**20)


if __name__ == "__main__":
    parts = {"suite": suite, "fresh": fresh, "huge": huge}
    options = arguments(__doc__, *parts, *LAYOUTS)
    warm_up("auto", "csfla")
    for part in (part for part in options.parts if part not in LAYOUTS):
        parts[part](options)
    if folders := [part for part in options.parts if part in LAYOUTS]:
        titles = "Mean excess (%)", "Worst (%)", "Mean certified gap (%)", "Bounds above the published makespan"
        header("Set", "Instances", "Reached", "Proved", *titles)
        for folder in folders:
            public(options, folder)
