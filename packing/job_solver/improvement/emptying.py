"""Emptying the last sheet into the others by exchanges, and finding room for what is left over in the same way."""

from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from ..allocation import Container
from ..budgets import Budget
from ..construction.bottom_left_fill import FillOptions, fill_sheet
from ..engine.separation import SEPARATED
from ..problem import Counts
from ..solution import SheetLayout, Solution
from ..workers import Worker, Workers
from ..working_layout import ENDLESS, WorkingLayout, unplaced_items
from .exchange import exchange_with_pool
from .subproblem import AXES, MOST_ITEMS

_GIVER_PATIENCE = 10
_ROUNDS = 2  # of the budget, for one sheet at a time


class _Pairing(NamedTuple):
    """The index of a sheet that takes, and of an emptier one that gives. None gives what is left over."""

    taker: int
    giver: int | None


def empty_last_sheet(solution: Solution, workers: Workers, budget: Budget) -> Iterator[Solution]:
    """Solutions with ever less on the last sheet, or left over. Their last sheet is loose until it is compressed."""
    tuning = solution.problem.tuning
    patience = tuning.patience(budget.work_per_worker(), tuning.most_exchange_patience)

    def exchange(pairing: _Pairing, worker: Worker) -> SheetLayout:
        taker, giver = pairing
        pool = solution.left if giver is None else solution.sheets[giver].counts
        is_over = budget.round_for(worker, _ROUNDS)
        return exchange_with_pool(solution.sheets[taker], pool, worker, patience, is_over, by_priority=giver is None)

    while budget.progress() < 1:
        pairings = _choose_pairings(solution, len(workers), workers.first)
        if not pairings:
            return
        fuller_sheets = workers.run([partial(exchange, pairing) for pairing in pairings])
        sheets = list(solution.sheets)
        left = solution.left
        for (taker, giver), fuller in zip(pairings, fuller_sheets, strict=True):
            if fuller is not solution.sheets[taker]:
                left = _carry_out(sheets, left, solution.sheets[taker], fuller, giver, workers.first)
        if any(new is not old for new, old in zip(sheets, solution.sheets, strict=True)):
            solution = Solution.of(solution.problem, sheets, left)
            yield solution


def _carry_out(
    sheets: list[SheetLayout], left: Counts, old: SheetLayout, fuller: SheetLayout, giver: int | None, worker: Worker
) -> Counts:
    """Put the fuller sheet in place of every repeat of the old one that the giver can pay for. Give what is left."""
    taken = fuller.counts - old.counts
    repeats = [index for index, sheet in enumerate(sheets) if sheet is old]
    for index in repeats:
        if giver is None:
            if (left < taken).any():
                break
            left = left - taken
        else:
            emptier = None if sheets[giver] is old else _after_giving(sheets[giver], taken, worker)
            if emptier is None:
                break
            sheets[giver] = emptier
        sheets[index] = fuller
    return left


def _choose_pairings(solution: Solution, count: int, worker: Worker) -> list[_Pairing]:
    """The giver is most often the last sheet."""
    sheets = solution.sheets
    takers = worker.shuffled([index for index in range(len(sheets)) if _can_take(solution, index)])
    distinct_takers = list({sheets[index]: index for index in takers}.values())
    pairings = []
    for taker in (distinct_takers * count)[:count]:
        other = worker.pick(len(sheets))
        prefers_other = worker.random() < solution.problem.tuning.between_chance
        if solution.left.any():
            pairings.append(_Pairing(taker, None))
        elif prefers_other and sheets[other].area < sheets[taker].area:
            pairings.append(_Pairing(taker, other))
        else:
            pairings.append(_Pairing(taker, len(sheets) - 1))
    return pairings


def _can_take(solution: Solution, index: int) -> bool:
    stock = solution.sheets[index].stock
    if stock.is_roll:  # it has taken all that it can
        return False
    if solution.left.any():
        return bool(solution.left[solution.problem.fitting(stock)].any())
    return index < len(solution.sheets) - 1


def _after_giving(sheet: SheetLayout, taken: Counts, worker: Worker) -> SheetLayout | None:
    """The sheet without the copies that were taken, and with those that came back; or None if that cannot be done."""
    problem = sheet.problem
    items = sheet.items
    if (sheet.counts < taken).any():
        return None
    axis = sheet.axis if len(items) else 0
    far_first = np.argsort(-items[AXES[axis]], kind="stable")
    stays = np.ones(len(items), np.bool_)
    for shape in np.flatnonzero(taken > 0):
        copies = far_first[items["shape"][far_first] == shape]
        stays[copies[: taken[shape]]] = False

    returned = np.maximum(-taken, 0)
    items = fill_sheet(problem, sheet.stock, returned, FillOptions(axis=axis), worker, items[stays])
    missing = sheet.counts - taken - problem.count(items)
    if not missing.any():
        return sheet.holding(items)
    if len(items) > MOST_ITEMS or sheet.stock.is_roll:
        return None
    items = np.concatenate([items, unplaced_items(problem, np.repeat(np.arange(len(missing)), missing))])
    layout = WorkingLayout(problem, problem.fine, worker, [Container.whole(sheet.stock, items)])
    return sheet.holding(layout.items) if layout.separate(ENDLESS, _GIVER_PATIENCE) == SEPARATED else None
