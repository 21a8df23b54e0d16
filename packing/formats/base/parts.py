"""What a reader hands over: the parts of one file in the file's own unit. Also the limits that all readers share."""

import warnings
from dataclasses import dataclass
from typing import Any

import shapely

from ...model.errors import InputError
from ...model.piece import Piece

MAX_VERTICES = 2_000_000
"""In one file, after curves are flattened."""
MAX_PART_VERTICES = 200_000
MAX_ENTITIES = 200_000
"""In one drawing, after blocks and clones are expanded."""
MAX_DEPTH = 100
"""Of XML elements, of blocks in blocks, and of outlines in outlines."""


class InputWarning(UserWarning):
    """Something in a file was skipped, repaired or assumed."""


def warn(path: object, message: str) -> None:
    """Tell the user about a file that is read all the same."""
    warnings.warn(f"{path}: {message}", InputWarning, stacklevel=2)


@dataclass(frozen=True)
class Part:
    """One part of a file. None stands for what the file does not say."""

    name: str
    polygon: shapely.Polygon
    quantity: int | None = None
    rotations: tuple[float, ...] | None = None
    mirror: bool | None = None
    drawing: Any = None


@dataclass(frozen=True)
class PartFile:
    """The parts of one file. `strip` marks a strip-packing problem, and `free` one that turns parts freely."""

    parts: list[Part]
    units: str | None = None
    sheet: tuple[float, float] | None = None
    strip: bool = False
    free: bool = False


def polygon_of(name: str, outline: Any, holes: Any = ()) -> shapely.Polygon:
    """A valid polygon from lists of (x, y), or an error that names the part and the defect."""
    try:
        check_limit(len(outline) + sum(map(len, holes)), MAX_PART_VERTICES, f"vertices in part {name!r}")
        rings = [shapely.get_coordinates(Piece(ring, name).polygon) for ring in (outline, *holes)]
    except (TypeError, KeyError, OverflowError):
        raise InputError(f"piece {name!r}: an outline must be a list of (x, y) vertices") from None
    return Piece(shapely.Polygon(rings[0], rings[1:]), name).polygon


def one_sheet(bins: list[tuple[str, shapely.Polygon]]) -> tuple[float, float] | None:
    """The width and height that all the named bins share. Bins of any other kind are refused."""
    rule = "only identical rectangular bins without defects are supported"
    sizes: dict[tuple[float, float], str] = {}
    for name, polygon in bins:
        left, bottom, right, top = polygon.bounds
        if polygon.interiors:
            raise InputError(f"bin {name!r} has holes or defects: {rule}")
        if polygon.area < (right - left) * (top - bottom) * (1 - 1e-9):
            raise InputError(f"bin {name!r} is not an upright rectangle: {rule}")
        sizes.setdefault((float(f"{right - left:.12g}"), float(f"{top - bottom:.12g}")), name)
    if len(sizes) > 1:
        listing = some([f"{name!r} is {width:g} × {height:g}" for (width, height), name in sizes.items()])
        raise InputError(f"the bins differ in size ({listing}): {rule}")
    return next(iter(sizes), None)


def whole_number(value: Any, what: str) -> int:
    """A count of at least 0, from a number or its text."""
    try:
        number = float(value)
    except (TypeError, ValueError, OverflowError):
        number = -1.0
    if isinstance(value, bool) or number < 0 or not number.is_integer():
        raise InputError(f"{what} must be a whole number of at least 0, not {value!r:.40}")
    return int(number)


def check_limit(count: int, limit: int, what: str) -> None:
    """Refuse what is beyond a stated limit."""
    if count > limit:
        raise InputError(f"there are more {what} than the limit of {limit:,}")


def some(items: list[str], most: int = 8) -> str:
    """The first few of a list, for a message."""
    return ", ".join(items[:most]) + (f" and {len(items) - most:,} more" if len(items) > most else "")
