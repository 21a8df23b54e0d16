"""PackingSolver's shapes as polygons: rectangles, circles, polygons, and outlines of lines and arcs.

An arc is flattened away from the material of a part or a flaw, and into that of a bin, so a layout that is valid for
the polygons is valid for the true shapes. Points are complex numbers.
"""

import cmath
import math
from itertools import pairwise
from typing import NamedTuple

import shapely

from ...model.errors import InputError
from ...model.piece import checked_polygon
from ..base.json_tree import JsonObject, amount, member, number, objects
from ..base.parts import MAX_PART_VERTICES, check_limit, naming

ARC_STEP = math.radians(2)
"""A polygon strays from its arc by 0.015% of the radius at most. The step divides 90°, so boxes stay exact."""
_SAME_POINT = 1e-6  # of the outline's size: the end of one element and the start of the next may differ by so much
_SAME_RADIUS = 0.01  # of the radius: the ends of an arc from a CAD file are not always equally far from its centre


class _Element(NamedTuple):
    """A line, or an arc about `centre` whose `sweep` is in radians anticlockwise."""

    start: complex
    end: complex
    centre: complex = 0j
    sweep: float = 0.0

    @property
    def radius(self) -> float:
        return abs(self.start - self.centre)

    @property
    def length(self) -> float:
        return self.radius * abs(self.sweep) if self.sweep else abs(self.end - self.start)


def covering_polygon(entry: JsonObject) -> shapely.Polygon:
    """A shape with its `holes`, as a polygon that covers it."""
    outline = flattened_outline(entry, cover=True)
    holes = []
    for index, hole in enumerate(objects(entry.get("holes", []), "holes")):
        with naming(f"holes[{index}]"):
            holes.append(flattened_outline(hole, cover=False).exterior)
    return checked_polygon(shapely.Polygon(outline.exterior, holes))


def flattened_outline(entry: JsonObject, *, cover: bool) -> shapely.Polygon:
    """A shape without its holes, as a polygon that covers it, or else as one that lies within it."""
    if entry.get("is_path"):
        raise InputError('"is_path" marks an open line, which has no area')
    kind = entry.get("type")
    match kind:
        case "rectangle":
            corner = _offset(entry)
            width = amount(entry.get("width"), "width")
            height = amount(entry.get("height"), "height")
            return _polygon([corner, corner + width, corner + complex(width, height), corner + 1j * height])
        case "polygon":
            vertices = objects(entry.get("vertices"), "vertices")
            return _polygon([_point(vertex) for vertex in vertices])
        case "circle":
            centre = _offset(entry)
            start = centre + amount(entry.get("radius"), "radius")
            return _flattened([_Element(start, start, centre, math.tau)], cover)
        case "general":
            return _flattened(_elements(entry), cover)
    raise InputError(f'"type" must be rectangle, polygon, circle or general, not {kind!r:.40}')


def _point(entry: JsonObject) -> complex:
    return complex(number(entry.get("x"), "x"), number(entry.get("y"), "y"))


def _offset(entry: JsonObject) -> complex:
    return complex(number(entry.get("x", 0), "x"), number(entry.get("y", 0), "y"))


def _polygon(points: list[complex]) -> shapely.Polygon:
    check_limit(len(points), MAX_PART_VERTICES, "vertices")
    return checked_polygon([(point.real, point.imag) for point in points])


def _elements(entry: JsonObject) -> list[_Element]:
    """The elements of a closed outline."""
    elements = []
    for index, stated in enumerate(objects(entry.get("elements"), "elements")):
        with naming(f"elements[{index}]"):
            elements.append(_element(stated))
    if not elements:
        raise InputError('"elements" is empty')
    size = max(abs(element.end - elements[0].start) for element in elements)
    for element, following in pairwise([*elements, elements[0]]):
        if abs(following.start - element.end) > _SAME_POINT * max(size, 1):
            raise InputError(f"the outline is open at ({element.end.real:g}, {element.end.imag:g})")
    return elements


def _element(entry: JsonObject) -> _Element:
    start = _point(member(entry, "start"))
    end = _point(member(entry, "end"))
    kind = entry.get("type")
    if kind in ("LineSegment", "line_segment", "L", "l"):
        return _Element(start, end)
    if kind not in ("CircularArc", "circular_arc", "C", "c"):
        raise InputError(f'"type" must be LineSegment or CircularArc, not {kind!r:.40}')
    centre = _point(member(entry, "center"))
    if not math.isclose(abs(start - centre), abs(end - centre), rel_tol=_SAME_RADIUS):
        raise InputError('the arc\'s "start" and "end" are not equally far from its "center"')
    turn = cmath.phase(end - centre) - cmath.phase(start - centre)
    return _Element(start, end, centre, _sweep(entry, turn))


def _sweep(arc: JsonObject, turn: float) -> float:
    """The angle from an arc's start to its end, the way round that the file states."""
    orientation = arc.get("orientation")
    if orientation is None and isinstance(arc.get("anticlockwise"), bool):
        orientation = "anticlockwise" if arc["anticlockwise"] else "clockwise"
    match str(orientation).lower():
        case "anticlockwise" | "a":
            return turn % math.tau
        case "clockwise" | "c":
            return -(-turn % math.tau)
        case "full" | "f":
            return math.tau
    raise InputError(f'"orientation" must be Anticlockwise, Clockwise or Full, not {orientation!r:.40}')


def _flattened(elements: list[_Element], cover: bool) -> shapely.Polygon:
    """Chords lie on the inner side of an arc and tangents on its outer, so each arc takes what suits its bend."""
    perimeter = sum(element.length for element in elements)
    is_anticlockwise = sum(map(_swept_area, elements)) > 0
    points = []
    for element in elements:
        points.append(element.start)
        if element.sweep and element.radius:
            angles = _angles(element, perimeter)
            bulges_outwards = (element.sweep > 0) == is_anticlockwise
            points += _on_tangents(element, angles) if bulges_outwards == cover else _on_arc(element, angles)
            check_limit(len(points), MAX_PART_VERTICES, "vertices")
    try:
        return _polygon(points)
    except InputError:
        mended = _without_slivers(points)
        if mended is None or not any(element.sweep for element in elements):
            raise
        return mended


def _swept_area(element: _Element) -> float:
    """Twice the signed area between the origin and the element."""
    triangle = (element.start.conjugate() * element.end).imag
    segment = element.radius * element.radius * (element.sweep - math.sin(element.sweep))
    return triangle + segment


def _angles(arc: _Element, perimeter: float) -> list[float]:
    """Those of its ends, and the multiples of a step between them.

    An arc that is flatter than a circle of the outline's `perimeter` gets finer steps, and strays no more than that.
    """
    step = ARC_STEP / math.ceil(math.sqrt(math.tau * arc.radius / perimeter))
    first = cmath.phase(arc.start - arc.centre)
    low, high = sorted((first, first + arc.sweep))
    rounding = 1e-6  # of a step, so that none of no length is made at an end
    multiples = range(math.ceil(low / step + rounding), math.floor(high / step - rounding) + 1)
    angles = [low, *(multiple * step for multiple in multiples), high]
    return angles if arc.sweep > 0 else angles[::-1]


def _on_arc(arc: _Element, angles: list[float]) -> list[complex]:
    """The vertices between its ends that make chords of it."""
    radius = min(arc.radius, abs(arc.end - arc.centre))
    return [arc.centre + cmath.rect(radius, angle) for angle in angles[1:-1]]


def _on_tangents(arc: _Element, angles: list[float]) -> list[complex]:
    """The vertices between its ends where its tangents meet."""
    radius = max(arc.radius, abs(arc.end - arc.centre))
    points = []
    for first, second in pairwise(angles):
        reach = radius / math.cos((second - first) / 2)
        points.append(arc.centre + cmath.rect(reach, (first + second) / 2))
    return points


def _without_slivers(points: list[complex]) -> shapely.Polygon | None:
    """Where arcs meet in a cusp, their flattened edges may cross. None if more than that is wrong."""
    if len(points) < 3:
        return None
    crossed = shapely.Polygon([(point.real, point.imag) for point in points])
    regions = shapely.get_parts(shapely.make_valid(crossed, method="structure", keep_collapsed=False))
    largest = max(regions, key=shapely.area, default=None)
    if largest is None or largest.is_empty or not math.isclose(largest.area, crossed.area, rel_tol=1e-4):
        return None
    return shapely.Polygon(largest.exterior)
