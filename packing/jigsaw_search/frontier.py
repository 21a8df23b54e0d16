"""The boundary of a bin's free area, as directed edges with the free area on their left.

A piece is laid with one of its sides along such an edge, from a corner. Everything here is exact.
"""

from numpy import int32

from ..compiler.decorators import compiled, inlined
from ..compiler.tables import Row, Table, record
from ..paper_kernel.records import Geometry

MAX_EDGES = 96  # a state with a more ragged boundary is dropped

FREE_EDGE = record(x0=int32, y0=int32, x1=int32, y1=int32, direction=int32, flags=int32)
"""Directions are numbered so that `direction ^ 1` is the opposite one. Those below `SLANTED` run along an axis."""
EAST, WEST, NORTH, SOUTH, SLANTED = range(5)
CORNER_AT_START, CORNER_AT_END, CLOSED = 1, 2, 4
"""Flags. A corner is convex as seen from the free area. No piece is left that can be laid along a closed edge."""


@inlined
def _set_edge(edge: Row, x0: int, y0: int, x1: int, y1: int, direction: int, flags: int) -> None:
    edge.x0, edge.y0, edge.x1, edge.y1 = x0, y0, x1, y1
    edge.direction = direction
    edge.flags = flags


@inlined
def empty_bin(geometry: Geometry, edges: Table) -> int:
    """Write the four walls at the start of `edges`, and give their number."""
    width, height = geometry.grid.width, geometry.grid.height
    corners = CORNER_AT_START | CORNER_AT_END
    _set_edge(edges[0], 0, 0, width, 0, EAST, corners)
    _set_edge(edges[1], width, 0, width, height, NORTH, corners)
    _set_edge(edges[2], width, height, 0, height, WEST, corners)
    _set_edge(edges[3], 0, height, 0, 0, SOUTH, corners)
    return 4


@compiled
def is_clear(geometry: Geometry, edges: Table, first: int, last: int, pose: Row, x: int, y: int) -> bool:
    """Whether no edge enters the pose. If it lies along an edge, it is then wholly in the free area."""
    for index in range(first, last):
        edge = edges[index]
        x0, y0, x1, y1 = edge.x0 - x, edge.y0 - y, edge.x1 - x, edge.y1 - y
        # With & for `and`, these tests cost one branch.
        if (max(x0, x1) > 0) & (min(x0, x1) < pose.width) & (max(y0, y1) > 0) & (min(y0, y1) < pose.height):
            for part in range(pose.first, pose.last):
                if _enters(geometry, geometry.parts[part], x0, y0, x1, y1):
                    return False
    return True


@inlined
def _enters(geometry: Geometry, part: Row, x0: int, y0: int, x1: int, y1: int) -> bool:
    """Whether no axis separates the segment from the part's interior."""
    if max(x0, x1) <= part.x0 or min(x0, x1) >= part.x1 or max(y0, y1) <= part.y0 or min(y0, y1) >= part.y1:
        return False
    for index in range(part.first_facet, part.last_facet):
        facet = geometry.facets[index]
        if min(facet.nx * x0 + facet.ny * y0, facet.nx * x1 + facet.ny * y1) >= facet.limit:
            return False
    left = right = False
    for index in range(part.first, part.last):
        side = (x1 - x0) * (geometry.vertices[index].y - y0) - (y1 - y0) * (geometry.vertices[index].x - x0)
        left |= side > 0
        right |= side < 0
    return left and right


@inlined
def along(edge: Row, side: Row, x: int, y: int) -> tuple[int, int, int]:
    """Where an edge of the side's direction starts and ends, measured along the side at (x, y), and the side's length.

    The unit is the side's own. The first two are 0 if the edge is on another line.
    """
    offset_x, offset_y = edge.x0 - x - side.x, edge.y0 - y - side.y
    length = side.dx * side.dx + side.dy * side.dy
    if offset_x * side.dy != offset_y * side.dx:
        return 0, 0, length
    start = offset_x * side.dx + offset_y * side.dy
    return start, start + (edge.x1 - edge.x0) * side.dx + (edge.y1 - edge.y0) * side.dy, length


@compiled
def lay(geometry: Geometry, directions: Table, edges: Table, first: int, last: int, pose: Row, x: int, y: int) -> int:
    """Take a pose out of the free area. Give the new end of the edges, which grow by at most twice its sides."""
    for number in range(pose.first_side, pose.last_side):
        side = geometry.sides[number]
        x0, y0 = x + side.x, y + side.y
        _set_edge(edges[last], x0 + side.dx, y0 + side.dy, x0, y0, directions[number] ^ 1, 0)
        last = _cancel(edges, first, last + 1)
    last = _join(edges, first, last)
    _mark_corners(edges, first, last)
    return last


@inlined
def _cancel(edges: Table, first: int, last: int) -> int:
    """Remove the stretches where the newest edge, or what is left of it, runs against another."""
    fresh = index = last - 1
    while index < last:
        new = edges[index]
        for other in range(first, fresh):
            old = edges[other]
            if old.direction != new.direction ^ 1 or _is_spent(new):
                continue
            dx, dy = new.x1 - new.x0, new.y1 - new.y0
            if (old.x0 - new.x0) * dy != (old.y0 - new.y0) * dx:
                continue
            start = (old.x1 - new.x0) * dx + (old.y1 - new.y0) * dy
            end = (old.x0 - new.x0) * dx + (old.y0 - new.y0) * dy
            length = dx * dx + dy * dy
            if max(start, 0) >= min(end, length):
                continue
            # Swapping their ends leaves the two stretches that they do not share, each pointing the right way.
            old.x1, old.y1, new.x1, new.y1 = new.x1, new.y1, old.x1, old.y1
            if end < length:  # `old` now holds a rest of the new edge, which may run against yet another
                old.direction ^= 1
                edges[last] = old
                old.x1, old.y1 = old.x0, old.y0
                last += 1
            if start < 0:  # `new` now holds a rest of the old edge
                new.direction ^= 1
                new.flags = old.flags
                break
        index += 1
    return last


@inlined
def _join(edges: Table, first: int, last: int) -> int:
    """Drop spent edges, and make one of any two that continue each other."""
    for index in range(last - 1, first - 1, -1):
        if _is_spent(edges[index]) or _absorb(edges, first, index):
            last -= 1
            edges[index] = edges[last]
    return last


@inlined
def _absorb(edges: Table, first: int, index: int) -> bool:
    """Extend an earlier edge over this one, if one continues it. Give whether one did."""
    edge = edges[index]
    for other in range(first, index):
        into = edges[other]
        if into.direction != edge.direction or _is_spent(into):
            continue
        if into.x1 == edge.x0 and into.y1 == edge.y0:
            into.x1, into.y1 = edge.x1, edge.y1
        elif into.x0 == edge.x1 and into.y0 == edge.y1:
            into.x0, into.y0 = edge.x0, edge.y0
        else:
            continue
        into.flags = 0
        return True
    return False


@inlined
def _mark_corners(edges: Table, first: int, last: int) -> None:
    for index in range(first, last):
        edges[index].flags &= CLOSED
    for index in range(first, last):
        incoming = edges[index]
        for other in range(first, last):
            outgoing = edges[other]
            if (incoming.x1 == outgoing.x0) & (incoming.y1 == outgoing.y0):
                in_x, in_y = incoming.x1 - incoming.x0, incoming.y1 - incoming.y0
                out_x, out_y = outgoing.x1 - outgoing.x0, outgoing.y1 - outgoing.y0
                if in_x * out_y > in_y * out_x:  # a left turn
                    incoming.flags |= CORNER_AT_END
                    outgoing.flags |= CORNER_AT_START


@inlined
def _is_spent(edge: Row) -> bool:
    return (edge.x0 == edge.x1) & (edge.y0 == edge.y1)
