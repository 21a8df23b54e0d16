"""Closed loops from loose strokes in any order and direction.

Ends that coincide are joined first; only those left over are joined across a gap, nearest first. A wide allowance
therefore cannot spoil an exact drawing. The strokes then form a plane graph, whose faces are traced. Faces that share
lines give one loop, their outer boundary, which lists them as its cells.

The ends of the edges are numbered: edge e runs from end 2e to end 2e + 1. So `end // 2` is an end's edge, and `end ^ 1`
the other end of that edge.
"""

import cmath
from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterable, Sequence
from typing import NamedTuple, TypeVar

import numpy as np

from ..base.strokes import Curve, Stroke
from . import curves
from .bridging import bridged
from .curves import ComplexPoints

_Item = TypeVar("_Item")
_NEIGHBOURS = 8  # more ends than this seldom lie within one gap


class Loop(NamedTuple):
    """A closed curve, the strokes that it was made of, and the widest gap in it with its place.

    `dividers` are the strokes inside it that part it into `cells`. `noded` says that strokes were split to close it.
    """

    curve: Curve
    strokes: list[Stroke]
    gap: tuple[float, complex] = (0.0, 0j)
    cells: tuple["Loop", ...] = ()
    dividers: tuple[Stroke, ...] = ()
    noded: bool = False

    @property
    def stroke(self) -> Stroke:
        """The loop as one stroke, which looks like its first."""
        return self.strokes[0]._replace(curve=self.curve, closed=True)

    @property
    def members(self) -> list[Stroke]:
        return [*self.strokes, *self.dividers]


class Chain(NamedTuple):
    """Connected strokes that are in no loop, and their free ends. Without free ends, they link loops."""

    strokes: list[Stroke]
    ends: list[complex]


def grouped(items: Iterable[_Item], key: Callable[[_Item], Hashable]) -> list[list[_Item]]:
    groups = defaultdict(list)
    for item in items:
        groups[key(item)].append(item)
    return list(groups.values())


def clusters(items: Sequence[_Item], links: Iterable[Sequence[int]]) -> list[list[_Item]]:
    """The items, grouped by whether pairs of their indices link them."""
    leaders = list(range(len(items)))

    def leader(index: int) -> int:
        while leaders[index] != index:
            leaders[index] = leaders[leaders[index]]
            index = leaders[index]
        return index

    for first, second in links:
        leaders[leader(first)] = leader(second)
    return [[items[index] for index in members] for members in grouped(range(len(items)), leader)]


def find_loops(strokes: list[Stroke], exact: float, gap: float) -> tuple[list[Loop], list[Chain]]:
    """The loops, and what is left. Points closer than `exact` are the same."""
    loops = []
    edges = []
    for stroke in strokes:
        if stroke.closed or abs(np.subtract(*curves.ends(stroke.curve))) <= exact:
            loops.append(closed_loop(stroke))
        else:
            edges.append(stroke)
    if not edges:
        return loops, []
    traced, chains = trace_faces(edges, _nodes(edges, exact, gap), lambda end: _direction(_leaving(edges, end)))
    return loops + traced, chains


def closed_loop(stroke: Stroke) -> Loop:
    """One stroke, with a straight line from its end to its start."""
    return _loop([stroke], [0])


def trace_faces(
    edges: list[Stroke], nodes: list[int], direction: Callable[[int], float]
) -> tuple[list[Loop], list[Chain]]:
    """The loops and chains of a plane graph. `nodes` has, for each end, the number of the point at which it lies.

    `direction` is the angle at which an edge leaves from an end.
    """
    cycles = [cycle for face in _faces(nodes, direction) for cycle in _cycles(face, nodes)]
    owner = {end: number for number, cycle in enumerate(cycles) for end in cycle}
    loops = []
    for mesh in clusters(cycles, ((number, owner.get(end ^ 1, number)) for end, number in owner.items())):
        if len(mesh) <= 2:
            loops.append(_loop(edges, min(mesh)))
            continue
        outer = min(mesh, key=lambda cycle: _area(edges, cycle))
        inner = {end // 2 for cycle in mesh for end in cycle} - {end // 2 for end in outer}
        cells = tuple(_loop(edges, cycle) for cycle in mesh if cycle is not outer)
        loops.append(_loop(edges, outer)._replace(cells=cells, dividers=tuple(edges[edge] for edge in sorted(inner))))
    degree = Counter(nodes)
    chains = []
    rest = sorted(set(range(len(edges))) - {end // 2 for end in owner})
    meetings = [(nodes[2 * edge + side], index) for index, edge in enumerate(rest) for side in (0, 1)]
    last_at = dict(meetings)
    for group in clusters(rest, ((index, last_at[node]) for node, index in meetings)):
        free = [end for edge in group for end in (2 * edge, 2 * edge + 1) if degree[nodes[end]] == 1]
        points = [complex(curves.ends(edges[end // 2].curve)[end % 2]) for end in free]
        chains.append(Chain([edges[edge] for edge in group], points))
    return loops, chains


def joined_runs(strokes: list[Stroke], exact: float, gap: float) -> list[Stroke]:
    """The open strokes, joined wherever just two of one pen meet."""
    if len(strokes) < 2:
        return strokes
    meeting = defaultdict(list)
    for number, node in enumerate(_nodes(strokes, exact, gap)):
        meeting[node].append(number)
    partner = {}
    for ends in meeting.values():
        if len(ends) == 2 and strokes[ends[0] // 2].pen == strokes[ends[1] // 2].pen:
            partner[ends[0]], partner[ends[1]] = ends[1], ends[0]
    joined = []
    seen = set()
    for first in sorted(range(2 * len(strokes)), key=lambda end: end in partner):
        steps: list[Curve] = []
        end: int | None = first
        while end is not None and end // 2 not in seen:
            seen.add(end // 2)
            steps.append(_leaving(strokes, end))
            end = partner.get(end ^ 1)
        if steps:
            joined.append(strokes[first // 2]._replace(curve=bridged(steps, closed=False)[0]))
    return joined


def _leaving(edges: list[Stroke], end: int) -> Curve:
    curve = edges[end // 2].curve
    return curves.reverse(curve) if end % 2 else curve


def _loop(edges: list[Stroke], cycle: list[int]) -> Loop:
    """Walk the edges from these ends."""
    curve, widest = bridged([_leaving(edges, end) for end in cycle], closed=True)
    return Loop(curve, [edges[end // 2] for end in cycle], widest)


def _nodes(edges: list[Stroke], exact: float, gap: float) -> list[int]:
    """For each end, the number of the point at which it meets others."""
    ends: ComplexPoints = np.concatenate([curves.ends(edge.curve) for edge in edges])
    _, nodes, degree = np.unique(np.round(ends / exact), return_inverse=True, return_counts=True)
    free = np.flatnonzero(degree[nodes] == 1)
    if not len(free):
        return nodes.tolist()
    from scipy.spatial import KDTree

    tree = KDTree(np.column_stack([ends.real, ends.imag]))
    distances, neighbours = tree.query(tree.data[free], k=_NEIGHBOURS, distance_upper_bound=gap + 2 * exact)
    waiting = set(free.tolist())
    pairs = []
    for end, row, others in zip(free.tolist(), distances.tolist(), neighbours.tolist(), strict=True):
        edge = edges[end // 2]
        for distance, other in zip(row, others, strict=True):
            if other < len(ends) and other != end and (other != end ^ 1 or _encloses(edge.curve, distance)):
                changes_pen = edge.pen != edges[other // 2].pen
                pairs.append((changes_pen, distance, end, other))
    pairs.sort()  # within one pen first, and then nearest first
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


def _faces(nodes: list[int], direction: Callable[[int], float]) -> list[list[int]]:
    """The boundary of each face, as the ends from which its edges are walked."""
    around = defaultdict(list)
    for end, node in enumerate(nodes):
        around[node].append(end)
    following = {}
    for ends in around.values():
        if len(ends) > 2:
            ends.sort(key=direction)
        following.update({end ^ 1: ends[index - 1] for index, end in enumerate(ends)})
    faces = []
    for end in range(len(nodes)):
        face = []
        while end in following:
            face.append(end)
            end = following.pop(end)
        if face:
            faces.append(face)
    return faces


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
        start = visited.get(nodes[end ^ 1])
        if start is not None:
            cycle = path[start:]
            del path[start:]
            for passed in cycle:
                del visited[nodes[passed]]
            if len(cycle) != 2 or cycle[0] != cycle[1] ^ 1:
                cycles.append(cycle)
    return cycles
