"""Instances × methods × seeds, as a list of runs that each have a key."""

from collections import Counter
from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

from ..problem._arguments import whole_number
from ..problem._errors import InputError
from ..problem._instance import Instance
from ..solver._methods import require_method_takes
from ..solver._settings import DEFAULT_SECONDS, seconds_for
from ._keys import instance_digest, method_digest, run_key
from ._method import Method, accepts

MethodLike = Method | str | Callable[..., Any]
_MOST_RUNS = 1_000_000


class Entry(NamedTuple):
    """An instance, under a label that no other in the study has."""

    label: str
    digest: str
    instance: Instance


class PlannedRun(NamedTuple):
    key: str
    entry: Entry
    method: Method
    seed: int
    time_limit: float | None
    max_evaluations: int | None


def label_instances(instances: list[Instance]) -> list[Entry]:
    entries: dict[str, Entry] = {}
    for instance in instances:
        label = name = instance.name or "instance"
        digest, copy = instance_digest(instance), 1
        while label in entries and entries[label].digest != digest:
            label = f"{name} ({(copy := copy + 1)})"
        entries[label] = Entry(label, digest, instance)
    return list(entries.values())


def as_methods(methods: MethodLike | Iterable[MethodLike]) -> list[Method]:
    listed = list(methods) if isinstance(methods, Iterable) and not isinstance(methods, str) else [methods]
    made = [method if isinstance(method, Method) else Method(method) for method in listed]
    if not made:
        raise InputError("a study needs at least one method")
    if repeated := [label for label, count in Counter(method.label for method in made).items() if count > 1]:
        raise InputError(f"two methods are labelled {repeated[0]!r}; tell them apart with Method(..., label=...)")
    return made


def plan_runs(
    entries: list[Entry],
    methods: list[Method],
    seeds: range,
    time_limit: float | str | None,
    max_evaluations: int | None,
) -> list[PlannedRun]:
    """Seed by seed, so that a half-finished study already compares all methods on the same instances."""
    if len(entries) * len(methods) * len(seeds) > _MOST_RUNS:
        raise InputError(f"the study is over the limit of {_MOST_RUNS:,} runs")
    if max_evaluations is not None:
        max_evaluations = whole_number("max_evaluations", max_evaluations, most=2**60)
    elif time_limit is None:
        time_limit = DEFAULT_SECONDS
    budgets = [max_evaluations if accepts(method, "max_evaluations") else None for method in methods]
    for method, budget in zip(methods, budgets, strict=True):
        if time_limit is None and budget is None and isinstance(method.solver, str):
            raise InputError(f"{method.solver} does not count evaluations, so the study needs a time limit too")
    _require_rules_taken(entries, methods)
    digests, runs = [method_digest(method) for method in methods], []
    for seed in seeds:
        for entry in entries:
            seconds = None if time_limit is None else seconds_for(entry.instance, time_limit)
            for method, digest, budget in zip(methods, digests, budgets, strict=True):
                key = run_key(entry.digest, digest, seconds, budget, seed)
                runs.append(PlannedRun(key, entry, method, seed, seconds, budget))
    return runs


def _require_rules_taken(entries: list[Entry], methods: list[Method]) -> None:
    """A user's own method is not asked: the checker holds its schedules to every rule."""
    for name in dict.fromkeys(method.solver for method in methods if isinstance(method.solver, str)):
        for entry in entries:
            try:
                require_method_takes(name, entry.instance)
            except InputError as error:
                raise InputError(error.faults, entry.label) from None
