"""How large the exact models would be, worked out without building them."""

import numpy as np

from ..problem._errors import TooLargeError
from ..problem._shop import Shop

# Beyond this HiGHS does not get through the root node in minutes, and Pyomo needs about 1 kB a row.
MAX_ROWS_TO_SOLVE = 100_000
MAX_ROWS_TO_BUILD = 2_000_000
_MAX_INTERVALS = 200_000
# The enumeration has a table over all subsets, and packs an order into four bits a product.
_MAX_PRODUCTS_TO_ENUMERATE = 16


def disjunction_rows(shop: Shop, method: str) -> int:
    """The rows that keep operations apart, which are nearly all of a MILP. For `milp` it is an upper estimate."""
    users = np.column_stack(
        [(shop.processing > 0).sum(axis=1), (shop.transport > 0).sum(1), (shop.assembly > 0).sum(1)]
    )
    machines = shop.step_machines()
    rows_per_pair = 1 + 3 * machines if method == "milp-paper" else 3 + machines
    return int((users * (users - 1) // 2 * rows_per_pair).sum())


def require_milp_fits(shop: Shop, method: str, limit: int = MAX_ROWS_TO_SOLVE) -> None:
    if (rows := disjunction_rows(shop, method)) > limit:
        raise TooLargeError(
            f"{method} would have about {rows:,} constraints here, and more than {limit:,} is too large to be useful. "
            "Use the method auto, which gives a schedule and a certified gap at any size."
        )


def machine_operations(shop: Shop) -> int:
    """The operations that need a machine in some factory."""
    return sum(int((times > 0).any(axis=0).sum()) for times in (shop.processing, shop.transport, shop.assembly))


def is_only_assignment(shop: Shop) -> bool:
    """With one machine to a factory and nothing after it, orders do not matter and the assignment MILP is exact."""
    return shop.stage_count == 1 and shop.machines.max() == 1 and not (shop.transport.any() or shop.assembly.any())


def require_cpsat_fits(shop: Shop) -> None:
    intervals = sum(int((times > 0).sum()) for times in (shop.processing, shop.transport, shop.assembly))
    if intervals > _MAX_INTERVALS:
        raise TooLargeError(
            f"cpsat would have {intervals:,} intervals here, and more than {_MAX_INTERVALS:,} is too large to be "
            "useful. Use the method auto, which gives a schedule and a certified gap at any size."
        )


def require_enumerable(shop: Shop) -> None:
    if shop.product_count > _MAX_PRODUCTS_TO_ENUMERATE:
        raise TooLargeError(
            f"enumerate cannot finish more than {_MAX_PRODUCTS_TO_ENUMERATE} products, and there are "
            f"{shop.product_count:,}. Use the method csfla to search the same encoding, or auto."
        )
