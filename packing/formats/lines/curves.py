"""Lines, arcs, ellipses and splines in one exact form, and flattening with a bound on the error.

A curve is an array (spans, degree + 1, 3) of rational Bézier spans with control points (w·x, w·y, w). Every span is
convex and monotone in x and y. It therefore lies in the triangle of its chord and its two end tangents, and so does
each piece of it: the chord is a bound on one side and the triangle's apex on the other. Points are complex numbers.
The constructions are those of Piegl and Tiller, The NURBS Book.
"""

import itertools
import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple, TypeVar, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ...model.errors import InputError
from ..base.parts import MAX_PART_VERTICES, check_limit
from ..base.strokes import Curve
from . import inflections

ComplexPoints = NDArray[np.complex128]
Reals = NDArray[np.float64]
_Controls = TypeVar("_Controls", Reals, ComplexPoints)
MAX_DEGREE = 15
LARGEST_COORDINATE = 1e15
"""Beyond it, a float no longer holds whole numbers."""
_SHORTEST = 1e-6  # of the parameter's range: no span is cut off that is shorter
_HUGE = 1e150  # beyond this, Python's own arithmetic raises where NumPy's gives infinity


class Flat(NamedTuple):
    """Points on a curve. For each step: the apex of the triangle that holds it, its height to the left, its span."""

    points: ComplexPoints
    apexes: ComplexPoints
    heights: Reals
    spans: NDArray[np.int_]


def polyline(points: ArrayLike) -> Curve:
    """Straight spans through complex points."""
    controls = _homogeneous(np.asarray(points, complex))
    return np.stack([controls[:-1], controls[1:]], axis=1)


def arc(centre: complex, major: complex, minor: complex, start: float, sweep: float) -> Curve:
    """centre + major·cos t + minor·sin t for t from `start` over `sweep`, cut where x or y is extreme."""
    turning = [math.atan2(minor.real, major.real), math.atan2(minor.imag, major.imag)]
    sign = math.copysign(1, sweep)
    offsets = [(sign * (angle - start)) % math.pi + half for angle in turning for half in (0, math.pi)]
    cuts = sorted([0, abs(sweep), *(offset for offset in offsets if 1e-7 < offset < abs(sweep) - 1e-7)])
    spans = []
    for first, last in itertools.pairwise(start + sign * cut for cut in cuts):
        for angle, weight in ((first, 1), ((first + last) / 2, math.cos((last - first) / 2)), (last, 1)):
            point = centre * weight + major * math.cos(angle) + minor * math.sin(angle)
            spans.append((point.real, point.imag, weight))
    return np.array(spans, float).reshape(-1, 3, 3)


def bulge(start: complex, end: complex, amount: float) -> Curve:
    """The circular arc whose `amount` is tan(sweep / 4), anticlockwise if positive."""
    if abs(amount) < 1e-7 or start == end:
        return polyline([start, end])
    centre = (start + end) / 2 + 0.25j * (end - start) * (1 / amount - amount)
    curve = arc(centre, start - centre, 1j * (start - centre), 0, 4 * math.atan(amount))
    return with_ends(curve, start, end)


def with_ends(curve: Curve, start: complex, end: complex) -> Curve:
    """An arc with rounding removed from its ends."""
    curve[0, 0] = (start.real, start.imag, 1)
    curve[-1, -1] = (end.real, end.imag, 1)
    return curve


def bezier(points: Sequence[complex]) -> Curve:
    """A Bézier curve of any degree."""
    if len(points) not in (3, 4) or not all(abs(point) < _HUGE for point in points):
        return _convex_spans(_homogeneous(np.array(points, complex)))
    spans = []
    rest = list(points)
    for share in _cut_shares(inflections.of_bezier(points)):
        span, rest = _split_points(rest, share)
        spans.append(span)
    return np.array([[(point.real, point.imag, 1.0) for point in span] for span in (*spans, rest)])


def _cut_shares(cuts: list[float]) -> Iterator[float]:
    """Each parameter to cut a span at, as a share of what the cuts before it have left."""
    done = 0.0
    for cut in cuts:
        if cut - done > _SHORTEST and cut < 1 - _SHORTEST:
            yield (cut - done) / (1 - done)
            done = cut


def _split_points(points: list[complex], share: float) -> tuple[list[complex], list[complex]]:
    """`split` for one plain span, without the cost of arrays."""
    left, right = [points[0]], [points[-1]]
    while len(points) > 1:
        points = [first * (1 - share) + second * share for first, second in itertools.pairwise(points)]
        left.append(points[0])
        right.append(points[-1])
    return left, right[::-1]


def spline(points: Sequence[complex], weights: Sequence[float], knots: Sequence[float], degree: int) -> Curve:
    """A NURBS curve, clamped or not. Each span's Bézier points are values of its blossom."""
    check_limit(degree, MAX_DEGREE, "degrees in a spline")
    check_limit(len(points), MAX_PART_VERTICES // 10, "control points in a spline")
    if len(knots) != len(points) + degree + 1 or len(weights) not in (0, len(points)):
        counts = f"{len(points)} control points, {len(knots)} knots and {len(weights)} weights"
        raise InputError(f"a spline of degree {degree} cannot have {counts}")
    if len(weights) and min(weights) <= 0:
        raise InputError("a spline's weights must be above 0")
    controls = _homogeneous(np.array(points, complex)) * (np.array(weights)[:, None] if len(weights) else 1)
    knot = np.array(knots)
    spans = []
    for last in range(degree, len(points)):
        if knot[last] < knot[last + 1]:
            work = np.repeat(controls[None, last - degree : last + 1], degree + 1, axis=0)
            for level in range(1, degree + 1):
                at = np.where(np.arange(degree + 1) >= level, knot[last + 1], knot[last])[:, None]
                low, high = knot[last - degree + level : last + 1], knot[last + 1 : last + degree + 2 - level]
                share = ((at - low) / (high - low))[..., None]
                work = work[:, :-1] * (1 - share) + work[:, 1:] * share
            spans.append(_convex_spans(work[:, 0]))
    return np.concatenate(spans)


def join(curves: Sequence[Curve]) -> Curve:
    """Curves in a row, raised to one degree."""
    size = max(curve.shape[1] for curve in curves)
    raised = []
    for curve in curves:
        for count in range(curve.shape[1], size):
            share = (np.arange(1, count) / count)[:, None]
            inner = curve[:, 1:] + share * (curve[:, :-1] - curve[:, 1:])
            curve = np.concatenate([curve[:, :1], inner, curve[:, -1:]], axis=1)
        raised.append(curve)
    return np.concatenate(raised)


def reverse(curve: Curve) -> Curve:
    """The same curve from its other end."""
    return curve[::-1, ::-1]


def plane(controls: Reals) -> ComplexPoints:
    """Homogeneous points as complex ones."""
    return controls[..., 0] / controls[..., 2] + 1j * (controls[..., 1] / controls[..., 2])


def ends(curve: Curve) -> ComplexPoints:
    """Its first and its last point."""
    return plane(curve[(0, -1), (0, -1)])


def transformed(curve: Curve, turn: complex, shift: complex, mirror: bool) -> Curve:
    """Each point z becomes turn·z + shift, after it is mirrored in the x axis if asked."""
    points = curve[..., 0] + (-1j if mirror else 1j) * curve[..., 1]
    moved = turn * points + shift * curve[..., 2]
    return np.stack([moved.real, moved.imag, curve[..., 2]], axis=-1)


def is_straight(points: ComplexPoints) -> bool:
    """Whether the points lie on the line from the first to the last."""
    chord = points[-1:] - points[:1]
    return bool(chord[0]) and bool(abs(cross(points - points[0], chord)).max() <= 1e-9 * abs(chord[0]) ** 2)


def extent(points: ComplexPoints) -> float:
    """The longer side of the bounding box."""
    x, y = points.real, points.imag
    return float(max(x.max() - x.min(), y.max() - y.min()))


@overload
def cross(first: complex, second: complex) -> float: ...
@overload
def cross(first: ComplexPoints, second: ComplexPoints) -> Reals: ...
def cross(first: complex | ComplexPoints, second: complex | ComplexPoints) -> float | Reals:
    """The cross product of plane vectors."""
    return first.real * second.imag - first.imag * second.real


def signed_area(ring: ComplexPoints) -> float:
    """The shoelace formula: positive for an anticlockwise ring."""
    local = ring - ring[0]
    return float(cross(local[:-1], local[1:]).sum() / 2)


def coordinates(points: ComplexPoints) -> NDArray[np.float64]:
    """Complex points as rows of (x, y)."""
    return np.array([points.real, points.imag]).T


def flatten(curve: Curve, tolerance: float, refine: int = 1) -> Flat:
    """Cut the spans until no triangle is higher than `tolerance`, then each piece into `refine` more."""
    starts = plane(curve[:, 0])
    end = plane(curve[-1:, -1])
    if curve.shape[1] == 2:
        return Flat(np.append(starts, end), starts, np.zeros(len(starts)), np.arange(len(starts)))
    local = (plane(curve) - starts[:, None]) * curve[..., 2]  # from each span's start, to keep the digits
    counts = np.ones(len(curve), int)
    while True:
        check_limit(counts.sum(), MAX_PART_VERTICES, "vertices in one outline")
        span, first, apexes, heights = _triangles(local, curve[..., 2], counts)
        worst = np.maximum.reduceat(abs(heights), np.cumsum(counts) - counts)
        if (worst <= tolerance).all():
            break
        counts = np.ceil(counts * np.sqrt(np.clip(worst / tolerance, 1, 1e4))).astype(int)
    if refine > 1:
        span, first, apexes, heights = _triangles(local, curve[..., 2], np.where(worst > 0, counts * refine, 1))
    return Flat(np.append(first + starts[span], end), apexes + starts[span], heights, span)


def _triangles(
    local: ComplexPoints, weights: NDArray[np.float64], counts: NDArray[np.int_]
) -> tuple[NDArray[np.int_], ComplexPoints, ComplexPoints, Reals]:
    """For `counts` equal steps of each span's parameter: the span, the first point, the apex and its height."""
    span = np.repeat(np.arange(len(counts)), counts)
    step = np.arange(len(span)) - (np.cumsum(counts) - counts)[span]
    controls = np.stack([local, weights], axis=-1)[span]
    controls = split(controls, (step + 1) / counts[span])[0]
    controls = split(controls, step / (step + 1))[1]
    points = np.asarray(controls[..., 0] / controls[..., 1].real, complex)
    first = points[:, 0]
    chord = points[:, -1] - points[:, 0]
    leaving = first_step(points[:, 1:] - points[:, :1], chord)
    arriving = first_step(points[:, -1:] - points[:, -2::-1], chord)
    turn = cross(leaving, arriving)
    bent = abs(turn) > 1e-9 * abs(leaving) * abs(arriving)
    apex = np.where(bent, leaving * cross(chord, arriving) / np.where(bent, turn, 1), 0)
    x = np.clip(apex.real, np.minimum(chord.real, 0), np.maximum(chord.real, 0))
    y = np.clip(apex.imag, np.minimum(chord.imag, 0), np.maximum(chord.imag, 0))
    heights = cross(chord, x + 1j * y) / np.maximum(abs(chord), 1e-300)
    return span, first, first + x + 1j * y, np.where(abs(heights) > 1e-9 * abs(chord), heights, 0)


def first_step(steps: ComplexPoints, chord: ComplexPoints) -> ComplexPoints:
    """Per row, the first step that is not zero: a control point may lie on its end point."""
    return steps[np.arange(len(steps)), (abs(steps) > 1e-7 * abs(chord)[:, None]).argmax(axis=1)]


def split(controls: _Controls, at: float | Reals) -> tuple[_Controls, _Controls]:
    """De Casteljau's algorithm: both halves of each span."""
    share = np.reshape(at, (-1, 1, 1))
    left, right = [controls[:, 0]], [controls[:, -1]]
    while controls.shape[1] > 1:
        controls = controls[:, :-1] * (1 - share) + controls[:, 1:] * share
        left.append(controls[:, 0])
        right.append(controls[:, -1])
    return np.stack(left, axis=1), np.stack(right[::-1], axis=1)


def _homogeneous(points: ComplexPoints) -> Reals:
    """Complex points as control points of weight 1."""
    return np.column_stack([points.real, points.imag, np.ones(len(points))])


def _convex_spans(controls: NDArray[np.float64]) -> Curve:
    """One Bézier span, cut at its extremes and inflections. A monotone, convex control polygon has none."""
    points = plane(controls)
    if not np.isfinite(controls).all() or inflections.is_monotone_and_convex(np.diff(points).tolist()):
        return controls[None]
    cuts = inflections.of_rational((points - points[0]) / extent(points), controls[:, 2])
    spans = []
    rest = controls[None]
    for share in _cut_shares(cuts):
        span, rest = split(rest, share)
        spans.append(span)
    return np.concatenate([*spans, rest])
