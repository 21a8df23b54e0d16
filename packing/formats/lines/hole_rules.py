"""The signs of whether a closed line on a part goes through: its pen, its depth, its shape and what it holds."""

import math
from collections import Counter, defaultdict

import shapely

from ..base.strokes import Stroke
from . import colours, markers
from .containment import ClosedShape, count_sizes
from .layer_names import meaning
from .loops import Chain, grouped
from .notes import Notes
from .questions import SURE, Question, weigh
from .roles import FULL_DEPTH

THIN_WALL = 1.0
"""In mm: a second line this close to another is a chamfer's edge, the other side of a stroke, or a kerf's width off."""
_SEAM_WIDTHS = 5, 26  # mm
_SEWN = 100  # mm: the least length of a piece that is sewn
_COUNTERBORE = 60.0  # mm: the widest that is drilled
_DRILLED = 13.0  # mm: a bare circle up to this wide inside a hole is a drilled hole in a pocket, not a part
_LETTER_GAP = 1.0  # mm: a white shape this near to a white letter is its dot
_LABEL = 25.0  # mm: the tallest letters of a part's label


class HoleRules:
    """How each pen is used in the whole drawing."""

    def __init__(self, outlines: list[ClosedShape], chains: list[Chain], notes: Notes) -> None:
        self.notes = notes
        self.sketch = notes.sketch
        self.millimetre = notes.scale.millimetre
        self.outline_pens = {pen for shape in outlines for pen in shape.pens}
        self.open_lines = Counter(chain.strokes[0].pen for chain in chains)
        self.inner: dict[str, list[ClosedShape]] = defaultdict(list)
        for shape in (inner for outline in outlines for inner in outline.descendants()):
            self.inner[shape.first.pen].append(shape)
        longest = max((shape.sides[0] for shape in outlines), default=0.0)
        self.words = {pen: markers.words(shapes, 0.2 * longest) for pen, shapes in self.inner.items()}
        letters = [letter for word in self.words.values() for letter in word]
        self.white_letters = shapely.STRtree([letter.polygon for letter in letters if letter.first.void])
        self.seams = {outline: width for outline in outlines if (width := self._seam_width(outline))}
        self.unlike_pieces = {self.seams[own[0]]: count_sizes(own) for own in grouped(self.seams, self.seams.get)}
        self.engraving_odds: dict[str, float] = {}

    def is_cut(self, shape: ClosedShape, outline: ClosedShape) -> tuple[bool, bool]:
        """Whether it is drawn as a cut, and whether that is a guess."""
        line = shape.first
        edge = outline.first
        layer = meaning(line.layer)
        if line.role:
            return True, False
        if line.layer != edge.layer and (layer.depth or (layer.cutting and meaning(edge.layer).depth)):
            is_full_depth = (layer.depth or 0) >= FULL_DEPTH * (meaning(edge.layer).depth or math.inf)
            return True, not (is_full_depth or layer.through)  # those that are clearly less deep are marks by now
        if line.name != edge.name and meaning(line.name).marking:
            return not self.notes.decide(Question.ENGRAVED, 4, line, line.name), True
        is_named_cut = layer.cutting and line.layer != edge.layer and (layer.inner or not line.is_paint)
        is_like_outline = shape.pens & outline.pens and (not line.is_paint or line.entity == edge.entity)
        if line.void or is_named_cut or is_like_outline or line.colour in self.sketch.inner_cuts:
            is_engraved = self._is_engraved_lettering(shape, outline)
            return not is_engraved, is_engraved
        if line.pen not in self.engraving_odds:
            weigh_pen = self._odds_of_artwork if line.is_paint else self._odds_of_engraving
            self.engraving_odds[line.pen] = weigh_pen(line, outline)
        return not self.notes.decide(Question.ENGRAVED, self.engraving_odds[line.pen], line, line.pen), True

    def cuts_open_lines(self, pen: str, outline: ClosedShape) -> bool:
        """Whether an open line of this pen, on this part, is a cut."""
        return pen in outline.pens or self.engraving_odds.get(pen, SURE) <= 0

    def _is_engraved_lettering(self, shape: ClosedShape, outline: ClosedShape) -> bool:
        """White letters on a filled part are its label. Others that are drawn like cuts make a stencil."""
        line = shape.first
        height = shape.sides[0] / self.millimetre
        is_lone_letter = line.void and height <= _LABEL / 2 and shape.is_letter_like and not shape.is_plain
        is_dot = (
            line.void and len(self.white_letters.query(shape.polygon, "dwithin", _LETTER_GAP * self.millimetre)) > 0
        )
        is_letter = is_lone_letter or is_dot or self.words.get(line.pen, {}).get(shape, 0) > 3
        if line.entity == outline.first.entity or not is_letter:
            return False
        odds = -3.5 + weigh((line.void, 2.5), (line.void and height <= _LABEL, 3), (meaning(line.layer).inner, -3))
        return self.notes.decide(Question.LETTERING, odds, line)

    def _odds_of_artwork(self, line: Stroke, outline: ClosedShape) -> float:
        """That the filled shapes of a pen are pictures."""
        edge = outline.first
        are_dots = all(shape.is_circle and not shape.children for shape in self.inner[line.pen])
        return 4.5 + weigh(
            (edge.is_paint and line.pen == edge.pen, -7),  # it cannot be seen, so it was not meant as a picture
            (all(shape.is_plain and (shape.is_circle or shape.is_rectangle) for shape in self.inner[line.pen]), -2),
            (are_dots, -1),
            (are_dots and (edge.is_paint or self.sketch.is_circuit), -4),
        )

    def _odds_of_engraving(self, line: Stroke, outline: ClosedShape) -> float:
        """That a pen which is not that of the part's edge draws no inner cuts."""
        edge = outline.first
        drawn = self.inner[line.pen]
        is_svg = self.sketch.is_svg
        hue = colours.hue(line.colour)
        layer = meaning(line.layer)
        is_usual = colours.is_for_inner_cuts(line.colour, edge.colour)
        others = [shapes[0].first for pen, shapes in self.inner.items() if pen != line.pen and not self.words.get(pen)]
        has_rival = any(each.pen == edge.pen or colours.is_for_inner_cuts(each.colour, edge.colour) for each in others)
        odds = 1.5 + weigh(
            (line.pen in self.outline_pens or edge.is_paint, -6),
            (any(meaning(shape.first.layer).inner for shape in drawn), -7),  # on another layer, it draws holes
            (any(meaning(shape.first.layer).opening for shape in drawn), -5),
            (is_usual, -2 if has_rival else -5),
            (all(shape.is_circle for shape in drawn), -3.5),
            (2 * sum(shape.is_convex for shape in drawn) >= len(drawn), -2.5),
            (not is_svg, -3.5 if line.layer == edge.layer or layer.made_up else 1.5),
            (is_svg and hue == "green", 5),
            (is_svg and (hue, colours.hue(edge.colour)) == ("black", "red"), 2.5),  # as most lasers' drivers have it
            (has_rival, 1.5),
            (outline.loop.dividers, 2),  # a draft, with its construction lines
            (self.open_lines[line.pen] > len(drawn) / 2, 4),
            (self.words.get(line.pen) or any(not shape.is_convex and shape.children for shape in drawn), 4),
            (any(edge.pen in child.pens and not child.children for each in drawn for child in each.children), 4),
        )
        is_picture = self.open_lines[line.pen] or not all(shape.is_plain for shape in drawn)
        return odds if is_picture else min(odds, 2.5)

    def odds_of_seam(self, shape: ClosedShape, outline: ClosedShape) -> float:
        """That a line which follows the outline bounds no hole, but is a seam, a pocket's edge or a second stroke."""
        line = shape.first
        is_one_fill = line.fill and line.entity == outline.first.entity
        is_painted = line.fill not in ("", "#ffffff") and not is_one_fill  # as material is
        wall = shape.wall_to(outline)
        if not wall:
            is_alone = len(outline.children) == 1 and not shape.children and not shape.is_convex and not is_one_fill
            is_large = shape.area > outline.area / 2
            has_own_fill = is_painted and line.fill != outline.first.fill and shape.area > 0.05 * outline.area
            if has_own_fill:
                return 1.5 if is_large else -2.5
            return -2.5 if is_large and (is_painted or is_alone) else -SURE
        if wall < min(THIN_WALL * self.millimetre, 0.03 * outline.sides[1]) or outline.first.guide:
            return 4
        is_sewn = outline in self.seams
        bare = sum(child.is_convex and not child.children for child in shape.children)
        is_shaped = is_sewn and not (outline.is_rectangle or outline.is_circle)
        odds = -6 + weigh(
            (is_sewn, 2.5),
            (is_shaped, 2.5),
            (is_shaped and outline.sides[0] > 2 * _SEWN * self.millimetre, 1.5),
            (is_sewn and self.unlike_pieces[self.seams[outline]] > 1, 2),
            (line.pen not in outline.pens and not colours.is_for_inner_cuts(line.colour, outline.first.colour), 2.5),
            (is_painted, 7),
            (bare, 2.5 * min(bare, 3)),
            (len(outline.children) > 1 and not bare, -3),  # screws in the wall of a spacer
            (any(child.children for child in shape.children) and not bare, -3),
            (is_one_fill or line.void or meaning(line.layer).inner, -5),
        )
        return min(odds, 2.5)  # a frame looks the same

    def _seam_width(self, outline: ClosedShape) -> int:
        """In whole mm. It is 0 unless a line follows the outline as far inside as seams lie."""
        if not outline.children or outline.sides[0] < _SEWN * self.millimetre:
            return 0
        width = round(max(outline.children, key=lambda child: child.area).wall_to(outline) / self.millimetre)
        return width if _SEAM_WIDTHS[0] <= width <= _SEAM_WIDTHS[1] else 0

    def odds_of_pocket(self, shape: ClosedShape, outline: ClosedShape) -> float:
        """That a line which looks like a cut only surrounds the holes that it holds."""
        children = shape.children
        is_short = shape.sides[0] <= 0.4 * outline.sides[0] and not any(child.children for child in children)
        are_drilled = all(child.is_circle and child.sides[0] <= _DRILLED * self.millimetre for child in children)
        is_rounded = shape.is_bore and children[0].is_convex and not children[0].is_rectangle
        is_bore = is_rounded and shape.sides[1] <= _COUNTERBORE * self.millimetre
        is_flush = shape.polygon.exterior.intersection(outline.polygon.exterior).length > 0.2 * shape.polygon.length
        are_parts = all(child.has_own_holes for child in children)
        return -2.5 + weigh((is_short and (are_drilled or is_bore), 6), (is_flush, 4), (are_parts, -2))
