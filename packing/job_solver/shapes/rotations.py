"""The orientations that the engine lists for each shape."""

import math
from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray

from ...model.fit import best_fitting_angle
from ...model.materials import orientations_on
from ...model.piece import QUARTER_TURNS, Piece, turn_matrix
from ...model.sheet import Sheet
from ..engine.measuring import measure_rotations
from ..engine.workspace import NONE, ROTATION
from .outlines import Polygons, Rings, range_starts

Orientations = dict[tuple[float, bool], int]
"""Per (angle, mirrored), a bit for each grain of stock that it suits."""

EVERY_GRAIN = -1
UNTURNED: Orientations = {(0.0, False): EVERY_GRAIN}
MATRIX = ["xx", "xy", "yx", "yy"]
_ALIGNED_EDGES = 2  # a free part is first tried with one of this many of its longest hull edges along an axis


class Rotations(NamedTuple):
    table: np.ndarray
    starts: NDArray[np.int64]  # per shape, and then the end
    orientations: list[tuple[float, bool]]
    opposites: list[int]  # the turn that looks like this one's half turn, or NONE
    likes: dict[
        tuple[int, float, bool], int
    ]  # per shape and orientation that was dropped, the turn that looks the same

    def standing_for(self, shape: int, angle: float, mirrored: bool) -> int:
        """The turn of a shape that looks like one of its listed orientations."""
        if (shape, angle, mirrored) in self.likes:
            return self.likes[shape, angle, mirrored]
        return self.orientations.index((angle, mirrored), self.starts[shape], self.starts[shape + 1])

    def transposed(self) -> np.ndarray:
        """The table for a sheet whose x and y are swapped."""
        table = self.table.copy()
        for one, other in (("xx", "yx"), ("xy", "yy"), ("x0", "y0"), ("x1", "y1")):
            table[one], table[other] = self.table[other], self.table[one]
        return table


def rotates_freely(piece: Piece, grains: Sequence[Sheet]) -> bool:
    return piece.free_rotation and (piece.grain is None or all(sheet.grain is None for sheet in grains))


def orientations_of(
    piece: Piece, grains: Sequence[Sheet], tolerance: float, rooms: Sequence[tuple[float, float]]
) -> Orientations:
    """What to list for a piece. `grains` has a sheet of each grain, and `rooms` the sizes that it should fit."""
    if not rotates_freely(piece, grains):
        found: Orientations = {}
        for bit, sheet in enumerate(grains):
            for orientation in orientations_on(piece, sheet, tolerance):
                found[orientation] = found.get(orientation, 0) | 1 << bit
        return found
    hull = shapely.get_coordinates(piece.polygon.convex_hull)
    edges = np.diff(hull, axis=0)
    longest = edges[np.argsort(-(edges * edges).sum(axis=1).round(9), kind="stable")[:_ALIGNED_EDGES]]
    angles = [-math.degrees(math.atan2(y, x)) + rotation for x, y in longest for rotation in QUARTER_TURNS]
    reach = math.hypot(*np.ptp(hull, axis=0))
    for room in rooms:
        if reach > max(room) or np.ptp(hull, axis=0).min() > min(room):
            best = best_fitting_angle(piece.polygon, room)
            angles += [best, best + 180]
    aligned = [
        (round(sign * angle, 10) % 360, sign < 0) for sign in ((1, -1) if piece.mirror else (1,)) for angle in angles
    ]
    return dict.fromkeys([*aligned, *piece.orientations], EVERY_GRAIN)


def list_rotations(polygons: Polygons, orientations: Sequence[Orientations]) -> Rotations:
    """The turns of each polygon, less those that look like an earlier one."""
    rings, counts = Rings.of(polygons), list(map(len, orientations))
    listed = [orientation for each in orientations for orientation in each]
    grains = [bits for each in orientations for bits in each.values()]
    matrix_of = cache(lambda orientation: turn_matrix(*orientation).ravel().tolist())
    matrices = np.array(list(map(matrix_of, listed))).reshape(-1, 4)
    shape_of = np.repeat(np.arange(len(polygons)), counts)
    boxes, looks = np.empty((len(listed), 4)), np.empty((len(listed), 2), np.int64)
    ranges = np.column_stack([rings.first_points[shape_of], rings.first_points[shape_of + 1]])
    measure_rotations(rings.points, ranges, matrices, boxes, looks)
    first: dict[tuple[int, int, int], int] = {}
    keys = list(zip(shape_of.tolist(), looks[:, 0].tolist(), grains, strict=True))
    for row, key in enumerate(keys):
        first.setdefault(key, row)
    kept, numbers, halves = list(first.values()), dict(zip(first, range(len(first)), strict=True)), looks[:, 1].tolist()
    table = np.empty(len(kept), ROTATION)
    for name, column in zip(ROTATION.names or (), [*matrices.T, *boxes.T, np.array(grains, np.int64)], strict=True):
        table[name] = column[kept]
    opposites = [numbers.get((shape, halves[row], bits), NONE) for (shape, _, bits), row in first.items()]
    starts = range_starts(np.bincount(shape_of[kept], minlength=len(polygons)))
    likes = {(key[0], *listed[row]): numbers[key] for row, key in enumerate(keys) if first[key] != row}
    return Rotations(table, starts, [listed[row] for row in kept], opposites, likes)
