"""Vectors of 16 32-bit integers for kernels, so that 16 schedules are decoded at once, one to a lane.

They are plain LLVM vectors, which compile for any processor and give the same results on all. `+`, `-`, `*`, `&`,
`|`, `<<`, `>>`, `min` and `max` work lane by lane. Sums that could overflow have vectors of 16 floats.
"""

import operator
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

LANES = 16
Lanes = Any

INT = ir.IntType(32)
VECTOR = ir.VectorType(INT, LANES)
_REALS = ir.VectorType(ir.DoubleType(), LANES)
_CACHE_LINE = 64


class _LanesType(types.Type):  # type: ignore[misc]
    pass


LANES_TYPE = _LanesType("Lanes")
_REALS_TYPE = _LanesType("RealLanes")


@register_model(_LanesType)
class _Model(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, _REALS if kind == _REALS_TYPE else VECTOR)


def aligned_zeros(shape: tuple[int, ...], dtype: Any) -> Any:
    """An array that starts on a cache line, so that no vector straddles two. A vector may be read past its end."""
    size = int(np.prod(shape)) * np.dtype(dtype).itemsize
    buffer = np.zeros(size + 2 * _CACHE_LINE, dtype=np.uint8)
    offset = -buffer.ctypes.data % _CACHE_LINE
    return buffer[offset : offset + size].view(dtype).reshape(shape)


def constant(value: int) -> Any:
    return ir.Constant(VECTOR, [value] * LANES)


def _broadcast(builder: Any, scalar: Any) -> Any:
    kind = _REALS if scalar.type == _REALS.element else VECTOR
    scalar = builder.trunc(scalar, INT) if kind == VECTOR else scalar
    single = builder.insert_element(ir.Constant(kind, None), scalar, INT(0))
    return builder.shuffle_vector(single, single, constant(0))


def _compare(builder: Any, comparison: str, first: Any, second: Any) -> Any:
    return (builder.fcmp_ordered if first.type == _REALS else builder.icmp_signed)(comparison, first, second)


def _smaller(builder: Any, first: Any, second: Any) -> Any:
    return builder.select(_compare(builder, "<", first, second), first, second)


def _larger(builder: Any, first: Any, second: Any) -> Any:
    return builder.select(_compare(builder, ">", first, second), first, second)


def _define(function: Callable[..., Any], on_integers: Callable[..., Any], on_reals: Any = None) -> None:
    kinds = (LANES_TYPE, _REALS_TYPE) if on_reals else (LANES_TYPE,)

    def generate(_: Any, builder: Any, signature: Any, values: Any) -> Any:
        return (on_reals if signature.return_type == _REALS_TYPE else on_integers)(builder, *values)

    type_callable(function)(lambda _: lambda first, second: first if first == second and first in kinds else None)
    lower_builtin(function, _LanesType, _LanesType)(generate)


_define(operator.add, ir.IRBuilder.add, ir.IRBuilder.fadd)
_define(operator.sub, ir.IRBuilder.sub, ir.IRBuilder.fsub)
_define(operator.mul, ir.IRBuilder.mul, ir.IRBuilder.fmul)
_define(operator.and_, ir.IRBuilder.and_)
_define(operator.or_, ir.IRBuilder.or_)
_define(operator.lshift, ir.IRBuilder.shl)
_define(operator.rshift, ir.IRBuilder.lshr)
_define(min, _smaller, _smaller)
_define(max, _larger, _larger)


def compiled_only(definition: Callable[..., Any]) -> Callable[..., Any]:
    return definition if TYPE_CHECKING else intrinsic(definition)


def data_of(context: Any, builder: Any, kind: Any, array: Any, element: Any) -> Any:
    return builder.bitcast(context.make_array(kind)(context, builder, array).data, element.as_pointer())


def opaque(builder: Any, value: Any) -> Any:
    """The same pointer or number, but LLVM cannot tell, so it leaves the code that uses it as it is written."""
    return builder.asm(ir.FunctionType(value.type, [value.type]), "", "=r,0", [value], side_effect=False)


def _store(builder: Any, vector: Any, pointer: Any) -> None:
    """Where some lanes keep their values, LLVM would use a masked store, which is very slow on AMD's Zen 3."""
    builder.store(vector, opaque(builder, pointer), align=4)


def _row(context: Any, builder: Any, rows: Any, values: Any) -> Any:
    kind = _REALS if rows.dtype == types.float64 else VECTOR
    return builder.gep(data_of(context, builder, rows, values[0], kind), [values[1]])


@compiled_only
def splat(_: Any, value: Any) -> Any:
    """The same value in every lane."""
    signature = _REALS_TYPE(types.float64) if isinstance(value, types.Float) else LANES_TYPE(types.int64)
    return signature, lambda _, builder, __, values: _broadcast(builder, values[0])


@compiled_only
def as_reals(_: Any, vector: Any) -> Any:
    return _REALS_TYPE(LANES_TYPE), lambda _, builder, __, values: builder.sitofp(values[0], _REALS)


@compiled_only
def first_lane(_: Any, vector: Any) -> Any:
    def generate(_: Any, builder: Any, __: Any, values: Any) -> Any:
        value = builder.extract_element(values[0], INT(0))
        return value if vector == _REALS_TYPE else builder.sext(value, ir.IntType(64))

    return (types.float64 if vector == _REALS_TYPE else types.int64)(vector), generate


@compiled_only
def load(_: Any, rows: Any, row: Any) -> Any:
    """A row of an int32 or float64 array of shape [row, lane]."""

    def generate(context: Any, builder: Any, _: Any, values: Any) -> Any:
        return builder.load(_row(context, builder, rows, values), align=4)

    return (_REALS_TYPE if rows.dtype == types.float64 else LANES_TYPE)(rows, types.int64), generate


@compiled_only
def store(_: Any, rows: Any, row: Any, vector: Any) -> Any:
    def generate(context: Any, builder: Any, _: Any, values: Any) -> Any:
        _store(builder, values[2], _row(context, builder, rows, values))
        return context.get_dummy_value()

    return types.void(rows, types.int64, vector), generate


@compiled_only
def load_at(_: Any, line: Any, offset: Any) -> Any:
    """16 entries of a flat int32 array, from any offset."""

    def generate(context: Any, builder: Any, _: Any, values: Any) -> Any:
        first = builder.gep(data_of(context, builder, line, values[0], INT), [values[1]])
        return builder.load(builder.bitcast(first, VECTOR.as_pointer()), align=4)

    return LANES_TYPE(line, types.int64), generate


@compiled_only
def store_at(_: Any, line: Any, offset: Any, vector: Any) -> Any:
    def generate(context: Any, builder: Any, _: Any, values: Any) -> Any:
        first = builder.gep(data_of(context, builder, line, values[0], INT), [values[1]])
        _store(builder, values[2], builder.bitcast(first, VECTOR.as_pointer()))
        return context.get_dummy_value()

    return types.void(line, types.int64, LANES_TYPE), generate


@compiled_only
def running_min(_: Any, vector: Any) -> Any:
    """In each lane, the smallest of it and the lanes before it."""

    def generate(_: Any, builder: Any, __: Any, values: Any) -> Any:
        least = values[0]
        for half in (1, 2, 4, 8):
            # The upper half of each group reads the end of its lower half, so few shuffles cross a register's halves.
            earlier = ir.Constant(VECTOR, [lane // half * half - 1 if lane & half else lane for lane in range(LANES)])
            least = _smaller(builder, least, builder.shuffle_vector(least, least, earlier))
        return least

    return LANES_TYPE(LANES_TYPE), generate


@compiled_only
def running_sum(_: Any, vector: Any) -> Any:
    """In each lane, the sum of it and the lanes before it."""

    def generate(_: Any, builder: Any, __: Any, values: Any) -> Any:
        total = values[0]
        for distance in (1, 2, 4, 8):
            earlier = ir.Constant(VECTOR, [LANES + lane - distance for lane in range(LANES)])
            total = builder.add(total, builder.shuffle_vector(constant(0), total, earlier))
        return total

    return LANES_TYPE(LANES_TYPE), generate


@compiled_only
def lane_numbers(_: Any) -> Any:
    return LANES_TYPE(), lambda *_: ir.Constant(VECTOR, list(range(LANES)))


@compiled_only
def splat_last(_: Any, vector: Any) -> Any:
    return LANES_TYPE(LANES_TYPE), lambda _, builder, __, values: builder.shuffle_vector(
        *values * 2, constant(LANES - 1)
    )


def _chooser(comparison: str, compared: Any, chosen: Any) -> Any:
    def generate(_: Any, builder: Any, __: Any, values: Any) -> Any:
        return builder.select(_compare(builder, comparison, *values[:2]), *values[2:])

    return chosen(compared, compared, chosen, chosen), generate


@compiled_only
def if_less(_: Any, first: Any, second: Any, then: Any, otherwise: Any) -> Any:
    return _chooser("<", first, then)


@compiled_only
def if_equal(_: Any, first: Any, second: Any, then: Any, otherwise: Any) -> Any:
    return _chooser("==", first, then)


@compiled_only
def any_less(_: Any, first: Any, second: Any) -> Any:
    def generate(_: Any, builder: Any, __: Any, values: Any) -> Any:
        bits = builder.bitcast(_compare(builder, "<", *values), ir.IntType(LANES))
        return builder.icmp_unsigned("!=", bits, bits.type(0))

    return types.boolean(first, first), generate
