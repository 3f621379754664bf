"""The argument `now`."""

import datetime
from contextlib import suppress

from ._errors import InputError
from ._rules import UNIT_SECONDS, Clock
from ._times import Time, as_moment, from_thousandths

Moment = Time | datetime.date | str


def now_as_time(now: object, clock: Clock | None) -> Time:
    """A date and time is rounded down to a thousandth of the clock's unit. A date alone is the start of that day."""
    if isinstance(now, datetime.date | str):
        with suppress(ValueError):
            now = datetime.datetime.fromisoformat(now.strip() if isinstance(now, str) else now.isoformat())
    if isinstance(now, datetime.datetime):
        if clock is None or now.tzinfo is not None:
            raise InputError("now can be a date and time only if the instance has a clock, and without a time zone")
        time = from_thousandths((now - clock.start) // datetime.timedelta(milliseconds=UNIT_SECONDS[clock.unit]))
    else:
        try:
            time = as_moment(now)
        except ValueError as error:
            raise InputError(f"now {error}") from None
    if time < 0:
        raise InputError(f"now must not be before the plan's time 0, but is {now}")
    return time
