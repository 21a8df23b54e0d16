"""Material with a nap or a print, on which every part must point the same way."""

import dataclasses
from collections.abc import Sequence

from ...model.materials import ANGLE_TOLERANCE
from ...model.piece import Piece
from ...model.sheet import Sheet
from .parts import some, warn


def one_way(pieces: list[Piece], sheets: Sequence[Sheet], tolerance: float, place: object) -> list[Piece]:
    """The pieces with only those rotations that point their grain along the stock's, give or take the tolerance."""
    directions = list(dict.fromkeys(sheet.grain % 180 for sheet in sheets if sheet.grain is not None)) or [0.0]
    distinct = {id(piece): piece for piece in pieces}
    pointed = {key: _pointed(piece, directions, tolerance) for key, piece in distinct.items()}
    if without_grain := [repr(piece.name) for piece in distinct.values() if piece.grain is None]:
        advice = "--change FILE.PART:grain=DEGREES gives one"
        warn(place, f"--one-way lays parts without a grain as they are drawn: {some(without_grain)}; {advice}")
    if unmirrored := [repr(piece.name) for key, piece in distinct.items() if piece.mirror and not pointed[key].mirror]:
        warn(place, f"--one-way does not mirror parts whose grain that would turn: {some(unmirrored)}")
    return [pointed[id(piece)] for piece in pieces]


def _pointed(piece: Piece, directions: list[float], tolerance: float) -> Piece:
    """A piece's mirror image has the same angles, so it points the same way only if the grain runs along y."""
    if piece.grain is None:
        angles = [piece.rotations[0] if len(piece.rotations) == 1 else 0.0]
        grain = directions[0] - angles[0]
    else:
        grain = piece.grain
        angles = [direction - grain + stray for direction in directions for stray in (0, -tolerance, tolerance)]
    keeps_direction = abs(grain % 180 - 90) <= ANGLE_TOLERANCE
    return dataclasses.replace(piece, rotations=tuple(angles), mirror=piece.mirror and keeps_direction)
