"""Running the price bound against the clock."""

from ..models.bounds._lagrangian import PriceBound, cells_a_round
from ..problem._example import example
from ..problem._shop import build_shop
from ._run import Run

SOURCE = "price bound"
# It gains little after the most rounds, and nothing before the fewest.
_FEWEST_ROUNDS, _MOST_ROUNDS = 400, 2500
_CELLS_A_SECOND, _ROUNDS_A_SLICE = 3e9, 10


def raise_price_bound(run: Run, seconds: float) -> None:
    incumbent, began = run.incumbent, run.elapsed()
    if run.is_settled() or incumbent.makespan is None:
        return
    if _FEWEST_ROUNDS * cells_a_round(run.shop, incumbent.bound) > _CELLS_A_SECOND * seconds:
        return
    prices, rounds, done = PriceBound(run.shop, incumbent.bound, incumbent.makespan), 0, 0.0
    while done < 1 and not (run.is_settled() or prices.exhausted):
        known, before = incumbent.bound, prices.bound
        prices.advance(_ROUNDS_A_SLICE, done, known)
        if prices.bound > before:
            incumbent.raise_bound(SOURCE, prices.bound)
        rounds += _ROUNDS_A_SLICE
        done = max(rounds / _MOST_ROUNDS, (run.elapsed() - began) / seconds)


def warm_up() -> None:
    shop = build_shop(example())
    PriceBound(shop, shop.horizon(), 2 * shop.horizon()).advance(1, 0.0)
