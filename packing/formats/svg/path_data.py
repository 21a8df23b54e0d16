"""Contours as the data of SVG paths, in absolute coordinates."""

import math
from collections.abc import Iterable, Iterator

import numpy as np

from ...drawing.svg import NUMBER
from ..cutting.contours import Circle, Contour, Ellipse, Polyline, Spline, arc_centre
from ..lines import curves
from ..lines.curves import ComplexPoints

_POINT = f"{NUMBER} {NUMBER}"
_WIDEST_ARC = 0.6 * math.pi  # SVG finds an arc's centre from its radius, which is unstable near a half turn
_FLATNESS = 1e-5  # of a spline's size, where SVG has no form for it: 0.01 mm on a metre

_Step = tuple[str, ComplexPoints]
"""Commands, with a placeholder for each coordinate, and their points."""


class PathData:
    """The data of some contours. Copies of a part differ only by a shift, so the text is prepared once."""

    def __init__(self, contours: Iterable[Contour], decimals: int) -> None:
        steps = [step for contour in contours for step in _steps(contour)]
        self.template = "".join(commands for commands, _ in steps)
        self.points = np.concatenate([points for _, points in steps])
        self.decimals = decimals

    def at(self, shift: complex) -> str:
        numbers = np.round((self.points + shift).view(np.float64), self.decimals) + 0.0  # which drops the sign of −0
        return self.template % tuple(numbers.tolist())


def _spline_points(spline: Spline) -> ComplexPoints:
    """Points on a spline of any degree."""
    return curves.flatten(spline.curve, _FLATNESS * curves.extent(spline.controls.ravel())).points


def _steps(contour: Contour) -> Iterator[_Step]:
    primitives = [each.ellipse if isinstance(each, Circle) else each for each in contour.primitives]
    last = primitives[-1]
    if contour.closed and isinstance(last, Polyline) and not last.bulges[-1]:
        primitives[-1] = Polyline(last.points[:-1], last.bulges[:-1])  # Z draws that line
    yield f"M{_POINT}", np.array([_start(primitives[0])])
    for primitive in primitives:
        if isinstance(primitive, Polyline):
            yield from _polyline(primitive)
        elif isinstance(primitive, Ellipse):
            yield _arc(primitive)
        else:
            yield _spline(primitive)
    if contour.closed:
        yield "Z", np.zeros(0, complex)


def _start(primitive: Polyline | Ellipse | Spline) -> complex:
    if isinstance(primitive, Ellipse):
        return primitive.at(primitive.start)
    return complex(primitive.points[0] if isinstance(primitive, Polyline) else primitive.controls[0, 0])


def _polyline(line: Polyline) -> Iterator[_Step]:
    done = 0
    for index in np.flatnonzero(line.bulges).tolist():
        yield f"L{_POINT}" * (index - done), line.points[done + 1 : index + 1]
        start = complex(line.points[index])
        end = complex(line.points[index + 1])
        bulge = float(line.bulges[index])
        centre = arc_centre(start, end, bulge)
        spoke = start - centre
        quarter_on = spoke * math.copysign(1, bulge) * 1j
        commands, points = _arc(Ellipse(centre, spoke, quarter_on, 0, 4 * math.atan(abs(bulge))))
        yield commands, np.append(points[:-1], end)
        done = index + 1
    yield f"L{_POINT}" * (len(line.bulges) - done), line.points[done + 1 :]


def _arc(arc: Ellipse) -> _Step:
    count = math.ceil(arc.sweep / _WIDEST_ARC)
    radii = _POINT % (abs(arc.major), abs(arc.minor))
    tilt = 0 if len(set(radii.split())) == 1 else round(math.degrees(math.atan2(arc.major.imag, arc.major.real)), 10)
    ends = [arc.at(arc.start + arc.sweep * step / count) for step in range(1, count + 1)]
    return f"A{radii} {NUMBER % tilt} 0 {arc.is_anticlockwise:d} {_POINT}" * count, np.array(ends)


def _spline(spline: Spline) -> _Step:
    spans = len(spline.controls)
    degree = spline.controls.shape[1] - 1
    if spline.weights is None:
        command = "Q" if degree == 2 else "C"
        return (command + " ".join([_POINT] * degree)) * spans, spline.controls[:, 1:].ravel()
    points = _spline_points(spline)[1:]
    return f"L{_POINT}" * len(points), points
