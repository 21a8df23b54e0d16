"""Cutting any piece into convex parts: Shapely triangulates, and diagonals go wherever no angle passes 180°."""

import numpy as np
import shapely
from numpy.typing import NDArray

from ..compiler.decorators import compiled, entry

Points = NDArray[np.float64]

_MENDING = 1e-3  # cells: enough to join rings that touch in a point


def convex_parts(rings: list[Points]) -> list[Points]:
    """Anticlockwise convex rings whose union is the polygon (Hertel and Mehlhorn, longest diagonals first)."""
    polygon = shapely.polygons(rings[0], [shapely.linearrings(hole) for hole in rings[1:]] or None)
    try:
        triangles = shapely.constrained_delaunay_triangles(polygon)
    except shapely.errors.GEOSException:  # rings that touch each other, or that rounding has made cross
        mended = shapely.make_valid(polygon, method="structure").buffer(_MENDING, join_style="bevel")
        triangles = shapely.constrained_delaunay_triangles(mended)
    corners = shapely.get_coordinates(triangles).reshape(-1, 4, 2)
    starts, ends = corners[:, :3].reshape(-1, 2), corners[:, 1:].reshape(-1, 2)
    middles, squares = starts + ends, (ends - starts) ** 2
    order = np.lexsort((middles[:, 0], middles[:, 1], -squares[:, 0] - squares[:, 1]))
    points, limits = np.empty_like(starts), np.zeros(len(corners) + 1, np.int64)
    count = _merge(starts, ends, order, np.empty((2, len(starts)), np.int64), points, limits)
    return [points[limits[part] : limits[part + 1]] for part in range(count)]


_NEXT, _PREVIOUS = 0, 1
_GONE = -1


@entry
def _merge(
    starts: Points, ends: Points, order: np.ndarray, links: np.ndarray, points: Points, limits: np.ndarray
) -> int:
    """Edges 3t to 3t + 2 are triangle t's, and `order` has the two sides of each diagonal together."""
    for edge in range(len(starts)):
        first = edge - edge % 3
        after, before = first + (edge + 1) % 3, first + (edge + 2) % 3
        if _turn(starts, ends, first, first + 1) < 0:
            after, before = before, after
        links[_NEXT, edge], links[_PREVIOUS, edge] = after, before
    for edge in range(len(starts)):
        if links[_NEXT, edge] % 3 != (edge + 1) % 3:  # a clockwise triangle
            for axis in range(2):
                starts[edge, axis], ends[edge, axis] = ends[edge, axis], starts[edge, axis]
    for rank in range(len(order) - 1):
        one, other = order[rank], order[rank + 1]
        if starts[one, 0] != ends[other, 0] or starts[one, 1] != ends[other, 1]:
            continue
        if starts[other, 0] != ends[one, 0] or starts[other, 1] != ends[one, 1]:
            continue
        joins = (links[_PREVIOUS, one], links[_NEXT, other]), (links[_PREVIOUS, other], links[_NEXT, one])
        if _turn(starts, ends, *joins[0]) >= 0 and _turn(starts, ends, *joins[1]) >= 0:
            for before, after in joins:
                links[_NEXT, before], links[_PREVIOUS, after] = after, before
            links[_NEXT, one] = links[_NEXT, other] = _GONE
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
def _turn(starts: Points, ends: Points, before: int, after: int) -> float:
    """Positive if the edge `after` turns left from the edge `before`."""
    ax, ay = ends[before, 0] - starts[before, 0], ends[before, 1] - starts[before, 1]
    return ax * (ends[after, 1] - starts[after, 1]) - ay * (ends[after, 0] - starts[after, 0])
