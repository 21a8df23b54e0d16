"""Filling one sheet greedily: shape after shape, each copy leftmost, or many copies in a pattern."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..engine.separation import CLEAR
from ..engine.workspace import ITEM, NONE
from ..problem import Counts, Job
from ..shapes.stock import NO_ITEMS, Items, Stock, Walls
from ..working_layout import Effort, Nest, Site
from .lattice_search import best_blocks, patterns_of

LEAST_COPIES = 6
"""For a pattern."""
_LEAST_COLUMNS = 1.5  # a pattern's copies must fill so many columns across the sheet
_PATIENCE = 30


class Manner(NamedTuple):
    """How to fill. The defaults are first fit decreasing, as in the paper, with an exact leftmost placement."""

    length_power: int = 0  # shapes go by their hull's area times their length to this power
    noise: float = 0.0  # by which that is multiplied at random
    lean: float = 0.5  # see `engine.leftmost.fill_leftmost`
    slope: float = 0.02
    axis: int = 0  # 1 fills from the bottom up
    patterns: bool = False
    mixes: bool = False  # whether each sheet first gets its share of every shape
    by_priority: bool = False

    def varied(self, effort: Effort) -> "Manner":
        """A random other one."""
        return self._replace(
            length_power=effort.pick(3),
            noise=0.6 * effort.random(),
            lean=effort.random(),
            slope=0.3 * effort.random() ** 2,
            axis=effort.pick(2),
        )


def fill_sheet(
    job: Job, stock: Stock, copies: Counts, manner: Manner, effort: Effort, items: Items = NO_ITEMS
) -> Items:
    """The items, and as many of the copies as fit beside them. A roll takes all that fit its width."""
    copies = copies * job.fitting(stock)
    if not copies.any():
        return items
    if not stock.sheet.is_roll:
        filled = _fill(job, stock, stock.walls, copies, manner, effort, items)
        return filled if len(filled) or stock.sheet.is_rectangle else _force_in(job, stock, copies, effort)
    length = job.roll_length(stock, copies) + (float(job.boxes(items)[:, 2].max()) if len(items) else job.margin)
    while True:
        walls, left = (*stock.walls[:2], length, stock.walls[3]), copies.copy()
        filled = _fill(job, stock, walls, left, manner._replace(axis=0, mixes=False), effort, items)
        if not left.any() or effort.halted:
            return filled
        length *= 2


def _fill(job: Job, stock: Stock, walls: Walls, copies: Counts, manner: Manner, effort: Effort, items: Items) -> Items:
    shapes = job.finest if manner.patterns else job.fine
    nest = Nest(job, shapes, effort, [Site(stock, walls, items)], copies, transposed=manner.axis == 1)
    order, room = _ordered(job, copies, manner, effort), min(stock.room, (walls[2] - walls[0]) * (walls[3] - walls[1]))
    shares = [copies]
    if manner.mixes and (sheets := float((job.values * copies).sum()) / room) > 1:
        first = (copies / sheets + effort.random()).astype(np.int64)
        shares = [first, copies]
        copies -= first
    for number, share in enumerate(shares):
        start = 0
        if manner.patterns and number == 0:
            for rank in np.flatnonzero(share[order] >= LEAST_COPIES).tolist():
                nest.fill(order[start:rank], share, room - job.area(nest.items), manner.lean, manner.slope)
                _lay_pattern(job, stock, walls, nest, order[rank : rank + 1], share, manner, effort)
                start = rank
        nest.fill(order[start:], share, room * (1 + 1e-9) - job.area(nest.items), manner.lean, manner.slope)
        if share is not copies:
            copies += share
    return nest.items


def _ordered(job: Job, copies: Counts, manner: Manner, effort: Effort) -> NDArray[np.int64]:
    shapes = np.flatnonzero(copies)
    keys = job.hull_areas[shapes]
    for _ in range(manner.length_power):
        keys = keys * job.lengths[shapes]
    if manner.noise:
        keys = keys * (1 + manner.noise * (1 + manner.length_power) * effort.shares(len(shapes)))
    effort.work += 30 * len(shapes)
    return shapes[
        np.lexsort((-keys, -job.priorities[shapes])) if manner.by_priority else np.argsort(-keys, kind="stable")
    ]


def _lay_pattern(
    job: Job,
    stock: Stock,
    walls: Walls,
    nest: Nest,
    shape: NDArray[np.int64],
    copies: Counts,
    manner: Manner,
    effort: Effort,
) -> None:
    """Put copies into the gaps behind the front of what is there, and the others in a pattern from that front on."""
    x0, y0, x1, y1 = (walls[1], walls[0], walls[3], walls[2]) if manner.axis else walls
    index, front = int(shape[0]), x0
    size = float(job.sizes[index].min())
    if len(items := nest.items):
        front = float(job.boxes(items)[:, 2 + manner.axis].max())
        nest.fill(shape, copies, math.inf, manner.lean, manner.slope, front)
        front += job.spacing
    enough = copies[index] * job.hull_areas[index] >= _LEAST_COLUMNS * size * min(y1 - y0, x1 - x0)
    if copies[index] >= LEAST_COPIES and enough and front + size <= x1 + job.slack and not effort.halted:
        patterns = patterns_of(job, stock, index, effort)
        if blocks := best_blocks(job, patterns, (front, y0, x1, y1), int(copies[index]), manner.axis == 1, effort):
            rotations, places = blocks[effort.pick(len(blocks)) if manner.noise else 0]
            nest.fill_places(index, rotations, places, copies)


def _force_in(job: Job, stock: Stock, copies: Counts, effort: Effort) -> Items:
    """One part on an irregular sheet in which the raster shows no room. It may still fit tightly."""
    shapes = np.flatnonzero(copies)
    for shape in dict.fromkeys(shapes[[0, -1]].tolist()):
        nest = Nest(job, job.fine, effort, [Site(stock, stock.walls, homeless([shape], job))])
        if nest.separate(1 << 30, _PATIENCE) == CLEAR:
            return nest.items
    return NO_ITEMS


def homeless(shapes: NDArray[np.int64] | list[int], job: Job) -> Items:
    """Items that separation will put where it finds best."""
    items = np.zeros(len(shapes), ITEM)
    items["shape"], items["rotation"], items["bin"], items["xx"], items["yy"] = (
        shapes,
        job.rotations.starts[shapes],
        NONE,
        1,
        1,
    )
    return items
