"""Calling a kernel: loading or compiling it, and recovering when Numba or its cache fails."""

import logging
import threading
import traceback
from collections.abc import Callable
from functools import cache, update_wrapper
from pathlib import Path
from typing import Any

import numba

from ..problem._errors import SolverError
from ._cache import KernelFiles, cache_folder, make_writable_folder
from ._jit import require_jit
from ._modes import Mode, current_mode, fallback_notice, jit_options, step_down

# The mode and Numba's cache folder belong to the whole process.
_LOCK = threading.RLock()
_DAMAGED = "The compile cache was damaged, and is being rebuilt."


@cache
def _warn_once(message: str) -> None:
    logging.getLogger("dahfsp").warning(message)


def _warn_of_no_cache(error: Exception) -> None:
    _warn_once(
        f"Compiled code cannot be kept in {cache_folder().parent} ({getattr(error, 'strerror', None) or error}), "
        "so each run compiles again. DAHFSP_CACHE_DIR can name another folder."
    )


def _is_from_numba(error: Exception) -> bool:
    """From its compiler or its cache, not from the kernel's own code."""
    modules = (frame.f_globals.get("__name__", "") for frame, _ in traceback.walk_tb(error.__traceback__))
    return any(module.startswith("numba.") for module in modules)


class Kernel:
    """Numba's dispatcher for a function. It is made at the first call, and made again after a failure."""

    def __init__(self, function: Callable[..., Any]) -> None:
        update_wrapper(self, function)
        self.py_func, self._name = function, f"{function.__module__}.{function.__name__}"
        self._folder = cache_folder() / self._name  # Named now, while the sources on disk are those in memory.
        self._dispatcher: Any = None
        self._files: KernelFiles | None = None
        self._mode, self._signatures, self._failed_loads = current_mode(), 0, 0

    def __call__(self, *arguments: object, **keywords: object) -> Any:
        while True:
            dispatcher = self._dispatcher or self._open()
            signatures = self._signatures
            try:
                result = dispatcher(*arguments, **keywords)
            except Exception as error:
                if not _is_from_numba(error):
                    raise
                self._recover(dispatcher, signatures, error)
                continue
            if len(dispatcher.overloads) > signatures:
                self._record(dispatcher)
            return result

    def _open(self) -> Any:
        require_jit()
        with _LOCK:
            if self._dispatcher is None:
                self._mode, self._signatures, self._files = current_mode(), 0, None
                options = jit_options(self._mode, is_inner=False) | {"nogil": True}
                cached = self._open_cached(options) if self._failed_loads < 2 else None
                self._dispatcher = cached or numba.njit(self.py_func, **options)
            return self._dispatcher

    def _open_cached(self, options: dict[str, Any]) -> Any:
        users_folder = numba.config.CACHE_DIR
        try:
            make_writable_folder(folder := self._folder)
            numba.config.CACHE_DIR = str(folder)
            dispatcher = numba.njit(self.py_func, cache=True, **options)
            if not (chosen := Path(dispatcher.stats.cache_path)).is_relative_to(folder):
                raise OSError("Numba chose another folder")  # There an edit to an inner function would go unnoticed.
            files = KernelFiles(chosen)
            if self._failed_loads:
                files.remove()
            if self._failed_loads or files.remove_if_damaged():
                _warn_once(_DAMAGED)
        except Exception as error:
            _warn_of_no_cache(error)
            return None
        finally:
            numba.config.CACHE_DIR = users_folder
        self._files = files
        return dispatcher

    def _record(self, dispatcher: Any) -> None:
        """After a signature was loaded or compiled."""
        with _LOCK:
            if dispatcher is not self._dispatcher:
                return
            self._signatures = len(dispatcher.overloads)
            if not dispatcher.stats.cache_misses:
                return
            if notice := fallback_notice():
                _warn_once(notice)
            try:
                if self._files:
                    self._files.record_checksum()
            except OSError as error:
                _warn_of_no_cache(error)

    def _recover(self, dispatcher: Any, signatures: int, error: Exception) -> None:
        """Change something so that the call can be tried again, or raise."""
        with _LOCK:
            if dispatcher is not self._dispatcher:
                return  # Another thread has done so.
            if len(dispatcher.overloads) > signatures:  # It was compiled, and only saving it failed.
                self._signatures = len(dispatcher.overloads)
                _warn_of_no_cache(error)
                return
            self._dispatcher = None
            if self._files and sum(dispatcher.stats.cache_misses.values()) == 0:  # It failed before compiling began.
                self._failed_loads += 1
                if self._failed_loads > 1:
                    _warn_of_no_cache(error)
            elif self._mode < Mode.PLAIN:
                step_down(Mode(self._mode + 1), error)
            else:
                raise SolverError(f"Numba {numba.__version__} cannot compile {self._name}: {error}") from error
