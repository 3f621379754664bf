"""How one cycle under rules decodes, how hot it is, and how it divides its time."""

import math
from typing import NamedTuple

from ...heuristics.rules._costs import Decoding
from ...heuristics.rules._tables import FAR, PER_END
from ._rule_polishing import can_polish
from ._rule_sweeps import long_factories
from ._rule_worker import RuleWorker


class _Heat(NamedTuple):
    hot: tuple[float, float]  # The start is drawn from these multiples of the freezing temperature.
    cold: float  # the factor on `rule_end_temperature`
    before_sweep: float  # the factor on both where a sweep follows, which mends the details
    rounding: float  # of the corner of the tardiness at the start, in mean processing times
    factory: float  # the factor for moves between factories


# By whether products have several components. If so, the moves between factories are hotter, and the others cooler.
_FOR_SUMS = {
    False: _Heat(hot=(1.5, 6.0), cold=1, before_sweep=2, rounding=1.5, factory=1),
    True: _Heat(hot=(0.7, 1.8), cold=2.5, before_sweep=1.15, rounding=0.8, factory=5),
}
_FOR_MAKESPAN = {
    False: _Heat(hot=(0.9, 2.4), cold=1, before_sweep=1, rounding=0, factory=1),
    True: _Heat(hot=(0.6, 1.3), cold=2.5, before_sweep=0.75, rounding=0, factory=2.5),
}
# The weight of a set-up, and the shortest gap that is filled, in mean processing times.
_SETUP_WEIGHTS, _LEAST_GAPS = (0.7, 1.6), (0.1, 0.35)
# A plain flow shop fills gaps in this share of the cycles that have this share of their evaluations.
_GAP_SHARE, _FULLNESS_FOR_GAPS = 0.7, 0.3
# Any other cycle with less than this share of its evaluations fills gaps only after this share of its annealing.
_FULLNESS_WITH_GAPS, _GAPLESS_SHARE = 0.7, 0.6
# Under a sum, a cycle with this share of its evaluations forms better batches of its own from a relaxed solution.
_FULLNESS_WITHOUT_BATCHES = 0.01
# A cycle with less than this share of its evaluations ends in a sweep.
_FULLNESS_WITHOUT_SWEEP = 0.4
# However short a cycle is, it keeps this part of its share for polishing.
_LEAST_POLISHING = 0.4


class CyclePlan(NamedTuple):
    tries_batches: bool
    decoding: Decoding
    gapless_share: float  # of the annealing
    hot: float
    cold: float
    factory_heat: float
    rounding: float
    # These shares add up to 1.
    annealing: float
    sweeping: float
    polishing: float


def plan_cycle(worker: RuleWorker, freezing: float, fullness: float) -> CyclePlan:
    """`fullness` is the share of a whole cycle's evaluations that there is time for."""
    shop, tables, parameters = worker.run.shop, worker.pool.tables, worker.parameters
    polishing = parameters.rule_polish_share * can_polish(worker) * max(fullness, _LEAST_POLISHING)
    will_sweep = fullness < _FULLNESS_WITHOUT_SWEEP and bool(long_factories(shop, worker.pool.solution.factory))
    sweeping = (1 - polishing) * parameters.rule_sweep_share * will_sweep
    heat = (_FOR_MAKESPAN if shop.objective == "makespan" else _FOR_SUMS)[tables.has_assemblies]
    unit = freezing * (heat.before_sweep if sweeping else 1)
    # A short cycle could not rebuild what it melts, so it gets less of each factor.
    cold = unit * parameters.rule_end_temperature * heat.cold ** math.sqrt(fullness)
    hot = unit * parameters.rule_reheat_factor * worker.between(*heat.hot) ** math.sqrt(fullness)
    decoding = _decoding(worker, fullness)
    return CyclePlan(
        tries_batches=shop.objective == "makespan" or fullness < _FULLNESS_WITHOUT_BATCHES,
        decoding=decoding,
        gapless_share=_GAPLESS_SHARE * (fullness < _FULLNESS_WITH_GAPS and decoding.least_gap < FAR),
        hot=max(hot, cold),
        cold=cold,
        factory_heat=heat.factory ** math.sqrt(fullness),
        rounding=heat.rounding * tables.mean_time * (shop.objective == "tardiness"),
        annealing=1 - polishing - sweeping,
        sweeping=sweeping,
        polishing=polishing,
    )


def _decoding(worker: RuleWorker, fullness: float) -> Decoding:
    """Filling gaps takes 1.5 to 2.5 times as long. It gains least in a plain flow shop."""
    tables = worker.pool.tables
    per_setup = round(worker.between(*_SETUP_WEIGHTS) * PER_END)
    is_flow_shop = not tables.has_assemblies and worker.run.shop.machines.max() == 1
    can_afford = fullness > _FULLNESS_FOR_GAPS and can_polish(worker)
    if is_flow_shop and not (can_afford and worker.choices.random() < _GAP_SHARE):
        return Decoding(per_setup)
    return Decoding(per_setup, int(worker.between(*_LEAST_GAPS) * tables.mean_time))
