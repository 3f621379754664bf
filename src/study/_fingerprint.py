"""A digest of a method that is the same in every process, and changes when the method does."""

import hashlib
import inspect
from collections.abc import Iterator, Mapping
from contextlib import suppress
from functools import partial
from pathlib import PurePath
from types import CodeType, FunctionType, MethodType
from typing import Any

import numpy as np

_PLAIN = (type(None), bool, int, float, complex, str, bytes, range, PurePath, np.generic)


def fingerprint(value: object) -> str:
    """A function's digest covers its code, its defaults, and the values and functions of its module that it uses."""
    return hashlib.sha256("\0".join(_describe(value, ())).encode(errors="backslashreplace")).hexdigest()


def _describe(value: Any, enclosing: tuple[int, ...]) -> Iterator[str]:
    if isinstance(value, _PLAIN):
        yield repr(value)
    elif isinstance(value, np.ndarray):
        yield repr((value.shape, value.dtype.str, hashlib.sha256(value.tobytes()).hexdigest()))
    elif id(value) not in enclosing:
        yield f"<{getattr(value, '__qualname__', type(value).__qualname__)}"
        for part in _parts(value):
            yield from _describe(part, (*enclosing, id(value)))
        yield ">"


def _parts(value: Any) -> list[Any]:
    if isinstance(value, Mapping):
        return sorted(value.items(), key=lambda item: repr(item[0]))
    if isinstance(value, set | frozenset):
        return sorted(value, key=repr)
    if isinstance(value, list | tuple):
        return list(value)
    if isinstance(value, partial):
        return [value.func, value.args, value.keywords]
    if isinstance(value, MethodType):
        return [value.__func__, value.__self__]
    if isinstance(value, CodeType):
        return [value.co_code, value.co_consts, value.co_names]
    if isinstance(value, FunctionType):
        return [value.__code__, value.__defaults__, value.__kwdefaults__, _surroundings(value)]
    if inspect.isclass(value):
        return [member for member in vars(value).values() if isinstance(member, FunctionType)]
    if hasattr(value, "__wrapped__"):
        return [value.__wrapped__]
    if callable(value) or hasattr(value, "__dataclass_fields__") or type(value).__module__ == "__main__":
        return [type(value), getattr(value, "__dict__", None)]
    return []


def _surroundings(function: FunctionType) -> dict[str, Any]:
    found = {name: function.__globals__[name] for name in _names(function.__code__) if name in function.__globals__}
    found = {
        name: value
        for name, value in found.items()
        if not callable(value) or getattr(value, "__module__", None) == function.__module__
    }
    for name, cell in zip(function.__code__.co_freevars, function.__closure__ or (), strict=True):
        with suppress(ValueError):  # Not assigned yet.
            found[name] = cell.cell_contents
    return found


def _names(code: CodeType) -> set[str]:
    return set(code.co_names).union(*(_names(inner) for inner in code.co_consts if isinstance(inner, CodeType)))
