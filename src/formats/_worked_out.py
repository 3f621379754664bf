"""What follows from a schedule's operations: its set-ups and its value. It is never taken from an edited file."""

from collections import defaultdict
from collections.abc import Iterable

from ..problem._in_force import needs_version_2
from ..problem._instance import Instance
from ..problem._objective import Objective
from ..problem._schedule import Operation, Schedule
from ..problem._times import Time
from ..verify._rules import Exact, SetupRows, completions, family_of, machine_of, weighted_sum


def setup_times(instance: Instance, operations: Iterable[Operation]) -> dict[Operation, Time]:
    """For each operation that needs one."""
    if not instance.setups:
        return {}
    products, rows = {product.name: product for product in instance.products}, SetupRows(instance)
    before, times = defaultdict[object, str | None](lambda: None), {}
    for operation in sorted(operations, key=lambda own: own.start):
        if operation.end > operation.start and operation.product in products:
            machine, family = machine_of(operation), family_of(products[operation.product], operation)
            if time := rows.time(machine, before[machine], family):
                times[operation] = time
            before[machine] = family
    return times


def value_of(instance: Instance, schedule: Schedule, objective: Objective) -> Time:
    if objective == "makespan":
        return schedule.makespan
    return plain(weighted_sum(objective, instance.products, completions(schedule.operations)))


def plain(number: Exact) -> Time:
    return int(number) if number == int(number) else float(number)


def schedule_of(instance: Instance, operations: list[Operation], objective: Objective) -> Schedule:
    bare = Schedule(operations, instance=instance.name)
    if objective == "makespan" and not needs_version_2(instance):
        return bare
    value, setups = value_of(instance, bare, objective), setup_times(instance, bare.operations)
    return Schedule(bare.operations, instance=instance.name, objective=objective, value=value, setups=setups)
