"""A placed piece as a picture shows it: its rings, colour, label and grain."""

import cmath
import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray

from ..model.layout import Layout, Placement
from ..model.piece import Piece
from ..model.placed_shapes import Pose, Poses, rings_of
from .words import printable, shortened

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
GLYPH_WIDTH = 0.64
"""Of a typical character, in font sizes."""
LONGEST_LABEL = 24
"""In characters. A longer name would only be drawn too small to read."""
_PADDING = 0.4  # font sizes that are kept free beside a label
_FONT_PER_RADIUS = 1.6  # a square of this side just about fits a circle of radius 1
_NEARLY_AS_ROOMY = 0.85  # the centroid looks tidier than the roomiest point, so it wins if it has this share of room
_ROUGH = 0.02  # of a piece's mean half-width: finer detail does not move its label
# A two-headed arrow in one line. It lies off the centre of the unit circle, to leave room for a label.
_ARROW = 0.6 * (np.array([-0.7 + 0.15j, -1, -0.7 - 0.15j, -1, 1, 0.7 + 0.15j, 1, 0.7 - 0.15j]) - 1j)

Point = tuple[float, float]
Line = NDArray[np.float64]


class TextLabel(NamedTuple):
    """Text of font size `size`, centred on a point."""

    text: str
    x: float
    y: float
    size: float


class PieceShape(NamedTuple):
    """`rings` are the closed outline, anticlockwise, then the holes, clockwise. `arrow` shows the grain."""

    rings: list[Line]
    fill: str
    name: str
    label: TextLabel | None
    arrow: Line | None
    placement: Placement


Labeller = Callable[[shapely.Polygon, Piece], TextLabel | None]


class ShapeMaker:
    """Makes the shapes of one layout. Copies that lie the same way share the work."""

    def __init__(self, layout: Layout, labeller: Labeller) -> None:
        self.poses = Poses(layout)
        self.labeller = labeller
        self.fills = {id(piece): FILLS[n % len(FILLS)] for n, piece in enumerate(layout.instance.distinct_pieces)}
        self._known: dict[Pose, PieceShape] = {}

    def shape(self, placement: Placement, corner: Point = (0.0, 0.0)) -> PieceShape:
        """`corner` is where the picture has the sheet's origin."""
        pose = self.poses[placement]
        if pose not in self._known:
            self._known[pose] = self._at_origin(pose)
        rings, fill, name, label, arrow, _ = self._known[pose]
        x, y = placement.x, placement.y
        rings = [ring + np.array((x, y)) + corner for ring in rings]
        if label is not None:
            label = label._replace(x=label.x + x + corner[0], y=label.y + y + corner[1])
        if arrow is not None:
            arrow = arrow + np.add((x, y), corner)
        return PieceShape(rings, fill, name, label, arrow, placement)

    def _at_origin(self, pose: Pose) -> PieceShape:
        polygon = shapely.orient_polygons(pose.polygon)
        piece = pose.piece
        rough = polygon.simplify(_ROUGH * polygon.area / polygon.length)
        label = self.labeller(rough, piece)
        arrow = _grain_arrow(rough, pose, label)
        return PieceShape(rings_of(polygon), self.fills[id(piece)], printable(piece.name), label, arrow, pose.placement)


def name_label(polygon: shapely.Polygon, piece: Piece, largest_font: float, smallest_font: float) -> TextLabel | None:
    """The piece's name, where it fits best."""
    return fitted_label(polygon, shortened(printable(piece.name), LONGEST_LABEL), largest_font, smallest_font)


def fitted_label(polygon: shapely.Polygon, text: str, largest_font: float, smallest_font: float) -> TextLabel | None:
    """The text at the polygon's roomiest point, as large as fits there. None if that is too small."""
    stretch = GLYPH_WIDTH * len(text) + _PADDING
    at_best = min(largest_font, _FONT_PER_RADIUS * math.sqrt(polygon.area / stretch / math.pi))
    if not text.strip() or at_best <= smallest_font:
        return None
    squeezed = shapely.transform(polygon, lambda points: points / (stretch, 1))  # here the text's box is a square
    centre, radius = _roomiest(squeezed)
    size = min(largest_font, _FONT_PER_RADIUS * radius)
    return TextLabel(text, centre.x * stretch, centre.y, size) if size > smallest_font else None


def _roomiest(polygon: shapely.Polygon) -> tuple[shapely.Point, float]:
    """The centre and radius of the largest circle inside, to a tenth of the polygon's mean half-width."""
    circle = shapely.maximum_inscribed_circle(polygon, polygon.area / polygon.length / 10)
    centre = polygon.centroid
    if not (polygon.contains(centre) and polygon.boundary.distance(centre) > _NEARLY_AS_ROOMY * circle.length):
        centre = shapely.get_point(circle, 0)
    return centre, circle.length


def _grain_arrow(polygon: shapely.Polygon, pose: Pose, label: TextLabel | None) -> Line | None:
    if pose.piece.grain is None:
        return None
    grain = -pose.piece.grain if pose.placement.mirrored else pose.piece.grain
    degrees = pose.placement.angle + grain
    centre, radius = _roomiest(polygon)
    middle = complex(centre.x, centre.y)
    along = cmath.rect(radius, math.radians((degrees + 45) % 180 - 45))
    if label is not None:
        label_offset = ((complex(label.x, label.y) - middle) / along).imag
        if label_offset < _ARROW[1].imag / 4:  # the label is on the arrow's side
            along = -along
    points = middle + along * _ARROW
    return np.column_stack([points.real, points.imag])
