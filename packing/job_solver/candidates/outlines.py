"""Sampling each shape's outline: the points at which the surroundings of a place are measured."""

import math

import numpy as np

from ...compiler.decorators import entry, inlined
from .tables import AFTER, AT_CORNER, BEFORE, CORNERS, NORMALS_X, NORMALS_Y, POINTS_Y, SAMPLES

_LEAST_BEND = 0.05  # 1 less the cosine of the angle by which an outline turns at a corner, which is 18°
_LEAST_BEND_IF_FEW = 1e-6  # where every vertex can be a corner
_RIGHT_ANGLE = 1e-4  # the most that its cosine may be
_BESIDE = 0.01  # of the perimeter: how far from a corner the points before and after it lie, at most


@entry
def sample_outlines(
    points: np.ndarray, ranges: np.ndarray, bends: np.ndarray, outlines: np.ndarray, corners: np.ndarray
) -> None:
    """For each range of points, a ring with the area on its left: its row of `outlines`.

    A row of `corners` gets their number, and a bit for each that is no right angle.
    `bends` is room for a number per point.
    """
    for shape in range(len(ranges)):
        ring = points[ranges[shape, 0] : ranges[shape, 1]]
        perimeter = 0.0
        for index in range(len(ring)):
            perimeter += _edge(ring, index)[2]
        _sample(ring, perimeter, outlines[shape])
        corners[shape, 0], corners[shape, 1] = _find_corners(ring, perimeter, bends, outlines[shape])


@inlined
def _edge(ring: np.ndarray, index: int) -> tuple[float, float, float]:
    """The direction and the length of the edge from a vertex."""
    following = (index + 1) % len(ring)
    dx, dy = ring[following, 0] - ring[index, 0], ring[following, 1] - ring[index, 1]
    length = max(math.sqrt(dx * dx + dy * dy), 1e-300)
    return dx / length, dy / length, length


@inlined
def _sample(ring: np.ndarray, perimeter: float, outline: np.ndarray) -> None:
    edge = 0
    passed = 0.0
    for sample in range(SAMPLES):
        wanted = (sample + 0.5) * perimeter / SAMPLES
        dx, dy, length = _edge(ring, edge)
        while passed + length < wanted and edge < len(ring) - 1:
            passed += length
            edge += 1
            dx, dy, length = _edge(ring, edge)
        outline[sample] = ring[edge, 0] + dx * (wanted - passed)
        outline[POINTS_Y + sample] = ring[edge, 1] + dy * (wanted - passed)
        outline[NORMALS_X + sample], outline[NORMALS_Y + sample] = dy, -dx


@inlined
def _find_corners(ring: np.ndarray, perimeter: float, bends: np.ndarray, outline: np.ndarray) -> tuple[int, int]:
    """The vertices at which the outline turns most, in their order along it."""
    size = len(ring)
    for index in range(size):
        in_x, in_y, _ = _edge(ring, (index + size - 1) % size)
        out_x, out_y, _ = _edge(ring, index)
        bends[index] = 1 - in_x * out_x - in_y * out_y
    for _ in range(CORNERS):
        sharpest = 0
        for index in range(size):
            if bends[index] > bends[sharpest]:
                sharpest = index
        if bends[sharpest] > (_LEAST_BEND_IF_FEW if size <= CORNERS else _LEAST_BEND):
            bends[sharpest] = -1.0  # marks it as chosen
    count = 0
    odd_corners = 0
    for index in range(size):
        if bends[index] == -1.0:
            x, y = ring[index, 0], ring[index, 1]
            in_x, in_y, in_length = _edge(ring, (index + size - 1) % size)
            out_x, out_y, out_length = _edge(ring, index)
            back = min(_BESIDE * perimeter, in_length / 2)
            on = min(_BESIDE * perimeter, out_length / 2)
            outline[BEFORE + count], outline[POINTS_Y + BEFORE + count] = x - back * in_x, y - back * in_y
            outline[AFTER + count], outline[POINTS_Y + AFTER + count] = x + on * out_x, y + on * out_y
            outline[AT_CORNER + count], outline[POINTS_Y + AT_CORNER + count] = x, y
            if abs(in_x * out_x + in_y * out_y) > _RIGHT_ANGLE:
                odd_corners |= 1 << count
            count += 1
    return count, odd_corners
