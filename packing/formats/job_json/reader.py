"""A whole job in one JSON object: `sheet`, `spacing`, `margin` and `parts`."""

import math

from ...model.errors import InputError
from ...model.instance import MAX_PIECES
from ...model.sheet import Sheet
from ...model.units import parse_unit
from ..base.choices import whole_number
from ..base.json_tree import JsonObject, amount, number, objects
from ..base.parts import Part, PartFile, check_limit, naming, polygon_of
from ..base.rotations import parse_rotations


def read_job(document: JsonObject) -> PartFile:
    """Only `parts` is needed. A `sheet` whose length is null is a roll."""
    stated = _stated(document)
    entries = objects(stated.get("parts"), "parts")
    check_limit(len(entries), MAX_PIECES, "pieces")
    return PartFile(
        [_part(_stated(entry), index) for index, entry in enumerate(entries, 1)],
        parse_unit(str(stated["units"])) if "units" in stated else None,
        (_sheet(stated["sheet"]),) if "sheet" in stated else (),
        spacing=amount(stated.get("spacing", 0), "spacing"),
        margin=amount(stated.get("margin", 0), "margin"),
    )


def _stated(entry: JsonObject) -> JsonObject:
    return {key: value for key, value in entry.items() if value is not None}


def _sheet(size: object) -> Sheet:
    match size:
        case [length, width]:
            return Sheet((math.inf if length is None else amount(length, "sheet"), amount(width, "sheet")))
    raise InputError(f'"sheet" must be [length, width], or [null, width] for a roll, not {size!r:.60}')


def _part(entry: JsonObject, index: int) -> Part:
    name, outline, holes = str(entry.get("name", index)), entry.get("outline"), entry.get("holes", [])
    rotations, mirror = entry.get("rotations"), entry.get("mirror")
    if not isinstance(outline, list) or not isinstance(holes, list):
        raise InputError(f'part {name!r}: "outline" must be a list of (x, y) vertices, and "holes" a list of such')
    polygon = polygon_of(name, outline, holes)
    with naming(f"part {name!r}"):
        if not isinstance(rotations, str | list | None) or not isinstance(mirror, bool | None):
            raise InputError('"rotations" must be a list of angles or "free", and "mirror" true or false')
        copies = entry.get("copies", entry.get("quantity"))
        return Part(
            name,
            polygon,
            None if copies is None else whole_number(copies, '"copies"'),
            None if rotations is None else parse_rotations(rotations),
            mirror,
            material=str(entry.get("material", "")),
            thickness=amount(entry["thickness"], "thickness") if "thickness" in entry else None,
            grain=number(entry["grain"], "grain") if "grain" in entry else None,
            priority=number(entry.get("priority", 0), "priority"),
        )
