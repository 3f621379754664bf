"""The state of the annealing over component orders, for a shop with rules."""

from typing import NamedTuple

import numpy as np

from ...compiled._lanes import LANES, aligned_zeros
from ...compiled._lookups import table_width
from ...compiled._random import Rng
from ...problem.shop._shop import Flags, Floats, Ints
from ._calendar_lanes import Cells
from ._costs import Costs, Decoding, MoveShares
from ._tables import FIRST_BREAK, FIRST_FAMILY, RuleTables

# Entries of `counters`. DECODED counts positions, and PASSES counts decodings.
EVALUATIONS, DECODED, UPHILL, PASSES = range(4)
# Entries of `costs`, as in `Costs`.
SUM, END, TARGET, MOVE, ROUNDING, FACTORY_HEAT = range(6)
# Entries of `decoding`, as in `Decoding`.
PER_SETUP, LEAST_GAP = range(2)
# Columns of `totals` and `progress`. WEIGHTED_SUM has rounded corners, and LATE_WEIGHT is its slope.
WEIGHTED_SUM, LAST_END, LATE_WEIGHT, EXACT_SUM = range(4)
# Entries of `best`, which are compared in this order.
VALUE, MOVES, TIED_MAKESPAN = range(3)
# Columns of `changes`: a trial's SLOTS replace the order's positions from LOW to HIGH, and draw on COUNT components.
LOW, HIGH, SLOTS, COUNT = range(4)
# A factory has these cells for each machine. FREE is in the machine's own working time.
FREE, LAST_FAMILY, MACHINE_CELLS = range(3)
# After all those, it has these for one idle stretch of each machine, which lies between two families.
GAP_START, GAP_END, BEFORE, AFTER, GAP_CELLS = range(5)
# Each machine's bid for a job has these rows. Its start and its end at BID_WORK are in the machine's working time.
BID_COST, BID_START, BID_WORK, BID_END, BID_CELLS = range(5)
# Entries of `window`, which are 0 outside a sweep: the first position that moves may start from, whether the order is
# cut short, and what a unit of delay costs the products beyond the cut.
WINDOW_FIRST, IS_CUT, WEIGHT_BEYOND = range(3)
# The rows of `lanes`. The first four describe a trial's variants (_trials.py). A move between factories has the
# products that may be returned, their first indices, each lane's choice among them, and for each of its two trials
# the lane that has the best place for each choice. The last three serve the decoder.
CANDIDATES, FIRST_INDEX, RETURNED, BEST_LANE = range(4, 8)
SCRATCH, _LANE_ROWS = 9, 12
# The rows of `spare`. The last two are the changes in the products that have left their old factory.
MARGINS, TRIAL_COSTS, MOVED_HERE, MOVED_THERE, _SPARE_ROWS = range(5)
_MOST_SNAPSHOT_CELLS = 16_000_000


class Sequencing(NamedTuple):
    """What workers share, if each changes only its own factories."""

    orders: Ints  # [factory, position]
    size: Ints  # [factory]
    moved: Ints  # [factory]: its products that have left their old factory
    factory_of: Ints  # [product]
    position: Ints  # [component]
    done: Ints  # [component]: when it leaves the last stage
    completion: Ints  # [product]
    totals: Floats  # [factory, column]
    # Every 2**stride_bits positions, the machines and the totals are kept, so that decoding can resume there.
    stride_bits: int
    snapshots: Cells  # [factory, snapshot, cell]
    progress: Floats  # [factory, snapshot, column]
    booked: Ints  # [component, step, 2]: its machine and its end less its least time. It is empty during a search.
    best: Floats
    best_orders: Ints  # [factory, position]
    best_size: Ints  # [factory]
    has_changed: Flags  # [factory], since the best was kept


class SearchState(NamedTuple):
    """A trial is 16 variants of one factory's order. A move between factories has two trials."""

    tables: RuleTables
    minimises_makespan: bool
    costs: Floats
    decoding: Ints
    shares: MoveShares
    shared: Sequencing
    group: Ints  # the number of factories that this worker changes, and then those factories
    window: Floats
    changes: Ints  # [trial, column]
    components: Ints  # [trial, index]: those that the trial draws on. The first has no work.
    items: Cells  # [trial, column, index]: their columns of the tables' `items`
    variants: Cells  # [trial, slot, lane]: an index
    results: Floats  # [trial, WEIGHTED_SUM or LAST_END, lane]
    limits: Floats  # [lane]: the most that a variant may cost
    # The rest is working space.
    machines: Cells  # [cell, lane]
    bids: Cells  # [row, lane]
    near_break: Ints  # [factory, machine]: the row of `breaks` that it last read
    products: Cells  # flat [product, 2, lane]: the latest end of its components so far, and how many are still to come
    last_pass: Ints  # [product]: the one in which its row of `products` was set
    lanes: Cells  # [row, lane]
    spare: Floats  # [row, lane]
    edges: Ints
    allowances: Floats  # random numbers with an exponential distribution
    counters: Ints
    rng: Rng


def _ints(*shape: int) -> Ints:
    """Each has cache lines of its own, so that workers do not slow each other."""
    zeros: Ints = aligned_zeros(shape, np.int64)
    return zeros


def new_sequencing(tables: RuleTables, keeps_bookings: bool) -> Sequencing:
    factories, products = tables.eligible.shape
    components = len(tables.product_of)
    width = (MACHINE_CELLS + GAP_CELLS) * int(tables.machine_count.max())
    longest = int((tables.eligible @ np.diff(tables.first_component)).max())
    stride_bits = (factories * longest * width // _MOST_SNAPSHOT_CELLS).bit_length()
    snapshots = np.zeros((factories, (longest >> stride_bits) + 1, width), dtype=np.int32)
    for factory, count in enumerate(tables.machine_count.tolist()):
        snapshots[factory, 0, LAST_FAMILY::MACHINE_CELLS][:count] = tables.machines[factory, :count, FIRST_FAMILY]
    return Sequencing(
        orders=_ints(factories, longest),
        size=_ints(factories),
        moved=_ints(factories),
        factory_of=_ints(products),
        position=_ints(components),
        done=_ints(components),
        completion=_ints(products),
        totals=np.zeros((factories, 4)),
        stride_bits=stride_bits,
        snapshots=snapshots,
        progress=np.zeros((*snapshots.shape[:2], 4)),
        booked=_ints(components * keeps_bookings, tables.stages + 2, 2),
        best=np.full(3, np.inf),
        best_orders=_ints(factories, longest),
        best_size=_ints(factories),
        has_changed=np.ones(factories, dtype=np.bool_),
    )


def new_state(
    tables: RuleTables, shared: Sequencing, minimises_makespan: bool, shares: MoveShares, rng: Rng
) -> SearchState:
    factories, products = tables.eligible.shape
    most = len(tables.product_of) + 2
    return SearchState(
        tables=tables,
        minimises_makespan=minimises_makespan,
        costs=np.zeros(len(Costs._fields)),
        decoding=np.array(Decoding()),
        shares=shares,
        shared=shared,
        group=np.append(factories, np.arange(factories)),
        window=np.zeros(WEIGHT_BEYOND + 1),
        changes=_ints(2, COUNT + 1),
        components=_ints(2, most),
        items=aligned_zeros((2, tables.items.shape[2], table_width(most)), np.int32),
        variants=aligned_zeros((2, most, LANES), np.int32),
        results=aligned_zeros((2, 2, LANES), np.float64),
        limits=aligned_zeros((LANES,), np.float64),
        machines=aligned_zeros((shared.snapshots.shape[2], LANES), np.int32),
        bids=aligned_zeros((BID_CELLS * tables.machines.shape[1], LANES), np.int32),
        near_break=tables.machines[:, :, FIRST_BREAK].copy(),
        products=aligned_zeros(((products + 1) * 2 * LANES,), np.int32),
        last_pass=_ints(products + 1),
        lanes=aligned_zeros((_LANE_ROWS, LANES), np.int32),
        spare=aligned_zeros((_SPARE_ROWS, LANES), np.float64),
        edges=_ints(most),
        allowances=np.random.default_rng(0).exponential(size=2048 + LANES),
        counters=_ints(PASSES + 1),
        rng=rng,
    )
