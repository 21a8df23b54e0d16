"""The path of a cutter that leaves a closed contour true: beside it by half the kerf, and round about its corners.

Each line and arc is moved aside exactly, and all are split where they cross. What comes too near the contour is
dropped, and the rest is joined up.
"""

from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray

from ..lines import curves
from ..lines.curves import ComplexPoints, Reals
from .arcs import Arcs
from .contours import Circle, Contour, Polyline, straight
from .fitting import as_polyline

# These are fractions of the distance by which the contour is moved.
_ROUNDING = 1e-7  # a path that is nearer to the contour by no more than this is not too near
_SHORTEST = 2e-3  # a shorter stretch is left out, and its neighbours meet
_WIDEST_JOINT = 0.02  # stretches whose ends are farther apart do not meet
_FLATNESS = 0.005  # of the polygons that stand in for arcs
_UNCUT_EDGE = 1.5  # an edge whose middle is farther from the path is not cut. A square inner corner has √2
_UNCUT_CORNER = 4.0  # and a corner that is farther, as one of under 29° is

_NEIGHBOURS = 6  # more stretches than this do not start at one point
_BATCH = 2000  # arcs are compared with their neighbours at a time, which bounds the memory


class Offset(NamedTuple):
    """`contours` are none for a hole that the kerf closes up. An outline's come with the pockets that its bays leave,
    and itself last. `is_pinched` says that the cutter cannot reach a slot or a narrow place.
    """

    contours: list[Contour]
    is_pinched: bool = False


def offset(contour: Contour, distance: float, outwards: bool, tolerance: float, speck: float) -> Offset:
    """Splines and ellipses are first fitted with arcs, within the tolerance. The direction of travel is kept.

    What stays uncut, but is no deeper than `speck`, is no pinch: some programs draw a tiny relief into each corner.
    """
    first = contour.primitives[0]
    if isinstance(first, Circle):
        radius = first.radius + (distance if outwards else -distance)
        if radius < _SHORTEST * distance:
            return Offset([])
        return Offset([Contour((first._replace(radius=radius),), closed=True)])

    line = as_polyline(contour, tolerance)
    origin = line.points[0]
    line = Polyline(line.points - origin, line.bulges)  # which keeps the digits of a part that was drawn far out
    is_reversed = (_area(line) > 0) != outwards
    arcs = Arcs.of(line.reversed if is_reversed else line)
    arcs = arcs.take(arcs.lengths > _ROUNDING * distance)
    ring = shapely.LinearRing(curves.coordinates(np.append(arcs.points(_FLATNESS * distance), [0, 0])))
    region = shapely.make_valid(shapely.Polygon(ring), method="structure", keep_collapsed=False)
    clear = _clear_stretches(_both_sides(arcs, distance), arcs, distance)
    middles = clear.at(clear.lengths / 2)
    loops = _loops(clear.take(shapely.contains_xy(region, middles.real, middles.imag) != outwards), distance)
    if loops is None or (outwards and not loops):
        loops = _buffered(ring, region, distance, outwards)
    loops.sort(key=lambda loop: abs(_area(loop)))
    is_pinched = bool(loops) and (len(loops) > 1 or _is_pinched(arcs, loops[0], distance, speck))
    if is_reversed:
        loops = [loop.reversed for loop in loops]
    return Offset([Contour((Polyline(loop.points + origin, loop.bulges),), closed=True) for loop in loops], is_pinched)


def _area(ring: Polyline) -> float:
    """Positive if it runs anticlockwise."""
    arcs = Arcs.of(ring)
    bent = arcs.take(abs(arcs.sweeps) > 1e-6)
    segments = (bent.sweeps - np.sin(bent.sweeps)) / (2 * bent.curvatures**2)
    return curves.signed_area(ring.points) + float(segments.sum())


def _both_sides(arcs: Arcs, distance: float) -> Arcs:
    """The right side, and the left one on the way back. Where a contour curls or has a cusp, that one counts too."""
    arriving = arcs.tangents * np.exp(1j * arcs.sweeps)
    turns = np.angle(np.roll(arcs.tangents, -1) / arriving)
    back = Arcs(arcs.ends[::-1], -arriving[::-1], -arcs.curvatures[::-1], arcs.lengths[::-1])
    sides = _moved_right(arcs, turns, distance), _moved_right(back, -np.roll(turns, 1)[::-1], distance)
    return Arcs._make(np.concatenate(pair) for pair in zip(*sides, strict=True))


def _moved_right(arcs: Arcs, turns: Reals, distance: float) -> Arcs:
    """Each arc, and one round the corner at its end if that turns left. Those that shrink away are left out."""
    growth = 1 + distance * arcs.curvatures
    curvatures = arcs.curvatures / np.where(growth > 0, growth, 1)
    moved = Arcs(arcs.starts - 1j * distance * arcs.tangents, arcs.tangents, curvatures, arcs.lengths * growth)
    arriving = arcs.tangents * np.exp(1j * arcs.sweeps)
    corners = Arcs(arcs.ends - 1j * distance * arriving, arriving, np.full(len(turns), 1 / distance), distance * turns)
    both = Arcs._make(np.column_stack(pair).ravel() for pair in zip(moved, corners, strict=True))
    return both.take(both.lengths > _ROUNDING * distance)


def _clear_stretches(moved: Arcs, contour: Arcs, distance: float) -> Arcs:
    """What keeps its distance from the whole contour. That changes only where two of the moved arcs cross."""
    which, first, last = _split(moved, distance)
    middles = moved.take(which).at((first + last) / 2)
    is_clear = np.ones(len(which), bool)
    tree = shapely.STRtree(contour.boxes(distance))
    for start in range(0, len(middles), _BATCH):
        batch = middles[start : start + _BATCH]
        point, near = tree.query(shapely.points(batch.real, batch.imag))
        too_near = contour.take(near).distances(batch[point]) < (1 - _ROUNDING) * distance
        is_clear[start + point[too_near]] = False
    goes_on = is_clear[1:] & is_clear[:-1] & (which[1:] == which[:-1])
    begins = is_clear & ~np.append(False, goes_on)
    ends = is_clear & ~np.append(goes_on, False)
    clear = moved.take(which[begins]).stretches(first[begins], last[ends])
    return clear.take(clear.lengths > _SHORTEST * distance)


def _split(arcs: Arcs, distance: float) -> tuple[NDArray[np.intp], Reals, Reals]:
    """The stretches between crossings, in order: the arc of each, and how far along it the stretch begins and ends."""
    count = len(arcs.lengths)
    boxes = arcs.boxes(_SHORTEST * distance)
    tree = shapely.STRtree(boxes)
    owners = [np.arange(count), np.arange(count)]
    places = [np.zeros(count), arcs.lengths]
    for start in range(0, count, _BATCH):
        own, other = tree.query(boxes[start : start + _BATCH])
        own += start
        own, other = own[own != other], other[own != other]
        for along in arcs.take(own).crossings(arcs.take(other)):
            inside = np.flatnonzero((along > 0) & (along < arcs.lengths[own]))
            points = arcs.take(own[inside]).at(along[inside])
            on_both = inside[arcs.take(other[inside]).distances(points) < _SHORTEST * distance]
            owners.append(own[on_both])
            places.append(along[on_both])
    which, along = np.concatenate(owners), np.concatenate(places)
    order = np.lexsort((along, which))
    which, along = which[order], along[order]
    is_stretch = (which[1:] == which[:-1]) & (along[1:] > along[:-1])
    return which[:-1][is_stretch], along[:-1][is_stretch], along[1:][is_stretch]


def _loops(stretches: Arcs, distance: float) -> list[Polyline] | None:
    """None if they do not close. Of several ways on, the next along the contour leads through a slot that just fits."""
    from scipy.spatial import KDTree

    count = len(stretches.lengths)
    if not count:
        return []
    ends = stretches.ends
    tree = KDTree(curves.coordinates(stretches.starts))
    _, nearby = tree.query(curves.coordinates(ends), k=_NEIGHBOURS, distance_upper_bound=_WIDEST_JOINT * distance)
    is_taken = [False] * count + [True]  # the last stands for no neighbour
    loops = []
    for first in range(count):
        chain: list[int] = []
        current: int | None = first
        while current is not None and not is_taken[current]:
            is_taken[current] = True
            chain.append(current)
            ways = [way for way in nearby[current].tolist() if not is_taken[way]]
            current = min(ways, key=lambda way: (way - chain[-1]) % count, default=None)
        arcs = stretches.take(np.array(chain, np.intp))
        if arcs.lengths.sum() > 2 * _WIDEST_JOINT * distance:
            if first not in nearby[chain[-1]]:
                return None
            loops.append(_joined(arcs))
    return loops


def _joined(arcs: Arcs) -> Polyline:
    """Where two stretches do not quite meet, the longer keeps its end."""
    before = np.roll(np.arange(len(arcs.lengths)), 1)
    corners = np.where(arcs.lengths[before] > arcs.lengths, arcs.ends[before], arcs.starts)
    return Polyline(np.append(corners, corners[0]), np.tan(arcs.sweeps / 4))


def _buffered(ring: shapely.LinearRing, region: shapely.Geometry, distance: float, outwards: bool) -> list[Polyline]:
    """For a contour that runs back along itself: the same from its polygon, in short lines."""
    moved = shapely.GeometryCollection([region, ring]).buffer(distance) if outwards else region.buffer(-distance)
    moved = moved.simplify(_SHORTEST * distance)
    rings = shapely.get_rings(shapely.get_parts(shapely.orient_polygons(moved, exterior_cw=not outwards)))
    return [straight(shapely.get_coordinates(each) @ (1, 1j)) for each in rings]


def _is_pinched(contour: Arcs, loop: Polyline, distance: float, speck: float) -> bool:
    path = shapely.LineString(curves.coordinates(Arcs.of(loop).points(_FLATNESS * distance)))
    shapely.prepare(path)

    def reaches(points: ComplexPoints, share: float) -> bool:
        reach = max(share * distance, _UNCUT_EDGE * distance + speck)
        return bool(shapely.dwithin(path, shapely.points(points.real, points.imag), reach).all())

    return not (reaches(contour.at(contour.lengths / 2), _UNCUT_EDGE) and reaches(contour.starts, _UNCUT_CORNER))
