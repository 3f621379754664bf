"""`auto` beside `csfla`, `cpsat` and PyJobShop, on fresh instances, on the public sets, and at a huge size.

Every run has the same time limit and two workers. PyJobShop comes with the project's `benchmark` extra.
"""

from statistics import fmean

import dahfsp
from benchmarks.common import LAYOUTS, arguments, excess, header, listed, row, twenty_products, warm_up, watched_solve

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
    header("Instance", "`auto`", "Bound", "Gap (%)", "Reference", "Against it (%)")
    gaps, excesses = {}, []
    for instance, values in listed(options.data / "suite"):
        auto = solve(instance, "auto", options)
        gaps[instance] = 100 * auto.gap
        excesses.append(excess(auto.makespan, values["reference"]))
        row(instance.name, auto.makespan, auto.lower_bound, gaps[instance], values["reference"], excesses[-1])
    row("Mean", "", "", fmean(gaps.values()), "", fmean(excesses))
    row("From 60 products up", "", "", fmean(gap for own, gap in gaps.items() if len(own.products) >= 60), "", "")


def rivals(options) -> None:
    from benchmarks.rival import pyjobshop_makespan

    header("Instance", "`csfla`", "`cpsat`", "PyJobShop")
    for instance, _ in listed(options.data / "suite"):
        makespans = [solve(instance, method, options).makespan for method in ("csfla", "cpsat")]
        row(instance.name, *makespans, pyjobshop_makespan(instance, options.seconds, WORKERS) or "none")


def twenty(options) -> None:
    header("Instance", "`auto`", "Bound", "Gap (%)", "Seconds")
    gaps = []
    for instance in twenty_products():
        auto = solve(instance, "auto", options)
        gaps.append(100 * auto.gap)
        row(instance.name, auto.makespan, auto.lower_bound, gaps[-1], auto.runtime)
    row("Mean", "", "", fmean(gaps), "")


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
        instance = dahfsp.generate(1400, 5, 8, related=related)
        schedule, first, seconds, megabytes = watched_solve(instance, "--time-limit", 30)
        row(instance.name, first, excess(schedule.makespan, schedule.lower_bound), seconds, megabytes)


if __name__ == "__main__":
    parts = {"suite": suite, "rivals": rivals, "twenty": twenty, "fresh": fresh, "huge": huge}
    options = arguments(__doc__, *parts, *LAYOUTS)
    warm_up("auto", "csfla")
    for part in (part for part in options.parts if part not in LAYOUTS):
        parts[part](options)
    if folders := [part for part in options.parts if part in LAYOUTS]:
        titles = "Mean excess (%)", "Worst (%)", "Mean certified gap (%)", "Bounds above the published makespan"
        header("Set", "Instances", "Reached", "Proved", *titles)
        for folder in folders:
            public(options, folder)
