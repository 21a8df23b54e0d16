"""Searching for room on a cheaper set of sheets, which the parts may only just fit.

Each set is filled, and a search then works on what is left over. The most promising set gets the next turn, and each
of its turns is longer than the last.
"""

import math
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np

from ..budgets import Budget
from ..construction.bottom_left_fill import LEAST_COPIES, FillOptions
from ..construction.sheet_by_sheet import Quota, build
from ..problem import AREA_ROUNDING, Problem
from ..shapes.stock import Stock
from ..solution import SheetLayout, Solution, best_of
from ..workers import Worker, Workers
from .compression import compress
from .emptying import empty_last_sheet
from .stock_choice import cheaper_sets_for, downsized, hopeless_density, squeezed_in, suit_together
from .subproblem import MOST_ITEMS

Search = Callable[[Solution, Quota, Workers, Budget], Iterable[Solution]]
"""An operator that finds room for what is left over."""
_SheetSet = tuple[int, ...]
"""The number of each sheet's stock, in order."""

_MOST_FREED = 10  # of a solution of more sheets, the sets keep the kinds of all others
_NEW_SETS = 3  # of several kinds, that are filled before a turn,
_FILLING_SHARE = 0.2  # unless fills have taken more than this share of the time so far
_FIRST_TURN = 0.1  # of the budget
_TURN_GROWTH = 2.0
_SEARCH_WORK = 7e5  # per part and worker, that pays for restarts
_MOST_COMPRESSED = 2  # sheets, of a set whose later turns also compress,
_JAMMED = 0.02  # if it lacks no more than this
_COMPRESSIONS = 2  # in one turn
_COMPRESSING_SHARE = 0.5
_SQUEEZING_SHARE = 0.2  # of a turn
_SQUEEZING_ROUNDS = 20  # of the budget, for one attempt
_PATIENCE = 150
_SAVING = 1e-6  # the least share of the cost, since that is rounded
_HEAD_START = 0.5  # in first turns: what a set counts as having had before it has had any
_NEAR = 0.005  # of the parts' area: a set that lacks less is no likelier to succeed
_GIVE_UP = 0.12  # a set is dropped once the share that it lacks, times its turns, is more


@dataclass
class _Trial:
    """The best solution on one set of sheets so far."""

    quota: Quota
    cost: float
    solution: Solution
    turns: int = 0

    @property
    def lack(self) -> float:
        """The share of the parts' area that is left over."""
        problem = self.solution.problem
        return problem.area_of(self.solution.left) / problem.area_of(problem.copies)

    @property
    def is_hopeful(self) -> bool:
        return self.lack * self.turns <= _GIVE_UP

    def hardness(self, cost: float) -> float:
        """Less for a set that lacks little, has had little time, and saves much of this cost."""
        spent = _TURN_GROWTH**self.turns - 1
        return (self.lack + _NEAR) * (spent + _HEAD_START) / math.sqrt(1 - self.cost / cost)


def search_sheet_sets(
    solution: Solution, quota: Quota, workers: Workers, budget: Budget, search: Search
) -> Iterator[Solution]:
    """Ever cheaper solutions, until the budget is spent or no cheaper set of sheets has a chance."""
    trials: dict[_SheetSet, _Trial] = {}
    filling = 0.0  # the share of the budget that fills have taken
    while budget.progress() < 1 and solution.sheets and not solution.left.any():
        start = budget.progress()
        new = [sheets for sheets in _sets_of_one_kind(solution, quota) if sheets not in trials]
        if filling <= _FILLING_SHARE * start or not any(trial.is_hopeful for trial in trials.values()):
            mixed = [sheets for sheets in _roomiest_sets(solution, quota) if sheets not in trials and sheets not in new]
            new += mixed[:_NEW_SETS]
        trials.update(zip(new, workers.run([partial(_begin, solution, sheets) for sheets in new]), strict=True))
        filling += budget.progress() - start

        hopeful = [trial for trial in trials.values() if trial.is_hopeful]
        if not hopeful:
            return
        if budget.progress() < 1 and all(trial.lack for trial in hopeful):
            _take_turn(min(hopeful, key=partial(_Trial.hardness, cost=solution.cost)), workers, budget, search)
        found = best_of([solution, *(trial.solution for trial in hopeful)])
        if found is not solution:
            solution = downsized(found, quota)
            yield solution
        trials = {sheets: trial for sheets, trial in trials.items() if trial.cost < _most_cost(solution)}


def _take_turn(trial: _Trial, workers: Workers, budget: Budget, search: Search) -> None:
    """A first turn that is long enough is the search's. Others keep to exchanges, as restarts seldom catch up."""
    share = _FIRST_TURN * _TURN_GROWTH**trial.turns
    turn = budget.part(share / max(share, 1 - budget.progress()))
    parts = trial.solution.problem.copies.sum()
    can_squeeze = parts <= MOST_ITEMS
    part = turn.part(1 - _SQUEEZING_SHARE if can_squeeze else 1)
    is_long = part.work_per_worker() >= _SEARCH_WORK * parts
    if is_long and trial.turns == 0:
        solutions = search(trial.solution, trial.quota, workers, part)
    elif is_long and trial.lack <= _JAMMED and len(trial.solution.sheets) <= _MOST_COMPRESSED:
        solutions = _compress_and_exchange(trial.solution, workers, part)
    else:
        solutions = empty_last_sheet(trial.solution, workers, part)
    trial.turns += 1
    for found in solutions:
        trial.solution = best_of([trial.solution, found])
        if not trial.lack:
            return
    part = turn.part(1)
    while can_squeeze and trial.solution.sheets and trial.lack and turn.progress() < 1:
        trial.solution = best_of(workers.run([partial(_squeezed, trial.solution, part)] * len(workers)))


def _compress_and_exchange(solution: Solution, workers: Workers, budget: Budget) -> Iterator[Solution]:
    """Exchanges jam in the end. Compressing a sheet rearranges its large parts, which makes room again."""
    for rounds_left in range(_COMPRESSIONS, 0, -1):
        part = budget.part(1 / rounds_left)
        start = Solution(solution.problem, tuple(workers.first.shuffled(solution.sheets)), solution.left)
        exploring_share = solution.problem.tuning.exploring_share
        start = best_of([start, *compress(start, workers, part.part(_COMPRESSING_SHARE), exploring_share)])
        solution = start
        for solution in empty_last_sheet(start, workers, part.part(1)):
            yield solution


def _squeezed(solution: Solution, budget: Budget, worker: Worker) -> Solution:
    """With what is left over among all sheets, whose parts may change between them; or as it was."""
    is_over = budget.round_for(worker, _SQUEEZING_ROUNDS)
    sheets = squeezed_in(solution.problem, list(solution.sheets), solution.left, _PATIENCE, is_over, worker)
    return Solution.of(solution.problem, sheets, np.zeros_like(solution.left)) if sheets else solution


def _begin(solution: Solution, sheets: _SheetSet, worker: Worker) -> _Trial:
    """Keep the solution's full sheets as far as the set has their kinds. A set of one kind is also filled anew."""
    problem = solution.problem
    quota: Quota = dict(Counter(sheets))
    kept: list[SheetLayout] = []
    for sheet in sorted(solution.sheets[:-1], key=lambda sheet: -sheet.area):
        if sum(other.stock is sheet.stock for other in kept) < quota.get(sheet.stock.number, 0):
            kept.append(sheet)
    fills = [_filled(problem, quota, kept, worker)]
    if kept and len(quota) == 1 and fills[0].left.any():
        fills.append(_filled(problem, quota, [], worker))
    cost = sum(stock.sheet.cost * quota.get(stock.number, 0) for stock in problem.stock)
    return _Trial(quota, cost, best_of(fills))


def _filled(problem: Problem, quota: Quota, kept: list[SheetLayout], worker: Worker) -> Solution:
    """The kept sheets, and the other parts on what is left of the quota."""
    spare = dict(quota)
    left = problem.copies.copy()
    for sheet in kept:
        spare[sheet.stock.number] -= 1
        left -= sheet.counts
    variants = [FillOptions(by_rule=True)]
    if left.max() >= LEAST_COPIES:
        variants.append(FillOptions(lattices=True))
    rest = best_of(build(problem, spare, worker, options, copies=left) for options in variants)
    return Solution.of(problem, [*kept, *rest.sheets], rest.left)


def _sets_of_one_kind(solution: Solution, quota: Quota) -> Iterator[_SheetSet]:
    """Of each kind, as many sheets as cost less than the solution."""
    problem = solution.problem
    least_room = _least_room(solution)
    for stock in problem.stock:
        if stock.is_roll or not stock.sheet.cost or not problem.fitting(stock).all():
            continue
        affordable = _most_cost(solution) // stock.sheet.cost
        count = int(min(quota[stock.number], affordable, problem.copies.sum()))
        if count * stock.room >= least_room:
            yield (stock.number,) * count


def _roomiest_sets(solution: Solution, quota: Quota) -> list[_SheetSet]:
    """The cheaper sets that have a chance, roomiest first."""
    problem = solution.problem
    first_freed = len(solution.sheets) - _MOST_FREED
    freed = [index for index, sheet in enumerate(solution.sheets) if index >= first_freed or sheet.stock.is_roll]
    kept = [sheet.stock for index, sheet in enumerate(solution.sheets) if index not in freed]
    sets = [[*kept, *taken] for taken in cheaper_sets_for(solution, quota, freed)]
    least_room = _least_room(solution)
    hopeful = [kinds for kinds in sets if _room(kinds) >= least_room and _cost(kinds) < _most_cost(solution)]
    return [
        tuple(sorted(stock.number for stock in kinds))
        for kinds in sorted(hopeful, key=_room, reverse=True)
        if suit_together(problem, kinds, problem.copies > 0)
    ]


def _room(kinds: Iterable[Stock]) -> float:
    return sum(stock.room for stock in kinds)


def _cost(kinds: Iterable[Stock]) -> float:
    return sum(stock.sheet.cost for stock in kinds)


def _most_cost(solution: Solution) -> float:
    """Of a set that is cheaper."""
    return solution.cost * (1 - _SAVING)


def _least_room(solution: Solution) -> float:
    """That a set needs to have a chance."""
    problem = solution.problem
    return problem.area_of(problem.copies) / min(1 + AREA_ROUNDING, hopeless_density(solution))
