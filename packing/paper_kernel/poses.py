"""A shape in every orientation that fits the bin."""

import math
from typing import NamedTuple

import numpy as np

from ..compiler.decorators import compiled, inlined
from ..compiler.tables import Row, Single, Table, opener, record
from ..primitives.hashing import mix
from .lattice import snapped
from .nfp import rounding_reach
from .outlines import POINT, Outlines
from .records import FAR, Geometry, f8, i8

ROOM = record(
    width=f8,  # of the usable sheet, in cells but not rounded
    height=f8,
    sheet_width=f8,  # margins included
    sheet_height=f8,
    snap=f8,  # the distance within which a point lies on the grid
    overhang=f8,  # how much larger than the sheet a pose may be, and still count as fitting
    poses=i8,  # from here on, the rows written
    parts=i8,
    vertices=i8,
    facets=i8,
    sides=i8,
)

_SHORTEST_NORMAL = 256.0  # a normal is rounded to whole numbers, so a shorter one would point too far astray


class Drafting(NamedTuple):
    room: Row
    moved: Table  # the points in the orientation at hand
    signatures: Table  # per pose


open_drafting = opener(Drafting, Single(ROOM), POINT, i8)


@inlined
def add_poses(geometry: Geometry, outlines: Outlines, drafting: Drafting, index: int) -> None:
    """Write the poses of a shape. An orientation that looks like an earlier one is left out."""
    room, shape, plan = drafting.room, geometry.shapes[index], outlines.plans[index]
    shape.first = room.poses
    for number in range(plan.first_turn, plan.last_turn):
        pose = geometry.poses[room.poses]
        pose.shape, pose.orientation = index, number
        width, height = _move(outlines, drafting, plan, outlines.turns[number])
        if width > room.width + room.overhang or height > room.height + room.overhang:
            continue
        # A piece as wide as a sheet that is off the grid would outgrow it by rounding.
        pose.width, pose.height = (
            min(math.ceil(width), geometry.grid.width),
            min(math.ceil(height), geometry.grid.height),
        )
        drafting.signatures[room.poses] = _add_sides(geometry, outlines, drafting, plan, pose)
        is_new = True
        for earlier in range(shape.first, room.poses):
            is_new &= drafting.signatures[earlier] != drafting.signatures[room.poses]
        if is_new:
            room.poses, room.sides, pose.first = room.poses + 1, pose.last_side, room.parts
            for ring in range(plan.first_part, plan.last_part):
                _add_part(geometry, drafting, outlines.rings[ring].first, outlines.rings[ring].last, plan.tolerance)
            pose.last = room.parts
    shape.last = room.poses


@inlined
def _move(outlines: Outlines, drafting: Drafting, plan: Row, turn: Row) -> tuple[float, float]:
    """Turn the shape's rings into `drafting.moved`, keep the piece on their left, and give the size of its box."""
    outline, mirrored = outlines.rings[plan.first_ring], turn.xx * turn.yy < turn.xy * turn.yx
    x0, y0, x1, y1 = np.inf, np.inf, -np.inf, -np.inf
    for index in range(outline.first, outline.last):
        x, y = _turned(turn, outlines.points[index])
        x0, y0, x1, y1 = min(x0, x), min(y0, y), max(x1, x), max(y1, y)
    for first, last in ((plan.first_ring, plan.last_ring), (max(plan.first_part, plan.last_ring), plan.last_part)):
        for number in range(first, last):
            ring = outlines.rings[number]
            for index in range(ring.first, ring.last):
                x, y = _turned(turn, outlines.points[ring.first + ring.last - 1 - index if mirrored else index])
                moved = drafting.moved[index]
                moved.x, moved.y = (
                    max(0.0, snapped(x - x0, drafting.room.snap)),
                    max(0.0, snapped(y - y0, drafting.room.snap)),
                )
    return snapped(x1 - x0, drafting.room.snap), snapped(y1 - y0, drafting.room.snap)


@inlined
def _turned(turn: Row, point: Row) -> tuple[float, float]:
    return turn.xx * point.x + turn.xy * point.y, turn.yx * point.x + turn.yy * point.y


@inlined
def _add_sides(geometry: Geometry, outlines: Outlines, drafting: Drafting, plan: Row, pose: Row) -> int:
    """Write the pose's sides, and give a hash of them that ignores their order."""
    pose.first_side = pose.last_side = drafting.room.sides
    pose.on_left = pose.on_right = pose.on_bottom = pose.on_top = 0.0
    signature, slack = 0, geometry.grid.slack
    for ring in range(plan.first_ring, plan.last_ring):
        first, last = outlines.rings[ring].first, outlines.rings[ring].last
        for index in range(first, last):
            start, end = drafting.moved[index], drafting.moved[index + 1 if index + 1 < last else first]
            side = geometry.sides[pose.last_side]
            side.x, side.y = _nearest(start.x), _nearest(start.y)
            side.dx, side.dy = _nearest(end.x) - side.x, _nearest(end.y) - side.y
            side.length = math.sqrt(side.dx * side.dx + side.dy * side.dy)
            signature += mix(mix(0, side.x << 32 | side.y), (side.dx << 32) + side.dy)
            if side.length > plan.shortest_side:
                pose.last_side += 1
                pose.on_left += side.length * (max(side.x, side.x + side.dx) < slack)
                pose.on_right += side.length * (min(side.x, side.x + side.dx) + slack > pose.width)
                pose.on_bottom += side.length * (max(side.y, side.y + side.dy) < slack)
                pose.on_top += side.length * (min(side.y, side.y + side.dy) + slack > pose.height)
    return signature


@inlined
def _add_part(geometry: Geometry, drafting: Drafting, first: int, last: int, tolerance: float) -> None:
    room, part = drafting.room, geometry.parts[drafting.room.parts]
    part.x0, part.y0, part.x1, part.y1, part.rounded = FAR, FAR, 0, 0, 0
    part.first, part.first_facet = room.vertices, room.facets
    for index in range(first, last):
        point, vertex = drafting.moved[index], geometry.vertices[room.vertices]
        vertex.x, vertex.y = _nearest(point.x), _nearest(point.y)
        part.rounded |= vertex.x != point.x or vertex.y != point.y
        part.x0, part.x1 = min(part.x0, math.floor(point.x)), max(part.x1, math.ceil(point.x))
        part.y0, part.y1 = min(part.y0, math.floor(point.y)), max(part.y1, math.ceil(point.y))
        room.vertices += 1
    part.last = room.vertices
    kept = first
    for index in range(first, last):
        after = index + 1 if index + 1 < last else first
        dx, dy = drafting.moved[after].x - drafting.moved[index].x, drafting.moved[after].y - drafting.moved[index].y
        if dx == 0 or dy == 0:
            kept = index
        elif index == first or tolerance == 0 or _bulge(drafting.moved, kept, after, first, last) > tolerance:
            kept = index
            _add_facet(geometry, drafting, part, dx, dy)
    part.last_facet = room.facets
    room.parts += 1


@compiled
def _bulge(points: Table, before: int, after: int, first: int, last: int) -> float:
    """A bound on how far the part grows if the edges between those that start at `before` and `after` go."""
    start, corner, next_corner, end = (
        points[before],
        points[before + 1],
        points[after],
        points[after + 1 if after + 1 < last else first],
    )
    ux, uy, vx, vy = corner.x - start.x, corner.y - start.y, end.x - next_corner.x, end.y - next_corner.y
    cross, dot = ux * vy - uy * vx, ux * vx + uy * vy
    if dot <= 0 or cross < 0 or after == before:
        return np.inf
    chord = math.sqrt(
        (next_corner.x - corner.x) * (next_corner.x - corner.x)
        + (next_corner.y - corner.y) * (next_corner.y - corner.y)
    )
    return chord / 2 * cross / (math.sqrt(cross * cross + dot * dot) + dot)


@inlined
def _add_facet(geometry: Geometry, drafting: Drafting, part: Row, dx: float, dy: float) -> None:
    """Any normal gives a half-plane that covers the part; that of the edge gives the tightest."""
    stretch = max(1.0, _SHORTEST_NORMAL / (abs(dx) + abs(dy))) if part.rounded else 1.0
    nx, ny = _nearest(dy * stretch), _nearest(-dx * stretch)
    if nx != 0 and ny != 0:
        reach = -FAR
        for index in range(part.first, part.last):
            reach = max(reach, nx * geometry.vertices[index].x + ny * geometry.vertices[index].y)
        facet = geometry.facets[drafting.room.facets]
        facet.nx, facet.ny = nx, ny
        facet.limit = reach + rounding_reach(part, nx, ny) + math.ceil(geometry.grid.gap * math.sqrt(nx * nx + ny * ny))
        drafting.room.facets += 1


@inlined
def _nearest(value: float) -> int:
    return math.floor(value + 0.5)
