"""Outlines in one form, however they were drawn, and the measures that the features need."""

import math

import numpy as np
from numpy.typing import NDArray

from binpack2d.envs.kernel.compiler import compiled, entry
from binpack2d.envs.kernel.records import f8, i8
from binpack2d.envs.kernel.tables import Row, record

Points = NDArray[np.float64]

OUTLINE = record(first=i8, last=i8, area=f8, width=f8, height=f8, concavity=f8, reflex=i8)
"""A ring: its rows in the points, and its measures. `reflex` counts the vertices whose angle is over 180°."""

_SAME_ANGLE = 1e-9
_MOST_CONCAVE = 1e4  # keeps the features' sums inside 64 bits


@entry
def tidy_rings(drawn: Points, sizes: np.ndarray, is_hole: np.ndarray, points: Points, rings: np.ndarray) -> None:
    """Copy each drawn ring to `points`, and describe it in `rings`. Holes follow their outer ring.

    The copy has no repeated or collinear vertices, has the piece on its left, starts at its leftmost vertex and is
    relative to the lower-left corner of the piece's box.
    """
    source = target = 0
    x0 = y0 = 0.0
    for number in range(len(sizes)):
        ring, size = rings[number], sizes[number] - 1  # the last vertex repeats the first
        left, bottom, right, top = np.inf, np.inf, -np.inf, -np.inf
        start = 0
        for index in range(size):
            x, y = drawn[source + index, 0], drawn[source + index, 1]
            if x < left or (x == left and y < drawn[source + start, 1]):
                start = index
            left, bottom, right, top = min(left, x), min(bottom, y), max(right, x), max(top, y)
        if not is_hole[number]:
            x0, y0 = left, bottom
        area = 0.0
        for index in range(source, source + size):
            area += (drawn[index, 0] - drawn[index + 1, 0]) * (drawn[index, 1] - y0 + (drawn[index + 1, 1] - y0)) / 2
        direction = 1 if (area > 0) != is_hole[number] else size - 1
        noise = 1e-15 * max(abs(left), abs(right), abs(bottom), abs(top)) + 1e-13 * (right - left + top - bottom)
        ring.first = target
        for index in range(size + 1):
            vertex = source + (start + index * direction) % size
            points[target, 0], points[target, 1] = drawn[vertex, 0] - x0, drawn[vertex, 1] - y0
            while target - ring.first >= 2 and _is_needless(points, target - 1, noise):
                target -= 1
                points[target, 0], points[target, 1] = points[target + 1, 0], points[target + 1, 1]
            target += 1
        target -= 1
        ring.last, ring.area, ring.width, ring.height = target, abs(area), right - left, top - bottom
        _measure_concavity(points, ring)
        source += size + 1


@compiled
def _is_needless(points: Points, middle: int, noise: float) -> bool:
    ax, ay = points[middle, 0] - points[middle - 1, 0], points[middle, 1] - points[middle - 1, 1]
    bx, by = points[middle + 1, 0] - points[middle, 0], points[middle + 1, 1] - points[middle, 1]
    reach = abs(ax + bx) + abs(ay + by)
    return abs(ax * by - ay * bx) <= noise * reach and ax * bx + ay * by >= -noise * reach


@compiled
def _measure_concavity(points: Points, ring: Row) -> None:
    """At the largest interior angle, the two edges' lengths over the distance of their ends; ties to the largest."""
    ring.concavity, ring.reflex = 1.0, 0
    sharpest = np.inf
    for index in range(ring.first, ring.last):
        before = index - 1 if index > ring.first else ring.last - 1
        after = index + 1 if index + 1 < ring.last else ring.first
        ax, ay = points[index, 0] - points[before, 0], points[index, 1] - points[before, 1]
        bx, by = points[after, 0] - points[index, 0], points[after, 1] - points[index, 1]
        if ax * by < ay * bx:
            ring.reflex += 1
            a, b = math.sqrt(ax * ax + ay * ay), math.sqrt(bx * bx + by * by)
            cosine = (ax * bx + ay * by) / (a * b)
            degree = min((a + b) / math.sqrt((ax + bx) * (ax + bx) + (ay + by) * (ay + by)), _MOST_CONCAVE)
            if cosine < sharpest - _SAME_ANGLE or (cosine < sharpest + _SAME_ANGLE and degree > ring.concavity):
                sharpest, ring.concavity = cosine, degree
