"""SFLA as section 4.1 of the paper defines it: CSFLA without cooperation, archives or a shuffling period.

Its last step is "the random way of Section 3". `sfla` reads that as a random frog, and `sfla_ns1` as NS1.
"""

from typing import NamedTuple

import numpy as np

from ...compiled._kernel import inner, kernel
from ...compiled._reference import by_reference
from ...problem._shop import Ints, Shop
from ._memeplexes import divide
from ._operators import NS1, adopt_child, global_search, neighbourhood_search
from ._parameters import SflaParameters
from ._population import CHILD, FIRST_FROG, GBEST, NOBODY, Pond, best_of, next_generation, spawn
from ._search import PondSearch


class _Frogs(NamedTuple):
    population: Ints
    memeplexes: Ints
    searches: int
    ends_with_ns1: bool


def sfla(shop: Shop, parameters: SflaParameters, seed: int, stream: int, budget: int | None) -> PondSearch:
    return _new_search(shop, parameters, seed, stream, budget, ends_with_ns1=False)


def sfla_ns1(shop: Shop, parameters: SflaParameters, seed: int, stream: int, budget: int | None) -> PondSearch:
    return _new_search(shop, parameters, seed, stream, budget, ends_with_ns1=True)


def _new_search(
    shop: Shop, parameters: SflaParameters, seed: int, stream: int, budget: int | None, ends_with_ns1: bool
) -> PondSearch:
    population = FIRST_FROG + np.arange(parameters.population, dtype=np.int64)
    frogs = _Frogs(population, population.reshape(parameters.memeplexes, -1).copy(), parameters.searches, ends_with_ns1)
    return PondSearch(shop, parameters.population, _evolve, frogs, seed, stream, budget)


@inner
def _search_memeplex(pond: Pond, memeplex: Ints, ends_with_ns1: bool) -> None:
    best = best_of(pond, memeplex, NOBODY)
    for guide in (best_of(pond, memeplex, best), GBEST):
        global_search(pond, best, guide)
        if adopt_child(pond, best):
            return
    if ends_with_ns1:
        neighbourhood_search(pond, best, NS1)
    else:
        spawn(pond, CHILD)
        adopt_child(pond, best)


@kernel
def _evolve(arrays: Pond, frogs: _Frogs, generations: int) -> None:
    pond = by_reference(arrays)
    for _ in range(generations):
        if next_generation(pond, frogs.population):
            divide(pond, frogs.population, frogs.memeplexes)
            for index in range(len(frogs.memeplexes)):
                for _ in range(frogs.searches):
                    _search_memeplex(pond, frogs.memeplexes[index], frogs.ends_with_ns1)
