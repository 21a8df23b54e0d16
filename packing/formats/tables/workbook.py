"""The cells of an Excel workbook as text, with what is hidden, merged or struck through. openpyxl reads them."""

import datetime
import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import openpyxl
from defusedxml.ElementTree import iterparse
from openpyxl.cell.rich_text import CellRichText, TextBlock
from openpyxl.utils import coordinate_to_tuple, range_boundaries

from ...model.errors import InputError
from ...model.units import find_unit, is_ambiguous
from ..base.parts import check_limit
from ..base.text import read_bytes
from .grid import MAX_COLUMNS, TableRow, Worksheet, is_ruled

MAX_UNPACKED_BYTES = 32 * 2**20
"""A list of 100,000 parts unpacks to about this much, and takes some seconds to read."""
MAX_WORKSHEET_ROWS = 200_000
MAX_WORKBOOK_CELLS = 5_000_000
"""Empty ones included: a value far to the right makes every cell before it."""
_LEGACY_MARK = b"\xd0\xcf\x11\xe0"  # of the container that holds both .xls files and encrypted workbooks
_UNCOMPUTED = re.compile(rb"(?:</f>|<f [^<>]*/>)(?:<v ?/>|<v></v>)?</c>")
_HAS_APPEARANCE = re.compile(rb"""hidden=["'][1t]|mergeCell|strike| ht=["']0["']""")
_FORMAT_LITERAL = re.compile(r'\\(.)|"([^"]*)"|\[\$([^\]-]*)')

_OpenpyxlObject = Any  # its read-only worksheets and cells have no types


class _Appearance(NamedTuple):
    """Rows count from 1 and columns from 0. A merge is its column, its first row and its last."""

    hidden_rows: set[int]
    hidden_columns: set[int]
    merges: list[tuple[int, int, int]]
    inline_texts: dict[tuple[int, int], CellRichText]
    """By row and column, the texts with struck letters that are not among the workbook's shared strings."""


def read_worksheets(path: Path) -> list[Worksheet]:
    """The visible worksheets."""
    data = read_bytes(path)
    if data.startswith(_LEGACY_MARK):
        raise InputError("the workbook is protected by a password, or is an old .xls: save it as a plain .xlsx")
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="openpyxl")  # about styles and extensions, which are not read
            return list(_worksheets(data))
    except InputError:
        raise
    except Exception as error:  # zipfile, the XML parser and openpyxl each have errors of their own
        cause = " ".join(str(error).split())[:200] or type(error).__name__
        raise InputError(f"the workbook is corrupt or truncated ({cause})") from None


def _worksheets(data: bytes) -> Iterator[Worksheet]:
    lacks_values = _check_archive(data)
    book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True, keep_links=False, rich_text=True)
    formulas = openpyxl.load_workbook(io.BytesIO(data), read_only=True, keep_links=False) if lacks_values else None
    cell_count = 0
    for sheet in book.worksheets:
        if sheet.sheet_state != "visible":
            continue
        appearance = _appearance(sheet)
        rows = []
        for line, (cells, texts) in enumerate(_rows(sheet, formulas[sheet.title] if formulas else None), 1):
            cell_count += len(cells) + 1
            check_limit(line, MAX_WORKSHEET_ROWS, "rows in a worksheet")
            check_limit(cell_count, MAX_WORKBOOK_CELLS, "cells in the workbook")
            if any(texts[MAX_COLUMNS:]):
                check_limit(len(texts), MAX_COLUMNS, "columns in a worksheet")
            rows.append(_as_it_appears(line, cells, texts[:MAX_COLUMNS], appearance))
        _fill_merges(rows, appearance.merges)
        rows = [row for row in rows if not is_ruled(row)]
        yield Worksheet(rows, sheet.title, hidden_columns=frozenset(appearance.hidden_columns))


def _check_archive(data: bytes) -> bool:
    """Refuse what unpacks beyond the limit, and say whether a formula lacks its value."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        members = [member for member in archive.infolist() if "/media/" not in member.filename]
        if sum(member.file_size for member in members) > MAX_UNPACKED_BYTES:
            raise InputError(f"the workbook unpacks to more than the limit of {MAX_UNPACKED_BYTES / 2**20:g} MB")
        return any(_UNCOMPUTED.search(archive.read(member)) for member in members if "worksheets/" in member.filename)


def _rows(sheet: _OpenpyxlObject, formulas: _OpenpyxlObject) -> Iterator[tuple[list[_OpenpyxlObject], list[str]]]:
    """Each row's cells and their texts. A formula that was never computed must not pass for an empty cell."""
    sheet.reset_dimensions()  # some programs state them wrongly
    formula_rows: Iterator[tuple[object, ...]] = iter(())
    if formulas is not None:
        formulas.reset_dimensions()
        formula_rows = formulas.iter_rows(values_only=True)
    for cells in sheet.iter_rows():
        texts = [_text(cell) for cell in cells]
        for column, formula in enumerate(next(formula_rows, ())):
            is_empty_text = cells[column].data_type == "str"
            if formula and cells[column].value is None and not is_empty_text:
                texts[column] = f"a formula without a value ({formula})"
        yield cells, texts


def _appearance(sheet: _OpenpyxlObject) -> _Appearance:
    """Read from the XML: openpyxl's read-only mode leaves it out, and its full mode expands a merge of any size."""
    found = _Appearance(set(), set(), [], {})
    with sheet._get_source() as source:
        xml = source.read()
    if not _HAS_APPEARANCE.search(xml):
        return found
    line = 0
    for _, element in iterparse(io.BytesIO(xml)):
        tag = element.tag.rpartition("}")[2]
        hidden = element.get("hidden") in ("1", "true")
        if tag == "row":
            line = int(float(element.get("r", line + 1)))
            if hidden or element.get("ht") == "0":
                found.hidden_rows.add(line)
            element.clear()
        elif tag == "c" and element.get("r") and element.find(".//{*}strike") is not None:
            row, column = coordinate_to_tuple(element.get("r"))
            found.inline_texts[row, column - 1] = CellRichText.from_tree(element.find("{*}is"))
        elif tag == "col" and hidden:
            last = min(int(element.get("max")), MAX_COLUMNS)
            found.hidden_columns.update(range(max(int(element.get("min")) - 1, 0), last))
        elif tag == "mergeCell":
            left, top, _, bottom = range_boundaries(element.get("ref"))
            if left and top and bottom:
                found.merges.append((left - 1, top, bottom))
    return found


def _fill_merges(rows: list[TableRow], merges: list[tuple[int, int, int]]) -> None:
    """A cell that is merged downwards holds for each of its rows that has something of its own."""
    with_content = {row.line for row in rows if any(row.cells)}
    filled = 0
    for column, top, bottom in merges:
        for row in rows[top:bottom]:
            filled += 1
            check_limit(filled, MAX_WORKBOOK_CELLS, "merged cells in a worksheet")
            if row.line in with_content and (text := rows[top - 1].cell(column)):
                row.cells.extend([""] * (column + 1 - len(row.cells)))
                row.cells[column] = text


def _as_it_appears(line: int, cells: list[_OpenpyxlObject], texts: list[str], appearance: _Appearance) -> TableRow:
    """Where a size is struck through and a new one is typed beside it in the cell, the new one counts."""
    struck = set()
    for column, text in enumerate(texts):
        if not text:
            continue
        value = appearance.inline_texts.get((line, column), cells[column].value)
        if isinstance(value, CellRichText):
            runs = [str(run) for run in value if not (isinstance(run, TextBlock) and run.font.strike)]
            kept = "".join(runs).strip()
            texts[column] = kept or text
            if not kept:
                struck.add(column)
        elif cells[column].font.strike:
            struck.add(column)
    return TableRow(line, texts, line in appearance.hidden_rows, frozenset(struck))


def _text(cell: _OpenpyxlObject) -> str:
    value = cell.value
    if value is None:
        return ""
    if isinstance(value, datetime.date):
        return f"a date ({value:%Y-%m-%d})"  # as Excel makes of 3/4
    if isinstance(value, bool) or not isinstance(value, int | float):
        return str(value).strip()
    number = f"{value:.15g}"
    if is_ambiguous(number):
        number += "0"  # so that it cannot pass for thousands
    return f"{number} {_shown_unit(cell.number_format)}".strip()


def _shown_unit(number_format: str) -> str:
    """The unit that a format such as `0.0 "cm"` puts after a number, or what a price is for, as in `0 "€/m²"`."""
    literals = _FORMAT_LITERAL.findall(number_format.partition(";")[0])
    shown = "".join(map("".join, literals)).strip()
    if find_unit(shown):
        return shown
    _, slash, per = shown.partition("/")
    return slash + per if per else ""
