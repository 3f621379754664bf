"""Our adaptation of the whale optimisation algorithm to the paper's encoding. It is not its authors' algorithm.

A whale searches by crossing with a random whale, encircles by crossing with the leader, or spirals to a point a few
moves from the leader. The coefficient a falls from 2 to 0 over each hunt, which turns searching into encircling.
"""

from typing import NamedTuple

import numpy as np

from ...compiled._kernel import inner, kernel
from ...compiled._random import below, coin, uniform
from ...compiled._reference import by_reference
from ...problem._shop import Ints, Shop
from ._operators import adopt_if_no_worse, global_search, perturb
from ._parameters import IwoaParameters
from ._population import FIRST_FROG, GENERATION, NOBODY, Pond, any_of, best_of, next_generation
from ._search import PondSearch


class _Pod(NamedTuple):
    whales: Ints
    hunt_length: int
    radius: int


def iwoa(shop: Shop, parameters: IwoaParameters, seed: int, stream: int, budget: int | None) -> PondSearch:
    pod = _Pod(FIRST_FROG + np.arange(parameters.population, dtype=np.int64), parameters.hunt_length, parameters.radius)
    return PondSearch(shop, parameters.population, _evolve, pod, seed, stream, budget)


@inner
def _swim(pond: Pond, whale: int, whales: Ints, a: float, radius: int) -> None:
    leader = best_of(pond, whales, NOBODY)
    if coin(pond.rng):
        perturb(pond, leader, 1 + below(pond.rng, 1 + int(radius * a / 2)))
    else:
        is_far = abs(a * (2 * uniform(pond.rng) - 1)) >= 1  # |A| ≥ 1
        global_search(pond, whale, any_of(pond, whales) if is_far else leader)
    adopt_if_no_worse(pond, whale)
    perturb(pond, whale, 1 + below(pond.rng, radius))  # The local search that improved versions add.
    adopt_if_no_worse(pond, whale)


@kernel
def _evolve(arrays: Pond, pod: _Pod, generations: int) -> None:
    pond = by_reference(arrays)
    for _ in range(generations):
        if next_generation(pond, pod.whales):
            a = 2 - 2 * (pond.tally[GENERATION] % pod.hunt_length) / pod.hunt_length
            for whale in pod.whales:
                _swim(pond, whale, pod.whales, a, pod.radius)
