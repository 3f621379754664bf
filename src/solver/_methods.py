"""The method table. A method's code is imported only when it runs."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, fields
from functools import partial
from importlib import import_module
from typing import Any

from ..heuristics.paper._parameters import (
    CsflaParameters,
    HvnsParameters,
    IdcoaParameters,
    IwoaParameters,
    PaperMilpParameters,
    Parameters,
    SflaParameters,
)
from ..models._size import require_cpsat_fits, require_enumerable, require_milp_fits
from ..problem._errors import InputError
from ..problem._shop import Shop
from ._run import Run


@dataclass(frozen=True)
class MethodRow:
    run: Callable[[Run], None]
    warm_up: Callable[[], None] | None = None
    require_fit: Callable[[Shop], None] | None = None
    parameters: type[Parameters] = Parameters
    counts_evaluations: bool = False
    uses_all_cores: bool = False
    uses_paper_encoding: bool = False
    is_adaptation: bool = False


def _lazy(path: str) -> Callable[..., Any]:
    module, name = path.rsplit(".", 1)
    return lambda *arguments: getattr(import_module(module, __package__), name)(*arguments)


def _paper_search(path: str, parameters: type[Parameters], is_adaptation: bool = False) -> MethodRow:
    """A search over the paper's encoding."""
    return MethodRow(
        run=lambda run: _lazy("._multi_start.multi_start")(run, _lazy(path)),
        warm_up=lambda: _lazy("._multi_start.warm_up")(_lazy(path), parameters()),
        parameters=parameters,
        counts_evaluations=True,
        uses_paper_encoding=True,
        is_adaptation=is_adaptation,
    )


_WARM_UP_SEARCH = _lazy(".auto._cycles.warm_up")

METHODS = {
    "auto": MethodRow(
        _lazy(".auto._portfolio.auto"), _lazy(".auto._portfolio.warm_up"), counts_evaluations=True, uses_all_cores=True
    ),
    "csfla": _paper_search("..heuristics.paper._csfla.csfla", CsflaParameters),
    "milp": MethodRow(_lazy("._exact.milp"), _WARM_UP_SEARCH, partial(require_milp_fits, method="milp")),
    "milp-paper": MethodRow(
        _lazy("._exact.milp_paper"),
        _WARM_UP_SEARCH,
        partial(require_milp_fits, method="milp-paper"),
        PaperMilpParameters,
    ),
    "cpsat": MethodRow(_lazy("._exact.cpsat"), _WARM_UP_SEARCH, require_cpsat_fits, uses_all_cores=True),
    "enumerate": MethodRow(
        _lazy("._enumerate.enumerate_encodings"),
        _lazy("._enumerate.warm_up"),
        require_enumerable,
        uses_paper_encoding=True,
    ),
    "sfla": _paper_search("..heuristics.paper._sfla.sfla", SflaParameters),
    "sfla-ns1": _paper_search("..heuristics.paper._sfla.sfla_ns1", SflaParameters),
    "hvns": _paper_search("..heuristics.paper._hvns.hvns", HvnsParameters, is_adaptation=True),
    "idcoa": _paper_search("..heuristics.paper._idcoa.idcoa", IdcoaParameters, is_adaptation=True),
    "iwoa": _paper_search("..heuristics.paper._iwoa.iwoa", IwoaParameters, is_adaptation=True),
}


def method_row(name: str) -> MethodRow:
    if not isinstance(name, str) or name not in METHODS:
        raise InputError(f"unknown method {name!r}; the methods are {', '.join(METHODS)}")
    return METHODS[name]


def method_parameters(name: str, given: Mapping[str, object] | None) -> Parameters:
    kind = method_row(name).parameters
    known = [field.name for field in fields(kind)]
    if not isinstance(given, Mapping | None):
        raise InputError(f"parameters must map names to values, not {given!r}")
    if unknown := [key for key in given or {} if key not in known]:
        raise InputError(f"{name} has no parameter {unknown[0]!r}; it takes {', '.join(known) or 'none'}")
    return kind(**(given or {}))


def method_label(name: str) -> str:
    """The name as reports show it. Three baselines are our adaptations, not their authors' algorithms."""
    return f"{name} (adaptation)" if method_row(name).is_adaptation else name
