"""The exact methods. Each starts from a heuristic schedule."""

from dataclasses import dataclass

from ..heuristics._parameters import Parameters
from ..models._entry_points import load_cpsat, load_milp, solve_cpsat, solve_paper_milp, solve_tight_milp
from ..models._size import require_cpsat_fits
from ..models._trusted_range import CPSAT_RANGE, HIGHS_RANGE, largest_number
from ._provers import Provers
from ._run import Run
from .auto._pool import Pool, first_timetable

_WARM_START_SHARE, _MOST_WARM_START_SECONDS, _WARM_START_CYCLES = 0.1, 3.0, 8


@dataclass(frozen=True, kw_only=True)
class PaperMilpParameters(Parameters):
    """Without `warm_start`, HiGHS solves the paper's model with no help from a heuristic."""

    warm_start: bool = True


def find_warm_start(run: Run) -> None:
    seconds = min(_WARM_START_SHARE * run.seconds_to_share(), _MOST_WARM_START_SECONDS)
    if run.shop.rules:
        from .auto._rule_cycles import search_briefly

        search_briefly(run, seconds, _WARM_START_CYCLES)
    else:
        from .auto._cycles import Searcher

        Searcher(run, Pool(run, first_timetable(run)), number=0).search(seconds, _WARM_START_CYCLES)


def milp_paper(run: Run) -> None:
    with Provers(run, load_milp) as provers:
        if run.settings.parameters.warm_start:
            find_warm_start(run)
        provers.consult("HiGHS", solve_paper_milp, run.task())
    _explain_open_gap(run, "HiGHS", run.shop.horizon(), HIGHS_RANGE)


def milp(run: Run) -> None:
    with Provers(run, load_milp) as provers:
        find_warm_start(run)
        provers.consult("HiGHS", solve_tight_milp, run.task())
    _explain_open_gap(run, "HiGHS", _largest_number(run), HIGHS_RANGE)


def cpsat(run: Run) -> None:
    with Provers(run, load_cpsat) as provers:
        find_warm_start(run)
        require_cpsat_fits(run.shop, run.incumbent.value)
        provers.consult("CP-SAT", solve_cpsat, run.task())
    _explain_open_gap(run, "CP-SAT", _largest_number(run), CPSAT_RANGE)


def _largest_number(run: Run) -> int | None:
    value = run.incumbent.value
    return None if value is None else largest_number(run.shop, value)


def _explain_open_gap(run: Run, solver: str, ticks: int | None, trusted: int) -> None:
    if ticks and ticks > trusted and not run.incumbent.proven:
        given = "times" if run.shop.objective == "makespan" else "times and weights"
        gap = "a gap" if run.shop.rules else "a small gap"
        run.notes.append(
            f"{solver} is trusted up to {trusted:,} steps of {run.shop.time(1)}, and this model is longer. Its bound "
            f"comes from {given} that were rounded down, so {gap} remains. For a proof, give coarser {given}."
        )
