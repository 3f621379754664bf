"""Giving each turn to the search or to the bound, by how fast each has been closing the gap."""

import threading
from bisect import bisect_right
from collections.abc import Iterator
from contextlib import contextmanager
from enum import Enum

from .._run import Run

# Each activity is credited with this share of the makespan, and at least a tick, so that neither is given up for good.
_CREDIT_SHARE = 0.001


class Activity(Enum):
    SEARCH = "search"
    BOUND = "bound"


class Allocation:
    """Safe to share between threads."""

    def __init__(self, run: Run, least_search_share: float) -> None:
        """The search gains in rare steps, so it gets at least this share of the time, whatever its rate."""
        self._run, self._least_search_share, self._lock = run, least_search_share, threading.Lock()
        self._workers = dict.fromkeys(Activity, 0)
        # After each turn: the seconds that the activity has had in all, and how far it has come.
        self._history = {activity: [(0.0, self._level(activity))] for activity in Activity}

    def rate(self, activity: Activity) -> float:
        """Ticks gained a second, over the later half of the activity's time."""
        history = self._history[activity]
        seconds, level = history[-1]
        _, earlier = history[max(0, bisect_right(history, (seconds / 2, float("inf"))) - 1)]
        credit = max(1.0, _CREDIT_SHARE * (self._run.incumbent.makespan or 0))
        return (level - earlier + credit) / max(seconds / 2, 1e-6)

    @contextmanager
    def turn(self, activities: list[Activity]) -> Iterator[Activity]:
        """The best of these. An activity's rate counts for less if other workers are at it already."""
        with self._lock:
            activity = max(activities, key=lambda own: self.rate(own) / (1 + self._workers[own]))
            searched, bounded = (self._history[own][-1][0] for own in Activity)
            if searched < self._least_search_share * (searched + bounded) and not self._workers[Activity.SEARCH]:
                activity = Activity.SEARCH
            self._workers[activity] += 1
        began = self._run.elapsed()
        try:
            yield activity
        finally:
            with self._lock:
                self._workers[activity] -= 1
                history = self._history[activity]
                history.append((history[-1][0] + self._run.elapsed() - began, self._level(activity)))

    def _level(self, activity: Activity) -> int:
        incumbent = self._run.incumbent
        return incumbent.bound if activity is Activity.BOUND else -(incumbent.makespan or 0)
