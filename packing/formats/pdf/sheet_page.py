"""The page of one sheet: its labelled parts, how often to cut it, and a key."""

import itertools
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
from ..cutting.toolpaths import CutPlan, drawing_of
from ..lines import curves
from ..lines.enclosure import true_points
from .paper import BODY_FONT, BORDER, HEIGHT, LEADING, SMALL_FONT, TITLE_FONT, WIDTH, Page, Typeface

# These are in points.
_KEY_WIDTH, _GUTTER = 140, 16
_TOP = HEIGHT - BORDER - TITLE_FONT - 3 * BODY_FONT  # of the drawing and the key
_ROOM = WIDTH - 2 * BORDER - _KEY_WIDTH - _GUTTER, _TOP - BORDER
_LARGEST_LABEL, _SMALLEST_NAME, _SMALLEST_NUMBER = 11, 5, 2.5  # a number that small is for zooming in on
_OUTLINE, _MARK = 0.5, 0.25
_BASELINE = 0.35  # font sizes below the middle of a line of text
_MOST_BANDS = 8  # that a long sheet is drawn in, one below the other
_BAND_GAIN = 1.5  # a sheet is broken into bands only if they make it this much larger


def number_ranges(indices: list[int]) -> str:
    """Such as "1–3, 7" for the indices 0, 1, 2 and 6."""
    runs = ([index + 1 for _, index in run] for _, run in itertools.groupby(enumerate(indices), lambda n: n[1] - n[0]))
    return ", ".join(f"{run[0]}–{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs)


class SheetPages:
    """`numbers` has the number of each distinct piece in the parts list, by its `id`."""

    def __init__(self, plan: CutPlan, typeface: Typeface, numbers: dict[int, int]) -> None:
        self.plan, self.layout, self.typeface, self.numbers = plan, plan.layout, typeface, numbers
        self._makers: dict[float, ShapeMaker] = {}
        self._marks: dict[Pose, list[Line]] = {}

    def page(self, equal_bins: list[int]) -> Page:
        page, layout, index = Page(self.typeface), self.layout, equal_bins[0]
        times = "once" if len(equal_bins) == 1 else f"{len(equal_bins):,} times"
        sheets = shortened(number_ranges(equal_bins), 2 * LONGEST_LABEL)
        title = f"Sheet{'s' * (len(equal_bins) > 1)} {sheets} of {len(layout.bins)}: cut {times}"
        page.write(title, BORDER, HEIGHT - BORDER - TITLE_FONT, TITLE_FONT, bold=True)
        facts = (
            sheet_words(layout.sheets[index], layout.instance.units) + " from a roll" * layout.kind(index).is_roll,
            material_words(layout, layout.bins[index][0].piece),
            grain_words(layout, index),
            counted(len(layout.bins[index]), "part"),
            f"{layout.utilisation[index]:.1%} used",
        )
        page.write("  ·  ".join(filter(None, facts)), BORDER, _TOP + LEADING * BODY_FONT)
        self._draw(page, index)
        self._key(page, index)
        return page

    def _draw(self, page: Page, index: int) -> None:
        sheet, placements = self.layout.sheets[index], self.layout.bins[index]
        bands, scale = _bands(sheet.size)
        if scale not in self._makers:
            self._makers[scale] = ShapeMaker(self.layout, lambda polygon, piece: self._label(polygon, piece, scale))
        shapes = [self._makers[scale].shape(placement) for placement in placements]
        rings = [] if sheet.is_rectangle else rings_of(shapely.orient_polygons(sheet.polygon))
        length, height = sheet.size[0] / bands, sheet.size[1] * scale
        for band in range(bands):
            start, bottom = band * length, _TOP - height - band * (height + _GUTTER)
            shown = [
                each for each in shapes if start - self._length(each.placement) < each.placement.x < start + length
            ]
            onto_page = Affine2D().translate(-start, 0).scale(scale).translate(BORDER, bottom)
            window = Bbox.from_bounds(BORDER, bottom, length * scale, height).padded(_OUTLINE)
            outline = [sheet_path((0, 0), sheet.size, rings)]
            marks = self._mark_layer([each.placement for each in shown], onto_page)
            for layer in (*layers(outline, shown, onto_page, _OUTLINE), marks):
                page.figure.add_artist(layer).set_clip_box(window)
            for label in (each.label for each in shown):
                if label and start <= label.x < start + length:
                    x, size = BORDER + (label.x - start) * scale, math.floor(4 * label.size * scale) / 4
                    page.write(label.text, x, bottom + label.y * scale - _BASELINE * size, size, align="centre")
            if bands > 1:
                words = f"from {amount(start)} to {amount(start + length, self.layout.instance.units)}"
                page.write(words, BORDER, bottom - SMALL_FONT - 1, SMALL_FONT)

    def _length(self, placement: Placement) -> float:
        return self.plan.poses[placement].size[0]

    def _label(self, polygon: shapely.Polygon, piece: Piece, scale: float) -> TextLabel | None:
        """The part's number and name, or its number alone where the name would be too small."""
        number, name = f"#{self.numbers[id(piece)]}", shortened(printable(piece.name), LONGEST_LABEL)
        named = "" if self.typeface.missing & set(name) else f"{number} {name}".strip()
        for text, smallest in ((named, _SMALLEST_NAME), (number, _SMALLEST_NUMBER)):
            if label := fitted_label(polygon, text, _LARGEST_LABEL / scale, smallest / scale):
                return label
        return None

    def _mark_layer(self, placements: list[Placement], onto_page: Transform) -> LineCollection:
        """Marks and slits, which tell similar parts apart."""
        lines = []
        for placement in placements:
            pose = self.plan.poses[placement]
            if pose not in self._marks:
                drawing, move = drawing_of(pose.piece), self.plan.move(pose.placement)
                strokes = (*drawing.marks, *drawing.slits) if drawing else ()
                self._marks[pose] = [curves.coordinates(move.points(true_points(each.curve))) for each in strokes]
            lines += [line + np.array((placement.x, placement.y)) for line in self._marks[pose]]
        return LineCollection(lines, linewidths=_MARK, colors=SHEET_EDGE, transform=onto_page, zorder=2)

    def _key(self, page: Page, index: int) -> None:
        pieces = [self.layout.instance.pieces[placement.piece] for placement in self.layout.bins[index]]
        copies = Counter((self.numbers[id(piece)], printable(piece.name)) for piece in pieces)
        step, rows = LEADING * SMALL_FONT, [f"{copies[key]:,} × #{key[0]} {key[1]}" for key in sorted(copies)]
        if len(rows) > (most := int(_ROOM[1] / step) - 1):
            rows[most - 1 :] = [f"and {len(rows) - most + 1:,} more: see the parts list"]
        for row, text in enumerate(["On this sheet", *rows]):
            y = _TOP - SMALL_FONT - row * step
            page.write(text, WIDTH - BORDER - _KEY_WIDTH, y, SMALL_FONT, bold=row == 0, room=_KEY_WIDTH)


def _bands(size: tuple[float, float]) -> tuple[int, float]:
    """How many bands a sheet is drawn in, and the points to one of its units."""
    scales = {
        count: min(count * _ROOM[0] / size[0], (_ROOM[1] / count - _GUTTER * (count > 1)) / size[1])
        for count in range(1, _MOST_BANDS + 1)
    }
    best = max(scales, key=scales.__getitem__)
    return (best, scales[best]) if scales[best] > _BAND_GAIN * scales[1] else (1, scales[1])
