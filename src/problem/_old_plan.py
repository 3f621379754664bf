"""What can be used of a plan that may have been edited, or made for an earlier form of the instance."""

from typing import NamedTuple

import numpy as np

from ._changes import planned_factories
from ._instance import Instance
from ._schedule import Operation, Schedule
from ._shop import Flags, Ints, Shop
from ._shop_rules import NO_FACTORY
from ._times import Time, thousandths

NO_MACHINE, _LATEST = -1, 2**61


class OldPlan(NamedTuple):
    """A product's transport and assembly are the last two steps of each of its components."""

    factory: Ints  # [product], or NO_FACTORY if it is new or can no longer be made there
    is_planned: Flags  # [component, step]
    start: Ints  # [component, step], in thousandths
    machine: Ints  # [component, step], or NO_MACHINE if it is not one of that factory's


def old_plan(instance: Instance, shop: Shop, plan: Schedule, now: Time | None) -> OldPlan:
    named = planned_factories(plan, now)
    product_index = {product.name: index for index, product in enumerate(instance.products)}
    factory_index = {factory.name: index for index, factory in enumerate(instance.factories)}
    factory = [
        factory_index[named[p.name]] if named.get(p.name) in p.factories else NO_FACTORY for p in instance.products
    ]
    shape, machines = (shop.component_count, shop.stage_count + 2), shop.step_machines().tolist()
    old = OldPlan(np.array(factory), np.zeros(shape, np.bool_), np.zeros(shape, np.int64), np.full(shape, NO_MACHINE))
    # Of two rows for one operation, the earlier is written last.
    for operation in sorted(plan.operations, key=lambda own: own.start, reverse=True):
        product = product_index.get(operation.product)
        if product is None or (cell := _cell(shop, product, operation)) is None:
            continue
        old.is_planned[cell], old.start[cell] = True, max(-_LATEST, min(thousandths(operation.start), _LATEST))
        machine = (operation.machine or 0) if operation.step == "fabrication" else 1
        is_there = factory_index.get(operation.factory) == factory[product] and operation.end > operation.start
        old.machine[cell] = (
            machine - 1 if is_there and 0 < machine <= machines[factory[product]][cell[1]] else NO_MACHINE
        )
    return old


def _cell(shop: Shop, product: int, operation: Operation) -> tuple[slice, int] | None:
    components = shop.components(product)
    if operation.step != "fabrication":
        return slice(components.start, components.stop), shop.stage_count + (operation.step == "assembly")
    component, stage = operation.component or 0, operation.stage or 0
    if not (0 < component <= len(components) and 0 < stage <= shop.stage_count):
        return None
    return slice(components[component - 1], components[component - 1] + 1), stage - 1
