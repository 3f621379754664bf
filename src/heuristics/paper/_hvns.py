"""Our adaptation of hybrid variable neighbourhood search to the paper's encoding. It is not its authors' algorithm.

Shake by a growing number of moves, descend through N1 to N8, and accept the result by the annealing rule.
"""

import math
from typing import NamedTuple

import numpy as np

from ...compiled._kernel import inner, kernel
from ...compiled._random import uniform
from ...compiled._reference import by_reference
from ...problem._shop import Ints, Shop
from ._operators import N1, N8, adopt_if_no_worse, make_neighbour, perturb
from ._parameters import HvnsParameters
from ._population import CHILD, FIRST_FROG, SPARE, Pond, copy_frog, is_better, is_spent, next_generation
from ._search import PondSearch


class _Walker(NamedTuple):
    current: Ints  # a population of one
    shake: Ints  # [1]: the present number of moves
    largest_shake: int
    tries: int
    temperature: float


def hvns(shop: Shop, parameters: HvnsParameters, seed: int, stream: int, budget: int | None) -> PondSearch:
    mean_time = shop.work().sum() / (shop.eligible * (np.diff(shop.first_component) * shop.stage_count + 2)).sum()
    current, shake = np.array([FIRST_FROG], dtype=np.int64), np.ones(1, dtype=np.int64)
    walker = _Walker(current, shake, parameters.largest_shake, parameters.tries, parameters.temperature * mean_time)
    return PondSearch(shop, 1, _evolve, walker, seed, stream, budget)


@inner
def _descend(pond: Pond, frog: int, tries: int) -> None:
    """Sample each neighbourhood in turn, and go back to the first after an improvement."""
    number = N1
    while number <= N8 and not is_spent(pond):
        before = pond.makespan[frog]
        for _ in range(tries):
            make_neighbour(pond, frog, number)
            adopt_if_no_worse(pond, frog)
        number = N1 if pond.makespan[frog] < before else number + 1


@kernel
def _evolve(arrays: Pond, walker: _Walker, generations: int) -> None:
    pond, current, shake = by_reference(arrays), walker.current[0], walker.shake
    for _ in range(generations):
        if next_generation(pond, walker.current):
            perturb(pond, current, shake[0])
            copy_frog(pond, SPARE, CHILD)
            _descend(pond, SPARE, walker.tries)
            shake[0] = 1 if is_better(pond, SPARE, current) else shake[0] % walker.largest_shake + 1
            if pond.makespan[SPARE] - pond.makespan[current] <= -walker.temperature * math.log(uniform(pond.rng)):
                copy_frog(pond, current, SPARE)
