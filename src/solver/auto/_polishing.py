"""Polishing a timetable in bursts, each on the factory that ends last by then."""

from ...heuristics.annealing._annealer import time_spread
from ...heuristics.annealing._polish import Polisher
from ...problem._parts import Part, split
from ...problem._timetable import Timetable
from ._worker import SLICE_OPERATIONS, Worker

# Temperatures, in spreads of the times.
_HOT, _COLD = 0.06, 0.008
# A factory with few operations can be melted and set again in one burst, so it starts up to this much hotter.
_REHEAT, _LARGEST_TO_REHEAT = 10.0, 80
_LARGEST_TO_POLISH, _FEWEST_SLICES = 20_000, 8


def polish(worker: Worker, timetable: Timetable, evaluations: float, seconds: float, patience: int) -> int:
    """Make bursts of this size until `patience` of them in a row fail. Returns the makespan."""
    shop, fruitless = worker.run.shop, 0
    parts, spread = worker.pool.offer(split(shop, timetable)), time_spread(shop, timetable.factory)
    while True:
        last = max(parts, key=lambda part: part.end)
        if fruitless >= patience or worker.must_stop() or last.timetable.start.size > _LARGEST_TO_POLISH:
            return last.end
        polisher = _burst(worker, last, spread, evaluations, seconds)
        fruitless = 0 if polisher.makespan < last.end else fruitless + 1
        if polisher.makespan < last.end:
            polished = last._replace(timetable=polisher.timetable())
            parts = worker.pool.offer([polished if part is last else part for part in parts])


def _burst(worker: Worker, part: Part, spread: float, evaluations: float, seconds: float) -> Polisher:
    polisher = Polisher(worker.run.shop.part(part.factory, part.products), part.timetable, worker.rng, worker.budget)
    components, operations = len(part.timetable.start), part.timetable.start.size
    sweeps = max(1, int(min(SLICE_OPERATIONS / components, evaluations) / (_FEWEST_SLICES * operations)))
    hot = _HOT * (_REHEAT ** worker.choices.random() if operations <= _LARGEST_TO_REHEAT else 1)
    for done in worker.slices(polisher, evaluations, seconds):
        polisher.advance(sweeps, spread * hot * (_COLD / hot) ** done)
    return polisher
