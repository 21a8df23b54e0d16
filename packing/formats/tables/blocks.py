"""Where the tables of a worksheet are: their headers, the titles above them, and the rows below."""

import dataclasses
import itertools
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from .grid import MAX_COLUMNS, TableRow
from .headings import SIDES, Heading, possible_meanings, read_heading
from .values import is_measure, word_of
from .vocabulary import UNKNOWN

HEADER_ROWS = 50
"""The first header is sought among this many rows that are not empty."""
_GROUP_TAGS = {"raw", "finished", "size", "edge", "total", "sheet", "stock", "part", "parts"}
_STOCK_TAGS = ("stock", "offcut", "sheet", "sheets")


@dataclass
class TableBlock:
    """One table. Where its header is wanting, `guessed` has the meanings of columns, and `doubt` says so."""

    headings: list[Heading]
    titles: list[TableRow]
    rows: list[TableRow]
    guessed: dict[int, str] = dataclasses.field(default_factory=dict)
    doubt: str = ""

    @property
    def is_stock(self) -> bool:
        """Whether its title or its sides speak of stock and not of parts."""
        sides = [heading for heading in self.headings if heading.has(*SIDES, "size")]
        if sides and all(heading.has(*_STOCK_TAGS) for heading in sides):
            return True
        tags = set(read_heading(self.title).tags)
        return bool(tags & set(_STOCK_TAGS)) and tags <= {*_STOCK_TAGS, "size", "material", "unit"}

    @property
    def title(self) -> str:
        return " ".join(self.titles[-1].filled) if self.titles else ""


class HeaderFinder:
    """Tells headers from other rows. `chosen` has the meanings that the user gave to columns, by their names."""

    def __init__(self, stock: bool, chosen: Mapping[str, str]) -> None:
        self.stock = stock
        self.chosen = chosen

    def first_header(self, rows: list[TableRow]) -> list[Heading] | None:
        headers = (self._header_at(rows, start) for start in range(min(len(rows), HEADER_ROWS)))
        return next((header[0] for header in headers if header), None)

    def blocks(self, rows: list[TableRow]) -> list[TableBlock]:
        """Every table, whether it stands below another or beside it."""
        blocks: list[TableBlock] = []
        above: list[TableRow] = []
        start = 0
        while start < len(rows) and (blocks or start < HEADER_ROWS):
            header = self._header_at(rows, start)
            if header and not (blocks and _measure_count(_without_side_notes(rows[start]))):
                headings, height = header
                blocks.append(TableBlock(headings, _titles_above(blocks[-1]) if blocks else above, []))
                start += height
                continue
            if not blocks:
                above.append(rows[start])
            elif _begins_another_kind(rows[start], blocks[-1]):
                blocks.append(TableBlock(list(blocks[-1].headings), [rows[start]], []))
            else:
                blocks[-1].rows.append(rows[start])
            start += 1
        return [part for block in blocks for part in self._side_by_side(block)]

    def known_count(self, headings: list[Heading]) -> int:
        return sum(1 for heading in headings if self.meanings(heading))

    def meanings(self, heading: Heading) -> set[str]:
        if word_of(heading.text) in self.chosen:
            return {self.chosen[word_of(heading.text)]}
        return set(possible_meanings(heading, self.stock))

    def _is_header(self, headings: list[Heading]) -> bool:
        """Whether they name the columns that sizes or vertices need."""
        meanings = [found for found in map(self.meanings, headings) if found]
        named = set().union(*meanings)
        side_columns = sum(1 for found in meanings if found & set(SIDES))
        if len(meanings) == 2 and any(heading.tags == ("a",) for heading in headings):
            return False  # too little to go by
        if (side_columns > 1 and len(named & set(SIDES)) > 1) or named >= {"x", "y"}:
            return True
        stands_alone = sum(1 for heading in headings if heading.text) == 1
        if "size" in named:
            return len(meanings) > 1 or (stands_alone and self.stock and UNKNOWN not in headings[0].tags)
        is_rolls = "width" in named and len(meanings) > 1 and any(heading.has("roll") for heading in headings)
        return self.stock and (is_rolls or bool(named & {"drawing", "outline"}))

    def _header_at(self, rows: list[TableRow], start: int) -> tuple[list[Heading], int] | None:
        """The header that begins at this row, and how many rows it takes."""
        upper = _without_side_notes(rows[start])
        if not _may_be_header(upper):
            return None
        headings = [read_heading(cell) for cell in upper.cells]
        alone = self._is_header(headings) and self.known_count(headings) > _measure_count(upper)
        if start + 1 < len(rows) and not _measure_count(upper) and _may_be_header(rows[start + 1]):
            lower = rows[start + 1]
            if _continues(upper, lower, alone) and self._is_header(joined := _joined(upper, lower)):
                return joined, 2
        if len(upper.filled) == 1 and start + 1 < len(rows) and not _measure_count(rows[start + 1]):
            return None  # a title, such as "Sheet sizes"
        return (headings, 1) if alone else None

    def _side_by_side(self, block: TableBlock) -> Iterator[TableBlock]:
        """A second table begins where the headings repeat: both sides, and something else."""
        texts = [heading.text for heading in block.headings]
        repeats = [column for column, text in enumerate(texts) if text and text in texts[:column]]
        cut = repeats[0] if len(repeats) > 2 else 0
        if self._is_header(block.headings[:cut]) and self._is_header(block.headings[cut:]):
            yield _cut_out(block, slice(0, cut))
            yield from self._side_by_side(_cut_out(block, slice(cut, MAX_COLUMNS)))
        else:
            yield block


def _without_side_notes(row: TableRow) -> TableRow:
    """A header up to its first gap, if numbers follow that, as in "Kerf, 3"."""
    filled = 0
    for place, cell in enumerate(row.cells):
        if cell:
            filled += 1
        elif filled > 1:
            if any(map(is_measure, row.cells[place:])):
                return row._replace(cells=row.cells[:place] + [""] * (len(row.cells) - place))
            break
    return row


def _measure_count(row: TableRow) -> int:
    return sum(1 for cell in row.filled if is_measure(cell))


def _may_be_header(row: TableRow) -> bool:
    """A quick test that spares the rows of data."""
    numbers = sum(1 for cell in row.cells if cell[:1].isdigit())
    return len(row.cells) <= MAX_COLUMNS and numbers < 2 and (numbers == 0 or len(row.filled) > 3)


def _continues(upper: TableRow, lower: TableRow, upper_is_header: bool) -> bool:
    """Whether two rows are one header: groups above their columns, or units below their headings."""
    if _measure_count(lower):
        return False
    below = [read_heading(cell) for cell in lower.filled]
    if upper_is_header:
        has_units = any(heading.unit and not heading.tags for heading in below)
        sides = [heading for heading in below if possible_meanings(heading, False).keys() & set(SIDES)]
        return has_units or len(sides) > 1
    is_title = len(upper.filled) == 1 and upper.cells[0] != "" and lower.cell(0) != ""
    is_title |= upper.filled[0].endswith(":") or read_heading(upper.filled[0]).has("unit")
    return not is_title and lower.line == upper.line + 1 and any(_is_group(cell) for cell in upper.filled)


def _is_group(cell: str) -> bool:
    heading = read_heading(cell)
    return bool(heading.tags or heading.unit) and (set(heading.tags) <= _GROUP_TAGS or heading.has("edge"))


def _joined(upper: TableRow, lower: TableRow) -> list[Heading]:
    """A group's name, such as "Cut size (cm)", holds for the sides to its right as well."""
    headings = []
    group = ""
    for above, below in itertools.zip_longest(upper.cells, lower.cells, fillvalue=""):
        own = read_heading(below)
        meanings = possible_meanings(own, True).keys()
        if above:
            group = above if _is_group(above) else ""
        elif not (meanings & {*SIDES, "thickness", "x", "y"} or (below and read_heading(group).has("edge"))):
            group = ""
        if above == below or not own.tags:
            heading = read_heading(above or group)
            headings.append(heading._replace(unit=own.unit or heading.unit))
        elif group or not meanings:
            whole = read_heading(f"{above or group} {below}".strip())
            headings.append(whole._replace(unit=own.unit or read_heading(above or group).unit))
        else:
            whole = read_heading(f"{above} {below}".strip())
            is_split = UNKNOWN not in whole.tags and possible_meanings(whole, True)  # as "Part" above "name"
            headings.append(whole if is_split else own)
    return headings


def _begins_another_kind(row: TableRow, block: TableBlock) -> bool:
    """Whether the row is a title such as "Offcuts available" below parts, or "Parts" below stock."""
    if len(row.filled) > 1:
        return False
    title = read_heading(row.filled[0])
    if block.is_stock:
        return title.has("parts") and not title.has(UNKNOWN, "total")
    return title.has("stock", "offcut") and TableBlock([], [row], []).is_stock


def _titles_above(last: TableBlock) -> list[TableRow]:
    """Take the rows of mere words from the end of the last table: they belong to the next one."""
    if not last.rows:
        return last.titles
    titles: list[TableRow] = []
    while last.rows and len(last.rows[-1].filled) <= 2 and not _measure_count(last.rows[-1]):
        titles.append(last.rows.pop())
    return titles[::-1]


def _cut_out(block: TableBlock, columns: slice) -> TableBlock:
    def cut(rows: list[TableRow]) -> list[TableRow]:
        pieces = []
        for row in rows:
            struck = frozenset(column - columns.start for column in row.struck)
            pieces.append(row._replace(cells=row.cells[columns], struck=struck))
        return [piece for piece in pieces if piece.filled]

    return TableBlock(block.headings[columns], cut(block.titles), cut(block.rows))
