"""The data that the searches share, and each thread's room for it."""

import threading
from typing import Annotated, NamedTuple

import numpy as np
from numpy import float64, int64

from ..compiler.decorators import inlined
from ..compiler.tables import PinnedTables, Row, Table, opener, pointer, record
from ..primitives.hashing import mix

integers_at = pointer(int64)

CONTOUR_BITS = 17  # room for every pair of 362 poses
MAX_SEGMENTS = 1 << 21  # 64 MB
MAX_INTERVALS = 32  # free stretches of one segment; any more are dropped, which only loses candidates

CONTROL = record(
    owner=int64,  # of the kept contours, as in the kernel's pool of regions
    epoch=int64,  # entries of an earlier one are stale
    segments=int64,  # the rows in use
    work=int64,  # a count of effort that no cache affects; each step is charged roughly by its time
    random=int64,  # the counter behind `random_below`
    stop=int64,  # another thread sets it to end a search early
)
CONTOUR_ENTRY = record(key=int64, epoch=int64, first=int64, last=int64)
"""The segments of a fixed pose and a moving one."""
SEGMENT = record(x0=float64, y0=float64, x1=float64, y1=float64)
CONTOUR = record(first=int64, last=int64, item=int64)
"""The segments of one obstacle's no-fit polygon."""
INTERVAL = record(low=float64, high=float64)
"""A stretch of a segment, which runs from 0 to 1."""


class Tracing(NamedTuple):
    """The contours of no-fit polygons that have been traced, and what controls a thread's searches."""

    control: Annotated[Row, CONTROL]
    pairs: Annotated[Table, CONTOUR_ENTRY]
    segments: Annotated[Table, SEGMENT]
    contours: Annotated[Table, CONTOUR]  # per obstacle
    intervals: Annotated[Table, INTERVAL]  # the free ones of the segment at hand


open_tracing = opener(Tracing)

_threads = threading.local()


def tracing(pieces: int) -> PinnedTables[Tracing]:
    """The calling thread's tables, for bins of up to this many pieces. They take at most 70 MB."""
    pinned = getattr(_threads, "tracing", None)
    if pinned is None or len(pinned.tables.contours) < pieces:
        tables = Tracing(
            control=np.zeros(1, CONTROL),
            pairs=np.zeros(1 << CONTOUR_BITS, CONTOUR_ENTRY),
            segments=np.empty(MAX_SEGMENTS, SEGMENT),
            contours=np.empty(2 * pieces, CONTOUR),
            intervals=np.empty(MAX_INTERVALS, INTERVAL),
        )
        pinned = _threads.tracing = PinnedTables(tables)
    return pinned


@inlined
def random_below(control: Row, limit: int) -> int:
    """The next number in [0, limit) of the seeded stream. It is the same on every machine."""
    control.random += 1
    return (mix(0, control.random) & 0xFFFFFFFF) * limit >> 32
