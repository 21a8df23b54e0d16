"""`read_tables`: find the tables of a file, give their columns meanings, and keep the rows that count."""

from collections import Counter
from collections.abc import Mapping
from pathlib import Path

from ...model.errors import InputError
from ...model.units import parse_unit
from ..base.choices import parse_columns
from ..base.options import FileOptions
from ..base.parts import collected_warnings, doubt, some, warn
from . import tidying, values
from .blocks import HeaderFinder, TableBlock
from .cells import CellTable
from .doubts import column_doubts
from .grid import TableRow, Worksheet
from .headings import possible_meanings, read_heading
from .locating import locate_tables
from .meanings import TableColumn, assign_meanings, sampled_columns
from .notation import DecimalMark, find_decimal_mark, stated_units
from .selection import select_rows

_OF_ANY_TABLE = {"name", "unit", "quantity", "sets", "material", "thickness", "grain", "enabled", "disabled"}
_OF_STOCK = {"price", "drawing", "outline"}
_OF_PARTS = {"rotations", "lock", "mirror", "priority"}
_OF_VERTICES = {"point", "ring"}
_USUAL_DECIMAL_MARKS = {",": ".", ";": ","}


def holds_table(path: Path, options: FileOptions) -> bool:
    """Whether `read_tables` would find a table of parts."""
    with collected_warnings():
        return locate_tables(path, options.encoding, HeaderFinder(False, _chosen(options))) is not None


def read_tables(path: Path, options: FileOptions, stock: bool) -> list[CellTable]:
    """The tables of stock, or those of parts, in a text file or a workbook. Whatever is assumed is told."""
    chosen = _chosen(options)
    found = locate_tables(path, options.encoding, HeaderFinder(stock, chosen))
    if found is None:
        raise _no_header(stock)
    sheet, all_blocks = found
    blocks = _of_the_wanted_kind(path, _joined(all_blocks), stock)
    headings = {values.word_of(heading.text) for block in blocks for heading in block.headings}
    numbers = {str(number) for block in blocks for number in range(1, len(block.headings) + 1)}
    if missing := [repr(name) for name in chosen if name not in headings | numbers]:
        warn(path, f"--column has no effect here, since no column is named {some(missing)}")

    tables = []
    sections: dict[int, str] = {}
    for block in blocks:
        table, remarks = _read_block(path, sheet, block, chosen, stock, all_blocks[0].titles)
        sections |= tidying.material_sections([*block.titles[-1:], *remarks])
        table.assumed_unit = parse_unit(options.units if stock else options.file_unit or options.units)
        tables.append(table)
    for table in tables:
        if len(set(sections.values())) > 1 and table.rows and "material" not in table.columns:
            tidying.add_section_materials(table, sections)
    return tables


def _chosen(options: FileOptions) -> dict[str, str]:
    return {values.word_of(name): meaning for name, meaning in parse_columns(options.column)}


def _no_header(stock: bool) -> InputError:
    needs = "a cut list needs the columns length and width, or size, and a vertex list the columns name, x and y"
    if stock:
        needs = "a stock table needs the columns length and width, size, or drawing"
    return InputError(f"no header row was found: {needs}. Name yours with --column NAME=length and --column NAME=width")


def _joined(blocks: list[TableBlock]) -> list[TableBlock]:
    """A header that only stands again on each page begins no new table."""
    blocks = [block for block in blocks if block.rows] or blocks[:1]
    joined = blocks[:1]
    for block in blocks[1:]:
        last = joined[-1]
        is_below = block.rows[0].line > last.rows[-1].line
        is_alike = block.headings == last.headings and not stated_units(_texts(block.titles)).sides
        if is_below and is_alike and (not block.titles or block.is_stock == last.is_stock):
            last.rows += block.titles + block.rows
        else:
            joined.append(block)
    return joined


def _of_the_wanted_kind(path: Path, blocks: list[TableBlock], stock: bool) -> list[TableBlock]:
    """One worksheet may hold both the parts and the stock."""
    for block in blocks[1:]:
        if values.names_hardware(block.title):
            doubt(path, f"the table {block.title!r} is skipped as hardware or edging")
            blocks.remove(block)
    wanted = [block for block in blocks if block.is_stock == stock] or blocks
    if len(wanted) < len(blocks) and not stock:
        first = next(block for block in blocks if block.is_stock).rows[0].line
        doubt(path, f"the table from line {first} on is stock and is not cut; give the file to --stock too, to use it")
    elif len({tuple(heading for heading in block.headings if heading.text) for block in wanted}) > 1:
        lines = some([str(block.rows[0].line) for block in wanted])
        doubt(
            path, f"there are several tables, from lines {lines}, and all are read as {'stock' if stock else 'parts'}"
        )
    return wanted


def _read_block(
    path: Path, sheet: Worksheet, block: TableBlock, chosen: Mapping[str, str], stock: bool, titles: list[TableRow]
) -> tuple[CellTable, list[TableRow]]:
    """The table and the remarks between its rows. `titles` are those at the top of the worksheet."""
    tidying.square_up(block, delimited=bool(sheet.delimiter))
    tidying.lift_row_of_units(block)
    tidying.join_feet_and_inches(block)
    tidying.join_fractions(block)
    tidying.join_units(block)

    table, unused = _with_meanings(path, sheet, block, chosen, stock)
    tidying.fill_raw_sizes(table, unused)
    tidying.drop_asides(table)
    remarks = select_rows(table, unused, block.titles, stock)

    _set_units(table, [*block.titles, *remarks], unused, fallback=[*titles, TableRow(0, [sheet.name])])
    table.decimal = _decimal_mark(table, sheet.delimiter)
    tidying.sort_out_thicknesses(table)
    tidying.split_thickness_and_material(table)
    tidying.fill_down_groups(table)
    return table, remarks


def _with_meanings(
    path: Path, sheet: Worksheet, block: TableBlock, chosen: Mapping[str, str], stock: bool
) -> tuple[CellTable, list[TableColumn]]:
    """The table, and the columns that it does not use."""
    columns = sampled_columns(block)
    fixed = block.guessed | _chosen_places(path, columns, chosen)
    table = CellTable(path, assign_meanings(columns, fixed, sheet.hidden_columns, stock), block.rows)
    wanted = {*table.axes, *_OF_ANY_TABLE, *(_OF_STOCK if stock else _OF_PARTS)}
    if table.axes == ("x", "y"):
        wanted |= _OF_VERTICES
    table.columns = {meaning: column for meaning, column in table.columns.items() if meaning in wanted}
    is_rolls = stock and table.axes == ("width",) and any(column.heading.has("roll") for column in columns)
    if not (len(table.axes) == 2 or is_rolls or table.columns.keys() & {"size", "drawing", "outline"}):
        raise _no_header(stock)

    if block.doubt:
        table.tell(block.doubt)
    for message in column_doubts(columns, table.columns, fixed, stock):
        table.tell(message)
    labels = [*(column.heading for column in columns), read_heading(block.title), read_heading(sheet.name)]
    table.lists_offcuts = any(label.has("offcut") and not label.has("sheet", "sheets", "stock") for label in labels)
    used = {column.place for column in table.columns.values()} | fixed.keys()
    return table, [column for column in columns if column.place not in used]


def _chosen_places(path: Path, columns: list[TableColumn], chosen: Mapping[str, str]) -> dict[int, str]:
    """A number does not overrule a heading that is understood, since it may be meant for another table of the job."""
    names = [values.word_of(column.heading.text) for column in columns]
    places = {names.index(name): meaning for name, meaning in chosen.items() if name in names}
    for column, name in zip(columns, names, strict=True):
        number = str(column.place + 1)
        if number not in chosen or number in names:
            continue
        understood = possible_meanings(column.heading, stock=True)
        if not understood or chosen[number] in understood or names.count(name) > 1:
            places[column.place] = chosen[number]
        else:
            warn(path, f"--column {number}={chosen[number]} has no effect here: name it by its heading, {column.label}")
    for meaning, count in Counter(places.values()).items():
        if count > 1 and meaning != "ignore":
            raise InputError(f"--column gives the meaning {meaning} to {count} columns of one table")
    return places


def _texts(rows: list[TableRow]) -> list[str]:
    """Each cell, and each with the next, since "Unit:" and "cm" may stand side by side."""
    texts = []
    for row in rows:
        cells = row.filled
        for cell, following in zip(cells, [*cells[1:], ""], strict=False):
            texts.append(f"{cell}: {following}" if values.is_unit(following) else cell)
    return [text for text in texts if not values.is_unit(text)]


def _set_units(table: CellTable, remarks: list[TableRow], unused: list[TableColumn], fallback: list[TableRow]) -> None:
    """Take the unit from the table's titles, remarks and notes, or else from those of the whole worksheet."""
    beside = [cell for column in unused if not column.heading.text for cell in column.cells]
    beside += [column.heading.text for column in unused if not column.cells and column.heading.has("size", "unit")]
    stated = stated_units([*_texts(remarks), *beside])
    if not stated.sides:
        stated = stated._replace(sides=stated_units(_texts(fallback)).sides)
    table.stated_thickness_unit = stated.thickness
    if len(stated.sides) == 1:
        table.stated_unit = stated.sides[0]
    elif stated.sides and not table.heading(table.axes[0]).unit:
        table.tell(f"the notes speak of {' and '.join(stated.sides)}, so neither is used: put the unit in the headings")


def _decimal_mark(table: CellTable, delimiter: str) -> DecimalMark:
    sides = [table.cell(row, axis) for row in table.rows for axis in table.axes]
    if len(table.axes) == 1:
        sides = [side for cell in sides for side in values.sides_of(values.without_roll(cell))]
    others = [table.cell(row, meaning).strip("€$£ ") for meaning in ("thickness", "price") for row in table.rows]
    custom = _USUAL_DECIMAL_MARKS.get(delimiter)
    if custom is None and any(column.heading.foreign for column in table.columns.values()):
        custom = ","
    unit = table.heading(table.axes[0]).unit or (table.unit(table.rows[0]) if table.rows else None)
    decimal = find_decimal_mark(sides, others, unit, custom, are_sides=table.axes != ("x", "y"))
    if decimal.doubt:
        table.tell(decimal.doubt)
    return decimal
