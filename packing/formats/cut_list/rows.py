"""Tables as spreadsheets save them: any delimiter, title rows, headers in any case, decimal commas."""

import contextlib
import csv
import io
import itertools
import math
import re
import unicodedata
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import NamedTuple

from ...model.errors import InputError, require
from ...model.units import Length, find_unit
from ..base.parts import MAX_VERTICES, check_limit, some, warn
from ..base.text import MAX_INPUT_BYTES, read_text

HEADER_ROWS = 50
"""The header is sought among this many rows that are not empty."""
MAX_COLUMNS = 1000
WORKBOOKS = (".xlsx", ".xlsm")
_STOCK_PAGE = re.compile(r"stock|offcut|remnant|inventory|lager|^(materials?|sheets|boards)$", re.IGNORECASE)
_SIGNS = str.maketrans("−－．，", "--.,")
_DELIMITERS = ",;\t|"
_CELL = re.compile(r"([-+]?[\d.,][\d.,/ '’-]*?(?:e[-+]?\d+)?) ?([a-z\"″”′']*\.?)")
_FEET_AND_INCHES = re.compile(r"(\d{1,6}) ?(?:['′]|ft)[ -]*(\d[\d./ -]{0,20}?) ?(?:[\"″”]|in)")
_FRACTION = re.compile(r"(?:(\d+)[ -])?(\d+)/([1-9]\d*)")
_RULE = re.compile(r"[-–—=_:*\[\]() ]+")  # a row that only draws a line
_COLOUR_CODE = re.compile(r"\x1b\[[\d;]*m")
_AMBIGUOUS = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")


class Heading(NamedTuple):
    """A header cell: as written, reduced to lower-case letters and digits, and the unit that it names."""

    text: str
    key: str
    unit: str | None


class TableRow(NamedTuple):
    """The trimmed cells of a row, as many as there are headings, and its line in the file."""

    line: int
    cells: list[str]


class HeadedTable(NamedTuple):
    """The rows under the header. `decimal` is the decimal mark, or None where nothing in the file settles it."""

    headings: list[Heading]
    rows: list[TableRow]
    delimiter: str
    decimal: str | None = None

    def with_decimal_mark(self, columns: list[int]) -> "HeadedTable":
        """Take the decimal mark from the numbers in `columns` that can be read in one way only."""
        texts = (_split(row.cells[column])[0] for row in self.rows for column in columns)
        marks = {_decimal_mark(text) for text in texts if not _AMBIGUOUS.fullmatch(text)} - {None}
        return self._replace(decimal=marks.pop() if len(marks) == 1 else None)

    def length(self, row: TableRow, column: int, cell: str | None = None) -> Length:
        """A cell such as "12,5", "1 200", "600 mm" or "23 5/8", in its own unit or else its column's.

        `cell` is a piece of the cell, to be read in its place.
        """
        cell = row.cells[column] if cell is None else cell
        place = self.place(row, column)
        if feet := _FEET_AND_INCHES.fullmatch(cell):
            return Length(12 * int(feet[1]) + self.length(row, column, feet[2]).value, "in")
        text, unit = _split(cell)
        mark = _decimal_mark(text)
        if _AMBIGUOUS.fullmatch(text):
            usual = "," if self.delimiter == ";" else "."
            if self.decimal is None and mark != usual:
                plain, decimal = re.sub("[.,]", "", text), re.sub("[.,]", usual, text)
                raise InputError(f"{place}: {text!r} is ambiguous: write {plain} or {decimal}")
            mark = self.decimal or usual
        value = _value(text, mark)
        if not math.isfinite(value):
            raise InputError(f"{place}: {cell!r:.60} is not a number" if cell else f"{place}: the cell is empty")
        return Length(value, unit or self.headings[column].unit)

    def place(self, row: TableRow, column: int) -> str:
        return f"line {row.line}, column {self.headings[column].text!r}"


IsHeader = Callable[[list[Heading]], bool]


def read_table(path: Path, encoding: str | None, is_header: IsHeader, stock: bool = False) -> HeadedTable | None:
    """The table of a text file or a workbook. Of several worksheets, those named like stock go first or last."""
    if path.suffix.lower() not in WORKBOOKS:
        return find_table(read_text(path, encoding), is_header)
    require("openpyxl", "cad")
    from .workbook import read_worksheets

    tables = {}
    for name, lines in read_worksheets(path, MAX_COLUMNS).items():
        if table := _table((TableRow(*line) for line in lines), ",", is_header):
            tables[name] = table
    names = [name for name in tables if bool(_STOCK_PAGE.search(name)) == stock] or list(tables)
    if len(names) > 1:
        others = some([repr(name) for name in names[1:]])
        warn(path, f"only the worksheet {names[0]!r} is read, not {others}: save each in a file of its own")
    return tables[names[0]] if names else None


def find_table(text: str, is_header: IsHeader) -> HeadedTable | None:
    """The table under the first row that, split by some delimiter, is a header."""
    csv.field_size_limit(max(csv.field_size_limit(), MAX_INPUT_BYTES))  # an offcut's outline is one long cell
    tables = (_table(_rows(text, delimiter), delimiter, is_header) for delimiter in _DELIMITERS)
    return next(filter(None, tables), None)


def _table(rows: Iterator[TableRow], delimiter: str, is_header: IsHeader) -> HeadedTable | None:
    header = _header(rows, is_header)
    if header is None:
        return None
    body = [_fitted(row, len(header.cells)) for row in rows if row.cells != header.cells]
    headings = [_heading(cell) for cell in header.cells]
    body = [row for row in body if not _RULE.fullmatch("".join(row.cells))]
    if body and any(units := _unit_row(body[0])):
        headings = [entry._replace(unit=unit or entry.unit) for entry, unit in zip(headings, units, strict=True)]
        del body[0]
    return HeadedTable(headings, body, delimiter)


def _header(rows: Iterator[TableRow], is_header: IsHeader) -> TableRow | None:
    with contextlib.suppress(InputError):  # what one delimiter cannot split, another may
        for row in itertools.islice(rows, HEADER_ROWS):
            if len(row.cells) <= MAX_COLUMNS and is_header([_heading(cell) for cell in row.cells]):
                return row
    return None


def _unit_row(row: TableRow) -> list[str | None]:
    """The units in a second header row, which has no digits."""
    return [] if re.search(r"\d", "".join(row.cells)) else [find_unit(cell.strip("[]()")) for cell in row.cells]


def _rows(text: str, delimiter: str) -> Iterator[TableRow]:
    reader = csv.reader(io.StringIO(_COLOUR_CODE.sub("", text)), delimiter=delimiter, skipinitialspace=True)
    try:
        for cells in reader:
            check_limit(reader.line_num, MAX_VERTICES, "rows")
            if any(trimmed := [cell.strip() for cell in cells]):
                yield TableRow(reader.line_num, trimmed)
    except csv.Error as error:
        raise InputError(f"line {reader.line_num}: the table cannot be read ({error})") from None


def _fitted(row: TableRow, width: int) -> TableRow:
    if any(row.cells[width:]):
        raise InputError(
            f"line {row.line} has {len(row.cells)} cells, but the header has {width}: "
            "put quotes around a name or a number that contains the delimiter"
        )
    return TableRow(row.line, (row.cells + [""] * width)[:width])


def _heading(text: str) -> Heading:
    plain = unicodedata.normalize("NFKD", text[:200]).casefold()
    words = re.findall(r'[a-z0-9]+|"', plain.encode("ascii", "ignore").decode())
    unit = find_unit(words[-1]) if len(words) > 1 else None
    if unit:
        words = words[:-2] if len(words) > 2 and words[-2] == "in" else words[:-1]
    return Heading(text, "".join(words), unit)


def _split(cell: str) -> tuple[str, str | None]:
    """A cell's number, still as text, and its unit. The number is empty if the cell is something else."""
    match = _CELL.fullmatch(" ".join(cell.lower().translate(_SIGNS).split())) if len(cell) < 60 else None
    unit = find_unit(match[2]) if match and match[2] else None
    return (match[1], unit) if match and (unit or not match[2]) else ("", None)


def _decimal_mark(text: str) -> str | None:
    """The last mark is the decimal one, unless it repeats: then it groups thousands."""
    marks = [sign for sign in text if sign in ".,"]
    if not marks:
        return None
    return marks[-1] if marks.count(marks[-1]) == 1 else {".": ",", ",": "."}[marks[-1]]


def _value(text: str, mark: str | None) -> float:
    if fraction := _FRACTION.fullmatch(text):
        return int(fraction[1] or 0) + int(fraction[2]) / int(fraction[3])
    whole, _, rest = text.partition(mark or ".")
    if re.fullmatch(r"[-+]?[1-9]\d{0,2}([., '’]\d{3})+", whole):
        whole = re.sub("[., '’]", "", whole)
    try:
        return float(f"{whole}.{rest}" if rest else whole)
    except ValueError:
        return math.nan
