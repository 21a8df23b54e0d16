"""The rotations that the engine lists for each shape. A mirrored orientation counts as one too."""

import math
from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray

from ...compiler.tables import NONE
from ...model.fit import best_fitting_angle, best_fitting_orientations, fits_turned
from ...model.instance import Instance
from ...model.materials import ANGLE_TOLERANCE, orientations_on
from ...model.piece import QUARTER_TURNS, Piece, turn_matrix
from ...model.sheet import Sheet
from ..engine.measuring import measure_rotations
from ..engine.workspace import ROTATION
from .outlines import Polygons, Rings, longest_edges, range_starts
from .stock import sheets_by_grain

_Orientations = dict[tuple[float, bool], int]
"""Per (angle, mirrored), a bit for each grain of stock that it suits."""

_EVERY_GRAIN = -1
_UNTURNED: _Orientations = {(0.0, False): _EVERY_GRAIN}
_ALIGNED_EDGES = 2  # a free part is first tried with one of this many of its longest hull edges along an axis
_BOX_EDGES = 24  # its smallest box is sought along this many
_SQUARENESS = 1e-3  # the weight of a box's half perimeter, squared, beside its area
_TRANSPOSED_FIELDS = (("xx", "yx"), ("xy", "yy"), ("x", "y"), ("x0", "y0"), ("x1", "y1"))


class Rotations(NamedTuple):
    """The rotations of all shapes, in one table. Of those that look the same, only the first is listed."""

    table: np.ndarray
    starts: NDArray[np.int64]  # per shape, and then the end
    orientations: list[tuple[float, bool]]
    opposites: list[int]  # the rotation that looks like this one's half turn, or NONE
    likes: dict[tuple[int, float, bool], int]  # per shape and orientation that was dropped, the one that looks the same

    def standing_for(self, shape: int, angle: float, mirrored: bool) -> int:
        """The rotation of a shape that looks like one of its piece's orientations."""
        if (shape, angle, mirrored) in self.likes:
            return self.likes[shape, angle, mirrored]
        return self.orientations.index((angle, mirrored), self.starts[shape], self.starts[shape + 1])


def joined_rotations(batches: Sequence[Rotations]) -> Rotations:
    """Those of consecutive batches of shapes, as one."""
    if len(batches) == 1:
        return batches[0]
    counts: list[int] = []
    orientations: list[tuple[float, bool]] = []
    opposites = []
    likes = {}
    for batch in batches:
        first_shape, first = len(counts), len(orientations)
        counts += np.diff(batch.starts).tolist()
        orientations += batch.orientations
        opposites += [NONE if opposite == NONE else first + opposite for opposite in batch.opposites]
        for (shape, angle, mirrored), like in batch.likes.items():
            likes[first_shape + shape, angle, mirrored] = first + like
    table = np.concatenate([batch.table for batch in batches], dtype=ROTATION)
    return Rotations(table, range_starts(counts), orientations, opposites, likes)


def transposed(records: np.ndarray) -> np.ndarray:
    """Rotations or items, with x and y swapped."""
    result = records.copy()
    for one, other in _TRANSPOSED_FIELDS:
        if one in (records.dtype.names or ()):
            result[one], result[other] = records[other], records[one]
    return result


def rotates_freely(piece: Piece, sheets: Sequence[Sheet]) -> bool:
    return piece.free_rotation and (piece.grain is None or all(sheet.grain is None for sheet in sheets))


def list_rotations(
    polygons: Polygons, pieces: Sequence[Piece], sheets: Sequence[Sheet], instance: Instance, squares_first: bool
) -> Rotations:
    """The first polygons are those of the pieces. The others are obstacles, which never turn."""
    grains = list(sheets_by_grain(sheets).values())
    sizes = {(sheet.size[0] - 2 * instance.margin, sheet.size[1] - 2 * instance.margin) for sheet in sheets}
    rooms = sorted(size for size in sizes if min(size) > 0)
    known: dict[object, _Orientations] = {}
    orientations = []
    for piece in pieces:
        key = id(piece) if piece.free_rotation else (piece.rotations, piece.mirror, piece.grain)
        if key not in known:
            if rotates_freely(piece, grains):
                known[key] = _free_orientations(piece, rooms)
            else:
                known[key] = _allowed_orientations(piece, grains, instance.grain_tolerance, rooms)
            if squares_first:
                known[key] = _with_squares_first(known[key], piece, rotates_freely(piece, grains))
        orientations.append(known[key])
    return _tabulate(polygons, orientations + [_UNTURNED] * (len(polygons) - len(pieces)))


def _allowed_orientations(
    piece: Piece, grains: Sequence[Sheet], tolerance: float, rooms: Sequence[tuple[float, float]]
) -> _Orientations:
    """Those that follow each grain. A free piece that fits a room in none of them also gets those that fit best."""
    found: _Orientations = {}
    for bit, sheet in enumerate(grains):
        orientations = orientations_on(piece, sheet, tolerance)
        if piece.free_rotation:
            for room in rooms:
                if not fits_turned(piece, orientations, room):
                    orientations = orientations + best_fitting_orientations(piece, sheet, tolerance, room)
        for orientation in orientations:
            found[orientation] = found.get(orientation, 0) | 1 << bit
    return found


def _free_orientations(piece: Piece, rooms: Sequence[tuple[float, float]]) -> _Orientations:
    """Where a piece that may take any angle starts: with a long edge along an axis, or as it best fits a room."""
    hull = shapely.get_coordinates(piece.polygon.convex_hull)
    edges = longest_edges(hull, _ALIGNED_EDGES)
    angles = [-math.degrees(math.atan2(y, x)) + turn for x, y in edges for turn in QUARTER_TURNS]
    size = np.ptp(hull, axis=0)
    for room in rooms:
        if math.hypot(*size) > max(room) or size.min() > min(room):
            best = best_fitting_angle(piece.polygon, room)
            angles += [best, best + 180]
    aligned = [(round(angle, 10) % 360, False) for angle in angles]
    if piece.mirror:
        aligned += [(round(-angle, 10) % 360, True) for angle in angles]
    return dict.fromkeys([*aligned, *piece.orientations], _EVERY_GRAIN)


def _with_squares_first(orientations: _Orientations, piece: Piece, is_free: bool) -> _Orientations:
    """The quarter turns of one angle go first: of 0° if they are listed, and else of the first angle.

    A piece that may take any angle is square where its box is smallest, however it was drawn.
    """
    angles = [angle for angle, _ in orientations]
    if is_free:
        base = _angle_of_smallest_box(piece.polygon)
        squares = [(round(turn + base, 10) % 360, False) for turn in QUARTER_TURNS]
        if piece.mirror:
            squares += [(round(turn - base, 10) % 360, True) for turn in QUARTER_TURNS]
        return dict.fromkeys([*squares, *orientations], _EVERY_GRAIN)
    if not angles:
        return orientations
    has_quarter_turn = not piece.free_rotation and any(angle % 90 == 0 for angle in angles)
    base = 0.0 if has_quarter_turn else angles[0]

    def is_slanted(orientation: tuple[float, bool]) -> bool:
        angle, mirrored = orientation
        return abs(math.remainder(angle + base if mirrored else angle - base, 90)) > ANGLE_TOLERANCE

    return {orientation: orientations[orientation] for orientation in sorted(orientations, key=is_slanted)}


def _angle_of_smallest_box(polygon: shapely.Polygon) -> float:
    """It lays one of the hull's long edges along the x axis. Of boxes with the same area, the squarer wins."""
    hull = shapely.get_coordinates(polygon.convex_hull)
    edges = longest_edges(hull, _BOX_EDGES) @ (1, 1j)
    turned = np.outer(abs(edges) / edges, (hull - hull[0]) @ (1, 1j))
    lengths, widths = np.ptp(turned.real, axis=1), np.ptp(turned.imag, axis=1)
    sizes = lengths * widths + _SQUARENESS * (lengths + widths) ** 2
    edge = edges[(sizes / sizes.min()).round(9).argmin()]
    return -math.degrees(math.atan2(edge.imag, edge.real))


def _tabulate(polygons: Polygons, orientations: Sequence[_Orientations]) -> Rotations:
    listed = [orientation for each in orientations for orientation in each]
    grains = [bits for each in orientations for bits in each.values()]
    shape_of = np.repeat(np.arange(len(polygons)), list(map(len, orientations)))
    matrix_of = cache(lambda orientation: turn_matrix(*orientation).ravel().tolist())
    matrices = np.array(list(map(matrix_of, listed))).reshape(-1, 4)

    rings = Rings.of(polygons)
    ranges = np.column_stack([rings.first_points[shape_of], rings.first_points[shape_of + 1]])
    boxes = np.empty((len(listed), 4))
    hashes = np.empty((len(listed), 2), np.int64)
    measure_rotations(rings.points, ranges, matrices, boxes, hashes)
    own_hashes, half_turn_hashes = hashes.T.tolist()

    looks = list(zip(shape_of.tolist(), own_hashes, grains, strict=True))
    first_rows: dict[tuple[int, int, int], int] = {}
    for row, look in enumerate(looks):
        first_rows.setdefault(look, row)
    kept = list(first_rows.values())
    numbers = {look: number for number, look in enumerate(first_rows)}

    table = np.empty(len(kept), ROTATION)
    table["xx"], table["xy"], table["yx"], table["yy"] = matrices[kept].T
    table["x0"], table["y0"], table["x1"], table["y1"] = boxes[kept].T
    table["grains"] = np.array(grains, np.int64)[kept]
    opposites = [
        numbers.get((shape, half_turn_hashes[row], bits), NONE) for (shape, _, bits), row in first_rows.items()
    ]
    starts = range_starts(np.bincount(shape_of[kept], minlength=len(polygons)))
    likes = {(look[0], *listed[row]): numbers[look] for row, look in enumerate(looks) if first_rows[look] != row}
    return Rotations(table, starts, [listed[row] for row in kept], opposites, likes)
