"""Separation: resolving overlap by guided local search.

Each overlapping body in turn moves to a place of least weighted overlap. Then the weight of every pair that still
overlaps grows, so that stubborn pairs are parted at the cost of others. The method is that of Umetani and others
(2009), and the update of the weights is sparrow's (Gardeyn, Vanden Berghe and Wauters, arXiv 2509.13329).
"""

from ...compiler.decorators import compiled, entry, inlined
from ...compiler.tables import NONE, Row
from .bodies import add_body, fits_walls, locate, pose, pose_listed, suits, write_item
from .compaction import compact
from .descent import descend, inside_walls
from .overlaps import measure_overlaps, update_weights
from .penetration import loss_of
from .raster import COVER, paint, repaint, scan
from .workspace import NOWHERE, Workspace, open_workspace, random_index, random_share

SEPARATED, STALLED, PAUSED, IMPOSSIBLE = range(4)
"""How a search ends: no overlap is left; no progress; its work is spent or it is stopped; a body fits no bin."""

_MOST_PAINT = 250  # leaves the sums of 32 probes room
_STALE = 0.25  # in cells: a body that has moved less keeps its cells
_MOST_BINS = 4  # that one move scans


@entry
def load_items(address: int, count: int, fixed: int, obstacles: int, are_movable: bool) -> None:
    """Make bodies of the first `count` items, in a workspace that is blank. The first `fixed` never move.

    The first `obstacles` of those belong to the sheets. The others are brought inside the walls, and one that does
    not fit them is left without a bin. If they `are_movable`, their overlaps are measured.
    """
    workspace = open_workspace(address)
    workspace.state.fixed = fixed
    for index in range(count):
        item = workspace.items[index]
        body = workspace.bodies[add_body(workspace, item.shape, index < obstacles)]
        pose(workspace, body, item.shape, item.rotation, item.xx, item.xy, item.yx, item.yy)
        x, y = item.x, item.y
        if index >= fixed:
            if item.bin == NONE or not fits_walls(workspace, body, workspace.bins[item.bin]):
                continue
            x, y = inside_walls(body, workspace.bins[item.bin], x, y)
        locate(workspace, index, item.bin, x, y)
        repaint(workspace, body)
    if are_movable:
        for index in range(fixed, count):
            if workspace.bodies[index].bin != NONE:
                measure_overlaps(workspace, index)


@entry
def separate(address: int, work: int, patience: int) -> int:
    """Go on for at most `work`, or for `patience` rounds without progress. The items hold the least overlap so far."""
    workspace = open_workspace(address)
    state = workspace.state
    end = state.work + work
    while True:
        start = state.work
        if state.next_compaction <= 0 and state.idle == 0 and _is_shallow(workspace):
            _try_compaction(workspace)
        for rank in range(_shuffle_misplaced(workspace)):
            index = workspace.order[rank]
            if workspace.halt[0]:
                return PAUSED
            if _is_misplaced(workspace.bodies[index]) and not _move(workspace, index):
                return IMPOSSIBLE
        loss = update_weights(workspace)

        state.idle = 0 if loss < state.least_loss * workspace.parameters.progress else state.idle + 1
        state.work += 50 + state.bodies
        state.next_compaction -= state.work - start
        if loss < state.least_loss:
            state.least_loss = loss
            for index in range(state.fixed, state.bodies):
                write_item(workspace, index)
        if loss == 0:
            return SEPARATED
        if state.idle >= patience:
            state.idle = 0
            return STALLED
        if state.work >= end:
            return PAUSED


@inlined
def _is_misplaced(body: Row) -> bool:
    return body.overlaps > 0 or body.bin == NONE


@inlined
def _shuffle_misplaced(workspace: Workspace) -> int:
    """List the bodies that must move in `order`, shuffled. Give their number."""
    state = workspace.state
    count = 0
    for index in range(state.fixed, state.bodies):
        if _is_misplaced(workspace.bodies[index]):
            rank = random_index(state, count + 1)
            workspace.order[count] = workspace.order[rank]
            workspace.order[rank] = index
            count += 1
    return count


@inlined
def _is_shallow(workspace: Workspace) -> bool:
    """Whether all bodies have a bin, and no overlap is deeper than compaction can undo."""
    state = workspace.state
    bodies = workspace.bodies
    for index in range(state.fixed, state.bodies):
        if bodies[index].bin == NONE:
            return False
    deepest = workspace.parameters.compaction_window * state.cell
    for rank in range(state.pairs):
        one, other = workspace.pairs[rank].one, workspace.pairs[rank].other
        if workspace.losses[one * state.bodies + other] > loss_of(workspace, bodies[one], bodies[other], deepest):
            return False
    return state.pairs > 0


@compiled
def _try_compaction(workspace: Workspace) -> None:
    state = workspace.state
    start = state.work
    if compact(workspace):
        for index in range(state.fixed, state.bodies):
            body = workspace.bodies[index]
            shift = workspace.shifts[index]
            locate(workspace, index, body.bin, body.x + shift.x, body.y + shift.y)
        for index in range(state.fixed, state.bodies):
            measure_overlaps(workspace, index)
    state.next_compaction = int((1 + workspace.parameters.compaction_rest) * (state.work - start))


@compiled
def _move(workspace: Workspace, index: int) -> bool:
    """Move the body to the best place that a few trials find. Give False if it has no bin and fits none."""
    state = workspace.state
    near_reach = workspace.parameters.near_window * state.cell
    far_reach = workspace.parameters.far_window * state.cell
    body = workspace.bodies[index]
    trial = workspace.bodies[state.trial]
    best = NOWHERE
    bin_index = body.bin
    x, y = body.x, body.y
    is_posed_anew = False

    # Near where it is.
    if bin_index != NONE:
        best, x, y = descend(workspace, body, index, bin_index, x, y, near_reach, NOWHERE)

    # Where the raster looks emptiest, in any rotation and bin.
    if best > 0:
        _find_prospects(workspace, index)
        for rank in range(state.prospects):
            prospect = workspace.prospects[rank]
            pose_listed(workspace, trial, body.shape, prospect.rotation)
            cost, new_x, new_y = descend(workspace, trial, index, prospect.bin, prospect.x, prospect.y, far_reach, best)
            if cost < best:
                best = cost
                bin_index = prospect.bin
                x, y = new_x, new_y
                pose_listed(workspace, body, body.shape, prospect.rotation)
                is_posed_anew = True
            if best == 0:
                break
    if bin_index == NONE:
        return False

    # Turned a little.
    if workspace.shapes[body.shape].rotates_freely:
        for _ in range(workspace.parameters.wiggles):
            if best > 0 and _wiggle(workspace, body, trial, workspace.bins[bin_index]):
                cost, new_x, new_y = descend(workspace, trial, index, bin_index, x, y, near_reach, best)
                if cost < best:
                    best = cost
                    x, y = new_x, new_y
                    pose(workspace, body, body.shape, trial.rotation, trial.xx, trial.xy, trial.yx, trial.yy)
                    is_posed_anew = True

    locate(workspace, index, bin_index, x, y)
    if is_posed_anew or max(abs(x - body.painted_x), abs(y - body.painted_y)) > _STALE * state.cell:
        repaint(workspace, body)
    measure_overlaps(workspace, index)
    return True


@inlined
def _wiggle(workspace: Workspace, body: Row, trial: Row, bin_: Row) -> bool:
    """Pose the trial a little turned from the body, most often by very little. Give whether it fits the walls."""
    share = 2 * random_share(workspace.state) - 1
    tangent = workspace.parameters.most_wiggle * share * share * share  # of half the angle
    cos = (1 - tangent * tangent) / (1 + tangent * tangent)
    sin = 2 * tangent / (1 + tangent * tangent)
    xx, xy = cos * body.xx - sin * body.yx, cos * body.xy - sin * body.yy
    yx, yy = sin * body.xx + cos * body.yx, sin * body.xy + cos * body.yy
    pose(workspace, trial, body.shape, body.rotation, xx, xy, yx, yy)
    return fits_walls(workspace, trial, bin_)


@compiled
def _find_prospects(workspace: Workspace, index: int) -> None:
    """Scan the raster, on which the body sees not itself, and the others by their weights.

    A body that has no bin yet tries all bins and rotations. Any other tries some, and its own bin among them.
    """
    state = workspace.state
    parameters = workspace.parameters
    body = workspace.bodies[index]
    shape = workspace.shapes[body.shape]
    rotations = shape.last_rotation - shape.first_rotation
    bins = state.bins
    trials = rotations
    draws_rotations = False
    if body.bin != NONE:
        bins = min(bins, _MOST_BINS)
        trials = min(rotations, parameters.scan_rotations)
        draws_rotations = rotations > 2 * parameters.scan_rotations
    first_bin = random_index(state, state.bins)
    first_number = random_index(state, rotations)

    state.prospects = 0
    _paint_weights(workspace, index, 1)
    for step in range(bins):
        bin_index = body.bin if step == 0 and bins < state.bins else (first_bin + step) % state.bins
        for trial in range(trials):
            number = (first_number + trial) % rotations
            if draws_rotations:  # the likelier rotations come first in the list
                number = int(rotations * random_share(state) ** 2)
            if suits(workspace, workspace.rotations[shape.first_rotation + number], workspace.bins[bin_index]):
                scan(workspace, body, shape.first_rotation + number, bin_index, parameters.scan_vectors // bins)
    _paint_weights(workspace, index, -1)


@compiled
def _paint_weights(workspace: Workspace, index: int, sign: int) -> None:
    """Take the body off the raster, and add the weights of its pairs. A `sign` of −1 undoes that."""
    state = workspace.state
    paint(workspace, workspace.bodies[index], -sign * COVER)
    for rank in range(state.pairs):
        pair = workspace.pairs[rank]
        if pair.one == index or pair.other == index:
            amount = int(min(_MOST_PAINT, COVER * workspace.weights[pair.one * state.bodies + pair.other]))
            if amount:
                paint(workspace, workspace.bodies[pair.one + pair.other - index], sign * amount)
    state.work += state.pairs
