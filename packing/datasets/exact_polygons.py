"""Exact geometry of small polygons with integer vertices, as the generator needs it."""

from typing import NamedTuple

LatticePoint = tuple[int, int]


class LatticePolygon(NamedTuple):
    """An anticlockwise outline without repeated or collinear vertices, with its area and box."""

    points: list[LatticePoint]
    area: float
    left: int
    bottom: int
    width: int
    height: int


def shape_of(points: list[LatticePoint]) -> LatticePolygon:
    """Measure an outline. The area is the shoelace sum, which is exact in halves."""
    xs, ys = zip(*points, strict=True)
    doubled = sum(xs[i - 1] * ys[i] - xs[i] * ys[i - 1] for i in range(len(points)))
    left, bottom = min(xs), min(ys)
    return LatticePolygon(points, doubled / 2, left, bottom, max(xs) - left, max(ys) - bottom)


def is_convex(shape: LatticePolygon) -> bool:
    """Whether the outline turns left at every vertex."""
    points = shape.points
    return all(_turn(points[i - 2], points[i - 1], points[i]) > 0 for i in range(len(points)))


def split(
    shape: LatticePolygon, first: int, second: int, path: list[LatticePoint]
) -> tuple[LatticePolygon, LatticePolygon] | None:
    """The two sides of an inner path from edge `first` to edge `second`, or None if one side is empty."""
    count = len(shape.points)
    twice = shape.points * 2
    one = _corners(twice[first + 1 : first + 1 + (second - first) % count] + path[::-1])
    other = _corners(twice[second + 1 : second + 1 + (first - second) % count] + path)
    return (shape_of(one), shape_of(other)) if min(len(one), len(other)) >= 3 else None


def holds_path(shape: LatticePolygon, start: LatticePoint, knee: LatticePoint, end: LatticePoint) -> bool:
    """Whether a path between two points of the outline bends at `knee` and meets the outline nowhere else."""
    if _turn(start, knee, end) == 0:
        return False
    inside = False
    for a, b in zip(shape.points, shape.points[1:] + shape.points[:1], strict=True):
        side = _turn(a, b, knee)
        if side == 0:
            return False
        if (a[1] > knee[1]) != (b[1] > knee[1]) and (side > 0) == (b[1] > a[1]):
            inside = not inside  # a ray to the right of the knee crosses this edge
        for tip in (start, end):
            if side * _turn(a, b, tip) < 0 and _turn(knee, tip, a) * _turn(knee, tip, b) <= 0:
                return False
    return inside


def _turn(a: LatticePoint, b: LatticePoint, c: LatticePoint) -> int:
    """Twice the signed area of a triangle: positive if it runs anticlockwise."""
    return (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0])


def _corners(points: list[LatticePoint]) -> list[LatticePoint]:
    points = [point for i, point in enumerate(points) if point != points[i - 1]]
    return [points[i - 1] for i in range(len(points)) if _turn(points[i - 2], points[i - 1], points[i])]
