"""The best moves of one level of the beam, in a heap with the worst on top."""

from ..compiler.decorators import compiled, inlined
from ..compiler.tables import Table, record
from ..paper_kernel.records import f8, i4

MOVE = record(score=f8, parent=i4, pose=i4, x=i4, y=i4)


@compiled
def offer(heap: Table, size: int, capacity: int, score: float, parent: int, pose: int, x: int, y: int) -> int:
    """Keep the move if it is among the best `capacity`. Give the new size."""
    if size < capacity:
        hole, size = size, size + 1
        while hole and heap[(hole - 1) >> 1].score > score:
            heap[hole] = heap[(hole - 1) >> 1]
            hole = (hole - 1) >> 1
    elif score > heap[0].score:
        hole = _sink(heap, size, score)
    else:
        return size
    move = heap[hole]
    move.score, move.parent, move.pose, move.x, move.y = score, parent, pose, x, y
    return size


@compiled
def sort_moves(heap: Table, size: int, ranked: Table) -> int:
    """Empty the heap into `ranked`, best first. Give how many there are."""
    for last in range(size - 1, -1, -1):
        ranked[last] = heap[0]
        heap[_sink(heap, last, heap[last].score)] = heap[last]
    return size


@inlined
def _sink(heap: Table, size: int, score: float) -> int:
    """Drop the top, and give the place where a move of this score belongs."""
    hole = 0
    while 2 * hole + 1 < size:
        child = 2 * hole + 1
        child += child + 1 < size and heap[child + 1].score < heap[child].score
        if heap[child].score >= score:
            break
        heap[hole] = heap[child]
        hole = child
    return hole
