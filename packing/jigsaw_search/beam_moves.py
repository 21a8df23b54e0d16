"""The best moves of one level of the beam, in a heap with the worst on top."""

from numpy import float64, int32

from ..compiler.decorators import compiled, inlined
from ..compiler.tables import Row, Table, record
from ..primitives.heap import heap_operations

BEAM_MOVE = record(score=float64, parent=int32, pose=int32, x=int32, y=int32)
"""A way to extend the node `parent` by one pose."""


@inlined
def _is_worse(context: None, one: Row, other: Row) -> bool:
    return one.score < other.score


_sift_up, _sift_down = heap_operations(_is_worse)


@compiled
def offer(heap: Table, size: int, capacity: int, score: float, parent: int, pose: int, x: int, y: int) -> int:
    """Keep the move if it is among the best `capacity`. Give the new size. The table needs one row more than that."""
    is_full = size == capacity
    if is_full and score <= heap[0].score:
        return size
    move = heap[capacity]
    move.score = score
    move.parent = parent
    move.pose = pose
    move.x, move.y = x, y
    if is_full:
        _sift_down(None, heap, size, 0, move)
        return size
    _sift_up(None, heap, size, move)
    return size + 1


@compiled
def sort_moves(heap: Table, size: int, ranked: Table) -> None:
    """Empty the heap into `ranked`, best first."""
    for last in range(size - 1, -1, -1):
        ranked[last] = heap[0]
        _sift_down(None, heap, last, 0, heap[last])
