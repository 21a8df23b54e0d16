"""Placement over the true corners of the free region: the vertices and crossings of all no-fit polygons.

The corners in holes and bays are among them, however enclosed they are, since nothing has to slide there.
"""

import math

from ..compiler.decorators import compiled, entry, inlined
from ..compiler.tables import Row, Table
from ..paper_kernel.contact import shared_boundary
from ..paper_kernel.nfp import is_free
from ..paper_kernel.placement import NO_FIT, decode, encode, forget_seen, was_seen
from ..paper_kernel.records import FAR, NONE, Geometry, Scratch, open_geometry, open_scratch
from ..paper_kernel.window import halvings, narrowed
from .items import Tracing, integers_at, items_at, open_tracing, set_item
from .nfp_boundary import BOX_SIDES, EPSILON, ON_GRID, box_side, clip_to_box, gather, subtract, trace_contours

CORNER_RULES = ("NFP", "NFL")
NFP, NFL = range(2)
"""NFP takes the corner with the longest shared boundary, and NFL the one where the piece's right edge is leftmost."""

_STEPS_INWARD = 6  # they double, so a sharp corner is followed for 31 cells
_SEEN_STEPS = 4  # per cell: corners that are nearer to each other count as one
_SEGMENT_WORK, _OBSTACLE_WORK, _REGIONS_PER_WORK = 4, 8, 8  # see CONTROL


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
    geometry, scratch, tracing = (
        open_geometry(geometry_address),
        open_scratch(scratch_address),
        open_tracing(tracing_address),
    )
    items, failed = items_at(items_address, size + count), NONE
    for index in range(size + count):
        items[index].bin = 0
    for number in range(count):
        piece = integers_at(pieces_address, count)[number]
        shape = geometry.shapes[geometry.shape_of[piece]]
        if geometry.shape_of[piece] == failed or (size and (shape.area > free or tracing.control.stop)):
            continue
        answer = _best_corner(geometry, scratch, tracing, items, size, shape, rule)
        if answer == NO_FIT:
            failed = geometry.shape_of[piece]
        else:
            pose, x, y = decode(answer)
            set_item(items[size], piece, shape.first + pose, x, y)
            size, free = size + 1, free - shape.area
    return size


@inlined
def _best_corner(
    geometry: Geometry, scratch: Scratch, tracing: Tracing, items: Table, size: int, shape: Row, rule: int
) -> int:
    best = FAR, NO_FIT
    for index in range(shape.first, shape.last):
        pose = geometry.poses[index]
        count = gather(geometry, scratch, tracing, items, size, 0, NONE, index)
        x1, y1 = geometry.grid.width - pose.width, geometry.grid.height - pose.height
        x0, y0, rightmost, _ = narrowed(scratch, count, (0, 0, x1, y1), halvings(count))
        if x0 > rightmost:
            continue
        trace_contours(geometry, scratch, tracing, count, index)
        forget_seen(scratch)
        for owner in range(-1, count):
            first, last = (
                (0, BOX_SIDES) if owner == NONE else (tracing.contours[owner].first, tracing.contours[owner].last)
            )
            tracing.control.work += _SEGMENT_WORK * (last - first)
            for number in range(first, last):
                if owner == NONE:
                    x, y, dx, dy = box_side(x1, y1, 0, 0, number)
                else:
                    segment, obstacle = tracing.segments[number], scratch.obstacles[owner]
                    x, y = segment.x0 + obstacle.x, segment.y0 + obstacle.y
                    dx, dy = segment.x1 - segment.x0, segment.y1 - segment.y0
                reach = x1 if rule == NFP else min(x1, best[0] - pose.width)
                low, high = clip_to_box(x0 - EPSILON, y0 - EPSILON, reach + EPSILON, y1 + EPSILON, x, y, dx, dy)
                tracing.spans[0].low, tracing.spans[0].high = max(low, 0.0), min(high, 1.0)
                if tracing.spans[0].low <= tracing.spans[0].high:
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
    """The better of `best` and the (cost, answer) at each end of the segment's free spans."""
    x, y, dx, dy = line
    pose, spans = geometry.poses[index], 1
    for number in range(count):
        obstacle = scratch.obstacles[number]
        meets = (
            obstacle.x0 < max(x, x + dx)
            and min(x, x + dx) < obstacle.x1
            and obstacle.y0 < max(y, y + dy)
            and min(y, y + dy) < obstacle.y1
        )
        if meets and number != owner:
            tracing.control.work += _OBSTACLE_WORK + (obstacle.last - obstacle.first) // _REGIONS_PER_WORK
            spans = subtract(scratch, tracing, obstacle, spans, x - obstacle.x, y - obstacle.y, dx, dy)
            if spans == 0:
                break
    for end in range(2 * spans):
        span = tracing.spans[end >> 1]
        at, towards = (span.high, span.low) if end & 1 else (span.low, span.high)
        corner_x, corner_y = x + at * dx, y + at * dy
        if was_seen(scratch, int(corner_x * _SEEN_STEPS + 0.5), int(corner_y * _SEEN_STEPS + 0.5), 1):
            continue
        tracing.control.work += _OBSTACLE_WORK * count
        free_x, free_y = _free_point_near(
            geometry, scratch, count, pose, corner_x, corner_y, (towards - at) * dx, (towards - at) * dy
        )
        if free_x != NONE:
            cost = (
                free_x + pose.width if rule == NFL else -shared_boundary(geometry, scratch, count, pose, free_x, free_y)
            )
            best_cost, best_answer = best
            _, _, best_y = decode(best_answer)
            answer = encode(index - geometry.shapes[pose.shape].first, free_x, free_y)
            if cost < best_cost or (cost == best_cost and (free_y < best_y if rule == NFL else answer < best_answer)):
                best = cost, answer
    return best


@inlined
def _free_point_near(
    geometry: Geometry, scratch: Scratch, count: int, pose: Row, x: float, y: float, dx: float, dy: float
) -> tuple[int, int]:
    """A free grid point at a corner or, where the corner is too sharp to hold one, a little along (dx, dy)."""
    length, distance = abs(dx) + abs(dy), 0.0
    for _ in range(_STEPS_INWARD):
        along = distance / length if distance else 0.0
        near_x, near_y = x + along * dx, y + along * dy
        for free_x in range(
            max(0, math.floor(near_x + ON_GRID)), min(math.ceil(near_x - ON_GRID), geometry.grid.width - pose.width) + 1
        ):
            for free_y in range(
                max(0, math.floor(near_y + ON_GRID)),
                min(math.ceil(near_y - ON_GRID), geometry.grid.height - pose.height) + 1,
            ):
                if is_free(scratch, count, free_x, free_y):
                    return free_x, free_y
        distance = 2 * distance + 1
        if distance > length:
            break
    return NONE, NONE
