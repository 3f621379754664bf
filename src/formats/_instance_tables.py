"""An instance as the three tables `factories`, `products` and `components`."""

from collections import defaultdict
from collections.abc import Mapping
from itertools import chain
from typing import Any

from ..problem._errors import InputError
from ..problem._instance import Factory, Instance, Product, Times
from ..problem._limits import MAX_MACHINES_PER_STAGE, size_faults
from ._cells import EVERY_FACTORY, TOTALS, Verbatim, cell_text, fold, trim
from ._moments import TimeReader
from ._numbers import NumberReader
from ._stage_columns import find_stages
from ._table import Cells, Table, cell_at

KEYS = {
    "factories": ("factory",),
    "products": ("product", "factory", "transport", "assembly"),
    "components": ("product", "component", "factory"),
}
_MOST_FAULTS = 1000

# By factory, where None stands for `*`: the row's number and its times.
_Rows = dict[str | None, tuple[int, list[Any]]]


def instance_rows(instance: Instance) -> dict[str, list[Cells]]:
    header: dict[str, Cells] = {name: [Verbatim(key) for key in keys] for name, keys in KEYS.items()}
    placements = [(product, *placement) for product in instance.products for placement in product.factories.items()]
    return {
        "factories": [[*header["factories"], *instance.stages], *([f.name, *f.machines] for f in instance.factories)],
        "products": [header["products"], *([p.name, f, own.transport, own.assembly] for p, f, own in placements)],
        "components": [
            [*header["components"], *instance.stages],
            *(
                [product.name, component, factory, *row]
                for product, factory, times in placements
                for component, row in zip(product.components, times.processing, strict=True)
            ),
        ],
    }


def parse_tables(tables: Mapping[str, Table], name: str, round_up: bool = False) -> Instance:
    return _Parser(tables["factories"], tables["products"], tables["components"], round_up).instance(name)


class _Parser:
    def __init__(self, factories: Table, products: Table, components: Table, round_up: bool) -> None:
        self._factories, self._products, self._components = factories, products, components
        self._faults = [*factories.faults, *products.faults, *components.faults]
        self._stages = find_stages(factories, components)
        self._require_within_limits()
        factories.use_only(*(stage.in_factories for stage in self._stages))
        products.use_only()
        components.use_only(*(stage.in_components for stage in self._stages))
        self._final_columns = {f"the {key} time": products.column(key) for key in ("transport", "assembly")}
        self._stage_columns = {f"the time at {stage.name!r}": stage.in_components for stage in self._stages}
        cells = chain(
            products.cells_in(self._final_columns.values()), components.cells_in(self._stage_columns.values())
        )
        self._numbers = NumberReader(cells, products.decimal_point_is_usual and components.decimal_point_is_usual)
        self._times = TimeReader(None, numbers=self._numbers, round_up=round_up)
        self._machines: dict[str, list[int]] = {}

    def _require_within_limits(self) -> None:
        table = self._components
        owners, names = (table.cells_in([table.column(key)]) for key in ("product", "component"))
        components = set(zip(owners, names, strict=True))
        counts = len({owner for owner, _ in components}), len(components), len(self._factories.rows), len(self._stages)
        if faults := size_faults(*counts):
            raise InputError(faults)

    def instance(self, name: str) -> Instance:
        self._read_factories()
        self._drop_total_row()
        finals, components = self._read_products(), self._read_components()
        for product, own in components.items():
            if product not in finals:
                place = self._components.place(_first_row(next(iter(own.values()))))
                self._fault(f"{place}: product {product!r} has no factory, as it has no row in {self._products.label}")
        products = [self._product(product, rows, components.get(product, {})) for product, rows in finals.items()]
        if self._faults:
            raise InputError(self._faults)
        factories = [Factory(factory, machines) for factory, machines in self._machines.items()]
        return Instance(factories, products, [stage.name for stage in self._stages], name)

    def _fault(self, fault: str) -> None:
        self._faults.append(fault)
        if len(self._faults) >= _MOST_FAULTS:
            raise InputError(self._faults)

    def _names(self, table: Table, number: int, cells: Cells, *keys: str) -> list[str] | None:
        names = [cell_text(cell_at(cells, table.column(key))) for key in keys]
        if all(names):
            return names
        others = "".join(f", {key} {name!r}" for key, name in zip(keys, names, strict=True) if name)
        self._fault(f"{table.place(number)}{others}: the {keys[names.index('')]} is empty")
        return None

    def _read_factories(self) -> None:
        table = self._factories
        for number, cells in table.rows:
            if not (names := self._names(table, number, cells, "factory")):
                continue
            where = f"{table.place(number)}, factory {names[0]!r}"
            if names[0] in self._machines or _is_every_factory(cell_at(cells, table.column("factory"))):
                self._fault(f"{where}: each factory needs one row, and a name of its own")
            self._machines[names[0]] = [
                self._machine_count(f"{where}, stage {stage.name!r}", cell_at(cells, stage.in_factories))
                for stage in self._stages
            ]

    def _drop_total_row(self) -> None:
        """Left in, it would be a factory that `*` sends products to."""
        table, rows = self._factories, list(self._machines.values())
        name = cell_at(table.rows[-1][1], table.column("factory"))
        if isinstance(name, str) and fold(name) in TOTALS and rows[-1] == list(map(sum, zip(*rows[:-1], strict=True))):
            self._machines.popitem()

    def _machine_count(self, where: str, cell: object) -> int:
        try:
            count = self._numbers.read(cell)
            if 1 <= count <= MAX_MACHINES_PER_STAGE and count == int(count):
                return int(count)
        except (ValueError, ArithmeticError):
            pass
        found = repr(cell_text(cell)) if cell_text(cell) else "empty"
        self._fault(
            f"{where}: the machine count must be a whole number from 1 to {MAX_MACHINES_PER_STAGE:,}, not {found}"
        )
        return 1

    def _read_products(self) -> dict[str, _Rows]:
        table, found = self._products, defaultdict[str, _Rows](dict)
        for number, cells in table.rows:
            if names := self._names(table, number, cells, "product", "factory"):
                self._add_row(found[names[0]], table, number, cells, f"product {names[0]!r}", self._final_columns)
        return found

    def _read_components(self) -> dict[str, dict[str, _Rows]]:
        table, found = self._components, defaultdict[str, dict[str, _Rows]](dict)
        for number, cells in table.rows:
            if names := self._names(table, number, cells, "product", "component", "factory"):
                rows, what = found[names[0]].setdefault(names[1], {}), f"product {names[0]!r}, component {names[1]!r}"
                self._add_row(rows, table, number, cells, what, self._stage_columns)
        return found

    def _add_row(
        self, rows: _Rows, table: Table, number: int, cells: Cells, what: str, columns: dict[str, int]
    ) -> None:
        where, cell = f"{table.place(number)}, {what}", cell_at(cells, table.column("factory"))
        factory = None if _is_every_factory(cell) else cell_text(cell)
        if factory in rows:
            self._fault(f"{where}: factory {cell_text(cell)!r} is a duplicate of row {rows[factory][0]}")
        elif factory is not None and factory not in self._machines:
            self._fault(f"{where}: unknown factory {factory!r}")
        times = []
        for field, column in columns.items():
            try:
                times.append(self._times.duration(cell_at(cells, column)))
            except ValueError as error:
                self._fault(f"{where}: {field} {error}")
                times.append(0)
        rows.setdefault(factory, (number, times))

    def _product(self, name: str, finals: _Rows, components: dict[str, _Rows]) -> Product:
        if not components:
            place = self._products.place(_first_row(finals))
            self._fault(f"{place}: product {name!r} has no component, as it has no row in {self._components.label}")
        named = [factory for factory in finals if factory in self._machines]
        eligible = list(self._machines) if None in finals else named
        for component, rows in components.items():
            for factory, (number, _) in rows.items():
                if factory in self._machines and factory not in finals and None not in finals:
                    place = self._components.place(number)
                    self._fault(
                        f"{place}: product {name!r} has no row for factory {factory!r} in {self._products.label}"
                    )
            for factory in eligible if None not in rows else ():
                if factory not in rows:
                    what = f"product {name!r}, component {component!r}"
                    self._fault(f"{self._components.label}: {what} has no row for its eligible factory {factory!r}")
        if self._faults:
            return Product(name, {})
        times = {
            factory: Times([_times_in(rows, factory) for rows in components.values()], *_times_in(finals, factory))
            for factory in filter(None, eligible)
        }
        return Product(name, times, list(components))


def _is_every_factory(cell: object) -> bool:
    return isinstance(cell, str) and trim(cell) == EVERY_FACTORY


def _first_row(rows: _Rows) -> int:
    return next(iter(rows.values()))[0]


def _times_in(rows: _Rows, factory: str) -> list[Any]:
    return rows[factory if factory in rows else None][1]
