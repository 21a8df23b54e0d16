"""Where a text goes: within its part, clear of its holes and, if there is room, of its marks."""

import cmath
import math
import unicodedata

import numpy as np
import shapely

from ..base.strokes import CAP_HEIGHT, Lettering
from ..lines import curves

_WIDE_LETTERS = "MWmw@%ÆŒæœЖШЩЮМжшщю—…"
_WIDE = 1.1  # font sizes that such a letter takes at most, in the usual fonts
_USUAL = 0.8  # and any other letter
_NARROW = 0.6  # of those widths
_SHRINKING = (1, 0.8, 0.6, 0.45)
_LONGEST_TAG = 2  # letters
_LINE = 1.3  # font sizes from the accents to the descenders
_ROUGH = 0.02  # of a part's mean half-width: finer detail does not move its label
_WORTH_TURNING = 1.2  # a label leaves the x axis only if that makes it this much larger
_WORTH_COVERING = 2.5  # and it lies on marks only if that makes it this much larger


def fitted_name(polygon: shapely.Polygon, marks: list[shapely.Geometry], name: str, largest: float) -> Lettering:
    """The name, as large as fits, up to the font size `largest`."""
    detail = _ROUGH * polygon.area / polygon.length
    rough = polygon.simplify(detail)
    anywhere = _best(rough, name, largest, detail)
    clear = rough.difference(shapely.union_all(shapely.buffer(marks, detail, quad_segs=1))) if marks else None
    if clear is None or clear.is_empty:
        return anywhere
    beside_marks = _best(clear, name, largest, detail)
    return anywhere if abs(anywhere.along) > _WORTH_COVERING * abs(beside_marks.along) else beside_marks


def kept_inside(texts: list[Lettering], polygon: shapely.Polygon) -> list[Lettering]:
    """Texts that would reach onto a neighbour are made smaller, or else moved. The tag of a line stays at it."""
    kept: list[Lettering] = []
    for text in texts:
        smaller = (text._replace(along=share * text.along, up=share * text.up) for share in _SHRINKING)
        fitting = next((each for each in smaller if polygon.covers(text_box(each))), None)
        if len(text.text) <= _LONGEST_TAG:
            fitting = text
        elif fitting is None:
            moved = fitted_name(polygon, list(map(text_box, kept)), text.text, abs(text.up))
            fitting = moved._replace(layer=text.layer, colour=text.colour)
        kept.append(fitting)
    return kept


def sticks_out(text: Lettering, polygon: shapely.Polygon) -> bool:
    """Whether it does so even in a narrow font. A tag is too short to matter."""
    if len(text.text) <= _LONGEST_TAG:
        return False
    narrow = text._replace(along=_NARROW * text.along, up=_NARROW * text.up)
    box = text_box(narrow).buffer(-abs(narrow.up) / 4)
    is_mostly_in_a_hole = box.difference(polygon).area > box.area / 2
    return is_mostly_in_a_hole or not box.difference(shapely.Polygon(polygon.exterior)).is_empty


def upright(label: Lettering) -> Lettering:
    """A centred label, turned round in its place if it stands on its head."""
    if -math.pi / 2 + 1e-6 < cmath.phase(label.along) < math.pi / 2 + 1e-6:
        return label
    return label._replace(place=label.place + CAP_HEIGHT * label.up, along=-label.along, up=-label.up)


def text_box(text: Lettering) -> shapely.Geometry:
    """About where a text lies. Its true width depends on the font."""
    width = _width(text.text)
    left = -text.anchor * width
    corners = text.place + text.along * np.array([left, left + width]) + text.up * np.array([[-0.2], [1.0]])
    return shapely.MultiPoint(curves.coordinates(corners.ravel())).convex_hull


def _width(text: str) -> float:
    is_wide = [letter in _WIDE_LETTERS or unicodedata.east_asian_width(letter) in "WF" for letter in text]
    return sum(_WIDE if wide else _USUAL for wide in is_wide)


def _best(region: shapely.Geometry, name: str, largest: float, detail: float) -> Lettering:
    """Along x, or else along the longer side of the region's tightest box, or along y."""
    best = _fitted(region, name, 1, largest, detail)
    if _WORTH_TURNING * abs(best.along) >= largest:
        return best
    sides = np.diff(shapely.get_coordinates(shapely.oriented_envelope(region)) @ (1, 1j))
    lengthwise = cmath.rect(1, cmath.phase(sides[abs(sides).argmax()]))
    for direction in (lengthwise, 1j):
        turned = _fitted(region, name, direction, largest, detail)
        if abs(turned.along) > _WORTH_TURNING * abs(best.along):
            best = turned
    return best


def _fitted(region: shapely.Geometry, name: str, direction: complex, largest: float, detail: float) -> Lettering:
    """The region is squeezed until the text's box is a square, which then lies in the largest circle that fits."""
    stretch = _width(name) / _LINE

    def squeeze(coordinates: np.ndarray) -> np.ndarray:
        points = coordinates @ (1, 1j) / direction
        return np.column_stack([points.real / stretch, points.imag])

    squeezed = shapely.transform(region, squeeze)
    circle = shapely.maximum_inscribed_circle(squeezed, squeezed.area / squeezed.length / 10)
    centre = shapely.get_point(circle, 0)
    radius = circle.length
    middle = squeezed.centroid
    room = squeezed.boundary.distance(middle)
    if squeezed.contains(middle) and room >= min(0.9 * radius, largest * _LINE):  # it looks tidier
        centre = middle
        radius = room
    size = min(largest, math.sqrt(2) * max(radius - detail / stretch, radius / 2) / _LINE)
    baseline = complex(centre.x * stretch, centre.y - size * CAP_HEIGHT / 2)
    return Lettering(name, baseline * direction, size * direction, 1j * size * direction, anchor=0.5)
