"""From the outside in, each closed shape becomes a frame, a part, a hole or a mark, by what it lies in."""

import shapely

from ...model.errors import InputError
from ..base.choices import CUT, IGNORE, MARK, PART
from . import frames
from .cells import divide
from .draft import Draft, Hole
from .enclosure import RegionMaker
from .layers import meaning
from .loops import Chain
from .notes import Note, Notes, start_of
from .pens import Pens
from .scale import Scale
from .shapes import Shape
from .sketch import Label, Sketch, SketchRules, Stroke

_COUNTERBORE = 60.0  # mm: the widest that is drilled
_POCKET_SHARE = 0.4  # of the part's length: a longer shape is a window
_OFF_CENTRE = 0.05  # of a counterbore's width
_DRILLED = 13.0  # mm: a bare circle up to this wide inside a hole is a drilled hole in a pocket, not a part
_THIN_WALL = 1.0  # mm: a second line this close inside an outline is a chamfer's edge or the other side of a stroke
_CRUMB, _CRUMB_HOLE = 15.0, 0.03  # mm, and share of the part: such a bare shape in such a hole is a letter's counter
_EDGE_SHARE, _EDGE_OVERLAP = 0.05, 0.2  # a shape of that share of a part, with that much on it, is drawn on its edge
_CAPTION_SHARE = 0.1  # of the outlines' area: filled shapes beside them that cover less are lettering


class Hierarchy:
    """`drafts` are the parts by their outlines. `extras` are closed lines that must still find the part they lie on."""

    def __init__(
        self, sketch: Sketch, labels: list[Label], maker: RegionMaker, scale: Scale, rules: SketchRules, notes: Notes
    ) -> None:
        self.sketch, self.labels, self.maker = sketch, labels, maker
        self.scale, self.rules, self.notes = scale, rules, notes
        self.drafts: dict[Shape, Draft] = {}
        self.extras: list[Stroke] = []
        self.frames: list[Shape] = []
        self.pens = Pens(sketch, [], [])

    def build(self, roots: list[Shape], chains: list[Chain]) -> None:
        outlines = self._without_overlays(self._divided(self._unframed(roots)))
        self.pens = Pens(self.sketch, outlines, chains)
        for shape in outlines:
            self._add_part(shape)

    def _unframed(self, shapes: list[Shape], outermost: bool = True) -> list[Shape]:
        kept = []
        named = [label for label in self.labels if label.text]
        for shape in shapes:
            told = self.rules.chosen("@frame") in (IGNORE, MARK)
            rules = self.rules._replace(roles=()) if told and not outermost else self.rules
            verdict = frames.is_frame(shape, self.sketch, named, self.scale, rules)
            if verdict or frames.is_empty_sheet(shape, shapes, self.sketch, self.rules):
                self.frames.append(shape)
                if told:
                    self.notes.judge(shape.loop.members, "ignore")
                else:
                    self.notes.leave_out(Note.FRAME, shape.loop.members, "{:.6g} × {:.6g}".format(*shape.sides))
                kept += self._unframed(self._without_title_block(shape, named), False)
            elif len(shapes) > 1 and frames.is_scale_bar(shape, named, self.scale, self.rules):
                self.notes.leave_out(Note.MARKER, shape.loop.members)
            else:
                if verdict is None and outermost:
                    self.notes.add(Note.MAYBE_FRAME, shape.first)
                kept.append(shape)
        return kept

    def _without_title_block(self, frame: Shape, texts: list[Label]) -> list[Shape]:
        """A rectangle in the frame's own pen that touches it and holds several texts is its title block."""
        kept = []
        for shape in frame.children:
            if frames.is_title_block(shape, frame, texts, self.scale):
                self.notes.leave_out(Note.FRAME, shape.loop.members, "a title block")
            else:
                kept.append(shape)
        return kept

    def _divided(self, shapes: list[Shape]) -> list[Shape]:
        parts = []
        for shape in shapes:
            cells = divide(shape, self.maker, self.scale, self.rules, self.notes) if shape.loop.cells else None
            parts += cells or [shape]
        return parts

    def _without_overlays(self, shapes: list[Shape]) -> list[Shape]:
        """Leave out lettering beside the outlines, and set aside what is drawn across the edge of a part."""
        tree = shapely.STRtree([shape.polygon for shape in shapes])
        drawn = sum(shape.area for shape in shapes if not shape.first.is_paint)
        lettering = sum(shape.area for shape in shapes if shape.first.is_paint) < _CAPTION_SHARE * drawn
        kept = []
        for shape in shapes:
            line = shape.first
            near = [shapes[index] for index in tree.query(shape.polygon) if shapes[index].first.part == line.part]
            under = [other for other in near if other.area >= shape.area and other is not shape]
            under = [other for other in under if shape.region.overlaps(other.region)]
            if line.role != PART and any(self._lies_on(shape, other) for other in under):
                self.extras += self._all_lines(shape)
            elif line.is_paint and lettering and not line.role and not line.part:
                self.notes.leave_out(Note.CAPTION, self._all_lines(shape))
            else:
                if under and line.role != PART:
                    self.notes.add(Note.OVERLAP, line)
                kept.append(shape)
        return kept

    def _lies_on(self, shape: Shape, other: Shape) -> bool:
        share = shape.polygon.intersection(other.polygon).area / shape.area
        if shape.first.part > 0 or (share > 0.5 and shape.first.is_paint and not other.first.is_paint):
            return True
        small = shape.area < _EDGE_SHARE * other.area and not shape.children
        return share > _EDGE_OVERLAP and (small or meaning(shape.first.layer).inner > meaning(other.first.layer).inner)

    def _all_lines(self, shape: Shape) -> list[Stroke]:
        own = [shape.loop.stroke, *shape.loop.dividers]
        return own + [line for child in shape.children for line in self._all_lines(child)]

    def _add_part(self, shape: Shape) -> None:
        if shape.region.crossing is not None:
            self.sketch.open_ends.append(shape.region.crossing)
            raise InputError(f"an outline crosses itself at {self.sketch.position(shape.region.crossing)}")
        self.drafts[shape] = draft = Draft(shape.polygon, shape.loop)
        self.notes.judge([shape.loop.stroke], "outline")
        if dividers := list(shape.loop.dividers):
            stated = shape.first.part > 0
            (draft.slits if stated else draft.marks).extend(dividers)
            self.notes.judge(dividers, "slit" if stated else "mark", not stated)
            if not stated and not self.rules.chosen("@shared"):
                self.notes.add(Note.UNDIVIDED, dividers[0])
        for child in shape.children:
            self._add_inner(child, shape)

    def _add_inner(self, shape: Shape, outline: Shape, on_artwork: bool = False) -> None:
        draft, line = self.drafts[outline], shape.first
        through, note = self.pens.judge(shape, outline)
        if on_artwork and line.is_paint and not line.role:
            through, note = False, None
        elif through and shape.region.crossing is not None:
            draft.slits += self._all_lines(shape)
            self.notes.judge(self._all_lines(shape), "slit", guess=True)
            self.notes.add(Note.CROSSED_HOLE, shape.region.crossing)
            return
        elif through and self._is_counterbore(shape, outline):
            through, note = False, None if self.rules.chosen("@counterbore") else Note.COUNTERBORE
        if note:
            self.notes.add(note, line, "" if note is Note.COUNTERBORE else repr(line.pen))
        self.notes.judge([shape.loop.stroke], "hole" if through else "mark", note is not None)
        self.notes.judge(shape.loop.dividers, "ignore" if through else "mark", note is not None)
        if through:
            self._add_hole(shape, outline, barred=note is not None or shape.loop.woven)
            return
        draft.marks += [shape.loop.stroke, *shape.loop.dividers]
        first_hole = len(draft.holes)
        for child in shape.children:
            self._add_inner(child, outline, line.is_paint)
        for hole in draft.holes[first_hole:]:
            hole.barred |= note is Note.COUNTERBORE

    def _add_hole(self, shape: Shape, outline: Shape, barred: bool) -> None:
        draft, line = self.drafts[outline], shape.first
        if _is_named_apart(shape, outline):
            self.notes.add(Note.GROUP_HOLE, line, repr(line.name))
            barred = True
        draft.holes.append(hole := Hole(shape.loop, shape.region.inner, barred))
        for island in self._divided(shape.children):
            if self._falls_out(island, shape, outline):
                hole.barred = True
                cut = self.pens.judge(island, outline).through
                (draft.slits if cut else draft.marks).extend(self._all_lines(island))
                self.notes.judge(self._all_lines(island), "slit" if cut else "mark", guess=not line.part)
                if line.part <= 0:
                    self.notes.add(Note.CRUMB, island.first)
            else:
                self.notes.add(Note.ISLAND, start_of(island.first))
                self._add_part(island)

    def _is_counterbore(self, shape: Shape, outline: Shape) -> bool:
        """Whether a line that looks like a cut only surrounds the holes that it holds."""
        children, chosen, millimetre = shape.children, self.rules.chosen("@counterbore"), self.scale.millimetre
        if not children or chosen == CUT or shape.first.part > 0 or shape.first.void or self.rules.offcut:
            return False
        if not chosen and (shape.first.role or shape.first.is_paint or meaning(shape.first.layer).depth):
            return False
        if chosen or outline.area - shape.area < _THIN_WALL * millimetre * shape.polygon.length:
            return True
        if any(child.children for child in children) or shape.sides[0] > _POCKET_SHARE * outline.sides[0]:
            return False
        if all(child.is_circle and child.sides[0] <= _DRILLED * millimetre for child in children):
            return True
        inner = children[0]
        centred = len(children) == 1 and abs(inner.centre - shape.centre) < _OFF_CENTRE * shape.sides[1]
        rounded = shape.is_convex and inner.is_convex and not inner.is_rectangle
        return centred and rounded and shape.sides[1] <= _COUNTERBORE * millimetre

    def _falls_out(self, island: Shape, hole: Shape, outline: Shape) -> bool:
        """Whether a shape in a hole is scrap, or a picture that is drawn across the hole."""
        if island.first.part > 0 or self.rules.offcut or island.region.crossing is not None:
            return True
        if island.first.is_paint and not outline.first.is_paint:
            return True
        if island.children or self.rules.chosen("@scrap") == PART or self.rules.chosen("@counterbore") == CUT:
            return False
        return island.sides[0] < _CRUMB * self.scale.millimetre and hole.area < _CRUMB_HOLE * outline.area


def _is_named_apart(shape: Shape, outline: Shape) -> bool:
    """Whether the two are in groups side by side that are both named like parts."""
    for own, other in zip(shape.first.groups, outline.first.groups, strict=False):
        if own != other:
            named = own[1] != other[1] and meaning(own[1]).names_a_part and meaning(other[1]).names_a_part
            return named and not shape.first.role and not shape.is_circle
    return False
