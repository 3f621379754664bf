"""Driving compiled searches in slices, one to a thread."""

import time
from collections.abc import Callable
from functools import partial

from ..heuristics._search import NewSearch, Search
from ..problem._example import example
from ..problem._shop import build_shop
from ._run import Run

# Short enough for a fine trace, and long enough that Python's share of the time is negligible.
_SLICE_SECONDS = 0.005


def drive(run: Run, search: Search, until: Callable[[], bool], rank: int = 0) -> None:
    """Advance the search, at least once so that it has a schedule, and pass on what it finds."""
    best: int | None = None

    def advance(steps: int) -> None:
        nonlocal best
        before = search.evaluations
        search.advance(steps)
        run.count_evaluations(search.evaluations - before)
        if best is None or search.makespan < best:
            best = search.makespan
            run.offer(best, search.snapshot(), rank)

    advance(steps := 1)
    with run.halting(search.halt):
        while not (search.finished or run.is_over() or until()):
            began = time.perf_counter()
            advance(steps)
            steps = steps * 2 if time.perf_counter() - began < _SLICE_SECONDS else max(1, steps * 3 // 4)


def budget_shares(run: Run) -> list[int | None]:
    """The evaluation budget of each worker that gets any."""
    total, workers = run.settings.max_evaluations, run.settings.workers
    if total is None:
        return [None] * workers
    return [total // workers + (worker < total % workers) for worker in range(min(workers, total))]


def multi_start(run: Run, new_search: NewSearch) -> None:
    """Independent searches, one for each worker."""

    def search_alone(worker: int, budget: int | None) -> None:
        search = new_search(run.shop, run.settings.parameters, run.settings.seed, worker, budget)
        # Under a budget a worker must not react to another's progress, or the result would depend on timing.
        drive(run, search, run.is_settled if budget is None else lambda: search.makespan <= lower_bound, worker)

    lower_bound = run.incumbent.bound
    run.in_parallel([partial(search_alone, worker, budget) for worker, budget in enumerate(budget_shares(run))])


def warm_up(new_search: NewSearch, parameters: object) -> None:
    """Compile or load the search's kernels."""
    new_search(build_shop(example()), parameters, 0, 0, 1).advance(1)
