"""Outlines in one form, however they were drawn, and the measures that the features need."""

import math

import numpy as np

from ..compiler.decorators import inlined
from ..compiler.tables import Row, Table
from .lattice import ROUNDING
from .outlines import Outlines

_SAME_ANGLE = 1e-9  # cosines this near tie, so that turning a drawing changes no feature
_COLLINEAR = 1e-13  # of the ring's size: what turning and scaling a drawing leave of a straight angle
_MOST_CONCAVE = 1e4  # keeps the features' sums inside 64 bits


@inlined
def tidy_rings(outlines: Outlines) -> float:
    """Copy each drawn ring to the points, and describe it in the rings. Give the largest size of a coordinate.

    The copy has no repeated or collinear vertices, has the piece on its left, starts at its leftmost vertex and is
    relative to the lower-left corner of the piece's box.
    """
    source, x0, y0, farthest = 0, 0.0, 0.0, 0.0
    outlines.sheet.thinnest, longer = 1.0, max(outlines.sheet.width, outlines.sheet.height)
    for piece in range(outlines.sheet.pieces):
        for hole in range(outlines.holes[piece] + 1):
            ring, size = (
                outlines.rings[outlines.sheet.rings],
                outlines.sizes[outlines.sheet.rings] - 1,
            )  # the last vertex repeats the first
            start, left, bottom, right, top = _extent(outlines.drawn, source, size)
            if not hole:
                x0, y0 = left, bottom
            area = 0.0
            for index in range(source, source + size):
                tail, head = outlines.drawn[index], outlines.drawn[index + 1]
                area += (tail.x - head.x) * (tail.y - y0 + (head.y - y0)) / 2
            reach = max(max(-left, right), max(-bottom, top))
            noise = ROUNDING * reach + _COLLINEAR * (right - left + top - bottom)
            ring.first = target = outlines.sheet.points
            for _ in range(size + 1):
                point = outlines.points[target]
                point.x, point.y = outlines.drawn[source + start].x - x0, outlines.drawn[source + start].y - y0
                while target - ring.first >= 2 and _is_needless(outlines.points, target - 1, noise):
                    target -= 1
                    outlines.points[target] = outlines.points[target + 1]
                target += 1
                start += 1 if (area > 0) != (hole > 0) else size - 1
                start -= size if start >= size else 0
            ring.last, ring.area, ring.width, ring.height = target - 1, abs(area), right - left, top - bottom
            if not hole:
                outlines.sheet.thinnest = min(
                    outlines.sheet.thinnest, ring.area / max(ring.width, ring.height) / longer
                )
            _measure_concavity(outlines.points, ring)
            outlines.sheet.rings, outlines.sheet.points = outlines.sheet.rings + 1, ring.last
            source, farthest = source + size + 1, max(farthest, reach)
    return farthest


@inlined
def _extent(drawn: Table, first: int, size: int) -> tuple[int, float, float, float, float]:
    """The leftmost vertex, and the box."""
    start, left, bottom, right, top = 0, np.inf, np.inf, -np.inf, -np.inf
    for index in range(size):
        x, y = drawn[first + index].x, drawn[first + index].y
        if x < left or (x == left and y < drawn[first + start].y):
            start = index
        left, bottom, right, top = min(left, x), min(bottom, y), max(right, x), max(top, y)
    return start, left, bottom, right, top


@inlined
def _is_needless(points: Table, middle: int, noise: float) -> bool:
    before, point, after = points[middle - 1], points[middle], points[middle + 1]
    ax, ay, bx, by = point.x - before.x, point.y - before.y, after.x - point.x, after.y - point.y
    reach = abs(ax + bx) + abs(ay + by)
    return abs(ax * by - ay * bx) <= noise * reach and ax * bx + ay * by >= -noise * reach


@inlined
def _measure_concavity(points: Table, ring: Row) -> None:
    """At the largest interior angle, the two edges' lengths over the distance of their ends; ties to the largest."""
    ring.concavity, ring.reflex = 1.0, 0
    sharpest = np.inf
    for index in range(ring.first, ring.last):
        before, point = points[index - 1 if index > ring.first else ring.last - 1], points[index]
        after = points[index + 1 if index + 1 < ring.last else ring.first]
        ax, ay, bx, by = point.x - before.x, point.y - before.y, after.x - point.x, after.y - point.y
        if ax * by < ay * bx:
            ring.reflex += 1
            incoming, outgoing = math.sqrt(ax * ax + ay * ay), math.sqrt(bx * bx + by * by)
            cosine = (ax * bx + ay * by) / (incoming * outgoing)
            degree = min(
                (incoming + outgoing) / math.sqrt((ax + bx) * (ax + bx) + (ay + by) * (ay + by)), _MOST_CONCAVE
            )
            if cosine < sharpest - _SAME_ANGLE or (cosine < sharpest + _SAME_ANGLE and degree > ring.concavity):
                sharpest, ring.concavity = cosine, degree
