"""The best schedule and bound so far: the one path that every method's findings take."""

import threading
from collections.abc import Callable
from functools import cache

from ..problem._errors import SolverError
from ..problem._instance import Instance
from ..problem._schedule import Schedule
from ..problem._shop import Shop
from ..problem._timetable import Timetable, to_schedule
from ..verify._checker import check


class Incumbent:
    """Safe to share between threads. Times are in ticks."""

    def __init__(self, instance: Instance, shop: Shop) -> None:
        self._instance, self._shop = instance, shop
        self._lock = threading.Lock()
        self._best: tuple[int, int, Callable[[], Timetable]] | None = None
        self._checked: tuple[Timetable, Schedule] | None = None
        self.claimed_bounds: dict[str, int] = {}

    @property
    def makespan(self) -> int | None:
        return None if self._best is None else self._best[0]

    @property
    def bounds(self) -> dict[str, int]:
        """The bounds by source, without any that a schedule has refuted."""
        with self._lock:
            return {
                name: ticks for name, ticks in self.claimed_bounds.items() if not self._best or ticks <= self._best[0]
            }

    @property
    def bound(self) -> int:
        return max(self.bounds.values(), default=0)

    @property
    def proven(self) -> bool:
        return self.makespan == self.bound

    def offer(self, makespan: int, build: Callable[[], Timetable], rank: int = 0) -> bool:
        """True if this is a new best makespan. Few are ever needed whole, so a timetable is built on demand.

        A tie goes to the lower rank, so that the result of parallel searches does not depend on timing.
        """
        with self._lock:
            improved = self._best is None or makespan < self._best[0]
            if self._best is None or (makespan, rank) < self._best[:2]:
                self._best = makespan, rank, cache(build)
            return improved

    def raise_bound(self, source: str, ticks: int) -> None:
        with self._lock:
            self.claimed_bounds[source] = max(ticks, self.claimed_bounds.get(source, 0))

    def timetable(self) -> Timetable | None:
        return None if self._best is None else self._best[2]()

    def checked_schedule(self) -> Schedule | None:
        timetable = self.timetable()
        if timetable is None:
            return None
        if self._checked is None or self._checked[0] is not timetable:
            self._checked = timetable, self.checked(timetable)
        return self._checked[1]

    def checked(self, timetable: Timetable) -> Schedule:
        schedule = to_schedule(self._instance, self._shop, timetable)
        if not (report := check(self._instance, schedule)):
            raise SolverError(f"a schedule failed its check, which is a bug: {report.violations[0]}")
        return schedule

    def refuted_bounds(self) -> list[str]:
        return [
            f"Solver fault: {source} gave the bound {self._shop.time(ticks)}, above a checked schedule. It is ignored."
            for source, ticks in self.claimed_bounds.items()
            if self._best and ticks > self._best[0]
        ]
