"""ESICUP nesting XML. The no-fit polygons and solutions that such files may carry are not part of the problem."""

import math
from pathlib import Path
from xml.etree.ElementTree import Element

import shapely
import shapely.affinity

from ...model.errors import InputError
from ...model.instance import MAX_PIECES
from ...model.piece import Piece
from ...model.sheet import Sheet
from ..base.choices import whole_number
from ..base.flaws import with_flaws
from ..base.parts import MAX_VERTICES, Part, PartFile, check_limit, polygon_of
from ..base.rotations import FREE
from ..base.xml_tree import local_name, parse_xml, read_xml_text

_AXES = {"down-left": (1, 1), "up-left": (1, -1), "down-right": (-1, 1), "up-right": (-1, -1)}
"""By the corner that the file counts from, the signs that make x run to the right and y upwards."""


def read_esicup(path: Path, encoding: str | None = None) -> PartFile:
    """The lot and the boards, with y upwards and x to the right. A single rectangular board is a roll."""
    root = parse_xml(read_xml_text(path, encoding))
    lot = root.findall("{*}problem/{*}lot/{*}piece")
    if not lot:
        raise InputError(f"not an ESICUP nesting file: <{local_name(root.tag)}> has no <problem><lot><piece>")
    check_limit(len(lot), MAX_PIECES, "pieces")
    polygons = {polygon.get("id"): polygon for polygon in root.iterfind("{*}polygons/{*}polygon")}
    sizes = {key: len(polygon.findall("{*}lines/{*}segment")) for key, polygon in polygons.items()}
    used = root.iterfind("{*}problem//{*}component")
    check_limit(sum(sizes.get(component.get("idPolygon"), 0) for component in used), MAX_VERTICES, "vertices")

    origin = root.findtext("{*}coordinatesOrigin", "").strip().lower() or "down-left"
    if origin not in _AXES:
        raise InputError(f"<coordinatesOrigin> must be one of {', '.join(_AXES)}, not {origin!r:.40}")
    axes = _AXES[origin]

    def upright(shape: shapely.Polygon) -> shapely.Polygon:
        return shapely.transform(shape, lambda points: points * axes + 0.0)  # adding 0 turns −0 into 0

    parts = []
    for number, piece in enumerate(lot, 1):
        name = piece.get("id") or str(number)
        stated = piece.get("quantity")
        quantity = None if stated is None else whole_number(stated, f"the quantity of piece {name!r}")
        polygon = upright(_shape(piece, name, polygons))
        parts.append(Part(name, polygon, quantity, _rotations(piece, name, math.prod(axes))))

    stock = []
    for board in root.iterfind("{*}problem/{*}boards/{*}piece"):
        name = board.get("id", "")
        quantity = whole_number(board.get("quantity", 1), "the quantity of a board")
        stock.append(Sheet(upright(with_flaws(*_components(board, name, polygons))), name, quantity=quantity))
    if len(stock) == 1 and stock[0].quantity == 1 and stock[0].is_rectangle:
        stock = [Sheet((math.inf, stock[0].size[1]))]
    return PartFile(parts, stock=tuple(stock))


def _shape(piece: Element, name: str, polygons: dict[str | None, Element]) -> shapely.Polygon:
    whole, holes = _components(piece, name, polygons)
    if holes:
        whole = whole.difference(shapely.union_all(holes))
    return Piece(whole, name).polygon


def _components(
    piece: Element, name: str, polygons: dict[str | None, Element]
) -> tuple[shapely.Polygon, list[shapely.Polygon]]:
    """The union of a piece's solid components, and those of negative type, which are holes."""
    solid: list[shapely.Polygon] = []
    holes: list[shapely.Polygon] = []
    for component in piece.iterfind("{*}component"):
        key = component.get("idPolygon")
        if key not in polygons:
            raise InputError(f"piece {name!r} uses the polygon {key!r}, which the file does not define")
        offset = [_number(component, axis, name, "0") for axis in ("xOffset", "yOffset")]
        shape = shapely.affinity.translate(polygon_of(name, _vertices(polygons[key], name)), *offset)
        if _number(component, "type", name, "0") < 0:
            holes.append(shape)
        else:
            solid.append(shape)
    if not solid:
        raise InputError(f"piece {name!r} has no outline")
    whole = solid[0] if len(solid) == 1 else shapely.union_all(solid)
    return Piece(whole, name).polygon, holes


def _vertices(polygon: Element, name: str) -> list[tuple[float, float]]:
    label = f"piece {name!r}, polygon {polygon.get('id')!r}"
    others = {local_name(line.tag) for line in polygon.iterfind("{*}lines/*")} - {"segment"}
    if others:
        raise InputError(f"{label}: only <segment> is supported, not <{min(others)}>")
    segments = sorted(polygon.iterfind("{*}lines/{*}segment"), key=lambda segment: _number(segment, "n", name, "0"))
    starts = [(_number(segment, "x0", name), _number(segment, "y0", name)) for segment in segments]
    for segment, following in zip(segments, starts[1:] + starts[:1], strict=True):
        x, y = _number(segment, "x1", name), _number(segment, "y1", name)
        if math.dist((x, y), following) > 1e-6 * (1 + abs(x) + abs(y)):
            raise InputError(f"{label}: the outline is open at ({x:g}, {y:g})")
    return starts


def _rotations(piece: Element, name: str, sense: int) -> tuple[float, ...] | None:
    """`sense` is −1 where the file's axes are mirrored, so that its angles run clockwise."""
    angles: list[float] = []
    for entry in piece.iterfind("{*}orientation/*"):
        kind = local_name(entry.tag)
        if kind == "free":
            return FREE
        if kind != "enumeration":
            raise InputError(f"piece {name!r}: an orientation must be <enumeration> or <free>, not <{kind}>")
        angles.append(sense * _number(entry, "angle", name) % 360)
    return tuple(angles) or None


def _number(element: Element, attribute: str, name: str, default: str = "") -> float:
    text = element.get(attribute, default)
    try:
        number = float(text)
    except ValueError:
        number = math.nan
    if not math.isfinite(number):
        raise InputError(f"piece {name!r}: {attribute} of a <{local_name(element.tag)}> is not a number: {text!r:.40}")
    return number
