"""Cutting a short outline without holes into convex parts, by a diagonal from each reflex vertex.

A region between diagonals is a set of the ring's vertices, held as the bits of one integer. Convex anticlockwise
regions add up to the piece whichever diagonals made them, so rounding can make this fail but cannot make it wrong.
"""

import numpy as np

from ..compiler.decorators import compiled, inlined
from ..compiler.tables import NONE, Row, Table
from .outlines import Outlines, next_in_ring, previous_in_ring

_OUTSIDE, _INSIDE, _RESOLVING = -1, 0, 1
"""How a diagonal leaves a vertex: not into the piece, into it, or so that no reflex angle remains there."""


@inlined
def split_ring(outlines: Outlines, ring: Row) -> bool:
    """Append the parts of a ring of under 63 points to the rings. Give False if a diagonal is not found."""
    sheet = outlines.sheet
    size = ring.last - ring.first
    top = 0
    outlines.unsplit[top] = (1 << size) - 1
    while top >= 0:
        region = outlines.unsplit[top]
        part = outlines.rings[sheet.rings]
        part.first = part.last = sheet.points
        for vertex in range(size):
            if region & (1 << vertex):
                outlines.points[part.last] = outlines.points[ring.first + vertex]
                outlines.part_vertices[part.last - part.first] = vertex
                part.last += 1
        reflex = _last_reflex(outlines.points, part)
        if reflex == NONE:  # it is convex, and stays
            sheet.rings += 1
            sheet.points = part.last
            top -= 1
            continue
        other = _best_diagonal(outlines.points, part, reflex)
        if other == NONE:
            return False
        low = 1 << outlines.part_vertices[min(reflex, other) - part.first]
        high = 1 << outlines.part_vertices[max(reflex, other) - part.first]
        between = high - 2 * low  # the bits above `low` and below `high`
        outlines.unsplit[top] = region & (low | between | high)
        outlines.unsplit[top + 1] = region & ~between
        top += 1
    return True


@inlined
def _last_reflex(points: Table, ring: Row) -> int:
    for index in range(ring.last - 1, ring.first - 1, -1):
        before = points[previous_in_ring(index, ring.first, ring.last)]
        after = points[next_in_ring(index, ring.first, ring.last)]
        if _cross(before, points[index], after) < 0:
            return index
    return NONE


@inlined
def _best_diagonal(points: Table, ring: Row, reflex: int) -> int:
    """The far end of the diagonal that removes most reflex angles, and of those the shortest."""
    best = NONE
    best_merit = -1
    shortest = np.inf
    for other in range(ring.first, ring.last):
        here = _how_it_leaves(points, ring, reflex, other)
        there = _how_it_leaves(points, ring, other, reflex)
        if here == _OUTSIDE or there == _OUTSIDE:
            continue
        merit = 2 * here + there
        dx, dy = points[other].x - points[reflex].x, points[other].y - points[reflex].y
        length = dx * dx + dy * dy
        is_better = merit > best_merit or (merit == best_merit and length < shortest)
        if is_better and _is_clear(points, ring, reflex, other):
            best = other
            best_merit = merit
            shortest = length
    return best


@compiled
def _how_it_leaves(points: Table, ring: Row, start: int, end: int) -> int:
    """How the line from `start` to `end` leaves `start`."""
    before = points[previous_in_ring(start, ring.first, ring.last)]
    point = points[start]
    after = points[next_in_ring(start, ring.first, ring.last)]
    left_of_incoming = _cross(before, point, points[end])
    left_of_outgoing = _cross(point, after, points[end])
    if _cross(before, point, after) >= 0:  # a convex vertex
        return _INSIDE if left_of_incoming > 0 and left_of_outgoing > 0 else _OUTSIDE
    if left_of_incoming <= 0 and left_of_outgoing <= 0:
        return _OUTSIDE
    return _RESOLVING if left_of_incoming >= 0 and left_of_outgoing >= 0 else _INSIDE


@inlined
def _is_clear(points: Table, ring: Row, start: int, end: int) -> bool:
    """Whether no edge meets the diagonal, but at its ends."""
    tail, head = points[start], points[end]
    for index in range(ring.first, ring.last):
        following = next_in_ring(index, ring.first, ring.last)
        if (index != start) & (index != end) & (following != start) & (following != end):  # one branch, not four
            near, far = points[index], points[following]
            near_side, far_side = _cross(tail, head, near), _cross(tail, head, far)
            straddles = near_side * far_side <= 0 and (near_side != 0 or far_side != 0)
            if straddles and _cross(near, far, tail) * _cross(near, far, head) <= 0:
                return False
    return True


@inlined
def _cross(start: Row, end: Row, point: Row) -> float:
    """Positive if the point lies left of the line from `start` to `end`."""
    return (end.x - start.x) * (point.y - start.y) - (end.y - start.y) * (point.x - start.x)
