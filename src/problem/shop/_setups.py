"""Set-up times in ticks. Their size follows the rows given, not the square of the number of families."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._errors import TooLargeError
from .._instance import Instance
from .._limits import MAX_TIME_CELLS
from .._rules import ANY_FAMILY, Setup, step_index
from .._times import thousandths

_Ints = NDArray[np.int64]
_Place = tuple[int, str | None, int | str | None]  # a step, a factory and a machine
NO_ROW = -1


class SetupTable(NamedTuple):
    """The set-ups of some machines of one step. The last family stands for a machine that has not worked yet."""

    pairs: dict[tuple[int, int], int]  # (from, to): the rows that name both
    to_family: _Ints  # [family]: the row from "*" to it, or NO_ROW
    from_family: _Ints  # [family]: what a change from it takes when neither of the above has a row

    def time(self, before: int, after: int) -> int:
        if (named := self.pairs.get((before, after))) is not None:
            return named
        if before == after:
            return 0
        if before < len(self.from_family) - 1 and self.to_family[after] != NO_ROW:
            return int(self.to_family[after])
        return int(self.from_family[before])

    def longest_before(self) -> _Ints:
        """[family]: no set-up before it is longer."""
        longest: _Ints = np.maximum(self.to_family, self.from_family.max())
        for (_, after), time in self.pairs.items():
            longest[after] = max(longest[after], time)
        return longest

    def mean_before(self) -> NDArray[np.float64]:
        """[family]: the mean time of a change to it from another real family."""
        count = len(self.to_family) - 1
        by_row = self.to_family != NO_ROW
        from_others = self.from_family[:count].sum(dtype=float) - self.from_family
        total = np.where(by_row, self.to_family * (count - 1.0), from_others)
        for (before, after), time in self.pairs.items():
            if before not in (after, count):
                total[after] += time - (self.to_family[after] if by_row[after] else self.from_family[before])
        return total / max(1, count - 1)

    def coarsened(self, unit: int) -> "SetupTable":
        pairs = {pair: time // unit for pair, time in self.pairs.items()}
        return SetupTable(pairs, self.to_family // unit, self.from_family // unit)


class Setups(NamedTuple):
    tables: list[SetupTable]  # The first has no set-ups.
    table_of: _Ints  # [machine]
    stages: int
    component_family: _Ints  # [component], for the stages
    product_family: _Ints  # [product], for transport and assembly
    first_family: _Ints  # [machine]: `unused`, unless it has worked before the plan begins

    @property
    def unused(self) -> int:
        """The family of a machine before its first operation. It is also the number of real families."""
        return len(self.tables[0].to_family) - 1

    def has_repeating_families(self) -> bool:
        """Whether the mean family has at least two components."""
        return 2 * self.unused <= len(self.component_family)

    def table(self, machine: int) -> SetupTable:
        return self.tables[int(self.table_of[machine])]

    def families(self, step: int) -> _Ints:
        """[job]: a stage's jobs are the components, and those of transport and assembly are the products."""
        return self.component_family if step < self.stages else self.product_family

    def with_first_times(self, first_times: Mapping[int, tuple[int, Sequence[int]]]) -> "Setups":
        """By machine: its table's number, and [family] its first set-up. Each gets a first family of its own."""
        if not first_times:
            return self
        count = len(first_times)
        unused = self.unused
        tables = [
            SetupTable(
                {(before + count * (before == unused), after): time for (before, after), time in own.pairs.items()},
                np.insert(own.to_family, unused, [NO_ROW] * count),
                np.insert(own.from_family, unused, [0] * count),
            )
            for own in self.tables
        ]
        first_family = np.where(self.first_family == unused, unused + count, self.first_family)
        for family, (machine, (number, times)) in enumerate(first_times.items(), unused):
            table = tables[number]
            first_family[machine] = family
            table.from_family[family] = max(times)
            table.pairs.update({(family, to): time for to, time in enumerate(times) if time != table.time(family, to)})
        return self._replace(tables=tables, first_family=first_family)


def family_numbers(instance: Instance, further: Iterable[str] = ()) -> dict[str, int]:
    names = [product.family or product.name for product in instance.products]
    names += [name for product in instance.products for name in product.component_families if name]
    return {name: index for index, name in enumerate(dict.fromkeys([*names, *instance.absent_families, *further]))}


def build_setups(instance: Instance, tick: int, step_machines: _Ints, further_families: Iterable[str] = ()) -> Setups:
    names = [product.family or product.name for product in instance.products]
    component_names = [
        own or name
        for product, name in zip(instance.products, names, strict=True)
        for own in product.component_families or [name] * len(product.components)
    ]
    number = family_numbers(instance, further_families)
    rows: dict[_Place, list[Setup]] = defaultdict(list)
    for row in instance.setups:
        rows[step_index(row.step, len(instance.stages)), row.factory, row.machine].append(row)
    # A factory or a machine with rows of its own gets a table of its own, in which they replace the common ones.
    merged = {place: [rows[own] for own in _enclosing(place) if own in rows] for place in rows}
    if (size := sum(len(own) for parts in merged.values() for own in parts)) > MAX_TIME_CELLS:
        raise TooLargeError(
            f"the set-up rows, counted once for each factory or machine that has rows of its own, number {size:,}, "
            f"which is over the limit of {MAX_TIME_CELLS:,}"
        )
    position = {place: index for index, place in enumerate(merged, 1)}
    table_of = []
    for factory, counts in zip(instance.factories, step_machines.tolist(), strict=True):
        for step, count in enumerate(counts):
            shared = position.get((step, factory.name, None), position.get((step, None, None), 0))
            table_of += [position.get((step, factory.name, machine + 1), shared) for machine in range(count)]
    return Setups(
        tables=[_table(chain(*parts), number, tick) for parts in ([], *merged.values())],
        table_of=np.array(table_of, dtype=np.int64),
        stages=len(instance.stages),
        component_family=np.array([number[name] for name in component_names], dtype=np.int64),
        product_family=np.array([number[name] for name in names], dtype=np.int64),
        first_family=np.full(len(table_of), len(number)),
    )


def _enclosing(place: _Place) -> list[_Place]:
    """From the widest to the place itself."""
    step, factory, _ = place
    return list(dict.fromkeys([(step, None, None), (step, factory, None), place]))


def _table(rows: Iterable[Setup], number: dict[str, int], tick: int) -> SetupTable:
    times = {(row.from_family, row.to_family): thousandths(row.time) // tick for row in rows}
    unused = len(number)
    otherwise = times.pop((ANY_FAMILY, ANY_FAMILY), 0)
    table = SetupTable({}, np.full(unused + 1, NO_ROW), np.array([otherwise] * unused + [0], dtype=np.int64))
    for (before, after), time in times.items():
        if before == ANY_FAMILY:
            table.to_family[number[after]] = time
        elif after == ANY_FAMILY:
            table.from_family[unused if before is None else number[before]] = time
        else:
            table.pairs[unused if before is None else number[before], number[after]] = time
    return table
