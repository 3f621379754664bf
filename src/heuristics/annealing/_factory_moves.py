"""The annealer's move between factories: transfer a product, or exchange two.

Nearly all such moves are bad, so many are drawn and judged by loads alone, and only the most promising is decoded.
Its new orders are rough, so they get a few repairs before it is accepted or rejected.
"""

import math

import numpy as np

from ...compiled._kernel import inner
from ...compiled._random import below, other_than, uniform
from ._order_moves import place_last, shuffle_order
from ._sequences import NO_PRODUCT, copy_with_exchange
from ._state import AnnealingState, critical_factory

MOST_REPAIRS = 10
# As shares of the temperature.
_ACCEPTANCE_TEMPERATURE, _REPAIR_TEMPERATURE = 0.5, 0.6
# In spreads: how far below the busiest step a load still counts, and the excess at which a move is given up.
_LOAD_BAND, _HOPELESS_GUESS, _HOPELESS_TRIAL = 8.0, 0.4, 0.7


@inner
def _cost(state: AnnealingState, one: int, one_end: float, other: int, other_end: float) -> float:
    """The cost if two factories had these ends. Most moves leave the makespan as it is, so the mean end counts too."""
    total, last = one_end + other_end, max(one_end, other_end)
    for factory in range(len(state.eligible)):
        end = state.end[state.sequence_of[factory]] * ((factory != one) & (factory != other))
        total, last = total + end, end if end > last else last
    weight = state.shares.makespan_weight
    return weight * last + (1 - weight) * total / len(state.eligible)


@inner
def _guess_end(state: AnnealingState, factory: int, leaving: int, arriving: int) -> float:
    """The factory's end, shifted by the change in a soft maximum of its steps' loads."""
    sequence = state.sequence_of[factory]
    load, removed, added = (
        state.sequences.load[sequence],
        state.scaled.load[factory, leaving],
        state.scaled.load[factory, arriving],
    )
    threshold = 0.0
    for time in load:
        threshold = time if time > threshold else threshold
    threshold = max(0.0, threshold - _LOAD_BAND * state.spread)
    before = after = 0.0
    for step in range(len(load)):
        old = load[step] - threshold
        new = old - (leaving != NO_PRODUCT) * removed[step] + (arriving != NO_PRODUCT) * added[step]
        before, after = before + old * old * (old > 0), after + new * new * (new > 0)
    guess: float = state.end[sequence] + math.sqrt(after) - math.sqrt(before)
    return guess


@inner
def _any_product(state: AnnealingState, factory: int) -> int:
    sequence = state.sequence_of[factory]
    count = state.sequences.product_count[sequence]
    return state.sequences.products[sequence, below(state.rng, count)] if count else NO_PRODUCT


@inner
def _most_promising(state: AnnealingState) -> tuple[float, int, int, int, int]:
    """The guessed cost, the two factories, and the product that each gives up."""
    rng, count, last = state.rng, len(state.eligible), critical_factory(state)
    best = (np.inf, last, last, NO_PRODUCT, NO_PRODUCT)
    for _ in range(1 + below(rng, int(state.shares.candidates_per_product * len(state.best_factory)))):
        one = last if uniform(rng) < state.shares.critical_source_share else below(rng, count)
        other, sent = other_than(rng, count, one), _any_product(state, one)
        returned = _any_product(state, other) if uniform(rng) < state.shares.exchange_share else NO_PRODUCT
        if sent == NO_PRODUCT or not state.eligible[other, sent]:
            continue
        if returned == NO_PRODUCT or state.eligible[one, returned]:
            guess = _cost(
                state, one, _guess_end(state, one, sent, returned), other, _guess_end(state, other, returned, sent)
            )
            if guess < best[0]:
                best = (guess, one, other, sent, returned)
    return best


@inner
def _try_products(
    state: AnnealingState, trial: int, factory: int, leaving: int, arriving: int, temperature: float
) -> None:
    first = state.scaled.first_component
    copy_with_exchange(state.scaled, state.sequences, trial, state.sequence_of[factory], leaving, arriving)
    place_last(state, trial, 0 if arriving == NO_PRODUCT else first[arriving + 1] - first[arriving], temperature)


@inner
def change_factories(state: AnnealingState, temperature: float) -> None:
    guess, one, other, sent, returned = _most_promising(state)
    sequence_of, end = state.sequence_of, state.end
    if sent == NO_PRODUCT:
        return
    one_end, other_end = end[sequence_of[one]], end[sequence_of[other]]
    limit = _cost(state, one, 1.0 * one_end, other, 1.0 * other_end)
    limit -= _ACCEPTANCE_TEMPERATURE * temperature * math.log(uniform(state.rng))
    if guess > limit + _HOPELESS_GUESS * state.spread:
        return
    first, second, repair_temperature = sequence_of[-2], sequence_of[-1], _REPAIR_TEMPERATURE * temperature
    _try_products(state, first, one, sent, returned, repair_temperature)
    _try_products(state, second, other, returned, sent, repair_temperature)
    for repairs_left in range(MOST_REPAIRS, -1, -1):
        excess = _cost(state, one, 1.0 * end[first], other, 1.0 * end[second]) - limit
        if excess <= 0:
            sequence_of[one], sequence_of[other], sequence_of[-2], sequence_of[-1] = (
                first,
                second,
                sequence_of[one],
                sequence_of[other],
            )
        if not 0 < excess <= _HOPELESS_TRIAL * state.spread * repairs_left / MOST_REPAIRS:
            return
        shuffle_order(state, first if end[first] - one_end > end[second] - other_end else second, repair_temperature)
