"""From a reader's rational Bézier spans back to the lines, arcs, ellipses and splines that were drawn.

Degree reduction and the forms of conics are those of Piegl and Tiller, The NURBS Book, chapters 5 and 7.
"""

import cmath
import itertools
import math
from enum import IntEnum

import numpy as np
from numpy.typing import NDArray

from ..base.strokes import Curve
from ..lines import curves
from ..lines.curves import ComplexPoints
from .contours import Circle, Contour, Ellipse, Polyline, Primitive, Spline, arc_centre, straight

_EXACT = 1e-9  # of a curve's size: only rounding makes a difference this small
_ALIKE = 1e-6  # of its size: a page that is scaled by rounded numbers stretches a circle this much
_NOISE = 1e-13  # of the distance from the origin: what a few operations on a float lose
_FLATTEST_ELLIPSE = 1e-6  # sin² of half a span's sweep, below which its centre cannot be found well
_WIDEST_ARC = 1.6 * math.pi  # towards a full turn, the ends of an arc no longer fix its centre


class _Kind(IntEnum):
    POLYLINE = 0
    ELLIPSE = 1
    BEZIER = 2
    GENERAL = 3


def trace(curve: Curve, closed: bool) -> Contour:
    """The curve in the simplest forms that are exact."""
    spans = _Spans(curve)
    primitives: list[Primitive] = []
    for first, last in itertools.pairwise([0, *(np.flatnonzero(np.diff(spans.kinds)) + 1), len(curve)]):
        primitives += spans.primitives(slice(first, last))
    start, end = spans.corners[[0, -1]]
    if closed and abs(end - start) > spans.exact:
        before = primitives[-1]
        if isinstance(before, Polyline):
            primitives[-1] = Polyline(np.append(before.points, start), np.append(before.bulges, 0))
        else:
            primitives.append(straight(np.array([end, start])))
    return Contour(tuple(primitives), closed or isinstance(primitives[0], Circle))


class _Spans:
    """What each span of a curve is. `local` are its control points, measured from its start."""

    def __init__(self, curve: Curve) -> None:
        self.controls = curves.plane(curve)
        self.degree = curve.shape[1] - 1
        self.corners = np.append(self.controls[:, 0], self.controls[-1, -1])
        size = curves.extent(self.controls.ravel())
        noise = _NOISE * abs(self.corners).max()
        self.exact = _EXACT * size + noise
        self.alike = _ALIKE * size + noise
        self.kinds = np.full(len(curve), _Kind.POLYLINE)
        self.bulges = np.zeros(len(curve))
        self.local = self.controls - self.controls[:, :1]
        self.weights = curve[..., 2] / curve[:, :1, 2]
        if self.degree > 1:
            with np.errstate(divide="ignore", invalid="ignore"):
                self._classify()

    def _classify(self) -> None:
        chords = self.local[:, -1]
        bent = abs(curves.cross(chords[:, None], self.local)).max(axis=1) > self.exact * abs(chords)
        even = abs(self.weights - 1).max(axis=1) < _NOISE
        # The middle control point and weight that a span has if it is a conic whose degree was raised.
        middle = 1 + self.degree / 2 * (self.weights[:, 1] - 1)
        self.apexes = self.degree / 2 * self.local[:, 1] * self.weights[:, 1] / middle
        self.cosines = middle / np.sqrt(self.weights[:, -1])
        elliptic = ~even & self._has_degree(2) & (self.cosines > 0) & (self.cosines < 1)
        half_sweeps = np.angle(chords / self.apexes)
        uneven_legs = abs(abs(self.apexes) - abs(chords - self.apexes))
        uneven_rise = abs(self.cosines - np.cos(half_sweeps)) * abs(self.apexes - chords / 2)
        circular = bent & elliptic & (np.maximum(uneven_legs, uneven_rise) < self.alike)
        self.bulges[circular] = np.tan(half_sweeps[circular] / 2)
        self.kinds[bent] = _Kind.GENERAL
        self.kinds[bent & even & self._has_degree(3)] = _Kind.BEZIER
        self.kinds[bent & elliptic & (1 - self.cosines**2 > _FLATTEST_ELLIPSE)] = _Kind.ELLIPSE
        self.kinds[circular] = _Kind.POLYLINE

    def _has_degree(self, degree: int) -> NDArray[np.bool_]:
        """Raising the degree leaves the higher differences of the control points at zero."""
        points, weights = (abs(np.diff(each, degree + 1)) for each in (self.local * self.weights, self.weights))
        return (points < self.alike).all(axis=1) & (weights < _ALIKE).all(axis=1)

    def primitives(self, spans: slice) -> list[Primitive]:
        """Of spans that are all of one kind."""
        corners = self.corners[spans.start : spans.stop + 1]
        match self.kinds[spans.start]:
            case _Kind.POLYLINE:
                return [self._polyline(corners, self.bulges[spans])]
            case _Kind.ELLIPSE:
                return self._ellipses(range(spans.start, spans.stop))
            case _Kind.GENERAL:
                return [Spline(self.controls[spans], self.weights[spans])]
        controls = self.controls[spans]
        if self.degree > 3:
            ends = controls[:, [0, -1]]
            handles = ends + self.degree / 3 * (controls[:, [1, -2]] - ends)
            controls = np.column_stack([ends[:, 0], handles, ends[:, 1]])
        return [Spline(controls)]

    def _polyline(self, corners: ComplexPoints, bulges: NDArray[np.float64]) -> Polyline | Circle:
        """Readers cut an arc wherever x or y is extreme. Here it becomes one again."""
        arcs = np.flatnonzero(bulges).tolist()
        centres = [arc_centre(corners[index], corners[index + 1], bulges[index]) for index in arcs]
        sweeps = 4 * np.arctan(bulges)
        keep = np.append(abs(np.diff(corners)) > 0, True)
        whole = len(arcs) == len(self.kinds) and abs(abs(sweeps.sum()) - math.tau) < _ALIKE
        if whole and abs(np.array(centres) - centres[0]).max() < self.alike:
            return Circle(complex(centres[0]), float(abs(corners[0] - centres[0])))
        first = 0
        for index, centre, before, last_centre in zip(arcs, centres, [-2, *arcs], [0, *centres], strict=False):
            joins = before == index - 1 and abs(centre - last_centre) < self.alike and sweeps[first] * sweeps[index] > 0
            if joins and abs(sweeps[first] + sweeps[index]) < _WIDEST_ARC:
                sweeps[first] += sweeps[index]
                keep[index] = False
            else:
                first = index
        if keep.sum() < 2:  # a line of no length still has two ends
            keep[0] = True
        return Polyline(corners[keep], np.tan(sweeps[keep[:-1]] / 4))

    def _ellipses(self, spans: range) -> list[Primitive]:
        found: list[Ellipse] = []
        for span in spans:
            arc = self._ellipse(span)
            if found and self._continues(found[-1], arc):
                found[-1] = found[-1]._replace(sweep=min(found[-1].sweep + arc.sweep, math.tau))
            else:
                found.append(arc)
        return list(found)

    def _continues(self, before: Ellipse, arc: Ellipse) -> bool:
        """Whether the arc is where the one before would go on to."""
        end = before.start + before.sweep
        steps = np.linspace(0, arc.sweep, 5)  # five points fix a conic
        near = all(abs(before.at(end + step) - arc.at(arc.start + step)) < self.alike for step in steps)
        return near and before.sweep + arc.sweep < math.tau + _ALIKE

    def _ellipse(self, span: int) -> Ellipse:
        """From two conjugate half-diameters, the first of which ends at the span's middle."""
        chord = complex(self.local[span, -1])
        apex = complex(self.apexes[span])
        cosine = float(self.cosines[span])
        half = math.acos(cosine)
        centre = (chord / 2 - cosine**2 * apex) / (1 - cosine**2)
        first, second = (chord / 2 - centre) / cosine, chord / (2 * math.sin(half))
        to_axis = (cmath.phase(first + 1j * second) - cmath.phase(first - 1j * second)) / 2
        cos, sin = math.cos(to_axis), math.sin(to_axis)
        major, minor = first * cos + second * sin, second * cos - first * sin
        return Ellipse(complex(self.corners[span]) + centre, major, minor, -half - to_axis, 2 * half)
