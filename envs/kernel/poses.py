"""Filling the geometry tables: every shape in every orientation that fits the bin."""

import math
from typing import NamedTuple

import numpy as np

from binpack2d.envs.kernel.compiler import compiled, entry, inlined
from binpack2d.envs.kernel.hashing import mix
from binpack2d.envs.kernel.lattice import snapped
from binpack2d.envs.kernel.records import FAR, Geometry, f8, i8, open_geometry
from binpack2d.envs.kernel.regions import rounding_reach, set_pool_needs
from binpack2d.envs.kernel.tables import Row, Single, Table, opener, record

POINT = record(x=f8, y=f8)
TURN = record(xx=f8, xy=f8, yx=f8, yy=f8)
PLAN = record(
    first_ring=i8,  # rings of the outline, and those of the convex parts; a convex shape's one ring is both
    last_ring=i8,
    first_part=i8,
    last_part=i8,
    first_turn=i8,
    last_turn=i8,
    tolerance=f8,  # how far a convex part may grow when facets are dropped
    shortest_side=f8,  # shorter ones are ignored when contact is measured
)
ROOM = record(width=f8, height=f8, snap=f8, poses=i8, parts=i8, vertices=i8, facets=i8, sides=i8)
"""The usable sheet before rounding, the distance within which a point lies on the grid, and the rows written."""

_SHORTEST_NORMAL = 256.0


class Drawing(NamedTuple):
    """The shapes as given, in cells. Ring r is the points from `limits[r]` to `limits[r + 1]`."""

    room: Row
    plans: Table
    limits: Table
    points: Table
    turns: Table
    moved: Table  # the points in the orientation at hand
    signatures: Table  # per pose


_open_drawing = opener(Drawing, Single(ROOM), PLAN, i8, POINT, TURN, POINT, i8)


@entry
def build_poses(geometry: int, drawing: int, shapes: int) -> tuple[int, int]:
    """Write the poses of every shape. An orientation that looks like an earlier one is left out.

    Give the most regions and facets that the obstacles of one bin can take.
    """
    g, d = open_geometry(geometry), _open_drawing(drawing)
    room = d.room
    for index in range(shapes):
        shape, plan = g.shapes[index], d.plans[index]
        shape.first = room.poses
        for number in range(plan.first_turn, plan.last_turn):
            pose = g.poses[room.poses]
            pose.shape, pose.orientation = index, number - plan.first_turn
            width, height = _move(d, plan, d.turns[number])
            if width > room.width + room.snap or height > room.height + room.snap:
                continue
            # A piece as wide as a sheet that is off the grid would outgrow it by rounding.
            pose.width, pose.height = min(math.ceil(width), g.grid.width), min(math.ceil(height), g.grid.height)
            d.signatures[room.poses] = _add_sides(g, d, plan, pose)
            is_new = True
            for earlier in range(shape.first, room.poses):
                is_new &= d.signatures[earlier] != d.signatures[room.poses]
            if is_new:
                room.poses, room.sides, pose.first = room.poses + 1, pose.last_side, room.parts
                for ring in range(plan.first_part, plan.last_part):
                    _add_part(g, d, d.limits[ring], d.limits[ring + 1], plan.tolerance)
                pose.last = room.parts
        shape.last = room.poses
    g.grid.poses = room.poses
    set_pool_needs(g, shapes)
    return g.grid.regions_needed, g.grid.facets_needed


@inlined
def _move(d: Drawing, plan: Row, turn: Row) -> tuple[float, float]:
    """Turn the shape's rings into `d.moved`, keep the piece on their left, and give the size of its box."""
    mirrored = turn.xx * turn.yy < turn.xy * turn.yx
    x0 = y0 = np.inf
    for ring in range(plan.first_ring, plan.last_part):
        first, last = d.limits[ring], d.limits[ring + 1]
        for index in range(first, last):
            point, moved = d.points[first + last - 1 - index if mirrored else index], d.moved[index]
            moved.x, moved.y = turn.xx * point.x + turn.xy * point.y, turn.yx * point.x + turn.yy * point.y
            if ring == plan.first_ring:
                x0, y0 = min(x0, moved.x), min(y0, moved.y)
    width = height = 0.0
    for index in range(d.limits[plan.first_ring], d.limits[plan.last_part]):
        moved = d.moved[index]
        moved.x, moved.y = max(0.0, snapped(moved.x - x0, d.room.snap)), max(0.0, snapped(moved.y - y0, d.room.snap))
        if index < d.limits[plan.first_ring + 1]:
            width, height = max(width, moved.x), max(height, moved.y)
    return width, height


@inlined
def _add_sides(g: Geometry, d: Drawing, plan: Row, pose: Row) -> int:
    """Write the pose's sides, and give a hash of them that ignores their order."""
    pose.first_side = pose.last_side = d.room.sides
    pose.on_left = pose.on_right = pose.on_bottom = pose.on_top = 0.0
    signature, slack = 0, g.grid.slack
    for ring in range(plan.first_ring, plan.last_ring):
        first, last = d.limits[ring], d.limits[ring + 1]
        for index in range(first, last):
            start, end = d.moved[index], d.moved[index + 1 if index + 1 < last else first]
            side = g.sides[pose.last_side]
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
def _add_part(g: Geometry, d: Drawing, first: int, last: int, tolerance: float) -> None:
    room, part = d.room, g.parts[d.room.parts]
    part.x0, part.y0, part.x1, part.y1, part.rounded = FAR, FAR, 0, 0, 0
    part.first, part.first_facet = room.vertices, room.facets
    for index in range(first, last):
        point, vertex = d.moved[index], g.vertices[room.vertices]
        vertex.x, vertex.y = _nearest(point.x), _nearest(point.y)
        part.rounded |= vertex.x != point.x or vertex.y != point.y
        part.x0, part.x1 = min(part.x0, math.floor(point.x)), max(part.x1, math.ceil(point.x))
        part.y0, part.y1 = min(part.y0, math.floor(point.y)), max(part.y1, math.ceil(point.y))
        room.vertices += 1
    part.last = room.vertices
    kept = first
    for index in range(first, last):
        after = index + 1 if index + 1 < last else first
        dx, dy = d.moved[after].x - d.moved[index].x, d.moved[after].y - d.moved[index].y
        if dx == 0 or dy == 0:
            kept = index
        elif index == first or tolerance == 0 or _bulge(d.moved, kept, after, first, last) > tolerance:
            kept = index
            _add_facet(g, d, part, dx, dy)
    part.last_facet = room.facets
    room.parts += 1


@compiled
def _bulge(points: Table, before: int, after: int, first: int, last: int) -> float:
    """A bound on how far the part grows if the edges between those that start at `before` and `after` go."""
    a, b, c, e = points[before], points[before + 1], points[after], points[after + 1 if after + 1 < last else first]
    ux, uy, vx, vy = b.x - a.x, b.y - a.y, e.x - c.x, e.y - c.y
    cross, dot = ux * vy - uy * vx, ux * vx + uy * vy
    if dot <= 0 or cross < 0 or after == before:
        return np.inf
    chord = math.sqrt((c.x - b.x) * (c.x - b.x) + (c.y - b.y) * (c.y - b.y))
    return chord / 2 * cross / (math.sqrt(cross * cross + dot * dot) + dot)


@inlined
def _add_facet(g: Geometry, d: Drawing, part: Row, dx: float, dy: float) -> None:
    """Any normal gives a half-plane that covers the part; that of the edge gives the tightest."""
    stretch = max(1.0, _SHORTEST_NORMAL / (abs(dx) + abs(dy))) if part.rounded else 1.0
    nx, ny = _nearest(dy * stretch), _nearest(-dx * stretch)
    if nx != 0 and ny != 0:
        reach = -FAR
        for index in range(part.first, part.last):
            reach = max(reach, nx * g.vertices[index].x + ny * g.vertices[index].y)
        facet = g.facets[d.room.facets]
        facet.nx, facet.ny = nx, ny
        facet.limit = reach + rounding_reach(part, nx, ny) + math.ceil(g.grid.gap * math.sqrt(nx * nx + ny * ny))
        d.room.facets += 1


@inlined
def _nearest(value: float) -> int:
    return math.floor(value + 0.5)
