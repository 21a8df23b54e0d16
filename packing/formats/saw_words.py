"""What the summary, the PDF and `pack` say of a layout for the saw."""

import math
from collections.abc import Iterator

from ..drawing.words import amount, counted, printable, size_words
from ..model.layout import Layout
from .base.parts import some
from .stock.offcuts import OffcutFinder

_FILLS_ITS_BOX = 1 - 1e-6  # a rectangle that was drawn at a slant lacks a little, through rounding
_MOST_OFFCUTS = 5


def saw_findings(layout: Layout, bins: list[int]) -> list[str]:
    """The cuts and the offcuts of a layout of one material. `bins` are its indices in the whole job."""
    units = layout.instance.units
    cuts = [cut for own in layout.cuts for cut in own]
    length = math.fsum(cut.board.size[1 - cut.axis] for cut in cuts)
    lines = [f"Saw: {counted(len(cuts), 'cut')} in {layout.instance.stages} stages, {amount(length, units)} long."]
    finder = OffcutFinder(layout)
    offcuts = [(board, number) for index, number in enumerate(bins) for board in finder.sawn_offcuts(index)]
    offcuts.sort(key=lambda offcut: -offcut[0].area)
    if offcuts:
        listing = [f"{size_words(board.size, units, 'x')} from sheet {number + 1}" for board, number in offcuts]
        lines.append(f"Offcuts to keep: {some(listing, _MOST_OFFCUTS)}.")
    return lines


def boxed_parts_note(layout: Layout) -> str:
    """Names the parts that the saw does not finish. It is empty if there are none."""
    names = [repr(name) for name in dict.fromkeys(_boxed_parts(layout))]
    if not names:
        return ""
    return (
        "a saw cuts only rectangles that lie square, so each of these parts is cut as its box, "
        f"and its outline and holes are left to another machine: {some(names)}"
    )


def _boxed_parts(layout: Layout) -> Iterator[str]:
    pieces = layout.instance.pieces
    numbers = layout.instance.part_numbers()
    for index, placements in enumerate(layout.bins):
        for placement, box in zip(placements, layout.boxes(index), strict=True):
            piece = pieces[placement.piece]
            if piece.polygon.area < _FILLS_ITS_BOX * box.area:
                yield printable(piece.name) or f"part {numbers[id(piece)]}"
