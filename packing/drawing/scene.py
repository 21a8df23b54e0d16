"""What a picture of a layout shows, and where, whatever draws it. Lengths are in the input's units, with y up."""

import math
from functools import partial
from typing import NamedTuple

import shapely

from ..model.layout import Layout
from ..model.piece import Piece
from ..model.placed_shapes import rings_of
from ..model.sheet import Sheet
from .portraits import GLYPH_WIDTH, LONGEST_LABEL, Labeller, Line, PieceShape, Point, ShapeMaker, TextLabel, name_label
from .words import amount, counted, grain_words, material_words, printable, sheet_words, shortened

INK = "#27323c"
SHEET_FILL = "#f4f5f7"
SHEET_EDGE = "#8893a0"
PAPER = "#ffffff"
ASPECT = 1.6
"""The width over the height of the frame that a picture is arranged for, unless it has its own: that of a screen."""

# These are in a typical side of the largest sheet, so that a picture looks the same at any scale.
_GAP = 0.06
_LARGEST_FONT = 0.045
_STROKE = 0.002
_FONT_RANGE = 20  # a label that would be this many times smaller than the largest is left out
_CAPTION = 0.8  # a caption's font size, and its distance from the sheet, in gaps
_TITLE = 0.021  # the title's font size, in the picture's width
_TITLE_ROOM = 1.4  # above and below its middle, in its font size
_LONGEST_NAME = 60  # characters of the instance's name in the title
_EMPTY_ROLL = 2  # widths of a roll that are shown before the first piece


class Panel(NamedTuple):
    """A bin: the lower-left corner and size of its box, its caption and its pieces.

    `rings` are the outline and the flaws of a sheet that is not a rectangle.
    """

    corner: Point
    size: Point
    rings: list[Line]
    caption: TextLabel
    shapes: list[PieceShape]


class Scene(NamedTuple):
    """A picture from (0, 0) to `size`. `sheet_size` holds any of its sheets, and `stroke` is the width of lines."""

    size: Point
    sheet_size: Point
    stroke: float
    title: TextLabel
    sheets: list[Panel]


def build_scene(layout: Layout, aspect: float = ASPECT, *, legible: float = 0.0, label_each: bool = False) -> Scene:
    """Arrange the bins in the rows that best fill a frame `aspect` times as wide as high. No bins show as one empty.

    `legible` is the font size, as a share of the picture's longer side, below which no label is worked out.
    Copies share the search for a label's place, unless `label_each`, which the environments' frames are defined by.
    """
    sheets = layout.sheets or (_empty_sheet(layout),)
    bins = layout.bins or ((),)
    width, height = (max(sheet.size[axis] for sheet in sheets) for axis in (0, 1))
    unit = math.sqrt(width * height)
    if not any(kind.is_roll for kind in layout.instance.sheets):
        unit = max(unit, max(width, height) / 3)
    gap = _GAP * unit
    corners, (total_width, top) = _arrange([sheet.size for sheet in sheets], (width, height), gap, aspect)
    title = _title(printable(_heading(layout)), total_width, top, gap)

    smallest_font = max(_LARGEST_FONT * unit / _FONT_RANGE, legible * max(total_width, top))
    labeller = partial(name_label, largest_font=_LARGEST_FONT * unit, smallest_font=smallest_font)
    maker = ShapeMaker(layout, _no_label if label_each else labeller)
    panels = []
    for sheet, corner, caption, placements in zip(sheets, corners, _captions(layout), bins, strict=True):
        shapes = [maker.shape(placement, corner) for placement in placements]
        if label_each:
            shapes = [_labelled(shape, layout, labeller) for shape in shapes]
        panels.append(_panel(sheet, corner, caption, shapes, gap))
    total_height = title.y + _TITLE_ROOM * title.size
    return Scene((total_width, total_height), (width, height), _STROKE * unit, title, panels)


def _title(text: str, picture_width: float, top: float, gap: float) -> TextLabel:
    wanted = max(_TITLE * picture_width, _CAPTION * gap)
    fitting = (picture_width - gap) / (GLYPH_WIDTH * len(text))
    size = min(wanted, fitting)
    return TextLabel(text, picture_width / 2, top + _TITLE_ROOM * size, size)


def _panel(sheet: Sheet, corner: Point, text: str, shapes: list[PieceShape], gap: float) -> Panel:
    letter_width = GLYPH_WIDTH if "," in text else 1  # a caption with details is set tighter
    size = min(_CAPTION * gap, (sheet.size[0] + gap) / (len(text) * letter_width))
    caption = TextLabel(text, corner[0] + sheet.size[0] / 2, corner[1] - _CAPTION * gap, size)
    rings = []
    if not sheet.is_rectangle:
        rings = [ring + corner for ring in rings_of(shapely.orient_polygons(sheet.polygon))]
    return Panel(corner, sheet.size, rings, caption, shapes)


def _no_label(polygon: shapely.Polygon, piece: Piece) -> None:
    return None


def _labelled(shape: PieceShape, layout: Layout, labeller: Labeller) -> PieceShape:
    polygon = shapely.Polygon(shape.rings[0], shape.rings[1:])
    return shape._replace(label=labeller(polygon, layout.instance.pieces[shape.placement.piece]))


def _empty_sheet(layout: Layout) -> Sheet:
    sheet = layout.instance.sheets[0]
    return sheet.cut_off(_EMPTY_ROLL * sheet.size[1]) if sheet.is_roll else sheet


def _arrange(sizes: list[Point], largest: Point, gap: float, aspect: float) -> tuple[list[Point], Point]:
    """The corners of boxes that flow in rows from the top left, and the size of it all. They are counted in cells."""
    cell_width = largest[0] + gap
    cell_height = largest[1] + 2 * gap
    spans = [((width + gap) / cell_width, (height + 2 * gap) / cell_height) for width, height in sizes]
    count = math.ceil(sum(across for across, _ in spans))

    def frame_height(columns: int) -> float:
        return max(columns * cell_width / aspect, math.ceil(count / columns) * cell_height)

    columns = min(range(1, count + 1), key=frame_height)
    rows: list[list[tuple[float, float]]] = [[]]  # per box, where it starts and its height
    used = widest = 0.0
    for across, up in spans:
        if used + across > columns:
            rows.append([])
            used = 0.0
        rows[-1].append((used, up))
        used += across
        widest = max(widest, used)
    heights = [max(up for _, up in row) for row in rows]
    below = sum(heights)
    corners = []
    for row, height in zip(rows, heights, strict=True):
        below -= height
        corners += [(gap + start * cell_width, 2 * gap + below * cell_height) for start, _ in row]
    return corners, (widest * cell_width + gap, sum(heights) * cell_height)


def _heading(layout: Layout) -> str:
    instance = layout.instance
    count = len(layout.bins)
    first = layout.instance.sheets[0]
    if len(instance.sheets) > 1:
        stock = counted(count, "sheet")
    elif first.is_roll:
        stock = f"{amount(layout.length, instance.units)} of a roll {amount(first.size[1], instance.units)} wide"
    else:
        size = f"{first.size[0]:g} × {first.size[1]:g} {instance.units or ''}".strip()
        stock = f"{count} {'sheet' if count == 1 else 'sheets'} of {size}"
    name = f"{shortened(instance.name, _LONGEST_NAME)}: " if instance.name else ""
    used = f", {layout.mean_utilisation:.1%} used" if count else ""
    left_over = f", {counted(len(layout.left_over), 'part')} left over" if layout.partial else ""
    return name + stock + used + left_over


def _captions(layout: Layout) -> list[str]:
    """Per bin, its number and utilisation, and what tells it from the others."""
    captions = []
    for index, (used, placements) in enumerate(zip(layout.utilisation, layout.bins, strict=True)):
        kind = sheet_words(layout.sheets[index], None) if len(layout.instance.sheets) > 1 else ""
        material = material_words(layout, placements[0].piece) if placements else ""
        details = (shortened(words, 2 * LONGEST_LABEL) for words in (kind, material, grain_words(layout, index)))
        captions.append(", ".join(filter(None, (f"{index + 1}: {used:.1%}", *details))))
    return captions or ["1: 0.0%"]
