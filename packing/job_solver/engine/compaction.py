"""Compaction: moving all bodies a little at once, which parts a chain of shallow overlaps far sooner than single moves.

Each pair of near patches is held apart by the facet that is closest to doing so. That makes the problem linear, as
in Li and Milenkovic (1995). It is solved by over-relaxed projections (Motzkin and Schoenberg, 1954).
"""

from ...compiler.decorators import compiled, inlined
from ...compiler.tables import NONE, Row
from .descent import window_at
from .penetration import gather_lines
from .workspace import NOWHERE, Workspace, clamp

_SETTLED = 1e-3  # of the slack. Compaction closes in from the overlapping side, and would else use all of it
_CHECK_EVERY = 16  # sweeps, after which the violation must have fallen


@compiled
def compact(workspace: Workspace) -> bool:
    """Look for small shifts that leave no overlap, and give whether there are any. They are in `shifts`."""
    state = workspace.state
    parameters = workspace.parameters
    count = _list_contacts(workspace, parameters.compaction_window * state.cell)
    if count == NONE:
        return False
    violation_before = NOWHERE
    for sweep in range(1, parameters.compaction_sweeps + 1):
        violation = 0.0
        for index in range(count):
            contact = workspace.contacts[index]
            one, other = workspace.shifts[contact.one], workspace.shifts[contact.other]
            depth = contact.depth + contact.nx * (one.x - other.x) + contact.ny * (one.y - other.y)
            if depth > _SETTLED * state.slack:
                violation += depth
                push = depth * parameters.overshoot * contact.share
                _push(one, -push * contact.nx, -push * contact.ny)
                _push(other, push * contact.nx, push * contact.ny)
        state.work += 3 * count
        if violation == 0:
            return True
        if sweep % _CHECK_EVERY == 0:
            if violation > parameters.compaction_progress * violation_before:
                return violation <= state.slack
            violation_before = violation
    return False


@inlined
def _push(shift: Row, dx: float, dy: float) -> None:
    shift.x, shift.y = clamp(shift.x + dx, shift.x0, shift.x1), clamp(shift.y + dy, shift.y0, shift.y1)


@inlined
def _list_contacts(workspace: Workspace, reach: float) -> int:
    """Give their number, or NONE if there is no room for them. Each body may shift by half the reach."""
    state = workspace.state
    lines = workspace.lines
    count = 0
    for index in range(state.bodies):
        body = workspace.bodies[index]
        shift = workspace.shifts[index]
        shift.x = shift.y = shift.x0 = shift.y0 = shift.x1 = shift.y1 = 0.0
        if index < state.fixed:
            continue
        shift.x0, shift.y0, shift.x1, shift.y1 = window_at(body, workspace.bins[body.bin], body.x, body.y, reach / 2)
        gather_lines(workspace, body, index, body.bin, body.x, body.y, reach, NOWHERE, index)
        region = 0
        row = 0
        for rank in range(state.neighbours):
            neighbour = workspace.neighbours[rank]
            if count + neighbour.last_region - region > state.contact_capacity:
                return NONE
            while region < neighbour.last_region:
                nearest = row
                while row < workspace.region_ends[region]:
                    if lines[row].depth < lines[nearest].depth:
                        nearest = row
                    row += 1
                line = lines[nearest]
                if line.depth + reach * (abs(line.nx) + abs(line.ny)) > 0:  # else no shift can cross it
                    contact = workspace.contacts[count]
                    contact.one, contact.other = index, neighbour.body
                    contact.nx, contact.ny = line.nx, line.ny
                    contact.depth = line.depth
                    contact.share = 1.0 if neighbour.body < state.fixed else 0.5
                    count += 1
                region += 1
        state.work += 2 * row
    return count
