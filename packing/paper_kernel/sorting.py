"""Ordering the pieces by area, in place: Williams's heapsort."""

from ..compiler.decorators import compiled, inlined
from ..compiler.tables import Table
from ..primitives.heap import heap_operations
from .records import Geometry

SMALLEST_FIRST = 1
LARGEST_FIRST = -1


@inlined
def _comes_later(context: tuple[Table, Table, int], one: int, other: int) -> bool:
    shapes, shape_of, direction = context
    lead = direction * (shapes[shape_of[one]].area - shapes[shape_of[other]].area)
    return (lead > 0) | ((lead == 0) & (one > other))  # | and &, unlike `or` and `and`, do not branch


_, _sift_down = heap_operations(_comes_later)


@compiled
def sort_pieces(geometry: Geometry, order: Table, direction: int) -> None:
    """Fill `order` with the pieces, SMALLEST_FIRST or LARGEST_FIRST. Of equal ones, the earlier comes first."""
    count = geometry.grid.pieces
    context = geometry.shapes, geometry.shape_of, direction
    for piece in range(count - 1, -1, -1):  # make the heap, from its leaves up
        _sift_down(context, order, count, piece, piece)
    for last in range(count - 1, 0, -1):
        displaced = order[last]
        order[last] = order[0]
        _sift_down(context, order, last, 0, displaced)
