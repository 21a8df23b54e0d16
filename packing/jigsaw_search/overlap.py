"""Moving one piece to where it overlaps the others least.

The cost of a position is the sum, over the pieces that it overlaps, of their weight times the distance to the no-fit
polygon's contour. It is zero exactly where the kernel finds the position free. Searching along one axis at a
time, over no-fit polygons, follows Umetani, Yagiura, Imahori, Imamichi, Nonobe and Ibaraki.
"""

import math
from typing import NamedTuple

import numpy as np

from ..compiler.decorators import compiled, inlined
from ..compiler.tables import Row, Single, Table, opener, record
from ..paper_kernel.nfp import overlaps
from ..paper_kernel.records import NONE, Geometry, Scratch, f8, i8
from .items import ITEM, Tracing, random_below
from .nfp_boundary import ON_GRID, gather, trace_contours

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

_SAMPLES = 12  # starts for a new pose or bin: half anywhere, half at vertices of contours
_LINE_SEARCHES = 4  # along x and y in turn; they end early when one gains nothing
_TINY_SQUARE = 1e-12  # keeps a segment of no length from dividing by zero
_CALL_WORK, _BOXES_PER_WORK, _CROSSINGS_PER_WORK, _DISTANCES_PER_WORK = 2, 4, 4, 2  # see CONTROL
_LEAST_DEPTH = 0.004  # of the bin's width, added to every overlap: few deep ones resolve sooner than many slight ones

Place = tuple[float, int, int]
"""A cost, x and y."""


@compiled
def try_pose(
    geometry: Geometry, scratch: Scratch, tracing: Tracing, crowd: Crowd, bin_: int, index: int, from_here: bool
) -> None:
    """Improve the choice with the moving item in this bin and pose, from where it is or from the best of samples."""
    pose, item, control = geometry.poses[index], crowd.items[crowd.counts.moving], tracing.control
    most_x, most_y = crowd.limits[bin_].width - pose.width, crowd.limits[bin_].height - pose.height
    if most_x < 0 or most_y < 0 or crowd.choice.cost == 0:
        return
    count = gather(geometry, scratch, tracing, crowd.items, crowd.counts.items, bin_, crowd.counts.moving, index)
    trace_contours(geometry, scratch, tracing, count, index)
    best = np.inf, 0, 0
    for sample in range(1 if from_here else _SAMPLES):
        x, y = random_below(control, most_x + 1), random_below(control, most_y + 1)
        if from_here:
            x, y = item.x, item.y
        elif count and sample & 1:
            number = random_below(control, count)
            contour = tracing.contours[number]
            if contour.last > contour.first:
                vertex = tracing.segments[contour.first + random_below(control, contour.last - contour.first)]
                x, y = (
                    scratch.obstacles[number].x + math.floor(vertex.x0 + 0.5),
                    scratch.obstacles[number].y + math.floor(vertex.y0 + 0.5),
                )
        best = _better(geometry, scratch, tracing, crowd, count, min(max(x, 0), most_x), min(max(y, 0), most_y), best)
    horizontal = random_below(control, 2) == 1
    for turn in range(_LINE_SEARCHES):
        before = best[0]
        if before > 0:
            best = _search_line(
                geometry, scratch, tracing, crowd, count, horizontal, most_x if horizontal else most_y, best
            )
        if turn and best[0] == before:
            break
        horizontal = not horizontal
    if best[0] < crowd.choice.cost:
        crowd.choice.cost, crowd.choice.x, crowd.choice.y = best
        crowd.choice.bin, crowd.choice.pose = bin_, index


@inlined
def _search_line(
    geometry: Geometry,
    scratch: Scratch,
    tracing: Tracing,
    crowd: Crowd,
    count: int,
    horizontal: bool,
    most: int,
    best: Place,
) -> Place:
    """The best of the points where the line through `best` meets a wall or a contour."""
    level = best[2] if horizontal else best[1]
    for end in (0, most):
        best = _better(
            geometry, scratch, tracing, crowd, count, end if horizontal else level, level if horizontal else end, best
        )
    for number in range(count):
        obstacle, contour = scratch.obstacles[number], tracing.contours[number]
        if not (obstacle.y0 < level < obstacle.y1 if horizontal else obstacle.x0 < level < obstacle.x1):
            continue
        offset, across = (obstacle.x, level - obstacle.y) if horizontal else (obstacle.y, level - obstacle.x)
        tracing.control.work += (contour.last - contour.first) // _CROSSINGS_PER_WORK
        for index in range(contour.first, contour.last):
            segment = tracing.segments[index]
            along0, across0, along1, across1 = (
                (segment.x0, segment.y0, segment.x1, segment.y1)
                if horizontal
                else (segment.y0, segment.x0, segment.y1, segment.x1)
            )
            if (across0 < across) != (across1 < across):
                crossing = along0 + (along1 - along0) * (across - across0) / (across1 - across0)
                outside_is_beyond = (across1 > across0) == horizontal  # contours run anticlockwise
                along = offset + (
                    math.ceil(crossing - ON_GRID) if outside_is_beyond else math.floor(crossing + ON_GRID)
                )
                if 0 < along < most:
                    best = _better(
                        geometry,
                        scratch,
                        tracing,
                        crowd,
                        count,
                        along if horizontal else level,
                        level if horizontal else along,
                        best,
                    )
    return best


@compiled
def _better(
    geometry: Geometry, scratch: Scratch, tracing: Tracing, crowd: Crowd, count: int, x: int, y: int, best: Place
) -> Place:
    cost, row = 0.0, crowd.counts.moving * crowd.counts.items
    tracing.control.work += _CALL_WORK + count // _BOXES_PER_WORK
    for number in range(count):
        obstacle = scratch.obstacles[number]
        if (obstacle.x0 < x) & (x < obstacle.x1) & (obstacle.y0 < y) & (y < obstacle.y1):
            cost += crowd.weights[row + tracing.contours[number].item] * _depth(
                geometry, scratch, tracing, number, x, y
            )
            if cost >= best[0]:
                return best
    return (cost, x, y) if cost < best[0] else best


@inlined
def _depth(geometry: Geometry, scratch: Scratch, tracing: Tracing, number: int, x: int, y: int) -> float:
    obstacle, contour = scratch.obstacles[number], tracing.contours[number]
    tracing.control.work += _CALL_WORK + (contour.last - contour.first) // _DISTANCES_PER_WORK
    if not overlaps(scratch, obstacle, x, y):
        return 0.0
    px, py, least = float(x - obstacle.x), float(y - obstacle.y), float(geometry.grid.area)
    for index in range(contour.first, contour.last):
        segment = tracing.segments[index]
        dx, dy, ex, ey = segment.x1 - segment.x0, segment.y1 - segment.y0, px - segment.x0, py - segment.y0
        at = min(1.0, max(0.0, (ex * dx + ey * dy) / (dx * dx + dy * dy + _TINY_SQUARE)))
        least = min(least, (ex - at * dx) * (ex - at * dx) + (ey - at * dy) * (ey - at * dy))
    return math.sqrt(least) + _LEAST_DEPTH * geometry.grid.width


@compiled
def measure_depths(geometry: Geometry, scratch: Scratch, tracing: Tracing, crowd: Crowd, index: int) -> None:
    """Bring the item's row and column of `crowd.depths` up to date."""
    item, size = crowd.items[index], crowd.counts.items
    for other in range(size):
        crowd.depths[index * size + other] = crowd.depths[other * size + index] = 0.0
    if item.bin != NONE:
        count = gather(geometry, scratch, tracing, crowd.items, size, item.bin, index, item.pose)
        trace_contours(geometry, scratch, tracing, count, item.pose)
        for number in range(count):
            other = tracing.contours[number].item
            crowd.depths[index * size + other] = crowd.depths[other * size + index] = _depth(
                geometry, scratch, tracing, number, item.x, item.y
            )
