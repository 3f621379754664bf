"""Every way in which the rules of a real shop can be wrong. The rest of the instance is already known to be valid."""

from collections.abc import Callable, Iterator
from reprlib import repr as brief

from ._breaks import breaks_by_machine, pause
from ._errors import InputError
from ._limits import MAX_BREAK_ROWS, MAX_SETUP_ROWS, MAX_TOTAL_TIME, MAX_WEIGHT
from ._objective import objective_fault
from ._rules import ANY_FAMILY, SINGLE_MACHINE_STEPS, Break, Clock, Setup
from ._times import as_moment, from_thousandths
from ._unchecked import UncheckedInstance, UncheckedProduct
from ._validation import name_fault, time_fault

# Takes "set-up" or "break" and the row's index. A reader of tables can name the sheet's own row.
RowName = Callable[[str, int], str]
_ROWS_NAMED = 6


def numbered_row(kind: str, index: int) -> str:
    return f"{kind} {index + 1}"


def rule_faults(instance: UncheckedInstance, row_name: RowName = numbered_row) -> Iterator[str]:
    if fault := objective_fault(instance.objective):
        yield fault
    if not isinstance(instance.clock, Clock | None):
        yield f"clock must be a Clock, not {brief(instance.clock)}"
    faults = [f"product {p.name!r}: {fault}" for p in instance.products for fault in _product_faults(p)]
    faults += _list_faults("setups", instance.setups, Setup, MAX_SETUP_ROWS)
    faults += _list_faults("breaks", instance.breaks, Break, MAX_BREAK_ROWS)
    yield from faults
    if not faults:
        yield from _total_faults(instance)
        yield from _setup_faults(instance, row_name)
        yield from _break_faults(instance, row_name)


def _list_faults(field: str, rows: object, kind: type, most: int) -> Iterator[str]:
    if not isinstance(rows, tuple) or not all(isinstance(row, kind) for row in rows):
        yield f"{field} must be a list of {kind.__name__} objects"
    elif len(rows) > most:
        yield f"{len(rows):,} rows of {field} is over the limit of {most:,}"


def _product_faults(product: UncheckedProduct) -> Iterator[str]:
    if fault := time_fault(product.release):
        yield f"the release date {fault}"
    if product.due is not None and (fault := time_fault(product.due, as_moment)):
        yield f"the due date {fault}"
    for field, count, least in (("weight", product.weight, 0), ("quantity", product.quantity, 1)):
        if type(count) is not int or not least <= count <= MAX_WEIGHT:
            yield f"the {field} must be a whole number from {least} to {MAX_WEIGHT:,}, not {brief(count)}"
    families = product.component_families
    if not isinstance(families, tuple):
        yield f"component_families must be a list of names, not {brief(families)}"
        return
    if families and len(families) != len(product.components):
        yield f"{len(families)} component families for {len(product.components)} components"
    for family in (own for own in (product.family, *families) if own is not None):
        if fault := name_fault(family):
            yield f"a family {fault}"
        elif family == ANY_FAMILY:
            yield "a family cannot be called '*', which stands for any family in a set-up"


def _total_faults(instance: UncheckedInstance) -> Iterator[str]:
    if any(product.quantity > 1 or product.release for product in instance.products):
        total = max(product.release for product in instance.products) + sum(
            max((sum(map(sum, own.processing)) + own.assembly) * p.quantity + own.transport for own in times)
            for p, times in ((p, p.factories.values()) for p in instance.products)
        )
        if total > MAX_TOTAL_TIME:
            yield (
                f"with quantities and release dates, the times add up to {total:,.0f}, "
                f"over the limit of {MAX_TOTAL_TIME:,}; use a larger time unit"
            )


def _place_faults(factories: set[str], stages: int, factory: object, step: object) -> Iterator[str]:
    if factory is not None and not (isinstance(factory, str) and factory in factories):
        yield f"unknown factory {brief(factory)}"
    is_stage = type(step) is int and 1 <= step <= stages
    if step is not None and not is_stage and not (isinstance(step, str) and step in SINGLE_MACHINE_STEPS):
        yield f"unknown step {brief(step)}; a step is a stage's number from 1 to {stages}, 'transport' or 'assembly'"


def _setup_faults(instance: UncheckedInstance, row_name: RowName) -> Iterator[str]:
    factories = {factory.name for factory in instance.factories}
    families = {ANY_FAMILY}
    for product in instance.products:
        families.update([product.family or product.name], filter(None, product.component_families))
    if _are_plain(instance, factories, families):
        return
    seen: dict[tuple[object, ...], int] = {}
    for index, row in enumerate(instance.setups):
        faults = list(_place_faults(factories, len(instance.stages), row.factory, row.step))
        faults += [
            f"the {field} is missing"
            for field, own in (("step", row.step), ("family to change to", row.to_family))
            if own is None
        ]
        for family in (row.from_family, row.to_family):
            if family is not None and not (isinstance(family, str) and family in families):
                faults.append(f"unknown family {brief(family)}; no product or component has it")
        if fault := time_fault(row.time):
            faults.append(f"the time {fault}")
        if (
            not faults
            and (first := seen.setdefault((row.factory, row.step, row.from_family, row.to_family), index)) != index
        ):
            faults.append(f"it has the same factory, step and families as {row_name('set-up', first)}")
        for fault in faults:
            yield f"{row_name('set-up', index)}: {fault}"


def _are_plain(instance: UncheckedInstance, factories: set[str], families: set[str]) -> bool:
    """Whether the set-ups are all valid, tested column by column and without building any message."""
    rows, steps = instance.setups, {*range(1, len(instance.stages) + 1), *SINGLE_MACHINE_STEPS}
    try:
        return (
            {(type(row.step), type(row.time)) for row in rows} <= {(int, int), (int, float), (str, int), (str, float)}
            and not any(map(time_fault, {row.time for row in rows}))
            and {row.step for row in rows} <= steps
            and {row.factory for row in rows} <= {None, *factories}
            and {row.from_family for row in rows} <= {None, *families}
            and {row.to_family for row in rows} <= families
            and len({(row.factory, row.step, row.from_family, row.to_family) for row in rows}) == len(rows)
        )
    except TypeError:  # A list stands where a name should.
        return False


def _break_faults(instance: UncheckedInstance, row_name: RowName) -> Iterator[str]:
    factories, faults = {factory.name for factory in instance.factories}, []
    for index, row in enumerate(instance.breaks):
        own = list(_place_faults(factories, len(instance.stages), row.factory, row.step)) or list(
            _machine_faults(instance, row)
        )
        faults += [f"{row_name('break', index)}: {fault}" for fault in (*own, *_span_faults(row))]
    yield from faults
    if not faults and any(row.every for row in instance.breaks):
        yield from _idle_machine_faults(instance, row_name)


def _machine_faults(instance: UncheckedInstance, row: Break) -> Iterator[str]:
    if row.machine is None:
        return
    counts = [factory.machines for factory in instance.factories if row.factory in (None, factory.name)]
    most = 1 if isinstance(row.step, str) else max(own[row.step - 1] if row.step else max(own) for own in counts)
    if type(row.machine) is not int or not 1 <= row.machine <= most:
        yield f"unknown machine {brief(row.machine)}; the machines there are numbered from 1 to {most}"


def _span_faults(row: Break) -> Iterator[str]:
    times = {"the start": row.start, "the end": row.end} | ({} if row.every is None else {"every": row.every})
    faults = [f"{field} {fault}" for field, time in times.items() if (fault := time_fault(time))]
    yield from faults
    if not faults and row.end <= row.start:
        yield f"it must end after it starts, but runs from {row.start} to {row.end}"
    elif not faults and row.every is not None and (length := pause(row)[1] - pause(row)[0]) >= pause(row)[2]:
        yield f"it lasts {from_thousandths(length)} and repeats every {row.every}, so its machines never work again"


def _idle_machine_faults(instance: UncheckedInstance, row_name: RowName) -> Iterator[str]:
    from ._calendar import Calendar  # It loads NumPy, which reading an instance does not otherwise need.

    groups = list(breaks_by_machine(instance.factories, instance.breaks))
    pauses, tested = [pause(row) for row in instance.breaks], set()
    for factory, step, machine, rows in groups:
        repeating = tuple(index for index in rows if instance.breaks[index].every)
        if repeating in tested:
            continue
        tested.add(repeating)
        step_name = (
            f"stage {instance.stages[step]!r}"
            if step < len(instance.stages)
            else SINGLE_MACHINE_STEPS[step - len(instance.stages)]
        )
        which = "a machine" if machine is None else f"machine {machine + 1}"
        where = f"{which} at {step_name} in factory {instance.factories[factory].name!r}"
        names = ", ".join(row_name("break", index) for index in sorted(repeating)[:_ROWS_NAMED])
        names += " and others" * (len(repeating) > _ROWS_NAMED)
        try:
            last = Calendar(pauses[index] for index in repeating).last_working_time()
        except InputError:
            yield f"{names}: together they leave {where} next to no time to work"
            continue
        if last is not None:
            yield f"{names}: together they mean that {where} never works" + f" after {from_thousandths(last)}" * (
                last > 0
            )
