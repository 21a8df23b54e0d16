"""Lists whose header is missing or says too little: bare columns, and lines such as "2 x Side 600 x 400"."""

import itertools
import re
import statistics
from collections import defaultdict
from collections.abc import Mapping

from ...model.units import find_unit
from .blocks import HEADER_ROWS, HeaderFinder, TableBlock
from .grid import TableRow
from .headings import SIDES, Heading, read_heading
from .values import count_of, has_size, is_length, is_measure, is_running_number, is_size, names_material, rough_length
from .vocabulary import UNKNOWN

_MOST_COLUMNS = 12
_USUAL_THICKNESSES = {15, 16, 18, 19, 22, 25}  # in mm, and unusual as the quantity of every part
_SIDE = r"""\d+(?:[.,]\d+)*(?:[ -]\d+/\d+|/\d+| ?[¼-¾⅐-⅞])?(?:m\d\d| ?(?:(?:[cm]?m|in|ft)(?![a-wyz])|["'”″]))?"""
_SIZE = re.compile(rf"(?<![\w.,/]){_SIDE}(?: ?[x×*] ?{_SIDE}){{1,2}}", re.IGNORECASE)
_PIECES = r"(?:pcs?|pieces?|pièces?|piezas?|off|stk|stück|uds?)\b\.?"
_LEADING_COUNT = re.compile(
    rf"""(?<!\S)(?<![x×]\ )(?:
        ([1-9]|1[0-2])\ ?[x×](?=\ \d)  # more is a side, as in "24 x 12 x 3/4"
        | (\d{{1,3}})\ ?(?:[x×](?=\ \D)|@|{_PIECES}(?:\ (?:of|de|à|@)(?=\ ))?)
    )""",
    re.IGNORECASE | re.VERBOSE,
)
_SPACED_COUNT = re.compile(r"(?<=\S) [x×](\d+)$")  # in "600 x 400 x2" it is no thickness
_COUNT_AMONG_WORDS = re.compile(
    r"\((\d+)\)|(?:\bx|×|\bqty:?) ?(\d+)\b|\b(\d+) ?[x×](?!\w)|^[\s,;:=-]*(\d+)$|^(\d{1,2}) (?!mm)(?=[^\W\d])",
    re.IGNORECASE,
)


def bare_block(rows: list[TableRow], chosen: Mapping[str, str]) -> TableBlock | None:
    """The table of rows that begin without a header, with a guess at each column that the user has not numbered."""
    start = next((number for number, row in enumerate(rows[:HEADER_ROWS]) if has_size(row.filled)), None)
    if start is None:
        return None
    titles = rows[:start]
    if any(is_length(row.filled[0]) for row in titles):  # as a damaged file of another format may begin
        return None
    columns = _filled_columns([row for row in rows[start : start + HEADER_ROWS] if has_size(row.filled)])
    numbered = {int(name) - 1: meaning for name, meaning in chosen.items() if name.isdecimal()}
    has_unknown_header = bool(titles) and len(titles[-1].filled) >= len(rows[start].filled)
    if len(columns) > _MOST_COLUMNS or (has_unknown_header and not numbered):
        return None
    guessed = _guess({place: cells for place, cells in columns.items() if place not in numbered}, numbered)
    guesses = ", ".join(f"column {place + 1} as the {meaning}" for place, meaning in sorted(guessed.items()))
    doubt = f"there is no header, so it reads {guesses}; a header or --column NUMBER=MEANING settles it"
    return TableBlock([Heading("")] * (max(columns) + 1), titles, rows[start:], guessed, doubt if guessed else "")


def half_known_block(rows: list[TableRow], finder: HeaderFinder) -> TableBlock | None:
    """The table under a header that has known words, but not for both sides. Its values show where the sizes are."""
    for start, (row, below) in enumerate(itertools.pairwise(rows[:HEADER_ROWS])):
        headings = [read_heading(cell) for cell in row.cells]
        if any(map(is_measure, row.cells)):
            return None
        if len(row.filled) > 1 and finder.known_count(headings) and any(map(is_measure, below.cells)):
            block = TableBlock(headings, rows[:start], rows[start + 1 :])
            return _with_sizes_from_words(block) or _with_guessed_sides(block, finder)
    return None


def mentions_size(text: str) -> bool:
    return bool(_SIZE.search(text[:200]))


def _with_sizes_from_words(block: TableBlock) -> TableBlock | None:
    """As in "Birch ply 2440x1220x18"."""
    width = len(block.headings)
    for place, cells in _filled_columns(block.rows[:HEADER_ROWS]).items():
        if place < width and 2 * sum(1 for cell in cells if mentions_size(cell)) > len(cells):
            rows = []
            for row in block.rows:
                size = _SIZE.search(row.cell(place)[:200])
                rows.append(row._replace(cells=[size[0] if size else "", *row.cells]))
            doubt = f"no column has the sides, so the sizes are taken from {block.headings[place].text!r}"
            return TableBlock([Heading("size"), *block.headings], block.titles, rows, {0: "size"}, doubt)
    return None


def _with_guessed_sides(block: TableBlock, finder: HeaderFinder) -> TableBlock | None:
    """The sides are the neighbours with the largest numbers, of the columns that are not known for something else."""
    numbers = {}
    for place, cells in _filled_columns(block.rows[:HEADER_ROWS]).items():
        heading = block.headings[place] if place < len(block.headings) else Heading("")
        is_open = finder.meanings(heading) & set(SIDES) or set(heading.tags) <= {UNKNOWN, "first", "second"}
        if heading.text and is_open and (median := _median(cells)):
            numbers[place] = median
    if len(numbers) < 2:
        return None
    length, width = _largest_neighbours(numbers)
    if not any(finder.meanings(heading) & {*SIDES, "quantity"} for heading in block.headings):
        return None
    names = f"{block.headings[length].text!r} and {block.headings[width].text!r}"
    block.guessed = {length: "length", width: "width"}
    block.doubt = f"{names} are read as the length and the width, by their values; --column NAME=MEANING settles it"
    return block


def written_block(text: str) -> TableBlock | None:
    """The table of lines that each hold a size among other words. It has the columns name, size and quantity."""
    rows = [_written_row(number, line.strip()) for number, line in enumerate(text.split("\n"), 1) if line.strip()]
    start = next((number for number, row in enumerate(rows) if row.cells[1]), None)
    if start is None or 3 * sum(1 for row in rows if row.cells[1]) < len(rows):
        return None
    headings = [Heading("name"), Heading("size"), Heading("quantity")]
    doubt = "there are no columns, so each line is read as a size such as 600 x 400, a count such as 2x, and a name"
    return TableBlock(headings, rows[:start], rows[start:], {0: "name", 1: "size", 2: "quantity"}, doubt)


def _written_row(number: int, line: str) -> TableRow:
    count, rest = _count_beside_a_size(re.sub(r"^(?:[-*•]|\d+[.)]) +", "", line[:200]))
    size = _SIZE.search(rest)
    if size is None:
        return TableRow(number, [line, "", ""])
    before = rest[: size.start()].strip()
    after = rest[size.end() :].strip()
    if not count:
        count, after = _count_among(after)
    if not count:
        count, before = _count_among(before)
    name = " ".join(words.strip(" \t,;:=-–@()") for words in (before, after))
    return TableRow(number, [name.strip(), size[0], count])


def _count_beside_a_size(line: str) -> tuple[str, str]:
    """A count that could pass for a piece of the size, as in "2 x 600 x 400", and the line without it."""
    for pattern in (_LEADING_COUNT, _SPACED_COUNT):
        if found := pattern.search(line):
            rest = f"{line[: found.start()]} {line[found.end() :]}"
            if _SIZE.search(rest):
                return next(filter(None, found.groups())), rest
    return "", line


def _count_among(words: str) -> tuple[str, str]:
    """The count, if there is one, and the other words."""
    found = _COUNT_AMONG_WORDS.search(words)
    if found is None:
        return "", words
    return next(filter(None, found.groups())), words.replace(found[0], "", 1)


def _filled_columns(rows: list[TableRow]) -> dict[int, list[str]]:
    columns = defaultdict(list)
    for row in rows:
        for place, cell in enumerate(row.cells):
            if cell:
                columns[place].append(cell)
    return dict(sorted(columns.items()))


def _largest_neighbours(medians: dict[int, float]) -> tuple[int, int]:
    return max(itertools.pairwise(medians), key=lambda pair: medians[pair[0]] * medians[pair[1]])


def _guess(columns: dict[int, list[str]], numbered: dict[int, str]) -> dict[int, str]:
    """A meaning for each column that suggests one, unless the user gave that meaning to another."""
    medians = {place: median for place, cells in columns.items() if (median := _median(cells))}
    has_sides = bool({"size", "x", *SIDES} & set(numbered.values()))
    guessed = {} if has_sides else _guess_sides(columns, medians)
    guessed |= _guess_numbers(columns, {place: median for place, median in medians.items() if place not in guessed})
    guessed |= _guess_words({place: cells for place, cells in columns.items() if place not in medians})
    return {place: meaning for place, meaning in guessed.items() if meaning not in numbered.values()}


def _guess_sides(columns: dict[int, list[str]], medians: dict[int, float]) -> dict[int, str]:
    """A column of sizes, or else the neighbours with the largest numbers."""
    for place, cells in columns.items():
        if all(map(is_size, cells)):
            return {place: "size"}
    if len(medians) < 2:
        return {}
    length, width = _largest_neighbours(medians)
    return {length: "length", width: "width"}


def _guess_numbers(columns: dict[int, list[str]], medians: dict[int, float]) -> dict[int, str]:
    """The quantity has the smallest whole numbers, unless they number the rows or are usual thicknesses."""
    places = sorted(medians, key=lambda place: medians[place])
    if 0 in places and len(places) > 1 and len(columns[0]) > 1 and is_running_number(columns[0]):
        places.remove(0)
    guessed: dict[int, str] = {}
    for place in places:
        counts = {count_of(cell) for cell in columns[place]}
        if counts <= _USUAL_THICKNESSES or medians[place] < 1:
            guessed[place] = "thickness"
        elif None not in counts and "quantity" not in guessed.values():
            guessed[place] = "quantity"
    return guessed


def _guess_words(columns: dict[int, list[str]]) -> dict[int, str]:
    """The first column of words has the names."""
    guessed: dict[int, str] = {}
    for place, cells in columns.items():
        if all(map(find_unit, cells)):
            guessed[place] = "unit"
        elif any(map(is_measure, cells)):
            continue
        elif "name" not in guessed.values():
            guessed[place] = "name"
        elif any(map(names_material, cells)):
            guessed[place] = "material"
    return guessed


def _median(cells: list[str]) -> float | None:
    """None unless most of the cells are numbers or counts."""
    numbers = [number for cell in cells if (number := rough_length(cell) or count_of(cell))]
    return statistics.median(numbers) if 2 * len(numbers) > len(cells) else None
