"""Products and their times, from the two tables that hold them."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from ...problem._instance import Factory, Product, Times
from ...problem._machines import step_counts
from ...problem._times import StepTime, exact, longest
from ...problem._validation import step_time_fault
from ..cells._faults import Faults
from ..cells._machine_cells import entries, read_times
from ..cells._moments import CLOCK_ADVICE, TimeReader
from ..cells._names import Names, loose
from ..cells._table import Table, cell_at, is_blank
from ..cells._text import TOTALS, cell_text, fold
from ..disk._input import listed, warn
from ._doubtful_dates import warn_of_stopwatch_times
from ._product_columns import articles_of, component_families, product_fields
from ._row_reader import Additions, Record, is_star, names_in, records
from ._stage_columns import StageColumn

_MOST_COMPARED = 50


class _TimeColumn(NamedTuple):
    field: str
    column: int
    unit: str | None


# By factory, where None stands for `*`: the row and its times.
_Rows = dict[str | None, tuple[Record, list[StepTime]]]


def _without_totals(rows: Iterable[Record]) -> Iterator[Record]:
    """A product may be called Total too, but then it has a factory."""
    return (row for row in rows if not (is_blank(row["factory"]) and fold(cell_text(row["product"])) in TOTALS))


class ProductReader:
    def __init__(
        self, products: Table, components: Table, factories: Sequence[Factory], times: TimeReader, faults: Faults
    ) -> None:
        self._products, self._components, self._times, self._faults = products, components, times, faults
        self._factories = {factory.name: step_counts(factory) for factory in factories}
        self._factory_names = Names("factory", self._factories)
        self._has_lists = False
        self._spelling = _product_spellings(products, components)
        self._has_stray_rows = False  # A row with an empty or unknown name, which may be the one that is missing.
        self._final_columns: list[_TimeColumn] = []
        self._stage_columns: list[_TimeColumn] = []

    def read(self, stages: Sequence[StageColumn], family_columns: Sequence[int], additions: Additions) -> list[Product]:
        """With faults, the products have no times."""
        finals, listed_parts = self._read_finals(), self._read_components(stages)
        sources = self._sources(finals, listed_parts, articles_of(self._products, additions))
        components = {name: listed_parts[source] for name, source in sources.items()}
        if not self._has_stray_rows:
            self._match_products(finals, components)
            for name in filter(components.__contains__, finals):
                self._match_factories(name, finals[name], components[name], is_shared=sources[name] != name)
        if self._has_lists and not self._faults:
            for name, rows in finals.items():
                self._match_lists(name, rows, components[name])
        is_sound = not self._faults
        owners = {row.number: name for name, rows in finals.items() for row, _ in rows.values()}
        fields = product_fields(self._products, owners, self._times, additions)
        parts = {
            row.number: (name, part)
            for name, own in listed_parts.items()
            for part, rows in own.items()
            for row, _ in rows.values()
        }
        families = component_families(self._components, family_columns, parts, additions)
        products = []
        lots = []
        for name, rows in finals.items():
            own = components.get(name, {})
            named = [families.get((sources[name], part)) for part in own]
            rules: dict[str, Any] = fields.get(name, {}) | {"component_families": named if any(named) else ()}
            product = Product(name, self._times_of(rows, own) if is_sound else {}, list(own), **rules)
            if lot := is_sound and self._as_one_lot(product, rows, own):
                lots.append(repr(name))
            products.append(lot or product)
        if lots:
            warn(f"{listed('product', lots)} read as one piece, so that the lot's time is rounded and not each piece's")
        return products

    def _as_one_lot(self, product: Product, finals: _Rows, components: dict[str, _Rows]) -> Product | None:
        """None unless rounding the time of each piece would add to that of the lot."""
        quantity = product.quantity
        if quantity == 1 or not self._times.rounds_up:
            return None
        gains: list[bool] = []

        def whole(rows: _Rows, columns: Sequence[_TimeColumn], counts: Sequence[int]) -> _Rows:
            lots: _Rows = {}
            for factory, (row, pieces) in rows.items():
                times = [self._time(row, column, count) for column, count in zip(columns, counts, strict=True)]
                triples = zip(map(longest, times), map(longest, pieces), counts, strict=True)
                gains.extend(exact(lot) < exact(piece) * count for lot, piece, count in triples)
                lots[factory] = row, times
            return lots

        stages = self._stage_columns
        parts = {name: whole(rows, stages, [quantity] * len(stages)) for name, rows in components.items()}
        times = self._times_of(whole(finals, self._final_columns, [1, quantity]), parts)
        note = "; ".join(filter(None, [f"{quantity:,} pieces", product.note]))
        return replace(product, factories=times, quantity=1, note=note) if any(gains) else None

    def _time(self, row: Record, column: _TimeColumn, pieces: int = 1) -> StepTime:
        cell = cell_at(row.cells, column.column)
        if not (listed := entries(cell)):
            return row.value(column.field, self._times.duration, cell, column.unit, pieces) or 0
        self._has_lists = True
        return (
            row.value(column.field, read_times, listed, lambda own: self._times.duration(own, column.unit, pieces)) or 0
        )

    def _sources(
        self, finals: dict[str, _Rows], parts: dict[str, dict[str, _Rows]], articles: dict[int, str]
    ) -> dict[str, str]:
        """By product, the name under which `components` lists its parts."""
        table = self._components
        names = Names("article", parts)
        sources = {name: name for name in parts}
        overruled = []
        for name, rows in finals.items():
            row = next((row for row, _ in rows.values() if row.number in articles), None)
            if row and name in parts:
                overruled += [repr(name)] * (names.find(articles[row.number]) != name)
            elif row and (source := row.value("", names.require, articles[row.number])):
                sources[name] = source
            elif row:
                self._has_stray_rows = True
        if overruled:
            warn(f"{listed('product', overruled)} listed in {table.label}, so no article's rows are taken there")
        if not self._products.columns_headed("article"):
            return sources
        # With articles, the table may list more than is on order. But a name that is nearly an order's is misspelt.
        bare = Names("product", (name for name in finals if name not in sources))
        wanted = {sources[name] for name in finals if name in sources}
        spare = [name for name in parts if name not in wanted and not bare.nearest(name)]
        if spare:
            warn(f"in {table.label}, {listed('article', [*map(repr, spare)])} not used by any order")
        return {name: own for name, own in sources.items() if name in finals or name not in {*wanted, *spare}}

    def _columns(self, table: Table, columns: Iterable[_TimeColumn]) -> list[_TimeColumn]:
        """A unit that cannot be converted is the heading's fault, and not that of each cell."""
        usable = []
        for own in columns:
            if own.unit and self._times.clock is None:
                fault = f"the heading {table.headings[own.column]!r} gives a unit, but the instance has no clock"
                self._faults.add(f"{table.label}: {fault}; {CLOCK_ADVICE}, or remove the unit", "no clock")
            warn_of_stopwatch_times(table, own.column, own.unit)
            usable.append(own if self._times.clock else own._replace(unit=None))
        return usable

    def _read_finals(self) -> dict[str, _Rows]:
        table = self._products
        found = defaultdict[str, _Rows](dict)
        columns = self._final_columns = self._columns(
            table,
            (_TimeColumn(f"the {key} time", table.column(key), table.unit(key)) for key in ("transport", "assembly")),
        )
        for row in _without_totals(records(table, self._faults)):
            if names := names_in(row, "product", "factory"):
                product = self._spelling.get(names[0], names[0])
                row.subject = f", product {product!r}"
                self._add_row(found[product], row, names[1], columns)
            else:
                self._has_stray_rows = True
        return found

    def _read_components(self, stages: Sequence[StageColumn]) -> dict[str, dict[str, _Rows]]:
        table = self._components
        found = defaultdict[str, dict[str, _Rows]](dict)
        columns = self._stage_columns = self._columns(
            table, (_TimeColumn(f"the time at {s.name!r}", s.in_components, s.unit) for s in stages)
        )
        for row in _without_totals(records(table, self._faults)):
            if names := names_in(row, "product", "component", "factory"):
                product = self._spelling.get(names[0], names[0])
                row.subject = f", product {product!r}, component {names[1]!r}"
                self._add_row(found[product].setdefault(names[1], {}), row, names[2], columns)
            else:
                self._has_stray_rows = True
        return {product: _joined(components) for product, components in found.items()}

    def _add_row(self, rows: _Rows, row: Record, text: str, columns: Sequence[_TimeColumn]) -> None:
        factory = None
        if not is_star(row["factory"]):
            factory = row.value("", self._factory_names.require, text) or text
            self._has_stray_rows |= not row.is_sound
        if factory in rows:
            row.fault(f"factory {text!r} is a duplicate of row {rows[factory][0].number}", "duplicate row")
        rows.setdefault(factory, (row, [self._time(row, column) for column in columns]))

    def _match_products(self, finals: dict[str, _Rows], components: dict[str, dict[str, _Rows]]) -> None:
        """A misspelt name leaves a product in each table without rows in the other, which is one fault."""
        bare = {name: _first(rows) for name, rows in finals.items() if name not in components}
        candidates = Names("product", bare)
        known = Names("product", finals)
        for name in (name for name in components if name not in finals):
            nearest = candidates.nearest(name) or known.nearest(name)
            advice = f"; did you mean {nearest!r}?" if nearest else ""
            if nearest and bare.pop(nearest, None):
                advice += f" Product {nearest!r} has no component"
            fault = f"product {name!r} has no factory, as it has no row in {self._products.label}{advice}"
            _plain(_first(next(iter(components[name].values())))).fault(fault, None if advice else "no factory")
        for name, row in bare.items():
            fault = f"product {name!r} has no component, as it has no row in {self._components.label}"
            _plain(row).fault(fault, "no component")

    def _match_factories(self, name: str, finals: _Rows, components: dict[str, _Rows], is_shared: bool) -> None:
        """An article may have rows for factories that this order cannot use."""
        for component, rows in components.items():
            for factory, (row, _) in () if is_shared else rows.items():
                if factory is not None and factory not in finals and None not in finals:
                    fault = f"product {name!r} has no row for factory {factory!r} in {self._products.label}"
                    _plain(row).fault(fault, ("not eligible", factory))
            for factory in self._eligible(finals) if None not in rows else ():
                if factory not in rows:
                    fault = f"product {name!r}, component {component!r} has no row for its eligible factory {factory!r}"
                    twin = _misspelling(component, components)
                    cause = (name, sorted([component, twin])) if twin else ("no times", factory)
                    _plain(_first(rows)).fault(fault + f"; is {twin!r} the same component?" * bool(twin), cause)

    def _match_lists(self, name: str, finals: _Rows, components: dict[str, _Rows]) -> None:
        """A row for all factories must suit the machines of each."""
        for factory in self._eligible(finals):
            counts = self._factories[factory]
            parts = [(rows, self._stage_columns, counts) for rows in components.values()]
            for rows, columns, machines in [*parts, (finals, self._final_columns, counts[-2:])]:
                row, times = rows[factory if factory in rows else None]
                for column, time, count in zip(columns, times, machines, strict=False):
                    if fault := step_time_fault(time, count):
                        row.subject = f", product {name!r} in factory {factory!r}"
                        row.fault(f"{column.field} {fault}")

    def _eligible(self, finals: _Rows) -> list[str]:
        return list(self._factories if None in finals else filter(None, finals))

    def _times_of(self, finals: _Rows, components: dict[str, _Rows]) -> dict[str, Times]:
        return {
            factory: Times([_times_in(rows, factory) for rows in components.values()], *_times_in(finals, factory))
            for factory in self._eligible(finals)
        }


def _product_spellings(products: Table, components: Table) -> dict[str, str]:
    """`pump` is `Pump`, unless both tables tell the two apart."""
    ordered, used = (
        dict.fromkeys(map(cell_text, table.cells_in([table.column("product")]))) for table in (products, components)
    )
    if ordered.keys() == used.keys():
        return {}
    groups = defaultdict(list)
    for name in ordered | used:
        groups[loose(name)].append(name)
    spelling: dict[str, str] = {}
    for names in groups.values():
        shared = [name for name in names if name in ordered and name in used]
        if len(shared) < 2:
            spelling |= dict.fromkeys(names, min(shared or names, key=lambda name: name != " ".join(name.split())))
    return spelling


def _joined(components: dict[str, _Rows]) -> dict[str, _Rows]:
    """`frame` is `Frame`, unless both have a row for one factory."""
    joined = dict[str, _Rows]()
    first = dict[str, str]()
    for name, rows in components.items():
        known = joined.get(first.setdefault(loose(name), name))
        if known is None or known.keys() & rows.keys():
            joined[name] = rows
        else:
            known.update(rows)
    return joined


def _misspelling(name: str, components: dict[str, _Rows]) -> str | None:
    """A component with a similar name, whose rows are for other factories."""
    others = (other for other, rows in components.items() if not rows.keys() & components[name].keys())
    return Names("component", others).nearest(name) if len(components) <= _MOST_COMPARED else None


def _plain(row: Record) -> Record:
    """For a message that names the product itself."""
    row.subject = ""
    return row


def _first(rows: _Rows) -> Record:
    return next(iter(rows.values()))[0]


def _times_in(rows: _Rows, factory: str) -> list[Any]:
    return rows[factory if factory in rows else None][1]
