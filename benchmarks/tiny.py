"""Tiny random instances that are awkward for solvers, at every magnitude that the package accepts."""

import random
from decimal import Decimal

from dahfsp import Factory, Instance, Product, Times

# The times of an instance may add up to 10¹², and may have three decimals.
MOST_DIGITS = 15
_MOST_COMPONENTS = 6


def tiny_instance(seed: int, digits: int | None = None) -> Instance:
    """Its times add up to less than 10 ** `digits` thousandths. Unless that is given, it is drawn too."""
    rng = random.Random(f"tiny {seed} {digits}")
    digits = digits or rng.randint(2, MOST_DIGITS)
    stages, names = rng.randint(1, 3), [f"F{number}" for number in range(1, rng.randint(1, 3) + 1)]
    sizes = [rng.randint(1, 3 if rng.random() < 0.2 else 2) for _ in range(rng.randint(2, 4))]
    while sum(sizes) > max(len(sizes), _MOST_COMPONENTS - (stages == 3) - (len(names) == 1 and stages > 1)):
        sizes[sizes.index(max(sizes))] -= 1
    largest = max(1, int(10**digits * rng.uniform(0.3, 1)) // (sum(sizes) * stages + 2 * len(sizes)))
    kind, zeros = rng.choice(["even", "even", "near-equal", "near-equal", "mixed"]), rng.choice([0, 0, 0.15, 0.4])

    def time() -> Decimal:
        if rng.random() < zeros:
            return Decimal(0)
        if kind == "near-equal":
            return Decimal(max(1, largest // 3 * rng.randint(1, 3) - rng.randint(0, 9))) / 1000
        return Decimal(rng.randint(1, largest if kind == "even" else round(largest ** rng.random()))) / 1000

    def times(components: int) -> Times:
        return Times([[time() for _ in range(stages)] for _ in range(components)], time(), time())

    def machines() -> list[int]:
        return [rng.choice([1, 1, 2, 2, 3]) for _ in range(stages)]

    if rng.random() < 0.15:  # Identical factories, which the provers treat specially.
        counts = machines()
        factories, made = [Factory(name, counts) for name in names], [dict.fromkeys(names, times(n)) for n in sizes]
    else:
        factories = [Factory(name, machines()) for name in names]
        made = [{name: times(n) for name in rng.sample(names, rng.randint(1, len(names)))} for n in sizes]
    products = [Product(f"P{number}", own) for number, own in enumerate(made, 1)]
    return Instance(factories, products, name=f"tiny-{seed}-{digits}")
