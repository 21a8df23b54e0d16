"""A part of a drawing while its holes and marks are collected."""

from dataclasses import dataclass, field

import numpy as np
import shapely

from ..base.strokes import Stroke
from . import curves
from .enclosure import CURVE_TOLERANCE, curve_tolerance, true_points
from .loops import Loop
from .sketch import DrawnLabel

_ROOMY_HOLE = 0.2  # of the outline's area: such a hole is worth using on both sides of a mark that crosses it


@dataclass
class Hole:
    """`inside` lies within the loop. No part is placed in a hole that is `barred`."""

    loop: Loop
    inside: shapely.Geometry
    barred: bool = False


@dataclass
class PartBuilder:
    """`polygon` covers the outline."""

    polygon: shapely.Polygon
    outline: Loop
    holes: list[Hole] = field(default_factory=list)
    slits: list[Stroke] = field(default_factory=list)
    marks: list[Stroke] = field(default_factory=list)
    labels: list[DrawnLabel] = field(default_factory=list)
    _tree: shapely.STRtree | None = None
    _widened: dict[float, shapely.Polygon] = field(default_factory=dict)

    def add_lines(self, strokes: list[Stroke], cut: bool) -> None:
        """As slits if they are cut, or else as marks."""
        if cut:
            self.slits += strokes
        else:
            self.marks += strokes

    def carries(self, lines: shapely.MultiLineString, slack: float) -> bool:
        """Whether at least half of the lines are within the outline, and they do not lie loose in a large hole."""
        if any(hole.inside.contains_properly(lines) and not hole.barred for hole in self.holes_at(lines)):
            return False
        return self.outside(lines, slack).length <= lines.length / 2

    def outside(self, lines: shapely.MultiLineString, slack: float) -> shapely.Geometry:
        """What lies of the lines farther than `slack` beyond the outline."""
        shapely.prepare(self.polygon)
        if self.polygon.covers(lines):
            return shapely.LineString()
        if slack not in self._widened:
            self._widened[slack] = self.polygon.buffer(slack, join_style="mitre")
            shapely.prepare(self._widened[slack])
        widened = self._widened[slack]
        return shapely.LineString() if widened.covers(lines) else lines.difference(widened)

    def sticks_out(self, lines: shapely.MultiLineString, slack: float) -> bool:
        """Whether they do so by more than flattening explains."""
        left, bottom, right, top = self.polygon.bounds
        return self.outside(lines, slack).length > 2 * CURVE_TOLERANCE * max(right - left, top - bottom)

    def trimmed(self, strokes: list[Stroke]) -> list[Stroke]:
        """What lies of them within the outline, as polylines."""
        kept = []
        for stroke in strokes:
            inside = shapely.LineString(curves.coordinates(true_points(stroke.curve))).intersection(self.polygon)
            lines = shapely.get_parts(shapely.line_merge(inside))
            pieces = [shapely.get_coordinates(line) @ (1, 1j) for line in lines if line.length]
            kept += [stroke._replace(curve=curves.polyline(points), closed=False) for points in pieces]
        return kept

    def keep_clear(self, strokes: list[Stroke], lines: shapely.MultiLineString, slack: float) -> complex | None:
        """Keep other parts off these lines, where they cross a hole or stick out. Gives a point that sticks out."""
        width = max(curve_tolerance(stroke.curve) for stroke in strokes)
        for hole in self.holes_at(lines):
            if not hole.barred and lines.intersection(hole.inside).length > 2 * width:
                if hole.inside.area > _ROOMY_HOLE * self.polygon.area:
                    hole.inside = hole.inside.difference(lines.buffer(width, quad_segs=2))
                else:
                    hole.barred = True
        if not self.sticks_out(lines, slack):
            return None
        outside = self.outside(lines, slack)
        grown = self.polygon.union(outside.buffer(width + 2 * slack, cap_style="square", join_style="mitre"))
        self.polygon = shapely.Polygon(grown.exterior) if grown.geom_type == "Polygon" else grown.convex_hull
        self._widened.clear()
        return complex(*shapely.get_coordinates(outside)[0])

    def shape(self) -> shapely.Geometry:
        """The outline less the holes: one polygon, unless holes cut it apart. What holes enclose falls out."""
        holes = [piece for hole in self.holes for piece in shapely.get_parts(hole.inside) if not piece.is_empty]
        polygon = shapely.Polygon(self.polygon.exterior, [hole.exterior for hole in holes])
        if polygon.is_valid and not any(hole.interiors for hole in holes):
            return polygon
        merged = shapely.get_parts(shapely.union_all(holes))
        return self.polygon.difference(shapely.union_all(shapely.polygons(shapely.get_exterior_ring(merged))))

    def drop_parting_holes(self) -> Stroke:
        """Keep the holes that cut the part apart as slits, with the material between them. Gives one of their lines."""
        reach = self.polygon.area**0.5 * 1e-6
        merged = shapely.get_parts(shapely.union_all([hole.inside for hole in self.holes]))
        at_edge = [piece for piece in merged if piece.dwithin(self.polygon.exterior, reach)]
        parting = shapely.union_all(at_edge or list(merged))
        self.slits += [hole.loop.stroke for hole in self.holes if hole.inside.intersects(parting)]
        self.holes = [hole for hole in self.holes if not hole.inside.intersects(parting)]
        return self.slits[-1] if self.slits else self.outline.stroke

    def barred_holes(self, polygon: shapely.Polygon) -> tuple[int, ...]:
        """The indices of the finished polygon's holes that take no part."""
        barred = [hole.inside.point_on_surface() for hole in self.holes if hole.barred]
        if not barred or not polygon.interiors:
            return ()
        rings = shapely.polygons(shapely.get_rings(polygon)[1:])
        return tuple(np.unique(shapely.STRtree(rings).query(barred, "intersects")[1]).tolist())

    def holes_at(self, lines: shapely.Geometry) -> list[Hole]:
        if self._tree is None or len(self._tree.geometries) != len(self.holes):
            self._tree = shapely.STRtree([hole.inside for hole in self.holes])
        return [self.holes[index] for index in self._tree.query(lines, "intersects")]
