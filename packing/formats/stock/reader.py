"""Stock from tables, and from drawings of offcuts."""

import dataclasses
import math
import re
from pathlib import Path
from typing import NamedTuple

import shapely

from ...model.errors import InputError
from ...model.instance import MAX_PIECES
from ...model.sheet import Sheet
from ...model.units import ROLL_WORD, Length, factor, parse_unit
from ..base.choices import for_single_files, listed
from ..base.options import CommonOptions, FileOptions, Paths, with_keywords_of
from ..base.parts import MAX_PART_VERTICES, check_limit, naming
from ..base.telling import told_in_order
from ..opening import DRAWING_SUFFIXES, list_sources, load_file, scaled_sheet, warn_of_missing_prices, working_unit
from ..tables.cells import CellTable
from ..tables.grid import TableRow
from ..tables.locating import WORKBOOK_SUFFIXES
from ..tables.reader import read_tables
from ..tables.values import is_length, is_nothing, is_unlimited, sides_of, without_roll, word_of
from .prices import stated_price

_TABLE_SUFFIXES = (".csv", ".tsv", ".txt", *WORKBOOK_SUFFIXES)
_ENDLESS = re.compile(r"∞|endless|continuous|endlos|meterware|continu[oa]?|au metre")


class StatedSheet(NamedTuple):
    """A sheet in the unit that its file states, if it states one."""

    sheet: Sheet
    unit: str | None
    path: Path


@with_keywords_of(CommonOptions)
def read_stock(
    paths: Paths,
    units: str | None = None,
    *,
    follow_drawings: bool = True,
    options: CommonOptions,
) -> tuple[Sheet, ...]:
    """The sheets of stock tables (CSV or XLSX) and of drawings of offcuts (DXF or SVG), for `Instance(stock=)`.

    `units` is the unit of the result and of files that state none. By default it is the files' own, or mm where they
    differ. `file_units` overrules what drawings state. Without `follow_drawings`, a table may not name other files.
    """
    with told_in_order(options.strict):
        stated = load_stock(paths, FileOptions(**vars(options), units=units), follow_drawings)
        known = [entry.unit for entry in stated if entry.unit]
        asked = parse_unit(units) or ("mm" if len(set(known)) > 1 else None)
        unit = working_unit({entry.path: entry.unit for entry in stated}, asked, known)
        sheets = tuple(scaled_sheet(entry.sheet, factor(entry.unit, unit)) for entry in stated)
        warn_of_missing_prices(sheets)
    return sheets


def load_stock(paths: Paths, options: FileOptions, follow_drawings: bool = True) -> list[StatedSheet]:
    """The sheets of these files, each in its own unit. "offcut.dxf:3" is three of each."""
    stated: list[StatedSheet] = []
    for path, sets in list_sources(paths):
        with naming(path):
            if path.suffix.lower() in DRAWING_SUFFIXES:
                found = _offcuts(path, options)
            elif path.suffix.lower() in _TABLE_SUFFIXES:
                found = _table(path, options, follow_drawings)
            else:
                raise InputError(f"a stock file's name must end in {', '.join((*_TABLE_SUFFIXES, *DRAWING_SUFFIXES))}")
        for entry in found:
            quantity = entry.sheet.quantity and entry.sheet.quantity * (sets or 1)
            stated.append(entry._replace(sheet=dataclasses.replace(entry.sheet, quantity=quantity)))
    return stated


def _offcuts(path: Path, options: FileOptions) -> list[StatedSheet]:
    """Each outline of the drawing is one offcut."""
    from ..lines.offcut import sure_material

    own_roles = for_single_files(listed(options.role))  # the others are meant for the files of parts
    loaded = load_file(path, dataclasses.replace(options, sizes=None, cut_layers=(), ignore_layers=(), role=own_roles))
    loaded.prefix = f"{path.name}:"
    parts = [(part.name, part.drawing) for part in loaded.parts(loaded.units, offcut=True).parts if part.drawing]
    return [StatedSheet(Sheet(sure_material(lines), name, quantity=1), loaded.units, path) for name, lines in parts]


def _table(path: Path, options: FileOptions, follow_drawings: bool) -> list[StatedSheet]:
    stated = []
    for table in read_tables(path, options.for_file(path), stock=True):
        check_limit(len(table.rows), MAX_PIECES, "rows of stock")
        for row in table.rows:
            with naming(f"line {row.line}"):
                shapes = _shapes(row, table, options, follow_drawings)
                stated += [entry._replace(sheet=_described(entry, row, table)) for entry in shapes]
    return stated


def _shapes(row: TableRow, table: CellTable, options: FileOptions, follow_drawings: bool) -> list[StatedSheet]:
    """The bare sheets of a row: an outline, those of a drawing, a roll or a rectangle."""
    if outline := table.cell(row, "outline"):
        unit = table.heading(table.axes[0]).unit or table.heading("outline").unit or table.unit(row)
        return [StatedSheet(Sheet(_polygon(outline)), unit, table.path)]
    if table.cell(row, "drawing"):
        if not follow_drawings:
            raise InputError("a drawing cannot be named here: give it as a stock file of its own")
        return _named_drawing(table.path.parent / table.text(row, "drawing"), table.unit(row), options)
    if width := _width_of_roll(row, table):
        return [StatedSheet(Sheet((math.inf, width.value)), width.unit or table.unit(row), table.path)]
    length, width = table.size(row)
    return [StatedSheet(Sheet((length.to(width.unit), width.value)), width.unit, table.path)]


def _named_drawing(path: Path, unit: str | None, options: FileOptions) -> list[StatedSheet]:
    with naming(path):
        if path.suffix.lower() not in DRAWING_SUFFIXES:
            raise InputError("a drawing must be a DXF or an SVG")
        return [entry._replace(unit=entry.unit or unit) for entry in _offcuts(path, options)]


def _polygon(text: str) -> shapely.Polygon:
    check_limit(text.count(","), MAX_PART_VERTICES, "vertices in an outline")
    if re.fullmatch(r"(?i)polygon[-+\de.,()\s]+", text):
        polygon = shapely.from_wkt(text, on_invalid="ignore")
        if polygon is not None:
            return polygon
    raise InputError(f"the outline must be a WKT POLYGON, not {text!r:.40}")


def _width_of_roll(row: TableRow, table: CellTable) -> Length | None:
    """None unless the row is of a roll without an end. One of a stated length is a long sheet."""
    if table.axes == ("width",):
        return table.length(row, "width")
    if table.axes == ("size",):
        cell = table.cell(row, "size")
        sides = [side for side in sides_of(without_roll(cell)) if not _is_endless(side)]
        if len(sides) == 1 and sides[0] != cell and is_length(sides[0]):
            return table.length(row, "size", sides[0])
        return None
    speaks_of_a_roll = any(ROLL_WORD.search(cell) for cell in row.cells)
    for along, across in (table.axes, table.axes[::-1]):
        cell = table.cell(row, along)
        if _is_endless(cell) or (is_nothing(cell) and (speaks_of_a_roll or table.heading(across).has("roll"))):
            return table.length(row, across)
    return None


def _is_endless(cell: str) -> bool:
    word = word_of(cell)
    return bool(ROLL_WORD.fullmatch(word) or _ENDLESS.fullmatch(word)) or (is_unlimited(word) and not is_nothing(word))


def _described(entry: StatedSheet, row: TableRow, table: CellTable) -> Sheet:
    """The sheet with all else that its row says. A drawn offcut exists once, unless the row says otherwise."""
    sheet = entry.sheet
    quantity = sheet.quantity
    if table.heading("length").has("stock") and not table.heading("width").has("stock"):
        quantity = 1  # "Length available" is all that there is
    if table.lists_offcuts and quantity is None and "quantity" not in table.columns:
        table.tell(
            "these are offcuts with no quantity, so each exists once; a column 'quantity' says otherwise",
            is_harmless=True,
        )
        quantity = 1
    if count := table.cell(row, "quantity"):
        quantity = None if is_unlimited(count) else table.quantity(row)
    return Sheet(
        sheet.shape,
        table.text(row, "name") or sheet.name,
        stated_price(table, row, sheet, entry.unit),
        quantity,
        material=table.material(row),
        thickness=table.thickness(row, entry.unit),
        grain=table.grain(row, sheet.size, sheet.grain),
    )
