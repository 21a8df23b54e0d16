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
from ...model.units import Length, factor, find_unit, parse_unit
from ..base.options import CommonOptions, FileOptions, Paths, with_keywords_of
from ..base.parts import MAX_PART_VERTICES, check_limit, naming, some, warn
from ..cut_list.columns import Columns, find_columns, is_header
from ..cut_list.rows import WORKBOOKS, Heading, TableRow, read_table
from ..opening import DRAWING_SUFFIXES, list_sources, load_file, scaled_sheet, working_unit

_TABLE_SUFFIXES = (".csv", ".tsv", ".txt", *WORKBOOKS)
_SHAPES = ("size", "drawing", "outline")
_ENOUGH = ("", "-", "∞", "inf", "any", "many", "enough", "unlimited")
_ROLL = re.compile(r"roll(?:e|o)?|rouleau|∞", re.IGNORECASE)
_CURRENCY = re.compile(r"[$€£¥₹]|\b(?:eur|usd|gbp|chf|cad|aud|kr|zł)\b\.?|[.,]-$", re.IGNORECASE)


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
    stated = load_stock(paths, FileOptions(**vars(options)), follow_drawings)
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


def warn_of_missing_prices(sheets: tuple[Sheet, ...]) -> None:
    """An area and a price cannot be compared."""
    unpriced = [str(sheet) for sheet in sheets if sheet.price is None]
    if unpriced and any(sheet.price for sheet in sheets):
        warn(
            "stock",
            f"some has a price, but not {some(unpriced)}, which therefore costs its area and is likely to be used "
            "last: give each a price in a stock table, 0 for what is paid for already",
        )


def _offcuts(path: Path, options: FileOptions) -> list[StatedSheet]:
    """Each outline of the drawing is one offcut."""
    from ..lines.offcut import sure_material

    loaded = load_file(path, dataclasses.replace(options, sizes=None, cut_layers=(), ignore_layers=(), role=()))
    parts = [(part.name, part.drawing) for part in loaded.parts(loaded.units, offcut=True).parts if part.drawing]
    return [StatedSheet(Sheet(sure_material(lines), name, quantity=1), loaded.units, path) for name, lines in parts]


def _is_header(headings: list[Heading]) -> bool:
    return is_header(headings) or bool(find_columns(headings).keys() & set(_SHAPES))


def _table(path: Path, options: FileOptions, follow_drawings: bool) -> list[StatedSheet]:
    table = read_table(path, options.encoding, _is_header, stock=True)
    if table is None:
        raise InputError("no header row was found: a stock table needs the columns length and width, size, or drawing")
    columns = Columns(path, table)
    columns.check_used(("name", "unit", "quantity", "price", "material", "thickness", "grain", *_SHAPES))
    rows = columns.rows(_SHAPES)
    check_limit(len(rows), MAX_PIECES, "rows of stock")
    stated = []
    for row in rows:
        with naming(f"line {row.line}"):
            if columns.cell(row, "drawing") and not columns.cell(row, "outline"):
                if not follow_drawings:
                    raise InputError("a drawing cannot be named here: give it as a stock file of its own")
                shapes = _named_drawing(path.parent / columns.text(row, "drawing"), columns.unit(row), options)
            else:
                shapes = [StatedSheet(*_shape(row, columns), path)]
            stated += [entry._replace(sheet=_described(entry, row, columns)) for entry in shapes]
    return stated


def _named_drawing(path: Path, unit: str | None, options: FileOptions) -> list[StatedSheet]:
    with naming(path):
        if path.suffix.lower() not in DRAWING_SUFFIXES:
            raise InputError("a drawing must be a DXF or an SVG")
        return [entry._replace(unit=entry.unit or unit) for entry in _offcuts(path, options)]


def _shape(row: TableRow, columns: Columns) -> tuple[Sheet, str | None]:
    """The bare sheet of a row, and its unit."""
    if text := columns.cell(row, "outline"):
        check_limit(text.count(","), MAX_PART_VERTICES, "vertices in an outline")
        outline = (
            shapely.from_wkt(text, on_invalid="ignore") if re.fullmatch(r"(?i)polygon[-+\de.,()\s]+", text) else None
        )
        if outline is None:
            raise InputError(f"the outline must be a WKT POLYGON, not {text!r:.40}")
        sides = [columns.heading(role).unit for role in columns.axes if role in columns.index]
        return Sheet(outline), columns.unit(row) or next(filter(None, sides), None)
    first, last = (columns.cell(row, role) for role in (columns.axes[0], columns.axes[-1]))
    if columns.axes == ("size",) and _ROLL.search(first):
        width = columns.length(row, "size", _ROLL.sub("", first).strip(" :,x×").removesuffix("wide").strip())
    elif _ROLL.fullmatch(first) or _ROLL.fullmatch(last):
        width = columns.length(row, columns.axes[-1 if _ROLL.fullmatch(first) else 0])
    else:
        length, width = columns.size(row)
        return Sheet((length.to(width.unit), width.value)), width.unit
    return Sheet((math.inf, width.value)), width.unit or columns.unit(row)


def _described(entry: StatedSheet, row: TableRow, columns: Columns) -> Sheet:
    """The sheet with all else that its row says. A drawn offcut exists once, unless the row says otherwise."""
    sheet, count = entry.sheet, columns.cell(row, "quantity").lower()
    return Sheet(
        sheet.shape,
        columns.text(row, "name") or sheet.name,
        _price(entry, row, columns),
        sheet.quantity if not count else None if count in _ENOUGH else columns.quantity(row),
        material=columns.text(row, "material"),
        thickness=columns.thickness(row, entry.unit),
        grain=columns.grain(row, sheet.size, sheet.grain),
    )


def _price(entry: StatedSheet, row: TableRow, columns: Columns) -> float | None:
    """Of one sheet, or of one unit of a roll's length. "12/m" names another length."""
    text, *per = re.split(r"/|\bper\b", columns.cell(row, "price"), maxsplit=1)
    text = _CURRENCY.sub("", text).strip()
    if text in ("", "-"):
        return None
    price = Length(0) if text.lower() == "free" else columns.length(row, "price", text)
    unit = find_unit(per[0]) if per else price.unit
    if per and not unit and per[0].strip().lower() not in ("sheet", "piece", "pc", "each"):
        raise InputError(f"a price must be per sheet or per length, such as 12/m, not per {per[0].strip()!r:.20}")
    if unit and not entry.unit:
        raise InputError(f"the price is per {unit}, so the size needs a unit too, as in 'roll 1500 mm'")
    length = 1 if entry.sheet.is_roll or not unit else entry.sheet.size[0]
    return price.value * length * factor(entry.unit, unit)
