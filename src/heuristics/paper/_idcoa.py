"""Our adaptation of the discrete cuckoo optimisation algorithm to the paper's encoding. It is not its authors' own.

Cuckoos lay eggs near their habitat, a nest takes one egg only, the fittest survive, and the flock migrates towards
the best habitat. As the paper says of its own version, migration is CSFLA's global search, and N5 is used.
"""

from typing import NamedTuple

import numpy as np

from ...compiled._kernel import inner, kernel
from ...compiled._random import below
from ...compiled._reference import by_reference
from ...problem._shop import Ints, Shop
from ._operators import N5, global_search, make_neighbour, perturb
from ._parameters import IdcoaParameters
from ._population import (
    CHILD,
    FIRST_FROG,
    GBEST,
    NOBODY,
    Pond,
    best_of,
    copy_frog,
    is_better,
    next_generation,
    worst_of,
)
from ._search import PondSearch


class _Flock(NamedTuple):
    cuckoos: Ints
    most_eggs: int
    radius: int


def idcoa(shop: Shop, parameters: IdcoaParameters, seed: int, stream: int, budget: int | None) -> PondSearch:
    flock = _Flock(
        FIRST_FROG + np.arange(parameters.population, dtype=np.int64), parameters.most_eggs, parameters.radius
    )
    return PondSearch(shop, parameters.population, _evolve, flock, seed, stream, budget)


@inner
def _shares_nest(pond: Pond, cuckoo: int) -> bool:
    """Two solutions whose factories all end at the same times count as one nest."""
    same = True
    for factory, end in enumerate(pond.ends[cuckoo]):
        same &= end == pond.ends[CHILD, factory]
    return same


@inner
def _hatch(pond: Pond, cuckoos: Ints) -> None:
    """CHILD displaces the cuckoo in its nest or, failing that, the least fit one, unless it is less fit itself."""
    rival = worst_of(pond, cuckoos)
    if is_better(pond, rival, CHILD):
        return
    for cuckoo in cuckoos:
        if _shares_nest(pond, cuckoo):
            rival = cuckoo
    copy_frog(pond, rival, CHILD)


@kernel
def _evolve(arrays: Pond, flock: _Flock, generations: int) -> None:
    pond = by_reference(arrays)
    for _ in range(generations):
        if next_generation(pond, flock.cuckoos):
            for cuckoo in flock.cuckoos:
                eggs = 1 + below(pond.rng, flock.most_eggs)
                reach = 1 + (flock.radius * eggs - 1) // flock.most_eggs  # More eggs are laid further afield.
                for _ in range(eggs):
                    perturb(pond, cuckoo, 1 + below(pond.rng, reach))
                    _hatch(pond, flock.cuckoos)
            for cuckoo in flock.cuckoos:
                global_search(pond, cuckoo, GBEST)
                _hatch(pond, flock.cuckoos)
                make_neighbour(pond, best_of(pond, flock.cuckoos, NOBODY), N5)
                _hatch(pond, flock.cuckoos)
