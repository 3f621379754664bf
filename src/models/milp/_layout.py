"""The operations of the tight MILP, with their time windows, their machines and their set-ups."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from .._steps import Step
from .._time_windows import latest_completions, released_steps
from ._model_data import ModelData

Key = tuple[str, int, int]


class _Visit(NamedTuple):
    """An operation in one factory, in the model's unit."""

    head: float
    duration: float
    tail: float


class GroupSetups:
    """The set-ups at one step of one factory, in the model's unit. One that cannot fit at all is cut short."""

    def __init__(self, data: ModelData, f: str, step: int, keys: list[Key], latest: int) -> None:
        shop, factory = data.shop, data.factory_index[f]
        assert shop.rules and shop.rules.setups
        setups, first = shop.rules.setups, shop.first_machines()[factory, step - 1]
        self._table, self._time, self._longest = setups.table(factory, step - 1), data.time, latest + 1
        jobs = [data.component_index(i, j) if j else data.product_index[i] for i, j, _ in keys]
        self._family = dict(zip(keys, setups.families(step - 1)[jobs].tolist(), strict=True))
        self.first_family = setups.first_family[first : first + shop.step_machines()[factory, step - 1]].tolist()

    def between(self, a: Key, b: Key) -> float:
        return self._time(min(self._table.time(self._family[a], self._family[b]), self._longest))

    def first(self, b: Key, k: int) -> float:
        return self._time(min(self._table.time(self.first_family[k - 1], self._family[b]), self._longest))


class Layout:
    """The operations, and the groups of machines (factory, step) for which they compete."""

    def __init__(self, data: ModelData, upper_bound: int | None = None) -> None:
        self.visits: dict[Key, dict[str, _Visit]] = defaultdict(dict)
        self.machine_groups: dict[tuple[str, int], list[Key]] = defaultdict(list)
        self.machines: dict[tuple[str, int], range] = {}
        for number, step in enumerate(released_steps(data.shop), 1):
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
        self._least = {key: _Visit(*map(min, zip(*own.values(), strict=True))) for key, own in self.visits.items()}
        shop = data.shop
        latest = [shop.horizon()] * shop.product_count if upper_bound is None else latest_completions(shop, upper_bound)
        self.latest = {i: data.time(int(ticks)) for i, ticks in zip(data.products, latest, strict=True)}
        self.setups = {
            group: GroupSetups(data, *group, keys, int(max(latest)))
            for group, keys in self.machine_groups.items()
            if shop.rules
            and shop.rules.setups
            and shop.rules.setups.table_of[data.factory_index[group[0]], group[1] - 1]
        }

    def least(self, key: Key) -> _Visit:
        return self._least[key]

    def big_u(self, a: Key, b: Key) -> float:
        """The most by which a can end after b starts."""
        return max(0.0, self.latest[a[0]] - self._least[a].tail - self._least[b].head)

    def has_identical_machines(self, f: str, step: int) -> bool:
        return (f, step) not in self.setups or len(set(self.setups[f, step].first_family)) == 1


def _jobs(data: ModelData, number: int, step: Step) -> Iterator[tuple[Key, int]]:
    for job, product in enumerate(step.product.tolist()):
        component = job - int(data.shop.first_component[product]) + 1 if number in data.stages else 0
        yield (data.products[product], component, number), job
