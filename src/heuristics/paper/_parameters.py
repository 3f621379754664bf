"""Parameters of the searches over the paper's encoding. Each set validates itself."""

from dataclasses import dataclass

from ...problem._errors import InputError
from .._parameters import Parameters


@dataclass(frozen=True, kw_only=True)
class SflaParameters(Parameters):
    """The paper's N, s and μ."""

    population: int = 60
    memeplexes: int = 10
    searches: int = 50

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.population % self.memeplexes or self.population < 2 * self.memeplexes:
            raise InputError(
                f"population ({self.population}) must be a multiple of memeplexes ({self.memeplexes}), "
                "with at least two frogs in each"
            )


@dataclass(frozen=True, kw_only=True)
class CsflaParameters(SflaParameters):
    """The paper's N, s, μ, T and V."""

    shuffle_period: int = 5
    archive_size: int = 4

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.memeplexes < 4:
            raise InputError(f"memeplexes must be at least 4, two for each group, not {self.memeplexes}")
        if self.archive_size > self.population:
            raise InputError(f"archive_size ({self.archive_size}) must not exceed population ({self.population})")


@dataclass(frozen=True, kw_only=True)
class HvnsParameters(Parameters):
    largest_shake: int = 3
    tries: int = 30
    temperature: float = 0.02


@dataclass(frozen=True, kw_only=True)
class IdcoaParameters(Parameters):
    population: int = 150
    most_eggs: int = 5
    radius: int = 4


@dataclass(frozen=True, kw_only=True)
class IwoaParameters(Parameters):
    population: int = 10
    hunt_length: int = 500
    radius: int = 2
