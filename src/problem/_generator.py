"""Random instances with the paper's ranges."""

from collections.abc import Iterable

from ._arguments import whole_number
from ._draws import Draws
from ._errors import InputError
from ._in_force import with_objective
from ._instance import Factory, Instance, Product, Times
from ._limits import size_faults
from ._random_rules import with_random_rules

_TIME_RANGE = (1, 100)
_COMPONENT_RANGE = (2, 5)
_MACHINE_RANGE = (2, 5)
_RELATED_SPREAD = 10
_RESTRICTED_SHARE = 0.4


def generate(
    products: int,
    factories: int,
    stages: int,
    *,
    seed: int = 0,
    related: bool = False,
    rules: str | Iterable[str] = (),
    objective: str = "makespan",
) -> Instance:
    """Make a random instance with the ranges of Lei and Dai (2023).

    Times are from 1 to 100, a product has 2 to 5 components, and a stage has 2 to 5 machines. With several factories,
    40% of the products (at least one) are eligible for only some of them.

    Parameters
    ----------
    products : int
        The number of products.
    factories : int
        The number of factories.
    stages : int
        The number of stages, not counting transport and assembly.
    seed : int, default 0
        The seed of the random numbers. The same arguments give the same instance on every machine.
    related : bool, default False
        If true, an operation's time in each factory is within 10 of a value that all factories share. Otherwise the
        factories' times are independent.
    rules : str or iterable of str, optional
        The rules of a real shop to draw as well: any of "quantities", "weights", "release", "due", "setups" and
        "breaks", or "all". One text may hold several, with commas between them. They leave the times as they are.
    objective : {"makespan", "tardiness", "completion"}, default "makespan"
        The instance's objective. "tardiness" always draws due dates.

    Returns
    -------
    Instance
        An instance that is named after the arguments, such as `20x3x4-ind-0`.
    """
    products, factories = whole_number("products", products), whole_number("factories", factories)
    stages, seed = whole_number("stages", stages), whole_number("seed", seed, least=0)
    if faults := size_faults(products, products * _COMPONENT_RANGE[0], factories, stages):
        raise InputError(faults)
    name = f"{products}x{factories}x{stages}-{'rel' if related else 'ind'}-{seed}"
    draws = Draws(name)
    machines = [draws.between(*_MACHINE_RANGE) for _ in range(stages)]
    sizes = [draws.between(*_COMPONENT_RANGE) for _ in range(products)]
    if faults := size_faults(products, sum(sizes), factories, stages):
        raise InputError(faults)
    restricted = set(draws.sample(products, max(1, round(_RESTRICTED_SHARE * products)))) if factories > 1 else set()
    made = []
    for index, components in enumerate(sizes):
        count = draws.between(1, factories - 1) if index in restricted else factories
        common = [draws.between(*_TIME_RANGE) for _ in range(components * stages + 2)]
        times = {f"F{f + 1}": _times(draws, common, stages, related) for f in draws.sample(factories, count)}
        made.append(Product(f"P{index + 1}", times))
    instance = Instance([Factory(f"F{f + 1}", machines) for f in range(factories)], made, name=name)
    return with_random_rules(with_objective(instance, objective), rules, objective)


def _times(draws: Draws, common: list[int], stages: int, related: bool) -> Times:
    least, most = _TIME_RANGE
    spread = _RELATED_SPREAD if related else most
    *processing, transport, assembly = (draws.between(max(least, t - spread), min(most, t + spread)) for t in common)
    return Times([processing[row : row + stages] for row in range(0, len(processing), stages)], transport, assembly)
