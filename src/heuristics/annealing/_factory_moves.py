"""The annealer's move between factories: send a product away, or trade two.

Nearly all such moves are bad, so many are drawn and judged by loads alone, and only the most promising is decoded.
Its new orders are rough, so they get a few repairs before the verdict.
"""

import math

import numpy as np

from ...compiled._kernel import inner
from ...compiled._random import below, other_than, uniform
from ._order_moves import place_last, shuffle_order
from ._sequences import NO_PRODUCT, draft
from ._state import Walk, last_to_end

MOST_REPAIRS = 10
# The makespan alone is flat, so the cost is mostly the mean of the factories' ends.
_MAKESPAN_WEIGHT = 0.3
_FROM_LAST_TO_END, _TRADES, _DRAWS_PER_PRODUCT = 0.55, 0.65, 0.7
# As shares of the temperature.
_VERDICT_HEAT, _REPAIR_HEAT = 0.5, 0.6
# In spreads: how far below the busiest step a load still counts, and the excess at which a move is given up.
_LOAD_BAND, _HOPELESS_GUESS, _HOPELESS_TRIAL = 8.0, 0.4, 0.7


@inner
def _cost(walk: Walk, one: int, one_end: float, other: int, other_end: float) -> float:
    """The cost, were these two factories to end at these times."""
    total, last = one_end + other_end, max(one_end, other_end)
    for factory in range(len(walk.eligible)):
        end = walk.end[walk.sheet_of[factory]] * ((factory != one) & (factory != other))
        total, last = total + end, end if end > last else last
    return _MAKESPAN_WEIGHT * last + (1 - _MAKESPAN_WEIGHT) * total / len(walk.eligible)


@inner
def _guess_end(walk: Walk, factory: int, leaving: int, arriving: int) -> float:
    """The factory's end, shifted by the change in a soft maximum of its steps' loads."""
    sheet = walk.sheet_of[factory]
    load, removed, added = (
        walk.sheets.load[sheet],
        walk.plant.load[factory, leaving],
        walk.plant.load[factory, arriving],
    )
    threshold = 0.0
    for time in load:
        threshold = time if time > threshold else threshold
    threshold = max(0.0, threshold - _LOAD_BAND * walk.spread)
    before = after = 0.0
    for step in range(len(load)):
        old = load[step] - threshold
        new = old - (leaving != NO_PRODUCT) * removed[step] + (arriving != NO_PRODUCT) * added[step]
        before, after = before + old * old * (old > 0), after + new * new * (new > 0)
    guess: float = walk.end[sheet] + math.sqrt(after) - math.sqrt(before)
    return guess


@inner
def _any_product(walk: Walk, factory: int) -> int:
    sheet = walk.sheet_of[factory]
    count = walk.sheets.product_count[sheet]
    return walk.sheets.products[sheet, below(walk.rng, count)] if count else NO_PRODUCT


@inner
def _most_promising(walk: Walk) -> tuple[float, int, int, int, int]:
    """The guessed cost, the two factories, and the product that each gives up."""
    rng, count, last = walk.rng, len(walk.eligible), last_to_end(walk)
    best = (np.inf, last, last, NO_PRODUCT, NO_PRODUCT)
    for _ in range(1 + below(rng, int(_DRAWS_PER_PRODUCT * len(walk.best_factory)))):
        one = last if uniform(rng) < _FROM_LAST_TO_END else below(rng, count)
        other, sent = other_than(rng, count, one), _any_product(walk, one)
        returned = _any_product(walk, other) if uniform(rng) < _TRADES else NO_PRODUCT
        if sent == NO_PRODUCT or not walk.eligible[other, sent]:
            continue
        if returned == NO_PRODUCT or walk.eligible[one, returned]:
            guess = _cost(
                walk, one, _guess_end(walk, one, sent, returned), other, _guess_end(walk, other, returned, sent)
            )
            if guess < best[0]:
                best = (guess, one, other, sent, returned)
    return best


@inner
def _try_products(walk: Walk, trial: int, factory: int, leaving: int, arriving: int, temperature: float) -> None:
    first = walk.plant.first_component
    draft(walk.plant, walk.sheets, trial, walk.sheet_of[factory], leaving, arriving)
    place_last(walk, trial, 0 if arriving == NO_PRODUCT else first[arriving + 1] - first[arriving], temperature)


@inner
def change_factories(walk: Walk, temperature: float) -> None:
    guess, one, other, sent, returned = _most_promising(walk)
    sheet_of, end = walk.sheet_of, walk.end
    if sent == NO_PRODUCT:
        return
    one_end, other_end = end[sheet_of[one]], end[sheet_of[other]]
    limit = _cost(walk, one, 1.0 * one_end, other, 1.0 * other_end)
    limit -= _VERDICT_HEAT * temperature * math.log(uniform(walk.rng))
    if guess > limit + _HOPELESS_GUESS * walk.spread:
        return
    first, second, repair_heat = sheet_of[-2], sheet_of[-1], _REPAIR_HEAT * temperature
    _try_products(walk, first, one, sent, returned, repair_heat)
    _try_products(walk, second, other, returned, sent, repair_heat)
    for repairs_left in range(MOST_REPAIRS, -1, -1):
        excess = _cost(walk, one, 1.0 * end[first], other, 1.0 * end[second]) - limit
        if excess <= 0:
            sheet_of[one], sheet_of[other], sheet_of[-2], sheet_of[-1] = first, second, sheet_of[one], sheet_of[other]
        if not 0 < excess <= _HOPELESS_TRIAL * walk.spread * repairs_left / MOST_REPAIRS:
            return
        shuffle_order(walk, first if end[first] - one_end > end[second] - other_end else second, repair_heat)
