"""Bottom-left placement: adding copies of shapes to one bin, each at the leftmost free position.

The raster tells which tiles of positions may hold a free one, and the corners of the exact lines then find it. A tile
that has none never gets one, so each rotation goes through the tiles only once, however many copies there are.
"""

import numpy as np

from ...compiler.decorators import compiled, entry, inlined
from ...compiler.tables import NONE, Row
from ...primitives.simd import COUNT_LANES, first_bit
from .bodies import add_body, locate, pose_listed, suits, write_item
from .descent import OffsetRange, corner, inside_walls, window_at
from .penetration import COSTS, OFFSETS, XS, YS, gather_lines, is_free, price_offsets
from .raster import aim_probes, covers, repaint
from .workspace import NOWHERE, Workspace, open_workspace

MOST_LINES = 64
"""Whose corners are tried in one window."""
MOST_ROTATIONS = 24
"""That are tried for each copy."""
TILE = 4
"""Cells along each side. It divides the lanes of a vector."""
_TILES_PER_COLUMN = 1 << 32  # a cursor counts tiles as if every column had so many
_WHOLE_WIDTH = (0, _TILES_PER_COLUMN)
_SLIDES = 12
_GRID = 8  # points along each side of a window that has too many lines for all its corners to be tried

# These keep the time linear in a long list of shapes.
_SHORT_LIST = 64  # in a longer list, ever more shapes are skipped while none fits:
_PASSED_PER_SKIP = 20  # one for every so many since the last that did
_LOOK_BACK = 150  # a shape starts this many columns of tiles before the last one's first place,
_FRESH_STARTS = 200  # but so many of the shapes start from the wall

_Rated = tuple[float, float, float]
"""The rating of an offset, and its x and y."""


@entry
def fill_bottom_left(
    address: int, shapes: np.ndarray, copies: np.ndarray, room: float, lean: float, slope: float, front: float
) -> None:
    """Add as many copies of each shape in turn as fit the first bin, and count `copies` down.

    `room` is the free area. A position is rated x + `slope` × y + `lean` × (the reach of the box to the right of x),
    and none is taken whose box ends beyond `front`.
    """
    workspace = open_workspace(address)
    rank = 0
    last_fit = 0  # the rank of the last shape that found room, and the column of tiles of its first copy
    last_column = 0
    while rank < len(shapes) and not workspace.halt[0]:
        shape_index = shapes[rank]
        area = workspace.shapes[shape_index].area
        wanted = copies[rank]
        if wanted == 0 or area > room:
            rank += 1
            continue
        starts_fresh = rank % (len(shapes) // _FRESH_STARTS + 1) == 0
        first_column = 0 if starts_fresh else max(0, last_column - _LOOK_BACK)
        rotations = _list_rotations(workspace, shape_index, first_column)
        while copies[rank] and area <= room and not workspace.halt[0]:
            rotation_index, x, y = _best_place(workspace, shape_index, rotations, lean, slope, front)
            if rotation_index == NONE:
                break
            put(workspace, shape_index, rotation_index, x, y)
            if copies[rank] == wanted:
                last_fit = rank
                last_column = int(x / (TILE * workspace.state.cell))
            copies[rank] -= 1
            room -= area
        if len(shapes) - rank > _SHORT_LIST:
            rank += (rank - last_fit) // _PASSED_PER_SKIP
        rank += 1


@entry
def fill_places(address: int, shape_index: int, rotations: np.ndarray, places: np.ndarray, copies: int) -> int:
    """Add copies in these rotations at those of the places that are free, in order. Give how many."""
    workspace = open_workspace(address)
    trial = workspace.bodies[workspace.state.trial]
    added = 0
    for rank in range(len(rotations)):
        if added == copies:
            break
        pose_listed(workspace, trial, shape_index, rotations[rank])
        x, y = inside_walls(trial, workspace.bins[0], places[rank, 0], places[rank, 1])
        if is_free(workspace, trial, 0, x, y):
            put(workspace, shape_index, rotations[rank], x, y)
            added += 1
    return added


@compiled
def put(workspace: Workspace, shape_index: int, rotation_index: int, x: float, y: float) -> None:
    """Add a body to the first bin."""
    index = add_body(workspace, shape_index, False)
    pose_listed(workspace, workspace.bodies[index], shape_index, rotation_index)
    locate(workspace, index, 0, x, y)
    repaint(workspace, workspace.bodies[index])
    write_item(workspace, index)


@inlined
def _list_rotations(workspace: Workspace, shape_index: int, first_column: int) -> int:
    """List those that suit the bin in `order`, each with a cursor at this column of tiles. Give their number."""
    shape = workspace.shapes[shape_index]
    count = 0
    for rotation_index in range(shape.first_rotation, shape.last_rotation):
        if count < MOST_ROTATIONS and suits(workspace, workspace.rotations[rotation_index], workspace.bins[0]):
            workspace.order[count] = rotation_index
            workspace.cursors[count] = cursor_at(first_column, 0)
            count += 1
    return count


@inlined
def _best_place(
    workspace: Workspace, shape_index: int, rotations: int, lean: float, slope: float, front: float
) -> tuple[int, float, float]:
    """The best of the listed rotations' first free places: the rotation or NONE, and x and y."""
    best = NOWHERE
    best_rotation = NONE
    best_x = best_y = 0.0
    for number in range(rotations):
        rotation_index = workspace.order[number]
        reach = workspace.rotations[rotation_index].x1
        most_x = min(front - reach, best - lean * reach)
        x, y, cursor = first_free(
            workspace, shape_index, rotation_index, workspace.cursors[number], _WHOLE_WIDTH, most_x, slope
        )
        workspace.cursors[number] = cursor
        rating = x + slope * y + lean * reach
        if x <= front - reach and rating < best - workspace.state.slack:
            best = rating
            best_rotation = rotation_index
            best_x, best_y = x, y
    return best_rotation, best_x, best_y


@inlined
def cursor_at(column: int, row: int) -> int:
    """A cursor is the first tile that may hold a free position. This is that of a column and a row of tiles."""
    return column * _TILES_PER_COLUMN + row


@inlined
def tile_of(cursor: int) -> tuple[int, int]:
    return cursor // _TILES_PER_COLUMN, cursor % _TILES_PER_COLUMN


@compiled
def first_free(
    workspace: Workspace,
    shape_index: int,
    rotation_index: int,
    cursor: int,
    band: tuple[int, int],
    most_x: float,
    slope: float,
) -> tuple[float, float, int]:
    """A free position in the first tile that has one, slid to rest, or NOWHERE; and the cursor at that tile.

    Only the rows of tiles from the first of `band` up to its second are searched.
    """
    cell = workspace.state.cell
    shape = workspace.shapes[shape_index]
    rotation = workspace.rotations[rotation_index]
    bin_ = workspace.bins[0]
    columns, rows = aim_probes(workspace, shape, rotation, bin_)
    rows = min(rows, band[1] * TILE)
    probes = shape.last_probe - shape.first_probe
    trial = workspace.bodies[workspace.state.trial]
    is_posed = False
    reach = (TILE / 2 + 0.5) * cell
    while cursor // _TILES_PER_COLUMN * TILE < columns:
        column, row = cursor // _TILES_PER_COLUMN * TILE, cursor % _TILES_PER_COLUMN * TILE
        x = bin_.x0 - rotation.x0 + (column + (TILE - 1) / 2) * cell
        if x - reach > most_x:
            break
        open_rows = 0
        for step in range(column, min(column + TILE, columns)):
            open_rows |= covers(workspace, probes, step * bin_.rows + row, rows - row, 0)[1]
        while open_rows:
            tile = first_bit(open_rows) // TILE
            open_rows &= -1 << (tile + 1) * TILE
            if not is_posed:
                pose_listed(workspace, trial, shape_index, rotation_index)
                is_posed = True
            y = bin_.y0 - rotation.y0 + (row + tile * TILE + (TILE - 1) / 2) * cell
            found_x, found_y = _slide(workspace, trial, x, y, reach, slope)
            if found_x < NOWHERE:
                return found_x, found_y, cursor + tile
        if row + COUNT_LANES < rows:
            cursor += COUNT_LANES // TILE
        else:
            cursor = cursor_at(column // TILE + 1, band[0])
    return NOWHERE, NOWHERE, cursor


@compiled
def _slide(workspace: Workspace, body: Row, x: float, y: float, reach: float, slope: float) -> tuple[float, float]:
    """The best free position in the window, and from there on while that is at the window's edge; or NOWHERE."""
    bin_ = workspace.bins[0]
    best_x = best_y = NOWHERE
    x, y = inside_walls(body, bin_, x, y)
    for _ in range(_SLIDES):
        if not gather_lines(workspace, body, NONE, 0, x, y, reach, 0.0, workspace.state.bodies):
            break
        dx, dy, is_crowded = _best_corner(workspace, window_at(body, bin_, x, y, reach), reach, slope)
        if dx == NOWHERE or not is_free(workspace, body, 0, x + dx, y + dy):
            break
        x, y = x + dx, y + dy
        best_x, best_y = x, y
        if max(abs(dx), abs(dy)) < reach - workspace.state.slack:
            if not is_crowded:
                break
            reach /= 2
    return best_x, best_y


@inlined
def _best_corner(workspace: Workspace, window: OffsetRange, reach: float, slope: float) -> tuple[float, float, bool]:
    """The free corner of the lines and the window's sides that has the least x + `slope` × y, or NOWHERE.

    Also whether the window is too crowded for all corners to be tried.
    """
    chosen = workspace.chosen_lines
    numbers = workspace.numbers
    count = _choose_lines(workspace, window, reach)
    x0, y0, x1, y1 = window
    best = (NOWHERE, NOWHERE, NOWHERE)
    if count == MOST_LINES:
        for point in range(_GRID * _GRID):
            lane = point % OFFSETS
            numbers[XS + lane] = x0 + (x1 - x0) * (point // _GRID) / (_GRID - 1)
            numbers[YS + lane] = y0 + (y1 - y0) * (point % _GRID) / (_GRID - 1)
            if lane == OFFSETS - 1:
                best = _best_free_offset(workspace, OFFSETS, slope, best)

    slack = workspace.state.slack / 4
    filled = 0
    for one in range(1, count):
        for other in range(one):
            x, y = corner(chosen[one], chosen[other])
            numbers[XS + filled], numbers[YS + filled] = x, y
            inside = (x0 - slack <= x) & (x <= x1 + slack) & (y0 - slack <= y) & (y <= y1 + slack)
            filled += inside & (x + slope * y < best[0])  # with no branch, which the processor could not foresee
            is_last_pair = other == count - 2
            if filled == OFFSETS or (filled and is_last_pair):
                best = _best_free_offset(workspace, filled, slope, best)
                filled = 0
    workspace.state.work += 2 * count * count
    return best[1], best[2], count == MOST_LINES


@inlined
def _choose_lines(workspace: Workspace, window: OffsetRange, reach: float) -> int:
    """List the window's four sides, and the lines that cross it. Give their number."""
    chosen = workspace.chosen_lines
    for side in range(4):
        chosen[side].nx, chosen[side].ny = float(1 - side % 2), float(side % 2)
        chosen[side].depth = -window[side]
    count = 4
    for row in range(workspace.state.lines):
        line = workspace.lines[row]
        if count < MOST_LINES and abs(line.depth) <= reach * (abs(line.nx) + abs(line.ny)):
            chosen[count] = line
            count += 1
    return count


@compiled
def _best_free_offset(workspace: Workspace, count: int, slope: float, best: _Rated) -> _Rated:
    """The best free one of the first offsets, if it beats `best`."""
    price_offsets(workspace)
    for lane in range(count):
        x, y = workspace.numbers[XS + lane], workspace.numbers[YS + lane]
        if workspace.numbers[COSTS + lane] == 0 and x + slope * y < best[0]:
            best = (x + slope * y, x, y)
    return best
