"""Narrowing down where a pose can lie, before any slide is tried.

Most attempts fail, and most of those are proved here. A window is a box of positions. Where one convex region holds
both ends of a side of it, it holds the whole side, which moves in. A window that stays open is halved and tried again.
"""

import math

import numpy as np

from ..compiler.decorators import compiled, inlined
from ..compiler.tables import NONE, Row, Table
from ..primitives.simd import QUAD_LANES, greater, greatest, last_bit, least, lesser, splat_quad, where
from .boxes import BATCH, boxes_met
from .facets import load_facets
from .nfp import first_region, gather_obstacles, make_room, note_obstacle
from .records import EpisodeState, Geometry, Scratch

MAX_HALVINGS = 8  # up to 256 windows then cost about as much as the slides of a crowded bin
KEPT_BOUNDS = 1 << 12  # they take 96 kB, and stay in the processor's second cache

Box = tuple[int, int, int, int]
"""x0, y0, x1 and y1, all included."""


@inlined
def bound_pose(
    geometry: Geometry, state: EpisodeState, scratch: Scratch, bin_: Row, index: int, most: tuple[int, int], rough: bool
) -> tuple[int, int, int]:
    """Gather a pose's obstacles. Give their count, or NONE if no position up to the `most` x and y is free, and
    the least x and y of any such. `rough` is as for `_narrowed`.

    A piece only takes positions away, so the bounds from before the bin's newest piece are a start. Often that piece
    alone covers them, and the others need no look.
    """
    pose = geometry.poses[index]
    key = bin_.content + index  # the poses of a shape are neighbours in memory
    bounds = scratch.bounds[key & (KEPT_BOUNDS - 1)]
    if bounds.key == key:
        count = NONE
        if bounds.x0 <= bounds.x1:
            count = gather_obstacles(geometry, state, scratch, bin_.newest, index)
        return count, bounds.x0, bounds.y0
    earlier_key = bin_.earlier + index
    earlier = scratch.bounds[earlier_key & (KEPT_BOUNDS - 1)]
    inherits = bin_.newest != NONE and earlier.key == earlier_key
    whole = (0, 0, geometry.grid.width - pose.width, geometry.grid.height - pose.height)
    x0, y0, x1, y1 = _box_of(earlier) if inherits else whole
    most_x, most_y = most
    is_cut = most_x < x1 or most_y < y1  # then the result holds only for this call
    x1, y1 = min(x1, most_x), min(y1, most_y)
    if inherits and x0 <= x1 and y0 <= y1:
        make_room(geometry, scratch)
        note_obstacle(geometry, scratch, 0, state.spots[bin_.newest], index)
        x0, y0, x1, y1 = _narrowed(scratch, 1, (x0, y0, x1, y1), 0, rough)
    count = NONE
    if x0 <= x1 and y0 <= y1:
        count = gather_obstacles(geometry, state, scratch, bin_.newest, index)
        x0, y0, x1, y1 = _narrowed(scratch, count, (x0, y0, x1, y1), min(MAX_HALVINGS, count // 2), rough)
    if not is_cut:
        bounds.key = key
        bounds.x0, bounds.y0, bounds.x1, bounds.y1 = x0, y0, x1, y1
    if x0 > x1 or y0 > y1:
        return NONE, x0, y0
    return count, x0, y0


@inlined
def _box_of(bounds: Row) -> Box:
    """In 64 bits, or all that takes a box would be compiled twice."""
    return np.int64(bounds.x0), np.int64(bounds.y0), np.int64(bounds.x1), np.int64(bounds.y1)  # type: ignore[return-value]


@inlined
def worthwhile_halvings(count: int) -> int:
    """How often it pays to halve a window among this many obstacles before their contours are searched.

    Slides are cheaper, so `bound_pose` halves twice less.
    """
    return min(MAX_HALVINGS, count // 2 + 2)


@inlined
def narrowed(scratch: Scratch, count: int, box: Box, halvings: int) -> Box:
    """A box around the free positions in `box`, with x0 > x1 if there are none. Windows are halved `halvings` times."""
    return _narrowed(scratch, count, box, halvings, False)


@compiled
def _narrowed(scratch: Scratch, count: int, box: Box, halvings: int, rough: bool) -> Box:
    """If `rough`, all that matters is whether a position may be free, so the first window that stays open ends it."""
    window = scratch.windows[0]
    window.x0, window.y0, window.x1, window.y1 = box
    window.halvings = halvings
    x0, y0, x1, y1 = window.x1 + 1, window.y1 + 1, -1, -1
    top = 0
    settled = False
    while top >= 0:
        window = scratch.windows[top]
        # Only the least x and y must be tight, so a window that can lower neither counts as free without a look.
        matters = not settled and (window.x0 < x0 or window.y0 < y0)
        if matters:
            if not _narrow(scratch, count, window):
                top -= 1
                continue
            is_point = window.x0 == window.x1 and window.y0 == window.y1
            if window.halvings and (window.x0 < x0 or window.y0 < y0) and not is_point:
                top += 1
                _halve(window, scratch.windows[top])
                continue
        x0, y0, x1, y1 = min(x0, window.x0), min(y0, window.y0), max(x1, window.x1), max(y1, window.y1)
        settled = rough
        top -= 1
    return x0, y0, x1, y1


@inlined
def _halve(upper: Row, half: Row) -> None:
    """Cut a window across its longer side. It keeps the upper half, and `half` becomes the lower."""
    upper.halvings -= 1
    half.halvings = upper.halvings
    half.x0, half.y0, half.x1, half.y1 = upper.x0, upper.y0, upper.x1, upper.y1
    if upper.x1 - upper.x0 > upper.y1 - upper.y0:
        half.x1 = (upper.x0 + upper.x1) >> 1
        upper.x0 = half.x1 + 1
    else:
        half.y1 = (upper.y0 + upper.y1) >> 1
        upper.y0 = half.y1 + 1


@inlined
def _narrow(scratch: Scratch, count: int, window: Row) -> bool:
    """Move the window's sides in. Give whether anything is left of it."""
    last_batch = (count - 1) // BATCH * BATCH
    for first in range(last_batch, -1, -BATCH):  # oldest first: those are the largest as a rule
        met = boxes_met(scratch.boxes, first, count, window.x0, window.y0, window.x1, window.y1)
        while met:
            lane = last_bit(met)
            met ^= 1 << lane
            obstacle = scratch.obstacles[first + lane]
            if _is_spanned(window, obstacle) and not _narrow_by(scratch, obstacle, window):
                return False
    return True


@inlined
def _is_spanned(window: Row, box: Row) -> bool:
    """Whether the box reaches past both ends of the window along an axis. If not, no region in it can cut."""
    return ((box.x0 < window.x0) & (window.x1 < box.x1)) | ((box.y0 < window.y0) & (window.y1 < box.y1))


@inlined
def _narrow_by(scratch: Scratch, obstacle: Row, window: Row) -> bool:
    """`_narrow` for one obstacle. Its tests are joined by & and |, which do not branch."""
    x0, x1 = window.x0 - obstacle.x, window.x1 - obstacle.x
    y0, y1 = window.y0 - obstacle.y, window.y1 - obstacle.y
    index = first_region(scratch, obstacle)
    while index < obstacle.last:
        region = scratch.regions[index]
        spans_x = (region.x0 < x0) & (x1 < region.x1) & (region.y0 < y1) & (y0 < region.y1)
        spans_y = (region.y0 < y0) & (y1 < region.y1) & (region.x0 < x1) & (x0 < region.x1)
        index = index + 1 if spans_x | spans_y else region.skip
        if spans_x and not region.is_group:
            y0, y1 = _cut(scratch.facets, region, x0, x1, y0, y1, True)
        if spans_y and y0 <= y1 and not region.is_group:
            x0, x1 = _cut(scratch.facets, region, y0, y1, x0, x1, False)
        if x0 > x1 or y0 > y1:
            return False
    window.x0, window.x1 = x0 + obstacle.x, x1 + obstacle.x
    window.y0, window.y1 = y0 + obstacle.y, y1 + obstacle.y
    return True


@inlined
def _cut(
    facets: Table, region: Row, across0: int, across1: int, along0: int, along1: int, along_y: bool
) -> tuple[int, int]:
    """Trim [along0, along1] by the open band in which the region holds all of [across0, across1]."""
    lows = splat_quad(region.y0 if along_y else region.x0)
    highs = splat_quad(region.y1 if along_y else region.x1)
    index = np.int64(region.first)
    while index < region.last:
        nx, ny, limit = load_facets(facets, index)
        index += QUAD_LANES
        sideways, upwards = (nx, ny) if along_y else (ny, nx)
        crossing = (limit - greater(sideways * across0, sideways * across1)) / upwards
        highs = lesser(highs, where(upwards > 0, crossing, np.inf))
        lows = greater(lows, where(upwards < 0, crossing, -np.inf))
    low, high = greatest(lows), least(highs)
    if low < along0 < high:
        along0 = math.ceil(high)
    if low < along1 < high:
        along1 = math.floor(low)
    return along0, along1
