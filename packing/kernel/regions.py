"""No-fit polygons: the positions that a placed piece forbids to a moving one.

Two convex parts A and B forbid the interior of A ⊕ −B. Its edges have the normals of A and of −B, and each lies as
far out as the two parts reach along that normal. Spacing pushes every edge further out.
"""

import numpy as np

from .boxes import BATCH, boxes_met, lowest_bit, set_box
from .compiler import compiled, inlined
from .quads import LANES, any_lane, load_facets, lower, spread, store_facets
from .records import NONE, Geometry, Scratch, State
from .tables import Row, Table

PAIR_BITS = 14
_GROUP_FROM = 4  # parts of the moving pose


@compiled
def gather_obstacles(g: Geometry, s: State, w: Scratch, newest: int, pose: int) -> int:
    """Fill `w.obstacles` with the piece `newest` and all before it in its bin, as `pose` meets them. Give how many."""
    make_room(g, w)
    count = 0
    while newest != NONE:
        spot = s.spots[newest]
        set_obstacle(g, w, count, spot, pose)
        count += 1
        newest = spot.previous
    return count


@inlined
def make_room(g: Geometry, w: Scratch) -> None:
    """Empty the pool of regions if it holds another geometry's, or might not hold one more bin's."""
    pool, grid = w.pool, g.grid
    if (
        pool.owner != grid.identity
        or pool.regions + grid.regions_needed > pool.region_capacity
        or pool.facets + grid.facets_needed > pool.facet_capacity
    ):
        pool.owner = grid.identity
        pool.epoch += 1
        pool.regions = pool.facets = 0


@compiled
def set_pool_needs(g: Geometry, shapes: int) -> None:
    """Bound the regions and facets of one bin's obstacles: by all pieces there are, and by how many a bin holds."""
    most_parts = most_facets = parts = facets = 0
    parts_per_area = facets_per_area = 0.0
    for index in range(shapes):
        shape = g.shapes[index]
        own_parts = own_facets = 0
        for number in range(shape.first, shape.last):
            pose = g.poses[number]
            own_parts = pose.last - pose.first
            own_facets = max(own_facets, g.parts[pose.last - 1].last_facet - g.parts[pose.first].first_facet)
        # Copies in one pose share their regions, unless two poses can evict each other from the table of pairs.
        count = min(shape.copies, shape.last - shape.first) if g.grid.poses <= 1 << PAIR_BITS else shape.copies
        parts, facets = parts + count * own_parts, facets + count * own_facets
        most_parts, most_facets = max(most_parts, own_parts), max(most_facets, own_facets)
        parts_per_area = max(parts_per_area, own_parts / shape.area)
        facets_per_area = max(facets_per_area, own_facets / shape.area)
    parts = int(min(parts, 2 * parts_per_area * g.grid.area + most_parts))
    facets = int(min(facets, 2 * facets_per_area * g.grid.area + most_facets))
    g.grid.regions_needed = parts * (most_parts + 1)
    g.grid.facets_needed = parts * most_facets + (facets + parts * (LANES - 1)) * most_parts + LANES


@inlined
def set_obstacle(g: Geometry, w: Scratch, number: int, spot: Row, pose: int) -> None:
    """Make obstacle `number` the piece at `spot`, as `pose` meets it."""
    obstacle, fixed, moving, gap = w.obstacles[number], g.poses[spot.pose], g.poses[pose], g.grid.gap
    key = spot.pose << 32 | pose
    pair = w.pairs[(pose * g.grid.poses + spot.pose) & ((1 << PAIR_BITS) - 1)]
    if pair.key != key or pair.epoch != w.pool.epoch:
        pair.key, pair.epoch, pair.first = key, w.pool.epoch, w.pool.regions
        _add_regions(g, w, fixed, moving)
        pair.last = w.pool.regions
    obstacle.first, obstacle.last = pair.first, pair.last
    obstacle.x, obstacle.y, obstacle.pose = spot.x, spot.y, spot.pose
    obstacle.x0, obstacle.x1 = spot.x - moving.width - gap, spot.x + fixed.width + gap + 1
    obstacle.y0, obstacle.y1 = spot.y - moving.height - gap, spot.y + fixed.height + gap + 1
    set_box(w.boxes, number, obstacle)


@inlined
def _add_regions(g: Geometry, w: Scratch, fixed: Row, moving: Row) -> None:
    pool, gap = w.pool, g.grid.gap
    for index in range(fixed.first, fixed.last):
        a = g.parts[index]
        if moving.last - moving.first >= _GROUP_FROM:
            group = w.regions[pool.regions]
            pool.regions += 1
            group.is_group, group.skip = 1, pool.regions + moving.last - moving.first
            group.x0, group.x1 = a.x0 - moving.width - gap - 1, a.x1 + gap
            group.y0, group.y1 = a.y0 - moving.height - gap - 1, a.y1 + gap
        for other in range(moving.first, moving.last):
            b = g.parts[other]
            region = w.regions[pool.regions]
            pool.regions += 1
            region.is_group, region.skip = 0, pool.regions
            region.x0, region.x1 = a.x0 - b.x1 - gap, a.x1 - b.x0 + gap
            region.y0, region.y1 = a.y0 - b.y1 - gap, a.y1 - b.y0 + gap
            region.first = pool.facets
            halfway = _add_facets(g, w.facets, pool.facets, a, b, 1)
            region.last = last = _add_facets(g, w.facets, halfway, b, a, -1)
            store_facets(w.facets, last, spread(0), spread(0), spread(1))  # these hold every point, and fill the quad
            pool.facets += (last - pool.facets + LANES - 1) & -LANES


@inlined
def _add_facets(g: Geometry, facets: Table, count: int, part: Row, other: Row, sign: int) -> int:
    for index in range(part.first_facet, part.last_facet, LANES):
        nx, ny, limit = load_facets(g.facets, index)
        nearest = spread(np.inf)
        for vertex in range(other.first, other.last):
            nearest = lower(nearest, nx * g.vertices[vertex].x + ny * g.vertices[vertex].y)
        store_facets(facets, count + index - part.first_facet, nx * sign, ny * sign, limit - nearest)
    end = count + part.last_facet - part.first_facet
    for index in range(count, end if other.rounded else count):
        facet = facets[index]
        facet.limit += rounding_reach(other, int(facet.nx), int(facet.ny))
    return end


@inlined
def rounding_reach(part: Row, nx: int, ny: int) -> int:
    """How much further along this normal the true part may reach than its rounded vertices."""
    return part.rounded * ((abs(nx) + abs(ny) + 1) >> 1)


@inlined
def region_holds(facets: Table, region: Row, x: int, y: int) -> bool:
    """Whether a point that lies in the region's box lies in the region."""
    for index in range(region.first, region.last, LANES):
        nx, ny, limit = load_facets(facets, index)
        if any_lane(nx * x + ny * y >= limit):
            return False
    return True


@compiled
def is_free(w: Scratch, count: int, x: int, y: int) -> bool:
    """Whether the moving pose overlaps none of the obstacles at this position."""
    for first in range(0, count, BATCH):
        met = boxes_met(w.boxes, first, count, x, y, x, y)
        while met:
            if overlaps(w, w.obstacles[first + lowest_bit(met)], x, y):
                return False
            met &= met - 1
    return True


@inlined
def overlaps(w: Scratch, obstacle: Row, x: int, y: int) -> bool:
    """Whether the moving pose overlaps this obstacle at this position."""
    x, y, index = x - obstacle.x, y - obstacle.y, obstacle.first
    while index < obstacle.last:
        region = w.regions[index]
        if not (region.x0 < x < region.x1 and region.y0 < y < region.y1):
            index = region.skip
        elif not region.is_group and region_holds(w.facets, region, x, y):
            return True
        else:
            index += 1
    return False
