"""The page of one sheet: its labelled parts, how often to cut it, and a key."""

import math
from collections import Counter

import numpy as np
import shapely
from matplotlib.collections import LineCollection
from matplotlib.transforms import Affine2D, Bbox, Transform

from ...drawing.paths import layers, sheet_path
from ...drawing.portraits import LONGEST_LABEL, Line, ShapeMaker, TextLabel, fitted_label
from ...drawing.scene import SHEET_EDGE
from ...drawing.words import amount, counted, grain_words, material_words, printable, sheet_words, shortened
from ...model.layout import Placement
from ...model.piece import Piece
from ...model.placed_shapes import Pose, rings_of
from ..cutting.cut_plan import CutPlan, drawing_of
from ..lines import curves
from ..lines.enclosure import true_points
from ..sheet_names import consecutive_runs
from .paper import (
    BASELINE,
    BODY_FONT,
    BORDER,
    LEADING,
    PAGE_HEIGHT,
    PAGE_WIDTH,
    SMALL_FONT,
    TITLE_FONT,
    PdfPage,
    Typeface,
    text_width,
)

# These are in points.
_KEY_WIDTH = 180
_GUTTER = 16
_TOP = PAGE_HEIGHT - BORDER - TITLE_FONT - 3 * BODY_FONT  # of the drawing and the key
_ROOM = PAGE_WIDTH - 2 * BORDER - _KEY_WIDTH - _GUTTER, _TOP - BORDER
_LARGEST_LABEL = 11
_SMALLEST_NAME = 5
_SMALLEST_NUMBER = 2.5  # a number that small is for zooming in on
_OUTLINE = 0.5
_MARK = 0.25
_LABEL_LEADING = 1.15  # font sizes
_MOST_BANDS = 8  # that a long sheet is drawn in, one below the other
_BAND_GAIN = 1.5  # a sheet is broken into bands only if they make it this much larger


def number_ranges(indices: list[int]) -> str:
    """Such as "1–3, 7" for the indices 0, 1, 2 and 6."""
    runs = consecutive_runs(index + 1 for index in indices)
    return ", ".join(f"{run[0]}–{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs)


class SheetPages:
    """`numbers` has the number of each distinct piece in the parts list, by its `id`."""

    def __init__(self, plan: CutPlan, typeface: Typeface, numbers: dict[int, int]) -> None:
        self.plan = plan
        self.layout = plan.layout
        self.typeface = typeface
        self.numbers = numbers
        self._makers: dict[float, ShapeMaker] = {}
        self._marks: dict[Pose, list[Line]] = {}

    def page(self, equal_bins: list[int]) -> PdfPage:
        page = self.headed_page(equal_bins)
        index = equal_bins[0]
        self._draw(page, index)
        self._key(page, index)
        return page

    def headed_page(self, equal_bins: list[int]) -> PdfPage:
        page = PdfPage(self.typeface)
        index = equal_bins[0]
        page.write(self._title(equal_bins), BORDER, PAGE_HEIGHT - BORDER - TITLE_FONT, TITLE_FONT, bold=True)
        page.write(self._subtitle(index), BORDER, _TOP + LEADING * BODY_FONT)
        return page

    def _title(self, equal_bins: list[int]) -> str:
        numbers = shortened(number_ranges(equal_bins), 2 * LONGEST_LABEL)
        total = len(self.layout.bins)
        if len(equal_bins) == 1:
            return f"Sheet {numbers} of {total}: cut once"
        return f"Sheets {numbers} of {total}: cut {len(equal_bins):,} times"

    def _subtitle(self, index: int) -> str:
        layout = self.layout
        stock = sheet_words(layout.sheets[index], layout.instance.units)
        if layout.kind(index).is_roll:
            stock += " from a roll"
        facts = (
            stock,
            material_words(layout, layout.bins[index][0].piece),
            grain_words(layout, index),
            counted(len(layout.bins[index]), "part"),
            f"{layout.utilisation[index]:.1%} used",
        )
        return "  ·  ".join(filter(None, facts))

    def _draw(self, page: PdfPage, index: int) -> None:
        sheet = self.layout.sheets[index]
        bands, scale = _bands(sheet.size)
        if scale not in self._makers:
            self._makers[scale] = ShapeMaker(self.layout, lambda polygon, piece: self._label(polygon, piece, scale))
        shapes = [self._makers[scale].shape(placement) for placement in self.layout.bins[index]]
        rings = [] if sheet.is_rectangle else rings_of(shapely.orient_polygons(sheet.polygon))
        outline = [sheet_path((0, 0), sheet.size, rings)]
        length, height = sheet.size[0] / bands, sheet.size[1] * scale
        for band in range(bands):
            start = band * length
            end = start + length
            bottom = _TOP - height - band * (height + _GUTTER)
            shown = [each for each in shapes if self._reaches_into(each.placement, start, end)]
            onto_page = Affine2D().translate(-start, 0).scale(scale).translate(BORDER, bottom)
            window = Bbox.from_bounds(BORDER, bottom, length * scale, height).padded(_OUTLINE)
            marks = self._mark_layer([each.placement for each in shown], onto_page)
            for layer in (*layers(outline, shown, onto_page, _OUTLINE), marks):
                page.figure.add_artist(layer).set_clip_box(window)
            for label in (each.label for each in shown):
                if label and start <= label.x < end:
                    size = math.floor(4 * label.size * scale) / 4  # in quarter points, so that few fonts are made
                    x = BORDER + (label.x - start) * scale
                    y = bottom + label.y * scale - BASELINE * size
                    lines = label.text.split("\n")
                    for row, line in enumerate(lines):
                        page.write(
                            line, x, y + ((len(lines) - 1) / 2 - row) * _LABEL_LEADING * size, size, align="centre"
                        )
            if bands > 1:
                words = f"from {amount(start)} to {amount(end, self.layout.instance.units)}"
                page.write(words, BORDER, bottom - SMALL_FONT - 1, SMALL_FONT)

    def _reaches_into(self, placement: Placement, start: float, end: float) -> bool:
        length = self.plan.poses[placement].size[0]
        return start - length < placement.x < end

    def _label(self, polygon: shapely.Polygon, piece: Piece, scale: float) -> TextLabel | None:
        """The part's number, name and size, or as much of that as can be read. The key has all of it."""
        number = f"#{self.numbers[id(piece)]}"
        name = shortened(printable(piece.name), LONGEST_LABEL)
        named = "" if self.typeface.missing & set(name) else f"{number} {name}".strip()
        size = self._size(piece)
        choices = [(named, size), (f"{named}, {size}",), (number, size), (named,)] if named else [(number, size)]
        for lines in choices:
            if label := _fitted_lines(polygon, lines, _LARGEST_LABEL / scale, _SMALLEST_NAME / scale):
                return label
        return fitted_label(polygon, number, _LARGEST_LABEL / scale, _SMALLEST_NUMBER / scale)

    def _size(self, piece: Piece) -> str:
        """As drawn, and without the unit, which the page's heading has."""
        left, bottom, right, top = piece.polygon.bounds
        return f"{_side(right - left)} × {_side(top - bottom)}"

    def _mark_layer(self, placements: list[Placement], onto_page: Transform) -> LineCollection:
        """Marks and slits, which tell similar parts apart."""
        lines = []
        for placement in placements:
            pose = self.plan.poses[placement]
            if pose not in self._marks:
                drawing = drawing_of(pose.piece)
                move = self.plan.transform(pose.placement)
                strokes = (*drawing.marks, *drawing.slits) if drawing else ()
                self._marks[pose] = [curves.coordinates(move.points(true_points(each.curve))) for each in strokes]
            lines += [line + np.array((placement.x, placement.y)) for line in self._marks[pose]]
        return LineCollection(lines, linewidths=_MARK, colors=SHEET_EDGE, transform=onto_page, zorder=2)

    def _key(self, page: PdfPage, index: int) -> None:
        pieces = [self.layout.instance.pieces[placement.piece] for placement in self.layout.bins[index]]
        copies = Counter((self.numbers[id(piece)], printable(piece.name), self._size(piece)) for piece in pieces)
        rows = [(f"{count:,} × #{number} {name}", size) for (number, name, size), count in sorted(copies.items())]
        step = LEADING * SMALL_FONT
        most = int(_ROOM[1] / step) - 1
        if len(rows) > most:
            rows[most - 1 :] = [(f"and {len(rows) - most + 1:,} more: see the parts list", "")]
        for row, (text, size) in enumerate([("On this sheet", self.layout.instance.units or ""), *rows]):
            y = _TOP - SMALL_FONT - row * step
            room = _KEY_WIDTH - text_width(f" {size}", SMALL_FONT)
            page.write(text, PAGE_WIDTH - BORDER - _KEY_WIDTH, y, SMALL_FONT, bold=row == 0, room=room)
            page.write(printable(size), PAGE_WIDTH - BORDER, y, SMALL_FONT, align="right", room=_KEY_WIDTH)


def _side(length: float) -> str:
    """With five digits, or all those before the point."""
    return amount(float(f"{length:.5g}") if length < 1e5 else length)


def _fitted_lines(
    polygon: shapely.Polygon, lines: tuple[str, ...], largest: float, smallest: float
) -> TextLabel | None:
    """Several lines fit where the longest fits the polygon once that is flattened by their height."""
    height = 1 + (len(lines) - 1) * _LABEL_LEADING
    flattened = shapely.transform(polygon, lambda points: points / (1, height))
    label = fitted_label(flattened, max(lines, key=len), largest, smallest)
    return label and label._replace(text="\n".join(lines), y=label.y * height)


def _bands(size: tuple[float, float]) -> tuple[int, float]:
    """How many bands a sheet is drawn in, and the points to one of its units."""
    scales = {}
    for count in range(1, _MOST_BANDS + 1):
        gutter = _GUTTER if count > 1 else 0
        scales[count] = min(count * _ROOM[0] / size[0], (_ROOM[1] / count - gutter) / size[1])
    best = max(scales, key=scales.__getitem__)
    return (best, scales[best]) if scales[best] > _BAND_GAIN * scales[1] else (1, scales[1])
