"""A schedule laid out for a Gantt chart: a row for each machine, and a colour for each product."""

import colorsys
from collections import defaultdict
from dataclasses import dataclass
from typing import NamedTuple

from ..problem._errors import InputError
from ..problem._instance import Instance
from ..problem._schedule import Operation, Schedule
from ..verify._checker import check

# These leave an operation without a row to stand in. A plan that only clashes or starts early is still drawn.
_UNDRAWABLE = ("unknown", "factory", "machine")
# A stage with more machines than this shows only those in use.
_MOST_IDLE_ROWS = 12
_GOLDEN_ANGLE = 0.381966


class Row(NamedTuple):
    label: str
    operations: list[Operation]


class StepRows(NamedTuple):
    """A stage, or transport, or assembly, in one factory."""

    name: str
    machines: int
    rows: list[Row]

    @property
    def load(self) -> float:
        return sum(operation.end - operation.start for row in self.rows for operation in row.operations)


@dataclass(frozen=True)
class Chart:
    instance: Instance
    schedule: Schedule
    factories: dict[str, list[StepRows]]
    colours: dict[str, str]
    violations: list[str]

    @property
    def span(self) -> float:
        return max(operation.end for operation in self.schedule.operations) or 1

    @property
    def title(self) -> str:
        schedule = self.schedule
        facts = [f"makespan {schedule.makespan}"]
        if self.violations:
            facts.append("NOT FEASIBLE")
        elif schedule.lower_bound is not None:
            facts.append("optimal" if schedule.status == "optimal" else f"lower bound {schedule.lower_bound}")
        return f"{self.instance.name or 'Schedule'}: {', '.join(facts)}"


def lay_out(instance: Instance, schedule: Schedule) -> Chart:
    violations = check(instance, schedule).violations
    if faults := [v.message for v in violations if v.kind in _UNDRAWABLE or not schedule.operations]:
        raise InputError(f"the schedule cannot be drawn: {fault}" for fault in faults)
    by_machine = defaultdict(list)
    for operation in sorted(schedule.operations, key=lambda operation: operation.start):
        if operation.end > operation.start:
            by_machine[machine_of(operation)].append(operation)
    factories = {}
    for factory in instance.factories:
        steps = []
        for stage, (name, count) in enumerate(zip(instance.stages, factory.machines, strict=True), 1):
            keys = {number: (factory.name, "fabrication", stage, number) for number in range(1, count + 1)}
            shown = [n for n, key in keys.items() if count <= _MOST_IDLE_ROWS or key in by_machine or n == 1]
            steps.append(StepRows(name, count, [Row(f"{name} · M{n}", by_machine[keys[n]]) for n in shown]))
        for step in ("transport", "assembly"):
            steps.append(StepRows(step.title(), 1, [Row(step.title(), by_machine[factory.name, step, None, None])]))
        factories[factory.name] = steps
    colours = {product.name: _colour(index) for index, product in enumerate(instance.products)}
    return Chart(instance, schedule, factories, colours, [violation.message for violation in violations])


def machine_of(operation: Operation) -> tuple[str, str, int | None, int | None]:
    return operation.factory, operation.step, operation.stage, operation.machine if operation.stage else None


def _colour(index: int) -> str:
    """Light enough for dark labels. Neighbours differ in lightness too, which helps without colour vision."""
    channels = colorsys.hls_to_rgb((0.58 + index * _GOLDEN_ANGLE) % 1, (0.72, 0.62, 0.82)[index % 3], 0.62)
    return "#" + "".join(f"{round(255 * channel):02x}" for channel in channels)
