"""Placement over the true corners of the free region: the vertices and crossings of all no-fit polygons.

The corners in holes and bays are among them, however enclosed they are, since nothing has to slide there.
"""

import math

from ..compiler.decorators import compiled, entry, inlined
from ..compiler.tables import NONE, Row, Table
from ..paper_kernel.contact import shared_boundary
from ..paper_kernel.nfp import is_free
from ..paper_kernel.placement import NO_FIT, decode, encode, forget_seen, was_seen
from ..paper_kernel.records import FAR, Geometry, Scratch, open_geometry, open_scratch
from ..paper_kernel.snapshots import items_at
from ..paper_kernel.window import narrowed, worthwhile_halvings
from .items import Tracing, integers_at, open_tracing
from .nfp_boundary import BOX_SIDES, EPSILON, ON_GRID, box_side, clip_to_box, gather, subtract, trace_contours

CORNER_RULES = ("NFP", "NFL")
NFP, NFL = range(2)
"""NFP takes the corner with the longest shared boundary, and NFL the one where the piece's right edge is leftmost."""

_STEPS_INWARD = 6  # they double, so a sharp corner is followed for 31 cells
_SEEN_STEPS = 4  # per cell: corners that are nearer to each other count as one
_CORNER_STAGE = 1  # for `was_seen`
_WALLS = NONE  # in place of the obstacle that a segment belongs to
_SEGMENT_WORK = 4  # see `items.CONTROL`
_OBSTACLE_WORK = 8
_REGIONS_PER_WORK = 8


@entry
def fill_corners(
    geometry_address: int,
    scratch_address: int,
    tracing_address: int,
    items_address: int,
    size: int,
    free: int,
    pieces_address: int,
    count: int,
    rule: int,
) -> int:
    """Try `count` pieces in turn in the bin that holds `size` items. Append those that fit; give the new size."""
    geometry = open_geometry(geometry_address)
    scratch = open_scratch(scratch_address)
    tracing = open_tracing(tracing_address)
    items = items_at(items_address, size + count)
    pieces = integers_at(pieces_address, count)
    for index in range(size + count):
        items[index].bin = 0
    failed_shape = NONE
    for number in range(count):
        piece = pieces[number]
        shape = geometry.shapes[geometry.shape_of[piece]]
        if geometry.shape_of[piece] == failed_shape:
            continue
        if size > 0 and (shape.area > free or tracing.control.stop):  # an empty bin always gets a piece
            continue
        answer = _best_corner(geometry, scratch, tracing, items, size, shape, rule)
        if answer == NO_FIT:
            failed_shape = geometry.shape_of[piece]
            continue
        item = items[size]
        pose_in_shape, item.x, item.y = decode(answer)
        item.piece = piece
        item.pose = shape.first + pose_in_shape
        size += 1
        free -= shape.area
    return size


@inlined
def _best_corner(
    geometry: Geometry, scratch: Scratch, tracing: Tracing, items: Table, size: int, shape: Row, rule: int
) -> int:
    """The best answer on the sides of the inner-fit rectangle, and on the contours of the no-fit polygons."""
    best = FAR, NO_FIT  # a cost and an answer
    for index in range(shape.first, shape.last):
        pose = geometry.poses[index]
        count = gather(geometry, scratch, tracing, items, size, 0, NONE, index)
        x1, y1 = geometry.grid.width - pose.width, geometry.grid.height - pose.height
        x0, y0, rightmost, _ = narrowed(scratch, count, (0, 0, x1, y1), worthwhile_halvings(count))
        if x0 > rightmost:
            continue
        trace_contours(geometry, scratch, tracing, count, index)
        forget_seen(scratch)
        for owner in range(_WALLS, count):
            if owner == _WALLS:
                first, last = 0, BOX_SIDES
            else:
                first, last = tracing.contours[owner].first, tracing.contours[owner].last
            tracing.control.work += _SEGMENT_WORK * (last - first)
            for number in range(first, last):
                if owner == _WALLS:
                    x, y, dx, dy = box_side(x1, y1, 0, 0, number)
                else:
                    segment = tracing.segments[number]
                    obstacle = scratch.obstacles[owner]
                    x, y = segment.x0 + obstacle.x, segment.y0 + obstacle.y
                    dx, dy = segment.x1 - segment.x0, segment.y1 - segment.y0
                reach = x1 if rule == NFP else min(x1, best[0] - pose.width)
                low, high = clip_to_box(x0 - EPSILON, y0 - EPSILON, reach + EPSILON, y1 + EPSILON, x, y, dx, dy)
                inside = tracing.intervals[0]
                inside.low, inside.high = max(low, 0.0), min(high, 1.0)
                if inside.low <= inside.high:
                    best = _best_on_segment(geometry, scratch, tracing, count, owner, index, rule, (x, y, dx, dy), best)
    return best[1]


@compiled
def _best_on_segment(
    geometry: Geometry,
    scratch: Scratch,
    tracing: Tracing,
    count: int,
    owner: int,
    index: int,
    rule: int,
    line: tuple[float, float, float, float],
    best: tuple[int, int],
) -> tuple[int, int]:
    """The better of `best` and the (cost, answer) at each end of the segment's free intervals."""
    x, y, dx, dy = line
    pose = geometry.poses[index]
    x0, x1 = min(x, x + dx), max(x, x + dx)
    y0, y1 = min(y, y + dy), max(y, y + dy)
    intervals = 1
    for number in range(count):
        obstacle = scratch.obstacles[number]
        if obstacle.x0 < x1 and x0 < obstacle.x1 and obstacle.y0 < y1 and y0 < obstacle.y1 and number != owner:
            tracing.control.work += _OBSTACLE_WORK + (obstacle.last - obstacle.first) // _REGIONS_PER_WORK
            intervals = subtract(scratch, tracing, obstacle, intervals, x - obstacle.x, y - obstacle.y, dx, dy)
            if intervals == 0:
                break
    best_cost, best_answer = best
    for end in range(2 * intervals):
        interval = tracing.intervals[end // 2]
        at, towards = (interval.high, interval.low) if end % 2 else (interval.low, interval.high)
        corner_x, corner_y = x + at * dx, y + at * dy
        if was_seen(scratch, int(corner_x * _SEEN_STEPS + 0.5), int(corner_y * _SEEN_STEPS + 0.5), _CORNER_STAGE):
            continue
        tracing.control.work += _OBSTACLE_WORK * count
        inward_x, inward_y = (towards - at) * dx, (towards - at) * dy
        free_x, free_y = _free_point_near(geometry, scratch, count, pose, corner_x, corner_y, inward_x, inward_y)
        if free_x == NONE:
            continue
        answer = encode(index - geometry.shapes[pose.shape].first, free_x, free_y)
        if rule == NFL:
            cost = free_x + pose.width
            _, _, best_y = decode(best_answer)
            wins_tie = free_y < best_y
        else:
            cost = -shared_boundary(geometry, scratch, count, pose, free_x, free_y)
            wins_tie = answer < best_answer
        if cost < best_cost or (cost == best_cost and wins_tie):
            best_cost, best_answer = cost, answer
    return best_cost, best_answer


@inlined
def _free_point_near(
    geometry: Geometry, scratch: Scratch, count: int, pose: Row, x: float, y: float, dx: float, dy: float
) -> tuple[int, int]:
    """A free grid point at a corner or, where the corner is too sharp to hold one, a little along (dx, dy)."""
    most_x, most_y = geometry.grid.width - pose.width, geometry.grid.height - pose.height
    length = abs(dx) + abs(dy)
    distance = 0.0
    for _ in range(_STEPS_INWARD):
        along = distance / length if distance else 0.0
        near_x, near_y = x + along * dx, y + along * dy
        x0, x1 = max(0, math.floor(near_x + ON_GRID)), min(math.ceil(near_x - ON_GRID), most_x)
        y0, y1 = max(0, math.floor(near_y + ON_GRID)), min(math.ceil(near_y - ON_GRID), most_y)
        for free_x in range(x0, x1 + 1):
            for free_y in range(y0, y1 + 1):
                if is_free(scratch, count, free_x, free_y):
                    return free_x, free_y
        distance = 2 * distance + 1
        if distance > length:
            break
    return NONE, NONE
