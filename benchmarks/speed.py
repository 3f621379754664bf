"""The decoder against plain Python, CSFLA and `Evaluator` against it, and start-up times."""

import os
import subprocess
import sys
import tempfile
import time
import timeit

import numpy as np

import dahfsp
from benchmarks.common import arguments, header, row, timed, warm_up
from dahfsp.compiled._kernel import kernel
from dahfsp.compiled._reference import by_reference
from dahfsp.heuristics.paper._decoder import build_decoder, makespan_of
from dahfsp.problem.shop._building import build_shop
from tests.oracles import decoder as oracle

SOLUTIONS = 1000


@kernel
def decode_makespans(arrays, factories, orders, makespans):
    """The compiled decoder with nothing around it."""
    decoder = by_reference(arrays)
    for index in range(len(makespans)):
        makespans[index] = makespan_of(decoder, factories[index], orders[index])


def random_solutions() -> tuple[dahfsp.Instance, np.ndarray, np.ndarray]:
    instance, rng = dahfsp.generate(60, 4, 4), np.random.default_rng(0)
    shop = build_shop(instance)
    factories = np.stack([rng.choice(shop.factories(product), SOLUTIONS) for product in range(60)], axis=1)
    return instance, factories, np.argsort(rng.random((SOLUTIONS, 60)), axis=1)


def decoder() -> None:
    instance, factories, orders = random_solutions()
    shop, makespans = build_shop(instance), np.zeros(SOLUTIONS, dtype=np.int64)
    arrays, pairs = build_decoder(shop), list(zip(factories.tolist(), orders.tolist(), strict=True))
    warm_up("csfla", "auto")
    decode_makespans(arrays, factories, orders, makespans)
    assert makespans.tolist() == [oracle.makespan(instance, *pair) for pair in pairs]
    rates = {
        "Plain Python decoder": SOLUTIONS
        / min(timeit.repeat(lambda: [oracle.makespan(instance, *p) for p in pairs], number=1, repeat=3)),
        "Compiled decoder": 200
        * SOLUTIONS
        / min(timeit.repeat(lambda: decode_makespans(arrays, factories, orders, makespans), number=200, repeat=3)),
    }
    for method in ("csfla", "auto"):
        result = dahfsp.solve(instance, method, max_evaluations=2_000_000 * (10 if method == "auto" else 1))
        rates[f"`{method}`, one core"] = result.evaluations / result.runtime
    for rules in ("weights,due", "all"):
        with_rules = dahfsp.generate(60, 4, 4, rules=rules, objective="tardiness")
        result = dahfsp.solve(with_rules, max_evaluations=4_000_000)
        rates[f"`auto`, one core, tardiness with `{rules}`"] = result.evaluations / result.runtime
    header("At 60 × 4 × 4", "Solutions a second", "Against plain Python", "Against the compiled decoder")
    for name, rate in rates.items():
        row(name, f"{rate:,.0f}", f"{rate / rates['Plain Python decoder']:,.0f}", rate / rates["Compiled decoder"])


def evaluator() -> None:
    """In CPU time, and in turns, so that a change in the machine's load affects all alike."""
    instance, factories, orders = random_solutions()
    evaluate, arrays = dahfsp.Evaluator(instance), build_decoder(build_shop(instance))
    makespans, lists = np.zeros(SOLUTIONS, dtype=np.int64), (factories.tolist(), orders.tolist())
    calls = {
        "Compiled decoder": lambda: decode_makespans(arrays, factories, orders, makespans),
        f"`Evaluator`, {SOLUTIONS:,} solutions a call": lambda: evaluate(factories, orders),
        "`Evaluator`, one solution in lists": lambda: list(map(evaluate, *lists)),
        "`Evaluator`, one solution in arrays": lambda: list(map(evaluate, factories, orders)),
    }
    assert all(list(answer) == makespans.tolist() for answer in [call() for call in calls.values()][1:])
    rounds = [[timeit.timeit(call, number=5, timer=time.process_time) for call in calls.values()] for _ in range(30)]
    rates = 5 * SOLUTIONS / np.median(rounds, axis=0)
    header("At 60 × 4 × 4", "Solutions a second", "Against the compiled decoder")
    for name, rate in zip(calls, rates, strict=True):
        row(name, f"{rate:,.0f}", rate / rates[0])


def insertions() -> None:
    """Each factory takes an equal share of the products. The orders for the single calls are built off the clock."""
    header("Size", "Places", "A call for each place (µs)", "`insertions` (µs)", "Speed-up")
    for size in ((20, 5, 2), (20, 2, 4), (60, 4, 4), (100, 3, 6), (140, 2, 8)):
        places, single, together = insertion_seconds(dahfsp.generate(*size))
        row(" × ".join(map(str, size)), places, 1e6 * single, 1e6 * together, single / together)


def insertion_seconds(instance: dahfsp.Instance) -> tuple[int, float, float]:
    evaluate = dahfsp.Evaluator(instance)
    share = len(instance.products) // len(instance.factories)
    *others, product = np.flatnonzero(evaluate.eligible[:, 0])[:share].tolist()
    orders = [[*others[:place], product, *others[place:]] for place in range(len(others) + 1)]
    calls = (
        lambda: [evaluate.factory_end(0, order) for order in orders],
        lambda: evaluate.insertions(0, others, product),
    )
    assert calls[0]() == calls[1]().tolist()
    rounds = [[timeit.timeit(call, number=100, timer=time.process_time) for call in calls] for _ in range(30)]
    return len(orders), *np.median(rounds, axis=0) / 100


def start() -> None:
    header("Whole command", "First run, with compilation (s)", "Later runs (s)")
    for command in ("--help", "solve example --method csfla --max-evaluations 1", "solve example --time-limit 0.01"):
        with tempfile.TemporaryDirectory() as cache:
            call = {"args": [sys.executable, "-m", "dahfsp", *command.split()], "capture_output": True, "check": True}
            first, later = (
                timed(subprocess.run, **call, env=os.environ | {"DAHFSP_CACHE_DIR": cache})[0] for _ in "12"
            )
        row(f"`dahfsp {command}`", first, later)


if __name__ == "__main__":
    parts = {"decoder": decoder, "evaluator": evaluator, "insertions": insertions, "start": start}
    options = arguments(__doc__, *parts)
    for part in options.parts:
        parts[part]()
