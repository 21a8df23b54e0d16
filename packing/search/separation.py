"""Resolving overlap by guided local search.

Each overlapping piece in turn moves to a place of least weighted overlap, in its bin or another. Then the weight of
every pair that still overlaps grows, so that stubborn pairs are parted at the cost of others.
"""

import numpy as np

from ..kernel.compiler import entry, inlined
from ..kernel.records import NONE, Geometry, Scratch, open_geometry, open_scratch
from .items import Tracing, open_tracing, random_below
from .overlap import Crowd, measure_depths, open_crowd, try_pose

_OWN_POSES = 3
_OTHER_BINS = 2
_LEAST_GROWTH, _MOST_GROWTH, _DECAY = 1.2, 2.0, 0.95
_MOST_WEIGHT = 1e12


@entry
def separate(geometry: int, scratch: int, tables: int, crowd: int, work: int) -> bool:
    """Give items without a bin one, and move items until none overlap. Give False if `work` is spent before that."""
    g, w, t, c = open_geometry(geometry), open_scratch(scratch), open_tracing(tables), open_crowd(crowd)
    size, end = c.counts.items, t.control.work + work
    while t.control.work < end and not t.control.stop:
        crowded = 0
        for index in range(size):
            if _is_crowded(c, index):
                swap = random_below(t.control, crowded + 1)
                c.order[crowded], c.order[swap] = c.order[swap], index
                crowded += 1
        if crowded == 0:
            return True
        for rank in range(crowded):
            if not t.control.stop and _is_crowded(c, c.order[rank]) and not _move(g, w, t, c, c.order[rank]):
                return False
        _update_weights(c)
        t.control.work += size * size // 4
    return False


@inlined
def _is_crowded(c: Crowd, index: int) -> bool:
    total = 0.0
    for other in range(c.counts.items):
        total += c.depths[index * c.counts.items + other]
    return total > 0 or c.items[index].bin == NONE


@inlined
def _move(g: Geometry, w: Scratch, t: Tracing, c: Crowd, index: int) -> bool:
    """Move the item to the best place that a few trials find. Give False if it has no bin and none can hold it."""
    item, control = c.items[index], t.control
    shape = g.shapes[g.shape_of[item.piece]]
    poses, homeless = shape.last - shape.first, item.bin == NONE
    c.counts.moving, c.choice.cost = index, np.inf
    first_pose = random_below(control, poses)
    if not homeless:
        c.limits[item.bin].free += shape.area
    own = 0 if homeless else 1 + min(poses, _OWN_POSES)
    for trial in range(own + (c.counts.bins * poses if homeless else _OTHER_BINS)):
        bin_, pose = item.bin, item.pose if trial == 0 else shape.first + (first_pose + trial) % poses
        if homeless:
            bin_, pose = trial // poses, shape.first + trial % poses
        elif trial >= own:
            bin_ = random_below(control, c.counts.bins)
        if bin_ == item.bin or c.limits[bin_].free >= shape.area:
            try_pose(g, w, t, c, bin_, pose, trial == 0 and not homeless)
    if c.choice.cost == np.inf:
        return False
    item.bin, item.pose, item.x, item.y = c.choice.bin, c.choice.pose, c.choice.x, c.choice.y
    c.limits[item.bin].free -= shape.area
    measure_depths(g, w, t, c, index)
    return True


@inlined
def _update_weights(c: Crowd) -> None:
    cells, deepest = c.counts.items * c.counts.items, 0.0
    for cell in range(cells):
        deepest = max(deepest, c.depths[cell])
    for cell in range(cells):
        depth = c.depths[cell]
        factor = _LEAST_GROWTH + (_MOST_GROWTH - _LEAST_GROWTH) * depth / deepest if depth > 0 else _DECAY
        c.weights[cell] = min(max(1.0, c.weights[cell] * factor), _MOST_WEIGHT)
