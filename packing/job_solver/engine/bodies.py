"""Adding bodies to a workspace, rotating and moving them, and finding those near a box."""

from ...compiler.decorators import compiled, inlined
from ...compiler.tables import NONE, Row, Table
from ...primitives.simd import LANES, below, first_bit, load, multiply_add, splat, store
from .workspace import GROUP, NOWHERE, Workspace

BOX_ROWS = 4 * LANES
"""A vector each of x0, y0, x1 and y1."""


@inlined
def box_row(base: int, index: int) -> int:
    """Where a box's x0 lies. Its y0, x1 and y1 follow at steps of one vector."""
    return base + (index >> 3) * BOX_ROWS + (index & (LANES - 1))


@inlined
def get_box(boxes: Table, row: int) -> tuple[float, float, float, float]:
    return boxes[row], boxes[row + LANES], boxes[row + 2 * LANES], boxes[row + 3 * LANES]


@inlined
def _set_box(boxes: Table, row: int, x0: float, y0: float, x1: float, y1: float) -> None:
    boxes[row] = x0
    boxes[row + LANES] = y0
    boxes[row + 2 * LANES] = x1
    boxes[row + 3 * LANES] = y1


@inlined
def _empty_boxes(boxes: Table, row: int) -> None:
    """Make a vector of boxes that nothing meets."""
    store(boxes, row, splat(NOWHERE))
    store(boxes, row + LANES, splat(NOWHERE))
    store(boxes, row + 2 * LANES, splat(-NOWHERE))
    store(boxes, row + 3 * LANES, splat(-NOWHERE))


@inlined
def boxes_meeting(boxes: Table, row: int, x0: float, y0: float, x1: float, y1: float) -> int:
    """A bit for each of a vector of boxes that overlaps this one."""
    across = below(load(boxes, row), splat(x1)) & below(splat(x0), load(boxes, row + 2 * LANES))
    return across & below(load(boxes, row + LANES), splat(y1)) & below(splat(y0), load(boxes, row + 3 * LANES))


@compiled
def add_body(workspace: Workspace, shape_index: int, is_obstacle: bool) -> int:
    """Make room for one more body, which is in no bin yet."""
    state = workspace.state
    shape = workspace.shapes[shape_index]
    index = state.bodies
    state.bodies += 1
    if index % LANES == 0:
        _empty_boxes(workspace.boxes, box_row(0, index))
    if index % (GROUP * LANES) == 0:
        _empty_boxes(workspace.group_boxes, box_row(0, index // GROUP))

    body = workspace.bodies[index]
    body.shape = shape_index
    body.bin = NONE
    body.spans = 0
    body.overlaps = 0
    body.gap = state.margin if is_obstacle else state.spacing
    body.box_base = state.next_box
    body.vertex_base = state.next_vertex
    body.facet_base = state.next_facet
    body.span_base = state.next_span
    state.next_box += (shape.last_patch - shape.first_patch + LANES - 1) // LANES * BOX_ROWS
    state.next_vertex += shape.last_vertex - shape.first_vertex
    state.next_facet += shape.last_facet - shape.first_facet
    state.next_span += shape.spans
    return index


@compiled
def pose(
    workspace: Workspace, body: Row, shape_index: int, rotation_index: int, xx: float, xy: float, yx: float, yy: float
) -> None:
    """Give the body this shape and matrix, and work out its patches around its origin."""
    shape = workspace.shapes[shape_index]
    body.shape = shape_index
    body.rotation = rotation_index
    body.xx, body.xy, body.yx, body.yy = xx, xy, yx, yy
    body.first_patch = shape.first_patch
    body.patches = shape.last_patch - shape.first_patch
    body.size_weight = shape.size_weight
    for facet in range(0, shape.last_facet - shape.first_facet, LANES):
        nx = load(workspace.normals_x, shape.first_facet + facet)
        ny = load(workspace.normals_y, shape.first_facet + facet)
        store(workspace.posed_x, body.facet_base + facet, multiply_add(nx, splat(xx), ny * splat(xy)))
        store(workspace.posed_y, body.facet_base + facet, multiply_add(nx, splat(yx), ny * splat(yy)))

    _empty_boxes(workspace.patch_boxes, body.box_base + (body.patches - 1) // LANES * BOX_ROWS)
    left, bottom, right, top = NOWHERE, NOWHERE, -NOWHERE, -NOWHERE
    for number in range(body.patches):
        patch = workspace.patches[shape.first_patch + number]
        x0, y0, x1, y1 = NOWHERE, NOWHERE, -NOWHERE, -NOWHERE
        for index in range(patch.first_vertex, patch.last_vertex):
            vertex = workspace.vertices[shape.first_vertex + index]
            x, y = xx * vertex.x + xy * vertex.y, yx * vertex.x + yy * vertex.y
            posed = workspace.posed_vertices[body.vertex_base + index]
            posed.x, posed.y = x, y
            x0, y0, x1, y1 = min(x0, x), min(y0, y), max(x1, x), max(y1, y)
        _set_box(workspace.patch_boxes, box_row(body.box_base, number), x0, y0, x1, y1)
        left, bottom, right, top = min(left, x0), min(bottom, y0), max(right, x1), max(top, y1)
    body.left, body.bottom, body.right, body.top = left, bottom, right, top

    rotation = workspace.rotations[rotation_index]
    if xx == rotation.xx and xy == rotation.xy and yx == rotation.yx and yy == rotation.yy:
        left, bottom, right, top = rotation.x0, rotation.y0, rotation.x1, rotation.y1  # the true part's box is known
    body.x0, body.y0, body.x1, body.y1 = left, bottom, right, top
    workspace.state.work += 30 + 3 * (shape.last_vertex - shape.first_vertex)


@compiled
def pose_listed(workspace: Workspace, body: Row, shape_index: int, rotation_index: int) -> None:
    rotation = workspace.rotations[rotation_index]
    pose(workspace, body, shape_index, rotation_index, rotation.xx, rotation.xy, rotation.yx, rotation.yy)


@inlined
def fits_walls(workspace: Workspace, box: Row, bin_: Row) -> bool:
    """Whether the box of a body or a rotation is no larger than the bin."""
    slack = workspace.state.slack
    return box.x1 - box.x0 <= bin_.x1 - bin_.x0 + slack and box.y1 - box.y0 <= bin_.y1 - bin_.y0 + slack


@inlined
def suits(workspace: Workspace, rotation: Row, bin_: Row) -> bool:
    """Whether a listed rotation follows the bin's grain and fits its walls."""
    return (rotation.grains & bin_.grain) != 0 and fits_walls(workspace, rotation, bin_)


@compiled
def locate(workspace: Workspace, index: int, bin_index: int, x: float, y: float) -> None:
    """Move the body. Its box grows by its gap."""
    body = workspace.bodies[index]
    body.bin = bin_index
    body.x, body.y = x, y
    x += workspace.bins[bin_index].shift
    x0, y0 = x + body.left - body.gap, y + body.bottom - body.gap
    x1, y1 = x + body.right + body.gap, y + body.top + body.gap
    _set_box(workspace.boxes, box_row(0, index), x0, y0, x1, y1)
    row = box_row(0, index // GROUP)
    left, bottom, right, top = get_box(workspace.group_boxes, row)
    _set_box(workspace.group_boxes, row, min(x0, left), min(y0, bottom), max(x1, right), max(y1, top))


@compiled
def write_item(workspace: Workspace, index: int) -> None:
    """Note for Python where the body is."""
    item = workspace.items[index]
    body = workspace.bodies[index]
    item.shape = body.shape
    item.rotation = body.rotation
    item.bin = body.bin
    item.x, item.y = body.x, body.y
    item.xx, item.xy, item.yx, item.yy = body.xx, body.xy, body.yx, body.yy
    workspace.state.work += 3


@compiled
def find_near(workspace: Workspace, body: Row, skipped: int, bin_index: int, x: float, y: float, reach: float) -> int:
    """List in `near` the bodies whose boxes the body can meet within `reach` of (x, y). Give their number."""
    x += workspace.bins[bin_index].shift
    x0, y0, x1, y1 = x + body.left - reach, y + body.bottom - reach, x + body.right + reach, y + body.top + reach
    bodies = workspace.state.bodies
    count = 0
    for first_group in range(0, (bodies + GROUP - 1) // GROUP, LANES):
        groups = boxes_meeting(workspace.group_boxes, box_row(0, first_group), x0, y0, x1, y1)
        while groups:
            first = (first_group + first_bit(groups)) * GROUP
            groups &= groups - 1  # clears the lowest bit
            hits = 0
            for start in range(first, min(first + GROUP, bodies), LANES):
                hits |= boxes_meeting(workspace.boxes, box_row(0, start), x0, y0, x1, y1) << (start - first)
            workspace.state.work += 25
            while hits:
                workspace.near[count] = first + first_bit(hits)
                if workspace.near[count] != skipped:
                    count += 1
                hits &= hits - 1
    return count
