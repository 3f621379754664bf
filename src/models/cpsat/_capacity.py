"""Operations that compete for identical machines."""

import math
from itertools import combinations, permutations
from typing import Any, NamedTuple

_END_CANDIDATES = 12
_FINE_TICKS, _MOST_ORDER_CLAUSES = 5000, 10_000


class Visit(NamedTuple):
    """An operation, as it would be in one factory."""

    present: Any
    start: Any
    head: int
    duration: int
    tail: int


def add_capacity(model: Any, visits: list[Visit], machines: int) -> None:
    if len(visits) <= machines:
        return
    intervals = [model.new_optional_fixed_size_interval_var(v.start, v.duration, v.present, "") for v in visits]
    if machines == 1:
        model.add_no_overlap(intervals)
    else:
        model.add_cumulative(intervals, [1] * len(intervals), machines)


def add_order_clauses(model: Any, visits: list[Visit], machines: int, upper_bound: int) -> None:
    """Of any operations that outnumber the machines, one ends before another starts.

    The cumulative implies this. But with only that, CP-SAT tries start times tick by tick, which fine ticks defeat.
    """
    if (
        machines == 1
        or upper_bound <= _FINE_TICKS
        or not 0 < math.comb(len(visits), machines + 1) <= _MOST_ORDER_CLAUSES
    ):
        return
    before = {pair: model.new_bool_var("") for pair in permutations(range(len(visits)), 2)}
    for (one, other), is_before in before.items():
        end, start = visits[one].start + visits[one].duration, visits[other].start
        model.add(end <= start).only_enforce_if(is_before)
    for group in combinations(range(len(visits)), machines + 1):
        absent = [~visits[member].present for member in group]
        model.add_bool_or(absent + [before[pair] for pair in permutations(group, 2)])


def add_load_cut(
    model: Any, visits: list[Visit], machines: int, makespan: Any, lower_bound: int, upper_bound: int
) -> None:
    """Each machine idles for the head of its first operation and the tail of its last, or throughout if unused."""
    if len(visits) <= machines or machines * upper_bound >= 2**60:
        return
    unused = model.new_int_var(0, machines, "")
    busy = sum(visit.duration * visit.present for visit in visits) + lower_bound * unused
    for idle in ([visit.head for visit in visits], [visit.tail for visit in visits]):
        ranked = sorted(range(len(visits)), key=idle.__getitem__)
        named, rest = ranked[: _END_CANDIDATES * machines], ranked[_END_CANDIDATES * machines :]
        ends = [model.new_bool_var("") for _ in named]
        for index, is_end in zip(named, ends, strict=True):
            model.add_implication(is_end, visits[index].present)
            busy += idle[index] * is_end
        others = model.new_int_var(0, machines if rest else 0, "")
        busy += others * (idle[rest[0]] if rest else 0)
        model.add(sum(ends) + others + unused == machines)
    model.add(machines * makespan >= busy)
