"""The set-ups that an operation needs whatever the order on its machine is."""

from typing import NamedTuple

import numpy as np

from ...compiled._never import NEVER
from ...problem._setups import NO_ROW, Setups, SetupTable
from ...problem._shop import Flags, Ints


class LeastSetups(NamedTuple):
    """Of one step in one factory. All are 0 for a job that needs no machine there."""

    after_any: Ints  # [job]: after another job
    after_other: Ints  # [job]: after a job of another family. It is at least `after_any`.
    lead: Ints  # [job]: the least working time of its machine before it starts


class SetupMinima:
    def __init__(self, setups: Setups) -> None:
        self._setups = setups
        self._pairs = [_named_pairs(table) for table in setups.tables]

    def at(self, factory: int, step: int, machines: range, duration: Ints) -> LeastSetups:
        setups, is_used = self._setups, duration > 0
        number, family = int(setups.table_of[factory, step]), setups.families(step)
        if number == 0 or not is_used.any():
            return LeastSetups(*np.zeros((3, len(duration)), dtype=np.int64))
        table, pairs = setups.tables[number], self._pairs[number]
        count = np.bincount(family[is_used], minlength=setups.unused + 1)
        other = _after_other_families(table, pairs, count > 0)
        same, is_loop = np.zeros_like(other), pairs[0] == pairs[1]
        same[pairs[0, is_loop]] = pairs[2, is_loop]
        least = np.minimum(other, np.where(count > 1, same, NEVER))
        least[least == NEVER] = 0
        before = np.unique(setups.first_family[machines.start : machines.stop]).tolist()
        first = np.min([_after_family(table, pairs, own) for own in before], axis=0)[family]
        lead = np.minimum(first, (first + duration)[is_used].min() + least[family])
        other = np.where(other == NEVER, least, other)
        return LeastSetups(least[family] * is_used, other[family] * is_used, lead * is_used)


def _named_pairs(table: SetupTable) -> Ints:
    """[from, to or time, row]"""
    rows = np.array([(*pair, time) for pair, time in table.pairs.items()], dtype=np.int64)
    return np.ascontiguousarray(rows.reshape(-1, 3).T)


def _after_family(table: SetupTable, pairs: Ints, before: int) -> Ints:
    """[family]: `table.time(before, family)`."""
    has_worked = before < len(table.from_family) - 1
    times = np.where(has_worked & (table.to_family != NO_ROW), table.to_family, table.from_family[before])
    times[before] = 0
    times[pairs[1, pairs[0] == before]] = pairs[2, pairs[0] == before]
    return times


def _after_other_families(table: SetupTable, pairs: Ints, is_present: Flags) -> Ints:
    """[family]: no change to it from another family that is present is shorter. NEVER if there is no other."""
    _, after, time = pairs[:, is_present[pairs[0]] & (pairs[0] != pairs[1])]
    has_unnamed = np.bincount(after, minlength=len(is_present)) < is_present.sum() - is_present
    unnamed = np.where(table.to_family != NO_ROW, table.to_family, table.from_family[is_present].min())
    least = np.where(has_unnamed, unnamed, NEVER)
    np.minimum.at(least, after, time)
    return least
