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
from .bodies import box_row
from .workspace import Workspace, random_index

COVER = 4
"""What a body adds to its cells. Weights are painted in steps of one."""
PROBE_BATCH = 8
"""Probes that are read before a vector of positions may be given up. A shape has a whole number of batches."""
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
    bin_, cell, numbers = workspace.bins[body.bin], workspace.state.cell, workspace.numbers
    first_limit, count = workspace.shapes[body.shape].first_facet, 0
    for lane in range(LANES):
        numbers[lane] = lane * cell
    steps = load(numbers, 0)
    for number in range(body.patches):
        patch, row = workspace.patches[body.first_patch + number], box_row(body.box_base, number)
        first = max(0, math.ceil((body.x + workspace.patch_boxes[row] - body.gap) / cell))
        last = min(bin_.columns, math.ceil((body.x + workspace.patch_boxes[row + 2 * LANES] + body.gap) / cell))
        for start in range(first, last, LANES):
            across = steps + splat(start * cell - body.x)
            low = splat(workspace.patch_boxes[row + LANES] - body.gap)
            high = splat(workspace.patch_boxes[row + 3 * LANES] + body.gap)
            for facet in range(patch.first_facet, patch.first_facet + patch.last_vertex - patch.first_vertex):
                nx, ny = workspace.posed_x[body.facet_base + facet], workspace.posed_y[body.facet_base + facet]
                if abs(ny) > _UPRIGHT:
                    inverse = 1 / ny
                    level = multiply_add(
                        across,
                        splat(-nx * inverse),
                        splat((workspace.limits[first_limit + facet] + body.gap) * inverse),
                    )
                    low, high = greater(low, level if ny < 0 else low), lesser(high, level if ny > 0 else high)
            store(numbers, 0, (low + splat(body.y)) * splat(1 / cell))
            store(numbers, LANES, (high + splat(body.y)) * splat(1 / cell))
            for lane in range(min(LANES, last - start)):
                bottom, top = (
                    math.ceil(max(0.0, numbers[lane])),
                    min(bin_.rows, math.ceil(max(0.0, numbers[LANES + lane]))),
                )
                while bottom < top:
                    span = workspace.spans[body.span_base + count]
                    span.start, span.count = (
                        bin_.raster_base + (start + lane) * bin_.rows + bottom,
                        min(top - bottom, COUNT_LANES),
                    )
                    bottom, count = bottom + COUNT_LANES, count + 1
            workspace.state.work += 40 + 3 * (patch.last_vertex - patch.first_vertex)
    body.spans, body.painted_x, body.painted_y = count, body.x, body.y
    paint(workspace, body, COVER)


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
    spare_x, spare_y = bin_.x1 - bin_.x0 - rotation.x1 + rotation.x0, bin_.y1 - bin_.y0 - rotation.y1 + rotation.y0
    return int(spare_x / cell + 0.5) + 1, int(spare_y / cell + 0.5) + 1


@inlined
def covers(workspace: Workspace, probes: int, start: int, positions: int, limit: int) -> tuple[Lanes, int]:
    """The cover of up to 32 positions in a column, and a bit for each that has at most `limit`."""
    sums, within = open_counts(min(positions, COUNT_LANES)), 0
    for batch in range(0, probes, PROBE_BATCH):
        for index in range(PROBE_BATCH):
            sums = add_counts(workspace.raster, start + workspace.offsets[batch + index], sums)
        workspace.state.work += 8
        within = counts_at_most(sums, limit)
        if not within:
            break
    return sums, within


@compiled
def scan(workspace: Workspace, body: Row, rotation_index: int, bin_index: int, vectors: int) -> None:
    """Add the least covered positions of the body's shape, in this turn and bin, to the prospects.

    Where the bin has more than `vectors` of positions, a stretch of it is scanned.
    """
    state, shape, rotation, bin_ = (
        workspace.state,
        workspace.shapes[body.shape],
        workspace.rotations[rotation_index],
        workspace.bins[bin_index],
    )
    columns, rows = aim_probes(workspace, shape, rotation, bin_)
    count = min(columns, max(1, vectors * COUNT_LANES // (rows + COUNT_LANES - 1)))
    first, wanted = random_index(state, columns) if count < columns else 0, workspace.parameters.prospects
    if count < columns and bin_index == body.bin and random_index(state, 2):
        first = max(0, min(columns - count, int((body.x + rotation.x0 - bin_.x0) / state.cell) - count // 2))
    stays, probes = rotation_index == body.rotation and bin_index == body.bin, shape.last_probe - shape.first_probe
    reach = workspace.parameters.near_window * state.cell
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
                if not (stays and abs(x - body.x) <= reach and abs(y - body.y) <= reach):
                    _add_prospect(workspace, cover, rotation_index, bin_index, x, y)


@compiled
def _add_prospect(workspace: Workspace, cover: int, rotation_index: int, bin_index: int, x: float, y: float) -> None:
    """Keep the prospects sorted by cover, with only the better of two that one window holds."""
    state, prospects = workspace.state, workspace.prospects
    rank, reach = (
        min(state.prospects, workspace.parameters.prospects - 1),
        2 * workspace.parameters.far_window * state.cell,
    )
    state.work += 20
    for index in range(state.prospects):
        known = prospects[index]
        if (
            known.rotation == rotation_index
            and known.bin == bin_index
            and max(abs(known.x - x), abs(known.y - y)) <= reach
        ):
            if known.cover <= cover:
                return
            rank = index
            break
    state.prospects = max(state.prospects, rank + 1)
    while rank and prospects[rank - 1].cover > cover:
        prospects[rank] = prospects[rank - 1]
        rank -= 1
    new = prospects[rank]
    new.cover, new.rotation, new.bin, new.x, new.y = cover, rotation_index, bin_index, x, y
