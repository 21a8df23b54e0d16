"""Measuring shapes: the boxes of their rotations, and their probes, which are points well inside and far apart."""

import math

import numpy as np

from ...compiler.decorators import compiled, entry, inlined
from ...primitives.hashing import mix

PROBES = 32
_RAYS = 64  # candidates lie on about this many rays, which enter the shape at right angles to its edges
MOST_PROBE_SITES = 8 * _RAYS
_SHALLOW = 0.6  # of the depth that a probe should have; a candidate with less is dropped
_LOOK_STEPS = float(1 << 28)  # vertices that are nearer than the sheet over this look the same


@entry
def measure_rotations(
    points: np.ndarray, ranges: np.ndarray, matrices: np.ndarray, boxes: np.ndarray, hashes: np.ndarray
) -> None:
    """For each range of points and its matrix: their box, and a hash of them and of their half turn, in any order."""
    for rotation in range(len(ranges)):
        x0, y0, x1, y1 = math.inf, math.inf, -math.inf, -math.inf
        own_hash = 0
        half_turn_hash = 0
        for index in range(ranges[rotation, 0], ranges[rotation, 1]):
            x = matrices[rotation, 0] * points[index, 0] + matrices[rotation, 1] * points[index, 1]
            y = matrices[rotation, 2] * points[index, 0] + matrices[rotation, 3] * points[index, 1]
            x0, y0, x1, y1 = min(x0, x), min(y0, y), max(x1, x), max(y1, y)
            column, row = int(np.rint(x * _LOOK_STEPS)), int(np.rint(y * _LOOK_STEPS))
            own_hash += mix(mix(0, column), row)
            half_turn_hash += mix(mix(0, -column), -row)
        boxes[rotation, 0], boxes[rotation, 1] = x0, y0
        boxes[rotation, 2], boxes[rotation, 3] = x1, y1
        hashes[rotation, 0] = own_hash
        hashes[rotation, 1] = half_turn_hash


@entry
def choose_probes(
    edges: np.ndarray, starts: np.ndarray, inset: float, candidates: np.ndarray, probes: np.ndarray
) -> None:
    """Give each shape `PROBES` points by farthest-point sampling, at least `inset` deep where it is that thick.

    An edge is x0, y0, x1, y1, with the shape on its left. `candidates` is room for their x, y and depth.
    """
    for shape in range(len(starts) - 1):
        count = _find_candidates(edges, starts[shape], starts[shape + 1], inset, candidates)
        deepest = 0.0
        for index in range(count):
            deepest = max(deepest, candidates[index, 2])
        for index in range(count):  # from here on, the third float is the squared distance to the nearest probe
            if candidates[index, 2] >= _SHALLOW * min(inset, deepest):
                candidates[index, 2] = 1e100 * (1e-100 + candidates[index, 0] ** 2 + candidates[index, 1] ** 2)
            else:
                candidates[index, 2] = -1.0
        for number in range(shape * PROBES, (shape + 1) * PROBES):
            farthest = 0
            for index in range(count):
                if candidates[index, 2] > candidates[farthest, 2]:
                    farthest = index
            x, y = candidates[farthest, 0], candidates[farthest, 1]
            probes[number, 0], probes[number, 1] = x, y
            for index in range(count):
                squared_distance = (candidates[index, 0] - x) ** 2 + (candidates[index, 1] - y) ** 2
                candidates[index, 2] = min(candidates[index, 2], squared_distance)


@inlined
def _find_candidates(edges: np.ndarray, first: int, last: int, inset: float, candidates: np.ndarray) -> int:
    perimeter = 0.0
    for edge in range(first, last):
        perimeter += math.sqrt((edges[edge, 2] - edges[edge, 0]) ** 2 + (edges[edge, 3] - edges[edge, 1]) ** 2)
    pitch = max(perimeter / _RAYS, min(inset, perimeter / 8))
    own_rays = 1 if last - first <= _RAYS else 0  # where the edges are few, each gets a ray more
    owed_rays = 0.0
    ray = 0
    count = 0
    for edge in range(first, last):
        dx, dy = edges[edge, 2] - edges[edge, 0], edges[edge, 3] - edges[edge, 1]
        length = math.sqrt(dx * dx + dy * dy)
        owed_rays += length / pitch + own_rays
        rays = int(owed_rays)
        owed_rays -= rays
        if length == 0:
            continue
        end = min(inset, length / 2)
        nx, ny = -dy / length, dx / length
        for number in range(rays):
            distance = end + (length - 2 * end) * number / (rays - 1) if rays > 1 else length / 2
            along = distance / length
            x, y = edges[edge, 0] + along * dx, edges[edge, 1] + along * dy
            half = _chord(edges, first, last, edge, x, y, nx, ny) / 2
            ray += 1
            for depth in (min(inset, half), half * (1 + ray % 4) / 4):
                if count < MOST_PROBE_SITES:
                    candidates[count, 0], candidates[count, 1] = x + depth * nx, y + depth * ny
                    candidates[count, 2] = _depth(edges, first, last, x + depth * nx, y + depth * ny)
                    count += 1
    return count


@compiled
def _chord(edges: np.ndarray, first: int, last: int, start: int, x: float, y: float, nx: float, ny: float) -> float:
    """How far a ray from an edge goes before it meets another."""
    nearest = math.inf
    for edge in range(first, last):
        to_x, to_y = edges[edge, 0] - x, edges[edge, 1] - y
        dx, dy = edges[edge, 2] - edges[edge, 0], edges[edge, 3] - edges[edge, 1]
        cross = nx * dy - ny * dx
        if edge != start and cross > 0 and -1e-9 * cross <= to_x * ny - to_y * nx <= cross * (1 + 1e-9):
            distance = (to_x * dy - to_y * dx) / cross
            if 0 <= distance < nearest:
                nearest = distance
    return nearest if nearest < math.inf else 0.0


@compiled
def _depth(edges: np.ndarray, first: int, last: int, x: float, y: float) -> float:
    """The distance of a point from the nearest edge."""
    nearest = math.inf
    for edge in range(first, last):
        to_x, to_y = x - edges[edge, 0], y - edges[edge, 1]
        dx, dy = edges[edge, 2] - edges[edge, 0], edges[edge, 3] - edges[edge, 1]
        along = min(1.0, max(0.0, (to_x * dx + to_y * dy) / (dx * dx + dy * dy + 1e-300)))
        nearest = min(nearest, (to_x - along * dx) ** 2 + (to_y - along * dy) ** 2)
    return math.sqrt(nearest)
