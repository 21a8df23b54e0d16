"""Four floats that compiled code works on at once, so that a region's facets cost one pass and no guessed branches.

A quad has + − × ÷ and < > ≥, lane by lane, and a number on its right stands for four copies. Comparisons give
masks, which have &. LLVM uses the processor's vector instructions where it has them; the results are the same.
"""

import operator
from collections.abc import Callable, Sequence

from llvmlite import ir
from numba import types
from numba.core.datamodel import DataModelManager
from numba.core.typing.templates import AbstractTemplate, infer_global
from numba.extending import intrinsic, lower_builtin, models, register_model

from ..compiler.table_type import Context, Intrinsic, Signature, TypingContext, Values, row_pointer

LANES = 4  # float64 in a 256-bit register

_INDEX = ir.IntType(32)
_DOUBLES, _SINGLES = ir.VectorType(ir.DoubleType(), LANES), ir.VectorType(ir.FloatType(), 2 * LANES)


class _Lanes(types.Type):
    def __init__(self, name: str, vector: ir.VectorType) -> None:
        self.vector = vector
        super().__init__(name)


@register_model(_Lanes)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: DataModelManager, lanes: _Lanes) -> None:
        super().__init__(manager, lanes, lanes.vector)


_QUAD, _MASK = _Lanes("Quad", _DOUBLES), _Lanes("Mask", ir.VectorType(ir.IntType(1), LANES))


def _shuffle(builder: ir.IRBuilder, first: ir.Value, second: ir.Value, *lanes: int) -> ir.Value:
    return builder.shuffle_vector(first, second, ir.Constant(ir.VectorType(_INDEX, len(lanes)), list(lanes)))


def _lowering(emit: Callable[..., ir.Value]) -> Callable[..., ir.Value]:
    """Make Numba's code generator from `emit(builder, *vectors)`. Numbers among the arguments are spread first."""

    def generate(context: Context, builder: ir.IRBuilder, signature: Signature, arguments: Values) -> ir.Value:
        vectors = []
        for value, kind in zip(arguments, signature.args, strict=True):
            if not isinstance(kind, _Lanes):
                number = context.cast(builder, value, kind, types.float64)
                value = builder.insert_element(ir.Constant(_DOUBLES, ir.Undefined), number, _INDEX(0))
                value = _shuffle(builder, value, value, *[0] * LANES)
            vectors.append(value)
        return emit(builder, *vectors)

    return generate


def _add_operator(
    operation: Callable[..., object], operand: _Lanes, result: _Lanes, emit: Callable[..., ir.Value]
) -> None:
    @infer_global(operation)
    class Typing(AbstractTemplate):
        def generic(self, arguments: Sequence[types.Type], keywords: dict[str, types.Type]) -> Signature | None:
            return result(*arguments) if arguments[0] == operand else None

    for second in (_Lanes, types.Number):
        lower_builtin(operation, _Lanes, second)(_lowering(emit))


_add_operator(operator.add, _QUAD, _QUAD, ir.IRBuilder.fadd)
_add_operator(operator.sub, _QUAD, _QUAD, ir.IRBuilder.fsub)
_add_operator(operator.mul, _QUAD, _QUAD, ir.IRBuilder.fmul)
_add_operator(operator.truediv, _QUAD, _QUAD, ir.IRBuilder.fdiv)
_add_operator(operator.lt, _QUAD, _MASK, lambda builder, one, other: builder.fcmp_ordered("<", one, other))
_add_operator(operator.gt, _QUAD, _MASK, lambda builder, one, other: builder.fcmp_ordered(">", one, other))
_add_operator(operator.ge, _QUAD, _MASK, lambda builder, one, other: builder.fcmp_ordered(">=", one, other))
_add_operator(operator.and_, _MASK, _MASK, ir.IRBuilder.and_)


def _extreme(sign: str) -> Callable[..., ir.Value]:
    return lambda builder, one, other: builder.select(builder.fcmp_ordered(sign, one, other), one, other)


def _across(sign: str) -> Callable[..., ir.Value]:
    def emit(builder: ir.IRBuilder, quad: ir.Value) -> ir.Value:
        for lanes in ((2, 3, 0, 1), (1, 0, 3, 2)):
            quad = _extreme(sign)(builder, quad, _shuffle(builder, quad, quad, *lanes))
        return builder.extract_element(quad, _INDEX(0))

    return emit


def _any(builder: ir.IRBuilder, mask: ir.Value) -> ir.Value:
    return builder.icmp_unsigned("!=", builder.bitcast(mask, ir.IntType(LANES)), ir.IntType(LANES)(0))


spread = intrinsic(lambda typing, number: (_QUAD(number), _lowering(lambda builder, quad: quad)))
lower = intrinsic(lambda typing, one, other: (_QUAD(one, other), _lowering(_extreme("<"))))
higher = intrinsic(lambda typing, one, other: (_QUAD(one, other), _lowering(_extreme(">"))))
where = intrinsic(lambda typing, mask, one, other: (_QUAD(mask, one, other), _lowering(ir.IRBuilder.select)))
lowest = intrinsic(lambda typing, quad: (types.float64(quad), _lowering(_across("<"))))
highest = intrinsic(lambda typing, quad: (types.float64(quad), _lowering(_across(">"))))
any_lane = intrinsic(lambda typing, mask: (types.boolean(mask), _lowering(_any)))


def _halves(context: Context, builder: ir.IRBuilder, signature: Signature, arguments: Values) -> list[ir.Value]:
    """Pointers to two facets each."""
    first = builder.bitcast(row_pointer(context, builder, signature, arguments, LANES), _DOUBLES.as_pointer())
    return [first, builder.gep(first, [_INDEX(1)])]


@intrinsic
def load_facets(typing: TypingContext, table: types.Type, index: types.Type) -> Intrinsic:
    """The quads nx, ny and limit of four FACET rows. The lanes are rows 0, 2, 1 and 3, which is the cheapest order."""

    def generate(context: Context, builder: ir.IRBuilder, signature: Signature, arguments: Values) -> ir.Value:
        rows = [builder.load(half, align=8) for half in _halves(context, builder, signature, arguments)]
        normals = builder.bitcast(_shuffle(builder, *rows, 0, 4, 2, 6), _SINGLES)
        nx, ny = (
            builder.fpext(_shuffle(builder, normals, normals, *range(half_index, 8, 2)), _DOUBLES)
            for half_index in (0, 1)
        )
        return context.make_tuple(builder, signature.return_type, (nx, ny, _shuffle(builder, *rows, 1, 5, 3, 7)))

    return types.UniTuple(_QUAD, 3)(table, types.int64), generate


@intrinsic
def store_facets(
    typing: TypingContext, table: types.Type, index: types.Type, nx: types.Type, ny: types.Type, limit: types.Type
) -> Intrinsic:
    """The reverse of `load_facets`."""

    def generate(context: Context, builder: ir.IRBuilder, signature: Signature, arguments: Values) -> ir.Value:
        xs, ys = (builder.fptrunc(quad, ir.VectorType(ir.FloatType(), LANES)) for quad in arguments[2:4])
        normals = builder.bitcast(_shuffle(builder, xs, ys, 0, 4, 1, 5, 2, 6, 3, 7), _DOUBLES)
        for half_index, half in enumerate(_halves(context, builder, signature, arguments)):
            builder.store(
                _shuffle(builder, normals, arguments[4], half_index, half_index + 4, half_index + 2, half_index + 6),
                half,
                align=8,
            )
        return context.get_dummy_value()

    return types.none(table, types.int64, _QUAD, _QUAD, _QUAD), generate
