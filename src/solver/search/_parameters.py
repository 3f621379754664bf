"""The parameters of `auto`. Their names are public, and docs/parameters.md is generated from these docstrings."""

from dataclasses import dataclass, fields

from ...heuristics._parameters import Parameters, ranged
from ...heuristics.annealing._parameters import MoveParameters
from ...problem._errors import InputError

_TEMPERATURES = 1e-6, 100


@dataclass(frozen=True, kw_only=True)
class TimeShares(Parameters):
    """Time shares. These have no effect with `--max-evaluations`."""

    assignment_share: float = ranged(0.12, 0, 1)
    """The largest share of the time limit that the assignment MILP may take. 0 turns it off."""
    lagrangian_share: float = ranged(0.8, 0, 1)
    """The largest share of the time limit that the Lagrangian bound may take. 0 turns it and the decomposition off."""
    least_search_share: float = ranged(0.5, 0, 1)
    """The search gets at least this share of the time that it divides with the decomposition."""
    cpsat_share: float = ranged(0.25, 0, 1)
    """The share of the time limit that CP-SAT gets for the whole model, where it gets a turn."""
    window_share: float = ranged(0.08, 0, 1)
    """The share of the time limit that CP-SAT gets for windows of time, where it gets a turn."""


@dataclass(frozen=True, kw_only=True)
class CycleParameters(Parameters):
    """Cycles. A temperature is a multiple of the standard deviation of the times, here and in the next three groups."""

    start_temperature: float = ranged(0.09, *_TEMPERATURES)
    """The temperature at which a cycle starts."""
    end_temperature: float = ranged(0.022, *_TEMPERATURES)
    """The temperature at which a cycle ends. It must not exceed `start_temperature`."""
    reheat_factor: float = ranged(3.0, 1, 100)
    """From the third cycle on, the start temperature is multiplied by this to a random power from −0.3 to 1."""
    first_cycle_length: int = ranged(1600, 1, 10**9)
    """The evaluations of the short first cycle, per component."""
    first_cycle_share: float = ranged(0.05, 0.001, 1)
    """The largest share of the time or of the evaluation budget that the first cycle may take."""
    cycle_length: int = ranged(500, 1, 10**9)
    """A later cycle's evaluations are this times the square of the number of components."""
    min_cycle_evaluations: int = ranged(200_000, 1, 10**12)
    """The smallest number of evaluations in a later cycle, before its growth."""
    cycle_growth: float = ranged(1.04, 1, 2)
    """The factor by which each cycle is longer than the one before it."""
    random_decoding_share: float = ranged(0.5, 0, 1)
    """The share of the cycles that draw their decoding at random. The others use the last one that gained."""


@dataclass(frozen=True, kw_only=True)
class PolishParameters(Parameters):
    """Polishing. It follows each cycle, in rounds."""

    polish_share: float = ranged(0.06, 0, 0.9)
    """The share of a cycle that is kept back for polishing."""
    polish_round_share: float = ranged(0.01, 0.0001, 1)
    """The length of one round of polishing, as a share of the cycle."""
    polish_patience: int = ranged(2, 1, 1000)
    """The number of rounds in a row without an improvement after which polishing stops."""
    polish_start_temperature: float = ranged(0.06, *_TEMPERATURES)
    """The temperature at which a round starts."""
    polish_end_temperature: float = ranged(0.008, *_TEMPERATURES)
    """The temperature at which a round ends. It must not exceed `polish_start_temperature`."""
    polish_reheat_factor: float = ranged(10.0, 1, 100)
    """In a small factory, a round's start temperature is multiplied by this to a random power from 0 to 1."""
    polish_reheat_max_operations: int = ranged(80, 0, 20_000)
    """The largest number of fabrication operations with which a factory counts as small."""
    polish_wide_window_share: float = ranged(0.55, 0, 1)
    """The share of the polishing steps that search several adjacent stages together, not a single one."""


@dataclass(frozen=True, kw_only=True)
class SamplingParameters(Parameters):
    """Sampling. It polishes many choices of factories."""

    sampling_max_components: int = ranged(110, 0, 500)
    """The largest number of components at which sampling is used. 0 turns it off."""
    sampling_share: float = ranged(0.7, 0.001, 10)
    """The length of the sampling after a cycle that gained nothing, as a share of that cycle."""
    sampling_temperature: float = ranged(0.22, *_TEMPERATURES)
    """The typical temperature at which samples are drawn. Each phase uses from half to twice this."""
    sample_length: int = ranged(100, 1, 1000)
    """The evaluations, per component, that draw one sample. As many again cool it to `end_temperature`."""
    sample_polish_length: int = ranged(60, 1, 10_000)
    """The evaluations, per component, of one round of polishing a sample."""
    sample_threshold: float = ranged(1.035, 1, 10)
    """A sample is polished only if its makespan is at most this multiple of the best one."""


@dataclass(frozen=True, kw_only=True)
class RuleParameters(Parameters):
    """Instances with rules. Only these apply there. At the freezing temperature, 1% of the moves go uphill."""

    rule_bound_share: float = ranged(0.25, 0, 1)
    """The largest share of the time limit that the Lagrangian bound may take on one worker. 0 turns it off."""
    rule_cpsat_share: float = ranged(0.6, 0, 1)
    """The share of the time limit that CP-SAT gets on one worker, if the instance is small. 0 turns it off."""
    rule_cycle_length: int = ranged(700, 1, 10**9)
    """A cycle's evaluations are this times the square of the number of components, divided by the factories."""
    rule_reheat_factor: float = ranged(1.0, 0.01, 100)
    """The factor on each cycle's start temperature, which is drawn as a multiple of the freezing one."""
    rule_end_temperature: float = ranged(0.08, 0.001, 100)
    """The temperature at which a cycle ends, in freezing temperatures. The cycle's plan may scale it by up to 2.5."""
    rule_factory_move_share: float = ranged(0.3, 0, 1)
    """The share of the moves that take products to another factory. A sum without set-ups may use a third of it."""
    rule_sweep_share: float = ranged(0.3, 0, 0.9)
    """The share of a short cycle's annealing that goes to a sweep. 0 turns sweeps off."""
    rule_polish_share: float = ranged(0.2, 0, 0.9)
    """The share of a full cycle that goes to polishing the machines' sequences. 0 turns polishing off."""
    rule_polish_temperature: float = ranged(0.03, 1e-6, 100)
    """Polishing starts at half to twice this temperature, which is a multiple of the mean processing time."""


@dataclass(frozen=True, kw_only=True)
class AutoParameters(RuleParameters, SamplingParameters, PolishParameters, MoveParameters, CycleParameters, TimeShares):
    def __post_init__(self) -> None:
        super().__post_init__()
        _require_cooling("", self.start_temperature, self.end_temperature)
        _require_cooling("polish_", self.polish_start_temperature, self.polish_end_temperature)

    def unused(self, has_rules: bool) -> list[str]:
        """Those that were changed from their defaults, but belong to the other search."""
        of_rules = {own.name for own in fields(RuleParameters)}
        changed = [own.name for own in fields(self) if getattr(self, own.name) != own.default]
        return [name for name in changed if (name in of_rules) != has_rules]


def _require_cooling(prefix: str, start: float, end: float) -> None:
    if end > start:
        raise InputError(f"{prefix}end_temperature ({end}) must not exceed {prefix}start_temperature ({start})")
