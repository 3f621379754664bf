"""Running the Lagrangian bound against the clock."""

from ..models.bounds._lagrangian import LagrangianBound, cells_per_iteration
from ..problem._example import example
from ..problem._shop import build_shop
from ._run import Run

# The name that `bound --json` has always shown.
SOURCE = "price bound"
# It gains little after the most iterations, and nothing before the fewest.
_FEWEST_ITERATIONS, _MOST_ITERATIONS = 400, 2500
_CELLS_A_SECOND, _ITERATIONS_A_SLICE = 3e9, 10


def raise_lagrangian_bound(run: Run, seconds: float) -> None:
    incumbent, began = run.incumbent, run.elapsed()
    if run.is_settled() or incumbent.makespan is None:
        return
    if _FEWEST_ITERATIONS * cells_per_iteration(run.shop, incumbent.bound) > _CELLS_A_SECOND * seconds:
        return
    lagrangian, iterations, done = LagrangianBound(run.shop, incumbent.bound, incumbent.makespan), 0, 0.0
    while done < 1 and not (run.is_settled() or lagrangian.exhausted):
        known, before = incumbent.bound, lagrangian.bound
        lagrangian.advance(_ITERATIONS_A_SLICE, done, known)
        if lagrangian.bound > before:
            incumbent.raise_bound(SOURCE, lagrangian.bound)
        iterations += _ITERATIONS_A_SLICE
        done = max(iterations / _MOST_ITERATIONS, (run.elapsed() - began) / seconds)


def warm_up() -> None:
    shop = build_shop(example())
    LagrangianBound(shop, shop.horizon(), 2 * shop.horizon()).advance(1, 0.0)
