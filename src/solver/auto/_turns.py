"""The length of the solvers' turns in `auto`, with or without rules."""

from .._run import Run

# With one worker the bounds' core must search too, so their shares shrink.
_LONE_WORKER_FACTOR = 0.5
# Starting a solver's process takes a good part of this, so a shorter turn would be wasted.
SHORTEST_TURN_SECONDS = 0.6


def seconds_for_solvers(run: Run) -> float:
    """The time of which each solver's turn is a share."""
    return run.seconds_to_share() * (_LONE_WORKER_FACTOR if run.settings.workers == 1 else 1)
