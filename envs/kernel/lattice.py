"""Choosing the grid: one on which the sheet and as many pieces as possible lie exactly, whatever the units."""

import math

import numpy as np

from binpack2d.envs.instance import FIT_SLACK
from binpack2d.envs.kernel.compiler import compiled, entry
from binpack2d.envs.kernel.rings import Points

MAX_CELLS = 1 << 23
"""Along the sheet's longer side. Products of two coordinates then stay exact in a float64."""
EXACT_CELLS = 1000
"""The least along the shorter side where all pieces lie on the grid: the resolution of the paper's instances."""
ROUNDED_CELLS = 1 << 18
"""The least where some do not, and so grow by up to a cell."""
SNAP = 1.01 * FIT_SLACK
"""A coordinate this near to the grid, as a fraction of the longer side, lies on it."""

_COARSE = 2000  # on a grid this coarse, a match within SNAP is no accident
_SUBCELLS = float(1 << 20)


@entry
def fit_grid(points: Points, rings: np.ndarray, sheet: np.ndarray, noise: float, turned: bool) -> tuple[int, bool]:
    """Give the cells along the longer side and whether all is exact, and scale `points` to cells.

    `sheet` is (width, height, spacing), `noise` the relative error of the coordinates, and `turned` says whether a
    piece may turn by other than quarter turns.
    """
    longer, shorter = max(sheet[0], sheet[1]), min(sheet[0], sheet[1])
    cells, exact = 1, not turned
    for length in (shorter, sheet[2]):
        cells = _refined(cells, length / longer, noise) or cells
    for ring in rings:
        finer = cells
        for index in range(2 * ring.first, 2 * ring.last):
            finer = _refined(finer, points[index >> 1, index & 1] / longer, noise)
        cells, exact = finer or cells, exact and finer > 0
    if not exact:
        for ring in rings:  # a rounded rectangle is off the grid, but its box may be on it
            cells = _refined(_refined(cells, ring.width / longer, noise), ring.height / longer, noise) or cells
    while 2 * cells <= MAX_CELLS and cells * shorter < (EXACT_CELLS if exact else ROUNDED_CELLS) * longer * (1 - SNAP):
        cells *= 2
    for index in range(2 * rings[len(rings) - 1].last):
        value = snapped(points[index >> 1, index & 1] / longer * cells, SNAP * cells)
        points[index >> 1, index & 1] = np.rint(value * _SUBCELLS) / _SUBCELLS  # copies drawn apart become equal
    return cells, exact


@compiled
def snapped(value: float, tolerance: float) -> float:
    """The nearest whole number if it is within the tolerance, or else the value."""
    whole = np.rint(value)
    return whole if abs(value - whole) <= tolerance else value


@compiled
def _refined(cells: int, fraction: float, noise: float) -> int:
    """The least multiple of `cells` on which `fraction` lies, by continued fractions. 0 if too fine, or `cells` is."""
    value = fraction * cells
    if abs(value - np.rint(value)) <= SNAP * cells:
        return cells
    rest, earlier, factor = value - math.floor(value), 0, 1
    while rest * MAX_CELLS > 1:
        term = math.floor(1 / rest)
        rest, earlier, factor = 1 / rest - term, factor, term * factor + earlier
        finer = factor * cells
        if finer > MAX_CELLS:
            break
        if abs(value * factor - np.rint(value * factor)) <= (SNAP if finer <= _COARSE else noise) * finer:
            return finer
    return 0
