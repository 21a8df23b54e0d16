"""Vectors for compiled code: eight floats, four floats (a quad), or 32 small counts.

Floats have + − × ÷ and < > ≥ ==, lane by lane, and a number on the right stands for a copy in every lane. Comparisons
give masks, which have &. LLVM fits the vectors to the processor. Every operation is exactly rounded, so the results
are the same on all.

Functions named `emit_…` run while compiling: they write LLVM instructions, for the intrinsics here and elsewhere.
"""

import operator
from collections.abc import Callable, Iterable, Sequence
from functools import partial

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.datamodel import DataModelManager
from numba.core.typing.templates import AbstractTemplate, infer_global
from numba.extending import intrinsic, lower_builtin, models, register_model

from ..compiler.table_type import WORD, Context, Intrinsic, Signature, TypingContext, Values, row_pointer

LANES = 8
QUAD_LANES = 4
COUNT_LANES = 32

_FLAG = ir.IntType(1)
_SHORT = ir.IntType(16)
_INDEX = ir.IntType(32)

_Emitter = Callable[..., ir.Value]
"""Takes LLVM's builder and the operands, and gives the result."""


class Lanes:
    """How annotations name a vector of floats, which exists only in compiled code."""

    __add__: Callable[["Lanes", "Lanes"], "Lanes"]
    __sub__: Callable[["Lanes", "Lanes"], "Lanes"]
    __mul__: Callable[["Lanes", "Lanes"], "Lanes"]


class _VectorType(types.Type):
    """Numba's type for LLVM's vector type `llvm`."""

    def __init__(self, name: str, element: ir.Type, lanes: int) -> None:
        self.llvm = ir.VectorType(element, lanes)
        super().__init__(name)


@register_model(_VectorType)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: DataModelManager, vector: _VectorType) -> None:
        super().__init__(manager, vector, vector.llvm)


QUAD = _VectorType("Quad", ir.DoubleType(), QUAD_LANES)
_FLOATS = _VectorType("Floats", ir.DoubleType(), LANES)
_COUNTS = _VectorType("Counts", _SHORT, COUNT_LANES)
_MASK_OF = {QUAD: _VectorType("QuadMask", _FLAG, QUAD_LANES), _FLOATS: _VectorType("Mask", _FLAG, LANES)}


def emit_shuffle(builder: ir.IRBuilder, first: ir.Value, second: ir.Value, lanes: Iterable[int]) -> ir.Value:
    """A vector of these lanes, which are numbered through `first` and on through `second`."""
    chosen = list(lanes)
    return builder.shuffle_vector(first, second, ir.VectorType(_INDEX, len(chosen))(chosen))


def emit_splat(builder: ir.IRBuilder, value: ir.Value, vector: ir.VectorType) -> ir.Value:
    """The value in every lane. An integer is cut to the lanes' width."""
    if isinstance(vector.element, ir.IntType):
        value = builder.trunc(value, vector.element)
    first = builder.insert_element(vector(ir.Undefined), value, _INDEX(0))
    return emit_shuffle(builder, first, first, [0] * vector.count)


def emit_bits(builder: ir.IRBuilder, mask: ir.Value) -> ir.Value:
    """An integer with one bit for each lane of the mask."""
    return builder.zext(builder.bitcast(mask, ir.IntType(mask.type.count)), WORD)


def emit_pointer(
    context: Context, builder: ir.IRBuilder, signature: Signature, arguments: Values, vector: ir.VectorType
) -> ir.Value:
    """The address of a table's rows, one for each lane. The first two arguments are the table and the index."""
    return builder.bitcast(row_pointer(context, builder, signature, arguments, vector.count), vector.as_pointer())


def _emit_call(builder: ir.IRBuilder, name: str, result: ir.Type, *operands: ir.Value) -> ir.Value:
    function_type = ir.FunctionType(result, [operand.type for operand in operands])
    return builder.call(cgutils.get_or_insert_function(builder.module, function_type, name), operands)


def _emit_math(name: str, builder: ir.IRBuilder, *operands: ir.Value) -> ir.Value:
    vector = operands[0].type
    return _emit_call(builder, f"llvm.{name}.v{vector.count}f64", vector, *operands)


def _emit_comparison(sign: str, builder: ir.IRBuilder, one: ir.Value, other: ir.Value) -> ir.Value:
    return builder.fcmp_ordered(sign, one, other)


def _emit_comparison_bits(sign: str, builder: ir.IRBuilder, one: ir.Value, other: ir.Value) -> ir.Value:
    return emit_bits(builder, builder.fcmp_ordered(sign, one, other))


def _emit_extreme(sign: str, builder: ir.IRBuilder, one: ir.Value, other: ir.Value) -> ir.Value:
    return builder.select(builder.fcmp_ordered(sign, one, other), one, other)


def _emit_extreme_lane(sign: str, builder: ir.IRBuilder, vector: ir.Value) -> ir.Value:
    while vector.type.count > 1:
        half = vector.type.count // 2
        low = emit_shuffle(builder, vector, vector, range(half))
        high = emit_shuffle(builder, vector, vector, range(half, 2 * half))
        vector = _emit_extreme(sign, builder, low, high)
    return builder.extract_element(vector, _INDEX(0))


def _emit_first_lanes(builder: ir.IRBuilder, count: ir.Value) -> ir.Value:
    """A mask of the first `count` lanes of a vector of counts."""
    lane_numbers = _COUNTS.llvm(list(range(COUNT_LANES)))
    return builder.icmp_signed("<", lane_numbers, emit_splat(builder, count, _COUNTS.llvm))


def _intrinsic(signature: Signature, emit: _Emitter) -> Intrinsic:
    return signature, lambda context, builder, signature, arguments: emit(builder, *arguments)


# Operators


def _define_operator(operation: Callable[..., object], results: dict[_VectorType, _VectorType], emit: _Emitter) -> None:
    """Teach Numba an operator. `results` has its type for each type of vector that may stand on its left."""

    @infer_global(operation)
    class Typing(AbstractTemplate):
        def generic(self, arguments: Sequence[types.Type], keywords: dict[str, types.Type]) -> Signature | None:
            left, right = arguments
            if left not in results:
                return None
            return results[left](left, types.float64 if isinstance(right, types.Number) else left)

    @lower_builtin(operation, _VectorType, _VectorType)
    @lower_builtin(operation, _VectorType, types.float64)
    def generate(context: Context, builder: ir.IRBuilder, signature: Signature, arguments: Values) -> ir.Value:
        left, right = arguments
        if right.type != left.type:
            right = emit_splat(builder, right, left.type)
        return emit(builder, left, right)


_SAME_FLOATS = {floats: floats for floats in _MASK_OF}
_define_operator(operator.add, _SAME_FLOATS, ir.IRBuilder.fadd)
_define_operator(operator.sub, _SAME_FLOATS, ir.IRBuilder.fsub)
_define_operator(operator.mul, _SAME_FLOATS, ir.IRBuilder.fmul)
_define_operator(operator.truediv, _SAME_FLOATS, ir.IRBuilder.fdiv)
_define_operator(operator.lt, _MASK_OF, partial(_emit_comparison, "<"))
_define_operator(operator.gt, _MASK_OF, partial(_emit_comparison, ">"))
_define_operator(operator.ge, _MASK_OF, partial(_emit_comparison, ">="))
_define_operator(operator.eq, _MASK_OF, partial(_emit_comparison, "=="))
_define_operator(operator.and_, {mask: mask for mask in _MASK_OF.values()}, ir.IRBuilder.and_)


# Making and storing floats


@intrinsic
def splat(typing: TypingContext, value: types.Type) -> Intrinsic:
    """A number in each of eight lanes."""
    return _intrinsic(_FLOATS(types.float64), partial(emit_splat, vector=_FLOATS.llvm))


@intrinsic
def splat_quad(typing: TypingContext, value: types.Type) -> Intrinsic:
    """A number in each of four lanes."""
    return _intrinsic(QUAD(types.float64), partial(emit_splat, vector=QUAD.llvm))


@intrinsic
def load(typing: TypingContext, table: types.Type, index: types.Type) -> Intrinsic:
    """Eight rows of a table of floats."""

    def generate(context: Context, builder: ir.IRBuilder, signature: Signature, arguments: Values) -> ir.Value:
        return builder.load(emit_pointer(context, builder, signature, arguments, _FLOATS.llvm), align=8)

    return _FLOATS(table, types.int64), generate


@intrinsic
def store(typing: TypingContext, table: types.Type, index: types.Type, vector: types.Type) -> Intrinsic:
    """Write eight rows of a table of floats."""

    def generate(context: Context, builder: ir.IRBuilder, signature: Signature, arguments: Values) -> ir.Value:
        builder.store(arguments[2], emit_pointer(context, builder, signature, arguments, _FLOATS.llvm), align=8)
        return context.get_dummy_value()

    return types.none(table, types.int64, _FLOATS), generate


# Floats, four or eight alike


@intrinsic
def multiply_add(typing: TypingContext, one: types.Type, other: types.Type, added: types.Type) -> Intrinsic:
    """one × other + added, rounded once."""
    return _intrinsic(one(one, one, one), partial(_emit_math, "fma"))


@intrinsic
def magnitude(typing: TypingContext, vector: types.Type) -> Intrinsic:
    """The absolute value of each lane."""
    return _intrinsic(vector(vector), partial(_emit_math, "fabs"))


@intrinsic
def root(typing: TypingContext, vector: types.Type) -> Intrinsic:
    """The square root of each lane."""
    return _intrinsic(vector(vector), partial(_emit_math, "sqrt"))


@intrinsic
def lesser(typing: TypingContext, one: types.Type, other: types.Type) -> Intrinsic:
    """The minimum, lane by lane."""
    return _intrinsic(one(one, one), partial(_emit_extreme, "<"))


@intrinsic
def greater(typing: TypingContext, one: types.Type, other: types.Type) -> Intrinsic:
    """The maximum, lane by lane."""
    return _intrinsic(one(one, one), partial(_emit_extreme, ">"))


@intrinsic
def least(typing: TypingContext, vector: types.Type) -> Intrinsic:
    """The smallest of the lanes."""
    return _intrinsic(types.float64(vector), partial(_emit_extreme_lane, "<"))


@intrinsic
def greatest(typing: TypingContext, vector: types.Type) -> Intrinsic:
    """The largest of the lanes."""
    return _intrinsic(types.float64(vector), partial(_emit_extreme_lane, ">"))


@intrinsic
def below(typing: TypingContext, one: types.Type, other: types.Type) -> Intrinsic:
    """One bit per lane, set where `one` is less than `other`."""
    return _intrinsic(types.int64(one, one), partial(_emit_comparison_bits, "<"))


@intrinsic
def at_most(typing: TypingContext, one: types.Type, other: types.Type) -> Intrinsic:
    """One bit per lane, set where `one` is at most `other`."""
    return _intrinsic(types.int64(one, one), partial(_emit_comparison_bits, "<="))


@intrinsic
def where(typing: TypingContext, mask: types.Type, vector: types.Type, otherwise: types.Type) -> Intrinsic:
    """The vector's lanes where the mask is set, and the number `otherwise` in the others."""

    def emit(builder: ir.IRBuilder, mask: ir.Value, vector: ir.Value, otherwise: ir.Value) -> ir.Value:
        return builder.select(mask, vector, emit_splat(builder, otherwise, vector.type))

    return _intrinsic(vector(_MASK_OF[vector], vector, types.float64), emit)


@intrinsic
def where_below(typing: TypingContext, one: types.Type, other: types.Type, value: types.Type) -> Intrinsic:
    """`value` where `one` is less than `other`, and 0 in the other lanes."""

    def emit(builder: ir.IRBuilder, one: ir.Value, other: ir.Value, value: ir.Value) -> ir.Value:
        return builder.select(builder.fcmp_ordered("<", one, other), value, value.type(None))

    return _intrinsic(one(one, one, one), emit)


# Masks and bits


@intrinsic
def any_lane(typing: TypingContext, mask: types.Type) -> Intrinsic:
    """Whether the mask is set anywhere."""

    def emit(builder: ir.IRBuilder, mask: ir.Value) -> ir.Value:
        return builder.icmp_unsigned("!=", emit_bits(builder, mask), WORD(0))

    return _intrinsic(types.boolean(mask), emit)


@intrinsic
def first_bit(typing: TypingContext, bits: types.Type) -> Intrinsic:
    """The index of the lowest bit that is set, or 64 if none is."""
    return _intrinsic(types.int64(types.int64), lambda builder, bits: builder.cttz(bits, _FLAG(0)))


@intrinsic
def last_bit(typing: TypingContext, bits: types.Type) -> Intrinsic:
    """The index of the highest bit that is set. One must be."""

    def emit(builder: ir.IRBuilder, bits: ir.Value) -> ir.Value:
        return builder.sub(WORD(WORD.width - 1), builder.ctlz(bits, _FLAG(1)))

    return _intrinsic(types.int64(types.int64), emit)


# Counts


@intrinsic
def open_counts(typing: TypingContext, count: types.Type) -> Intrinsic:
    """Zero in the first `count` lanes, and the highest count in the others."""

    def emit(builder: ir.IRBuilder, count: ir.Value) -> ir.Value:
        highest = _COUNTS.llvm([-1] * COUNT_LANES)
        return builder.select(_emit_first_lanes(builder, count), _COUNTS.llvm(None), highest)

    return _intrinsic(_COUNTS(types.int64), emit)


@intrinsic
def add_counts(typing: TypingContext, table: types.Type, index: types.Type, sums: types.Type) -> Intrinsic:
    """The sums plus 32 rows of a table of counts. They stop at the highest count."""

    def generate(context: Context, builder: ir.IRBuilder, signature: Signature, arguments: Values) -> ir.Value:
        rows = builder.load(emit_pointer(context, builder, signature, arguments, _COUNTS.llvm), align=2)
        return _emit_call(builder, "llvm.uadd.sat.v32i16", _COUNTS.llvm, rows, arguments[2])

    return _COUNTS(table, types.int64, _COUNTS), generate


@intrinsic
def raise_counts(
    typing: TypingContext, table: types.Type, index: types.Type, count: types.Type, amount: types.Type
) -> Intrinsic:
    """Add `amount` to the first `count` of 32 rows. They wrap around, so a negative amount undoes it exactly."""

    def generate(context: Context, builder: ir.IRBuilder, signature: Signature, arguments: Values) -> ir.Value:
        _, _, count, amount = arguments
        rows = emit_pointer(context, builder, signature, arguments, _COUNTS.llvm)
        amounts = emit_splat(builder, amount, _COUNTS.llvm)
        added = builder.select(_emit_first_lanes(builder, count), amounts, _COUNTS.llvm(None))
        builder.store(builder.add(builder.load(rows, align=2), added), rows, align=2)
        return context.get_dummy_value()

    return types.none(table, types.int64, types.int64, types.int64), generate


@intrinsic
def counts_at_most(typing: TypingContext, sums: types.Type, limit: types.Type) -> Intrinsic:
    """One bit per lane, set where the count is at most `limit`."""

    def emit(builder: ir.IRBuilder, sums: ir.Value, limit: ir.Value) -> ir.Value:
        return emit_bits(builder, builder.icmp_unsigned("<=", sums, emit_splat(builder, limit, _COUNTS.llvm)))

    return _intrinsic(types.int64(_COUNTS, types.int64), emit)


@intrinsic
def least_count(typing: TypingContext, sums: types.Type) -> Intrinsic:
    """The smallest of the counts."""

    def emit(builder: ir.IRBuilder, sums: ir.Value) -> ir.Value:
        return builder.zext(_emit_call(builder, "llvm.vector.reduce.umin.v32i16", _SHORT, sums), WORD)

    return _intrinsic(types.int64(_COUNTS), emit)
