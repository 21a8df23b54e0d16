"""The polygons of a closed curve: one that covers all that it encloses, and one that lies wholly inside it."""

import math
from typing import NamedTuple

import numpy as np
import shapely

from ...model.errors import InputError
from ..base.strokes import Curve, Stroke
from . import curves
from .curves import ComplexPoints, Flat

CURVE_TOLERANCE = 1e-3
"""How far a flattened curve may lie from the true one, as a fraction of the longer side of its outline or hole."""
_FINEST = 1e-6
_MOST_STEPS = 256  # for one span in `points_on`, however far its control points stray
_CURL_SHARE = 0.1  # of a loop's size: a wider twist is no curl, however small the loop
_TWIST_SHARE = 0.03  # of a loop's area: a smaller twist is a slip of the hand, however wide
_STICKING_OUT = 1e-3  # of its area: a shape that sticks out no more than this is still inside


class Region(NamedTuple):
    """`inner` ⊆ the true region ⊆ `outer`. `crossing` is a place at which the curve crosses itself, if it does.

    `curled` says that it does so only in small curls, which are passed over.
    """

    outer: shapely.Polygon
    inner: shapely.Geometry
    tolerance: float
    crossing: complex | None = None
    curled: bool = False

    def holds(self, other: "Region") -> bool:
        """Whether the other region lies in this one, but for rounding."""
        shape = other.outer if other.inner.is_empty else other.inner
        shapely.prepare(self.outer)
        if self.outer.covers(shape):
            return True
        margins = (shapely.bounds(shape) - shapely.bounds(self.outer)) * (1, 1, -1, -1)
        return margins.min() > -self.tolerance and shape.difference(self.outer).area <= _STICKING_OUT * shape.area

    def repeats(self, holder: "Region") -> bool:
        """Whether this region differs from one that holds it by no more than flattening explains."""
        return self.holds(holder) and abs(self.outer.area - holder.outer.area) <= self.tolerance * self.outer.length

    def overlaps(self, other: "Region") -> bool:
        return self.inner.intersects(other.inner) and self.inner.intersection(other.inner).area > 1e-6 * self.outer.area


class RegionMaker:
    """`region_of` for the loops of one drawing. A curve that was met before, such as a bolt hole, is only moved."""

    def __init__(self, limit: float | None) -> None:
        self.limit = limit
        self.in_place: dict[object, Region | None] = {}  # for further readings
        self.known: dict[bytes, tuple[complex, Region]] = {}

    def region(self, curve: Curve, gap: float, curl: float) -> Region | None:
        key = curve.tobytes(), curve.shape, gap, curl
        if key not in self.in_place:
            self.in_place[key] = self._moved(curve, gap, curl)
        return self.in_place[key]

    def _moved(self, curve: Curve, gap: float, curl: float) -> Region | None:
        if curve.shape[1] == 2:
            return region_of(curve, self.limit, gap, curl)
        points = curves.plane(curve)
        start = points[0, 0]
        digits = 11 - math.floor(math.log10(curves.extent(points)))
        key = (np.round(points - start, digits) + 0.0).tobytes() + np.round(curve[..., 2], 11).tobytes()
        if key not in self.known:
            region = region_of(curve, self.limit, gap, curl)
            if region is not None and region.crossing is None:
                self.known[key] = start, region
            return region
        origin, region = self.known[key]
        shift = (start - origin).real, (start - origin).imag
        outer, inner = shapely.transform([region.outer, region.inner], lambda corners: corners + shift)
        if outer.is_valid and inner.is_valid:  # rounding can close a cusp
            return region._replace(outer=outer, inner=inner)
        return region_of(curve, self.limit, gap, curl)


def curve_tolerance(curve: Curve, limit: float | None = None) -> float:
    """The tolerance for one curve. `limit` can only tighten it."""
    size = curves.extent(curves.plane(curve[:, (0, -1)])) or 1.0
    return max(min(CURVE_TOLERANCE * size, limit or size), _FINEST * size)


def true_points(curve: Curve, limit: float | None = None) -> ComplexPoints:
    """Points on the curve, for output files. Their chords lie between the two polygons, 16 times nearer to it."""
    return curves.flatten(curve, curve_tolerance(curve, limit), refine=4).points


def points_on(curve: Curve) -> ComplexPoints:
    """Points within the curve's tolerance, quickly, by Wang's formula. For arcs it is no strict bound."""
    controls = curves.plane(curve)
    degree = curve.shape[1] - 1
    if degree == 1:
        return np.append(controls[:, 0], controls[-1, -1])
    bends = abs(controls[:, :-2] - 2 * controls[:, 1:-1] + controls[:, 2:]).max(axis=1)
    needed = np.sqrt(degree * (degree - 1) * bends / (8 * curve_tolerance(curve)))
    counts = np.minimum(needed, _MOST_STEPS).astype(int) + 1
    span = np.repeat(np.arange(len(counts)), counts)
    at = ((np.arange(len(span)) - (np.cumsum(counts) - counts)[span]) / counts[span])[:, None]
    powers = np.arange(degree + 1)
    shares = np.array([math.comb(degree, power) for power in powers]) * at**powers * (1 - at) ** powers[::-1]
    return np.append(curves.plane(np.einsum("pc,pcx->px", shares, curve[span])), controls[-1, -1])


def lines_of(strokes: list[Stroke]) -> shapely.MultiLineString:
    """Strokes as lines through points on them."""
    lines = [points_on(stroke.curve) for stroke in strokes]
    owners = np.repeat(np.arange(len(lines)), [len(line) for line in lines])
    return shapely.multilinestrings(shapely.linestrings(curves.coordinates(np.concatenate(lines)), indices=owners))


def region_of(curve: Curve, limit: float | None, gap: float, curl: float = 0.0) -> Region | None:
    """None if the curve encloses nothing. A twist no wider than `gap` or `curl` is no crossing."""
    tolerance = curve_tolerance(curve, limit)
    flat = curves.flatten(curve, tolerance)
    flat.points[-1] = flat.points[0]
    if len(flat.points) < 4 and not flat.heights.any():
        return None
    side = 1 if curves.signed_area(_bound(flat, flat.heights != 0)) >= 0 else -1
    outer, twists = _enclosed(_bound(flat, flat.heights * side < 0), side)
    inner = _enclosed(_bound(flat, flat.heights * side > 0), side)[0] if flat.heights.any() else outer
    if outer.area <= 1e-9 * outer.length**2 and not twists:
        return None
    lobes = sorted(shapely.get_parts(outer), key=lambda lobe: -lobe.area)
    allowance = gap + 2 * tolerance if flat.heights.any() else gap
    curl = max(allowance, min(curl, _CURL_SHARE * curves.extent(flat.points)))
    curled = False
    for twist in (*twists, *lobes[1:]):
        if not lobes or (twist.area > _TWIST_SHARE * lobes[0].area and not twist.buffer(-curl / 2).is_empty):
            return Region(twist, twist, tolerance, _crossing(flat.points, twist))
        curled = curled or not twist.buffer(-allowance / 2).is_empty
    if inner.geom_type != "Polygon" and not inner.is_empty:
        inner = max(shapely.get_parts(inner), key=shapely.area)
    return Region(_with_spurs(shapely.Polygon(lobes[0].exterior), flat, tolerance, gap), inner, tolerance, None, curled)


def _with_spurs(outer: shapely.Polygon, flat: Flat, tolerance: float, gap: float) -> shapely.Polygon:
    """A line that runs out and back encloses nothing, but it is cut, so it must be covered too."""
    line = shapely.linestrings(curves.coordinates(flat.points))
    if line.is_simple:
        return outer
    spurs = line.difference(outer.buffer(gap + 1e-6 * tolerance, join_style="mitre"))
    spurs = shapely.line_merge(spurs)
    if spurs.is_empty:
        return outer
    width = tolerance / 4 + gap
    pieces = shapely.simplify(shapely.get_parts(spurs), width / 8)  # widening many tiny pieces at once is very slow
    grown = shapely.union_all([outer, *shapely.buffer(pieces, width, quad_segs=2)])
    return shapely.Polygon(grown.exterior) if grown.geom_type == "Polygon" else grown.convex_hull


def _bound(flat: Flat, use_apex: np.ndarray) -> ComplexPoints:
    """The ring through the chosen apexes. A point between two of them lies on their line, and is left out."""
    starts = flat.points[:-1]
    before, after = starts - np.roll(flat.apexes, 1), flat.apexes - starts
    straight = (abs(curves.cross(before, after)) <= 1e-10 * abs(before * after)) & ((before.conj() * after).real > 0)
    keep = np.column_stack([~(use_apex & np.roll(use_apex, 1) & straight), use_apex])
    return np.column_stack([starts, flat.apexes])[keep]


def _enclosed(ring: ComplexPoints, side: int) -> tuple[shapely.Geometry, list[shapely.Polygon]]:
    """What the ring winds round in its own direction, and the faces that it winds round otherwise than once."""
    if len(ring) < 3:
        return shapely.Polygon(), []
    polygon = shapely.polygons(curves.coordinates(ring))
    if polygon.is_valid:
        return (polygon if curves.signed_area(ring) * side > 0 else shapely.Polygon()), []
    _check_no_scribble(ring)
    faces = shapely.get_parts(shapely.polygonize(shapely.get_parts(shapely.union_all(polygon.exterior))))
    inside = []
    twists = []
    for face in faces:
        spokes = ring - complex(*face.point_on_surface().coords[0])
        winding = side * round(np.angle(np.roll(spokes, -1) * spokes.conj()).sum() / (2 * np.pi))
        if winding > 0:
            inside.append(face)
        if winding not in (0, 1):
            twists.append(face)
            if len(twists) > 1000:
                return shapely.Polygon(), twists
    return shapely.union_all(inside) if inside else shapely.Polygon(), twists


def _check_no_scribble(ring: ComplexPoints) -> None:
    """Finding every crossing of a scribble takes quadratic time, so their number is first estimated from a sample."""
    ends = np.column_stack([ring, np.roll(ring, -1)])[ring != np.roll(ring, -1)]
    edges = shapely.linestrings(np.stack([ends.real, ends.imag], axis=-1))
    step = len(edges) // 50 + 1
    if step * shapely.STRtree(edges).query(edges[::step], "crosses").shape[1] > 20_000:
        raise InputError("a closed line crosses itself thousands of times: leave it out with --role LAYER=ignore")


def _crossing(ring: ComplexPoints, twist: shapely.Polygon) -> complex:
    """The corner of the twisted face that is farthest from every drawn point: a crossing is not drawn."""
    corners = (shapely.get_coordinates(twist) @ (1, 1j))[:2000]
    return complex(max(corners, key=lambda corner: abs(ring - corner).min()))
