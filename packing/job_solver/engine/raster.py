"""A coarse raster of each bin, which shows at a glance where a shape would overlap least.

A position is judged by the cells under the shape's probes, 32 positions at once. The raster only proposes places:
the exact depths decide. Searching a raster first is from ROMA (Sato and others, 2019).
"""

import math

from ...compiler.decorators import compiled, inlined
from ...compiler.tables import Row
from ...primitives.simd import (
    COUNT_LANES,
    LANES,
    Lanes,
    add_counts,
    counts_at_most,
    first_bit,
    greater,
    least_count,
    lesser,
    load,
    multiply_add,
    open_counts,
    raise_counts,
    splat,
    store,
)
from .bodies import box_row, get_box
from .workspace import Workspace, random_index

COVER = 4
"""What a body adds to its cells. Weights are painted in steps of one."""
_PROBE_BATCH = 8  # probes that are read before a vector of positions may be given up; a shape has whole batches
_HIGHEST = 0xFFFE
_UPRIGHT = 1e-9  # a facet whose normal has a smaller y bounds no column


@compiled
def paint(workspace: Workspace, body: Row, amount: int) -> None:
    """Add to the cells that the body covered when it was last traced."""
    for index in range(body.span_base, body.span_base + body.spans):
        raise_counts(workspace.raster, workspace.spans[index].start, workspace.spans[index].count, amount)
    workspace.state.work += 5 + 2 * body.spans


@compiled
def repaint(workspace: Workspace, body: Row) -> None:
    """Move the body's cells to where it is now: those whose centres lie in it or in its gap."""
    paint(workspace, body, -COVER)
    bin_ = workspace.bins[body.bin]
    cell = workspace.state.cell
    numbers = workspace.numbers
    for lane in range(LANES):
        numbers[lane] = lane * cell
    steps = load(numbers, 0)
    count = 0
    for number in range(body.patches):
        patch = workspace.patches[body.first_patch + number]
        x0, y0, x1, y1 = get_box(workspace.patch_boxes, box_row(body.box_base, number))
        first_column = max(0, math.ceil((body.x + x0 - body.gap) / cell))
        last_column = min(bin_.columns, math.ceil((body.x + x1 + body.gap) / cell))
        for start in range(first_column, last_column, LANES):
            low, high = _patch_levels(workspace, body, patch, steps + splat(start * cell - body.x), y0, y1)
            store(numbers, 0, (low + splat(body.y)) * splat(1 / cell))
            store(numbers, LANES, (high + splat(body.y)) * splat(1 / cell))
            for lane in range(min(LANES, last_column - start)):
                bottom = math.ceil(max(0.0, numbers[lane]))
                top = min(bin_.rows, math.ceil(max(0.0, numbers[LANES + lane])))
                while bottom < top:
                    span = workspace.spans[body.span_base + count]
                    span.start = bin_.raster_base + (start + lane) * bin_.rows + bottom
                    span.count = min(top - bottom, COUNT_LANES)
                    bottom += COUNT_LANES
                    count += 1
            workspace.state.work += 40 + 3 * (patch.last_vertex - patch.first_vertex)
    body.spans = count
    body.painted_x, body.painted_y = body.x, body.y
    paint(workspace, body, COVER)


@inlined
def _patch_levels(workspace: Workspace, body: Row, patch: Row, xs: Lanes, y0: float, y1: float) -> tuple[Lanes, Lanes]:
    """Where a patch with its gap begins and ends in y, at each of these x. Its box is from `y0` to `y1`."""
    first_limit = workspace.shapes[body.shape].first_facet
    low, high = splat(y0 - body.gap), splat(y1 + body.gap)
    for facet in range(patch.first_facet, patch.first_facet + patch.last_vertex - patch.first_vertex):
        nx, ny = workspace.posed_x[body.facet_base + facet], workspace.posed_y[body.facet_base + facet]
        if abs(ny) > _UPRIGHT:
            inverse = 1 / ny
            limit = workspace.limits[first_limit + facet] + body.gap
            level = multiply_add(xs, splat(-nx * inverse), splat(limit * inverse))
            low = greater(low, level if ny < 0 else low)
            high = lesser(high, level if ny > 0 else high)
    return low, high


@compiled
def aim_probes(workspace: Workspace, shape: Row, rotation: Row, bin_: Row) -> tuple[int, int]:
    """Set the probes' offsets for the shape in the bin's lower left corner. Give its columns and rows of positions."""
    cell = workspace.state.cell
    for index in range(shape.last_probe - shape.first_probe):
        probe = workspace.probes[shape.first_probe + index]
        column = int((bin_.x0 - rotation.x0 + rotation.xx * probe.x + rotation.xy * probe.y) / cell + 0.5)
        row = int((bin_.y0 - rotation.y0 + rotation.yx * probe.x + rotation.yy * probe.y) / cell + 0.5)
        workspace.offsets[index] = bin_.raster_base + column * bin_.rows + row
    workspace.state.work += 20 + 3 * (shape.last_probe - shape.first_probe)
    spare_x = bin_.x1 - bin_.x0 - rotation.x1 + rotation.x0
    spare_y = bin_.y1 - bin_.y0 - rotation.y1 + rotation.y0
    return int(spare_x / cell + 0.5) + 1, int(spare_y / cell + 0.5) + 1


@inlined
def covers(workspace: Workspace, probes: int, start: int, positions: int, limit: int) -> tuple[Lanes, int]:
    """The cover of up to 32 positions in a column, and a bit for each that has at most `limit`."""
    sums = open_counts(min(positions, COUNT_LANES))
    within = 0
    for batch in range(0, probes, _PROBE_BATCH):
        for index in range(_PROBE_BATCH):
            sums = add_counts(workspace.raster, start + workspace.offsets[batch + index], sums)
        workspace.state.work += 8
        within = counts_at_most(sums, limit)
        if not within:
            break
    return sums, within


@compiled
def scan(workspace: Workspace, body: Row, rotation_index: int, bin_index: int, vectors: int) -> None:
    """Add the least covered positions of the body's shape, in this rotation and bin, to the prospects.

    Where the bin has more than `vectors` of positions, a stretch of it is scanned: anywhere, or around the body.
    """
    state = workspace.state
    shape = workspace.shapes[body.shape]
    rotation = workspace.rotations[rotation_index]
    bin_ = workspace.bins[bin_index]
    columns, rows = aim_probes(workspace, shape, rotation, bin_)
    count = min(columns, max(1, vectors * COUNT_LANES // (rows + COUNT_LANES - 1)))
    first = 0
    if count < columns:
        first = random_index(state, columns)
        if bin_index == body.bin and random_index(state, 2):
            first = max(0, min(columns - count, int((body.x + rotation.x0 - bin_.x0) / state.cell) - count // 2))

    wanted = workspace.parameters.prospects
    probes = shape.last_probe - shape.first_probe
    is_as_it_lies = rotation_index == body.rotation and bin_index == body.bin
    searched = workspace.parameters.near_window * state.cell  # the descent has seen this far around the body
    for step in range(first, first + count):
        column = step - columns if step >= columns else step
        for row in range(0, rows, COUNT_LANES):
            limit = workspace.prospects[wanted - 1].cover - 1 if state.prospects == wanted else _HIGHEST
            if limit < 0:
                return
            sums, within = covers(workspace, probes, column * bin_.rows + row, rows - row, limit)
            if within:
                cover = least_count(sums)
                x = bin_.x0 - rotation.x0 + column * state.cell
                y = bin_.y0 - rotation.y0 + (row + first_bit(counts_at_most(sums, cover))) * state.cell
                if not (is_as_it_lies and abs(x - body.x) <= searched and abs(y - body.y) <= searched):
                    _add_prospect(workspace, cover, rotation_index, bin_index, x, y)


@compiled
def _add_prospect(workspace: Workspace, cover: int, rotation_index: int, bin_index: int, x: float, y: float) -> None:
    """Keep the prospects sorted by cover, with only the better of two that one window holds."""
    state = workspace.state
    prospects = workspace.prospects
    reach = 2 * workspace.parameters.far_window * state.cell
    rank = min(state.prospects, workspace.parameters.prospects - 1)
    state.work += 20
    for index in range(state.prospects):
        known = prospects[index]
        is_alike = known.rotation == rotation_index and known.bin == bin_index
        if is_alike and max(abs(known.x - x), abs(known.y - y)) <= reach:
            if known.cover <= cover:
                return
            rank = index
            break
    state.prospects = max(state.prospects, rank + 1)
    while rank and prospects[rank - 1].cover > cover:
        prospects[rank] = prospects[rank - 1]
        rank -= 1
    new = prospects[rank]
    new.cover = cover
    new.rotation = rotation_index
    new.bin = bin_index
    new.x, new.y = x, y
