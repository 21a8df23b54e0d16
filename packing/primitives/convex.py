"""Cutting any piece into convex parts: Shapely triangulates, and diagonals go wherever no angle passes 180°."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray

from ..compiler.decorators import compiled, entry, inlined

Coordinates = NDArray[np.float64]
"""A matrix with a row of x and y for each point."""

_MENDING = 1e-3  # cells: enough to join rings that touch in a point
_NEXT, _PREVIOUS = range(2)  # the rows of `links`, which lead from each edge round its part
_GONE = -1


class ConvexParts(NamedTuple):
    """Anticlockwise convex rings. Part p has the rows of `points` from `limits[p]` up to `limits[p + 1]`."""

    points: Coordinates
    limits: NDArray[np.int64]
    owners: NDArray[np.int64]  # per part, the index of its polygon; these ascend


def convex_parts(rings: list[Coordinates]) -> list[Coordinates]:
    """The parts of one polygon, which is given as its outline and its holes."""
    holes = [shapely.linearrings(hole) for hole in rings[1:]]
    points, limits, _ = cut_convex(np.array([shapely.polygons(rings[0], holes or None)]))
    return [points[first:last] for first, last in pairwise(limits.tolist())]


def cut_convex(polygons: NDArray[np.object_]) -> ConvexParts:
    """Parts whose union is each polygon (Hertel and Mehlhorn, longest diagonals first)."""
    corners, polygon_of = shapely.get_coordinates(_triangulate(polygons), return_index=True)
    triangles = corners.reshape(-1, 4, 2)  # the closed ring of each
    starts = triangles[:, :3].reshape(-1, 2)
    ends = triangles[:, 1:].reshape(-1, 2)
    edge_owners = np.repeat(polygon_of[::4], 3).astype(np.int64)
    middles = starts + ends  # doubled; they bring the two sides of a diagonal together
    squares = (ends - starts) ** 2
    longest_first = np.lexsort((middles[:, 0], middles[:, 1], -squares[:, 0] - squares[:, 1], edge_owners))
    links = np.empty((2, len(starts)), np.int64)
    points = np.empty_like(starts)
    limits = np.zeros(len(triangles) + 1, np.int64)
    first_edges = np.empty(len(triangles), np.int64)
    _merge_triangles(starts, ends, edge_owners, longest_first, links)
    count = _write_parts(starts, links, points, limits, first_edges)
    return ConvexParts(points[: limits[count]], limits[: count + 1], edge_owners[first_edges[:count]])


def _triangulate(polygons: NDArray[np.object_]) -> NDArray[np.object_]:
    """A collection of triangles for each."""
    try:
        return shapely.constrained_delaunay_triangles(polygons)
    except shapely.errors.GEOSException:  # rings that touch each other, or that rounding has made cross
        if len(polygons) > 1:
            return np.concatenate([_triangulate(one) for one in polygons[:, None]])
        mended = shapely.make_valid(polygons[0], method="structure").buffer(_MENDING, join_style="bevel")
        return shapely.constrained_delaunay_triangles([mended])


@entry
def _merge_triangles(
    starts: Coordinates, ends: Coordinates, owners: np.ndarray, order: np.ndarray, links: np.ndarray
) -> None:
    """Edges 3t to 3t + 2 are triangle t's, and `order` has the two sides of each diagonal together."""
    _link_anticlockwise(starts, ends, links)
    for rank in range(len(order) - 1):
        one, other = order[rank], order[rank + 1]
        if owners[one] != owners[other]:
            continue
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


@entry
def _write_parts(
    starts: Coordinates, links: np.ndarray, points: Coordinates, limits: np.ndarray, first_edges: np.ndarray
) -> int:
    """Go round each part, and note the edge at which it begins. Give the number of parts."""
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
            first_edges[count] = first
            count += 1
            limits[count] = size
    return count


@compiled
def _cross(starts: Coordinates, ends: Coordinates, before: int, after: int) -> float:
    """Positive if the edge `after` turns left from the edge `before`."""
    in_x, in_y = ends[before, 0] - starts[before, 0], ends[before, 1] - starts[before, 1]
    out_x, out_y = ends[after, 0] - starts[after, 0], ends[after, 1] - starts[after, 1]
    return in_x * out_y - in_y * out_x
