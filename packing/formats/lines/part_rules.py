"""Which of the shapes that lie in no other are parts, and which are frames, markers, lettering or drawn on a part."""

import shapely

from ..base.choices import IGNORE, MARK, OWN_PART
from ..base.strokes import Stroke
from . import frames, markers
from .containment import ClosedShape
from .enclosure import RegionMaker
from .frames import Framing
from .joining import grouped
from .layer_names import meaning
from .notes import Note, Notes
from .scale import Scale
from .shared_lines import divide
from .sheet_sizes import is_full_board
from .sketch import DrawnLabel, Sketch, SketchRules

_EDGE_SHARE = 0.05  # of a part's area: a smaller shape across its edge is drawn on it
_EDGE_OVERLAP = 0.2  # of that shape must lie on the part
_CAPTION_SHARE = 0.1  # of the outlines' area: filled shapes beside them that cover less are lettering
_LETTERS = 4  # so many ragged shapes in a pen of their own may be lettering
_LETTERS_SHARE = 0.02  # of the outlines' area: they are, if they cover less together
_LETTER_SHARE = 0.1  # of the largest outline's area: ragged filled shapes that are each smaller are lettering
_DIGIT = 3.0  # mm: a shorter outline is a digit of a dimension
_DIGIT_SHARE = 0.03  # of the longest outline: if it is also shorter than this


class PartRules:
    """`frames` are those that were left out. `overlays` are closed lines that must still find the part they lie on."""

    def __init__(
        self,
        sketch: Sketch,
        labels: list[DrawnLabel],
        maker: RegionMaker,
        scale: Scale,
        rules: SketchRules,
        notes: Notes,
    ) -> None:
        self.sketch = sketch
        self.maker = maker
        self.scale = scale
        self.rules = rules
        self.notes = notes
        self.texts = [label for label in labels if label.text]
        self.frames: list[ClosedShape] = []
        self.overlays: list[Stroke] = []

    def outlines(self, roots: list[ClosedShape]) -> list[ClosedShape]:
        """The outlines of parts, from the shapes that lie in no other."""
        shapes = self._unframed(roots, outermost=True)
        shapes = self.divided(shapes)
        shapes = self._without_overlays(shapes)
        shapes = self._without_lettering(shapes)
        shapes = self._without_trifles(shapes)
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
        framings = {shape: frames.judge_frame(shape, self.sketch, self.texts, self.scale, rules) for shape in shapes}
        found = self.frames + [shape for shape in shapes if framings[shape] is Framing.FRAME]
        models = {(frame.sides, frame.first.pen): frame for frame in found}.values()
        largest = max(shapes, key=lambda shape: shape.area)
        layers = {stroke.layer for stroke in self.sketch.strokes}
        bar_texts = markers.scale_texts(self.texts)
        several = len(shapes) > 1
        kept = []
        for shape, framing in framings.items():
            is_like_one = not told and any(frames.is_like_frame(shape, model, self.scale) for model in models)
            is_empty_sheet = several and frames.is_empty_sheet(shape, largest, layers, self.sketch, rules)
            if framing is Framing.FRAME or is_like_one or is_empty_sheet:
                inside = self._drop_frame(shape, guess=not told)
                kept += self._unframed(inside, outermost=False)
            elif several and markers.is_scale_bar(shape, bar_texts, self.scale, self.rules):
                self.notes.leave_out(Note.MARKER, shape.loop.members)
            else:
                if framing is Framing.DOUBTFUL and outermost:
                    self.notes.add(Note.MAYBE_FRAME, shape.first)
                kept.append(shape)
        return kept

    def _drop_frame(self, frame: ClosedShape, guess: bool) -> list[ClosedShape]:
        """Leave it out with its title block, and give the rest of what it holds."""
        self.frames.append(frame)
        inside = frames.inside_of(frame, self.texts, self.scale)
        title = [line for child in set(frame.children) - set(inside) for line in child.all_lines()]
        self.notes.judge([*frame.loop.members, *title], "ignore", guess)
        if guess:
            self.notes.add(Note.FRAME, frame.first, "{:.6g} × {:.6g}".format(*frame.sides))
        return inside

    def _without_overlays(self, shapes: list[ClosedShape]) -> list[ClosedShape]:
        """Set aside what is drawn across the edge of a part."""
        tree = shapely.STRtree([shape.polygon for shape in shapes])
        kept = []
        for shape in shapes:
            near = [shapes[index] for index in tree.query(shape.polygon)]
            under = [other for other in near if _overlaps_larger(shape, other)]
            if any(_lies_on(shape, other) for other in under if other.area > shape.area):
                self.overlays += shape.all_lines()
            else:
                if under:
                    self.notes.add(Note.OVERLAP, shape.first)
                kept.append(shape)
        return kept

    def _without_lettering(self, shapes: list[ClosedShape]) -> list[ClosedShape]:
        """Leave out slivers and captions beside the outlines, and in a router's file all on no layer for cutting."""
        drawn_areas = [shape.area for shape in shapes if not shape.first.is_paint]
        drawn_area = sum(drawn_areas)
        largest_area = max(drawn_areas, default=0.0)
        is_little_painted = sum(shape.area for shape in shapes if shape.first.is_paint) < _CAPTION_SHARE * drawn_area
        layers = [meaning(shape.first.layer) for shape in shapes]
        is_routed = any(layer.outer and layer.depth for layer in layers)
        dropped: set[ClosedShape] = set()

        def drop(unwanted: list[ClosedShape], note: Note) -> None:
            dropped.update(unwanted)
            for shape in unwanted:
                self.notes.leave_out(note, shape.all_lines())

        drop([shape for shape in shapes if self._is_sliver(shape, drawn_area)], Note.DOT)
        unsettled = [shape for shape in shapes if not shape.first.role and not shape.first.part]
        for of_pen in grouped(unsettled, lambda shape: shape.first.pen):
            line = of_pen[0].first
            areas = [shape.area for shape in of_pen]
            are_ragged = sum(not shape.is_convex for shape in of_pen) >= max(_LETTERS, len(of_pen) / 2)
            if line.is_paint:
                if is_little_painted or (are_ragged and max(areas) < _LETTER_SHARE * largest_area):
                    drop(of_pen, Note.CAPTION)
            elif line.layer == "0" or not meaning(line.layer).cutting:
                are_letters = are_ragged and sum(areas) < _LETTERS_SHARE * drawn_area
                if is_routed or are_letters:
                    drop(of_pen, Note.UNCUT)
        return [shape for shape in shapes if shape not in dropped]

    def _is_sliver(self, shape: ClosedShape, drawn_area: float) -> bool:
        """Whether it is what curls and doubled lines leave beside an outline."""
        is_thin = 2 * shape.area < self.scale.snap * shape.polygon.length and shape.region.crossing is None
        return is_thin and shape.area < _LETTERS_SHARE * drawn_area and shape.first.part <= 0

    def _without_trifles(self, shapes: list[ClosedShape]) -> list[ClosedShape]:
        """Leave out the screws that hold a board down, and the digits of dimensions that are drawn as lines."""
        if not shapes or self.rules.chosen("@scrap") == OWN_PART:
            return shapes
        longest = max(shapes, key=lambda shape: shape.sides[0])
        digit_length = min(_DIGIT * self.scale.millimetre, _DIGIT_SHARE * longest.sides[0])
        on_board = any(is_full_board(frame, self.scale) for frame in self.frames)
        kept = []
        for shape in shapes:
            line = shape.first
            layer = meaning(line.layer)
            drilled = (layer.inner or layer.opening) and line.layer != longest.first.layer
            is_screw = (on_board or drilled) and not layer.outer and frames.is_bolt_hole(shape, self.scale)
            is_digit = self.sketch.is_svg and shape.sides[0] < digit_length and not line.is_paint
            if (is_screw or is_digit) and shape is not longest and not line.role and not line.part:
                self.notes.leave_out(Note.TRIFLE, shape.all_lines())
            else:
                kept.append(shape)
        return kept


def _overlaps_larger(shape: ClosedShape, other: ClosedShape) -> bool:
    """Whether it overlaps one at least as large, from which neither the user nor the file sets it apart."""
    if other is shape or shape.first.role == OWN_PART or other.first.part != shape.first.part:
        return False
    return other.area >= shape.area and shape.region.overlaps(other.region)


def _lies_on(shape: ClosedShape, other: ClosedShape) -> bool:
    share = shape.polygon.intersection(other.polygon).area / shape.area
    if shape.first.part > 0 or (share > 0.5 and shape.first.is_paint and not other.first.is_paint):
        return True
    is_small = shape.area < _EDGE_SHARE * other.area and not shape.children
    is_named_hole = meaning(shape.first.layer).inner and not meaning(other.first.layer).inner
    return share > _EDGE_OVERLAP and (is_small or is_named_hole)
