"""The decorators that mark compiled code."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import update_wrapper
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core import event
from numba.extending import typeof_impl

from ._dispatch import Kernel
from ._modes import Mode, current_mode, jit_options

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """A compiled function that only Python may call. It is cached on disk, and other threads run beside it."""
    return cast(Function, Kernel(function))


class _Inner:
    """Stands for a function's form in the current mode, so that nothing from a mode that failed is linked again."""

    def __init__(self, function: Callable[..., Any], faster: Callable[[], Any] | None = None, **options: bool) -> None:
        update_wrapper(self, function)
        self.py_func, self._faster, self._options = function, faster, options
        self._by_mode: dict[Mode, Any] = {}

    def __call__(self, *_: object) -> None:
        raise TypeError(f"only compiled code may call {self.py_func.__name__}; Python can call its py_func")

    def numba_type(self) -> Any:
        mode = current_mode()
        if self._faster and mode < Mode.PLAIN:
            return self._faster()
        if mode not in self._by_mode:
            self._by_mode[mode] = numba.njit(self.py_func, **jit_options(mode, is_inner=True), **self._options)
        return numba.typeof(self._by_mode[mode])


typeof_impl.register(_Inner)(lambda function, _: function.numba_type())


def inner(function: Function) -> Function:
    """A compiled function that only compiled code may call. Without a wrapper for Python it compiles faster."""
    return cast(Function, _Inner(function))


def inlined(function: Function) -> Function:
    """An `inner` function on a hot path, where passing its arguments would cost as much as its work."""
    return cast(Function, _Inner(function, forceinline=True))


def replaced_by(faster: Callable[[], Any] | None) -> Callable[[Function], Function]:
    """An `inlined` function for plain Numba. The other modes call the intrinsic whose type `faster` gives."""

    def decorate(function: Function) -> Function:
        return cast(Function, _Inner(function, faster, forceinline=True))

    return decorate


def constants(*values: int) -> tuple[int, ...]:
    """Integers to pass between kernels. Numba would compile a function afresh for each plain constant."""
    return cast(tuple[int, ...], tuple(np.int64(value) for value in values))


@contextmanager
def watch_compilation(on_start: Callable[[], None]) -> Iterator[None]:
    """Call `on_start` if anything is compiled inside the block. Loading from the cache does not count."""

    class Listener(event.Listener):  # type: ignore[misc]
        seen = False

        def on_start(self, _: object) -> None:
            if not self.seen:
                self.seen = True
                on_start()

        def on_end(self, _: object) -> None:
            pass

    with event.install_listener("numba:compile", Listener()):
        yield
