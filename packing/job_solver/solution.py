"""A plan: a valid layout of one job, in the solver's own terms, and how plans are ranked."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .problem import ROUNDING, Counts, Job
from .shapes.stock import Items, Stock

_SLACKS = 10  # that may add up along a row of parts
_DIGITS = 7  # of a sum that is compared; the rest is rounding


@dataclass(frozen=True, eq=False)
class Load:
    """One sheet with its parts. A sheet that is repeated is the same object."""

    job: Job
    stock: Stock
    items: Items

    @cached_property
    def area(self) -> float:
        return self.job.area(self.items)

    @cached_property
    def reach(self) -> tuple[float, float]:
        """The right and the top of all parts together."""
        right, top = self.job.boxes(self.items)[:, 2:].max(axis=0).tolist()
        return right, top

    @property
    def axis(self) -> int:
        """Along which the parts leave more free: 0 for x, or 1 for y."""
        (right, top), (length, width) = self.reach, self.stock.size
        return int(top / width < right / length) if length < math.inf else 0

    @property
    def material(self) -> float:
        """The area of the sheet, or of the length of roll that is cut off."""
        sheet = self.stock.sheet
        return (
            (self.reach[0] + self.job.margin) * self.stock.size[1] if sheet.is_roll else sheet.area / self.job.unit**2
        )

    @property
    def used(self) -> float:
        """`material` less the remnant. That of an irregular sheet is taken in proportion to its box."""
        return self.material * (1 if self.stock.sheet.is_roll else self.reach[self.axis] / self.stock.size[self.axis])

    @property
    def cost(self) -> float:
        sheet = self.stock.sheet
        return sheet.cost * ((self.reach[0] + self.job.margin) * self.job.unit if sheet.is_roll else 1)

    @property
    def is_shortest(self) -> bool:
        """Whether no layout of these parts could leave a larger remnant."""
        if self.stock.sheet.is_roll:
            return self.ends_at(0, self.least_reach(0))
        share = min(self.least_reach(axis) / self.stock.size[axis] for axis in (0, 1))
        return self.ends_at(self.axis, share * self.stock.size[self.axis])

    def ends_at(self, axis: int, place: float) -> bool:
        return self.reach[axis] <= place + _SLACKS * self.job.slack

    def reach_by_area(self, axis: int) -> float:
        walls = self.stock.walls
        return walls[axis] + self.area / (walls[3 - axis] - walls[1 - axis])

    def least_reach(self, axis: int) -> float:
        """No layout of these parts ends sooner along the axis: by their area, and by the longest of them."""
        longest = float(self.job.least_extents(self.stock, axis)[self.items["shape"]].max())
        return max(self.reach_by_area(axis), self.stock.walls[axis] + longest)

    def holding(self, items: Items) -> "Load":
        return Load(self.job, self.stock, items)


@dataclass(frozen=True, eq=False)
class Plan:
    """The last load is the one that keeps a remnant. `left` are the copies for which there was no room."""

    job: Job
    loads: tuple[Load, ...]
    left: Counts

    @classmethod
    def of(cls, job: Job, loads: Iterable[Load], left: Counts) -> "Plan":
        """With the empty loads dropped, and the one that could spare most put last. A roll is always last."""
        kept = [load for load in loads if len(load.items)]
        if kept:
            spare = [math.inf if load.stock.sheet.is_roll else load.material - load.area for load in kept]
            kept.append(kept.pop(len(kept) - 1 - int(np.argmax(spare[::-1]))))
        return cls(job, tuple(kept), left)

    def replacing(self, loads: dict[int, Load]) -> "Plan":
        """With other loads at these indices, which hold the same parts between them."""
        changed = [loads.get(index, load) for index, load in enumerate(self.loads)]
        if all(len(load.items) for load in loads.values()):
            return Plan(self.job, tuple(changed), self.left)
        return Plan.of(self.job, changed, self.left)

    @cached_property
    def cost(self) -> float:
        return rounded_sum([load.cost for load in self.loads])

    @cached_property
    def material_used(self) -> float:
        """The area of the sheets, less the remnant of the last."""
        return rounded_sum([*(load.material for load in self.loads[:-1]), *(load.used for load in self.loads[-1:])])

    @cached_property
    def rank(self) -> tuple[tuple[float, ...], float, float]:
        """Less is better: the area that is left over, highest priority first; then the cost; then the material."""
        job, missing = self.job, tuple[float, ...]()
        if self.left.any():
            levels = np.unique(-job.priorities, return_inverse=True)[1]
            missing = tuple(rounded_sum([area]) for area in np.bincount(levels, self.left * job.areas))
        return missing, self.cost, self.material_used

    @cached_property
    def is_optimal(self) -> bool:
        """Whether it is sure that nothing can be gained."""
        job = self.job
        if not self.loads:
            return not any(self.left[job.fitting(stock)].any() for stock in job.stock)
        *others, last = self.loads
        if self.left.any() or len(job.stock) > 1 or not last.is_shortest:
            return False
        if all(load.area >= load.stock.room * (1 - ROUNDING) for load in others):
            return not others or len(job.copies) == 1 or last.ends_at(last.axis, last.reach_by_area(last.axis))
        return len(job.copies) == 1 and bool(job.areas[0] > last.stock.room / 2)

    def beats(self, other: "Plan") -> bool:
        return self.rank < other.rank

    def uses(self, stock: Stock) -> int:
        return sum(load.stock is stock for load in self.loads)


def best_of(plans: Iterable[Plan]) -> Plan:
    """The first of the best."""
    return min(plans, key=lambda plan: plan.rank)


def rounded_sum(values: Sequence[float]) -> float:
    return float(f"{math.fsum(values):.{_DIGITS}g}")
