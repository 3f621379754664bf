"""`crosscheck`: running the solvers whose answers the four checks compare."""

import time
from functools import cache, partial

from ..heuristics.paper._decoder import decode
from ..models._entry_points import solve_assignment, solve_cpsat, solve_tight_milp
from ..models._size import MAX_ROWS_TO_SOLVE, disjunction_rows, machine_operations
from ..models._task import Solver, Task
from ..problem._arguments import whole_number
from ..problem._errors import InputError, TooLargeError
from ..problem._instance import Instance, require_instance
from ..problem._result import Result
from ..problem._times import Time
from ..problem._timetable import Timetable
from ..verify._crosscheck import Range, Trial, check_against_model, check_agreement, check_chain, check_feasibility
from ..verify._crosscheck_report import CrosscheckReport
from ..verify._decoder_check import DecoderFunction
from ._exact import find_warm_start
from ._methods import method_row
from ._provers import Provers
from ._run import Run, Settings
from ._settings import DEFAULT_SECONDS, seconds_for
from ._solve import solve
from ._supervisor import compile_off_the_clock, supervise
from .auto._pool import Pool, first_timetable
from .decompose._decomposition import start_decomposition
from .decompose._subproblem import Tools

# Shares of the time limit. The provers run beside these.
_DECODER_SHARE, _CSFLA_SHARE, _ENUMERATION_SHARE, _BOUND_SHARE = 0.15, 0.1, 0.4, 0.2
_DECOMPOSITION_SHARE = 0.35
_EVALUATIONS_PER_PRODUCT = 40_000
_MOST_OPERATIONS_FOR_CPSAT = 5000


def crosscheck(
    instance: Instance,
    *,
    decoder: DecoderFunction | None = None,
    time_limit: float | str = DEFAULT_SECONDS,
    seed: int = 0,
) -> CrosscheckReport:
    """Test a decoder, three exact solvers and the lower bounds against each other.

    There are four checks. Decoded schedules must pass the checker. They must be optimal in the paper's MILP once its
    binary variables are fixed to match them. HiGHS, CP-SAT and the decomposition must agree on the optimum. Finally,
    the lower bound, the optimum, the best decodable makespan and CSFLA's makespan must be in that order. Each check
    passes, fails, or is not decided in the time given.

    Parameters
    ----------
    instance : Instance
        The problem.
    decoder : callable, optional
        The decoder for the first two checks. It takes ``(instance, factories, order)`` and returns a `Schedule`, as
        `decode` does, which is the default. An error that it raises fails the check, and is not passed on.
    time_limit : float or str, default 10
        The limit in wall-clock seconds for all checks. It may also be "paper" or a multiple of that, as in `solve`.
    seed : int, default 0
        The seed of the random encodings and of the solvers.

    Returns
    -------
    CrosscheckReport
        The verdict of each check, the values that were compared, and a small counterexample if the decoder failed.

    Raises
    ------
    InputError
        If an argument is invalid.
    SolverError
        If a schedule from one of the built-in searches failed its check.
    KeyboardInterrupt
        On Ctrl-C. Unlike `solve`, this function returns no partial result.
    """
    started = time.monotonic()
    require_instance(instance)
    seconds, seed = seconds_for(instance, time_limit), whole_number("seed", seed, least=0)
    if decoder is not None and not callable(decoder):
        raise InputError(f"the decoder must be a function of (instance, factories, order), not {decoder!r}")
    for warm_up in filter(None, (method_row(method).warm_up for method in ("auto", "enumerate"))):
        started += compile_off_the_clock(warm_up)
    run = Run(instance, Settings(seconds, seed=seed), started)
    provers = _IndependentProvers(run)
    # The user's decoder is called on the user's thread, once, while the provers work.
    decoder_side = cache(partial(_try_decoder, instance, decoder or decode, seconds, seed))
    if supervise(run, provers.gather, decoder_side):
        raise KeyboardInterrupt
    trials, csfla, best_decodable = decoder_side()
    ranges, bound = (
        [provers.range(name) for name in ("HiGHS", "CP-SAT", "decompose")],
        run.shop.time(provers.relaxed_bound),
    )
    optimum = Range(max(own.low for own in ranges), min(own.high for own in ranges if own.high is not None))
    return CrosscheckReport(
        checks=(
            *(trial.verdict for trial in trials),
            check_agreement(ranges[0], ranges[1], ranges[2], run.failures),
            check_chain(bound, optimum, best_decodable, csfla),
        ),
        lower_bound=bound,
        optimum=optimum.value,
        best_decodable=best_decodable.value,
        csfla=csfla,
        counterexample=next((trial.counterexample for trial in trials if trial.counterexample), None),
    )


def _try_decoder(
    instance: Instance, decoder: DecoderFunction, seconds: float, seed: int
) -> tuple[list[Trial], Time, Range]:
    """Checks 1 and 2, CSFLA's makespan, and the best decodable one."""
    trials = [
        check(instance, decoder, seed, _DECODER_SHARE * seconds) for check in (check_feasibility, check_against_model)
    ]
    budget = _EVALUATIONS_PER_PRODUCT * len(instance.products)
    csfla = _uninterrupted(
        solve(instance, "csfla", time_limit=_CSFLA_SHARE * seconds, max_evaluations=budget, seed=seed)
    )
    assert csfla.makespan is not None
    return trials, csfla.makespan, _best_decodable(instance, _ENUMERATION_SHARE * seconds, seed)


def _uninterrupted(result: Result) -> Result:
    if result.interrupted:
        raise KeyboardInterrupt
    return result


def _best_decodable(instance: Instance, seconds: float, seed: int) -> Range:
    try:
        result = _uninterrupted(solve(instance, "enumerate", time_limit=seconds, seed=seed))
    except TooLargeError:
        return Range(0, None)
    return Range(result.best_decodable or 0, result.makespan)


class _IndependentProvers:
    """Each prover works alone from the same start: it is given no bound and no schedule of the others."""

    def __init__(self, run: Run) -> None:
        self._run = run
        self.relaxed_bound = run.incumbent.bound
        self._bounds = {"HiGHS": 0, "CP-SAT": 0, "decompose": 0}
        self._makespans: dict[str, int] = {}

    def range(self, prover: str) -> Range:
        return Range(self._run.shop.time(self._bounds[prover]), self._run.shop.time(self._makespans[prover]))

    def gather(self, run: Run) -> None:
        find_warm_start(run)
        run.incumbent.checked_schedule()
        task = run.task()._replace(lower_bound=0)
        assert task.start
        self._makespans = dict.fromkeys(self._bounds, task.start.makespan)

        def highs() -> None:
            if disjunction_rows(run.shop, "milp") <= MAX_ROWS_TO_SOLVE:
                self._prove("HiGHS", solve_tight_milp, task)

        def bounds_then_cpsat() -> None:
            self._decompose(run)
            with Provers(run, until=run.is_over) as provers:
                relaxation = run.task(_BOUND_SHARE * run.seconds_left())
                provers.consult("assignment MILP", solve_assignment, relaxation, on_bound=self._raise_relaxed_bound)
            if machine_operations(run.shop) <= _MOST_OPERATIONS_FOR_CPSAT:
                self._prove("CP-SAT", solve_cpsat, task)

        run.in_parallel([highs, bounds_then_cpsat])

    def _decompose(self, run: Run) -> None:
        pool, seconds = Pool(run, first_timetable(run)), _DECOMPOSITION_SHARE * run.seconds_left()
        if decomposition := start_decomposition(run, pool, _BOUND_SHARE * run.seconds_left()):
            with Provers(run) as provers:
                decomposition.work(Tools(run, provers, worker=0), seconds)
        run.incumbent.checked_schedule()
        self._raise_relaxed_bound(max(run.incumbent.claimed_bounds.values()))
        self._bounds["decompose"], self._makespans["decompose"] = self.relaxed_bound, pool.best.makespan

    def _raise_relaxed_bound(self, ticks: int) -> None:
        self.relaxed_bound = max(self.relaxed_bound, ticks)

    def _prove(self, prover: str, solver: Solver, task: Task) -> None:
        def on_bound(ticks: int) -> None:
            self._bounds[prover] = max(self._bounds[prover], ticks)

        def on_timetable(timetable: Timetable) -> None:
            if timetable.makespan < self._makespans[prover]:
                self._run.incumbent.checked(timetable)
                self._makespans[prover] = timetable.makespan

        # It goes on even if the other bounds have proved the optimum, since they are among what is being checked.
        with Provers(self._run, until=self._run.is_over) as provers:
            provers.consult(prover, solver, task, on_timetable, on_bound=on_bound)
