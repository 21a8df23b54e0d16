"""A kind of stock as the engine sees it: four walls, and obstacles where the sheet does not fill them."""

import math
from typing import NamedTuple

import numpy as np
import shapely

from ...model.sheet import Sheet
from ..engine.workspace import ITEM
from .outlines import Polygons, centred

Items = np.ndarray
"""ITEM records. They are never changed once they are part of a plan."""
Walls = tuple[float, float, float, float]
"""x0, y0, x1 and y1."""

NO_ITEMS: Items = np.empty(0, ITEM)
_SPECK = 1e-18  # an obstacle of less area is rounding


class Stock(NamedTuple):
    """`walls` are inside the sheet's margin, and no farther apart than the parts could ever need."""

    number: int  # in `Instance.sheets`
    sheet: Sheet
    walls: Walls
    size: tuple[float, float]
    room: float  # the area that parts can use
    grain: int
    obstacles: Items

    @property
    def unit_cost(self) -> float:
        """Of a unit of area."""
        return self.sheet.cost / (self.sheet.size[1] if self.sheet.is_roll else self.sheet.area)


def make_stock(
    number: int, sheet: Sheet, grain: int, unit: float, margin: float, longest: float, first_shape: int
) -> tuple[Stock, Polygons]:
    """The stock, and the outlines of its obstacles, which are to be the shapes from `first_shape` on.

    `longest` is the length of all parts in a row.
    """
    size = sheet.size[0] / unit, sheet.size[1] / unit
    farthest = margin + longest if sheet.is_rectangle else math.inf
    walls = margin, margin, min(size[0] - margin, farthest), min(size[1] - margin, farthest)
    room = max(0.0, walls[2] - margin) * max(0.0, walls[3] - margin)
    if sheet.is_rectangle:
        return Stock(number, sheet, walls, size, room, grain, NO_ITEMS), np.empty(0, object)
    parts = shapely.get_parts(shapely.box(0, 0, *sheet.size).difference(sheet.polygon))
    outlines, centres = centred(parts[shapely.area(parts) > _SPECK * unit**2], unit)
    obstacles = np.zeros(len(outlines), ITEM)
    obstacles["shape"], obstacles["xx"], obstacles["yy"] = first_shape + np.arange(len(outlines)), 1, 1
    obstacles["x"], obstacles["y"] = centres.T
    return Stock(number, sheet, walls, size, min(room, sheet.area / unit**2), grain, obstacles), outlines
