"""How far one part can slide before it meets another, by branch and bound on the trees of their edges.

All is worked out for a slide to the left. For a slide down, x and y are swapped.
"""

import math

from ...compiler.decorators import compiled, inlined
from ...compiler.tables import Row
from .scene import DOWN, LEFT, RIGHT, UP, SlidingScene

NEVER = 1e300

AxisBox = tuple[float, float, float, float]
"""x0, y0, x1 and y1."""
Segment = tuple[float, float, float, float]
"""The x and y of an edge's lower end, and of its upper end."""


@inlined
def box_of(node: Row, axis: int, x: float, y: float) -> AxisBox:
    """The node's box, moved by (x, y), as a slide along the axis sees it."""
    if axis == 0:
        return node.x0 + x, node.y0 + y, node.x1 + x, node.y1 + y
    return node.y0 + y, node.x0 + x, node.y1 + y, node.x1 + x


@inlined
def box_distance(state: Row, moving: AxisBox, still: AxisBox, gap: float) -> float:
    """Nothing in the moving box is stopped sooner by anything in the still one."""
    left, bottom, right, top = moving
    still_left, still_bottom, still_right, still_top = still
    aside = max(bottom - still_top, still_bottom - top)
    if aside >= gap - state.graze or right < still_left - state.touch:
        return NEVER
    if aside > 0:
        gap = math.sqrt(gap * gap - aside * aside)
    return max(0.0, left - still_right - gap)


@compiled
def free_distance(scene: SlidingScene, moving: Row, still: Row, axis: int, most: float) -> float:
    """How far the moving body can slide until the still one stops it, or `most` if that is less."""
    state = scene.state
    x, y = moving.x - still.x, moving.y - still.y
    front = DOWN if axis else LEFT
    back = UP if axis else RIGHT
    size = _push(scene, 0, 1, 1)
    while size and most > state.graze:
        size -= 1
        one, other = scene.pairs[size].one, scene.pairs[size].other
        node, still_node = scene.nodes[moving.base + one], scene.nodes[still.base + other]
        if not (node.faces & front and still_node.faces & back):
            continue
        box = box_of(node, axis, x, y)
        still_box = box_of(still_node, axis, 0.0, 0.0)
        if box_distance(state, box, still_box, still.gap) >= most:
            continue
        is_leaf = one >= moving.leaves
        is_still_leaf = other >= still.leaves
        if is_leaf and is_still_leaf:
            edge = _segment(box, node.faces)
            still_edge = _segment(still_box, still_node.faces)
            most = min(most, _edge_distance(state, edge, still_edge, still.gap))
        elif is_still_leaf or (not is_leaf and _girth(node) > _girth(still_node)):
            nearer = _lower_child(scene, moving.base, one, axis)
            size = _push(scene, size, nearer ^ 1, other)
            size = _push(scene, size, nearer, other)
        else:
            farther = _lower_child(scene, still.base, other, axis)
            size = _push(scene, size, one, farther)
            size = _push(scene, size, one, farther ^ 1)
    return most if most > state.graze else 0.0


@inlined
def _push(scene: SlidingScene, size: int, one: int, other: int) -> int:
    scene.pairs[size].one, scene.pairs[size].other = one, other
    return size + 1


@inlined
def _girth(node: Row) -> float:
    return node.x1 - node.x0 + node.y1 - node.y0


@inlined
def _lower_child(scene: SlidingScene, base: int, index: int, axis: int) -> int:
    """The child whose middle comes first along the axis. The other one differs from it in the lowest bit."""
    left, _, right, _ = box_of(scene.nodes[base + 2 * index], axis, 0.0, 0.0)
    other_left, _, other_right, _ = box_of(scene.nodes[base + 2 * index + 1], axis, 0.0, 0.0)
    return 2 * index if left + right <= other_left + other_right else 2 * index + 1


@inlined
def _segment(box: AxisBox, faces: int) -> Segment:
    left, bottom, right, top = box
    if faces == LEFT | DOWN or faces == RIGHT | UP:
        return right, bottom, left, top
    return left, bottom, right, top


@inlined
def _edge_distance(state: Row, edge: Segment, still: Segment, gap: float) -> float:
    """For an edge that faces left and a still one that faces right, whose boxes can meet."""
    if gap == 0:
        return _touching_distance(state, edge, still)
    # The still edge's ends meet the moving edge as if the whole were turned by a half.
    x0, y0, x1, y1 = edge
    turned = (-x1, -y1, -x0, -y0)
    by_own_ends = min(_point_distance(state, x0, y0, still, gap), _point_distance(state, x1, y1, still, gap))
    x0, y0, x1, y1 = still
    by_its_ends = min(_point_distance(state, -x0, -y0, turned, gap), _point_distance(state, -x1, -y1, turned, gap))
    return min(by_own_ends, by_its_ends)


@inlined
def _touching_distance(state: Row, edge: Segment, still: Segment) -> float:
    """Without a gap, two edges first meet at an end of the heights that they share."""
    bottom = max(edge[1], still[1])
    top = min(edge[3], still[3])
    if top <= bottom:  # rounding has made one of them level
        return NEVER
    at_bottom = _x_at(edge, bottom) - _x_at(still, bottom)
    at_top = _x_at(edge, top) - _x_at(still, top)
    behind = -(at_bottom + at_top) / 2
    if behind > 0 and behind * min(_sine(edge), _sine(still)) > state.touch:
        return NEVER
    return max(0.0, min(at_bottom, at_top))


@compiled
def _point_distance(state: Row, x: float, y: float, still: Segment, gap: float) -> float:
    """How far a point can slide until it is `gap` from an end of a still edge, or from its right side."""
    x0, y0, x1, y1 = still
    distance = min(_corner_distance(state, x - x0, y - y0, gap), _corner_distance(state, x - x1, y - y1, gap))
    if y0 < y1 and y0 - gap + state.graze < y < y1 + gap - state.graze:
        length = math.sqrt((x1 - x0) ** 2 + (y1 - y0) ** 2)
        nx, ny = (y1 - y0) / length, (x0 - x1) / length
        clearance = nx * (x - x0) + ny * (y - y0) - gap
        if y0 <= y - gap * ny <= y1 and clearance > -state.touch:
            distance = min(distance, max(0.0, clearance) / nx)
    return distance


@inlined
def _corner_distance(state: Row, x: float, y: float, gap: float) -> float:
    """The same for a corner at the origin."""
    if x <= 0 or abs(y) >= gap - state.graze:
        return NEVER
    return max(0.0, x - math.sqrt(gap * gap - y * y))


@inlined
def _x_at(edge: Segment, y: float) -> float:
    x0, y0, x1, y1 = edge
    return x0 + (x1 - x0) * ((y - y0) / (y1 - y0))


@inlined
def _sine(edge: Segment) -> float:
    x0, y0, x1, y1 = edge
    return (y1 - y0) / math.sqrt((x1 - x0) ** 2 + (y1 - y0) ** 2)
