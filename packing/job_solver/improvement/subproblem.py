"""A stretch of a crowded sheet that is searched alone, while the parts around it stand still."""

from typing import NamedTuple

import numpy as np

from ..shapes.stock import NO_ITEMS, Items
from ..solution import Load
from ..working_layout import Effort, Site

AXES = ("x", "y")
MOST_ITEMS = 260
"""A sheet with more is searched in excerpts."""
_EXCERPT_ITEMS = 100
_MOST_BODIES = 4000  # separation keeps matrices over its bodies
_ITEM_WORK = 150  # for choosing a stretch


class Excerpt(NamedTuple):
    """`site` starts `origin` along the axis. `others` are the items that it does not move, frozen ones included."""

    site: Site
    others: Items = NO_ITEMS
    axis: int = 0
    origin: float = 0.0

    @property
    def is_whole(self) -> bool:
        return len(self.others) == 0

    @property
    def is_workable(self) -> bool:
        """It is not where a part that spans most of the sheet has drawn in thousands."""
        return len(self.site.items) + len(self.site.frozen) <= _MOST_BODIES

    def merged(self, items: Items) -> Items:
        """All items of the sheet, with these in place of the site's."""
        return items if self.is_whole else np.concatenate([self.others, _moved(items, self.axis, self.origin)])

    @classmethod
    def anywhere(cls, load: Load, effort: Effort) -> "Excerpt":
        """The whole sheet, or a random stretch if it is crowded."""
        walls = load.stock.walls
        if len(load.items) <= MOST_ITEMS:
            return cls(Site(load.stock, walls, load.items))
        axis = int(walls[3] > walls[2])
        effort.work += _ITEM_WORK * len(load.items)
        return cls._stretch(load, axis, walls[2 + axis], 0.0, effort.random())

    @classmethod
    def shortened(cls, load: Load, axis: int, step: float, floor: float, effort: Effort) -> "Excerpt":
        """The sheet with its far wall brought in by a share `step`, but not past `floor`. Its parts then overlap.

        All parts beyond a random place move in with the wall. On a crowded sheet, those beyond a random stretch move
        as one, so only that stretch is tightened, and the step is a share of it.
        """
        items, reach = load.items, load.reach[axis]
        crowded = len(items) > MOST_ITEMS
        length = max(floor, reach * (1 - step * (_EXCERPT_ITEMS / len(items) if crowded else 1)))
        effort.work += _ITEM_WORK * len(items)
        if crowded:
            place = effort.random() if load.stock.sheet.is_rectangle else 1.0  # flaws would not move along
            return cls._stretch(load, axis, length, reach - length, place)
        (x0, y0, x1, y1), items = load.stock.walls, items.copy()
        items[AXES[axis]][items[AXES[axis]] > effort.random() * length] -= reach - length
        return cls(Site(load.stock, (x0, y0, x1, length) if axis else (x0, y0, length, y1), items))

    @classmethod
    def _stretch(cls, load: Load, axis: int, length: float, cut: float, share: float) -> "Excerpt":
        job, items, walls = load.job, load.items, list(load.stock.walls)
        boxes = job.boxes(items)
        lows, highs, reach = boxes[:, axis].copy(), boxes[:, 2 + axis].copy(), job.spacing + job.growth
        order = items[AXES[axis]].argsort(kind="stable")
        first = min(max(0, int(share * (len(items) + _EXCERPT_ITEMS)) - _EXCERPT_ITEMS), len(items) - _EXCERPT_ITEMS)
        side = np.zeros(len(items), np.int64)
        side[order[:first]], side[order[first + _EXCERPT_ITEMS :]] = -1, 1
        if cut:  # what stands still and what moves as one must not come to meet
            ahead = lows[side > 0].min(initial=length + cut + reach) - cut - reach
            side[(side < 0) & (highs > ahead)] = 0
            side[(side > 0) & (lows - cut < walls[axis])] = 0
            items = items.copy()
            for values in (items[AXES[axis]], lows, highs):
                values[side > 0] -= cut
        moving = side == 0
        low, high = (
            max(walls[axis], lows[moving].min() - cut),
            length if not (side > 0).any() else min(length, highs[moving].max()),
        )
        near = ~moving & (highs > low - 2 * reach) & (lows < high + 2 * reach)
        origin = low if load.stock.sheet.is_rectangle else 0.0
        walls[axis], walls[2 + axis] = low - origin, high - origin
        site = Site(
            load.stock,
            (walls[0], walls[1], walls[2], walls[3]),
            _moved(items[moving], axis, -origin),
            _moved(items[near], axis, -origin),
        )
        return cls(site, items[~moving], axis, origin)


def _moved(items: Items, axis: int, distance: float) -> Items:
    items = items.copy()
    items[AXES[axis]] += distance
    return items
