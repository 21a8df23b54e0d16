"""Choosing cheaper stock: the parts of a few sheets are packed again onto a set of sheets that costs less."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..allocation import Container
from ..budgets import Budget
from ..construction.bottom_left_fill import FillOptions
from ..construction.sheet_by_sheet import Quota, build
from ..engine.separation import SEPARATED
from ..problem import AREA_ROUNDING, Counts, Problem
from ..shapes.stock import NO_ITEMS, Stock
from ..solution import SheetLayout, Solution, best_of
from ..workers import Worker, Workers
from ..working_layout import WorkingLayout, unplaced_items
from .exchange import exchanging_top_up
from .subproblem import MOST_ITEMS

_ALL_AT_ONCE = 5  # a solution of more sheets gives up only some of them at a time
_MOST_KINDS = 10
_MOST_SETS = 3000  # that are looked at for one choice
_FAILURE = 0.01  # each failure of a set counts like so much more density
_HOPELESS = 0.12  # a set that needs this much more density than any sheet has reached is tried only twice
_PATIENCE = 40
_EXCHANGE_WORK = 5_000_000  # for each sheet; like the patience, it grows with every attempt at the same set
_MOST_GROWTH = 10
_MOST_FILLS = 4
_ROUNDS = 20  # of the budget, for squeezing in what remains
_MORE_SHEETS = 3  # a set may have this many more than it replaces


class _Swap(NamedTuple):
    """Sheets to give up, by their index, and the kinds of those to take."""

    hardness: float
    freed: list[int]
    taken: tuple[Stock, ...]


def restock(solution: Solution, quota: Quota, workers: Workers, budget: Budget) -> Iterator[Solution]:
    """Ever cheaper solutions, until the budget is spent or no cheaper set of sheets has a chance."""
    attempts: Counter[object] = Counter()
    while budget.progress() < 1 and solution.sheets and not solution.left.any():
        tasks = []
        for _ in range(len(workers)):
            subsets = _subsets(solution, workers.first)
            swaps = [swap for freed in subsets for swap in _hopeful_swaps(solution, quota, freed, attempts)]
            if swaps:
                swap = min(swaps, key=lambda swap: swap.hardness)
                key = _key(solution, swap.freed, swap.taken)
                attempts[key] += 1
                tasks.append(partial(_attempt, solution, swap, attempts[key], budget))
        if not tasks:
            return
        best = best_of([solution, *workers.run(tasks)])
        if best is not solution:
            solution = best
            yield solution


def downsized(solution: Solution, quota: Quota) -> Solution:
    """The solution with its last parts, as they lie, on the cheapest kind of sheet that holds them."""
    if not solution.sheets:
        return solution
    problem = solution.problem
    last = solution.sheets[-1]
    right, top = last.reach
    options = [solution]
    for stock in problem.stock:
        is_on_hand = solution.uses(stock) < quota[stock.number]
        holds = right <= stock.walls.x1 + problem.slack and top <= stock.walls.y1 + problem.slack
        if is_on_hand and holds and stock.sheet.is_rectangle and stock.grain == last.stock.grain:
            options.append(solution.with_last(SheetLayout(problem, stock, last.items)))
    return best_of(options)


def _subsets(solution: Solution, worker: Worker) -> list[list[int]]:
    """The last sheet, with none, one, two or all of the others."""
    last = len(solution.sheets) - 1
    others = worker.shuffled(range(last))
    counts = sorted({min(count, last) for count in (0, 1, 2, _ALL_AT_ONCE - 1)})
    return [[*others[:count], last] for count in counts]


def _key(solution: Solution, freed: list[int], taken: tuple[Stock, ...]) -> object:
    freed_kinds = sorted(solution.sheets[index].stock.number for index in freed)
    return tuple(freed_kinds), tuple(stock.number for stock in taken)


def hopeless_density(solution: Solution) -> float:
    """A set of sheets that must be filled so densely has hardly a chance."""
    return max(sheet.area / sheet.used for sheet in solution.sheets) + _HOPELESS


def suit_together(problem: Problem, kinds: Sequence[Stock], wanted: NDArray[np.bool_]) -> bool:
    """Whether each of the wanted shapes fits one of the kinds."""
    return bool(np.any([problem.fitting(stock) for stock in kinds], axis=0)[wanted].all())


def _hopeful_swaps(solution: Solution, quota: Quota, freed: list[int], attempts: Counter[object]) -> Iterator[_Swap]:
    """Ever easier cheaper sets for these sheets. A set is the harder, the denser it must be filled."""
    sheets = [solution.sheets[index] for index in freed]
    area = sum(sheet.area for sheet in sheets)
    wanted = np.any([sheet.counts for sheet in sheets], axis=0)
    hopeless = hopeless_density(solution)
    least_hardness = np.inf
    for taken in cheaper_sets_for(solution, quota, freed):
        density = area / sum(stock.room for stock in taken)
        failures = attempts[_key(solution, freed, taken)]
        hardness = density + _FAILURE * failures
        if hardness >= least_hardness or (failures >= 2 and density >= hopeless):
            continue
        if suit_together(solution.problem, taken, wanted):
            least_hardness = hardness
            yield _Swap(hardness, freed, taken)


def cheaper_sets_for(solution: Solution, quota: Quota, freed: list[int]) -> Iterator[tuple[Stock, ...]]:
    """Sets of sheets on hand that cost less than those at these indices, and have room for their parts' area."""
    problem = solution.problem
    sheets = [solution.sheets[index] for index in freed]
    area = sum(sheet.area for sheet in sheets)
    cost = sum(sheet.cost for sheet in sheets)
    wanted = sum(sheet.counts for sheet in sheets) > 0
    spare = {stock.number: quota[stock.number] - solution.uses(stock) for stock in problem.stock}
    for sheet in sheets:
        spare[sheet.stock.number] += 1
    kinds = [
        stock
        for stock in problem.stock
        if spare[stock.number] > 0 and not stock.is_roll and problem.fitting(stock)[wanted].any()
    ]
    cheapest = sorted(kinds, key=lambda stock: stock.unit_cost)[:_MOST_KINDS]
    largest_first = sorted(cheapest, key=lambda stock: -stock.room)
    return _cheaper_sets(largest_first, spare, cost * (1 - AREA_ROUNDING), area, len(sheets) + _MORE_SHEETS)


def _cheaper_sets(kinds: list[Stock], spare: Quota, cost: float, area: float, most: int) -> Iterator[tuple[Stock, ...]]:
    """Sets of at most so many sheets that cost less than `cost` and have room for `area`, depth first."""
    least_room = area * (1 - AREA_ROUNDING)
    pending: list[tuple[int, tuple[Stock, ...], float, float]] = [(0, (), 0.0, 0.0)]
    for _ in range(_MOST_SETS):
        if not pending:
            return
        first_kind, taken, paid, room = pending.pop()
        if room >= least_room:
            yield taken
        if len(taken) == most:
            continue
        for index in reversed(range(first_kind, len(kinds))):
            stock = kinds[index]
            can_suffice = room + (most - len(taken)) * stock.room >= least_room
            is_on_hand = sum(each is stock for each in taken) < spare[stock.number]
            if can_suffice and is_on_hand and paid + stock.sheet.cost < cost:
                pending.append((index, (*taken, stock), paid + stock.sheet.cost, room + stock.room))


def _attempt(solution: Solution, swap: _Swap, number: int, budget: Budget, worker: Worker) -> Solution:
    """Fill the sheets in turn, then squeeze what remains in among all. Later attempts vary more, and try harder."""
    problem = solution.problem
    left = problem.count(np.concatenate([solution.sheets[index].items for index in swap.freed]))
    options = FillOptions(lattices=number % 2 == 1, mixes=number % 4 > 1)
    if number > 2:
        options = options.varied(worker)
    fills = min(number, _MOST_FILLS)
    sheets = []
    for stock in swap.taken if number % 3 else swap.taken[::-1]:
        top_up = exchanging_top_up(_EXCHANGE_WORK * min(number - 1, _MOST_GROWTH), worker)
        filled = build(problem, {stock.number: 1}, worker, options, fills=fills, top_up=top_up, copies=left)
        sheets.append(filled.sheets[0] if filled.sheets else SheetLayout(problem, stock, NO_ITEMS))
        left = filled.left
    if left.any():
        patience = _PATIENCE * min(number, _MOST_GROWTH)
        sheets = squeezed_in(problem, sheets, left, patience, budget.round_for(worker, _ROUNDS), worker)
        if not sheets:
            return solution
    kept = [sheet for index, sheet in enumerate(solution.sheets) if index not in swap.freed]
    return Solution.of(problem, kept + sheets, solution.left)


def squeezed_in(
    problem: Problem,
    sheets: list[SheetLayout],
    copies: Counts,
    patience: int,
    is_over: Callable[[], bool],
    worker: Worker,
) -> list[SheetLayout]:
    """The sheets with the copies among them, or none if separation fails."""
    if copies.sum() + sum(len(sheet.items) for sheet in sheets) > 2 * MOST_ITEMS:
        return []
    containers = [Container.whole(sheet.stock, sheet.items) for sheet in sheets]
    entering = unplaced_items(problem, np.repeat(np.arange(len(copies)), copies))
    containers[-1] = containers[-1]._replace(items=np.concatenate([containers[-1].items, entering]))
    layout = WorkingLayout(problem, problem.fine, worker, containers)
    if layout.separate_until(is_over, patience) != SEPARATED:
        return []
    return [sheet.holding(items) for sheet, items in zip(sheets, layout.items_by_container(), strict=True)]
