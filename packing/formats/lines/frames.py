"""What a drawing has around and beside its parts: the sheet's edge, a frame, origin markers and scale bars."""

import math
import re
from collections import defaultdict

import numpy as np
import shapely

from ...model.units import MILLIMETRES
from ..base.choices import CUT, IGNORE, MARK, PART
from . import curves
from .layers import meaning
from .loops import Chain, Loop
from .notes import Note, Notes
from .scale import Scale
from .shapes import Shape
from .sketch import Label, Sketch, SketchRules

_BOARDS = (
    *((2440, 1220), (2400, 1200), (2500, 1250), (2500, 1220), (2800, 2070), (3050, 1220), (3050, 1525), (3050, 2050)),
    *((3000, 1500), (2000, 1000), (4000, 2000), (1525, 1525), (1220, 1220), (1220, 610), (1200, 600)),
)
_BEDS = (
    *((297, 210), (420, 297), (594, 420), (841, 594), (1189, 841), (279.4, 215.9), (431.8, 279.4), (863.6, 558.8)),
    *((300, 200), (400, 300), (500, 300), (600, 300), (600, 400), (700, 500), (800, 600), (900, 600), (1000, 600)),
    *((508, 304.8), (609.6, 304.8), (609.6, 457.2), (812.8, 457.2), (304.8, 304.8), (181, 181), (384, 384), (790, 384)),
)
"""In mm: paper, and the beds and sheets of common lasers. Parts have such sizes too, so these prove less."""
_SIZE_ERROR = 0.005  # 8 ft is 2438.4 mm, and is sold as 2440
_BOLT_HOLE = 15  # mm: a circle up to this wide, directly inside an outline, is a sign that the outline is a part's
_BORDER = 0.7  # of a frame's area is left to the drawing, by a second border or by the title block
_TITLE_TEXTS = 3
_SMALL_MARKER = 0.1  # of the drawing's size
_KICAD_TARGET = 1.5  # its cross is this much longer than its circle is wide
_BAR_TEXT = re.compile(r"(?<![\d.,])(1|2|4|5|10|50|100)(?:[.,]0+)? ?(mm|cm|in|inch|inches|\")(?![a-z])", re.IGNORECASE)


def is_frame(shape: Shape, sketch: Sketch, labels: list[Label], scale: Scale, rules: SketchRules) -> bool | None:
    """Whether an outermost outline is the edge of the sheet or of the drawing. None means: it might be."""
    children, chosen = shape.children, rules.chosen("@frame")
    if rules.offcut or chosen in (CUT, PART) or shape.first.part or not children:
        return False
    if chosen in (IGNORE, MARK):
        return True
    layer, inner = meaning(shape.first.layer), [meaning(child.first.layer) for child in children]
    if shape.first.role or layer.outer:
        return False
    if any(each.outer for each in inner) or (shape.first.void and any(not child.first.void for child in children)):
        return True
    cells = [abs(curves.signed_area(curves.plane(cell.curve).ravel())) for cell in shape.loop.cells]
    if not shape.is_rectangle or max(cells, default=shape.area) < _BORDER * shape.area:
        return False
    border = max(children, key=lambda child: child.area)
    if border.is_rectangle and border.area > _BORDER * shape.area and is_frame(border, sketch, labels, scale, rules):
        return True
    children = [
        child
        for child, each in zip(children, inner, strict=True)
        if (shape.first.is_paint or not child.first.is_paint) and not (each.inner or child.first.void)
    ]
    if not children or any(child.first.colour in sketch.inner_cuts for child in children):
        return False
    titled = bool(cells) and _texts_in(shape, labels) >= _TITLE_TEXTS
    if titled or any(is_title_block(child, shape, labels, scale) for child in children):
        return True
    return _weigh(shape, children, sketch, scale)


def _weigh(shape: Shape, children: list[Shape], sketch: Sketch, scale: Scale) -> bool | None:
    """A rectangle is a frame if what it holds looks like parts, and it has a second sign of being one."""
    own_pen = not any(shape.pens & child.pens for child in children)
    named = own_pen and any(meaning(name).stock for name in (shape.first.layer, shape.first.name))
    bolted = any(
        child.is_circle and not child.children and child.sides[0] <= _BOLT_HOLE * scale.millimetre for child in children
    )
    holed = [child for child in children if child.children and not _is_bore(child)]
    unlike = {round(math.log(child.area), 1) for child in children if not child.is_convex}
    cover = sum(child.area for child in children) / shape.area
    in_mm = np.array(shape.sides) / scale.millimetre
    board, bed = (any(np.allclose(in_mm, size, _SIZE_ERROR) for size in sizes) for sizes in (_BOARDS, _BEDS))
    page = sketch.page is not None and np.allclose(shape.sides, sorted(sketch.page, reverse=True), _SIZE_ERROR)
    holed_share = sum(child.area for child in holed) / (cover * shape.area)
    if named and not all(child.is_circle for child in children):
        return True
    if holed_share > 0.3 and (board or (own_pen and not bolted) or (bed and (own_pen or not bolted))):
        return True
    if not bolted and len(children) > 1:
        if (holed_share > 0.5 and len(holed) > 1) or (board and (own_pen or unlike or holed)):
            return True
        if ((bed or page) and own_pen and len(unlike) > 1 and cover > 0.2) or (
            shape.first.is_paint and own_pen and page
        ):
            return True
    return (
        None
        if not bolted and (board or holed or (bed and len(children) > 1) or (len(unlike) > 1 and cover > 0.3))
        else False
    )


def _is_bore(shape: Shape) -> bool:
    return (
        shape.is_convex
        and len(shape.children) == 1
        and abs(shape.children[0].centre - shape.centre) < 0.05 * shape.sides[0]
    )


def _texts_in(shape: Shape, texts: list[Label]) -> int:
    places = np.array([label.place for label in texts], complex)
    return int(shapely.contains_xy(shape.polygon, places.real, places.imag).sum())


def is_empty_sheet(shape: Shape, others: list[Shape], sketch: Sketch, rules: SketchRules) -> bool:
    """Whether a bare rectangle beside the parts is a sheet: it is the page, or lies alone on a layer for stock."""
    if shape.children or not shape.is_rectangle or shape.first.role or shape.first.part or rules.offcut:
        return False
    if rules.chosen("@frame") in (CUT, PART) or len(others) < 2 or shape.area < max(other.area for other in others):
        return False
    if sketch.page is not None and np.allclose(shape.sides, sorted(sketch.page, reverse=True), _SIZE_ERROR):
        return True
    return bool(re.fullmatch(r"(?i)stock|board|bed|material|border|bin", shape.first.layer)) and any(
        other.first.layer != shape.first.layer for other in others
    )


def is_scale_bar(shape: Shape, labels: list[Label], scale: Scale, rules: SketchRules) -> bool:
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


def is_title_block(shape: Shape, frame: Shape, texts: list[Label], scale: Scale) -> bool:
    """Whether a rectangle touches its frame, is drawn like it, and holds several texts."""
    if not (shape.is_rectangle and shape.pens & frame.pens and shape.area < (1 - _BORDER) * frame.area):
        return False
    return shape.polygon.dwithin(frame.polygon.exterior, scale.snap) and _texts_in(shape, texts) >= _TITLE_TEXTS
