"""Can one factory finish a set of products by a deadline? Four techniques take turns until one of them knows."""

import random
import threading
import time
from enum import Enum
from functools import cached_property, partial

import numpy as np

from ...compiled._random import new_rng
from ...heuristics._construct import constructed_timetable
from ...models._entry_points import decide_deadline
from ...models.bounds.lagrangian._bound import LagrangianBound
from ...models.decomposition._cuts import Cut, FactoryCuts, no_good
from ...models.decomposition._recorded_tree import TreeRecorder
from ...models.decomposition._relaxation import REFUTED, new_relaxation, relax
from ...models.decomposition._rounding import rounded_timetable
from ...models.decomposition._tree import INFEASIBLE, PAUSED, Tree, new_tree, search
from ...problem.shop._shop import Ints, Shop
from ...problem.shop._timetable import Timetable
from .._provers import Provers
from .._run import Run
from ._local_search import LocalSearch

# Iterations, and the first and last step size: from even multipliers, from those of a cut, and to deepen a cut.
_COLD, _WARM, _DEEPENING = (160, 0.35, 0.1), (70, 0.25, 0.08), (100, 0.08, 0.02)
# A ratio above this is worth more iterations, this many for each product, since a knapsack cut excludes many sets.
_NEARLY_REFUTED, _REFINING_ITERATIONS, _REFINING_STEP_SIZES = 0.985, 30, (0.05, 0.01)
# A turn lasts this share of the time spent so far, within these seconds. The tree is paused at least this often.
_TURN_SHARE, _SHORTEST_TURN, _LONGEST_TURN, _TREE_SLICE = 0.3, 0.001, 0.05, 100
# CP-SAT starts afresh in every turn, so its turns are long, and it joins only after this many seconds.
_CPSAT_AFTER, _MOST_CPSAT_OPERATIONS = 0.6, 150
# A recorded tree has no help from CP-SAT. So once a local search has failed for this long, it keeps only this share.
_LONG_LOCAL_SEARCH, _LATE_LOCAL_SEARCH_SHARE = 0.5, 0.1


class Technique(Enum):
    """The value is the technique's share of the time."""

    TREE = 1.0
    LOCAL_SEARCH = 0.4
    CPSAT = 0.25


class Tools:
    """What one worker needs to work on subproblems."""

    def __init__(self, run: Run, provers: Provers, worker: int) -> None:
        self.run, self.provers = run, provers
        # Its random numbers differ from those of every searching worker.
        self.rng = new_rng(run.settings.seed, run.settings.workers + worker)
        self.choices = random.Random(f"{run.settings.seed}/decompose/{worker}")


class Subproblem:
    """Its best timetable serves at every deadline. Workers may use different techniques on it at the same time."""

    def __init__(self, shop: Shop, root: LagrangianBound, cuts: FactoryCuts, factory: int, products: Ints) -> None:
        self._whole, self._root, self._cuts, self.factory, self.products = shop, root, cuts, factory, products
        self.best: Timetable | None = None
        self.cut: Cut | None = None
        self._lock, self._busy = threading.Lock(), set[Technique]()
        self._attempt = _Attempt(-1)

    @cached_property
    def _shop(self) -> Shop:
        return self._whole.part(self.factory, self.products)

    @cached_property
    def _local_search(self) -> LocalSearch:
        return LocalSearch(self._shop)

    def is_feasible(self, deadline: int) -> bool:
        return self.best is not None and self.best.makespan <= deadline

    def cut_for(self, deadline: int) -> Cut | None:
        """There is one if this deadline is refuted."""
        cut = self.cut
        return cut if cut and cut.deadline >= deadline else None

    def seconds(self, deadline: int) -> float:
        """Spent on this deadline."""
        attempt = self._attempt
        return sum(attempt.seconds.values()) if attempt.deadline == deadline else 0.0

    def ratio(self, deadline: int) -> float:
        """How close the relaxation came to refuting this deadline, or is expected to."""
        attempt = self._attempt
        return attempt.ratio if attempt.deadline == deadline and attempt.ratio else self._cuts.closeness(self.products)

    def release(self) -> None:
        """Free the memory of the search at the last deadline."""
        self._attempt = _Attempt(-1)

    def offer(self, timetable: Timetable) -> None:
        with self._lock:
            if self.best is None or timetable.makespan < self.best.makespan:
                self.best = timetable

    def take_turn(self, deadline: int, tools: Tools) -> bool:
        """False if other workers are using every technique that could help."""
        with self._lock:
            if self._attempt.deadline != deadline:
                self._attempt = _Attempt(deadline)
            attempt = self._attempt
            free = [own for own in self._useful_techniques(attempt) if own not in self._busy]
            if not free:
                return False
            self._busy.add(technique := min(free, key=attempt.turns_used))
        began = time.perf_counter()
        seconds = min(max(_TURN_SHARE * self.seconds(deadline), _SHORTEST_TURN), _LONGEST_TURN)
        try:
            if technique is Technique.CPSAT:
                self._ask_cpsat(attempt, tools)
            elif technique is Technique.LOCAL_SEARCH:
                self.offer(
                    self._local_search.run(self._start(), deadline, seconds, tools.run, tools.rng, tools.choices)
                )
            elif attempt.tree is None:
                self._relax(attempt)
            else:
                self._branch(attempt, attempt.tree, began + seconds)
        finally:
            with self._lock:
                attempt.seconds[technique] += time.perf_counter() - began
                self._busy.remove(technique)
        return True

    def _useful_techniques(self, attempt: "_Attempt") -> list[Technique]:
        if attempt.tree is None:
            return [Technique.TREE]
        operations = len(attempt.tree.relaxation.starts)
        is_cpsat_due = attempt.is_tree_over or (
            operations <= _MOST_CPSAT_OPERATIONS and self.seconds(attempt.deadline) > _CPSAT_AFTER
        )
        is_cpsat_due &= attempt.is_tree_over or not attempt.recorder  # What CP-SAT refutes cannot be certified.
        is_cpsat_due &= not attempt.is_cpsat_over and attempt.seconds[Technique.LOCAL_SEARCH] > 5 * _SHORTEST_TURN
        return (
            [Technique.TREE] * (not attempt.is_tree_over) + [Technique.LOCAL_SEARCH] + [Technique.CPSAT] * is_cpsat_due
        )

    def _start(self) -> Timetable:
        return self.best or constructed_timetable(self._shop, np.zeros_like(self.products))

    def _relax(self, attempt: "_Attempt") -> None:
        relaxation = new_relaxation(self._root, self.factory, self.products, attempt.deadline // self._root.unit)
        ratio = relax(relaxation, *(_WARM if self._cuts.warm_start(relaxation, self.products) else _COLD), True)
        if _NEARLY_REFUTED < ratio < REFUTED:
            iterations = _REFINING_ITERATIONS * len(self.products)
            ratio = max(ratio, relax(relaxation, iterations, *_REFINING_STEP_SIZES, True))
        if ratio == REFUTED:
            first = self._cuts.knapsack(relaxation)
            relax(relaxation, *_DEEPENING, False)
            cut = max(first, self._cuts.knapsack(relaxation), key=lambda own: own.load(self.products))
            if cut.excludes(self.products):
                self._refute(cut)
                return
        tree = new_tree(relaxation, self._cuts.is_recorded)
        attempt.recorder = TreeRecorder(tree) if self._cuts.is_recorded else None
        attempt.ratio = min(ratio, 1.0)
        attempt.tree = tree

    def _branch(self, attempt: "_Attempt", tree: Tree, until: float) -> None:
        shortest = tree.rounding.makespan[0]
        advance = attempt.recorder.search_one_node if attempt.recorder else partial(search, tree, _TREE_SLICE)
        while (state := advance()) == PAUSED and time.perf_counter() < until:
            pass
        attempt.is_tree_over = bool(state != PAUSED)
        if state == INFEASIBLE:
            cut = self._no_good((tree.relaxation.deadline + 1) * self._root.unit - 1)
            if attempt.recorder:
                cut = cut._replace(step=attempt.recorder.step(self.factory, self.products).copy)
            self._refute(cut)
        elif tree.rounding.makespan[0] < shortest:
            self.offer(rounded_timetable(self._shop, tree.relaxation, tree.rounding))

    def _ask_cpsat(self, attempt: "_Attempt", tools: Tools) -> None:
        run, failures = tools.run, len(tools.run.failures)
        seconds = max(_CPSAT_AFTER, 2 * attempt.seconds[Technique.CPSAT])
        task = run.task(seconds, workers=1)._replace(shop=self._shop, start=None, lower_bound=attempt.deadline)

        def on_timetable(timetable: Timetable) -> None:
            attempt.is_cpsat_over = True
            self.offer(timetable)

        def on_bound(ticks: int) -> None:
            self._refute(self._no_good(ticks - 1))

        tools.provers.consult("CP-SAT", decide_deadline, task, on_timetable, on_bound=on_bound)
        attempt.is_cpsat_over |= len(run.failures) > failures

    def _no_good(self, deadline: int) -> Cut:
        return no_good(self.products, self._whole.product_count, deadline)

    def _refute(self, cut: Cut) -> None:
        self._cuts.add(cut)
        self.cut = cut._replace(multipliers=None)
        self.release()


class _Attempt:
    """The work on one deadline."""

    def __init__(self, deadline: int) -> None:
        self.deadline, self.ratio = deadline, 0.0
        self.seconds = dict.fromkeys(Technique, 0.0)
        self.tree: Tree | None = None
        self.recorder: TreeRecorder | None = None
        self.is_tree_over = self.is_cpsat_over = False

    def turns_used(self, technique: Technique) -> float:
        seconds = self.seconds[technique]
        if self.recorder and technique is Technique.LOCAL_SEARCH and seconds > _LONG_LOCAL_SEARCH:
            return seconds / _LATE_LOCAL_SEARCH_SHARE
        return seconds / float(technique.value)
