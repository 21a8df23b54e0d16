"""The selection rule of Djang and Finch: fill a bin to a third, then close it with the best group of pieces.

López-Camacho, Ochoa, Terashima-Marín and Burke adapted it to irregular pieces.
"""

from ..compiler.decorators import compiled, inlined
from ..compiler.tables import NONE, Row
from .placement import NO_FIT, encode, locate
from .records import FAR, EpisodeState, Geometry, Scratch
from .state import place, place_on_trial

LEVELS = 20
"""The allowed waste grows by 1 / LEVELS of the bin's area."""
THIN_BIN = 3
"""A bin that is under 1 / THIN_BIN full takes the largest piece that fits, and no group."""
SMALL_GROUP = 3
"""The largest group of the original rule. Up to this size, the search is complete on the paper's instances."""
MAX_TRIALS = 32
"""Trial placements per step for larger groups. Remembered ones count too, so caches cannot change a result."""
MAX_CHOICES = 64
"""Pieces considered for larger groups, per level and group size. It bounds the search for a matching area."""
MANY_PIECES = 64
"""While more remain, pairs and triples are capped too, or their cost would grow with the fourth power of the pieces."""
MANY_TRIALS = 2048
MANY_CHOICES = 8192
_SMALL_GROUPS, _LARGE_GROUPS = range(2)  # rows of the budgets


@compiled
def djd_step(geometry: Geometry, state: EpisodeState, scratch: Scratch, rule: int) -> bool:
    """Place a piece or a group in an open bin. Give False if no piece fits any."""
    for only_thin_bins in (True, False):
        for index in range(state.progress.bins):
            bin_ = state.bins[index]
            if bin_.exhausted & (1 << rule):
                continue
            if only_thin_bins and THIN_BIN * (geometry.grid.area - bin_.free) >= geometry.grid.area:
                continue
            one_is_enough = only_thin_bins or scratch.search.max_group == 1
            count = _list_candidates(geometry, state, scratch, bin_, rule, one_is_enough)
            if count == 0:
                bin_.exhausted |= 1 << rule
                continue
            if only_thin_bins or not _place_group(geometry, state, scratch, index, rule, count):
                largest = scratch.candidates[0]
                answer = locate(geometry, state, scratch, bin_, largest, rule, False)
                place(geometry, state, index, largest, answer)
            return True
    return False


@inlined
def _list_candidates(
    geometry: Geometry, state: EpisodeState, scratch: Scratch, bin_: Row, rule: int, one_is_enough: bool
) -> int:
    """List the pieces that fit the bin on their own, largest first, with no more copies than a group can hold."""
    count = 0
    for rank in range(state.progress.next_largest, geometry.grid.pieces):
        piece = geometry.largest_first[rank]
        shape = geometry.shape_of[piece]
        if state.spots[piece].bin != NONE or scratch.copies[shape] == scratch.search.max_group:
            continue
        if locate(geometry, state, scratch, bin_, piece, rule, not one_is_enough) != NO_FIT:
            scratch.candidates[count] = piece
            scratch.areas[count] = geometry.shapes[shape].area
            scratch.copies[shape] += 1
            count += 1
            if one_is_enough or geometry.shapes[shape].area == bin_.free:
                break
    for number in range(count):
        scratch.copies[geometry.shape_of[scratch.candidates[number]]] = 0
    return count


@inlined
def _place_group(geometry: Geometry, state: EpisodeState, scratch: Scratch, index: int, rule: int, count: int) -> bool:
    """Place the first group that succeeds at a level where no single piece does."""
    bin_ = state.bins[index]
    scratch.trial_bins[0] = bin_
    scratch.budgets[_SMALL_GROUPS] = MANY_TRIALS if state.progress.remaining > MANY_PIECES else FAR
    scratch.budgets[_LARGE_GROUPS] = MAX_TRIALS
    level = 0
    most = bin_.free
    while True:
        least = bin_.free - level * geometry.grid.area // LEVELS
        if scratch.areas[0] >= least:
            return False
        for size in range(2, min(scratch.search.max_group, count) + 1):
            if _find_group(geometry, state, scratch, rule, count, size, least, most):
                for depth in range(size):
                    piece = scratch.candidates[scratch.members[depth].candidate]
                    spot = state.spots[piece]  # where its trial left it
                    pose_in_shape = spot.pose - geometry.shapes[geometry.shape_of[piece]].first
                    place(geometry, state, index, piece, encode(pose_in_shape, spot.x, spot.y))
                return True
        level += 1
        most = least - 1  # groups of more area have failed already


@inlined
def _find_group(
    geometry: Geometry, state: EpisodeState, scratch: Scratch, rule: int, count: int, size: int, least: int, most: int
) -> bool:
    """Find the first ordered group of `size` candidates with an area in [least, most] that can be placed.

    Members are chosen by area alone, and tried only when the group is complete. `placed` of them are known to fit.
    """
    if size > SMALL_GROUP:
        budget = _LARGE_GROUPS
        most_choices = MAX_CHOICES
    else:
        budget = _SMALL_GROUPS
        most_choices = MANY_CHOICES if state.progress.remaining > MANY_PIECES else FAR
    choices = depth = placed = 0
    scratch.members[0].candidate = NONE
    scratch.members[0].area_before = 0
    while depth >= 0:
        if choices == most_choices or scratch.budgets[budget] == 0:
            return False
        member = scratch.members[depth]
        placed = min(placed, depth)
        still_to_choose = size - depth - 1
        smallest = least - member.area_before - still_to_choose * scratch.areas[0]
        largest = most - member.area_before - still_to_choose * scratch.areas[count - 1]
        if not _choose_next(geometry, scratch, depth, count, smallest, largest):
            depth -= 1
            continue
        choices += 1
        if still_to_choose:
            depth += 1
            scratch.members[depth].candidate = NONE
            scratch.members[depth].area_before = member.area_before + scratch.areas[member.candidate]
            continue
        while placed < size and _try_member(geometry, state, scratch, rule, placed, budget):
            placed += 1
        if placed == size:
            return True
        depth = placed
    return False


@inlined
def _choose_next(geometry: Geometry, scratch: Scratch, depth: int, count: int, smallest: int, largest: int) -> bool:
    """Advance the member to the next unused candidate with an area in [smallest, largest] and another shape."""
    member = scratch.members[depth]
    number = member.candidate + 1
    tried = NONE
    if member.candidate == NONE:  # bisect for the first that is not too large
        beyond = count
        while number < beyond:
            middle = (number + beyond) >> 1
            if scratch.areas[middle] > largest:
                number = middle + 1
            else:
                beyond = middle
    else:
        tried = geometry.shape_of[scratch.candidates[member.candidate]]
    while number < count and scratch.areas[number] >= smallest:
        usable = geometry.shape_of[scratch.candidates[number]] != tried
        for earlier in range(depth):
            usable &= scratch.members[earlier].candidate != number
        if usable:
            member.candidate = number
            return True
        number += 1
    return False


@inlined
def _try_member(geometry: Geometry, state: EpisodeState, scratch: Scratch, rule: int, depth: int, budget: int) -> bool:
    """Place a member on trial. A piece that failed after some of the earlier members is not tried after more."""
    piece = scratch.candidates[scratch.members[depth].candidate]
    if scratch.budgets[budget] == 0:
        return False
    scratch.budgets[budget] -= 1
    answer = NO_FIT
    for earlier in range(min(1, depth), depth + 1):
        answer = locate(geometry, state, scratch, scratch.trial_bins[earlier], piece, rule, earlier < depth)
        if answer == NO_FIT:
            return False
    place_on_trial(geometry, state, scratch.trial_bins[depth], scratch.trial_bins[depth + 1], piece, answer)
    return True
