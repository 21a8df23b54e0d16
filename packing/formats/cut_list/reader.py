"""A table of parts: a cut list of rectangles, or one vertex per row."""

from collections import defaultdict
from pathlib import Path

import shapely

from ...model.errors import InputError
from ...model.instance import MAX_PIECES
from ...model.piece import QUARTER_TURNS
from ..base.choices import whole_number
from ..base.parts import Part, PartFile, check_limit, naming, polygon_of, some
from ..base.rotations import parse_rotations
from .columns import NO, YES, Columns, common_unit, is_header
from .rows import TableRow, read_table

_OPTIONS = ("quantity", "rotations", "mirror", "material", "thickness", "grain", "priority")
_PRIORITIES = {"urgent": 2, "high": 1, "normal": 0, "medium": 0, "low": -1}
_Points = dict[int, tuple[float, float]]


def is_part_list(path: Path, encoding: str | None = None) -> bool:
    """Whether the file has the header of a cut list or of a vertex list."""
    return read_table(path, encoding, is_header) is not None


def read_part_list(path: Path, encoding: str | None = None) -> PartFile:
    """The parts of a table, whose header says which of the two kinds it is."""
    table = read_table(path, encoding, is_header)
    if table is None:
        raise InputError(
            "no header row was found: a cut list needs the columns name, width, height and quantity, "
            "and a vertex list the columns name, x and y"
        )
    columns = Columns(path, table)
    vertices = columns.axes == ("x", "y")
    columns.check_used(("name", "unit", *_OPTIONS, *(("order", "ring") if vertices else ())))
    rows = columns.rows()
    sizes = {row.line: columns.size(row) for row in rows}
    unit = common_unit({line: size[0] for line, size in sizes.items()}, [size[1] for size in sizes.values()])
    points = {line: (x.to(unit), y.to(unit)) for line, (x, y) in sizes.items()}
    groups = _by_name(rows, columns, path.stem) if vertices else [(columns.text(row, "name"), [row]) for row in rows]
    check_limit(len(groups), MAX_PIECES, "pieces")
    parts = []
    for name, own in groups:
        polygon = _polygon(name, own, columns, points) if vertices else _rectangle(own[0], points[own[0].line])
        parts.append(_part(name, polygon, own, columns, unit))
    return PartFile(parts, unit)


def _rectangle(row: TableRow, size: tuple[float, float]) -> shapely.Polygon:
    if min(size) <= 0:
        raise InputError(f"line {row.line}: both sides must be above 0, not {size[0]:g} × {size[1]:g}")
    return shapely.box(0, 0, *size)


def _by_name(rows: list[TableRow], columns: Columns, default: str) -> list[tuple[str, list[TableRow]]]:
    """The rows of each part. A row without a name continues the part above it."""
    groups = defaultdict(list)
    name = default
    for row in rows:
        name = columns.text(row, "name") or name
        groups[name].append(row)
    return list(groups.items())


def _polygon(name: str, rows: list[TableRow], columns: Columns, points: _Points) -> shapely.Polygon:
    """Of the part's rings, the one with the largest box is the outline."""
    rings = defaultdict(list)
    for row in rows:
        rings[columns.cell(row, "ring")].append(row)
    outlines = [[points[row.line] for row in _in_order(ring, columns)] for ring in rings.values()]
    outlines.sort(key=lambda ring: -shapely.MultiPoint(ring).envelope.area if len(rings) > 1 else 0)
    with naming(f"line {rows[0].line}"):
        return polygon_of(name, outlines[0], outlines[1:])


def _in_order(rows: list[TableRow], columns: Columns) -> list[TableRow]:
    """By point number where every row has one, so that a sorted sheet reads the same."""
    if not all(columns.cell(row, "order") for row in rows):
        return rows
    numbered: dict[int, TableRow] = {}
    for row in rows:
        number = whole_number(columns.cell(row, "order").replace(",", "."), f"line {row.line}: the point number")
        if (first := numbered.setdefault(number, row)).cells != row.cells:
            raise InputError(f"line {row.line}: point {number} of this part already stands on line {first.line}")
    return [numbered[number] for number in sorted(numbered)]


def _part(name: str, polygon: shapely.Polygon, rows: list[TableRow], columns: Columns, unit: str | None) -> Part:
    """A part with the options that its rows state."""
    stating = dict.fromkeys(_OPTIONS, rows[0])
    for role in _OPTIONS if len(rows) > 1 else ():
        cells = {columns.cell(row, role).lower(): row for row in reversed(rows) if columns.cell(row, role)}
        if len(cells) > 1:
            raise InputError(f"line {rows[0].line}: part {name!r} has several values for {role}: {some(sorted(cells))}")
        if cells:
            stating[role] = cells.popitem()[1]
    left, bottom, right, top = polygon.bounds
    return Part(
        name or f"line {rows[0].line}",
        polygon,
        columns.quantity(stating["quantity"]),
        _rotations(stating["rotations"], columns),
        _mirror(stating["mirror"], columns),
        material=columns.text(stating["material"], "material"),
        thickness=columns.thickness(stating["thickness"], unit),
        grain=columns.grain(stating["grain"], (right - left, top - bottom), None),
        priority=_priority(stating["priority"], columns),
    )


def _rotations(row: TableRow, columns: Columns) -> tuple[float, ...] | None:
    """A list of angles, or whether the part may take quarter turns."""
    text = columns.cell(row, "rotations").lower()
    if not text:
        return None
    if text in YES or (text in ("1", "x") and "rotate" in columns.heading("rotations").key):
        return QUARTER_TURNS
    with naming(f"line {row.line}"):
        return parse_rotations("none" if text in NO else text)


def _mirror(row: TableRow, columns: Columns) -> bool | None:
    text = columns.cell(row, "mirror").lower()
    if text not in (*YES, *NO, "1", "0", "x", ""):
        raise InputError(f"line {row.line}: mirror must be yes or no, not {text!r:.40}")
    return text not in (*NO, "0") if text else None


def _priority(row: TableRow, columns: Columns) -> float:
    text = columns.cell(row, "priority").lower() or "normal"
    return _PRIORITIES[text] if text in _PRIORITIES else columns.length(row, "priority").value
