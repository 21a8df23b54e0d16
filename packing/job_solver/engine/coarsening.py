"""Outlines with fewer vertices, which only ever gain area.

The step that adds least is taken first, as by Visvalingam and Whyatt (1993). A step either bridges a reflex vertex or
drops an edge between two convex ones by extending its neighbours, as in sparrow (Gardeyn, Vanden Berghe and Wauters).
"""

import math

import numpy as np

from ...compiler.decorators import compiled, entry, inlined
from ...compiler.tables import Table, pointer, record

NODE = record(
    x=np.float64, y=np.float64, before=np.int64, after=np.int64, error=np.float64, cost=np.float64, slot=np.int64
)
"""A vertex of a ring. `error` bounds how far the edge after it lies from the true outline."""
_nodes, _indices = pointer(NODE), pointer(np.int64)

_NEVER = 1e300
_REFLEX_GAIN = 3.0  # a reflex vertex costs a whole patch, so bridging it is worth this many times the area
_CONVEX_PER_REFLEX = 5  # so many convex vertices cost as much as one reflex one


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
    nodes, heap = _nodes(room, len(points)), _indices(order, len(points))
    for ring in range(len(starts) - 1):
        first, size = starts[ring], starts[ring + 1] - starts[ring]
        for index in range(size):
            node = nodes[index]
            node.x, node.y, node.error, node.cost = points[first + index, 0], points[first + index, 1], 0.0, -_NEVER
            node.before, node.after, node.slot, heap[index] = (index - 1) % size, (index + 1) % size, index, index
        _coarsen(nodes, heap, size, step, plain, tolerance)
        for index in range(size):
            points[first + index, 0], points[first + index, 1] = nodes[index].x, nodes[index].y
            kept[first + index] = nodes[index].slot >= 0


@inlined
def _coarsen(nodes: Table, heap: Table, size: int, step: float, plain: float, tolerance: float) -> None:
    reflex = 0
    for index in range(size - 1, -1, -1):
        _rate(nodes, heap, size, index, tolerance)
        reflex += _turn(nodes, index) < 0
    while size > 3:
        index = heap[0]
        node, crowding = nodes[index], max(1.0, (reflex + size / _CONVEX_PER_REFLEX) / plain)
        if node.cost > step * crowding * crowding * crowding:
            break
        before, after = node.before, node.after
        reflex -= int(_turn(nodes, before) < 0) + int(_turn(nodes, index) < 0) + int(_turn(nodes, after) < 0)
        (_, x, y, error), extends = _step_at(nodes, index), _turn(nodes, index) > 0
        nodes[after].x, nodes[after].y, nodes[after].before = x, y, before
        nodes[before].after, nodes[before].error = after, max(nodes[before].error, error)
        nodes[after].error = max(nodes[after].error, error if extends else 0.0)
        reflex += int(_turn(nodes, before) < 0) + int(_turn(nodes, after) < 0)
        size -= 1
        heap[0] = heap[size]
        nodes[heap[0]].slot, node.slot = 0, -1
        changed = heap[0]
        for number in range(5):
            _rate(nodes, heap, size, changed, tolerance)
            changed = nodes[before].before if number == 0 else nodes[changed].after


@compiled
def _turn(nodes: Table, index: int) -> float:
    """Twice the area of the triangle at a vertex. It is negative at a reflex one."""
    node = nodes[index]
    before, after = nodes[node.before], nodes[node.after]
    return (node.x - before.x) * (after.y - node.y) - (node.y - before.y) * (after.x - node.x)


@compiled
def _step_at(nodes: Table, index: int) -> tuple[float, float, float, float]:
    """The cost of removing a vertex, where the next one then lies, and the error of the edges that result."""
    node = nodes[index]
    before, after, turn = nodes[node.before], nodes[node.after], _turn(nodes, index)
    if turn <= 0:
        chord_x, chord_y = after.x - before.x, after.y - before.y
        length = math.sqrt(chord_x * chord_x + chord_y * chord_y)
        height = -turn / length if length else 0.0
        return -turn / 2 / _REFLEX_GAIN, after.x, after.y, max(before.error, node.error) + height
    beyond = nodes[after.after]
    in_x, in_y, out_x, out_y = node.x - before.x, node.y - before.y, beyond.x - after.x, beyond.y - after.y
    edge_x, edge_y = after.x - node.x, after.y - node.y
    cross, next_turn = in_x * out_y - in_y * out_x, edge_x * out_y - edge_y * out_x
    if next_turn <= 0 or cross <= 0 or in_x * out_x + in_y * out_y < -cross:  # no corner, or a spike
        return _NEVER, after.x, after.y, 0.0
    along = next_turn / cross
    height = along * turn / math.sqrt(edge_x * edge_x + edge_y * edge_y)
    return along * turn / 2, node.x + along * in_x, node.y + along * in_y, node.error + height


@compiled
def _rate(nodes: Table, heap: Table, size: int, index: int, tolerance: float) -> None:
    """Work out the cost of a vertex's step, and move it to its place in the heap."""
    cost, _, _, error = _step_at(nodes, index)
    node = nodes[index]
    node.cost, slot = cost if error <= tolerance else _NEVER, node.slot
    while slot and nodes[heap[(slot - 1) // 2]].cost > node.cost:
        heap[slot] = heap[(slot - 1) // 2]
        nodes[heap[slot]].slot, slot = slot, (slot - 1) // 2
    while 2 * slot + 1 < size:
        child = 2 * slot + 1
        child += int(child + 1 < size and nodes[heap[child + 1]].cost < nodes[heap[child]].cost)
        if nodes[heap[child]].cost >= node.cost:
            break
        heap[slot] = heap[child]
        nodes[heap[slot]].slot, slot = slot, child
    heap[slot], node.slot = index, slot
