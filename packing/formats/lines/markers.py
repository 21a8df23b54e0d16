"""Scale bars, origin markers, centre marks and lettering."""

import math
import re

import numpy as np
import shapely

from ...model.units import MILLIMETRES
from ..base.choices import CUT, MARK
from . import curves
from .containment import ClosedShape
from .loops import Chain, Loop, clusters
from .notes import Notes
from .questions import Question
from .sketch import DrawnLabel

_SMALL_MARKER = 0.1  # of the drawing's size
_LETTER_GAP = 0.6  # of a letter's height: the next of its word is nearer
_KICAD_TARGET = 1.5  # its cross is this much longer than its circle is wide
_BAR_TEXT = re.compile(r"(?<![\d.,])(1|2|4|5|10|50|100)(?:[.,]0+)? ?(mm|cm|in|inch|inches|\")(?![a-z])", re.IGNORECASE)


def scale_bars(shapes: list[ClosedShape], labels: list[DrawnLabel], millimetre: float) -> list[ClosedShape]:
    """The bare rectangles of a round length, with a text on them that states this length."""
    bare = [shape for shape in shapes if not shape.children and not shape.first.role and not shape.first.part]
    tree = shapely.STRtree([shape.polygon for shape in bare])
    bars = []
    for label in labels:
        if stated := _BAR_TEXT.search(label.text):
            length = int(stated[1]) * MILLIMETRES.get(stated[2].lower(), MILLIMETRES["in"]) * millimetre
            anchor = label.lines[0].place if label.lines else label.place
            for index in tree.query(shapely.Point(anchor.real, anchor.imag), "intersects"):
                shape = bare[index]
                is_bar = length > 5 * shape.sides[1] or re.search(r"(?i)scale|test|check|ref|calib", label.text)
                if is_bar and shape.is_rectangle and math.isclose(length, shape.sides[0], rel_tol=0.01):
                    bars.append(shape)
    return bars


def words(shapes: list[ClosedShape], tallest: float) -> dict[ClosedShape, int]:
    """The letters among them, each with its word's length: thin shapes close together, mostly ragged and unlike."""
    glyphs = [shape for shape in shapes if shape.sides[0] < tallest and shape.is_letter_like]
    if len(glyphs) < 2:
        return {}
    polygons = [glyph.polygon for glyph in glyphs]
    pairs = shapely.STRtree(polygons).query(polygons, "dwithin", [_LETTER_GAP * glyph.sides[0] for glyph in glyphs])
    letters = {}
    for word in clusters(glyphs, pairs.T.tolist()):
        kinds = {round(math.log(glyph.polygon.length * glyph.area), 1) for glyph in word}
        if len(kinds) >= max(2, min(len(word) / 4, 8)) and 2 * sum(glyph.is_plain for glyph in word) <= len(word):
            letters.update(dict.fromkeys(word, len(word)))
    return letters


def without_targets(loops: list[Loop], chains: list[Chain], notes: Notes) -> tuple[list[Loop], list[Chain]]:
    """A cross through the middle of a small circle is a guide. The circle is a marker too, unless it is a hole."""
    lines = [chain for chain in chains if len(chain.strokes) == 1 and len(chain.ends) == 2]
    lines = [line for line in lines if len(line.strokes[0].curve) == 1 and not line.strokes[0].role]
    if len(lines) < 2 or notes.rules.chosen("@marker") == CUT:
        return loops, chains
    middles = np.array([sum(line.ends) / 2 for line in lines])
    corners = [curves.plane(loop.curve[:, 0]) for loop in loops]
    hulls = np.array([shapely.MultiPoint(curves.coordinates(points)).convex_hull for points in corners])
    guides: set[int] = set()
    dropped: set[int] = set()
    for loop, points, hull in zip(loops, corners, hulls, strict=True):
        centre = complex(points.real.min() + points.real.max(), points.imag.min() + points.imag.max()) / 2
        radii = abs(points - centre)
        is_round = np.ptp(radii) < 0.05 * radii.max() and (loop.curve.shape[1] > 2 or len(points) > 8)
        arms = [lines[index] for index in np.flatnonzero(abs(middles - centre) < 1.5 * notes.scale.snap)]
        if len(arms) > 1 and is_round and 2 * radii.max() < _SMALL_MARKER * notes.scale.size:
            guides.update(map(id, arms))
            is_target = abs(abs(arms[0].ends[0] - centre) / radii.max() - _KICAD_TARGET) < 0.01
            if is_target or not shapely.contains_properly(hulls, hull).any():
                notes.decide(Question.MARKER, 5, loop.strokes[0])
                dropped.update(map(id, (loop, *arms)))
    kept_chains = [_as_guide(chain) if id(chain) in guides else chain for chain in chains if id(chain) not in dropped]
    return [loop for loop in loops if id(loop) not in dropped], kept_chains


def _as_guide(line: Chain) -> Chain:
    return line._replace(strokes=[line.strokes[0]._replace(role=MARK, guide=True)])
