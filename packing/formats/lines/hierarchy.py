"""From the outside in, each closed shape becomes a part, a hole or a mark, by what it lies in."""

from ...model.errors import InputError
from ..base.choices import CUT, OWN_PART
from .containment import ClosedShape
from .enclosure import RegionMaker
from .hole_rules import HoleRules
from .layer_names import meaning
from .loops import Chain
from .notes import Note, Notes, start_of
from .part_builder import Hole, PartBuilder
from .part_rules import PartRules
from .scale import Scale
from .sketch import DrawnLabel, Sketch, SketchRules

_COUNTERBORE = 60.0  # mm: the widest that is drilled
_POCKET_SHARE = 0.4  # of the part's length: a longer shape is a window
_OFF_CENTRE = 0.05  # of a counterbore's width
_DRILLED = 13.0  # mm: a bare circle up to this wide inside a hole is a drilled hole in a pocket, not a part
_THIN_WALL = 1.0  # mm: a second line this close inside an outline is a chamfer's edge or the other side of a stroke
_CRUMB, _CRUMB_HOLE = 15.0, 0.03  # mm, and share of the part: such a bare shape in such a hole is a letter's counter


class Hierarchy:
    """`drafts` are the parts by their outlines."""

    def __init__(
        self,
        sketch: Sketch,
        labels: list[DrawnLabel],
        maker: RegionMaker,
        scale: Scale,
        rules: SketchRules,
        notes: Notes,
    ) -> None:
        self.sketch, self.scale, self.rules, self.notes = sketch, scale, rules, notes
        self.builders: dict[ClosedShape, PartBuilder] = {}
        self.part_rules = PartRules(sketch, labels, maker, scale, rules, notes)
        self.hole_rules = HoleRules(sketch, [], [])

    def build(self, roots: list[ClosedShape], chains: list[Chain]) -> None:
        outlines = self.part_rules.outlines(roots)
        self.hole_rules = HoleRules(self.sketch, outlines, chains)
        for shape in outlines:
            self._add_part(shape)

    def _add_part(self, shape: ClosedShape) -> None:
        if shape.region.crossing is not None:
            self.sketch.open_ends.append(shape.region.crossing)
            raise InputError(f"an outline crosses itself at {self.sketch.position(shape.region.crossing)}")
        self.builders[shape] = builder = PartBuilder(shape.polygon, shape.loop)
        self.notes.judge([shape.loop.stroke], "outline")
        if dividers := list(shape.loop.dividers):
            stated = shape.first.part > 0
            (builder.slits if stated else builder.marks).extend(dividers)
            self.notes.judge(dividers, "slit" if stated else "mark", not stated)
            if not stated and not self.rules.chosen("@shared"):
                self.notes.add(Note.UNDIVIDED, dividers[0])
        for child in shape.children:
            self._add_inner(child, shape)

    def _add_inner(self, shape: ClosedShape, outline: ClosedShape, on_artwork: bool = False) -> None:
        builder, line = self.builders[outline], shape.first
        through, note = self.hole_rules.judge(shape, outline)
        in_pad = self.sketch.is_circuit and line.void and shape.is_circle
        if on_artwork and line.is_paint and not line.role and not in_pad:
            through, note = False, None
        elif through and shape.region.crossing is not None:
            builder.slits += shape.all_lines()
            self.notes.judge(shape.all_lines(), "slit", guess=True)
            self.notes.add(Note.CROSSED_HOLE, shape.region.crossing)
            return
        elif through and self._is_counterbore(shape, outline):
            through, note = False, None if self.rules.chosen("@counterbore") else Note.COUNTERBORE
        if note:
            self.notes.add(note, line, "" if note is Note.COUNTERBORE else repr(line.pen))
        self.notes.judge([shape.loop.stroke], "hole" if through else "mark", note is not None)
        self.notes.judge(shape.loop.dividers, "ignore" if through else "mark", note is not None)
        if through:
            self._add_hole(shape, outline, barred=note is not None or shape.loop.noded)
            return
        builder.marks += [shape.loop.stroke, *shape.loop.dividers]
        first_hole = len(builder.holes)
        for child in shape.children:
            self._add_inner(child, outline, line.is_paint)
        for hole in builder.holes[first_hole:]:
            hole.barred |= note is Note.COUNTERBORE

    def _add_hole(self, shape: ClosedShape, outline: ClosedShape, barred: bool) -> None:
        builder, line = self.builders[outline], shape.first
        if _is_named_apart(shape, outline):
            self.notes.add(Note.GROUP_HOLE, line, repr(line.name))
            barred = True
        builder.holes.append(hole := Hole(shape.loop, shape.region.inner, barred))
        for island in self.part_rules.divided(shape.children):
            if self._falls_out(island, shape, outline):
                hole.barred = True
                cut = self.hole_rules.judge(island, outline).through
                (builder.slits if cut else builder.marks).extend(island.all_lines())
                self.notes.judge(island.all_lines(), "slit" if cut else "mark", guess=not line.part)
                if line.part <= 0:
                    self.notes.add(Note.CRUMB, island.first)
            else:
                self.notes.add(Note.ISLAND, start_of(island.first))
                self._add_part(island)

    def _is_counterbore(self, shape: ClosedShape, outline: ClosedShape) -> bool:
        """Whether a line that looks like a cut only surrounds the holes that it holds."""
        children, chosen, millimetre = shape.children, self.rules.chosen("@counterbore"), self.scale.millimetre
        if not children or chosen == CUT or shape.first.part > 0 or shape.first.void or self.rules.offcut:
            return False
        if not chosen and (shape.first.role or shape.first.is_paint or meaning(shape.first.layer).depth):
            return False
        if not chosen and shape.first.fill and shape.first.entity == outline.first.entity == children[0].first.entity:
            return False  # one fill paints the part and the island, and leaves the ring between them open
        if not chosen and any(self._is_drawn_as_part(child, shape) for child in children):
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


def _is_named_apart(shape: ClosedShape, outline: ClosedShape) -> bool:
    """Whether the two are in groups side by side that are both named like parts."""
    for own, other in zip(shape.first.groups, outline.first.groups, strict=False):
        if own != other:
            named = own[1] != other[1] and meaning(own[1]).names_a_part and meaning(other[1]).names_a_part
            return named and not shape.first.role and not shape.is_circle
    return False
