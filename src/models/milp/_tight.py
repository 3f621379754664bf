"""A tight MILP of the same problem (docs/model.md).

An operation is (product, component, step). Steps 1 to S are the stages, S + 1 is transport and S + 2 assembly; those
two have component 0. Each operation has one start, whichever factory makes it.
"""

from collections import defaultdict
from collections.abc import Iterator
from itertools import combinations
from typing import Any, NamedTuple

import pyomo.environ as pyo

from ...problem._timetable import Timetable
from .._steps import Step, product_chains, steps_of
from ..bounds._combinatorial import quick_bound
from ._model_data import ModelData
from ._paper import add_rows

Key = tuple[str, int, int]


class _Visit(NamedTuple):
    """An operation in one factory, in the model's unit."""

    head: float
    duration: float
    tail: float


class _Layout:
    """The operations, and the groups of machines (factory, step) for which they compete."""

    def __init__(self, data: ModelData) -> None:
        self.visits: dict[Key, dict[str, _Visit]] = defaultdict(dict)
        self.machine_groups: dict[tuple[str, int], list[Key]] = defaultdict(list)
        self.machines: dict[tuple[str, int], range] = {}
        for number, step in enumerate(steps_of(data.shop), 1):
            for key, job in _jobs(data, number, step):
                for f in data.eligible[key[0]]:
                    cell = data.factory_index[f], job
                    visit = _Visit(*(data.time(int(times[cell])) for times in (step.head, step.duration, step.tail)))
                    self.visits[key][f] = visit
                    if visit.duration:
                        self.machine_groups[f, number].append(key)
                        self.machines[f, number] = range(1, step.machines[cell[0]] + 1)
        for (f, _), keys in self.machine_groups.items():
            keys.sort(key=lambda key: -self.visits[key][f].duration)

    def least(self, key: Key) -> _Visit:
        return _Visit(*map(min, zip(*self.visits[key].values(), strict=True)))


def _jobs(data: ModelData, number: int, step: Step) -> Iterator[tuple[Key, int]]:
    for job, product in enumerate(step.product.tolist()):
        component = job - int(data.shop.first_component[product]) + 1 if number in data.stages else 0
        yield (data.products[product], component, number), job


def build(data: ModelData, upper_bound: int | None = None) -> Any:
    """`upper_bound` is the makespan of a known schedule, in ticks. It narrows every time window, and so every U."""
    layout = _Layout(data)
    lower_bound = data.time(quick_bound(data.shop))
    latest = data.time(data.shop.horizon() if upper_bound is None else upper_bound)
    model = pyo.ConcreteModel(name="milp")
    model.makespan = pyo.Var(bounds=(lower_bound, latest))
    model.objective = pyo.Objective(expr=model.makespan)
    _add_assignment(model, data, layout)
    _add_flow(model, data, layout, latest)
    _add_disjunctions(model, layout, latest)
    _add_symmetry_breaking(model, layout)
    _add_queue_cuts(model, layout)
    _add_load_cuts(model, layout, lower_bound)
    return model


def _duration(m: Any, layout: _Layout, key: Key) -> Any:
    """The operation's duration in whichever factory is chosen."""
    return sum(visit.duration * m.made_in[key[0], f] for f, visit in layout.visits[key].items())


def _add_assignment(m: Any, data: ModelData, layout: _Layout) -> None:
    m.made_in = pyo.Var([(i, f) for i in data.products for f in data.eligible[i]], domain=pyo.Binary)
    add_rows(m, "one_factory", {i: sum(m.made_in[i, f] for f in data.eligible[i]) == 1 for i in data.products})
    slots = {(*key, f): layout.machines[f, step] for (f, step), keys in layout.machine_groups.items() for key in keys}
    m.runs_on = pyo.Var([(*slot, k) for slot, machines in slots.items() for k in machines], domain=pyo.Binary)
    rows: dict[Any, Any] = {
        slot: sum(m.runs_on[*slot, k] for k in ks) == m.made_in[slot[0], slot[-1]] for slot, ks in slots.items()
    }
    add_rows(m, "one_machine", rows)
    chains = product_chains(data.shop)
    lengths = {(i, f): data.time(int(chains[data.factory_index[f], data.product_index[i]])) for i, f in m.made_in}
    rows = {i: m.makespan >= sum(lengths[i, f] * m.made_in[i, f] for f in data.eligible[i]) for i in data.products}
    add_rows(m, "chain", rows)


def _add_flow(m: Any, data: ModelData, layout: _Layout, latest: float) -> None:
    def window(_: Any, *key: Any) -> tuple[float, float]:
        least = layout.least(key)
        return least.head, max(least.head, latest - least.tail - least.duration)

    m.start = pyo.Var(list(layout.visits), bounds=window)
    m.end = pyo.Expression(list(layout.visits), rule=lambda m, *key: m.start[key] + _duration(m, layout, key))
    last_stage = data.stages[-1]
    rows = {}
    for i, j, step in layout.visits:
        following = m.makespan if step == last_stage + 2 else m.start[i, j if step < last_stage else 0, step + 1]
        rows[i, j, step] = following >= m.end[i, j, step]
    add_rows(m, "flow", rows)


def _add_disjunctions(m: Any, layout: _Layout, latest: float) -> None:
    """`before[a, b]` is 1 when a and b share a machine and a comes first."""
    shared: dict[tuple[Key, Key], list[tuple[str, int]]] = defaultdict(list)
    for (f, step), keys in layout.machine_groups.items():
        for a, b in combinations(sorted(keys), 2):
            shared[a, b] += [(f, k) for k in layout.machines[f, step]]
    directed = [pair for a, b in shared for pair in ((a, b), (b, a))]
    m.before = pyo.Var([(*a, *b) for a, b in directed], domain=pyo.Binary)
    ordered = {(a, b): m.before[*a, *b] + m.before[*b, *a] for a, b in shared}
    add_rows(m, "one_order", {(*a, *b): either <= 1 for (a, b), either in ordered.items()})
    rows: dict[Any, Any] = {
        (*a, *b, f, k): ordered[a, b] >= m.runs_on[*a, f, k] + m.runs_on[*b, f, k] - 1
        for (a, b), machines in shared.items()
        for f, k in machines
    }
    add_rows(m, "ordered_if_shared", rows)
    least = {key: layout.least(key) for key in layout.visits}
    big_u = {(a, b): max(0.0, latest - least[a].tail - least[b].head) for a, b in directed}
    rows = {(*a, *b): m.start[b] >= m.end[a] - u * (1 - m.before[*a, *b]) for (a, b), u in big_u.items()}
    add_rows(m, "no_overlap", rows)


def _add_symmetry_breaking(m: Any, layout: _Layout) -> None:
    """Identical machines are numbered in the order of their longest operations."""
    rows = {
        (*key, f, k): m.runs_on[*key, f, k] <= sum(m.runs_on[*longer, f, k - 1] for longer in keys[:rank])
        for (f, step), keys in layout.machine_groups.items()
        for rank, key in enumerate(keys)
        for k in layout.machines[f, step][1:]
    }
    add_rows(m, "symmetry", rows)


def _add_queue_cuts(m: Any, layout: _Layout) -> None:
    """An operation waits for all that precede it on its machine, and the makespan for all that follow it."""
    least = {key: layout.least(key) for key in layout.visits}
    competitors = defaultdict(list)
    for index in m.before:
        competitors[index[:3]].append(index[3:])
    ahead, behind = {}, {}
    for key, others in competitors.items():
        head, _, tail = map(min, zip(*(least[other] for other in [key, *others]), strict=True))
        ahead[key] = m.start[key] >= head + sum(least[a].duration * m.before[*a, *key] for a in others)
        behind[key] = m.makespan >= m.end[key] + tail + sum(least[b].duration * m.before[*key, *b] for b in others)
    add_rows(m, "queue_ahead", ahead)
    add_rows(m, "queue_behind", behind)


def _add_load_cuts(m: Any, layout: _Layout, lower_bound: float) -> None:
    """A machine needs its first operation's head, its load and its last one's tail. An unused one idles throughout."""
    machines = [(f, step, k) for (f, step), numbers in layout.machines.items() for k in numbers]
    m.is_first, m.is_last = (pyo.Var(list(m.runs_on), bounds=(0, 1)) for _ in range(2))
    m.unused = pyo.Var(machines, bounds=(0, 1))
    for name, role in (("first", m.is_first), ("last", m.is_last)):
        add_rows(m, f"{name}_runs_there", {index: role[index] <= m.runs_on[index] for index in m.runs_on})
        holders = {(f, s, k): sum(role[*key, f, k] for key in layout.machine_groups[f, s]) for f, s, k in machines}
        add_rows(m, f"one_{name}", {machine: count + m.unused[machine] == 1 for machine, count in holders.items()})
    rows = {}
    for f, step, k in machines:
        visits = {(*key, f, k): layout.visits[key][f] for key in layout.machine_groups[f, step]}
        busy = sum(
            v.head * m.is_first[n] + v.duration * m.runs_on[n] + v.tail * m.is_last[n] for n, v in visits.items()
        )
        rows[f, step, k] = m.makespan >= busy + lower_bound * m.unused[f, step, k]
    add_rows(m, "machine_load", rows)


def write_timetable(m: Any, data: ModelData, timetable: Timetable) -> None:
    """Give the binaries the values that they have in this timetable."""
    for variable in (*m.made_in.values(), *m.runs_on.values(), *m.before.values()):
        variable.value = 0
    chosen = {i: data.factories[timetable.factory[index]] for i, index in data.product_index.items()}
    for i, f in chosen.items():
        m.made_in[i, f] = 1
    for (f, step), keys in _Layout(data).machine_groups.items():
        queues = defaultdict(list)  # Filled in the group's order, which numbers machines as the symmetry rows do.
        for i, j, _ in (key for key in keys if chosen[key[0]] == f):
            if j:
                cell = data.component_index(i, j), step - 1
                machine, start = timetable.machine[cell], timetable.start[cell]
            else:
                starts = timetable.transport_start if step - 1 in data.stages else timetable.assembly_start
                machine, start = 0, starts[data.product_index[i]]
            queues[machine].append((start, (i, j, step)))
        for k, queue in enumerate(queues.values(), 1):
            for _, key in queue:
                m.runs_on[*key, f, k] = 1
            for (_, a), (_, b) in combinations(sorted(queue), 2):
                m.before[*a, *b] = 1


def read_timetable(m: Any, data: ModelData) -> Timetable:
    return data.rebuild(
        share=lambda i, f: m.made_in[i, f].value,
        start=lambda i, j, s, _: m.start[i, j, s].value,
        transport_start=lambda i, _: m.start[i, 0, len(data.stages) + 1].value,
        assembly_start=lambda i, _: m.start[i, 0, len(data.stages) + 2].value,
    )
