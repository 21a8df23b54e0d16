"""From the outside in, each closed shape becomes a part, a hole or a mark, by what it lies in."""

from ...model.errors import InputError
from ..base.choices import CUT
from .containment import ClosedShape
from .hole_rules import THIN_WALL, HoleRules
from .layer_names import meaning
from .loops import Chain
from .notes import Flaw
from .part_builder import Hole, PartBuilder
from .part_rules import PartRules
from .questions import SURE, Question, weigh

_CRUMB = 15.0  # mm: a shorter bare shape in a small hole is a letter's counter
_CRUMB_HOLE = 0.03  # of the part's area: such a hole is smaller


class Hierarchy:
    """`builders` are the parts by their outlines."""

    def __init__(self, part_rules: PartRules, roots: list[ClosedShape], chains: list[Chain]) -> None:
        self.part_rules = part_rules
        self.notes = part_rules.notes
        self.scale = self.notes.scale
        self.rules = self.notes.rules
        outlines = part_rules.outlines(roots)
        self.hole_rules = HoleRules(outlines, chains, self.notes)
        self.builders: dict[ClosedShape, PartBuilder] = {}
        for shape in outlines:
            self._add_part(shape)

    def _add_part(self, shape: ClosedShape) -> None:
        """Lines across a part that was not divided are marks, unless the file states that they are cuts."""
        if shape.region.crossing is not None:
            self.notes.open_ends.append(shape.region.crossing)
            raise InputError(f"an outline crosses itself at {self.notes.sketch.position(shape.region.crossing)}")
        self.builders[shape] = PartBuilder(shape.polygon, shape.loop)
        self.notes.builders.append(self.builders[shape])
        self.builders[shape].add_lines(list(shape.loop.dividers), cut=shape.first.part > 0)
        for child in shape.children:
            self._add_inner(child, shape)

    def _add_inner(self, shape: ClosedShape, outline: ClosedShape, on_artwork: bool = False) -> None:
        """A shape that lies on a part's material. `on_artwork`, a filled one is a detail of that picture."""
        builder = self.builders[outline]
        line = shape.first
        is_hole_in_pad = self.notes.sketch.is_circuit and line.void and shape.is_circle
        if on_artwork and line.is_paint and not line.role and not is_hole_in_pad:
            is_cut, is_guess = False, False
        else:
            is_cut, is_guess = self.hole_rules.is_cut(shape, outline)
        if is_cut and shape.region.crossing is not None:
            builder.slits += shape.all_lines()
            self.notes.add_flaw(Flaw.CROSSED_HOLE, line, excuses=("@slits",))
            return
        is_pocket = is_cut and self._is_pocket(shape, outline)
        if is_cut and not is_pocket:
            self._add_hole(shape, outline, barred=is_guess or shape.loop.noded)
            return
        builder.marks += [shape.loop.stroke, *shape.loop.dividers]
        first_hole = len(builder.holes)
        for child in shape.children:
            self._add_inner(child, outline, on_artwork=line.is_paint and not is_pocket)
        if is_pocket and not self.rules.chosen("@counterbore") and not self.rules.chosen("@seam"):
            for hole in builder.holes[first_hole:]:
                hole.barred = True

    def _is_pocket(self, shape: ClosedShape, outline: ClosedShape) -> bool:
        """Whether a line that is drawn as a cut does not go through, to judge by its shape and by what it holds."""
        line = shape.first
        if line.part > 0 or self.rules.offcut:
            return False
        if shape.children and not line.void and self.rules.chosen("@counterbore"):
            return self.rules.chosen("@counterbore") != CUT
        if line.role or meaning(line.layer).depth or line.colour in self.notes.sketch.inner_cuts:
            return False
        odds = self.hole_rules.odds_of_seam(shape, outline)
        is_seam_settled = odds > -SURE and self.rules.chosen("@seam")
        if self._may_hold_holes(shape, outline) and not is_seam_settled:
            return self.notes.decide(Question.POCKET, max(odds, self.hole_rules.odds_of_pocket(shape, outline)), line)
        return odds > -SURE and self.notes.decide(Question.SEAM, odds, line)

    def _may_hold_holes(self, shape: ClosedShape, outline: ClosedShape) -> bool:
        """Not so where one fill paints the part and the island, and leaves the ring between them open."""
        line = shape.first
        if not shape.children or line.is_paint or any(self._is_drawn_as_part(each, shape) for each in shape.children):
            return False
        is_one_fill = line.fill and line.entity == outline.first.entity == shape.children[0].first.entity
        return not is_one_fill and not self._is_drawn_again(shape.children[0], shape)

    def _add_hole(self, shape: ClosedShape, outline: ClosedShape, barred: bool) -> None:
        builder = self.builders[outline]
        hole = Hole(shape.loop, shape.region.inner, barred)
        builder.holes.append(hole)
        for island in self.part_rules.divided(shape.children):
            if self._falls_out(island, shape, outline):
                hole.barred = True
                builder.add_lines(island.all_lines(), self.hole_rules.is_cut(island, outline)[0])
                continue
            if not (island.first.role or island.has_own_holes or self._is_drawn_as_part(island, shape)):
                likeness_to_hole = 1.0 if island.is_plain else 0.3
                self.notes.add_flaw(Flaw.ISLAND, island.first, likeness_to_hole, excuses=("@scrap", "@counterbore"))
            self._add_part(island)

    def _is_drawn_as_part(self, island: ClosedShape, hole: ClosedShape) -> bool:
        """Whether it has the layer or colour of outlines, where the drawing has another for holes."""
        inner_cuts = self.notes.sketch.inner_cuts
        by_colour = hole.first.colour in inner_cuts and island.first.colour not in inner_cuts
        return by_colour or (meaning(island.first.layer).outer and island.first.layer != hole.first.layer)

    def _is_drawn_again(self, island: ClosedShape, hole: ClosedShape) -> bool:
        """Whether it is the hole's own line once more, about a kerf further in."""
        return not island.children and 0 < island.wall_to(hole) < 0.6 * THIN_WALL * self.scale.millimetre

    def _falls_out(self, island: ClosedShape, hole: ClosedShape, outline: ClosedShape) -> bool:
        """Whether a shape in a hole is scrap, or a picture that is drawn across the hole."""
        if island.first.part > 0 or self.rules.offcut or island.region.crossing is not None:
            return True
        if island.first.is_paint and not outline.first.is_paint:
            return True
        if self._is_drawn_as_part(island, hole) or self.rules.chosen("@counterbore") == CUT:
            return False
        is_small = island.sides[0] < _CRUMB * self.scale.millimetre and hole.area < _CRUMB_HOLE * outline.area
        odds = -3 + weigh(
            (island.children, -3),
            (is_small and not island.children, 6.5 if hole.is_letter_like else 5.5),
            (not is_small and self._is_drawn_again(island, hole), 5.5),
        )
        return self.notes.decide(Question.CRUMB, odds, island.first)
