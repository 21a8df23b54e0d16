"""Entities outside the XY plane. A drawing is read as seen from above, which shortens whatever is tilted."""

import math
from typing import NamedTuple

import numpy as np
from ezdxf.entities import Circle, DXFGraphic, Ellipse, Line, Polyline, Spline
from ezdxf.math import Z_AXIS, Matrix44, Vec3

from ...model.errors import InputError
from ..base.parts import doubt
from ..lines.curves import Reals
from ..lines.sketch import Sketch
from .entity_curves import drawn_vertices, xy

_NEGLIGIBLE = 1e-6  # the share of a length that a tilt may take away: rounding, and no fault of the drawing
_IN_PLANE = 1e-4  # of the drawing's size: points this near a plane lie in it


class _Slope(NamedTuple):
    """`loss` is how much shorter the entity is from above."""

    entity: DXFGraphic
    start: complex
    loss: float


def turn_to_level(entities: list[DXFGraphic]) -> Matrix44 | None:
    """What turns a drawing that lies in one tilted plane into the XY plane. None for any other drawing.

    It is seen from the side that its circles and polylines state, or else from above, the front or the right.
    """
    stated = [Vec3(entity.dxf.extrusion).normalize() for entity in entities if _free_points(entity) is None]
    if any(_is_level(normal.z) for normal in stated):
        return None
    points = [point for entity in entities for point in _free_points(entity) or [_point_in_plane(entity)]]
    if not stated and len({point.z for point in points}) < 2:
        return None
    offsets = np.array([point.xyz for point in points]) - points[0].xyz
    size = float(abs(offsets).max()) or 1.0
    if not math.isfinite(size):
        return None
    normal = stated[0] if stated else _best_normal(offsets / size)
    is_flat = abs(offsets @ normal.xyz).max() < _IN_PLANE * size
    if _is_level(normal.z) or not is_flat or not all(_is_level(normal.dot(other)) for other in stated):
        return None
    across = Z_AXIS.cross(normal).normalize()
    if across.x < -_NEGLIGIBLE and normal.z > _NEGLIGIBLE:  # so that one which is tilted about x keeps its x
        across = -across
    turn = Matrix44.ucs(across, normal.cross(across), normal)
    turn.transpose()
    return turn


def _point_in_plane(entity: DXFGraphic) -> Vec3:
    """Of the kinds that state a plane."""
    if isinstance(entity, Ellipse):
        return Vec3(entity.dxf.center)
    if isinstance(entity, Circle):
        return entity.ocs().to_wcs(entity.dxf.center)
    elevation = entity.dxf.elevation
    return entity.ocs().to_wcs(Vec3(0, 0, elevation.z if isinstance(elevation, Vec3) else elevation))


def _best_normal(points: Reals) -> Vec3:
    """The plane that fits best is normal to the direction in which the points spread least."""
    offsets = points - points.mean(axis=0)
    normal = Vec3(np.linalg.eigh(offsets.T @ offsets)[1][:, 0])
    facing = next(share for share in (normal.z, -normal.y, normal.x) if abs(share) > _IN_PLANE)
    return normal if facing > 0 else -normal


def check_planes(entities: list[DXFGraphic], sketch: Sketch) -> None:
    """Refuse an entity that states a tilted plane, and doubt sloping lines, in a drawing that is otherwise level.

    Those are often slips, such as an end that was snapped to another height, and are then right as seen from above.
    """
    free = []
    for entity in entities:
        points = _free_points(entity)
        if points is None:
            if not _is_level(Vec3(entity.dxf.extrusion).normalize().z):
                raise _refusal(entity)
        elif len(points) > 1 and math.isfinite(sum(point.magnitude for point in points)):
            free.append((entity, points))
    if len({point.z for _, points in free for point in points}) < 2:
        return
    all_points = np.array([point.xyz for _, points in free for point in points])
    size = float(np.ptp(all_points, axis=0).max())
    slopes = [_slope(entity, points) for entity, points in free]
    slopes = [slope for slope in slopes if slope.loss > _NEGLIGIBLE * size]
    if not slopes:
        return
    worst = max(slopes, key=lambda slope: slope.loss)
    doubt(
        sketch.path,
        f"{len(slopes)} of its lines are not in the XY plane, and are read as seen from above. That shortens a "
        f"{worst.entity.dxftype()} on layer {worst.entity.dxf.layer!r} at {sketch.position(worst.start)} by "
        f"{worst.loss:.3g}, and the others by no more; if a part is drawn tilted, save a flat view of it",
    )


def _free_points(entity: DXFGraphic) -> list[Vec3] | None:
    """Those of the kinds whose points may lie anywhere. None for those that state a plane."""
    if isinstance(entity, Line):
        return [entity.dxf.start, entity.dxf.end]
    if isinstance(entity, Spline):
        return Vec3.list(entity.control_points) or Vec3.list(entity.fit_points)
    if isinstance(entity, Polyline) and entity.is_3d_polyline:
        points = [vertex.dxf.location for vertex in drawn_vertices(entity)]
        return points + points[:1] if entity.is_closed else points
    return None


def _slope(entity: DXFGraphic, points: list[Vec3]) -> _Slope:
    steps = np.diff([point.xyz for point in points], axis=0)
    loss = np.linalg.norm(steps, axis=1).sum() - np.linalg.norm(steps[:, :2], axis=1).sum()
    return _Slope(entity, xy(points[0]), float(loss))


def _is_level(upward_share_of_normal: float) -> bool:
    return abs(upward_share_of_normal) >= 1 - _NEGLIGIBLE


def _refusal(entity: DXFGraphic) -> InputError:
    return InputError(f"a {entity.dxftype()} on layer {entity.dxf.layer!r} is not in the XY plane: save a flat view")
