"""Putting bodies on a workspace, turning them, and finding those near a box."""

from ...compiler.decorators import compiled, inlined
from ...compiler.tables import Row, Table
from ...primitives.simd import LANES, below, first_bit, load, multiply_add, splat, store
from .workspace import GROUP, NONE, NOWHERE, Workspace

BOX_ROWS = 4 * LANES
"""A vector each of x0, y0, x1 and y1."""


@inlined
def box_row(base: int, index: int) -> int:
    """Where a box's x0 lies. Its y0, x1 and y1 follow at steps of one vector."""
    return base + (index >> 3) * BOX_ROWS + (index & (LANES - 1))


@inlined
def set_box(boxes: Table, row: int, x0: float, y0: float, x1: float, y1: float) -> None:
    boxes[row], boxes[row + LANES], boxes[row + 2 * LANES], boxes[row + 3 * LANES] = x0, y0, x1, y1


@inlined
def empty_boxes(boxes: Table, row: int) -> None:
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
    state, shape = workspace.state, workspace.shapes[shape_index]
    index = state.bodies
    body = workspace.bodies[index]
    state.bodies += 1
    if index % LANES == 0:
        empty_boxes(workspace.boxes, box_row(0, index))
    if index % (GROUP * LANES) == 0:
        empty_boxes(workspace.group_boxes, box_row(0, index // GROUP))
    body.shape, body.bin, body.spans, body.overlaps, body.pinned = shape_index, NONE, 0, 0, 0
    body.gap = state.margin if is_obstacle else state.spacing
    body.box_base, body.vertex_base = state.next_box, state.next_vertex
    body.facet_base, body.span_base = state.next_facet, state.next_span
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
    shape, rotation = workspace.shapes[shape_index], workspace.rotations[rotation_index]
    body.shape, body.rotation, body.xx, body.xy, body.yx, body.yy = shape_index, rotation_index, xx, xy, yx, yy
    body.first_patch, body.patches, body.size_weight = (
        shape.first_patch,
        shape.last_patch - shape.first_patch,
        shape.size_weight,
    )
    for facet in range(0, shape.last_facet - shape.first_facet, LANES):
        nx, ny = (
            load(workspace.normals_x, shape.first_facet + facet),
            load(workspace.normals_y, shape.first_facet + facet),
        )
        store(workspace.posed_x, body.facet_base + facet, multiply_add(nx, splat(xx), ny * splat(xy)))
        store(workspace.posed_y, body.facet_base + facet, multiply_add(nx, splat(yx), ny * splat(yy)))
    empty_boxes(workspace.patch_boxes, body.box_base + (body.patches - 1) // LANES * BOX_ROWS)
    left, bottom, right, top = NOWHERE, NOWHERE, -NOWHERE, -NOWHERE
    for number in range(body.patches):
        patch = workspace.patches[shape.first_patch + number]
        x0, y0, x1, y1 = NOWHERE, NOWHERE, -NOWHERE, -NOWHERE
        for index in range(patch.first_vertex, patch.last_vertex):
            vertex, posed = (
                workspace.vertices[shape.first_vertex + index],
                workspace.posed_vertices[body.vertex_base + index],
            )
            x, y = xx * vertex.x + xy * vertex.y, yx * vertex.x + yy * vertex.y
            posed.x, posed.y = x, y
            x0, y0, x1, y1 = min(x0, x), min(y0, y), max(x1, x), max(y1, y)
        set_box(workspace.patch_boxes, box_row(body.box_base, number), x0, y0, x1, y1)
        left, bottom, right, top = min(left, x0), min(bottom, y0), max(right, x1), max(top, y1)
    body.left, body.bottom, body.right, body.top = left, bottom, right, top
    if xx == rotation.xx and xy == rotation.xy and yx == rotation.yx and yy == rotation.yy:
        left, bottom, right, top = rotation.x0, rotation.y0, rotation.x1, rotation.y1
    body.x0, body.y0, body.x1, body.y1 = left, bottom, right, top
    workspace.state.work += 30 + 3 * (shape.last_vertex - shape.first_vertex)


@compiled
def pose_listed(workspace: Workspace, body: Row, shape_index: int, rotation_index: int) -> None:
    rotation = workspace.rotations[rotation_index]
    pose(workspace, body, shape_index, rotation_index, rotation.xx, rotation.xy, rotation.yx, rotation.yy)


@inlined
def fits_walls(workspace: Workspace, box: Row, bin_: Row) -> bool:
    """Whether the box of a body or a turn is no larger than the bin."""
    slack = workspace.state.slack
    return box.x1 - box.x0 <= bin_.x1 - bin_.x0 + slack and box.y1 - box.y0 <= bin_.y1 - bin_.y0 + slack


@inlined
def suits(workspace: Workspace, rotation: Row, bin_: Row) -> bool:
    """Whether a listed turn follows the bin's grain and fits its walls."""
    return (rotation.grains & bin_.grain) != 0 and fits_walls(workspace, rotation, bin_)


@compiled
def locate(workspace: Workspace, index: int, bin_index: int, x: float, y: float) -> None:
    """Move the body. Its box grows by its gap."""
    body, groups = workspace.bodies[index], workspace.group_boxes
    body.bin, body.x, body.y = bin_index, x, y
    x += workspace.bins[bin_index].shift
    x0, y0 = x + body.left - body.gap, y + body.bottom - body.gap
    x1, y1 = x + body.right + body.gap, y + body.top + body.gap
    set_box(workspace.boxes, box_row(0, index), x0, y0, x1, y1)
    row = box_row(0, index // GROUP)
    x0, y0 = min(x0, groups[row]), min(y0, groups[row + LANES])
    set_box(groups, row, x0, y0, max(x1, groups[row + 2 * LANES]), max(y1, groups[row + 3 * LANES]))


@compiled
def find_near(workspace: Workspace, body: Row, skipped: int, bin_index: int, x: float, y: float, reach: float) -> int:
    """List in `near` the bodies whose boxes the body can meet within `reach` of (x, y). Give their number."""
    x += workspace.bins[bin_index].shift
    x0, y0, x1, y1 = x + body.left - reach, y + body.bottom - reach, x + body.right + reach, y + body.top + reach
    count, bodies = 0, workspace.state.bodies
    for first_group in range(0, (bodies + GROUP - 1) // GROUP, LANES):
        groups = boxes_meeting(workspace.group_boxes, box_row(0, first_group), x0, y0, x1, y1)
        while groups:
            first = (first_group + first_bit(groups)) * GROUP
            groups &= groups - 1
            hits = 0
            for start in range(first, min(first + GROUP, bodies), LANES):
                hits |= boxes_meeting(workspace.boxes, box_row(0, start), x0, y0, x1, y1) << (start - first)
            workspace.state.work += 25
            while hits:
                workspace.near[count] = first + first_bit(hits)
                count += workspace.near[count] != skipped
                hits &= hits - 1
    return count
