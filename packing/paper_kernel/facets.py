"""Reading and writing four facets at once, so that a region's facets cost one pass and no guessed branches.

A FACET row is as long as two float64: its two float32 normals share the first, and its limit is the second.
So four rows are two quads. The lanes hold rows 0, 2, 1 and 3, which is the cheapest order to shuffle them into.
"""

from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from ..compiler.table_type import WORD, Context, Intrinsic, Signature, TypingContext, Values
from ..primitives.simd import QUAD, QUAD_LANES, emit_pointer, emit_shuffle

_FOUR_SINGLES = ir.VectorType(ir.FloatType(), QUAD_LANES)
_EIGHT_SINGLES = ir.VectorType(ir.FloatType(), 2 * QUAD_LANES)


@intrinsic
def load_facets(typing: TypingContext, table: types.Type, index: types.Type) -> Intrinsic:
    """The quads nx, ny and limit of four FACET rows."""

    def generate(context: Context, builder: ir.IRBuilder, signature: Signature, arguments: Values) -> ir.Value:
        rows = emit_pointer(context, builder, signature, arguments, QUAD.llvm)
        first_two = builder.load(rows, align=8)
        last_two = builder.load(builder.gep(rows, [WORD(1)]), align=8)
        normals = builder.bitcast(emit_shuffle(builder, first_two, last_two, (0, 4, 2, 6)), _EIGHT_SINGLES)
        nx = builder.fpext(emit_shuffle(builder, normals, normals, (0, 2, 4, 6)), QUAD.llvm)
        ny = builder.fpext(emit_shuffle(builder, normals, normals, (1, 3, 5, 7)), QUAD.llvm)
        limit = emit_shuffle(builder, first_two, last_two, (1, 5, 3, 7))
        return context.make_tuple(builder, signature.return_type, (nx, ny, limit))

    return types.UniTuple(QUAD, 3)(table, types.int64), generate


@intrinsic
def store_facets(
    typing: TypingContext, table: types.Type, index: types.Type, nx: types.Type, ny: types.Type, limit: types.Type
) -> Intrinsic:
    """The reverse of `load_facets`."""

    def generate(context: Context, builder: ir.IRBuilder, signature: Signature, arguments: Values) -> ir.Value:
        _, _, nx, ny, limit = arguments
        nx, ny = builder.fptrunc(nx, _FOUR_SINGLES), builder.fptrunc(ny, _FOUR_SINGLES)
        normals = builder.bitcast(emit_shuffle(builder, nx, ny, (0, 4, 1, 5, 2, 6, 3, 7)), QUAD.llvm)
        rows = emit_pointer(context, builder, signature, arguments, QUAD.llvm)
        builder.store(emit_shuffle(builder, normals, limit, (0, 4, 2, 6)), rows, align=8)
        builder.store(emit_shuffle(builder, normals, limit, (1, 5, 3, 7)), builder.gep(rows, [WORD(1)]), align=8)
        return context.get_dummy_value()

    return types.none(table, types.int64, QUAD, QUAD, QUAD), generate
