"""The instance in a layout's JSON. Format 2 adds to format 1, and is written only where that would lose something."""

import math
from collections.abc import Callable, Iterator
from typing import TypeVar

import shapely

from ...model.errors import InputError
from ...model.instance import MAX_PIECES, Instance
from ...model.piece import FreeRotation, Piece
from ...model.placed_shapes import rings_of
from ...model.sheet import Sheet
from .fields import (
    NONE,
    NUMBER,
    Entry,
    Fields,
    checked_index,
    field,
    read_fields,
    read_polygon,
    stored_fields,
    stored_rings,
)

_SETTINGS: Fields = {
    "name": (str,),
    "units": (str, NONE),
    "spacing": NUMBER,
    "margin": NUMBER,
    "tolerance": (*NUMBER, NONE),
    "use_holes": (bool,),
    "use_concavities": (bool,),
    "kind": (str, NONE),
    "optimum": (int, NONE),
    "generated": (bool,),
}
_SETTINGS_2: Fields = {**_SETTINGS, "grain_tolerance": NUMBER}
_MATERIAL: Fields = {"material": (str,), "thickness": (*NUMBER, NONE), "grain": (*NUMBER, NONE)}
_PART_2: Fields = {**_MATERIAL, "priority": NUMBER}
_SHEET: Fields = {"name": (str,), "price": (*NUMBER, NONE), "quantity": (int, NONE), **_MATERIAL}

_Item = TypeVar("_Item")


def needs_format_2(instance: Instance) -> bool:
    return bool(instance.stock or instance.sheets[0].is_roll or instance.grain_tolerance) or any(
        any((piece.material, piece.thickness, piece.priority, piece.barred_holes, piece.free_rotation))
        or piece.grain is not None
        for piece in instance.distinct_pieces
    )


def stored_instance(instance: Instance, version: int) -> Entry:
    numbers = {id(piece): number for number, piece in enumerate(instance.distinct_pieces)}
    return {
        "sheet": stored_size(instance.sheet),
        **stored_fields(instance, _SETTINGS if version == 1 else _SETTINGS_2),
        **({} if version == 1 else {"stock": [_stored_sheet(sheet) for sheet in instance.stock]}),
        "parts": [_stored_part(piece, version) for piece in instance.distinct_pieces],
        "pieces": [numbers[id(piece)] for piece in instance.pieces],
    }


def read_stored_instance(document: object, version: int) -> Instance:
    parts = list(_each(field(document, "parts", list), "part", lambda entry: _part(entry, version)))
    pieces = tuple(parts[checked_index(index, len(parts), "part")] for index in field(document, "pieces", list))
    stock = () if version == 1 else tuple(_each(field(document, "stock", list), "stock", _sheet))
    settings = read_fields(document, _SETTINGS if version == 1 else _SETTINGS_2)
    return Instance(pieces, _size(document, "sheet"), stock=stock, **settings)


def stored_size(size: tuple[float, float]) -> list[float | None]:
    """JSON has no infinity, so a roll's length is null."""
    return [None if side == math.inf else side for side in size]


def _size(entry: object, key: str) -> tuple[float, float]:
    sides = field(entry, key, list)
    if len(sides) != 2:
        raise InputError(f'"{key}" must be [length, width], not {sides!r:.40}')
    return math.inf if sides[0] is None else sides[0], sides[1]


def _each(entries: list[object], what: str, read: Callable[[object], _Item]) -> Iterator[_Item]:
    for number, entry in enumerate(entries[:MAX_PIECES], 1):
        try:
            yield read(entry)
        except InputError as error:
            raise InputError(f"{what} {number}: {error}") from None


def _stored_part(piece: Piece, version: int) -> Entry:
    entry: Entry = {"name": piece.name, "rotations": list(piece.rotations), "mirror": bool(piece.mirror)}
    if version > 1:
        entry |= stored_fields(piece, _PART_2)
        entry |= {"free_rotation": piece.free_rotation, "barred_holes": list(piece.barred_holes)}
    return entry | stored_rings(rings_of(piece.polygon))


def _part(entry: object, version: int) -> Piece:
    polygon, name = read_polygon(entry), field(entry, "name", str)
    listed = Piece(polygon, name, field(entry, "rotations", list), field(entry, "mirror", bool))
    if version == 1:
        return listed
    rotations = FreeRotation(listed.rotations) if field(entry, "free_rotation", bool) else listed.rotations
    barred_holes = field(entry, "barred_holes", list)
    return Piece(polygon, name, rotations, listed.mirror, barred_holes=barred_holes, **read_fields(entry, _PART_2))


def _stored_sheet(sheet: Sheet) -> Entry:
    if isinstance(sheet.shape, shapely.Polygon):
        return stored_fields(sheet, _SHEET) | stored_rings(rings_of(sheet.shape))
    return stored_fields(sheet, _SHEET) | {"size": stored_size(sheet.size)}


def _sheet(entry: object) -> Sheet:
    shape = read_polygon(entry) if isinstance(entry, dict) and "outline" in entry else _size(entry, "size")
    return Sheet(shape, **read_fields(entry, _SHEET))
