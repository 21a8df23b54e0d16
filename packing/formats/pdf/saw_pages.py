"""The pages of a sheet for the saw: its picture with numbered cuts, and the list of those cuts."""

import math
from collections import Counter
from collections.abc import Iterator

from matplotlib.collections import LineCollection, PathCollection
from matplotlib.path import Path
from matplotlib.transforms import Affine2D, IdentityTransform

from ...drawing.paths import layers, sheet_path
from ...drawing.portraits import Point, ShapeMaker
from ...drawing.scene import PAPER
from ...drawing.words import counted, printable
from ...model.cuts import Board, SawCut
from ..stock.offcuts import OffcutFinder
from .paper import (
    BASELINE,
    BODY_FONT,
    BORDER,
    LEADING,
    PAGE_HEIGHT,
    PAGE_WIDTH,
    SMALL_FONT,
    TITLE_FONT,
    PdfPage,
    text_width,
    wrapped,
)
from .saw_steps import SawSteps, Step, board_words, measure_words
from .sheet_page import SheetPages

# These are in points.
_TOP = PAGE_HEIGHT - BORDER - TITLE_FONT - 3 * BODY_FONT  # of the picture and the list
_LIST_WIDTH = 262
_GUTTER = 16
_LETTERS = 14  # left of the picture and below it, for the strips' names
_NOTES = 120  # below those, at least, for the notes and the key
_ROOM = PAGE_WIDTH - 2 * BORDER - _LIST_WIDTH - _GUTTER - _LETTERS, _TOP - BORDER - _LETTERS - _NOTES
_STEP = LEADING * SMALL_FONT
_ROWS = int((_TOP - BORDER) / _STEP) - 1
_WIDE_LIST = (PAGE_WIDTH - 2 * BORDER - _GUTTER) / 2  # each of two on a further page
_OUTLINE = 0.3
_BLADE = 0.8
_LABEL_FONTS = (8, 6.5, 5, 3.5)
_NUMBER_FONT = 6
_DISC = 4.8  # the radius of a cut's number
_RED = "#c1121f"
_NUMBER_PLACES = (
    0.5,
    0.25,
    0.75,
    0.12,
    0.88,
    0.38,
    0.62,
    0.04,
    0.96,
)  # along a cut, of which the first that is free is taken
_MOST_NUMBERS = 300  # more would hide the parts


class SawPages:
    """They take the place of a sheet's usual page, and have its heading."""

    def __init__(self, usual: SheetPages) -> None:
        self.usual = usual
        self.layout = usual.layout
        self.finder = OffcutFinder(usual.layout)
        self.shapes = ShapeMaker(usual.layout, lambda polygon, piece: None)

    def pages(self, equal_bins: list[int]) -> Iterator[PdfPage]:
        index = equal_bins[0]
        offcuts = self.finder.sawn_offcuts(index)
        sawing = SawSteps(self.layout, index, offcuts, self.usual.numbers)
        columns = [sawing.steps[start : start + _ROWS] for start in range(0, len(sawing.steps), _ROWS)]

        page = self.usual.headed_page(equal_bins)
        picture = _Picture(page, self.layout.kind(index).size)
        self._draw_parts(picture, index, offcuts)
        picture.draw_cuts(sawing, self.layout.instance.spacing)
        bottom = self._write_notes(page, picture.bottom - _LETTERS - 1.5 * _STEP, sawing, goes_on=len(columns) > 1)
        self._write_key(page, bottom - _STEP / 2, index)
        _write_list(page, columns[0], PAGE_WIDTH - BORDER - _LIST_WIDTH, _LIST_WIDTH)
        yield page
        for first in range(1, len(columns), 2):
            page = self.usual.headed_page(equal_bins)
            for side, steps in enumerate(columns[first : first + 2]):
                _write_list(page, steps, BORDER + side * (_WIDE_LIST + _GUTTER), _WIDE_LIST)
            yield page

    def _draw_parts(self, picture: "_Picture", index: int, offcuts: list[Board]) -> None:
        layout = self.layout
        units = layout.instance.units
        shapes = [self.shapes.shape(placement)._replace(arrow=None) for placement in layout.bins[index]]
        outline = sheet_path((0, 0), layout.kind(index).size, [])
        for layer in layers([outline], shapes, picture.onto_page, _OUTLINE):
            picture.page.figure.add_artist(layer)
        for placement, box in zip(layout.bins[index], layout.boxes(index), strict=True):
            piece = layout.instance.pieces[placement.piece]
            number = f"#{self.usual.numbers[id(piece)]}"
            named = f"{number} {printable(piece.name)}".strip()
            size = board_words(box, units)
            picture.label(box, [[named, size], [f"{named}, {size}"], [number, size], [f"{number}, {size}"], [number]])
        for offcut in offcuts:
            size = board_words(offcut, units)
            picture.label(offcut, [["offcut", size], [f"offcut, {size}"], ["offcut"]])

    def _write_notes(self, page: PdfPage, top: float, sawing: SawSteps, goes_on: bool) -> float:
        """Give the height of the next line."""
        instance = self.layout.instance
        kerf, trim = (measure_words(length, instance.units) for length in (instance.spacing, instance.margin))
        unit = f" {instance.units}" if instance.units else ""
        notes = [
            f"{counted(len(sawing.cuts), 'cut')}. Kerf {kerf}{unit}, trim {trim}{unit}.",
            "The fence's measure is the size of what lies between the fence and the blade. Lay the board's left or "
            "bottom edge, as in the picture, against the fence. To trim such an edge, lay the opposite one there.",
        ]
        if goes_on:
            notes.append("The list of cuts goes on overleaf.")
        lines = [line for note in notes for line in wrapped(note, SMALL_FONT, _ROOM[0])]
        for row, line in enumerate(lines):
            page.write(line, BORDER + _LETTERS, top - row * _STEP, SMALL_FONT)
        return top - len(lines) * _STEP

    def _write_key(self, page: PdfPage, top: float, index: int) -> None:
        """The parts to tick off, in two columns."""
        instance = self.layout.instance
        copies: Counter[tuple[int, str, str]] = Counter()
        for placement, box in zip(self.layout.bins[index], self.layout.boxes(index), strict=True):
            piece = instance.pieces[placement.piece]
            copies[self.usual.numbers[id(piece)], printable(piece.name), board_words(box, instance.units)] += 1
        rows = [(f"{count:,} × #{number} {name}", size) for (number, name, size), count in sorted(copies.items())]
        height = min(math.ceil(len(rows) / 2), int((top - BORDER) / _STEP))
        if len(rows) > 2 * height:
            rows[2 * height - 1 :] = [(f"and {len(rows) - 2 * height + 1:,} more: see the parts list", "")]
        width = (_ROOM[0] - _GUTTER) / 2
        page.write("On this sheet", BORDER + _LETTERS, top, SMALL_FONT, bold=True)
        for number, (text, size) in enumerate(rows):
            column, row = divmod(number, height)
            x, y = BORDER + _LETTERS + column * (width + _GUTTER), top - (row + 1) * _STEP
            page.write(text, x, y, SMALL_FONT, room=width - text_width(f" {size}", SMALL_FONT))
            page.write(size, x + width, y, SMALL_FONT, align="right")


class _Picture:
    """The sheet on the page."""

    def __init__(self, page: PdfPage, size: tuple[float, float]) -> None:
        self.page = page
        self.scale = min(_ROOM[0] / size[0], _ROOM[1] / size[1])
        self.left = BORDER + _LETTERS
        self.bottom = _TOP - size[1] * self.scale
        self.onto_page = Affine2D().scale(self.scale).translate(self.left, self.bottom)
        self._taken: list[Board] = []  # by labels and numbers, on the page

    def label(self, board: Board, choices: list[list[str]]) -> None:
        """Write the first of these sets of lines that fits the board in a font that can be read, or else any."""
        width, height = (side * self.scale for side in board.size)
        x, y = self._point((board.left + board.right) / 2, (board.bottom + board.top) / 2)
        readable = [(lines, font) for lines in choices for font in _LABEL_FONTS[:-1]]
        for lines, font in [*readable, (choices[-1], _LABEL_FONTS[-1])]:
            half_width = max(text_width(line, font) for line in lines) / 2
            half_height = len(lines) * font * 0.6
            if 2 * half_width + font / 2 <= width and 2 * half_height <= height:
                for row, line in enumerate(lines):
                    middle = y + half_height * (1 - (2 * row + 1) / len(lines))
                    self.page.write(line, x, middle - BASELINE * font, font, align="centre")
                self._taken.append(Board(x - half_width, y - half_height, x + half_width, y + half_height))
                return

    def draw_cuts(self, sawing: SawSteps, kerf: float) -> None:
        lines = [self._ends(cut, kerf) for cut in sawing.cuts]
        on_page = IdentityTransform()
        self.page.figure.add_artist(LineCollection(lines, linewidths=_BLADE, colors=_RED, transform=on_page, zorder=2))
        discs = []
        if len(lines) <= _MOST_NUMBERS:
            shortest_first = sorted(enumerate(lines, 1), key=lambda numbered: math.dist(*numbered[1]))
            for number, (start, end) in shortest_first:
                x, y = self._free_place(start, end)
                discs.append(Path.circle((x, y), _DISC))
                font = _NUMBER_FONT if number < 100 else _LABEL_FONTS[-1]
                self.page.write(str(number), x, y - BASELINE * font, font, align="centre", bold=True)
        rings = PathCollection(discs, facecolors=PAPER, edgecolors=_RED, linewidths=_OUTLINE, transform=on_page)
        self.page.figure.add_artist(rings).set_zorder(2.5)  # over the lines, and under the words
        self._name_strips(sawing)

    def _name_strips(self, sawing: SawSteps) -> None:
        """Left of the sheet, or below it."""
        strips = [(board, name) for board, name in sawing.names.items() if name.isalpha()]
        first_cuts = [cut for cut in sawing.cuts if cut.stage > 0]
        for board, name in strips:
            axis = first_cuts[0].axis
            x, y = self._point((board.left + board.right) / 2, (board.bottom + board.top) / 2)
            font = min(BODY_FONT, math.floor(board.size[axis] * self.scale / len(name)))
            if font < _LABEL_FONTS[-1]:
                continue
            if axis:
                self.page.write(name, self.left - _DISC - 2, y - BASELINE * font, font, align="right", bold=True)
            else:
                self.page.write(name, x, self.bottom - _DISC - font, font, align="centre", bold=True)

    def _free_place(self, start: Point, end: Point) -> Point:
        places = [(start[0] + (end[0] - start[0]) * at, start[1] + (end[1] - start[1]) * at) for at in _NUMBER_PLACES]
        x, y = min(places, key=self._covered_area)
        self._taken.append(Board(x - _DISC, y - _DISC, x + _DISC, y + _DISC))
        return x, y

    def _covered_area(self, place: Point) -> float:
        """Of what is written already, by a number at this place."""
        x, y = place
        area = 0.0
        for left, bottom, right, top in self._taken:
            width = min(right, x + _DISC) - max(left, x - _DISC)
            height = min(top, y + _DISC) - max(bottom, y - _DISC)
            area += max(width, 0) * max(height, 0)
        return area

    def _ends(self, cut: SawCut, kerf: float) -> tuple[Point, Point]:
        middle = cut.position + kerf / 2
        left, bottom, right, top = cut.board.between(cut.axis, middle, middle)
        return self._point(left, bottom), self._point(right, top)

    def _point(self, x: float, y: float) -> Point:
        return self.left + x * self.scale, self.bottom + y * self.scale


def _write_list(page: PdfPage, steps: list[Step], left: float, width: float) -> None:
    """A rule stands wherever another board is taken."""
    heading = Step("Cut", "Take", "Saw", "Fence", "Gives")
    for row, step in enumerate([heading, *steps]):
        y = _TOP - SMALL_FONT - row * _STEP
        is_heading = row == 0
        if row == 1 or (step.board and not is_heading):
            page.rule(left, left + width, y + SMALL_FONT + 0.5)
        page.write(step.number, left + 18, y, SMALL_FONT, align="right", bold=is_heading)
        page.write(step.board, left + 24, y, SMALL_FONT, bold=is_heading)
        page.write(step.direction, left + 52, y, SMALL_FONT, bold=is_heading)
        page.write(step.fence, left + 126, y, SMALL_FONT, align="right", bold=True)
        page.write(step.outcome, left + 133, y, SMALL_FONT, bold=is_heading, room=width - 133)
