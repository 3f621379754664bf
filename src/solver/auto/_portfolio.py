"""`auto`: a first schedule at once, then bounds, search and CP-SAT share the time and the workers (docs/auto.md)."""

from functools import partial

from ...heuristics._construct import constructed_timetable
from ...models._entry_points import improve_window, relax_assignment, solve_assignment, solve_cpsat
from ...models._size import PROVABLE_OPERATIONS, is_only_assignment, machine_operations
from ...models._task import Assignment
from ...problem._parts import Part, split
from ...problem._timetable import Timetable
from .. import _lagrangian
from .._multi_start import budget_shares
from .._provers import Provers
from .._run import Run
from . import _cycles
from ._cycles import Searcher
from ._pool import Pool, first_timetable

# Up to this many operations CP-SAT gets the whole model, and up to the second a factory's neighbourhoods.
_SMALL, _LARGEST_NEIGHBOURHOOD_MODEL = 400, 3000
# Shares of the time limit on the provers' core. With one worker that core must search too, so they shrink.
_ASSIGNMENT_SHARE, _LAGRANGIAN_SHARE, _CPSAT_SHARE, _NEIGHBOURHOOD_SHARE = 0.15, 0.35, 0.15, 0.08
_LONE_WORKER_FACTOR = 0.5
# The most that the assignment's relaxation may take of a time limit that comes with an evaluation budget.
_RELAXATION_SHARE = 0.35
# Starting a solver's process takes a good part of this, so a shorter turn would be wasted.
_SHORTEST_TURN_SECONDS = 0.6


def auto(run: Run) -> None:
    first = first_timetable(run)
    if run.is_settled():
        return
    if run.settings.max_evaluations is not None:
        _search_repeatably(run, first)
        return
    pool = Pool(run, first)
    lead, *others = (Searcher(run, pool, worker) for worker in range(run.settings.workers))
    run.in_parallel([partial(_prove_and_search, run, pool, lead), *(other.search for other in others)])


def warm_up() -> None:
    _cycles.warm_up()
    _lagrangian.warm_up()


def _suggest(run: Run, pool: Pool, assignment: Assignment) -> None:
    pool.suggest(constructed_timetable(run.shop, assignment.factory))


def _prove_and_search(run: Run, pool: Pool, searcher: Searcher) -> None:
    shop, alone = run.shop, run.settings.workers == 1
    operations, seconds = machine_operations(shop), run.seconds_left() * (_LONE_WORKER_FACTOR if alone else 1)
    if alone:
        searcher.search(cycles=1)
    with Provers(run) as provers:
        if shop.factory_count > 1 and seconds >= _SHORTEST_TURN_SECONDS:
            turn = seconds if is_only_assignment(shop) else max(_ASSIGNMENT_SHARE * seconds, _SHORTEST_TURN_SECONDS)
            suggest = partial(_suggest, run, pool)
            provers.consult("assignment MILP", solve_assignment, run.task(turn), on_assignment=suggest)
        _lagrangian.raise_lagrangian_bound(run, min(_LAGRANGIAN_SHARE * seconds, run.seconds_left()))
        turn = seconds if operations <= PROVABLE_OPERATIONS else _CPSAT_SHARE * seconds
        if operations <= _SMALL and turn >= _SHORTEST_TURN_SECONDS:
            task = run.task(turn, workers=max(1, run.settings.workers // 2))
            provers.consult("CP-SAT", solve_cpsat, task, on_timetable=pool.offer_whole)
        turn = _NEIGHBOURHOOD_SHARE * seconds
        if turn >= _SHORTEST_TURN_SECONDS and operations <= _LARGEST_NEIGHBOURHOOD_MODEL * shop.factory_count:
            searcher.search(run.seconds_left() - turn)
            _search_neighbourhoods(run, pool, provers)
    searcher.search()


def _search_neighbourhoods(run: Run, pool: Pool, provers: Provers) -> None:
    """CP-SAT on windows of time in the factory that ends last, until the run is over or CP-SAT fails."""

    def offer(others: list[Part], last: Part, timetable: Timetable) -> None:
        pool.offer([*others, last._replace(timetable=timetable)])

    seed, failures = run.settings.seed, len(run.failures)
    while not run.is_settled() and len(run.failures) == failures:
        *others, last = sorted(split(run.shop, pool.best), key=lambda part: part.end)
        task = run.task(workers=1)._replace(
            shop=run.shop.part(last.factory, last.products),
            start=last.timetable,
            lower_bound=max([pool.bound(), *(part.end - 1 for part in others)]),
            seed=(seed := seed + 1),
        )
        provers.consult("CP-SAT", improve_window, task, partial(offer, others, last))


def _search_repeatably(run: Run, first: Timetable) -> None:
    """Under an evaluation budget: the assignment's relaxation, which needs no clock, then independent searches."""
    assignments: list[Assignment] = []
    with Provers(run) as provers:
        if run.shop.factory_count > 1 and (turn := _RELAXATION_SHARE * run.seconds_left()) >= _SHORTEST_TURN_SECONDS:
            task = run.task(turn)
            provers.consult("assignment MILP", relax_assignment, task, on_assignment=assignments.append)
    suggestions = [constructed_timetable(run.shop, assignment.factory) for assignment in assignments]
    searchers = []
    for worker, budget in enumerate(budget_shares(run)):
        pool = Pool(run, first, rank=worker, isolated=True)
        for timetable in suggestions:
            pool.suggest(timetable)
        searchers.append(Searcher(run, pool, worker, budget))
    run.in_parallel([searcher.search for searcher in searchers])
