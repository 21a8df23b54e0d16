"""No-fit polygons (Art, 1966): the positions that a placed piece forbids to a moving one.

Two convex parts A and B forbid the interior of A ⊕ −B. Its edges have the normals of A and of −B, and each lies as
far out as the two parts reach along that normal. Spacing pushes every edge further out.
"""

import numpy as np

from ..compiler.decorators import compiled, inlined
from ..compiler.tables import NONE, Row, Table
from ..primitives.simd import QUAD_LANES, any_lane, first_bit, lesser, splat_quad
from .boxes import BATCH, boxes_met, set_box
from .facets import load_facets, store_facets
from .records import EpisodeState, Geometry, Scratch, open_geometry, open_scratch

PAIR_BITS = 16  # room for every pair of 256 poses, which is more than the paper's instances have
_WORD_BITS = 6  # a word of `pairs_used` has 2⁶ bits
PAIR_WORDS = 1 << (PAIR_BITS - _WORD_BITS)
_GROUP_FROM = 4  # parts of the moving pose; with fewer, a box around their regions costs more tests than it saves


@compiled
def gather_obstacles(geometry: Geometry, state: EpisodeState, scratch: Scratch, newest: int, pose: int) -> int:
    """Make obstacles of the piece `newest` and all before it in its bin, as `pose` meets them. Give how many."""
    make_room(geometry, scratch)
    count = 0
    while newest != NONE:
        spot = state.spots[newest]
        note_obstacle(geometry, scratch, count, spot, pose)
        count += 1
        newest = spot.previous
    return count


@inlined
def make_room(geometry: Geometry, scratch: Scratch) -> None:
    """Empty the pool of regions if it holds another geometry's, or might not hold one more bin's."""
    pool = scratch.pool
    grid = geometry.grid
    if (
        pool.owner != grid.identity
        or pool.regions + grid.regions_needed > pool.region_capacity
        or pool.facets + grid.facets_needed > pool.facet_capacity
    ):
        pool.owner = grid.identity
        pool.geometry = grid.address
        pool.regions = pool.facets = 0
        for word in range(PAIR_WORDS):
            scratch.pairs_used[word] = 0


@compiled
def set_pool_needs(geometry: Geometry, shapes: int) -> None:
    """Bound the regions and facets of one bin's obstacles: by all pieces there are, and by how many a bin holds."""
    most_parts = most_facets = parts = facets = 0
    parts_per_area = facets_per_area = 0.0
    for index in range(shapes):
        shape = geometry.shapes[index]
        own_parts = own_facets = 0
        for number in range(shape.first, shape.last):
            pose = geometry.poses[number]
            own_parts = pose.last - pose.first
            first_part, last_part = geometry.parts[pose.first], geometry.parts[pose.last - 1]
            own_facets = max(own_facets, last_part.last_facet - first_part.first_facet)
        count = shape.copies
        if geometry.grid.poses <= 1 << PAIR_BITS:  # no two poses evict each other, so copies in one pose share regions
            count = min(count, shape.last - shape.first)
        parts += count * own_parts
        facets += count * own_facets
        most_parts = max(most_parts, own_parts)
        most_facets = max(most_facets, own_facets)
        parts_per_area = max(parts_per_area, own_parts / shape.area)
        facets_per_area = max(facets_per_area, own_facets / shape.area)
    parts = int(min(parts, 2 * parts_per_area * geometry.grid.area + most_parts))
    facets = int(min(facets, 2 * facets_per_area * geometry.grid.area + most_facets))
    geometry.grid.regions_needed = parts * (most_parts + 1)
    padded_facets = facets + parts * (QUAD_LANES - 1)
    geometry.grid.facets_needed = parts * most_facets + padded_facets * most_parts + QUAD_LANES


@inlined
def note_obstacle(geometry: Geometry, scratch: Scratch, number: int, spot: Row, pose: int) -> None:
    """Make obstacle `number` the piece at `spot`, as `pose` meets it. Many are never looked at beyond their box."""
    obstacle = scratch.obstacles[number]
    gap = geometry.grid.gap
    fixed, moving = geometry.poses[spot.pose], geometry.poses[pose]
    obstacle.x, obstacle.y = spot.x, spot.y
    obstacle.pose = spot.pose
    obstacle.moving = pose
    obstacle.first = NONE
    obstacle.x0, obstacle.x1 = spot.x - moving.width - gap, spot.x + fixed.width + gap + 1
    obstacle.y0, obstacle.y1 = spot.y - moving.height - gap, spot.y + fixed.height + gap + 1
    set_box(scratch.boxes, number, obstacle)


@inlined
def set_obstacle(geometry: Geometry, scratch: Scratch, number: int, spot: Row, pose: int) -> None:
    """Note an obstacle, and give it its regions at once."""
    note_obstacle(geometry, scratch, number, spot, pose)
    _find_regions(geometry, scratch, scratch.obstacles[number])


@inlined
def first_region(scratch: Scratch, obstacle: Row) -> int:
    """Where the obstacle's regions start. They are found, or made, on the first call."""
    if obstacle.first == NONE:
        _find_regions_late(scratch.pool.geometry, scratch.pool.scratch, obstacle)
    return obstacle.first


@compiled
def _find_regions_late(geometry_address: int, scratch_address: int, obstacle: Row) -> None:
    """It takes addresses, so that hot loops need not carry the geometry's tables for this rare call."""
    _find_regions(open_geometry(geometry_address), open_scratch(scratch_address), obstacle)


@inlined
def _find_regions(geometry: Geometry, scratch: Scratch, obstacle: Row) -> None:
    """Give the obstacle its no-fit polygon: the one kept for this pair of poses, or else a new one."""
    pool = scratch.pool
    key = obstacle.moving * geometry.grid.poses + obstacle.pose
    slot = key & ((1 << PAIR_BITS) - 1)
    pair = scratch.pairs[slot]
    word = slot >> _WORD_BITS
    bit = 1 << (slot & ((1 << _WORD_BITS) - 1))
    if scratch.pairs_used[word] & bit and pair.key == key:  # an unused slot is seldom in a cache, so it is not read
        obstacle.first, obstacle.last = pair.first, pair.last
        return
    scratch.pairs_used[word] |= bit
    obstacle.first = pool.regions
    _add_regions(geometry, scratch, geometry.poses[obstacle.pose], geometry.poses[obstacle.moving])
    obstacle.last = pool.regions
    pair.key = key
    pair.first, pair.last = obstacle.first, obstacle.last


@inlined
def _add_regions(geometry: Geometry, scratch: Scratch, fixed: Row, moving: Row) -> None:
    """Write the no-fit polygon of two poses: a region for each pair of their convex parts."""
    pool = scratch.pool
    gap = geometry.grid.gap
    for index in range(fixed.first, fixed.last):
        fixed_part = geometry.parts[index]
        if moving.last - moving.first >= _GROUP_FROM:
            group = scratch.regions[pool.regions]
            pool.regions += 1
            group.is_group = True
            group.skip = pool.regions + moving.last - moving.first
            group.x0, group.x1 = fixed_part.x0 - moving.width - gap - 1, fixed_part.x1 + gap
            group.y0, group.y1 = fixed_part.y0 - moving.height - gap - 1, fixed_part.y1 + gap
        for other in range(moving.first, moving.last):
            moving_part = geometry.parts[other]
            region = scratch.regions[pool.regions]
            pool.regions += 1
            region.is_group = False
            region.skip = pool.regions
            region.x0, region.x1 = fixed_part.x0 - moving_part.x1 - gap, fixed_part.x1 - moving_part.x0 + gap
            region.y0, region.y1 = fixed_part.y0 - moving_part.y1 - gap, fixed_part.y1 - moving_part.y0 + gap
            region.first = pool.facets
            halfway = _add_facets(geometry, scratch.facets, pool.facets, fixed_part, moving_part, 1)
            region.last = last = _add_facets(geometry, scratch.facets, halfway, moving_part, fixed_part, -1)
            # Pad them to whole quads, with half-planes that hold every point.
            store_facets(scratch.facets, last, splat_quad(0), splat_quad(0), splat_quad(1))
            pool.facets += (last - pool.facets + QUAD_LANES - 1) // QUAD_LANES * QUAD_LANES


@inlined
def _add_facets(geometry: Geometry, facets: Table, start: int, part: Row, other: Row, sign: int) -> int:
    """From row `start` on, write the facets of `part`, moved out by the reach of `other`. Give the row after them."""
    for index in range(part.first_facet, part.last_facet, QUAD_LANES):
        nx, ny, limit = load_facets(geometry.facets, index)
        nearest = splat_quad(np.inf)
        for vertex in range(other.first, other.last):
            nearest = lesser(nearest, nx * geometry.vertices[vertex].x + ny * geometry.vertices[vertex].y)
        store_facets(facets, start + index - part.first_facet, nx * sign, ny * sign, limit - nearest)
    end = start + part.last_facet - part.first_facet
    if other.rounded:
        for index in range(start, end):
            facet = facets[index]
            facet.limit += rounding_reach(other, int(facet.nx), int(facet.ny))
    return end


@inlined
def rounding_reach(part: Row, nx: int, ny: int) -> int:
    """How much further along this normal the true part may reach than its rounded vertices."""
    return (abs(nx) + abs(ny) + 1) // 2 if part.rounded else 0


@inlined
def region_holds(facets: Table, region: Row, x: int, y: int) -> bool:
    """Whether a point that lies in the region's box lies in the region."""
    for index in range(region.first, region.last, QUAD_LANES):
        nx, ny, limit = load_facets(facets, index)
        if any_lane(nx * x + ny * y >= limit):
            return False
    return True


@compiled
def is_free(scratch: Scratch, count: int, x: int, y: int) -> bool:
    """Whether the moving pose overlaps none of the obstacles at this position."""
    for first in range(0, count, BATCH):
        met = boxes_met(scratch.boxes, first, count, x, y, x, y)
        while met:
            if overlaps(scratch, scratch.obstacles[first + first_bit(met)], x, y):
                return False
            met &= met - 1  # clears that bit
    return True


@inlined
def overlaps(scratch: Scratch, obstacle: Row, x: int, y: int) -> bool:
    """Whether the moving pose overlaps this obstacle at this position."""
    x, y = x - obstacle.x, y - obstacle.y
    index = first_region(scratch, obstacle)
    while index < obstacle.last:
        region = scratch.regions[index]
        if not (region.x0 < x < region.x1 and region.y0 < y < region.y1):
            index = region.skip
        elif not region.is_group and region_holds(scratch.facets, region, x, y):
            return True
        else:
            index += 1
    return False
