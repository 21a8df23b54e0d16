"""A subproblem: a stretch of a crowded sheet that is searched alone, while the parts around it stand still."""

from typing import NamedTuple

import numpy as np

from ..allocation import Container
from ..shapes.stock import NO_ITEMS, Items
from ..solution import SheetLayout
from ..workers import Worker

AXES = ("x", "y")
MOST_ITEMS = 260
"""A sheet with more is searched in stretches."""
_STRETCH_ITEMS = 100
_MOST_BODIES = 4000  # separation keeps matrices over its bodies
_ITEM_WORK = 150  # for choosing a stretch
_BEFORE, _INSIDE, _BEYOND = -1, 0, 1  # where an item lies, seen from the stretch


class Subproblem(NamedTuple):
    """`container` starts `origin` along the axis. `others` are the items that it does not move, frozen or not."""

    container: Container
    others: Items = NO_ITEMS
    axis: int = 0
    origin: float = 0.0

    @property
    def is_whole(self) -> bool:
        return len(self.others) == 0

    @property
    def is_workable(self) -> bool:
        """It is not where a part that spans most of the sheet has drawn in thousands."""
        return len(self.container.items) + len(self.container.frozen) <= _MOST_BODIES

    def merged(self, items: Items) -> Items:
        """All items of the sheet, with these in place of the container's."""
        return items if self.is_whole else np.concatenate([self.others, _moved(items, self.axis, self.origin)])

    @classmethod
    def anywhere(cls, sheet: SheetLayout, worker: Worker) -> "Subproblem":
        """The whole sheet, or a random stretch if it is crowded."""
        if len(sheet.items) <= MOST_ITEMS:
            return cls(Container.whole(sheet.stock, sheet.items))
        walls = sheet.stock.walls
        axis = 1 if walls.y1 > walls.x1 else 0
        worker.work += _ITEM_WORK * len(sheet.items)
        return cls._stretch(sheet, axis, walls.far(axis), 0.0, worker.random())

    @classmethod
    def shortened(cls, sheet: SheetLayout, axis: int, step: float, floor: float, worker: Worker) -> "Subproblem":
        """The sheet with its far wall brought in by a share `step`, but not past `floor`. Its parts then overlap.

        All parts beyond a random place move in with the wall. On a crowded sheet, those beyond a random stretch move
        as one, so only that stretch is tightened, and the step is a share of it.
        """
        count = len(sheet.items)
        reach = sheet.reach[axis]
        worker.work += _ITEM_WORK * count
        if count > MOST_ITEMS:
            length = max(floor, reach * (1 - step * (_STRETCH_ITEMS / count)))
            place = worker.random() if sheet.stock.sheet.is_rectangle else 1.0  # flaws would not move along
            return cls._stretch(sheet, axis, length, reach - length, place)
        length = max(floor, reach * (1 - step))
        items = sheet.items.copy()
        positions = items[AXES[axis]]
        positions[positions > worker.random() * length] -= reach - length
        walls = sheet.stock.walls
        return cls(Container(sheet.stock, walls.between(axis, walls[axis], length), items))

    @classmethod
    def _stretch(cls, sheet: SheetLayout, axis: int, length: float, cut: float, place: float) -> "Subproblem":
        """The stretch at a share `place` of the items. Those beyond it move in by `cut`, to end at `length`."""
        problem = sheet.problem
        walls = sheet.stock.walls
        items = sheet.items
        boxes = problem.boxes(items)
        lows, highs = boxes[:, axis], boxes[:, 2 + axis]
        clearance = problem.spacing + problem.growth

        order = items[AXES[axis]].argsort(kind="stable")
        first = int(place * (len(items) + _STRETCH_ITEMS)) - _STRETCH_ITEMS
        first = min(max(0, first), len(items) - _STRETCH_ITEMS)
        side = np.full(len(items), _INSIDE)
        side[order[:first]] = _BEFORE
        side[order[first + _STRETCH_ITEMS :]] = _BEYOND
        if cut:  # what stands still and what moves as one must not come to meet
            ahead = lows[side == _BEYOND].min(initial=length + cut + clearance) - cut - clearance
            side[(side == _BEFORE) & (highs > ahead)] = _INSIDE
            side[(side == _BEYOND) & (lows - cut < walls[axis])] = _INSIDE
            items = items.copy()
            for positions in (items[AXES[axis]], lows, highs):
                positions[side == _BEYOND] -= cut

        inside = side == _INSIDE
        low = max(walls[axis], lows[inside].min() - cut)
        high = min(length, highs[inside].max()) if (side == _BEYOND).any() else length
        near = ~inside & (highs > low - 2 * clearance) & (lows < high + 2 * clearance)
        origin = low if sheet.stock.sheet.is_rectangle else 0.0
        container = Container(
            sheet.stock,
            walls.between(axis, low - origin, high - origin),
            items=_moved(items[inside], axis, -origin),
            frozen=_moved(items[near], axis, -origin),
        )
        return cls(container, items[~inside], axis, origin)


def _moved(items: Items, axis: int, distance: float) -> Items:
    items = items.copy()
    items[AXES[axis]] += distance
    return items
