"""Adding copies of forms to one bin, each at the leftmost free position.

The field tells which tiles of positions may hold a free one, and the corners of the exact lines then find it. A tile
that has none never gets one, so each turn of a form goes through the tiles only once, however many copies there are.
"""

import numpy as np

from ...kernel.compiler import compiled, entry, inlined
from ...kernel.tables import Row
from .bodies import add_body, locate, pose_listed, suits
from .descent import Window, corner, inside_walls, window_at
from .field import aim_probes, covers, repaint
from .lanes import COUNT_LANES, first_bit
from .memory import NONE, NOWHERE, Board, open_board
from .nearby import CANDIDATES, COSTS, XS, YS, gather, is_free, price
from .untangling import write_item

MOST_LINES = 64
"""Whose corners are tried in one window."""
MOST_TURNS = 24
"""That are tried for each copy."""
_TILE = 4  # cells along each side; it divides the lanes of a vector
_TILES_PER_COLUMN = 1 << 32  # a cursor counts tiles as if every column had so many
_SLIDES = 12
_GRID = 8  # points along each side of a window that has too many lines for all its corners to be tried
_SHORT_LIST = 64  # in a longer list of forms, ever more are skipped while none fits:
_PASSED_PER_SKIP = 20  # one for every so many since the last that did
_LOOK_BACK = 150  # in a long list, a form starts this many columns of tiles before the last one's first place,
_FRESH_STARTS = 200  # but so many of the forms start from the wall. That keeps the time linear on a long roll


@entry
def fill_leftmost(
    address: int, forms: np.ndarray, copies: np.ndarray, room: float, lean: float, slope: float, front: float
) -> None:
    """Add as many copies of each form in turn as fit the first bin, and count `copies` down.

    `room` is the free area. A position is rated x + `slope` × y + `lean` × (the reach of the box to the right of x),
    and none is taken whose box ends beyond `front`.
    """
    board = open_board(address)
    state, bin_ = board.state, board.bins[0]
    turns, cursors = board.order, board.cursors
    rank = last_fit = column = 0
    while rank < len(forms) and not board.halt[0]:
        form_index = forms[rank]
        form, count, before = board.forms[form_index], 0, copies[rank]
        if before == 0 or form.area > room:
            rank += 1
            continue
        start = max(0, column - _LOOK_BACK) if rank % (len(forms) // _FRESH_STARTS + 1) else 0
        for turn_index in range(form.first_turn, form.last_turn):
            if count < MOST_TURNS and suits(board, board.turns[turn_index], bin_):
                turns[count], cursors[count] = turn_index, start * _TILES_PER_COLUMN
                count += 1
        while copies[rank] and form.area <= room and not board.halt[0]:
            best, best_turn, best_x, best_y = NOWHERE, NONE, 0.0, 0.0
            for number in range(count):
                turn = board.turns[turns[number]]
                most_x = min(front - turn.x1, best - lean * turn.x1)
                x, y = _first_free(board, form_index, number, most_x, slope)
                if x <= front - turn.x1 and x + slope * y + lean * turn.x1 < best - state.slack:
                    best, best_turn, best_x, best_y = x + slope * y + lean * turn.x1, turns[number], x, y
            if best_turn == NONE:
                break
            _put(board, form_index, best_turn, best_x, best_y)
            if copies[rank] == before:
                column, last_fit = int(best_x / (_TILE * state.cell)), rank
            copies[rank] -= 1
            room -= form.area
        rank += 1 + ((rank - last_fit) // _PASSED_PER_SKIP if len(forms) - rank > _SHORT_LIST else 0)


@entry
def fill_places(address: int, form_index: int, turns: np.ndarray, places: np.ndarray, copies: int) -> int:
    """Add copies in these turns at those of the places that are free, in order. Give how many."""
    board = open_board(address)
    trial, added = board.bodies[board.state.trial], 0
    for rank in range(len(turns)):
        if added < copies:
            pose_listed(board, trial, form_index, turns[rank])
            x, y = inside_walls(trial, board.bins[0], places[rank, 0], places[rank, 1])
            if is_free(board, trial, 0, x, y):
                _put(board, form_index, turns[rank], x, y)
                added += 1
    return added


@compiled
def _put(board: Board, form_index: int, turn_index: int, x: float, y: float) -> None:
    index = add_body(board, form_index, False)
    pose_listed(board, board.bodies[index], form_index, turn_index)
    locate(board, index, 0, x, y)
    repaint(board, board.bodies[index])
    write_item(board, index)


@compiled
def _first_free(board: Board, form_index: int, number: int, most_x: float, slope: float) -> tuple[float, float]:
    """A free position in the first tile that has one, slid to rest; or NOWHERE.

    `number` is the turn's row in `order` and `cursors`.
    """
    turn_index, cursors = board.order[number], board.cursors
    state, form, turn, bin_ = board.state, board.forms[form_index], board.turns[turn_index], board.bins[0]
    columns, rows = aim_probes(board, form, turn, bin_)
    trial, posed, probes = board.bodies[state.trial], False, form.last_probe - form.first_probe
    reach = (_TILE / 2 + 0.5) * state.cell
    while cursors[number] // _TILES_PER_COLUMN * _TILE < columns:
        column, row = cursors[number] // _TILES_PER_COLUMN * _TILE, cursors[number] % _TILES_PER_COLUMN * _TILE
        x = bin_.x0 - turn.x0 + (column + (_TILE - 1) / 2) * state.cell
        if x - reach > most_x:
            break
        open_rows, start = 0, cursors[number]
        for step in range(column, min(column + _TILE, columns)):
            open_rows |= covers(board, probes, step * bin_.rows + row, rows - row, 0)[1]
        while open_rows:
            tile = first_bit(open_rows) // _TILE
            open_rows &= -1 << (tile + 1) * _TILE
            if not posed:
                pose_listed(board, trial, form_index, turn_index)
                posed = True
            y = bin_.y0 - turn.y0 + (row + tile * _TILE + (_TILE - 1) / 2) * state.cell
            found_x, found_y = _slide(board, trial, x, y, reach, slope)
            if found_x < NOWHERE:
                cursors[number] = start + tile
                return found_x, found_y
        cursors[number] = start + (
            COUNT_LANES // _TILE if row + COUNT_LANES < rows else _TILES_PER_COLUMN - row // _TILE
        )
    return NOWHERE, NOWHERE


@compiled
def _slide(board: Board, body: Row, x: float, y: float, reach: float, slope: float) -> tuple[float, float]:
    """The best free position in the window, and from there on while that is at the window's edge; or NOWHERE."""
    best_x = best_y = NOWHERE
    x, y = inside_walls(body, board.bins[0], x, y)
    for _ in range(_SLIDES):
        if not gather(board, body, NONE, 0, x, y, reach, 0.0, board.state.bodies):
            break
        dx, dy, crowded = _best_corner(board, window_at(body, board.bins[0], x, y, reach), reach, slope)
        if dx == NOWHERE or not is_free(board, body, 0, x + dx, y + dy):
            break
        best_x, best_y = x, y = x + dx, y + dy
        if max(abs(dx), abs(dy)) < reach - board.state.slack:
            if not crowded:
                break
            reach /= 2
    return best_x, best_y


@inlined
def _best_corner(board: Board, window: Window, reach: float, slope: float) -> tuple[float, float, bool]:
    """The free corner of the lines and the window's sides that has the least x + `slope` × y, or NOWHERE.

    Also whether the window is too crowded for all corners to be tried.
    """
    state, chosen, numbers = board.state, board.chosen_lines, board.numbers
    for side in range(4):
        line = chosen[side]
        line.nx, line.ny, line.depth = float(1 - side % 2), float(side % 2), -window[side]
    count = 4
    for row in range(state.lines):
        line = board.lines[row]
        if count < MOST_LINES and abs(line.depth) <= reach * (abs(line.nx) + abs(line.ny)):
            chosen[count] = line
            count += 1
    best, filled, slack = (NOWHERE, NOWHERE, NOWHERE), 0, state.slack / 4
    x0, y0, x1, y1 = window
    for point in range(_GRID * _GRID if count == MOST_LINES else 0):
        numbers[XS + point % CANDIDATES] = x0 + (x1 - x0) * (point // _GRID) / (_GRID - 1)
        numbers[YS + point % CANDIDATES] = y0 + (y1 - y0) * (point % _GRID) / (_GRID - 1)
        if point % CANDIDATES == CANDIDATES - 1:
            best = _best_candidate(board, CANDIDATES, slope, best)
    for one in range(1, count):
        for other in range(one):
            x, y = corner(chosen[one], chosen[other])
            numbers[XS + filled], numbers[YS + filled] = x, y
            inside = (x0 - slack <= x) & (x <= x1 + slack) & (y0 - slack <= y) & (y <= y1 + slack)
            filled += inside & (x + slope * y < best[0])
            if filled == CANDIDATES or (filled and other == count - 2):
                best, filled = _best_candidate(board, filled, slope, best), 0
    state.work += 2 * count * count
    return best[1], best[2], count == MOST_LINES


@compiled
def _best_candidate(
    board: Board, count: int, slope: float, best: tuple[float, float, float]
) -> tuple[float, float, float]:
    """The rating, x and y of the best free one of the first candidates, if it beats `best`."""
    price(board)
    for lane in range(count):
        x, y = board.numbers[XS + lane], board.numbers[YS + lane]
        if board.numbers[COSTS + lane] == 0 and x + slope * y < best[0]:
            best = x + slope * y, x, y
    return best
