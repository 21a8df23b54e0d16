"""From an instance's polygons to shapes in grid cells: tidy, without duplicates, simplified and cut into parts."""

from typing import NamedTuple

import numpy as np
import shapely

from binpack2d.envs.instance import Instance
from binpack2d.envs.kernel.convex import convex_parts
from binpack2d.envs.kernel.lattice import SNAP, fit_grid
from binpack2d.envs.kernel.rings import OUTLINE, Points, tidy_rings
from binpack2d.envs.kernel.simplify import bridge_bays
from binpack2d.envs.piece import QUARTER_TURNS, Piece

SIMPLIFY_FROM = 41
"""Vertices. Outlines with fewer are never simplified."""
DEFAULT_TOLERANCE = 0.002
"""Of the piece's longer side."""
MAX_SIDES = 64
"""Contact is measured on this many of a piece's longest sides."""


class Shape(NamedTuple):
    """The geometry that all copies of a piece share, in cells."""

    piece: Piece
    outline: list[Points]
    parts: list[Points]  # empty where the outline is convex
    area: float  # the true shape's, like the next three
    width: float
    height: float
    concavity: float
    tolerance: float = 0.0  # what is left of it for dropping facets
    shortest_side: float = 0.0


class Shapes(NamedTuple):
    shapes: list[Shape]
    shape_of: list[int]  # per piece of the instance
    cells: int  # along the usable sheet's longer side
    exact: bool  # whether every pose lies on the grid


def make_shapes(instance: Instance) -> Shapes:
    """Choose the grid and put the instance's pieces on it."""
    pieces, longer = instance.distinct_pieces, max(instance.usable_sheet)
    points, rings, ring_counts, noise = _tidy(pieces, longer)
    turned = any(angle % 90 for piece in pieces if piece.rotations is not QUARTER_TURNS for angle in piece.rotations)
    cells, exact = fit_grid(points, rings, np.array([*instance.usable_sheet, instance.spacing]), noise, turned)
    scale, rows = cells / longer, rings.tolist()
    smallest_area = rings["area"][np.cumsum(ring_counts) - ring_counts].min() if len(rows) > len(pieces) else 0.0
    shapes: list[Shape] = []
    by_outline: dict[tuple[bytes, tuple[float, ...], bool, int], int] = {}
    by_piece = {}
    number = 0
    for piece, count in zip(pieces, ring_counts, strict=True):
        (first, last, area, width, height, concavity, reflex), *holes = rows[number : number + count]
        number += count
        key = points[first : rows[number - 1][1]].tobytes(), piece.rotations, piece.mirror, last - first
        by_piece[id(piece)] = by_outline.setdefault(key, len(shapes))
        if by_piece[id(piece)] < len(shapes):
            continue
        outline = [points[first:last]]
        for hole_first, hole_last, hole_area, *_ in holes:
            area -= hole_area
            if instance.use_holes and hole_area >= smallest_area * (1 - SNAP):  # or nothing can lie in it
                outline.append(points[hole_first:hole_last])
        shape = Shape(piece, outline, [], area * scale * scale, width * scale, height * scale, concavity)
        if reflex or holes or last - first >= SIMPLIFY_FROM:
            shape = _reworked(shape, instance, scale, reflex)
        shapes.append(shape)
    return Shapes(shapes, [by_piece[id(piece)] for piece in instance.pieces], cells, exact)


def _tidy(pieces: tuple[Piece, ...], longer: float) -> tuple[Points, np.ndarray, list[int], float]:
    """The tidy points and rings, the rings per piece, and the coordinates' noise as a fraction of `longer`."""
    outlines = np.fromiter((piece.polygon for piece in pieces), object, len(pieces))
    ring_counts = shapely.get_num_interior_rings(outlines) + 1
    is_hole = np.zeros(ring_counts.sum(), np.bool_)
    if len(is_hole) > len(pieces):
        outlines, owner = shapely.get_rings(outlines, return_index=True)
        is_hole[1:] = owner[1:] == owner[:-1]
    drawn = shapely.get_coordinates(outlines)
    points, rings = np.empty_like(drawn), np.empty(len(outlines), OUTLINE)
    tidy_rings(drawn, shapely.get_num_coordinates(outlines).astype(np.int64), is_hole, points, rings)
    return points, rings, ring_counts.tolist(), min(SNAP, 1e-15 * max(1.0, np.abs(drawn).max() / longer))


def _reworked(shape: Shape, instance: Instance, scale: float, reflex: int) -> Shape:
    outline = shape.outline
    if reflex and not instance.use_concavities:
        hull = shapely.orient_polygons(shapely.multipoints(outline[0]).convex_hull)
        outline, reflex = [shapely.get_coordinates(hull)[:-1], *outline[1:]], 0
    if sum(map(len, outline)) >= SIMPLIFY_FROM:
        default = DEFAULT_TOLERANCE * max(shape.width, shape.height)
        tolerance = (default if instance.tolerance is None else instance.tolerance * scale) / 2  # half for each stage
        if tolerance and (reflex or len(outline) > 1):
            outline = bridge_bays(outline, tolerance)
        lengths = np.sort(np.concatenate([np.hypot(*(ring - np.roll(ring, 1, axis=0)).T) for ring in outline]))
        shortest = lengths[-MAX_SIDES - 1] + 2 if len(lengths) > MAX_SIDES else 0.0
        shape = shape._replace(tolerance=tolerance, shortest_side=shortest)
    return shape._replace(outline=outline, parts=convex_parts(outline) if reflex or len(outline) > 1 else [])
