"""A pattern's notches and drill holes. The file has points for them, which no plotter draws, so they become marks."""

import math

import numpy as np
import shapely

from ..base.choices import MARK
from ..base.strokes import Stroke
from ..lines import curves
from ..lines.enclosure import lines_of
from ..lines.sketch import DrawnLabel
from .blocks import NOTCHES

_NOTCH_DEPTH = 5  # mm, where the file states none
_DRILL_RADIUS = 1.5  # mm, likewise
_MOST_SLANT = math.cos(math.radians(50))  # a stated direction that is more aslant might miss the piece
_SAME_PLACE = 0.05  # mm


def point_marks(points: list[DrawnLabel], outline: list[Stroke], millimetre: float) -> list[Stroke]:
    """A line across the outline for each notch, of which the half outside is trimmed off. Other points get a circle."""
    edge = lines_of(outline)
    marks = []
    done: list[DrawnLabel] = []
    for point in points:
        if any(
            other.layer == point.layer and abs(other.place - point.place) < _SAME_PLACE * millimetre for other in done
        ):
            continue  # a notch at the end of two lines is listed with both
        done.append(point)
        if point.layer in NOTCHES:
            depth = abs(point.depth) or _NOTCH_DEPTH * millimetre
            across = _across(edge, point.place, depth)
            is_usable = abs((point.direction / across).real) > _MOST_SLANT
            reach = depth * (point.direction if is_usable else across)  # programs differ in its sign
            curve = curves.polyline([point.place - reach, point.place + reach])
        else:
            radius = abs(point.depth) / 2 or _DRILL_RADIUS * millimetre
            curve = curves.arc(point.place, radius, 1j * radius, 0, math.tau)
        marks.append(Stroke(curve, layer=point.layer, colour=outline[0].colour, guide=True, role=MARK))
    return marks


def _across(edge: shapely.MultiLineString, place: complex, depth: float) -> complex:
    """At right angles to the nearest edge, or halving the corner."""
    nearest = shapely.get_point(shapely.shortest_line(edge, shapely.Point(place.real, place.imag)), 0)
    around = shapely.get_coordinates(nearest.buffer(depth / 10).exterior.intersection(edge)) @ (1, 1j)
    chords = np.append(np.subtract.outer(around, around), 0)
    chord = complex(chords[abs(chords).argmax()]) or 1
    return 1j * chord / abs(chord)
