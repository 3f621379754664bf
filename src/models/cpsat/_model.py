"""The whole problem for CP-SAT. It shares no modelling code with the MILPs, so that it can serve as a second prover.

A stage is one cumulative constraint. Any start times that respect it can be given machines afterwards.
"""

import math
from collections import defaultdict
from collections.abc import Callable
from itertools import combinations, pairwise, permutations
from typing import Any, NamedTuple

import numpy as np
from ortools.sat.python import cp_model

from ...problem._shop import Ints, Shop
from ...problem._timetable import Timetable, earliest_timetable

_END_CANDIDATES = 12
_FINE_TICKS, _MOST_ORDER_CLAUSES = 5000, 10_000


class _Visit(NamedTuple):
    """An operation, as it would be in one factory."""

    present: Any
    start: Any
    head: int
    duration: int
    tail: int


class ShopModel:
    """Schedules with a makespan from `lower_bound` to `upper_bound`."""

    def __init__(self, shop: Shop, lower_bound: int, upper_bound: int) -> None:
        self.shop, self.lower_bound, self.upper_bound = shop, lower_bound, upper_bound
        self.model = cp_model.CpModel()
        self.makespan = self.model.new_int_var(lower_bound, upper_bound, "makespan")
        self.model.minimize(self.makespan)
        self.made_in: dict[tuple[int, int], Any] = {}
        self.start = [[self._time() for _ in range(shop.stage_count)] for _ in range(shop.component_count)]
        self.transport_start = [self._time() for _ in range(shop.product_count)]
        self.assembly_start = [self._time() for _ in range(shop.product_count)]
        self._machine_groups: dict[tuple[int, int], list[_Visit]] = defaultdict(list)
        self._identical = [twins for twins in shop.identical_factories() if len(twins) > 1]
        for product in range(shop.product_count):
            self._add_product(product)
        for (factory, step), visits in self._machine_groups.items():
            machines = int(shop.machines[factory, step]) if step < shop.stage_count else 1
            self._add_capacity(visits, machines)
            self._add_load_cut(visits, machines)
        self._break_factory_symmetry()

    def _time(self) -> Any:
        return self.model.new_int_var(0, self.upper_bound, "")

    def _add_product(self, product: int) -> None:
        shop, factories = self.shop, self.shop.factories(product)
        chosen = [self.model.new_bool_var("") for _ in factories]
        self.model.add_exactly_one(chosen)
        self.made_in.update({(product, factory): flag for factory, flag in zip(factories, chosen, strict=True)})
        transport, assembly = shop.transport[factories, product], shop.assembly[factories, product]

        def add_operation(step: int, start: Any, following: Any, heads: Ints, lengths: Ints, tails: Ints) -> None:
            shortest, extra = int(lengths.min()), (lengths - lengths.min()).tolist()
            self.model.add(following >= start + shortest + cp_model.LinearExpr.weighted_sum(chosen, extra))
            for factory, flag, head, length, tail in zip(factories, chosen, heads, lengths, tails, strict=True):
                if length:  # An interval of length 0 would still block a machine.
                    self._machine_groups[factory, step].append(_Visit(flag, start, int(head), int(length), int(tail)))

        fabricated = np.zeros(len(factories), dtype=np.int64)
        for component in shop.components(product):
            times = shop.processing[factories, component]
            chain = [*self.start[component], self.transport_start[product]]
            for stage in range(shop.stage_count):
                head, tail = times[:, :stage].sum(axis=1), times[:, stage + 1 :].sum(axis=1) + transport + assembly
                add_operation(stage, chain[stage], chain[stage + 1], head, times[:, stage], tail)
            fabricated = np.maximum(fabricated, times.sum(axis=1))
        leaves, joins = self.transport_start[product], self.assembly_start[product]
        add_operation(shop.stage_count, leaves, joins, fabricated, transport, assembly)
        add_operation(shop.stage_count + 1, joins, self.makespan, fabricated + transport, assembly, 0 * assembly)

    def _add_capacity(self, visits: list[_Visit], machines: int) -> None:
        if len(visits) <= machines:
            return
        intervals = [
            self.model.new_optional_fixed_size_interval_var(v.start, v.duration, v.present, "") for v in visits
        ]
        if machines == 1:
            self.model.add_no_overlap(intervals)
        else:
            self.model.add_cumulative(intervals, [1] * len(intervals), machines)
            if self.upper_bound > _FINE_TICKS and math.comb(len(visits), machines + 1) <= _MOST_ORDER_CLAUSES:
                self._add_order_clauses(visits, machines)

    def _add_order_clauses(self, visits: list[_Visit], machines: int) -> None:
        """Of any operations that outnumber the machines, one ends before another starts.

        The cumulative implies this. But with only that, CP-SAT tries start times tick by tick, which fine ticks defeat.
        """
        before = {pair: self.model.new_bool_var("") for pair in permutations(range(len(visits)), 2)}
        for (one, other), is_before in before.items():
            end, start = visits[one].start + visits[one].duration, visits[other].start
            self.model.add(end <= start).only_enforce_if(is_before)
        for group in combinations(range(len(visits)), machines + 1):
            absent = [~visits[member].present for member in group]
            self.model.add_bool_or(absent + [before[pair] for pair in permutations(group, 2)])

    def _add_load_cut(self, visits: list[_Visit], machines: int) -> None:
        """Each machine idles for the head of its first operation and the tail of its last, or throughout if unused."""
        if len(visits) <= machines or machines * self.upper_bound >= 2**60:
            return
        unused = self.model.new_int_var(0, machines, "")
        busy = sum(visit.duration * visit.present for visit in visits) + self.lower_bound * unused
        for idle in ([visit.head for visit in visits], [visit.tail for visit in visits]):
            ranked = sorted(range(len(visits)), key=idle.__getitem__)
            named, rest = ranked[: _END_CANDIDATES * machines], ranked[_END_CANDIDATES * machines :]
            ends = [self.model.new_bool_var("") for _ in named]
            for index, is_end in zip(named, ends, strict=True):
                self.model.add_implication(is_end, visits[index].present)
                busy += idle[index] * is_end
            others = self.model.new_int_var(0, machines if rest else 0, "")
            busy += others * (idle[rest[0]] if rest else 0)
            self.model.add(sum(ends) + others + unused == machines)
        self.model.add(machines * self.makespan >= busy)

    def _break_factory_symmetry(self) -> None:
        """Identical factories are numbered in the order of their largest products."""
        for identical in self._identical:
            products = self._by_size(identical[0])
            for earlier, later in pairwise(identical):
                for rank, product in enumerate(products[: 2 * len(identical)]):
                    larger_there = [self.made_in[larger, earlier] for larger in products[:rank]]
                    self.model.add_bool_or([~self.made_in[product, later], *larger_there])

    def _by_size(self, factory: int) -> list[int]:
        ranked = np.argsort(-self.shop.work()[factory], kind="stable")
        return [product for product in ranked.tolist() if self.shop.eligible[factory, product]]

    def hint(self, timetable: Timetable) -> None:
        renamed = np.arange(self.shop.factory_count)
        for identical in self._identical:
            in_order = dict.fromkeys([*timetable.factory[self._by_size(identical[0])].tolist(), *identical])
            renamed[[factory for factory in in_order if factory in identical]] = identical
        for (product, factory), flag in self.made_in.items():
            self.model.add_hint(flag, bool(renamed[timetable.factory[product]] == factory))
        values = (timetable.start.ravel(), timetable.transport_start, timetable.assembly_start)
        variables = [*(start for row in self.start for start in row), *self.transport_start, *self.assembly_start]
        for variable, value in zip(variables, np.concatenate(values).tolist(), strict=True):
            self.model.add_hint(variable, value)
        self.model.add_hint(self.makespan, timetable.makespan)

    def timetable(self, value: Callable[[Any], int]) -> Timetable:
        factory = np.array([factory for (_, factory), flag in self.made_in.items() if value(flag)], dtype=np.int64)
        starts = np.array([[value(start) for start in row] for row in self.start])
        transport, assembly = (np.array(list(map(value, row))) for row in (self.transport_start, self.assembly_start))
        return earliest_timetable(self.shop, factory, starts, transport, assembly)
