"""Penetration depth: how deep a body overlaps its neighbours, anywhere in a small window around one position.

Two convex patches overlap where every facet of each has the other behind it (the separating axis theorem). So the
offsets at which they overlap are a convex *region*, their no-fit polygon, and the depth there is the least over its
facets. Only the few facets that can be the least in the window are kept, as *lines*. Nothing is stored per pair of
shapes, so the cost is the same for any number of shapes and any angle.
"""

import math

from ...compiler.decorators import compiled, inlined
from ...compiler.tables import NONE, Row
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
from .bodies import BOX_ROWS, box_row, boxes_meeting, find_near, get_box
from .workspace import NOWHERE, Workspace

OFFSETS = 2 * LANES
"""From a window's centre, that are priced at once."""

# Rows of `Workspace.numbers`: the offsets and their costs, and then the facets of one region.
XS, YS = 0, OFFSETS
COSTS = 2 * OFFSETS
FACETS = 3 * OFFSETS
FACET_ROWS = 3 * LANES
"""A vector each of nx, ny and depth."""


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
    first_limit = workspace.shapes[owner.shape].first_facet
    highest = splat(NOWHERE)
    for facet in range(patch.first_facet, patch.last_facet, LANES):
        nx = load(workspace.posed_x, owner.facet_base + facet)
        ny = load(workspace.posed_y, owner.facet_base + facet)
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
        row += FACET_ROWS
        workspace.state.work += 6 + other_patch.last_vertex - other_patch.first_vertex
    return row, highest


@inlined
def region_facets(
    workspace: Workspace, body: Row, number: int, other: Row, other_number: int, x: float, y: float, reach: float
) -> tuple[int, float]:
    """Write the facets of two patches' region, with the body at (x, y) from the other.

    Give their last row, and a bound on the depth in the window, which is exact if `reach` is 0.
    """
    patch = workspace.patches[body.first_patch + number]
    other_patch = workspace.patches[other.first_patch + other_number]
    row, highest = _facet_depths(workspace, other, other_patch, body, patch, x, y, other.gap, -1.0, FACETS, reach)
    if at_most(highest, splat(workspace.state.slack)):
        return row, 0.0
    row, more = _facet_depths(workspace, body, patch, other, other_patch, -x, -y, other.gap, 1.0, row, reach)
    return row, least(lesser(highest, more))


@compiled
def _meet(
    workspace: Workspace, body: Row, other: Row, x: float, y: float, reach: float, regions: int
) -> tuple[int, float]:
    """Go through the pairs of patches that can overlap in the window.

    Without a reach, give the greatest depth. With one, add their regions to the first `regions`, and give the new
    count and a depth that the whole window is known to reach.
    """
    state = workspace.state
    boxes = workspace.patch_boxes
    x, y = x - other.x, y - other.y
    grown = other.gap + reach - state.slack
    left, bottom = other.left - x - grown, other.bottom - y - grown
    right, top = other.right - x + grown, other.top - y + grown
    deepest = 0.0
    for first in range(0, body.patches, LANES):
        own_hits = boxes_meeting(boxes, body.box_base + first // LANES * BOX_ROWS, left, bottom, right, top)
        state.work += 12
        while own_hits:
            number = first + first_bit(own_hits)
            own_hits &= own_hits - 1
            x0, y0, x1, y1 = get_box(boxes, box_row(body.box_base, number))
            x0, y0, x1, y1 = x0 + x - grown, y0 + y - grown, x1 + x + grown, y1 + y + grown
            for other_first in range(0, other.patches, LANES):
                hits = boxes_meeting(boxes, other.box_base + other_first // LANES * BOX_ROWS, x0, y0, x1, y1)
                state.work += 5
                while hits:
                    other_number = other_first + first_bit(hits)
                    hits &= hits - 1
                    last, highest = region_facets(workspace, body, number, other, other_number, x, y, reach)
                    if highest <= state.slack:
                        continue
                    if reach == 0:
                        deepest = max(deepest, highest)
                    elif highest > deepest and state.lines + last <= state.line_capacity:
                        # A region for which there is no room is missed here, and found by the final check.
                        deepest = max(deepest, _keep_lines(workspace, last, highest, reach))
                        workspace.region_ends[regions] = state.lines
                        regions += 1
    return regions, deepest


@inlined
def _keep_lines(workspace: Workspace, last: int, highest: float, reach: float) -> float:
    """Keep the facets that can be the least in the window, and give the least depth there."""
    state = workspace.state
    numbers = workspace.numbers
    best = FACETS  # the facet that gave the bound `highest`
    for row in range(FACETS, last, FACET_ROWS):
        spread = magnitude(load(numbers, row)) + magnitude(load(numbers, row + LANES))
        found = at_most(multiply_add(spread, splat(reach), load(numbers, row + 2 * LANES)), splat(highest))
        if found:
            best = row + first_bit(found)
            break
    best_x, best_y = splat(numbers[best]), splat(numbers[best + LANES])
    best_depth = splat(numbers[best + 2 * LANES])

    count = state.lines
    lowest = NOWHERE
    for row in range(FACETS, last, FACET_ROWS):
        apart = magnitude(load(numbers, row) - best_x) + magnitude(load(numbers, row + LANES) - best_y)
        kept = below(load(numbers, row + 2 * LANES) - best_depth + splat(state.slack / 8), apart * splat(reach))
        if row <= best < row + LANES:
            kept |= 1 << (best - row)
        while kept:
            lane = row + first_bit(kept)
            kept &= kept - 1
            line = workspace.lines[count]
            line.nx, line.ny = numbers[lane], numbers[lane + LANES]
            line.depth = numbers[lane + 2 * LANES]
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
    """Whether a body that is not yet in the layout could lie there, walls aside."""
    for rank in range(find_near(workspace, body, NONE, bin_index, x, y, 0.0)):
        if depth_between(workspace, body, workspace.bodies[workspace.near[rank]], x, y) > 0:
            return False
    return True


@inlined
def loss_of(workspace: Workspace, body: Row, other: Row, depth: float) -> float:
    """What an overlap costs before it is weighted."""
    least_depth = workspace.parameters.least_depth * workspace.state.cell
    return body.size_weight * other.size_weight * math.sqrt(depth + least_depth)


@compiled
def gather_lines(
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
    state = workspace.state
    state.lines = 0
    state.neighbours = 0
    regions = 0
    certain_cost = 0.0
    for rank in range(find_near(workspace, body, mover, bin_index, x, y, reach)):
        index = workspace.near[rank]
        if index >= before:
            break
        other = workspace.bodies[index]
        earlier_regions = regions
        regions, depth = _meet(workspace, body, other, x, y, reach, regions)
        if regions == earlier_regions:
            continue
        weight = 1.0 if mover == NONE else 1.0 + workspace.weights[mover * state.bodies + index]
        neighbour = workspace.neighbours[state.neighbours]
        neighbour.last_region = regions
        neighbour.weight = weight * body.size_weight * other.size_weight
        neighbour.body = index
        state.neighbours += 1
        if depth > state.slack:
            certain_cost += weight * loss_of(workspace, body, other, depth)
            if certain_cost > bound:
                return False
    return True


@compiled
def price_offsets(workspace: Workspace) -> float:
    """Work out the cost of each offset in the window, and give the least. The offsets fill two vectors."""
    state = workspace.state
    numbers = workspace.numbers
    x, y = load(numbers, XS), load(numbers, YS)
    more_x, more_y = load(numbers, XS + LANES), load(numbers, YS + LANES)
    slack = splat(state.slack)
    least_depth = splat(workspace.parameters.least_depth * state.cell)
    cost = more_cost = splat(0.0)
    region = 0
    row = 0
    for rank in range(state.neighbours):
        neighbour = workspace.neighbours[rank]
        deepest = more_deepest = splat(0.0)
        while region < neighbour.last_region:
            depth = more_depth = splat(NOWHERE)
            end = workspace.region_ends[region]
            while row < end:
                line = workspace.lines[row]
                nx, ny = splat(line.nx), splat(line.ny)
                at_centre = splat(line.depth)
                depth = lesser(depth, multiply_add(nx, x, multiply_add(ny, y, at_centre)))
                more_depth = lesser(more_depth, multiply_add(nx, more_x, multiply_add(ny, more_y, at_centre)))
                row += 1
            deepest = greater(deepest, depth)
            more_deepest = greater(more_deepest, more_depth)
            region += 1
        weight = splat(neighbour.weight)
        cost = cost + where_below(slack, deepest, weight * root(deepest + least_depth))
        more_cost = more_cost + where_below(slack, more_deepest, weight * root(more_deepest + least_depth))
    store(numbers, COSTS, cost)
    store(numbers, COSTS + LANES, more_cost)
    state.work += 25 + 10 * state.neighbours + 2 * region + 3 * row // 2
    return least(lesser(cost, more_cost))


@inlined
def cheapest_offset(workspace: Workspace, cost: float) -> tuple[float, float]:
    """The first offset that has the least cost."""
    numbers = workspace.numbers
    first_half = at_most(load(numbers, COSTS), splat(cost))
    second_half = at_most(load(numbers, COSTS + LANES), splat(cost))
    lane = first_bit(first_half | second_half << LANES)
    return numbers[XS + lane], numbers[YS + lane]
