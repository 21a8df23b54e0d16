"""From a file to the blocks of cells that are its tables: which delimiter, which worksheet, which way round."""

import contextlib
import itertools
import re
from collections.abc import Iterator
from pathlib import Path

from ...model.errors import InputError, require
from ...model.instance import MAX_PIECES
from ..base.parts import MAX_VERTICES, check_limit, doubt, some
from ..base.text import read_text
from .blocks import HEADER_ROWS, HeaderFinder, TableBlock
from .grid import DELIMITERS, MAX_COLUMNS, TableRow, Worksheet, split_rows
from .headerless import bare_block, half_known_block, mentions_size, written_block
from .headings import read_heading
from .values import has_size, is_measure, word_of
from .vocabulary import UNKNOWN

WORKBOOK_SUFFIXES = (".xlsx", ".xlsm")
_STOCK_SHEET = re.compile(
    r"stock|offcut|remnant|inventa?o?r|lager|bestand|chutes|almacen|existencias|retales"
    r"|^(materials?|materiales|materiaux|sheets|boards|platten|reste|panneaux|tableros)$"
)
_PARTS_SHEET = re.compile(
    r"(?:parts?|cut(?:ting)?)(?: ?list)?|pieces|(?:teile|stuck|zuschnitt)(?:liste)?|(?:liste de )?debit|piezas|despiece"
)
_SPARE_ROWS = 1000  # for titles, totals and remarks beside as many parts as are allowed

FoundBlocks = tuple[Worksheet, list[TableBlock]]


def locate_tables(path: Path, encoding: str | None, finder: HeaderFinder) -> FoundBlocks | None:
    if path.suffix.lower() in WORKBOOK_SUFFIXES:
        return _in_workbook(path, finder)
    return _in_text(read_text(path, encoding), finder)


def _in_workbook(path: Path, finder: HeaderFinder) -> FoundBlocks | None:
    """Of several worksheets, those named like stock go first for stock, and last for parts."""
    require("openpyxl", "cad")
    from .workbook import read_worksheets

    sheets = read_worksheets(path)
    found = [(sheet, blocks) for sheet in sheets if (blocks := finder.blocks(sheet.rows))]
    found = found or [(sheet, blocks) for sheet in sheets if (blocks := _without_header(sheet.rows, finder))]
    found = [each for each in found if any(block.rows for block in each[1])] or found
    found = [each for each in found if bool(_STOCK_SHEET.search(word_of(each[0].name))) == finder.stock] or found
    if not found:
        return None
    chosen = found[0][0]
    if others := [repr(sheet.name) for sheet in sheets if sheet is not chosen and _may_be_missed(sheet, finder)]:
        kind = "stock" if finder.stock else "parts"
        advice = f"save each that lists {kind} in a file of its own"
        doubt(path, f"only the worksheet {chosen.name!r} is read, not {some(others)}: {advice}")
    return found[0]


def _may_be_missed(sheet: Worksheet, finder: HeaderFinder) -> bool:
    """Whether it holds sizes in any form, unless its whole name says that they are of the other kind."""
    name = word_of(sheet.name)
    is_of_other_kind = _PARTS_SHEET.fullmatch(name) if finder.stock else _is_only_stock(name)
    if is_of_other_kind:
        return False
    if any(block.rows for block in finder.blocks(sheet.rows)):
        return True
    return any(has_size(row.filled) or mentions_size(" ".join(row.filled)) for row in sheet.rows)


def _is_only_stock(name: str) -> bool:
    """As "Stock sheets" is, but not "Stockbett" or "Stock room shelves"."""
    return bool(_STOCK_SHEET.search(name)) and not read_heading(name).has(UNKNOWN, "part", "parts")


def _in_text(text: str, finder: HeaderFinder) -> FoundBlocks | None:
    """The delimiter is the one that gives the header with the most known columns."""
    check_limit(text.count("\n"), MAX_VERTICES, "rows")
    tops = dict(_first_rows(text))
    headers = {delimiter: header for delimiter, rows in tops.items() if (header := finder.first_header(rows))}
    if headers.keys() > {" "} or not _is_regular(tops.get(" ", [])):
        headers.pop(" ", None)  # it splits the names too, so it is the last resort
    if headers:
        delimiter = max(headers, key=lambda delimiter: finder.known_count(headers[delimiter]))
        has_vertices = any("x" in finder.meanings(heading) for heading in headers[delimiter])
        rows = list(split_rows(text, delimiter)) if has_vertices else _rows_within_limit(text, delimiter)
        return Worksheet(rows, delimiter=delimiter), finder.blocks(rows)

    return _in_text_without_header(text, tops, finder)


def _in_text_without_header(text: str, tops: dict[str, list[TableRow]], finder: HeaderFinder) -> FoundBlocks | None:
    """`tops` has the first rows as each delimiter splits them. Lines of words go before columns parted by a space."""
    written = written_block(text) if text.count("\n") <= MAX_PIECES else None
    delimiters = [delimiter for delimiter, rows in tops.items() if _is_regular(rows)]
    if written and " " in delimiters:
        delimiters.remove(" ")
    for delimiter in sorted(delimiters, key=lambda delimiter: _likelihood(tops[delimiter], delimiter), reverse=True):
        if _without_header(tops[delimiter], finder):
            rows = _rows_within_limit(text, delimiter)
            return Worksheet(rows, delimiter=delimiter), _without_header(rows, finder)
    return (Worksheet(written.rows), [written]) if written else None


def _first_rows(text: str) -> Iterator[tuple[str, list[TableRow]]]:
    for delimiter in DELIMITERS:
        with contextlib.suppress(InputError):  # what one delimiter cannot split, another may
            rows = itertools.islice(split_rows(text, delimiter), HEADER_ROWS + 1)
            yield delimiter, [row for row in rows if len(row.cells) <= MAX_COLUMNS]


def _rows_within_limit(text: str, delimiter: str) -> list[TableRow]:
    """Only a vertex list may have more rows than a job has pieces. The rest of a longer file is not read."""
    rows = list(itertools.islice(split_rows(text, delimiter), MAX_PIECES + _SPARE_ROWS + 1))
    check_limit(len(rows) - _SPARE_ROWS, MAX_PIECES, "rows")
    return rows


def _is_regular(rows: list[TableRow]) -> bool:
    """Whether the rows with numbers split into the same several cells, but for one that may be left off."""
    widths = [len(row.cells) for row in rows if len(row.cells) > 1 and any(map(is_measure, row.cells))]
    return 2 * len(widths) >= len(rows) - 1 and bool(widths) and max(widths) - min(widths) <= 1


def _likelihood(rows: list[TableRow], delimiter: str) -> tuple[bool, bool, int]:
    """The more numbers the better. But a space or a comma may lie within a number, so these two go last."""
    numbers = sum(1 for row in rows for cell in row.cells if is_measure(cell))
    return delimiter != " ", delimiter != ",", numbers


def _without_header(rows: list[TableRow], finder: HeaderFinder) -> list[TableBlock]:
    """A table with its headings down the first column, or else one with none."""
    if len(rows) <= HEADER_ROWS and all(len(row.cells) <= MAX_COLUMNS for row in rows):
        columns = itertools.zip_longest(*(row.cells for row in rows), fillvalue="")
        turned = [TableRow(number, list(cells)) for number, cells in enumerate(columns, 1) if any(cells)]
        header = finder.first_header(turned[:1]) or []
        are_names = any(heading.tags == ("a",) for heading in header)  # of the parts A and B, and not of sides
        if 2 * finder.known_count(header) > len(rows) and not are_names:
            return finder.blocks(turned)
    block = half_known_block(rows, finder) or bare_block(rows, finder.chosen)
    return [block] if block else []
