"""One step: the ten selection rules, which choose the piece and the bin."""

import numpy as np

from ..compiler.decorators import compiled, inlined
from ..compiler.tables import NONE, Row
from ..model.heuristics import HEURISTICS, PLACEMENTS, SELECTIONS
from .djd import djd_step
from .placement import NO_FIT, locate
from .records import FAR, EpisodeState, Geometry, Scratch
from .state import open_bin, place

FF, FFD, FFI, FILLER, NF, NFD, BF, BFD, WF, DJD = range(len(SELECTIONS))

_RULES = len(PLACEMENTS)
_TIME_SCORES = np.array([heuristic.time_score for heuristic in HEURISTICS])


@inlined
def step(geometry: Geometry, state: EpisodeState, scratch: Scratch, action: int) -> None:
    """Apply one of the paper's 40 heuristics."""
    selection = action // _RULES
    rule = action % _RULES
    piece = _chosen_piece(geometry, state, selection)
    if selection == DJD:
        placed = djd_step(geometry, state, scratch, rule)
    elif selection == FILLER:
        placed = _fill(geometry, state, scratch, rule)
    else:
        placed = _place_in_open_bin(geometry, state, scratch, piece, selection, rule)
    if not placed:
        index = open_bin(geometry, state)
        answer = locate(geometry, state, scratch, state.bins[index], piece, rule, False)
        place(geometry, state, index, piece, answer)
    state.progress.steps += 1
    state.progress.time_score += _TIME_SCORES[action]


@inlined
def _chosen_piece(geometry: Geometry, state: EpisodeState, selection: int) -> int:
    if selection in (FF, NF, BF, WF):
        return state.progress.next_in_file
    if selection == FFI:
        return geometry.smallest_first[state.progress.next_smallest]
    return geometry.largest_first[state.progress.next_largest]


@compiled
def _place_in_open_bin(
    geometry: Geometry, state: EpisodeState, scratch: Scratch, piece: int, selection: int, rule: int
) -> bool:
    """Try the open bins in the selection rule's order. Give whether one took the piece."""
    area = geometry.shapes[geometry.shape_of[piece]].area
    index = NONE
    while True:
        index = _next_bin(state, selection, index, area, rule)
        if index == NONE:
            return False
        answer = locate(geometry, state, scratch, state.bins[index], piece, rule, False)
        if answer != NO_FIT:
            place(geometry, state, index, piece, answer)
            return True


@inlined
def _next_bin(state: EpisodeState, selection: int, failed: int, area: int, rule: int) -> int:
    """The bin to try after `failed` (NONE at first), or NONE. Bins that surely lack the room are passed over."""
    count = state.progress.bins
    if selection in (NF, NFD):
        return count - 1 if failed == NONE else NONE
    if selection not in (BF, BFD, WF):  # first fit
        for index in range(failed + 1, count):
            if _may_have_room(state.bins[index], area, rule):
                return index
        return NONE
    sign = -1 if selection == WF else 1  # best fit goes by rising free area, and worst fit by falling
    passed = -FAR if failed == NONE else sign * state.bins[failed].free
    best, best_rank = NONE, FAR
    for index in range(count):
        if _may_have_room(state.bins[index], area, rule):
            rank = sign * state.bins[index].free
            if rank < best_rank and (rank > passed or (rank == passed and index > failed)):
                best, best_rank = index, rank
    return best


@inlined
def _may_have_room(bin_: Row, area: int, rule: int) -> bool:
    return bin_.free >= area and not bin_.exhausted & (1 << rule)


@inlined
def _fill(geometry: Geometry, state: EpisodeState, scratch: Scratch, rule: int) -> bool:
    """Place every piece that fits an open bin, largest first. Give whether there was one."""
    remaining = state.progress.remaining
    for rank in range(state.progress.next_largest, geometry.grid.pieces):
        piece = geometry.largest_first[rank]
        if state.spots[piece].bin == NONE:
            _place_in_open_bin(geometry, state, scratch, piece, FFD, rule)
    if state.progress.remaining < remaining:
        return True
    for index in range(state.progress.bins):
        state.bins[index].exhausted |= 1 << rule
    return False
