"""A method in a study: a built-in one, or the user's own function."""

import inspect
from collections.abc import Callable, Mapping
from dataclasses import KW_ONLY, asdict, dataclass, field
from typing import Any

from ..problem._errors import InputError
from ..problem._validation import name_fault
from ..solver._methods import method_parameters, method_row


@dataclass(frozen=True)
class Method:
    """`solver` is a built-in method's name, or a function that takes an instance and returns a Schedule or a Result.

    A function is passed those of `time_limit`, `max_evaluations` and `seed` that it accepts, and all `parameters`.
    `uses_paper_encoding` says that its gap can be split into encoding gap and search gap.
    """

    solver: str | Callable[..., Any]
    parameters: Mapping[str, Any] = field(default_factory=dict)
    _: KW_ONLY
    label: str = ""
    uses_paper_encoding: bool = False

    def __post_init__(self) -> None:
        if callable(self.solver):
            name = getattr(getattr(self.solver, "func", self.solver), "__name__", type(self.solver).__name__)
        else:
            method_parameters(name := self.solver, self.parameters)
            object.__setattr__(self, "uses_paper_encoding", method_row(name).uses_paper_encoding)
        settings = "".join(f":{key}={value}" for key, value in self.parameters.items())
        object.__setattr__(self, "parameters", dict(self.parameters))
        object.__setattr__(self, "label", self.label or name + settings)
        if fault := name_fault(self.label):
            raise InputError(f"a method's label {fault}")


def full_parameters(method: Method) -> dict[str, Any]:
    """With the defaults filled in, so that a release which changes one does not reuse old results."""
    if isinstance(method.solver, str):
        return asdict(method_parameters(method.solver, method.parameters))
    return dict(method.parameters)


def accepts(method: Method, argument: str) -> bool:
    if isinstance(method.solver, str):
        return argument != "max_evaluations" or method_row(method.solver).counts_evaluations
    parameters = inspect.signature(method.solver).parameters
    return argument in parameters or any(p.kind is p.VAR_KEYWORD for p in parameters.values())
