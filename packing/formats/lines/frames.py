"""What a drawing has around its parts: the sheet's edge, or a frame with its title block."""

import math
from enum import Enum, auto

import numpy as np
import shapely

from ..base.choices import CUT, IGNORE, MARK, OWN_PART
from . import curves
from .containment import ClosedShape, inner_corners
from .layer_names import meaning
from .scale import Scale
from .sheet_sizes import BED_SIZES, BOARD_SIZES, PLOTTED_SIZES, has_size, is_full_board
from .sketch import DrawnLabel, Sketch, SketchRules

_FURNITURE = 200  # mm: the least length of a piece of furniture
_PANEL = 25  # mm: the least width of a panel with finger joints
_JOINTS = 12  # inner corners of such a panel
_JOINTED = 3  # so many such panels are no holes
_SMALL_HOLE = 20  # mm: many shapes that are mostly shorter than this are a pattern of holes, such as a keyboard's
_POCKET = 0.4  # of a part's length: a longer shape that has holes of its own is no pocket
_DRILLED = 4  # so many bare shapes are more likely holes in a part than parts in a window
_BOLT_HOLE = 15  # mm: a circle up to this wide, directly inside an outline, is a sign that the outline is a part's
_BORDER = 0.7  # of a frame's area is left to the drawing, by a second border or by the title block
_TITLE_TEXTS = 3  # a title block has so many texts
_TITLE_CELLS = 8  # or, with texts drawn as lines, so many fields
_CROWDED = 0.25  # of a sheet is covered by the parts laid out on it
_PERFORATED = 12  # so many shapes of one or two sizes are a pattern of holes
_HOLED = 0.3  # of the area of the shapes in a frame is in those that have holes of their own


class Framing(Enum):
    """Whether an outermost outline is the edge of the sheet or of the drawing."""

    FRAME = auto()
    PART = auto()
    DOUBTFUL = auto()
    """It is read as a part, with a warning."""


def judge_frame(
    shape: ClosedShape, sketch: Sketch, texts: list[DrawnLabel], scale: Scale, rules: SketchRules
) -> Framing:
    """By what the user or the file states, then by a border or a title block, then by what the shape holds."""
    stated = _stated_framing(shape, rules)
    if stated is not None:
        return stated
    if not _is_open_rectangle(shape):
        return Framing.PART
    if _has_second_border(shape, sketch, texts, scale, rules):
        return Framing.FRAME
    contents = [child for child in shape.children if _may_be_part(child, shape)]
    if not contents or any(child.first.colour in sketch.inner_cuts for child in contents):
        return Framing.PART
    if _has_title_block(shape, contents, texts, scale):
        return Framing.FRAME
    return _Signs(shape, contents, sketch, scale).weigh()


def _stated_framing(shape: ClosedShape, rules: SketchRules) -> Framing | None:
    """What the options, the layers' names or the fills settle. None if they are silent."""
    line = shape.first
    chosen = rules.chosen("@frame")
    if rules.offcut or chosen in (CUT, OWN_PART) or line.part or not shape.children:
        return Framing.PART
    if chosen in (IGNORE, MARK):
        return Framing.FRAME
    if line.role or meaning(line.layer).outer:
        return Framing.PART
    inner_lines = [child.first for child in shape.children]
    if line.fill and all(inner.entity == line.entity for inner in inner_lines):
        return Framing.PART  # the fill shows that the material is around them
    if any(meaning(inner.layer).outer for inner in inner_lines):
        return Framing.FRAME
    if line.void and not all(inner.void for inner in inner_lines):
        return Framing.FRAME
    return None


def _is_open_rectangle(shape: ClosedShape) -> bool:
    """Whether it is a rectangle, of which the lines that divide it leave most in one field."""
    fields = [abs(curves.signed_area(curves.plane(cell.curve).ravel())) for cell in shape.loop.cells]
    return shape.is_rectangle and max(fields, default=shape.area) >= _BORDER * shape.area


def _has_second_border(
    shape: ClosedShape, sketch: Sketch, texts: list[DrawnLabel], scale: Scale, rules: SketchRules
) -> bool:
    border = max(shape.children, key=lambda child: child.area)
    if not (border.is_rectangle and border.area > _BORDER * shape.area and border.children):
        return False
    if has_size(shape, PLOTTED_SIZES, scale.millimetre):
        return True
    return judge_frame(border, sketch, texts, scale, rules) is Framing.FRAME and not _is_window(border, scale)


def _may_be_part(child: ClosedShape, around: ClosedShape) -> bool:
    """Not so artwork on a drawn outline, or what is named or painted as a hole."""
    is_artwork = child.first.is_paint and not around.first.is_paint
    return not (is_artwork or meaning(child.first.layer).inner or child.first.void)


def _has_title_block(shape: ClosedShape, contents: list[ClosedShape], texts: list[DrawnLabel], scale: Scale) -> bool:
    """Its fields are cells of the frame's own lines, or it is a rectangle of its own."""
    fields = len(shape.loop.cells)
    is_plotted = has_size(shape, PLOTTED_SIZES, scale.millimetre)
    if fields >= _TITLE_CELLS and (is_plotted or any(child.children for child in contents)):
        return True
    if fields and _texts_in(shape, texts) >= _TITLE_TEXTS:
        return True
    return any(_is_title_block(child, shape, texts, scale) for child in contents)


class _Signs:
    """What speaks for and against a rectangle being a sheet, on which its `contents` are laid out as parts."""

    def __init__(self, shape: ClosedShape, contents: list[ClosedShape], sketch: Sketch, scale: Scale) -> None:
        self.shape = shape
        self.contents = contents
        self.scale = scale

        # The rectangle itself.
        layer = meaning(shape.first.layer)
        name = meaning(shape.first.name)
        has_own_name = all(child.first.name != shape.first.name for child in contents)
        self.has_own_pen = not any(shape.pens & each.pens for child in contents for each in (child, *child.children))
        self.is_named_stock = (self.has_own_pen and layer.stock) or (has_own_name and name.stock)
        self.may_be_named_stock = self.has_own_pen and (layer.maybe_stock or (has_own_name and name.maybe_stock))
        self.has_board_size = has_size(shape, BOARD_SIZES, scale.millimetre)
        self.has_bed_size = has_size(shape, BED_SIZES, scale.millimetre)
        self.has_page_size = sketch.page is not None and has_size(shape, [sketch.page], 1)

        # What it holds.
        self.bolt_holes = sum(is_bolt_hole(child, scale) for child in contents)
        self.holed = [child for child in contents if child.children and not _is_bore(child)]
        self.drilled = [child for child in self.holed if _is_drilled(child, scale)]
        concave = [child for child in contents if not child.is_convex]
        self.concave_kinds = _count_sizes(concave)
        self.panels = [child for child in concave if child.sides[1] >= _PANEL * scale.millimetre]
        self.covered_area = sum(child.area for child in contents)
        self.is_crowded = self.covered_area > _CROWDED * shape.area
        self.is_mostly_holed = sum(child.area for child in self.holed) > _HOLED * self.covered_area
        self.holds_several = len(contents) > 1

    def weigh(self) -> Framing:
        """Strong signs of a sheet go before signs of a part, and those before the weaker signs of a sheet."""
        if self._is_stock_with_holed_parts() or self._is_board_with_furniture():
            return Framing.FRAME
        if self._holds_many_drilled_parts() or self._has_panels_on_its_edge():
            return Framing.FRAME
        if self._is_drilled_itself():
            return Framing.PART
        if self.is_named_stock or self._is_background() or self._is_nest_of_holed_parts():
            return Framing.FRAME
        if self._holds_a_long_drilled_part() or self._holds_jointed_panels() or self._is_stock_with_plain_parts():
            return Framing.FRAME
        return Framing.DOUBTFUL if self._is_odd_for_a_part() else Framing.PART

    def _is_stock_with_holed_parts(self) -> bool:
        is_own_bed = self.has_own_pen and self.has_bed_size
        is_stock = self.has_board_size or self.is_named_stock or self.may_be_named_stock or is_own_bed
        return is_stock and self.is_mostly_holed

    def _is_board_with_furniture(self) -> bool:
        is_board = self.has_board_size and is_full_board(self.shape, self.scale)
        return is_board and any(_is_furniture(child, self.scale) for child in self.contents)

    def _holds_many_drilled_parts(self) -> bool:
        return self.is_mostly_holed and len(self.drilled) > max(1, 2 * self.bolt_holes)

    def _has_panels_on_its_edge(self) -> bool:
        """As holes, they would break through the edge."""
        edge = self.shape.polygon.exterior
        return self.is_crowded and sum(panel.polygon.dwithin(edge, self.scale.snap) for panel in self.panels) > 1

    def _is_drilled_itself(self) -> bool:
        only_round_holes = not self.holed and all(child.is_circle for child in self.contents if not child.children)
        return self.bolt_holes > 0 or (only_round_holes and not self.has_board_size)

    def _is_background(self) -> bool:
        is_painted_page = self.shape.first.is_paint and self.has_own_pen and self.has_page_size
        return is_painted_page and (self.is_crowded or not self.contents[0].first.is_paint)

    def _is_nest_of_holed_parts(self) -> bool:
        if not self.is_mostly_holed:
            return False
        if self.has_own_pen and (self.concave_kinds > 0 or self.holds_several):
            return True
        return self.has_bed_size or len(self.holed) > 1 or bool(self.shape.loop.cells)

    def _holds_a_long_drilled_part(self) -> bool:
        return any(child.sides[0] > _POCKET * self.shape.sides[0] for child in self.drilled)

    def _holds_jointed_panels(self) -> bool:
        return sum(_count_joint_corners(panel) >= _JOINTS for panel in self.panels) >= _JOINTED

    def _is_stock_with_plain_parts(self) -> bool:
        """The parts need no holes here, so both the rectangle's size and what it holds must fit."""
        is_perforated = self._is_perforated()
        has_sheet_size = self.has_board_size or (self.has_bed_size and self.has_page_size and not is_perforated)
        if has_sheet_size and self.holds_several and (self.has_own_pen or self.concave_kinds or self.holed):
            return True
        is_own_page = self.has_own_pen and self.has_page_size
        may_be_stock = self.has_bed_size or is_own_page or self.may_be_named_stock
        return may_be_stock and self._is_crowded_with_unlike_shapes() and not is_perforated

    def _is_crowded_with_unlike_shapes(self) -> bool:
        return self.is_crowded and self.concave_kinds > 1

    def _is_perforated(self) -> bool:
        """Whether it holds a pattern of many holes, which are small or alike."""
        if len(self.contents) <= _PERFORATED:
            return False
        usual_length = float(np.median([child.sides[0] for child in self.contents]))
        return usual_length < _SMALL_HOLE * self.scale.millimetre or _count_sizes(self.contents) <= 2

    def _is_odd_for_a_part(self) -> bool:
        if self.has_board_size or self.holed or (self.has_bed_size and self.holds_several):
            return True
        if len(self.panels) > 1 or self._is_crowded_with_unlike_shapes():
            return True
        is_one_window = not self.holds_several and self.covered_area > self.shape.area / 2
        return is_one_window and abs(self.contents[0].centre - self.shape.centre) > self.scale.wide


def _count_sizes(shapes: list[ClosedShape]) -> int:
    """Areas within about a tenth count as one."""
    return len({round(math.log(shape.area), 1) for shape in shapes})


def is_bolt_hole(shape: ClosedShape, scale: Scale) -> bool:
    return not shape.children and shape.is_circle and shape.sides[0] <= _BOLT_HOLE * scale.millimetre


def _is_furniture(shape: ClosedShape, scale: Scale) -> bool:
    return shape.sides[0] >= _FURNITURE * scale.millimetre and not shape.is_circle


def _is_drilled(shape: ClosedShape, scale: Scale) -> bool:
    """Whether what it holds is drawn like it, and looks more like its holes than like parts in a window."""
    bare = [child for child in shape.children if not child.children and child.pens & shape.pens]
    return any(is_bolt_hole(child, scale) for child in bare) or (len(bare) >= _DRILLED and not shape.is_rectangle)


def _is_window(border: ClosedShape, scale: Scale) -> bool:
    """Whether a rectangle in another holds just one part, as the opening of a bezel may, and has no sheet's size."""
    is_plain = len(border.children) == 1 and not border.loop.cells and border.children[0].area < _BORDER * border.area
    return is_plain and not has_size(border, (*BOARD_SIZES, *BED_SIZES, *PLOTTED_SIZES), scale.millimetre)


def _count_joint_corners(shape: ClosedShape) -> int:
    """Those of about a right angle. Dog-bones and the loops of kerf compensation are smoothed away first."""
    return len(inner_corners(shape.polygon.simplify(shape.sides[1] / 100), 0.4 * math.pi))


def _is_bore(shape: ClosedShape) -> bool:
    """Whether it is convex, and has one shape at its centre."""
    if not shape.is_convex or len(shape.children) != 1:
        return False
    return abs(shape.children[0].centre - shape.centre) < 0.05 * shape.sides[0]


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
    if sketch.page is not None and has_size(shape, [sketch.page], 1):
        return True
    return meaning(shape.first.layer).stock and any(meaning(layer).cutting for layer in layers)


def is_like_frame(shape: ClosedShape, frame: ClosedShape, scale: Scale) -> bool:
    """Whether it is drawn like a known frame, and is a further sheet of that size or the inner line of its border."""
    if not (shape.is_rectangle and shape.pens & frame.pens) or shape.first.role or shape.first.part:
        return False
    is_border = bool(shape.children) and shape in frame.children and has_size(frame, PLOTTED_SIZES, scale.millimetre)
    if is_border:
        return shape.area > _BORDER * frame.area
    return has_size(shape, [frame.sides], 1)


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
