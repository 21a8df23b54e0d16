"""A shape in every orientation that fits the bin."""

import math
from typing import Annotated, NamedTuple

import numpy as np
from numpy import float64, int64

from ..compiler.decorators import compiled, inlined
from ..compiler.tables import Row, Table, opener, record
from ..primitives.hashing import mix
from .grid import snapped
from .nfp import rounding_reach
from .outlines import RING_POINT, Outlines, next_in_ring
from .records import FAR, Geometry

ROOM = record(
    width=float64,  # of the usable sheet, in cells but not rounded
    height=float64,
    sheet_width=float64,  # margins included
    sheet_height=float64,
    snap=float64,  # the distance within which a point lies on the grid
    overhang=float64,  # how much larger than the sheet a pose may be, and still count as fitting
    poses=int64,  # from here on, the rows written
    parts=int64,
    vertices=int64,
    facets=int64,
    sides=int64,
)

_SHORTEST_NORMAL = 256.0  # a normal is rounded to whole numbers, so a shorter one would point too far astray


class PoseBuilder(NamedTuple):
    room: Annotated[Row, ROOM]
    moved: Annotated[Table, RING_POINT]  # the points in the orientation at hand
    signatures: Annotated[Table, int64]  # per pose: a hash of its sides


open_pose_builder = opener(PoseBuilder)


@inlined
def add_poses(geometry: Geometry, outlines: Outlines, builder: PoseBuilder, index: int) -> None:
    """Write the poses of a shape. An orientation that looks like an earlier one is left out."""
    room = builder.room
    shape = geometry.shapes[index]
    draft = outlines.drafts[index]
    shape.first = room.poses
    for number in range(draft.first_transform, draft.last_transform):
        width, height = _orient(outlines, builder, draft, outlines.transforms[number])
        if width > room.width + room.overhang or height > room.height + room.overhang:
            continue
        pose = geometry.poses[room.poses]
        pose.shape = index
        pose.orientation = number
        # A piece as wide as a sheet that is off the grid would outgrow it by rounding.
        pose.width = min(math.ceil(width), geometry.grid.width)
        pose.height = min(math.ceil(height), geometry.grid.height)
        signature = _add_sides(geometry, outlines, builder, draft, pose)
        is_new = True
        for earlier in range(shape.first, room.poses):
            is_new &= builder.signatures[earlier] != signature
        if is_new:
            builder.signatures[room.poses] = signature
            room.poses += 1
            room.sides = pose.last_side
            pose.first = room.parts
            for ring in range(draft.first_part, draft.last_part):
                _add_part(geometry, builder, outlines.rings[ring].first, outlines.rings[ring].last, draft.tolerance)
            pose.last = room.parts
    shape.last = room.poses


@inlined
def _orient(outlines: Outlines, builder: PoseBuilder, draft: Row, transform: Row) -> tuple[float, float]:
    """Rotate the shape's rings into `builder.moved`, keep the piece on their left, and give the size of its box."""
    outline = outlines.rings[draft.first_ring]
    x0, y0, x1, y1 = np.inf, np.inf, -np.inf, -np.inf
    for index in range(outline.first, outline.last):
        x, y = _transformed(transform, outlines.points[index])
        x0, y0, x1, y1 = min(x0, x), min(y0, y), max(x1, x), max(y1, y)
    mirrored = transform.xx * transform.yy < transform.xy * transform.yx
    snap = builder.room.snap
    own_rings = draft.first_ring, draft.last_ring
    part_rings = max(draft.first_part, draft.last_ring), draft.last_part  # none, if the outline is its only part
    for first, last in (own_rings, part_rings):
        for number in range(first, last):
            ring = outlines.rings[number]
            for index in range(ring.first, ring.last):
                source = ring.first + ring.last - 1 - index if mirrored else index
                x, y = _transformed(transform, outlines.points[source])
                moved = builder.moved[index]
                moved.x = max(0.0, snapped(x - x0, snap))
                moved.y = max(0.0, snapped(y - y0, snap))
    return snapped(x1 - x0, snap), snapped(y1 - y0, snap)


@inlined
def _transformed(transform: Row, point: Row) -> tuple[float, float]:
    return transform.xx * point.x + transform.xy * point.y, transform.yx * point.x + transform.yy * point.y


@inlined
def _add_sides(geometry: Geometry, outlines: Outlines, builder: PoseBuilder, draft: Row, pose: Row) -> int:
    """Write the pose's sides, and give a hash of them that ignores their order."""
    pose.first_side = pose.last_side = builder.room.sides
    pose.on_left = pose.on_right = pose.on_bottom = pose.on_top = 0.0
    slack = geometry.grid.slack
    signature = 0
    for ring in range(draft.first_ring, draft.last_ring):
        first, last = outlines.rings[ring].first, outlines.rings[ring].last
        for index in range(first, last):
            start, end = builder.moved[index], builder.moved[next_in_ring(index, first, last)]
            side = geometry.sides[pose.last_side]
            side.x, side.y = _nearest(start.x), _nearest(start.y)
            side.dx, side.dy = _nearest(end.x) - side.x, _nearest(end.y) - side.y
            side.length = math.sqrt(side.dx * side.dx + side.dy * side.dy)
            signature += mix(mix(0, side.x << 32 | side.y), (side.dx << 32) + side.dy)
            if side.length > draft.shortest_side:
                pose.last_side += 1
                if max(side.x, side.x + side.dx) < slack:
                    pose.on_left += side.length
                if min(side.x, side.x + side.dx) + slack > pose.width:
                    pose.on_right += side.length
                if max(side.y, side.y + side.dy) < slack:
                    pose.on_bottom += side.length
                if min(side.y, side.y + side.dy) + slack > pose.height:
                    pose.on_top += side.length
    return signature


@inlined
def _add_part(geometry: Geometry, builder: PoseBuilder, first: int, last: int, tolerance: float) -> None:
    """Write the convex part with these moved points. Facets are dropped while it grows by at most `tolerance`."""
    room = builder.room
    part = geometry.parts[room.parts]
    part.x0, part.y0, part.x1, part.y1 = FAR, FAR, 0, 0
    part.rounded = False
    part.first = room.vertices
    for index in range(first, last):
        point = builder.moved[index]
        vertex = geometry.vertices[room.vertices]
        vertex.x, vertex.y = _nearest(point.x), _nearest(point.y)
        part.rounded |= vertex.x != point.x or vertex.y != point.y
        part.x0, part.x1 = min(part.x0, math.floor(point.x)), max(part.x1, math.ceil(point.x))
        part.y0, part.y1 = min(part.y0, math.floor(point.y)), max(part.y1, math.ceil(point.y))
        room.vertices += 1
    part.last = room.vertices
    part.first_facet = room.facets
    kept = first  # the start of the last edge that has a facet, or lies on the box
    for index in range(first, last):
        after = next_in_ring(index, first, last)
        start, end = builder.moved[index], builder.moved[after]
        dx, dy = end.x - start.x, end.y - start.y
        if dx == 0 or dy == 0:
            kept = index
        elif index == first or tolerance == 0 or _bulge(builder.moved, kept, after, first, last) > tolerance:
            kept = index
            _add_facet(geometry, builder, part, dx, dy)
    part.last_facet = room.facets
    room.parts += 1


@compiled
def _bulge(points: Table, before: int, after: int, first: int, last: int) -> float:
    """A bound on how far the part grows if the edges between those that start at `before` and `after` go."""
    start, corner = points[before], points[before + 1]
    next_corner, end = points[after], points[next_in_ring(after, first, last)]
    in_x, in_y = corner.x - start.x, corner.y - start.y
    out_x, out_y = end.x - next_corner.x, end.y - next_corner.y
    cross = in_x * out_y - in_y * out_x
    dot = in_x * out_x + in_y * out_y
    if dot <= 0 or cross < 0 or after == before:
        return np.inf
    chord_x, chord_y = next_corner.x - corner.x, next_corner.y - corner.y
    chord = math.sqrt(chord_x * chord_x + chord_y * chord_y)
    return chord / 2 * cross / (math.sqrt(cross * cross + dot * dot) + dot)


@inlined
def _add_facet(geometry: Geometry, builder: PoseBuilder, part: Row, dx: float, dy: float) -> None:
    """Any normal gives a half-plane that covers the part; that of the edge gives the tightest."""
    stretch = max(1.0, _SHORTEST_NORMAL / (abs(dx) + abs(dy))) if part.rounded else 1.0
    nx, ny = _nearest(dy * stretch), _nearest(-dx * stretch)
    if nx != 0 and ny != 0:
        reach = -FAR
        for index in range(part.first, part.last):
            reach = max(reach, nx * geometry.vertices[index].x + ny * geometry.vertices[index].y)
        facet = geometry.facets[builder.room.facets]
        facet.nx, facet.ny = nx, ny
        gap = math.ceil(geometry.grid.gap * math.sqrt(nx * nx + ny * ny))
        facet.limit = reach + rounding_reach(part, nx, ny) + gap
        builder.room.facets += 1


@inlined
def _nearest(value: float) -> int:
    return math.floor(value + 0.5)
