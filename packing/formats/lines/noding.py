"""Noding: lines that touch or cross away from their ends are split there, so that the faces between can be traced.

The places are found on fine polylines, and the true curves are then cut at those places.
"""

import cmath
import itertools
from collections import defaultdict
from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray

from ..base.parts import check_limit
from ..base.strokes import Curve, Stroke
from . import curves
from .curves import ComplexPoints, Reals
from .enclosure import curve_tolerance
from .loops import Chain, Loop, trace_faces

MAX_CONTACTS = 100_000
"""Of lines that touch or cross in one figure."""
_FINE = 0.05  # of the snap distance: how far a polyline may be from its curve
_ALONG = 0.25  # of the snap distance: lines this close for a stretch are one line
_LEAST_ANGLE = 0.05  # its sine: at less, two lines run along each other rather than cross
_SAMPLE = 50  # segments, from which the number of crossings is estimated before all are sought


class _Segments(NamedTuple):
    """Of all polylines. `lines` says whose each is. `since` and `until` count spans along that curve."""

    starts: ComplexPoints
    stops: ComplexPoints
    lines: NDArray[np.int_]
    since: Reals
    until: Reals


class _Piece(NamedTuple):
    stroke: Stroke
    nodes: tuple[int, int]
    line: shapely.LineString


def node_lines(strokes: list[Stroke], snap: float) -> tuple[list[Loop], list[Chain]]:
    """The loops and chains of these strokes, where all that comes within `snap` touches. Overlaps count once."""
    segments = _segments(strokes, snap)
    ends = np.column_stack([segments.starts, segments.stops])
    tree = shapely.STRtree(shapely.linestrings(np.stack([ends.real, ends.imag], axis=-1)))
    tips = np.concatenate([curves.ends(stroke.curve) for stroke in strokes])
    places = _merged(np.concatenate([tips, _crossings(segments, tree), _partings(segments, tree, snap)]), snap)
    pieces = _distinct(_pieces(strokes, _cuts(places, segments, tree, snap), snap), snap)

    def direction(end: int) -> float:
        line = pieces[end // 2].line
        step = min(4 * snap, line.length / 2)
        ahead = line.interpolate(line.length - step if end % 2 else step)
        return cmath.phase(complex(ahead.x, ahead.y) - places[pieces[end // 2].nodes[end % 2]])

    nodes = [node for piece in pieces for node in piece.nodes]
    loops, chains = trace_faces([piece.stroke for piece in pieces], nodes, direction)
    return [loop._replace(noded=True) for loop in loops], chains


def _points(places: ComplexPoints) -> NDArray[np.object_]:
    return shapely.points(curves.coordinates(places))


def _segments(strokes: list[Stroke], snap: float) -> _Segments:
    rows = []
    for number, stroke in enumerate(strokes):
        flat = curves.flatten(stroke.curve, curve_tolerance(stroke.curve, _FINE * snap))
        counts = np.bincount(flat.spans)
        step = np.arange(len(flat.spans)) - (np.cumsum(counts) - counts)[flat.spans]
        since, until = (flat.spans + (step + ahead) / counts[flat.spans] for ahead in (0, 1))
        row = (flat.points[:-1], flat.points[1:], np.full(len(step), number), since, until)
        rows.append([column[row[0] != row[1]] for column in row])
    return _Segments(*map(np.concatenate, zip(*rows, strict=True)))


def _crossings(segments: _Segments, tree: shapely.STRtree) -> ComplexPoints:
    step = len(segments.starts) // _SAMPLE + 1
    what = "crossings of open lines (--role LAYER=mark makes them engraving)"
    check_limit(step * tree.query(tree.geometries[::step], "crosses").shape[1] // 2, MAX_CONTACTS, what)
    first, second = tree.query(tree.geometries, "crosses")
    along = segments.stops - segments.starts
    turn = curves.cross(along[first], along[second])
    clear = (first < second) & (abs(turn) > _LEAST_ANGLE * abs(along[first] * along[second]))
    first, second = first[clear], second[clear]
    share = curves.cross(segments.starts[second] - segments.starts[first], along[second]) / turn[clear]
    return segments.starts[first] + share * along[first]


def _partings(segments: _Segments, tree: shapely.STRtree, snap: float) -> ComplexPoints:
    """The vertices at which a line touches another, but for those in the middle of a stretch that they share."""

    def touches(places: ComplexPoints) -> NDArray[np.bool_]:
        own, other = tree.query(_points(places), "dwithin", _ALONG * snap)
        return np.isin(np.arange(len(places)), own[segments.lines[own] != segments.lines[other]])

    along = touches((segments.starts + segments.stops) / 2)
    return segments.starts[touches(segments.starts) & ~(along & np.roll(along, 1))]


def _merged(places: ComplexPoints, snap: float) -> ComplexPoints:
    """The places without those that lie within `snap` of an earlier one."""
    from scipy.spatial import KDTree

    tree = KDTree(curves.coordinates(places))
    free = np.ones(len(places), bool)
    kept = []
    for index in range(len(places)):
        if free[index]:
            kept.append(index)
            free[tree.query_ball_point(tree.data[index], snap)] = False
    return places[kept]


def _cuts(
    places: ComplexPoints, segments: _Segments, tree: shapely.STRtree, snap: float
) -> dict[int, list[tuple[float, int]]]:
    """For each line, where along it each place lies that it passes. It may pass one place several times."""
    nodes, near = tree.query(_points(places), "dwithin", snap * (1 + 2 * _FINE))
    if not len(nodes):
        return {}
    order = np.lexsort((near, nodes))
    nodes, near = nodes[order], near[order]
    along = (segments.stops - segments.starts)[near]
    share = np.clip(((places[nodes] - segments.starts[near]) / along).real, 0, 1)
    distances = abs(segments.starts[near] + share * along - places[nodes])
    at = segments.since[near] + share * (segments.until - segments.since)[near]
    lines = segments.lines[near]
    passes = np.flatnonzero((np.diff(nodes) != 0) | (np.diff(near) != 1) | (np.diff(lines) != 0)) + 1
    cuts = defaultdict(list)
    for first, last in itertools.pairwise([0, *passes.tolist(), len(nodes)]):
        nearest = first + int(distances[first:last].argmin())
        cuts[int(lines[nearest])].append((float(at[nearest]), int(nodes[nearest])))
    return cuts


def _pieces(strokes: list[Stroke], cuts: dict[int, list[tuple[float, int]]], snap: float) -> list[_Piece]:
    pieces = []
    for number, own in sorted(cuts.items()):
        for (since, first), (until, last) in itertools.pairwise(sorted(own)):
            if until - since > 1e-9:
                curve = _section(strokes[number].curve, since, until)
                points = curves.flatten(curve, curve_tolerance(curve, _FINE * snap)).points
                line = shapely.LineString(curves.coordinates(points))
                if line.length > (4 * snap if first == last else 0):
                    pieces.append(_Piece(strokes[number]._replace(curve=curve, closed=False), (first, last), line))
    return pieces


def _distinct(pieces: list[_Piece], snap: float) -> list[_Piece]:
    between: dict[frozenset[int], list[_Piece]] = defaultdict(list)
    for piece in pieces:
        others = between[frozenset(piece.nodes)]
        if not any(shapely.hausdorff_distance(piece.line, other.line) <= snap for other in others):
            others.append(piece)
    return [piece for group in between.values() for piece in group]


def _section(curve: Curve, since: float, until: float) -> Curve:
    """The stretch between two places, which count spans. A straight span is cut by length, whatever its degree."""
    first, last = int(since + 1e-10), int(np.ceil(until - 1e-10))
    spans = curve[first:last].copy()
    for index in {0, len(spans) - 1}:
        points = curves.plane(spans[index])
        if curves.is_straight(points):
            spans[index] = curves.join([curves.polyline(points[[0, -1]]), spans[:0]])[0]
    reach = until - (last - 1)
    spans[-1] = curves.split(spans[-1:], reach)[0][0]
    spans[0] = curves.split(spans[:1], max(since - first, 0) / (reach if len(spans) == 1 else 1))[1][0]
    return spans
