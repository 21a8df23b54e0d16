"""From true polygons to the plainer ones that cover them."""

from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import ArrayLike, NDArray

from ...compiler.tables import address_of
from ..engine.coarsening import NODE, coarsen_rings

Polygons = NDArray[np.object_]

_GRID_BITS = 36  # a polygon's coordinates are rounded to its size over 2 to this power
_PLAIN_ENOUGH = 4  # vertices
_NO_STEP = 1e-13  # of the area; it removes only what rounding made


class Rings(NamedTuple):
    """Polygons as arrays. Each ring has the area on its left, and does not repeat its first point."""

    points: NDArray[np.float64]
    starts: NDArray[np.int64]  # per ring, its first point; then the end
    first_rings: NDArray[np.int64]  # per polygon, its outer ring; then the end

    @classmethod
    def of(cls, polygons: Polygons) -> "Rings":
        polygons = shapely.orient_polygons(polygons)
        if shapely.get_num_interior_rings(polygons).any():
            _, points, (starts, first_rings) = shapely.to_ragged_array(polygons)
        else:  # the same, without making an object of each ring
            points = shapely.get_coordinates(polygons)
            starts = range_starts(shapely.get_num_coordinates(polygons))
            first_rings = np.arange(len(starts))
        without_repeats = np.delete(points, starts[1:] - 1, axis=0)
        return cls(without_repeats, starts - np.arange(len(starts)), first_rings.astype(np.int64))

    @property
    def polygons(self) -> Polygons:
        rings = shapely.linearrings(self.points, indices=owners(self.starts))
        return shapely.polygons(rings, indices=owners(self.first_rings))

    @property
    def following(self) -> NDArray[np.int64]:
        """Per point, the next of its ring."""
        following = np.arange(1, len(self.points) + 1)
        following[self.starts[1:] - 1] = self.starts[:-1]
        return following

    @property
    def first_points(self) -> NDArray[np.int64]:
        """Per polygon, and then the end."""
        return self.starts[self.first_rings]


def owners(starts: NDArray[np.int64]) -> NDArray[np.int64]:
    """Per row, the number of the range that holds it."""
    return np.repeat(np.arange(len(starts) - 1), np.diff(starts))


def range_starts(counts: ArrayLike) -> NDArray[np.int64]:
    """The first row of each of consecutive ranges of these lengths, and then the end."""
    return np.concatenate([[0], np.cumsum(counts)]).astype(np.int64)


def longest_edges(ring: NDArray[np.float64], count: int) -> NDArray[np.float64]:
    """The longest edges of a closed ring, as vectors."""
    edges = np.diff(ring, axis=0)
    return edges[np.argsort(-(edges * edges).sum(axis=1).round(9), kind="stable")[:count]]


def hull_areas(polygons: Polygons) -> NDArray[np.float64]:
    return shapely.area(shapely.convex_hull(polygons))


def centred(polygons: Polygons, unit: float) -> tuple[Polygons, NDArray[np.float64]]:
    """The polygons in `unit`s, with their centroids at the origin, and where those were.

    They are rounded and put in one order, so that copies become equal wherever and however they were drawn.
    """
    bounds = shapely.bounds(polygons)
    corners = bounds[:, :2]
    sizes = (bounds[:, 2:] - corners).max(axis=1) / unit
    grid = np.ldexp(1.0, np.frexp(sizes * 1.01)[1] - _GRID_BITS)[:, None]
    points, index = shapely.get_coordinates(polygons, return_index=True)
    points = np.rint((points - corners[index]) / unit / grid[index]) * grid[index]
    rounded = shapely.normalize(shapely.set_coordinates(polygons.copy(), points))
    centres = np.rint(shapely.get_coordinates(shapely.centroid(rounded)) / grid) * grid
    moved = shapely.set_coordinates(rounded, shapely.get_coordinates(rounded) - centres[index])
    return moved, centres + corners / unit


def without_holes(polygons: Polygons, least: float) -> Polygons:
    """The polygons with every hole filled whose area is under `least`."""
    if not shapely.get_num_interior_rings(polygons).any():
        return polygons
    rings, index = shapely.get_rings(polygons, return_index=True)
    kept = _is_outer(index) | (shapely.area(shapely.polygons(rings)) >= least)
    return shapely.polygons(rings[kept], indices=index[kept])


def without_bays(polygons: Polygons) -> Polygons:
    """The convex hulls, with the polygons' holes."""
    rings, index = shapely.get_rings(polygons, return_index=True)
    rings[_is_outer(index)] = shapely.get_exterior_ring(shapely.convex_hull(polygons))
    return shapely.polygons(rings, indices=index)


def coarsened(polygons: Polygons, step: float, plain: float, tolerance: float) -> Polygons:
    """Polygons of fewer vertices that cover these. `engine.coarsening.coarsen_rings` explains the arguments."""
    result = polygons.copy()
    rows = np.flatnonzero(shapely.get_num_coordinates(polygons) > _PLAIN_ENOUGH + 1)
    if not len(rows):
        return result
    result[rows], is_sound = _coarsen(polygons[rows], step, plain, tolerance)
    for index in rows[~is_sound]:
        result[index] = _mended(result[index], polygons[index], step, tolerance)
    return result


def _mended(faulty: shapely.Polygon, original: shapely.Polygon, step: float, tolerance: float) -> shapely.Polygon:
    """In place of an outline in which a step crossed a slit or another ring."""
    both = shapely.union(shapely.make_valid(faulty, method="structure"), shapely.make_valid(original))
    whole = max(shapely.get_parts(both), key=lambda part: part.area)
    again, is_sound = _coarsen(without_holes(np.array([whole]), step), _NO_STEP * whole.area, np.inf, tolerance)
    return again[0] if is_sound[0] else original


def _coarsen(polygons: Polygons, step: float, plain: float, tolerance: float) -> tuple[Polygons, NDArray[np.bool_]]:
    """Each step adds a triangle. So a result covers its polygon if it is valid and no ring has turned over."""
    points, starts, first_rings = Rings.of(polygons)
    nodes = np.empty(len(points), NODE)
    heap = np.empty(len(points), np.int64)
    kept = np.empty(len(points), np.bool_)
    coarsen_rings(
        points, starts, address_of(nodes), address_of(heap), float(step), float(plain), float(tolerance), kept
    )
    kept_per_ring = np.add.reduceat(kept.astype(np.int64), starts[:-1])
    result = Rings(points[kept], range_starts(kept_per_ring), first_rings).polygons
    rings, index = shapely.get_rings(result, return_index=True)
    turned_over = shapely.is_ccw(rings) != _is_outer(index)
    return result, shapely.is_valid(result) & (np.bincount(index, turned_over) == 0)


def _is_outer(polygon_of_ring: NDArray[np.intp]) -> NDArray[np.bool_]:
    """Per ring, whether it is the first of its polygon."""
    return np.diff(polygon_of_ring, prepend=-1) > 0
