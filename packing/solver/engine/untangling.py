"""Resolving overlap by guided local search.

Each overlapping body in turn moves to a place of least weighted overlap. Then the weight of every pair that still
overlaps grows, so that stubborn pairs are parted at the cost of others. The method is that of Umetani and others
(2009), and the update of the weights is sparrow's (Gardeyn, Vanden Berghe and Wauters, arXiv 2509.13329).
"""

from ...kernel.compiler import compiled, entry, inlined
from ...kernel.tables import Row
from .bodies import add_body, find_near, fits_walls, locate, pose, pose_listed, suits
from .descent import descend, inside_walls
from .easing import ease
from .field import COVER, paint, repaint, scan
from .memory import NONE, NOWHERE, Board, open_board, random_index, random_share
from .nearby import depth_between, loss_of

CLEAR, STALLED, PAUSED, IMPOSSIBLE = range(4)
"""How a search ends: no overlap is left; no progress; its work is spent or it is stopped; a body fits no bin."""

_MOST_WEIGHT = 1e12  # far from the largest float32
_LEAST_WEIGHT = 0.02  # below this, a pair is forgotten
_MOST_PAINT = 250  # leaves the sums of 32 probes room
_STALE = 0.25  # in cells: a body that has moved less keeps its cells
_MOST_BINS = 4  # that one move scans


@entry
def lay_out(address: int, count: int, fixed: int, obstacles: int, movable: bool) -> None:
    """Make bodies of the first `count` items, on a board that is blank. The first `fixed` never move.

    The first `obstacles` of those belong to the sheets. If the others are `movable`, they are brought inside the
    walls, and their overlaps are measured. One that does not fit the walls is left without a bin.
    """
    board = open_board(address)
    board.state.fixed = fixed
    for index in range(count):
        item = board.items[index]
        body = board.bodies[add_body(board, item.form, index < obstacles)]
        pose(board, body, item.form, item.turn, item.xx, item.xy, item.yx, item.yy)
        x, y = item.x, item.y
        if index >= fixed:
            if item.bin == NONE or not fits_walls(board, body, board.bins[item.bin]):
                continue
            x, y = inside_walls(body, board.bins[item.bin], x, y)
        locate(board, index, item.bin, x, y)
        repaint(board, body)
    for index in range(fixed, count if movable else 0):
        if board.bodies[index].bin != NONE:
            measure(board, index)


@entry
def untangle(address: int, work: int, patience: int) -> int:
    """Go on for at most `work`, or for `patience` rounds without progress. The items hold the least overlap so far."""
    board = open_board(address)
    state, order = board.state, board.order
    end = state.work + work
    while True:
        start, crowded = state.work, 0
        if state.next_easing <= 0 and state.idle == 0 and _is_shallow(board):
            _ease_apart(board)
        for index in range(state.fixed, state.bodies):
            if board.bodies[index].overlaps or board.bodies[index].bin == NONE:
                swap = random_index(state, crowded + 1)
                order[crowded] = order[swap]
                order[swap] = index
                crowded += 1
        for rank in range(crowded):
            body = board.bodies[order[rank]]
            if board.halt[0]:
                return PAUSED
            if (body.overlaps or body.bin == NONE) and not _move(board, order[rank]):
                return IMPOSSIBLE
        loss = _update_weights(board)
        state.idle = 0 if loss < state.least_loss * board.steering.progress else state.idle + 1
        state.work += 50 + state.bodies
        state.next_easing -= state.work - start
        if loss < state.least_loss:
            state.least_loss = loss
            _write_items(board)
        if loss == 0:
            return CLEAR
        if state.idle >= patience:
            state.idle = 0
            return STALLED
        if state.work >= end:
            return PAUSED


@inlined
def _is_shallow(board: Board) -> bool:
    """Whether all bodies have a bin, and no overlap is deeper than easing can undo."""
    state, deepest = board.state, board.steering.ease_window * board.state.cell
    for index in range(state.fixed, state.bodies):
        if board.bodies[index].bin == NONE:
            return False
    for rank in range(state.pairs):
        one, other = board.pairs[rank].one, board.pairs[rank].other
        if board.losses[one * state.bodies + other] > loss_of(board, board.bodies[one], board.bodies[other], deepest):
            return False
    return state.pairs > 0


@compiled
def _ease_apart(board: Board) -> None:
    state, start = board.state, board.state.work
    if ease(board):
        for index in range(state.fixed, state.bodies):
            body, shift = board.bodies[index], board.shifts[index]
            locate(board, index, body.bin, body.x + shift.x, body.y + shift.y)
        for index in range(state.fixed, state.bodies):
            measure(board, index)
    state.next_easing = int((1 + board.steering.ease_rest) * (state.work - start))


@inlined
def _write_items(board: Board) -> None:
    for index in range(board.state.fixed, board.state.bodies):
        write_item(board, index)


@compiled
def write_item(board: Board, index: int) -> None:
    item, body = board.items[index], board.bodies[index]
    item.form, item.turn, item.bin, item.x, item.y = body.form, body.turn, body.bin, body.x, body.y
    item.xx, item.xy, item.yx, item.yy = body.xx, body.xy, body.yx, body.yy
    board.state.work += 3


@compiled
def _move(board: Board, index: int) -> bool:
    """Move the body to the best place that a few trials find. Give False if it has no bin and fits none."""
    state, steering, body, trial = board.state, board.steering, board.bodies[index], board.bodies[board.state.trial]
    best, bin_index, x, y, turned = NOWHERE, body.bin, body.x, body.y, False
    if bin_index != NONE:
        best, x, y = descend(board, body, index, bin_index, x, y, steering.near_window * state.cell, NOWHERE)
    if best > 0:
        _find_prospects(board, index)
        for rank in range(state.prospects):
            prospect = board.prospects[rank]
            pose_listed(board, trial, body.form, prospect.turn)
            cost, new_x, new_y = descend(
                board, trial, index, prospect.bin, prospect.x, prospect.y, steering.far_window * state.cell, best
            )
            if cost < best:
                best, bin_index, x, y, turned = cost, prospect.bin, new_x, new_y, True
                pose_listed(board, body, body.form, prospect.turn)
            if best == 0:
                break
    if bin_index == NONE:
        return False
    for _ in range(steering.wiggles if board.forms[body.form].free else 0):
        if best > 0 and _wiggle(board, body, trial, board.bins[bin_index]):
            cost, new_x, new_y = descend(board, trial, index, bin_index, x, y, steering.near_window * state.cell, best)
            if cost < best:
                best, x, y, turned = cost, new_x, new_y, True
                pose(board, body, body.form, trial.turn, trial.xx, trial.xy, trial.yx, trial.yy)
    locate(board, index, bin_index, x, y)
    if turned or max(abs(x - body.painted_x), abs(y - body.painted_y)) > _STALE * state.cell:
        repaint(board, body)
    measure(board, index)
    return True


@inlined
def _wiggle(board: Board, body: Row, trial: Row, bin_: Row) -> bool:
    """Pose the trial a little turned from the body, most often by very little. Give whether it fits the walls."""
    share = 2 * random_share(board.state) - 1
    half = board.steering.most_wiggle * share * share * share
    cos, sin = (1 - half * half) / (1 + half * half), 2 * half / (1 + half * half)
    xx, xy = cos * body.xx - sin * body.yx, cos * body.xy - sin * body.yy
    pose(board, trial, body.form, body.turn, xx, xy, sin * body.xx + cos * body.yx, sin * body.xy + cos * body.yy)
    return fits_walls(board, trial, bin_)


@compiled
def _find_prospects(board: Board, index: int) -> None:
    """Scan the field, on which the body sees not itself, and the others by their weights."""
    state, steering, body = board.state, board.steering, board.bodies[index]
    form, homeless = board.forms[body.form], body.bin == NONE
    turns, state.prospects = form.last_turn - form.first_turn, 0
    bins = state.bins if homeless else 1 if body.pinned else min(state.bins, _MOST_BINS)
    first_bin, first_turn = random_index(state, state.bins), random_index(state, turns)
    _paint_weights(board, index, 1)
    for step in range(bins):
        bin_index = body.bin if step == 0 and bins < state.bins else (first_bin + step) % state.bins
        for trial in range(turns if homeless else min(turns, steering.scan_turns)):
            number = (first_turn + trial) % turns
            if turns > 2 * steering.scan_turns and not homeless:  # the likelier turns come first in the list
                number = int(turns * random_share(state) ** 2)
            if suits(board, board.turns[form.first_turn + number], board.bins[bin_index]):
                scan(board, body, form.first_turn + number, bin_index, steering.scan_vectors // bins)
    _paint_weights(board, index, -1)


@compiled
def _paint_weights(board: Board, index: int, sign: int) -> None:
    bodies = board.state.bodies
    paint(board, board.bodies[index], -sign * COVER)
    for rank in range(board.state.pairs):
        pair = board.pairs[rank]
        if pair.one == index or pair.other == index:
            amount = int(min(_MOST_PAINT, COVER * board.weights[pair.one * bodies + pair.other]))
            if amount:
                paint(board, board.bodies[pair.one + pair.other - index], sign * amount)
    board.state.work += board.state.pairs


@compiled
def measure(board: Board, index: int) -> None:
    """Bring the losses of the body's pairs up to date."""
    state, body = board.state, board.bodies[index]
    bodies, other_index = state.bodies, 0
    while body.overlaps:
        if board.losses[index * bodies + other_index] > 0:
            board.losses[index * bodies + other_index] = board.losses[other_index * bodies + index] = 0
            board.bodies[other_index].overlaps -= 1
            body.overlaps -= 1
        other_index += 1
    state.work += other_index // 2
    for rank in range(find_near(board, body, index, body.bin, body.x, body.y, 0.0)):
        other_index = board.near[rank]
        other = board.bodies[other_index]
        depth = depth_between(board, body, other, body.x, body.y)
        if depth > state.slack * 1.5:  # more than a search allows, so that rounding cannot undo what it found
            board.losses[index * bodies + other_index] = board.losses[other_index * bodies + index] = loss_of(
                board, body, other, depth
            )
            body.overlaps += 1
            other.overlaps += 1
            one, another = min(index, other_index), max(index, other_index)
            if not board.listed[one * bodies + another]:
                board.listed[one * bodies + another] = 1
                board.pairs[state.pairs].one, board.pairs[state.pairs].other = one, another
                state.pairs += 1


@inlined
def _update_weights(board: Board) -> float:
    """Raise the weights of the pairs that overlap, the more the worse they do, and lower the rest. Give the loss."""
    state, steering, bodies = board.state, board.steering, board.state.bodies
    total = worst = 0.0
    for rank in range(state.pairs):
        loss = board.losses[board.pairs[rank].one * bodies + board.pairs[rank].other]
        total, worst = total + loss, max(worst, loss)
    kept = 0
    for rank in range(state.pairs):
        one, other = board.pairs[rank].one, board.pairs[rank].other
        loss, factor = board.losses[one * bodies + other], steering.decay
        if loss > 0:
            factor = steering.least_growth + (steering.most_growth - steering.least_growth) * loss / worst
        weight = min((1 + board.weights[one * bodies + other]) * factor - 1, _MOST_WEIGHT)
        if weight < _LEAST_WEIGHT and loss == 0:
            weight, board.listed[one * bodies + other] = 0.0, 0
        else:
            board.pairs[kept].one, board.pairs[kept].other = one, other
            kept += 1
        board.weights[one * bodies + other] = board.weights[other * bodies + one] = weight
    state.work += 6 * state.pairs
    state.pairs = kept
    return total
