"""The four checks that tie a decoder, the paper's MILP, two provers and the bounds together.

"Decoder equals optimum" is not among them, because the paper's encoding often cannot express the optimum.
"""

import time
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import lru_cache
from itertools import combinations, islice, product
from typing import NamedTuple

from ..models._size import MAX_ROWS_TO_SOLVE, disjunction_rows
from ..problem._instance import Instance
from ..problem._schedule import Schedule
from ..problem._shop import build_shop
from ..problem._times import Time
from ._crosscheck_report import Verdict
from ._decoder_check import Counterexample, DecoderFunction, Judge, decode_and_check, random_encodings, shrink

_ENCODINGS_FOR_CHECKER, _ENCODINGS_FOR_MODEL = 200, 40
_FEWEST_ENCODINGS = 5
_ROWS_BUILT_A_SECOND = 15_000
FEASIBILITY = "Decoded schedules pass the checker"
AGAINST_MODEL = "Decoded schedules are optimal in milp-paper with their binaries fixed"


class Range(NamedTuple):
    """What is known of a value: it lies from `low` to `high`."""

    low: Time
    high: Time | None

    @property
    def value(self) -> Time | None:
        return self.low if self.low == self.high else None

    def __str__(self) -> str:
        if self.high is None:
            return f"at least {self.low}"
        return str(self.low) if self.low == self.high else f"{self.low} to {self.high}"


class Trial(NamedTuple):
    verdict: Verdict
    counterexample: Counterexample | None = None


def check_feasibility(instance: Instance, decoder: DecoderFunction, seed: int, seconds: float) -> Trial:
    """Check 1."""

    def judge(case: Counterexample) -> str | None:
        outcome = decode_and_check(decoder, case)
        return None if isinstance(outcome, Schedule) else outcome

    return _try_encodings(FEASIBILITY, instance, judge, _ENCODINGS_FOR_CHECKER, seed, seconds)


def check_against_model(instance: Instance, decoder: DecoderFunction, seed: int, seconds: float) -> Trial:
    """Check 2."""
    name = AGAINST_MODEL
    rows = disjunction_rows(build_shop(instance), "milp-paper")
    if rows > min(MAX_ROWS_TO_SOLVE, _ROWS_BUILT_A_SECOND * max(seconds, 1)):
        return Trial(Verdict(name, "undecided", f"the model has {rows:,} constraints, too many for the time given"))
    from ._model_check import PaperModelCheck

    model_of = lru_cache(maxsize=1)(PaperModelCheck)

    def judge(case: Counterexample) -> str | None:
        outcome = decode_and_check(decoder, case)
        return model_of(case.instance).fault(outcome) if isinstance(outcome, Schedule) else outcome

    return _try_encodings(name, instance, judge, _ENCODINGS_FOR_MODEL, seed, seconds)


def _try_encodings(name: str, instance: Instance, judge: Judge, wanted: int, seed: int, seconds: float) -> Trial:
    out_of_time, tried = _timer(seconds), 0
    for case in islice(random_encodings(instance, seed), wanted):
        if fault := judge(case):
            small = shrink(replace(case, fault=fault), judge, _timer(seconds))
            return Trial(Verdict(name, "failed", str(small)), small)
        tried += 1
        if out_of_time():
            break
    return Trial(Verdict(name, "passed" if tried >= _FEWEST_ENCODINGS else "undecided", f"{tried} random encodings"))


def _timer(seconds: float) -> Callable[[], bool]:
    deadline = time.monotonic() + seconds
    return lambda: time.monotonic() > deadline


def check_agreement(
    ranges: Mapping[str, Range], faults: list[str], left_out: Mapping[str, str] | None = None
) -> Verdict:
    """Check 3. One prover's bound above another's schedule is a failure even when neither has finished.

    `left_out` says for each prover that has no range what it cannot take.
    """
    name, found = "HiGHS and CP-SAT agree on the optimum", ", ".join(f"{who} {own}" for who, own in ranges.items())
    detail = "; ".join([found, *(f"{who} cannot take {rules}" for who, rules in (left_out or {}).items()), *faults])
    if faults or any(_exceeds(*pair) for pair in product(ranges.values(), repeat=2)):
        return Verdict(name, "failed", detail)
    if "HiGHS" not in ranges:
        return Verdict(name, "skipped", detail)
    return Verdict(name, "undecided" if None in (ranges["HiGHS"].value, ranges["CP-SAT"].value) else "passed", detail)


def check_chain(bound: Time, optimum: Range, best_decodable: Range, csfla: Time) -> Verdict:
    """Check 4."""
    chain = [Range(bound, bound), optimum, best_decodable, Range(csfla, csfla)]
    return _in_order("bound ≤ optimum ≤ best decodable ≤ CSFLA", chain)


def check_chain_with_rules(bound: Time, optimum: Range, searched: Time) -> Verdict:
    """Check 4, where the paper's encoding does not apply."""
    return _in_order("bound ≤ optimum ≤ a short search", [Range(bound, bound), optimum, Range(searched, searched)])


def _in_order(name: str, chain: list[Range]) -> Verdict:
    detail = " ≤ ".join(map(str, chain))
    if any(_exceeds(lower, upper) for lower, upper in combinations(chain, 2)):
        return Verdict(name, "failed", detail)
    return Verdict(name, "undecided" if any(link.value is None for link in chain) else "passed", detail)


def _exceeds(first: Range, second: Range) -> bool:
    return second.high is not None and first.low > second.high
