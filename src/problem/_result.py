"""What `solve` returns, and what it reports while it runs."""

from dataclasses import dataclass
from math import inf
from typing import Literal, NamedTuple

from ._schedule import Schedule
from ._times import Time


def relative_gap(makespan: Time | None, reference: Time | None) -> float | None:
    """makespan / reference − 1, or None when either is unknown."""
    if makespan is None or reference is None:
        return None
    if makespan == reference:
        return 0.0
    return makespan / reference - 1 if reference else inf


class TracePoint(NamedTuple):
    """A moment at which a method found a better schedule. It is a named tuple.

    Attributes
    ----------
    time : float
        The seconds since the run began.
    evaluations : int
        The number of solutions evaluated by then.
    makespan : int or float
        The best makespan at that moment.
    """

    time: float
    evaluations: int
    makespan: Time


@dataclass(frozen=True, kw_only=True)
class Progress:
    """The state of a running method, which `solve` passes to `on_progress`.

    Attributes
    ----------
    elapsed : float
        The seconds since the run began.
    time_limit : float or None
        The run's limit in seconds, or None if it has only an evaluation budget.
    evaluations : int
        The number of solutions evaluated so far.
    makespan : int or float or None
        The best makespan so far, or None before the first schedule.
    lower_bound : int or float
        The best lower bound so far.
    gap : float or None
        makespan / lower_bound − 1, or None before the first schedule.
    """

    elapsed: float
    time_limit: float | None
    evaluations: int
    makespan: Time | None
    lower_bound: Time

    @property
    def gap(self) -> float | None:
        return relative_gap(self.makespan, self.lower_bound)


@dataclass(frozen=True, kw_only=True, repr=False)
class Result:
    """What `solve` returns. Printing it shows the status, the makespan, the lower bound and the gap.

    Attributes
    ----------
    schedule : Schedule or None
        The best schedule, which has passed the checker. It is None if no schedule was found in time.
    makespan : int or float or None
        The time at which the schedule's last product is finished.
    lower_bound : int or float
        A makespan that no schedule can beat.
    gap : float or None
        makespan / lower_bound − 1. The schedule is at most this fraction longer than the optimum.
    status : str
        `optimal` if the makespan equals the lower bound, `no-schedule` if there is no schedule, and otherwise
        `feasible`. With `no-schedule`, the makespan and the gap are None.
    method : str
        The name of the method that ran.
    runtime : float
        The wall-clock seconds of the run, not counting compilation.
    evaluations : int
        The number of solutions that the search evaluated.
    trace : tuple of TracePoint
        The improvements of the makespan, in the order that they were found.
    interrupted : bool
        Whether Ctrl-C ended the run.
    best_decodable : int or float or None
        The best makespan that the paper's encoding can express. Only `enumerate` sets it, when it runs to its end.
    notes : tuple of str
        What you should know about the run, such as a worker that failed.
    """

    schedule: Schedule | None
    lower_bound: Time
    method: str
    runtime: float
    evaluations: int = 0
    trace: tuple[TracePoint, ...] = ()
    interrupted: bool = False
    best_decodable: Time | None = None
    notes: tuple[str, ...] = ()

    @property
    def makespan(self) -> Time | None:
        return None if self.schedule is None else self.schedule.makespan

    @property
    def gap(self) -> float | None:
        return relative_gap(self.makespan, self.lower_bound)

    @property
    def status(self) -> Literal["optimal", "feasible", "no-schedule"]:
        if self.schedule is None:
            return "no-schedule"
        return "optimal" if self.makespan == self.lower_bound else "feasible"

    def __repr__(self) -> str:
        status = self.status + (" (interrupted)" if self.interrupted else "")
        if self.gap is None:
            return f"<Result of {self.method}: {status}, lower bound {self.lower_bound}, gap unknown>"
        figures = f"makespan {self.makespan}, lower bound {self.lower_bound}, gap {self.gap:.2%}"
        return f"<Result of {self.method}: {status}, {figures}>"
