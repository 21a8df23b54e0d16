"""Cutting a short outline without holes into convex parts, by a diagonal from each reflex vertex.

A region between diagonals is a set of the ring's vertices, held as the bits of one integer. Convex anticlockwise
regions add up to the piece whichever diagonals made them, so rounding can make this fail but cannot make it wrong.
"""

import numpy as np

from ..compiler.decorators import compiled, inlined
from ..compiler.tables import Row, Table
from .outlines import Outlines
from .records import NONE


@inlined
def split_ring(outlines: Outlines, ring: Row, stack: int) -> bool:
    """Append the parts of a ring of under 63 points to the rings. Give False if a diagonal is not found.

    It uses `outlines.spare` from row `stack` on.
    """
    top, first, size = stack, ring.first, ring.last - ring.first
    outlines.spare[top] = (1 << size) - 1
    while top >= stack:
        region, reflex = outlines.spare[top], NONE
        part = outlines.rings[outlines.sheet.rings]
        part.first = part.last = outlines.sheet.points
        for vertex in range(size):
            if region >> vertex & 1:
                outlines.points[part.last] = outlines.points[first + vertex]
                outlines.spare[stack + size + part.last - part.first] = vertex
                part.last += 1
        for index in range(part.first, part.last):
            if (
                _turn(
                    _before(outlines.points, part, index), outlines.points[index], _after(outlines.points, part, index)
                )
                < 0
            ):
                reflex = index
        if reflex == NONE:
            outlines.sheet.rings, outlines.sheet.points, top = outlines.sheet.rings + 1, part.last, top - 1
            continue
        other = _best_diagonal(outlines.points, part, reflex)
        if other == NONE:
            return False
        low = 1 << outlines.spare[stack + size + min(reflex, other) - part.first]
        high = 1 << outlines.spare[stack + size + max(reflex, other) - part.first]
        outlines.spare[top], outlines.spare[top + 1] = region & (2 * high - low), region & ~(high - 2 * low)
        top += 1
    return True


@inlined
def _best_diagonal(points: Table, ring: Row, reflex: int) -> int:
    """The far end of the diagonal that removes most reflex angles, and of those the shortest."""
    best, most, shortest = NONE, -1, np.inf
    for other in range(ring.first, ring.last):
        here, there = _merit(points, ring, reflex, other), _merit(points, ring, other, reflex)
        dx, dy = points[other].x - points[reflex].x, points[other].y - points[reflex].y
        merit, length = 2 * here + there, dx * dx + dy * dy
        better = merit > most or (merit == most and length < shortest)
        if min(here, there) >= 0 and better and _is_clear(points, ring, reflex, other):
            best, most, shortest = other, merit, length
    return best


@compiled
def _merit(points: Table, ring: Row, start: int, end: int) -> int:
    """−1 if the line from `start` to `end` does not leave into the piece, 1 if it removes a reflex angle, or else 0."""
    before, point, after = _before(points, ring, start), points[start], _after(points, ring, start)
    one, other = _turn(before, point, points[end]), _turn(point, after, points[end])
    if _turn(before, point, after) >= 0:
        return 0 if one > 0 and other > 0 else -1
    return -1 if one <= 0 and other <= 0 else int(one >= 0 and other >= 0)


@inlined
def _is_clear(points: Table, ring: Row, start: int, end: int) -> bool:
    """Whether no edge meets the diagonal, but at its ends."""
    tail, head = points[start], points[end]
    for index in range(ring.first, ring.last):
        following = index + 1 if index + 1 < ring.last else ring.first
        if (index != start) & (index != end) & (following != start) & (following != end):
            near, far = points[index], points[following]
            one, other = _turn(tail, head, near), _turn(tail, head, far)
            if one * other <= 0 and (one != 0 or other != 0) and _turn(near, far, tail) * _turn(near, far, head) <= 0:
                return False
    return True


@inlined
def _before(points: Table, ring: Row, index: int) -> Row:
    return points[index - 1 if index > ring.first else ring.last - 1]


@inlined
def _after(points: Table, ring: Row, index: int) -> Row:
    return points[index + 1 if index + 1 < ring.last else ring.first]


@inlined
def _turn(start: Row, end: Row, point: Row) -> float:
    """Positive if `c` lies left of the line from `a` to `b`."""
    return (end.x - start.x) * (point.y - start.y) - (end.y - start.y) * (point.x - start.x)
