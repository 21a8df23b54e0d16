"""Tables as CSV text that is safe to open in a spreadsheet."""

import csv
import io
from collections.abc import Iterable, Sequence

from ...drawing.words import printable

Cell = str | float | None
_FORMULA_STARTS = ("=", "+", "-", "@")


def csv_text(header: Sequence[str], rows: Iterable[Sequence[Cell]]) -> str:
    """None is an empty cell. Text that would be taken for a formula gets an apostrophe in front."""
    file = io.StringIO()
    writer = csv.writer(file, lineterminator="\n")
    writer.writerow(header)
    writer.writerows(map(_cell, row) for row in rows)
    return file.getvalue()


def _cell(value: Cell) -> str:
    if isinstance(value, str):
        text = printable(value).strip()
        return f"'{text}" if text.startswith(_FORMULA_STARTS) else text
    return "" if value is None else f"{value:z.13g}"  # z: no minus before a zero
