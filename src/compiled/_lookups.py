"""Reading a table at 16 indices at once, by the fastest instructions that the processor has."""

from collections.abc import Callable
from functools import partial
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils

from ._lanes import INT, LANES, LANES_TYPE, VECTOR, compiled_only, constant, data_of, opaque
from ._modes import Mode, current_mode

_TABLE_BLOCK = 64
# Beyond this many entries a gather is quicker.
_MOST_SHUFFLED = 160
_SHORT = ir.IntType(16)
_SHORTS = ir.VectorType(_SHORT, LANES)
_BYTES = ir.VectorType(ir.IntType(8), 2 * LANES)
_HALF = ir.VectorType(INT, LANES // 2)

# It takes a builder, a pointer to the entries, and the indices.
Reader = Callable[[Any, Any, Any], Any]


def table_width(size: int) -> int:
    """The entries to allocate for a table of this size: `lookup` reads 1, 2 or 4 whole blocks."""
    return max(4, size // _TABLE_BLOCK + 1) * _TABLE_BLOCK


@compiled_only
def lookup(_: Any, table: Any, first: Any, size: Any, index: Any) -> Any:
    """table[first + index] in each lane, for a flat uint16 or int32 table. Each index is below `size`."""
    bits = table.dtype.bitwidth

    def generate(context: Any, builder: Any, _: Any, values: Any) -> Any:
        entries = builder.gep(data_of(context, builder, table, values[0], ir.IntType(bits)), [values[1]])
        used, wanted = values[2:]
        features = "" if current_mode() is Mode.PLAIN else context.codegen().magic_tuple()[2]
        found = cgutils.alloca_once(builder, VECTOR)
        done = builder.append_basic_block()
        for most, read in _readers(features, bits, used).items():
            with builder.if_then(builder.icmp_signed("<=", used, used.type(most))):
                builder.store(read(builder, entries, wanted), found)
                builder.branch(done)
        builder.store(_gather(builder, entries, wanted), found)
        builder.branch(done)
        builder.position_at_end(done)
        return builder.load(found)

    return LANES_TYPE(table, types.int64, types.int64, LANES_TYPE), generate


@compiled_only
def gather(_: Any, table: Any, index: Any) -> Any:
    """table[index] in each lane, for a long table of integers whose entries fit."""

    def generate(context: Any, builder: Any, _: Any, values: Any) -> Any:
        entries = data_of(context, builder, table, values[0], ir.IntType(table.dtype.bitwidth))
        return _gather(builder, entries, values[1])

    return LANES_TYPE(table, LANES_TYPE), generate


def _readers(features: str, bits: int, used: Any) -> dict[int, Reader]:
    """By the most entries that each can read. A short table fits in registers, where a shuffle beats a gather."""
    if "+avx512bw" in features:
        block = 1024 // bits  # two registers
        return {size: partial(_from_blocks, _permute_512, block, size) for size in (block, 2 * block, 4 * block)}
    if "+avx2" not in features:
        return {}
    if bits == 16:
        return {16: partial(_shuffle_bytes, 16, None), _MOST_SHUFFLED: partial(_shuffle_bytes, 32, used)}
    return {size: partial(_from_blocks, _permute_256, 8, size) for size in (16, 32)}


def _call(builder: Any, name: str, result: Any, *values: Any) -> Any:
    signature = ir.FunctionType(result, [value.type for value in values])
    return builder.call(cgutils.get_or_insert_function(builder.module, signature, f"llvm.x86.{name}"), values)


def _pick(builder: Any, first: Any, second: Any, lanes: Any) -> Any:
    """Those of `second` are numbered after those of `first`."""
    return builder.shuffle_vector(first, second, ir.Constant(ir.VectorType(INT, len(lanes)), list(lanes)))


def _halves(builder: Any, vector: Any) -> list[Any]:
    return [_pick(builder, vector, vector, range(first, first + 8)) for first in (0, 8)]


def _from_blocks(read: Reader, block: int, size: int, builder: Any, entries: Any, index: Any) -> Any:
    """Of `size` entries, where `read` can choose among `block` of them."""
    if size == block:
        return read(builder, entries, index)
    half = size // 2
    starts = entries, builder.gep(entries, [INT(half)])
    low, high = (_from_blocks(read, block, half, builder, start, index) for start in starts)
    bit = builder.and_(index, ir.Constant(index.type, [half] * LANES))
    return builder.select(builder.icmp_signed("!=", bit, ir.Constant(index.type, None)), high, low)


def _permute_512(builder: Any, entries: Any, index: Any) -> Any:
    is_short = entries.type.pointee == _SHORT
    kind, name = (ir.VectorType(_SHORT, 2 * LANES), "hi") if is_short else (VECTOR, "d")
    registers = builder.bitcast(entries, kind.as_pointer())
    low, high = (builder.load(builder.gep(registers, [INT(half)]), align=2) for half in (0, 1))
    found = _call(builder, f"avx512.vpermi2var.{name}.512", kind, low, builder.bitcast(index, kind), high)
    found = builder.bitcast(found, VECTOR)
    return builder.and_(found, constant(0xFFFF)) if is_short else found


def _permute_256(builder: Any, entries: Any, index: Any) -> Any:
    row = builder.load(builder.bitcast(entries, _HALF.as_pointer()), align=4)
    low, high = (_call(builder, "avx2.permd", _HALF, row, half) for half in _halves(builder, index))
    return _pick(builder, low, high, range(LANES))


def _shuffle_bytes(block: int, used: Any, builder: Any, entries: Any, index: Any) -> Any:
    """Of one block of 16-bit entries, or of as many as hold `used` entries.

    All lanes then fit in one register, in an order that the last step undoes.
    """
    packed = _call(builder, "avx2.packusdw", _SHORTS, *_halves(builder, index))
    doubled = builder.mul(builder.and_(packed, _shorts(7)), _shorts(0x0202))
    both_bytes = builder.bitcast(builder.add(doubled, _shorts(0x0100)), _BYTES)

    def of_eight(builder: Any, eight: Any, _: Any) -> Any:
        row = builder.load(builder.bitcast(eight, ir.VectorType(_SHORT, 8).as_pointer()), align=2)
        twice = builder.bitcast(_pick(builder, row, row, range(LANES)), _BYTES)
        return builder.bitcast(_call(builder, "avx2.pshuf.b", _BYTES, twice, both_bytes), _SHORTS)

    found = _from_blocks(of_eight, 8, block, builder, entries, packed)
    if used is not None:
        so_far = cgutils.alloca_once_value(builder, found)
        left = cgutils.alloca_once_value(builder, packed)
        with cgutils.for_range_slice(builder, used.type(block), opaque(builder, used), used.type(block)) as (first, _):
            own = _from_blocks(of_eight, 8, block, builder, builder.gep(entries, [first]), packed)
            builder.store(builder.sub(builder.load(left), _shorts(block)), left)
            is_earlier = builder.icmp_signed("<", builder.load(left), _shorts(0))
            builder.store(builder.select(is_earlier, builder.load(so_far), own), so_far)
        found = builder.load(so_far)
    order = [lane for first in (0, 8, 4, 12) for lane in range(first, first + 4)]
    padded = _pick(builder, found, _shorts(0), [own for lane in order for own in (lane, LANES + lane)])
    return builder.bitcast(padded, VECTOR)


def _shorts(value: int) -> Any:
    return ir.Constant(_SHORTS, [value] * LANES)


def _gather(builder: Any, entries: Any, index: Any) -> Any:
    """The indices pass through memory, which is quicker than taking them out of a register one by one."""
    spilled = cgutils.alloca_once(builder, VECTOR)
    builder.store(index, spilled)
    indices = builder.bitcast(opaque(builder, spilled), INT.as_pointer())
    found = constant(0)
    for lane in map(INT, range(LANES)):
        place = builder.zext(builder.load(builder.gep(indices, [lane])), ir.IntType(64))
        # Little-endian: these are a long entry's low bits, or a short entry and the one after it.
        entry = builder.load(builder.bitcast(builder.gep(entries, [place]), INT.as_pointer()), align=2)
        found = builder.insert_element(found, entry, lane)
    return builder.and_(found, constant(0xFFFF)) if entries.type.pointee == _SHORT else found
