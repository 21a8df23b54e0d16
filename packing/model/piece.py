"""A piece: its true shape and the ways in which it may be turned."""

import math
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import KW_ONLY, dataclass, field
from numbers import Real

import numpy as np
import shapely
from numpy.typing import NDArray

from .errors import InputError, is_amount, is_whole

QUARTER_TURNS = (0.0, 90.0, 180.0, 270.0)
MAX_ROTATIONS = 3600
"""Every 0.1°. A finer list only costs time: free rotation serves instead."""
MAX_COORDINATE = 1e150
"""The product of two such lengths is still a finite float."""

Outline = shapely.Polygon | Sequence[Sequence[float]] | NDArray[np.float64]
"""A polygon, or its (x, y) vertices."""


class FreeRotation(tuple[float, ...]):
    """The rotations of a piece that may take any angle. Heuristics that need a finite list use these."""


FREE = FreeRotation(dict.fromkeys([*QUARTER_TURNS, *map(float, range(0, 360, 15))]))
"""Free rotation. Its list is every 15°, quarter turns first."""


def turn_matrix(angle: float, mirrored: bool = False) -> NDArray[np.float64]:
    """The 2 × 2 matrix that mirrors (x → −x) if asked, then turns anticlockwise. Quarter turns are exact."""
    quarters, rest = divmod(angle, 90.0)
    if rest == 0:
        cos, sin = ((1.0, 0.0), (0.0, 1.0), (-1.0, 0.0), (0.0, -1.0))[int(quarters) % 4]
    else:
        cos, sin = math.cos(math.radians(angle)), math.sin(math.radians(angle))
    flip = -1.0 if mirrored else 1.0
    return np.array([[flip * cos, -sin], [flip * sin, cos]])


def list_orientations(rotations: tuple[float, ...], mirror: bool) -> list[tuple[float, bool]]:
    """The (angle, mirrored) pairs that these settings allow."""
    orientations = [(angle, False) for angle in rotations]
    if mirror:
        orientations += [(angle, True) for angle in rotations]
    return orientations


@dataclass(frozen=True)
class Piece:
    """One part to pack. Copies of a part are the same object, repeated in `Instance.pieces`.

    `polygon` is in the input's units, where it was drawn, and may have holes; a list of (x, y) is accepted too.
    `rotations` are degrees anticlockwise, in order of preference, or "free". `mirror` also allows the mirror image.
    `drawing` is whatever a reader keeps for a writer, such as the original CAD entities; packing never reads it.
    The piece goes only on stock of its `material` and `thickness`. `grain` is a direction on the piece as drawn, in
    degrees from the x axis, which must follow the stock's. Where stock is short, a higher `priority` goes first.
    `barred_holes` are indices into `polygon.interiors`: no other piece is put into those holes.
    """

    polygon: shapely.Polygon
    name: str = ""
    rotations: tuple[float, ...] = QUARTER_TURNS
    mirror: bool = False
    drawing: object = field(default=None, compare=False, repr=False)
    _: KW_ONLY
    material: str = ""
    thickness: float | None = None
    grain: float | None = None
    priority: float = 0
    barred_holes: tuple[int, ...] = ()
    free_rotation: bool = field(default=False, init=False, repr=False)

    def __post_init__(self) -> None:
        try:
            object.__setattr__(self, "polygon", checked_polygon(self.polygon))
            if self.rotations is not QUARTER_TURNS:
                object.__setattr__(self, "rotations", _checked_rotations(self.rotations))
                object.__setattr__(self, "free_rotation", isinstance(self.rotations, FreeRotation))
            check_material(self.material, self.thickness, self.grain)
            if not _is_finite(self.priority):
                raise InputError(f"the priority must be a number, not {self.priority!r:.40}")
            object.__setattr__(self, "barred_holes", _checked_holes(self.barred_holes, self.polygon))
        except InputError as error:
            raise InputError(f"piece {self.name!r}: {error}" if self.name else str(error)) from None

    @property
    def orientations(self) -> list[tuple[float, bool]]:
        """Every allowed (angle, mirrored), in order of preference: unmirrored first."""
        return list_orientations(self.rotations, self.mirror)

    @property
    def footprint(self) -> shapely.Polygon:
        """Where no other piece may lie: the polygon with its barred holes filled."""
        if not self.barred_holes:
            return self.polygon
        barred = set(self.barred_holes)
        holes = [hole for index, hole in enumerate(self.polygon.interiors) if index not in barred]
        return shapely.Polygon(self.polygon.exterior, holes)


def check_material(material: object, thickness: object, grain: object) -> None:
    """Refuse what cannot be the material, thickness or grain of a piece or a sheet."""
    if not isinstance(material, str):
        raise InputError(f"the material must be text, not {material!r:.40}")
    if thickness is not None and not (is_amount(thickness) and thickness):
        raise InputError(f"the thickness must be a positive number, not {thickness!r:.40}")
    if grain is not None and not _is_finite(grain):
        raise InputError(f"the grain must be a direction in degrees or None, not {grain!r:.40}")


def _is_finite(value: object) -> bool:
    return isinstance(value, int | float | Real) and -MAX_COORDINATE < value < MAX_COORDINATE  # type: ignore[operator]


def checked_polygon(shape: object) -> shapely.Polygon:
    """A valid, flat polygon from an `Outline`, or an error that names its defect."""
    if isinstance(shape, shapely.MultiPolygon) and len(shape.geoms) == 1:
        shape = shape.geoms[0]
    if not isinstance(shape, shapely.Geometry):
        try:
            with np.errstate(invalid="ignore"):
                shape = shapely.Polygon(shape)
        except (TypeError, ValueError, shapely.errors.ShapelyError):
            raise InputError("an outline needs at least three (x, y) vertices of finite numbers") from None
    if not isinstance(shape, shapely.Polygon):
        raise InputError(f"expected one polygon, not a {type(shape).__name__}")
    if not shape.is_valid or not 0 < shape.area < math.inf:
        raise InputError(_defect(shape))
    return shapely.force_2d(shape) if shape.has_z else shape


def _defect(shape: shapely.Polygon) -> str:
    if not (np.abs(shapely.get_coordinates(shape)) < MAX_COORDINATE).all():
        return "a coordinate is not a finite number of usable size"
    if shape.convex_hull.area == 0:
        return "the outline has no area"
    reason, _, place = shapely.is_valid_reason(shape).partition("[")
    where = f" at ({', '.join(place.rstrip(']').split()[:2])})" if place else ""
    if "self-intersection" in reason.lower():
        return f"the outline crosses or touches itself (self-intersection){where}"
    return f"the outline is not a valid polygon: {reason.lower()}{where}"


def _checked_holes(holes: object, polygon: shapely.Polygon) -> tuple[int, ...]:
    if isinstance(holes, Iterable):
        indices = tuple(holes)
        if all(is_whole(index, 0, len(polygon.interiors) - 1) for index in indices):
            return tuple(map(int, indices))
    raise InputError(f"barred_holes must be indices of its holes, not {holes!r:.40}")


def _checked_rotations(rotations: object) -> tuple[float, ...]:
    if isinstance(rotations, FreeRotation):
        return rotations
    if isinstance(rotations, str) and rotations == "free":
        return FREE
    angles = []
    if isinstance(rotations, Iterable) and not isinstance(rotations, str):
        with suppress(TypeError, ValueError, OverflowError):
            angles = [float(angle) for angle in rotations]
    if not 0 < len(angles) <= MAX_ROTATIONS or not all(map(math.isfinite, angles)):
        raise InputError(
            f'rotations must be a list of 1 to {MAX_ROTATIONS} angles in degrees, or "free", not {rotations!r:.60}'
        )
    return tuple(dict.fromkeys(angle % 360.0 for angle in angles))
