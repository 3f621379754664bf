"""Every way in which an instance can be wrong, told in the user's names."""

import re
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from reprlib import repr as brief

from ._limits import MAX_MACHINES_PER_STAGE, MAX_NAME_LENGTH, MAX_TOTAL_TIME, size_faults
from ._times import as_time, clock_value_fault, is_clock_value
from ._unchecked import UncheckedFactory, UncheckedInstance, UncheckedProduct, UncheckedTimes

# Workbooks and SVG cannot hold these, and terminals obey some of them. Tab and line feed are fine.
_UNPRINTABLE = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")


def instance_faults(instance: UncheckedInstance) -> Iterator[str]:
    if not isinstance(instance.stages, tuple):
        yield f"stages must be a list of names, not {brief(instance.stages)}"
        return
    components = sum(len(p.components) for p in instance.products if isinstance(p.components, tuple))
    if oversize := size_faults(len(instance.products), components, len(instance.factories), len(instance.stages)):
        yield from oversize
        return
    if instance.name != "" and (fault := name_fault(instance.name)):
        yield f"the instance's name {fault}"
    yield from _names_faults("stage", instance.stages)
    yield from _names_faults("factory", [factory.name for factory in instance.factories])
    yield from _names_faults("product", [product.name for product in instance.products])
    for factory in instance.factories:
        yield from _factory_faults(factory, instance.stages)
    known = {factory.name for factory in instance.factories if isinstance(factory.name, str)}
    product_faults = [fault for p in instance.products for fault in _product_faults(p, known, instance.stages)]
    yield from product_faults
    if not product_faults and (total := _total_time(instance)) > MAX_TOTAL_TIME:
        yield f"the times add up to {total:,.0f}, over the limit of {MAX_TOTAL_TIME:,}; use a larger time unit"


def name_fault(name: object) -> str | None:
    if not isinstance(name, str):
        return f"must be text, not {brief(name)}"
    if not name.strip():
        return "is empty"
    if len(name) > MAX_NAME_LENGTH:
        return f"is longer than {MAX_NAME_LENGTH:,} characters"
    if _UNPRINTABLE.search(name):
        return f"holds a control character: {name!r}"
    return None


def _names_faults(kind: str, names: Sequence[object]) -> Iterator[str]:
    for number, name in enumerate(names, 1):
        if fault := name_fault(name):
            yield f"the name of {kind} {number} {fault}"
    for name, count in Counter(name for name in names if isinstance(name, str)).items():
        if count > 1:
            yield f"the {kind} name {name!r} is used {count} times"


def _factory_faults(factory: UncheckedFactory, stages: Sequence[str]) -> Iterator[str]:
    where = f"factory {factory.name!r}"
    if not isinstance(factory.machines, tuple) or not factory.machines:
        yield f"{where}: machines must list a count for each stage, and there must be at least one stage"
    elif len(factory.machines) != len(stages):
        yield f"{where}: {len(factory.machines)} machine counts for {len(stages)} stages"
    else:
        for stage, count in zip(stages, factory.machines, strict=True):
            if is_clock_value(count):
                yield f"{where}, stage {stage!r}: the machine count {clock_value_fault(count)}"
            elif type(count) is not int or not 1 <= count <= MAX_MACHINES_PER_STAGE:
                yield (
                    f"{where}, stage {stage!r}: the machine count must be a whole number "
                    f"from 1 to {MAX_MACHINES_PER_STAGE:,}, not {brief(count)}"
                )


def _product_faults(product: UncheckedProduct, known: set[str], stages: Sequence[str]) -> Iterator[str]:
    where = f"product {product.name!r}"
    if not isinstance(product.factories, Mapping):
        yield f"{where}: factories must map each eligible factory's name to its times"
    elif not product.factories:
        yield f"{where} has no eligible factory"
    elif not isinstance(product.components, tuple):
        yield f"{where}: components must be a list of names, not {brief(product.components)}"
    else:
        yield from (f"{where}: {fault}" for fault in _names_faults("component", product.components))
        for factory, times in product.factories.items():
            if factory not in known:
                yield f"{where}: unknown factory {factory!r}"
            yield from _times_faults(f"{where} in factory {factory!r}", times, product.components, stages)


def _times_faults(where: str, times: UncheckedTimes, components: Sequence[str], stages: Sequence[str]) -> Iterator[str]:
    rows = getattr(times, "processing", None)
    if not isinstance(rows, tuple) or not all(isinstance(row, tuple) for row in rows):
        yield f"{where}: expected Times whose processing has a list of times for each component"
        return
    if not rows:
        yield f"{where} has no component"
    elif len(rows) != len(components):
        yield f"{where}: {len(rows)} rows of processing times for {len(components)} components"
    for component, row in zip(components, rows, strict=False):
        if stages and len(row) != len(stages):
            yield f"{where}, component {component!r}: {len(row)} times for {len(stages)} stages"
        for stage, time in zip(stages, row, strict=False):
            if fault := time_fault(time):
                yield f"{where}, component {component!r}, stage {stage!r}: the time {fault}"
    for step, time in (("transport", times.transport), ("assembly", times.assembly)):
        if fault := time_fault(time):
            yield f"{where}: the {step} time {fault}"


def time_fault(value: object, convert: Callable[[object], object] = as_time) -> str | None:
    try:
        convert(value)
    except ValueError as error:
        return str(error)
    return None


def _total_time(instance: UncheckedInstance) -> float:
    """No schedule without idle time is longer than this."""
    return sum(
        max(sum(map(sum, times.processing)) + times.transport + times.assembly for times in product.factories.values())
        for product in instance.products
    )
