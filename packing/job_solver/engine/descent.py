"""The cheapest position of a body in one window: by shrinking stencils, and then at the corners of the lines."""

from ...compiler.decorators import compiled, inlined
from ...compiler.tables import Row
from ...primitives.simd import LANES, greater, lesser, load, multiply_add, splat, store
from .penetration import CANDIDATES, XS, YS, cheapest, gather, price
from .workspace import NOWHERE, Workspace, clamp, random_index

STENCILS = 16
"""Each is two rings of eight offsets, turned a little further than the last."""
PARALLEL = 1e-7
"""Lines whose directions have a smaller sine between them have no corner."""
_CORNER_LINES = 5  # their feet and their corners are 15 candidates

Window = tuple[float, float, float, float]
"""The least and the greatest offsets: x0, y0, x1, y1."""


@inlined
def window_at(body: Row, bin_: Row, x: float, y: float, reach: float) -> Window:
    """The offsets within `reach` of (x, y) that keep the body inside the walls."""
    x0, y0 = max(-reach, bin_.x0 - body.x0 - x), max(-reach, bin_.y0 - body.y0 - y)
    return x0, y0, max(x0, min(reach, bin_.x1 - body.x1 - x)), max(y0, min(reach, bin_.y1 - body.y1 - y))


@inlined
def inside_walls(body: Row, bin_: Row, x: float, y: float) -> tuple[float, float]:
    return clamp(x, bin_.x0 - body.x0, bin_.x1 - body.x1), clamp(y, bin_.y0 - body.y0, bin_.y1 - body.y1)


@inlined
def corner(one: Row, other: Row) -> tuple[float, float]:
    """Where two lines cross, or NOWHERE."""
    cross = one.nx * other.ny - one.ny * other.nx
    if abs(cross) < PARALLEL:
        return NOWHERE, NOWHERE
    return (one.ny * other.depth - other.ny * one.depth) / cross, (other.nx * one.depth - one.nx * other.depth) / cross


@compiled
def descend(
    workspace: Workspace, body: Row, mover: int, bin_index: int, x: float, y: float, reach: float, bound: float
) -> tuple[float, float, float]:
    """The least cost found within `reach` of (x, y), and its position. It may give up on beating `bound`."""
    parameters, numbers, bin_ = workspace.parameters, workspace.numbers, workspace.bins[bin_index]
    x, y = inside_walls(body, bin_, x, y)
    if not gather(workspace, body, mover, bin_index, x, y, reach, bound, workspace.state.bodies):
        return NOWHERE, x, y
    window = window_at(body, bin_, x, y, reach)
    best, best_x, best_y, step = NOWHERE, 0.0, 0.0, reach
    for round_ in range(parameters.stencil_rounds + parameters.corner_rounds):
        if round_ < parameters.stencil_rounds:
            first = random_index(workspace.state, STENCILS) * 2 * CANDIDATES
            for row in range(0, 2 * CANDIDATES, LANES):
                centre = splat(best_x if row < YS else best_y)
                store(numbers, row, multiply_add(load(workspace.stencils, first + row), splat(step), centre))
            step *= parameters.stencil_shrink
            if round_ == 0:
                numbers[XS] = numbers[YS] = 0.0
        else:
            _propose_corners(workspace, window, best_x, best_y)
        for row in range(0, CANDIDATES, LANES):
            store(numbers, XS + row, greater(lesser(load(numbers, XS + row), splat(window[2])), splat(window[0])))
            store(numbers, YS + row, greater(lesser(load(numbers, YS + row), splat(window[3])), splat(window[1])))
        cost = price(workspace)
        if cost < best:
            best, (best_x, best_y) = cost, cheapest(workspace, cost)
        elif round_ >= parameters.stencil_rounds:
            break
        if best == 0 or (round_ >= 1 and best > bound * (1 + (parameters.give_up - 1) / round_)):
            break
    return best, x + best_x, y + best_y


@compiled
def _propose_corners(workspace: Workspace, window: Window, x: float, y: float) -> None:
    """Make the candidates the feet and the corners of the lines that bound regions nearest to (x, y)."""
    state, numbers, chosen = workspace.state, workspace.numbers, workspace.chosen_lines
    count = row = 0
    for region in range(workspace.neighbours[state.neighbours - 1].last_region):
        least, nearest, end = NOWHERE, row, workspace.region_ends[region]
        while row < end:
            line = workspace.lines[row]
            depth = line.depth + line.nx * x + line.ny * y
            nearest, least = row if depth < least else nearest, min(depth, least)
            row += 1
        count = _rank_line(workspace, count, workspace.lines[nearest].nx, workspace.lines[nearest].ny, least)
    nx, depth = (-1.0, window[0] - x) if x - window[0] < window[2] - x else (1.0, x - window[2])
    count = _rank_line(workspace, count, nx, 0.0, depth)
    ny, depth = (-1.0, window[1] - y) if y - window[1] < window[3] - y else (1.0, y - window[3])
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
    for lane in range(filled, CANDIDATES):
        numbers[XS + lane], numbers[YS + lane] = x, y
    state.work += 100 + 3 * row


@compiled
def _rank_line(workspace: Workspace, count: int, nx: float, ny: float, depth: float) -> int:
    """Keep the line among the chosen, which are sorted by their distance, unless it repeats one."""
    chosen, slack = workspace.chosen_lines, workspace.state.slack
    if count == _CORNER_LINES and abs(depth) >= abs(chosen[count - 1].depth):
        return count
    for rank in range(count):
        if (
            abs(chosen[rank].depth - depth) <= slack
            and abs(chosen[rank].nx - nx) + abs(chosen[rank].ny - ny) < PARALLEL
        ):
            return count
    rank = min(count, _CORNER_LINES - 1)
    while rank and abs(chosen[rank - 1].depth) > abs(depth):
        chosen[rank] = chosen[rank - 1]
        rank -= 1
    chosen[rank].nx, chosen[rank].ny, chosen[rank].depth = nx, ny, depth
    return min(count + 1, _CORNER_LINES)
