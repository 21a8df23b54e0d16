"""A table whose columns have their meanings, and the values in its cells."""

import math
import re
import unicodedata
from collections.abc import Mapping
from functools import cached_property
from pathlib import Path

from ...model.errors import InputError
from ...model.units import (
    Length,
    find_length,
    is_ambiguous,
    is_too_large_for_metres,
    is_too_large_to_share_unit,
    parse_unit,
    split_length,
)
from ..base.choices import whole_number
from ..base.parts import doubt, naming, warn
from . import values
from .grid import TableRow
from .headings import SIDES, Heading, named_sides, read_heading
from .meanings import TableColumn, is_thin
from .notation import DecimalMark

_GRAIN_CODES = {"0": "none", "1": "along", "2": "across"}  # as the lists of panel saws have them
_DEGREES = re.compile(r"([-+]?\d+(?:[.,]\d*)?(?:e[-+]?\d+)?) ?(?:°|deg|degrees|grad)?")
_LEAST_IS_THICKNESS = "the least of a size's three numbers is read as the thickness"
_ORDER_ADVICE = "a heading such as 'Thickness x Width x Length' settles it"
_THICKEST_MM = 80
"""A bare thickness that would be more than this in the unit of the sides is in a smaller one."""


class CellTable:
    """The rows that count, and their cells by meaning. `axes` give a size: two sides, x and y, or one column."""

    def __init__(self, path: Path, meanings: Mapping[str, TableColumn], rows: list[TableRow]) -> None:
        self.path = path
        self.columns = dict(meanings)
        self.rows = rows
        self.axes = axes_of(meanings)
        self.decimal = DecimalMark(None, ".")
        self.stated_unit: str | None = None
        self.stated_thickness_unit: str | None = None
        self.assumed_unit: str | None = None  # what the options say of sizes that state none
        self.lists_offcuts = False
        self._told: set[str] = set()

    def tell(self, message: str, is_harmless: bool = False) -> None:
        """Raise a doubt once, however many rows give the cause. What is harmless leaves parts and sizes certain."""
        if message not in self._told:
            self._told.add(message)
            tell_user = warn if is_harmless else doubt
            tell_user(self.path, message)

    def heading(self, meaning: str) -> Heading:
        return self.columns[meaning].heading if meaning in self.columns else Heading("")

    def cell(self, row: TableRow, meaning: str) -> str:
        return row.cells[self.columns[meaning].place] if meaning in self.columns else ""

    def place(self, row: TableRow, meaning: str) -> str:
        return f"line {row.line}, column {self.columns[meaning].label.removeprefix('column ')}"

    def text(self, row: TableRow, meaning: str) -> str:
        """With plain spaces and accents, and without the apostrophe that guards against formulas."""
        text = " ".join(self.cell(row, meaning).split())
        text = unicodedata.normalize("NFKC" if meaning == "material" else "NFC", text)
        return re.sub(r"^'(?='*[=+\-@])", "", text)

    def material(self, row: TableRow) -> str:
        return "" if values.is_nothing(self.cell(row, "material")) else self.text(row, "material")

    def switch(self, row: TableRow, meaning: str) -> bool | None:
        """Yes or no. An empty cell says nothing, unless the column has only ticks."""
        cell = self.cell(row, meaning)
        if values.is_nothing(cell):
            return False if meaning in self._ticked else None
        answer = values.yes_or_no(cell)
        if answer is None:
            raise InputError(f"{self.place(row, meaning)}: it must be yes or no, not {cell!r:.40}")
        return answer

    def length(self, row: TableRow, meaning: str, text: str | None = None) -> Length:
        """In the cell's own unit, or else its column's. `text` is a piece of the cell, to be read in its place."""
        text = self.cell(row, meaning) if text is None else text
        mark = self.decimal.likeliest
        if self.decimal.mark is None:
            number, _ = split_length(text)
            if is_ambiguous(number) and mark not in number:
                readings = f"{re.sub('[.,]', '', number)} or {re.sub('[.,]', mark, number)}"
                raise InputError(f"{self.place(row, meaning)}: {number!r} is ambiguous: write {readings}")
        length = find_length(text, mark)
        if length is None:
            cause = f"{text!r:.60} is not a number" if text else "the cell is empty"
            raise InputError(f"{self.place(row, meaning)}: {cause}")
        return Length(length.value, length.unit or self.heading(meaning).unit)

    def unit(self, row: TableRow) -> str | None:
        """That of the row's bare numbers, from its own cell or else from a title."""
        cell = self.cell(row, "unit")
        if values.is_nothing(cell):
            return self.stated_unit
        with naming(f"line {row.line}"):
            return parse_unit(cell)

    def size(self, row: TableRow) -> tuple[Length, Length]:
        """The row's two numbers, each with its own unit, or else the row's, or else the other's."""
        if len(self.axes) == 2:
            x, y = (self.length(row, axis) for axis in self.axes)
        else:
            x, y, *_ = self._sides_in_one_cell(row)
        unit = self.unit(row)
        return self._with_unit(x, unit, y), self._with_unit(y, unit, x)

    def quantity(self, row: TableRow) -> int | None:
        """For all the row's sets, if it states any."""
        counts = [self._count(row, meaning) for meaning in ("quantity", "sets") if self.cell(row, meaning)]
        return math.prod(counts) if counts else None

    def thickness(self, row: TableRow, unit: str | None) -> float | None:
        """In `unit`, which is also that of a bare number in a row without one, or else in the `assumed_unit`."""
        if not values.is_nothing(self.cell(row, "thickness")):
            thickness = self.length(row, "thickness")
        elif self.axes == ("size",) and len(values.sides_of(self.cell(row, "size"))) == 3:
            thickness = self._sides_in_one_cell(row)[2]
        else:
            return None
        if thickness.value < 0:
            raise InputError(f"line {row.line}: the thickness must be above 0, not {thickness.value:g}")
        own = thickness.unit or self.stated_thickness_unit or self._bare_thickness_unit(row, thickness.value, unit)
        return Length(thickness.value, own).to(unit or self.assumed_unit) or None

    def grain(self, row: TableRow, size: tuple[float, float], default: float | None) -> float | None:
        """In degrees from the x axis. "Along" is the length column, or else the longer side."""
        cell = values.word_of(self.cell(row, "grain"))
        if not cell:
            return default
        if self._grain_is_coded:
            cell = _GRAIN_CODES[cell]
        degrees = _DEGREES.fullmatch(cell)
        if degrees and math.isfinite(angle := float(degrees[1].replace(",", "."))):
            return angle
        along_x = _first_side(self._side_names(row))
        along = 0.0 if along_x == "length" or size[0] >= size[1] else 90.0
        if cell == "x" and not self.heading("grain").has("may", "lock"):
            if along and "grain" in self._ticked:
                self.tell("a grain of x is read as the x axis; if it is a tick, write yes for the longer side")
            return 0.0
        if values.is_nothing(cell) or values.yes_or_no(cell) is False:
            return None
        if values.yes_or_no(cell):
            return along
        angles = {"none": None, "along": along, "across": 90 - along, "horizontal": 0.0, "vertical": 90.0}
        angles["width"] = 0.0 if along_x == "width" else 90.0
        direction = values.direction_of(cell)
        if direction is None:
            raise InputError(f"line {row.line}: the grain must be length, width, none or degrees, not {cell!r:.40}")
        return angles[direction]

    @cached_property
    def longest_side(self) -> float:
        """Roughly, for telling which unit bare numbers are in."""
        cells = [values.without_roll(self.cell(row, axis)) for row in self.rows for axis in self.axes]
        return max(values.rough_length(side) or 0 for cell in cells for side in values.sides_of(cell))

    @cached_property
    def _ticked(self) -> set[str]:
        """The meanings of the columns that hold nothing but ticks."""
        words = {meaning: set(map(values.word_of, column.cells)) for meaning, column in self.columns.items()}
        return {meaning for meaning, found in words.items() if found and found <= set(values.TICKS)}

    @cached_property
    def _grain_is_coded(self) -> bool:
        """Nobody lays a grain at 1° or 2°."""
        cells = {self.cell(row, "grain") for row in self.rows} - {""}
        coded = bool(cells - {"0"}) and cells <= _GRAIN_CODES.keys()
        if coded:
            self.tell("the grain is read as 0 for none, 1 for along and 2 for across; write 1.0 for one degree")
        return coded

    def _with_unit(self, side: Length, row_unit: str | None, other: Length) -> Length:
        """The other side lends its unit, except that beside 2.4 m a 600 is in mm, and beside 8' a 24 in inches."""
        if side.unit or row_unit:
            return Length(side.value, side.unit or row_unit)
        if is_too_large_for_metres(side, other):
            smaller = "mm"
        elif other.unit == "ft" and len(self.axes) == 2 and side.value >= 12 > other.value:
            smaller = "in"
        else:
            if is_too_large_to_share_unit(side, other):
                self.tell(f"a large bare number beside a side in {other.unit} is read in that too; a unit settles it")
            return Length(side.value, other.unit)
        self.tell(f"a large bare number beside a side in {other.unit} is read in {smaller}; a unit settles it")
        return Length(side.value, smaller)

    def _count(self, row: TableRow, meaning: str) -> int:
        cell = self.cell(row, meaning)
        if cell in ("-", "–", "—"):  # as a spreadsheet shows 0
            return 0
        number = values.count_text(cell) or cell
        if is_ambiguous(number) and not number.endswith("000") and self.decimal.likeliest not in number:
            number = re.sub("[.,]", "", number)  # a count has no decimals, unless they are zeros
        count = self.length(row, meaning, number)
        if count.unit != self.heading(meaning).unit:
            raise InputError(f"{self.place(row, meaning)}: {cell!r:.40} is a length, not a count")
        return whole_number(count.value, f"line {row.line}: the quantity")

    def _side_names(self, row: TableRow) -> list[str]:
        """In the order of the row's numbers, as far as the headings or the letters in its size name them."""
        if self.axes != ("size",):
            return list(self.axes)
        labels = read_heading(values.side_labels(self.cell(row, "size")))
        return named_sides(labels) or named_sides(self.heading("size"))

    def _sides_in_one_cell(self, row: TableRow) -> list[Length]:
        """The side along x, the other, and then the thickness if there is one."""
        meaning = self.axes[0]
        cell = self.cell(row, meaning)
        texts = values.sides_of(values.without_roll(cell))
        if len(texts) not in (2, 3):
            raise InputError(f"line {row.line}: the size must be like 600 x 400, not {cell!r:.40}")
        sides = [self.length(row, meaning, text) for text in texts]
        names = self._side_names(row)
        if len(sides) == 3:
            position = self._thickness_position(row, sides, names)
            thickness = sides.pop(position)
            if not (sides[0].unit or sides[1].unit or self.unit(row)):
                sides = [Length(side.value, thickness.unit) for side in sides]
            if len(names) == 3:
                del names[position]
            elif position != 2 and len(names) < 2:  # joiners write T x W x L, and others T x L x W
                self.tell(f"{_LEAST_IS_THICKNESS}, and the greatest as the length; {_ORDER_ADVICE}")
                sides = sorted(sides, key=lambda side: -side.to("mm", self.unit(row) or _last_unit(sides)))
            sides.append(thickness)
        if len(names) == 2 and names[0] != names[1] == _first_side(names):  # as in "W x L"
            sides[0], sides[1] = sides[1], sides[0]
        return sides

    def _thickness_position(self, row: TableRow, numbers: list[Length], names: list[str]) -> int:
        """Among a size's three numbers: the one that is named so, unless another is far thinner, or else the least."""
        sizes = [number.to("mm", self.unit(row) or _last_unit(numbers)) for number in numbers]
        least = min((2, 0, 1), key=lambda position: sizes[position])
        if least == 1 and numbers[1].unit and not numbers[2].unit:  # as in "60 x 10 cm x 18", which ends in mm
            least = 2
        expected = 2
        if len(names) == 3:
            expected = names.index(max(names, key=(*SIDES, "thickness").index))
            if names[expected] == "thickness" or not is_thin(sizes[least], sizes[expected]):
                return expected
        if len(names) != 3 and not self.cell(row, "quantity"):
            self.tell(f"{_LEAST_IS_THICKNESS}, and not as a quantity")
        elif least != expected and len(names) > 1:
            self.tell(f"{_LEAST_IS_THICKNESS}; {_ORDER_ADVICE}")
        return least

    def _bare_thickness_unit(self, row: TableRow, value: float, unit: str | None) -> str | None:
        """Lists in cm, m and inches often give it in mm, and lists in feet in inches."""
        of_sides = self.unit(row) or self.heading(self.axes[0]).unit or unit
        if of_sides in (None, "mm") or Length(value, of_sides).to("mm") <= _THICKEST_MM:
            return of_sides
        if self.cell(row, "unit") and "outline" in self.columns:  # saved stock has one unit for all
            return of_sides
        smaller = "in" if of_sides == "ft" and value < 3 else "mm"
        self.tell(f"a thickness that is too much in {of_sides} is read in {smaller}; a unit in its heading settles it")
        return smaller


def _last_unit(lengths: list[Length]) -> str | None:
    return next((length.unit for length in reversed(lengths) if length.unit), None)


def _first_side(names: list[str]) -> str | None:
    """The one that lies along x."""
    return next((side for side in SIDES if side in names), None)


def axes_of(meanings: Mapping[str, TableColumn]) -> tuple[str, ...]:
    """The meanings that give a size. A table of rolls may have only a width."""
    sides = tuple(side for side in SIDES if side in meanings)
    if len(sides) == 2 and ("size" not in meanings or meanings[sides[0]].cells):
        return sides
    if meanings.keys() >= {"x", "y"}:
        return ("x", "y")
    return ("width",) if "width" in meanings and "size" not in meanings else ("size",)
