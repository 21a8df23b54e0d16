"""Moving one piece to where it overlaps the others least.

The cost of a position is the sum, over the pieces that it overlaps, of their weight times the distance to the no-fit
polygon's contour. It is zero exactly where the kernel finds the position free.
"""

import math
from typing import NamedTuple

import numpy as np

from ..kernel.compiler import compiled, inlined
from ..kernel.records import NONE, Geometry, Scratch, f8, i8
from ..kernel.regions import overlaps
from ..kernel.tables import Row, Single, Table, opener, record
from .contours import gather, trace_contours
from .items import ITEM, Tracing, random_below

COUNTS = record(items=i8, bins=i8, moving=i8)
LIMIT = record(width=i8, height=i8, free=i8)
"""The part of a bin that pieces may use, and the area of it that they leave."""
CHOICE = record(cost=f8, bin=i8, pose=i8, x=i8, y=i8)


class Crowd(NamedTuple):
    """Pieces in bins, which may overlap. Row i of a matrix starts at i × `counts.items`."""

    counts: Row
    choice: Row  # the best place found for the moving item
    items: Table
    limits: Table
    weights: Table  # a matrix
    depths: Table  # a matrix
    order: Table


open_crowd = opener(Crowd, Single(COUNTS), Single(CHOICE), ITEM, LIMIT, f8, f8, i8)

_SAMPLES = 12
_LINE_SEARCHES = 4
_LEAST_DEPTH = 0.004  # of the bin's width, added to every overlap: few deep ones resolve sooner than many slight ones

Place = tuple[float, int, int]
"""A cost, x and y."""


@compiled
def try_pose(g: Geometry, w: Scratch, t: Tracing, c: Crowd, bin_: int, index: int, from_here: bool) -> None:
    """Improve `c.choice` with the moving item in this bin and pose, from where it is or from the best of samples."""
    pose, item, control = g.poses[index], c.items[c.counts.moving], t.control
    most_x, most_y = c.limits[bin_].width - pose.width, c.limits[bin_].height - pose.height
    if most_x < 0 or most_y < 0 or c.choice.cost == 0:
        return
    count = gather(g, w, t, c.items, c.counts.items, bin_, c.counts.moving, index)
    trace_contours(g, w, t, count, index)
    best = np.inf, 0, 0
    for sample in range(1 if from_here else _SAMPLES):
        x, y = random_below(control, most_x + 1), random_below(control, most_y + 1)
        if from_here:
            x, y = item.x, item.y
        elif count and sample & 1:
            number = random_below(control, count)
            contour = t.contours[number]
            if contour.last > contour.first:
                vertex = t.segments[contour.first + random_below(control, contour.last - contour.first)]
                x, y = (
                    w.obstacles[number].x + math.floor(vertex.x0 + 0.5),
                    w.obstacles[number].y + math.floor(vertex.y0 + 0.5),
                )
        best = _better(g, w, t, c, count, min(max(x, 0), most_x), min(max(y, 0), most_y), best)
    horizontal = random_below(control, 2) == 1
    for turn in range(_LINE_SEARCHES):
        before = best[0]
        if before > 0:
            best = _search_line(g, w, t, c, count, horizontal, most_x if horizontal else most_y, best)
        if turn and best[0] == before:
            break
        horizontal = not horizontal
    if best[0] < c.choice.cost:
        c.choice.cost, c.choice.x, c.choice.y = best
        c.choice.bin, c.choice.pose = bin_, index


@inlined
def _search_line(
    g: Geometry, w: Scratch, t: Tracing, c: Crowd, count: int, horizontal: bool, most: int, best: Place
) -> Place:
    """The best of the points where the line through `best` meets a wall or a contour."""
    level = best[2] if horizontal else best[1]
    for end in (0, most):
        best = _better(g, w, t, c, count, end if horizontal else level, level if horizontal else end, best)
    for number in range(count):
        ob, contour = w.obstacles[number], t.contours[number]
        if not (ob.y0 < level < ob.y1 if horizontal else ob.x0 < level < ob.x1):
            continue
        offset, v = (ob.x, level - ob.y) if horizontal else (ob.y, level - ob.x)
        t.control.work += (contour.last - contour.first) // 4
        for index in range(contour.first, contour.last):
            s = t.segments[index]
            u0, v0, u1, v1 = (s.x0, s.y0, s.x1, s.y1) if horizontal else (s.y0, s.x0, s.y1, s.x1)
            if (v0 < v) != (v1 < v):
                crossing = u0 + (u1 - u0) * (v - v0) / (v1 - v0)
                outside_is_beyond = (v1 > v0) == horizontal  # contours run anticlockwise
                u = offset + (math.ceil(crossing - 1e-3) if outside_is_beyond else math.floor(crossing + 1e-3))
                if 0 < u < most:
                    best = _better(g, w, t, c, count, u if horizontal else level, level if horizontal else u, best)
    return best


@compiled
def _better(g: Geometry, w: Scratch, t: Tracing, c: Crowd, count: int, x: int, y: int, best: Place) -> Place:
    cost, row = 0.0, c.counts.moving * c.counts.items
    t.control.work += 2 + count // 4
    for number in range(count):
        ob = w.obstacles[number]
        if (ob.x0 < x) & (x < ob.x1) & (ob.y0 < y) & (y < ob.y1):
            cost += c.weights[row + t.contours[number].item] * _depth(g, w, t, number, x, y)
            if cost >= best[0]:
                return best
    return (cost, x, y) if cost < best[0] else best


@inlined
def _depth(g: Geometry, w: Scratch, t: Tracing, number: int, x: int, y: int) -> float:
    obstacle, contour = w.obstacles[number], t.contours[number]
    t.control.work += 2 + (contour.last - contour.first) // 2
    if not overlaps(w, obstacle, x, y):
        return 0.0
    px, py, least = float(x - obstacle.x), float(y - obstacle.y), float(g.grid.area)
    for index in range(contour.first, contour.last):
        s = t.segments[index]
        dx, dy, ex, ey = s.x1 - s.x0, s.y1 - s.y0, px - s.x0, py - s.y0
        at = min(1.0, max(0.0, (ex * dx + ey * dy) / (dx * dx + dy * dy + 1e-12)))
        least = min(least, (ex - at * dx) * (ex - at * dx) + (ey - at * dy) * (ey - at * dy))
    return math.sqrt(least) + _LEAST_DEPTH * g.grid.width


@compiled
def measure_depths(g: Geometry, w: Scratch, t: Tracing, c: Crowd, index: int) -> None:
    """Bring the item's row and column of `c.depths` up to date."""
    item, size = c.items[index], c.counts.items
    for other in range(size):
        c.depths[index * size + other] = c.depths[other * size + index] = 0.0
    if item.bin != NONE:
        count = gather(g, w, t, c.items, size, item.bin, index, item.pose)
        trace_contours(g, w, t, count, item.pose)
        for number in range(count):
            other = t.contours[number].item
            c.depths[index * size + other] = c.depths[other * size + index] = _depth(g, w, t, number, item.x, item.y)
