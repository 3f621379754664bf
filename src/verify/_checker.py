"""The schedule checker. It reads only the user's `Instance` and `Schedule`, and shares no code with any solver."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

from ..problem._errors import InputError
from ..problem._instance import Instance, Product, require_instance
from ..problem._schedule import Operation, Schedule
from ..problem._times import Time, exact

_Key = tuple[str, int | None, int | None]  # step, component, stage
_TRANSPORT: _Key = ("transport", None, None)
_ASSEMBLY: _Key = ("assembly", None, None)


@dataclass(frozen=True)
class Violation:
    """One rule that a schedule breaks.

    Attributes
    ----------
    kind : str
        The rule: `unknown`, `missing`, `repeated`, `factory`, `duration`, `precedence`, `machine`, `overlap`,
        `makespan` or `claim`.
    message : str
        A sentence that names the operations concerned.
    """

    kind: str
    message: str

    def __str__(self) -> str:
        return self.message


@dataclass(frozen=True)
class CheckReport:
    """What `check` found. In a condition, the report counts as true if the schedule is feasible.

    Attributes
    ----------
    violations : tuple of Violation
        Every violation that was found.
    ok : bool
        Whether there is no violation.
    """

    violations: tuple[Violation, ...]

    @property
    def ok(self) -> bool:
        return not self.violations

    def __bool__(self) -> bool:
        return self.ok

    def __str__(self) -> str:
        return "\n".join(map(str, self.violations)) or "feasible"


def check(instance: Instance, schedule: Schedule) -> CheckReport:
    """Test a schedule against every rule of the problem, in exact arithmetic.

    The checker shares no code with any solver. It tests that a claimed lower bound agrees with the makespan and the
    status, but not that the bound is true.

    Parameters
    ----------
    instance : Instance
        The problem.
    schedule : Schedule
        The schedule to test, from dahfsp or from any other source.

    Returns
    -------
    CheckReport
        Every violation that was found.
    """
    require_instance(instance)
    if not isinstance(schedule, Schedule):
        raise InputError(f"expected a Schedule, not a {type(schedule).__name__}")
    return CheckReport(tuple(_Checker(instance).violations(schedule)))


class _Checker:
    def __init__(self, instance: Instance) -> None:
        self.stages = instance.stages
        self.products = {product.name: product for product in instance.products}
        self.machines = {factory.name: factory.machines for factory in instance.factories}

    def violations(self, schedule: Schedule) -> Iterator[Violation]:
        by_product = defaultdict(list)
        for operation in schedule.operations:
            by_product[operation.product].append(operation)
        for name in by_product:
            if name not in self.products:
                yield Violation("unknown", f"product {name!r} is not in the instance")
        for name, product in self.products.items():
            yield from self._product(product, by_product.get(name, []))
        yield from self._machines(schedule.operations)
        yield from _claims(schedule)

    def _product(self, product: Product, operations: list[Operation]) -> Iterator[Violation]:
        if not operations:
            yield Violation("missing", f"product {product.name!r} is not scheduled")
            return
        yield from _factories(product, operations)
        chains: list[list[_Key]] = [
            [("fabrication", component, stage) for stage in range(1, len(self.stages) + 1)]
            for component in range(1, len(product.components) + 1)
        ]
        expected = dict.fromkeys([*(key for chain in chains for key in chain), _TRANSPORT, _ASSEMBLY])
        found: dict[_Key, Operation] = {}
        for operation in operations:
            key: _Key = (operation.step, operation.component, operation.stage)
            if key not in expected:
                yield Violation("unknown", f"{self._timed(operation)} is not an operation of the instance")
            elif key in found:
                yield Violation("repeated", f"{self._timed(operation)} is listed more than once")
            else:
                found[key] = operation
                yield from self._length(product, operation)
        for key in expected:
            if key not in found:
                yield Violation("missing", f"{self._name(product.name, key)} is missing")
        for chain in [*([*chain, _TRANSPORT] for chain in chains), [_TRANSPORT, _ASSEMBLY]]:
            yield from self._order([found[key] for key in chain if key in found])

    def _length(self, product: Product, operation: Operation) -> Iterator[Violation]:
        if operation.start < 0:
            yield Violation("precedence", f"{self._timed(operation)} starts before time 0")
        times = product.factories.get(operation.factory)
        if times is None:
            return
        needed: Time
        if operation.component and operation.stage:
            needed = times.processing[operation.component - 1][operation.stage - 1]
        else:
            needed = times.transport if operation.step == "transport" else times.assembly
        length = exact(operation.end) - exact(operation.start)
        if length != exact(needed):
            message = f"{self._timed(operation)} lasts {length}, but takes {needed} in factory {operation.factory!r}"
            yield Violation("duration", message)

    def _order(self, chain: list[Operation]) -> Iterator[Violation]:
        for earlier, later in pairwise(chain):
            if later.start < earlier.end:
                yield Violation("precedence", f"{self._timed(later)} starts before {self._timed(earlier)} ends")

    def _machines(self, operations: Sequence[Operation]) -> Iterator[Violation]:
        by_machine = defaultdict(list)
        for operation in operations:
            counts = self.machines.get(operation.factory)
            if operation.end <= operation.start or counts is None:
                continue
            if operation.step == "fabrication":
                if not 1 <= (operation.stage or 0) <= len(counts):
                    continue
                count, machine = counts[(operation.stage or 0) - 1], operation.machine
            else:
                count, machine = 1, 1 if operation.machine is None else operation.machine
            if machine is not None and 1 <= machine <= count:
                by_machine[operation.factory, operation.step, operation.stage, machine].append(operation)
            else:
                placed = "has no machine" if machine is None else f"is on machine {machine}"
                there = f"factory {operation.factory!r} has {count} there"
                yield Violation("machine", f"{self._timed(operation)} {placed}; {there}")
        for sequence in by_machine.values():
            yield from self._overlaps(sequence)

    def _overlaps(self, operations: list[Operation]) -> Iterator[Violation]:
        """Each operation that starts on a busy machine, against the one that holds the machine longest."""
        holder, *others = sorted(operations, key=lambda operation: operation.start)
        for operation in others:
            if operation.start < holder.end:
                machine = f"machine {operation.machine}" if operation.stage else f"the {operation.step} machine"
                place = f"{machine} of factory {operation.factory!r}"
                yield Violation("overlap", f"{self._timed(holder)} and {self._timed(operation)} overlap on {place}")
            if operation.end > holder.end:
                holder = operation

    def _timed(self, operation: Operation) -> str:
        name = self._name(operation.product, (operation.step, operation.component, operation.stage))
        return f"{name} ({operation.start} to {operation.end})"

    def _name(self, product: str, key: _Key) -> str:
        step, component, stage = key
        if component is None and stage is None:
            return f"the {step} of product {product!r}"
        components = self.products[product].components if product in self.products else ()
        what = f"component {_label(components, component)} of product {product!r} at {_label(self.stages, stage)}"
        return what if step == "fabrication" else f"the {step} of {what}"


def _label(names: Sequence[str], number: int | None) -> str:
    return repr(names[number - 1]) if number and 1 <= number <= len(names) else f"number {number}"


def _factories(product: Product, operations: list[Operation]) -> Iterator[Violation]:
    used = sorted({operation.factory for operation in operations})
    if len(used) > 1:
        yield Violation("factory", f"product {product.name!r} is split over factories {', '.join(map(repr, used))}")
    for factory in used:
        if factory not in product.factories:
            allowed = ", ".join(map(repr, product.factories))
            message = f"product {product.name!r} is made in {factory!r}, but is eligible only for {allowed}"
            yield Violation("factory", message)


def _claims(schedule: Schedule) -> Iterator[Violation]:
    last_end = max((operation.end for operation in schedule.operations), default=0)
    if schedule.makespan != last_end:
        yield Violation("makespan", f"the makespan is given as {schedule.makespan}, but the last end is {last_end}")
    if schedule.lower_bound is not None and schedule.lower_bound > schedule.makespan:
        yield Violation("claim", f"the lower bound {schedule.lower_bound} is above the makespan {schedule.makespan}")
    elif schedule.status == "optimal" and schedule.lower_bound != schedule.makespan:
        bound = "no lower bound is given" if schedule.lower_bound is None else f"the bound is {schedule.lower_bound}"
        yield Violation("claim", f"the status is 'optimal' with makespan {schedule.makespan}, but {bound}")
