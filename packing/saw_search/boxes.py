"""The boxes that a piece may be cut as: its smallest one, in the orientations that the piece and the grain allow."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray

from ..model.fit import best_fitting_orientations
from ..model.instance import FIT_SLACK, Instance
from ..model.materials import ANGLE_TOLERANCE, grain_error, orientations_on
from ..model.piece import QUARTER_TURNS, Piece, turn_matrix
from ..model.sheet import Sheet

_Orientations = list[tuple[float, bool]]

_SAME_SIZE = 1e-9  # sides and areas that differ by less than this share are equal


class TurnedBox(NamedTuple):
    """What covers a piece in one orientation."""

    length: float
    width: float
    angle: float
    mirrored: bool


class BoxFinder:
    """Finds the boxes of pieces on some sheets, which all have the same grain."""

    def __init__(self, instance: Instance, sheets: Sequence[Sheet]) -> None:
        self.sheet = sheets[0]
        self._tolerance = instance.grain_tolerance
        border = 2 * instance.margin - FIT_SLACK * instance.extent
        self._rooms = sorted({(sheet.size[0] - border, sheet.size[1] - border) for sheet in sheets}, reverse=True)
        self._known: dict[object, tuple[_Orientations, NDArray[np.float64]]] = {}

    def smallest(self, piece: Piece) -> list[TurnedBox]:
        """Those of the least area, if they fit. There are two where the piece may lie along and across."""
        orientations, matrices = self._listed(piece)
        if piece.free_rotation and not is_plain_rectangle(piece):
            orientations = orientations + self._squared(piece)
            matrices = _matrices(orientations)
        return [box for box in _least(piece, orientations, matrices) if self._fits(box.length, box.width)]

    def slanted(self, piece: Piece) -> list[TurnedBox]:
        """For a piece whose smallest box is too long for every sheet: the smallest of those that fit."""
        orientations, _ = self._listed(piece)
        if piece.free_rotation:
            for room in self._rooms:
                orientations = orientations + best_fitting_orientations(piece, self.sheet, self._tolerance, room)
        sizes = _sizes(piece, _matrices(orientations)).tolist()
        fitting = [turn for turn, size in zip(orientations, sizes, strict=True) if self._fits(*size)]
        return _least(piece, fitting, _matrices(fitting))

    def _listed(self, piece: Piece) -> tuple[_Orientations, NDArray[np.float64]]:
        rules = (piece.rotations, piece.free_rotation, piece.mirror, piece.grain)
        if rules not in self._known:
            orientations = orientations_on(piece, self.sheet, self._tolerance)
            self._known[rules] = orientations, _matrices(orientations)
        return self._known[rules]

    def _squared(self, piece: Piece) -> _Orientations:
        """Those in which the piece's smallest box lies square, as far as they follow the grain."""
        corners = shapely.get_coordinates(shapely.oriented_envelope(piece.polygon))
        x, y = corners[1] - corners[0]
        angles = [(turn - math.degrees(math.atan2(y, x))) % 360 for turn in QUARTER_TURNS]
        most = self._tolerance + ANGLE_TOLERANCE
        return [(angle, False) for angle in angles if grain_error(piece, self.sheet, angle, False) <= most]

    def _fits(self, length: float, width: float) -> bool:
        return any(length <= room[0] and width <= room[1] for room in self._rooms)


def is_plain_rectangle(piece: Piece) -> bool:
    """Whether it fills the box that it was drawn in."""
    left, bottom, right, top = piece.polygon.bounds
    return piece.polygon.area >= (right - left) * (top - bottom) * (1 - _SAME_SIZE)


def _matrices(orientations: _Orientations) -> NDArray[np.float64]:
    return np.array([turn_matrix(*turn) for turn in orientations]).reshape(-1, 2, 2)


def _sizes(piece: Piece, matrices: NDArray[np.float64]) -> NDArray[np.float64]:
    points = shapely.get_coordinates(piece.polygon)
    turned = matrices @ (points - points.min(axis=0)).T
    return turned.max(axis=2) - turned.min(axis=2)


def _least(piece: Piece, orientations: _Orientations, matrices: NDArray[np.float64]) -> list[TurnedBox]:
    """The first box of the least area, and the first such box of another length."""
    if not orientations:
        return []
    sizes = _sizes(piece, matrices)
    areas = sizes[:, 0] * sizes[:, 1]
    least = np.flatnonzero(areas <= areas.min() * (1 + _SAME_SIZE))
    lengths = sizes[least, 0]
    crosswise = least[abs(lengths - lengths[0]) > _SAME_SIZE * lengths[0]]
    rows = [least[0], *crosswise[:1]]
    return [TurnedBox(float(sizes[row, 0]), float(sizes[row, 1]), *orientations[row]) for row in rows]
