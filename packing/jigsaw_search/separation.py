"""Resolving overlap by guided local search.

Each overlapping piece in turn moves to a place of least weighted overlap, in its bin or another. Then the weight of
every pair that still overlaps grows, so that stubborn pairs are parted at the cost of others.

Guided local search is Voudouris and Tsang's. The update of the weights and its three constants follow sparrow
(Gardeyn, Vanden Berghe and Wauters, arXiv 2509.13329).
"""

import numpy as np

from ..compiler.decorators import entry, inlined
from ..compiler.tables import NONE
from ..paper_kernel.records import Geometry, Scratch, open_geometry, open_scratch
from .items import Tracing, open_tracing, random_below
from .penetration import SeparationState, measure_depths, open_separation, try_pose

_OWN_POSES = 3  # tried afresh in a piece's own bin, beside the one that it has
_OTHER_BINS = 2  # drawn at random for each move
_LEAST_GROWTH = 1.2  # of a pair's weight, for the slightest overlap
_MOST_GROWTH = 2.0  # for the deepest
_DECAY = 0.95  # for none
_MOST_WEIGHT = 1e12  # beyond it, a sum of costs would lose its light terms
_WEIGHTS_PER_WORK = 4


@entry
def separate(geometry_address: int, scratch_address: int, tracing_address: int, state_address: int, work: int) -> bool:
    """Give items without a bin one, and move items until none overlap. Give False if `work` is spent before that."""
    geometry = open_geometry(geometry_address)
    scratch = open_scratch(scratch_address)
    tracing = open_tracing(tracing_address)
    state = open_separation(state_address)
    control = tracing.control
    size = state.counts.items
    end = control.work + work
    while control.work < end and not control.stop:
        count = 0
        for index in range(size):  # list the items that must move, shuffled as by Fisher and Yates
            if _must_move(state, index):
                swap = random_below(control, count + 1)
                state.order[count] = state.order[swap]
                state.order[swap] = index
                count += 1
        if count == 0:
            return True
        for rank in range(count):
            index = state.order[rank]
            if control.stop or not _must_move(state, index):
                continue
            if not _move(geometry, scratch, tracing, state, index):
                return False
        _update_weights(state)
        control.work += size * size // _WEIGHTS_PER_WORK
    return False


@inlined
def _must_move(state: SeparationState, index: int) -> bool:
    """Whether the item overlaps another, or has no bin."""
    total = 0.0
    for other in range(state.counts.items):
        total += state.depths[index * state.counts.items + other]
    return total > 0 or state.items[index].bin == NONE


@inlined
def _move(geometry: Geometry, scratch: Scratch, tracing: Tracing, state: SeparationState, index: int) -> bool:
    """Move the item to the best place that a few trials find. Give False if it has no bin and none can hold it."""
    control = tracing.control
    choice = state.choice
    item = state.items[index]
    shape = geometry.shapes[geometry.shape_of[item.piece]]
    poses = shape.last - shape.first
    state.counts.moving = index
    choice.cost = np.inf
    first_pose = random_below(control, poses)
    if item.bin == NONE:  # try every pose in every bin
        for bin_ in range(state.counts.bins):
            if state.free[bin_] >= shape.area:
                for pose in range(shape.first, shape.last):
                    try_pose(geometry, scratch, tracing, state, bin_, pose, False)
    else:  # try from where it is, then other poses in its bin, then other bins
        state.free[item.bin] += shape.area
        try_pose(geometry, scratch, tracing, state, item.bin, item.pose, True)
        own_trials = min(poses, _OWN_POSES)
        for trial in range(1, own_trials + _OTHER_BINS + 1):
            bin_ = item.bin if trial <= own_trials else random_below(control, state.counts.bins)
            if bin_ == item.bin or state.free[bin_] >= shape.area:
                try_pose(geometry, scratch, tracing, state, bin_, shape.first + (first_pose + trial) % poses, False)
    if choice.cost == np.inf:
        return False
    item.bin = choice.bin
    item.pose = choice.pose
    item.x, item.y = choice.x, choice.y
    state.free[item.bin] -= shape.area
    measure_depths(geometry, scratch, tracing, state, index)
    return True


@inlined
def _update_weights(state: SeparationState) -> None:
    cells = state.counts.items * state.counts.items
    deepest = 0.0
    for cell in range(cells):
        deepest = max(deepest, state.depths[cell])
    for cell in range(cells):
        depth = state.depths[cell]
        factor = _LEAST_GROWTH + (_MOST_GROWTH - _LEAST_GROWTH) * depth / deepest if depth > 0 else _DECAY
        state.weights[cell] = min(max(1.0, state.weights[cell] * factor), _MOST_WEIGHT)
