"""Finding room for every part where the stock is limited, and the materials may compete for it.

The construction buys each sheet for its price, and so may spend the only one that a later part needs. Here the price
does not count. The most urgent part of any material goes first, onto the sheet that it and its fellows fill best, and
what is left over is more urgent in the next round. That is squeaky wheel optimisation (Joslin and Clements, 1999).
"""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np
from numpy.typing import NDArray

from ..budgets import Budget
from ..construction.bottom_left_fill import FillOptions, fill_sheet
from ..construction.insertion import insert_alone
from ..construction.sheet_by_sheet import build, quota_beside
from ..problem import Counts, Problem
from ..shapes.stock import Items, Stock
from ..solution import SheetLayout, Solution, rounded_sum
from ..workers import Worker, Workers
from .exchange import exchange_with_pool
from .stock_choice import squeezed_in

_MOST_KINDS = 8  # that are filled on trial for one sheet
_INSERTIONS = 30  # attempts to put a part alone onto an irregular sheet
_CHECK_WORK = 400_000  # for the Python around them
_URGING = 1.0  # a shape that is left over gains at random up to this share of urgency
_NOISE = 0.3  # by which the choice of a sheet varies, from the second round on
_PLAIN_ROUNDS = 6  # after these, sheets are also topped up by exchange, and what is left is squeezed in
_EXCHANGE_WORK = 1_000_000  # for each sheet, and more with each round
_PATIENCE = 10  # likewise
_MOST_GROWTH = 20


def place_all(solutions: Sequence[Solution], workers: Workers, budget: Budget) -> Iterator[list[Solution]]:
    """Solutions for all materials that leave ever less over, until nothing is left that any sheet could hold."""
    materials = [_Material(solution.problem) for solution in solutions]
    best = list(solutions)
    round_number = 0
    while _has_hope(materials, best, workers.first, budget):
        work = budget.work_per_worker()
        outcomes = workers.run([partial(_Round(materials, round_number).run, work) for _ in range(len(workers))])
        if workers.halted:
            return
        outcome = min(outcomes, key=_joint_rank)
        if _joint_rank(outcome) < _joint_rank(best):
            best = outcome
            yield best
        for material, solution in zip(materials, outcome, strict=True):
            material.urge(solution.left, workers.first)
        round_number += 1


def _joint_rank(solutions: Sequence[Solution]) -> tuple[list[float], float]:
    """As `Solution.rank`: the area that is left over, highest priority first, and then the cost."""
    priorities = np.concatenate([solution.problem.priorities for solution in solutions])
    missing = np.concatenate([solution.left * solution.problem.areas for solution in solutions])
    levels = np.unique(-priorities, return_inverse=True)[1]
    by_priority = [rounded_sum([area]) for area in np.bincount(levels, missing)]
    return by_priority, rounded_sum([solution.cost for solution in solutions])


def _has_hope(materials: Sequence["_Material"], solutions: Sequence[Solution], worker: Worker, budget: Budget) -> bool:
    """Whether there is budget left, and something is left over that an empty sheet can hold."""
    for material, solution in zip(materials, solutions, strict=True):
        for shape in np.flatnonzero(solution.left).tolist():
            if budget.progress() >= 1:
                return False
            if any(material.can_hold(stock, shape, worker) for stock in material.problem.stock):
                return True
    return False


class _Material:
    """What the rounds have learnt of one problem."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        fitting = np.array([problem.fitting(stock) for stock in problem.stock])
        is_endless = np.array([stock.sheet.quantity is None and stock.sheet.is_rectangle for stock in problem.stock])
        self.is_contested = ~fitting[is_endless].any(axis=0)
        """Per shape, whether it depends on limited stock."""
        self.urgency: NDArray[np.float64] = 1 / np.maximum(1, fitting.sum(axis=0))
        """Per shape, a factor on its size. At first it is the higher, the fewer kinds of sheet the shape fits."""
        self._alone: dict[tuple[int, int], tuple[Items, int]] = {}

    def urge(self, left: Counts, worker: Worker) -> None:
        self.urgency = self.urgency * np.where(left > 0, 1.1 + _URGING * worker.shares(len(left)), 1)
        self.urgency /= max(1.0, self.urgency.max() / 1e100)

    def can_hold(self, stock: Stock, shape: int, worker: Worker) -> bool:
        if not self.problem.fitting(stock)[shape]:
            return False
        return stock.sheet.is_rectangle or len(self.alone_on(stock, shape, worker)) > 0

    def alone_on(self, stock: Stock, shape: int, worker: Worker) -> Items:
        """The shape on an irregular sheet, or no items. Whichever worker asks first, the outcome is the same."""
        key = (stock.number, shape)
        if key not in self._alone:
            searcher = Worker(key, worker.halt)
            self._alone[key] = (insert_alone(self.problem, stock, shape, searcher, _INSERTIONS), searcher.work)
        items, work = self._alone[key]
        worker.pay_once((self, key), work + _CHECK_WORK)
        return items


class _Round:
    """One construction for all materials."""

    def __init__(self, materials: Sequence[_Material], number: int) -> None:
        self._materials = materials
        self._number = number
        self._growth = min(max(0, number + 1 - _PLAIN_ROUNDS), _MOST_GROWTH)
        self._used: Counter[int] = Counter()
        self._sheets: dict[_Material, list[SheetLayout]] = {material: [] for material in materials}
        self._left = {material: material.problem.copies * material.is_contested for material in materials}

    def run(self, work: float, worker: Worker) -> list[Solution]:
        is_over = worker.until(work)
        waiting = {material: left > 0 for material, left in self._left.items()}
        while any(shapes.any() for shapes in waiting.values()) and not is_over():
            material, shape = _most_urgent(waiting)
            sheet = self._best_sheet(material, shape, worker)
            if sheet is None:
                waiting[material][shape] = False
                continue
            self._take(material, sheet)
            waiting[material] &= self._left[material] > 0
        if self._growth:
            for material in self._materials:
                self._squeeze_in(material, worker)
        return self._completed(worker)

    def _best_sheet(self, material: _Material, shape: int, worker: Worker) -> SheetLayout | None:
        """Of the sheets with this shape on them, an endless one, or else the fullest."""
        kinds = [stock for stock in self._on_hand(material) if material.problem.fitting(stock)[shape]]
        kinds = worker.shuffled(kinds) if self._number else sorted(kinds, key=lambda stock: stock.room)
        rated = []
        for stock in kinds:
            sheet = self._filled(material, stock, shape, worker)
            if sheet is not None:
                noise = _NOISE * worker.random() if self._number else 0.0
                rated.append((math.inf if stock.sheet.quantity is None else sheet.area / stock.room + noise, sheet))
            if len(rated) == _MOST_KINDS:
                break
        if not rated:
            return None
        sheet = max(rated, key=lambda entry: entry[0])[1]
        if not self._growth:
            return sheet
        pool = self._left[material] - sheet.counts
        is_over = worker.until(_EXCHANGE_WORK * self._growth)
        fuller = exchange_with_pool(sheet, pool, worker, _PATIENCE * self._growth, is_over, by_priority=True)
        return fuller if fuller.counts[shape] else sheet

    def _filled(self, material: _Material, stock: Stock, shape: int, worker: Worker) -> SheetLayout | None:
        problem = material.problem
        left = self._left[material]
        options = FillOptions(by_priority=True, urgency=material.urgency)
        if self._number:
            options = options.varied(worker)._replace(lattices=worker.random() < problem.tuning.lattice_chance)
        items = fill_sheet(problem, stock, left, options, worker)
        if shape not in items["shape"]:
            one_copy = (np.arange(len(left)) == shape).astype(np.int64)
            if stock.sheet.is_rectangle:
                items = fill_sheet(problem, stock, one_copy, options, worker)
            else:
                items = material.alone_on(stock, shape, worker)
            if not len(items):
                return None
            items = fill_sheet(problem, stock, left - one_copy, options, worker, items)
        return SheetLayout(problem, stock, items)

    def _on_hand(self, material: _Material) -> list[Stock]:
        return [stock for stock in material.problem.stock if self._spare(stock) > 0]

    def _spare(self, stock: Stock) -> float:
        return (stock.sheet.quantity or math.inf) - self._used[stock.number]

    def _take(self, material: _Material, sheet: SheetLayout) -> None:
        """The sheet is repeated for half of the copies that allow it, so that the last ones are decided anew."""
        held = sheet.counts > 0
        possible = min(self._spare(sheet.stock), (self._left[material][held] // sheet.counts[held]).min())
        repeats = max(1, int(possible) // 2)
        self._sheets[material] += [sheet] * repeats
        self._left[material] = self._left[material] - repeats * sheet.counts
        self._used[sheet.stock.number] += repeats

    def _squeeze_in(self, material: _Material, worker: Worker) -> None:
        """Separate what is left among all of the material's sheets, whose parts may change between them."""
        left = self._left[material]
        sheets = self._sheets[material]
        if not left.any() or not sheets or any(sheet.stock.is_roll for sheet in sheets):
            return
        problem = material.problem
        if problem.area_of(left) > sum(sheet.stock.room - sheet.area for sheet in sheets):
            return
        is_over = worker.until(_EXCHANGE_WORK * self._growth * 10)
        squeezed = squeezed_in(problem, sheets, left, 2 * _PATIENCE * self._growth, is_over, worker)
        if squeezed:
            self._sheets[material] = squeezed
            self._left[material] = np.zeros_like(left)

    def _completed(self, worker: Worker) -> list[Solution]:
        """With the shapes that endless stock can take: in the gaps, and then on the cheapest sheets that remain."""
        solutions = [Solution.of(each.problem, self._sheets[each], self._left[each]) for each in self._materials]
        for index, material in enumerate(self._materials):
            problem = material.problem
            left = problem.copies * ~material.is_contested
            sheets = []
            for sheet in solutions[index].sheets:
                fuller = sheet.holding(fill_sheet(problem, sheet.stock, left, FillOptions(), worker, sheet.items))
                left = left - (fuller.counts - sheet.counts)
                sheets.append(fuller)
            rest = build(problem, quota_beside(problem, solutions), worker, copies=left)
            solutions[index] = Solution.of(problem, [*sheets, *rest.sheets], solutions[index].left + rest.left)
        return solutions


def _most_urgent(waiting: dict[_Material, NDArray[np.bool_]]) -> tuple[_Material, int]:
    """By priority, and then by size times urgency."""
    firsts = []
    for material, is_waiting in waiting.items():
        shapes = np.flatnonzero(is_waiting)
        if len(shapes):
            priorities = material.problem.priorities[shapes]
            sizes = (material.problem.hull_areas * material.urgency)[shapes]
            first = np.lexsort((-sizes, -priorities))[0]
            firsts.append(((priorities[first], sizes[first]), material, int(shapes[first])))
    _, material, shape = max(firsts, key=lambda entry: entry[0])
    return material, shape
