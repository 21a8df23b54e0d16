"""The bottom-left slide: moving a pose down and left among obstacles, after Jakobs (1996).

One function serves both directions: `along` is the coordinate that falls and `across` the other.
"""

import math

import numpy as np

from ..compiler.decorators import compiled, inlined
from ..compiler.tables import NONE, Row, Table
from ..primitives.simd import QUAD_LANES, any_lane, first_bit, least, lesser, splat_quad, where
from .boxes import BATCH, boxes_met
from .facets import load_facets
from .nfp import first_region, is_free
from .records import Scratch

MAX_ROUNDS = 32
"""A slide down a slanted channel zigzags in ever more steps as the channel narrows, so it ends after this many."""


@compiled
def move_down(scratch: Scratch, count: int, x: int, y: int, least_y: int) -> tuple[int, bool]:
    """The lowest y that the pose reaches, or any under `least_y`, and whether it overlaps anything before it moves."""
    return _fall(scratch, count, x, y, max(0, least_y - 1), True)


@compiled
def move_left(scratch: Scratch, count: int, x: int, y: int, least_x: int) -> tuple[int, bool]:
    """The same for x."""
    return _fall(scratch, count, y, x, max(0, least_x - 1), False)


@inlined
def finish_slide(scratch: Scratch, count: int, x: int, y: int, least_x: int, least_y: int) -> tuple[int, int]:
    """Go on from a first move down and a first move left that was not zero.

    Give the end, or NONE for x where it overlaps an obstacle or where the slide passes (least_x, least_y).
    A move ends against something, so the slide is over as soon as the move after it is zero.
    """
    for _ in range(MAX_ROUNDS - 1):
        lower, overlapping = move_down(scratch, count, x, y, least_y)
        if lower < least_y:
            return NONE, y
        if lower == y:
            return (NONE, y) if overlapping else (x, y)
        y = lower
        further, overlapping = move_left(scratch, count, x, y, least_x)
        if further < least_x:
            return NONE, y
        if further == x:
            return (NONE, y) if overlapping else (x, y)
        x = further
    return (x, y) if is_free(scratch, count, x, y) else (NONE, y)


@inlined
def _fall(scratch: Scratch, count: int, across: int, along: int, floor: int, down: bool) -> tuple[int, bool]:
    """Where a move ends, at `floor` or above, and whether it starts inside an obstacle. It passes through those."""
    overlapping = False
    for first in range(0, count, BATCH):
        path = (across, floor, across, along) if down else (floor, across, along, across)
        met = boxes_met(scratch.boxes, first, count, *path)
        while met:
            obstacle = scratch.obstacles[first + first_bit(met)]
            met &= met - 1  # clears that bit
            origin_across, origin_along = (obstacle.x, obstacle.y) if down else (obstacle.y, obstacle.x)
            stop = origin_along + _stop_at_obstacle(
                scratch, obstacle, across - origin_across, along - origin_along, floor - origin_along, down
            )
            if stop > along:
                overlapping = True
            else:
                floor = stop
    return floor, overlapping


@inlined
def _in_path(box: Row, across: int, along: int, floor: int, down: bool) -> bool:
    """With & for `and`, four tests cost one branch."""
    if down:
        return (box.x0 < across) & (across < box.x1) & (box.y0 < along) & (floor < box.y1)
    return (box.y0 < across) & (across < box.y1) & (box.x0 < along) & (floor < box.x1)


@inlined
def _stop_at_obstacle(scratch: Scratch, obstacle: Row, across: int, along: int, floor: int, down: bool) -> int:
    """Where the fall stops, at `floor` or above. It is above `along` if the pose overlaps the obstacle."""
    index = first_region(scratch, obstacle)
    while index < obstacle.last:
        region = scratch.regions[index]
        if _in_path(region, across, along, floor, down):
            index += 1
            if not region.is_group:
                floor = max(floor, _stop_at_region(scratch.facets, region, across, along, floor, down))
                if floor > along:
                    break
        else:
            index = region.skip
    return floor


@inlined
def _stop_at_region(facets: Table, region: Row, across: int, along: int, floor: int, down: bool) -> int:
    """The region's upper boundary at `across`, rounded up; or `floor` if the point is already past the region."""
    if region.first == region.last:
        return region.y1 if down else region.x1
    top = splat_quad(region.y1 if down else region.x1)
    past = False
    index = np.int64(region.first)
    while index < region.last:
        nx, ny, limit = load_facets(facets, index)
        index += QUAD_LANES
        sideways, upwards = (nx, ny) if down else (ny, nx)
        room = limit - sideways * across
        past |= any_lane((upwards < 0) & (upwards * along >= room))
        crossing = room / upwards  # both are under 2^53, so the quotient rounds to the right side of every integer
        top = lesser(top, where(upwards > 0, crossing, np.inf))
    return floor if past else math.ceil(least(top))
