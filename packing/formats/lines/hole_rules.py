"""Whether a closed line on a part goes through, by how its colour and layer compare with the outline's."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from ..base.strokes import Stroke
from . import colours
from .containment import ClosedShape
from .layer_names import NameMeaning, meaning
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


_HOLE = Judgement(through=True)
_LIKELY_HOLE = Judgement(through=True, note=Note.SECOND_CUT)
_LIKELY_MARK = Judgement(through=False, note=Note.SECOND_MARK)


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
        """Whether a shape on a part goes through: by its role, its depth, its name, its fill, and last its pen."""
        line = shape.first
        edge = outline.first
        if line.role:
            return _HOLE
        by_depth = _by_depth(meaning(line.layer), meaning(edge.layer))
        if by_depth is not None:
            return by_depth
        if line.name != edge.name and meaning(line.name).marking:
            return _LIKELY_MARK
        layer = meaning(line.layer)
        is_named_cut = layer.cutting and line.layer != edge.layer and (layer.inner or not line.is_paint)
        if line.void or is_named_cut:
            return _LIKELY_HOLE if meaning(edge.layer).depth or layer.depth else _HOLE
        if line.is_paint and line.entity != edge.entity:
            return self._by_fill(shape, edge)
        if shape.pens & outline.pens or line.colour in self.sketch.inner_cuts:
            return _HOLE
        if (line.pen, edge.pen) not in self.known:
            self.known[line.pen, edge.pen] = self._cuts_inside(line, edge)
        return _LIKELY_HOLE if self.known[line.pen, edge.pen] else _LIKELY_MARK

    def cuts_open_lines(self, pen: str, outline: ClosedShape) -> bool:
        """Whether an open line of this pen, on this part, is a cut."""
        return pen in outline.pens or self.known.get((pen, outline.first.pen), False)

    def _by_fill(self, shape: ClosedShape, edge: Stroke) -> Judgement:
        pen = shape.first.pen
        is_unseen = edge.is_paint and pen == edge.pen  # so it was not meant as a picture
        is_drilled = (edge.is_paint or self.sketch.is_circuit) and pen in self.round_pens and not shape.children
        return _LIKELY_HOLE if is_unseen or is_drilled else Judgement(through=False, note=Note.ARTWORK)

    def _cuts_inside(self, line: Stroke, edge: Stroke) -> bool:
        """Whether the pen of this line, which is not that of the part's edge, is one for inner cuts."""
        drawn = self.inner[line.pen]
        hue = colours.hue(line.colour)
        edge_hue = colours.hue(edge.colour)
        usual_hue = _INNER_CUT_HUES.get(edge_hue)
        if line.pen in self.outline_pens or edge.is_paint or hue == usual_hue:
            return True
        rings_holes = any(edge.pen in child.pens and not child.children for each in drawn for child in each.children)
        if rings_holes or self.open_lines[line.pen] > _MOSTLY_OPEN * len(drawn):
            return False
        if line.pen in self.round_pens:
            return hue != "green" or not self.sketch.is_svg
        if not self.sketch.is_svg:
            layer = meaning(line.layer)
            is_lettering = any(not each.is_convex and each.children for each in drawn)
            return not is_lettering and (line.layer == edge.layer or layer.made_up or layer.opening)
        if hue == "green" or (hue, edge_hue) == _ENGRAVED:
            return False
        if usual_hue in self.hues or self.inner.get(edge.pen):  # another pen draws the holes
            return False
        return 2 * sum(each.is_convex for each in drawn) >= len(drawn)


def _by_depth(layer: NameMeaning, outline_layer: NameMeaning) -> Judgement | None:
    """None unless the names of both layers state how deep they are cut."""
    thickness = outline_layer.depth
    if layer.depth is not None and thickness:
        if layer.depth >= FULL_DEPTH * thickness:
            return _HOLE
        return _LIKELY_HOLE if layer.depth >= NEARLY_THROUGH * thickness else Judgement(through=False)
    if layer.cutting and layer.length and layer.length < NEARLY_THROUGH * (outline_layer.length or 0):
        # "Cut 6mm" on "Cut 18mm" is a depth, but "Drill 6mm" may be a diameter
        return _LIKELY_HOLE if layer.inner else _LIKELY_MARK
    return None


def _descendants(shapes: list[ClosedShape]) -> Iterator[ClosedShape]:
    for shape in shapes:
        yield from shape.children
        yield from _descendants(shape.children)
