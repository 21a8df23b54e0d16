"""Cutting any piece into convex parts: Shapely triangulates, and diagonals go wherever no angle passes 180°."""

import numpy as np
import shapely
from numpy.typing import NDArray

from ..compiler.decorators import compiled, entry, inlined

Coordinates = NDArray[np.float64]
"""A matrix with a row of x and y for each point."""

_MENDING = 1e-3  # cells: enough to join rings that touch in a point
_NEXT, _PREVIOUS = range(2)  # the rows of `links`, which lead from each edge round its part
_GONE = -1


def convex_parts(rings: list[Coordinates]) -> list[Coordinates]:
    """Anticlockwise convex rings whose union is the polygon (Hertel and Mehlhorn, longest diagonals first)."""
    triangles = _triangulate(rings)
    starts = triangles[:, :3].reshape(-1, 2)
    ends = triangles[:, 1:].reshape(-1, 2)
    middles = starts + ends  # doubled; they bring the two sides of a diagonal together
    squares = (ends - starts) ** 2
    longest_first = np.lexsort((middles[:, 0], middles[:, 1], -squares[:, 0] - squares[:, 1]))
    links = np.empty((2, len(starts)), np.int64)
    points = np.empty_like(starts)
    limits = np.zeros(len(triangles) + 1, np.int64)
    count = _merge_triangles(starts, ends, longest_first, links, points, limits)
    return [points[limits[part] : limits[part + 1]] for part in range(count)]


def _triangulate(rings: list[Coordinates]) -> NDArray[np.float64]:
    """The closed ring of each triangle."""
    holes = [shapely.linearrings(hole) for hole in rings[1:]]
    polygon = shapely.polygons(rings[0], holes or None)
    try:
        triangles = shapely.constrained_delaunay_triangles(polygon)
    except shapely.errors.GEOSException:  # rings that touch each other, or that rounding has made cross
        mended = shapely.make_valid(polygon, method="structure").buffer(_MENDING, join_style="bevel")
        triangles = shapely.constrained_delaunay_triangles(mended)
    return shapely.get_coordinates(triangles).reshape(-1, 4, 2)


@entry
def _merge_triangles(
    starts: Coordinates,
    ends: Coordinates,
    order: np.ndarray,
    links: np.ndarray,
    points: Coordinates,
    limits: np.ndarray,
) -> int:
    """Edges 3t to 3t + 2 are triangle t's, and `order` has the two sides of each diagonal together.

    Give the number of parts. Part p is written to `points`, from row `limits[p]` up to `limits[p + 1]`.
    """
    _link_anticlockwise(starts, ends, links)
    for rank in range(len(order) - 1):
        one, other = order[rank], order[rank + 1]
        if starts[one, 0] != ends[other, 0] or starts[one, 1] != ends[other, 1]:
            continue
        if starts[other, 0] != ends[one, 0] or starts[other, 1] != ends[one, 1]:
            continue
        at_start = links[_PREVIOUS, one], links[_NEXT, other]  # the edges that would meet without this diagonal
        at_end = links[_PREVIOUS, other], links[_NEXT, one]
        if _cross(starts, ends, *at_start) >= 0 and _cross(starts, ends, *at_end) >= 0:
            for before, after in (at_start, at_end):
                links[_NEXT, before] = after
                links[_PREVIOUS, after] = before
            links[_NEXT, one] = links[_NEXT, other] = _GONE
    return _write_parts(starts, links, points, limits)


@inlined
def _link_anticlockwise(starts: Coordinates, ends: Coordinates, links: np.ndarray) -> None:
    for first in range(0, len(starts), 3):
        is_clockwise = _cross(starts, ends, first, first + 1) < 0
        for edge in range(first, first + 3):
            after = first + (edge + 1) % 3
            before = first + (edge + 2) % 3
            if is_clockwise:
                after, before = before, after
                for axis in range(2):
                    starts[edge, axis], ends[edge, axis] = ends[edge, axis], starts[edge, axis]
            links[_NEXT, edge] = after
            links[_PREVIOUS, edge] = before


@inlined
def _write_parts(starts: Coordinates, links: np.ndarray, points: Coordinates, limits: np.ndarray) -> int:
    count = size = 0
    for first in range(len(starts)):
        edge = first
        while links[_NEXT, edge] != _GONE:
            points[size, 0], points[size, 1] = starts[edge, 0], starts[edge, 1]
            size += 1
            after = links[_NEXT, edge]
            links[_NEXT, edge] = _GONE
            edge = after
        if size > limits[count]:
            count += 1
            limits[count] = size
    return count


@compiled
def _cross(starts: Coordinates, ends: Coordinates, before: int, after: int) -> float:
    """Positive if the edge `after` turns left from the edge `before`."""
    in_x, in_y = ends[before, 0] - starts[before, 0], ends[before, 1] - starts[before, 1]
    out_x, out_y = ends[after, 0] - starts[after, 0], ends[after, 1] - starts[after, 1]
    return in_x * out_y - in_y * out_x
