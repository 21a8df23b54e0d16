"""The parameters at which a Bézier span turns back in x or in y, or changes the side to which it bends."""

import itertools
import math
from collections.abc import Sequence

import numpy as np
from numpy.polynomial import polynomial
from numpy.typing import NDArray


def of_bezier(points: Sequence[complex]) -> list[float]:
    """`of_rational` for a plain quadratic or cubic, where the polynomials are at most quadratic."""
    steps = [second - first for first, second in itertools.pairwise(points)]
    if is_monotone_and_convex(steps):
        return []
    size = max(map(abs, steps))
    if len(steps) == 2:  # as a cubic
        steps = [steps[0], sum(steps) / 2, steps[1]]
    first, second, third = (step / size for step in steps)
    a, b, c = first - 2 * second + third, 2 * (second - first), first  # the derivative is a·t² + b·t + c
    roots = []
    for square, linear, constant in (
        (a.real, b.real, c.real),
        (a.imag, b.imag, c.imag),
        (_cross(b, a), 2 * _cross(c, a), _cross(c, b)),
    ):
        discriminant = linear * linear - 4 * square * constant
        if discriminant > -1e-12 * square * square:
            half = -(linear + math.copysign(math.sqrt(max(discriminant, 0)), linear)) / 2
            roots += [above / below for above, below in ((half, square), (constant, half)) if abs(below) > 1e-13]
    return sorted(roots)


def is_monotone_and_convex(steps: Sequence[complex]) -> bool:
    """Of a control polygon. Its curve then is so too."""
    steps = [step for step in steps if step]
    turns = [_cross(first, second) for first, second in itertools.pairwise(steps)]
    signs = ([step.real for step in steps], [step.imag for step in steps], turns)
    return all(min(row, default=0) * max(row, default=0) >= 0 for row in signs)


def of_rational(points: NDArray[np.complex128], weights: NDArray[np.float64]) -> list[float]:
    """With P = (X, Y, W): the roots of X′W − XW′, of Y′W − YW′ and of det(P, P′, P″)."""
    degree = len(points) - 1
    controls = np.array([points.real * weights, points.imag * weights, weights])
    power = np.array([math.comb(degree, k) * np.diff(controls, k)[:, 0] for k in range(degree + 1)]).T
    orders = np.arange(1, degree + 1)
    speed = power[:, 1:] * orders
    bend = speed[:, 1:] * orders[:-1]
    minors = [np.convolve(speed[a], power[b]) - np.convolve(power[a], speed[b]) for a, b in ((1, 2), (2, 0), (0, 1))]
    roots = []
    for terms in (minors[0], minors[1], sum(map(np.convolve, minors, bend))):
        roots += list(polynomial.polyroots(polynomial.polytrim(terms, 1e-11 * abs(np.array(terms)).max())))
    return sorted(float(root.real) for root in roots if abs(root.imag) < 1e-6)


def _cross(first: complex, second: complex) -> float:
    return (first.conjugate() * second).imag
