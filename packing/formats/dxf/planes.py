"""Entities outside the XY plane. A drawing is read as seen from above, which shortens whatever is tilted."""

import math
from typing import NamedTuple

import numpy as np
from ezdxf.entities import DXFGraphic, Line, Polyline, Spline
from ezdxf.math import Vec3

from ...model.errors import InputError
from ..base.parts import warn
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


def check_planes(entities: list[DXFGraphic], sketch: Sketch) -> None:
    """Refuse an entity, or a whole drawing, that lies in a tilted plane. Warn of sloping lines in a flat drawing.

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
    if len(free) == len(entities) and _lie_in_a_tilted_plane(all_points, size):
        raise _refusal(worst.entity)
    warn(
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


def _lie_in_a_tilted_plane(points: Reals, size: float) -> bool:
    """The plane that fits best is normal to the direction in which the points spread least."""
    offsets = (points - points.mean(axis=0)) / size
    normal = np.linalg.eigh(offsets.T @ offsets)[1][:, 0]
    return bool(abs(offsets @ normal).max() < _IN_PLANE) and not _is_level(normal[2])


def _is_level(upward_share_of_normal: float) -> bool:
    return abs(upward_share_of_normal) >= 1 - _NEGLIGIBLE


def _refusal(entity: DXFGraphic) -> InputError:
    return InputError(f"a {entity.dxftype()} on layer {entity.dxf.layer!r} is not in the XY plane: save a flat view")
