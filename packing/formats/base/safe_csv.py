"""Tables as CSV text that is safe to open in a spreadsheet."""

import csv
import io
from collections.abc import Iterable, Sequence

from ...drawing.words import printable

Cell = str | float | None
_FORMULA_STARTS = ("=", "+", "-", "@")
_BYTE_ORDER_MARK = "\ufeff"  # without it, Excel takes UTF-8 for the local code page


def csv_text(header: Sequence[str], rows: Iterable[Sequence[Cell]]) -> str:
    """The text starts with a byte order mark, and is to be stored as plain UTF-8.

    None is an empty cell. Text that would be taken for a formula gets an apostrophe in front.
    """
    file = io.StringIO()
    file.write(_BYTE_ORDER_MARK)
    writer = csv.writer(file, lineterminator="\n")
    writer.writerow(header)
    writer.writerows(map(_cell, row) for row in rows)
    return file.getvalue()


def _cell(value: Cell) -> str:
    if isinstance(value, str):
        text = printable(value).strip()
        return f"'{text}" if text.startswith(_FORMULA_STARTS) else text
    return "" if value is None else f"{value:z.13g}"  # z: no minus before a zero
