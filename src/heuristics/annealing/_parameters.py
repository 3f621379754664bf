"""How often the annealer makes each kind of move."""

from dataclasses import dataclass

from .._parameters import Parameters, ranged


@dataclass(frozen=True, kw_only=True)
class MoveParameters(Parameters):
    """The annealer's choice of moves. The critical factory is the one that ends last.

    Parameters
    ----------
    factory_move_share : float, default 0.2
        The share of the steps that move products between factories. The others change one factory's order.
    critical_source_share : float, default 0.55
        The share of the candidate moves between factories that take a product from the critical factory. The others
        take it from a random factory.
    exchange_share : float, default 0.65
        The share of those candidates that exchange two products. The others transfer one.
    candidates_per_product : float, default 0.7
        The largest number of candidates for one move between factories, divided by the number of products. There is
        always at least one.
    makespan_weight : float, default 0.3
        The weight of the makespan in the cost of a move between factories. The mean of the factories' ends has the
        rest.
    critical_order_share : float, default 0.55
        The share of the order changes that go to the critical factory. The others go to a random factory.
    reinsertion_share : float, default 0.3
        The share of the order changes that gather one product's components and insert them elsewhere. The others are
        shifts and swaps.
    end_move_share : float, default 0.3
        The share of the shifts and swaps that start within 12 places of either end, in an order of over 24 components.
    product_move_share : float, default 0.45
        The share of the remaining shifts and swaps that treat adjacent components of one product as a single item.
    long_move_share : float, default 0.22
        The share of the shifts and swaps that may span the whole order. The others reach about 6 places.
    block_move_share : float, default 0.2
        The share of the shifts and swaps that move blocks of up to 5 items. The others move single items.
    swap_share : float, default 0.33
        The share of swaps among the shifts and swaps.
    """

    factory_move_share: float = ranged(0.2, 0, 1)
    critical_source_share: float = ranged(0.55, 0, 1)
    exchange_share: float = ranged(0.65, 0, 1)
    candidates_per_product: float = ranged(0.7, 0, 10)
    makespan_weight: float = ranged(0.3, 0, 1)
    critical_order_share: float = ranged(0.55, 0, 1)
    reinsertion_share: float = ranged(0.3, 0, 1)
    end_move_share: float = ranged(0.3, 0, 1)
    product_move_share: float = ranged(0.45, 0, 1)
    long_move_share: float = ranged(0.22, 0, 1)
    block_move_share: float = ranged(0.2, 0, 1)
    swap_share: float = ranged(0.33, 0, 1)
