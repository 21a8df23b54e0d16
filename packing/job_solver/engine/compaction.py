"""Moving all bodies a little at once, which parts a chain of shallow overlaps far sooner than single moves do.

Each pair of near patches is held apart by the facet that is closest to doing so. That makes the problem linear, as
in the compaction of Li and Milenkovic (1995). It is solved by over-relaxed projections (Motzkin and Schoenberg, 1954).
"""

from ...compiler.decorators import compiled, inlined
from .descent import window_at
from .penetration import gather
from .workspace import NONE, NOWHERE, Workspace, clamp

_SETTLED = 1e-3  # of the slack. Compaction closes in from the overlapping side, and would else use all of it
_CHECK_EVERY = 16  # sweeps, after which the violation must have fallen


@compiled
def ease(workspace: Workspace) -> bool:
    """Look for small shifts that leave no overlap, and give whether there are any. They are in `shifts`."""
    state, parameters, before = workspace.state, workspace.parameters, NOWHERE
    count = _list_contacts(workspace, parameters.ease_window * state.cell)
    if count == NONE:
        return False
    for sweep in range(1, parameters.ease_sweeps + 1):
        violation = 0.0
        for index in range(count):
            contact = workspace.contacts[index]
            one, other = workspace.shifts[contact.one], workspace.shifts[contact.other]
            depth = contact.depth + contact.nx * (one.x - other.x) + contact.ny * (one.y - other.y)
            if depth > _SETTLED * state.slack:
                violation += depth
                push = depth * parameters.overshoot * contact.share
                one.x, one.y = (
                    clamp(one.x - push * contact.nx, one.x0, one.x1),
                    clamp(one.y - push * contact.ny, one.y0, one.y1),
                )
                other.x, other.y = (
                    clamp(other.x + push * contact.nx, other.x0, other.x1),
                    clamp(other.y + push * contact.ny, other.y0, other.y1),
                )
        state.work += 3 * count
        if violation == 0:
            return True
        if sweep % _CHECK_EVERY == 0:
            if violation > parameters.ease_progress * before:
                return violation <= state.slack
            before = violation
    return False


@inlined
def _list_contacts(workspace: Workspace, reach: float) -> int:
    """Give their number, or NONE if there is no room for them. Each body may shift by half the reach."""
    state, count = workspace.state, 0
    for index in range(state.bodies):
        body, shift = workspace.bodies[index], workspace.shifts[index]
        shift.x = shift.y = shift.x0 = shift.y0 = shift.x1 = shift.y1 = 0.0
        if index < state.fixed:
            continue
        shift.x0, shift.y0, shift.x1, shift.y1 = window_at(body, workspace.bins[body.bin], body.x, body.y, reach / 2)
        gather(workspace, body, index, body.bin, body.x, body.y, reach, NOWHERE, index)
        region = row = 0
        for rank in range(state.neighbours):
            neighbour = workspace.neighbours[rank]
            if count + neighbour.last_region - region > state.contact_capacity:
                return NONE
            while region < neighbour.last_region:
                nearest = row
                while row < workspace.region_ends[region]:
                    nearest = row if workspace.lines[row].depth < workspace.lines[nearest].depth else nearest
                    row += 1
                line, contact = workspace.lines[nearest], workspace.contacts[count]
                contact.one, contact.other, contact.nx, contact.ny, contact.depth = (
                    index,
                    neighbour.body,
                    line.nx,
                    line.ny,
                    line.depth,
                )
                contact.share = 1.0 if neighbour.body < state.fixed else 0.5
                count += line.depth + reach * (abs(line.nx) + abs(line.ny)) > 0
                region += 1
        state.work += 2 * row
    return count
