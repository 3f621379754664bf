"""`crosscheck`: running the solvers whose answers the four checks compare."""

import time
from functools import cache

from ..heuristics.paper._decoder import decode
from ..models._entry_points import solve_assignment, solve_cpsat, solve_tight_milp
from ..models._size import MAX_CPSAT_SIZE, MAX_ROWS_TO_SOLVE, cpsat_model_size, disjunction_rows, machine_operations
from ..models._task import Solver, Task
from ..problem._arguments import whole_number
from ..problem._errors import InputError, TooLargeError
from ..problem._in_force import BREAKS, binding_rules
from ..problem._instance import Instance, require_instance
from ..problem._result import Result
from ..problem._times import Time
from ..problem._timetable import Timetable
from ..verify._crosscheck import (
    AGAINST_MODEL,
    FEASIBILITY,
    Range,
    Trial,
    check_against_model,
    check_agreement,
    check_chain,
    check_chain_with_rules,
    check_feasibility,
)
from ..verify._crosscheck_report import CrosscheckReport, Verdict
from ..verify._decoder_check import DecoderFunction
from . import _rule_bounds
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

    The paper's decoder, MILP and algorithm take no rules but quantities, so under other rules their checks are skipped.
    The provers that can take the instance are still compared with each other, the bounds and a short search, and the
    report says which were left out.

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
    run, rules = Run(instance, Settings(seconds, seed=seed), started), ", ".join(binding_rules(instance))
    warm_ups = [method_row("auto").warm_up_for(run.shop), None if rules else method_row("enumerate").warm_up]
    for warm_up in filter(None, warm_ups):
        run.started += compile_off_the_clock(warm_up)
    provers = _IndependentProvers(run, rules)

    # The user's decoder is called on the user's thread, once, while the provers work.
    @cache
    def decoder_side() -> tuple[list[Trial], Time | None, Range]:
        if rules:
            return _try_decoder_with_rules(instance, decoder, seconds, seed, rules), None, Range(0, None)
        return _try_decoder(instance, decoder or decode, seconds, seed)

    if supervise(run, provers.gather, decoder_side):
        raise KeyboardInterrupt
    trials, csfla, best_decodable = decoder_side()
    ranges, bound = provers.ranges(), run.shop.time(provers.relaxed_bound)
    optimum = Range(max(own.low for own in ranges.values()), min(own.high or 0 for own in ranges.values()))
    if csfla is None:
        chain = check_chain_with_rules(bound, optimum, run.shop.time(provers.start_value))
    else:
        chain = check_chain(bound, optimum, best_decodable, csfla)
    return CrosscheckReport(
        checks=(*(trial.verdict for trial in trials), check_agreement(ranges, run.failures, provers.left_out), chain),
        lower_bound=bound,
        optimum=optimum.value,
        best_decodable=best_decodable.value,
        csfla=csfla,
        counterexample=next((trial.counterexample for trial in trials if trial.counterexample), None),
    )


def _try_decoder_with_rules(
    instance: Instance, decoder: DecoderFunction | None, seconds: float, seed: int, rules: str
) -> list[Trial]:
    """The checker knows every rule, so a user's own decoder can still be tried against it."""
    against_model = Trial(Verdict(AGAINST_MODEL, "skipped", f"milp-paper cannot take {rules}"))
    if decoder is None or decoder is decode:
        return [Trial(Verdict(FEASIBILITY, "skipped", f"the paper's decoder cannot take {rules}")), against_model]
    return [check_feasibility(instance, decoder, seed, _DECODER_SHARE * seconds), against_model]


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

    def __init__(self, run: Run, rules: str) -> None:
        self._run = run
        self.relaxed_bound, self.start_value = run.incumbent.bound, 0
        self.left_out = {"HiGHS": BREAKS} if run.shop.rules and run.shop.rules.calendars else {}
        self.left_out |= {"decompose": rules} if run.shop.rules else {}
        self._bounds = {prover: 0 for prover in ("HiGHS", "CP-SAT", "decompose") if prover not in self.left_out}
        self._values: dict[str, int] = {}

    def ranges(self) -> dict[str, Range]:
        time = self._run.shop.time
        return {prover: Range(time(bound), time(self._values[prover])) for prover, bound in self._bounds.items()}

    def gather(self, run: Run) -> None:
        find_warm_start(run)
        run.incumbent.checked_schedule()
        task = run.task()._replace(lower_bound=0, breaks_ties=False)
        assert task.start
        self.start_value = task.start.value
        self._values = dict.fromkeys(self._bounds, self.start_value)

        def highs() -> None:
            if "HiGHS" in self._bounds and disjunction_rows(run.shop, "milp") <= MAX_ROWS_TO_SOLVE:
                self._prove("HiGHS", solve_tight_milp, task)

        def bounds_then_cpsat() -> None:
            (self._bound_with_rules if run.shop.rules else self._bound)(run)
            fits = cpsat_model_size(run.shop, self.start_value) <= MAX_CPSAT_SIZE
            if fits and machine_operations(run.shop) <= _MOST_OPERATIONS_FOR_CPSAT:
                self._prove("CP-SAT", solve_cpsat, task)

        run.in_parallel([highs, bounds_then_cpsat])

    def _bound(self, run: Run) -> None:
        self._decompose(run)
        with Provers(run, until=run.is_over) as provers:
            relaxation = run.task(_BOUND_SHARE * run.seconds_left())
            provers.consult("assignment MILP", solve_assignment, relaxation, on_bound=self._raise_relaxed_bound)

    def _bound_with_rules(self, run: Run) -> None:
        _rule_bounds.raise_rule_bounds(run, _BOUND_SHARE * run.seconds_left())
        self._raise_relaxed_bound(max(run.incumbent.claimed_bounds.values()))

    def _decompose(self, run: Run) -> None:
        pool, seconds = Pool(run, first_timetable(run)), _DECOMPOSITION_SHARE * run.seconds_left()
        if decomposition := start_decomposition(run, pool, _BOUND_SHARE * run.seconds_left()):
            with Provers(run) as provers:
                decomposition.work(Tools(run, provers, worker=0), seconds)
        run.incumbent.checked_schedule()
        self._raise_relaxed_bound(max(run.incumbent.claimed_bounds.values()))
        self._bounds["decompose"], self._values["decompose"] = self.relaxed_bound, pool.best.makespan

    def _raise_relaxed_bound(self, ticks: int) -> None:
        self.relaxed_bound = max(self.relaxed_bound, ticks)

    def _prove(self, prover: str, solver: Solver, task: Task) -> None:
        def on_bound(ticks: int) -> None:
            self._bounds[prover] = max(self._bounds[prover], ticks)

        def on_timetable(timetable: Timetable) -> None:
            if timetable.value < self._values[prover]:
                self._run.incumbent.checked(timetable)
                self._values[prover] = timetable.value

        # It goes on even if the other bounds have proved the optimum, since they are among what is being checked.
        with Provers(self._run, until=self._run.is_over) as provers:
            provers.consult(prover, solver, task, on_timetable, on_bound=on_bound)
