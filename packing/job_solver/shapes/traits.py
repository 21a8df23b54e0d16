"""What placement rules see of each shape: a few measures, and points on its outline."""

from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray

from ..candidates.outlines import sample_outlines
from ..candidates.tables import OUTLINE_ROWS, TRAITS
from ..workers import Workers
from .batches import in_batches
from .outlines import Polygons, Rings


class ShapeTraits(NamedTuple):
    """The tables of the same names in `candidates.tables.Offer`, with a row of `outlines` for each shape."""

    traits: np.ndarray
    outlines: NDArray[np.float64]


def measure_traits(polygons: Polygons, areas: NDArray[np.float64], workers: Workers) -> ShapeTraits:
    """`areas` are those of the true parts."""
    batches = in_batches(lambda rows: _measure(polygons[rows], areas[rows]), polygons, workers)
    traits, outlines = zip(*batches, strict=True)
    return ShapeTraits(np.concatenate(traits, dtype=TRAITS), np.concatenate(outlines))


def _measure(polygons: Polygons, areas: NDArray[np.float64]) -> ShapeTraits:
    rings = Rings.of(polygons)
    outer = rings.first_rings[:-1]
    ranges = np.column_stack([rings.starts[outer], rings.starts[outer + 1]])
    outlines = np.zeros((len(polygons), OUTLINE_ROWS))
    corners = np.zeros((len(polygons), 2), np.int64)
    sample_outlines(rings.points, ranges, np.zeros(len(rings.points)), outlines, corners)

    hulls = shapely.convex_hull(polygons)
    lengths = 2 * shapely.minimum_bounding_radius(hulls)
    traits = np.zeros(len(polygons), TRAITS)
    traits["area"] = areas
    traits["perimeter"] = shapely.length(shapely.get_exterior_ring(polygons))
    traits["length"] = lengths
    traits["convexity"] = np.minimum(1.0, areas / shapely.area(hulls))
    traits["elongation"] = np.clip(1 - shapely.area(hulls) / (np.pi / 4 * lengths * lengths), 0.0, 1.0)
    traits["corners"], traits["odd_corners"] = corners.T
    return ShapeTraits(traits, outlines)
