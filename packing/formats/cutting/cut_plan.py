"""The lines of each part, in the order in which they are made, and the transform that takes them to their place."""

from enum import StrEnum
from typing import NamedTuple

from ...model.layout import Layout, Placement
from ...model.piece import Piece
from ...model.placed_shapes import Poses, rings_of
from ...model.units import known_unit
from ..base.strokes import Drawing, Stroke
from ..lines import curves
from .contours import Contour, Similarity
from .order import cutting_order
from .tracing import trace

BLACK = "#000000"
WHITE = "#ffffff"
_MARK_COLOURS = ("#0000ff", "#00a000", "#ff00ff", "#ff8000", "#00c0c0", "#808080")  # the first that no cut has is used


class Operation(StrEnum):
    """What the machine does along a line. The values stand in written files."""

    CUT = "cut"
    MARK = "mark"


class Toolpath(NamedTuple):
    """One line of a part, as it was drawn. Only a mark may have a `fill`, and only then may it lack a `colour`."""

    operation: Operation
    contour: Contour
    stroke: Stroke
    colour: str
    fill: str = ""


def drawing_of(piece: Piece) -> Drawing | None:
    return piece.drawing if isinstance(piece.drawing, Drawing) else None


class CutPlan:
    """What all cut files of a layout share.

    `unit` is the short name of the job's unit, if it has a known one. `mark_colour` is one that no cut of the job has.
    """

    def __init__(self, layout: Layout) -> None:
        self.layout = layout
        self.poses = Poses(layout)
        self.unit = known_unit(layout.instance.units)
        drawings = list(filter(None, map(drawing_of, layout.instance.distinct_pieces)))
        self.plain_colour = _cut_colour(drawings[0].cuts[0], BLACK) if drawings else BLACK
        self.cut_colours = {self.plain_colour}
        self.cut_layers = set()
        for drawing in drawings:
            outline_colour = _cut_colour(drawing.cuts[0], BLACK)
            for cut in (*drawing.cuts, *drawing.slits):
                self.cut_colours.add(_cut_colour(cut, outline_colour))
                self.cut_layers.add(cut.layer.casefold())
        self.mark_colour = next((each for each in _MARK_COLOURS if each not in self.cut_colours), _MARK_COLOURS[0])
        self._toolpaths: dict[int, list[Toolpath]] = {}
        self._orders: dict[int, list[Placement]] = {}

    def order(self, index: int) -> list[Placement]:
        """The placements of a bin, in cutting order."""
        if index not in self._orders:
            self._orders[index] = cutting_order(self.poses, self.layout.bins[index])
        return self._orders[index]

    def toolpaths(self, piece: Piece) -> list[Toolpath]:
        """Marks, slits and holes, and last the outline, after which the part is loose."""
        if id(piece) not in self._toolpaths:
            drawing = drawing_of(piece) or self._plain_drawing(piece)
            colour = _cut_colour(drawing.cuts[0], BLACK)
            toolpaths = [self._mark(mark) for mark in drawing.marks]
            for cut in (*drawing.slits, *drawing.cuts[1:], drawing.cuts[0]):
                toolpaths.append(Toolpath(Operation.CUT, trace(cut.curve, cut.closed), cut, _cut_colour(cut, colour)))
            self._toolpaths[id(piece)] = toolpaths
        return self._toolpaths[id(piece)]

    def transform(self, placement: Placement) -> Similarity:
        """From the coordinates of a part's toolpaths to those of its sheet."""
        pose = self.poses[placement]
        drawing = drawing_of(pose.piece)
        turn, shift, flipped = Similarity.of(pose.transform)
        return Similarity(turn * (drawing.scale if drawing else 1), shift + complex(placement.x, placement.y), flipped)

    def _plain_drawing(self, piece: Piece) -> Drawing:
        rings = (curves.polyline(ring @ (1, 1j)) for ring in rings_of(piece.polygon))
        return Drawing(tuple(Stroke(ring, closed=True, colour=self.plain_colour) for ring in rings), ())

    def _mark(self, mark: Stroke) -> Toolpath:
        colour = BLACK if mark.colour == WHITE else mark.colour
        if not colour and not mark.fill:
            colour = self.mark_colour
        return Toolpath(Operation.MARK, trace(mark.curve, mark.closed), mark, colour, mark.fill)


def _cut_colour(cut: Stroke, otherwise: str) -> str:
    """A shape that was only filled is cut in the colour of its fill. White would not show."""
    return next((colour for colour in (cut.colour, cut.fill) if colour not in ("", WHITE)), otherwise)
