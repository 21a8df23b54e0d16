"""The boundary of a no-fit polygon: the edges of its convex regions, less what lies inside another.

These are floats and only propose positions. Whether a position is free is always the kernel's exact answer.
"""

import numpy as np

from ..compiler.decorators import compiled, inlined
from ..compiler.tables import Row, Table
from ..paper_kernel.facets import load_facets
from ..paper_kernel.nfp import make_room, set_obstacle
from ..paper_kernel.records import Geometry, Scratch
from ..primitives.simd import QUAD_LANES, any_lane, greater, greatest, least, lesser, magnitude, splat_quad, where
from .items import CONTOUR_BITS, MAX_INTERVALS, MAX_SEGMENTS, Tracing

EPSILON = 1e-6
"""In cells. Regions shrink by this, so that the line or point left by an exact fit survives."""
ON_GRID = 1e-3
"""In cells. A point this near to a grid line is taken to lie on it."""
BOX_SIDES = 4
_LEFT, _BOTTOM, _RIGHT, _TOP = range(BOX_SIDES)
_SHORTEST_EDGE = 1000 * EPSILON  # a shorter one is only what growing by EPSILON made of a corner
_ITEMS_PER_WORK = 8  # see `items.CONTROL`
_OBSTACLE_WORK = 4


@compiled
def gather(
    geometry: Geometry, scratch: Scratch, tracing: Tracing, items: Table, size: int, bin_: int, moving: int, pose: int
) -> int:
    """Make obstacles of the items in a bin, but for item `moving`, as `pose` meets them. Give how many."""
    make_room(geometry, scratch)
    count = 0
    for index in range(size):
        if items[index].bin == bin_ and index != moving:
            set_obstacle(geometry, scratch, count, items[index], pose)
            tracing.contours[count].item = index
            count += 1
    tracing.control.work += size // _ITEMS_PER_WORK + _OBSTACLE_WORK * count
    return count


@compiled
def trace_contours(geometry: Geometry, scratch: Scratch, tracing: Tracing, count: int, pose: int) -> None:
    """Give each gathered obstacle its contour."""
    control = tracing.control
    if control.owner != geometry.grid.identity or control.segments > MAX_SEGMENTS // 2:
        control.owner = geometry.grid.identity
        control.epoch += 1
        control.segments = 0
    for number in range(count):
        obstacle = scratch.obstacles[number]
        key = obstacle.pose << 32 | pose
        pair = tracing.pairs[(pose * geometry.grid.poses + obstacle.pose) & ((1 << CONTOUR_BITS) - 1)]
        if pair.key != key or pair.epoch != control.epoch:
            pair.key = key
            pair.epoch = control.epoch
            pair.first = control.segments
            _trace(scratch, tracing, obstacle)
            pair.last = control.segments
        tracing.contours[number].first, tracing.contours[number].last = pair.first, pair.last


@inlined
def _trace(scratch: Scratch, tracing: Tracing, obstacle: Row) -> None:
    """Append the segments of an obstacle's contour."""
    for index in range(obstacle.first, obstacle.last):
        region = scratch.regions[index]
        if region.is_group:
            continue
        for edge in range(region.first - BOX_SIDES, region.last):
            x, y, dx, dy = _edge_line(scratch.facets, region, edge)
            low, high = _clip(scratch.facets, region, x, y, dx, dy, EPSILON)
            if (high - low) * (abs(dx) + abs(dy)) < _SHORTEST_EDGE:
                continue
            x, y = x + low * dx, y + low * dy
            dx, dy = (high - low) * dx, (high - low) * dy
            tracing.intervals[0].low, tracing.intervals[0].high = 0.0, 1.0
            intervals = subtract(scratch, tracing, obstacle, 1, x, y, dx, dy)
            for number in range(intervals):
                if tracing.control.segments < MAX_SEGMENTS:
                    interval = tracing.intervals[number]
                    segment = tracing.segments[tracing.control.segments]
                    segment.x0, segment.y0 = x + interval.low * dx, y + interval.low * dy
                    segment.x1, segment.y1 = x + interval.high * dx, y + interval.high * dy
                    tracing.control.segments += 1


@inlined
def _edge_line(facets: Table, region: Row, edge: int) -> tuple[float, float, float, float]:
    """A point and the anticlockwise direction of a facet, or for the four indices before them, of a side of the box."""
    if edge >= region.first:
        facet = facets[edge]
        if abs(facet.nx) > abs(facet.ny):
            return facet.limit / facet.nx, 0.0, -np.float64(facet.ny), np.float64(facet.nx)
        return 0.0, facet.limit / facet.ny, -np.float64(facet.ny), np.float64(facet.nx)
    return box_side(region.x0, region.y0, region.x1, region.y1, region.first - edge - 1)


@inlined
def box_side(x0: int, y0: int, x1: int, y1: int, side: int) -> tuple[float, float, float, float]:
    """The start and the extent of the left, bottom, right or top side, going anticlockwise."""
    if side == _LEFT:
        return float(x0), float(y1), 0.0, float(y0 - y1)
    if side == _BOTTOM:
        return float(x0), float(y0), float(x1 - x0), 0.0
    if side == _RIGHT:
        return float(x1), float(y0), 0.0, float(y1 - y0)
    return float(x1), float(y1), float(x0 - x1), 0.0


@compiled
def subtract(
    scratch: Scratch, tracing: Tracing, obstacle: Row, intervals: int, x: float, y: float, dx: float, dy: float
) -> int:
    """Take the obstacle's interior from the intervals of the segment (x, y) + [0, 1]·(dx, dy). Give how many remain."""
    x0, x1 = min(x, x + dx), max(x, x + dx)
    y0, y1 = min(y, y + dy), max(y, y + dy)
    index = obstacle.first
    while index < obstacle.last and intervals:
        region = scratch.regions[index]
        if not (region.x0 < x1 and x0 < region.x1 and region.y0 < y1 and y0 < region.y1):
            index = region.skip
            continue
        index += 1
        if not region.is_group:
            low, high = _clip(scratch.facets, region, x, y, dx, dy, -EPSILON)
            if low < high:
                intervals = _remove(tracing.intervals, intervals, low, high)
    return intervals


@inlined
def _remove(intervals: Table, count: int, low: float, high: float) -> int:
    for index in range(count - 1, -1, -1):
        interval = intervals[index]
        if high <= interval.low or interval.high <= low:
            continue
        if low < interval.low and interval.high < high:
            count -= 1
            intervals[index] = intervals[count]
        elif low < interval.low:
            interval.low = high
        else:
            if high < interval.high and count < MAX_INTERVALS:
                intervals[count].low, intervals[count].high = high, interval.high
                count += 1
            interval.high = low
    return count


@inlined
def _clip(facets: Table, region: Row, x: float, y: float, dx: float, dy: float, grow: float) -> tuple[float, float]:
    """The range of s in which (x, y) + s·(dx, dy) lies in the region, grown by `grow` (Cyrus and Beck)."""
    lows, highs = splat_quad(-np.inf), splat_quad(np.inf)
    index = np.int64(region.first)
    while index < region.last:
        nx, ny, limit = load_facets(facets, index)
        index += QUAD_LANES
        room = limit + (magnitude(nx) + magnitude(ny)) * grow - nx * x - ny * y
        rate = nx * dx + ny * dy
        if any_lane((room < 0) & (rate == 0)):  # it runs along a facet, outside
            return np.inf, -np.inf
        crossing = room / rate
        lows = greater(lows, where(rate < 0, crossing, -np.inf))
        highs = lesser(highs, where(rate > 0, crossing, np.inf))
    low, high = greatest(lows), least(highs)
    if low > high:
        return low, high
    first, last = clip_to_box(region.x0 - grow, region.y0 - grow, region.x1 + grow, region.y1 + grow, x, y, dx, dy)
    return max(low, first), min(high, last)


@inlined
def clip_to_box(
    x0: float, y0: float, x1: float, y1: float, x: float, y: float, dx: float, dy: float
) -> tuple[float, float]:
    """The range of s in which (x, y) + s·(dx, dy) lies in the box."""
    low, high = _limited(-np.inf, np.inf, dx, x1 - x)
    low, high = _limited(low, high, -dx, x - x0)
    low, high = _limited(low, high, dy, y1 - y)
    return _limited(low, high, -dy, y - y0)


@inlined
def _limited(low: float, high: float, rate: float, room: float) -> tuple[float, float]:
    """Narrow [low, high] to where s·rate ≤ room."""
    if rate > 0:
        return low, min(high, room / rate)
    if rate < 0:
        return max(low, room / rate), high
    return (low, high) if room >= 0 else (np.inf, -np.inf)
