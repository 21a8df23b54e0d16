"""A coarse raster of each bin, which shows at a glance where a form would overlap least.

A position is judged by the cells under the form's probes, 32 positions at once. The raster only proposes places:
the exact depths decide. Searching a raster first is from ROMA (Sato and others, 2019).
"""

import math

from ...kernel.compiler import compiled, inlined
from ...kernel.tables import Row
from .bodies import box_row
from .lanes import (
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
from .memory import Board, random_index

COVER = 4
"""What a body adds to its cells. Weights are painted in steps of one."""
PROBE_BATCH = 8
"""Probes that are read before a vector of positions may be given up. A form has a whole number of batches."""
_HIGHEST = 0xFFFE
_UPRIGHT = 1e-9  # a facet whose normal has a smaller y bounds no column


@compiled
def paint(board: Board, body: Row, amount: int) -> None:
    """Add to the cells that the body covered when it was last traced."""
    for index in range(body.span_base, body.span_base + body.spans):
        raise_counts(board.field, board.spans[index].start, board.spans[index].count, amount)
    board.state.work += 5 + 2 * body.spans


@compiled
def repaint(board: Board, body: Row) -> None:
    """Move the body's cells to where it is now: those whose centres lie in it or in its gap."""
    paint(board, body, -COVER)
    bin_, cell, numbers = board.bins[body.bin], board.state.cell, board.numbers
    first_limit, count = board.forms[body.form].first_facet, 0
    for lane in range(LANES):
        numbers[lane] = lane * cell
    steps = load(numbers, 0)
    for number in range(body.patches):
        patch, row = board.patches[body.first_patch + number], box_row(body.box_base, number)
        first = max(0, math.ceil((body.x + board.patch_boxes[row] - body.gap) / cell))
        last = min(bin_.columns, math.ceil((body.x + board.patch_boxes[row + 2 * LANES] + body.gap) / cell))
        for start in range(first, last, LANES):
            across = steps + splat(start * cell - body.x)
            low = splat(board.patch_boxes[row + LANES] - body.gap)
            high = splat(board.patch_boxes[row + 3 * LANES] + body.gap)
            for facet in range(patch.first_facet, patch.first_facet + patch.last_vertex - patch.first_vertex):
                nx, ny = board.posed_x[body.facet_base + facet], board.posed_y[body.facet_base + facet]
                if abs(ny) > _UPRIGHT:
                    inverse = 1 / ny
                    level = multiply_add(
                        across, splat(-nx * inverse), splat((board.limits[first_limit + facet] + body.gap) * inverse)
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
                    span = board.spans[body.span_base + count]
                    span.start, span.count = (
                        bin_.field_base + (start + lane) * bin_.rows + bottom,
                        min(top - bottom, COUNT_LANES),
                    )
                    bottom, count = bottom + COUNT_LANES, count + 1
            board.state.work += 40 + 3 * (patch.last_vertex - patch.first_vertex)
    body.spans, body.painted_x, body.painted_y = count, body.x, body.y
    paint(board, body, COVER)


@compiled
def aim_probes(board: Board, form: Row, turn: Row, bin_: Row) -> tuple[int, int]:
    """Set the probes' offsets for the form in the bin's lower left corner. Give its columns and rows of positions."""
    cell = board.state.cell
    for index in range(form.last_probe - form.first_probe):
        probe = board.probes[form.first_probe + index]
        column = int((bin_.x0 - turn.x0 + turn.xx * probe.x + turn.xy * probe.y) / cell + 0.5)
        row = int((bin_.y0 - turn.y0 + turn.yx * probe.x + turn.yy * probe.y) / cell + 0.5)
        board.offsets[index] = bin_.field_base + column * bin_.rows + row
    board.state.work += 20 + 3 * (form.last_probe - form.first_probe)
    spare_x, spare_y = bin_.x1 - bin_.x0 - turn.x1 + turn.x0, bin_.y1 - bin_.y0 - turn.y1 + turn.y0
    return int(spare_x / cell + 0.5) + 1, int(spare_y / cell + 0.5) + 1


@inlined
def covers(board: Board, probes: int, start: int, positions: int, limit: int) -> tuple[Lanes, int]:
    """The cover of up to 32 positions in a column, and a bit for each that has at most `limit`."""
    sums, within = open_counts(min(positions, COUNT_LANES)), 0
    for batch in range(0, probes, PROBE_BATCH):
        for index in range(PROBE_BATCH):
            sums = add_counts(board.field, start + board.offsets[batch + index], sums)
        board.state.work += 8
        within = counts_at_most(sums, limit)
        if not within:
            break
    return sums, within


@compiled
def scan(board: Board, body: Row, turn_index: int, bin_index: int, vectors: int) -> None:
    """Add the least covered positions of the body's form, in this turn and bin, to the prospects.

    Where the bin has more than `vectors` of positions, a stretch of it is scanned.
    """
    state, form, turn, bin_ = board.state, board.forms[body.form], board.turns[turn_index], board.bins[bin_index]
    columns, rows = aim_probes(board, form, turn, bin_)
    count = min(columns, max(1, vectors * COUNT_LANES // (rows + COUNT_LANES - 1)))
    first, wanted = random_index(state, columns) if count < columns else 0, board.steering.prospects
    if count < columns and bin_index == body.bin and random_index(state, 2):
        first = max(0, min(columns - count, int((body.x + turn.x0 - bin_.x0) / state.cell) - count // 2))
    stays, probes = turn_index == body.turn and bin_index == body.bin, form.last_probe - form.first_probe
    reach = board.steering.near_window * state.cell
    for step in range(first, first + count):
        column = step - columns if step >= columns else step
        for row in range(0, rows, COUNT_LANES):
            limit = board.prospects[wanted - 1].cover - 1 if state.prospects == wanted else _HIGHEST
            if limit < 0:
                return
            sums, within = covers(board, probes, column * bin_.rows + row, rows - row, limit)
            if within:
                cover = least_count(sums)
                x = bin_.x0 - turn.x0 + column * state.cell
                y = bin_.y0 - turn.y0 + (row + first_bit(counts_at_most(sums, cover))) * state.cell
                if not (stays and abs(x - body.x) <= reach and abs(y - body.y) <= reach):
                    _add_prospect(board, cover, turn_index, bin_index, x, y)


@compiled
def _add_prospect(board: Board, cover: int, turn_index: int, bin_index: int, x: float, y: float) -> None:
    """Keep the prospects sorted by cover, with only the better of two that one window holds."""
    state, prospects = board.state, board.prospects
    rank, reach = min(state.prospects, board.steering.prospects - 1), 2 * board.steering.far_window * state.cell
    state.work += 20
    for index in range(state.prospects):
        known = prospects[index]
        if known.turn == turn_index and known.bin == bin_index and max(abs(known.x - x), abs(known.y - y)) <= reach:
            if known.cover <= cover:
                return
            rank = index
            break
    state.prospects = max(state.prospects, rank + 1)
    while rank and prospects[rank - 1].cover > cover:
        prospects[rank] = prospects[rank - 1]
        rank -= 1
    new = prospects[rank]
    new.cover, new.turn, new.bin, new.x, new.y = cover, turn_index, bin_index, x, y
