"""A solution: a valid layout of one problem, in the solver's own terms, and how solutions are ranked."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .problem import AREA_ROUNDING, Counts, Problem
from .shapes.stock import Items, Stock

_SLACKS = 10  # that may add up along a row of parts
_DIGITS = 7  # of a sum that is compared; the rest is rounding


@dataclass(frozen=True, eq=False)
class SheetLayout:
    """One sheet or roll with its parts. A sheet that is repeated is the same object."""

    problem: Problem
    stock: Stock
    items: Items

    @cached_property
    def area(self) -> float:
        """Of its parts."""
        return self.problem.area(self.items)

    @property
    def counts(self) -> Counts:
        return self.problem.count(self.items)

    @cached_property
    def reach(self) -> tuple[float, float]:
        """The right and the top of all parts together."""
        right, top = self.problem.boxes(self.items)[:, 2:].max(axis=0).tolist()
        return right, top

    @property
    def axis(self) -> int:
        """Along which the parts leave more free: 0 for x, or 1 for y."""
        if self.stock.is_roll:
            return 0
        right, top = self.reach
        length, width = self.stock.size
        return 1 if top / width < right / length else 0

    @property
    def material(self) -> float:
        """The area of the sheet, or of the length of roll that is cut off."""
        if self.stock.is_roll:
            return self._roll_length * self.stock.size[1]
        return self.stock.sheet.area / self.problem.unit**2

    @property
    def used(self) -> float:
        """`material` less the remnant. That of an irregular sheet is taken in proportion to its box."""
        if self.stock.is_roll:
            return self.material
        return self.material * (self.reach[self.axis] / self.stock.size[self.axis])

    @property
    def cost(self) -> float:
        if self.stock.is_roll:
            return self.stock.sheet.cost * (self._roll_length * self.problem.unit)
        return self.stock.sheet.cost

    @property
    def _roll_length(self) -> float:
        return self.reach[0] + self.problem.margin

    @property
    def is_shortest(self) -> bool:
        """Whether no layout of these parts could leave a larger remnant."""
        if self.stock.is_roll:
            return self.ends_at(0, self.least_reach(0))
        share = min(self.least_reach(axis) / self.stock.size[axis] for axis in (0, 1))
        return self.ends_at(self.axis, share * self.stock.size[self.axis])

    def ends_at(self, axis: int, place: float) -> bool:
        return self.reach[axis] <= place + _SLACKS * self.problem.slack

    def reach_by_area(self, axis: int) -> float:
        walls = self.stock.walls
        return walls[axis] + self.area / walls.extent(1 - axis)

    def least_reach(self, axis: int) -> float:
        """No layout of these parts ends sooner along the axis: by their area, and by the longest of them."""
        longest = float(self.problem.least_extents(self.stock, axis)[self.items["shape"]].max())
        return max(self.reach_by_area(axis), self.stock.walls[axis] + longest)

    def holding(self, items: Items) -> "SheetLayout":
        """The same sheet with other parts."""
        return SheetLayout(self.problem, self.stock, items)


@dataclass(frozen=True, eq=False)
class Solution:
    """The last sheet is the one that keeps a remnant. `left` are the copies for which there was no room."""

    problem: Problem
    sheets: tuple[SheetLayout, ...]
    left: Counts

    @classmethod
    def of(cls, problem: Problem, sheets: Iterable[SheetLayout], left: Counts) -> "Solution":
        """With the empty sheets dropped, and the one that could spare most put last. A roll is always last."""
        kept = [sheet for sheet in sheets if len(sheet.items)]
        if kept:
            spare = [math.inf if sheet.stock.is_roll else sheet.material - sheet.area for sheet in kept]
            emptiest = max(reversed(range(len(kept))), key=spare.__getitem__)
            kept.append(kept.pop(emptiest))
        return cls(problem, tuple(kept), left)

    def replacing(self, sheets: dict[int, SheetLayout]) -> "Solution":
        """With other sheets at these indices, which hold the same parts between them."""
        changed = [sheets.get(index, sheet) for index, sheet in enumerate(self.sheets)]
        if all(len(sheet.items) for sheet in sheets.values()):
            return Solution(self.problem, tuple(changed), self.left)
        return Solution.of(self.problem, changed, self.left)

    def for_problem(self, problem: Problem) -> "Solution":
        """The same layout in a problem that differs only in the angles that it allows."""
        if problem is self.problem:
            return self
        sheets = {sheet: SheetLayout(problem, sheet.stock, sheet.items) for sheet in self.sheets}
        return Solution(problem, tuple(sheets[sheet] for sheet in self.sheets), self.left)

    def with_last(self, sheet: SheetLayout) -> "Solution":
        return self.replacing({len(self.sheets) - 1: sheet})

    @property
    def placed_pieces(self) -> int:
        pieces_per_copy = [1 + len(group.guests) for group in self.problem.groups]
        return int((self.problem.copies - self.left) @ pieces_per_copy)

    @cached_property
    def cost(self) -> float:
        return rounded_sum([sheet.cost for sheet in self.sheets])

    @cached_property
    def material_used(self) -> float:
        """The area of the sheets, less the remnant of the last."""
        if not self.sheets:
            return 0.0
        *others, last = self.sheets
        return rounded_sum([*(sheet.material for sheet in others), last.used])

    @cached_property
    def rank(self) -> tuple[tuple[float, ...], float, float]:
        """Less is better: the area that is left over, highest priority first; then the cost; then the material."""
        missing: tuple[float, ...] = ()
        if self.left.any():
            levels = np.unique(-self.problem.priorities, return_inverse=True)[1]
            missing = tuple(rounded_sum([area]) for area in np.bincount(levels, self.left * self.problem.areas))
        return missing, self.cost, self.material_used

    @cached_property
    def is_optimal(self) -> bool:
        """Whether it is sure that nothing can be gained."""
        problem = self.problem
        if not self.sheets:
            return not any(self.left[problem.fitting(stock)].any() for stock in problem.stock)
        *others, last = self.sheets
        if self.left.any() or len(problem.stock) > 1 or not last.is_shortest:
            return False
        has_one_shape = len(problem.copies) == 1
        if all(sheet.area >= sheet.stock.room * (1 - AREA_ROUNDING) for sheet in others):
            return not others or has_one_shape or last.ends_at(last.axis, last.reach_by_area(last.axis))
        return has_one_shape and bool(problem.areas[0] > last.stock.room / 2)

    def beats(self, other: "Solution") -> bool:
        return self.rank < other.rank

    def uses(self, stock: Stock) -> int:
        """How many sheets of this kind."""
        return sum(sheet.stock is stock for sheet in self.sheets)


def best_of(solutions: Iterable[Solution]) -> Solution:
    """The first of the best."""
    return min(solutions, key=lambda solution: solution.rank)


def rounded_sum(values: Sequence[float]) -> float:
    return float(f"{math.fsum(values):.{_DIGITS}g}")
