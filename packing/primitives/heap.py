"""A binary heap (Williams, 1964) in the first rows of a table. No row precedes its parent, so row 0 comes first."""

from collections.abc import Callable
from typing import TypeVar

from ..compiler.decorators import inlined
from ..compiler.tables import Table

_Context = TypeVar("_Context")
_Entry = TypeVar("_Entry")


@inlined
def _store(context: object, heap: Table, row: int, entry: object) -> None:
    heap[row] = entry


def heap_operations(
    precedes: Callable[[_Context, _Entry, _Entry], bool],
    store: Callable[[_Context, Table, int, _Entry], None] = _store,
) -> tuple[Callable[[_Context, Table, int, _Entry], None], Callable[[_Context, Table, int, int, _Entry], None]]:
    """Make the compiled functions `sift_up` and `sift_down` for the order `precedes(context, one, other)`.

    Both fill the row `hole`, and store the entry where it belongs. They only pass `context` on. An entry that is a
    record is not copied first, so it must lie outside the heap. Give a `store` to keep track of the entries' rows.
    """

    @inlined
    def sift_up(context: _Context, heap: Table, hole: int, entry: _Entry) -> None:
        while hole > 0:
            parent = (hole - 1) // 2
            if not precedes(context, entry, heap[parent]):
                break
            store(context, heap, hole, heap[parent])
            hole = parent
        store(context, heap, hole, entry)

    @inlined
    def sift_down(context: _Context, heap: Table, size: int, hole: int, entry: _Entry) -> None:
        child = 2 * hole + 1
        while child < size:
            if child + 1 < size:
                child += precedes(context, heap[child + 1], heap[child])  # a branch would be guessed wrong too often
            if not precedes(context, heap[child], entry):
                break
            store(context, heap, hole, heap[child])
            hole = child
            child = 2 * hole + 1
        store(context, heap, hole, entry)

    return sift_up, sift_down
