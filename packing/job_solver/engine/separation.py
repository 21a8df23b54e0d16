"""Resolving overlap by guided local search.

Each overlapping body in turn moves to a place of least weighted overlap. Then the weight of every pair that still
overlaps grows, so that stubborn pairs are parted at the cost of others. The method is that of Umetani and others
(2009), and the update of the weights is sparrow's (Gardeyn, Vanden Berghe and Wauters, arXiv 2509.13329).
"""

from ...compiler.decorators import compiled, entry, inlined
from ...compiler.tables import Row
from .bodies import add_body, find_near, fits_walls, locate, pose, pose_listed, suits
from .compaction import ease
from .descent import descend, inside_walls
from .penetration import depth_between, loss_of
from .raster import COVER, paint, repaint, scan
from .workspace import NONE, NOWHERE, Workspace, open_workspace, random_index, random_share

CLEAR, STALLED, PAUSED, IMPOSSIBLE = range(4)
"""How a search ends: no overlap is left; no progress; its work is spent or it is stopped; a body fits no bin."""

_MOST_WEIGHT = 1e12  # far from the largest float32
_LEAST_WEIGHT = 0.02  # below this, a pair is forgotten
_MOST_PAINT = 250  # leaves the sums of 32 probes room
_STALE = 0.25  # in cells: a body that has moved less keeps its cells
_MOST_BINS = 4  # that one move scans


@entry
def lay_out(address: int, count: int, fixed: int, obstacles: int, movable: bool) -> None:
    """Make bodies of the first `count` items, on a workspace that is blank. The first `fixed` never move.

    The first `obstacles` of those belong to the sheets. If the others are `movable`, they are brought inside the
    walls, and their overlaps are measured. One that does not fit the walls is left without a bin.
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
    for index in range(fixed, count if movable else 0):
        if workspace.bodies[index].bin != NONE:
            measure(workspace, index)


@entry
def separate(address: int, work: int, patience: int) -> int:
    """Go on for at most `work`, or for `patience` rounds without progress. The items hold the least overlap so far."""
    workspace = open_workspace(address)
    state, order = workspace.state, workspace.order
    end = state.work + work
    while True:
        start, crowded = state.work, 0
        if state.next_easing <= 0 and state.idle == 0 and _is_shallow(workspace):
            _ease_apart(workspace)
        for index in range(state.fixed, state.bodies):
            if workspace.bodies[index].overlaps or workspace.bodies[index].bin == NONE:
                swap = random_index(state, crowded + 1)
                order[crowded] = order[swap]
                order[swap] = index
                crowded += 1
        for rank in range(crowded):
            body = workspace.bodies[order[rank]]
            if workspace.halt[0]:
                return PAUSED
            if (body.overlaps or body.bin == NONE) and not _move(workspace, order[rank]):
                return IMPOSSIBLE
        loss = _update_weights(workspace)
        state.idle = 0 if loss < state.least_loss * workspace.parameters.progress else state.idle + 1
        state.work += 50 + state.bodies
        state.next_easing -= state.work - start
        if loss < state.least_loss:
            state.least_loss = loss
            _write_items(workspace)
        if loss == 0:
            return CLEAR
        if state.idle >= patience:
            state.idle = 0
            return STALLED
        if state.work >= end:
            return PAUSED


@inlined
def _is_shallow(workspace: Workspace) -> bool:
    """Whether all bodies have a bin, and no overlap is deeper than compaction can undo."""
    state, deepest = workspace.state, workspace.parameters.ease_window * workspace.state.cell
    for index in range(state.fixed, state.bodies):
        if workspace.bodies[index].bin == NONE:
            return False
    for rank in range(state.pairs):
        one, other = workspace.pairs[rank].one, workspace.pairs[rank].other
        if workspace.losses[one * state.bodies + other] > loss_of(
            workspace, workspace.bodies[one], workspace.bodies[other], deepest
        ):
            return False
    return state.pairs > 0


@compiled
def _ease_apart(workspace: Workspace) -> None:
    state, start = workspace.state, workspace.state.work
    if ease(workspace):
        for index in range(state.fixed, state.bodies):
            body, shift = workspace.bodies[index], workspace.shifts[index]
            locate(workspace, index, body.bin, body.x + shift.x, body.y + shift.y)
        for index in range(state.fixed, state.bodies):
            measure(workspace, index)
    state.next_easing = int((1 + workspace.parameters.ease_rest) * (state.work - start))


@inlined
def _write_items(workspace: Workspace) -> None:
    for index in range(workspace.state.fixed, workspace.state.bodies):
        write_item(workspace, index)


@compiled
def write_item(workspace: Workspace, index: int) -> None:
    item, body = workspace.items[index], workspace.bodies[index]
    item.shape, item.rotation, item.bin, item.x, item.y = body.shape, body.rotation, body.bin, body.x, body.y
    item.xx, item.xy, item.yx, item.yy = body.xx, body.xy, body.yx, body.yy
    workspace.state.work += 3


@compiled
def _move(workspace: Workspace, index: int) -> bool:
    """Move the body to the best place that a few trials find. Give False if it has no bin and fits none."""
    state, parameters, body, trial = (
        workspace.state,
        workspace.parameters,
        workspace.bodies[index],
        workspace.bodies[workspace.state.trial],
    )
    best, bin_index, x, y, turned = NOWHERE, body.bin, body.x, body.y, False
    if bin_index != NONE:
        best, x, y = descend(workspace, body, index, bin_index, x, y, parameters.near_window * state.cell, NOWHERE)
    if best > 0:
        _find_prospects(workspace, index)
        for rank in range(state.prospects):
            prospect = workspace.prospects[rank]
            pose_listed(workspace, trial, body.shape, prospect.rotation)
            cost, new_x, new_y = descend(
                workspace, trial, index, prospect.bin, prospect.x, prospect.y, parameters.far_window * state.cell, best
            )
            if cost < best:
                best, bin_index, x, y, turned = cost, prospect.bin, new_x, new_y, True
                pose_listed(workspace, body, body.shape, prospect.rotation)
            if best == 0:
                break
    if bin_index == NONE:
        return False
    for _ in range(parameters.wiggles if workspace.shapes[body.shape].free else 0):
        if best > 0 and _wiggle(workspace, body, trial, workspace.bins[bin_index]):
            cost, new_x, new_y = descend(
                workspace, trial, index, bin_index, x, y, parameters.near_window * state.cell, best
            )
            if cost < best:
                best, x, y, turned = cost, new_x, new_y, True
                pose(workspace, body, body.shape, trial.rotation, trial.xx, trial.xy, trial.yx, trial.yy)
    locate(workspace, index, bin_index, x, y)
    if turned or max(abs(x - body.painted_x), abs(y - body.painted_y)) > _STALE * state.cell:
        repaint(workspace, body)
    measure(workspace, index)
    return True


@inlined
def _wiggle(workspace: Workspace, body: Row, trial: Row, bin_: Row) -> bool:
    """Pose the trial a little turned from the body, most often by very little. Give whether it fits the walls."""
    share = 2 * random_share(workspace.state) - 1
    half = workspace.parameters.most_wiggle * share * share * share
    cos, sin = (1 - half * half) / (1 + half * half), 2 * half / (1 + half * half)
    xx, xy = cos * body.xx - sin * body.yx, cos * body.xy - sin * body.yy
    pose(
        workspace,
        trial,
        body.shape,
        body.rotation,
        xx,
        xy,
        sin * body.xx + cos * body.yx,
        sin * body.xy + cos * body.yy,
    )
    return fits_walls(workspace, trial, bin_)


@compiled
def _find_prospects(workspace: Workspace, index: int) -> None:
    """Scan the raster, on which the body sees not itself, and the others by their weights."""
    state, parameters, body = workspace.state, workspace.parameters, workspace.bodies[index]
    shape, homeless = workspace.shapes[body.shape], body.bin == NONE
    rotations, state.prospects = shape.last_rotation - shape.first_rotation, 0
    bins = state.bins if homeless else 1 if body.pinned else min(state.bins, _MOST_BINS)
    first_bin, first_rotation = random_index(state, state.bins), random_index(state, rotations)
    _paint_weights(workspace, index, 1)
    for step in range(bins):
        bin_index = body.bin if step == 0 and bins < state.bins else (first_bin + step) % state.bins
        for trial in range(rotations if homeless else min(rotations, parameters.scan_rotations)):
            number = (first_rotation + trial) % rotations
            if rotations > 2 * parameters.scan_rotations and not homeless:  # the likelier turns come first in the list
                number = int(rotations * random_share(state) ** 2)
            if suits(workspace, workspace.rotations[shape.first_rotation + number], workspace.bins[bin_index]):
                scan(workspace, body, shape.first_rotation + number, bin_index, parameters.scan_vectors // bins)
    _paint_weights(workspace, index, -1)


@compiled
def _paint_weights(workspace: Workspace, index: int, sign: int) -> None:
    bodies = workspace.state.bodies
    paint(workspace, workspace.bodies[index], -sign * COVER)
    for rank in range(workspace.state.pairs):
        pair = workspace.pairs[rank]
        if pair.one == index or pair.other == index:
            amount = int(min(_MOST_PAINT, COVER * workspace.weights[pair.one * bodies + pair.other]))
            if amount:
                paint(workspace, workspace.bodies[pair.one + pair.other - index], sign * amount)
    workspace.state.work += workspace.state.pairs


@compiled
def measure(workspace: Workspace, index: int) -> None:
    """Bring the losses of the body's pairs up to date."""
    state, body = workspace.state, workspace.bodies[index]
    bodies, other_index = state.bodies, 0
    while body.overlaps:
        if workspace.losses[index * bodies + other_index] > 0:
            workspace.losses[index * bodies + other_index] = workspace.losses[other_index * bodies + index] = 0
            workspace.bodies[other_index].overlaps -= 1
            body.overlaps -= 1
        other_index += 1
    state.work += other_index // 2
    for rank in range(find_near(workspace, body, index, body.bin, body.x, body.y, 0.0)):
        other_index = workspace.near[rank]
        other = workspace.bodies[other_index]
        depth = depth_between(workspace, body, other, body.x, body.y)
        if depth > state.slack * 1.5:  # more than a search allows, so that rounding cannot undo what it found
            workspace.losses[index * bodies + other_index] = workspace.losses[other_index * bodies + index] = loss_of(
                workspace, body, other, depth
            )
            body.overlaps += 1
            other.overlaps += 1
            one, another = min(index, other_index), max(index, other_index)
            if not workspace.listed[one * bodies + another]:
                workspace.listed[one * bodies + another] = 1
                workspace.pairs[state.pairs].one, workspace.pairs[state.pairs].other = one, another
                state.pairs += 1


@inlined
def _update_weights(workspace: Workspace) -> float:
    """Raise the weights of the pairs that overlap, the more the worse they do, and lower the rest. Give the loss."""
    state, parameters, bodies = workspace.state, workspace.parameters, workspace.state.bodies
    total = worst = 0.0
    for rank in range(state.pairs):
        loss = workspace.losses[workspace.pairs[rank].one * bodies + workspace.pairs[rank].other]
        total, worst = total + loss, max(worst, loss)
    kept = 0
    for rank in range(state.pairs):
        one, other = workspace.pairs[rank].one, workspace.pairs[rank].other
        loss, factor = workspace.losses[one * bodies + other], parameters.decay
        if loss > 0:
            factor = parameters.least_growth + (parameters.most_growth - parameters.least_growth) * loss / worst
        weight = min((1 + workspace.weights[one * bodies + other]) * factor - 1, _MOST_WEIGHT)
        if weight < _LEAST_WEIGHT and loss == 0:
            weight, workspace.listed[one * bodies + other] = 0.0, 0
        else:
            workspace.pairs[kept].one, workspace.pairs[kept].other = one, other
            kept += 1
        workspace.weights[one * bodies + other] = workspace.weights[other * bodies + one] = weight
    state.work += 6 * state.pairs
    state.pairs = kept
    return total
