"""The cells of a text file, split at each delimiter that it may have."""

import csv
import io
import re
from collections.abc import Iterator
from typing import NamedTuple

from ...model.errors import InputError
from ..base.text import MAX_INPUT_BYTES

ALIGNED = "  "
"""Stands for the delimiter of columns that are lined up with spaces."""
DELIMITERS = (",", ";", "\t", "|", ALIGNED, " ")
MAX_COLUMNS = 1000
_COLOUR_CODE = re.compile(r"\x1b\[[\d;]*m")
_RULE = re.compile(r"[-–—=_:*+|\[\]() ─-╿]*")  # a row that is empty or only draws a line
_KEPT_AS_TEXT = re.compile(r'="(.*)"')  # as programs write ="3/4", lest Excel make a date of it
_ALIGNED_CELL = re.compile(r"\S+(?: \S+)*")


class TableRow(NamedTuple):
    """The trimmed cells of a row, and its line in the file. Only workbooks hide rows or strike cells through."""

    line: int
    cells: list[str]
    hidden: bool = False
    struck: frozenset[int] = frozenset()

    @property
    def filled(self) -> list[str]:
        return [cell for cell in self.cells if cell]

    def cell(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""


class Worksheet(NamedTuple):
    """The rows that are not empty. A text file is one worksheet with a delimiter and no name."""

    rows: list[TableRow]
    name: str = ""
    delimiter: str = ""
    hidden_columns: frozenset[int] = frozenset()


def split_rows(text: str, delimiter: str) -> Iterator[TableRow]:
    """The rows that say something, one by one."""
    text = _COLOUR_CODE.sub("", text).replace("│", "|")
    rows = _aligned_rows(text) if delimiter == ALIGNED else _delimited_rows(text, delimiter)
    return (row for row in rows if not is_ruled(row))


def is_ruled(row: TableRow) -> bool:
    return bool(_RULE.fullmatch("".join(row.cells)))


def _delimited_rows(text: str, delimiter: str) -> Iterator[TableRow]:
    csv.field_size_limit(max(csv.field_size_limit(), MAX_INPUT_BYTES))  # an offcut's outline is one long cell
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    try:
        for cells in reader:
            yield TableRow(reader.line_num, [_trimmed(cell) for cell in cells])
    except csv.Error as error:
        raise InputError(f"line {reader.line_num}: the table cannot be read ({error})") from None


def _trimmed(cell: str) -> str:
    cell = cell.strip()
    if cell.startswith("=") and (quoted := _KEPT_AS_TEXT.fullmatch(cell)):
        return quoted[1]
    return cell


def _aligned_rows(text: str) -> Iterator[TableRow]:
    """In a row with fewer cells than the widest one above it, each cell goes to the column that it stands under."""
    middles: list[float] = []
    for number, line in enumerate(io.StringIO(text), 1):
        found = list(_ALIGNED_CELL.finditer(line.expandtabs()))
        cells = [cell[0] for cell in found]
        own = [(cell.start() + cell.end()) / 2 for cell in found]
        if len(own) >= len(middles):
            middles = own
        elif len(middles) <= MAX_COLUMNS:
            columns = [_nearest(middle, middles) for middle in own]
            if len(set(columns)) == len(columns):
                placed = dict(zip(columns, cells, strict=True))
                cells = [placed.get(column, "") for column in range(len(middles))]
        yield TableRow(number, cells)


def _nearest(place: float, middles: list[float]) -> int:
    return min(range(len(middles)), key=lambda column: abs(middles[column] - place))
