"""A colour for each product, such that those which are seen together differ."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from itertools import pairwise

from ...problem._schedule import Operation

# All are light enough for dark labels. None is red or grey, which mark lateness, breaks and set-ups.
# A factory takes a run of them, so those that are alike stand far apart.
PALETTE = (
    *("#86b6ea", "#f7b25e", "#8fd388", "#c9a5ec", "#f4e36c", "#66d4d8", "#f7abcd", "#c49f80"),
    *("#9295f2", "#b4c445", "#fcdfc4", "#52b39a", "#e085d3", "#d3e7fc", "#cfa226", "#d6f3bd"),
)


def product_colours(sequences: Iterable[Sequence[Operation]]) -> dict[str, str]:
    """Given the operations of each machine in order.

    A product avoids the colours of its neighbours on any machine, and then takes the one that has been out of use in
    its factory for longest. So a factory repeats no colour before it has used them all.
    """
    neighbours, operations = defaultdict(set), defaultdict(list)
    for sequence in sequences:
        for operation in sequence:
            operations[operation.product].append(operation)
        for earlier, later in pairwise(sequence):
            neighbours[earlier.product].add(later.product)
            neighbours[later.product].add(earlier.product)
    colours, uses, used_until = dict[str, str](), Counter[str](), dict[tuple[str, str], float]()
    starts = {name: (own[0].factory, min(operation.start for operation in own)) for name, own in operations.items()}
    for name in sorted(starts, key=starts.__getitem__):
        factory, beside = operations[name][0].factory, Counter(map(colours.get, neighbours[name]))
        costs = {own: (beside[own], used_until.get((factory, own), -1), uses[own]) for own in PALETTE}
        colours[name] = colour = min(PALETTE, key=costs.__getitem__)
        uses[colour] += 1
        used_until[factory, colour] = max(costs[colour][1], *(operation.end for operation in operations[name]))
    return colours
