"""A long run on the last sheet or the roll: successive halving of many starts, each by iterated local search.

The workers take the starts in turn. Once there are more workers than starts, several search from the same one, and
all go on from whatever shorter layout one of them finds. In the end they all search from the winner, and finish it.
"""

import math
from collections.abc import Generator, Iterator
from functools import partial

from ..budgets import Budget
from ..moves import WORK_PER_SCORE
from ..solution import Solution, best_of
from ..workers import Workers
from .compression import compress
from .iterated_search import IteratedSearch
from .subproblem import MOST_ITEMS
from .successive_halving import refilled_starts

_LEAST_WORK = 30 * WORK_PER_SCORE  # of all workers: about half a minute of one core, and far more than any move has
_START_WORK = 4e7  # per part, of the whole budget, that pays for one start
_LEAST_STARTS = 4
_MOST_STARTS = 64
_EXPLORING_SHARE = 0.9
_HALVING_SHARE = 0.6  # of that


def suits_long_run(solution: Solution, workers: Workers, budget: Budget) -> bool:
    is_whole = bool(solution.sheets) and len(solution.sheets[-1].items) <= MOST_ITEMS
    return is_whole and budget.work_per_worker() * len(workers) >= _LEAST_WORK


def run_long(solution: Solution, workers: Workers, budget: Budget) -> Iterator[Solution]:
    """Solutions with a shorter last sheet. The starts are the solution, and others whose last sheet is filled anew."""
    affordable = budget.work_per_worker() * len(workers) / (_START_WORK * len(solution.sheets[-1].items))
    count = min(_MOST_STARTS, max(_LEAST_STARTS, int(affordable)))
    exploring = budget.part(_EXPLORING_SHARE)
    starts = [IteratedSearch(solution).loosened(workers.first), *refilled_starts(solution, count - 1, workers)]

    halving = exploring.part(_HALVING_SHARE)
    while len(starts) > 1:
        rounds_left = math.ceil(math.log2(len(starts)))
        starts = yield from _explore(starts, workers, halving.part(1 / rounds_left))
        del starts[(len(starts) + 1) // 2 :]
    (winner,) = yield from _explore(starts, workers, exploring.part(1))
    yield from compress(winner, workers, budget.part(1), exploring_share=0.0)


def _explore(starts: list[Solution], workers: Workers, budget: Budget) -> Generator[Solution, None, list[Solution]]:
    """It yields the best so far, and returns what each start has become, the best first.

    The searches are a multiple of the workers, so that none is idle. The first starts get the spare ones.
    """
    count = math.ceil(len(starts) / len(workers)) * len(workers)
    searches = [IteratedSearch(starts[number % len(starts)]) for number in range(count)]
    teams = [searches[number :: len(starts)] for number in range(len(starts))]
    while budget.progress() < 1 and not all(search.is_done for search in searches):
        workers.run([partial(search.run_round, budget) for search in searches])
        for team in teams:
            leader = min(team, key=lambda search: search.best.rank)
            for search in team:
                search.follow(leader)
        yield best_of(team[0].best for team in teams)
    return sorted((team[0].best for team in teams), key=lambda solution: solution.rank)
