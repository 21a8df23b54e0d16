"""A kind of stock as the engine sees it: four walls, and obstacles where the sheet does not fill them."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import shapely

from ...model.errors import InputError
from ...model.instance import Instance
from ...model.sheet import Sheet
from ..engine.workspace import ITEM
from .outlines import Polygons, centred

Items = np.ndarray
"""ITEM records. They are never changed once they are part of a solution."""

NO_ITEMS: Items = np.empty(0, ITEM)
MOST_GRAINS = 62
"""Each takes a bit of an integer."""
_SPECK = 1e-18  # an obstacle of less area is rounding


class Walls(NamedTuple):
    """The rectangle that parts must stay in. `walls[axis]` is the near wall of an axis."""

    x0: float
    y0: float
    x1: float
    y1: float

    @property
    def area(self) -> float:
        return (self.x1 - self.x0) * (self.y1 - self.y0)

    def far(self, axis: int) -> float:
        return self.y1 if axis else self.x1

    def extent(self, axis: int) -> float:
        return self.far(axis) - self[axis]

    def between(self, axis: int, near: float, far: float) -> "Walls":
        """With the two walls of one axis moved."""
        return Walls(self.x0, near, self.x1, far) if axis else Walls(near, self.y0, far, self.y1)

    def transposed(self) -> "Walls":
        return Walls(self.y0, self.x0, self.y1, self.x1)


class Stock(NamedTuple):
    """`walls` are inside the sheet's margin, and no farther apart than the parts could ever need."""

    number: int  # in `Instance.sheets`
    sheet: Sheet
    walls: Walls
    size: tuple[float, float]
    room: float  # the area that parts can use
    grain: int  # its bit in `ROTATION.grains`
    obstacles: Items

    @property
    def is_roll(self) -> bool:
        return self.sheet.is_roll

    @property
    def unit_cost(self) -> float:
        """Of a unit of area."""
        return self.sheet.cost / (self.sheet.size[1] if self.is_roll else self.sheet.area)


def sheets_by_grain(sheets: Sequence[Sheet]) -> dict[float | None, Sheet]:
    """One sheet of each direction of grain, in the order of their bits."""
    grains = {sheet.grain: sheet for sheet in sheets}
    if len(grains) > MOST_GRAINS:
        raise InputError(f"the stock of one material has more than {MOST_GRAINS} directions of grain")
    return grains


def prepare_stock(
    instance: Instance, numbers: Sequence[int], unit: float, row_length: float, first_shape: int
) -> tuple[list[Stock], Polygons]:
    """These of the instance's sheets, and the outlines of their obstacles, which are the shapes from `first_shape` on.

    `row_length` is that of all parts in a row.
    """
    grains = list(sheets_by_grain([instance.sheets[number] for number in numbers]))
    margin = instance.margin / unit
    kinds = []
    outlines: list[shapely.Polygon] = []
    for number in numbers:
        sheet = instance.sheets[number]
        length, width = sheet.size[0] / unit, sheet.size[1] / unit
        farthest = margin + row_length if sheet.is_rectangle else math.inf
        walls = Walls(margin, margin, min(length - margin, farthest), min(width - margin, farthest))
        room = max(0.0, walls.extent(0)) * max(0.0, walls.extent(1))
        obstacles = NO_ITEMS
        if not sheet.is_rectangle:
            room = min(room, sheet.area / unit**2)
            obstacles, own_outlines = _obstacles(sheet, unit, first_shape + len(outlines))
            outlines.extend(own_outlines)
        kinds.append(Stock(number, sheet, walls, (length, width), room, 1 << grains.index(sheet.grain), obstacles))
    return kinds, np.array(outlines, object)


def _obstacles(sheet: Sheet, unit: float, first_shape: int) -> tuple[Items, Polygons]:
    """The sheet's flaws, and what it lacks of its box."""
    parts = shapely.get_parts(shapely.box(0, 0, *sheet.size).difference(sheet.polygon))
    outlines, centres = centred(parts[shapely.area(parts) > _SPECK * unit**2], unit)
    obstacles = np.zeros(len(outlines), ITEM)
    obstacles["shape"] = first_shape + np.arange(len(outlines))
    obstacles["xx"] = obstacles["yy"] = 1
    obstacles["x"], obstacles["y"] = centres.T
    return obstacles, outlines
