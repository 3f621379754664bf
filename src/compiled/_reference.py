"""Passing a named tuple of arrays between compiled functions as one pointer.

Numba spreads a tuple over a machine word for every shape and stride in it, over a hundred for ours. That slows each
call, and compilation too.
"""

from collections.abc import Callable
from typing import Any, TypeVar

from ._kernel import replaced_by
from ._modes import Mode, step_down

_faster: Callable[[], Any] | None = None
try:
    from ._pointer import type_of_pointer_to

    _faster = type_of_pointer_to
except Exception as error:  # A name may be gone, or take other arguments.
    step_down(Mode.PLAIN, error)

Fields = TypeVar("Fields")


@replaced_by(_faster)
def by_reference(fields: Fields) -> Fields:
    """The same fields behind a pointer, valid until the calling kernel returns."""
    return fields
