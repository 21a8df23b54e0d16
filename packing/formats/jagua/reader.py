"""The JSON of jagua-rs and sparrow, in its strip-packing form (`strip_height`) and its bin-packing form (`bins`).

Three dialects state an item's orientations: `orientation` in jagua-rs 2, `allowed_orientations` before it, and
`rotation_step` and `reflection_axis` beside that in spyrrow's own files.
"""

import math
from pathlib import Path
from typing import NamedTuple

import shapely

from ...model.errors import InputError
from ...model.instance import MAX_PIECES
from ...model.piece import FREE, FreeRotation
from ...model.sheet import Sheet
from ..base.choices import whole_number
from ..base.flaws import with_flaws
from ..base.json_tree import JsonObject, amount, label, member, number, numbers, objects
from ..base.orientations import share_angles
from ..base.parts import MAX_PART_VERTICES, Part, PartFile, check_limit, naming, polygon_of, some, warn
from ..base.rotations import parse_rotations, steps_of


class _Rings(NamedTuple):
    """Lists of (x, y), as the file has them."""

    outer: list
    inner: list


def read_jagua(document: JsonObject, path: Path) -> PartFile:
    """The items and the bins. As in sparrow, the separation of items holds towards the edge too."""
    document.pass_over("name", "solution")
    items = objects(document.get("items"), "items")
    check_limit(len(items), MAX_PIECES, "pieces")
    parts = []
    not_whole = []
    for index, item in enumerate(items):
        part, is_whole = _part(item, index)
        parts.append(part)
        if not is_whole:
            not_whole.append(repr(part.name))
    if not_whole:
        warn(path, f"the mirror image has other angles than the item, so not all of them are tried: {some(not_whole)}")

    stock = [_bin(entry, index) for index, entry in enumerate(objects(document.get("bins", []), "bins"))]
    if not stock and "strip_height" in document:
        stock = [Sheet((math.inf, amount(document["strip_height"], "strip_height")))]
    separation = amount(document.get("min_item_separation", 0), "min_item_separation")
    return PartFile(parts, stock=tuple(stock), free=True, spacing=separation, margin=separation)


def _part(item: JsonObject, index: int) -> tuple[Part, bool]:
    """The part, and whether it has every orientation that the file allows."""
    item.pass_over("dxf", "min_quality")  # where its outline came from; and every zone is a flaw, whatever its quality
    name = label(item, index)
    with naming(f"item {name!r}"):
        demand = item.get("demand")
        quantity = None if demand is None else whole_number(demand, "the demand")
        polygon = _item_polygon(item.get("shape"))
        rotations, axes = _orientations(item)
    if axes is None:
        return Part(name, polygon, quantity, rotations), True
    angles = share_angles(rotations or FREE, _mirrored_angles(rotations or FREE, axes))
    return Part(name, polygon, quantity, rotations, angles.mirror), angles.is_whole


def _orientations(item: JsonObject) -> tuple[tuple[float, ...] | None, list[float] | None]:
    """An item's angles, and the axes in which it may be reflected before it is turned. None is not stated."""
    if item.get("orientation") is not None:
        orientation = member(item, "orientation")
        rotation = orientation.get("rotation")
        axes = orientation.get("reflection_axes")
        return (
            None if rotation is None else _rotations(member(orientation, "rotation")),
            None if axes is None else numbers(axes, "reflection_axes"),
        )
    axis = item.get("reflection_axis")
    axes = None if axis is None else [number(axis, "reflection_axis")]
    angles = item.get("allowed_orientations")
    if angles is not None:
        return parse_rotations([0] if angles == [] else angles), axes
    step = item.get("rotation_step")
    return None if step is None else steps_of(number(step, "rotation_step")), axes


def _rotations(rotation: JsonObject) -> tuple[float, ...]:
    mode = rotation.get("mode")
    match mode:
        case "discrete":
            return tuple(numbers(rotation.get("angles"), "angles")) or (0.0,)
        case "stepped":
            return steps_of(number(rotation.get("step"), "step"))
        case "continuous":
            return FREE
    raise InputError(f'the "mode" of a rotation must be discrete, stepped or continuous, not {mode!r:.40}')


def _mirrored_angles(rotations: tuple[float, ...], axes: list[float]) -> tuple[float, ...]:
    """A reflection in an axis at angle a is x → −x, and then a turn by 2a + 180°."""
    if axes and isinstance(rotations, FreeRotation):
        return FREE
    check_limit(len(axes) * len(rotations), MAX_PART_VERTICES, "mirrored orientations")
    return tuple(angle + 2 * axis + 180 for axis in axes for angle in rotations)


def _bin(entry: JsonObject, index: int) -> Sheet:
    """Its holes are flaws, and so is every quality zone, whatever its grade."""
    name = label(entry, index)
    with naming(f"bin {name!r}"):
        outer, inner = _only(_rings(entry.get("shape")))
        flaws = [_flaw(ring) for ring in inner]
        for zone in objects(entry.get("zones", []), "zones"):
            zone.pass_over("quality")
            for rings in _rings(zone.get("shape")):
                flaws.append(polygon_of("", *rings) if rings.inner else _flaw(rings.outer))
        cost = entry.get("cost")
        stock = entry.get("stock")
        price = None if cost is None else amount(cost, "cost")
        quantity = None if stock is None else whole_number(stock, "the stock")
        shape = with_flaws(polygon_of("", outer), flaws)
    return Sheet(shape, name, price, quantity)


def _flaw(ring: object) -> shapely.Polygon:
    """It need not be a valid polygon, as one that was traced from a hide may cross itself."""
    if not isinstance(ring, list) or len(ring) < 3:
        raise InputError(f"a flaw must be a list of at least three (x, y) vertices, not {ring!r:.60}")
    check_limit(len(ring), MAX_PART_VERTICES, "vertices in a flaw")
    points = [numbers(point, "a flaw's vertex") for point in ring]
    if any(len(point) != 2 for point in points):
        raise InputError("each vertex of a flaw must be (x, y)")
    return shapely.Polygon(points)


def _item_polygon(shape: object) -> shapely.Polygon:
    return polygon_of("", *_only(_rings(shape)))


def _only(polygons: list[_Rings]) -> _Rings:
    if len(polygons) != 1:
        raise InputError("a shape of several separate polygons is not supported")
    return polygons[0]


def _rings(shape: object) -> list[_Rings]:
    """Those of each polygon of a shape."""
    match shape:
        case list(points) | {"type": "simple_polygon", "data": list(points)}:
            return [_Rings(points, [])]
        case {"type": "polygon", "data": JsonObject() as polygon}:
            return [_polygon_rings(polygon)]
        case {"type": "multi_polygon", "data": [_, *_] as polygons}:
            return [_polygon_rings(polygon) for polygon in objects(polygons, "data")]
        case {"type": "rectangle", "data": JsonObject() as box}:
            x, y = number(box.get("x_min", 0), "x_min"), number(box.get("y_min", 0), "y_min")
            right = x + amount(box.get("width"), "width")
            top = y + amount(box.get("height"), "height")
            return [_Rings([[x, y], [right, y], [right, top], [x, top]], [])]
    raise InputError(f'"shape" is not a valid rectangle, simple_polygon or polygon: {shape!r:.80}')


def _polygon_rings(polygon: JsonObject) -> _Rings:
    outer = polygon.get("outer")
    inner = polygon.get("inner", [])
    if not isinstance(outer, list) or not isinstance(inner, list):
        raise InputError('"outer" must be a list of (x, y) vertices, and "inner" a list of such')
    return _Rings(outer, inner)
