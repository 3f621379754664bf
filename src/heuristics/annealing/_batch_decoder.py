"""Decoding 16 variants of a factory's component order at once.

Components enter the first stage in the given order. Later steps keep that order, or serve by arrival, which needs no
sorting: a key holds a time and a component's number, and a stage keeps its machines' keys sorted. A newcomer displaces
the smallest, which is the next to leave, so keys come out in the order that the next stage wants them.

A mirrored shop runs backwards in time: assembly, transport, then the stages from last to first.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...compiled._kernel import inner
from ...compiled._lanes import LANES, aligned_zeros, if_equal, if_less, load, splat, store
from ...compiled._lookups import lookup
from ...problem.shop._shop import Ints, Shop
from ._sequences import ASSEMBLY, FIRST_STAGE, KEY_BITS, ORDER, OWNER, TRANSPORT, FactorySequences, ScaledShop

# A move exchanges two blocks of the order: [start, first_end) and [second_start, end). These are its rows.
START, FIRST_END, SECOND_START, END = range(4)
_IN_REGISTERS = 5

Rows = NDArray[np.int32]


class BatchDecoder(NamedTuple):
    moves: Rows  # [field, lane]
    ends: Rows  # [0, lane]: when the factory finishes
    keys: Rows  # [lead + position, lane]
    lead: int  # room for the empty keys that idle machines give up
    free: Rows  # [machine, lane], for machines that do not fit in registers
    seen: Rows  # [word, lane]: a bit for each product


def new_batch_decoder(shop: Shop) -> BatchDecoder:
    lead = int(shop.machines.max())
    moves, ends, keys, free, seen = (
        aligned_zeros((rows, LANES), np.int32)
        for rows in (4, 1, lead + shop.component_count, lead + _IN_REGISTERS, shop.product_count // 32 + 1)
    )
    return BatchDecoder(moves, ends, keys, lead, free, seen)


@inner
def _load_orders(decoder: BatchDecoder, order: NDArray[np.uint16], size: int) -> None:
    """Fill `keys` with the order as each lane's move leaves it."""
    keys, lead, moves = decoder.keys, decoder.lead, decoder.moves
    start, first_end = load(moves, START), load(moves, FIRST_END)
    second_start, end = load(moves, SECOND_START), load(moves, END)
    middle_from, first_from = start + end - second_start, start + end - first_end
    place, none, one = splat(0), splat(0), splat(1)
    for position in range(size):
        shift = if_less(place, end, first_end - end, none)
        shift = if_less(place, first_from, first_end - middle_from, shift)
        shift = if_less(place, middle_from, second_start - start, shift)
        shift = if_less(place, start, none, shift)
        store(keys, lead + position, lookup(order, 0, size, place + shift))
        place = place + one


@inner
def pass_stage_by_arrival(
    scaled: ScaledShop, decoder: BatchDecoder, times: NDArray[np.uint16], size: int, machines: int
) -> None:
    """Turn keys of arrival into keys of departure, in the order of departure."""
    keys, free, lead, has_zeros = decoder.keys, decoder.free, decoder.lead, scaled.has_zeros
    bits, number_mask = splat(scaled.number_bits), splat((1 << scaled.number_bits) - 1)
    # A hopeless order is capped, so that its keys cannot overflow into good ones.
    time_mask, cap, none = splat(-1 << scaled.number_bits), splat((1 << KEY_BITS) - 1), splat(0)
    first = second = third = fourth = fifth = none
    for machine in range(_IN_REGISTERS, machines):
        store(free, machine, none)
    for row in range(lead, lead + size):
        key = load(keys, row)
        number = key & number_mask
        duration = lookup(times, 0, size, number)
        leaving, later = first, max(key, first)
        first = (min(later, cap) & time_mask) + ((duration << bits) | number)
        if has_zeros:  # It needs no machine, so it only takes its turn among the keys.
            leaving, first = (
                if_equal(duration, none, min(key, leaving), leaving),
                if_equal(duration, none, later, first),
            )
        store(keys, row - machines, leaving)
        if machines > 1:
            first, second = min(first, second), max(first, second)
        if machines > 2:
            second, third = min(second, third), max(second, third)
        if machines > 3:
            third, fourth = min(third, fourth), max(third, fourth)
        if machines > 4:
            fourth, fifth = min(fourth, fifth), max(fourth, fifth)
        if machines > _IN_REGISTERS:
            fifth, rising = min(fifth, load(free, _IN_REGISTERS)), max(fifth, load(free, _IN_REGISTERS))
            for machine in range(_IN_REGISTERS + 1, machines):
                store(free, machine - 1, min(rising, load(free, machine)))
                rising = max(rising, load(free, machine))
            store(free, machines - 1, rising)
    store(free, 0, first)
    store(free, 1, second)
    store(free, 2, third)
    store(free, 3, fourth)
    store(free, 4, fifth)
    for machine in range(machines):
        store(keys, lead + size - machines + machine, load(free, machine))


@inner
def pass_stage_in_order(
    scaled: ScaledShop, decoder: BatchDecoder, times: NDArray[np.uint16], size: int, machines: int
) -> None:
    """Turn keys of arrival into keys of departure, in place.

    A component takes the machine that became free last before it arrived, which leaves earlier ones to overtakers.
    """
    keys, free, has_zeros = decoder.keys, decoder.free, scaled.has_zeros
    bits, number_mask, none = splat(scaled.number_bits), splat((1 << scaled.number_bits) - 1), splat(0)
    cap = splat((1 << KEY_BITS - scaled.number_bits) - 1)
    for machine in range(1, machines):
        store(free, machine, none)
    first = none
    for row in range(decoder.lead, decoder.lead + size):
        key = load(keys, row)
        arrival, duration = key >> bits, lookup(times, 0, size, key & number_mask)
        departure = rising = min(max(arrival, first) + duration, cap)
        if has_zeros:
            departure, rising = if_equal(duration, none, arrival, departure), if_equal(duration, none, first, rising)
            arrival = if_equal(duration, none, splat(-1), arrival)
        store(keys, row, (departure << bits) | (key & number_mask))
        below = first
        for machine in range(1, machines):
            here = load(free, machine)
            kept, below = if_less(arrival, here, here, below), here
            if machine == 1:
                first = min(rising, kept)
            else:
                store(free, machine - 1, min(rising, kept))
            rising = max(rising, kept)
        if machines == 1:
            first = rising
        store(free, machines - 1, rising)


@inner
def pass_stage(
    scaled: ScaledShop, sequences: FactorySequences, decoder: BatchDecoder, sequence: int, stage: int
) -> None:
    times, machines = (
        sequences.tables[sequence, FIRST_STAGE + stage],
        scaled.machines[sequences.factory[sequence], stage],
    )
    if scaled.keeps_order:
        pass_stage_in_order(scaled, decoder, times, sequences.size[sequence], machines)
    else:
        pass_stage_by_arrival(scaled, decoder, times, sequences.size[sequence], machines)


@inner
def pass_assembly(scaled: ScaledShop, sequences: FactorySequences, decoder: BatchDecoder, sequence: int) -> None:
    """Assembly, then transport, in mirrored time: each product goes when the first of its components is met.

    In a mirrored shop that gives the components their arrival times. Otherwise the keys are read from the last, and
    this gives the time that must follow each.
    """
    keys, seen, lead, size, mirrored = (
        decoder.keys,
        decoder.seen,
        decoder.lead,
        sequences.size[sequence],
        scaled.mirrored,
    )
    tables = sequences.tables[sequence]
    owners, transports, assemblies = tables[OWNER], tables[TRANSPORT], tables[ASSEMBLY]
    bits, number_mask = splat(scaled.number_bits), splat((1 << scaled.number_bits) - 1)
    cap, none, one = splat((1 << KEY_BITS - scaled.number_bits) - 1), splat(0), splat(1)
    words = (sequences.product_count[sequence] + 31) >> 5
    for word in range(words):
        store(seen, word, none)
    assembled = transported = makespan = met = none
    for step in range(size):
        row = lead + (step if mirrored else size - 1 - step)
        key = load(keys, row)
        number = key & number_mask
        owner = lookup(owners, 0, size, number)
        bit = one << (owner & splat(31))
        if words == 1:
            known, met = met & bit, met | bit
        else:
            known = none
            for word in range(words):
                own_bit = if_equal(owner >> splat(5), splat(word), bit, none)
                known = known | (load(seen, word) & own_bit)
                store(seen, word, load(seen, word) | own_bit)
        assembled = if_equal(known, none, min(assembled, cap) + lookup(assemblies, 0, size, number), assembled)
        delivered = min(max(transported, assembled) + lookup(transports, 0, size, number), cap)
        transported = if_equal(known, none, delivered, transported)
        if mirrored:
            store(keys, row, (transported << bits) | number)
        else:
            makespan = max(makespan, (key >> bits) + transported)
    store(decoder.ends, 0, makespan)


@inner
def decode_lanes(scaled: ScaledShop, sequences: FactorySequences, decoder: BatchDecoder, sequence: int) -> None:
    """Fill in `ends` for the sequence under each lane's move."""
    size, tables = sequences.size[sequence], sequences.tables[sequence]
    if size == 0:
        store(decoder.ends, 0, splat(0))
        return
    _load_orders(decoder, tables[ORDER], size)
    if scaled.has_assembly and scaled.mirrored:
        pass_assembly(scaled, sequences, decoder, sequence)
    for stage in range(scaled.machines.shape[1]):
        pass_stage(scaled, sequences, decoder, sequence, stage)
    if scaled.has_assembly and not scaled.mirrored:
        pass_assembly(scaled, sequences, decoder, sequence)
    else:
        latest = splat(0)
        for position in range(0 if scaled.keeps_order or scaled.has_zeros else size - 1, size):
            latest = max(latest, load(decoder.keys, decoder.lead + position))
        store(decoder.ends, 0, latest >> splat(scaled.number_bits))


@inner
def clear_moves(decoder: BatchDecoder) -> None:
    """Give every lane the move that changes nothing."""
    for field in (START, FIRST_END, SECOND_START, END):
        store(decoder.moves, field, splat(0))


@inner
def write_priorities(
    scaled: ScaledShop, sequences: FactorySequences, decoder: BatchDecoder, sequence: int, priority: Ints
) -> None:
    """Decode the sequence as it stands, and give `priority[component, step]` the order of service in real time.

    The last step is transport, where a product takes the highest value among its components.
    """
    size, tables, stages = sequences.size[sequence], sequences.tables[sequence], scaled.machines.shape[1]
    clear_moves(decoder)
    _load_orders(decoder, tables[ORDER], size)
    if scaled.has_assembly and scaled.mirrored:
        pass_assembly(scaled, sequences, decoder, sequence)
    members, keys = sequences.members[sequence], decoder.keys[decoder.lead : decoder.lead + size, 0]
    for stage in range(-1, stages):
        if stage >= 0:
            pass_stage(scaled, sequences, decoder, sequence, stage)
        for position, key in enumerate(keys):
            number, departure = key & (1 << scaled.number_bits) - 1, key >> scaled.number_bits
            if scaled.mirrored:  # The last to leave a step in mirrored time is the first to enter it.
                priority[members[number], stages - 1 - stage] = -departure if stage >= 0 else -position
            elif stage >= 0:
                priority[members[number], stage] = departure - tables[FIRST_STAGE + stage, number]
                priority[members[number], stages] = position
