"""What a picture of a layout shows, and where, whatever draws it. Lengths are in the input's units, with y up."""

import math
from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray

from ..model.layout import Layout

FILLS = (
    "#8ecae6",
    "#f6bd60",
    "#a3cfa7",
    "#f2a29a",
    "#bcb0e0",
    "#f3e28c",
    "#7fcdc3",
    "#eeb6d4",
    "#d4b797",
    "#9db4e8",
    "#cbde93",
    "#f7c9a6",
)
INK, SHEET_FILL, SHEET_EDGE = "#27323c", "#f4f5f7", "#8893a0"
_GLYPH_WIDTH = 0.64  # of a typical character, in font sizes
_LONGEST_LABEL = 24

Point = tuple[float, float]


class Label(NamedTuple):
    """Text of font size `size`, centred on a point."""

    text: str
    x: float
    y: float
    size: float


class Shape(NamedTuple):
    """A placed piece: its closed rings (the outline anticlockwise, then holes clockwise), colour and name."""

    rings: list[NDArray[np.float64]]
    fill: str
    name: str
    label: Label | None


class Sheet(NamedTuple):
    """A bin: its lower-left corner, its caption and its pieces."""

    corner: Point
    caption: Label
    shapes: list[Shape]


class Scene(NamedTuple):
    """A picture from (0, 0) to `size`. `stroke` is the width of lines."""

    size: Point
    sheet_size: Point
    stroke: float
    title: Label
    sheets: list[Sheet]


def build_scene(layout: Layout, aspect: float = 1.6) -> Scene:
    """Arrange the bins in the rows that best fill a frame `aspect` times as wide as high. No bins show as one empty."""
    width, height = layout.instance.sheet
    unit = max(math.sqrt(width * height), max(width, height) / 3)
    gap, count = 0.06 * unit, max(len(layout.bins), 1)
    cell = width + gap, height + 2 * gap
    columns = min(range(1, count + 1), key=lambda n: max(n * cell[0] / aspect, math.ceil(count / n) * cell[1]))
    rows = math.ceil(count / columns)
    total_width = columns * cell[0] + gap
    heading = printable(_heading(layout))
    title_size = min(max(0.021 * total_width, 0.8 * gap), (total_width - gap) / (_GLYPH_WIDTH * len(heading)))
    title = Label(heading, total_width / 2, rows * cell[1] + 1.4 * title_size, title_size)
    fills = {id(piece): FILLS[n % len(FILLS)] for n, piece in enumerate(layout.instance.distinct_pieces)}
    utilisation = layout.utilisation or [0.0]
    sheets = []
    for index, placements in enumerate(layout.bins or [()]):
        corner = gap + index % columns * cell[0], 2 * gap + (rows - 1 - index // columns) * cell[1]
        text = f"{index + 1}: {utilisation[index]:.1%}"
        caption = Label(text, corner[0] + width / 2, corner[1] - 0.8 * gap, min(0.8 * gap, cell[0] / len(text)))
        shapes = []
        for placement in placements:
            piece = layout.instance.pieces[placement.piece]
            shapes.append(_shape(layout.polygon(placement), corner, fills[id(piece)], piece.name, 0.045 * unit))
        sheets.append(Sheet(corner, caption, shapes))
    return Scene((total_width, title.y + 1.4 * title_size), (width, height), 0.002 * unit, title, sheets)


def printable(text: str) -> str:
    """The text with a space for each control character, since XML cannot hold them."""
    return "".join(character if character.isprintable() else " " for character in text)


def _heading(layout: Layout) -> str:
    instance, count = layout.instance, len(layout.bins)
    size = f"{instance.sheet[0]:g} × {instance.sheet[1]:g} {instance.units or ''}".strip()
    used = f", {sum(layout.utilisation) / count:.1%} used" if count else ""
    name = f"{_shortened(instance.name, 60)}: " if instance.name else ""
    return f"{name}{count} {'sheet' if count == 1 else 'sheets'} of {size}{used}"


def _shape(polygon: shapely.Polygon, corner: Point, fill: str, name: str, largest_font: float) -> Shape:
    polygon = shapely.transform(shapely.orient_polygons(polygon), lambda points: points + corner)
    rings = [shapely.get_coordinates(ring) for ring in shapely.get_rings(polygon)]
    name = printable(name)
    return Shape(rings, fill, name, _label(polygon, _shortened(name, _LONGEST_LABEL), largest_font))


def _label(polygon: shapely.Polygon, text: str, largest_font: float) -> Label | None:
    """The text at the piece's roomiest point, as large as fits there."""
    if not text.strip():
        return None
    stretch = _GLYPH_WIDTH * len(text) + 0.4
    squeezed = shapely.transform(polygon, lambda points: points / (stretch, 1))  # here the text's box is a square
    circle = shapely.maximum_inscribed_circle(squeezed, squeezed.area / squeezed.length / 10)
    size, centre = min(largest_font, 1.6 * circle.length), squeezed.centroid
    if not (squeezed.contains(centre) and squeezed.boundary.distance(centre) > 0.85 * circle.length):
        centre = shapely.get_point(circle, 0)
    return Label(text, centre.x * stretch, centre.y, size) if size > largest_font / 20 else None


def _shortened(text: str, longest: int) -> str:
    return text if len(text) <= longest else text[: longest - 1] + "…"
