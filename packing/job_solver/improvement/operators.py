"""The operators: the searches, in the combinations that moves and time limits use.

To add one, write a function of the type `Operator`. Call it from `open_search` to use it under a time limit, or give
it a move in `moves.py` and a row in `move_sequence.OPERATORS` to let agents choose it.
"""

from collections.abc import Callable, Generator, Iterable, Iterator
from functools import partial

from ..budgets import Budget
from ..construction.bottom_left_fill import LEAST_COPIES, FillOptions, perhaps_by_rule
from ..construction.sheet_by_sheet import Quota, build
from ..problem import Problem
from ..shapes.stock import Stock
from ..solution import Solution, best_of
from ..workers import Worker, Workers
from .compression import compress
from .emptying import empty_last_sheet
from .exchange import exchanging_top_up
from .stock_choice import downsized, restock
from .successive_halving import compress_best_start

Operator = Callable[[Solution, Quota, Workers, Budget], Iterable[Solution]]
"""It gives valid solutions of one problem, of which the best is kept.

It runs its work through the workers and stops by the budget, with no clock or random generator of its own. Then the
result is the same on any number of threads.
"""

_MOST_SINGLE_KINDS = 6  # with more kinds of stock, not every one is tried alone
_FILLS = 3  # that are tried for each sheet, where one is not enough
_EXCHANGE_SHARE = 0.6  # of the budget of `rebuild_with_exchange`


def place_by_rule(solution: Solution, quota: Quota, workers: Workers, budget: Budget) -> Iterator[Solution]:
    """Rebuild by the tuning's placement rule: once as it is, and then with noise and along either axis of a sheet."""
    problem = solution.problem
    noisy = FillOptions(by_rule=True, noise=1.0)
    variants = [FillOptions(by_rule=True), noisy._replace(axis=1)]
    while problem.tuning.rule is not None:
        start = budget.progress()
        yield from workers.run([partial(build, problem, quota, options=options) for options in variants])
        if _is_last_round(budget, start):
            return
        variants[0] = noisy


def lay_lattices(solution: Solution, quota: Quota, workers: Workers, budget: Budget) -> Iterator[Solution]:
    """Rebuild with lattices of the shapes that have many copies: one shape after another, and each sheet a mix."""
    problem = solution.problem
    if problem.copies.max() < LEAST_COPIES:
        return
    variants = [FillOptions(lattices=True, by_priority=bool(solution.left.any()))]
    if len(solution.sheets) > 1 and len(problem.copies) > 1:
        variants.append(variants[0]._replace(mixes=True))
    yield from workers.run([partial(build, problem, quota, options=options) for options in variants])


def rebuild(
    solution: Solution, quota: Quota, workers: Workers, budget: Budget, fills: int = 1, exchange_share: float = 0.0
) -> Iterator[Solution]:
    """Random restarts of the construction, at least one for each worker."""
    problem = solution.problem
    tuning = problem.tuning
    exchange_work = int(exchange_share * budget.work_per_worker())
    has_many_copies = bool(problem.copies.max() >= LEAST_COPIES)
    by_priority = bool(solution.left.any())

    def restart(worker: Worker) -> Solution:
        lattices = has_many_copies and worker.random() < tuning.lattice_chance
        mixes = has_many_copies and worker.random() < tuning.mix_chance
        options = FillOptions(lattices=lattices, mixes=mixes, by_priority=by_priority)
        kinds = quota
        if len(quota) > 1 and worker.random() < tuning.single_kind_chance:
            number = list(quota)[worker.pick(len(quota))]
            kinds = {number: quota[number]}
        if fills == 1:
            options = options.varied(worker)
        options = perhaps_by_rule(options, problem, worker)
        top_up = exchanging_top_up(exchange_work, worker, by_priority)
        return build(problem, kinds, worker, options, fills=fills, top_up=top_up)

    while True:
        start = budget.progress()
        yield best_of(workers.run([restart] * len(workers)))
        if _is_last_round(budget, start):
            return


def rebuild_with_exchange(solution: Solution, quota: Quota, workers: Workers, budget: Budget) -> Iterator[Solution]:
    """Restarts in which each sheet is the best of several fills, and gains by exchanges before the next is begun."""
    return rebuild(solution, quota, workers, budget, _FILLS, _EXCHANGE_SHARE)


def close_gaps(solution: Solution, quota: Quota, workers: Workers, budget: Budget) -> Iterator[Solution]:
    """Compress the last sheet as it is, without exploring other arrangements."""
    return compress(solution, workers, budget, exploring_share=0.0)


def empty_and_compress(solution: Solution, quota: Quota, workers: Workers, budget: Budget) -> Iterator[Solution]:
    """Move parts off the last sheet, where there are others, and then compress it. For a roll, this is all it takes."""
    tuning = solution.problem.tuning
    if solution.left.any():
        solution = yield from _last(solution, empty_last_sheet(solution, workers, budget.part(1)))
        if solution.left.any():
            return
    elif len(solution.sheets) > 1:
        solution = yield from _last(solution, empty_last_sheet(solution, workers, budget.part(tuning.emptying_share)))
    alone_share = 1 - tuning.joined_share if len(solution.sheets) > 1 else 1
    solution = yield from _best(solution, compress_best_start(solution, workers, budget.part(alone_share)))
    if len(solution.sheets) > 1:
        yield from compress(solution, workers, budget.part(1), tuning.exploring_share, with_hosts=True)


def choose_stock(solution: Solution, quota: Quota, workers: Workers, budget: Budget) -> Iterator[Solution]:
    """Look for cheaper sheets, or for room for what is left over. A solution that results is compressed again."""
    first = solution
    problem = solution.problem
    tuning = problem.tuning
    if solution.left.any():
        part = budget.part(tuning.rebuilding_share)
        solution = yield from _best(solution, rebuild_with_exchange(solution, quota, workers, part))
    if 1 < len(quota) <= _MOST_SINGLE_KINDS:
        on_one_kind = (build(problem, {number: quota[number]}, workers.first) for number in quota)
        solution = yield from _best(solution, on_one_kind)
    solution = yield from _last(solution, restock(solution, quota, workers, budget.part(tuning.restocking_share)))
    if solution is not first or solution.left.any():
        yield from empty_and_compress(solution, quota, workers, budget.part(1))


def open_search(solution: Solution, quota: Quota, workers: Workers, budget: Budget) -> Iterator[Solution]:
    """Spend a time limit in the way that suits the solution.

    Among several kinds of stock, the one that is cheapest by area is first searched alone. Sheets of one size can
    exchange parts freely, and what ends on the last of them may then fit a cheaper one.
    """
    if len(quota) == 1:
        yield from _rebuild_and_compress(solution, quota, workers, budget)
        return
    problem = solution.problem
    tuning = problem.tuning
    cheapest = _cheapest_sufficient_kind(problem, quota)
    if cheapest is not None:
        alone = {cheapest.number: quota[cheapest.number]}
        part = budget.part(tuning.single_kind_share)
        on_one_kind = _rebuild_and_compress(build(problem, alone, workers.first), alone, workers, part)
        solution = yield from _best(solution, (downsized(found, quota) for found in on_one_kind))
    solution = yield from _last(solution, restock(solution, quota, workers, budget.part(tuning.restocking_share)))
    for found in _rebuild_and_compress(solution, quota, workers, budget.part(1)):
        yield downsized(found, quota)


def _cheapest_sufficient_kind(problem: Problem, quota: Quota) -> Stock | None:
    need = problem.area_of(problem.copies)
    sufficient = [
        stock
        for stock in problem.stock
        if stock.room and quota[stock.number] * stock.room >= need and problem.fitting(stock).all()
    ]
    return min(sufficient, key=lambda stock: (stock.unit_cost, -stock.room), default=None)


def _rebuild_and_compress(solution: Solution, quota: Quota, workers: Workers, budget: Budget) -> Iterator[Solution]:
    tuning = solution.problem.tuning
    if len(solution.sheets) > 1 or solution.left.any():
        part = budget.part(tuning.rebuilding_share)
        solution = yield from _best(solution, rebuild(solution, quota, workers, part.part(0.5), _FILLS))
        solution = yield from _best(solution, rebuild_with_exchange(solution, quota, workers, part.part(1)))
    else:
        part = budget.part(tuning.lone_rebuilding_share)
        solution = yield from _best(solution, rebuild(solution, quota, workers, part))
    yield from empty_and_compress(solution, quota, workers, budget.part(1))


def _is_last_round(budget: Budget, start: float) -> bool:
    """Whether another round, like the one that began at this progress, would not fit."""
    return 2 * budget.progress() - start >= 1


def _best(start: Solution, search: Iterable[Solution]) -> Generator[Solution, None, Solution]:
    """Pass on the best so far after each of a search's solutions, and return it."""
    best = start
    for found in search:
        best = best_of([best, found])
        yield best
    return best


def _last(start: Solution, search: Iterable[Solution]) -> Generator[Solution, None, Solution]:
    """Pass a search's solutions on, and return the last."""
    last = start
    for last in search:
        yield last
    return last
