"""Which stock a piece may go on, and how it may lie there: materials, thicknesses and grain."""

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from .piece import Piece
from .sheet import Sheet

ANGLE_TOLERANCE = 1e-9
"""How far an angle may be from an allowed one, in degrees."""
GRAIN_SLIP = 0.25
"""A grain line that misses a piece's listed rotations by no more degrees than this was only drawn inexactly."""
_THICKNESS_DIGITS = 6  # so that a conversion of units does not part two equal thicknesses
_THICKNESS_ROUNDING = 1e-4  # relative: 6 mm is 0.2362 in to four decimals, and 0.23622 in to six digits


class Material(NamedTuple):
    """Pieces may share a sheet only if this is equal. Names are compared without letter case or extra spaces."""

    name: str = ""
    thickness: float | None = None

    def __str__(self) -> str:
        thickness = "" if self.thickness is None else f"{self.thickness:g} thick"
        return ", ".join(filter(None, (self.name, thickness))) or "no stated material"


def stated_material(item: Piece | Sheet) -> Material:
    """What a piece or sheet says of itself, in the form that is compared."""
    thickness = None if item.thickness is None else float(f"{item.thickness:.{_THICKNESS_DIGITS}g}")
    return Material(" ".join(item.material.casefold().split()), thickness)


def material_of(piece: Piece, stock: Sequence[Sheet]) -> Material:
    """The piece's material. What it leaves unsaid is taken from the stock, if that leaves only one choice."""
    stated = [stated_material(sheet) for sheet in stock]
    known = list(dict.fromkeys(each.thickness for each in stated))
    offered = [Material(each.name, _first_alike(each.thickness, known)) for each in stated]
    name, thickness = stated_material(piece)
    thickness = _first_alike(thickness, known)
    if not name:
        names = {each.name for each in offered if thickness in (None, each.thickness)}
        names = names or {each.name for each in offered if each.thickness is None}
        name = names.pop() if len(names) == 1 else ""
    if thickness is None:
        thicknesses = {each.thickness for each in offered if each.name == name}
        thicknesses = thicknesses or {each.thickness for each in offered if not each.name}
        thickness = thicknesses.pop() if len(thicknesses) == 1 else None
    return Material(name, thickness)


def pieces_by_material(materials: Sequence[Material], pieces: Iterable[int] | None = None) -> dict[Material, list[int]]:
    """These indices into `Instance.materials`, or all, in a list for each material."""
    groups: dict[Material, list[int]] = {}
    for index in range(len(materials)) if pieces is None else pieces:
        groups.setdefault(materials[index], []).append(index)
    return groups


def serves(sheet: Sheet, material: Material) -> bool:
    """Whether pieces of this material may go on the sheet."""
    name, thickness = stated_material(sheet)
    return name in ("", material.name) and (thickness is None or _are_alike(thickness, material.thickness))


def _are_alike(thickness: float | None, other: float | None) -> bool:
    """Whether two stated thicknesses differ only as rounding in another unit makes them."""
    return thickness is not None and other is not None and math.isclose(thickness, other, rel_tol=_THICKNESS_ROUNDING)


def _first_alike(thickness: float | None, known: Sequence[float | None]) -> float | None:
    return next((other for other in known if _are_alike(thickness, other)), thickness)


def grain_error(piece: Piece, sheet: Sheet, angle: float, mirrored: bool) -> float:
    """By how many degrees the piece's grain misses the sheet's when it lies so. It is 0 if either has none."""
    if piece.grain is None or sheet.grain is None:
        return 0.0
    return abs(((-piece.grain if mirrored else piece.grain) + angle - sheet.grain + 90) % 180 - 90)


def allowed_grain_error(piece: Piece, grain_tolerance: float) -> float:
    """A piece that turns freely can follow the grain exactly."""
    return (grain_tolerance if piece.free_rotation else max(grain_tolerance, GRAIN_SLIP)) + ANGLE_TOLERANCE


def is_allowed_angle(piece: Piece, angle: float) -> bool:
    """Whether the piece's own rotations allow the angle, grain aside."""
    return piece.free_rotation or any(
        abs((angle - allowed + 180) % 360 - 180) <= ANGLE_TOLERANCE for allowed in piece.rotations
    )


def orientations_on(piece: Piece, sheet: Sheet, grain_tolerance: float) -> list[tuple[float, bool]]:
    """The piece's (angle, mirrored) pairs that follow the sheet's grain.

    A piece that turns freely has endless many. It gets those on the grain, then those at the tolerance's ends.
    Any other piece that has none gets those within `GRAIN_SLIP`.
    """
    listed = piece.orientations
    if piece.grain is None or sheet.grain is None:
        return listed
    if piece.free_rotation:
        on_grain = [
            (math.fmod(sheet.grain + (piece.grain if mirrored else -piece.grain) + turn + stray, 360) % 360, mirrored)
            for stray in (0.0, -grain_tolerance, grain_tolerance)
            for mirrored in ((False, True) if piece.mirror else (False,))
            for turn in (0.0, 180.0)
        ]
        listed = list(dict.fromkeys(on_grain + listed))
    errors = {turn: grain_error(piece, sheet, *turn) for turn in listed}
    following = [turn for turn in listed if errors[turn] <= grain_tolerance + ANGLE_TOLERANCE]
    return following or [turn for turn in listed if errors[turn] <= allowed_grain_error(piece, grain_tolerance)]
