"""How much of Numba's internals we use. When compiling fails, the whole process steps down to the next mode."""

from enum import IntEnum
from typing import Any

import numba


class Mode(IntEnum):
    SINGLE_PASS = 0  # Our own compiler for inner functions, as well as all that follows.
    PRIVATE_OPTIONS = 1  # Undocumented options and types. It compiles more slowly, and runs as fast.
    PLAIN = 2  # Only what Numba documents. It runs more slowly too.


_mode = Mode.SINGLE_PASS
_cause = ""


def current_mode() -> Mode:
    return _mode


def step_down(mode: Mode, error: Exception) -> None:
    global _mode, _cause
    if mode > _mode:
        _mode, _cause = mode, f"{type(error).__name__}: {str(error).strip().partition(chr(10))[0]}"


def fallback_notice() -> str | None:
    if _mode is Mode.SINGLE_PASS:
        return None
    cost = "compile and run" if _mode is Mode.PLAIN else "compile"
    return (
        f"The internals of Numba {numba.__version__} are not as dahfsp expects ({_cause}). "
        f"It falls back to plain Numba: the results are the same, but searches {cost} more slowly."
    )


def jit_options(mode: Mode, is_inner: bool) -> dict[str, Any]:
    options: dict[str, Any] = {"error_model": "numpy"}
    if mode < Mode.PLAIN:
        # Kernels never allocate, so reference counting is off: it would cost more than most of them do.
        options |= {"_nrt": False, "no_cfunc_wrapper": True, "no_cpython_wrapper": is_inner}
    if mode is Mode.SINGLE_PASS and is_inner:
        from ._single_pass import InnerCompiler

        options["pipeline_class"] = InnerCompiler
    return options
