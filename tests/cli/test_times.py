from dataclasses import replace

import pytest

import dahfsp
from dahfsp.cli._common import parse_moment, show_duration, show_time


def with_clock(unit):
    return replace(dahfsp.example(), clock=dahfsp.Clock("2027-01-04T06:00", unit))


@pytest.mark.parametrize(
    ("unit", "time", "moment", "duration"),
    [
        ("minutes", 0, "Mon 2027-01-04 06:00", "0 min"),
        ("minutes", 1590, "Tue 2027-01-05 08:30", "1 d 2 h 30 min"),
        ("hours", -7.5, "Sun 2027-01-03 22:30", "-7 h 30 min"),
        ("hours", 0.01, "Mon 2027-01-04 06:00:36", "36 s"),
        ("seconds", 60.125, "Mon 2027-01-04 06:01:00.125", "1 min 0.125 s"),
        ("days", 10**9, "1000000000", "1000000000 d"),
    ],
)
def test_a_time_is_shown_exactly_and_reads_back(unit, time, moment, duration):
    instance = with_clock(unit)
    assert (show_time(instance, time), show_duration(instance, time)) == (moment, duration)
    assert parse_moment(instance, moment, "--now") == time


def test_without_a_clock_a_time_is_its_number():
    instance = dahfsp.example()
    assert (show_time(instance, 2.5), show_duration(instance, 90)) == ("2.5", "90")
    assert parse_moment(instance, "2.5", "--now") == 2.5
    with pytest.raises(dahfsp.InputError, match=r"--now .* has no clock"):
        parse_moment(instance, "2027-01-04 06:00", "--now")


@pytest.mark.parametrize(
    ("text", "cause"), [("", "is empty"), ("14:30", "no date"), ("01/02/2027", "ambiguous"), ("soon", "or a date")]
)
def test_a_bad_moment_names_its_cause(text, cause):
    with pytest.raises(dahfsp.InputError, match=f"--now .*{cause}"):
        parse_moment(with_clock("minutes"), text, "--now")
