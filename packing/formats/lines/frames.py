"""What a drawing has around its parts: the sheet's edge, or a frame with its title block."""

import math
import statistics
from collections.abc import Iterable, Sequence

import numpy as np
import shapely

from . import colours, curves
from .containment import ClosedShape, count_sizes, inner_corners
from .layer_names import meaning
from .questions import SURE, weigh
from .scale import Scale
from .sketch import DrawnLabel, Sketch

BOARD_SIZES = (
    *((2440, 1220), (2400, 1200), (2500, 1250), (2500, 1220), (2800, 2070), (3050, 1220), (3050, 1525), (3050, 2050)),
    *((3000, 1500), (2000, 1000), (4000, 2000), (1525, 1525), (1220, 1220), (1220, 610), (1200, 600)),
)
"""In mm: boards of wood, plastic and metal."""
BED_SIZES = (
    *((297, 210), (420, 297), (594, 420), (841, 594), (1189, 841), (279.4, 215.9), (431.8, 279.4), (863.6, 558.8)),
    *((300, 200), (400, 300), (500, 300), (600, 300), (600, 400), (700, 500), (800, 600), (900, 600), (1000, 600)),
    *((508, 304.8), (609.6, 304.8), (609.6, 457.2), (812.8, 457.2), (304.8, 304.8), (181, 181), (384, 384), (790, 384)),
)
"""In mm: paper, and the beds and sheets of common lasers. Parts have such sizes too, so these prove less."""
PLOTTED_SIZES = tuple((length - 20, width - 20) for length, width in BED_SIZES[:8])
"""In mm: the frames that KiCad and other programs plot 10 mm inside the paper's edge."""
FULL_BOARD = 1990
"""In mm: the least length of an uncut board."""
_SIZE_ERROR = 0.006  # 8 ft is 2438.4 mm, and is sold as 2440
_FURNITURE = 200  # mm: the least length of a piece of furniture
_PANEL = 25  # mm: the least width of a panel
_JOINTS = 12  # inner corners of a panel with finger joints
_SMALL_HOLE = 20  # mm: many shapes that are mostly shorter than this are a pattern of holes, such as a keyboard's
_BORDER = 0.7  # of a frame's area is left to the drawing, by a second border or by the title block
_TITLE_TEXTS = 3  # a title block has so many texts
_TITLE_CELLS = 8  # or, with texts drawn as lines, so many fields


class FrameRules:
    """`found` are the frames that were left out so far."""

    def __init__(self, sketch: Sketch, texts: list[DrawnLabel], scale: Scale) -> None:
        self.sketch = sketch
        self.scale = scale
        self.millimetre = scale.millimetre
        self.pages = [np.ptp(shapely.get_coordinates(sketch.page), axis=0).tolist()] if sketch.page else []
        self.places = np.array([label.place for label in texts], complex)
        self.has_cut_layer = any(meaning(layer).cutting for layer in {stroke.layer for stroke in sketch.strokes})
        self.found: list[ClosedShape] = []

    def odds(self, shape: ClosedShape) -> float:
        """That an outermost shape which holds others is no part, but what they are laid out on."""
        line = shape.first
        inner_lines = [child.first for child in shape.children]
        is_one_fill = line.fill and all(inner.entity == line.entity for inner in inner_lines)
        if line.role or meaning(line.layer).outer or is_one_fill:
            return -SURE
        is_white_page = line.void and not all(inner.void for inner in inner_lines)
        if is_white_page or any(meaning(inner.layer).outer for inner in inner_lines):
            return SURE
        if not shape.is_rectangle or (shape.loop.cells and _largest_field(shape).area < _BORDER * shape.area):
            return -SURE
        border = max(shape.children, key=lambda child: child.area)
        if border.is_rectangle and border.area > _BORDER * shape.area and border.children:
            if _has_size(shape, PLOTTED_SIZES, self.millimetre):
                return SURE
            is_stock = _has_size(border, (*BOARD_SIZES, *BED_SIZES, *PLOTTED_SIZES), self.millimetre)
            if (len(border.children) > 1 or border.loop.cells or is_stock) and (odds := self.odds(border)) > 0:
                return odds
        contents = [child for child in shape.children if _may_be_part(child, shape)]
        if not contents or any(child.first.colour in self.sketch.inner_cuts for child in contents):
            return -SURE
        if self._has_title_block(shape, contents):
            return SURE
        return -4.5 + self._odds_by_itself(shape, contents) + self._odds_by_contents(shape, contents)

    def _odds_by_itself(self, shape: ClosedShape, contents: list[ClosedShape]) -> float:
        line = shape.first
        other_pens = [child for child in contents if not shape.pens & child.pens]
        are_footprints = any(shape.pens & hole.pens for child in other_pens for hole in child.children)
        has_own_pen = len(other_pens) == len(contents) and not are_footprints
        names = [meaning(line.layer)] if has_own_pen else []
        if all(child.first.name != line.name for child in contents):
            names.append(meaning(line.name))
        is_bed = _has_size(shape, BED_SIZES, self.millimetre)
        is_page = _has_size(shape, self.pages, 1)
        holds_inner_cuts = colours.is_for_inner_cuts(contents[0].first.colour, line.colour)
        layers = [child.first.layer for child in contents]
        holds_named_cuts = all(layer != "0" and meaning(layer).cutting for layer in layers)
        held = shapely.total_bounds([child.polygon for child in contents])
        is_tight = abs(held - shape.polygon.bounds).max() < self.scale.snap
        return weigh(
            (any(name.stock for name in names), 8),
            (has_own_pen and any(name.maybe_stock for name in names), 2.5),
            (holds_named_cuts and not meaning(line.layer).cutting, 2.5),
            (_has_size(shape, BOARD_SIZES, self.millimetre), 3.5),
            (is_bed, 1.4),
            (is_page and (is_bed or has_own_pen), 2.25),
            (has_own_pen and not holds_inner_cuts, 1.1),
            (has_own_pen and is_page and line.is_paint and not contents[0].first.is_paint, 6),  # a background
            (is_tight, 6 if has_own_pen else 2),  # a bounding box
            (are_footprints, -7),
            (shape.area < 0.9995 * math.prod(shape.sides), -2),  # rounded corners
        )

    def _odds_by_contents(self, shape: ClosedShape, contents: list[ClosedShape]) -> float:
        millimetre = self.millimetre
        bolt_holes = sum(child.is_bolt_hole(millimetre) for child in contents)
        holed = [child for child in contents if child.has_own_holes]
        drilled = [child for child in holed if _is_drilled(child, millimetre)]
        concave = [child for child in contents if not child.is_convex]
        wide = [child for child in contents if child.sides[1] >= _PANEL * millimetre]
        panels = [child for child in wide if not child.is_convex]
        jointed = sum(_count_joint_corners(panel) >= _JOINTS for panel in panels)
        covered = sum(child.area for child in contents)
        is_crowded = covered > 0.25 * shape.area
        is_mostly_holed = sum(child.area for child in holed) > 0.3 * covered
        is_board = _has_size(shape, BOARD_SIZES, self.millimetre)
        is_furniture = any(child.sides[0] >= _FURNITURE * millimetre and not child.is_circle for child in contents)
        on_edge = [child for child in wide if child.polygon.dwithin(shape.polygon.exterior, self.scale.snap)]
        are_small = statistics.median(child.sides[0] for child in contents) < _SMALL_HOLE * millimetre
        is_window = len(contents) == 1 and covered > shape.area / 2
        return weigh(
            (len(contents) > 1, 0.3),
            (concave, 0.8),
            (len(panels) > 1, 1.4),
            (count_sizes(concave) > (1 if is_crowded else 4), 1.6),
            (jointed, 2.5 * min(jointed, 3)),
            (is_crowded and len(on_edge) > 1, 7),  # as holes, they would break through the edge
            (is_board and shape.sides[0] >= FULL_BOARD * millimetre and is_furniture, 8),
            (len(contents) > 2 and covered > 0.75 * shape.area, 3),  # as holes, they would leave only a web
            (holed, 1.75),
            (is_mostly_holed, 1.5),
            (is_mostly_holed and (len(holed) > 1 or shape.loop.cells), 2),
            (is_mostly_holed and len(drilled) > max(1, 2 * bolt_holes), 5),
            (any(child.sides[0] > 0.4 * shape.sides[0] for child in drilled), 2.5),  # too long for a pocket
            (is_window and abs(contents[0].centre - shape.centre) > self.scale.wide, 2),
            (is_window and not jointed and contents[0].wall_to(shape), -4),
            (bolt_holes, -6),
            (not is_board and all(child.is_circle and not child.children for child in contents), -3),
            (len(contents) > 12 and not is_board and (are_small or count_sizes(contents) <= 2), -3),  # perforated
        )

    def odds_of_spare(self, shape: ClosedShape, largest: ClosedShape) -> float:
        """That a rectangle beside other outlines is a further sheet, the page, or the inner line of a border."""
        if not shape.is_rectangle or shape.first.role:
            return -SURE
        for frame in self.found:
            is_border = shape.children and shape in frame.children and _has_size(frame, PLOTTED_SIZES, self.millimetre)
            is_like = shape.area > _BORDER * frame.area if is_border else _has_size(shape, [frame.sides], 1)
            if is_like and shape.pens & frame.pens:
                return 5
        is_named = meaning(shape.first.layer).stock and self.has_cut_layer
        is_large_and_bare = not shape.children and shape.area >= _BORDER * largest.area
        return 5 if is_large_and_bare and (is_named or _has_size(shape, self.pages, 1)) else -SURE

    def inside_of(self, frame: ClosedShape) -> list[ClosedShape]:
        """What a frame holds, without its title block and what is written there."""
        shapes = [shape for shape in frame.children if not self._is_title_block(shape, frame)]
        field = _largest_field(frame)
        if field.area < _BORDER * frame.area:
            return shapes
        return [shape for shape in shapes if shapely.contains_xy(field, shape.centre.real, shape.centre.imag)]

    def _has_title_block(self, shape: ClosedShape, contents: list[ClosedShape]) -> bool:
        """Its fields are cells of the frame's own lines, or it is a rectangle of its own."""
        fields = len(shape.loop.cells)
        is_plotted = _has_size(shape, PLOTTED_SIZES, self.millimetre)
        if fields >= _TITLE_CELLS and (is_plotted or any(child.children for child in contents)):
            return True
        return bool(fields and self._has_texts(shape)) or any(self._is_title_block(each, shape) for each in contents)

    def _is_title_block(self, shape: ClosedShape, frame: ClosedShape) -> bool:
        """Whether a rectangle touches its frame, is drawn like it, and holds several texts."""
        if not (shape.is_rectangle and shape.pens & frame.pens and shape.area < (1 - _BORDER) * frame.area):
            return False
        return shape.polygon.dwithin(frame.polygon.exterior, self.scale.snap) and self._has_texts(shape)

    def _has_texts(self, shape: ClosedShape) -> bool:
        return bool(shapely.contains_xy(shape.polygon, self.places.real, self.places.imag).sum() >= _TITLE_TEXTS)


def _has_size(shape: ClosedShape, sizes: Iterable[Sequence[float]], unit: float) -> bool:
    """Whether its box has one of the sizes, either way round. `unit` is the length of their unit in the drawing."""
    length, width = (side / unit for side in shape.sides)
    return any(max(abs(length / max(size) - 1), abs(width / min(size) - 1)) < _SIZE_ERROR for size in sizes)


def _largest_field(shape: ClosedShape) -> shapely.Polygon:
    """Of those that lines divide it into. An empty one if there are none."""
    rings = [curves.coordinates(curves.plane(cell.curve).ravel()) for cell in shape.loop.cells]
    return max(map(shapely.Polygon, rings), key=shapely.area, default=shapely.Polygon())


def _may_be_part(child: ClosedShape, around: ClosedShape) -> bool:
    """Not so artwork on a drawn outline, or what is named or painted as a hole."""
    is_artwork = child.first.is_paint and not around.first.is_paint
    return not (is_artwork or meaning(child.first.layer).inner or child.first.void)


def _is_drilled(shape: ClosedShape, millimetre: float) -> bool:
    """Whether what it holds is drawn like it, and looks more like its holes than like parts in a window."""
    bare = [child for child in shape.children if not child.children and child.pens & shape.pens]
    return any(child.is_bolt_hole(millimetre) for child in bare) or (len(bare) > 3 and not shape.is_rectangle)


def _count_joint_corners(shape: ClosedShape) -> int:
    """Those of about a right angle. Dog-bones and the loops of kerf compensation are smoothed away first."""
    return len(inner_corners(shape.polygon.simplify(shape.sides[1] / 100), 0.4 * math.pi))
