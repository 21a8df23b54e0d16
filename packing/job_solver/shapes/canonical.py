"""An instance in one form, whatever its units, the order of its pieces, and where and how each was drawn.

What an agent sees of that form cannot tell it which rotation was the drawn one, which in a jigsaw is the solution.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray

from ...model.instance import Instance
from ...model.layout import Layout, Placement
from ...model.piece import FREE, Piece, turn_matrix
from .outlines import Polygons, range_starts

_GRID = float(1 << 40)  # steps in a sheet's width; rounding to them removes what scaling and turning added
_EQUAL_LENGTHS = 1e-9


class Canonical(NamedTuple):
    """Piece i of `instance` is the original's `pieces[i]`, turned by `turns[i]` and divided by `scale`."""

    instance: Instance
    pieces: list[int]
    turns: list[float]
    scale: float

    def restored(self, layout: Layout, original: Instance) -> Layout:
        """A layout of the form as one of the original."""

        def restore(placement: Placement) -> Placement:
            index, x, y, angle, mirrored = placement
            angle = angle - self.turns[index] if mirrored else angle + self.turns[index]
            return Placement(self.pieces[index], x * self.scale, y * self.scale, angle % 360, mirrored)

        bins = tuple(tuple(map(restore, placements)) for placements in layout.bins)
        return Layout(original, bins, layout.stock, layout.partial)


def canonical_form(instance: Instance) -> Canonical:
    """The stock must be rectangles or rolls."""
    scale = instance.sheet[1]

    def scaled(length: float) -> float:
        return length if length == math.inf else round(length / scale * _GRID) / _GRID

    originals = instance.distinct_pieces
    turns = _canonical_turns(originals)
    polygons = _turned(np.array([piece.polygon for piece in originals]), turns, scale)
    forms = [_form(piece, polygon, turn) for piece, polygon, turn in zip(originals, polygons, turns, strict=True)]
    outlines = shapely.to_wkb(shapely.normalize(polygons))
    keys = [
        (form.material, form.thickness or 0, outline, form.rotations)
        for form, outline in zip(forms, outlines, strict=True)
    ]
    row_of = {id(piece): row for row, piece in enumerate(originals)}
    rows = [row_of[id(piece)] for piece in instance.pieces]
    order = sorted(range(len(instance)), key=lambda index: keys[rows[index]])

    stock = tuple(replace(sheet, shape=(scaled(sheet.size[0]), scaled(sheet.size[1]))) for sheet in instance.stock)
    form = replace(
        instance,
        pieces=tuple(forms[rows[index]] for index in order),
        sheet=(scaled(instance.sheet[0]), 1.0),
        stock=stock,
        spacing=scaled(instance.spacing),
        margin=scaled(instance.margin),
        kerf=0.0,
        tolerance=None if instance.tolerance is None else scaled(instance.tolerance),
    )
    return Canonical(form, order, [turns[rows[index]] for index in order], scale)


def _canonical_turns(pieces: Sequence[Piece]) -> list[float]:
    """Per piece, the allowed angle at which its outline has the highest signature."""
    turns = [0.0] * len(pieces)
    rows_by_angles: dict[tuple[float, ...], list[int]] = {}
    for row, piece in enumerate(pieces):
        angles = _farthest_vertex_right(piece) if piece.free_rotation else _possible_turns(piece)
        rows_by_angles.setdefault(angles, []).append(row)
    for angles, rows in rows_by_angles.items():
        polygons = np.array([pieces[row].polygon for row in rows])
        points, starts = _vertices(polygons)
        signatures = [_signatures(points @ turn_matrix(angle).T, starts) for angle in angles]
        for row, best in zip(rows, np.argmax(signatures, axis=0).tolist(), strict=True):
            turns[row] = angles[best]
    return turns


def _possible_turns(piece: Piece) -> tuple[float, ...]:
    """A mirror image turns the other way, so a turn must leave it the same list of rotations as the piece itself."""
    if not piece.mirror:
        return piece.rotations

    def rotations_after(turn: float) -> set[float]:
        return {round((angle - turn) % 360, 9) % 360 for angle in piece.rotations}

    return tuple(turn for turn in piece.rotations if rotations_after(turn) == rotations_after(-turn)) or (0.0,)


def _farthest_vertex_right(piece: Piece) -> tuple[float, ...]:
    """The angles that put a vertex which is farthest from the centroid straight to its right."""
    points = shapely.get_coordinates(piece.polygon.exterior)[1:]
    outline = shapely.Polygon(points - points[0])
    spokes = (points - points[0] - shapely.get_coordinates(outline.centroid)) @ (1, 1j)
    farthest = spokes[abs(spokes) >= abs(spokes).max() * (1 - _EQUAL_LENGTHS)]
    return tuple((-np.angle(farthest, deg=True) % 360).tolist())


def _vertices(polygons: Polygons) -> tuple[NDArray[np.float64], NDArray[np.int64]]:
    """Each vertex once, counted from its polygon's first; and each polygon's first row, and then the end."""
    rings, polygon_of = shapely.get_rings(polygons, return_index=True)
    counts = shapely.get_num_coordinates(rings)
    points = np.delete(shapely.get_coordinates(rings), np.cumsum(counts) - 1, axis=0)
    starts = range_starts(np.bincount(polygon_of, counts - 1))
    return points - np.repeat(points[starts[:-1]], np.diff(starts), axis=0), starts


def _signatures(points: NDArray[np.float64], starts: NDArray[np.int64]) -> NDArray[np.float64]:
    """Per polygon, a polynomial summed over its vertices. Its weights are arbitrary, so only equal outlines tie."""
    counts = np.diff(starts)
    points = points - np.repeat(np.minimum.reduceat(points, starts[:-1]), counts, axis=0)
    x, y = (points / np.repeat(np.maximum.reduceat(points, starts[:-1]).max(axis=1), counts)[:, None]).T
    values = x * (1.37 + x * (3.11 + 5.93 * x + 1.91 * y)) + y * (0.29 + y * (0.43 + 0.37 * y + 0.67 * x) + 0.71 * x)
    return np.add.reduceat(values, starts[:-1])


def _turned(polygons: Polygons, turns: Sequence[float], scale: float) -> Polygons:
    """Turned, moved to the origin, scaled and rounded. One that rounding would spoil is not rounded."""
    points, index = shapely.get_coordinates(polygons, return_index=True)
    starts = range_starts(shapely.get_num_coordinates(polygons))[:-1]
    matrix_of = {turn: turn_matrix(turn) for turn in turns}
    matrices = np.array([matrix_of[turn] for turn in turns])[index]
    points = (matrices * (points - points[starts][index])[:, None, :]).sum(axis=2)
    points = (points - np.minimum.reduceat(points, starts)[index]) / scale
    rounded = shapely.set_coordinates(polygons.copy(), np.rint(points * _GRID) / _GRID)
    return np.where(shapely.is_valid(rounded), rounded, shapely.set_coordinates(polygons.copy(), points))


def _form(piece: Piece, polygon: shapely.Polygon, turn: float) -> Piece:
    """Its rotations are listed with the roundest angles first, since only the first few are offered."""
    angles = [round((angle - turn) % 360, 11) for angle in piece.rotations]
    rotations = sorted(angles, key=lambda angle: (angle % 90 > 0, angle % 45 > 0, angle % 15 > 0, angle))
    if not polygon.is_valid:  # it touched itself, and turning has made that a crossing
        polygon = max(shapely.get_parts(shapely.make_valid(polygon, method="structure")), key=lambda part: part.area)
    return replace(
        piece,
        polygon=polygon,
        rotations=FREE if piece.free_rotation else tuple(rotations),
        grain=None if piece.grain is None else round((piece.grain + turn) % 180, 11),
        drawing=None,
    )
