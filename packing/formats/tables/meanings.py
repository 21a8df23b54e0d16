"""Which column has which meaning: what the headings suggest, checked against the values below them."""

import re
import statistics
from collections.abc import Callable, Mapping
from typing import NamedTuple

from ...model.units import WORKSHOP_UNITS, find_unit
from . import values
from .blocks import TableBlock
from .headings import CLEAR_RANK, SIDES, Heading, possible_meanings
from .vocabulary import UNKNOWN

_SAMPLE_ROWS = 300
_THIN = 1 / 3
"""A thickness is at most this share of the shorter side."""
_ODD_VALUES_COST = 5
_NOT_OF_SHEETS = re.compile(r"sheet good|solid wood|dimensional|plattenw|massivholz|panneau$|bois massif|madera maciza")


class TableColumn(NamedTuple):
    """A column's place from 0, its heading, and a sample of its cells that are filled."""

    place: int
    heading: Heading
    cells: list[str]

    @property
    def label(self) -> str:
        return repr(self.heading.text) if self.heading.text else f"column {self.place + 1}"

    @property
    def name(self) -> str:
        """As `--column` takes it."""
        return " ".join(self.heading.text.split()) or str(self.place + 1)

    def mostly(self, test: Callable[[str], object]) -> bool:
        """Whether at least half of the cells that say something pass the test."""
        cells = [cell for cell in self.cells if not values.is_nothing(cell)]
        return 2 * sum(1 for cell in cells if test(cell)) >= len(cells)

    @property
    def holds_counts(self) -> bool:
        return bool(self.cells) and all(_is_count(cell) or values.is_nothing(cell) for cell in self.cells)

    @property
    def holds_switches(self) -> bool:
        return all(map(_is_switch, self.cells))

    @property
    def median(self) -> float:
        lengths = [values.rough_length(cell, self.heading.unit) for cell in self.cells]
        return statistics.median([length for length in lengths if length] or [0.0])


def sampled_columns(block: TableBlock) -> list[TableColumn]:
    """The values come from the rows that look like data, which leaves out remarks and most totals."""
    rows = block.rows[:_SAMPLE_ROWS]
    data = [row for row in rows if values.has_size(row.filled)] or rows
    return [
        TableColumn(place, heading, [row.cells[place] for row in data if row.cells[place]])
        for place, heading in enumerate(block.headings)
    ]


def assign_meanings(
    columns: list[TableColumn], fixed: Mapping[int, str], hidden: frozenset[int], stock: bool
) -> dict[str, TableColumn]:
    """For each meaning its column. The `fixed` ones go first, and then the best claims of the others.

    Of equal claims, that of a visible column wins, then that of "L" over "l", and then the leftmost.
    """
    meanings = {meaning: columns[place] for place, meaning in fixed.items() if meaning != "ignore"}
    claims = []
    for column in columns:
        for meaning, rank in possible_meanings(column.heading, stock).items():
            checked = _checked_rank(column, meaning, rank)
            if column.heading.tags == ("amount",) and has_price(columns):
                checked /= 10  # it is likelier the money
            if checked > 0:
                claims.append((-checked, column.place in hidden, column.heading.text.islower(), column.place, meaning))
    taken = set(fixed)
    for *_, place, meaning in sorted(claims):
        if place not in taken and meaning not in meanings:
            meanings[meaning] = columns[place]
            taken.add(place)
    _settle_sides(meanings, fixed)
    unused = [column for column in columns if column.place not in taken]
    if sets := _column_of_sets(meanings, unused):
        meanings.setdefault("sets", sets)
    if units := next(filter(_holds_units_of_sides, unused), None):
        meanings.setdefault("unit", units)
    return meanings


def has_price(columns: list[TableColumn]) -> bool:
    return any(column.heading.has("price", "money") for column in columns)


def is_thin(thickness: float, *sides: float) -> bool:
    return thickness <= _THIN * min(sides)


def _checked_rank(column: TableColumn, meaning: str, rank: float) -> float:
    """0 if the values rule the meaning out."""
    if not column.cells:
        return rank / 10
    if _values_suit(column, meaning, rank):
        return rank
    if meaning == "name":
        return rank / 4  # numbers will do, for want of words
    return rank - _ODD_VALUES_COST if rank >= CLEAR_RANK else 0


def _values_suit(column: TableColumn, meaning: str, rank: float) -> bool:
    match meaning:
        case "length" | "width" | "height" | "depth" | "thickness" | "x" | "y":
            return column.mostly(values.is_length)
        case "size":
            return column.mostly(values.is_size)
        case "quantity":
            return _holds_quantities(column, rank)
        case "name":
            return not all(map(values.is_length, column.cells))
        case "material":
            return _holds_materials(column, rank)
        case "grain":
            return rank >= CLEAR_RANK or column.mostly(values.direction_of)
        case "rotations":
            return rank >= CLEAR_RANK or column.mostly(_says_how_to_turn)
        case "enabled" if column.heading.has("raw") and not column.heading.has("enabled"):
            return set(map(values.yes_or_no, column.cells)) == {True, False}
        case "lock" | "enabled" | "disabled":
            return all(_is_switch(cell) or values.is_nothing(cell) for cell in column.cells)
        case "unit":
            return any(map(find_unit, column.cells)) or _holds_an_unknown_unit(column)
        case "price":
            return column.mostly(lambda cell: re.search(r"\d", cell))
    return True


def _is_count(cell: str) -> bool:
    return values.count_of(cell) is not None


def _is_switch(cell: str) -> bool:
    return values.yes_or_no(cell) is not None


def _says_how_to_turn(cell: str) -> bool:
    word = values.word_of(cell)
    return _is_switch(cell) or word[:1].isdigit() or bool(values.NO_TURN.match(word) or values.ANY_TURN.match(word))


def _holds_quantities(column: TableColumn, rank: float) -> bool:
    if rank >= CLEAR_RANK:
        return column.mostly(lambda cell: _is_count(cell) or values.is_unlimited(cell))
    if not all(_is_count(cell) or values.is_unlimited(cell) for cell in column.cells):
        return False
    is_of_cabinets = values.word_of(column.heading.text) == "unit"  # unlike "Units"
    return not (is_of_cabinets or may_number_the_rows(column))


def may_number_the_rows(column: TableColumn) -> bool:
    """Whether a heading such as "No." stands over numbers that only tell the rows apart."""
    tags = column.heading.tags
    is_running = values.is_running_number(column.cells)
    if tags in (("parts",), ("nombre",)):
        return column.place == 0 and len(column.cells) > 1 and is_running
    if tags not in (("number",), ("n",)):
        return False
    is_distinct = len(set(column.cells)) == len(column.cells)
    is_long = all(len(cell) > 2 for cell in column.cells)
    return is_distinct and (column.place == 0 or is_long or (len(column.cells) > 2 and is_running))


def _holds_materials(column: TableColumn, rank: float) -> bool:
    if rank >= CLEAR_RANK:
        return True
    if column.heading.has("material", "decor"):
        return not column.mostly(lambda cell: _NOT_OF_SHEETS.match(values.word_of(cell)))
    return column.mostly(values.names_material)


def _holds_an_unknown_unit(column: TableColumn) -> bool:
    """One small word all the way down is meant as a unit, unless it counts pieces. Names of cabinets are not."""
    word = column.cells[0]
    return set(column.cells) == {word} and word.isalpha() and word.islower() and not _is_count(f"1 {word}")


def _column_of_sets(meanings: Mapping[str, TableColumn], unused: list[TableColumn]) -> TableColumn | None:
    """Beside a quantity per cabinet, the number of cabinets."""
    if "quantity" not in meanings or not meanings["quantity"].heading.has("per"):
        return None
    counts = [column for column in unused if column.holds_counts and not column.heading.has("price", "id", "spare")]
    return next((column for column in counts if column.heading.has("sets", "unit", "quantity")), None)


def _holds_units_of_sides(column: TableColumn) -> bool:
    """Whatever its heading. An "M" alone may be a garment's size, and a quotation mark a ditto."""
    if not column.cells or column.heading.has("thickness", "price", "per", "edge"):
        return False
    return all(find_unit(cell) in WORKSHOP_UNITS and len(cell) > 1 for cell in column.cells)


def _settle_sides(meanings: dict[str, TableColumn], fixed: Mapping[int, str]) -> None:
    """Leave two sides. Of three, the last is the thickness, unless another is far thinner."""
    sides = [side for side in SIDES if side in meanings]
    if sides == ["depth"]:  # beside a size, or beside x and y
        meanings.setdefault("thickness", meanings.pop("depth"))
    while len(sides) > 2:
        free = [side for side in sides if meanings[side].place not in fixed] or sides
        spare = free[-1]
        thinnest = min(free, key=lambda side: meanings[side].median)
        if is_thin(meanings[thinnest].median, *(meanings[side].median for side in sides if side != thinnest)):
            spare = thinnest
        sides.remove(spare)
        column = meanings.pop(spare)
        if column.cells and not column.heading.has(UNKNOWN):
            meanings.setdefault("thickness", column)
