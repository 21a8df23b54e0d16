"""One step: the ten selection rules, which choose the piece and the bin."""

import numpy as np

from ..compiler.decorators import compiled, inlined
from ..model.heuristics import HEURISTICS, PLACEMENTS, SELECTIONS
from .djd import djd_step
from .placement import NO_FIT, locate
from .records import FAR, NONE, Geometry, Scratch, State
from .state import open_bin, place

FF, FFD, FFI, FILLER, NF, NFD, BF, BFD, WF, DJD = range(len(SELECTIONS))

_RULES = len(PLACEMENTS)
_TIME_SCORES = np.array([heuristic.time_score for heuristic in HEURISTICS])


@inlined
def step(geometry: Geometry, state: State, scratch: Scratch, action: int) -> None:
    """Apply one of the paper's 40 heuristics."""
    selection, rule = action // _RULES, action % _RULES
    piece = _chosen_piece(geometry, state, selection)
    if selection == DJD:
        placed = djd_step(geometry, state, scratch, rule)
    elif selection == FILLER:
        placed = _fill(geometry, state, scratch, rule)
    else:
        placed = _place_in_open_bin(geometry, state, scratch, piece, selection, rule)
    if not placed:
        index = open_bin(geometry, state)
        place(geometry, state, index, piece, locate(geometry, state, scratch, state.bins[index], piece, rule, False))
    state.progress.steps += 1
    state.progress.time_score += _TIME_SCORES[action]


@inlined
def _chosen_piece(geometry: Geometry, state: State, selection: int) -> int:
    if selection in (FF, NF, BF, WF):
        return state.progress.next_in_file
    if selection == FFI:
        return geometry.smallest_first[state.progress.next_smallest]
    return geometry.largest_first[state.progress.next_largest]


@compiled
def _place_in_open_bin(
    geometry: Geometry, state: State, scratch: Scratch, piece: int, selection: int, rule: int
) -> bool:
    index = NONE
    while True:
        index = next_bin(state, selection, index, geometry.shapes[geometry.shape_of[piece]].area, 1 << rule)
        if index == NONE:
            return False
        answer = locate(geometry, state, scratch, state.bins[index], piece, rule, False)
        if answer != NO_FIT:
            place(geometry, state, index, piece, answer)
            return True


@inlined
def next_bin(state: State, selection: int, failed: int, area: int, rule_bit: int) -> int:
    """The bin to try after `failed` (NONE at first), or NONE. Bins that surely lack the room are passed over."""
    count = state.progress.bins
    if selection in (NF, NFD):
        return count - 1 if failed == NONE else NONE
    order = 1 if selection in (BF, BFD) else -1 if selection == WF else 0
    passed = -FAR if failed == NONE else order * state.bins[failed].free
    best, best_rank = NONE, FAR
    for index in range(0 if order else failed + 1, count):
        bin_ = state.bins[index]
        if bin_.free >= area and not bin_.exhausted & rule_bit:
            if order == 0:
                return index
            rank = order * bin_.free
            if rank < best_rank and (rank > passed or (rank == passed and index > failed)):
                best, best_rank = index, rank
    return best


@inlined
def _fill(geometry: Geometry, state: State, scratch: Scratch, rule: int) -> bool:
    """Place every piece that fits an open bin, largest first. Give whether there was one."""
    remaining = state.progress.remaining
    for rank in range(state.progress.next_largest, geometry.grid.pieces):
        if state.spots[geometry.largest_first[rank]].bin == NONE:
            _place_in_open_bin(geometry, state, scratch, geometry.largest_first[rank], FFD, rule)
    if state.progress.remaining < remaining:
        return True
    for index in range(state.progress.bins):
        state.bins[index].exhausted |= 1 << rule
    return False
