"""jagua-rs JSON, in its strip-packing form (`strip_height`) and its bin-packing form (`bins`)."""

import json
from pathlib import Path
from typing import Any

import shapely

from ...model.errors import InputError
from ...model.instance import MAX_PIECES
from ..base.parts import Part, PartFile, check_limit, one_sheet, polygon_of, warn, whole_number
from ..base.rotations import parse_rotations
from ..base.text import read_text


def read_jagua(path: Path, encoding: str | None = None) -> PartFile:
    """The items. One without `allowed_orientations` turns freely, and one with an empty list does not turn."""
    document = _document(read_text(path, encoding))
    items = document.get("items")
    if not isinstance(items, list):
        found = "a binpack2d result" if "format" in document else "not a jagua-rs instance"
        raise InputError(f'this is {found}: it has no list of "items" to pack')
    check_limit(len(items), MAX_PIECES, "pieces")
    parts = [_part(item, number) for number, item in enumerate(_objects(items, "items"))]
    bins = _objects(document.get("bins") or [], "bins")
    for entry in bins:
        if entry.get("zones"):
            raise InputError(f"bin {entry.get('id')!r} has quality zones: bins with defects are not supported")
    sheet = one_sheet([(str(entry.get("id")), _shape(entry.get("shape"), f"bin {entry.get('id')}")) for entry in bins])
    if bins and all("stock" in entry for entry in bins):
        stock = sum(whole_number(entry["stock"], "the stock of a bin") for entry in bins)
        if stock < sum(1 if part.quantity is None else part.quantity for part in parts):
            warn(path, f"the stock of {stock} bins is not enforced: packing opens as many as it needs")
    return PartFile(parts, sheet=sheet, strip="strip_height" in document and not bins, free=True)


def _document(text: str) -> dict[str, Any]:
    try:
        document = json.loads(text)
    except json.JSONDecodeError as error:
        place = f"line {error.lineno}, column {error.colno}"
        raise InputError(f"{place}: the JSON is corrupt or truncated ({error.msg})") from None
    except RecursionError:
        raise InputError("the JSON is nested too deeply") from None
    except ValueError:
        raise InputError("the JSON holds a number that is too long") from None
    return document if isinstance(document, dict) else {}


def _objects(entries: Any, key: str) -> list[dict[str, Any]]:
    if not isinstance(entries, list) or not all(isinstance(entry, dict) for entry in entries):
        raise InputError(f'"{key}" must be a list of objects')
    return entries


def _part(item: dict[str, Any], number: int) -> Part:
    label = item.get("name") or item.get("id", number)
    name = f"{label:.15g}" if isinstance(label, float) else str(label)
    demand, angles = item.get("demand"), item.get("allowed_orientations")
    quantity = None if demand is None else whole_number(demand, f"the demand of item {name!r}")
    try:
        rotations = None if angles is None else parse_rotations([0] if angles == [] else angles)
    except InputError as error:
        raise InputError(f"item {name!r}: {error}") from None
    return Part(name, _shape(item.get("shape"), name), quantity, rotations)


def _shape(shape: Any, name: str) -> shapely.Polygon:
    match shape:
        case {"type": "simple_polygon", "data": list(points)}:
            return polygon_of(name, points)
        case {"type": "polygon", "data": {"outer": list(points)} as data} | {
            "type": "multi_polygon",
            "data": [{"outer": list(points)} as data],
        }:
            return polygon_of(name, points, data.get("inner") or ())
        case {"type": "multi_polygon"}:
            raise InputError(f"piece {name!r}: a shape of several separate polygons is not supported")
        case {"type": "rectangle", "data": {"width": width, "height": height} as data}:
            x, y = data.get("x_min", 0), data.get("y_min", 0)
            if all(type(value) in (int, float) for value in (x, y, width, height)) and width > 0 and height > 0:
                return polygon_of(name, [(x, y), (x + width, y), (x + width, y + height), (x, y + height)])
    raise InputError(f'piece {name!r}: "shape" is not a valid rectangle, simple_polygon or polygon: {shape!r:.80}')
