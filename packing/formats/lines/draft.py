"""A part of a drawing while its holes and marks are collected."""

from dataclasses import dataclass, field

import shapely

from . import curves
from .enclosure import CURVE_TOLERANCE, curve_tolerance
from .loops import Loop
from .sketch import Label, Stroke


def lines_of(strokes: list[Stroke]) -> shapely.MultiLineString:
    """Strokes as lines through points on them."""
    flats = [curves.flatten(stroke.curve, curve_tolerance(stroke.curve)) for stroke in strokes]
    return shapely.MultiLineString([curves.coordinates(flat.points) for flat in flats])


@dataclass
class Draft:
    """`polygon` covers the outline, which is the first of `loops`. `holes` lie inside the other loops."""

    polygon: shapely.Polygon
    loops: list[Loop]
    holes: list[shapely.Geometry] = field(default_factory=list)
    marks: list[Stroke] = field(default_factory=list)
    labels: list[Label] = field(default_factory=list)

    def carries(self, lines: shapely.MultiLineString, slack: float) -> bool:
        """Whether at least half of the lines are within the outline, and they do not lie loose in a hole."""
        loose = shapely.contains_properly(self.holes, lines).any()
        return not loose and self._outside(lines, slack).length <= lines.length / 2

    def add_marks(self, strokes: list[Stroke], lines: shapely.MultiLineString, slack: float) -> complex | None:
        """Keep other parts off these lines, where they cross a hole or stick out. Gives a point that sticks out."""
        self.marks += strokes
        width = max(curve_tolerance(stroke.curve) for stroke in strokes)
        for index in shapely.intersects(self.holes, lines).nonzero()[0]:
            if lines.intersection(self.holes[index]).length > width:
                self.holes[index] = self.holes[index].difference(lines.buffer(width, quad_segs=2))
        outside = self._outside(lines, slack)
        left, bottom, right, top = self.polygon.bounds
        if outside.length <= 2 * CURVE_TOLERANCE * max(right - left, top - bottom):
            return None
        grown = self.polygon.union(outside.buffer(width, cap_style="square", join_style="mitre"))
        self.polygon = shapely.Polygon(grown.exterior) if grown.geom_type == "Polygon" else grown.convex_hull
        return complex(*shapely.get_coordinates(outside)[0])

    def shape(self) -> shapely.Geometry:
        """The outline less the holes: one polygon, unless the holes cut it apart."""
        holes = [hole for shape in self.holes for hole in shapely.get_parts(shape) if not hole.is_empty]
        polygon = shapely.Polygon(self.polygon.exterior, [hole.exterior for hole in holes])
        if polygon.is_valid and not any(hole.interiors for hole in holes):
            return polygon
        return self.polygon.difference(shapely.union_all(holes))

    def _outside(self, lines: shapely.MultiLineString, slack: float) -> shapely.Geometry:
        shapely.prepare(self.polygon)
        if self.polygon.covers(lines):
            return shapely.LineString()
        return lines.difference(self.polygon.buffer(slack, join_style="mitre"))
