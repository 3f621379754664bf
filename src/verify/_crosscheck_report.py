"""What the cross-check found."""

from dataclasses import dataclass
from typing import Literal

from ..problem._result import relative_gap
from ..problem._times import Time
from ._decoder_check import Counterexample


@dataclass(frozen=True)
class Verdict:
    """The outcome of one of the four checks that `crosscheck` makes.

    Attributes
    ----------
    name : str
        What was checked.
    status : str
        `passed`, `failed`, `undecided` if the time did not suffice, or `skipped` if the instance has a rule that the
        check cannot take.
    detail : str
        The values that were compared, or the fault that was found.
    """

    name: str
    status: Literal["passed", "failed", "undecided", "skipped"]
    detail: str


@dataclass(frozen=True, kw_only=True)
class CrosscheckReport:
    """What `crosscheck` found. A value that could not be found in time, or does not apply, is None.

    Attributes
    ----------
    checks : tuple of Verdict
        The outcomes of the four checks.
    ok : bool
        Whether no check failed.
    decided : bool
        Whether every check finished that was not skipped.
    lower_bound : int or float
        A value of the objective that no schedule can beat.
    optimum : int or float or None
        The proved optimal value.
    best_decodable : int or float or None
        The best makespan that the paper's encoding can express.
    csfla : int or float or None
        The makespan that CSFLA found.
    encoding_gap : float or None
        best_decodable / optimum − 1, which is what the paper's encoding loses.
    search_gap : float or None
        csfla / best_decodable − 1, which is what CSFLA's search loses.
    counterexample : Counterexample or None
        An input on which the decoder failed a check, if there is one.
    """

    checks: tuple[Verdict, ...]
    lower_bound: Time
    optimum: Time | None
    best_decodable: Time | None
    csfla: Time | None
    counterexample: Counterexample | None = None

    @property
    def ok(self) -> bool:
        return all(check.status != "failed" for check in self.checks)

    @property
    def decided(self) -> bool:
        return all(check.status != "undecided" for check in self.checks)

    @property
    def encoding_gap(self) -> float | None:
        return relative_gap(self.best_decodable, self.optimum)

    @property
    def search_gap(self) -> float | None:
        return relative_gap(self.csfla, self.best_decodable)

    def __str__(self) -> str:
        words = {"passed": "passed", "failed": "FAILED", "undecided": "not decided", "skipped": "skipped"}
        lines = [f"{n}. {c.name}: {words[c.status]}\n   {c.detail}" for n, c in enumerate(self.checks, 1)]
        gaps = {"Encoding gap": self.encoding_gap, "Search gap": self.search_gap}
        facts: dict[str, object] = {"Lower bound": self.lower_bound, "Optimum": self.optimum}
        if self.csfla is not None:
            facts |= {"Best decodable": self.best_decodable, "CSFLA": self.csfla}
            facts |= {name: None if gap is None else f"{gap:.2%}" for name, gap in gaps.items()}
        return "\n".join([*lines, "", *(f"{name:<16}{'unknown' if v is None else v}" for name, v in facts.items())])
