"""jagua-rs JSON, in its strip-packing form (`strip_height`) and its bin-packing form (`bins`)."""

import math

import shapely

from ...model.errors import InputError
from ...model.instance import MAX_PIECES
from ...model.sheet import Sheet
from ..base.choices import whole_number
from ..base.json_tree import JsonObject, amount, objects
from ..base.parts import Part, PartFile, check_limit, naming, polygon_of
from ..base.rotations import parse_rotations


def read_jagua(document: JsonObject) -> PartFile:
    """The items and the bins. An item without `allowed_orientations` turns freely, and one with an empty list not."""
    items = objects(document.get("items"), "items")
    check_limit(len(items), MAX_PIECES, "pieces")
    parts = [_part(item, number) for number, item in enumerate(items)]
    stock = [_bin(entry, number) for number, entry in enumerate(objects(document.get("bins") or [], "bins"))]
    if not stock and "strip_height" in document:
        stock = [Sheet((math.inf, amount(document["strip_height"], "strip_height")))]
    return PartFile(parts, stock=tuple(stock), free=True)


def _bin(entry: JsonObject, number: int) -> Sheet:
    """Every quality zone is a flaw, whatever its grade. Where zones part a bin, its largest piece is kept."""
    name = str(entry.get("id", number))
    shape = _shape(entry.get("shape"), f"bin {name}")
    if zones := [
        _shape(zone.get("shape"), f"a zone of bin {name}") for zone in objects(entry.get("zones") or [], "zones")
    ]:
        shape = max(shapely.get_parts(shape.difference(shapely.union_all(zones))), key=shapely.area)
    with naming(f"bin {name!r}"):
        price = None if entry.get("cost") is None else amount(entry["cost"], "cost")
        quantity = None if entry.get("stock") is None else whole_number(entry["stock"], "the stock")
    return Sheet(shape, name, price, quantity)


def _part(item: JsonObject, number: int) -> Part:
    label = item.get("name") or item.get("id", number)
    name = f"{label:.15g}" if isinstance(label, float) else str(label)
    demand, angles = item.get("demand"), item.get("allowed_orientations")
    quantity = None if demand is None else whole_number(demand, f"the demand of item {name!r}")
    with naming(f"item {name!r}"):
        rotations = None if angles is None else parse_rotations([0] if angles == [] else angles)  # type: ignore[arg-type]
    return Part(name, _shape(item.get("shape"), name), quantity, rotations)


def _shape(shape: object, name: str) -> shapely.Polygon:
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
