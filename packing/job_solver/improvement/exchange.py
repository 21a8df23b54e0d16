"""Getting more onto one sheet by exchange: a part enters, perhaps in place of smaller ones, and the others make way."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..construction.bottom_left_fill import FillOptions, fill_sheet
from ..construction.sheet_by_sheet import TopUp
from ..engine.separation import SEPARATED
from ..problem import AREA_ROUNDING, Counts, Problem
from ..shapes.stock import Items
from ..solution import SheetLayout
from ..workers import Worker
from ..working_layout import WorkingLayout, unplaced_items
from .subproblem import Subproblem

_CHOICE_WORK = 50_000  # for choosing one exchange
_FINE_CHANCE = 0.25  # most are tried on coarse shapes, which are quicker but miss the tightest fits


class _Exchange(NamedTuple):
    added_room: float
    leaving: list[int]  # rows of the sheet's items
    entering: list[int]  # shapes


def exchange_with_pool(
    sheet: SheetLayout, pool: Counts, worker: Worker, patience: int, is_over: Callable[[], bool], by_priority: bool
) -> SheetLayout:
    """The sheet after exchanges with the pool of copies, each of which raised its value."""
    problem = sheet.problem
    fitting = problem.fitting(sheet.stock)
    values = problem.ranked_values if by_priority else problem.values
    while pool[fitting].any() and not is_over():
        subproblem = Subproblem.anywhere(sheet, worker)
        held = subproblem.container.items
        _, leaving, entering = _choose_exchange(problem, held, pool * fitting, values, worker)
        trial = np.concatenate([np.delete(held, leaving), unplaced_items(problem, entering)])
        worker.work += _CHOICE_WORK
        new_area = sheet.area - problem.area(held) + problem.area(trial)
        if not subproblem.is_workable or new_area > sheet.stock.room * (1 + AREA_ROUNDING):
            continue
        shapes = problem.fine if worker.random() < _FINE_CHANCE else problem.coarse
        layout = WorkingLayout(problem, shapes, worker, [subproblem.container._replace(items=trial)])
        if layout.separate_until(lambda: worker.halted, patience) != SEPARATED:
            continue
        copies = pool + sheet.counts
        items = subproblem.merged(layout.items)
        if subproblem.is_whole:
            options = FillOptions(by_priority=by_priority)
            items = fill_sheet(problem, sheet.stock, copies - problem.count(items), options, worker, items)
        sheet = sheet.holding(items)
        pool = copies - sheet.counts
    return sheet


def exchanging_top_up(work: int, worker: Worker, by_priority: bool = False) -> TopUp:
    """For a construction: it shares this work among the sheets by their area, and spends it on exchanges."""
    work_left = work

    def top_up(sheet: SheetLayout, left: Counts, repeats: int) -> SheetLayout:
        nonlocal work_left
        if work_left <= 0:
            return sheet
        tuning = sheet.problem.tuning
        patience = tuning.patience(work, tuning.most_exchange_patience)
        covered = sheet.area * repeats
        still_to_come = sheet.problem.area_of(left) - sheet.area
        is_over = worker.until(work_left * covered / max(still_to_come, covered))
        start = worker.work
        fuller = exchange_with_pool(sheet, left - sheet.counts, worker, patience, is_over, by_priority)
        work_left -= worker.work - start
        return fuller

    return top_up


def _choose_exchange(
    problem: Problem, items: Items, pool: Counts, values: NDArray[np.float64], worker: Worker
) -> _Exchange:
    """Of a few random exchanges that gain value, the one that adds least area."""
    held = items["shape"].tolist()
    draws = 1 + worker.pick(problem.tuning.exchanges)
    offered = np.flatnonzero(pool).tolist()
    return min(_random_exchange(problem, held, offered, pool, values, worker) for _ in range(draws))


def _random_exchange(
    problem: Problem, held: list[int], offered: list[int], pool: Counts, values: NDArray[np.float64], worker: Worker
) -> _Exchange:
    entering = [offered[worker.pick(len(offered))]]
    if worker.random() < problem.tuning.pair_chance:
        second = offered[worker.pick(len(offered))]
        if second != entering[0] or pool[second] > 1:
            entering.append(second)
    gain = sum(values[shape] for shape in entering)
    leaving: list[int] = []
    if held:
        for _ in range(worker.pick(problem.tuning.most_leaving)):
            row = worker.pick(len(held))
            if row not in leaving and held[row] not in entering and values[held[row]] < gain * (1 - AREA_ROUNDING):
                gain -= values[held[row]]
                leaving.append(row)
    added = sum(problem.values[shape] for shape in entering) - sum(problem.values[held[row]] for row in leaving)
    return _Exchange(added, leaving, entering)
