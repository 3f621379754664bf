"""The waiting that a product's components cause each other, as inequalities with multipliers (docs/bounds.md).

A block's slack is the time between it and its product's assembly that its own later operations do not need. Where a
product has more blocks than a stage has machines, the sum of length × slack over those blocks has a least value.
"""

import numpy as np

from ....problem.shop._shop import Floats, Ints, Shop
from ..lagrangian._fabrication import list_schedules
from ._blocks import Blocks
from ._subproblem import Grid

# A step changes a group's share of its product's weight by at most this much.
_FIRST_STEP_SIZE, _LAST_STEP_SIZE = 0.018, 0.005
# The step is whole if the mean slack misses its least value by this share of the mean length.
_WHOLE_STEP_SLACK = 0.6


class Waiting:
    """A group is the longest blocks of one placement at one stage. Short groups are filled with blocks of no length."""

    def __init__(self, shop: Shop, blocks: Blocks, most_blocks: int) -> None:
        self._blocks = blocks
        operations = _groups(shop, blocks, most_blocks)
        lengths = np.where(operations >= 0, blocks.length[operations], 0)
        machines = shop.machines[blocks.factory[operations[:, 0]], blocks.step[operations[:, 0]]]
        tails = blocks.rest[operations] - lengths  # Backwards in time, they are heads.
        least = np.zeros(len(operations), dtype=np.int64)
        for count in np.unique(machines).tolist():
            own = machines == count
            least[own] = _least_waiting(tails[own], lengths[own], count)
        self._operations, self._lengths, self._least = (table[least > 0] for table in (operations, lengths, least))
        self._placement = blocks.owner[self._operations[:, 0]]
        self._shares = np.zeros(len(self._least))

    def steer(self, chosen: Ints, start_sums: Ints, done: float) -> None:
        """Raise the share of each group whose recent slack was too small, and lower the others."""
        times = chosen[self._placement]
        starts = start_sums / np.maximum(chosen, 1)[self._blocks.owner]
        whole = _WHOLE_STEP_SLACK * np.square(self._lengths).sum(axis=1)
        missing = np.clip((self._least - self._slack(starts, starts)) / whole, -1, 1)
        step_size = _FIRST_STEP_SIZE * (_LAST_STEP_SIZE / _FIRST_STEP_SIZE) ** done
        shares = np.maximum(0, self._shares + step_size * np.sqrt(times / times.max(initial=1)) * missing)
        self._shares = shares / np.maximum(1, np.bincount(self._placement, shares))[self._placement]

    def put_in_use(self, grid: Grid, weights: Ints) -> None:
        """The slopes of a placement's blocks add up to at most its weight, for each unit of time."""
        blocks = self._blocks
        lengths = self._lengths.sum(axis=1)
        multiplier = (self._shares * weights[self._placement] / lengths).astype(np.int64)
        size = 1 << grid.shift
        # On a coarse grid the rounding loses more than the inequality gains.
        multiplier *= self._least > lengths * (size - 1)
        grid.slope[:] = grid.offset[:] = 0
        np.add.at(grid.slope, self._operations, multiplier[:, None] * self._lengths * size)
        np.add.at(grid.slope, blocks.assembly[self._placement], -multiplier * lengths * size)
        first = grid.earliest * size
        np.add.at(grid.offset, self._placement, multiplier * (self._least - self._slack(first, first + size - 1)))

    def _slack(self, starts: Ints | Floats, assembly_starts: Ints | Floats) -> Ints:
        """[group]: the sum of length × slack. Both arguments are [operation]."""
        blocks = self._blocks
        ends = (assembly_starts + blocks.rest)[blocks.assembly[self._placement], None]
        slack: Ints = (self._lengths * (ends - (starts + blocks.rest)[self._operations])).sum(axis=1)
        return slack


def _groups(shop: Shop, blocks: Blocks, most_blocks: int) -> Ints:
    """[group, rank]: an operation, or -1. Only groups with more blocks than machines are listed."""
    is_alike = ~shop.has_lists()[blocks.factory, blocks.step]
    own = np.flatnonzero((blocks.step < shop.stage_count) & (blocks.length > 0) & is_alike)
    key = blocks.owner[own] * shop.stage_count + blocks.step[own]
    order = np.lexsort((-blocks.length[own], key))
    _, first, group = np.unique(key[order], return_index=True, return_inverse=True)
    rank = np.arange(len(own)) - first[group]
    operations = np.full((len(first), max(most_blocks, 1)), -1)
    operations[group[rank < most_blocks], rank[rank < most_blocks]] = own[order][rank < most_blocks]
    machines = shop.machines[blocks.factory[own[order][first]], blocks.step[own[order][first]]]
    crowded: Ints = operations[(operations >= 0).sum(axis=1) > machines]
    return crowded


def _least_waiting(heads: Ints, lengths: Ints, machines: int) -> Ints:
    """[row]: the least sum of length × the time that a job waits after its head."""
    heads = heads - heads.min(axis=1, keepdims=True)
    waits = (
        lengths[:, jobs] * (end - lengths[:, jobs] - heads[:, jobs])
        for jobs, end in list_schedules(heads, lengths, machines)
    )
    least: Ints = np.sum(list(waits), axis=0).min(axis=1)
    return least
