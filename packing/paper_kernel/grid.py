"""Choosing the grid: one on which the sheet and as many pieces as possible lie exactly, whatever the units."""

import math

import numpy as np

from ..compiler.decorators import compiled, inlined
from ..model.instance import FIT_SLACK
from .outlines import Outlines

MAX_GRID_CELLS = 1 << 23
"""Along the sheet's longer side. Products of two coordinates then stay exact in a float64."""
EXACT_CELLS = 1000
"""The least along the shorter side where all pieces lie on the grid: the resolution of the paper's instances."""
ROUNDED_CELLS = 1 << 18
"""The least where some do not, and so grow by up to a cell."""
SNAP = 1.01 * FIT_SLACK
"""A coordinate this near to the grid, as a fraction of the longer side, lies on it, unless a piece is very thin."""
THINNEST = FIT_SLACK
"""A piece must be this thick, as such a fraction. Rounding to SUBCELLS would flatten one that is much thinner."""
SUBCELLS = float(1 << 20)
"""Other coordinates are rounded to this many steps per cell, so that copies drawn apart become equal."""

_SNAP_OF_THINNEST = 1e-6  # snapping lets pieces overlap, so it must be slight beside the thinnest too
FLOAT_NOISE = 1e-15
"""The relative error that a few operations on float64 leave."""
_COARSE = 2000  # on a grid this coarse, a match within SNAP is no accident


@inlined
def fit_grid(outlines: Outlines, farthest: float) -> None:
    """Set the sheet's `cells` and `exact`, and scale the points to cells. No drawn coordinate passes `farthest`."""
    sheet = outlines.sheet
    longer, shorter = max(sheet.width, sheet.height), min(sheet.width, sheet.height)
    sheet.snap = snap = min(SNAP, max(FLOAT_NOISE, _SNAP_OF_THINNEST * sheet.thinnest))
    noise = min(snap, FLOAT_NOISE * max(1.0, farthest / longer))
    cells = 1
    exact = not sheet.oblique
    for length in (shorter, sheet.spacing):
        cells = _refined(cells, length / longer, snap, noise) or cells
    for number in range(sheet.rings):  # a ring refines the grid only if all its points then lie on it
        finer = cells
        for index in range(outlines.rings[number].first, outlines.rings[number].last):
            point = outlines.points[index]
            finer = _refined(finer, point.x / longer, snap, noise)
            finer = _refined(finer, point.y / longer, snap, noise)
        if finer:
            cells = finer
        else:
            exact = False
    if not exact:  # a rounded rectangle is off the grid, but its box may be on it
        for number in range(sheet.rings):
            ring = outlines.rings[number]
            finer = _refined(cells, ring.width / longer, snap, noise)
            cells = _refined(finer, ring.height / longer, snap, noise) or cells
    least_cells = EXACT_CELLS if exact else ROUNDED_CELLS
    while 2 * cells <= MAX_GRID_CELLS and cells * shorter < least_cells * longer * (1 - SNAP):
        cells *= 2
    for index in range(sheet.points):
        point = outlines.points[index]
        point.x, point.y = _in_cells(point.x / longer, cells, snap), _in_cells(point.y / longer, cells, snap)
    sheet.cells = cells
    sheet.exact = exact


@inlined
def _in_cells(fraction: float, cells: int, snap: float) -> float:
    return np.rint(snapped(fraction * cells, snap * cells) * SUBCELLS) / SUBCELLS


@inlined
def snapped(value: float, tolerance: float) -> float:
    """The nearest whole number if it is within the tolerance, or else the value."""
    whole = np.rint(value)
    return whole if abs(value - whole) <= tolerance else value


@compiled
def _refined(cells: int, fraction: float, snap: float, noise: float) -> int:
    """The least multiple of `cells` on which `fraction` lies, by continued fractions. 0 if too fine, or `cells` is."""
    value = fraction * cells
    if abs(value - np.rint(value)) <= snap * cells:
        return cells
    rest = value - math.floor(value)
    earlier, factor = 0, 1  # the denominators of the last two convergents
    while rest * MAX_GRID_CELLS > 1:
        term = math.floor(1 / rest)
        rest = 1 / rest - term
        earlier, factor = factor, term * factor + earlier
        finer = factor * cells
        if finer > MAX_GRID_CELLS:
            break
        tolerance = snap if finer <= _COARSE else noise
        if abs(value * factor - np.rint(value * factor)) <= tolerance * finer:
            return finer
    return 0
