"""Lower bounds against the suite's column."""

from statistics import fmean

import dahfsp
from benchmarks.common import arguments, excess, header, listed, row
from dahfsp.models.bounds._combinatorial import quick_bound
from dahfsp.problem._shop import build_shop


def suite(options) -> None:
    header("Instance", "Suite's bound", "Quick bounds", "`bound`", "Above the suite's (%)")
    gains = []
    for instance, values in listed(options.data / "suite"):
        bound, shop = dahfsp.lower_bound(instance, time_limit=options.seconds, workers=2), build_shop(instance)
        gains.append(excess(bound, values["lower_bound"]))
        row(instance.name, values["lower_bound"], shop.time(quick_bound(shop)), bound, gains[-1])
    row("Mean", "", "", "", fmean(gains))


if __name__ == "__main__":
    parts = {"suite": suite}
    options = arguments(__doc__, *parts, seconds=5)
    for part in options.parts:
        parts[part](options)
