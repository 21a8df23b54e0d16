"""A piece: its true shape and the ways in which it may be turned."""

import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray

from .errors import InputError

QUARTER_TURNS = (0.0, 90.0, 180.0, 270.0)
MAX_ROTATIONS = 3600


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
    return [(angle, mirrored) for mirrored in ((False, True) if mirror else (False,)) for angle in rotations]


@dataclass(frozen=True)
class Piece:
    """One part to pack. Copies of a part are the same object, repeated in `Instance.pieces`.

    `polygon` is in the input's units, where it was drawn, and may have holes; a list of (x, y) is accepted too.
    `rotations` are degrees anticlockwise, in order of preference. `mirror` also allows the mirror image.
    `drawing` is whatever a reader keeps for a writer, such as the original CAD entities; packing never reads it.
    """

    polygon: shapely.Polygon
    name: str = ""
    rotations: tuple[float, ...] = QUARTER_TURNS
    mirror: bool = False
    drawing: Any = field(default=None, compare=False, repr=False)

    def __post_init__(self) -> None:
        try:
            object.__setattr__(self, "polygon", _checked_polygon(self.polygon))
            if self.rotations is not QUARTER_TURNS:
                object.__setattr__(self, "rotations", _checked_rotations(self.rotations))
        except InputError as error:
            raise InputError(f"piece {self.name!r}: {error}" if self.name else str(error)) from None

    @property
    def orientations(self) -> list[tuple[float, bool]]:
        """Every allowed (angle, mirrored), in order of preference: unmirrored first."""
        return list_orientations(self.rotations, self.mirror)


def _checked_polygon(shape: Any) -> shapely.Polygon:
    if isinstance(shape, shapely.MultiPolygon) and len(shape.geoms) == 1:
        shape = shape.geoms[0]
    if not isinstance(shape, shapely.Geometry):
        try:
            with np.errstate(invalid="ignore"):
                shape = shapely.Polygon(shape)
        except (TypeError, ValueError, shapely.errors.ShapelyError):
            raise InputError("an outline needs at least three (x, y) vertices of finite numbers") from None
    if not isinstance(shape, shapely.Polygon):
        raise InputError(f"expected one polygon, not a {shape.geom_type}")
    if not shape.is_valid or not 0 < shape.area < math.inf:
        raise InputError(_defect(shape))
    return shapely.force_2d(shape) if shape.has_z else shape


def _defect(shape: shapely.Polygon) -> str:
    if not (np.abs(shapely.get_coordinates(shape)) < 1e150).all():
        return "a coordinate is not a finite number of usable size"
    if shape.convex_hull.area == 0:
        return "the outline has no area"
    reason, _, place = shapely.is_valid_reason(shape).partition("[")
    where = f" at ({', '.join(place.rstrip(']').split()[:2])})" if place else ""
    if "self-intersection" in reason.lower():
        return f"the outline crosses or touches itself (self-intersection){where}"
    return f"the outline is not a valid polygon: {reason.lower()}{where}"


def _checked_rotations(rotations: Any) -> tuple[float, ...]:
    try:
        angles = [] if isinstance(rotations, str) else [float(angle) for angle in rotations]
    except (TypeError, ValueError):
        angles = []
    if not 0 < len(angles) <= MAX_ROTATIONS or not all(map(math.isfinite, angles)):
        raise InputError(f"rotations must be a list of 1 to {MAX_ROTATIONS} angles in degrees, not {rotations!r:.60}")
    return tuple(dict.fromkeys(angle % 360.0 for angle in angles))
