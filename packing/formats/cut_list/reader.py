"""A table of parts: a cut list of rectangles, or one vertex per row."""

import dataclasses
import re
import statistics
from collections import Counter, defaultdict
from pathlib import Path

import shapely

from ...model.errors import InputError
from ...model.instance import MAX_PIECES
from ...model.units import Length, parse_unit, split_length
from ..base.choices import whole_number
from ..base.options import FileOptions
from ..base.parts import Part, PartFile, check_limit, doubt, naming, polygon_of, some
from ..tables.cells import CellTable
from ..tables.grid import TableRow
from ..tables.reader import read_tables
from ..tables.values import is_nothing, word_of
from .turning import stated_rotations

_PROPERTIES = ("quantity", "rotations", "lock", "mirror", "material", "thickness", "grain", "priority")
_PRIORITIES = {
    **dict.fromkeys(("urgent", "dringend", "eilig", "urgente"), 2),
    **dict.fromkeys(("high", "hoch", "haute", "alta"), 1),
    **dict.fromkeys(("normal", "medium", "mittel", "normale", "moyenne", "media"), 0),
    **dict.fromkeys(("low", "niedrig", "basse", "baja"), -1),
}
_STRAY = 100
"""A side with decimals that is this many times shorter than most is likely to be in another unit."""
_COUNT_IN_A_NAME = re.compile(
    r"^(\d{1,3}) ?[x×] (?!\d)|(?<!\d) \(?[x×] ?(\d{1,2})\)?$|\((\d{1,3}) ?(?:[x×]|off|pcs)\)$"
)
_FRACTION = re.compile(r"\d/\d|[¼-¾⅐-⅞]")
_NAME_OF_STOCK = re.compile(r"(?:stock|full|raw) (?:sheet|board|panel)s?|(?:sheet|stock)(?: size)?|rohplatte")

_Sizes = dict[int, tuple[Length, Length]]
_Points = dict[int, tuple[float, float]]


def read_part_list(path: Path, options: FileOptions) -> PartFile:
    """The parts of the file's tables, whose headers say which of the two kinds they are."""
    tables = read_tables(path, options, stock=False)
    sizes = [{row.line: table.size(row) for row in table.rows} for table in tables]
    unit, bare_unit = _units(path, sizes)
    parts: list[Part] = []
    for table, own in zip(tables, sizes, strict=True):
        points = {line: (x.to(unit, bare_unit), y.to(unit, bare_unit)) for line, (x, y) in own.items()}
        if _lists_vertices(table, points):
            parts += _polygons(table, points, unit)
        else:
            parts += _rectangles(table, points, unit)
            _tell_of_odd_rows(table, points, has_default_quantity=options.quantity is not None)
    is_metric_by_default = not (unit or options.file_units) and parse_unit(options.units) in ("mm", "cm", "m")
    if is_metric_by_default and any(map(_has_fractions, tables)):
        doubt(path, f"fractions without a unit are read in {options.units}; for inches, give --file-units in")
    return PartFile(parts, unit)


def _has_fractions(table: CellTable) -> bool:
    cells = [table.cell(row, axis) for row in table.rows for axis in table.axes]
    if not (table.heading("thickness").unit or table.stated_thickness_unit):
        thicknesses = [table.cell(row, "thickness") for row in table.rows]
        cells += [cell for cell in thicknesses if not split_length(cell)[1]]
    return any(map(_FRACTION.search, cells))


def _units(path: Path, sizes: list[_Sizes]) -> tuple[str | None, str | None]:
    """The unit that all sizes share, or mm if they have several, and the unit of those that state none."""
    sides = [(line, side) for table in sizes for line, size in table.items() for side in size]
    stated = [side for _, side in sides if side.unit]
    units = {side.unit for side in stated}
    bare = [(line, side.value) for line, side in sides if not side.unit]
    if not stated or not bare:
        return ("mm" if len(units) > 1 else next(iter(units), None)), None
    if len(units) > 1:
        raise InputError(f"line {bare[0][0]} has no unit, and the other lines have different ones")
    unit = stated[0].unit
    typical = statistics.median(abs(value) for _, value in bare)
    as_stated = statistics.median(abs(side.value) for side in stated)
    as_millimetres = statistics.median(abs(side.to("mm")) for side in stated)
    if typical**2 > as_stated * as_millimetres:  # nearer to the latter, by ratio
        unit = "mm"
    if units != {"mm"}:
        lines = some(list(dict.fromkeys(f"line {line}" for line, _ in bare)))
        doubt(
            path, f"only some sizes have a unit, and {unit} is assumed for {lines}; a unit in the headings settles it"
        )
    return unit, unit


def _lists_vertices(table: CellTable, points: _Points) -> bool:
    """The columns x and y may also be the sides of rectangles. Then no part has the three rows of a polygon."""
    if table.axes != ("x", "y"):
        return False
    if not points or table.columns.keys() & {"point", "ring"} or min(map(min, points.values())) <= 0:
        return True
    names = Counter(table.cell(row, "name") for row in table.rows)
    if "name" in table.columns:
        are_rectangles = "" not in names and max(names.values()) < 3
    else:
        are_rectangles = all(table.cell(row, "quantity") for row in table.rows)
    if are_rectangles:
        table.tell("x and y are read as the sides of rectangles; --column x=length --column y=width confirms it")
    return not are_rectangles


def _rectangles(table: CellTable, sizes: _Points, unit: str | None) -> list[Part]:
    check_limit(len(table.rows), MAX_PIECES, "pieces")
    parts = []
    for row in table.rows:
        length, width = sizes[row.line]
        if min(length, width) <= 0:
            raise InputError(f"line {row.line}: both sides must be above 0, not {length:g} × {width:g}")
        part = _part(table.text(row, "name"), shapely.box(0, 0, length, width), [row], table, unit)
        if part.quantity is None and (count := _COUNT_IN_A_NAME.search(part.name)):
            table.tell("a count in a name, such as 2x, is read as the quantity; a column of quantities overrules it")
            part = dataclasses.replace(part, quantity=int(next(filter(None, count.groups()))))
        parts.append(part)
    return parts


def _tell_of_odd_rows(table: CellTable, sizes: _Points, has_default_quantity: bool) -> None:
    """These rows are read as they stand, but may well be meant otherwise."""
    if not sizes:
        return
    least = statistics.median(side for size in sizes.values() for side in size) / _STRAY
    if strays := [f"line {line}" for line, size in sizes.items() if min(size) < least and min(size) % 1]:
        table.tell(f"a side is far shorter than the rest, so check its unit and its decimal mark: {some(strays)}")

    uncounted = [row for row in table.rows if not table.cell(row, "quantity")]
    lines = [f"line {row.line}" for row in uncounted if not _COUNT_IN_A_NAME.search(table.cell(row, "name"))]
    if lines and len(uncounted) < len(table.rows) and not has_default_quantity:
        table.tell(f"the quantity is empty, so 1 is assumed, in {some(lines)}; --quantity chooses another")

    names = {row.line: word_of(table.cell(row, "name")) for row in table.rows}
    if sheets := [f"line {line}" for line, name in names.items() if _NAME_OF_STOCK.fullmatch(name)]:
        table.tell(f"a row is named like stock, but is cut as a part: {some(sheets)}")
    if {table.cell(row, "grain") for row in table.rows} == {"0"}:
        table.tell("a grain of 0 is read as 0°, along the length; write none for no grain, or 0° to confirm it")


def _polygons(table: CellTable, points: _Points, unit: str | None) -> list[Part]:
    """A row without a name continues the part above it."""
    groups = defaultdict(list)
    name = table.path.stem
    for row in table.rows:
        name = table.text(row, "name") or name
        groups[name].append(row)
    check_limit(len(groups), MAX_PIECES, "pieces")
    return [_part(name, _polygon(name, rows, table, points), rows, table, unit) for name, rows in groups.items()]


def _polygon(name: str, rows: list[TableRow], table: CellTable, points: _Points) -> shapely.Polygon:
    """Of the part's rings, the one with the largest box is the outline."""
    rings = defaultdict(list)
    for row in rows:
        rings[table.cell(row, "ring")].append(row)
    outlines = [[points[row.line] for row in _in_order(ring, table)] for ring in rings.values()]
    if len(outlines) > 1:
        outlines.sort(key=lambda ring: -shapely.MultiPoint(ring).envelope.area)
    with naming(f"line {rows[0].line}"):
        return polygon_of(name, outlines[0], outlines[1:])


def _in_order(rows: list[TableRow], table: CellTable) -> list[TableRow]:
    """By point number where every row has one, so that a sorted sheet reads the same."""
    if not all(table.cell(row, "point") for row in rows):
        return rows
    numbered: dict[int, TableRow] = {}
    for row in rows:
        number = whole_number(table.cell(row, "point").replace(",", "."), f"line {row.line}: the point number")
        first = numbered.setdefault(number, row)
        if first.cells != row.cells:
            raise InputError(f"line {row.line}: point {number} of this part already stands on line {first.line}")
    return [numbered[number] for number in sorted(numbered)]


def _part(name: str, polygon: shapely.Polygon, rows: list[TableRow], table: CellTable, unit: str | None) -> Part:
    """A part with the properties that its rows state."""
    stating = {meaning: _stating_row(name, rows, table, meaning) for meaning in _PROPERTIES}
    left, bottom, right, top = polygon.bounds
    return Part(
        name or f"line {rows[0].line}",
        polygon,
        table.quantity(stating["quantity"]),
        stated_rotations(table, stating["rotations"], stating["lock"]),
        table.switch(stating["mirror"], "mirror"),
        material=table.material(stating["material"]),
        thickness=table.thickness(stating["thickness"], unit),
        grain=table.grain(stating["grain"], (right - left, top - bottom), None),
        priority=_priority(stating["priority"], table),
    )


def _stating_row(name: str, rows: list[TableRow], table: CellTable, meaning: str) -> TableRow:
    """The first of a part's rows that has this cell filled. The others must agree with it."""
    if len(rows) == 1:
        return rows[0]
    filled = [row for row in rows if table.cell(row, meaning)]
    cells = {table.cell(row, meaning).lower() for row in filled}
    if len(cells) > 1:
        raise InputError(f"line {rows[0].line}: part {name!r} has several values for {meaning}: {some(sorted(cells))}")
    return (filled or rows)[0]


def _priority(row: TableRow, table: CellTable) -> float:
    word = word_of(table.cell(row, "priority"))
    if is_nothing(word):
        return 0
    return _PRIORITIES[word] if word in _PRIORITIES else table.length(row, "priority").value
