"""From the outside in, each closed shape becomes a part, a hole or a mark, by what it lies in."""

from ...model.errors import InputError
from ..base.choices import CUT, OWN_PART
from .containment import ClosedShape
from .hole_rules import HoleRules, Judgement
from .layer_names import meaning, name_two_parts
from .loops import Chain
from .notes import Note, start_of
from .part_builder import Hole, PartBuilder
from .part_rules import PartRules

_COUNTERBORE = 60.0  # mm: the widest that is drilled
_POCKET_SHARE = 0.4  # of the part's length: a longer shape is a window
_OFF_CENTRE = 0.05  # of a counterbore's width
_DRILLED = 13.0  # mm: a bare circle up to this wide inside a hole is a drilled hole in a pocket, not a part
_THIN_WALL = 1.0  # mm: a second line this close inside an outline is a chamfer's edge or the other side of a stroke
_CRUMB = 15.0  # mm: a shorter bare shape in a small hole is a letter's counter
_CRUMB_HOLE = 0.03  # of the part's area: such a hole is smaller


class Hierarchy:
    """`builders` are the parts by their outlines."""

    def __init__(self, part_rules: PartRules) -> None:
        self.part_rules = part_rules
        self.sketch = part_rules.sketch
        self.scale = part_rules.scale
        self.rules = part_rules.rules
        self.notes = part_rules.notes
        self.hole_rules = HoleRules(self.sketch, [], [])
        self.builders: dict[ClosedShape, PartBuilder] = {}

    def build(self, roots: list[ClosedShape], chains: list[Chain]) -> None:
        outlines = self.part_rules.outlines(roots)
        self.hole_rules = HoleRules(self.sketch, outlines, chains)
        for shape in outlines:
            self._add_part(shape)

    def _add_part(self, shape: ClosedShape) -> None:
        if shape.region.crossing is not None:
            self.sketch.open_ends.append(shape.region.crossing)
            raise InputError(f"an outline crosses itself at {self.sketch.position(shape.region.crossing)}")
        self.builders[shape] = PartBuilder(shape.polygon, shape.loop)
        self.notes.judge([shape.loop.stroke], "outline")
        if shape.loop.dividers:
            self._add_dividers(shape)
        for child in shape.children:
            self._add_inner(child, shape)

    def _add_dividers(self, outline: ClosedShape) -> None:
        """Lines across a part that was not divided are marks, unless the file states that they are cuts."""
        dividers = list(outline.loop.dividers)
        are_cuts = outline.first.part > 0
        self.builders[outline].add_lines(dividers, are_cuts)
        self.notes.judge(dividers, "slit" if are_cuts else "mark", guess=not are_cuts)
        if not are_cuts and not self.rules.chosen("@shared"):
            self.notes.add(Note.UNDIVIDED, dividers[0])

    def _add_inner(self, shape: ClosedShape, outline: ClosedShape, on_artwork: bool = False) -> None:
        """A shape that lies on a part's material."""
        builder = self.builders[outline]
        through, note = self._judge(shape, outline, on_artwork)
        if through and shape.region.crossing is not None:
            builder.slits += shape.all_lines()
            self.notes.judge(shape.all_lines(), "slit", guess=True)
            self.notes.add(Note.CROSSED_HOLE, shape.region.crossing)
            return
        guess = note is not None
        if note:
            self.notes.add(note, shape.first, "" if note is Note.COUNTERBORE else repr(shape.first.pen))
        self.notes.judge([shape.loop.stroke], "hole" if through else "mark", guess)
        self.notes.judge(shape.loop.dividers, "ignore" if through else "mark", guess)
        if through:
            self._add_hole(shape, outline, barred=guess or shape.loop.noded)
            return
        builder.marks += [shape.loop.stroke, *shape.loop.dividers]
        first_hole = len(builder.holes)
        for child in shape.children:
            self._add_inner(child, outline, on_artwork=shape.first.is_paint)
        if note is Note.COUNTERBORE:
            for hole in builder.holes[first_hole:]:
                hole.barred = True

    def _judge(self, shape: ClosedShape, outline: ClosedShape, on_artwork: bool) -> Judgement:
        """What the hole rules say, unless it is a detail of a picture or a counterbore."""
        line = shape.first
        judgement = self.hole_rules.judge(shape, outline)
        is_hole_in_pad = self.sketch.is_circuit and line.void and shape.is_circle
        if on_artwork and line.is_paint and not line.role and not is_hole_in_pad:
            return Judgement(through=False)
        if judgement.through and shape.region.crossing is None and self._is_counterbore(shape, outline):
            return Judgement(through=False, note=None if self.rules.chosen("@counterbore") else Note.COUNTERBORE)
        return judgement

    def _add_hole(self, shape: ClosedShape, outline: ClosedShape, barred: bool) -> None:
        builder = self.builders[outline]
        line = shape.first
        if _is_named_apart(shape, outline):
            self.notes.add(Note.GROUP_HOLE, line, repr(line.name))
            barred = True
        hole = Hole(shape.loop, shape.region.inner, barred)
        builder.holes.append(hole)
        for island in self.part_rules.divided(shape.children):
            if self._falls_out(island, shape, outline):
                hole.barred = True
                cut = self.hole_rules.judge(island, outline).through
                builder.add_lines(island.all_lines(), cut)
                self.notes.judge(island.all_lines(), "slit" if cut else "mark", guess=not line.part)
                if line.part <= 0:
                    self.notes.add(Note.CRUMB, island.first)
            else:
                self.notes.add(Note.ISLAND, start_of(island.first))
                self._add_part(island)

    def _is_counterbore(self, shape: ClosedShape, outline: ClosedShape) -> bool:
        """Whether a line that looks like a cut only surrounds the holes that it holds."""
        line = shape.first
        if not shape.children or line.part > 0 or line.void or self.rules.offcut:
            return False
        chosen = self.rules.chosen("@counterbore")
        if chosen:
            return chosen != CUT
        if line.role or line.is_paint or meaning(line.layer).depth:
            return False
        if line.fill and line.entity == outline.first.entity == shape.children[0].first.entity:
            return False  # one fill paints the part and the island, and leaves the ring between them open
        if any(self._is_drawn_as_part(child, shape) for child in shape.children):
            return False
        return _looks_like_counterbore(shape, outline, self.scale.millimetre)

    def _is_drawn_as_part(self, island: ClosedShape, hole: ClosedShape) -> bool:
        """Whether it has the layer or colour of outlines, where the drawing has another for holes."""
        inner_cuts = self.sketch.inner_cuts
        by_colour = hole.first.colour in inner_cuts and island.first.colour not in inner_cuts
        return by_colour or (meaning(island.first.layer).outer and island.first.layer != hole.first.layer)

    def _falls_out(self, island: ClosedShape, hole: ClosedShape, outline: ClosedShape) -> bool:
        """Whether a shape in a hole is scrap, or a picture that is drawn across the hole."""
        if island.first.part > 0 or self.rules.offcut or island.region.crossing is not None:
            return True
        if island.first.is_paint and not outline.first.is_paint:
            return True
        if self._is_drawn_as_part(island, hole):
            return False
        if island.children or self.rules.chosen("@scrap") == OWN_PART or self.rules.chosen("@counterbore") == CUT:
            return False
        return island.sides[0] < _CRUMB * self.scale.millimetre and hole.area < _CRUMB_HOLE * outline.area


def _looks_like_counterbore(shape: ClosedShape, outline: ClosedShape, millimetre: float) -> bool:
    """Whether it follows the outline closely, surrounds drilled holes, or is a rounded ring about one hole."""
    children = shape.children
    if outline.area - shape.area < _THIN_WALL * millimetre * shape.polygon.length:
        return True
    if any(child.children for child in children) or shape.sides[0] > _POCKET_SHARE * outline.sides[0]:
        return False
    if all(child.is_circle and child.sides[0] <= _DRILLED * millimetre for child in children):
        return True
    inner = children[0]
    centred = len(children) == 1 and abs(inner.centre - shape.centre) < _OFF_CENTRE * shape.sides[1]
    rounded = shape.is_convex and inner.is_convex and not inner.is_rectangle
    return centred and rounded and shape.sides[1] <= _COUNTERBORE * millimetre


def _is_named_apart(shape: ClosedShape, outline: ClosedShape) -> bool:
    """Whether the two are in groups side by side that are both named like parts."""
    for own, other in zip(shape.first.groups, outline.first.groups, strict=False):
        if own != other:
            return name_two_parts(own[1], other[1]) and not shape.first.role and not shape.is_circle
    return False
