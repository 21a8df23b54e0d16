"""The lines of each part, in the order in which they are made, and the transform that takes them to their place."""

from enum import StrEnum
from functools import cached_property
from typing import NamedTuple

from ...model.layout import Layout, Placement
from ...model.piece import Piece
from ...model.placed_shapes import Poses, rings_of
from ...model.units import factor, known_unit, parse_length
from ..base.strokes import Drawing, Stroke
from ..lines import curves
from .contours import Contour, Similarity, straight
from .fitting import as_arcs, distance_to
from .kerf import offset
from .options import CutOptions
from .order import cutting_order, held_order
from .sharing import Edges, SharedLine, find_shared, without_shared
from .tracing import trace

BLACK = "#000000"
WHITE = "#ffffff"
_MARK_COLOURS = ("#0000ff", "#00a000", "#ff00ff", "#ff8000", "#00c0c0", "#808080")  # the first that no cut has is used
_SHEET_COLOURS = ("#808080", "#c0c0c0", "#804000")
_USUAL_SIDE = 1000  # mm: what a sheet without a unit is taken for
_CURVE_TOLERANCE = 0.01  # mm, unless the user gives another
_FINEST_TOLERANCE = 1e-5  # mm: a finer one would only fill the memory
_LEAST_KERF = 0.001  # mm: a narrower one moves no line
_FIT_PER_KERF = 1 / 40  # a curve is fitted at least this closely before it is moved aside
_SPECK = 0.25  # mm: so little may stay in a corner without a warning
_SHARING_TOLERANCE = 0.01  # mm: lines that are nearer to each other are one


class Operation(StrEnum):
    """What the machine does along a line. The values stand in written files."""

    CUT = "cut"
    MARK = "mark"


class Toolpath(NamedTuple):
    """One line of a part. Only a mark may have a `fill`, and only then may it lack a `colour`."""

    operation: Operation
    contour: Contour
    stroke: Stroke
    colour: str
    fill: str = ""


class PartCut(NamedTuple):
    """What is made of one placed part. Copies share their list of toolpaths, unless shared lines were left out."""

    placement: Placement
    toolpaths: list[Toolpath]


class KerfLosses(NamedTuple):
    """How many of a part's holes the kerf closes up, and whether it has places too narrow for the cutter."""

    holes: int = 0
    is_pinched: bool = False


def drawing_of(piece: Piece) -> Drawing | None:
    return piece.drawing if isinstance(piece.drawing, Drawing) else None


def scale_of(piece: Piece) -> float:
    """The length, in the job's unit, of one unit of a part's toolpaths."""
    drawing = drawing_of(piece)
    return drawing.scale if drawing else 1.0


def open_lines(piece: Piece) -> int:
    """How many of a part's toolpaths are marks and slits. Those come first."""
    drawing = drawing_of(piece)
    return len(drawing.marks) + len(drawing.slits) if drawing else 0


class CutPlan:
    """What all cut files of a layout share.

    `unit` is the short name of the job's unit, if it has a known one, and `millimetre` is 1 mm in it.
    No cut of the job has the `mark_colour`, `label_colour` or `sheet_colour`.
    """

    def __init__(self, layout: Layout, options: CutOptions | None = None) -> None:
        self.layout = layout
        self.options = options or CutOptions()
        self.poses = Poses(layout)
        self.numbers = layout.instance.part_numbers()
        self.unit = known_unit(layout.instance.units)
        self.millimetre = factor("mm", self.unit) if self.unit else layout.instance.extent / _USUAL_SIDE
        self.kerf = layout.instance.kerf if layout.instance.kerf >= _LEAST_KERF * self.millimetre else 0.0
        self.sharing_tolerance = _SHARING_TOLERANCE * self.millimetre
        self.curve_tolerance = _CURVE_TOLERANCE * self.millimetre
        if self.options.curve_tolerance is not None:
            asked = parse_length(self.options.curve_tolerance, "the curve tolerance").to(self.unit)
            self.curve_tolerance = max(asked, _FINEST_TOLERANCE * self.millimetre)

        drawings = list(filter(None, map(drawing_of, layout.instance.distinct_pieces)))
        self.plain_colour = _cut_colour(drawings[0].cuts[0], BLACK) if drawings else BLACK
        self.cut_colours = {self.plain_colour}
        self.cut_layers = set()
        for drawing in drawings:
            outline_colour = _cut_colour(drawing.cuts[0], BLACK)
            for cut in (*drawing.cuts, *drawing.slits):
                self.cut_colours.add(_cut_colour(cut, outline_colour))
                self.cut_layers.add(cut.layer.casefold())
        self.mark_colour = self._spare_colour(_MARK_COLOURS, set())
        of_marks = {self.mark_colour} | {mark.colour or mark.fill for drawing in drawings for mark in drawing.marks}
        self.label_colour = self._spare_colour(_MARK_COLOURS, of_marks)
        self.sheet_colour = self._spare_colour(_SHEET_COLOURS, {*of_marks, self.label_colour})

        # These are by the `id` of a piece, and the others by the index of a bin.
        self._drawn: dict[int, list[Toolpath]] = {}
        self._toolpaths: dict[int, list[Toolpath]] = {}
        self._losses: dict[int, KerfLosses] = {}
        self._edges: dict[int, Edges] = {}
        self._orders: dict[int, list[Placement]] = {}
        self._shared: dict[int, dict[int, list[SharedLine]]] = {}
        self._cuts: dict[int, list[PartCut]] = {}
        self._holds: dict[Placement, complex] = {}

    @cached_property
    def placed_pieces(self) -> list[Piece]:
        """The distinct pieces that are not left over."""
        pieces = self.layout.instance.pieces
        placed = {id(pieces[placement.piece]) for placements in self.layout.bins for placement in placements}
        return [piece for piece in self.layout.instance.distinct_pieces if id(piece) in placed]

    @property
    def can_share(self) -> bool:
        """Whether the spacing lets the cuts of two parts meet."""
        return self.layout.instance.spacing - self.kerf <= self.sharing_tolerance

    def order(self, index: int) -> list[Placement]:
        """The placements of a bin, in cutting order."""
        if index not in self._orders:
            order = cutting_order(self.poses, self.layout.bins[index])
            if self.options.shared_lines and self.can_share:
                holds = held_order(self.poses, order, self.kerf, self.sharing_tolerance)
                self._holds |= holds
                order = list(holds)
            self._orders[index] = order
        return self._orders[index]

    def cuts(self, index: int) -> list[PartCut]:
        """All lines of a bin's cut file, in order."""
        if index not in self._cuts:
            shared = self.shared(index) if self.options.shared_lines else {}
            self._cuts[index] = []
            for number, placement in enumerate(self.order(index)):
                toolpaths = self.toolpaths(self.poses[placement].piece)
                if number in shared:
                    toolpaths = _unshared(toolpaths, shared[number], self.transform(placement), self._holds[placement])
                self._cuts[index].append(PartCut(placement, toolpaths))
        return self._cuts[index]

    def shared(self, index: int) -> dict[int, list[SharedLine]]:
        """By their place in a bin's order, the lines of parts that the parts before them have too."""
        if not self.can_share:
            return {}
        if index not in self._shared:
            parts = [(self._edges_of(self.poses[each].piece), self.transform(each)) for each in self.order(index)]
            self._shared[index] = find_shared(parts, self.sharing_tolerance)
        return self._shared[index]

    def drawn(self, piece: Piece) -> list[Toolpath]:
        """As they were drawn: marks, slits and holes, and last the outline, after which the part is loose."""
        if id(piece) not in self._drawn:
            drawing = drawing_of(piece) or self._plain_drawing(piece)
            colour = _cut_colour(drawing.cuts[0], BLACK)
            toolpaths = [self._mark(mark, drawing) for mark in drawing.marks]
            for cut in (*drawing.slits, *drawing.cuts[drawing.outlines :], *drawing.cuts[: drawing.outlines]):
                toolpaths.append(Toolpath(Operation.CUT, trace(cut.curve, cut.closed), cut, _cut_colour(cut, colour)))
            self._drawn[id(piece)] = toolpaths
        return self._drawn[id(piece)]

    def toolpaths(self, piece: Piece) -> list[Toolpath]:
        """As the machine follows them: beside the outline and the holes by half the kerf, and perhaps as arcs."""
        if id(piece) not in self._toolpaths:
            toolpaths = self._beside_the_lines(piece) if self.kerf else self.drawn(piece)
            if self.options.only_arcs:
                tolerance = self.curve_tolerance / scale_of(piece)
                toolpaths = [each._replace(contour=as_arcs(each.contour, tolerance)) for each in toolpaths]
            self._toolpaths[id(piece)] = toolpaths
        return self._toolpaths[id(piece)]

    def losses(self, piece: Piece) -> KerfLosses:
        self.toolpaths(piece)
        return self._losses.get(id(piece), KerfLosses())

    def sheet_edges(self, index: int) -> list[Contour]:
        """The outline of a bin's sheet, and its flaws."""
        rings = rings_of(self.layout.sheets[index].polygon)
        return [Contour((straight(ring.view(complex).ravel()),), closed=True) for ring in rings]

    def transform(self, placement: Placement) -> Similarity:
        """From the coordinates of a part's toolpaths to those of its sheet."""
        pose = self.poses[placement]
        turn, shift, flipped = Similarity.of(pose.transform)
        return Similarity(turn * scale_of(pose.piece), shift + complex(placement.x, placement.y), flipped)

    def _spare_colour(self, choices: tuple[str, ...], avoided: set[str]) -> str:
        return min(choices, key=lambda colour: (colour in self.cut_colours, colour in avoided))

    def _beside_the_lines(self, piece: Piece) -> list[Toolpath]:
        """Marks and slits have no side, and stay where they are."""
        drawn = self.drawn(piece)
        distance = self.kerf / 2 / scale_of(piece)
        tolerance = min(self.curve_tolerance, _FIT_PER_KERF * self.kerf) / scale_of(piece)
        speck = _SPECK * self.millimetre / scale_of(piece)
        toolpaths = drawn[: open_lines(piece)]
        closed_up = 0
        is_pinched = False
        drawing = drawing_of(piece)
        outlines = drawn[-(drawing.outlines if drawing else 1) :]
        for ring in drawn[open_lines(piece) :]:
            moved = offset(ring.contour, distance, any(ring is outline for outline in outlines), tolerance, speck)
            toolpaths += [ring._replace(contour=contour) for contour in moved.contours]
            is_pinched = is_pinched or moved.is_pinched
            if not moved.contours:
                closed_up += 1
        self._losses[id(piece)] = KerfLosses(closed_up, is_pinched)
        return toolpaths

    def _edges_of(self, piece: Piece) -> Edges:
        if id(piece) not in self._edges:
            rings = list(enumerate(self.toolpaths(piece)))[open_lines(piece) :]
            self._edges[id(piece)] = Edges.of({number: ring.contour for number, ring in rings})
        return self._edges[id(piece)]

    def _plain_drawing(self, piece: Piece) -> Drawing:
        rings = (curves.polyline(ring @ (1, 1j)) for ring in rings_of(piece.polygon))
        return Drawing(tuple(Stroke(ring, closed=True, colour=self.plain_colour) for ring in rings), ())

    def _mark(self, mark: Stroke, drawing: Drawing) -> Toolpath:
        if drawing.source and mark.entity < 0:  # made of a pattern's point, and too short for dashes
            mark = mark._replace(guide=False)
        colour = BLACK if mark.colour == WHITE else mark.colour
        if not colour and not mark.fill:
            colour = self.mark_colour
        return Toolpath(Operation.MARK, trace(mark.curve, mark.closed), mark, colour, mark.fill)


def _unshared(
    toolpaths: list[Toolpath], shared: list[SharedLine], onto_sheet: Similarity, hold: complex
) -> list[Toolpath]:
    """Of the runs that are left of a contour, the one at which the part is held comes last."""
    left = []
    for number, toolpath in enumerate(toolpaths):
        own = [line for line in shared if line.toolpath == number]
        runs = without_shared(toolpath.contour, own) if own else [toolpath.contour]
        if len(runs) > 1:
            runs.sort(key=lambda run: -distance_to(run.moved(onto_sheet), hold))
        left += [toolpath._replace(contour=run) for run in runs]
    return left


def _cut_colour(cut: Stroke, otherwise: str) -> str:
    """A shape that was only filled is cut in the colour of its fill. White would not show."""
    return next((colour for colour in (cut.colour, cut.fill) if colour not in ("", WHITE)), otherwise)
