"""Sliding all parts at once, as far as they go along one axis.

A part can go as far as the one ahead of it goes, plus the room between the two. So the shifts are the lengths of
shortest paths from the wall, which Dijkstra's algorithm finds. Parts that hold each other, such as one in the hole of
another, thus move together.
"""

from ...compiler.decorators import compiled, entry, inlined
from ...compiler.tables import NONE, Table
from ...primitives.heap import heap_operations
from .distances import box_distance, box_of, free_distance
from .scene import LEFT, SlidingScene, join_leaves, open_scene

_WALL = -2  # in place of the body that stops another


@entry
def slide_all(address: int, reach: float) -> float:
    """Make a pass, in which no body slides farther than `reach`. Give the longest shift. Passes go left, then down."""
    scene = open_scene(address)
    state = scene.state
    axis = state.passes % 2
    wall = state.floor if axis else state.wall
    first_row = axis * state.bodies
    for index in range(state.bodies):
        body = scene.bodies[index]
        room = (body.y if axis else body.x) - wall
        body.last_shift = body.shift
        body.shift = min(room, reach) if room > 0 and index >= state.fixed else 0.0
        body.slot = NONE if index < state.fixed else 0
        scene.stoppers[index] = _WALL if room <= reach else NONE

    held = _keep_held(scene, first_row) if state.passes > 1 else 0
    _enlist_the_rest(scene)
    for index in range(state.bodies):
        if scene.bodies[index].slot == NONE:
            _stop_others(scene, index, axis, reach)
    for row in range(first_row + held, first_row + state.bodies - state.fixed):
        index = _take_first(scene)
        scene.supports[row].one, scene.supports[row].other = index, scene.stoppers[index]
        _stop_others(scene, index, axis, reach)
    state.passes += 1
    return _move(scene, axis, wall)


@inlined
def _keep_held(scene: SlidingScene, first_row: int) -> int:
    """Find the bodies that still lie against the wall, or as before against such a body. Give their number."""
    state = scene.state
    held = 0
    for row in range(first_row, first_row + state.bodies - state.fixed):
        index, stopper = scene.supports[row].one, scene.supports[row].other
        body = scene.bodies[index]
        is_held = stopper == _WALL
        if stopper >= 0:
            is_held = scene.bodies[stopper].slot == NONE and scene.bodies[stopper].last_shift == body.last_shift
        if is_held:
            body.shift = 0.0
            body.slot = NONE
            scene.supports[first_row + held].one, scene.supports[first_row + held].other = index, stopper
            held += 1
    return held


@inlined
def _enlist_the_rest(scene: SlidingScene) -> None:
    """Put the bodies that may slide in the heap, and make the tree of bodies, in which only those face a side."""
    state = scene.state
    state.waiting = 0
    for index in range(state.bodies):
        body = scene.bodies[index]
        root = scene.nodes[body.base + 1]
        leaf = scene.nodes[state.bodies + index]
        leaf.x0, leaf.y0, leaf.x1, leaf.y1 = box_of(root, 0, body.x, body.y)
        leaf.faces = 0
        if body.slot != NONE:
            leaf.faces = LEFT
            _sift_up(scene.bodies, scene.heap, state.waiting, index)
            state.waiting += 1
    join_leaves(scene.nodes, 0, state.bodies)


@inlined
def _take_first(scene: SlidingScene) -> int:
    """The waiting body of the least shift, which is final."""
    state = scene.state
    index = scene.heap[0]
    state.waiting -= 1
    _sift_down(scene.bodies, scene.heap, state.waiting, 0, scene.heap[state.waiting])
    scene.bodies[index].slot = NONE
    scene.nodes[state.bodies + index].faces = 0
    return index


@compiled
def _stop_others(scene: SlidingScene, index: int, axis: int, reach: float) -> None:
    """Shorten the shifts of the waiting bodies that would run into this one."""
    state = scene.state
    body = scene.bodies[index]
    box = box_of(scene.nodes[state.bodies + index], axis, 0.0, 0.0)
    scene.stack[0] = 1
    size = 1
    while size:
        size -= 1
        row = scene.stack[size]
        node = scene.nodes[row]
        if not node.faces or box_distance(state, box_of(node, axis, 0.0, 0.0), box, body.gap) >= reach - body.shift:
            continue
        if row < state.bodies:
            scene.stack[size] = 2 * row
            scene.stack[size + 1] = 2 * row + 1
            size += 2
            continue
        other_index = row - state.bodies
        other = scene.bodies[other_index]
        ahead = other.shift - body.shift
        distance = free_distance(scene, other, body, axis, ahead)
        if distance < ahead:
            other.shift = min(other.shift, body.shift + distance)
            scene.stoppers[other_index] = index
            _sift_up(scene.bodies, scene.heap, other.slot, other_index)


@inlined
def _move(scene: SlidingScene, axis: int, wall: float) -> float:
    longest = 0.0
    for index in range(scene.state.bodies):
        body = scene.bodies[index]
        if body.shift > 0:
            longest = max(longest, body.shift)
            # In this order, one that reaches the wall is exactly on it.
            if axis:
                body.y = wall + (body.y - wall - body.shift)
            else:
                body.x = wall + (body.x - wall - body.shift)
    return longest


@inlined
def _stops_sooner(bodies: Table, one: int, other: int) -> bool:
    return bodies[one].shift < bodies[other].shift


@inlined
def _store(bodies: Table, heap: Table, slot: int, index: int) -> None:
    heap[slot] = index
    bodies[index].slot = slot


_sift_up, _sift_down = heap_operations(_stops_sooner, _store)
