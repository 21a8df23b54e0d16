"""A kind of stock that parts are cut from: a sheet of any shape, or a roll."""

import math
from collections.abc import Sized
from dataclasses import KW_ONLY, dataclass, replace
from functools import cached_property
from typing import cast

import numpy as np
import shapely

from .errors import InputError, is_amount, is_whole
from .piece import MAX_COORDINATE, Outline, check_material, checked_polygon

_NOT_A_RECTANGLE = 1e-9  # of the box's area: less than this is missing only through rounding
_BRIDGE = 1e-7  # of the sheet's size: the width of what joins the parts of a sheet that flaws divide


@dataclass(frozen=True)
class Sheet:
    """`shape` is (length, width), (math.inf, width) for a roll, or any polygon, whose holes are flaws or earlier cuts.

    Flaws may cross the edge and each other.
    A polygon is moved so that the lower-left corner of its box is the origin: placements count from there.
    `price` is that of one sheet, or of one unit of a roll's length; without one, the sheet costs its area.
    `quantity` is how many there are, and None means enough.
    A sheet without a `material` or `thickness` serves for any, but never for two at once.
    `grain` is its direction in degrees from the x axis, and None means that the material has none.
    """

    shape: tuple[float, float] | Outline
    name: str = ""
    price: float | None = None
    quantity: int | None = None
    _: KW_ONLY
    material: str = ""
    thickness: float | None = None
    grain: float | None = 0.0

    def __post_init__(self) -> None:
        try:
            object.__setattr__(self, "shape", _checked_shape(self.shape))
            if self.price is not None and not is_amount(self.price):
                raise InputError(f"the price must be a number of at least 0, not {self.price!r:.40}")
            if self.quantity is not None and not is_whole(self.quantity):
                raise InputError(f"the quantity must be a whole number of at least 0, not {self.quantity!r:.40}")
            check_material(self.material, self.thickness, self.grain)
        except InputError as error:
            raise InputError(f"sheet {self.name!r}: {error}" if self.name else str(error)) from None

    @cached_property
    def size(self) -> tuple[float, float]:
        """The length and width of its box."""
        if isinstance(self.shape, shapely.Polygon):
            return self.shape.bounds[2:]
        return cast(tuple[float, float], self.shape)

    @property
    def is_roll(self) -> bool:
        return self.size[0] == math.inf

    @cached_property
    def is_rectangle(self) -> bool:
        """Whether it fills its box, as a roll does too."""
        if not isinstance(self.shape, shapely.Polygon):
            return True
        return not self.shape.interiors and self.shape.area >= math.prod(self.size) * (1 - _NOT_A_RECTANGLE)

    @cached_property
    def polygon(self) -> shapely.Polygon:
        """Its shape. A roll has none until it is cut off: see `Layout.sheets`."""
        if self.is_roll:
            raise InputError("a roll has no end, and so no polygon: Layout.sheets has the length that a layout uses")
        return self.shape if isinstance(self.shape, shapely.Polygon) else shapely.box(0, 0, *self.size)

    @property
    def area(self) -> float:
        return self.shape.area if isinstance(self.shape, shapely.Polygon) else math.prod(self.size)

    @property
    def cost(self) -> float:
        """Of one sheet, or of one unit of a roll's length."""
        if self.price is not None:
            return float(self.price)
        return self.size[1] if self.is_roll else self.area

    def cut_off(self, length: float) -> "Sheet":
        """This length of a roll, as a sheet."""
        price = None if self.price is None else self.price * length
        return replace(self, shape=(length, self.size[1]), price=price, quantity=1)

    def __str__(self) -> str:
        size = f"{self.size[1]:g} wide roll" if self.is_roll else f"{self.size[0]:g} × {self.size[1]:g} sheet"
        return f"{size} {self.name!r}" if self.name else size


def checked_size(size: object) -> tuple[float, float]:
    """A (length, width) as floats. Only the length may be infinite."""
    try:
        length, width = (float(side) for side in (() if isinstance(size, str) else size))  # type: ignore[attr-defined]
    except OverflowError:
        length = width = MAX_COORDINATE
    except (TypeError, ValueError):
        length = width = math.nan
    if not (length > 0 and 0 < width < math.inf):
        raise InputError(
            f"the sheet must be a positive (width, height), or (math.inf, width) for a roll, not {size!r:.60}"
        )
    if max(width, 0 if length == math.inf else length) >= MAX_COORDINATE:
        raise InputError(f"the sheet is too large to compute with: its sides must be under {MAX_COORDINATE:g}")
    return length, width


def _checked_shape(shape: object) -> tuple[float, float] | shapely.Polygon:
    has_vertices = isinstance(shape, Sized) and not isinstance(shape, str) and len(shape) > 2
    if not isinstance(shape, shapely.Geometry) and not has_vertices:
        return checked_size(shape)
    polygon = checked_polygon(_less_its_flaws(shape))
    corner = polygon.bounds[:2]
    return shapely.transform(polygon, lambda points: points - corner) if any(corner) else polygon


def _less_its_flaws(shape: object) -> object:
    """A polygon whose holes cross its edge or each other, as a valid one. Anything else stays as it is.

    If the flaws divide it, its parts are joined by bridges on which nothing fits, so that it remains one sheet.
    """
    if not isinstance(shape, shapely.Polygon) or not shape.interiors or shape.is_valid:
        return shape
    outline = checked_polygon(shapely.Polygon(shape.exterior))
    flaws = shapely.polygons(shapely.get_rings(shape)[1:])
    if not (np.abs(shapely.get_coordinates(flaws)) < MAX_COORDINATE).all():
        return shape
    rest = outline.difference(shapely.union_all(shapely.make_valid(flaws, method="structure", keep_collapsed=False)))
    if rest.is_empty:
        raise InputError("its flaws cover all of it")
    whole, *others = sorted(shapely.get_parts(rest), key=lambda part: -part.area)
    for part in others:
        bridge = shapely.shortest_line(whole, part).buffer(_BRIDGE * math.sqrt(outline.area), quad_segs=1)
        whole = shapely.union_all([whole, part, bridge])
    return whole
