"""Vectors for compiled code: eight floats, or 32 small counts.

LLVM splits them to fit the processor. Every operation is exactly rounded, so the results are the same on all.
"""

import operator
from collections.abc import Callable, Sequence

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.base import BaseContext
from numba.core.typing import Signature
from numba.core.typing.templates import AbstractTemplate, infer_global
from numba.extending import intrinsic, lower_builtin, models, register_model

from ..compiler.tables import row_pointer

LANES = 8
COUNT_LANES = 32

_INDEX, _WORD, _SHORT = ir.IntType(32), ir.IntType(64), ir.IntType(16)
_FLOATS, _COUNTS = ir.VectorType(ir.DoubleType(), LANES), ir.VectorType(_SHORT, COUNT_LANES)


class Lanes:
    """How annotations name a vector, which exists only in compiled code. Floats take +, − and ×."""

    __add__: Callable[["Lanes", "Lanes"], "Lanes"]
    __sub__: Callable[["Lanes", "Lanes"], "Lanes"]
    __mul__: Callable[["Lanes", "Lanes"], "Lanes"]


class _VectorType(types.Type):
    def __init__(self, name: str) -> None:
        super().__init__(name=name)


@register_model(_VectorType)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: object, vector: _VectorType) -> None:
        super().__init__(manager, vector, _FLOATS if vector.name == "Floats" else _COUNTS)


_floats, _counts = _VectorType("Floats"), _VectorType("Counts")
_Values = Sequence[ir.Value]
_Typed = tuple[Signature, Callable[[BaseContext, ir.IRBuilder, Signature, _Values], ir.Value]]


def _plain(signature: Signature, build: Callable[..., ir.Value]) -> _Typed:
    return signature, lambda context, builder, signature, arguments: build(builder, *arguments)


def _call(builder: ir.IRBuilder, name: str, result: ir.Type, *arguments: ir.Value) -> ir.Value:
    kind = ir.FunctionType(result, [argument.type for argument in arguments])
    return builder.call(cgutils.get_or_insert_function(builder.module, kind, name), arguments)


def _splat(builder: ir.IRBuilder, value: ir.Value, vector: ir.VectorType = _FLOATS) -> ir.Value:
    first = builder.insert_element(vector(ir.Undefined), value, _INDEX(0))
    return builder.shuffle_vector(first, first, ir.VectorType(_INDEX, vector.count)([0] * vector.count))


def _lesser(builder: ir.IRBuilder, one: ir.Value, other: ir.Value) -> ir.Value:
    return builder.select(builder.fcmp_ordered("<", one, other), one, other)


def _greater(builder: ir.IRBuilder, one: ir.Value, other: ir.Value) -> ir.Value:
    return builder.select(builder.fcmp_ordered(">", one, other), one, other)


def _least(builder: ir.IRBuilder, vector: ir.Value) -> ir.Value:
    while (count := vector.type.count) > 1:
        lanes = ir.VectorType(_INDEX, count // 2)
        halves = (list(range(start, start + count // 2)) for start in (0, count // 2))
        vector = _lesser(builder, *(builder.shuffle_vector(vector, vector, lanes(half)) for half in halves))
    return builder.extract_element(vector, _INDEX(0))


def _bits(builder: ir.IRBuilder, flags: ir.Value) -> ir.Value:
    return builder.zext(builder.bitcast(flags, ir.IntType(flags.type.count)), _WORD)


def _first_lanes(builder: ir.IRBuilder, count: ir.Value) -> ir.Value:
    limit = _splat(builder, builder.trunc(count, _SHORT), _COUNTS)
    return builder.icmp_signed("<", _COUNTS(list(range(COUNT_LANES))), limit)


def _place(
    context: BaseContext, builder: ir.IRBuilder, signature: Signature, arguments: _Values, vector: ir.VectorType
) -> ir.Value:
    return builder.bitcast(row_pointer(context, builder, signature, arguments, vector.count), vector.as_pointer())


@intrinsic
def splat(typing: object, value: types.Type) -> _Typed:
    """A float in every lane."""
    return _plain(_floats(types.float64), _splat)


@intrinsic
def load(typing: object, table: types.Type, index: types.Type) -> _Typed:
    """Eight rows of a table of floats."""

    def generate(context: BaseContext, builder: ir.IRBuilder, signature: Signature, arguments: _Values) -> ir.Value:
        return builder.load(_place(context, builder, signature, arguments, _FLOATS), align=8)

    return _floats(table, types.int64), generate


@intrinsic
def store(typing: object, table: types.Type, index: types.Type, vector: types.Type) -> _Typed:
    def generate(context: BaseContext, builder: ir.IRBuilder, signature: Signature, arguments: _Values) -> ir.Value:
        builder.store(arguments[2], _place(context, builder, signature, arguments, _FLOATS), align=8)
        return context.get_dummy_value()

    return types.none(table, types.int64, _floats), generate


@intrinsic
def multiply_add(typing: object, one: types.Type, other: types.Type, added: types.Type) -> _Typed:
    """one × other + added, rounded once."""
    return _plain(
        _floats(_floats, _floats, _floats), lambda builder, *terms: _call(builder, "llvm.fma.v8f64", _FLOATS, *terms)
    )


@intrinsic
def lesser(typing: object, one: types.Type, other: types.Type) -> _Typed:
    return _plain(_floats(_floats, _floats), _lesser)


@intrinsic
def greater(typing: object, one: types.Type, other: types.Type) -> _Typed:
    return _plain(_floats(_floats, _floats), _greater)


@intrinsic
def magnitude(typing: object, vector: types.Type) -> _Typed:
    return _plain(_floats(_floats), lambda builder, vector: _call(builder, "llvm.fabs.v8f64", _FLOATS, vector))


@intrinsic
def root(typing: object, vector: types.Type) -> _Typed:
    return _plain(_floats(_floats), lambda builder, vector: _call(builder, "llvm.sqrt.v8f64", _FLOATS, vector))


@intrinsic
def least(typing: object, vector: types.Type) -> _Typed:
    """The smallest of the lanes."""
    return _plain(types.float64(_floats), _least)


@intrinsic
def below(typing: object, one: types.Type, other: types.Type) -> _Typed:
    """One bit per lane, set where `one` is less than `other`."""
    return _plain(
        types.int64(_floats, _floats), lambda builder, *pair: _bits(builder, builder.fcmp_ordered("<", *pair))
    )


@intrinsic
def at_most(typing: object, one: types.Type, other: types.Type) -> _Typed:
    return _plain(
        types.int64(_floats, _floats), lambda builder, *pair: _bits(builder, builder.fcmp_ordered("<=", *pair))
    )


@intrinsic
def where_below(typing: object, one: types.Type, other: types.Type, value: types.Type) -> _Typed:
    """`value` where `one` is less than `other`, and 0 in the other lanes."""

    def build(builder: ir.IRBuilder, one: ir.Value, other: ir.Value, value: ir.Value) -> ir.Value:
        return builder.select(builder.fcmp_ordered("<", one, other), value, _FLOATS(None))

    return _plain(_floats(_floats, _floats, _floats), build)


@intrinsic
def first_bit(typing: object, bits: types.Type) -> _Typed:
    """The index of the lowest bit that is set."""
    return _plain(types.int64(types.int64), lambda builder, bits: builder.cttz(bits, ir.IntType(1)(0)))


@intrinsic
def open_counts(typing: object, count: types.Type) -> _Typed:
    """Zero in the first `count` lanes, and the highest count in the others."""
    return _plain(
        _counts(types.int64),
        lambda builder, count: builder.select(_first_lanes(builder, count), _COUNTS(None), _COUNTS([-1] * COUNT_LANES)),
    )


@intrinsic
def add_counts(typing: object, table: types.Type, index: types.Type, sums: types.Type) -> _Typed:
    """The sums plus 32 rows of a table of counts. They stop at the highest count."""

    def generate(context: BaseContext, builder: ir.IRBuilder, signature: Signature, arguments: _Values) -> ir.Value:
        rows = builder.load(_place(context, builder, signature, arguments, _COUNTS), align=2)
        return _call(builder, "llvm.uadd.sat.v32i16", _COUNTS, rows, arguments[2])

    return _counts(table, types.int64, _counts), generate


@intrinsic
def raise_counts(typing: object, table: types.Type, index: types.Type, count: types.Type, amount: types.Type) -> _Typed:
    """Add `amount` to the first `count` of 32 rows. They wrap around, so a negative amount undoes it exactly."""

    def generate(context: BaseContext, builder: ir.IRBuilder, signature: Signature, arguments: _Values) -> ir.Value:
        place = _place(context, builder, signature, arguments, _COUNTS)
        amount = _splat(builder, builder.trunc(arguments[3], _SHORT), _COUNTS)
        added = builder.select(_first_lanes(builder, arguments[2]), amount, _COUNTS(None))
        builder.store(builder.add(builder.load(place, align=2), added), place, align=2)
        return context.get_dummy_value()

    return types.none(table, types.int64, types.int64, types.int64), generate


@intrinsic
def counts_at_most(typing: object, sums: types.Type, limit: types.Type) -> _Typed:
    """One bit per lane, set where the count is at most `limit`."""

    def build(builder: ir.IRBuilder, sums: ir.Value, limit: ir.Value) -> ir.Value:
        return _bits(builder, builder.icmp_unsigned("<=", sums, _splat(builder, builder.trunc(limit, _SHORT), _COUNTS)))

    return _plain(types.int64(_counts, types.int64), build)


@intrinsic
def least_count(typing: object, sums: types.Type) -> _Typed:
    return _plain(
        types.int64(_counts),
        lambda builder, sums: builder.zext(_call(builder, "llvm.vector.reduce.umin.v32i16", _SHORT, sums), _WORD),
    )


class _Arithmetic(AbstractTemplate):
    def generic(self, arguments: tuple[types.Type, ...], keywords: dict[str, types.Type]) -> Signature | None:
        return _floats(_floats, _floats) if arguments == (_floats, _floats) else None


for _operator, _method in ((operator.add, "fadd"), (operator.sub, "fsub"), (operator.mul, "fmul")):
    infer_global(_operator)(type(f"_Vector_{_method}", (_Arithmetic,), {}))
    lower_builtin(_operator, _floats, _floats)(
        lambda context, builder, signature, arguments, method=_method: getattr(builder, method)(*arguments)
    )
