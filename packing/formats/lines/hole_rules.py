"""Whether a closed line on a part goes through, by how its colour and layer compare with the outline's."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from . import colours
from .containment import ClosedShape
from .layer_names import meaning
from .loops import Chain
from .notes import Note
from .roles import FULL_DEPTH, NEARLY_THROUGH
from .sketch import Sketch

_INNER_CUT_HUES = {"black": "blue", "blue": "red"}
"""By the colour of the outlines, that in which laser drawings usually have their inner cuts."""
_ENGRAVED = ("black", "red")  # where red cuts, the drivers of most lasers engrave black
_MOSTLY_OPEN = 0.5  # open lines for each closed one: a pen with more draws pictures or letters


class Judgement(NamedTuple):
    """`note` is what to tell the user, and makes it a guess."""

    through: bool
    note: Note | None = None


class HoleRules:
    """How each pen is used in the whole drawing."""

    def __init__(self, sketch: Sketch, outlines: list[ClosedShape], chains: list[Chain]) -> None:
        self.sketch = sketch
        self.outline_pens = {pen for shape in outlines for pen in shape.pens}
        self.open_lines = Counter(chain.strokes[0].pen for chain in chains)
        self.inner: dict[str, list[ClosedShape]] = defaultdict(list)
        for shape in _descendants(outlines):
            self.inner[shape.first.pen].append(shape)
        self.hues = {colours.hue(shapes[0].first.colour) for shapes in self.inner.values()}
        self.round_pens = {pen for pen, shapes in self.inner.items() if all(shape.is_circle for shape in shapes)}
        self.known: dict[tuple[str, str], bool] = {}

    def judge(self, shape: ClosedShape, outline: ClosedShape) -> Judgement:
        line, edge = shape.first, outline.first
        layer, thickness = meaning(line.layer), meaning(edge.layer).depth
        if line.role:
            return Judgement(True)
        if layer.depth is not None and thickness:
            is_close = NEARLY_THROUGH * thickness <= layer.depth < FULL_DEPTH * thickness
            return Judgement(layer.depth >= NEARLY_THROUGH * thickness, Note.SECOND_CUT if is_close else None)
        if layer.cutting and layer.length and layer.length < NEARLY_THROUGH * (meaning(edge.layer).length or 0):
            # "Cut 6mm" on "Cut 18mm" is a depth, but "Drill 6mm" may be a diameter
            return Judgement(True, Note.SECOND_CUT) if layer.inner else Judgement(False, Note.SECOND_MARK)
        if line.name != edge.name and meaning(line.name).marking:
            return Judgement(False, Note.SECOND_MARK)
        if line.void or (layer.cutting and line.layer != edge.layer and (layer.inner or not line.is_paint)):
            return Judgement(True, Note.SECOND_CUT if thickness or layer.depth else None)
        if line.is_paint and line.entity != edge.entity:
            same_paint = edge.is_paint and line.pen == edge.pen  # it cannot be seen, so it was not meant as a picture
            drilled = (edge.is_paint or self.sketch.is_circuit) and line.pen in self.round_pens
            is_hole = same_paint or (drilled and not shape.children)
            return Judgement(True, Note.SECOND_CUT) if is_hole else Judgement(False, Note.ARTWORK)
        if shape.pens & outline.pens or line.colour in self.sketch.inner_cuts:
            return Judgement(True)
        if (line.pen, edge.pen) not in self.known:
            self.known[line.pen, edge.pen] = self._cuts_inside(shape, outline)
        return (
            Judgement(True, Note.SECOND_CUT) if self.known[line.pen, edge.pen] else Judgement(False, Note.SECOND_MARK)
        )

    def cuts_open_lines(self, pen: str, outline: ClosedShape) -> bool:
        """Whether an open line of this pen, on this part, is a cut."""
        return pen in outline.pens or self.known.get((pen, outline.first.pen), False)

    def _cuts_inside(self, shape: ClosedShape, outline: ClosedShape) -> bool:
        """Whether the pen of this shape, which is not the outline's, is one for inner cuts."""
        line, edge, drawn = shape.first, outline.first, self.inner[shape.first.pen]
        hue, usual = colours.hue(line.colour), _INNER_CUT_HUES.get(colours.hue(edge.colour))
        if line.pen in self.outline_pens or edge.is_paint or hue == usual:
            return True
        rings_holes = any(edge.pen in child.pens and not child.children for each in drawn for child in each.children)
        if rings_holes or self.open_lines[line.pen] > _MOSTLY_OPEN * len(drawn):
            return False
        if line.pen in self.round_pens:
            return hue != "green" or not self.sketch.y_down
        if not self.sketch.y_down:
            layer = meaning(line.layer)
            lettering = any(not each.is_convex and each.children for each in drawn)
            return not lettering and (line.layer == edge.layer or layer.made_up or layer.opening)
        if (
            hue == "green"
            or (hue, colours.hue(edge.colour)) == _ENGRAVED
            or usual in self.hues
            or self.inner.get(edge.pen)
        ):
            return False
        return 2 * sum(each.is_convex for each in drawn) >= len(drawn)


def _descendants(shapes: list[ClosedShape]) -> Iterator[ClosedShape]:
    for shape in shapes:
        yield from shape.children
        yield from _descendants(shape.children)
