"""The cuts of one sheet in a sawyer's words: which board to take, what to set the fence to, and what comes off."""

import string
from collections import Counter
from fractions import Fraction
from typing import NamedTuple

import shapely

from ...drawing.words import amount, printable
from ...model.cuts import Board, SawCut
from ...model.layout import Layout
from ...model.units import known_unit

_SHEET = "sheet"
_FINEST_FRACTION = 64  # of an inch, on a rule
_ON_THE_RULE = 1e-6  # inches


class Step(NamedTuple):
    """A row of the list. `board` is empty where the cut goes on with the rest of the board before."""

    number: str = ""
    board: str = ""
    direction: str = ""
    fence: str = ""
    outcome: str = ""


def measure_words(length: float, units: str | None) -> str:
    """Without its unit. Inches are in fractions where a rule has them."""
    fraction = Fraction(round(length * _FINEST_FRACTION), _FINEST_FRACTION)
    if known_unit(units) != "in" or abs(length - fraction) > _ON_THE_RULE or fraction.denominator == 1:
        return amount(length)
    whole, rest = divmod(fraction, 1)
    return f"{whole} {rest}" if whole else str(rest)


def board_words(board: Board, units: str | None) -> str:
    return " × ".join(measure_words(side, units) for side in board.size)


class SawSteps:
    """`steps` are the rows, and `names` those of the boards that are cut again: strips A, B, … and blocks A1, A2, …

    `numbers` has the number of each distinct piece in the parts list, by its `id`.
    """

    def __init__(self, layout: Layout, index: int, offcuts: list[Board], numbers: dict[int, int]) -> None:
        self.layout = layout
        self.index = index
        self.cuts = layout.cuts[index]
        self.names: dict[Board, str] = {}
        self.steps: list[Step] = []
        self._offcuts = offcuts
        self._numbers = numbers
        self._cut_of = {cut.board: cut for cut in self.cuts}
        self._middles = shapely.STRtree([shapely.box(*box).centroid for box in layout.boxes(index)])
        self._children: Counter[str] = Counter()
        self._rests: dict[Board, str] = {}  # the name of the board that each is left of
        in_hand = None
        for number, cut in enumerate(self.cuts, 1):
            in_hand = self._add(number, cut, is_in_hand=cut.board == in_hand)
        if not self.cuts:
            self.steps.append(Step(outcome=f"no cut: the sheet is {self._outcome(layout.boxes(index)[0], _SHEET)}"))

    def _add(self, number: int, cut: SawCut, is_in_hand: bool) -> Board | None:
        """Give the board that stays in the sawyer's hands, if any."""
        instance = self.layout.instance
        name = self.names.get(cut.board) or self._rests.get(cut.board, _SHEET)
        at_fence, beyond = cut.sides(instance.spacing)
        if cut.trims_edge:
            waste = measure_words(cut.board.size[cut.axis] - cut.fence, instance.units)
            outcome = f"trims {waste} off the {('left', 'bottom')[cut.axis]} edge"
            rest = at_fence
        else:
            outcome = self._outcome(at_fence, name)
            rest = beyond
        fence = measure_words(cut.fence, instance.units)
        self.steps.append(Step(str(number), "" if is_in_hand else name, self._direction(cut), fence, outcome))

        following = self._cut_of.get(rest)
        if following and (cut.stage == 0 or following.stage == cut.stage):
            self._rests[rest] = name
            return rest
        if outcome := self._outcome(rest, name):
            self.steps.append(Step(outcome=f"rest: {outcome}"))
        return None

    def _direction(self, cut: SawCut) -> str:
        """A rip follows the grain, or where that is not along an edge, the sheet's length."""
        sheet = self.layout.kind(self.index)
        if sheet.grain is not None and sheet.grain % 90 == 0:
            rips_along = "y" if sheet.grain % 180 else "x"
        else:
            rips_along = "x" if sheet.size[0] >= sheet.size[1] else "y"
        arrow = "↔" if cut.along == "x" else "↕"
        return f"{arrow} rip" if cut.along == rips_along else f"{arrow} cross"

    def _outcome(self, board: Board, parent: str) -> str:
        """Empty for scrap."""
        if board in self._cut_of:
            self.names[board] = self._new_name(parent)
            return f"{'strip' if parent == _SHEET else 'block'} {self.names[board]}"
        if board in self._offcuts:
            return f"offcut {board_words(board, self.layout.instance.units)}"
        rows = self._middles.query(shapely.box(*board))
        if not len(rows):
            return ""
        piece = self.layout.instance.pieces[self.layout.bins[self.index][rows[0]].piece]
        return f"#{self._numbers[id(piece)]} {printable(piece.name)}".strip()

    def _new_name(self, parent: str) -> str:
        self._children[parent] += 1
        count = self._children[parent]
        if parent == _SHEET:
            return _letters(count)
        return f"{parent}.{count}" if parent[-1].isdigit() else f"{parent}{count}"


def _letters(number: int) -> str:
    """A for 1, and AA for 27."""
    before, last = divmod(number - 1, len(string.ascii_uppercase))
    return (_letters(before) if before else "") + string.ascii_uppercase[last]
