"""Values of a JSON document, checked as they are read, and polygons in their stored form."""

from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray

from ...model.errors import InputError
from ...model.storage import Document

NUMBER_TYPES = (int, float)
FieldTypes = dict[str, tuple[type, ...]]
"""The names of attributes that are stored as they are, and the types that each may have."""


def field(entry: object, key: str, *kinds: type) -> Any:
    """The value of a key, which must be exactly one of these types."""
    if not isinstance(entry, dict) or key not in entry:
        raise InputError(f'"{key}" is missing')
    if type(entry[key]) not in kinds:
        raise InputError(f'"{key}" cannot be {entry[key]!r:.40}')
    return entry[key]


def read_fields(entry: object, fields: FieldTypes) -> dict[str, Any]:
    return {key: field(entry, key, *kinds) for key, kinds in fields.items()}


def stored_fields(holder: object, fields: FieldTypes) -> Document:
    return {key: np.asarray(getattr(holder, key)).item() for key in fields}  # NumPy numbers become plain


def checked_index(value: object, count: int, what: str) -> int:
    if type(value) is not int or not 0 <= value < count:
        raise InputError(f"there is no {what} of index {value!r:.40}")
    return value


def stored_rings(rings: list[NDArray[np.float64]]) -> Document:
    """Of a closed outline and its holes."""
    outline, *holes = (ring[:-1].tolist() for ring in rings)
    return {"outline": outline, "holes": holes}


def read_polygon(entry: object) -> shapely.Polygon:
    outline = field(entry, "outline", list)
    holes = field(entry, "holes", list)
    try:
        with np.errstate(invalid="ignore"):
            inner = [shapely.linearrings(ring) for ring in holes]
            return shapely.polygons(shapely.linearrings(outline), inner or None)
    except (TypeError, ValueError, shapely.errors.ShapelyError):
        raise InputError("an outline or a hole is not a list of at least three [x, y]") from None
