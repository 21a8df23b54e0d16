"""The engine's tables of shapes, at one level of detail."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...primitives.convex import convex_parts
from ...primitives.simd import COUNT_LANES, LANES
from ..engine.measuring import MOST_CANDIDATES, PROBES, choose_probes
from ..engine.workspace import PATCH, POINT, SHAPE
from .outlines import Polygons, Rings, owners, range_starts

_PROBE_DEPTH = 1.3  # in cells: a probe's cell can be this far from it
_CUTTING_SCALE = float(1 << 24)  # `convex_parts` mends a faulty polygon by a fixed small length
_SHARP = 0.5  # a corner whose normals have a smaller cosine between them gets a facet of its own


class ShapeTables(NamedTuple):
    """The tables that `engine.memory.Workspace` describes. `rows` has, per shape, the rows that a body of it takes."""

    shapes: np.ndarray
    patches: np.ndarray
    vertices: np.ndarray
    normals_x: np.ndarray
    normals_y: np.ndarray
    limits: np.ndarray
    probes: np.ndarray
    rows: NDArray[np.int64]

    def patch_count(self, shape: int) -> int:
        return int(self.shapes["last_patch"][shape] - self.shapes["first_patch"][shape])


def probes_of(polygons: Polygons, cell: float) -> np.ndarray:
    rings, probes = Rings.of(polygons), np.empty((len(polygons) * PROBES, 2))
    edges = np.hstack([rings.points, rings.points[rings.following]])
    choose_probes(edges, rings.first_points, _PROBE_DEPTH * cell, np.zeros((MOST_CANDIDATES, 3)), probes)
    return probes.view(POINT).ravel()


def make_shapes(polygons: Polygons, known: np.ndarray, probes: np.ndarray, cell: float, gap: float) -> ShapeTables:
    """`known` are FORM records with all that does not depend on the detail. `gap` is the widest around any body."""
    patches = _patches(Rings.of(polygons))
    normals, limits, first_facets = _facets(patches, bevel=gap > 0)
    shapes, table, shape_of = known.astype(SHAPE), np.empty(len(patches.starts) - 1, PATCH), owners(patches.first_rings)
    shapes["first_patch"], shapes["last_patch"] = patches.first_rings[:-1], patches.first_rings[1:]
    for name, starts in (("vertex", patches.starts), ("facet", first_facets)):
        ranges = starts[patches.first_rings]
        shapes[f"first_{name}"], shapes[f"last_{name}"] = ranges[:-1], ranges[1:]
        table[f"first_{name}"], table[f"last_{name}"] = starts[:-1] - ranges[shape_of], starts[1:] - ranges[shape_of]
    shapes["first_probe"] = np.arange(len(shapes)) * PROBES
    shapes["last_probe"] = shapes["first_probe"] + PROBES
    sizes = np.maximum.reduceat(patches.points, patches.starts[:-1]) - np.minimum.reduceat(
        patches.points, patches.starts[:-1]
    )
    across = ((np.sqrt((sizes * sizes).sum(axis=1)) + 2 * gap) / cell).astype(np.int64) + 2
    shapes["spans"] = np.add.reduceat(across * (across // COUNT_LANES + 1), patches.first_rings[:-1])
    boxes = -(-np.diff(patches.first_rings) // LANES) * 4 * LANES
    rows = np.column_stack(
        [boxes, np.diff(patches.first_points), shapes["last_facet"] - shapes["first_facet"], shapes["spans"]]
    )
    return ShapeTables(
        shapes,
        table,
        patches.points.view(POINT).ravel(),
        normals[:, 0].copy(),
        normals[:, 1].copy(),
        limits,
        probes,
        rows,
    )


def _patches(rings: Rings) -> Rings:
    """Each polygon's convex patches, in place of its rings."""
    edges = rings.points[rings.following] - rings.points
    next_edges, first_points = edges[rings.following], rings.first_points
    reflex = np.logical_or.reduceat(edges[:, 0] * next_edges[:, 1] < edges[:, 1] * next_edges[:, 0], first_points[:-1])
    if not reflex.any():  # every hole has a reflex vertex
        return rings
    outlines, starts = np.split(rings.points, rings.starts[1:-1]), rings.first_rings.tolist()
    patches = [
        [patch / _CUTTING_SCALE for patch in convex_parts([ring * _CUTTING_SCALE for ring in outlines[first:last]])]
        if is_reflex
        else outlines[first:last]
        for is_reflex, first, last in zip(reflex, starts, starts[1:], strict=False)
    ]
    flat = [patch for shape in patches for patch in shape]
    return Rings(np.concatenate(flat), range_starts(list(map(len, flat))), range_starts(list(map(len, patches))))


def _facets(patches: Rings, bevel: bool) -> tuple[NDArray[np.float64], NDArray[np.float64], NDArray[np.int64]]:
    """Normals and limits, and each patch's first. Edges come first, then the bevels that round a gap's corners."""
    points, following, patch_of = patches.points, patches.following, owners(patches.starts)
    normals = _unit((points[following] - points)[:, ::-1] * (1, -1))
    sharp = np.flatnonzero(bevel & ((normals * normals[following]).sum(axis=1) < _SHARP))
    bevels = _unit((normals[sharp] - normals[following[sharp]])[:, ::-1] * (-1, 1))
    order = np.concatenate([patch_of, patch_of[sharp]]).argsort(kind="stable")
    counts = np.diff(patches.starts) + np.bincount(patch_of[sharp], minlength=len(patches.starts) - 1)
    starts = range_starts(-(-counts // LANES) * LANES)
    owner = owners(starts)
    taken = order[range_starts(counts)[owner] + np.minimum(np.arange(starts[-1]) - starts[owner], counts[owner] - 1)]
    normals = np.vstack([normals, bevels])[taken]
    limits = (normals * np.vstack([points, points[following[sharp]]])[taken]).sum(axis=1)
    return normals, _supporting(patches, owner, normals, limits), starts


def _supporting(
    patches: Rings, owner: NDArray[np.int64], normals: NDArray[np.float64], limits: NDArray[np.float64]
) -> NDArray[np.float64]:
    """The limits, with that of each facet in a patch with a very short edge taken from all its vertices.

    Rounding can turn such an edge, so that its line would cut the patch.
    """
    lengths = np.abs(patches.points[patches.following] - patches.points).max(axis=1)
    sizes = np.maximum.reduceat(lengths, patches.starts[:-1])
    for patch in np.flatnonzero(np.minimum.reduceat(lengths, patches.starts[:-1]) < 1e-4 * sizes):
        rows, points = (
            slice(*owner.searchsorted([patch, patch + 1])),
            patches.points[patches.starts[patch] : patches.starts[patch + 1]],
        )
        limits[rows] = (normals[rows, None] * points).sum(axis=2).max(axis=1)
    return limits


def _unit(vectors: NDArray[np.float64]) -> NDArray[np.float64]:
    lengths = np.sqrt((vectors * vectors).sum(axis=1, keepdims=True))
    return np.where(lengths > 0, vectors / np.maximum(lengths, 1e-300), (1.0, 0.0))
