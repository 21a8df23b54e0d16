"""Rollouts, for a large job of varied parts: the beginning of the best layout stays, and the rule makes the rest anew.

Moving single parts gains little there, as the rule has chosen each to fit. What gains is more candidates, and the best
of many tries. A try is judged by the whole layout, since a sheet that is dense by itself may have used up the parts
that others need (Bertsekas, Tsitsiklis and Wu, 1997). The kept share grows with time, so that gains add up.
"""

from collections.abc import Iterator
from functools import partial

from ..budgets import Budget
from ..construction.bottom_left_fill import FillOptions, fill_sheet
from ..construction.sheet_by_sheet import Quota, build
from ..solution import SheetLayout, Solution, best_of
from ..workers import Worker, Workers
from .subproblem import MOST_ITEMS

_LEAST_SHAPES = 30
_LEAST_WORK = 1e6  # per part and worker: about that of a pass
_LEAST_PASSES = 6  # that each worker should still have time for, if its candidates are doubled
_MOST_BREADTH = 8
_HOPELESS = 1.02  # if the rule needs so much more material than the solution, lattices or searches suit the job better
_NOISE = 0.3


def suits_rollouts(solution: Solution, budget: Budget) -> bool:
    problem = solution.problem
    parts = int(problem.copies.sum())
    is_large = parts > MOST_ITEMS and len(problem.copies) >= _LEAST_SHAPES
    has_time = budget.work_per_worker() >= _LEAST_WORK * parts
    return problem.tuning.rule is not None and is_large and has_time and not solution.left.any()


def roll_out(solution: Solution, quota: Quota, workers: Workers, budget: Budget) -> Iterator[Solution]:
    """Ever better solutions. It first finds how many candidates the budget pays for, by whole passes."""
    breadth = 2
    while True:
        start = budget.progress()
        found = best_of(workers.run([partial(_completed, solution, 0.0, quota, breadth)] * len(workers)))
        if found.left.any() or found.material_used > _HOPELESS * solution.material_used:
            return
        solution = best_of([solution, found])
        yield solution
        pass_share = budget.progress() - start
        if breadth == _MOST_BREADTH or budget.progress() + _LEAST_PASSES * pass_share > 1:
            break
        breadth *= 2

    rest = budget.part(1)
    while budget.progress() < 1:
        affordable = (1 - budget.progress()) / pass_share
        kept = max(rest.progress(), 1 - affordable)
        found = best_of(workers.run([partial(_completed, solution, kept, quota, breadth)] * len(workers)))
        if found.beats(solution):
            solution = found
            yield solution


def _completed(solution: Solution, kept: float, quota: Quota, breadth: int, worker: Worker) -> Solution:
    """With about the share `kept` of its material as it is: whole sheets, or the beginning of the last."""
    problem = solution.problem
    options = FillOptions(by_rule=True, noise=_NOISE, axis=worker.pick(2), breadth=breadth)
    sheets: list[SheetLayout] = []
    quota = dict(quota)
    copies = problem.copies.copy()
    material = kept * solution.material_used
    for sheet in solution.sheets[:-1]:
        material -= sheet.material
        if material < 0:
            break
        sheets.append(sheet)
        quota[sheet.stock.number] -= 1
        copies -= sheet.counts
    if material > 0:
        last = solution.sheets[-1]
        refilled = _refilled_beyond(last, material / last.used, options, worker)
        return solution.with_last(refilled) if len(refilled.items) == len(last.items) else solution
    rest = build(problem, quota, worker, options, copies=copies)
    return Solution.of(problem, [*sheets, *rest.sheets], rest.left)


def _refilled_beyond(sheet: SheetLayout, share: float, options: FillOptions, worker: Worker) -> SheetLayout:
    """The parts that begin beyond this share of its used length are placed anew, as far as they fit."""
    problem = sheet.problem
    stays = problem.boxes(sheet.items)[:, sheet.axis] < share * sheet.reach[sheet.axis]
    copies = problem.count(sheet.items[~stays])
    options = options._replace(axis=sheet.axis)
    return sheet.holding(fill_sheet(problem, sheet.stock, copies, options, worker, sheet.items[stays]))
