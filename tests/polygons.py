"""Shapes and random instances for tests."""

import math

import numpy as np
import shapely
from hypothesis import strategies as st
from shapely import affinity

from binpack2d import Instance, Piece

CROSS = shapely.Polygon(
    [(1, 0), (2, 0), (2, 1), (3, 1), (3, 2), (2, 2), (2, 3), (1, 3), (1, 2), (0, 2), (0, 1), (1, 1)]
)
seeds = st.integers(0, 2**32 - 1)


def box(width, height):
    return shapely.box(0, 0, width, height)


def star(rng, radius, vertices, whole=False):
    """A random simple polygon, convex or not, with whole coordinates if asked."""
    while True:
        angles = (np.arange(vertices) + rng.uniform(0, 0.8, vertices)) * 2 * math.pi / vertices
        points = np.column_stack([np.cos(angles), np.sin(angles)]) * rng.uniform(0.35, 1, (vertices, 1)) * radius
        polygon = shapely.Polygon(np.rint(points) if whole else points)
        if polygon.is_valid and polygon.area > 0.1 * radius**2:
            return polygon


def awkward_instance(seed):
    """Pieces off any grid, with holes, copies, odd rotations, mirroring, spacing and margins, in any unit."""
    rng = np.random.default_rng(seed)
    unit = 10.0 ** rng.uniform(-3, 4)
    pieces = []
    for number in range(rng.integers(1, 7)):
        polygon = star(rng, rng.uniform(8, 34), rng.choice([3, 4, 6, 9, 70]), whole=rng.random() < 0.3)
        if rng.random() < 0.3:
            polygon = shapely.Polygon(polygon.exterior, [affinity.scale(polygon, 0.7, 0.7, origin=(0, 0)).exterior])
            polygon = polygon if polygon.is_valid else shapely.Polygon(polygon.exterior)
        polygon = affinity.affine_transform(polygon, [unit, 0, 0, unit, *rng.uniform(-500, 500, 2) * unit])
        rotations = [(0,), (0, 180), (0, 90, 180, 270), tuple(rng.uniform(0, 360, 3))][rng.integers(4)]
        pieces += [Piece(polygon, str(number), rotations, bool(rng.integers(2)))] * rng.integers(1, 5)
    spacing, margin = (rng.choice([0, 0, 1, rng.uniform(0, 3)]) * unit for _ in range(2))
    return Instance(pieces, tuple(rng.uniform(80, 130, 2) * unit), spacing=spacing, margin=margin)


def disguised(instance, seed, scale=1.0, shuffle=False):
    """The same pieces drawn elsewhere, in another unit, from other vertices, some clockwise and with needless ones."""
    rng = np.random.default_rng(seed)
    outlines = []
    for index in rng.permutation(len(instance)) if shuffle else range(len(instance)):
        polygon = affinity.rotate(instance.pieces[index].polygon, 90 * rng.integers(4) * shuffle, origin=(0, 0))
        points = np.roll(shapely.get_coordinates(polygon)[:-1], rng.integers(8), axis=0)[:: rng.choice([1, -1])]
        points = np.insert(points, 1, [points[0], (2 * points[0] + points[1]) / 3], axis=0)
        outlines.append((points + rng.uniform(-3000, 3000, 2)) * scale)
    return Instance.from_polygons(outlines, (instance.sheet[0] * scale, instance.sheet[1] * scale))
