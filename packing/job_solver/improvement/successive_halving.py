"""Choosing where to compress from. The start decides much, so several are tried, and the better half goes on each time.

That is successive halving (Karnin, Koren and Somekh, 2013).
"""

import math
from collections.abc import Callable, Iterator
from functools import partial

from ..budgets import Budget
from ..construction.bottom_left_fill import FIRST_FIT_DECREASING, LEAST_COPIES, fill_sheet, perhaps_by_rule
from ..solution import Solution, best_of
from ..workers import Worker, Workers
from .compression import compress


def compress_best_start(solution: Solution, workers: Workers, budget: Budget) -> Iterator[Solution]:
    """Solutions with a shorter last sheet. The starts are the solution, and others whose last sheet is filled anew."""
    if not solution.sheets:
        return
    tuning = solution.problem.tuning
    last = solution.sheets[-1]
    affordable = budget.work_per_worker() * len(workers) / (tuning.start_work * len(last.items))
    count = min(tuning.most_starts, int(affordable) // len(workers) * len(workers))
    starts = [solution]
    if count > 1 or not last.stock.is_roll:
        starts += refilled_starts(solution, max(1, count - 1), workers)
        yield best_of(starts)

    halving = budget.part(tuning.halving_share if count > 1 else tuning.axis_share)
    while len(starts) > 1 and not workers.halted:
        rounds_left = math.ceil(math.log2(len(starts)))
        round_budget = halving.part(1 / rounds_left)
        for first in range(0, len(starts), len(workers)):
            batch = slice(first, first + len(workers))
            batches_left = math.ceil((len(starts) - first) / len(workers))
            own_budget = round_budget.for_each_worker(1 / batches_left)
            starts[batch] = workers.run([partial(_explored, start, own_budget) for start in starts[batch]])
            yield best_of(starts)
        starts.sort(key=lambda start: start.rank)
        del starts[(len(starts) + 1) // 2 :]
    yield from compress(best_of(starts), workers, budget.part(1), tuning.exploring_share)


def refilled_starts(solution: Solution, count: int, workers: Workers) -> list[Solution]:
    """The solution with its last sheet filled anew, in so many ways. Those in which a part has no room are dropped."""
    refilled = workers.run([partial(_refilled, solution, number) for number in range(1, count + 1)])
    return [start for start in refilled if start is not None]


def _explored(start: Solution, own_budget: Callable[[Workers], Budget], worker: Worker) -> Solution:
    alone = Workers.of_one(worker)
    return best_of([start, *compress(start, alone, own_budget(alone), exploring_share=1.0)])


def _refilled(solution: Solution, number: int, worker: Worker) -> Solution | None:
    """The first is along the other axis, and then the axes alternate. From the third on, the fills are random."""
    last = solution.sheets[-1]
    copies = last.counts
    options = FIRST_FIT_DECREASING
    if number > 2 or last.stock.is_roll:
        options = perhaps_by_rule(options.varied(worker), solution.problem, worker)
    variants = [options._replace(axis=(last.axis + number) % 2)]
    if copies.max() >= LEAST_COPIES:
        variants.append(variants[0]._replace(lattices=True, by_rule=False))
    fills = [fill_sheet(solution.problem, last.stock, copies, variant, worker) for variant in variants]
    complete = [solution.with_last(last.holding(items)) for items in fills if len(items) == len(last.items)]
    return best_of(complete) if complete else None
