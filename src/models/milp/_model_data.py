"""An instance keyed the way the Pyomo models are: products and factories by name, the rest by number from 1."""

from collections.abc import Callable, Sequence

import numpy as np

from ...problem._shop import Shop
from ...problem._timetable import Timetable, earliest_timetable


class ModelData:
    def __init__(
        self, shop: Shop, time: Callable[[int], float], products: Sequence[str] = (), factories: Sequence[str] = ()
    ) -> None:
        """`time` turns ticks into the model's unit."""
        self.shop, self.time = shop, time
        self.products = list(products) or [f"P{number + 1}" for number in range(shop.product_count)]
        self.factories = list(factories) or [f"F{number + 1}" for number in range(shop.factory_count)]
        self.stages = range(1, shop.stage_count + 1)
        self.product_index = {name: index for index, name in enumerate(self.products)}
        self.factory_index = {name: index for index, name in enumerate(self.factories)}
        self.eligible = {i: [self.factories[f] for f in shop.factories(n)] for i, n in self.product_index.items()}
        self.components = {i: range(1, len(shop.components(n)) + 1) for i, n in self.product_index.items()}

    def component_index(self, product: str, component: int) -> int:
        return int(self.shop.first_component[self.product_index[product]]) + component - 1

    def machines(self, factory: str, stage: int) -> range:
        return range(1, self.shop.machines[self.factory_index[factory], stage - 1] + 1)

    def processing(self, product: str, component: int, stage: int, factory: str) -> float:
        row = self.component_index(product, component)
        return self.time(int(self.shop.processing[self.factory_index[factory], row, stage - 1]))

    def transport(self, product: str, factory: str) -> float:
        return self.time(int(self.shop.transport[self.factory_index[factory], self.product_index[product]]))

    def assembly(self, product: str, factory: str) -> float:
        return self.time(int(self.shop.assembly[self.factory_index[factory], self.product_index[product]]))

    def rebuild(
        self,
        share: Callable[[str, str], float],
        start: Callable[[str, int, int, str], float],
        transport_start: Callable[[str, str], float],
        assembly_start: Callable[[str, str], float],
        machine: Callable[[str, int, int, str], int] | None = None,
    ) -> Timetable:
        """Exact times from a solver's values, of which only the factories, machines and orders are trusted."""
        chosen = {i: max((share(i, f), f) for f in self.eligible[i])[1] for i in self.products}
        machines = None
        if machine and self.shop.rules and self.shop.rules.setups:  # Otherwise any free machine will do.
            rows = [[machine(i, j, s, f) for s in self.stages] for i, f in chosen.items() for j in self.components[i]]
            machines = np.array(rows, dtype=np.int64) - 1
        return earliest_timetable(
            self.shop,
            np.array([self.factory_index[f] for f in chosen.values()], dtype=np.int64),
            np.array([[start(i, j, s, f) for s in self.stages] for i, f in chosen.items() for j in self.components[i]]),
            np.array([transport_start(i, f) for i, f in chosen.items()]),
            np.array([assembly_start(i, f) for i, f in chosen.items()]),
            machines,
        )
