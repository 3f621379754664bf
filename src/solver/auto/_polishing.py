"""Polishing a timetable in rounds, each on the factory that ends last by then."""

from ...heuristics.annealing._annealer import time_spread
from ...heuristics.annealing._polish import Polisher
from ...problem._parts import Part, split
from ...problem._timetable import Timetable
from ._pool import Pool
from ._worker import SLICE_OPERATIONS, Worker

_LARGEST_TO_POLISH, _FEWEST_SLICES = 20_000, 8


def polish(worker: Worker[Pool], timetable: Timetable, evaluations: float, seconds: float, patience: int) -> int:
    """Run rounds of this size until `patience` of them in a row fail. Returns the makespan."""
    shop, failures = worker.run.shop, 0
    parts, spread = worker.pool.offer(split(shop, timetable)), time_spread(shop, timetable.factory)
    while True:
        last = max(parts, key=lambda part: part.end)
        if failures >= patience or worker.must_stop() or last.timetable.start.size > _LARGEST_TO_POLISH:
            return last.end
        polisher = _polish_round(worker, last, spread, evaluations, seconds)
        failures = 0 if polisher.makespan < last.end else failures + 1
        if polisher.makespan < last.end:
            polished = last._replace(timetable=polisher.timetable())
            parts = worker.pool.offer([polished if part is last else part for part in parts])


def _polish_round(worker: Worker[Pool], part: Part, spread: float, evaluations: float, seconds: float) -> Polisher:
    polisher = Polisher(worker.run.shop.part(part.factory, part.products), part.timetable, worker.rng, worker.budget)
    components, operations = len(part.timetable.start), part.timetable.start.size
    sweeps = max(1, int(min(SLICE_OPERATIONS / components, evaluations) / (_FEWEST_SLICES * operations)))
    parameters = worker.parameters
    hot, cold = parameters.polish_start_temperature, parameters.polish_end_temperature
    if operations <= parameters.polish_reheat_max_operations:  # One round is enough to reorder a small factory wholly.
        hot *= parameters.polish_reheat_factor ** worker.choices.random()
    for done in worker.slices(polisher, evaluations, seconds):
        polisher.advance(sweeps, spread * hot * (cold / hot) ** done, parameters.polish_wide_window_share)
    return polisher
