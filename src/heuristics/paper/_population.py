"""A store of solutions in the paper's encoding, shared by CSFLA and the baselines.

A frog is a row number. Every evaluation passes through `evaluate`, which counts it and keeps the best.
"""

from typing import NamedTuple

import numpy as np

from ...compiled._arrays import copy_into
from ...compiled._kernel import constants, inlined, inner
from ...compiled._random import Rng, below, new_rng, shuffle
from ...problem._shop import Flags, Ints, Shop
from .._machines import NEVER
from ._decoder import Decoder, build_decoder, factory_end

# Rows with a fixed role.
GBEST, CHILD, SPARE, NOBODY = constants(0, 1, 2, -1)
FIRST_FROG = 3
# Entries of `tally`.
EVALUATIONS, BUDGET, GENERATION, MEMORY_SIZE = range(4)


class Pond(NamedTuple):
    factories: Ints  # [frog, product]: θ
    order: Ints  # [frog, position]: π
    ends: Ints  # [frog, factory]
    makespan: Ints  # [frog]
    eligible: Flags  # [factory, product]
    marks: Ints  # [product or factory]: working space
    tally: Ints
    rng: Rng
    decoder: Decoder


def new_pond(shop: Shop, frogs: int, seed: int, stream: int, budget: int | None) -> Pond:
    """A pond with this many rows after the fixed ones, all still empty."""
    rows = FIRST_FROG + frogs
    tally = np.zeros(4, dtype=np.int64)
    tally[BUDGET] = NEVER if budget is None else budget
    return Pond(
        factories=np.zeros((rows, shop.product_count), dtype=np.int64),
        order=np.tile(np.arange(shop.product_count, dtype=np.int64), (rows, 1)),
        ends=np.zeros((rows, shop.factory_count), dtype=np.int64),
        makespan=np.full(rows, NEVER, dtype=np.int64),
        eligible=shop.eligible,
        marks=np.zeros(max(shop.product_count, shop.factory_count), dtype=np.int64),
        tally=tally,
        rng=new_rng(seed, stream),
        decoder=build_decoder(shop),
    )


@inlined
def is_spent(pond: Pond) -> bool:
    """Another thread may lower the budget, to stop a kernel at once."""
    spent: bool = pond.tally[EVALUATIONS] >= pond.tally[BUDGET]
    return spent


@inlined
def is_better(pond: Pond, frog: int, other: int) -> bool:
    better: bool = pond.makespan[frog] < pond.makespan[other]
    return better


@inner
def copy_frog(pond: Pond, target: int, source: int) -> None:
    copy_into(pond.factories[target], pond.factories[source])
    copy_into(pond.order[target], pond.order[source])
    copy_into(pond.ends[target], pond.ends[source])
    pond.makespan[target] = pond.makespan[source]


@inner
def evaluate(pond: Pond, frog: int, parent: int) -> None:
    """Decode the factories in which the frog may differ from its parent; all of them if it is its own parent.

    Once the budget is spent the frog gets a makespan of NEVER, so that no search accepts it.
    """
    if is_spent(pond):
        pond.makespan[frog] = NEVER
        return
    pond.tally[EVALUATIONS] += 1
    factories, order, changed = pond.factories[frog], pond.order[frog], pond.marks
    old_factories, old_order = pond.factories[parent], pond.order[parent]
    for factory in range(len(pond.eligible)):
        changed[factory] = frog == parent
    for position in range(len(order)):
        product, old_product = order[position], old_order[position]
        if product != old_product or factories[product] != old_factories[product]:
            changed[factories[product]] = changed[old_factories[old_product]] = True
    makespan = 0
    for factory in range(len(pond.eligible)):
        end = factory_end(pond.decoder, factory, factories, order) if changed[factory] else pond.ends[parent, factory]
        pond.ends[frog, factory] = end
        makespan = max(makespan, end)
    pond.makespan[frog] = makespan
    if is_better(pond, frog, GBEST):
        copy_frog(pond, GBEST, frog)


@inner
def random_eligible_factory(pond: Pond, product: int) -> int:
    while True:
        factory = below(pond.rng, len(pond.eligible))
        if pond.eligible[factory, product]:
            return factory


@inner
def spawn(pond: Pond, frog: int) -> None:
    """Make the frog a random solution."""
    shuffle(pond.rng, pond.order[frog])
    for product in range(pond.factories.shape[1]):
        pond.factories[frog, product] = random_eligible_factory(pond, product)
    evaluate(pond, frog, frog)


@inner
def best_of(pond: Pond, frogs: Ints, excluded: int) -> int:
    """The first frog with the smallest makespan, other than `excluded` unless it is alone."""
    best = excluded
    for frog in frogs:
        if frog != excluded and (best == excluded or is_better(pond, frog, best)):
            best = frog
    return best


@inner
def worst_of(pond: Pond, frogs: Ints) -> int:
    worst: int = frogs[0]
    for frog in frogs:
        if is_better(pond, worst, frog):
            worst = frog
    return worst


@inlined
def any_of(pond: Pond, frogs: Ints) -> int:
    frog: int = frogs[below(pond.rng, len(frogs))]
    return frog


@inner
def next_generation(pond: Pond, population: Ints) -> bool:
    """Count a generation, and say whether to search in it. The first is the random population."""
    if is_spent(pond):
        return False
    pond.tally[GENERATION] += 1
    if pond.tally[GENERATION] > 1:
        return True
    for frog in population:
        spawn(pond, frog)
    return False
