"""A contour in one form throughout: as a spline, or as lines and circular arcs within a tolerance.

Curves become biarcs that meet at the incentre of the triangle of their chord and their end tangents.
"""

import math

import numpy as np

from ..base.strokes import Curve
from ..lines import curves
from ..lines.curves import ComplexPoints, Reals
from .arcs import Arcs
from .contours import Circle, Contour, Ellipse, Polyline, Primitive, Spline, arc_centre, chained

_CUBIC_SWEEP = math.pi / 8  # a cubic strays from an arc this wide by 7e-8 of its radius
_SAMPLES = np.linspace(0, 1, 18)[1:-1]  # of a span's parameter, at which its error is measured
_MEASURED_SHARE = 0.8  # of the tolerance: the rest is for what lies between the samples
_FLAT_SHARE = 0.1  # of the tolerance: a span that bends less becomes a line
_MOST_HALVINGS = 30


def as_spline(contour: Contour) -> Spline:
    """Arcs become plain cubics, since many programs that read DXF ignore a spline's weights."""
    curve = curves.join([part for primitive in contour.primitives for part in _cubics_or_spline(primitive)])
    controls = curves.plane(curve)
    if contour.closed:
        controls[-1, -1] = controls[0, 0]
    weights = curve[..., 2]
    return Spline(controls, None if (weights == 1).all() else weights)


def as_arcs(contour: Contour, tolerance: float) -> Contour:
    """One polyline, or a circle. Its lines and arcs stay as they are."""
    if len(contour.primitives) == 1 and isinstance(contour.primitives[0], Polyline | Circle):
        return contour
    return Contour((as_polyline(contour, tolerance),), contour.closed)


def as_polyline(contour: Contour, tolerance: float) -> Polyline:
    return chained([_polyline(primitive, tolerance) for primitive in contour.primitives])


def contour_length(contour: Contour) -> float:
    return sum(map(_length, contour.primitives))


def distance_to(contour: Contour, point: complex) -> float:
    """To within a thousandth of the contour's length."""
    arcs = Arcs.of(as_polyline(contour, 1e-3 * contour_length(contour)))
    return float(arcs.distances(np.array(point)).min())


def _length(primitive: Primitive) -> float:
    if isinstance(primitive, Circle):
        return math.tau * primitive.radius
    if isinstance(primitive, Polyline):
        return float(Arcs.of(primitive).lengths.sum())
    curve = _curve(primitive)
    points = curves.flatten(curve, 1e-5 * curves.extent(curves.plane(curve).ravel())).points
    return float(abs(np.diff(points)).sum())


def _curve(primitive: Ellipse | Spline) -> Curve:
    return curves.arc(*primitive) if isinstance(primitive, Ellipse) else primitive.curve


def _cubics_or_spline(primitive: Primitive) -> list[Curve]:
    if isinstance(primitive, Spline):
        return [primitive.curve]
    if isinstance(primitive, Ellipse):
        return [_cubics(primitive)]
    if isinstance(primitive, Circle):
        return [_cubics(primitive.ellipse)]
    if not primitive.bulges.any():
        return [curves.polyline(primitive.points)]
    points = primitive.points.tolist()
    parts = []
    for start, end, bulge in zip(points[:-1], points[1:], primitive.bulges.tolist(), strict=True):
        if bulge:
            centre = arc_centre(start, end, bulge)
            arc = Ellipse(centre, start - centre, 1j * (start - centre), 0, 4 * math.atan(bulge))
            parts.append(curves.with_ends(_cubics(arc), start, end))
        else:
            parts.append(curves.polyline([start, end]))
    return parts


def _cubics(arc: Ellipse) -> Curve:
    count = math.ceil(abs(arc.sweep) / _CUBIC_SWEEP)
    angles = arc.start + np.linspace(0, arc.sweep, count + 1)
    points = arc.centre + arc.major * np.cos(angles) + arc.minor * np.sin(angles)
    handles = 4 / 3 * math.tan(arc.sweep / count / 4) * (arc.minor * np.cos(angles) - arc.major * np.sin(angles))
    return Spline(np.column_stack([points[:-1], (points + handles)[:-1], (points - handles)[1:], points[1:]])).curve


def _polyline(primitive: Primitive, tolerance: float) -> Polyline:
    if isinstance(primitive, Polyline):
        return primitive
    if isinstance(primitive, Circle):
        return Polyline(primitive.centre + primitive.radius * np.array([1, -1, 1], complex), np.ones(2))
    return _fitted(_curve(primitive), tolerance)


def _fitted(spans: Curve, tolerance: float) -> Polyline:
    """Each span is halved until a line or a biarc is near enough. A step's `place` sorts it along the curve."""
    end = curves.ends(spans)[1]
    places = np.arange(len(spans), dtype=float)
    steps: list[tuple[Reals, ComplexPoints, Reals]] = []  # their places, starts and bulges
    for halvings in range(_MOST_HALVINGS + 1):
        half = 0.5 ** (halvings + 1)
        controls = curves.plane(spans)
        starts, ends = controls[:, 0], controls[:, -1]
        chords = Arcs.between(starts, ends, np.zeros(len(spans)))
        heights = np.max([chords.distances(column) for column in controls.T], axis=0)
        is_flat = (heights <= _FLAT_SHARE * tolerance) | (halvings == _MOST_HALVINGS)
        joints, first, second = _biarcs(controls)
        errors = _errors(spans, Arcs.between(starts, joints, first), Arcs.between(joints, ends, second))
        fits = ~is_flat & (first * second > 0) & (errors <= _MEASURED_SHARE * tolerance)
        steps.append((places[is_flat], starts[is_flat], np.zeros(is_flat.sum())))
        steps.append((places[fits], starts[fits], first[fits]))
        steps.append((places[fits] + half, joints[fits], second[fits]))
        rest = ~(is_flat | fits)
        if not rest.any():
            break
        spans = np.concatenate(curves.split(spans[rest], 0.5))
        places = np.append(places[rest], places[rest] + half)
    places, starts, bulges = (np.concatenate(column) for column in zip(*steps, strict=True))
    order = places.argsort()
    return Polyline(np.append(starts[order], end), bulges[order])


def _biarcs(controls: ComplexPoints) -> tuple[ComplexPoints, Reals, Reals]:
    """For each span: where its two arcs meet, and their bulges. Where those differ in sign, it has no biarc."""
    chords = controls[:, -1] - controls[:, 0]
    leaving = curves.first_step(controls[:, 1:] - controls[:, :1], chords)
    arriving = curves.first_step(controls[:, -1:] - controls[:, -2::-1], chords)
    first = np.angle(chords * leaving.conj())
    second = np.angle(arriving * chords.conj())
    shares = np.divide(
        np.sin(second / 2), np.sin((first + second) / 2), out=np.zeros(len(chords)), where=first * second > 0
    )
    return controls[:, 0] + chords * shares * np.exp(-0.5j * first), np.tan(first / 4), np.tan(second / 4)


def _errors(spans: Curve, first: Arcs, second: Arcs) -> Reals:
    """How far each span strays from its two arcs."""
    degree = spans.shape[1] - 1
    powers = np.arange(degree + 1)
    at = _SAMPLES[:, None]
    shares = np.array([math.comb(degree, power) for power in powers]) * at**powers * (1 - at) ** powers[::-1]
    samples = curves.plane(np.einsum("pc,scx->psx", shares, spans))
    return np.minimum(first.distances(samples), second.distances(samples)).max(axis=0)
