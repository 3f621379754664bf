from dataclasses import replace

import pytest

import dahfsp
from dahfsp.report.gantt._chart import lay_out
from dahfsp.report.gantt._time_axis import time_axis
from tests.report.gantt.plans import PLAN, PLANT


def test_times_read_as_dates():
    axis = lay_out(PLANT, PLAN).axis
    assert [axis.moment(time) for time in (-30, 1080, 0.5, 365 * 1440, 10**12)] == [
        "Mon 4 Jan 05:30",
        "Tue 5 Jan 00:00",
        "Mon 4 Jan 06:00:30",
        "Tue 4 Jan 2028 06:00",
        "1000000000000",
    ]
    assert axis.moment(1080, is_end=True) == "Mon 4 Jan 24:00"


def test_closed_hours_are_drawn_short_only_with_a_clock():
    axis = lay_out(PLANT, PLAN).axis
    assert axis.position([480, 1440, 1680]) == pytest.approx([480, 490.8, 730.8])
    assert axis.time_at(axis.position([-5, 900, 2000])) == pytest.approx([-5, 900, 2000])
    assert [tick[1:] for tick in axis.ticks(5)] == [
        ("06:00", "Mon 4 Jan"),
        ("09:00", ""),
        ("06:00", "Tue 5 Jan"),
        ("09:00", ""),
    ]
    assert lay_out(PLANT, PLAN, to_scale=True).axis.is_to_scale
    assert lay_out(replace(PLANT, clock=None), PLAN).axis.is_to_scale


def test_a_long_plan_has_its_ticks_on_mondays():
    ticks = time_axis(28, dahfsp.Clock("2026-12-16", "days"), ()).ticks(5)
    assert [tick[1:] for tick in ticks] == [
        ("Mon 21 Dec", "2026"),
        ("Mon 28 Dec", ""),
        ("Mon 4 Jan", "2027"),
        ("Mon 11 Jan", ""),
    ]
