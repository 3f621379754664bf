"""The price bound: a Lagrangian relaxation of machine capacity over time (docs/bounds.md).

Put a price on each moment of each step. In a schedule that meets a deadline, the products together pay no more than
all the machines are worth until then. So if even their cheapest routes cost more, no schedule meets it. The search
raises prices where demand exceeds the machines; it need not converge, since any prices give a valid test.
"""

import math
from typing import NamedTuple

import numpy as np

from ...compiled._kernel import inner, kernel
from ...compiled._lanes import LANES, aligned_zeros
from ...compiled._reference import by_reference
from ...problem._shop import Floats, Ints, Shop
from ._subproblem import TOO_DEAR, Market, route_all

# Longer horizons are coarsened, by rounding all times down, which keeps the bound valid.
_LONGEST_HORIZON = 4000
_MOST_CURVE_CELLS = 20_000_000
_PERIODS_AN_OPERATION = 50
# How fast prices react at first and at last, the weight of the newest demand, and the lowest price against the mean.
_FIRST_PACE, _LAST_PACE, _MEMORY, _LOWEST_PRICE = 0.3, 0.0015, 0.08, 1e-7
# From this share of the search on, a deadline that cannot be refuted is lowered.
_SETTLED, _DEADLINE_GAIN = 0.7, 0.6


class _Prices(NamedTuple):
    machines: Ints  # [factory, step]
    price: Floats  # [factory, step, period]
    usage: Floats  # [factory, step, period]: the smoothed demand, as a share of the machines
    period: int  # ticks with one price
    largest_sum: float  # of one factory's whole-number prices, so that no product's cost can overflow


@inner
def _post_prices(prices: _Prices, market: Market, deadline: int) -> int:
    """Scale the prices, write their running sums as whole numbers, and return what all the machines are worth."""
    periods, dearest = (deadline + prices.period - 1) // prices.period, 0.0
    for factory in range(len(prices.price)):
        own = 0.0
        for step in range(prices.price.shape[1]):
            for price in prices.price[factory, step, :periods]:
                own += price
        dearest = max(dearest, own)
    scale, worth = prices.largest_sum / (dearest * prices.period), 0
    for factory in range(len(prices.price)):
        for step in range(prices.price.shape[1]):
            price, paid, total = prices.price[factory, step], market.paid[factory, step], 0
            for period in range(periods):
                price[period] *= scale
                for tick in range(period * prices.period, (period + 1) * prices.period):
                    total += int(price[period])
                    paid[np.uint64(tick + 1)] = total
            worth += prices.machines[factory, step] * paid[deadline]
    return worth


@inner
def _react_to_demand(prices: _Prices, market: Market, deadline: int, pace: float) -> None:
    periods = (deadline + prices.period - 1) // prices.period
    least = _LOWEST_PRICE * prices.largest_sum / deadline
    for factory in range(len(prices.price)):
        for step in range(prices.price.shape[1]):
            price, usage, demand = (
                prices.price[factory, step],
                prices.usage[factory, step],
                market.demand[factory, step],
            )
            share, busy = 1 / (prices.machines[factory, step] * prices.period), 0
            for period in range(periods):
                taken = 0
                for tick in range(period * prices.period, (period + 1) * prices.period):
                    busy += demand[np.uint64(tick)]
                    taken, demand[np.uint64(tick)] = taken + busy, 0
                usage[period] += _MEMORY * (taken * share - usage[period])
                change = pace * (usage[period] - 1)
                price[period] = max(least, price[period] * (1 + change + 0.5 * change * change))
            demand[deadline] = 0


@kernel
def _bargain(
    price_arrays: _Prices, market_arrays: Market, deadline: int, rounds: int, pace: float
) -> tuple[bool, float]:
    """Whether some round proved the deadline impossible, and the best ratio of cost to worth."""
    prices, market = by_reference(price_arrays), by_reference(market_arrays)
    proved, ratio = False, 0.0
    for _ in range(rounds):
        worth = _post_prices(prices, market, deadline)
        cost = route_all(market, deadline)
        proved, ratio = proved or cost > worth, max(ratio, cost / max(worth, 1))
        _react_to_demand(prices, market, deadline, pace)
    return proved, ratio


def cells_a_round(shop: Shop, floor: int) -> float:
    """The work of one round. Infinite if the curves of one product would not fit in memory."""
    operations = np.diff(shop.first_component) * shop.stage_count + 2
    horizon = min(floor, _LONGEST_HORIZON)
    if max(operations.max(), shop.factory_count * (shop.stage_count + 2)) * 2 * horizon > _MOST_CURVE_CELLS:
        return math.inf
    return float((shop.eligible * operations).sum()) * horizon


class PriceBound:
    """`floor` is a known bound that is at least the product chain bound, and `ceiling` a makespan above it."""

    def __init__(self, shop: Shop, floor: int, ceiling: int) -> None:
        self.bound = floor
        self._unit = unit = -(-floor // _LONGEST_HORIZON)
        self._last_deadline = min(ceiling - 1, 2 * floor) // unit
        processing = shop.processing // unit
        total, most_components = processing.sum(axis=2), int(np.diff(shop.first_component).max())
        period = (
            max(1, round(float(processing[processing > 0].mean()) / _PERIODS_AN_OPERATION)) if processing.any() else 1
        )
        period = min(period, max(1, floor // unit // 50))
        steps, width = shop.stage_count + 2, ((self._last_deadline + period) // LANES + 3) * LANES
        self._market = Market(
            eligible=shop.eligible,
            first_component=shop.first_component,
            processing=processing,
            final=np.dstack([shop.transport, shop.assembly]) // unit,
            total=total,
            longest=np.maximum.reduceat(total, shop.first_component[:-1], axis=1),
            paid=aligned_zeros((shop.factory_count, steps, width), np.int32),
            demand=aligned_zeros((shop.factory_count, steps, width), np.int32),
            curves=aligned_zeros((2, most_components * shop.stage_count + 4, width), np.int32),
        )
        price, usage = np.ones((2, shop.factory_count, steps, width // period + 1))
        self._prices = _Prices(shop.step_machines(), price, usage, period, 0.99 * TOO_DEAR / most_components)
        self._deadline = min(floor // unit, self._last_deadline)

    @property
    def exhausted(self) -> bool:
        return self.bound // self._unit > self._last_deadline

    def advance(self, rounds: int, done: float, known_bound: int = 0) -> None:
        """`done` runs from 0 to 1. Prices move less and less, and the deadline follows what they can prove."""
        if known_bound // self._unit > self._deadline:
            self._move_deadline(known_bound // self._unit)
        pace = _FIRST_PACE * (_LAST_PACE / _FIRST_PACE) ** done
        proved, ratio = _bargain(self._prices, self._market, self._deadline, rounds, pace)
        shift = _DEADLINE_GAIN * (ratio - 1) * self._deadline
        if proved:
            self.bound = max(self.bound, (self._deadline + 1) * self._unit)
            self._move_deadline(self._deadline + math.ceil(shift))
        elif done > _SETTLED:
            self._move_deadline(max(self._deadline + int(shift / 2), known_bound // self._unit))

    def _move_deadline(self, wanted: int) -> None:
        """Time is added or removed in the middle, because prices follow the start and the end."""
        wanted, period = min(max(wanted, self.bound // self._unit), self._last_deadline), self._prices.period
        old, new = -(-self._deadline // period), -(-wanted // period)
        periods = np.arange(new)
        source = np.where(periods < new // 2, periods, periods + old - new).clip(0, old - 1)
        for table in (self._prices.price, self._prices.usage):
            table[..., :new] = table[..., source]
        self._deadline = wanted
