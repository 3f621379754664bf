"""Improving one factory's order from front to back, in a moving window (docs/auto.md).

The order is cut off after the window, and the rest is priced by when the machines become free. So a move costs only
the window's decoding, and need not keep the lucky choices of machines that the rest of the order has gathered.
"""

import numpy as np

from ...problem.shop._shop import Floats
from ._annealer import advance, record
from ._state import EVALUATIONS, EXACT_SUM, LAST_END, SearchState

WINDOW = 30
# A product beyond the cut counts as late with a share of its weight. That share rises from the least to 1 over this
# many mean processing times around its due date.
_LEAST_LATE_SHARE, _LATE_BAND = 0.1, 4.0


class Sweep:
    """Until `finish`, nothing else may use the state or this factory."""

    def __init__(self, state: SearchState, factory: int) -> None:
        self._state = state
        self._factory = factory
        self._old_order = state.shared.orders[factory, : state.shared.size[factory]].copy()
        self._old_score = self._score()
        self._weight_beyond = self._late_weights()
        state.group[:2] = 1, factory

    @property
    def evaluations(self) -> int:
        return int(self._state.counters[EVALUATIONS])

    def advance(self, done: float, evaluations: int, operations: int, temperature: float) -> None:
        """`done` runs from 0 to 1, and places the window."""
        size = len(self._old_order)
        self._cut_at(min(size, WINDOW // 2 + int(done * size)))
        advance(self._state, evaluations, operations, temperature)

    def finish(self) -> None:
        """The factory keeps the better of its old and its new order."""
        state, old = self._state, self._old_order
        self._cut_at(len(old))
        state.window[:] = 0
        if self._score() > self._old_score:
            state.shared.orders[self._factory, : len(old)] = old
            state.shared.position[old] = np.arange(len(old))
            state.shared.has_changed[self._factory] = True
            record(state)

    def _cut_at(self, cut: int) -> None:
        state = self._state
        state.window[:] = max(0, cut - WINDOW), cut < len(self._old_order), self._weight_beyond[cut]
        old_cut = int(state.shared.size[self._factory])
        if cut != old_cut:
            state.shared.size[self._factory] = cut
            record(state, min(cut, old_cut))

    def _score(self) -> tuple[float, float]:
        totals = self._state.shared.totals[self._factory]
        return totals[LAST_END if self._state.minimises_makespan else EXACT_SUM], totals[LAST_END]

    def _late_weights(self) -> Floats:
        """[cut]: what a unit of delay costs the products that are not complete before it."""
        shared, tables = self._state.shared, self._state.tables
        products = np.unique(tables.product_of[self._old_order])
        last_position = np.maximum.reduceat(shared.position, tables.first_component[:-1])[products]
        lateness = (shared.completion - tables.due)[products] / tables.mean_time
        weights = np.zeros(len(self._old_order) + 1)
        weights[last_position] = tables.weight[products] * np.clip(0.5 + lateness / _LATE_BAND, _LEAST_LATE_SHARE, 1)
        return np.cumsum(weights[::-1])[::-1]
