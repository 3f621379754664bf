"""Branch and cut over the choice of factories (docs/decompose.md). Any number of workers may take part."""

import math
import threading
import time
from collections.abc import Callable, Iterable

import numpy as np

from ...models._proof import Proof
from ...models._trusted_range import CPSAT_RANGE
from ...models.bounds.lagrangian._bound import FactoryCosts, LagrangianBound, cells_per_iteration
from ...models.decomposition._columns import MOST_FREE_PRODUCTS, Choices, Lister, without_symmetry
from ...models.decomposition._cuts import Cut, FactoryCuts
from ...models.decomposition._listing import Listing
from ...models.decomposition._node import Node
from ...problem.shop._parts import Part, split
from ...problem.shop._shop import Ints
from ...verify.certificate import MOST_FREE_PRODUCTS as MOST_CHECKED_PRODUCTS
from .._run import Run
from ..bounds._lagrangian import raise_lagrangian_bound
from ..search._pool import Pool
from ._deadlines import Deadlines
from ._master import Master
from ._subproblem import Subproblem, Tools

SOURCE = "decomposition"
# Beyond these a single cut takes too long: factories, and a mean factory's operations times the deadline.
_MOST_FACTORIES, _MOST_CELLS = 12, 1_200_000
# Further iterations at each new deadline.
_ROOT_ITERATIONS, _ROOT_STEP_SIZE = 40, 0.004
# Room for the columns of all factories. It grows when even the lowest deadline needs more.
_FIRST_ROOM, _LARGEST_ROOM, _ROOM_GROWTH = 500_000, 2_000_000, 4
# A subproblem first gets this many seconds, or this share of the time spent on the deadline. Then its node is put off.
_FIRST_PATIENCE, _PATIENCE_SHARE, _PATIENCE_GROWTH = 0.02, 0.03, 2.5
_WAITING_SECONDS = 0.002
# A certificate with this many free products is checked in about two seconds, and each further one doubles that.
_QUICKLY_CHECKED = 21


def start_decomposition(run: Run, pool: Pool, seconds: float) -> "Decomposition | None":
    """Raise the Lagrangian bound for at most this long. None if the instance is too large to branch, or is settled."""
    shop = run.shop
    cells = cells_per_iteration(shop, run.incumbent.bound) * shop.product_count / int(shop.eligible.sum())
    can_branch = shop.factory_count <= _MOST_FACTORIES and cells <= _MOST_CELLS * shop.factory_count
    root = raise_lagrangian_bound(run, seconds)
    return Decomposition(run, pool, root) if root and can_branch and not run.is_settled() else None


class Decomposition:
    def __init__(self, run: Run, pool: Pool, root: LagrangianBound) -> None:
        self._run, self._pool, self._root = run, pool, root
        shop = run.shop
        self._twins = {factory: twins for twins in shop.identical_factories() for factory in twins}
        self._cuts = {twins[0]: FactoryCuts(root, twins[0], run.is_certifying) for twins in self._twins.values()}
        self._subproblems: dict[tuple[int, bytes], Subproblem] = {}
        self._deadlines, self._room = Deadlines(root.unit), _FIRST_ROOM
        self._listing = Listing(shop.product_count)
        self._master: Master | None = None
        self._lock, self._waiting = threading.Lock(), set[int]()
        self.is_exhausted = False

    @property
    def wants_workers(self) -> bool:
        """Not while one worker sets up the next deadline, for the others could only wait."""
        return not (self.is_exhausted or self._lock.locked())

    def work(self, tools: Tools, seconds: float = math.inf) -> None:
        """Take part for this long, or until the run is settled, or until no deadline is left that could be tried."""
        end = time.perf_counter() + seconds

        def must_stop() -> bool:
            return self.is_exhausted or self._run.is_settled() or time.perf_counter() > end

        try:
            while not must_stop():
                master = self._current_master()
                if master and (taken := master.take()):
                    self._waiting.discard(id(tools))
                    began = time.perf_counter()
                    self._search(master, *taken, tools, must_stop)
                    master.seconds += time.perf_counter() - began
                    if master.is_refuted:
                        self._run.raise_bound(SOURCE, master.deadline + 1, master.proof())
                elif master:
                    self._waiting.add(id(tools))
                    time.sleep(_WAITING_SECONDS)
        finally:
            self._waiting.discard(id(tools))

    def _current_master(self) -> Master | None:
        with self._lock:
            bound, makespan, master = self._run.incumbent.bound, self._pool.best.makespan, self._master
            if master is not None:
                seconds_left = self._run.seconds_left()
                can_retreat = master.deadline > self._deadlines.lowest(bound, makespan)
                if master.deadline < bound:
                    self._deadlines.note_refuted(master.seconds)
                elif master.deadline >= makespan:
                    pass
                elif can_retreat and self._deadlines.is_overdue(master.seconds, seconds_left):
                    self._deadlines.note_put_off(master.seconds)
                else:
                    return master
            self._master = None
            if bound < makespan and not self.is_exhausted:
                began = time.perf_counter()
                self._master = self._new_master(self._deadlines.next(bound, makespan), bound, makespan)
                if self._master:
                    self._master.seconds += time.perf_counter() - began
                    self._deadlines.note_set_up(self._master.seconds)
            return self._master

    def _new_master(self, deadline: int, bound: int, makespan: int) -> Master | None:
        """None if the root relaxation refutes the deadline, or if its columns are too many."""
        root, run = self._root, self._run
        deadline = min(deadline, (root.last_deadline + 1) * root.unit - 1)
        # Only CP-SAT can refute the last few ticks below the makespan, and only in its trusted range.
        if deadline < bound or (makespan > CPSAT_RANGE and bound + root.unit >= makespan):
            self.is_exhausted = True
            return None
        costs = root.costs_at(deadline // root.unit, _ROOT_ITERATIONS, _ROOT_STEP_SIZE)
        proof = self._root_proof(costs)
        costs = without_symmetry(costs, run.shop)
        if costs.slack < 0:
            run.raise_bound(SOURCE, (root.deadline + 1) * root.unit, proof)
            return None
        self._start_afresh()
        choices = Choices(costs)
        if len(choices.free) <= MOST_FREE_PRODUCTS:
            # The newest cuts are tested first, so that an old one that they have made useless shows as such.
            cuts = {first: own.renew(deadline, run.is_over)[::-1] for first, own in self._cuts.items()}
            if (node := self._root_node(choices, cuts)) is not None:
                return Master(deadline, choices, node, proof, [cut for own in cuts.values() for cut in own])
        self._deadlines.note_too_many_columns(deadline)
        if deadline <= self._deadlines.lowest(bound, makespan):
            self._room *= _ROOM_GROWTH
            self._deadlines.note_more_room()
            self.is_exhausted = self._room > _LARGEST_ROOM or len(choices.free) > MOST_FREE_PRODUCTS
        return None

    def _root_proof(self, costs: FactoryCosts) -> Proof | None:
        """The checker tries every set of the products that still have a choice, so they must be few."""
        most = MOST_CHECKED_PRODUCTS if self._run.shop.product_count <= MOST_CHECKED_PRODUCTS else _QUICKLY_CHECKED
        return self._root.last_test() if self._run.is_certifying and len(Choices(costs).free) <= most else None

    def _start_afresh(self) -> None:
        """Of the earlier subproblems, only the timetables are still of use. Their cuts are with their factories."""
        self._subproblems = {key: own for key, own in list(self._subproblems.items()) if own.best is not None}
        for subproblem in self._subproblems.values():
            subproblem.release()
        for part in split(self._run.shop, self._pool.best):
            self._subproblem(part.factory, part.products).offer(part.timetable)

    def _root_node(self, choices: Choices, cuts: dict[int, list[Cut]]) -> Node | None:
        halted = np.zeros(1, dtype=np.bool_)
        listers = [Lister(choices, factory, cuts[twins[0]], halted) for factory, twins in sorted(self._twins.items())]
        with self._run.halting(lambda: halted.fill(True)):
            node = None if self._run.is_over() else self._listing.root_node(choices, listers, self._room)
        for first, own in cuts.items() if node else ():
            hits = np.sum([listers[factory].hits[1:] for factory in self._twins[first]], axis=0)
            self._cuts[first].discard([cut for cut, count in zip(own, hits, strict=True) if count == 0])
        return node

    def _subproblem(self, factory: int, products: Ints) -> Subproblem:
        first = self._twins[factory][0]
        known, key = self._subproblems, (first, products.tobytes())
        if key not in known:
            known.setdefault(key, Subproblem(self._run.shop, self._root, self._cuts[first], first, products))
        return known[key]

    def _search(self, master: Master, node: Node, patience: float, tools: Tools, must_stop: Callable[[], bool]) -> None:
        """Find the node's next partition and examine it. The node is handed back, unless this raises."""
        partition, is_wanted = node.next_partition(), bool(self._waiting) and not master.has_open_node
        if partition is None:
            if not node.is_empty and (node.has_stalled or (is_wanted and node.size > len(self._twins))):
                master.add(node.split_in_two(), patience)
            master.hand_back(node, patience)
            return
        widest = max(self._twins, key=node.choices)
        if is_wanted and node.choices(widest) > 1:
            rest, node = node, node.split_off(widest, partition[widest])
            master.add(rest, patience)
        sets = {factory: master.choices.products(factory, column) for factory, column in enumerate(partition)}
        subproblems = {
            factory: self._subproblem(factory, products) for factory, products in sets.items() if len(products)
        }
        seconds = max(patience, _FIRST_PATIENCE, _PATIENCE_SHARE * master.seconds)
        undecided = self._examine(master, subproblems, seconds, tools, must_stop)
        if undecided and all(node.choices(factory) > 1 for factory in undecided):
            hardest = max(undecided, key=lambda factory: subproblems[factory].ratio(master.deadline))
            master.add(node.split_off(hardest, partition[hardest]), _PATIENCE_GROWTH * seconds)
        elif undecided:
            patience = _PATIENCE_GROWTH * seconds
        master.hand_back(node, patience)

    def _examine(
        self,
        master: Master,
        subproblems: dict[int, Subproblem],
        seconds: float,
        tools: Tools,
        must_stop: Callable[[], bool],
    ) -> list[int]:
        """Work until one is refuted or all are feasible. Returns the factories that `seconds` each left undecided."""
        deadline, pause = master.deadline, time.perf_counter() + 0.1
        while True:
            if any(own.cut_for(deadline) for own in subproblems.values()):
                self._add_cuts(master, subproblems.values(), tools)
                return []
            self._offer(subproblems)
            undecided = [factory for factory, own in subproblems.items() if not own.is_feasible(deadline)]
            due = [subproblems[factory] for factory in undecided if subproblems[factory].seconds(deadline) < seconds]
            if not due:
                return undecided
            if (
                must_stop()
                or self._master is not master
                or deadline >= self._pool.best.makespan
                or time.perf_counter() > pause
            ):
                return []
            due.sort(key=lambda own: (own.seconds(deadline) * (1.005 - own.ratio(deadline)), -own.ratio(deadline)))
            if not any(own.take_turn(deadline, tools) for own in due):
                time.sleep(_WAITING_SECONDS)

    def _add_cuts(self, master: Master, subproblems: Iterable[Subproblem], tools: Tools) -> None:
        """Every set gets its relaxation. Otherwise the factory with the first cuts would be the only one to get any."""
        deadline = master.deadline
        for own in subproblems:
            is_decided = own.cut_for(deadline) or own.is_feasible(deadline)
            if not (is_decided or own.seconds(deadline) or self._run.is_over()):
                own.take_turn(deadline, tools)
            if cut := own.cut_for(deadline):
                master.add_cut(self._twins[own.factory], cut)

    def _offer(self, subproblems: dict[int, Subproblem]) -> None:
        parts = [Part(factory, own.products, own.best) for factory, own in subproblems.items() if own.best]
        if len(parts) == len(subproblems) and max(part.end for part in parts) < self._pool.best.makespan:
            self._pool.offer(parts)
