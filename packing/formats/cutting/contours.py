"""Lines in the forms that cutting programs know: polylines with arcs, circles, ellipses and splines.

Points are complex numbers.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..base.strokes import Curve
from ..lines.curves import ComplexPoints


class Similarity(NamedTuple):
    """Takes y to −y if `flipped`, then multiplies by `turn`, which also scales, and then adds `shift`."""

    turn: complex = 1
    shift: complex = 0
    flipped: bool = False

    @classmethod
    def of(cls, matrix: NDArray[np.float64]) -> "Similarity":
        """From a 2 × 3 affine matrix."""
        (a, b, x), (c, d, y) = matrix.tolist()
        return cls(complex(a, c), complex(x, y), flipped=a * d < b * c)

    def vector(self, step: complex) -> complex:
        return self.turn * (step.conjugate() if self.flipped else step)

    def point(self, place: complex) -> complex:
        return self.vector(place) + self.shift

    def points(self, places: ComplexPoints) -> ComplexPoints:
        return self.turn * (places.conj() if self.flipped else places) + self.shift

    def then(self, other: "Similarity") -> "Similarity":
        return Similarity(other.vector(self.turn), other.point(self.shift), self.flipped != other.flipped)


class Polyline(NamedTuple):
    """`bulges` has tan(sweep / 4) of the circular arc from each point to the next. Anticlockwise is positive."""

    points: ComplexPoints
    bulges: NDArray[np.float64]

    @property
    def reversed(self) -> "Polyline":
        return Polyline(self.points[::-1], -self.bulges[::-1])

    def moved(self, transform: Similarity) -> "Polyline":
        return Polyline(transform.points(self.points), -self.bulges if transform.flipped else self.bulges)


class Circle(NamedTuple):
    centre: complex
    radius: float

    @property
    def ellipse(self) -> "Ellipse":
        return Ellipse(self.centre, self.radius, 1j * self.radius, 0, math.tau)

    def moved(self, transform: Similarity) -> "Circle":
        return Circle(transform.point(self.centre), self.radius * abs(transform.turn))


class Ellipse(NamedTuple):
    """centre + major·cos t + minor·sin t, as t grows from `start` by `sweep`. The axes are at right angles."""

    centre: complex
    major: complex
    minor: complex
    start: float
    sweep: float

    @property
    def is_anticlockwise(self) -> bool:
        return (self.minor / self.major).imag > 0

    def at(self, parameter: float) -> complex:
        return self.centre + self.major * math.cos(parameter) + self.minor * math.sin(parameter)

    def moved(self, transform: Similarity) -> "Ellipse":
        return self._replace(
            centre=transform.point(self.centre), major=transform.vector(self.major), minor=transform.vector(self.minor)
        )


class Spline(NamedTuple):
    """Bézier spans in a row, with a row of `controls` for each. Only rational ones have `weights`."""

    controls: ComplexPoints
    weights: NDArray[np.float64] | None = None

    @property
    def curve(self) -> Curve:
        weights = np.ones(self.controls.shape) if self.weights is None else self.weights
        return np.stack([self.controls.real * weights, self.controls.imag * weights, weights], axis=-1)

    def moved(self, transform: Similarity) -> "Spline":
        return Spline(transform.points(self.controls), self.weights)


Primitive = Polyline | Circle | Ellipse | Spline


class Contour(NamedTuple):
    """Primitives, each of which starts where the last ends. A closed contour ends at its start."""

    primitives: tuple[Primitive, ...]
    closed: bool

    def moved(self, transform: Similarity) -> "Contour":
        return Contour(tuple(primitive.moved(transform) for primitive in self.primitives), self.closed)


def straight(points: ComplexPoints) -> Polyline:
    return Polyline(points, np.zeros(len(points) - 1))


def chained(lines: list[Polyline]) -> Polyline:
    """Of polylines, each of which starts where the last ends."""
    points = np.concatenate([lines[0].points[:1], *(line.points[1:] for line in lines)])
    return Polyline(points, np.concatenate([line.bulges for line in lines]))


def arc_centre(start: complex, end: complex, bulge: float) -> complex:
    return (start + end) / 2 + 0.25j * (end - start) * (1 / bulge - bulge)
