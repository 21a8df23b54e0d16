"""Ordering the pieces by area, in place: Williams's heapsort."""

from ..compiler.decorators import compiled, inlined
from ..compiler.tables import Table
from .records import Geometry


@compiled
def sort_pieces(geometry: Geometry, order: Table, sign: int) -> None:
    """Fill `order` with the pieces by rising `sign` × area. Of equal ones, the earlier comes first."""
    count = geometry.grid.pieces
    for piece in range(count):
        order[piece] = piece
    for top in range(count // 2 - 1, -1, -1):
        _sink(geometry, order, sign, top, count)
    for last in range(count - 1, 0, -1):
        order[0], order[last] = order[last], order[0]
        _sink(geometry, order, sign, 0, last)


@inlined
def _sink(geometry: Geometry, heap: Table, sign: int, hole: int, size: int) -> None:
    piece = heap[hole]
    while 2 * hole + 1 < size:
        child = 2 * hole + 1
        child += _is_before(geometry, sign, heap[child], heap[min(child + 1, size - 1)])
        if _is_before(geometry, sign, heap[child], piece):
            break
        heap[hole], hole = heap[child], child
    heap[hole] = piece


@inlined
def _is_before(geometry: Geometry, sign: int, one: int, other: int) -> bool:
    rise = sign * (geometry.shapes[geometry.shape_of[other]].area - geometry.shapes[geometry.shape_of[one]].area)
    return (rise > 0) | ((rise == 0) & (one < other))
