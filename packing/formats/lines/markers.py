"""Scale bars, origin markers, centre marks and lettering."""

import math
import re
from collections import defaultdict

import numpy as np
import shapely

from ...model.units import MILLIMETRES
from ..base.choices import CUT, MARK
from . import curves
from .containment import ClosedShape
from .joining import clusters
from .loops import Chain, Loop
from .notes import Notes
from .questions import Question
from .scale import Scale
from .sketch import DrawnLabel

_SMALL_MARKER = 0.1  # of the drawing's size
_LETTER_GAP = 0.6  # of a letter's height: the next of its word is nearer
_KICAD_TARGET = 1.5  # its cross is this much longer than its circle is wide
_BAR_TEXT = re.compile(r"(?<![\d.,])(1|2|4|5|10|50|100)(?:[.,]0+)? ?(mm|cm|in|inch|inches|\")(?![a-z])", re.IGNORECASE)


def scale_texts(labels: list[DrawnLabel]) -> list[DrawnLabel]:
    return [label for label in labels if _BAR_TEXT.search(label.text)]


def is_scale_bar(shape: ClosedShape, labels: list[DrawnLabel], scale: Scale) -> bool:
    """Whether it is a bare rectangle of a round length, with a text on it that states this length."""
    if not labels or shape.first.role or shape.first.part or shape.children or not shape.is_rectangle:
        return False
    length, width = shape.sides
    for label in labels:
        stated = _BAR_TEXT.search(label.text)
        if stated and shape.polygon.covers(shapely.Point(label.place.real, label.place.imag)):
            millimetres = int(stated[1]) * MILLIMETRES.get(stated[2].lower(), MILLIMETRES["in"])
            is_bar = length > 5 * width or bool(re.search(r"(?i)scale|test|check|ref|calib", label.text))
            if is_bar and math.isclose(millimetres * scale.millimetre, length, rel_tol=0.01):
                return True
    return False


def words(shapes: list[ClosedShape], tallest: float) -> dict[ClosedShape, int]:
    """The letters among them, each with its word's length: thin shapes close together, mostly ragged and unlike."""
    glyphs = [shape for shape in shapes if shape.sides[0] < tallest and shape.is_letter_like]
    if len(glyphs) < 2:
        return {}
    polygons = [glyph.polygon for glyph in glyphs]
    pairs = shapely.STRtree(polygons).query(polygons, "dwithin", [_LETTER_GAP * glyph.sides[0] for glyph in glyphs])
    letters = {}
    for members in clusters(len(glyphs), pairs):
        word = [glyphs[index] for index in members]
        kinds = {round(math.log(glyph.polygon.length * glyph.area), 1) for glyph in word}
        if len(kinds) >= max(2, min(len(word) / 4, 8)) and 2 * sum(glyph.is_plain for glyph in word) <= len(word):
            letters.update(dict.fromkeys(word, len(word)))
    return letters


def without_targets(
    loops: list[Loop], chains: list[Chain], scale: Scale, notes: Notes
) -> tuple[list[Loop], list[Chain]]:
    """A cross through the middle of a small circle is a guide. The circle is a marker too, unless it is a hole."""
    crosses = _crosses(chains, scale)
    if not crosses or notes.rules.chosen("@marker") == CUT:
        return loops, chains
    corners = [curves.plane(loop.curve[:, 0]) for loop in loops]
    hulls = np.array([shapely.MultiPoint(curves.coordinates(points)).convex_hull for points in corners])
    kept_loops = []
    guides: set[int] = set()
    dropped: set[int] = set()
    for loop, points, hull in zip(loops, corners, hulls, strict=True):
        centre = complex(points.real.min() + points.real.max(), points.imag.min() + points.imag.max()) / 2
        radii = abs(points - centre)
        diameter = 2 * radii.max()
        is_round = np.ptp(radii) < 0.05 * radii.max() and (loop.curve.shape[1] > 2 or len(points) > 8)
        cell = np.round(centre / scale.snap)
        arms = [chain for x in (-1, 0, 1) for y in (-1j, 0, 1j) for chain in crosses.get(cell + x + y, ())]
        if arms and is_round and diameter < _SMALL_MARKER * scale.size:
            guides.update(map(id, arms))
            reach = abs(arms[0].ends[0] - arms[0].ends[1]) / diameter
            if abs(reach - _KICAD_TARGET) < 0.01 or not shapely.contains_properly(hulls, hull).any():
                dropped.update(map(id, arms))
                notes.decide(Question.MARKER, 5, loop.strokes[0])
                notes.judge([*loop.strokes, *(arm.strokes[0] for arm in arms)], "ignore", guess=True)
                continue
        kept_loops.append(loop)
    kept_chains = [_as_guide(chain) if id(chain) in guides else chain for chain in chains if id(chain) not in dropped]
    return kept_loops, kept_chains


def _crosses(chains: list[Chain], scale: Scale) -> dict[complex, list[Chain]]:
    """Single lines that share their middle, by where that lies on a grid of the snap distance."""
    by_middle = defaultdict(list)
    for chain in chains:
        stroke = chain.strokes[0]
        if len(chain.strokes) == len(stroke.curve) == 1 and len(chain.ends) == 2 and not stroke.role:
            by_middle[np.round(sum(chain.ends) / 2 / scale.snap)].append(chain)
    return {middle: arms for middle, arms in by_middle.items() if len(arms) > 1}


def _as_guide(line: Chain) -> Chain:
    return line._replace(strokes=[line.strokes[0]._replace(role=MARK, guide=True)])
