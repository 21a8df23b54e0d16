"""The curve of each kind of DXF entity, taken exactly, as seen from above."""

import itertools
import math
from collections.abc import Iterable, Sequence

import numpy as np
from ezdxf.entities import Arc, Circle, DXFGraphic, Ellipse, Hatch, Line, LWPolyline, Polyline, Spline
from ezdxf.entities.boundary_paths import EdgePath, SplineEdge
from ezdxf.entities.polyline import DXFVertex
from ezdxf.lldxf.const import VTX_SPLINE_FRAME_CONTROL_POINT
from ezdxf.math import UVec, Vec3, arc_angle_span_deg, ellipse_param_span, open_uniform_knot_vector
from ezdxf.path import Curve3To, Curve4To, from_hatch

from ...model.errors import InputError
from ..base.strokes import Curve
from ..lines import curves
from ..lines.enclosure import true_points

_EZDXF_DEGREE = 10  # its own splines have no more


def xy(point: UVec) -> complex:
    return complex(point[0], point[1])


def curve_of(entity: DXFGraphic) -> Curve | None:
    """None if the entity has too few points."""
    dxf = entity.dxf
    match entity:
        case Line():
            return curves.polyline([xy(dxf.start), xy(dxf.end)])
        case Circle():
            centre, across, up = _plane(entity, dxf.center)
            start, stop = (dxf.start_angle, dxf.end_angle) if isinstance(entity, Arc) else (0, 360)
            radius = abs(dxf.radius)
            sweep = math.radians(arc_angle_span_deg(start, stop))
            return curves.arc(centre, across * radius, up * radius, math.radians(start), sweep)
        case Ellipse():
            sweep = ellipse_param_span(dxf.start_param, dxf.end_param)
            if 0 < abs(abs(dxf.end_param - dxf.start_param) - math.tau) < 1e-5:  # 2π, written with few digits
                sweep = math.tau
            return curves.arc(xy(dxf.center), xy(dxf.major_axis), xy(entity.minor_axis), dxf.start_param, sweep)
        case Spline():
            return _spline(entity)
        case LWPolyline():
            return _polyline(entity, [(complex(x, y), amount) for x, y, amount in entity.get_points("xyb")])
        case Polyline():
            return _polyline(entity, [(xy(vertex.dxf.location), vertex.dxf.bulge) for vertex in drawn_vertices(entity)])
    return None


def drawn_vertices(polyline: Polyline) -> list[DXFVertex]:
    """Without the control points of one that was smoothed."""
    return [vertex for vertex in polyline.vertices if not vertex.dxf.flags & VTX_SPLINE_FRAME_CONTROL_POINT]


def hatch_curves(hatch: Hatch) -> list[Curve]:
    """The boundaries of a hatch."""
    found = []
    for boundary in (part for whole in from_hatch(with_low_degrees(hatch)) for part in whole.sub_paths()):
        pieces = []
        start = xy(boundary.start)
        for command in boundary:
            end = xy(command.end)
            if isinstance(command, Curve4To):
                pieces.append(curves.bezier([start, xy(command.ctrl1), xy(command.ctrl2), end]))
            elif isinstance(command, Curve3To):
                pieces.append(curves.bezier([start, xy(command.ctrl), end]))
            else:
                pieces.append(curves.polyline([start, end]))
            start = end
        if pieces:
            found.append(curves.join(pieces))
    return found


def with_low_degrees(hatch: Hatch) -> Hatch:
    """A copy that ezdxf can work on: edges that are splines of a higher degree than its own become fine polylines."""
    hatch = hatch.copy()
    for path in hatch.paths:
        if isinstance(path, EdgePath):
            edges = path.edges
            path.edges = []
            for edge in edges:
                if isinstance(edge, SplineEdge) and edge.degree > _EZDXF_DEGREE and edge.control_points:
                    curve = _nurbs(edge.control_points, edge.weights, edge.knot_values, edge.degree)
                    for start, end in itertools.pairwise(curves.coordinates(true_points(curve)).tolist()):
                        path.add_line(start, end)
                else:
                    path.edges.append(edge)
    return hatch


def _plane(entity: DXFGraphic, origin: UVec) -> tuple[complex, complex, complex]:
    """A point and the axes of the entity's own coordinate system, in which mirrored entities are stored."""
    system = entity.ocs()
    return xy(system.to_wcs(Vec3(origin))), xy(system.ux), xy(system.uy)


def _polyline(entity: LWPolyline | Polyline, vertices: list[tuple[complex, float]]) -> Curve | None:
    if len(vertices) < 2:
        return None
    if isinstance(entity, LWPolyline) or entity.is_2d_polyline:
        _, across, up = _plane(entity, (0, 0))
        side = curves.cross(across, up)
        vertices = [(point.real * across + point.imag * up, amount * side) for point, amount in vertices]
    if entity.is_closed:
        vertices.append(vertices[0])
    pieces = []
    for bent, run in itertools.groupby(itertools.pairwise(vertices), key=lambda step: step[0][1] != 0):
        steps = list(run)
        if bent:
            pieces += [curves.bulge(start, end, amount) for (start, amount), (end, _) in steps]
        else:
            pieces.append(curves.polyline([steps[0][0][0], *(end for _, (end, _) in steps)]))
    return curves.join(pieces)


def _spline(entity: Spline) -> Curve | None:
    if entity.control_point_count() < 2 and entity.fit_point_count() < 2:
        return None
    if entity.control_point_count():
        return _nurbs(entity.control_points, entity.weights, entity.knots, entity.dxf.degree)
    if entity.closed:
        return _closed_fit(entity)
    fitted = entity.construction_tool()
    return _nurbs(fitted.control_points, fitted.weights(), fitted.knots(), fitted.degree)


def _nurbs(controls: Iterable[UVec], weights: Sequence[float], knots: Sequence[float], degree: int) -> Curve:
    """Without knots, it is clamped and uniform."""
    points = [xy(point) for point in controls]
    if not 0 < degree < len(points):
        raise InputError(f"a spline of degree {degree} cannot have {len(points)} control points")
    if not len(knots):
        knots = open_uniform_knot_vector(len(points), degree + 1, normalize=True)
    return curves.spline(points, weights, knots, degree)


def _closed_fit(entity: Spline) -> Curve:
    """The periodic cubic through the fit points, by chord length. ezdxf would leave it open."""
    from scipy.interpolate import make_interp_spline

    points = [xy(point) for point in entity.fit_points]
    ring = np.array(points if points[0] == points[-1] else [*points, points[0]])
    along = np.append(0, np.cumsum(abs(np.diff(ring))))
    fitted = make_interp_spline(along, curves.coordinates(ring), k=3, bc_type="periodic")
    return curves.spline(fitted.c @ (1, 1j), (), fitted.t, 3)
