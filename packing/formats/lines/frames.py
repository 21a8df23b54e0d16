"""What a drawing has around its parts: the sheet's edge, or a frame with its title block."""

import math
from collections.abc import Iterable

import numpy as np
import shapely

from ..base.choices import CUT, IGNORE, MARK, OWN_PART
from . import curves
from .containment import ClosedShape
from .layer_names import meaning
from .scale import Scale
from .sketch import DrawnLabel, Sketch, SketchRules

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
_PLOTTED = tuple((length - 20, width - 20) for length, width in _BEDS[:8])
"""In mm: the frames that KiCad and other programs plot 10 mm inside the paper's edge."""
_FULL_BOARD, _FURNITURE = 2000, 200  # mm: a board this long is no part, if it holds a shape as long as that
_PANEL, _JOINTS, _JOINTED = 25, 12, 3  # mm wide and inner corners of a panel with finger joints; so many are no holes
_SMALL_HOLE = 20  # mm: many shapes that are mostly shorter than this are a pattern of holes, such as a keyboard's
_POCKET = 0.4  # of a part's length: a longer shape that has holes of its own is no pocket
_DRILLED = 4  # so many bare shapes are more likely holes in a part than parts in a window
_SIZE_ERROR = 0.005  # 8 ft is 2438.4 mm, and is sold as 2440
_BOLT_HOLE = 15  # mm: a circle up to this wide, directly inside an outline, is a sign that the outline is a part's
_BORDER = 0.7  # of a frame's area is left to the drawing, by a second border or by the title block
_TITLE_TEXTS, _TITLE_CELLS = 3, 8  # a title block has so many texts, or with texts drawn as lines, so many fields
_CROWDED = 0.25  # of a sheet is covered by the parts laid out on it
_PERFORATED = 12  # so many shapes of one or two sizes are a pattern of holes
_HOLED = 0.3  # of the area of the shapes in a frame is in those that have holes of their own


def is_frame(
    shape: ClosedShape, sketch: Sketch, labels: list[DrawnLabel], scale: Scale, rules: SketchRules
) -> bool | None:
    """Whether an outermost outline is the edge of the sheet or of the drawing. None means: it might be."""
    children, chosen = shape.children, rules.chosen("@frame")
    if rules.offcut or chosen in (CUT, OWN_PART) or shape.first.part or not children:
        return False
    if chosen in (IGNORE, MARK):
        return True
    layer, inner = meaning(shape.first.layer), [meaning(child.first.layer) for child in children]
    if shape.first.role or layer.outer:
        return False
    if shape.first.fill and all(child.first.entity == shape.first.entity for child in children):
        return False  # the fill shows that the material is around them
    if any(each.outer for each in inner) or (shape.first.void and any(not child.first.void for child in children)):
        return True
    cells = [abs(curves.signed_area(curves.plane(cell.curve).ravel())) for cell in shape.loop.cells]
    if not shape.is_rectangle or max(cells, default=shape.area) < _BORDER * shape.area:
        return False
    border = max(children, key=lambda child: child.area)
    is_double = border.is_rectangle and border.area > _BORDER * shape.area and bool(border.children)
    plotted = _has_size(shape, _PLOTTED, scale.millimetre)
    if is_double and (plotted or (is_frame(border, sketch, labels, scale, rules) and not _is_window(border, scale))):
        return True
    children = [
        child
        for child, each in zip(children, inner, strict=True)
        if (shape.first.is_paint or not child.first.is_paint) and not (each.inner or child.first.void)
    ]
    if not children or any(child.first.colour in sketch.inner_cuts for child in children):
        return False
    titled = len(cells) >= _TITLE_CELLS and (plotted or any(child.children for child in children))
    titled = titled or (bool(cells) and _texts_in(shape, labels) >= _TITLE_TEXTS)
    if titled or any(_is_title_block(child, shape, labels, scale) for child in children):
        return True
    return _weigh(shape, children, sketch, scale)


def _weigh(shape: ClosedShape, children: list[ClosedShape], sketch: Sketch, scale: Scale) -> bool | None:
    """A rectangle is a frame if what it holds looks like parts, and it has a second sign of being one."""
    own_pen = not any(shape.pens & each.pens for child in children for each in (child, *child.children))
    own_name = all(child.first.name != shape.first.name for child in children)
    names = [meaning(name) for name, own in ((shape.first.layer, own_pen), (shape.first.name, own_name)) if own]
    named, hinted = any(name.stock for name in names), own_pen and any(name.maybe_stock for name in names)
    board, bed = (_has_size(shape, sizes, scale.millimetre) for sizes in (_BOARDS, _BEDS))
    page = sketch.page is not None and _has_size(shape, [sketch.page], 1)
    bare = [child for child in children if not child.children]
    bolts = sum(is_bolt_hole(child, scale) for child in bare)
    holed = [child for child in children if child.children and not _is_bore(child)]
    kinds = len({round(math.log(child.area), 1) for child in children if not child.is_convex})
    area = sum(child.area for child in children)
    crowded, mostly_holed = area > _CROWDED * shape.area, sum(child.area for child in holed) > _HOLED * area

    if mostly_holed and (board or named or (own_pen and (bed or hinted))):
        return True
    if board and is_full_board(shape, scale) and any(_is_furniture(child, scale) for child in children):
        return True
    drilled = [child for child in holed if _is_drilled(child, scale)]
    if len(drilled) > max(1, 2 * bolts) and mostly_holed:
        return True
    panels = [child for child in children if not child.is_convex and child.sides[1] >= _PANEL * scale.millimetre]
    if crowded and sum(panel.polygon.dwithin(shape.polygon.exterior, scale.snap) for panel in panels) > 1:
        return True  # as holes, they would break through the edge
    if bolts or (not board and all(child.is_circle for child in bare) and not holed):
        return False
    background = shape.first.is_paint and own_pen and page and (crowded or not children[0].first.is_paint)
    is_nest = (own_pen and (kinds > 0 or len(children) > 1)) or bed or len(holed) > 1 or bool(shape.loop.cells)
    if named or background or (mostly_holed and is_nest):
        return True
    if any(child.sides[0] > _POCKET * shape.sides[0] for child in drilled):
        return True
    if sum(_inner_corners(panel) >= _JOINTS for panel in panels) >= _JOINTED:
        return True
    small = np.median([child.sides[0] for child in children]) < _SMALL_HOLE * scale.millimetre
    alike = len({round(math.log(child.area), 1) for child in children}) <= 2
    perforated = len(children) > _PERFORATED and (alike or small)
    if len(children) > 1 and (board or (bed and page and not perforated)) and (own_pen or kinds or holed):
        return True
    if kinds > 1 and crowded and not perforated and (bed or (own_pen and (page or hinted))):
        return True
    lopsided = area > shape.area / 2 and len(children) == 1 and abs(children[0].centre - shape.centre) > scale.wide
    is_odd = lopsided or len(panels) > 1 or (kinds > 1 and crowded)
    return None if board or holed or (bed and len(children) > 1) or is_odd else False


def is_bolt_hole(shape: ClosedShape, scale: Scale) -> bool:
    return not shape.children and shape.is_circle and shape.sides[0] <= _BOLT_HOLE * scale.millimetre


def is_full_board(shape: ClosedShape, scale: Scale) -> bool:
    return shape.sides[0] >= (1 - _SIZE_ERROR) * _FULL_BOARD * scale.millimetre


def _is_furniture(shape: ClosedShape, scale: Scale) -> bool:
    return shape.sides[0] >= _FURNITURE * scale.millimetre and not shape.is_circle


def _is_drilled(shape: ClosedShape, scale: Scale) -> bool:
    """Whether what it holds is drawn like it, and looks more like its holes than like parts in a window."""
    bare = [child for child in shape.children if not child.children and child.pens & shape.pens]
    return any(is_bolt_hole(child, scale) for child in bare) or (len(bare) >= _DRILLED and not shape.is_rectangle)


def _is_window(border: ClosedShape, scale: Scale) -> bool:
    """Whether a rectangle in another holds just one part, as the opening of a bezel may, and has no sheet's size."""
    is_plain = len(border.children) == 1 and not border.loop.cells and border.children[0].area < _BORDER * border.area
    return is_plain and not _has_size(border, (*_BOARDS, *_BEDS, *_PLOTTED), scale.millimetre)


def _inner_corners(shape: ClosedShape) -> int:
    """Those of about a right angle. Dog-bones and the loops of kerf compensation are smoothed away first."""
    outline = shapely.orient_polygons(shape.polygon.simplify(shape.sides[1] / 100))
    ring = shapely.get_coordinates(outline.exterior)[:-1] @ (1, 1j)
    return int((np.angle((np.roll(ring, -1) - ring) * (ring - np.roll(ring, 1)).conj()) < -0.4 * np.pi).sum())


def _has_size(shape: ClosedShape, sizes: Iterable[tuple[float, float]], unit: float) -> bool:
    length, width = (side / unit for side in shape.sides)
    return any(max(abs(length / max(size) - 1), abs(width / min(size) - 1)) < _SIZE_ERROR for size in sizes)


def _is_bore(shape: ClosedShape) -> bool:
    return (
        shape.is_convex
        and len(shape.children) == 1
        and abs(shape.children[0].centre - shape.centre) < 0.05 * shape.sides[0]
    )


def _texts_in(shape: ClosedShape, texts: list[DrawnLabel]) -> int:
    places = np.array([label.place for label in texts], complex)
    return int(shapely.contains_xy(shape.polygon, places.real, places.imag).sum())


def is_empty_sheet(
    shape: ClosedShape, largest: ClosedShape, layers: set[str], sketch: Sketch, rules: SketchRules
) -> bool:
    """Whether a bare rectangle beside other outlines, which lie on `layers`, is the page or a layer's sheet."""
    if shape.children or not shape.is_rectangle or shape.first.role or shape.first.part or rules.offcut:
        return False
    if rules.chosen("@frame") in (CUT, OWN_PART) or shape.area < _BORDER * largest.area:
        return False
    if sketch.page is not None and _has_size(shape, [sketch.page], 1):
        return True
    return meaning(shape.first.layer).stock and any(meaning(layer).cutting for layer in layers)


def is_like_frame(shape: ClosedShape, frame: ClosedShape, scale: Scale) -> bool:
    """Whether it is drawn like a known frame, and is a further sheet of that size or the inner line of its border."""
    if not (shape.is_rectangle and shape.pens & frame.pens) or shape.first.role or shape.first.part:
        return False
    is_border = bool(shape.children) and shape in frame.children and _has_size(frame, _PLOTTED, scale.millimetre)
    return shape.area > _BORDER * frame.area if is_border else _has_size(shape, [frame.sides], 1)


def inside_of(frame: ClosedShape, texts: list[DrawnLabel], scale: Scale) -> list[ClosedShape]:
    """What a frame holds, without its title block and what is written there."""
    shapes = [shape for shape in frame.children if not _is_title_block(shape, frame, texts, scale)]
    if not frame.loop.cells:
        return shapes
    fields = [shapely.Polygon(curves.coordinates(curves.plane(cell.curve).ravel())) for cell in frame.loop.cells]
    field = max(fields, key=shapely.area)
    if field.area < _BORDER * frame.area:
        return shapes
    return [shape for shape in shapes if shapely.contains_xy(field, shape.centre.real, shape.centre.imag)]


def _is_title_block(shape: ClosedShape, frame: ClosedShape, texts: list[DrawnLabel], scale: Scale) -> bool:
    """Whether a rectangle touches its frame, is drawn like it, and holds several texts."""
    if not (shape.is_rectangle and shape.pens & frame.pens and shape.area < (1 - _BORDER) * frame.area):
        return False
    return shape.polygon.dwithin(frame.polygon.exterior, scale.snap) and _texts_in(shape, texts) >= _TITLE_TEXTS
