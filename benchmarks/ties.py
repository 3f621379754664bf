"""What CSFLA would gain if a child with an equal makespan replaced its frog, as it does in the adaptations."""

import argparse
import multiprocessing
import os
import tempfile
from concurrent.futures import ProcessPoolExecutor
from statistics import fmean

import dahfsp
from benchmarks.common import excess, header, row
from benchmarks.replication import EVALUATIONS


def accept_ties(cache: str) -> None:
    """Changes CSFLA in this process. Its kernels need a cache of their own, or `csfla` itself would load them."""
    os.environ["DAHFSP_CACHE_DIR"] = cache
    from dahfsp.compiled._kernel import inner
    from dahfsp.heuristics.paper import _csfla, _operators
    from dahfsp.heuristics.paper._operators import adopt_if_no_worse
    from dahfsp.heuristics.paper._population import CHILD, is_better

    @inner
    def adopt_child(population, frog):
        better = is_better(population, CHILD, frog)  # Only this counts as a success, so the steps stay the paper's.
        adopt_if_no_worse(population, frog)
        return better

    _csfla.adopt_child = _operators.adopt_child = adopt_child


def makespans(related: bool, evaluations: int, every: int) -> list[int]:
    instances = dahfsp.paper_instances(related=related)[::every]
    return [dahfsp.solve(instance, "csfla", max_evaluations=evaluations).makespan for instance in instances]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--evaluations", type=int, default=EVALUATIONS, help="the budget of a run")
    parser.add_argument("--every", type=int, default=5, help="take only every n-th of the 112 sizes")
    options = parser.parse_args()
    header("Times", "Instances", "Excess over CSFLA (%)", "Wins", "Losses")
    with (
        tempfile.TemporaryDirectory() as cache,
        ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), accept_ties, (cache,)) as changed,
    ):
        for related in (False, True):
            with_ties = changed.submit(makespans, related, options.evaluations, options.every)
            strict = makespans(related, options.evaluations, options.every)
            excesses = list(map(excess, with_ties.result(), strict))
            wins, losses = sum(own < 0 for own in excesses), sum(own > 0 for own in excesses)
            row("related" if related else "independent", len(excesses), fmean(excesses), wins, losses)
