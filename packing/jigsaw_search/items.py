"""The data that the searches share, and each thread's room for it."""

import threading
from typing import NamedTuple

import numpy as np

from ..compiler.decorators import inlined
from ..compiler.tables import PinnedTables, Row, Single, Table, opener, pointer, record
from ..paper_kernel import snapshots
from ..paper_kernel.records import f8, i8
from ..primitives.hashing import mix

ITEM, items_at = snapshots.ITEM, snapshots.items_at
"""A placed piece, in cells. Searches take and give arrays of these."""
integers_at = pointer(i8)

OUTLINE_BITS = 17  # room for every pair of 362 poses
MAX_SEGMENTS = 1 << 21  # 64 MB
MAX_SPANS = 32  # free stretches of one segment; any more are dropped, which only loses candidates

CONTROL = record(
    owner=i8,  # of the kept outlines, as in the kernel's pool of regions
    epoch=i8,
    segments=i8,
    work=i8,  # a count of effort that no cache affects; each step is charged roughly by its time
    random=i8,
    stop=i8,  # another thread sets it to end a search early
)
PAIR = record(key=i8, epoch=i8, first=i8, last=i8)
"""The segments of a fixed pose and a moving one."""
SEGMENT = record(x0=f8, y0=f8, x1=f8, y1=f8)
CONTOUR = record(first=i8, last=i8, item=i8)
"""The segments of one obstacle's no-fit polygon."""
SPAN = record(low=f8, high=f8)


class Tracing(NamedTuple):
    control: Row
    pairs: Table
    segments: Table
    contours: Table  # per obstacle
    spans: Table


open_tracing = opener(Tracing, Single(CONTROL), PAIR, SEGMENT, CONTOUR, SPAN)

_threads = threading.local()


def tracing(pieces: int) -> PinnedTables[Tracing]:
    """The calling thread's tables, for bins of up to this many pieces. They take at most 70 MB."""
    block = getattr(_threads, "tracing", None)
    if block is None or len(block.tables.contours) < pieces:
        block = _threads.tracing = PinnedTables(
            Tracing(
                np.zeros(1, CONTROL),
                np.zeros(1 << OUTLINE_BITS, PAIR),
                np.empty(MAX_SEGMENTS, SEGMENT),
                np.empty(2 * pieces, CONTOUR),
                np.empty(MAX_SPANS, SPAN),
            )
        )
    return block


@inlined
def random_below(control: Row, limit: int) -> int:
    """The next number in [0, limit) of the seeded stream. It is the same on every machine."""
    control.random += 1
    return (mix(0, control.random) & 0xFFFFFFFF) * limit >> 32


@inlined
def set_item(item: Row, piece: int, pose: int, x: int, y: int) -> None:
    item.piece, item.pose, item.x, item.y = piece, pose, x, y
