"""The working time of a machine that has breaks. Times are whole numbers."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Iterable
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ._errors import TooLargeError
from ._limits import MAX_BREAK_REPEATS

# Start, end, and the period, or 0 for a break that happens once.
Pause = tuple[int, int, int]
_Ints = NDArray[np.int64]
_LATEST = 2**60


class _Unrolled(NamedTuple):
    """The breaks that begin before `until`, merged. The lists have a first entry for a break of no length before 0."""

    until: int
    starts: list[int]
    ends: list[int]
    worked: list[int]  # the working time before each break


class Calendar:
    """Repeating breaks are written out only as far as they are needed. Safe to share between threads.

    With a `unit`, it is the calendar in that coarser unit, in which a cell with any working time is all working time.
    """

    def __init__(self, pauses: Iterable[Pause] = (), unit: int = 1) -> None:
        self.pauses, self.unit = tuple(sorted(set(pauses))), unit
        self._unrolled = self._unroll(1)

    def __bool__(self) -> bool:
        return bool(self.pauses)

    def __reduce__(self) -> tuple[object, ...]:
        return Calendar, (self.pauses, self.unit)

    def breaks(self, until: int) -> tuple[_Ints, _Ints]:
        """The starts and ends of the breaks before `until`, in order. None touches the next, or goes past `until`."""
        unrolled = self._reaching(until)
        count = bisect_left(unrolled.starts, until)
        starts, ends = (np.array(times[1:count], dtype=np.int64) for times in (unrolled.starts, unrolled.ends))
        return starts, np.minimum(ends, until)

    def worked(self, time: int) -> int:
        """The working time from 0 to this time."""
        _, starts, ends, worked = self._reaching(time)
        last = bisect_right(starts, time) - 1
        return worked[last] + max(0, time - ends[last])

    def end_of(self, work: int) -> int:
        """The earliest time by which this much has been worked."""
        while work > 0:
            until, _, ends, worked = self._unrolled
            last = bisect_left(worked, work) - 1
            if (end := ends[last] + work - worked[last]) <= until:
                return end
            self._reaching(end)
        return 0

    def start_after(self, work: int) -> int:
        """The time at which work goes on after this much of it."""
        return self.end_of(work + 1) - 1

    def finish(self, start: int, duration: int) -> int:
        """The end of work that may begin at `start`. A duration of 0 needs no machine, so it waits for no break."""
        return self.end_of(self.worked(start) + duration) if duration and self.pauses else start + duration

    def coarsened(self, unit: int) -> "Calendar":
        return Calendar(self.pauses, self.unit * unit)

    def last_working_time(self) -> int | None:
        """None if the machine goes on working for ever."""
        repeating = [pause for pause in self.pauses if pause[2]]
        if sum(Fraction(end - start, every) for start, end, every in repeating) < 1:
            return None
        settled, period = max(start for start, _, _ in repeating), math.lcm(*(every for _, _, every in repeating))
        pattern, span = Calendar(repeating), max(every for _, _, every in repeating)
        while pattern.worked(settled + min(span, period)) == pattern.worked(settled):
            if span >= period:
                return self.end_of(self.worked(settled))
            span *= 2
        return None

    def _reaching(self, time: int) -> _Unrolled:
        unrolled = self._unrolled
        if time > unrolled.until:
            self._unrolled = unrolled = self._unroll(max(time, unrolled.until * 3 // 2))
        return unrolled

    def _unroll(self, until: int) -> _Unrolled:
        if not any(every for _, _, every in self.pauses):
            until = _LATEST // self.unit
        reach = until * self.unit
        counts = [max(0, -(-(reach - start) // every)) if every else 1 for start, _, every in self.pauses]
        if sum(counts) > MAX_BREAK_REPEATS or reach > _LATEST:
            raise TooLargeError(
                f"a machine's breaks repeat more than {MAX_BREAK_REPEATS:,} times before the work is done. "
                "Check that their periods are in the same unit as the other times, and that they leave time to work."
            )
        if not sum(counts):
            return _Unrolled(until, [-1], [0], [0])
        first, last, every = np.repeat(np.array(self.pauses, dtype=np.int64), counts, axis=0).T
        shift = every * np.concatenate([np.arange(count) for count in counts])
        starts, ends = _merged(first + shift, last + shift)
        starts, ends = -(-starts // self.unit), ends // self.unit
        starts, ends = starts[starts < ends], ends[starts < ends]
        worked = ends - np.cumsum(ends - starts)
        return _Unrolled(until, [-1, *starts.tolist()], [0, *ends.tolist()], [0, *worked.tolist()])


def _merged(starts: _Ints, ends: _Ints) -> tuple[_Ints, _Ints]:
    order = np.argsort(starts, kind="stable")
    starts, ends = starts[order], np.maximum.accumulate(ends[order])
    is_gap = starts[1:] > ends[:-1]
    return starts[np.append(True, is_gap)], ends[np.append(is_gap, True)]
