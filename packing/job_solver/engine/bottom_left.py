"""Adding copies of shapes to one bin, each at the leftmost free position.

The raster tells which tiles of positions may hold a free one, and the corners of the exact lines then find it. A tile
that has none never gets one, so each turn of a shape goes through the tiles only once, however many copies there are.
"""

import numpy as np

from ...compiler.decorators import compiled, entry, inlined
from ...compiler.tables import Row
from ...primitives.simd import COUNT_LANES, first_bit
from .bodies import add_body, locate, pose_listed, suits
from .descent import Window, corner, inside_walls, window_at
from .penetration import CANDIDATES, COSTS, XS, YS, gather, is_free, price
from .raster import aim_probes, covers, repaint
from .separation import write_item
from .workspace import NONE, NOWHERE, Workspace, open_workspace

MOST_LINES = 64
"""Whose corners are tried in one window."""
MOST_ROTATIONS = 24
"""That are tried for each copy."""
_TILE = 4  # cells along each side; it divides the lanes of a vector
_TILES_PER_COLUMN = 1 << 32  # a cursor counts tiles as if every column had so many
_SLIDES = 12
_GRID = 8  # points along each side of a window that has too many lines for all its corners to be tried
_SHORT_LIST = 64  # in a longer list of shapes, ever more are skipped while none fits:
_PASSED_PER_SKIP = 20  # one for every so many since the last that did
_LOOK_BACK = 150  # in a long list, a shape starts this many columns of tiles before the last one's first place,
_FRESH_STARTS = 200  # but so many of the shapes start from the wall. That keeps the time linear on a long roll


@entry
def fill_leftmost(
    address: int, shapes: np.ndarray, copies: np.ndarray, room: float, lean: float, slope: float, front: float
) -> None:
    """Add as many copies of each shape in turn as fit the first bin, and count `copies` down.

    `room` is the free area. A position is rated x + `slope` × y + `lean` × (the reach of the box to the right of x),
    and none is taken whose box ends beyond `front`.
    """
    workspace = open_workspace(address)
    state, bin_ = workspace.state, workspace.bins[0]
    rotations, cursors = workspace.order, workspace.cursors
    rank = last_fit = column = 0
    while rank < len(shapes) and not workspace.halt[0]:
        shape_index = shapes[rank]
        shape, count, before = workspace.shapes[shape_index], 0, copies[rank]
        if before == 0 or shape.area > room:
            rank += 1
            continue
        start = max(0, column - _LOOK_BACK) if rank % (len(shapes) // _FRESH_STARTS + 1) else 0
        for rotation_index in range(shape.first_rotation, shape.last_rotation):
            if count < MOST_ROTATIONS and suits(workspace, workspace.rotations[rotation_index], bin_):
                rotations[count], cursors[count] = rotation_index, start * _TILES_PER_COLUMN
                count += 1
        while copies[rank] and shape.area <= room and not workspace.halt[0]:
            best, best_rotation, best_x, best_y = NOWHERE, NONE, 0.0, 0.0
            for number in range(count):
                rotation = workspace.rotations[rotations[number]]
                most_x = min(front - rotation.x1, best - lean * rotation.x1)
                x, y = _first_free(workspace, shape_index, number, most_x, slope)
                if x <= front - rotation.x1 and x + slope * y + lean * rotation.x1 < best - state.slack:
                    best, best_rotation, best_x, best_y = x + slope * y + lean * rotation.x1, rotations[number], x, y
            if best_rotation == NONE:
                break
            _put(workspace, shape_index, best_rotation, best_x, best_y)
            if copies[rank] == before:
                column, last_fit = int(best_x / (_TILE * state.cell)), rank
            copies[rank] -= 1
            room -= shape.area
        rank += 1 + ((rank - last_fit) // _PASSED_PER_SKIP if len(shapes) - rank > _SHORT_LIST else 0)


@entry
def fill_places(address: int, shape_index: int, rotations: np.ndarray, places: np.ndarray, copies: int) -> int:
    """Add copies in these turns at those of the places that are free, in order. Give how many."""
    workspace = open_workspace(address)
    trial, added = workspace.bodies[workspace.state.trial], 0
    for rank in range(len(rotations)):
        if added < copies:
            pose_listed(workspace, trial, shape_index, rotations[rank])
            x, y = inside_walls(trial, workspace.bins[0], places[rank, 0], places[rank, 1])
            if is_free(workspace, trial, 0, x, y):
                _put(workspace, shape_index, rotations[rank], x, y)
                added += 1
    return added


@compiled
def _put(workspace: Workspace, shape_index: int, rotation_index: int, x: float, y: float) -> None:
    index = add_body(workspace, shape_index, False)
    pose_listed(workspace, workspace.bodies[index], shape_index, rotation_index)
    locate(workspace, index, 0, x, y)
    repaint(workspace, workspace.bodies[index])
    write_item(workspace, index)


@compiled
def _first_free(
    workspace: Workspace, shape_index: int, number: int, most_x: float, slope: float
) -> tuple[float, float]:
    """A free position in the first tile that has one, slid to rest; or NOWHERE.

    `number` is the turn's row in `order` and `cursors`.
    """
    rotation_index, cursors = workspace.order[number], workspace.cursors
    state, shape, rotation, bin_ = (
        workspace.state,
        workspace.shapes[shape_index],
        workspace.rotations[rotation_index],
        workspace.bins[0],
    )
    columns, rows = aim_probes(workspace, shape, rotation, bin_)
    trial, posed, probes = workspace.bodies[state.trial], False, shape.last_probe - shape.first_probe
    reach = (_TILE / 2 + 0.5) * state.cell
    while cursors[number] // _TILES_PER_COLUMN * _TILE < columns:
        column, row = cursors[number] // _TILES_PER_COLUMN * _TILE, cursors[number] % _TILES_PER_COLUMN * _TILE
        x = bin_.x0 - rotation.x0 + (column + (_TILE - 1) / 2) * state.cell
        if x - reach > most_x:
            break
        open_rows, start = 0, cursors[number]
        for step in range(column, min(column + _TILE, columns)):
            open_rows |= covers(workspace, probes, step * bin_.rows + row, rows - row, 0)[1]
        while open_rows:
            tile = first_bit(open_rows) // _TILE
            open_rows &= -1 << (tile + 1) * _TILE
            if not posed:
                pose_listed(workspace, trial, shape_index, rotation_index)
                posed = True
            y = bin_.y0 - rotation.y0 + (row + tile * _TILE + (_TILE - 1) / 2) * state.cell
            found_x, found_y = _slide(workspace, trial, x, y, reach, slope)
            if found_x < NOWHERE:
                cursors[number] = start + tile
                return found_x, found_y
        cursors[number] = start + (
            COUNT_LANES // _TILE if row + COUNT_LANES < rows else _TILES_PER_COLUMN - row // _TILE
        )
    return NOWHERE, NOWHERE


@compiled
def _slide(workspace: Workspace, body: Row, x: float, y: float, reach: float, slope: float) -> tuple[float, float]:
    """The best free position in the window, and from there on while that is at the window's edge; or NOWHERE."""
    best_x = best_y = NOWHERE
    x, y = inside_walls(body, workspace.bins[0], x, y)
    for _ in range(_SLIDES):
        if not gather(workspace, body, NONE, 0, x, y, reach, 0.0, workspace.state.bodies):
            break
        dx, dy, crowded = _best_corner(workspace, window_at(body, workspace.bins[0], x, y, reach), reach, slope)
        if dx == NOWHERE or not is_free(workspace, body, 0, x + dx, y + dy):
            break
        best_x, best_y = x, y = x + dx, y + dy
        if max(abs(dx), abs(dy)) < reach - workspace.state.slack:
            if not crowded:
                break
            reach /= 2
    return best_x, best_y


@inlined
def _best_corner(workspace: Workspace, window: Window, reach: float, slope: float) -> tuple[float, float, bool]:
    """The free corner of the lines and the window's sides that has the least x + `slope` × y, or NOWHERE.

    Also whether the window is too crowded for all corners to be tried.
    """
    state, chosen, numbers = workspace.state, workspace.chosen_lines, workspace.numbers
    for side in range(4):
        line = chosen[side]
        line.nx, line.ny, line.depth = float(1 - side % 2), float(side % 2), -window[side]
    count = 4
    for row in range(state.lines):
        line = workspace.lines[row]
        if count < MOST_LINES and abs(line.depth) <= reach * (abs(line.nx) + abs(line.ny)):
            chosen[count] = line
            count += 1
    best, filled, slack = (NOWHERE, NOWHERE, NOWHERE), 0, state.slack / 4
    x0, y0, x1, y1 = window
    for point in range(_GRID * _GRID if count == MOST_LINES else 0):
        numbers[XS + point % CANDIDATES] = x0 + (x1 - x0) * (point // _GRID) / (_GRID - 1)
        numbers[YS + point % CANDIDATES] = y0 + (y1 - y0) * (point % _GRID) / (_GRID - 1)
        if point % CANDIDATES == CANDIDATES - 1:
            best = _best_candidate(workspace, CANDIDATES, slope, best)
    for one in range(1, count):
        for other in range(one):
            x, y = corner(chosen[one], chosen[other])
            numbers[XS + filled], numbers[YS + filled] = x, y
            inside = (x0 - slack <= x) & (x <= x1 + slack) & (y0 - slack <= y) & (y <= y1 + slack)
            filled += inside & (x + slope * y < best[0])
            if filled == CANDIDATES or (filled and other == count - 2):
                best, filled = _best_candidate(workspace, filled, slope, best), 0
    state.work += 2 * count * count
    return best[1], best[2], count == MOST_LINES


@compiled
def _best_candidate(
    workspace: Workspace, count: int, slope: float, best: tuple[float, float, float]
) -> tuple[float, float, float]:
    """The rating, x and y of the best free one of the first candidates, if it beats `best`."""
    price(workspace)
    for lane in range(count):
        x, y = workspace.numbers[XS + lane], workspace.numbers[YS + lane]
        if workspace.numbers[COSTS + lane] == 0 and x + slope * y < best[0]:
            best = x + slope * y, x, y
    return best
