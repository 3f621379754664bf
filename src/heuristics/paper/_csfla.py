"""CSFLA, Algorithms 2 to 5 of Lei and Dai (2023). docs/csfla.md lists each choice that the paper leaves open.

Researchers cite this as the paper's algorithm, so it must not be improved.
"""

from typing import NamedTuple

import numpy as np

from ...compiled._kernel import inner, kernel
from ...compiled._random import below, coin, uniform
from ...compiled._reference import by_reference
from ...problem._shop import Ints, Shop
from ._memeplexes import count_above, divide, draw_by_mean, mean_makespan, rank_memeplexes
from ._operators import NS1, NS2, adopt_child, global_search, neighbourhood_search
from ._parameters import CsflaParameters
from ._population import (
    CHILD,
    FIRST_FROG,
    GBEST,
    GENERATION,
    MEMORY_SIZE,
    NOBODY,
    Pond,
    any_of,
    best_of,
    copy_frog,
    is_better,
    is_spent,
    spawn,
    worst_of,
)
from ._search import PondSearch


class Colony(NamedTuple):
    """Which rows of the pond play which part."""

    population: Ints  # P
    memeplexes: Ints  # [memeplex, member]: M_1 to M_s
    quality: Ints  # [memeplex]: Me
    elite: Ints  # Ω
    memory: Ints  # Ψ, of which the first tally[MEMORY_SIZE] are in use
    group_two: Ints  # TE: a view of the last two memeplexes
    searches: int  # μ
    shuffle_period: int  # T


def new_colony(parameters: CsflaParameters) -> Colony:
    rows = FIRST_FROG + np.arange(parameters.population + 2 * parameters.archive_size, dtype=np.int64)
    population, elite, memory = np.split(rows, [parameters.population, parameters.population + parameters.archive_size])
    memeplexes = population.reshape(parameters.memeplexes, -1).copy()
    quality = np.zeros(parameters.memeplexes, dtype=np.int64)
    group_two = memeplexes[-2:].reshape(-1)
    return Colony(
        population, memeplexes, quality, elite, memory, group_two, parameters.searches, parameters.shuffle_period
    )


def csfla(shop: Shop, parameters: CsflaParameters, seed: int, stream: int, budget: int | None) -> PondSearch:
    frogs = parameters.population + 2 * parameters.archive_size
    return PondSearch(shop, frogs, evolve, new_colony(parameters), seed, stream, budget)


@inner
def _archive(pond: Pond, archive: Ints, frog: int) -> None:
    """A newcomer replaces the archive's worst, if it is better."""
    worst = worst_of(pond, archive)
    if is_better(pond, frog, worst):
        copy_frog(pond, worst, frog)


@inner
def _remember_child(pond: Pond, colony: Colony) -> None:
    size = pond.tally[MEMORY_SIZE]
    if size < len(colony.memory):
        copy_frog(pond, colony.memory[size], CHILD)
        pond.tally[MEMORY_SIZE] += 1
    else:
        _archive(pond, colony.memory, CHILD)


@inner
def _recall(pond: Pond, colony: Colony) -> int:
    """A random member of Ψ, or NOBODY while it is empty."""
    size = pond.tally[MEMORY_SIZE]
    return colony.memory[below(pond.rng, size)] if size else NOBODY


@inner
def _leap(pond: Pond, colony: Colony, frog: int, guide: int) -> bool:
    """A global search whose child replaces the frog, and is offered to Ω, if it is better."""
    global_search(pond, frog, guide)
    improved = adopt_child(pond, frog)
    if improved:
        _archive(pond, colony.elite, frog)
    return improved


@inner
def _refine(pond: Pond, colony: Colony, frog: int, kind: int) -> None:
    """NS1, NS2 or NS3 on a frog of the population. An improvement is offered to Ω."""
    if neighbourhood_search(pond, frog, kind):
        _archive(pond, colony.elite, frog)


@inner
def cooperate(pond: Pond, colony: Colony, frog: int, guide: int, first: int, second: int) -> None:
    """Algorithm 2, lines 4 to 19. The child may replace `first`, or else `second`."""
    for partner in (guide, GBEST):
        global_search(pond, frog, partner)
        if adopt_child(pond, first) or adopt_child(pond, second):
            _archive(pond, colony.elite, CHILD)
            return
        _remember_child(pond, colony)
    _refine(pond, colony, frog, NS1)


@inner
def cooperate_in_group_one(pond: Pond, colony: Colony) -> None:
    """Algorithm 2."""
    for _ in range(2 * colony.searches):
        x = draw_by_mean(pond, colony.memeplexes[0], False, NOBODY)
        y = draw_by_mean(pond, colony.memeplexes[1], False, NOBODY)
        if is_better(pond, y, x):
            x, y = y, x
        cooperate(pond, colony, x, y, x, y)


@inner
def reinforce(pond: Pond, colony: Colony, memeplex: Ints) -> None:
    """Algorithm 3, lines 5 to 19: one reinforcement search."""
    mean = mean_makespan(pond, memeplex)
    x = draw_by_mean(pond, memeplex, True, worst_of(pond, memeplex))
    excess = (pond.makespan[x] - mean) / mean if mean else 0.0  # λ
    if excess <= count_above(pond, memeplex, mean) / len(memeplex):
        y = _recall(pond, colony)
        if y != NOBODY:
            if is_better(pond, y, x):
                copy_frog(pond, x, y)
            else:
                global_search(pond, y, GBEST)
                if adopt_child(pond, x):
                    _archive(pond, colony.elite, x)
                    return
        y = any_of(pond, colony.elite)
        if not _leap(pond, colony, x, y):
            neighbourhood_search(pond, y, NS1)
            copy_frog(pond, x, y)
    elif not _leap(pond, colony, x, GBEST):
        y = any_of(pond, colony.elite)
        neighbourhood_search(pond, y, NS2 + below(pond.rng, 2))
        copy_frog(pond, x, y)


@inner
def search_middle_memeplex(pond: Pond, colony: Colony, memeplex: Ints) -> None:
    """Algorithm 5, line 6."""
    for _ in range(colony.searches):
        best = best_of(pond, memeplex, NOBODY)
        if not (_leap(pond, colony, best, any_of(pond, colony.elite)) or _leap(pond, colony, best, GBEST)):
            _refine(pond, colony, best, NS1 + below(pond.rng, 3))


@inner
def _search_from_memory(pond: Pond, colony: Colony, x1: int, x2: int, x3: int) -> None:
    """Algorithm 4, lines 6 to 12."""
    y = _recall(pond, colony)
    if y != NOBODY and is_better(pond, y, x1):
        copy_frog(pond, x1, y)
    elif y != NOBODY and is_better(pond, y, x2):
        copy_frog(pond, x2, y)
    else:
        cooperate(pond, colony, x1 if coin(pond.rng) else x2, x3, x1, x2)


@inner
def _search_from_elite(pond: Pond, x1: int, x2: int, x3: int) -> None:
    """Algorithm 4, lines 14 to 22."""
    global_search(pond, x3, GBEST)
    if is_better(pond, CHILD, x3):
        copy_frog(pond, x1, x3)
        copy_frog(pond, x3, CHILD)
    elif not (adopt_child(pond, x1) | adopt_child(pond, x2)):
        neighbourhood_search(pond, x3, NS2 + below(pond.rng, 2))


@inner
def cooperate_in_group_two(pond: Pond, colony: Colony, searches: int, lead: float) -> None:
    """Algorithm 4. `lead` is δ, by how much group 1 is ahead of group 2."""
    group = colony.group_two
    laggards = count_above(pond, group, mean_makespan(pond, group))  # |Φ|
    share = laggards / len(group)
    for _ in range(searches):
        x1 = best_of(pond, group, NOBODY)
        x2, x3 = best_of(pond, group, x1), any_of(pond, colony.elite)
        if lead <= share:
            _search_from_memory(pond, colony, x1, x2, x3)
        else:
            _search_from_elite(pond, x1, x2, x3)
    for _ in range(max(laggards, int(2 * laggards * lead))):
        if uniform(pond.rng) < share:
            donors = colony.memeplexes[0]
        else:
            donors = colony.memeplexes[1] if uniform(pond.rng) > share else colony.elite
        worst = worst_of(pond, group)
        copy_frog(pond, worst, any_of(pond, donors))
        _refine(pond, colony, worst, NS1 + below(pond.rng, 3))


@inner
def share_searches(quality: Ints, searches: int) -> tuple[int, int, float]:
    """u_1, u_2 and δ. When every Me is 0 the population is level, and the memeplexes count as equal."""
    leading, trailing = quality[0] + quality[1], quality[-2] + quality[-1]
    if leading == 0:
        return searches // 2, searches - searches // 2, 0.0
    reinforcements = 2 * searches * leading // (leading + trailing)  # η
    for_first = reinforcements * quality[1] // leading
    return for_first, reinforcements - for_first, (leading - trailing) / leading


@inner
def _initialise(pond: Pond, colony: Colony) -> None:
    """Algorithm 5, lines 1 and 2."""
    for frog in colony.population:
        spawn(pond, frog)
    divide(pond, colony.population, colony.memeplexes)
    for rank in range(len(colony.elite)):
        copy_frog(pond, colony.elite[rank], colony.population[rank])


@kernel
def evolve(pond_arrays: Pond, colony_arrays: Colony, generations: int) -> None:
    """Algorithm 5, for some more generations. Generation 0 is the random population."""
    pond, colony = by_reference(pond_arrays), by_reference(colony_arrays)
    for _ in range(generations):
        if is_spent(pond):
            return
        if pond.tally[GENERATION] == 0:
            _initialise(pond, colony)
        else:
            rank_memeplexes(pond, colony.population, colony.memeplexes, colony.quality)
            for_first, for_second, lead = share_searches(colony.quality, colony.searches)
            cooperate_in_group_one(pond, colony)
            for search in range(for_first + for_second):
                reinforce(pond, colony, colony.memeplexes[0 if search < for_first else 1])
            for middle in range(2, len(colony.memeplexes) - 2):
                search_middle_memeplex(pond, colony, colony.memeplexes[middle])
            cooperate_in_group_two(pond, colony, 2 * colony.searches - for_first - for_second, lead)
            if pond.tally[GENERATION] % colony.shuffle_period == 0:
                divide(pond, colony.population, colony.memeplexes)
        pond.tally[GENERATION] += 1
