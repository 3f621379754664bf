"""Carrying out one run, or finding one reference, inside a worker's process."""

import json
import os
import pickle
import platform
import time
import traceback
import zlib
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import cache
from importlib import metadata
from typing import Any

from .._release import RELEASE
from ..formats._json import dump_schedule
from ..models._size import require_enumerable
from ..problem._errors import DahfspError, SolverError, TooLargeError
from ..problem._instance import Instance
from ..problem._result import Result
from ..problem._schedule import Schedule
from ..problem._shop import build_shop
from ..solver._methods import method_row
from ..solver._solve import solve
from ..verify._checker import check
from ._method import accepts
from ._outcomes import STARTED, ReferenceOutcome, RunOutcome
from ._plan import PlannedRun
from ._variants import stored_name

_LIBRARIES = ("numpy", "numba", "pyomo", "highspy", "ortools")
_MOST_PRODUCTS_TO_PROVE = 25


@cache
def _versions() -> str:
    return json.dumps(
        {"python": platform.python_version(), "dahfsp": RELEASE} | {name: metadata.version(name) for name in _LIBRARIES}
    )


def _cpu_seconds() -> float:
    times = os.times()
    return time.process_time() + times.children_user + times.children_system


def _packed(schedule: Schedule | None) -> bytes | None:
    return None if schedule is None else zlib.compress(dump_schedule(schedule).encode(), 1)


@cache
def _warm_up(method: str) -> None:
    if warm_up := method_row(method).warm_up:
        warm_up()


def execute_run(pickled: bytes, report: Callable[[object], None]) -> None:
    run: PlannedRun = pickle.loads(pickled)
    if isinstance(run.method.solver, str):
        _warm_up(run.method.solver)
    report(STARTED)
    began, cpu_began = time.perf_counter(), _cpu_seconds()
    try:
        answer = _call(run)
        runtime, cpu_time = time.perf_counter() - began, _cpu_seconds() - cpu_began
        outcome = _judge(run, answer, runtime)
    except (Exception, SystemExit) as error:
        runtime, cpu_time = time.perf_counter() - began, _cpu_seconds() - cpu_began
        outcome = RunOutcome("failed", error=_explain(error))
    report(outcome._replace(runtime=runtime, cpu_time=cpu_time, versions=_versions()))


def _call(run: PlannedRun) -> object:
    method, instance = run.method, run.entry.instance
    offered: dict[str, Any] = {"time_limit": run.time_limit, "max_evaluations": run.max_evaluations, "seed": run.seed}
    if isinstance(method.solver, str):
        return solve(instance, method.solver, workers=1, parameters=method.parameters, **offered)
    return method.solver(instance, **{k: v for k, v in offered.items() if accepts(method, k)}, **method.parameters)


def _judge(run: PlannedRun, answer: object, runtime: float) -> RunOutcome:
    """The user's own method is not trusted: its schedule is checked here, and a bound that it claims is not kept."""
    result = answer if isinstance(answer, Result) else None
    schedule = result.schedule if result else answer
    is_built_in = isinstance(run.method.solver, str)
    outcome = RunOutcome("no-schedule")
    if result:
        outcome = outcome._replace(evaluations=result.evaluations, error=" ".join(result.notes) or None)
    if result and is_built_in:
        outcome = outcome._replace(status=result.status, lower_bound=result.lower_bound)
    if result and schedule is None:
        return outcome
    if not isinstance(schedule, Schedule):
        raise SolverError(f"the method returned {type(answer).__name__}, not a Schedule or a Result")
    if not is_built_in:
        if not (report := check(run.entry.instance, schedule)):
            raise SolverError(f"its schedule is not feasible: {report.violations[0]}")
        outcome = outcome._replace(status="feasible")
    elif schedule.method and stored_name(schedule.method) != schedule.method:
        schedule = replace(schedule, method=stored_name(schedule.method))
    trace = result.trace if result and result.trace else [(runtime, 0, schedule.makespan)]
    points = [(round(seconds, 4), evaluations, makespan) for seconds, evaluations, makespan in trace]
    return outcome._replace(makespan=schedule.makespan, trace=json.dumps(points), schedule=_packed(schedule))


def _explain(error: BaseException) -> str:
    if isinstance(error, DahfspError):
        return str(error)
    place = traceback.extract_tb(error.__traceback__)[-1]
    return f"{type(error).__name__}: {error} (in {place.name}, line {place.lineno})"


def find_reference(instance: Instance, seconds: float, report: Callable[[object], None]) -> None:
    """Prove the optimum if the time allows, else bound it. On a small instance, also enumerate the encoding."""
    from ..solver._bound import find_bounds  # It loads Numba, which the study's own process does not need.

    shop, best_decodable = build_shop(instance), None
    _warm_up("auto")
    with suppress(TooLargeError):
        require_enumerable(shop)
        _warm_up("enumerate")
        best_decodable = solve(instance, "enumerate", time_limit=seconds).best_decodable
    report(STARTED)
    if shop.product_count <= _MOST_PRODUCTS_TO_PROVE:
        result = solve(instance, "decompose", time_limit=seconds, workers=1)
        bound = result.lower_bound
    else:
        result = solve(instance, "auto", time_limit=seconds / 3, workers=1)
        bound = result.lower_bound
        if result.status != "optimal":
            bound = max(bound, find_bounds(instance, 2 * seconds / 3, workers=1).best)
    report(
        ReferenceOutcome(
            bound, result.makespan, best_decodable, " ".join(result.notes) or None, _packed(result.schedule)
        )
    )
