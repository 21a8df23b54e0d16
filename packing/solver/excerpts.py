"""A stretch of a crowded sheet that is searched alone, while the parts around it stand still."""

from typing import NamedTuple

import numpy as np

from .job import NO_ITEMS, Items
from .nest import Effort, Site
from .plan import Load

AXES = ("x", "y")
MOST_ITEMS = 260
"""A sheet with more is searched in excerpts."""
_EXCERPT_ITEMS = 100


class Excerpt(NamedTuple):
    """`site` starts `origin` along the axis. `others` are the items that it does not move, frozen ones included."""

    site: Site
    others: Items = NO_ITEMS
    axis: int = 0
    origin: float = 0.0

    @property
    def is_whole(self) -> bool:
        return len(self.others) == 0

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
        return cls._stretch(load, axis, walls[2 + axis], 0.0, effort.random())

    @classmethod
    def shortened(cls, load: Load, axis: int, length: float, effort: Effort) -> "Excerpt":
        """The sheet with its far wall brought in to `length`, which makes its parts overlap.

        On a crowded sheet, all beyond a random stretch moves as one, and so only that stretch is tightened.
        """
        items, cut = load.items, load.reach[axis] - length
        if len(items) > MOST_ITEMS:
            return cls._stretch(load, axis, length, cut, effort.random() if load.stock.sheet.is_rectangle else 1.0)
        walls, items = list(load.stock.walls), items.copy()
        walls[2 + axis], places = length, items[AXES[axis]]
        if load.job.tuning.X.get("scale", 0):
            places -= cut * (places - places.min()) / max(np.ptp(places), 1e-300)
        else:
            places[places > effort.random() * length] -= cut
        return cls(Site(load.stock, (walls[0], walls[1], walls[2], walls[3]), items))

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
