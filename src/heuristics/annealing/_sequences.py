"""The annealer's working form of a solution: for each factory, a sequence of components with their times.

A sequence numbers its components from 0, in the order of their numbers in the shop, so that its tables stay short.
Two spare sequences hold a trial change of factories.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...compiled._kernel import constants, inner
from ...compiled._lanes import aligned_zeros
from ...compiled._lookups import table_width
from ...problem.shop._shop import Floats, Ints, Shop

# Rows of a sequence's tables. The stages follow, in the order that they are decoded.
ORDER, OWNER, TRANSPORT, ASSEMBLY, FIRST_STAGE = range(5)
(NO_PRODUCT,) = constants(-1)
KEY_BITS = 30


class ScaledShop(NamedTuple):
    """The shop as the annealer sees it: perhaps mirrored in time, and perhaps in coarser ticks."""

    machines: Ints  # [factory, stage]
    first_component: Ints  # [product]
    times: NDArray[np.uint16]  # [factory, component, stage]
    transport: NDArray[np.uint16]  # [factory, product]
    assembly: NDArray[np.uint16]  # [factory, product]
    load: Floats  # [factory, product, step]: time per machine
    entry_order: Ints  # [factory, component]: each product's components, as offsets, in a good order to start from
    number_bits: int  # a key is a time, shifted by this, plus a component's number
    mirrored: bool
    keeps_order: bool
    has_zeros: bool
    has_assembly: bool


class FactorySequences(NamedTuple):
    tables: NDArray[np.uint16]  # [sequence, row, component]; OWNER is a position in `products`
    members: Ints  # [sequence, component]: its number in the shop
    size: Ints  # [sequence]: components
    products: Ints  # [sequence, position], ascending
    product_count: Ints  # [sequence]
    factory: Ints  # [sequence]
    load: Floats  # [sequence, step]
    renumbered: Ints  # [component in the shop]: working space


def new_sequences(shop: Shop) -> FactorySequences:
    count, components = shop.factory_count + 2, shop.component_count
    return FactorySequences(
        tables=aligned_zeros((count, FIRST_STAGE + shop.stage_count, table_width(components)), np.uint16),
        members=np.zeros((count, components), dtype=np.int64),
        size=np.zeros(count, dtype=np.int64),
        products=np.zeros((count, shop.product_count), dtype=np.int64),
        product_count=np.zeros(count, dtype=np.int64),
        factory=np.arange(count, dtype=np.int64),
        load=np.zeros((count, shop.stage_count + 2)),
        renumbered=np.zeros(components, dtype=np.int64),
    )


@inner
def fill_tables(scaled: ScaledShop, sequences: FactorySequences, sequence: int) -> None:
    """Fill in everything but the order, from the sequence's factory and products."""
    factory, tables, load, members = (
        sequences.factory[sequence],
        sequences.tables[sequence],
        sequences.load[sequence],
        sequences.members[sequence],
    )
    times, first, renumbered = scaled.times[factory], scaled.first_component, sequences.renumbered
    for step in range(len(load)):
        load[step] = 0.0
    size = 0
    for owner, product in enumerate(sequences.products[sequence, : sequences.product_count[sequence]]):
        for step, time in enumerate(scaled.load[factory, product]):
            load[step] += time
        transport, assembly = scaled.transport[factory, product], scaled.assembly[factory, product]
        for component in range(first[product], first[product + 1]):
            members[size], renumbered[component] = component, size
            tables[OWNER, size], tables[TRANSPORT, size], tables[ASSEMBLY, size] = owner, transport, assembly
            size += 1
    for stage in range(times.shape[1]):
        row = tables[FIRST_STAGE + stage]
        for number in range(size):
            row[number] = times[np.uint64(members[number]), stage]
    sequences.size[sequence] = size


@inner
def copy_with_exchange(
    scaled: ScaledShop, sequences: FactorySequences, target: int, source: int, leaving: int, arriving: int
) -> None:
    """Make `target` a copy of `source` without one product and with another, whose components go last."""
    products, count = sequences.products[target], 0
    for product in sequences.products[source, : sequences.product_count[source]]:
        products[count] = product
        count += product != leaving
    if arriving != NO_PRODUCT:
        position, count = count, count + 1
        while position > 0 and products[position - 1] > arriving:
            products[position] = products[position - 1]
            position -= 1
        products[position] = arriving
    factory = sequences.factory[target] = sequences.factory[source]
    sequences.product_count[target] = count
    fill_tables(scaled, sequences, target)
    order, first, size = sequences.tables[target, ORDER], scaled.first_component, 0
    gone_from, gone_to = (0, 0) if leaving == NO_PRODUCT else (first[leaving], first[leaving + 1])
    members, renumbered = sequences.members[source], sequences.renumbered
    for number in sequences.tables[source, ORDER, : sequences.size[source]]:
        component = members[number]
        order[size] = renumbered[component]
        size += (component < gone_from) | (component >= gone_to)
    if arriving != NO_PRODUCT:
        for offset in scaled.entry_order[factory, first[arriving] : first[arriving + 1]]:
            order[size] = renumbered[first[arriving] + offset]
            size += 1
