"""An instance from its tables, whether they are the sheets of a workbook or CSV files."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import TypeVar

from ...problem._errors import InputError
from ...problem._example import example
from ...problem._instance import Factory, Instance, Product, families_of
from ...problem._limits import size_faults
from ...problem._rules import Break, Clock, Setup
from ...problem._validation import rule_faults
from .._doubtful_families import absent_families, warn_of_doubtful_families
from ..cells._dates import DateReader
from ..cells._faults import Faults
from ..cells._machine_cells import with_entries
from ..cells._moments import TimeReader
from ..cells._names import Names
from ..cells._numbers import NumberReader
from ..cells._table import ForeignTable, Table
from ..disk._input import warn
from ._columns import MAIN_TABLES, OPTIONAL_TABLES, PRODUCT_RULES
from ._factories import read_factories
from ._machines import FACTS, read_machines
from ._places import Places
from ._product_columns import has_lookalike_families, with_one_spelling_of_each_family
from ._products import ProductReader
from ._row_reader import Additions
from ._settings import Settings, read_settings
from ._setups import read_setups
from ._stage_columns import StageColumn, find_last_counts, find_stages
from ._steps import Steps
from .calendars._breaks import Holidays, read_breaks
from .calendars._shifts import date_range, read_shifts, warn_of_machines_without_shifts

T = TypeVar("T")
_MOMENTS = {"products": ("release", "due"), "breaks": ("start", "end"), "settings": ("value",)}
_DURATIONS = {"products": ("transport", "assembly"), "setups": ("time",), "breaks": ("every",)}


def load_tables(load: Callable[[str], Table | None], version: int | None) -> dict[str, Table]:
    """`load` gives the table of that name, or None for an optional one that is not there."""

    def load_optional(name: str, _: Faults) -> Table | None:
        try:
            return load(name)
        except ForeignTable as error:
            if version is not None:
                raise
            warn(f"{error.faults[0]}, so it is not used")
            return None

    def load_machines(faults: Faults) -> Table | None:
        """Before version 3, the name may be that of the user's own list."""
        table = load_optional("machines", faults)
        if table and table.rows and not any(map(table.columns_headed, FACTS)):
            warn(f"{table.label} is not used, since it has none of the columns {', '.join(FACTS)}")
            return None
        return table

    faults = Faults()
    tables = dict[str, Table | None]()
    for name in MAIN_TABLES:
        tables[name] = Additions(None, faults).read(name, partial(lambda name, _: load(name), name))
    tables["machines"] = Additions(version, faults, added_in=3).read("the table 'machines'", load_machines)
    for name in (own for own in OPTIONAL_TABLES if own not in tables):
        tables[name] = Additions(version, faults).read(f"the table {name!r}", partial(load_optional, name))
    faults.require_none()
    return {name: table for name, table in tables.items() if table}


def parse_tables(
    tables: Mapping[str, Table], version: int | None, stored_name: str | None, file_name: str, round_up: bool
) -> Instance:
    """`version` and `stored_name` are what the workbook or folder says of itself, if dahfsp wrote it."""
    reader = _Reader(tables, version)
    settings = reader.settings()
    if settings.name is not None or stored_name is None:
        return reader.instance(settings, settings.name or file_name, round_up)
    instance = reader.instance(settings, stored_name, round_up)
    if is_changed_example(instance):
        return replace(instance, name=file_name if file_name != stored_name else f"{file_name}-changed")
    return instance


def is_changed_example(instance: Instance) -> bool:
    return instance.name == example().name and instance != example()


@dataclass(frozen=True)
class _Draft:
    """An instance that is not yet validated, so that the faults of its rules can be told by row."""

    factories: Sequence[Factory]
    products: Sequence[Product]
    stages: Sequence[str]
    name: str = ""
    objective: str = "makespan"
    setups: Sequence[Setup] = ()
    breaks: Sequence[Break] = ()
    clock: Clock | None = None
    absent_families: Sequence[str] = ()


class _Reader:
    def __init__(self, tables: Mapping[str, Table], version: int | None) -> None:
        self._tables = tables
        self._version = version
        self._faults = Faults(fault for name in MAIN_TABLES for fault in tables[name].faults)
        self._additions = Additions(version, self._faults)
        self._latest_additions = Additions(version, self._faults, added_in=3)

    def settings(self) -> Settings:
        """Their faults are raised at once, since without the clock every date would be another fault."""
        settings = self._optional("settings", lambda table, own: read_settings(table, DateReader(self._moments()), own))
        if settings is None and "settings" in self._tables:
            self._faults.require_none()
        return settings or Settings()

    def instance(self, settings: Settings, name: str, round_up: bool) -> Instance:
        tables, faults = self._tables, self._faults
        stages = find_stages(tables["factories"], tables["components"], settings.clock is not None)
        self._require_within_limits(len(stages))
        last_counts = find_last_counts(tables["factories"], tables["components"])
        family_columns = self._declare_columns(stages, last_counts.values())
        times = TimeReader(settings.clock, self._moments(), self._numbers(stages), round_up)
        factories = read_factories(tables["factories"], stages, last_counts, times, faults)
        reader = ProductReader(tables["products"], tables["components"], factories, times, faults)
        products = reader.read(stages, family_columns, self._additions)
        if not settings.exact_families and has_lookalike_families(products):
            products = with_one_spelling_of_each_family(products)
        steps = Steps([stage.name for stage in stages])
        factories, products = self._with_machines(factories, products, steps, times)
        draft = _Draft(factories, products, [stage.name for stage in stages])
        places = Places(factories, steps, times.numbers)
        setups, breaks = self._setups(draft, places, times), self._breaks(draft, places, times)
        faults.require_none()
        instance = Instance(
            factories,
            products,
            draft.stages,
            name,
            objective=settings.objective,
            setups=setups,
            breaks=breaks,
            clock=settings.clock,
            absent_families=absent_families(products, setups),
        )
        warn_of_doubtful_families(instance)
        return instance

    def _optional(self, name: str, read: Callable[[Table, Faults], T]) -> T | None:
        def whole(faults: Faults) -> T:
            faults.merge(Faults(table.faults))
            used = (table.optional_column(key) for key in OPTIONAL_TABLES[name].optional if key != "note")
            table.use_only(*(column for column in used if column is not None), later=table.columns_headed("note"))
            return read(table, faults)

        if name not in self._tables or not self._tables[name].rows:
            return None
        table = self._tables[name]
        return (self._latest_additions if name == "machines" else self._additions).read(table.label, whole)

    def _cells(self, keys: Mapping[str, Sequence[str]]) -> Iterator[object]:
        for name, table in self._tables.items():
            for key in keys.get(name, ()):
                yield from table.cells_in(table.columns_headed(key))

    def _moments(self) -> Iterator[object]:
        yield from self._cells(_MOMENTS)
        for cell in self._cells({"shifts": ("days",)}):
            yield from date_range(cell)

    def _numbers(self, stages: Sequence[StageColumn]) -> NumberReader:
        cells = [*self._cells(_DURATIONS), *self._tables["components"].cells_in(s.in_components for s in stages)]
        cells = [*with_entries(cells), *self._cells({"machines": ("factor",)})]
        timed = (self._tables[name] for name in ("components", *_DURATIONS) if name in self._tables)
        return NumberReader(cells, all(table.decimal_point_is_usual for table in timed))

    def _require_within_limits(self, stages: int) -> None:
        table = self._tables["components"]
        owners, names = (table.cells_in([table.column(key)]) for key in ("product", "component"))
        components = set(zip(owners, names, strict=True))
        counts = len({owner for owner, _ in components}), len(components), len(self._tables["factories"].rows), stages
        if faults := size_faults(*counts):
            raise InputError(faults)

    def _declare_columns(self, stages: Sequence[StageColumn], last_counts: Iterable[int]) -> list[int]:
        """Returns the columns of the components' families. A stage may be called `family` too."""
        factories, products, components = (self._tables[name] for name in MAIN_TABLES)
        times = [stage.in_components for stage in stages]
        families = [column for column in components.columns_headed("family") if column not in times]
        factories.use_only(*(stage.in_factories for stage in stages), *last_counts)
        products.use_only(
            later=[column for key in (*PRODUCT_RULES, "article") for column in products.columns_headed(key)]
        )
        components.use_only(*times, later=families)
        return families

    def _with_machines(
        self, factories: list[Factory], products: list[Product], steps: Steps, times: TimeReader
    ) -> tuple[list[Factory], list[Product]]:
        def read(table: Table, faults: Faults) -> tuple[list[Factory], list[Product]]:
            return read_machines(table, Places(factories, steps, times.numbers), products, times.numbers, faults)

        if "machines" in self._tables and self._tables["machines"].rows:
            self._faults.require_none()  # A wrong count of machines would be a fault in these rows too.
        found = self._optional("machines", read)
        if found is None and "machines" in self._tables:
            self._faults.require_none()  # Every use of a machine's name would be another fault.
        return found or (factories, products)

    def _setups(self, draft: _Draft, places: Places, times: TimeReader) -> list[Setup]:
        def read(table: Table, faults: Faults, with_machines: bool = True) -> list[Setup]:
            families = Names("family", families_of(draft.products))
            rows = read_setups(table, places, families, times, faults, with_machines)
            setups = tuple(setup for _, setup in rows)
            with_setups = replace(draft, setups=setups, absent_families=absent_families(draft.products, setups))
            self._check(with_setups, [(table, number) for number, _ in rows], faults)
            return list(setups)

        def read_in_its_version(table: Table, faults: Faults) -> list[Setup]:
            if self._version not in (1, 2) or not table.columns_headed("machine"):
                return read(table, faults)
            found = self._latest_additions.read(f"the column 'machine' of {table.label}", partial(read, table))
            return read(table, faults, with_machines=False) if found is None else found

        return self._optional("setups", read_in_its_version) or []

    def _breaks(self, draft: _Draft, places: Places, times: TimeReader) -> list[Break]:
        """Those between shifts come first, which is where the writer looks for them."""
        shifts = self._optional("shifts", lambda table, own: read_shifts(table, places, times, own))
        roster, closed = shifts or (None, [])
        if roster:
            warn_of_machines_without_shifts(self._tables["shifts"], roster, places.steps, draft.products)

        def read(table: Table, faults: Faults) -> list[Break]:
            rows = read_breaks(table, places, times, Holidays(roster, self._version), faults)
            breaks = (*closed, *(row for _, row in rows))
            origins = [(self._tables["shifts"], 0) for _ in closed] + [(table, number) for number, _ in rows]
            self._check(replace(draft, breaks=breaks), origins, faults)
            return list(breaks)

        return self._optional("breaks", read) or closed

    def _check(self, draft: _Draft, places: Sequence[tuple[Table, int]], faults: Faults) -> None:
        """`places` has the table and row of each set-up or break, where row 0 is the whole table."""
        if self._faults:  # The rules can be checked only against sound products.
            return
        names = [table.place(number) if number else table.label for table, number in places]
        rows = {name: (table.label, number) for name, (table, number) in zip(names, places, strict=True)}
        for fault in rule_faults(draft, lambda _, index: names[index]):
            place, _, reason = fault.partition(": ")
            if place in rows:
                faults.add(fault, "duplicate set-up" if reason.startswith("it has the same") else reason, rows[place])
            else:
                faults.add(fault, place)
