"""How a row of a cut list says whether its part may turn: by angles, by a yes or a no, or by a lock."""

import re

from ...model.piece import QUARTER_TURNS
from ..base.parts import naming
from ..base.rotations import parse_rotations
from ..tables.cells import CellTable
from ..tables.grid import TableRow
from ..tables.values import ANY_TURN, NO_TURN, is_nothing, word_of, yes_or_no

_UNTURNED = (0.0,)
_AS_THE_SHEET = re.compile(r"2|same as (?:sheet|material)|default|auto")  # MaxCut's third choice


def stated_rotations(table: CellTable, turning: TableRow, locking: TableRow) -> tuple[float, ...] | None:
    """From the part's rows that have a rotation and a lock. None if they leave it open."""
    locked = table.switch(locking, "lock")
    if locked:
        return _UNTURNED
    rotations = _rotations(table, turning)
    return QUARTER_TURNS if rotations is None and locked is False else rotations


def _rotations(table: CellTable, row: TableRow) -> tuple[float, ...] | None:
    word = word_of(table.cell(row, "rotations"))
    if NO_TURN.fullmatch(word):
        return _UNTURNED
    if ANY_TURN.fullmatch(word):
        return parse_rotations("free")
    if _AS_THE_SHEET.fullmatch(word):
        table.tell(
            f"a rotation of {word!r} leaves it to the material, so --rotations decides for such parts", is_harmless=True
        )
        return None
    if is_nothing(word) or yes_or_no(word) is not None:
        may_turn = table.switch(row, "rotations")
        if may_turn is None:
            return None
        return QUARTER_TURNS if may_turn else _UNTURNED
    with naming(f"line {row.line}"):
        angles = parse_rotations(word)
    if len(angles) == 1 and angles[0] in (90, 180):
        table.tell(
            f"a rotation of {word!r} allows no other angle; write '0 {angles[0]:g}' to allow both", is_harmless=True
        )
    return angles
