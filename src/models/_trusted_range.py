"""Believing a solver's bound only at sizes where experiment shows that it is right (docs/proofs.md).

Beyond them the solver gets the times rounded down to a coarser unit. Rounding a schedule's starts down likewise keeps
it feasible, so a bound on the coarse shop, multiplied by the unit, is a bound on the real one.
"""

from contextlib import suppress

from ..problem._errors import SolverError
from ..problem._shop import Shop
from ..problem._timetable import Timetable, earliest_timetable
from ._steps import product_chains
from ._task import Bound, Finding, Report, Solver, Task

# The largest time in a model, in ticks. `python -m benchmarks.soak range` shows where each solver starts to err.
CPSAT_RANGE, HIGHS_RANGE = 10**8, 10**7


def solve_in_range(
    solver: Solver, task: Task, report: Report, trusted: int, by_horizon: bool = False, finds_schedules: bool = True
) -> None:
    """`by_horizon` is for a model whose numbers reach the sum of all times, however good the start is."""
    if task.shop.horizon() <= trusted:
        solver(task, report)
        return
    task = task._replace(shop=_without_hopeless_factories(task.shop, task.upper_bound))
    unit = -(-(task.shop.horizon() if by_horizon else task.upper_bound) // trusted)
    if unit <= 1:
        solver(task, report)
        return
    best = task.start

    def refine(finding: Finding) -> None:
        nonlocal best
        if isinstance(finding, Bound):
            finding = Bound(finding.ticks * unit)
        elif isinstance(finding, Timetable):
            orders = finding.start, finding.transport_start, finding.assembly_start
            finding = earliest_timetable(task.shop, finding.factory, *orders)
            best = finding if best is None or finding.makespan < best.makespan else best
        report(finding)

    solver(_coarsened(task, unit), refine)
    # The coarse optimum may be a few ticks off the real one. Schedules are checked, so they need no trust.
    if finds_schedules and task.seconds_left():
        with suppress(SolverError):
            solver(task._replace(start=best), lambda found: report(found) if isinstance(found, Timetable) else None)


def _without_hopeless_factories(shop: Shop, makespan: int) -> Shop:
    """A factory in which a product alone needs longer is of no use. So one huge time does not coarsen all others."""
    eligible = product_chains(shop) <= makespan
    return shop._replace(
        eligible=eligible,
        processing=shop.processing * eligible[:, shop.product_of, None],
        transport=shop.transport * eligible,
        assembly=shop.assembly * eligible,
    )


def _coarsened(task: Task, unit: int) -> Task:
    shop, start = task.shop.coarsened(unit), task.start
    if start is not None:
        start = earliest_timetable(shop, start.factory, start.start, start.transport_start, start.assembly_start)
    # A known bound on the real shop may lie above the coarse start, and then the model would have no solution.
    coarse = task._replace(shop=shop, start=start)
    return coarse._replace(lower_bound=min(task.lower_bound // unit, coarse.upper_bound))
