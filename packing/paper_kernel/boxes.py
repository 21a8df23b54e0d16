"""The obstacles' boxes, laid out so that eight are tested at once.

A batch takes 32 rows of an int32 table: eight x0, then eight y0, x1 and y1.
"""

from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from ..compiler.decorators import inlined
from ..compiler.table_type import Context, Intrinsic, Signature, TypingContext, Values, row_pointer
from ..compiler.tables import Row, Table

BATCH = 8  # int32 in a 256-bit register
_SIDES = 4

_INT = ir.IntType(32)
_BATCH = ir.VectorType(_INT, BATCH)


def box_rows(count: int) -> int:
    """The size of a table for this many boxes."""
    return _SIDES * (count + BATCH)


@inlined
def set_box(boxes: Table, number: int, box: Row) -> None:
    row = _SIDES * (number & -BATCH) + (number & (BATCH - 1))
    boxes[row], boxes[row + BATCH], boxes[row + 2 * BATCH], boxes[row + 3 * BATCH] = box.x0, box.y0, box.x1, box.y1


@inlined
def boxes_met(boxes: Table, first: int, count: int, x0: int, y0: int, x1: int, y1: int) -> int:
    """One bit for each of the batch's open boxes that meets this closed one. `first` is a multiple of BATCH."""
    return _met(boxes, _SIDES * first, x0, y0, x1, y1) & ((1 << min(count - first, BATCH)) - 1)


@intrinsic
def _met(
    typing: TypingContext,
    boxes: types.Type,
    row: types.Type,
    x0: types.Type,
    y0: types.Type,
    x1: types.Type,
    y1: types.Type,
) -> Intrinsic:
    def generate(context: Context, builder: ir.IRBuilder, signature: Signature, arguments: Values) -> ir.Value:
        batch = builder.bitcast(
            row_pointer(context, builder, signature, arguments, _SIDES * BATCH), _BATCH.as_pointer()
        )
        left, bottom, right, top = arguments[2:]
        met = ir.Constant(ir.VectorType(ir.IntType(1), BATCH), [1] * BATCH)
        for side, (sign, limit) in enumerate((("<", right), ("<", top), (">", left), (">", bottom))):
            one = builder.insert_element(ir.Constant(_BATCH, ir.Undefined), builder.trunc(limit, _INT), _INT(0))
            limits = builder.shuffle_vector(one, one, ir.Constant(_BATCH, None))
            sides = builder.load(builder.gep(batch, [_INT(side)]), align=4)
            met = builder.and_(met, builder.icmp_signed(sign, sides, limits))
        return builder.zext(builder.bitcast(met, ir.IntType(BATCH)), ir.IntType(64))

    return types.int64(boxes, *[types.int64] * 5), generate


@intrinsic
def lowest_bit(typing: TypingContext, bits: types.Type) -> Intrinsic:
    """The place of the lowest bit that is set."""
    return types.int64(types.int64), lambda context, builder, _, values: builder.cttz(values[0], ir.IntType(1)(1))


@intrinsic
def highest_bit(typing: TypingContext, bits: types.Type) -> Intrinsic:
    """The place of the highest bit that is set."""

    def generate(context: Context, builder: ir.IRBuilder, signature: Signature, arguments: Values) -> ir.Value:
        return builder.sub(ir.IntType(64)(63), builder.ctlz(arguments[0], ir.IntType(1)(1)))

    return types.int64(types.int64), generate
