"""Breaks, as the link between a clock and the working time under a calendar. A literal says that a break is past."""

from collections.abc import Iterator
from typing import Any

from ...problem._calendar import Calendar


def _breaks(calendar: Calendar) -> Iterator[tuple[int, int, int, int]]:
    """For each break: its start, its end, and the time lost without it and with it."""
    lost = 0
    for start, end, _ in calendar.pauses:
        yield start, end, lost, (lost := lost + end - start)


def working_start(model: Any, calendar: Calendar, start: Any, present: Any, latest: int) -> Any:
    """The working time before `start`, which must not lie in a break."""
    if not calendar:
        return start
    worked, lost = model.new_int_var(0, calendar.worked(latest), ""), 0
    model.add(start >= worked).only_enforce_if(present)
    for begins, ends, lost_before, lost in _breaks(calendar):
        is_past = model.new_bool_var("")
        model.add(start >= ends).only_enforce_if(is_past, present)
        model.add(start < begins).only_enforce_if(~is_past, present)
        model.add(worked >= begins - lost_before).only_enforce_if(is_past)
        model.add(worked < begins - lost_before).only_enforce_if(~is_past)
        model.add(start >= worked + lost).only_enforce_if(is_past, present)
        model.add(start <= worked + lost_before).only_enforce_if(~is_past, present)
    model.add(start <= worked + lost).only_enforce_if(present)
    return worked


def add_done_by(model: Any, calendar: Calendar, work: Any, time: Any, present: Any) -> None:
    """By `time`, at least this much has been worked."""
    model.add(time >= work).only_enforce_if(present)
    for begins, ends, lost_before, lost in _breaks(calendar):
        is_past = model.new_bool_var("")
        model.add(work > begins - lost_before).only_enforce_if(is_past)
        model.add(work <= begins - lost_before).only_enforce_if(~is_past)
        model.add(time > ends).only_enforce_if(is_past, present)
        model.add(time >= work + lost).only_enforce_if(is_past, present)
