"""Moving one piece to where it overlaps the others least.

The cost of a position is the sum, over the pieces that it overlaps, of their weight times the penetration depth: the
distance to the no-fit polygon's contour. It is zero exactly where the kernel finds the position free. Searching along
one axis at a time, over no-fit polygons, follows Umetani, Yagiura, Imahori, Imamichi, Nonobe and Ibaraki.
"""

import math
from typing import Annotated, NamedTuple

import numpy as np
from numpy import float64, int64

from ..compiler.decorators import compiled, inlined
from ..compiler.tables import NONE, Row, Table, opener, record
from ..paper_kernel.nfp import overlaps
from ..paper_kernel.records import Geometry, Scratch
from ..paper_kernel.snapshots import GRID_ITEM
from .items import Tracing, random_below
from .nfp_boundary import ON_GRID, gather, trace_contours

SEPARATION_COUNTS = record(items=int64, bins=int64, moving=int64)
CHOICE = record(cost=float64, bin=int64, pose=int64, x=int64, y=int64)


class SeparationState(NamedTuple):
    """Pieces in bins, which may overlap. Row i of a matrix starts at i × `counts.items`."""

    counts: Annotated[Row, SEPARATION_COUNTS]
    choice: Annotated[Row, CHOICE]  # the best place found for the moving item
    items: Annotated[Table, GRID_ITEM]
    free: Annotated[Table, int64]  # per bin: its area less that of its items
    weights: Annotated[Table, float64]  # a matrix
    depths: Annotated[Table, float64]  # a matrix of penetration depths
    order: Annotated[Table, int64]  # in which the overlapping items move


open_separation = opener(SeparationState)

_SAMPLES = 12  # starts for a new pose or bin: half anywhere, half at vertices of contours
_LINE_SEARCHES = 4  # along x and y in turn; they end early when one gains nothing
_TINY_SQUARE = 1e-12  # keeps a segment of no length from dividing by zero
_CALL_WORK = 2  # see `items.CONTROL`
_BOXES_PER_WORK = 4
_CROSSINGS_PER_WORK = 4
_DISTANCES_PER_WORK = 2
_LEAST_DEPTH = 0.004  # of the bin's width, added to every overlap: few deep ones resolve sooner than many slight ones

_Candidate = tuple[float, int, int]
"""A cost, x and y."""


@compiled
def try_pose(
    geometry: Geometry,
    scratch: Scratch,
    tracing: Tracing,
    state: SeparationState,
    bin_: int,
    index: int,
    from_here: bool,
) -> None:
    """Improve the choice with the moving item in this bin and pose, from where it is or from the best of samples."""
    if state.choice.cost == 0:
        return
    control = tracing.control
    item = state.items[state.counts.moving]
    pose = geometry.poses[index]
    most_x, most_y = geometry.grid.width - pose.width, geometry.grid.height - pose.height
    count = gather(geometry, scratch, tracing, state.items, state.counts.items, bin_, state.counts.moving, index)
    trace_contours(geometry, scratch, tracing, count, index)
    best = np.inf, 0, 0
    samples = 1 if from_here else _SAMPLES
    for sample in range(samples):
        x, y = random_below(control, most_x + 1), random_below(control, most_y + 1)
        if from_here:
            x, y = item.x, item.y
        elif count and sample % 2:
            number = random_below(control, count)
            contour = tracing.contours[number]
            if contour.last > contour.first:
                segment = tracing.segments[contour.first + random_below(control, contour.last - contour.first)]
                x = scratch.obstacles[number].x + math.floor(segment.x0 + 0.5)
                y = scratch.obstacles[number].y + math.floor(segment.y0 + 0.5)
        x, y = min(max(x, 0), most_x), min(max(y, 0), most_y)
        best = _better(geometry, scratch, tracing, state, count, x, y, best)
    horizontal = random_below(control, 2) == 1
    for search in range(_LINE_SEARCHES):
        cost_before = best[0]
        if cost_before > 0:
            most = most_x if horizontal else most_y
            best = _search_line(geometry, scratch, tracing, state, count, horizontal, most, best)
        if search > 0 and best[0] == cost_before:
            break
        horizontal = not horizontal
    if best[0] < state.choice.cost:
        state.choice.cost, state.choice.x, state.choice.y = best
        state.choice.bin = bin_
        state.choice.pose = index


@inlined
def _search_line(
    geometry: Geometry,
    scratch: Scratch,
    tracing: Tracing,
    state: SeparationState,
    count: int,
    horizontal: bool,
    most: int,
    best: _Candidate,
) -> _Candidate:
    """The best of the points where the line through `best` meets a wall or a contour."""
    _, best_x, best_y = best
    level = best_y if horizontal else best_x
    for wall in (0, most):
        x, y = (wall, level) if horizontal else (level, wall)
        best = _better(geometry, scratch, tracing, state, count, x, y, best)
    for number in range(count):
        obstacle = scratch.obstacles[number]
        low, high = (obstacle.y0, obstacle.y1) if horizontal else (obstacle.x0, obstacle.x1)
        if not low < level < high:
            continue
        origin, across = (obstacle.x, level - obstacle.y) if horizontal else (obstacle.y, level - obstacle.x)
        contour = tracing.contours[number]
        tracing.control.work += (contour.last - contour.first) // _CROSSINGS_PER_WORK
        for index in range(contour.first, contour.last):
            segment = tracing.segments[index]
            across0, across1 = (segment.y0, segment.y1) if horizontal else (segment.x0, segment.x1)
            if (across0 < across) == (across1 < across):
                continue
            along0, along1 = (segment.x0, segment.x1) if horizontal else (segment.y0, segment.y1)
            crossing = along0 + (along1 - along0) * (across - across0) / (across1 - across0)
            if (across1 > across0) == horizontal:  # contours run anticlockwise, so the outside lies beyond
                along = origin + math.ceil(crossing - ON_GRID)
            else:
                along = origin + math.floor(crossing + ON_GRID)
            if 0 < along < most:
                x, y = (along, level) if horizontal else (level, along)
                best = _better(geometry, scratch, tracing, state, count, x, y, best)
    return best


@compiled
def _better(
    geometry: Geometry,
    scratch: Scratch,
    tracing: Tracing,
    state: SeparationState,
    count: int,
    x: int,
    y: int,
    best: _Candidate,
) -> _Candidate:
    """This position with its cost, if that is less than the best one's, or else `best`."""
    cost = 0.0
    row = state.counts.moving * state.counts.items
    tracing.control.work += _CALL_WORK + count // _BOXES_PER_WORK
    for number in range(count):
        obstacle = scratch.obstacles[number]
        if (obstacle.x0 < x) & (x < obstacle.x1) & (obstacle.y0 < y) & (y < obstacle.y1):  # one branch, not four
            weight = state.weights[row + tracing.contours[number].item]
            cost += weight * _penetration_depth(geometry, scratch, tracing, number, x, y)
            if cost >= best[0]:
                return best
    return (cost, x, y) if cost < best[0] else best


@inlined
def _penetration_depth(geometry: Geometry, scratch: Scratch, tracing: Tracing, number: int, x: int, y: int) -> float:
    """How far the moving pose must go to leave obstacle `number`, plus a least depth; or 0 if they do not overlap."""
    obstacle = scratch.obstacles[number]
    contour = tracing.contours[number]
    tracing.control.work += _CALL_WORK + (contour.last - contour.first) // _DISTANCES_PER_WORK
    if not overlaps(scratch, obstacle, x, y):
        return 0.0
    point_x, point_y = float(x - obstacle.x), float(y - obstacle.y)
    least_square = float(geometry.grid.area)
    for index in range(contour.first, contour.last):
        segment = tracing.segments[index]
        dx, dy = segment.x1 - segment.x0, segment.y1 - segment.y0
        offset_x, offset_y = point_x - segment.x0, point_y - segment.y0
        at = min(1.0, max(0.0, (offset_x * dx + offset_y * dy) / (dx * dx + dy * dy + _TINY_SQUARE)))
        apart_x, apart_y = offset_x - at * dx, offset_y - at * dy
        least_square = min(least_square, apart_x * apart_x + apart_y * apart_y)
    return math.sqrt(least_square) + _LEAST_DEPTH * geometry.grid.width


@compiled
def measure_depths(geometry: Geometry, scratch: Scratch, tracing: Tracing, state: SeparationState, index: int) -> None:
    """Bring the item's row and column of `state.depths` up to date."""
    item = state.items[index]
    size = state.counts.items
    for other in range(size):
        state.depths[index * size + other] = state.depths[other * size + index] = 0.0
    if item.bin != NONE:
        count = gather(geometry, scratch, tracing, state.items, size, item.bin, index, item.pose)
        trace_contours(geometry, scratch, tracing, count, item.pose)
        for number in range(count):
            other = tracing.contours[number].item
            depth = _penetration_depth(geometry, scratch, tracing, number, item.x, item.y)
            state.depths[index * size + other] = state.depths[other * size + index] = depth
