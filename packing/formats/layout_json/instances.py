"""The instance in a layout's JSON. Each format adds to the one before."""

import math
from collections.abc import Callable, Iterator
from types import NoneType
from typing import TypeVar

import shapely

from ...model.errors import InputError
from ...model.instance import MAX_PIECES, Instance
from ...model.piece import FreeRotation, Piece
from ...model.placed_shapes import rings_of
from ...model.sheet import Sheet
from ...model.storage import Document
from .fields import (
    NUMBER_TYPES,
    FieldTypes,
    checked_index,
    field,
    read_fields,
    read_polygon,
    stored_fields,
    stored_rings,
)

_SETTINGS: FieldTypes = {
    "name": (str,),
    "units": (str, NoneType),
    "spacing": NUMBER_TYPES,
    "margin": NUMBER_TYPES,
    "tolerance": (*NUMBER_TYPES, NoneType),
    "use_holes": (bool,),
    "use_concavities": (bool,),
    "kind": (str, NoneType),
    "optimum": (int, NoneType),
    "generated": (bool,),
}
_SETTINGS_2: FieldTypes = {**_SETTINGS, "grain_tolerance": NUMBER_TYPES}
_SETTINGS_3: FieldTypes = {**_SETTINGS_2, "saw": (bool, int), "kerf": NUMBER_TYPES}
_SETTINGS_BY_FORMAT = {1: _SETTINGS, 2: _SETTINGS_2, 3: _SETTINGS_3}
_MATERIAL: FieldTypes = {"material": (str,), "thickness": (*NUMBER_TYPES, NoneType), "grain": (*NUMBER_TYPES, NoneType)}
_PART_2: FieldTypes = {**_MATERIAL, "priority": NUMBER_TYPES}
_SHEET: FieldTypes = {"name": (str,), "price": (*NUMBER_TYPES, NoneType), "quantity": (int, NoneType), **_MATERIAL}

_Item = TypeVar("_Item")


def needs_format_2(instance: Instance) -> bool:
    if instance.stock or instance.sheets[0].is_roll or instance.grain_tolerance:
        return True
    return any(map(_part_needs_format_2, instance.distinct_pieces))


def _part_needs_format_2(piece: Piece) -> bool:
    stated = (piece.material, piece.thickness, piece.priority, piece.barred_holes, piece.free_rotation)
    return any(stated) or piece.grain is not None


def stored_instance(instance: Instance, version: int) -> Document:
    numbers = {id(piece): number for number, piece in enumerate(instance.distinct_pieces)}
    stored: Document = {"sheet": stored_size(instance.sheet)}
    stored |= stored_fields(instance, _SETTINGS_BY_FORMAT[version])
    if version > 1:
        stored["stock"] = [_stored_sheet(sheet) for sheet in instance.stock]
    stored["parts"] = [_stored_part(piece, version) for piece in instance.distinct_pieces]
    stored["pieces"] = [numbers[id(piece)] for piece in instance.pieces]
    return stored


def read_stored_instance(document: object, version: int) -> Instance:
    parts = list(_each(field(document, "parts", list), "part", lambda entry: _part(entry, version)))
    pieces = tuple(parts[checked_index(index, len(parts), "part")] for index in field(document, "pieces", list))
    if version == 1:
        return Instance(pieces, _size(document, "sheet"), **read_fields(document, _SETTINGS))
    stock = tuple(_each(field(document, "stock", list), "stock", _sheet))
    return Instance(
        pieces, _size(document, "sheet"), stock=stock, **read_fields(document, _SETTINGS_BY_FORMAT[version])
    )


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


def _stored_part(piece: Piece, version: int) -> Document:
    entry: Document = {"name": piece.name, "rotations": list(piece.rotations), "mirror": bool(piece.mirror)}
    if version > 1:
        entry |= stored_fields(piece, _PART_2)
        entry |= {"free_rotation": piece.free_rotation, "barred_holes": list(piece.barred_holes)}
    return entry | stored_rings(rings_of(piece.polygon))


def _part(entry: object, version: int) -> Piece:
    polygon = read_polygon(entry)
    name = field(entry, "name", str)
    listed = Piece(polygon, name, field(entry, "rotations", list), field(entry, "mirror", bool))
    if version == 1:
        return listed
    rotations = FreeRotation(listed.rotations) if field(entry, "free_rotation", bool) else listed.rotations
    barred_holes = field(entry, "barred_holes", list)
    return Piece(polygon, name, rotations, listed.mirror, barred_holes=barred_holes, **read_fields(entry, _PART_2))


def _stored_sheet(sheet: Sheet) -> Document:
    if isinstance(sheet.shape, shapely.Polygon):
        return stored_fields(sheet, _SHEET) | stored_rings(rings_of(sheet.shape))
    return stored_fields(sheet, _SHEET) | {"size": stored_size(sheet.size)}


def _sheet(entry: object) -> Sheet:
    shape = read_polygon(entry) if isinstance(entry, dict) and "outline" in entry else _size(entry, "size")
    return Sheet(shape, **read_fields(entry, _SHEET))
