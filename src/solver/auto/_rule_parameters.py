"""The parameters of `auto` on an instance with rules (docs/auto.md). Their names are public."""

from dataclasses import dataclass

from ...heuristics._parameters import Parameters, ranged


@dataclass(frozen=True, kw_only=True)
class RuleParameters(Parameters):
    """The time shares and cycles of `auto` where there are release dates, set-ups, breaks or another objective.

    The freezing temperature is the one at which 1% of the moves go uphill. The first cycle measures it.

    Parameters
    ----------
    rule_bound_share : float, default 0.25
        The largest share of the time limit that the Lagrangian bound may take on one worker. 0 turns it off.
    rule_cpsat_share : float, default 0.6
        The share of the time limit that CP-SAT gets on one worker, if the instance is small. 0 turns it off.
    rule_cycle_length : int, default 300
        The evaluations of a cycle, divided by the square of the number of components and multiplied by the number of
        factories.
    rule_reheat_factor : float, default 1.0
        The factor on the start temperature of each cycle, which is drawn as a multiple of the freezing temperature.
    rule_end_temperature : float, default 0.45
        The temperature at which a cycle ends, as a multiple of the freezing temperature.
    rule_factory_move_share : float, default 0.35
        The share of the moves that take products to another factory.
    rule_polish_share : float, default 0.35
        The share of a cycle that goes to polishing the machines' sequences. 0 turns polishing off.
    rule_polish_temperature : float, default 0.1
        The temperature at which polishing starts, as a multiple of the mean processing time.
    """

    rule_bound_share: float = ranged(0.25, 0, 1)
    rule_cpsat_share: float = ranged(0.6, 0, 1)
    rule_cycle_length: int = ranged(300, 1, 10**9)
    rule_reheat_factor: float = ranged(1.0, 0.01, 100)
    rule_end_temperature: float = ranged(0.45, 0.001, 100)
    rule_factory_move_share: float = ranged(0.35, 0, 1)
    rule_polish_share: float = ranged(0.35, 0, 0.9)
    rule_polish_temperature: float = ranged(0.1, 1e-6, 100)
