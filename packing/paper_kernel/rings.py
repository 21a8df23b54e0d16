"""Outlines in one form, however they were drawn, and the measures that the features need."""

import math

import numpy as np

from ..compiler.decorators import inlined
from ..compiler.tables import Row, Table
from .grid import FLOAT_NOISE
from .outlines import Outlines, next_in_ring, previous_in_ring

_SAME_ANGLE = 1e-9  # cosines this near tie, so that turning a drawing changes no feature
_COLLINEAR = 1e-13  # of the ring's size: what turning and scaling a drawing leave of a straight angle
_MOST_CONCAVE = 1e4  # keeps the features' sums inside 64 bits


@inlined
def tidy_rings(outlines: Outlines) -> float:
    """Copy each drawn ring to the points, and describe it in the rings. Give the largest size of a coordinate.

    The copy has no repeated or collinear vertices, has the piece on its left, starts at its leftmost vertex and is
    relative to the lower-left corner of the piece's box.
    """
    sheet = outlines.sheet
    longer = max(sheet.width, sheet.height)
    sheet.thinnest = 1.0
    source = 0
    x0 = y0 = farthest = 0.0
    for piece in range(sheet.pieces):
        for number in range(outlines.holes[piece] + 1):
            is_hole = number > 0
            size = outlines.sizes[sheet.rings] - 1  # the last vertex repeats the first
            leftmost, left, bottom, right, top = _extent(outlines.drawn, source, size)
            if not is_hole:
                x0, y0 = left, bottom
            area = _signed_area(outlines.drawn, source, size, y0)
            reach = max(max(-left, right), max(-bottom, top))
            noise = FLOAT_NOISE * reach + _COLLINEAR * (right - left + top - bottom)
            forwards = (area > 0) != is_hole
            ring = outlines.rings[sheet.rings]
            ring.first = sheet.points
            ring.last = _copy_ring(outlines, source, size, leftmost, forwards, x0, y0, noise)
            ring.area = abs(area)
            ring.width, ring.height = right - left, top - bottom
            _measure_concavity(outlines.points, ring)
            if not is_hole:
                sheet.thinnest = min(sheet.thinnest, ring.area / max(ring.width, ring.height) / longer)
            sheet.rings += 1
            sheet.points = ring.last
            source += size + 1
            farthest = max(farthest, reach)
    return farthest


@inlined
def _extent(drawn: Table, first: int, size: int) -> tuple[int, float, float, float, float]:
    """The leftmost vertex, and the box."""
    leftmost = 0
    left, bottom, right, top = np.inf, np.inf, -np.inf, -np.inf
    for index in range(size):
        x, y = drawn[first + index].x, drawn[first + index].y
        if x < left or (x == left and y < drawn[first + leftmost].y):
            leftmost = index
        left, bottom, right, top = min(left, x), min(bottom, y), max(right, x), max(top, y)
    return leftmost, left, bottom, right, top


@inlined
def _signed_area(drawn: Table, first: int, size: int, y0: float) -> float:
    """Positive if the ring runs anticlockwise. Heights count from `y0`, which keeps far-off drawings precise."""
    area = 0.0
    for index in range(first, first + size):
        tail, head = drawn[index], drawn[index + 1]
        area += (tail.x - head.x) * (tail.y - y0 + (head.y - y0)) / 2
    return area


@inlined
def _copy_ring(
    outlines: Outlines, source: int, size: int, vertex: int, forwards: bool, x0: float, y0: float, noise: float
) -> int:
    """Go once round a drawn ring from this vertex, and write the points that are needed. Give the row after them."""
    first = target = outlines.sheet.points
    for _ in range(size + 1):  # the first comes again, to show whether the last is needed
        drawn = outlines.drawn[source + vertex]
        point = outlines.points[target]
        point.x, point.y = drawn.x - x0, drawn.y - y0
        while target - first >= 2 and _is_needless(outlines.points, target - 1, noise):
            target -= 1
            outlines.points[target] = outlines.points[target + 1]
        target += 1
        vertex = next_in_ring(vertex, 0, size) if forwards else previous_in_ring(vertex, 0, size)
    return target - 1


@inlined
def _is_needless(points: Table, middle: int, noise: float) -> bool:
    """Whether a point lies on the way between its neighbours."""
    before, point, after = points[middle - 1], points[middle], points[middle + 1]
    in_x, in_y = point.x - before.x, point.y - before.y
    out_x, out_y = after.x - point.x, after.y - point.y
    tolerance = noise * (abs(in_x + out_x) + abs(in_y + out_y))
    return abs(in_x * out_y - in_y * out_x) <= tolerance and in_x * out_x + in_y * out_y >= -tolerance


@inlined
def _measure_concavity(points: Table, ring: Row) -> None:
    """At the largest interior angle, the two edges' lengths over the distance of their ends; ties to the largest."""
    ring.concavity = 1.0
    ring.reflex = 0
    sharpest = np.inf
    for index in range(ring.first, ring.last):
        before = points[previous_in_ring(index, ring.first, ring.last)]
        point = points[index]
        after = points[next_in_ring(index, ring.first, ring.last)]
        in_x, in_y = point.x - before.x, point.y - before.y
        out_x, out_y = after.x - point.x, after.y - point.y
        if in_x * out_y < in_y * out_x:
            ring.reflex += 1
            incoming = math.sqrt(in_x * in_x + in_y * in_y)
            outgoing = math.sqrt(out_x * out_x + out_y * out_y)
            chord_x, chord_y = in_x + out_x, in_y + out_y
            concavity = min((incoming + outgoing) / math.sqrt(chord_x * chord_x + chord_y * chord_y), _MOST_CONCAVE)
            cosine = (in_x * out_x + in_y * out_y) / (incoming * outgoing)
            if cosine < sharpest - _SAME_ANGLE or (cosine < sharpest + _SAME_ANGLE and concavity > ring.concavity):
                sharpest = cosine
                ring.concavity = concavity
