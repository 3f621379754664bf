"""A shop with rules as the tables that kernels read. Machines are numbered within their factory.

Times are on each factory's own clock, except for due dates and completions.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...compiled._kernel import constants
from ...compiled._lookups import table_width
from ...problem._calendar import Calendar
from ...problem.shop._machine_prices import machine_prices
from ...problem.shop._machine_times import CANNOT
from ...problem.shop._rules import NO_FACTORY
from ...problem.shop._shop import Flags, Floats, Ints, Shop
from ...problem.shop._working_time import worked
from .._construct import step_loads
from ._calendar_lanes import Cells, break_table, first_breaks
from ._calendar_tables import CalendarLookup, calendar_lookup, factory_clocks
from ._setup_tables import SetupLookup, setup_lookup

# No time in the decoder is later or longer, so that a machine's cost fits in a lane.
FAR = 2**23
# The search sees the breaks up to this multiple of the first makespan. Its unit of time keeps that below FAR.
_HORIZON_FACTOR = 3
# Columns of `steps`.
FIRST_MACHINE, MACHINES, HAS_LISTS, KIND = range(4)
# A simple step has no lists, its machines share one short table of set-ups or have none, and none has more than one
# break of its own. A plain one has no set-ups or such breaks either.
GENERAL, SIMPLE, PLAIN = constants(0, 1, 2)
# Columns of `machines`. CALENDAR is its offset in `calendars`, and FIRST_BREAK its first row in `breaks`.
# BREAK_START and BREAK_LENGTH are those of its first break.
SETUP_TABLE, FIRST_FAMILY, CALENDAR, FIRST_BREAK, BREAK_START, BREAK_LENGTH, PRICE = range(7)
# Columns of `items`. Each step's least time follows these, and after those, if there are lists, where each begins.
PRODUCT, RELEASE, FAMILY, PRODUCT_FAMILY, DUE, WEIGHT, LAST_RELEASE, TIMES = range(8)
# A machine's cost counts each unit of its end this much. Prices and the weight of a set-up are on the same scale.
PER_END = 16
_PRICE_WEIGHT = 4
_BOTTLENECK_POWER = 3


class RuleTables(NamedTuple):
    setups: SetupLookup
    short_setups: NDArray[np.uint16]  # the matrix of `setups`, or empty if it has none that fits
    main_setups: Ints  # [factory]: the table of the busiest stage that has one
    calendars: CalendarLookup
    breaks: Cells
    unit: int  # the ticks in the tables' unit of time
    mean_time: float  # of an operation
    stages: int
    used_steps: int  # the stages, and 2 more if any product has transport or assembly
    has_setups: bool
    has_assemblies: bool  # whether any product has several components
    steps: Ints  # [factory, step, column]; MACHINES is 0 at a step with no work
    machines: Ints  # [factory, machine, column]. The last machine stands for the factory's clock.
    machine_count: Ints  # [factory], at the used steps
    pace: Floats  # [factory]: the mean real time in a unit of its clock
    busy: Floats  # [factory, step]: its share in delaying later work
    # [factory, component, column], with its product's figures. A last component with no work fills empty places.
    items: Cells
    listed: Cells
    product_of: Ints  # [component]
    first_component: Ints  # [product], and the number of components at the end
    due: Ints  # [product]
    weight: Floats  # [product]
    old_factory: Ints  # [product]
    eligible: Flags  # [factory, product]
    work: Floats  # [factory, product]: its time for one machine of each step, summed with more weight on busy steps
    entry_order: Ints  # [factory, component]: each product's components, in a good order for it to arrive in


def rule_tables(shop: Shop, makespan: int) -> RuleTables:
    """`makespan` is that of some schedule."""
    assert shop.rules
    unit = 1 + _HORIZON_FACTOR * makespan // FAR
    horizon = _HORIZON_FACTOR * makespan // unit + 1
    rules = shop.rules.coarsened(unit, keeps_operations=True)
    stages, product_of = shop.stage_count, shop.product_of
    times = _shortened(np.dstack([shop.processing, shop.transport[:, product_of], shop.assembly[:, product_of]]), unit)
    has_work = np.asarray(times.any(axis=1))
    clocks = factory_clocks(shop._replace(rules=rules), has_work, horizon)
    own_clocks = [clocks.distinct[number] for number in clocks.of_factory.tolist()]
    calendars = calendar_lookup(clocks.distinct, horizon)
    breaks, first_break = break_table(clocks.distinct, horizon)
    setups = setup_lookup(rules.setups, FAR)
    busy = _busy(shop)

    counts, firsts = shop.step_machines(), shop.first_machines()
    number = np.minimum(firsts[:, :1] + np.arange(counts.sum(axis=1).max() + 1), counts.sum() - 1)
    calendar = np.column_stack([clocks.of_machine[number[:, :-1]], clocks.of_factory])
    machines = np.zeros((*number.shape, PRICE + 1), dtype=np.int64)
    machines[:, :, CALENDAR] = calendars.offsets(calendar)
    machines[:, :, FIRST_BREAK] = first_break[calendar]
    machines[:, :, BREAK_START], machines[:, :, BREAK_LENGTH] = first_breaks(breaks, first_break[calendar])
    if rules.setups:
        machines[:, :, SETUP_TABLE] = rules.setups.table_of[number]
        machines[:, :, FIRST_FAMILY] = rules.setups.first_family[number]
    first = firsts - firsts[:, :1]
    for factory, step in np.argwhere(shop.has_lists()).tolist():
        # The machine on which an operation ends first may waste time that the busiest steps cannot spare.
        prices = machine_prices(shop, factory, step) * busy[factory, step] * _PRICE_WEIGHT * PER_END
        machines[factory, first[factory, step] : first[factory, step] + len(prices), PRICE] = np.rint(prices)
    short_setups = _short_setups(setups)
    table = rules.setups.table_of if rules.setups else 0 * clocks.of_machine
    is_unusual = np.array([len(own.pauses) > 1 for own in clocks.distinct])[clocks.of_machine]
    is_unusual |= (table != table[firsts].repeat(counts.ravel())) | ((table > 0) & (len(short_setups) == 0))
    has_rule = (table > 0) | (clocks.of_machine > 0)
    of_machine = np.where(is_unusual, GENERAL, np.where(has_rule, SIMPLE, PLAIN))
    kind = np.minimum.reduceat(of_machine, firsts.ravel()).reshape(counts.shape)
    kind[shop.has_lists()] = GENERAL

    used_steps = stages + 2 * bool(has_work[:, -2:].any())
    # Palmer's rule: components whose times grow along the stages go first. A lone stage takes the longest first.
    slope = shop.processing @ (np.linspace(1, -1, stages) if stages > 1 else [-1.0])
    return RuleTables(
        setups=setups,
        short_setups=short_setups,
        main_setups=table[
            firsts[np.arange(len(firsts)), ((table[firsts] > 0) * (1 + busy))[:, :stages].argmax(axis=1)]
        ],
        calendars=calendars,
        breaks=breaks,
        unit=unit,
        mean_time=_mean_time(times[:, :, :stages], times, makespan // unit),
        stages=stages,
        used_steps=used_steps,
        has_setups=rules.setups is not None,
        has_assemblies=shop.component_count > shop.product_count,
        steps=np.ascontiguousarray(np.dstack([first, counts * has_work, shop.has_lists(), kind])),
        machines=machines,
        machine_count=counts[:, :used_steps].sum(axis=1),
        pace=np.array([horizon / max(own.worked(horizon), 1) for own in own_clocks]),
        busy=busy / np.maximum(busy.sum(axis=1, keepdims=True), 1e-9),
        items=_items(shop._replace(rules=rules), times, own_clocks),
        listed=_shortened(shop.machine_times.times if shop.machine_times else product_of[:0], unit),
        product_of=product_of,
        first_component=shop.first_component,
        due=rules.due,
        weight=rules.weight.astype(np.float64),
        old_factory=np.full(shop.product_count, NO_FACTORY) if rules.old_factory is None else rules.old_factory,
        eligible=np.ascontiguousarray(shop.eligible),
        work=np.ascontiguousarray(_bottleneck_work(shop)),
        entry_order=np.ascontiguousarray(np.lexsort((slope, np.broadcast_to(product_of, slope.shape)))),
    )


def _shortened(times: Ints, unit: int) -> Cells:
    return np.where(times == CANNOT, CANNOT, np.minimum(-(-times // unit), FAR)).astype(np.int32)


def _items(shop: Shop, times: Cells, clocks: list[Calendar]) -> Cells:
    rules, product_of = shop.rules, shop.product_of
    assert rules
    steps = np.concatenate([times, shop.machine_times.first], axis=2) if shop.machine_times else times
    items = np.zeros((shop.factory_count, shop.component_count + 1, TIMES + steps.shape[2]), dtype=np.int32)
    items[:, -1, PRODUCT] = shop.product_count
    real = items[:, :-1]
    release = np.minimum(rules.release, FAR)
    real[:, :, PRODUCT] = product_of
    real[:, :, RELEASE] = [worked(own, release) for own in clocks]
    if rules.setups:
        real[:, :, FAMILY] = rules.setups.component_family
        real[:, :, PRODUCT_FAMILY] = rules.setups.product_family[product_of]
    real[:, :, DUE] = rules.due.clip(-64 * FAR, 64 * FAR)[product_of]
    real[:, :, WEIGHT] = rules.weight[product_of]
    real[:, :, LAST_RELEASE] = np.maximum.reduceat(release, shop.first_component[:-1])[product_of]
    real[:, :, TIMES:] = steps
    return items


def _short_setups(lookup: SetupLookup) -> NDArray[np.uint16]:
    """A lookup may read past the last entry."""
    if not lookup.has_matrix or lookup.matrix.max() >= 2**16:
        return np.zeros(0, dtype=np.uint16)
    return np.pad(lookup.matrix, (0, table_width(0))).astype(np.uint16)


def _bottleneck_work(shop: Shop) -> Floats:
    loads = step_loads(shop)
    typical = (loads / shop.eligible.sum(axis=0)[:, None]).sum(axis=1, keepdims=True)
    work: Floats = (loads * (typical / max(typical.max(), 1e-9)) ** _BOTTLENECK_POWER).sum(axis=2)
    return work


def _busy(shop: Shop) -> Floats:
    """[factory, step]: 1 for the busiest step, and far less for one with time to spare."""
    typical = (step_loads(shop) / shop.eligible.sum(axis=0)[:, None]).sum(axis=1)
    busy: Floats = (typical / np.maximum(typical.max(axis=1, keepdims=True), 1e-9)) ** _BOTTLENECK_POWER
    return busy


def _mean_time(processing: Cells, times: Cells, makespan: int) -> float:
    """A time that is longer than a whole schedule only says that the factory is of no use for the product."""
    for own in (processing, times):
        if (useful := own[(own > 0) & (own <= makespan + 1)]).size:
            return float(useful.mean())
    return 1.0
