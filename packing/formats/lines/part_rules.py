"""Which of the shapes that lie in no other are parts, and which are frames, markers, lettering or drawn on a part."""

import numpy as np
import shapely

from ..base.choices import IGNORE, MARK, OWN_PART
from ..base.strokes import Stroke
from . import markers
from .containment import ClosedShape
from .frames import FULL_BOARD, FrameRules
from .layer_names import meaning
from .loops import grouped
from .notes import Flaw, Note, Notes
from .questions import SURE, Question, weigh
from .shared_lines import divide
from .sketch import DrawnLabel

_EDGE_SHARE = 0.05  # of a part's area: a smaller shape across its edge is drawn on it
_TOUCHING = 0.02  # of a shape's area: if less lies on another, they only touch
_LITTLE = 0.02  # of the outlines' area: what covers less may be lettering or a sliver
_FIGURE_SHARE = 0.08  # of the largest outline's length: the figures of dimensions are shorter
_FIGURE = 12.0  # mm: and they are no taller than this, unless the part is furniture
_DIGIT = 3.0  # mm: a shorter outline, beside one thirty times as long, is a speck
_HAIR = 0.8  # mm: so is one that is thinner on average


class PartRules:
    """`overlays` are closed lines that must still find the part they lie on."""

    def __init__(self, labels: list[DrawnLabel], notes: Notes) -> None:
        self.scale = notes.scale
        self.notes = notes
        self.texts = [label for label in labels if label.text]
        self.frames = FrameRules(notes.sketch, self.texts, notes.scale)
        self.overlays: list[Stroke] = []

    def outlines(self, roots: list[ClosedShape]) -> list[ClosedShape]:
        """The outlines of parts, from the shapes that lie in no other."""
        shapes = self.divided(self._unframed(roots, outermost=True))
        overlaps = _overlaps(shapes)
        overlays = {shape for shape, other, share in overlaps if _lies_on(shape, other, share)}
        self.overlays += [line for shape in shapes if shape in overlays for line in shape.all_lines()]
        shapes = self._without_uncut_pens([shape for shape in shapes if shape not in overlays])
        shapes = self._without_trifles(shapes) if shapes else []
        kept = set(shapes)
        for shape, other, share in overlaps:
            if share > _TOUCHING and shape in kept and other in kept:
                self.notes.add_flaw(Flaw.OVERLAP, shape.first, share, excuses=("@scrap",))
                self.notes.decide(Question.OVERLAY, -2 - Flaw.OVERLAP.weight * share, shape.first)
        return shapes

    def divided(self, shapes: list[ClosedShape]) -> list[ClosedShape]:
        """With neighbours that share cut lines taken apart."""
        parts = []
        for shape in shapes:
            parts += divide(shape, self.texts, self.notes) if shape.loop.cells else [shape]
        return parts

    def _unframed(self, shapes: list[ClosedShape], outermost: bool) -> list[ClosedShape]:
        """The user's word on frames holds for the outermost shapes, and what those hold is judged as ever."""
        if not shapes or self.notes.rules.offcut:
            return shapes
        are_frames = self.notes.rules.chosen("@frame") in (IGNORE, MARK)
        odds = {shape: self.frames.odds(shape) for shape in shapes if shape.children and not shape.first.part}
        self.frames.found += [shape for shape in odds if odds[shape] > 0]
        largest = max(shapes, key=lambda shape: shape.area)
        bars = markers.scale_bars(shapes, self.texts, self.scale.millimetre) if len(shapes) > 1 else []
        kept = []
        for shape in shapes:
            own_odds = odds.get(shape, -SURE)
            if (len(shapes) > 1 or not outermost) and not shape.first.part:
                own_odds = max(own_odds, self.frames.odds_of_spare(shape, largest))
            if are_frames and not (outermost and shape in odds):
                is_frame = own_odds > 0
            else:
                is_frame = (shape in odds or own_odds > 0) and self.notes.decide(Question.FRAME, own_odds, shape.first)
            if is_frame:
                kept += self._unframed(self.frames.inside_of(shape), outermost=False)
            elif not (shape in bars and self.notes.decide(Question.MARKER, 5, shape.first)):
                kept.append(shape)
        return kept

    def _without_uncut_pens(self, shapes: list[ClosedShape]) -> list[ClosedShape]:
        """Leave out the pens that draw captions or guides beside the outlines."""
        drawn = [shape for shape in shapes if not shape.first.is_paint]
        drawn_area = sum(shape.area for shape in drawn)
        largest_area = max((shape.area for shape in drawn), default=0.0)
        is_little_painted = sum(shape.area for shape in shapes if shape.first.is_paint) < 0.1 * drawn_area
        is_routed = any(meaning(shape.first.layer).outer and meaning(shape.first.layer).depth for shape in shapes)
        pens = grouped(shapes, lambda shape: shape.first.pen)
        dropped: set[ClosedShape] = set()
        for own in pens:
            line = own[0].first
            if len(pens) == 1 or any(shape.first.role or shape.first.part for shape in own):
                continue
            is_named_cut = line.layer != "0" and meaning(line.layer).cutting and not line.is_paint
            are_ragged = sum(not shape.is_convex for shape in own) >= max(4, len(own) / 2)
            are_small = max(shape.area for shape in own) < 0.1 * largest_area
            odds = -3.5 + weigh(
                (is_named_cut, -8),
                (is_routed and not is_named_cut, 10),
                (any(shape.children for shape in own) and not are_ragged, -1.5),
                (all(shape.is_rectangle and not shape.children for shape in own), 1),
                (line.is_paint and drawn, 2),
                (line.is_paint and (is_little_painted or (are_ragged and are_small)), 5),
                (not line.is_paint and are_ragged and sum(shape.area for shape in own) < _LITTLE * drawn_area, 6),
            )
            dropped |= {shape for shape in own if self.notes.decide(Question.UNCUT, odds, shape.first, line.pen)}
        return [shape for shape in shapes if shape not in dropped]

    def _without_trifles(self, shapes: list[ClosedShape]) -> list[ClosedShape]:
        """Leave out the screws that hold a board down, and dimensions whose figures and bars are drawn as outlines."""
        millimetre = self.scale.millimetre
        largest = max(shapes, key=lambda shape: shape.area)
        unsettled = [shape for shape in shapes if not shape.first.role and not shape.first.part]
        tallest = min(_FIGURE_SHARE * largest.sides[0], max(_FIGURE * millimetre, largest.sides[0] / 40))
        letters = markers.words(unsettled, tallest)
        letter_size = max((letter.sides[0] for letter in letters), default=0.0)
        on_board = any(frame.sides[0] >= FULL_BOARD * millimetre for frame in self.frames.found)
        dropped = set()
        for shape in unsettled:
            line = shape.first
            layer = meaning(line.layer)
            is_drilled = (layer.inner or layer.opening) and line.layer != largest.first.layer
            is_tiny = shape.sides[0] < min(_DIGIT * millimetre, largest.sides[0] / 30)
            is_hair = shape.width < min(_HAIR * millimetre, largest.width / 10)
            is_speck = is_hair or (is_tiny and not shape.is_circle)
            odds = weigh(
                (shape in letters or (letters and (is_hair or shape.sides[0] <= 1.5 * letter_size)), 5),
                (not letters and is_tiny and self.notes.sketch.is_svg and not line.is_paint, 5),
                ((on_board or is_drilled) and not layer.outer and shape.is_bolt_hole(millimetre), 6),
            )
            if 2 * shape.area < self.scale.snap * shape.polygon.length and shape.area < _LITTLE * largest.area:
                self.notes.add(Note.DOT, line)  # what curls and doubled lines leave beside an outline
                dropped.add(shape)
            elif shape is not largest and (odds or is_speck) and self.notes.decide(Question.TRIFLE, odds - 2.5, line):
                dropped.add(shape)
        return [shape for shape in shapes if shape not in dropped]


def _overlaps(shapes: list[ClosedShape]) -> list[tuple[ClosedShape, ClosedShape, float]]:
    """Each shape that lies on a larger one, from which nobody sets it apart, with the share of its area that does."""
    polygons = np.array([shape.polygon for shape in shapes], object)
    pairs = [(shapes[one], shapes[other]) for one, other in shapely.STRtree(polygons).query(polygons).T if one != other]
    return [
        (shape, other, shape.polygon.intersection(other.polygon).area / shape.area)
        for shape, other in pairs
        if other.area >= shape.area and shape.first.role != OWN_PART and other.first.part == shape.first.part
        if shape.region.overlaps(other.region)
    ]


def _lies_on(shape: ClosedShape, other: ClosedShape, share: float) -> bool:
    """Whether it is drawn across the other's edge, as a mark or a notch."""
    if other.area == shape.area:
        return False
    if shape.first.part > 0 or (share > 0.5 and shape.first.is_paint and not other.first.is_paint):
        return True
    is_small = shape.area < _EDGE_SHARE * other.area and not shape.children
    is_named_hole = meaning(shape.first.layer).inner and not meaning(other.first.layer).inner
    return is_named_hole or (is_small and share > 0.2)
