"""Checks for the numbers that callers pass as arguments."""

import math
from contextlib import suppress
from numbers import Integral, Real
from reprlib import repr as brief

from ._errors import InputError
from ._times import clock_value_fault, is_clock_value


def is_whole(value: object) -> bool:
    return isinstance(value, Integral) and not is_clock_value(value)


def _refuse_clock_value(name: str, value: object) -> None:
    if is_clock_value(value):
        raise InputError(f"{name} {clock_value_fault(value)}")


def whole_number(name: str, value: object, least: int = 1, most: int = 2**63 - 1) -> int:
    _refuse_clock_value(name, value)
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise InputError(f"{name} must be a whole number of at least {least}, not {brief(value)}")
    if int(value) > most:
        raise InputError(f"{name} must be at most {most:,}, not {brief(value)}")
    return int(value)


def positive_number(name: str, value: object) -> float:
    _refuse_clock_value(name, value)
    with suppress(OverflowError):
        if isinstance(value, Real) and not isinstance(value, bool) and 0 < float(value) < math.inf:
            return float(value)
    raise InputError(f"{name} must be a finite number above 0, not {brief(value)}")
