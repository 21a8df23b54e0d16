"""Convex decomposition: the engine's tables of shapes, at one level of detail."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...primitives.convex import cut_convex
from ...primitives.simd import COUNT_LANES, LANES
from ..engine.bodies import BOX_ROWS
from ..engine.measuring import MOST_PROBE_SITES, PROBES, choose_probes
from ..engine.workspace import PATCH, POINT, SHAPE
from ..workers import Workers
from .batches import in_batches
from .outlines import Polygons, Rings, owners, range_starts

_CUTTING_SCALE = float(1 << 24)  # `cut_convex` mends a faulty polygon by a fixed small length
_SHARP = 0.5  # a corner whose normals have a smaller cosine between them gets a facet of its own
_SHORT_EDGE = 1e-4  # of a patch's longest; rounding can turn such an edge


class ShapeTables(NamedTuple):
    """The tables of the same names in `engine.workspace.Workspace`."""

    shapes: np.ndarray
    patches: np.ndarray
    vertices: np.ndarray
    normals_x: np.ndarray
    normals_y: np.ndarray
    limits: np.ndarray
    probes: np.ndarray
    rows: NDArray[np.int64]
    """Per shape, the rows that a body of it takes: of boxes, vertices, facets and spans."""
    cell: float
    """Of the raster that the probes and the spans are made for."""

    def patch_count(self, shape: int) -> int:
        return int(self.shapes["last_patch"][shape] - self.shapes["first_patch"][shape])


class _Cut(NamedTuple):
    """The patches of some shapes. It has counts and no indices, so those of several batches join end to end."""

    points: NDArray[np.float64]
    normals_x: NDArray[np.float64]
    normals_y: NDArray[np.float64]
    limits: NDArray[np.float64]
    point_counts: NDArray[np.int64]  # per patch
    facet_counts: NDArray[np.int64]
    patch_counts: NDArray[np.int64]  # per shape


def probes_of(polygons: Polygons, depth: float) -> np.ndarray:
    rings = Rings.of(polygons)
    edges = np.hstack([rings.points, rings.points[rings.following]])
    probes = np.empty((len(polygons) * PROBES, 2))
    choose_probes(edges, rings.first_points, depth, np.zeros((MOST_PROBE_SITES, 3)), probes)
    return probes.view(POINT).ravel()


def make_tables(
    polygons: Polygons, known: np.ndarray, probes: np.ndarray, cell: float, gap: float, workers: Workers
) -> ShapeTables:
    """`known` are SHAPE records with all that does not depend on the detail. `gap` is the widest around any body."""
    batches = in_batches(lambda rows: _cut(polygons[rows], bevel=gap > 0), polygons, workers)
    cut = _Cut(*map(np.concatenate, zip(*batches, strict=True)))
    patches = Rings(cut.points, range_starts(cut.point_counts), range_starts(cut.patch_counts))
    first_facets = range_starts(cut.facet_counts)
    first_patches = patches.first_rings
    shapes = known.astype(SHAPE)
    shapes["first_patch"], shapes["last_patch"] = first_patches[:-1], first_patches[1:]
    shapes["first_vertex"], shapes["last_vertex"] = patches.first_points[:-1], patches.first_points[1:]
    shapes["first_facet"], shapes["last_facet"] = first_facets[first_patches[:-1]], first_facets[first_patches[1:]]
    shapes["first_probe"] = np.arange(len(shapes)) * PROBES
    shapes["last_probe"] = shapes["first_probe"] + PROBES
    shapes["spans"] = _most_spans(patches, cell, gap)

    table = np.empty(len(patches.starts) - 1, PATCH)
    shape_of = owners(first_patches)
    table["first_vertex"] = patches.starts[:-1] - shapes["first_vertex"][shape_of]
    table["last_vertex"] = patches.starts[1:] - shapes["first_vertex"][shape_of]
    table["first_facet"] = first_facets[:-1] - shapes["first_facet"][shape_of]
    table["last_facet"] = first_facets[1:] - shapes["first_facet"][shape_of]

    boxes = _vectors(np.diff(first_patches)) * BOX_ROWS
    facets = shapes["last_facet"] - shapes["first_facet"]
    rows = np.column_stack([boxes, np.diff(patches.first_points), facets, shapes["spans"]])
    vertices = patches.points.view(POINT).ravel()
    return ShapeTables(shapes, table, vertices, cut.normals_x, cut.normals_y, cut.limits, probes, rows, cell)


def on_raster(tables: ShapeTables, probes: np.ndarray, cell: float, gap: float) -> ShapeTables:
    """The same patches, for a raster of other cells."""
    shapes = tables.shapes.copy()
    first_patches = np.append(shapes["first_patch"], len(tables.patches))
    starts = range_starts(tables.patches["last_vertex"] - tables.patches["first_vertex"])
    points = tables.vertices.view(np.float64).reshape(-1, 2)
    shapes["spans"] = _most_spans(Rings(points, starts, first_patches), cell, gap)
    rows = np.column_stack([tables.rows[:, :-1], shapes["spans"]])
    return tables._replace(shapes=shapes, probes=probes, rows=rows, cell=cell)


def _cut(polygons: Polygons, bevel: bool) -> _Cut:
    patches = _patches(Rings.of(polygons))
    normals, limits, first_facets = _facets(patches, bevel)
    counts = map(np.diff, (patches.starts, first_facets, patches.first_rings))
    return _Cut(patches.points, normals[:, 0], normals[:, 1], limits, *counts)


def _vectors(counts: NDArray[np.int64]) -> NDArray[np.int64]:
    """How many vectors hold so many lanes."""
    return (counts + LANES - 1) // LANES


def _most_spans(patches: Rings, cell: float, gap: float) -> NDArray[np.int64]:
    """Per shape, the most spans that it can paint on the raster, at any angle."""
    highs = np.maximum.reduceat(patches.points, patches.starts[:-1])
    sizes = highs - np.minimum.reduceat(patches.points, patches.starts[:-1])
    across = ((np.sqrt((sizes * sizes).sum(axis=1)) + 2 * gap) / cell).astype(np.int64) + 2
    return np.add.reduceat(across * (across // COUNT_LANES + 1), patches.first_rings[:-1])


def _patches(rings: Rings) -> Rings:
    """Each polygon's convex patches, in place of its rings."""
    edges = rings.points[rings.following] - rings.points
    next_edges = edges[rings.following]
    turns_right = edges[:, 0] * next_edges[:, 1] < edges[:, 1] * next_edges[:, 0]
    if not turns_right.any():  # every hole has a reflex vertex
        return rings
    is_concave = np.logical_or.reduceat(turns_right, rings.first_points[:-1])
    concave = np.flatnonzero(is_concave)
    parts = cut_convex(rings._replace(points=rings.points * _CUTTING_SCALE).polygons[concave])

    # The convex polygons stay whole. All patches are then put in the order of their polygons.
    polygon_of = np.concatenate([owners(rings.first_rings), concave[parts.owners]])
    is_patch = np.concatenate([~is_concave[owners(rings.first_rings)], np.ones(len(parts.owners), np.bool_)])
    order = np.flatnonzero(is_patch)[polygon_of[is_patch].argsort(kind="stable")]
    old_starts = np.concatenate([rings.starts[:-1], len(rings.points) + parts.limits])
    starts = range_starts(np.diff(old_starts)[order])
    rows = np.arange(starts[-1]) + np.repeat(old_starts[order] - starts[:-1], np.diff(starts))
    points = np.concatenate([rings.points, parts.points / _CUTTING_SCALE])[rows]
    return Rings(points, starts, range_starts(np.bincount(polygon_of[order], minlength=len(is_concave))))


def _facets(patches: Rings, bevel: bool) -> tuple[NDArray[np.float64], NDArray[np.float64], NDArray[np.int64]]:
    """Normals and limits, and each patch's first. Edges come first, then the bevels that round a gap's corners."""
    points = patches.points
    following = patches.following
    patch_of = owners(patches.starts)
    normals = _unit((points[following] - points)[:, ::-1] * (1, -1))
    sharp = np.flatnonzero(bevel & ((normals * normals[following]).sum(axis=1) < _SHARP))
    bevels = _unit((normals[sharp] - normals[following[sharp]])[:, ::-1] * (-1, 1))

    # Each patch gets whole vectors of facets, padded with copies of its last.
    order = np.concatenate([patch_of, patch_of[sharp]]).argsort(kind="stable")
    counts = np.diff(patches.starts) + np.bincount(patch_of[sharp], minlength=len(patches.starts) - 1)
    starts = range_starts(_vectors(counts) * LANES)
    owner = owners(starts)
    rank_in_patch = np.minimum(np.arange(starts[-1]) - starts[owner], counts[owner] - 1)
    taken = order[range_starts(counts)[owner] + rank_in_patch]

    normals = np.vstack([normals, bevels])[taken]
    limits = (normals * np.vstack([points, points[following[sharp]]])[taken]).sum(axis=1)
    _widen_at_short_edges(patches, starts, normals, limits)
    return normals, limits, starts


def _widen_at_short_edges(
    patches: Rings, first_facets: NDArray[np.int64], normals: NDArray[np.float64], limits: NDArray[np.float64]
) -> None:
    """The line of a very short edge may cut its patch. So the limits of such a patch are taken from all vertices."""
    lengths = np.abs(patches.points[patches.following] - patches.points).max(axis=1)
    longest = np.maximum.reduceat(lengths, patches.starts[:-1])
    shortest = np.minimum.reduceat(lengths, patches.starts[:-1])
    for patch in np.flatnonzero(shortest < _SHORT_EDGE * longest):
        rows = slice(first_facets[patch], first_facets[patch + 1])
        points = patches.points[patches.starts[patch] : patches.starts[patch + 1]]
        limits[rows] = (normals[rows, None] * points).sum(axis=2).max(axis=1)


def _unit(vectors: NDArray[np.float64]) -> NDArray[np.float64]:
    lengths = np.sqrt((vectors * vectors).sum(axis=1, keepdims=True))
    return np.where(lengths > 0, vectors / np.maximum(lengths, 1e-300), (1.0, 0.0))
