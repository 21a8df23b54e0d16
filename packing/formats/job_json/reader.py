"""A whole job in one JSON object: `sheet`, `spacing`, `margin` and `parts`. A key that is null counts as absent."""

import math

from ...model.errors import InputError
from ...model.instance import MAX_PIECES
from ...model.sheet import Sheet
from ...model.units import parse_unit
from ..base.choices import whole_number
from ..base.json_tree import JsonObject, amount, flag, number, objects
from ..base.parts import Part, PartFile, check_limit, naming, polygon_of
from ..base.rotations import parse_rotations


def read_job(document: JsonObject) -> PartFile:
    """Only `parts` is needed. A `sheet` whose length is null is a roll."""
    document.pass_over("name")
    entries = objects(document.get("parts"), "parts")
    check_limit(len(entries), MAX_PIECES, "pieces")
    units = document.get("units")
    size = document.get("sheet")
    return PartFile(
        [_part(entry, index) for index, entry in enumerate(entries, 1)],
        units=None if units is None else parse_unit(str(units)),
        stock=() if size is None else (_sheet(size),),
        spacing=amount(document.get("spacing", 0), "spacing"),
        margin=amount(document.get("margin", 0), "margin"),
    )


def _sheet(size: object) -> Sheet:
    match size:
        case [None, width]:
            return Sheet((math.inf, amount(width, "sheet")))
        case [length, width]:
            return Sheet((amount(length, "sheet"), amount(width, "sheet")))
    raise InputError(f'"sheet" must be [length, width], or [null, width] for a roll, not {size!r:.60}')


def _part(entry: JsonObject, index: int) -> Part:
    name = str(entry.get("name", index))
    outline = entry.get("outline")
    holes = entry.get("holes", [])
    if not isinstance(outline, list) or not isinstance(holes, list):
        raise InputError(f'part {name!r}: "outline" must be a list of (x, y) vertices, and "holes" a list of such')
    polygon = polygon_of(name, outline, holes)

    copies = entry.get("copies")
    if copies is None:
        copies = entry.get("quantity")
    rotations = entry.get("rotations")
    thickness = entry.get("thickness")
    grain = entry.get("grain")
    with naming(f"part {name!r}"):
        if not isinstance(rotations, str | list | None):
            raise InputError('"rotations" must be a list of angles or "free"')
        return Part(
            name,
            polygon,
            quantity=None if copies is None else whole_number(copies, '"copies"'),
            rotations=None if rotations is None else parse_rotations(rotations),
            mirror=flag(entry, "mirror"),
            material=str(entry.get("material", "")),
            thickness=None if thickness is None else amount(thickness, "thickness"),
            grain=None if grain is None else number(grain, "grain"),
            priority=number(entry.get("priority", 0), "priority"),
        )
