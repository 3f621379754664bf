"""What an exact method is given, and what it reports back as it works."""

import time
from collections.abc import Callable
from typing import NamedTuple

from ..problem._shop import Ints, Shop
from ..problem._timetable import Timetable


class Task(NamedTuple):
    shop: Shop
    deadline: float  # on the clock of time.time(), which processes share
    seed: int = 0
    workers: int = 1
    start: Timetable | None = None
    lower_bound: int = 0  # one that is already known
    breaks_ties: bool = True  # once the value is proved

    @property
    def upper_bound(self) -> int:
        """A value of the objective that some schedule meets."""
        if self.start is not None:
            return self.start.value
        rules, horizon = self.shop.rules, self.shop.horizon()
        return rules.weighted_sum(0 * rules.due + horizon) if rules and rules.objective != "makespan" else horizon

    def seconds_left(self) -> float:
        return max(0.0, self.deadline - time.time())


class Bound(NamedTuple):
    ticks: int


class Assignment(NamedTuple):
    """A factory for each product that balances the loads."""

    factory: Ints


class SettledTies(NamedTuple):
    """No schedule is better than this, comparing field by field."""

    value: int
    moved: int
    tied_makespan: int


Finding = Timetable | Bound | Assignment | SettledTies
Report = Callable[[Finding], None]
Solver = Callable[[Task, Report], None]
