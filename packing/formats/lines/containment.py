"""Closed loops with the areas that they enclose, and which lies in which."""

import math
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import shapely

from ..base.choices import OWN_PART
from ..base.parts import MAX_LEVELS, check_limit
from ..base.strokes import Stroke
from .curves import ComplexPoints
from .enclosure import Region
from .loops import Loop
from .notes import Note, Notes
from .scale import CURL

MAX_PAIRS = 500_000
"""Of loops whose boxes meet; it bounds the work of finding what lies in what."""
_ROUND = 0.97  # of the area of a circle with the same perimeter: a regular decagon has as much
_FULL = 0.995  # of its box, which leaves room for rounded corners
_CONVEX = 0.97  # of its hull
_LETTER_WIDTH = 0.27  # of its height: the strokes of a bold letter are as wide
_BOLT_HOLE = 15  # mm: the widest
_STROKE_FIRST = 1.001  # a line goes before the filled area that it was drawn around


@dataclass(eq=False)
class ClosedShape:
    """`children` are the shapes directly inside it."""

    loop: Loop
    region: Region
    children: list["ClosedShape"] = field(default_factory=list)
    _walls: dict["ClosedShape", float] = field(default_factory=dict)

    @property
    def first(self) -> Stroke:
        """The stroke that stands for its pen, layer and role."""
        return self.loop.strokes[0]

    @property
    def polygon(self) -> shapely.Polygon:
        return self.region.outer

    @cached_property
    def area(self) -> float:
        return self.polygon.area

    @cached_property
    def sides(self) -> tuple[float, float]:
        """Of its box, the longer first."""
        left, bottom, right, top = self.polygon.bounds
        return max(right - left, top - bottom), min(right - left, top - bottom)

    @cached_property
    def centre(self) -> complex:
        return complex(*self.polygon.centroid.coords[0])

    @cached_property
    def pens(self) -> set[str]:
        return {stroke.pen for stroke in self.loop.strokes}

    @cached_property
    def is_circle(self) -> bool:
        return 4 * math.pi * self.area > _ROUND * self.polygon.length**2 and self.sides[1] > _ROUND * self.sides[0]

    @property
    def is_rectangle(self) -> bool:
        """Upright."""
        return self.area > _FULL * math.prod(self.sides)

    @cached_property
    def is_convex(self) -> bool:
        return self.area > _CONVEX * self.polygon.convex_hull.area

    @property
    def is_plain(self) -> bool:
        """As most holes are, and few parts."""
        return self.is_convex and not self.children

    @cached_property
    def width(self) -> float:
        """Of its material on average, if what it holds are holes."""
        area = self.area - sum(child.area for child in self.children)
        return 2 * area / (self.polygon.length + sum(child.polygon.length for child in self.children))

    @property
    def is_letter_like(self) -> bool:
        return self.width < _LETTER_WIDTH * self.sides[0]

    def is_bolt_hole(self, millimetre: float) -> bool:
        return not self.children and self.is_circle and self.sides[0] <= _BOLT_HOLE * millimetre

    @property
    def is_bore(self) -> bool:
        """Whether it is convex, and has one shape at its centre."""
        is_ring = len(self.children) == 1 and self.is_convex
        return is_ring and abs(self.children[0].centre - self.centre) < 0.05 * self.sides[1]

    @property
    def has_own_holes(self) -> bool:
        """As parts have, and neither holes nor counterbores."""
        return bool(self.children) and not self.is_bore

    def wall_to(self, around: "ClosedShape") -> float:
        """The distance at which it follows the edge of a shape around it, for most of its way. 0 if it does not."""
        if self.area < 0.3 * around.area:
            return 0.0
        if around not in self._walls:
            ring = self.polygon.exterior
            points = shapely.line_interpolate_point(ring, np.arange(0.01, 1, 0.025), normalized=True)
            distances = np.sort(shapely.distance(points, around.polygon.exterior))
            wall = float(distances[len(distances) // 2])
            is_even = np.mean(abs(distances - wall) < 0.15 * wall + around.region.tolerance) > 0.6
            self._walls[around] = wall if is_even else 0.0
        return self._walls[around]

    def descendants(self) -> list["ClosedShape"]:
        return [shape for child in self.children for shape in (child, *child.descendants())]

    def all_lines(self) -> list[Stroke]:
        """Its own, and those of all shapes inside it."""
        return [line for shape in (self, *self.descendants()) for line in (shape.loop.stroke, *shape.loop.dividers)]


def shape_of(loop: Loop, notes: Notes) -> ClosedShape | None:
    """None if it encloses nothing."""
    scale = notes.scale
    region = notes.maker.region(loop.curve, 2 * loop.gap[0] + scale.exact, CURL * scale.millimetre)
    return None if region is None else ClosedShape(loop, region)


def count_sizes(shapes: list[ClosedShape]) -> int:
    """Areas within about a tenth count as one."""
    return len({round(math.log(shape.area), 1) for shape in shapes})


def inner_corners(polygon: shapely.Polygon, least_turn: float) -> ComplexPoints:
    """The vertices at which its outline turns inwards by more than this angle, in radians."""
    ring = shapely.get_coordinates(shapely.orient_polygons(polygon).exterior)[:-1] @ (1, 1j)
    arriving = ring - np.roll(ring, 1)
    leaving = np.roll(ring, -1) - ring
    return ring[np.angle(leaving * arriving.conj()) < -least_turn]


def arrange(shapes: list[ClosedShape], notes: Notes) -> list[ClosedShape]:
    """Make each shape a child of the smallest that holds it, and give those that lie in none. Repeats are left out."""
    tree = shapely.STRtree([shape.polygon for shape in shapes])
    weights = [shape.area * (1 if shape.first.is_paint else _STROKE_FIRST) for shape in shapes]
    settled = np.zeros(len(shapes), bool)
    parents: dict[int, ClosedShape | None] = {}
    work = 0
    for index in sorted(range(len(shapes)), key=lambda index: -weights[index]):
        shape = shapes[index]
        hits = tree.query(shape.polygon)
        near = [shapes[other] for other in hits[settled[hits]].tolist()]
        work += len(hits) + 10 * len(near)  # testing a pair costs about ten times as much as finding it
        check_limit(work // 10, MAX_PAIRS, "pairs of outlines on top of each other")
        around = [other for other in near if _may_hold(other, shape) and other.region.holds(shape.region)]
        check_limit(len(around), MAX_LEVELS, "levels of outlines inside outlines")
        parent = min(around, key=lambda other: other.area, default=None)
        if parent is not None and shape.region.repeats(parent.region) and not shape.loop.cells:
            if not shape.first.is_paint:
                parent.pens.update(shape.pens)
            if not shape.first.is_paint or parent.first.is_paint:  # the fill of a drawn line is dropped without a word
                notes.add(Note.REPEAT, shape.first)
        else:
            settled[index] = True
            parents[index] = parent
    for index, parent in sorted(parents.items()):
        if parent is not None:
            parent.children.append(shapes[index])
    return [shapes[index] for index in sorted(parents) if parents[index] is None]


def _may_hold(outer: ClosedShape, inner: ClosedShape) -> bool:
    if outer.region.crossing is not None or inner.first.role == OWN_PART:
        return False
    return inner.first.part == outer.first.part or (inner.first.part == 0 and outer.first.part < 0)
