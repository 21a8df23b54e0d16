"""Cells that are meant otherwise than they stand: dittos, notes past the last column, sections of one material."""

import itertools
import re

from ...model.errors import InputError
from ...model.units import find_length
from ..base.parts import some
from . import values
from .blocks import TableBlock
from .cells import CellTable
from .grid import MAX_COLUMNS, TableRow
from .headings import SIDES, Heading, possible_meanings, read_heading
from .meanings import TableColumn, is_thin

_DITTO = re.compile(r"""["〃”„]|''|-"-|ditto|dito|dto\.?|do\.|idem|id\.|same(?: as above)?""", re.IGNORECASE)
_THICKEST_BOARD_MM = 40
_MATERIAL_LABEL = re.compile(r"^(?:materia[lu]|matériau|matière|werkstoff)\s*:?\s*", re.IGNORECASE)
_ASIDE = re.compile(r"([^()*]{1,60}?) ?(\*+|\([^()]*\))")
_THICKNESS = re.compile(r"""(?<![\w.,/])(?:\d+(?:[.,]\d+)? ?mm\b|(?:\d+ )?\d+/\d+ ?(?:"|”|in\b))""", re.IGNORECASE)


def square_up(block: TableBlock, delimited: bool) -> None:
    """Give every row as many cells as there are headings, and put in the cell above for a ditto."""
    width = len(block.headings)
    longer = [row for row in block.rows if any(row.cells[width:])]
    for row in longer:
        if len(row.cells) > MAX_COLUMNS or (delimited and not _ends_in_a_note(row, block.headings)):
            raise InputError(
                f"line {row.line} has {len(row.cells)} cells, but the header has {width}: "
                "put quotes around a name or a number that contains the delimiter"
            )
    width = max((len(row.cells) for row in longer), default=width)
    block.headings = block.headings + [Heading("")] * (width - len(block.headings))
    above = [""] * width
    for row in block.rows:
        row.cells[:] = (row.cells + [""] * width)[:width]
        for place, cell in enumerate(row.cells):
            if _DITTO.fullmatch(cell) and values.word_of(block.headings[place].text) not in ("unit", "units"):
                row.cells[place] = above[place] or cell
            elif cell:
                above[place] = cell


def _ends_in_a_note(row: TableRow, headings: list[Heading]) -> bool:
    """Whether the cells past the header cannot have been pushed there by a stray delimiter further left."""
    last = len(headings) - 1
    if not any(map(values.is_measure, row.cells)) or not row.cells[last + 1]:
        return True
    if values.is_measure(row.cells[last + 1]):
        return False
    if headings[last].has("note", "description"):
        return not values.is_measure(row.cells[last])
    return bool(possible_meanings(headings[last], True).keys() & {*SIDES, "size", "quantity", "thickness", "price"})


def fill_raw_sizes(table: CellTable, unused: list[TableColumn]) -> None:
    """A part with no raw size is cut to its finished one."""
    for meaning in (*table.axes, "thickness"):
        finished = [column for column in unused if meaning in possible_meanings(column.heading, False)]
        if finished and table.heading(meaning).has("raw") and finished[0].heading.unit == table.heading(meaning).unit:
            place = table.columns[meaning].place
            for row in table.rows:
                row.cells[place] = row.cells[place] or row.cells[finished[0].place]


def lift_row_of_units(block: TableBlock) -> None:
    """Below a header that takes two rows already, a third may have the units."""
    below = [read_heading(cell) for cell in block.rows[0].cells] if block.rows else []
    has_units = sum(1 for cell in below if cell.unit and not cell.tags) > 1
    if has_units and not any(values.is_measure(cell.text) for cell in below):
        pairs = zip(block.headings, below, strict=True)
        block.headings = [heading._replace(unit=cell.unit or heading.unit) for heading, cell in pairs]
        del block.rows[0]


def join_feet_and_inches(block: TableBlock) -> None:
    """A side may take two columns, as in "Length (ft)" and "(in)"."""
    for place, (feet, inches) in enumerate(itertools.pairwise(block.headings)):
        if (feet.unit, inches.unit) == ("ft", "in") and feet.has(*SIDES) and inches.tags in ((), feet.tags):
            for row in block.rows:
                if values.is_length(row.cells[place + 1]):
                    row.cells[place : place + 2] = [f"{row.cells[place] or 0} ft {row.cells[place + 1]} in", ""]
            block.headings[place + 1] = Heading("")


def join_fractions(block: TableBlock) -> None:
    """Orders for glass have a column for the fraction after each side. A single such column may be a thickness."""
    places = []
    for place, (whole, following) in enumerate(itertools.pairwise(block.headings)):
        is_side = possible_meanings(whole, True).keys() & set(SIDES)
        is_free = not possible_meanings(following, True) and not following.has("edge", "other", "note")
        cells = {row.cells[place + 1] for row in block.rows} - {"", "0"}
        if is_side and is_free and all(map(values.is_fraction, cells)):
            places.append(place)
    if len(places) < 2 or block.headings[places[0] + 1] != block.headings[places[1] + 1]:
        return
    for row, place in itertools.product(block.rows, places):
        if values.is_fraction(row.cells[place + 1]):
            row.cells[place] = f"{row.cells[place]} {row.cells[place + 1]}".strip()
        row.cells[place + 1] = ""


def join_units(block: TableBlock) -> None:
    """Several sizes may each have a column of units to their right."""
    places = []
    for place, heading in enumerate(block.headings[:-1]):
        following = {row.cells[place + 1] for row in block.rows} - {""}
        if heading.has(*SIDES, "thickness", "l", "w") and following and all(map(values.is_unit, following)):
            places.append(place)
    if len(places) < 2:
        return
    for row, place in itertools.product(block.rows, places):
        if row.cells[place]:
            row.cells[place] = f"{row.cells[place]} {row.cells[place + 1]}".strip()
        row.cells[place + 1] = ""


def drop_asides(table: CellTable) -> None:
    """A number may have a footnote's star or a remark in brackets after it."""
    places = [table.columns[meaning].place for meaning in (*table.axes, "quantity") if meaning in table.columns]
    dropped = []
    for row, place in itertools.product(table.rows, places):
        aside = _ASIDE.fullmatch(row.cells[place])
        if aside and values.is_measure(aside[1]):
            dropped.append(f"line {row.line} ({row.cells[place][:40]!r})")
            unit = aside[2].strip("() ")
            row.cells[place] = f"{aside[1]} {unit}" if values.is_unit(unit) else aside[1]
    if dropped:
        table.tell(f"only the number is read in {some(dropped)}")


def split_thickness_and_material(table: CellTable) -> None:
    """One cell may hold both, as "18mm MDF" does."""
    cells = [table.cell(row, "thickness") for row in table.rows]
    if "material" in table.columns or not any(map(values.names_material, cells)):
        return
    materials = []
    for row, cell in zip(table.rows, cells, strict=True):
        thickness = _THICKNESS.search(cell)
        materials.append(_without_thickness(cell) if thickness else "")
        row.cells[table.columns["thickness"].place] = thickness[0] if thickness else cell
    _add_column(table, "material", materials)


def fill_down_groups(table: CellTable) -> None:
    """A material that stands only in the first row of each group holds for the group, as if it were merged."""
    materials = [table.cell(row, "material") for row in table.rows]
    stated = [material for material in materials if material]
    is_grouped = len(set(stated)) == len(stated) > 1 and 2 * len(stated) <= len(materials)
    if not is_grouped or not materials[0] or "outline" in table.columns or table.axes == ("x", "y"):
        return
    places = [table.columns[meaning].place for meaning in ("material", "thickness") if meaning in table.columns]
    for (above, row), material in zip(itertools.pairwise(table.rows), materials[1:], strict=True):
        if not material:
            for place in places:
                row.cells[place] = row.cells[place] or above.cells[place]
    table.tell("a row without a material is given that of the row above it; write 'any' where that is not meant")


def sort_out_thicknesses(table: CellTable) -> None:
    """CAD programs list a part's box as it stands in the furniture, so its thickness may be in any of three columns."""
    meanings = (*table.axes, "thickness")
    if not table.heading("thickness").has(*SIDES, "z", "d", "t", "p") or len(table.axes) != 2:
        return
    if len({table.heading(meaning).unit for meaning in meanings}) > 1:
        return
    places = [table.columns[meaning].place for meaning in meanings]
    moved = []
    for row in table.rows:
        cells = [row.cells[place] for place in places]
        lengths = [find_length(cell, table.decimal.likeliest) for cell in cells]
        sizes = [length.to("mm") for length in lengths if length]
        if len(sizes) == 3 and min(sizes) > 0 and is_thin(min(sizes), sizes[2]):
            cells.append(cells.pop(sizes.index(min(sizes))))
            for place, cell in zip(places, cells, strict=True):
                row.cells[place] = cell
            moved.append(f"line {row.line}")
    if moved:
        table.tell(f"the least of the three sizes is read as the thickness in {some(moved)}")


def material_sections(remarks: list[TableRow]) -> dict[int, str]:
    """By its line, each remark that names the material of the rows below it, such as "18 mm birch plywood"."""
    texts = {row.line: " ".join(row.filled) for row in remarks if len(row.filled) <= 2}
    return {
        line: _MATERIAL_LABEL.sub("", text.strip("#*=-[]: "))
        for line, text in texts.items()
        if _heads_a_material(text) and "total" not in values.word_of(text)
    }


def _heads_a_material(text: str) -> bool:
    """By a word, or by a thickness: "White gloss 18 mm" does, but not "Base unit 600 mm" or "Kerf 3 mm"."""
    if values.names_material(text) or _MATERIAL_LABEL.match(text):
        return True
    thickness = _THICKNESS.search(text)
    if thickness is None or read_heading(text).has("edge", "other"):
        return False
    return 0 < (values.rough_length(thickness[0]) or 0) <= _THICKEST_BOARD_MM


def add_section_materials(table: CellTable, sections: dict[int, str]) -> None:
    """Give the table a column of materials, and one of thicknesses if it has none."""
    texts = []
    lines = sorted(sections, reverse=True)
    current = ""
    for row in table.rows:
        while lines and lines[-1] < row.line:
            current = sections[lines.pop()]
        texts.append(current)
    if "thickness" not in table.columns:
        found = [_THICKNESS.search(text) for text in texts]
        _add_column(table, "thickness", [match[0] if match else "" for match in found])
    _add_column(table, "material", [_without_thickness(text) for text in texts])
    listing = some(list(map(repr, sections.values())))
    table.tell(f"the materials are taken from the headings of the sections: {listing}", is_harmless=True)


def _without_thickness(text: str) -> str:
    return " ".join(_THICKNESS.sub("", text).split()).strip(" ,-–()")


def _add_column(table: CellTable, meaning: str, cells: list[str]) -> None:
    table.columns[meaning] = TableColumn(len(table.rows[0].cells), Heading(meaning), cells)
    for row, cell in zip(table.rows, cells, strict=True):
        row.cells.append(cell)
