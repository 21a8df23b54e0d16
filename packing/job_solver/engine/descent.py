"""Local descent: the cheapest position of a body in one window, by shrinking stencils and then at corners."""

from ...compiler.decorators import compiled, inlined
from ...compiler.tables import Row
from ...primitives.simd import LANES, greater, lesser, load, multiply_add, splat, store
from .penetration import OFFSETS, XS, YS, cheapest_offset, gather_lines, price_offsets
from .workspace import NOWHERE, Workspace, clamp, random_index

STENCILS = 16
"""Each is two rings of eight offsets, turned a little further than the last."""
_PARALLEL = 1e-7  # lines whose directions have a smaller sine between them have no corner
_CORNER_LINES = 5  # their feet and their corners are 15 offsets

OffsetRange = tuple[float, float, float, float]
"""The least and the greatest offsets of a window: x0, y0, x1, y1."""


@inlined
def window_at(body: Row, bin_: Row, x: float, y: float, reach: float) -> OffsetRange:
    """The offsets within `reach` of (x, y) that keep the body inside the walls."""
    x0, y0 = max(-reach, bin_.x0 - body.x0 - x), max(-reach, bin_.y0 - body.y0 - y)
    x1, y1 = min(reach, bin_.x1 - body.x1 - x), min(reach, bin_.y1 - body.y1 - y)
    return x0, y0, max(x0, x1), max(y0, y1)


@inlined
def inside_walls(body: Row, bin_: Row, x: float, y: float) -> tuple[float, float]:
    return clamp(x, bin_.x0 - body.x0, bin_.x1 - body.x1), clamp(y, bin_.y0 - body.y0, bin_.y1 - body.y1)


@inlined
def corner(one: Row, other: Row) -> tuple[float, float]:
    """Where two lines cross, or NOWHERE."""
    cross = one.nx * other.ny - one.ny * other.nx
    if abs(cross) < _PARALLEL:
        return NOWHERE, NOWHERE
    return (one.ny * other.depth - other.ny * one.depth) / cross, (other.nx * one.depth - one.nx * other.depth) / cross


@compiled
def descend(
    workspace: Workspace, body: Row, mover: int, bin_index: int, x: float, y: float, reach: float, bound: float
) -> tuple[float, float, float]:
    """The least cost found within `reach` of (x, y), and its position. It may give up on beating `bound`."""
    parameters = workspace.parameters
    bin_ = workspace.bins[bin_index]
    x, y = inside_walls(body, bin_, x, y)
    if not gather_lines(workspace, body, mover, bin_index, x, y, reach, bound, workspace.state.bodies):
        return NOWHERE, x, y
    window = window_at(body, bin_, x, y, reach)
    best = NOWHERE
    best_x = best_y = 0.0
    step = reach
    for round_ in range(parameters.stencil_rounds + parameters.corner_rounds):
        if round_ < parameters.stencil_rounds:
            _propose_stencil(workspace, best_x, best_y, step)
            step *= parameters.stencil_shrink
            if round_ == 0:  # staying put is tried too
                workspace.numbers[XS] = workspace.numbers[YS] = 0.0
        else:
            _propose_corners(workspace, window, best_x, best_y)
        _clamp_offsets(workspace, window)
        cost = price_offsets(workspace)
        if cost < best:
            best = cost
            best_x, best_y = cheapest_offset(workspace, cost)
        elif round_ >= parameters.stencil_rounds:
            break
        if best == 0 or (round_ >= 1 and best > bound * (1 + (parameters.give_up - 1) / round_)):
            break
    return best, x + best_x, y + best_y


@inlined
def _propose_stencil(workspace: Workspace, x: float, y: float, radius: float) -> None:
    """Make the offsets a random one of the stencils, around (x, y)."""
    first = random_index(workspace.state, STENCILS) * 2 * OFFSETS
    for row in range(0, 2 * OFFSETS, LANES):
        centre = splat(x if row < YS else y)
        store(workspace.numbers, row, multiply_add(load(workspace.stencils, first + row), splat(radius), centre))


@inlined
def _clamp_offsets(workspace: Workspace, window: OffsetRange) -> None:
    numbers = workspace.numbers
    x0, y0, x1, y1 = window
    for row in range(0, OFFSETS, LANES):
        store(numbers, XS + row, greater(lesser(load(numbers, XS + row), splat(x1)), splat(x0)))
        store(numbers, YS + row, greater(lesser(load(numbers, YS + row), splat(y1)), splat(y0)))


@compiled
def _propose_corners(workspace: Workspace, window: OffsetRange, x: float, y: float) -> None:
    """Make the offsets the feet and the corners of the lines that bound regions nearest to (x, y)."""
    state = workspace.state
    numbers = workspace.numbers
    chosen = workspace.chosen_lines
    count = 0
    row = 0
    for region in range(workspace.neighbours[state.neighbours - 1].last_region):
        least = NOWHERE
        nearest = row
        end = workspace.region_ends[region]
        while row < end:
            line = workspace.lines[row]
            depth = line.depth + line.nx * x + line.ny * y
            if depth < least:
                least = depth
                nearest = row
            row += 1
        count = _rank_line(workspace, count, workspace.lines[nearest].nx, workspace.lines[nearest].ny, least)

    # The nearer side of the window along each axis is a line too.
    x0, y0, x1, y1 = window
    nx, depth = (-1.0, x0 - x) if x - x0 < x1 - x else (1.0, x - x1)
    count = _rank_line(workspace, count, nx, 0.0, depth)
    ny, depth = (-1.0, y0 - y) if y - y0 < y1 - y else (1.0, y - y1)
    count = _rank_line(workspace, count, 0.0, ny, depth)

    filled = 0
    for rank in range(count):
        line = chosen[rank]
        numbers[XS + filled], numbers[YS + filled] = x - line.nx * line.depth, y - line.ny * line.depth
        filled += 1
        for earlier in range(rank):
            corner_x, corner_y = corner(line, chosen[earlier])
            numbers[XS + filled], numbers[YS + filled] = x + corner_x, y + corner_y
            filled += 1
    for lane in range(filled, OFFSETS):
        numbers[XS + lane], numbers[YS + lane] = x, y
    state.work += 100 + 3 * row


@compiled
def _rank_line(workspace: Workspace, count: int, nx: float, ny: float, depth: float) -> int:
    """Keep the line among the chosen, which are sorted by their distance, unless it repeats one. Give their number."""
    chosen = workspace.chosen_lines
    if count == _CORNER_LINES and abs(depth) >= abs(chosen[count - 1].depth):
        return count
    for rank in range(count):
        known = chosen[rank]
        if abs(known.depth - depth) <= workspace.state.slack and abs(known.nx - nx) + abs(known.ny - ny) < _PARALLEL:
            return count
    rank = min(count, _CORNER_LINES - 1)
    while rank and abs(chosen[rank - 1].depth) > abs(depth):
        chosen[rank] = chosen[rank - 1]
        rank -= 1
    chosen[rank].nx, chosen[rank].ny = nx, ny
    chosen[rank].depth = depth
    return min(count + 1, _CORNER_LINES)
