"""Which of the shapes that lie in no other are parts, and which are frames, markers, lettering or drawn on a part."""

import shapely

from ..base.choices import IGNORE, MARK, OWN_PART
from ..base.strokes import Stroke
from . import frames, markers
from .containment import ClosedShape
from .enclosure import RegionMaker
from .joining import grouped
from .layer_names import meaning
from .notes import Note, Notes
from .scale import Scale
from .shared_lines import divide
from .sketch import DrawnLabel, Sketch, SketchRules

_EDGE_SHARE, _EDGE_OVERLAP = 0.05, 0.2  # a shape of that share of a part, with that much on it, is drawn on its edge
_CAPTION_SHARE = 0.1  # of the outlines' area: filled shapes beside them that cover less are lettering
_LETTERS, _LETTERS_SHARE = 4, 0.02  # so many ragged shapes in a pen of their own, that small together, are lettering
_LETTER_SHARE = 0.1  # of the largest outline's area: ragged filled shapes that are each smaller are lettering
_FIGURE, _FIGURE_SHARE = 3.0, 0.03  # mm, and share of the longest outline: a shorter one is a digit of a dimension


class PartRules:
    """`frames` are those that were left out. `extras` are closed lines that must still find the part they lie on."""

    def __init__(
        self,
        sketch: Sketch,
        labels: list[DrawnLabel],
        maker: RegionMaker,
        scale: Scale,
        rules: SketchRules,
        notes: Notes,
    ) -> None:
        self.sketch, self.maker, self.scale, self.rules, self.notes = sketch, maker, scale, rules, notes
        self.texts = [label for label in labels if label.text]
        self.frames: list[ClosedShape] = []
        self.overlays: list[Stroke] = []

    def outlines(self, roots: list[ClosedShape]) -> list[ClosedShape]:
        shapes = self._without_overlays(self.divided(self._unframed(roots, True)))
        shapes = self._without_trifles(self._without_lettering(shapes))
        filled = [shape.first for shape in shapes if shape.first.is_paint]
        if len(filled) < len(shapes):
            for line in filled:
                if not line.role and line.part <= 0:
                    self.notes.add(Note.FILLED, line)
        return shapes

    def divided(self, shapes: list[ClosedShape]) -> list[ClosedShape]:
        """With neighbours that share cut lines taken apart."""
        parts = []
        for shape in shapes:
            cells = divide(shape, self.maker, self.scale, self.rules, self.notes) if shape.loop.cells else None
            parts += cells or [shape]
        return parts

    def _unframed(self, shapes: list[ClosedShape], outermost: bool) -> list[ClosedShape]:
        """The user's word on frames holds for the outermost shapes, and what those hold is judged as ever."""
        if not shapes:
            return []
        told = self.rules.chosen("@frame") in (IGNORE, MARK)
        rules = self.rules._replace(roles=()) if told and not outermost else self.rules
        largest, layers = max(shapes, key=lambda shape: shape.area), {stroke.layer for stroke in self.sketch.strokes}
        kept, bar_texts = [], markers.scale_texts(self.texts)
        verdicts = {shape: frames.is_frame(shape, self.sketch, self.texts, self.scale, rules) for shape in shapes}
        known = {(frame.sides, frame.first.pen): frame for frame in (*self.frames, *filter(verdicts.get, shapes))}
        for shape, verdict in verdicts.items():
            if not told and any(frames.is_like_frame(shape, frame, self.scale) for frame in known.values()):
                verdict = True
            if verdict or (len(shapes) > 1 and frames.is_empty_sheet(shape, largest, layers, self.sketch, rules)):
                self.frames.append(shape)
                inside = frames.inside_of(shape, self.texts, self.scale)
                title = [line for child in set(shape.children) - set(inside) for line in child.all_lines()]
                self.notes.judge([*shape.loop.members, *title], "ignore", guess=not told)
                if not told:
                    self.notes.add(Note.FRAME, shape.first, "{:.6g} × {:.6g}".format(*shape.sides))
                kept += self._unframed(inside, False)
            elif len(shapes) > 1 and markers.is_scale_bar(shape, bar_texts, self.scale, self.rules):
                self.notes.leave_out(Note.MARKER, shape.loop.members)
            else:
                if verdict is None and outermost:
                    self.notes.add(Note.MAYBE_FRAME, shape.first)
                kept.append(shape)
        return kept

    def _without_overlays(self, shapes: list[ClosedShape]) -> list[ClosedShape]:
        """Set aside what is drawn across the edge of a part."""
        tree = shapely.STRtree([shape.polygon for shape in shapes])
        kept = []
        for shape in shapes:
            near = [shapes[index] for index in tree.query(shape.polygon) if shape.first.role != OWN_PART]
            near = [other for other in near if other.first.part == shape.first.part and other is not shape]
            under = [other for other in near if other.area >= shape.area and shape.region.overlaps(other.region)]
            if any(_lies_on(shape, other) for other in under if other.area > shape.area):
                self.overlays += shape.all_lines()
            else:
                if under:
                    self.notes.add(Note.OVERLAP, shape.first)
                kept.append(shape)
        return kept

    def _without_lettering(self, shapes: list[ClosedShape]) -> list[ClosedShape]:
        """Leave out captions beside the outlines, and in a router's file all that is on no layer for cutting."""
        drawn = sum(shape.area for shape in shapes if not shape.first.is_paint)
        painted = sum(shape.area for shape in shapes if shape.first.is_paint)
        routed = any(layer.outer and layer.depth for layer in (meaning(shape.first.layer) for shape in shapes))
        largest = max((shape.area for shape in shapes if not shape.first.is_paint), default=0.0)
        dropped: set[ClosedShape] = set()
        for shape in shapes:  # what curls and doubled lines leave beside an outline
            is_sliver = 2 * shape.area < self.scale.snap * shape.polygon.length and shape.region.crossing is None
            if is_sliver and shape.area < _LETTERS_SHARE * drawn and shape.first.part <= 0:
                dropped.add(shape)
                self.notes.leave_out(Note.DOT, shape.all_lines())
        for own in grouped((s for s in shapes if not s.first.role and not s.first.part), lambda s: s.first.pen):
            line = own[0].first
            cutting = meaning(line.layer).cutting and line.layer != "0"
            ragged = sum(not shape.is_convex for shape in own) >= max(_LETTERS, len(own) / 2)
            tiny = ragged and sum(shape.area for shape in own) < _LETTERS_SHARE * drawn
            letters = ragged and max(shape.area for shape in own) < _LETTER_SHARE * largest
            caption = letters or painted < _CAPTION_SHARE * drawn
            if caption if line.is_paint else not cutting and (routed or tiny):
                dropped.update(own)
                for shape in own:
                    self.notes.leave_out(Note.CAPTION if line.is_paint else Note.UNCUT, shape.all_lines())
        return [shape for shape in shapes if shape not in dropped]

    def _without_trifles(self, shapes: list[ClosedShape]) -> list[ClosedShape]:
        """Leave out the screws that hold a board down, and the digits of dimensions that are drawn as lines."""
        if not shapes or self.rules.chosen("@scrap") == OWN_PART:
            return shapes
        longest = max(shapes, key=lambda shape: shape.sides[0])
        digit = min(_FIGURE * self.scale.millimetre, _FIGURE_SHARE * longest.sides[0]) if self.sketch.y_down else 0
        on_board = any(frames.is_full_board(frame, self.scale) for frame in self.frames)
        kept = []
        for shape in shapes:
            line, layer = shape.first, meaning(shape.first.layer)
            drilled = (layer.inner or layer.opening) and line.layer != longest.first.layer
            is_screw = (on_board or drilled) and not layer.outer and frames.is_bolt_hole(shape, self.scale)
            is_digit = shape.sides[0] < digit and not line.is_paint
            if (is_screw or is_digit) and shape is not longest and not line.role and not line.part:
                self.notes.leave_out(Note.TRIFLE, shape.all_lines())
            else:
                kept.append(shape)
        return kept


def _lies_on(shape: ClosedShape, other: ClosedShape) -> bool:
    share = shape.polygon.intersection(other.polygon).area / shape.area
    if shape.first.part > 0 or (share > 0.5 and shape.first.is_paint and not other.first.is_paint):
        return True
    small = shape.area < _EDGE_SHARE * other.area and not shape.children
    return share > _EDGE_OVERLAP and (small or meaning(shape.first.layer).inner > meaning(other.first.layer).inner)
