"""The cells of an Excel workbook as text, read with openpyxl within limits."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from pathlib import Path

import openpyxl

from ...model.errors import InputError
from ..base.parts import check_limit
from ..base.text import read_bytes

MAX_UNPACKED_BYTES = 32 * 2**20
"""A list of 100,000 parts unpacks to about this much, and takes some seconds to read."""
MAX_WORKSHEET_ROWS = 200_000
MAX_WORKBOOK_CELLS = 5_000_000
"""Empty ones included: a value far to the right makes every cell before it."""
_LEGACY_MARK = b"\xd0\xcf\x11\xe0"  # of the container that holds both .xls files and encrypted workbooks
_UNCOMPUTED = re.compile(rb"(?:</f>|<f [^<>]*/>)(?:<v ?/>|<v></v>)?</c>")

Lines = list[tuple[int, list[str]]]


def read_worksheets(path: Path, max_columns: int) -> dict[str, Lines]:
    """By the name of each visible worksheet, its rows that are not empty, with their numbers."""
    data = read_bytes(path)
    if data.startswith(_LEGACY_MARK):
        raise InputError("the workbook is protected by a password, or is an old .xls: save it as a plain .xlsx")
    try:
        uncomputed = _check_archive(data)
        values = dict(_worksheets(data, max_columns, formulas=False))
        formulas = dict(_worksheets(data, max_columns, formulas=True)) if uncomputed else values
    except InputError:
        raise
    except Exception as error:  # zipfile, the XML parser and openpyxl each have errors of their own
        cause = " ".join(str(error).split())[:200] or type(error).__name__
        raise InputError(f"the workbook is corrupt or truncated ({cause})") from None
    return {
        name: [(number, cells) for number, cells in enumerate(map(_texts, rows, formulas[name]), 1) if any(cells)]
        for name, rows in values.items()
    }


def _check_archive(data: bytes) -> bool:
    """Refuse what unpacks beyond the limit, and say whether a formula lacks its value."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        members = [member for member in archive.infolist() if "/media/" not in member.filename]
        if sum(member.file_size for member in members) > MAX_UNPACKED_BYTES:
            raise InputError(f"the workbook unpacks to more than the limit of {MAX_UNPACKED_BYTES / 2**20:g} MB")
        return any(_UNCOMPUTED.search(archive.read(member)) for member in members if "worksheets/" in member.filename)


def _worksheets(data: bytes, max_columns: int, formulas: bool) -> Iterator[tuple[str, list[list[object]]]]:
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", module="openpyxl")  # about styles and extensions, which are not read
        book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=not formulas, keep_links=False)
        cells = 0
        for sheet in book.worksheets:
            if sheet.sheet_state == "visible":
                sheet.reset_dimensions()  # some programs state them wrongly
                rows: list[list[object]] = []
                for row in sheet.iter_rows():
                    rows.append([_value(cell.value, cell.data_type, formulas) for cell in row])
                    cells += len(row) + 1
                    check_limit(len(rows), MAX_WORKSHEET_ROWS, "rows in a worksheet")
                    check_limit(cells, MAX_WORKBOOK_CELLS, "cells in the workbook")
                    if any(value is not None for value in rows[-1][max_columns:]):
                        check_limit(len(row), max_columns, "columns in a worksheet")
                yield sheet.title, [row[:max_columns] for row in rows]


def _value(value: object, kind: str, formulas: bool) -> object:
    """A formula whose value is the empty text has a value all the same."""
    return "" if value is None and kind == "str" and not formulas else value


def _texts(values: list[object], formulas: list[object]) -> list[str]:
    """A formula that was never computed must not pass for an empty cell."""
    return [
        f"a formula without a value ({formula})" if value is None and formula else _text(value)
        for value, formula in zip(values, formulas, strict=True)
    ]


def _text(value: object) -> str:
    if isinstance(value, float):
        text = f"{value:.15g}"
        return f"{text}0" if re.fullmatch(r"-?\d+\.\d{3}", text) else text  # so that it cannot pass for thousands
    return "" if value is None else str(value).strip()
