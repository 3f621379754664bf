"""What the searches under rules minimise, and how often they draw each move."""

from typing import NamedTuple

from ...problem.shop._shop import Shop
from ._tables import FAR, PER_END, RuleTables

_MOVE_SHARE_OF_TEMPERATURE, _DEAR = 0.5, 100.0
# A sum without set-ups gets good factories from its relaxation, and has this many of the moves between them.
_WELL_RELAXED_FACTOR = 0.33


class Costs(NamedTuple):
    """Prices per unit of time, and per product that leaves its old factory."""

    weighted_sum: float = 0.0
    end: float = 0.0  # of each factory
    target: float = 0.0  # An earlier end counts as this.
    move: float = 0.0
    rounding: float = 0.0  # The corner of max(0, lateness) is rounded off, this far to either side.
    # The factor on the temperature of a move between factories. It is judged before later moves have fitted the
    # product's components in, so it looks worse than it is.
    factory_heat: float = 1.0


class Decoding(NamedTuple):
    """How a sequence becomes a schedule."""

    per_setup: int = PER_END // 2  # what a unit of set-up adds to a machine's cost
    least_gap: int = FAR  # A later component may use an idle stretch of a machine that is longer than this.


class MoveShares(NamedTuple):
    """Of the moves in the component orders. Each is a share of those moves to which it can apply."""

    factory: float
    exchange: float
    gather: float
    due_date: float
    setups: float
    product_block: float
    long_block: float
    swap: float
    far: float  # those whose range may be the whole order
    spread: float  # The others' ranges are up to e to this power times the shortest.


def objective_costs(shop: Shop, temperature: float) -> Costs:
    """A product of mean weight costs 1 for each unit of time. Leaving the old factory costs a little."""
    assert shop.rules
    if shop.objective == "makespan":
        return Costs(end=1.0, move=_MOVE_SHARE_OF_TEMPERATURE * temperature)
    weights = shop.rules.weight[shop.rules.weight > 0]
    return Costs(1 / float(weights.mean()) if weights.size else 1.0, move=_MOVE_SHARE_OF_TEMPERATURE * temperature)


def tie_costs(shop: Shop, tables: RuleTables, makespan: int) -> Costs:
    """The value is too dear to give up, so the search lowers the moves, and then under tardiness the makespan."""
    dear = _DEAR * tables.mean_time
    if shop.objective == "makespan":
        return Costs(end=dear, target=makespan / tables.unit, move=tables.mean_time)
    if shop.objective == "completion":
        return Costs(weighted_sum=dear, move=tables.mean_time)
    return Costs(weighted_sum=_DEAR * dear, end=1.0, move=dear)


def move_shares(shop: Shop, factory_share: float) -> MoveShares:
    assert shop.rules
    has_assemblies = shop.component_count > shop.product_count
    if has_assemblies and shop.objective != "makespan" and not shop.rules.setups:
        factory_share *= _WELL_RELAXED_FACTOR
    return MoveShares(
        factory=factory_share * bool((shop.eligible.sum(axis=0) > 1).any()),
        exchange=0.75,
        gather=0.16 * has_assemblies,
        due_date=(0.08 if has_assemblies else 0.03) * (shop.objective == "tardiness"),
        setups=(0.08 if has_assemblies else 0.75) * bool(shop.rules.setups),
        product_block=0.7,
        long_block=0.2,
        swap=0.3,
        far=0.03 if has_assemblies else 0.5,
        spread=1.0 if has_assemblies else 2.0,
    )
