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
            points, starts = shapely.get_coordinates(polygons), range_starts(shapely.get_num_coordinates(polygons))
            first_rings = np.arange(len(starts))
        return cls(
            np.delete(points, starts[1:] - 1, axis=0), starts - np.arange(len(starts)), first_rings.astype(np.int64)
        )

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


def centred(polygons: Polygons, unit: float) -> tuple[Polygons, NDArray[np.float64]]:
    """The polygons in `unit`s, with their centroids at the origin, and where those were.

    They are rounded and put in one order, so that copies become equal wherever and however they were drawn.
    """
    bounds, (points, index) = shapely.bounds(polygons), shapely.get_coordinates(polygons, return_index=True)
    grid = np.ldexp(1.0, np.frexp((bounds[:, 2:] - bounds[:, :2]).max(axis=1) / unit * 1.01)[1] - _GRID_BITS)[:, None]
    points = np.rint((points - bounds[index, :2]) / unit / grid[index]) * grid[index]
    rounded = shapely.normalize(shapely.set_coordinates(polygons.copy(), points))
    centres = np.rint(shapely.get_coordinates(shapely.centroid(rounded)) / grid) * grid
    return shapely.set_coordinates(rounded, shapely.get_coordinates(rounded) - centres[index]), centres + bounds[
        :, :2
    ] / unit


def without_holes(polygons: Polygons, least: float) -> Polygons:
    """The polygons with every hole filled whose area is under `least`."""
    if not shapely.get_num_interior_rings(polygons).any():
        return polygons
    rings, index = shapely.get_rings(polygons, return_index=True)
    kept = (np.diff(index, prepend=-1) > 0) | (shapely.area(shapely.polygons(rings)) >= least)
    return shapely.polygons(rings[kept], indices=index[kept])


def without_bays(polygons: Polygons) -> Polygons:
    """The convex hulls, with the polygons' holes."""
    rings, index = shapely.get_rings(polygons, return_index=True)
    rings[np.diff(index, prepend=-1) > 0] = shapely.get_exterior_ring(shapely.convex_hull(polygons))
    return shapely.polygons(rings, indices=index)


def coarsened(polygons: Polygons, step: float, plain: float, tolerance: float) -> Polygons:
    """Polygons of fewer vertices that cover these. `engine.coarsening.coarsen_rings` explains the arguments."""
    result, rows = polygons.copy(), np.flatnonzero(shapely.get_num_coordinates(polygons) > _PLAIN_ENOUGH + 1)
    if not len(rows):
        return result
    result[rows], sound = _coarsen(polygons[rows], step, plain, tolerance)
    for index in rows[~sound]:  # a step crossed a slit or another ring
        mended = shapely.union(
            shapely.make_valid(result[index], method="structure"), shapely.make_valid(polygons[index])
        )
        whole = max(shapely.get_parts(mended), key=lambda part: part.area)
        again, is_sound = _coarsen(without_holes(np.array([whole]), step), _NO_STEP * whole.area, np.inf, tolerance)
        result[index] = again[0] if is_sound[0] else polygons[index]
    return result


def _coarsen(polygons: Polygons, step: float, plain: float, tolerance: float) -> tuple[Polygons, NDArray[np.bool_]]:
    """Each step adds a triangle. So a result covers its polygon if it is valid and no ring has turned over."""
    points, starts, first_rings = Rings.of(polygons)
    nodes, heap, kept = np.empty(len(points), NODE), np.empty(len(points), np.int64), np.empty(len(points), np.bool_)
    coarsen_rings(
        points, starts, address_of(nodes), address_of(heap), float(step), float(plain), float(tolerance), kept
    )
    result = Rings(
        points[kept], range_starts(np.add.reduceat(kept.astype(np.int64), starts[:-1])), first_rings
    ).polygons
    rings, index = shapely.get_rings(result, return_index=True)
    turned_over = shapely.is_ccw(rings) != (np.diff(index, prepend=-1) > 0)
    return result, shapely.is_valid(result) & (np.bincount(index, turned_over) == 0)
