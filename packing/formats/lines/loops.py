"""Closed loops from loose strokes in any order and direction.

Ends that coincide are joined first; only those left over are joined across a gap, nearest first. A wide allowance
therefore cannot spoil an exact drawing. Of each connected figure the outer boundary is taken, so a bend line that
meets the outline does not cut the part in two.
"""

import cmath
from collections import Counter, defaultdict
from typing import NamedTuple

import numpy as np

from . import curves
from .curves import Curve, Points
from .sketch import Stroke


class Loop(NamedTuple):
    """A closed curve, the strokes that it was made of, and the widest gap in it with its place."""

    curve: Curve
    strokes: list[Stroke]
    gap: tuple[float, complex] = (0.0, 0j)


class Chain(NamedTuple):
    """Connected strokes that are in no loop, and their free ends. Without free ends, they divide a figure."""

    strokes: list[Stroke]
    ends: list[complex]


def find_loops(strokes: list[Stroke], exact: float, gap: float) -> tuple[list[Loop], list[Chain]]:
    """The loops, in the order of the file, and what is left. Points closer than `exact` are the same."""
    loops: dict[int, Loop] = {}
    loose = []
    for index, stroke in enumerate(strokes):
        if stroke.closed or abs(np.subtract(*_ends(stroke.curve))) <= exact:
            loops[index] = _loop([stroke], [0])
        else:
            loose.append(index)
    chains = []
    if loose:
        edges = [strokes[index] for index in loose]
        ends = np.concatenate([_ends(edge.curve) for edge in edges])  # edge e runs from end 2e to end 2e + 1
        nodes = _nodes(edges, ends, exact, gap)
        degree = Counter(nodes)
        for members, boundary in _figures(edges, nodes):
            cycles = _cycles(boundary, nodes)
            loops.update({loose[min(cycle) // 2]: _loop(edges, cycle) for cycle in cycles})
            rest = sorted(members - {end // 2 for cycle in cycles for end in cycle})
            for group in _connected(rest, nodes):
                free = [ends[end] for edge in group for end in (2 * edge, 2 * edge + 1) if degree[nodes[end]] == 1]
                chains.append(Chain([edges[edge] for edge in group], free))
    return [loops[index] for index in sorted(loops)], chains


def _ends(curve: Curve) -> Points:
    return curves.plane(curve[(0, -1), (0, -1)])


def _leaving(edges: list[Stroke], end: int) -> Curve:
    curve = edges[end // 2].curve
    return curves.reverse(curve) if end % 2 else curve


def _loop(edges: list[Stroke], cycle: list[int]) -> Loop:
    """Walk the edges from these ends, and bridge every gap with a straight line."""
    steps = [_leaving(edges, end) for end in cycle]
    ends = [_ends(step) for step in steps]
    pieces, widest = [], (0.0, 0j)
    for step, (_, stop), (resume, _) in zip(steps, ends, ends[1:] + ends[:1], strict=True):
        pieces.append(step)
        if abs(resume - stop) > 1e-13 * abs(stop):
            pieces.append(curves.polyline([stop, resume]))
            widest = max(widest, (abs(resume - stop), stop), key=lambda entry: entry[0])
    return Loop(curves.join(pieces), [edges[end // 2] for end in cycle], widest)


def _nodes(edges: list[Stroke], ends: Points, exact: float, gap: float) -> list[int]:
    """For each end, the number of the point at which it meets others."""
    _, nodes, degree = np.unique(np.round(ends / exact), return_inverse=True, return_counts=True)
    free = np.flatnonzero(degree[nodes] == 1)
    if not len(free):
        return nodes.tolist()
    from scipy.spatial import KDTree

    tree = KDTree(np.column_stack([ends.real, ends.imag]))
    distances, neighbours = tree.query(tree.data[free], k=8, distance_upper_bound=gap + 2 * exact)
    waiting = set(free.tolist())
    pairs = [
        (edges[end // 2].pen != edges[other // 2].pen, distance, end, other)
        for end, row, others in zip(free.tolist(), distances.tolist(), neighbours.tolist(), strict=True)
        for distance, other in zip(row, others, strict=True)
        if other < len(ends) and other != end and (other != end ^ 1 or _encloses(edges[end // 2].curve, distance))
    ]
    pairs.sort()
    for *_, end, other in pairs:
        if end in waiting and other in waiting:
            nodes[end] = nodes[other]
            waiting -= {end, other}
    for *_, end, other in pairs:
        if end in waiting and other not in waiting and nodes[other] != nodes[end ^ 1]:
            nodes[end] = nodes[other]
            waiting.remove(end)
    return nodes.tolist()


def _encloses(curve: Curve, opening: float) -> bool:
    return curves.extent(curves.plane(curve)) > 2 * opening


def _connected(members: list[int], nodes: list[int]) -> list[list[int]]:
    """The edges, grouped by whether they hang together."""
    meeting = defaultdict(list)
    for edge in members:
        meeting[nodes[2 * edge]].append(edge)
        meeting[nodes[2 * edge + 1]].append(edge)
    groups, seen = [], set()
    for first in members:
        if first not in seen:
            group = [first]
            seen.add(first)
            for edge in group:
                found = {*meeting.pop(nodes[2 * edge], ()), *meeting.pop(nodes[2 * edge + 1], ())} - seen
                group += sorted(found)
                seen |= found
            groups.append(group)
    return groups


def _figures(edges: list[Stroke], nodes: list[int]) -> list[tuple[set[int], list[int]]]:
    """Per connected figure, its edges and its outer face: of all its faces, the one of least signed area."""
    around = defaultdict(list)
    for end, node in enumerate(nodes):
        around[node].append(end)
    following = {}
    for ends in around.values():
        if len(ends) > 2:
            ends.sort(key=lambda end: _direction(_leaving(edges, end)))
        following.update({end ^ 1: ends[index - 1] for index, end in enumerate(ends)})
    figures = []
    for group in _connected(list(range(len(edges))), nodes):
        faces = []
        for end in (end for edge in group for end in (2 * edge, 2 * edge + 1)):
            face = []
            while end in following:
                face.append(end)
                end = following.pop(end)
            if face:
                faces.append(face)
        figures.append((set(group), min(faces, key=lambda face: _area(edges, face)) if len(faces) > 2 else faces[0]))
    return figures


def _direction(curve: Curve) -> float:
    """Towards a point a little way along, which also orders curves that leave with one tangent."""
    points = curves.plane(curve[0])
    start = points[0]
    while len(points) > 1:
        points = 0.99 * points[:-1] + 0.01 * points[1:]
    return cmath.phase(points[0] - start)


def _area(edges: list[Stroke], face: list[int]) -> float:
    points = np.concatenate([curves.plane(_leaving(edges, end)).ravel() for end in face])
    return curves.signed_area(points)


def _cycles(face: list[int], nodes: list[int]) -> list[list[int]]:
    """A face's boundary, cut wherever it comes back to a point. An edge walked there and back encloses nothing."""
    cycles = []
    path: list[int] = []
    visited = {}
    for end in face:
        visited[nodes[end]] = len(path)
        path.append(end)
        if (start := visited.get(nodes[end ^ 1])) is not None:
            cycle = path[start:]
            del path[start:]
            for passed in cycle:
                del visited[nodes[passed]]
            if len(cycle) != 2 or cycle[0] != cycle[1] ^ 1:
                cycles.append(cycle)
    return cycles
