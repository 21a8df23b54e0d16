"""The last pages of the PDF: the summary of the job and the list of its parts."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from ...drawing.words import counted, material_words, printable, size_words
from ...model.layout import Layout
from ..saw_words import boxed_parts_note
from ..summary import by_material, findings, headline
from .paper import (
    BODY_FONT,
    BORDER,
    LEADING,
    PAGE_HEIGHT,
    PAGE_WIDTH,
    TITLE_FONT,
    Alignment,
    PdfPage,
    Typeface,
    wrapped,
)
from .sheet_page import number_ranges

_STEP = LEADING * BODY_FONT
_GUTTER = 12
_MOST_LINES = 4  # of one cell; a longer text is cut short


class _Column(NamedTuple):
    title: str
    width: float
    align: Alignment = "left"


_COLUMNS = (
    _Column("#", 32, "right"),
    _Column("Part", 204),
    _Column("Size as drawn", 130),
    _Column("Material", 130),
    _Column("Copies", 40, "right"),
    _Column("Left over", 50, "right"),
    _Column("On sheets", 112),
)


def list_pages(layout: Layout, typeface: Typeface) -> Iterator[PdfPage]:
    """Parts are numbered from 1, in the order of `instance.distinct_pieces`."""
    flow = _Flow(typeface)
    for bins, part in by_material(layout):
        yield from flow.paragraph(headline(part), " ".join(findings(part, bins)))
    if layout.instance.saw and (note := boxed_parts_note(layout)):
        yield from flow.paragraph("Not finished by the saw", f"Note that {note}.")
    if layout.left_over:
        yield from flow.paragraph(f"Left over for want of stock: {counted(len(layout.left_over), 'part')}", "")
    yield from flow.table(list(_rows(layout)))
    yield flow.page


def _rows(layout: Layout) -> Iterator[list[str]]:
    instance = layout.instance
    copies = Counter(map(id, instance.pieces))
    example = {id(piece): index for index, piece in enumerate(instance.pieces)}
    left_over = Counter(id(instance.pieces[index]) for index in layout.left_over)
    sheets: dict[int, set[int]] = defaultdict(set)
    for index, placements in enumerate(layout.bins):
        for placement in placements:
            sheets[id(instance.pieces[placement.piece])].add(index)
    for number, piece in enumerate(instance.distinct_pieces, 1):
        left, bottom, right, top = piece.polygon.bounds
        yield [
            str(number),
            printable(piece.name),
            size_words((right - left, top - bottom), instance.units),
            material_words(layout, example[id(piece)]),
            f"{copies[id(piece)]:,}",
            f"{left_over[id(piece)]:,}" if left_over[id(piece)] else "",
            number_ranges(sorted(sheets[id(piece)])),
        ]


def _cell_lines(text: str, width: float) -> list[str]:
    """The last line takes all that remains, and is cut short when it is written."""
    lines = wrapped(text, BODY_FONT, width)
    if len(lines) <= _MOST_LINES:
        return lines
    return [*lines[: _MOST_LINES - 1], " ".join(lines[_MOST_LINES - 1 :])]


class _Flow:
    """Lines that run down a page and on to the next. Its methods give each page that they fill."""

    def __init__(self, typeface: Typeface) -> None:
        self.typeface = typeface
        self._start("Parts list")

    def paragraph(self, heading: str, text: str) -> Iterator[PdfPage]:
        lines = wrapped(text, BODY_FONT, PAGE_WIDTH - 2 * BORDER) if text else []
        yield from self._make_room(1 + len(lines))
        for number, line in enumerate([heading, *lines]):
            self.page.write(line, BORDER, self.y, bold=number == 0)
            self.y -= _STEP
        self.y -= _STEP / 2

    def table(self, rows: list[list[str]]) -> Iterator[PdfPage]:
        """Columns that would be empty are left out."""
        used = [index for index in range(len(_COLUMNS)) if any(row[index] for row in rows)]
        columns = [_COLUMNS[index] for index in used]
        page_with_header = None
        for row in rows:
            cells = [_cell_lines(row[index], _COLUMNS[index].width) for index in used]
            header_lines = 1 if page_with_header is None else 0
            yield from self._make_room(header_lines + max(map(len, cells)))
            if page_with_header is not self.page:
                page_with_header = self.page
                self._row(columns, [[column.title] for column in columns], bold=True)
                self.page.rule(BORDER, PAGE_WIDTH - BORDER, self.y + BODY_FONT)
            self._row(columns, cells, bold=False)

    def _row(self, columns: list[_Column], cells: list[list[str]], bold: bool) -> None:
        left = float(BORDER)
        for (_, width, align), lines in zip(columns, cells, strict=True):
            x = left + width if align == "right" else left
            for number, line in enumerate(lines):
                self.page.write(line, x, self.y - number * _STEP, align=align, bold=bold, room=width)
            left += width + _GUTTER
        self.y -= _STEP * max(map(len, cells))

    def _make_room(self, lines: int) -> Iterator[PdfPage]:
        if self.y - (lines - 1) * _STEP < BORDER:
            yield self.page
            self._start("Parts list, continued")

    def _start(self, title: str) -> None:
        self.page = PdfPage(self.typeface)
        self.y = PAGE_HEIGHT - BORDER - TITLE_FONT - 2 * _STEP
        self.page.write(title, BORDER, PAGE_HEIGHT - BORDER - TITLE_FONT, TITLE_FONT, bold=True)
