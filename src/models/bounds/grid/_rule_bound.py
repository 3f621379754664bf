"""Setting up the Lagrangian bound for a shop with rules."""

import numpy as np

from ....compiled._never import NEVER
from ....problem.shop._shop import Shop
from ..lagrangian._fabrication import least_fabrication_times
from ..quick._earliest import Earliest, earliest_times
from ._blocks import resource_counts
from ._bound import GridLagrangian
from ._makespan import MakespanLagrangian
from ._sums import SumLagrangian

# Over all factories. Beyond these, even the coarsest grid takes too much memory and time.
_MOST_MODES, _MOST_RESOURCES = 1_000_000, 20_000
# Where a family has several jobs, a good schedule spends about this share of a mean change on each.
_USUAL_SETUP_SHARE = 0.5


def rule_lagrangian(
    shop: Shop, lower_bound: int, upper_bound: int, makespan: int, is_recorded: bool = False
) -> GridLagrangian | None:
    """`upper_bound` and `makespan` are those of some schedule. None if there is nothing to relax, or too much."""
    if _is_too_large(shop):
        return None
    earliest = earliest_times(shop, least_fabrication_times(shop))
    return _lagrangian(shop, earliest, lower_bound, upper_bound, makespan, is_recorded)


def estimating_lagrangian(shop: Shop, lower_bound: int, upper_bound: int, makespan: int) -> GridLagrangian | None:
    """Its blocks have usual set-ups in place of the least. So its `bound` is false, but its solution is apt."""
    if _is_too_large(shop):
        return None
    earliest = _with_usual_setups(shop, earliest_times(shop))
    return _lagrangian(shop, earliest, lower_bound, upper_bound, makespan, is_recorded=False)


def _is_too_large(shop: Shop) -> bool:
    counts = resource_counts(shop)
    modes = np.diff(shop.first_component) * counts[:, :-2].sum(axis=1)[:, None] + counts[:, -2:].sum(axis=1)[:, None]
    return bool(modes[shop.eligible].sum() > _MOST_MODES or len(counts) * counts.sum(axis=1).max() > _MOST_RESOURCES)


def _with_usual_setups(shop: Shop, earliest: Earliest) -> Earliest:
    assert shop.rules and shop.rules.setups
    setups = shop.rules.setups
    means = np.array([table.mean_before() for table in setups.tables])
    steps = []
    for number, step in enumerate(earliest.steps):
        tables = [setups.table_of[shop.machine_numbers(factory, number)] for factory in range(shop.factory_count)]
        mean = np.array([means[own].mean(axis=0) for own in tables])[:, setups.families(number)]
        usual = (_USUAL_SETUP_SHARE * mean).astype(np.int64) * (step.duration > 0)
        steps.append(step._replace(setup=np.maximum(step.setup, usual)))
    return earliest._replace(steps=steps)


def _lagrangian(
    shop: Shop, earliest: Earliest, lower_bound: int, upper_bound: int, makespan: int, is_recorded: bool
) -> GridLagrangian | None:
    rules = shop.rules
    assert rules
    if rules.objective == "makespan":
        return MakespanLagrangian(shop, earliest, lower_bound, upper_bound)
    # No optimal schedule makes a product where it alone would cost more than the gap.
    soonest = earliest.completion.min(axis=0)
    affordable = min(upper_bound - rules.weighted_sum(soonest), NEVER // 2)
    latest = np.maximum(soonest, rules.due) + np.where(
        affordable < NEVER // 2, affordable // np.maximum(rules.weight, 1), NEVER
    )
    kept = shop.eligible & (earliest.completion <= latest) & (rules.weight > 0)
    return SumLagrangian(shop, earliest, kept, makespan, lower_bound, is_recorded) if kept.any() else None
