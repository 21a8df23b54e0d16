"""Resolving overlap by guided local search.

Each overlapping piece in turn moves to a place of least weighted overlap, in its bin or another. Then the weight of
every pair that still overlaps grows, so that stubborn pairs are parted at the cost of others.

Guided local search is Voudouris and Tsang's. The update of the weights and its three constants follow sparrow
(Gardeyn, Vanden Berghe and Wauters, arXiv 2509.13329).
"""

import numpy as np

from ..compiler.decorators import entry, inlined
from ..paper_kernel.records import NONE, Geometry, Scratch, open_geometry, open_scratch
from .items import Tracing, open_tracing, random_below
from .overlap import Crowd, measure_depths, open_crowd, try_pose

_OWN_POSES = 3  # tried afresh in a piece's own bin, beside the one that it has
_OTHER_BINS = 2  # drawn at random for each move
_LEAST_GROWTH, _MOST_GROWTH, _DECAY = 1.2, 2.0, 0.95  # for the slightest overlap, the deepest, and none
_MOST_WEIGHT = 1e12  # beyond it, a sum of costs would lose its light terms
_WEIGHTS_PER_WORK = 4


@entry
def separate(geometry_address: int, scratch_address: int, tracing_address: int, crowd_address: int, work: int) -> bool:
    """Give items without a bin one, and move items until none overlap. Give False if `work` is spent before that."""
    geometry, scratch, tracing, crowd = (
        open_geometry(geometry_address),
        open_scratch(scratch_address),
        open_tracing(tracing_address),
        open_crowd(crowd_address),
    )
    size, end = crowd.counts.items, tracing.control.work + work
    while tracing.control.work < end and not tracing.control.stop:
        crowded = 0
        for index in range(size):
            if _is_crowded(crowd, index):
                swap = random_below(tracing.control, crowded + 1)
                crowd.order[crowded], crowd.order[swap] = crowd.order[swap], index
                crowded += 1
        if crowded == 0:
            return True
        for rank in range(crowded):
            if (
                not tracing.control.stop
                and _is_crowded(crowd, crowd.order[rank])
                and not _move(geometry, scratch, tracing, crowd, crowd.order[rank])
            ):
                return False
        _update_weights(crowd)
        tracing.control.work += size * size // _WEIGHTS_PER_WORK
    return False


@inlined
def _is_crowded(crowd: Crowd, index: int) -> bool:
    total = 0.0
    for other in range(crowd.counts.items):
        total += crowd.depths[index * crowd.counts.items + other]
    return total > 0 or crowd.items[index].bin == NONE


@inlined
def _move(geometry: Geometry, scratch: Scratch, tracing: Tracing, crowd: Crowd, index: int) -> bool:
    """Move the item to the best place that a few trials find. Give False if it has no bin and none can hold it."""
    item, control = crowd.items[index], tracing.control
    shape = geometry.shapes[geometry.shape_of[item.piece]]
    poses, homeless = shape.last - shape.first, item.bin == NONE
    crowd.counts.moving, crowd.choice.cost = index, np.inf
    first_pose = random_below(control, poses)
    if not homeless:
        crowd.limits[item.bin].free += shape.area
    own = 0 if homeless else 1 + min(poses, _OWN_POSES)
    for trial in range(own + (crowd.counts.bins * poses if homeless else _OTHER_BINS)):
        bin_, pose = item.bin, item.pose if trial == 0 else shape.first + (first_pose + trial) % poses
        if homeless:
            bin_, pose = trial // poses, shape.first + trial % poses
        elif trial >= own:
            bin_ = random_below(control, crowd.counts.bins)
        if bin_ == item.bin or crowd.limits[bin_].free >= shape.area:
            try_pose(geometry, scratch, tracing, crowd, bin_, pose, trial == 0 and not homeless)
    if crowd.choice.cost == np.inf:
        return False
    item.bin, item.pose, item.x, item.y = crowd.choice.bin, crowd.choice.pose, crowd.choice.x, crowd.choice.y
    crowd.limits[item.bin].free -= shape.area
    measure_depths(geometry, scratch, tracing, crowd, index)
    return True


@inlined
def _update_weights(crowd: Crowd) -> None:
    cells, deepest = crowd.counts.items * crowd.counts.items, 0.0
    for cell in range(cells):
        deepest = max(deepest, crowd.depths[cell])
    for cell in range(cells):
        depth = crowd.depths[cell]
        factor = _LEAST_GROWTH + (_MOST_GROWTH - _LEAST_GROWTH) * depth / deepest if depth > 0 else _DECAY
        crowd.weights[cell] = min(max(1.0, crowd.weights[cell] * factor), _MOST_WEIGHT)
