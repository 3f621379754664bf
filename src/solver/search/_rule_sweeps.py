"""Sweeping every factory's order, on all of a worker's cores."""

from collections import Counter
from functools import partial

from ...heuristics.rules._costs import Costs
from ...heuristics.rules._state import SearchState
from ...heuristics.rules._sweep import WINDOW, Sweep
from ...problem.shop._shop import Ints, Shop
from ._rule_worker import RULE_SLICE_OPERATIONS, RuleWorker

# The window moves only between slices, so they are far shorter than the annealer's.
_SLICE_EVALUATIONS = 480
_SWEEP_SHARE = 0.8


def sweep(worker: RuleWorker, costs: Costs, temperature: float, evaluations: float, seconds: float) -> None:
    """Improve the annealer's best. Some annealing follows, since a sweep shortens the factories unevenly."""
    _sweep_factories(worker, costs, temperature, _SWEEP_SHARE * evaluations, _SWEEP_SHARE * seconds)
    if not worker.must_stop():
        left = 1 - _SWEEP_SHARE
        swept = worker.annealer.best_solution()
        worker.anneal(swept, costs, (2 * temperature, temperature), left * evaluations, left * seconds, is_last=True)


def long_factories(shop: Shop, factory: Ints) -> dict[int, int]:
    """Those that have enough components for a sweep, with their numbers, the longest first."""
    sizes = Counter(factory[shop.product_of].tolist())
    return {own: size for own, size in sizes.most_common() if size > WINDOW // 2}


def _sweep_factories(worker: RuleWorker, costs: Costs, temperature: float, evaluations: float, seconds: float) -> None:
    annealer = worker.annealer
    start = annealer.best_solution()
    annealer.load(start, costs)
    size = long_factories(worker.run.shop, start.factory)
    factories = list(size)

    def sweep_each(state: SearchState, group: list[int]) -> None:
        total = sum(size[own] for own in group)
        for factory in group:
            share = size[factory] / total
            one = Sweep(state, factory)
            for done in worker.slices(one, share * evaluations, share * seconds):
                one.advance(done, min(_SLICE_EVALUATIONS, worker.budget), RULE_SLICE_OPERATIONS, temperature)
            one.finish()

    if cores := min(worker.cores, len(factories)):
        sharers = enumerate(annealer.sharers(cores))
        worker.run.in_parallel([partial(sweep_each, state, factories[core::cores]) for core, state in sharers])
    annealer.keep_if_best()
    worker.report()
