"""Scale bars, origin markers and centre marks."""

import math
import re
from collections import defaultdict

import numpy as np
import shapely

from ...model.units import MILLIMETRES
from ..base.choices import CUT, MARK
from . import curves
from .containment import ClosedShape
from .loops import Chain, Loop
from .notes import Note, Notes
from .scale import Scale
from .sketch import DrawnLabel, SketchRules

_SMALL_MARKER = 0.1  # of the drawing's size
_KICAD_TARGET = 1.5  # its cross is this much longer than its circle is wide
_BAR_TEXT = re.compile(r"(?<![\d.,])(1|2|4|5|10|50|100)(?:[.,]0+)? ?(mm|cm|in|inch|inches|\")(?![a-z])", re.IGNORECASE)


def scale_texts(labels: list[DrawnLabel]) -> list[DrawnLabel]:
    return [label for label in labels if _BAR_TEXT.search(label.text)]


def is_scale_bar(shape: ClosedShape, labels: list[DrawnLabel], scale: Scale, rules: SketchRules) -> bool:
    """Whether it is a bare rectangle of a round length, with a text on it that states this length."""
    if (
        shape.children
        or not shape.is_rectangle
        or shape.first.role
        or shape.first.part
        or rules.chosen("@marker") == CUT
    ):
        return False
    length, width = shape.sides
    for label in labels:
        if (stated := _BAR_TEXT.search(label.text)) and shape.polygon.covers(
            shapely.Point(label.place.real, label.place.imag)
        ):
            millimetres = int(stated[1]) * MILLIMETRES.get(stated[2].lower(), MILLIMETRES["in"])
            is_bar = length > 5 * width or bool(re.search(r"(?i)scale|test|check|ref|calib", label.text))
            if is_bar and math.isclose(millimetres * scale.millimetre, length, rel_tol=0.01):
                return True
    return False


def without_targets(
    loops: list[Loop], chains: list[Chain], scale: Scale, rules: SketchRules, notes: Notes
) -> tuple[list[Loop], list[Chain]]:
    """A cross through the middle of a small circle is a guide. The circle is a marker too, unless it is a hole."""
    crosses = defaultdict(list)
    for chain in chains if rules.chosen("@marker") != CUT else ():
        stroke = chain.strokes[0]
        if len(chain.strokes) == len(stroke.curve) == 1 and len(chain.ends) == 2 and not stroke.role:
            crosses[np.round(sum(chain.ends) / 2 / scale.snap)].append(chain)
    centres = {key: own for key, own in crosses.items() if len(own) > 1}
    if not centres:
        return loops, chains
    corners = [curves.plane(loop.curve[:, 0]) for loop in loops]
    areas = np.array([shapely.MultiPoint(curves.coordinates(points)).convex_hull for points in corners])
    markers, guides = set(), set()
    for index, points in enumerate(corners):
        centre = complex(points.real.min() + points.real.max(), points.imag.min() + points.imag.max()) / 2
        radii, key = abs(points - centre), np.round(centre / scale.snap)
        cross = [chain for x in (-1, 0, 1) for y in (-1j, 0, 1j) for chain in centres.get(key + x + y, ())]
        is_round = np.ptp(radii) < 0.05 * radii.max() and (loops[index].curve.shape[1] > 2 or len(points) > 8)
        if cross and is_round and 2 * radii.max() < _SMALL_MARKER * scale.size:
            reach = abs(cross[0].ends[0] - cross[0].ends[1]) / (2 * radii.max())
            inside = shapely.contains_properly(areas, areas[index]).any()
            guides |= set(map(id, cross))
            if abs(reach - _KICAD_TARGET) < 0.01 or not inside:
                markers |= {index, *map(id, cross)}
                notes.leave_out(Note.MARKER, [*loops[index].strokes, *(chain.strokes[0] for chain in cross)])
    kept = [
        chain._replace(strokes=[chain.strokes[0]._replace(role=MARK, guide=True)]) if id(chain) in guides else chain
        for chain in chains
        if id(chain) not in markers
    ]
    return [loop for index, loop in enumerate(loops) if index not in markers], kept
