"""An instance as integer arrays, the form that every solver works on.

Times are in ticks. A tick is the greatest common divisor of all the times, so nothing is rounded, the optimum is a
whole number of ticks, and a change of time unit changes nothing inside a solver.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ._instance import Instance
from ._times import THOUSANDTHS, Time, exact, from_thousandths

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]


class Shop(NamedTuple):
    """Components are numbered through all products. Times in a factory that is not eligible are 0."""

    machines: Ints  # [factory, stage]
    eligible: Flags  # [factory, product]
    first_component: Ints  # [product], and the number of components at the end
    product_of: Ints  # [component]
    processing: Ints  # [factory, component, stage]
    transport: Ints  # [factory, product]
    assembly: Ints  # [factory, product]
    tick: int  # in thousandths of the user's unit

    @property
    def factory_count(self) -> int:
        return len(self.machines)

    @property
    def stage_count(self) -> int:
        return int(self.machines.shape[1])

    @property
    def product_count(self) -> int:
        return len(self.first_component) - 1

    @property
    def component_count(self) -> int:
        return len(self.product_of)

    def components(self, product: int) -> range:
        return range(self.first_component[product], self.first_component[product + 1])

    def factories(self, product: int) -> list[int]:
        return [int(factory) for factory in np.flatnonzero(self.eligible[:, product])]

    def time(self, ticks: int) -> Time:
        """Ticks in the user's unit."""
        return from_thousandths(int(ticks) * self.tick)

    def ticks(self, time: Time) -> int:
        """The whole ticks in a time."""
        return min(int(exact(time) * THOUSANDTHS) // self.tick, 2**62)

    def product_sums(self, by_component: Ints) -> Ints:
        """Add up [factory, component, ...] into [factory, product, ...]."""
        return np.add.reduceat(by_component, self.first_component[:-1], axis=1)

    def step_machines(self) -> Ints:
        """[factory, step]: the stages' machines, then the one for transport and the one for assembly."""
        return np.hstack([self.machines, np.ones((self.factory_count, 2), dtype=np.int64)])

    def work(self) -> Ints:
        """[factory, product]: the sum of all the product's times there."""
        total: Ints = self.product_sums(self.processing.sum(axis=2)) + self.transport + self.assembly
        return total

    def horizon(self) -> int:
        """No schedule without idle time is longer than this."""
        return int(self.work().max(axis=0).sum())

    def identical_factories(self) -> list[list[int]]:
        """All factories, in groups that have the same machines, products and times."""
        groups: dict[bytes, list[int]] = {}
        for factory in range(self.factory_count):
            tables = (self.machines, self.eligible, self.processing, self.transport, self.assembly)
            groups.setdefault(b"".join(table[factory].tobytes() for table in tables), []).append(factory)
        return list(groups.values())

    def coarsened(self, unit: int) -> "Shop":
        """Times rounded down to this many ticks. A schedule with its starts rounded down likewise stays feasible."""
        times = {name: getattr(self, name) // unit for name in ("processing", "transport", "assembly")}
        return self._replace(**times, tick=self.tick * unit)

    def part(self, factory: int, products: Ints) -> "Shop":
        """One factory with some of its products, in ascending order, as a shop of its own."""
        sizes, here = np.diff(self.first_component)[products], slice(factory, factory + 1)
        return Shop(
            machines=self.machines[here],
            eligible=np.ones((1, len(products)), dtype=np.bool_),
            first_component=np.concatenate([[0], np.cumsum(sizes)]),
            product_of=np.repeat(np.arange(len(products), dtype=np.int64), sizes),
            processing=self.processing[factory, np.isin(self.product_of, products)][None],
            transport=self.transport[factory, products][None],
            assembly=self.assembly[factory, products][None],
            tick=self.tick,
        )


def build_shop(instance: Instance) -> Shop:
    factory_index = {factory.name: index for index, factory in enumerate(instance.factories)}
    sizes = [len(product.components) for product in instance.products]
    first = np.cumsum([0, *sizes], dtype=np.int64)
    eligible = np.zeros((len(factory_index), len(sizes)), dtype=np.bool_)
    processing = np.zeros((len(factory_index), first[-1], len(instance.stages)))
    transport, assembly = np.zeros(eligible.shape), np.zeros(eligible.shape)
    for index, product in enumerate(instance.products):
        for name, times in product.factories.items():
            factory = factory_index[name]
            eligible[factory, index] = True
            processing[factory, first[index] : first[index + 1]] = times.processing
            transport[factory, index], assembly[factory, index] = times.transport, times.assembly
    # Exact, because a validated time has at most 15 digits.
    scaled = [np.rint(times * THOUSANDTHS).astype(np.int64) for times in (processing, transport, assembly)]
    tick = int(np.gcd.reduce([np.gcd.reduce(times, axis=None) for times in scaled])) or THOUSANDTHS
    machines = np.array([factory.machines for factory in instance.factories], dtype=np.int64)
    return Shop(
        machines=np.minimum(machines, first[-1]),  # More machines than components are of no use.
        eligible=eligible,
        first_component=first,
        product_of=np.repeat(np.arange(len(sizes), dtype=np.int64), sizes),
        processing=scaled[0] // tick,
        transport=scaled[1] // tick,
        assembly=scaled[2] // tick,
        tick=tick,
    )
