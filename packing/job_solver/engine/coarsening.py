"""Outlines with fewer vertices, which only ever gain area.

The step that adds least is taken first, as by Visvalingam and Whyatt (1993). A step either bridges a reflex vertex or
drops an edge between two convex ones by extending its neighbours, as in sparrow (Gardeyn, Vanden Berghe and Wauters).
"""

import math

import numpy as np

from ...compiler.decorators import entry, inlined
from ...compiler.tables import NONE, Table, pointer, record
from ...primitives.heap import heap_operations

NODE = record(
    x=np.float64,
    y=np.float64,
    before=np.int64,  # its neighbours in the ring
    after=np.int64,
    error=np.float64,  # a bound on how far the edge after it lies from the true outline
    cost=np.float64,  # of the step that removes it
    slot=np.int64,  # its row in the heap, or NONE once it is removed
)
"""A vertex of a ring."""
_nodes_at = pointer(NODE)
_indices_at = pointer(np.int64)

_NEVER = 1e300
_REFLEX_GAIN = 3.0  # a reflex vertex costs a whole patch, so bridging it is worth this many times the area
_CONVEX_PER_REFLEX = 5  # so many convex vertices cost as much as one reflex one
_CHANGED_STEPS = 4  # removing a vertex changes the steps of two vertices on each side


@entry
def coarsen_rings(
    points: np.ndarray,
    starts: np.ndarray,
    room: int,
    order: int,
    step: float,
    plain: float,
    tolerance: float,
    kept: np.ndarray,
) -> None:
    """Coarsen each ring, which has its area on the left. `points` change in place, and `kept` marks those that stay.

    A step may add the area `step`, or more while a ring has over `plain` reflex vertices, and may leave the outline
    at most `tolerance` from the true one. `room` and `order` are the addresses of a node and an index per point.
    """
    nodes = _nodes_at(room, len(points))
    heap = _indices_at(order, len(points))
    for ring in range(len(starts) - 1):
        first = starts[ring]
        size = starts[ring + 1] - first
        for index in range(size):
            node = nodes[index]
            node.x, node.y = points[first + index, 0], points[first + index, 1]
            node.before = (index - 1) % size
            node.after = (index + 1) % size
            node.error = 0.0
            node.cost = -_NEVER  # until it is rated, it stays above all that are
            node.slot = index
            heap[index] = index
        _coarsen(nodes, heap, size, step, plain, tolerance)
        for index in range(size):
            points[first + index, 0], points[first + index, 1] = nodes[index].x, nodes[index].y
            kept[first + index] = nodes[index].slot != NONE


@inlined
def _coarsen(nodes: Table, heap: Table, size: int, step: float, plain: float, tolerance: float) -> None:
    reflex = 0
    for index in range(size - 1, -1, -1):
        _rate(nodes, heap, size, index, tolerance)
        reflex += _reflex_count(nodes, index)
    while size > 3:
        index = heap[0]
        node = nodes[index]
        crowding = max(1.0, (reflex + size / _CONVEX_PER_REFLEX) / plain)
        if node.cost > step * crowding * crowding * crowding:
            break
        reflex -= _reflex_count(nodes, node.before) + _reflex_count(nodes, index) + _reflex_count(nodes, node.after)
        _remove(nodes, index)
        reflex += _reflex_count(nodes, node.before) + _reflex_count(nodes, node.after)
        size -= 1
        node.slot = NONE
        nodes[heap[size]].slot = 0  # the heap's last entry sinks from the top
        _rate(nodes, heap, size, heap[size], tolerance)
        changed = nodes[node.before].before
        for _ in range(_CHANGED_STEPS):
            _rate(nodes, heap, size, changed, tolerance)
            changed = nodes[changed].after


@inlined
def _remove(nodes: Table, index: int) -> None:
    """Take a vertex's step, which leaves it out of the ring."""
    node = nodes[index]
    before, after = nodes[node.before], nodes[node.after]
    _, x, y, error = _step_at(nodes, index)
    if _cross(nodes, index) > 0:  # the edge from the next vertex is extended
        after.error = max(after.error, error)
    before.error = max(before.error, error)
    after.x, after.y = x, y
    before.after = node.after
    after.before = node.before


@inlined
def _cross(nodes: Table, index: int) -> float:
    """Twice the area of the triangle at a vertex. It is negative at a reflex one."""
    node = nodes[index]
    before, after = nodes[node.before], nodes[node.after]
    return (node.x - before.x) * (after.y - node.y) - (node.y - before.y) * (after.x - node.x)


@inlined
def _reflex_count(nodes: Table, index: int) -> int:
    return 1 if _cross(nodes, index) < 0 else 0


@inlined
def _step_at(nodes: Table, index: int) -> tuple[float, float, float, float]:
    """The cost of removing a vertex, where the next one then lies, and the error of the edges that result."""
    node = nodes[index]
    before, after = nodes[node.before], nodes[node.after]
    cross = _cross(nodes, index)
    if cross <= 0:  # bridge it by a chord
        chord_x, chord_y = after.x - before.x, after.y - before.y
        length = math.sqrt(chord_x * chord_x + chord_y * chord_y)
        height = -cross / length if length else 0.0
        return -cross / 2 / _REFLEX_GAIN, after.x, after.y, max(before.error, node.error) + height
    # Drop the edge after it, and extend the edges that lead in and out until they meet.
    beyond = nodes[after.after]
    in_x, in_y = node.x - before.x, node.y - before.y
    edge_x, edge_y = after.x - node.x, after.y - node.y
    out_x, out_y = beyond.x - after.x, beyond.y - after.y
    next_cross = edge_x * out_y - edge_y * out_x
    corner_cross = in_x * out_y - in_y * out_x
    if next_cross <= 0 or corner_cross <= 0 or in_x * out_x + in_y * out_y < -corner_cross:  # no corner, or a spike
        return _NEVER, after.x, after.y, 0.0
    along = next_cross / corner_cross
    x, y = node.x + along * in_x, node.y + along * in_y
    distance = along * cross / math.sqrt(edge_x * edge_x + edge_y * edge_y)  # of that corner from the dropped edge
    if in_x * edge_x + in_y * edge_y < 0:  # it lies before the edge, or beyond it
        distance = math.sqrt((x - node.x) ** 2 + (y - node.y) ** 2)
    elif out_x * edge_x + out_y * edge_y < 0:
        distance = math.sqrt((x - after.x) ** 2 + (y - after.y) ** 2)
    return along * cross / 2, x, y, node.error + distance


@inlined
def _is_cheaper(nodes: Table, one: int, other: int) -> bool:
    return nodes[one].cost < nodes[other].cost


@inlined
def _store(nodes: Table, heap: Table, slot: int, index: int) -> None:
    heap[slot] = index
    nodes[index].slot = slot


_sift_up, _sift_down = heap_operations(_is_cheaper, _store)


@inlined
def _rate(nodes: Table, heap: Table, size: int, index: int, tolerance: float) -> None:
    """Work out the cost of a vertex's step, and move it to its place in the heap."""
    cost, _, _, error = _step_at(nodes, index)
    node = nodes[index]
    node.cost = cost if error <= tolerance else _NEVER
    slot = node.slot
    _sift_up(nodes, heap, slot, index)
    if node.slot == slot:
        _sift_down(nodes, heap, size, slot, index)
