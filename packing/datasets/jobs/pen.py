"""Outlines with straight, rounded and dog-boned corners, flattened to a tolerance as a CAD export would be."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

Vertex = tuple[float, float]
Ring = list[Vertex]
Corner = tuple[float, ...]
"""(x, y) is sharp. (x, y, reach) is rounded from `reach` before it to `reach` after; a negative reach is a dog-bone."""

CURVE = 1e6
"""A reach that takes all that the edges have, so that the corner is the control point of a curve."""

_TAYLOR_TERMS = 14  # exact to 1e-15 within half a turn


@lru_cache(maxsize=1 << 14)
def direction(degrees: float) -> Vertex:
    """The cosine and sine, by their series: the last digit of `math.cos` differs between C libraries."""
    angle = ((degrees + 180) % 360 - 180) * math.pi / 180
    cos = sin = 1.0
    for term in range(2 * _TAYLOR_TERMS, 0, -2):
        cos = 1 - cos * angle * angle / (term * (term - 1))
        sin = 1 - sin * angle * angle / (term * (term + 1))
    return cos, sin * angle


def polar(radius: float, degrees: float) -> Vertex:
    cos, sin = direction(degrees)
    return radius * cos, radius * sin


def distance(start: Corner, end: Corner) -> float:
    across, up = end[0] - start[0], end[1] - start[1]
    return math.sqrt(across * across + up * up)


def along(start: Corner, end: Corner, share: float, left: float = 0.0) -> Vertex:
    """The point at this share of the way, moved `left` mm to the side."""
    across, up = end[0] - start[0], end[1] - start[1]
    aside = left / distance(start, end) if left else 0.0
    return start[0] + share * across - aside * up, start[1] + share * up + aside * across


def turned(ring: Ring, degrees: float) -> Ring:
    cos, sin = direction(degrees)
    return [(x * cos - y * sin, x * sin + y * cos) for x, y in ring]


def moved(ring: Ring, across: float, up: float) -> Ring:
    return [(x + across, y + up) for x, y in ring]


def symmetric(half: Sequence[Corner]) -> list[Corner]:
    """The corners on one side of the x axis, and then their mirror images."""
    return [*half, *((x, -y, *reach) for x, y, *reach in reversed(half) if y)]


def rectangle(length: float, width: float) -> Ring:
    return [(0, 0), (length, 0), (length, width), (0, width)]


def centres(count: int) -> list[float]:
    """The middles of `count` equal shares of 0 to 1."""
    return [(index + 0.5) / count for index in range(count)]


def joint(start: Corner, end: Corner, count: int, width: float, depth: float, relief: float = 0.0) -> list[Corner]:
    """The corners between the ends of an edge of an anticlockwise outline that has evenly spread tabs.

    A negative `depth` makes notches. The inner corners get dog-bones of reach `relief`.
    """
    half = width / distance(start, end) / 2
    foot, tip = (-relief, 0.0) if depth > 0 else (0.0, -relief)
    steps = ((-half, 0.0, foot), (-half, -depth, tip), (half, -depth, tip), (half, 0.0, foot))
    corners: list[Corner] = []
    for centre in centres(count):
        corners += [(*along(start, end, centre + offset, left), reach) for offset, left, reach in steps]
    return corners


@dataclass(frozen=True)
class Pen:
    """Draws curves as chords that stray from them by about `tolerance` mm. No circle has under `least_sides`."""

    tolerance: float
    least_sides: int = 8

    def outline(self, corners: Sequence[Corner]) -> Ring:
        ring: Ring = []
        for index, corner in enumerate(corners):
            reach = _reach(corner)
            if not reach:
                ring.append((corner[0], corner[1]))
                continue
            start, end = _leave(corner, corners[index - 1]), _leave(corner, corners[(index + 1) % len(corners)])
            if reach > 0:
                ring += self._round(start, (corner[0], corner[1]), end)
            else:
                ring += self._dog_bone(start, (corner[0], corner[1]), end)
        return ring

    def arc(self, radius: float, start: float, end: float) -> Ring:
        """About the origin, between two angles in degrees, with both ends."""
        sides = max(self.least_sides, math.pi * math.sqrt(radius / (2 * self.tolerance)))
        steps = math.ceil(sides * abs(end - start) / 360)
        return [polar(radius, start + (end - start) * step / steps) for step in range(steps + 1)]

    def circle(self, radius: float, x: float = 0.0, y: float = 0.0) -> Ring:
        return moved(self.arc(radius, 0, 360)[:-1], x, y)

    def box(self, length: float, width: float, reach: float = 0.0, x: float = 0.0, y: float = 0.0) -> Ring:
        """A rectangle about (x, y), with this reach at every corner."""
        corners = [(*corner, reach) for corner in rectangle(length, width)]
        return moved(self.outline(corners), x - length / 2, y - width / 2)

    def sector(self, inner: float, outer: float, degrees: float) -> Ring:
        """A part of a ring, whose chord lies along x."""
        start, end = 90 - degrees / 2, 90 + degrees / 2
        return self.arc(outer, start, end) + self.arc(inner, end, start)

    def bolt_circle(self, count: int, radius: float, hole_radius: float) -> list[Ring]:
        return [self.circle(hole_radius, *polar(radius, 360 * share)) for share in centres(count)]

    def stroke(self, path: Sequence[Corner], width: float, end_width: float | None = None) -> Ring:
        """A band along an open path, whose ends are sharp and whose bends are wider than the band."""
        spine: Ring = []
        for point in self.outline(path):
            if not spine or distance(spine[-1], point) > width / 20:  # a shorter step gives no steady direction
                spine.append(point)
        taper = 0.0 if end_width is None else (end_width - width) / (len(spine) - 1)
        right, left = [], []
        for index, point in enumerate(spine):
            x, y = _mitre(spine[max(index - 1, 0) : index + 2])
            half = (width + taper * index) / 2
            right.append((point[0] - half * x, point[1] - half * y))
            left.append((point[0] + half * x, point[1] + half * y))
        return right + left[::-1]

    def _round(self, start: Vertex, corner: Vertex, end: Vertex) -> Ring:
        """A rational quadratic Bézier curve, which is an arc of a circle where both legs are equal."""
        weight = distance(start, end) / (distance(start, corner) + distance(corner, end))
        bulge = distance(along(start, end, 0.5), corner) * weight / (1 + weight)
        steps = max(math.ceil(math.sqrt(bulge / self.tolerance)), self.least_sides // 8)
        points = []
        for step in range(steps + 1):
            share = step / steps
            first = (1 - share) * (1 - share)
            middle = 2 * weight * share * (1 - share)
            last = share * share
            total = first + middle + last
            x = first * start[0] + middle * corner[0] + last * end[0]
            y = first * start[1] + middle * corner[1] + last * end[1]
            points.append((x / total, y / total))
        return points

    def _dog_bone(self, start: Vertex, corner: Vertex, end: Vertex) -> Ring:
        """The half circle through a square inner corner that a round cutter leaves when it clears it."""
        x, y = along(start, end, 0.5)
        radius = distance((x, y), corner)
        points = []
        for to_start, to_corner in self.arc(radius, 0, 180):
            across = ((start[0] - x) * to_start + (corner[0] - x) * to_corner) / radius
            up = ((start[1] - y) * to_start + (corner[1] - y) * to_corner) / radius
            points.append((x + across, y + up))
        return points


def _reach(corner: Corner) -> float:
    return corner[2] if len(corner) > 2 else 0.0


def _leave(corner: Corner, neighbour: Corner) -> Vertex:
    """Where the corner's curve meets the edge. Two corners that want more than the edge share it in proportion."""
    own = abs(_reach(corner))
    other = abs(_reach(neighbour))
    return along(corner, neighbour, own / max(distance(corner, neighbour), own + other))


def _left_normal(start: Vertex, end: Vertex) -> Vertex:
    length = distance(start, end)
    return (start[1] - end[1]) / length, (end[0] - start[0]) / length


def _mitre(points: Ring) -> Vertex:
    """The offset that moves both edges of a path of three points, or the one edge of two, 1 mm to the left."""
    x, y = _left_normal(points[0], points[1])
    next_x, next_y = _left_normal(points[-2], points[-1])
    scale = 1 + x * next_x + y * next_y
    return (x + next_x) / scale, (y + next_y) / scale
