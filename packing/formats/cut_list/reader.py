"""CSV: a cut list of rectangles, or one vertex per row."""

import re
import unicodedata
from collections import defaultdict
from pathlib import Path

import shapely

from ...model.errors import InputError
from ...model.instance import MAX_PIECES
from ...model.piece import QUARTER_TURNS
from ...model.units import parse_unit
from ..base.parts import Part, PartFile, check_limit, polygon_of, some, warn, whole_number
from ..base.rotations import parse_rotations
from ..base.text import read_text
from .rows import Heading, Row, Table, find_table

_HEADINGS = {
    "name": "name partname piecename part piece label item polyno polygon poly polygonid shape partid pieceid partno "
    "partnumber description bezeichnung teil nom nombre id",
    "width": "width w breite largeur ancho",
    "height": "height h hohe hoehe hauteur alto",
    "length": "length l len lange laenge longueur largo",
    "quantity": "quantity qty count copies demand amount pcs anzahl menge stuck quantite cantidad",
    "rotations": "rotations rotation angles orientations allowedrotations rotate canrotate",
    "mirror": "mirror mirrored mirroring flip",
    "x": "x",
    "y": "y",
    "order": "pointno point vertex vertexno pointid",
    "ring": "ring hole loop contour",
    "unit": "unit units",
}
"""The spellings of each column, best first."""
_YES, _NO = ("yes", "y", "true", "ja", "oui", "wahr"), ("no", "n", "false", "nein", "non", "falsch")
_SIDES: tuple[str, ...] = ("length", "width", "height")
_TOTAL = re.compile(r"(grand |sub ?)?(totals?|sum|summe|gesamt):?", re.IGNORECASE)
Columns = dict[str, int]


def is_part_list(path: Path, encoding: str | None = None) -> bool:
    """Whether the file has the header of a cut list or of a vertex list."""
    return find_table(read_text(path, encoding), _is_header) is not None


def read_part_list(path: Path, encoding: str | None = None) -> PartFile:
    """The parts of a table, whose header says which of the two kinds it is."""
    table = find_table(read_text(path, encoding), _is_header)
    if table is None:
        raise InputError(
            "no header row was found: a cut list needs the columns name, width, height and quantity, "
            "and a vertex list the columns name, x and y"
        )
    columns = _columns(table.headings)
    sides = [role for role in _SIDES if role in columns][:2]
    if sides == ["length", "width"] and "height" in columns:
        del columns["height"]  # the thickness
    roles = sides if len(sides) == 2 else ["x", "y"]
    axes = [columns[role] for role in roles]
    _check_columns(path, table, columns, roles)
    table = table.with_decimal_mark(axes)

    rows = _without_remarks(path, table.rows, columns, axes)
    points, unit = _points(table, rows, columns, axes)
    if roles == sides:
        check_limit(len(rows), MAX_PIECES, "pieces")
        return PartFile([_rectangle(table, row, columns, points[row.line]) for row in rows], unit)
    groups = _by_name(rows, columns, path.stem)
    check_limit(len(groups), MAX_PIECES, "pieces")
    return PartFile(
        [_part(name, _polygon(name, own, columns, points), table, own, columns) for name, own in groups], unit
    )


def _columns(headings: list[Heading]) -> Columns:
    keys = [heading.key for heading in headings]
    found = {role: [key for key in names.split() if key in keys] for role, names in _HEADINGS.items()}
    return {role: keys.index(names[0]) for role, names in found.items() if names}


def _is_header(headings: list[Heading]) -> bool:
    roles = _columns(headings).keys()
    return len(roles & set(_SIDES)) >= 2 or roles >= {"x", "y"}


def _check_columns(path: Path, table: Table, columns: Columns, roles: list[str]) -> None:
    """Refuse a column that stands twice, and tell of those that are not used."""
    used = [*roles, "name", "quantity", "rotations", "mirror", "unit", *(("order", "ring") if "x" in roles else ())]
    taken = {columns[role] for role in used if role in columns}
    others = [index for index in range(len(table.headings)) if index not in taken]
    filled = [index for index in others if any(row.cells[index] for row in table.rows)]
    for index in filled:
        if table.headings[index].key in {table.headings[column].key for column in taken}:
            raise InputError(f"there are two columns named {table.headings[index].text!r}")
    if filled:
        names = [repr(table.headings[index].text or f"column {index + 1}") for index in filled]
        warn(path, f"these columns are ignored, and all parts share one kind of sheet: {some(names)}")


def _cell(row: Row, columns: Columns, role: str) -> str:
    return row.cells[columns[role]] if role in columns else ""


def _without_remarks(path: Path, rows: list[Row], columns: Columns, axes: list[int]) -> list[Row]:
    """Leave out totals, and rows without sizes unless a quantity or a part's name shows that they are missing."""
    blank = {row.line for row in rows if not any(_has_size(row, axis) for axis in axes)}
    names = {_cell(row, columns, "name") for row in rows if row.line not in blank} - {""} if blank else set()

    def is_remark(row: Row) -> bool:
        if _TOTAL.fullmatch(_cell(row, columns, "name")) or _TOTAL.fullmatch(next(filter(None, row.cells))):
            return True
        return row.line in blank and not (_cell(row, columns, "quantity") or _cell(row, columns, "name") in names)

    remarks = {row.line for row in rows if is_remark(row)}
    if remarks:
        warn(path, f"skipped as a remark or a total: {some([f'line {line}' for line in sorted(remarks)])}")
    return [row for row in rows if row.line not in remarks]


def _has_size(row: Row, column: int) -> bool:
    """Words in the first column are a remark, whatever its heading."""
    return bool(row.cells[column]) and not (column == 0 and row.cells[0][0].isalpha())


def _points(
    table: Table, rows: list[Row], columns: Columns, axes: list[int]
) -> tuple[dict[int, tuple[float, float]], str | None]:
    """The two numbers of each line in one unit: the one that the file names, or mm if it names several."""
    lengths = {}
    for row in rows:
        x, y = (table.length(row, axis) for axis in axes)
        try:
            own = parse_unit(_cell(row, columns, "unit") or None)
        except InputError as error:
            raise InputError(f"line {row.line}: {error}") from None
        lengths[row.line] = x._replace(unit=x.unit or own or y.unit), y._replace(unit=y.unit or own or x.unit)
    units = {length.unit for pair in lengths.values() for length in pair}
    if len(units - {None}) > 1 and None in units:
        line = next(line for line, pair in lengths.items() if pair[0].unit is None)
        raise InputError(f"line {line} has no unit, and the other lines have different ones")
    unit = "mm" if len(units - {None}) > 1 else next(filter(None, units), None)
    return {line: (x.to(unit), y.to(unit)) for line, (x, y) in lengths.items()}, unit


def _rectangle(table: Table, row: Row, columns: Columns, size: tuple[float, float]) -> Part:
    if min(size) <= 0:
        raise InputError(f"line {row.line}: both sides must be above 0, not {size[0]:g} × {size[1]:g}")
    return _part(_cell(row, columns, "name"), shapely.box(0, 0, *size), table, [row], columns)


def _by_name(rows: list[Row], columns: Columns, default: str) -> list[tuple[str, list[Row]]]:
    """The rows of each part. A row without a name continues the part above it."""
    groups = defaultdict(list)
    name = default
    for row in rows:
        name = unicodedata.normalize("NFC", " ".join(_cell(row, columns, "name").split())) or name
        groups[name].append(row)
    return list(groups.items())


def _polygon(name: str, rows: list[Row], columns: Columns, points: dict[int, tuple[float, float]]) -> shapely.Polygon:
    """Of the part's rings, the one with the largest box is the outline."""
    rings = defaultdict(list)
    for row in rows:
        rings[_cell(row, columns, "ring")].append(row)
    outlines = [[points[row.line] for row in _in_order(ring, columns)] for ring in rings.values()]
    outlines.sort(key=lambda ring: -shapely.MultiPoint(ring).envelope.area if len(rings) > 1 else 0)
    try:
        return polygon_of(name, outlines[0], outlines[1:])
    except InputError as error:
        raise InputError(f"line {rows[0].line}: {error}") from None


def _in_order(rows: list[Row], columns: Columns) -> list[Row]:
    """By point number where every row has one, so that a sorted sheet reads the same."""
    if not all(_cell(row, columns, "order") for row in rows):
        return rows
    numbered: dict[int, Row] = {}
    for row in rows:
        number = whole_number(_cell(row, columns, "order").replace(",", "."), f"line {row.line}: the point number")
        if (first := numbered.setdefault(number, row)).cells != row.cells:
            raise InputError(f"line {row.line}: point {number} of this part already stands on line {first.line}")
    return [numbered[number] for number in sorted(numbered)]


def _part(name: str, polygon: shapely.Polygon, table: Table, rows: list[Row], columns: Columns) -> Part:
    """A part with the options that its rows state."""
    stated = {}
    for role in ("quantity", "rotations", "mirror"):
        cells = {_cell(row, columns, role).lower(): row for row in reversed(rows) if _cell(row, columns, role)}
        if len(cells) > 1:
            raise InputError(f"line {rows[0].line}: part {name!r} has several values for {role}: {some(sorted(cells))}")
        if cells:
            stated[role] = cells.popitem()
    quantity = rotations = mirror = None
    if "quantity" in stated:
        row = stated["quantity"][1]
        quantity = whole_number(table.length(row, columns["quantity"]).value, f"line {row.line}: the quantity")
    if "rotations" in stated:
        rotations = _rotations(*stated["rotations"], table.headings[columns["rotations"]])
    if "mirror" in stated:
        text, row = stated["mirror"]
        if text not in (*_YES, *_NO, "1", "0", "x"):
            raise InputError(f"line {row.line}: mirror must be yes or no, not {text!r:.40}")
        mirror = text not in (*_NO, "0")
    return Part(name or f"line {rows[0].line}", polygon, quantity, rotations, mirror)


def _rotations(text: str, row: Row, heading: Heading) -> tuple[float, ...]:
    """A list of angles, or whether the part may take quarter turns."""
    if text in _YES or (text in ("1", "x") and "rotate" in heading.key):
        return QUARTER_TURNS
    try:
        return parse_rotations("none" if text in _NO else text)
    except InputError as error:
        raise InputError(f"line {row.line}: {error}") from None
