"""Lower bounds against the suite's column, and the certified gaps under rules."""

import math
from statistics import fmean, median

import dahfsp
from benchmarks.common import arguments, excess, header, listed, row
from dahfsp.models.bounds._combinatorial import quick_bound
from dahfsp.problem._shop import build_shop

# The generator's rules and the objective.
CASES = {
    "completion": ("weights", "completion"),
    "release-breaks": ("release,breaks", "makespan"),
    "tardiness": ("weights", "tardiness"),
    "setups": ("setups", "makespan"),
}


def suite(options) -> None:
    header("Instance", "Suite's bound", "Quick bounds", "`bound`", "Above the suite's (%)")
    gains = []
    for instance, values in listed(options.data / "suite"):
        bound, shop = dahfsp.lower_bound(instance, time_limit=options.seconds, workers=2), build_shop(instance)
        gains.append(excess(bound, values["lower_bound"]))
        row(instance.name, values["lower_bound"], shop.time(quick_bound(shop)), bound, gains[-1])
    row("Mean", "", "", "", fmean(gains))


def spread_of_sizes(count: int) -> list[tuple[int, int, int]]:
    """The paper's sizes, in an order in which every 7 have each number of products, and every 4 each other number."""
    sizes = [(20 + 20 * (n % 7), 2 + n % 4, 2 + 2 * ((n + n // 4) % 4)) for n in range(112)]
    return sorted(sizes[:count])


def gaps(options) -> None:
    """`--methods` chooses among the cases. The gap is a share of the bound, as in a result."""
    cases = {name: CASES[name] for name in options.methods or CASES}
    dahfsp.solve(dahfsp.generate(20, 2, 2, rules="all", objective="tardiness"), time_limit=1)
    header("Size", *(f"{name}: {column}" for name in cases for column in ("value", "bound", "gap (%)")))
    found = {name: [] for name in cases}
    for number, size in enumerate(spread_of_sizes(options.sizes)):
        cells = []
        for name, (rules, objective) in cases.items():
            instance = dahfsp.generate(*size, seed=2027, related=number % 2 == 1, rules=rules, objective=objective)
            result = dahfsp.solve(instance, time_limit=options.seconds, workers=2)
            found[name].append((result.value, result.lower_bound))
            cells += [result.value, result.lower_bound, _gap(result.value, result.lower_bound)]
        row("x".join(map(str, size)) + ("-rel" if number % 2 else "-ind"), *cells)
    for title, summary in (("Mean", fmean), ("Median", median)):
        row(title, *(cell for own in found.values() for cell in ("", "", summary([_gap(*pair) for pair in own]))))
    row("Totals", *(cell for own in found.values() for cell in ("", "", _gap(*map(sum, zip(*own, strict=True))))))


def _gap(value: float, bound: float) -> float:
    return excess(value, bound) if bound else math.inf if value else 0.0


if __name__ == "__main__":
    parts = {"suite": suite, "gaps": gaps}
    options = arguments(__doc__, *parts, seconds=5)
    for part in options.parts:
        parts[part](options)
