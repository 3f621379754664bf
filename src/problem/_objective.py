"""What is minimised. Every bound, gap and status speaks of the instance's objective."""

from reprlib import repr as brief
from typing import Literal, get_args

Objective = Literal["makespan", "tardiness", "completion"]
OBJECTIVES: tuple[Objective, ...] = get_args(Objective)
_LABELS = {"makespan": "makespan", "tardiness": "weighted tardiness", "completion": "weighted completion time"}


def objective_fault(objective: object) -> str | None:
    if isinstance(objective, str) and objective in OBJECTIVES:
        return None
    return f"the objective must be makespan, tardiness or completion, not {brief(objective)}"


def objective_label(objective: str) -> str:
    """The name of its value, as summaries and charts show it."""
    return _LABELS[objective]
