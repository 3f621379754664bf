"""The annealer's moves within one factory. Each fills the 16 lanes with variants, and chooses among them."""

import math

import numpy as np

from ...compiled._arrays import copy_into
from ...compiled._kernel import constants, inner
from ...compiled._lanes import LANES
from ...compiled._random import below, coin, uniform
from ._batch_decoder import END, FIRST_END, SECOND_START, START
from ._sequences import ORDER, OWNER
from ._state import AnnealingState, choose_lane

_END_LENGTH, _NEAR, _LONGEST_BLOCK = 12, 6, 5
(_FRONT,) = constants(0)


@inner
def _draw_moves(state: AnnealingState, size: int, low: int, high: int) -> None:
    """Insertions or swaps in a list of this size, each of a block that starts from `low` to `high`."""
    rng, moves = state.rng, state.decoder.moves
    reach = size if uniform(rng) < state.shares.long_move_share else _NEAR
    longest = _LONGEST_BLOCK if uniform(rng) < state.shares.block_move_share else 1
    swapping = uniform(rng) < state.shares.swap_share
    for lane in range(LANES):
        bits, distance = below(rng, 1 << 17), below(rng, reach)  # Two bytes for lengths, and a bit for direction.
        own = min(1 + ((bits & 255) * longest >> 8), size - 1)
        if swapping:
            other = min(1 + ((bits >> 8 & 255) * longest >> 8), size - own)
            between = min(distance, size - own - other)
        else:
            other, between = min(1 + distance, size - own), 0
        span, backwards = own + between + other, bits >> 16
        start = min(max(low + below(rng, high - low) - backwards * (span - own), 0), size - span)
        first_end = start + own + backwards * (other - own)
        moves[START, lane], moves[FIRST_END, lane] = start, first_end
        moves[SECOND_START, lane], moves[END, lane] = first_end + between, start + span


@inner
def _draw_run_moves(state: AnnealingState, sequence: int) -> None:
    """The same moves on runs of components that belong to one product."""
    tables, size, cuts, moves = (
        state.sequences.tables[sequence],
        state.sequences.size[sequence],
        state.cuts,
        state.decoder.moves,
    )
    owners, previous, runs = tables[OWNER], -1, 0
    for position, number in enumerate(tables[ORDER, :size]):
        cuts[np.uint64(runs)] = position
        runs += owners[number] != previous
        previous = owners[number] + 0
    cuts[runs] = size
    _draw_moves(state, runs, _FRONT, runs)
    for field in range(len(moves)):
        for lane in range(LANES):
            moves[field, lane] = cuts[np.uint64(moves[field, lane])]


@inner
def shuffle_order(state: AnnealingState, sequence: int, temperature: float) -> None:
    size, rng = state.sequences.size[sequence], state.rng
    if size < 2:
        return
    low, high = 0, size
    # A long order loses most of its time at its ends.
    if size > 2 * _END_LENGTH and uniform(rng) < state.shares.end_move_share:
        low = 0 if coin(rng) else size - _END_LENGTH
        high = low + _END_LENGTH
    if (
        high - low == size > state.sequences.product_count[sequence] > 1
        and uniform(rng) < state.shares.product_move_share
    ):
        _draw_run_moves(state, sequence)
    else:
        _draw_moves(state, size, low, high)
    choose_lane(state, sequence, temperature, 1.0 * state.end[sequence])


@inner
def place_last(state: AnnealingState, sequence: int, length: int, temperature: float) -> None:
    """Move the last `length` components, as a block, to one of 16 places spread over the order."""
    size, moves = state.sequences.size[sequence], state.decoder.moves
    places = size - length + 1
    for lane in range(LANES):
        moves[START, lane] = (lane * places + below(state.rng, places)) // LANES
        moves[FIRST_END, lane] = moves[SECOND_START, lane] = size - length
        moves[END, lane] = size
    choose_lane(state, sequence, temperature, np.inf)


@inner
def reinsert_product(state: AnnealingState, sequence: int, temperature: float) -> None:
    """Gather one product's components, and put them back together somewhere else."""
    sequences, end = state.sequences, state.end[sequence]
    order, owners = sequences.tables[sequence, ORDER], sequences.tables[sequence, OWNER]
    before, gathered = sequences.tables[state.sequence_of[-1], ORDER, : sequences.size[sequence]], state.numbers
    copy_into(before, order[: len(before)])
    owner, kept, taken = below(state.rng, sequences.product_count[sequence]), 0, 0
    for number in before:
        order[np.uint64(kept)] = gathered[np.uint64(taken)] = number
        is_own = owners[number] == owner
        kept, taken = kept + 1 - is_own, taken + is_own
    copy_into(order[kept:], gathered[:taken])
    place_last(state, sequence, taken, temperature)
    if state.end[sequence] > end - temperature * math.log(uniform(state.rng)):
        copy_into(order, before)
        state.end[sequence] = end
