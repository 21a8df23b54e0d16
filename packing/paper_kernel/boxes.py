"""The obstacles' boxes, laid out so that eight are tested at once.

A batch takes 32 rows of an int32 table: eight x0, then eight y0, x1 and y1.
"""

from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from ..compiler.decorators import inlined
from ..compiler.table_type import WORD, Context, Intrinsic, Signature, TypingContext, Values, row_pointer
from ..compiler.tables import Row, Table
from ..primitives.simd import emit_bits, emit_splat

BATCH = 8  # int32 in a 256-bit register
_SIDES = 4

_BATCH_TYPE = ir.VectorType(ir.IntType(32), BATCH)


def box_rows(count: int) -> int:
    """The size of a table for this many boxes."""
    return _SIDES * (count + BATCH)


@inlined
def set_box(boxes: Table, number: int, box: Row) -> None:
    lane = number & (BATCH - 1)
    row = _SIDES * (number - lane) + lane
    boxes[row] = box.x0
    boxes[row + BATCH] = box.y0
    boxes[row + 2 * BATCH] = box.x1
    boxes[row + 3 * BATCH] = box.y1


@inlined
def boxes_met(boxes: Table, first: int, count: int, x0: int, y0: int, x1: int, y1: int) -> int:
    """One bit for each of the batch's open boxes that meets this closed one. `first` is a multiple of BATCH."""
    lanes_in_use = (1 << min(count - first, BATCH)) - 1
    return _met(boxes, _SIDES * first, x0, y0, x1, y1) & lanes_in_use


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
        _, _, x0, y0, x1, y1 = arguments
        first_row = row_pointer(context, builder, signature, arguments, _SIDES * BATCH)
        batch = builder.bitcast(first_row, _BATCH_TYPE.as_pointer())

        def compare(side: int, sign: str, limit: ir.Value) -> ir.Value:
            sides = builder.load(builder.gep(batch, [WORD(side)]), align=4)
            return builder.icmp_signed(sign, sides, emit_splat(builder, limit, _BATCH_TYPE))

        start_before_end = builder.and_(compare(0, "<", x1), compare(1, "<", y1))
        end_after_start = builder.and_(compare(2, ">", x0), compare(3, ">", y0))
        return emit_bits(builder, builder.and_(start_before_end, end_after_start))

    return types.int64(boxes, *[types.int64] * 5), generate
