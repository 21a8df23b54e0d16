"""How deep a body overlaps its neighbours, anywhere in a small window around one position.

Two convex patches overlap where every facet of each has the other behind it (the separating axis theorem). So the
offsets at which they overlap are a convex *region*, and the depth there is the least over its facets. Only the few
facets that can be the least in the window are kept, as *lines*. Nothing is stored per pair of shapes, so the cost is
the same for any number of shapes and any angle.
"""

import math

from ...compiler.decorators import compiled, inlined
from ...compiler.tables import Row, Table
from ...primitives.simd import (
    LANES,
    Lanes,
    at_most,
    below,
    first_bit,
    greater,
    least,
    lesser,
    load,
    magnitude,
    multiply_add,
    root,
    splat,
    store,
    where_below,
)
from .bodies import BOX_ROWS, box_row, boxes_meeting, find_near
from .workspace import NONE, NOWHERE, Workspace

CANDIDATES = 2 * LANES
"""Offsets that are priced at once. The first rows of `numbers` hold their x, their y and their costs."""
XS, YS, COSTS, FACETS = 0, CANDIDATES, 2 * CANDIDATES, 3 * CANDIDATES
"""From FACETS on, the facets of one region: vectors of nx, ny and depth in turn."""


@inlined
def _facet_depths(
    workspace: Workspace,
    owner: Row,
    patch: Row,
    other: Row,
    other_patch: Row,
    x: float,
    y: float,
    gap: float,
    sign: float,
    row: int,
    reach: float,
) -> tuple[int, Lanes]:
    """Write the depth of `other_patch`, at (x, y) from `owner`, behind each facet of `patch`.

    Give the next free row, and the least of the depths' highest values in the window.
    """
    first_limit, highest = workspace.shapes[owner.shape].first_facet, splat(NOWHERE)
    for facet in range(patch.first_facet, patch.last_facet, LANES):
        nx, ny = load(workspace.posed_x, owner.facet_base + facet), load(workspace.posed_y, owner.facet_base + facet)
        nearest = splat(NOWHERE)
        for index in range(other.vertex_base + other_patch.first_vertex, other.vertex_base + other_patch.last_vertex):
            vertex = workspace.posed_vertices[index]
            nearest = lesser(nearest, multiply_add(nx, splat(vertex.x), ny * splat(vertex.y)))
        depth = load(workspace.limits, first_limit + facet) + splat(gap) - nearest
        depth = multiply_add(nx, splat(-x), multiply_add(ny, splat(-y), depth))
        store(workspace.numbers, row, nx * splat(sign))
        store(workspace.numbers, row + LANES, ny * splat(sign))
        store(workspace.numbers, row + 2 * LANES, depth)
        highest = lesser(highest, multiply_add(magnitude(nx) + magnitude(ny), splat(reach), depth))
        row += 3 * LANES
        workspace.state.work += 6 + other_patch.last_vertex - other_patch.first_vertex
    return row, highest


@inlined
def region_facets(
    workspace: Workspace, body: Row, number: int, other: Row, other_number: int, x: float, y: float, reach: float
) -> tuple[int, float]:
    """Write the facets of two patches' region, with the body at (x, y) from the other.

    Give their last row, and a bound on the depth in the window, which is exact if `reach` is 0.
    """
    patch, other_patch = (
        workspace.patches[body.first_patch + number],
        workspace.patches[other.first_patch + other_number],
    )
    row, highest = _facet_depths(workspace, other, other_patch, body, patch, x, y, other.gap, -1.0, FACETS, reach)
    if at_most(highest, splat(workspace.state.slack)):
        return row, 0.0
    row, more = _facet_depths(workspace, body, patch, other, other_patch, -x, -y, other.gap, 1.0, row, reach)
    return row, least(lesser(highest, more))


@inlined
def _patch_box(
    boxes: Table, body: Row, number: int, x: float, y: float, grown: float
) -> tuple[float, float, float, float]:
    row = box_row(body.box_base, number)
    return (
        boxes[row] + x - grown,
        boxes[row + LANES] + y - grown,
        boxes[row + 2 * LANES] + x + grown,
        boxes[row + 3 * LANES] + y + grown,
    )


@compiled
def _meet(
    workspace: Workspace, body: Row, other: Row, x: float, y: float, reach: float, regions: int
) -> tuple[int, float]:
    """Go through the pairs of patches that can overlap in the window.

    Without a reach, give the greatest depth. With one, add their regions to the first `regions`, and give the new
    count and a depth that the whole window is known to reach.
    """
    state, deepest = workspace.state, 0.0
    x, y, grown = x - other.x, y - other.y, other.gap + reach - state.slack
    for first in range(0, body.patches, LANES):
        row = body.box_base + first // LANES * BOX_ROWS
        own = boxes_meeting(
            workspace.patch_boxes,
            row,
            other.left - x - grown,
            other.bottom - y - grown,
            other.right - x + grown,
            other.top - y + grown,
        )
        state.work += 12
        while own:
            number = first + first_bit(own)
            own &= own - 1
            x0, y0, x1, y1 = _patch_box(workspace.patch_boxes, body, number, x, y, grown)
            for other_first in range(0, other.patches, LANES):
                hits = boxes_meeting(
                    workspace.patch_boxes, other.box_base + other_first // LANES * BOX_ROWS, x0, y0, x1, y1
                )
                state.work += 5
                while hits:
                    last, highest = region_facets(
                        workspace, body, number, other, other_first + first_bit(hits), x, y, reach
                    )
                    hits &= hits - 1
                    if highest <= state.slack:
                        continue
                    if reach == 0:
                        deepest = max(deepest, highest)
                    elif state.lines + last <= state.line_capacity:  # else the final check finds what is missed
                        lowest = _keep_lines(workspace, last, highest, reach, deepest)
                        if lowest > -NOWHERE:
                            workspace.region_ends[regions] = state.lines
                            regions, deepest = regions + 1, max(deepest, lowest)
    return regions, deepest


@inlined
def _keep_lines(workspace: Workspace, last: int, highest: float, reach: float, known: float) -> float:
    """Keep the facets that can be the least in the window, and give the least depth there.

    Keep none, and give −NOWHERE, if the region is nowhere deeper than the `known` depth.
    """
    if highest <= known:
        return -NOWHERE
    numbers, state, reaches, best = workspace.numbers, workspace.state, splat(reach), FACETS
    for row in range(FACETS, last, 3 * LANES):
        spread = magnitude(load(numbers, row)) + magnitude(load(numbers, row + LANES))
        found = at_most(multiply_add(spread, reaches, load(numbers, row + 2 * LANES)), splat(highest))
        if found:
            best = row + first_bit(found)
            break
    best_x, best_y, best_depth = splat(numbers[best]), splat(numbers[best + LANES]), splat(numbers[best + 2 * LANES])
    count, lowest = state.lines, NOWHERE
    for row in range(FACETS, last, 3 * LANES):
        apart = magnitude(load(numbers, row) - best_x) + magnitude(load(numbers, row + LANES) - best_y)
        kept = below(load(numbers, row + 2 * LANES) - best_depth + splat(state.slack / 8), apart * reaches)
        kept |= (1 << (best - row)) if row <= best < row + LANES else 0
        while kept:
            lane, line = row + first_bit(kept), workspace.lines[count]
            kept &= kept - 1
            line.nx, line.ny, line.depth = numbers[lane], numbers[lane + LANES], numbers[lane + 2 * LANES]
            lowest = min(lowest, line.depth - reach * (abs(line.nx) + abs(line.ny)))
            count += 1
    state.work += 25 + 3 * (count - state.lines)
    state.lines = count
    return lowest


@inlined
def depth_between(workspace: Workspace, body: Row, other: Row, x: float, y: float) -> float:
    """How deep the body, at (x, y), is in the other or in its gap. It is 0 if they are clear of each other."""
    return _meet(workspace, body, other, x, y, 0.0, 0)[1]


@compiled
def is_free(workspace: Workspace, body: Row, bin_index: int, x: float, y: float) -> bool:
    """Whether a body that is not on the workspace could lie there, walls aside."""
    for rank in range(find_near(workspace, body, NONE, bin_index, x, y, 0.0)):
        if depth_between(workspace, body, workspace.bodies[workspace.near[rank]], x, y) > 0:
            return False
    return True


@inlined
def loss_of(workspace: Workspace, body: Row, other: Row, depth: float) -> float:
    """What an overlap costs before it is weighted."""
    return (
        body.size_weight
        * other.size_weight
        * math.sqrt(depth + workspace.parameters.least_depth * workspace.state.cell)
    )


@compiled
def gather(
    workspace: Workspace,
    body: Row,
    mover: int,
    bin_index: int,
    x: float,
    y: float,
    reach: float,
    bound: float,
    before: int,
) -> bool:
    """Collect the lines of the window, with the weights of body `mover`, or equal ones if that is NONE.

    Only bodies `before` that index count. Give False as soon as it is known that every offset costs more than `bound`.
    """
    state, regions, certain = workspace.state, 0, 0.0
    state.lines = state.neighbours = 0
    for rank in range(find_near(workspace, body, mover, bin_index, x, y, reach)):
        index = workspace.near[rank]
        if index >= before:
            break
        other, earlier = workspace.bodies[index], regions
        regions, depth = _meet(workspace, body, other, x, y, reach, regions)
        if regions > earlier:
            weight = 1.0 if mover == NONE else 1.0 + workspace.weights[mover * state.bodies + index]
            neighbour = workspace.neighbours[state.neighbours]
            neighbour.last_region, neighbour.weight, neighbour.body = (
                regions,
                weight * body.size_weight * other.size_weight,
                index,
            )
            state.neighbours += 1
            if depth > state.slack:
                certain += weight * loss_of(workspace, body, other, depth)
                if certain > bound:
                    return False
    return True


@compiled
def price(workspace: Workspace) -> float:
    """Work out the cost of each candidate offset in the window, and give the least."""
    numbers, state = workspace.numbers, workspace.state
    x, y, more_x, more_y = load(numbers, XS), load(numbers, YS), load(numbers, XS + LANES), load(numbers, YS + LANES)
    cost = more_cost = splat(0.0)
    slack, added = splat(state.slack), splat(workspace.parameters.least_depth * state.cell)
    region = row = 0
    for rank in range(state.neighbours):
        neighbour = workspace.neighbours[rank]
        deepest = more_deepest = splat(0.0)
        while region < neighbour.last_region:
            depth = more_depth = splat(NOWHERE)
            end = workspace.region_ends[region]
            while row < end:
                line = workspace.lines[row]
                nx, ny, base = splat(line.nx), splat(line.ny), splat(line.depth)
                depth = lesser(depth, multiply_add(nx, x, multiply_add(ny, y, base)))
                more_depth = lesser(more_depth, multiply_add(nx, more_x, multiply_add(ny, more_y, base)))
                row += 1
            deepest, more_deepest = greater(deepest, depth), greater(more_deepest, more_depth)
            region += 1
        weight = splat(neighbour.weight)
        cost = cost + where_below(slack, deepest, weight * root(deepest + added))
        more_cost = more_cost + where_below(slack, more_deepest, weight * root(more_deepest + added))
    store(numbers, COSTS, cost)
    store(numbers, COSTS + LANES, more_cost)
    state.work += 25 + 10 * state.neighbours + 2 * region + 3 * row // 2
    return least(lesser(cost, more_cost))


@inlined
def cheapest(workspace: Workspace, cost: float) -> tuple[float, float]:
    """The first candidate offset that has the least cost."""
    numbers, limit = workspace.numbers, splat(cost)
    lane = first_bit(at_most(load(numbers, COSTS), limit) | at_most(load(numbers, COSTS + LANES), limit) << LANES)
    return numbers[XS + lane], numbers[YS + lane]
