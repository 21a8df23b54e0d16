"""Searching one kind of stock alone, as if no other were offered. That suits rolls, and large jobs."""

import math
from collections.abc import Iterator

from ..budgets import Budget
from ..construction.sheet_by_sheet import Quota
from ..shapes.stock import Stock
from ..solution import Solution, best_of
from ..workers import Workers
from .sheet_sets import Search
from .stock_choice import downsized, hopeless_density, restock
from .subproblem import MOST_ITEMS

_MOST_KINDS = 6  # that are built alone
_MOST_RIVALS = 3  # of those, that are searched
_FEW_SHEETS = 9  # by area
_WITHIN_REACH = 1.15  # a start may cost this many times as much as the incumbent
_LUCK = 0.6  # over the root of the number of parts: the share by which a start may be dearer than the best, and yet win
_TRIAL_SHARE = 0.5  # of the budget, for all rivals together
_WINNER_SHARE = 0.85  # of the rest; then its last sheets are exchanged for cheaper ones


def kinds_to_try_alone(solution: Solution, quota: Quota) -> list[Stock]:
    """Those that could take all parts for less than the solution costs, the cheapest by area first.

    Kinds of which a few sheets would hold a few hundred parts are left to the search of sets.
    """
    problem = solution.problem
    need = problem.area_of(problem.copies)
    kinds = [
        stock
        for stock in problem.stock
        if stock.room and quota[stock.number] * stock.room >= need and problem.fitting(stock).all()
    ]
    if not solution.left.any():
        if problem.copies.sum() <= MOST_ITEMS:
            kinds = [stock for stock in kinds if stock.is_roll or need > _FEW_SHEETS * stock.room]
        least_area = need * problem.unit**2 / min(1.0, hopeless_density(solution))
        kinds = [stock for stock in kinds if stock.unit_cost * least_area < solution.cost]
    return sorted(kinds, key=lambda stock: (stock.unit_cost, -stock.room))[:_MOST_KINDS]


def search_best_kind(
    solution: Solution, starts: list[Solution], quota: Quota, workers: Workers, budget: Budget, search: Search
) -> Iterator[Solution]:
    """Each start is on one kind. Those that cost about the least are searched briefly, and the best of them long."""
    complete = sorted((start for start in starts if not start.left.any()), key=_cost_of_what_is_used)
    if not complete:
        return
    most = (1 + _LUCK / math.sqrt(solution.problem.copies.sum())) * _cost_of_what_is_used(complete[0])
    if not solution.left.any():
        most = min(most, _WITHIN_REACH * solution.cost)
    rivals = [start for start in complete if _cost_of_what_is_used(start) <= most][:_MOST_RIVALS]
    if not rivals:
        return

    def searched(start: Solution, part: Budget) -> Iterator[Solution]:
        number = start.sheets[0].stock.number
        yield from search(start, {number: quota[number]}, workers, part)

    if len(rivals) > 1:
        trials = budget.part(_TRIAL_SHARE)
        for rank, start in enumerate(rivals):
            rivals[rank] = best_of([start, *searched(start, trials.part(1 / (len(rivals) - rank)))])
            yield downsized(rivals[rank], quota)
    winner = min(rivals, key=_cost_of_what_is_used)
    for found in searched(winner, budget.part(_WINNER_SHARE)):
        winner = best_of([winner, found])
        yield downsized(found, quota)
    if budget.progress() < 1:
        yield from restock(downsized(winner, quota), quota, workers, budget.part(1))


def _cost_of_what_is_used(solution: Solution) -> float:
    """The cost without the remnant's share, which tells more than whole sheets do about how well a kind packs."""
    last = solution.sheets[-1]
    return solution.cost - last.cost * (1 - last.used / last.material)
