"""Dense lattice packings of one shape, or of a shape and its half turn, as rows that are stacked on each other.

A row holds copies at one period. The next row is shifted and dropped onto it, and the shifts that give the lowest
stack are searched for. With rows of the half turn in between, these are the double lattices of Kuperberg and
Kuperberg (1990), which Milenkovic (2002) used for nesting.
"""

import math

import numpy as np

from ...compiler.decorators import compiled, entry, inlined
from ...compiler.tables import Row
from ...primitives.simd import LANES
from .bodies import box_row, get_box, pose
from .penetration import FACET_ROWS, FACETS, region_facets
from .workspace import NOWHERE, Workspace, open_workspace

SHIFTS = 48
"""Shifts that are tried along one period, before the best are refined."""
CONTACT_KINDS = 3
"""A copy on its like, the half turn on the first rotation, and the first on the half turn."""
_ON_OWN, _ON_FIRST, _ON_SECOND = range(CONTACT_KINDS)
STACKS = 6
"""Per period. From one repeat to the next, a stack is upright, or sheared by half a period or by any amount. The second
row of a double one is flush with the first, or slides along it."""
_SINGLE, _SINGLE_SHEARED, DOUBLE_FLUSH, _DOUBLE, _DOUBLE_HALF_SHEARED, _DOUBLE_SHEARED = range(STACKS)
_LEFT, _RIGHT, _TOP, _FIRST_LINE, _LAST_LINE = range(5)  # the columns of a region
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
    """The regions that a shape in this rotation, times `other_sign`, forbids to itself times `sign`.

    The axes are turned to (cos, sin). A line is the slope and the height of one of a region's upper facets.
    The workspace has one body.
    """
    workspace = open_workspace(address)
    body = workspace.bodies[workspace.state.trial]
    other = workspace.bodies[0]
    listed = workspace.rotations[rotation]
    xx, xy = cos * listed.xx + sin * listed.yx, cos * listed.xy + sin * listed.yy
    yx, yy = cos * listed.yx - sin * listed.xx, cos * listed.yy - sin * listed.xy
    pose(workspace, body, shape, rotation, sign * xx, sign * xy, sign * yx, sign * yy)
    pose(workspace, other, shape, rotation, other_sign * xx, other_sign * xy, other_sign * yx, other_sign * yy)
    numbers = workspace.numbers
    count = 0
    for region in range(body.patches * other.patches):
        number = region // other.patches
        other_number = region % other.patches
        x0, y0, x1, _ = get_box(workspace.patch_boxes, box_row(body.box_base, number))
        other_x0, _, other_x1, other_y1 = get_box(workspace.patch_boxes, box_row(other.box_base, other_number))
        regions[region, _LEFT] = other_x0 - x1 - other.gap + workspace.state.slack
        regions[region, _RIGHT] = other_x1 - x0 + other.gap - workspace.state.slack
        regions[region, _TOP] = other_y1 - y0 + other.gap
        regions[region, _FIRST_LINE] = count
        last_row, _ = region_facets(workspace, body, number, other, other_number, 0.0, 0.0, _EVERYWHERE)
        for row in range(FACETS, last_row, FACET_ROWS):
            for lane in range(row, row + LANES):
                down = -numbers[lane + LANES]
                is_padding = lane > row and numbers[lane] == numbers[lane - 1]
                if down > _UPRIGHT and not is_padding:
                    lines[count, 0] = numbers[lane] / down
                    lines[count, 1] = numbers[lane + 2 * LANES] / down
                    count += 1
        regions[region, _LAST_LINE] = count


@entry
def find_stacks(
    address: int,
    regions: np.ndarray,
    lines: np.ndarray,
    period: float,
    flush: float,
    with_doubles: bool,
    worth: float,
    heights: np.ndarray,
    stacks: np.ndarray,
) -> None:
    """Write each kind of stack as the second row's shift and height, then the next first row's.

    `regions` and `lines` are those of each kind of contact. `flush` is the shift at which the two rotations' boxes are
    in line. Only a stack that takes less than the area `worth` per copy is refined.
    """
    workspace = open_workspace(address)
    state = workspace.state
    offsets = (0.0, flush, -flush)
    for step in range(SHIFTS):
        for contact in range(CONTACT_KINDS if with_doubles else 1):
            shift = step * period / SHIFTS + offsets[contact]
            heights[contact, step] = _rest(state, regions[contact], lines[contact], period, shift)

    for kind in range(STACKS if with_doubles else DOUBLE_FLUSH):
        is_double = kind >= DOUBLE_FLUSH
        slides = kind >= _DOUBLE
        shears = kind in (_SINGLE_SHEARED, _DOUBLE_SHEARED)
        slide_step, shear_step = _lowest_on_grid(heights, kind, slides, shears, state.slack)
        slide = flush + slide_step * period / SHIFTS
        shear = shear_step * period / SHIFTS
        best, lift = _stack(workspace, regions, lines, period, slide, shear, is_double)

        # A pattern search around that, in ever smaller steps.
        is_promising = best * period < worth * (2 if is_double else 1)
        step_size = period / SHIFTS / 2
        while is_promising and (slides or shears) and step_size > _FINEST * period:
            centre_slide = slide
            centre_shear = shear
            for neighbour in range(9):
                along = neighbour // 3 - 1
                across = neighbour % 3 - 1
                if (along or across) and (slides or not along) and (shears or not across):
                    new_slide = centre_slide + along * step_size
                    new_shear = centre_shear + across * step_size
                    height, new_lift = _stack(workspace, regions, lines, period, new_slide, new_shear, is_double)
                    if height < best - state.slack / 4:
                        best = height
                        lift = new_lift
                        slide = new_slide
                        shear = new_shear
            step_size /= 2
        stacks[kind, 0] = slide
        stacks[kind, 1] = lift
        stacks[kind, 2] = shear
        stacks[kind, 3] = best


@inlined
def _lowest_on_grid(heights: np.ndarray, kind: int, slides: bool, shears: bool, slack: float) -> tuple[int, int]:
    """The steps of the slide and the shear at which this kind of stack is lowest."""
    best = NOWHERE
    best_slide = 0
    best_shear = 0
    for slide in range(SHIFTS if slides else 1):
        for step in range(SHIFTS if shears else 1):
            shear = SHIFTS // 2 if kind == _DOUBLE_HALF_SHEARED else step
            height = max(heights[_ON_OWN, shear], heights[_ON_OWN, 2 * shear % SHIFTS] / 2)
            if kind >= DOUBLE_FLUSH:
                height = max(height, heights[_ON_FIRST, slide] + heights[_ON_SECOND, (shear - slide + SHIFTS) % SHIFTS])
            if height < best - slack:
                best = height
                best_slide = slide
                best_shear = shear
    return best_slide, best_shear


@compiled
def _stack(
    workspace: Workspace,
    regions: np.ndarray,
    lines: np.ndarray,
    period: float,
    slide: float,
    shear: float,
    is_double: bool,
) -> tuple[float, float]:
    """The height after which the stack repeats, and that of its second row. Rows further apart may meet too."""
    state = workspace.state
    height = 0.0
    lift = 0.0
    for repeats in range(1, 4):
        height = max(height, _rest(state, regions[_ON_OWN], lines[_ON_OWN], period, repeats * shear) / repeats)
    if is_double:
        lift = _rest(state, regions[_ON_FIRST], lines[_ON_FIRST], period, slide)
        next_first = _rest(state, regions[_ON_SECOND], lines[_ON_SECOND], period, shear - slide)
        next_second = _rest(state, regions[_ON_FIRST], lines[_ON_FIRST], period, slide + shear)
        third_first = _rest(state, regions[_ON_SECOND], lines[_ON_SECOND], period, 2 * shear - slide)
        height = max(height, lift + next_first, next_second - lift, (lift + third_first) / 2)
    return height, lift


@compiled
def _rest(state: Row, regions: np.ndarray, lines: np.ndarray, period: float, shift: float) -> float:
    """The height at which a row with this shift comes to rest on another. The regions are sorted, highest first."""
    height = -_EVERYWHERE
    for region in range(len(regions)):
        top = regions[region, _TOP]
        if top <= height:
            break
        first, last = int(regions[region, _FIRST_LINE]), int(regions[region, _LAST_LINE])
        x = shift + (math.floor((regions[region, _LEFT] - shift) / period) + 1) * period
        state.work += 5
        while x < regions[region, _RIGHT]:
            roof = top
            for line in range(first, last):
                roof = min(roof, lines[line, 0] * x + lines[line, 1])
            height = max(height, roof)
            state.work += 5 + last - first
            x += period
    return height
