"""One step: the ten selection rules, which choose the piece and the bin."""

import numpy as np

from ..model.heuristics import HEURISTICS, PLACEMENTS
from .compiler import compiled, inlined
from .djd import djd_step
from .placement import NO_FIT, locate
from .records import FAR, NONE, Geometry, Scratch, State
from .state import open_bin, place

FF, FFD, FFI, FILLER, NF, NFD, BF, BFD, WF, DJD = range(10)

_RULES = len(PLACEMENTS)
_TIME_SCORES = np.array([heuristic.time_score for heuristic in HEURISTICS])


@inlined
def step(g: Geometry, s: State, w: Scratch, action: int) -> None:
    """Apply one of the paper's 40 heuristics."""
    selection, rule = action // _RULES, action % _RULES
    piece = _chosen_piece(g, s, selection)
    if selection == DJD:
        placed = djd_step(g, s, w, rule)
    elif selection == FILLER:
        placed = _fill(g, s, w, rule)
    else:
        placed = _place_in_open_bin(g, s, w, piece, selection, rule)
    if not placed:
        index = open_bin(g, s)
        place(g, s, index, piece, locate(g, s, w, s.bins[index], piece, rule, False))
    s.progress.steps += 1
    s.progress.time_score += _TIME_SCORES[action]


@inlined
def _chosen_piece(g: Geometry, s: State, selection: int) -> int:
    if selection in (FF, NF, BF, WF):
        return s.progress.next_in_file
    if selection == FFI:
        return g.smallest_first[s.progress.next_smallest]
    return g.largest_first[s.progress.next_largest]


@compiled
def _place_in_open_bin(g: Geometry, s: State, w: Scratch, piece: int, selection: int, rule: int) -> bool:
    index = NONE
    while True:
        index = next_bin(s, selection, index, g.shapes[g.shape_of[piece]].area, 1 << rule)
        if index == NONE:
            return False
        answer = locate(g, s, w, s.bins[index], piece, rule, False)
        if answer != NO_FIT:
            place(g, s, index, piece, answer)
            return True


@inlined
def next_bin(s: State, selection: int, failed: int, area: int, rule_bit: int) -> int:
    """The bin to try after `failed` (NONE at first), or NONE. Bins that surely lack the room are passed over."""
    count = s.progress.bins
    if selection in (NF, NFD):
        return count - 1 if failed == NONE else NONE
    order = 1 if selection in (BF, BFD) else -1 if selection == WF else 0
    passed = -FAR if failed == NONE else order * s.bins[failed].free
    best, best_rank = NONE, FAR
    for index in range(0 if order else failed + 1, count):
        bin_ = s.bins[index]
        if bin_.free >= area and not bin_.exhausted & rule_bit:
            if order == 0:
                return index
            rank = order * bin_.free
            if rank < best_rank and (rank > passed or (rank == passed and index > failed)):
                best, best_rank = index, rank
    return best


@inlined
def _fill(g: Geometry, s: State, w: Scratch, rule: int) -> bool:
    """Place every piece that fits an open bin, largest first. Give whether there was one."""
    remaining = s.progress.remaining
    for rank in range(s.progress.next_largest, g.grid.pieces):
        if s.spots[g.largest_first[rank]].bin == NONE:
            _place_in_open_bin(g, s, w, g.largest_first[rank], FFD, rule)
    if s.progress.remaining < remaining:
        return True
    for index in range(s.progress.bins):
        s.bins[index].exhausted |= 1 << rule
    return False
