"""Dense periodic packings of one shape, or of a shape and its half turn, as rows that are stacked on each other.

A row holds copies at one period. The next row is shifted and dropped onto it, and the shifts that give the lowest
stack are searched for. With rows of the half turn in between, these are the double lattices of Kuperberg and
Kuperberg (1990), which Milenkovic (2002) used for nesting.
"""

import math

import numpy as np

from ...compiler.decorators import compiled, entry, inlined
from ...compiler.tables import Row
from ...primitives.simd import LANES
from .bodies import box_row, pose
from .penetration import FACETS, region_facets
from .workspace import NOWHERE, Workspace, open_workspace

SHIFTS = 48
"""Shifts that are tried along one period, before the best are refined."""
ON_OWN, ON_FIRST, ON_SECOND = range(3)
"""The contacts: a copy on its like, the second turn on the first, and the first on the second."""
STACKS = 6
"""Per period: single rows unshifted and shifted, then double rows flush, unshifted, half shifted and shifted."""
_FINEST = 1e-7  # of the period
_EVERYWHERE = 1e6  # a reach that takes in the whole region
_UPRIGHT = 1e-9


@entry
def list_regions(
    address: int,
    shape: int,
    rotation: int,
    cos: float,
    sin: float,
    sign: float,
    other_sign: float,
    regions: np.ndarray,
    lines: np.ndarray,
) -> None:
    """The regions that a shape in this turn, times `other_sign`, forbids to itself times `sign`, in axes that are
    turned to (cos, sin). A region is x0, x1, its top, and its first and last lines. The workspace has one body.
    """
    workspace = open_workspace(address)
    body, other, listed = workspace.bodies[workspace.state.trial], workspace.bodies[0], workspace.rotations[rotation]
    xx, xy = cos * listed.xx + sin * listed.yx, cos * listed.xy + sin * listed.yy
    yx, yy = cos * listed.yx - sin * listed.xx, cos * listed.yy - sin * listed.xy
    pose(workspace, body, shape, rotation, sign * xx, sign * xy, sign * yx, sign * yy)
    pose(workspace, other, shape, rotation, other_sign * xx, other_sign * xy, other_sign * yx, other_sign * yy)
    count, boxes = 0, workspace.patch_boxes
    for region in range(body.patches * other.patches):
        number, other_number = region // other.patches, region % other.patches
        own, others = box_row(body.box_base, number), box_row(other.box_base, other_number)
        regions[region, 0] = boxes[others] - boxes[own + 2 * LANES] - other.gap + workspace.state.slack
        regions[region, 1] = boxes[others + 2 * LANES] - boxes[own] + other.gap - workspace.state.slack
        regions[region, 2], regions[region, 3] = boxes[others + 3 * LANES] - boxes[own + LANES] + other.gap, count
        for row in range(
            FACETS, region_facets(workspace, body, number, other, other_number, 0.0, 0.0, _EVERYWHERE)[0], 3 * LANES
        ):
            for lane in range(row, row + LANES):
                down = -workspace.numbers[lane + LANES]
                if down > _UPRIGHT and (lane == row or workspace.numbers[lane] != workspace.numbers[lane - 1]):
                    lines[count, 0], lines[count, 1] = (
                        workspace.numbers[lane] / down,
                        workspace.numbers[lane + 2 * LANES] / down,
                    )
                    count += 1
        regions[region, 4] = count


@entry
def find_stacks(
    address: int,
    regions: np.ndarray,
    lines: np.ndarray,
    period: float,
    flush: float,
    double: bool,
    worth: float,
    heights: np.ndarray,
    stacks: np.ndarray,
) -> None:
    """Write each kind of stack as the second row's shift and height, then the next first row's.

    `regions` and `lines` are those of the three contacts. `flush` is the shift at which the two turns' boxes are in
    line. Only a stack that takes less than the area `worth` per copy is refined.
    """
    workspace = open_workspace(address)
    for step in range(SHIFTS):
        shift = step * period / SHIFTS
        for contact in range(3 if double else 1):
            offset = 0.0 if contact == ON_OWN else flush if contact == ON_FIRST else -flush
            heights[contact, step] = _rest(workspace.state, regions[contact], lines[contact], period, shift + offset)
    for kind in range(STACKS if double else 2):
        best, first, total = NOWHERE, 0.0, 0.0
        slides, shears = kind >= 3, kind == 1 or kind == 5
        for step in range(SHIFTS if slides else 1):
            for total_step in range(SHIFTS if shears else 1):
                own = SHIFTS // 2 if kind == 4 else total_step
                height = max(heights[ON_OWN, own], heights[ON_OWN, 2 * own % SHIFTS] / 2)
                if kind >= 2:
                    height = max(height, heights[ON_FIRST, step] + heights[ON_SECOND, (own - step + SHIFTS) % SHIFTS])
                if height < best - workspace.state.slack:
                    best, first, total = height, flush + step * period / SHIFTS, own * period / SHIFTS
        best, lift = _stack(workspace, regions, lines, period, first, total, kind >= 2)
        step_size = period / SHIFTS / 2 if best * period < worth * (2 if kind >= 2 else 1) else 0.0
        while step_size > _FINEST * period and (slides or shears):
            start_first, start_total = first, total
            for move in range(9):
                along, across = move // 3 - 1, move % 3 - 1
                if move != 4 and (slides or not along) and (shears or not across):
                    new_first, new_total = start_first + along * step_size, start_total + across * step_size
                    height, new_lift = _stack(workspace, regions, lines, period, new_first, new_total, kind >= 2)
                    if height < best - workspace.state.slack / 4:
                        best, lift, first, total = height, new_lift, new_first, new_total
            step_size /= 2
        stacks[kind, 0], stacks[kind, 1], stacks[kind, 2], stacks[kind, 3] = first, lift, total, best


@compiled
def _stack(
    workspace: Workspace,
    regions: np.ndarray,
    lines: np.ndarray,
    period: float,
    first: float,
    total: float,
    double: bool,
) -> tuple[float, float]:
    """The height after which the stack repeats, and that of its second row."""
    height = lift = 0.0
    for rows in range(1, 4):
        height = max(height, _rest(workspace.state, regions[ON_OWN], lines[ON_OWN], period, rows * total) / rows)
    if double:
        lift = _rest(workspace.state, regions[ON_FIRST], lines[ON_FIRST], period, first)
        height = max(height, lift + _rest(workspace.state, regions[ON_SECOND], lines[ON_SECOND], period, total - first))
        height = max(height, _rest(workspace.state, regions[ON_FIRST], lines[ON_FIRST], period, first + total) - lift)
        height = max(
            height, (lift + _rest(workspace.state, regions[ON_SECOND], lines[ON_SECOND], period, 2 * total - first)) / 2
        )
    return height, lift


@compiled
def _rest(state: Row, regions: np.ndarray, lines: np.ndarray, period: float, shift: float) -> float:
    """The height at which a row with this shift comes to rest on another. The regions are sorted, highest first."""
    height = -_EVERYWHERE
    for region in range(len(regions)):
        top = regions[region, 2]
        if top <= height:
            break
        x = shift + (math.floor((regions[region, 0] - shift) / period) + 1) * period
        state.work += 5
        while x < regions[region, 1]:
            height = max(height, _roof(lines, int(regions[region, 3]), int(regions[region, 4]), x, top))
            state.work += 5 + int(regions[region, 4] - regions[region, 3])
            x += period
    return height


@inlined
def _roof(lines: np.ndarray, first: int, last: int, x: float, top: float) -> float:
    for line in range(first, last):
        top = min(top, lines[line, 0] * x + lines[line, 1])
    return top
