"""Every bound and prover against brute force, on random tiny instances of every magnitude.

The provers start from a random schedule, since a good start would hide a false proof. `range` takes the solvers'
safeguards away, and counts their faults by the size of the makespan: that is how their trusted ranges were set.
"""

import argparse
import sys
import time
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from typing import NamedTuple
from unittest.mock import patch

import numpy as np

from benchmarks import soak_decomposition
from benchmarks.brute_force import optimum
from benchmarks.common import header, row
from benchmarks.tiny import tiny_instance
from dahfsp import SolverError, check
from dahfsp.models._task import Bound, Report, Task
from dahfsp.models.bounds import _assignment
from dahfsp.models.bounds._combinatorial import quick_bound
from dahfsp.models.bounds._lagrangian import LagrangianBound
from dahfsp.models.cpsat import _solve as cpsat
from dahfsp.models.milp import _solve as milp
from dahfsp.problem._conversion import to_schedule
from dahfsp.problem._shop import Shop, build_shop
from dahfsp.problem._timetable import Timetable, earliest_timetable

# A run that is cut off has still reported bounds, and they are tested.
_SECONDS = 0.25
_LAGRANGIAN_SLICES = 12


def own_bounds(task: Task, report: Report) -> None:
    report(Bound(quick := quick_bound(task.shop)))
    if quick:
        lagrangian = LagrangianBound(task.shop, quick, 2 * task.shop.horizon())
        for done in range(_LAGRANGIAN_SLICES):
            lagrangian.advance(10, done / _LAGRANGIAN_SLICES)
        report(Bound(lagrangian.bound))


def _with_quick_bound(solver, task: Task, report: Report) -> None:
    solver(task._replace(lower_bound=quick_bound(task.shop)), report)


def _cold(solver, task: Task, report: Report) -> None:
    """Every other instance, since a start changes how the paper's model is solved."""
    solver(task._replace(start=None) if task.seed // 2 % 2 else task, report)


def _with_full_presolve(task: Task, report: Report, for_bound: bool = False) -> None:
    with patch.object(cpsat, "_LARGEST_ROW_SUM", float("inf")):
        cpsat.solve_at_any_size(task, report, for_bound)


PARTS = {
    "cpsat": {"CP-SAT": cpsat.solve, "CP-SAT for a bound": cpsat.raise_bound, "Our own bounds": own_bounds},
    "highs": {
        "`milp`": milp.solve_tight,
        "`milp-paper`": partial(_cold, milp.solve_paper),
        "Assignment MILP": partial(_with_quick_bound, _assignment.solve),
    },
    "decompose": {
        "Our own bounds": own_bounds,
        "`decompose`": soak_decomposition.from_the_start,
        "`decompose` at the optimum": soak_decomposition.at_the_optimum,
        "One factory's tree at its optimum": soak_decomposition.one_factory,
    },
    "range": {
        "CP-SAT": _with_full_presolve,
        "CP-SAT for a bound": partial(_with_full_presolve, for_bound=True),
        "`milp`": milp.solve_tight_at_any_size,
        "`milp-paper`": milp.solve_paper_at_any_size,
        "Assignment MILP": partial(_with_quick_bound, _assignment.solve_at_any_size),
    },
}
COUNTS = {"cpsat": 20_000, "highs": 2_000, "decompose": 10_000, "range": 1_200}
_RANGE_DIGITS = range(7, 13)


class Outcome(NamedTuple):
    prover: str
    instance: str
    optimum: int  # in ticks
    is_tight: bool
    fault: str | None


def random_timetable(shop: Shop, seed: int) -> Timetable:
    rng, count = np.random.default_rng(seed), shop.product_count
    factory = np.array([rng.choice(shop.factories(product)) for product in range(count)])
    return earliest_timetable(shop, factory, rng.random(shop.processing.shape[1:]), *rng.random((2, count)))


def trial(provers: dict, seed: int, digits: int | None = None) -> list[Outcome]:
    instance = tiny_instance(seed, digits)
    shop, outcomes = build_shop(instance), []
    best, start = optimum(instance) // shop.tick, random_timetable(shop, seed)
    for name, prover in provers.items():
        found, fault = [], None
        try:
            prover(Task(shop, time.time() + _SECONDS, seed, 1, start, seed % 2 * quick_bound(shop)), found.append)
        except SolverError as error:
            fault = str(error)
        bound = max((item.ticks for item in found if isinstance(item, Bound)), default=0)
        shortest = min([start, *(item for item in found if isinstance(item, Timetable))], key=lambda t: t.makespan)
        if bound > best:
            fault = f"the bound {bound} is above the optimum {best}"
        if shortest.makespan < best or not check(instance, to_schedule(instance, shop, shortest)):
            fault = f"the schedule of makespan {shortest.makespan} is infeasible, or beats brute force"
        outcomes.append(Outcome(name, instance.name, best, bound == best, fault))
    return outcomes


def _trial_of(part: str, seed: int) -> list[Outcome]:
    return trial(PARTS[part], seed, _RANGE_DIGITS[seed % len(_RANGE_DIGITS)] if part == "range" else None)


def _print_totals(outcomes: list[Outcome]) -> None:
    header("Prover", "Instances", "Bound equals the optimum", "Faults")
    for prover in dict.fromkeys(outcome.prover for outcome in outcomes):
        own = [outcome for outcome in outcomes if outcome.prover == prover]
        row(prover, len(own), sum(o.is_tight for o in own), sum(o.fault is not None for o in own))


def _print_by_magnitude(outcomes: list[Outcome]) -> None:
    runs = Counter((len(str(o.optimum)), o.prover) for o in outcomes)
    faults = Counter((len(str(o.optimum)), o.prover) for o in outcomes if o.fault)
    provers = list(dict.fromkeys(outcome.prover for outcome in outcomes))
    header("Optimum in ticks, below", "Instances", *provers)
    for digits in sorted({digits for digits, _ in runs}):
        row(f"1e{digits}", runs[digits, provers[0]], *(faults[digits, prover] for prover in provers))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="+", choices=PARTS)
    parser.add_argument("--count", type=int, help="instances for each part")
    parser.add_argument("--seed", type=int, default=0, help="of the first instance")
    parser.add_argument("--jobs", type=int, help="processes (default: one for each core)")
    options, failed = parser.parse_args(), False
    for part in options.parts:
        seeds, outcomes = range(options.seed, options.seed + (options.count or COUNTS[part])), []
        with ProcessPoolExecutor(options.jobs) as processes:
            for found in processes.map(partial(_trial_of, part), seeds, chunksize=10):
                outcomes += found
                for outcome in (outcome for outcome in found if outcome.fault):
                    print(f"{outcome.prover} on {outcome.instance}: {outcome.fault}", file=sys.stderr)
                    failed = failed or part != "range"
        (_print_by_magnitude if part == "range" else _print_totals)(outcomes)
    sys.exit(failed)


if __name__ == "__main__":
    main()
