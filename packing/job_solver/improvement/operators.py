"""The operators: the searches, in the combinations that moves and time limits use.

To add one, write a function of the type `Operator`. Call it from `open_search` to use it under a time limit. Those
that `move_sequence.OPERATORS` lists are the actions of `BinPacking2DExtended-v1`, and must keep their results.
"""

from collections.abc import Callable, Generator, Iterable, Iterator
from functools import partial

from ..budgets import Budget
from ..construction.bottom_left_fill import LEAST_COPIES, FillOptions, perhaps_by_rule
from ..construction.sheet_by_sheet import Quota, build
from ..problem import FEW_SHAPES
from ..solution import Solution, best_of
from ..workers import Worker, Workers
from .compression import compress
from .emptying import empty_last_sheet
from .exchange import exchanging_top_up
from .long_run import run_long, suits_long_run
from .rollouts import roll_out, suits_rollouts
from .sheet_sets import search_sheet_sets
from .single_kinds import kinds_to_try_alone, search_best_kind
from .stock_choice import downsized, restock
from .successive_halving import compress_best_start

Operator = Callable[[Solution, Quota, Workers, Budget], Iterable[Solution]]
"""It gives valid solutions of one problem, of which the best is kept.

It runs its work through the workers and stops by the budget, with no clock or random generator of its own. Then the
result is the same on any number of threads.
"""

_MANY_PARTS = 500  # among so many, moving parts one by one gains far less than lattices do
_BUILDING_SHARE = 0.3  # of the budget for stock, after which no further kind is built alone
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
    alone = budget.part(alone_share)
    shorten = run_long if suits_long_run(solution, workers, alone) else compress_best_start
    solution = yield from _best(solution, shorten(solution, workers, alone))
    if len(solution.sheets) > 1:
        yield from compress(solution, workers, budget.part(1), tuning.exploring_share, with_hosts=True)


def lay_first_lattices(solution: Solution, quota: Quota, workers: Workers, budget: Budget) -> Iterator[Solution]:
    """Only for few shapes or many parts."""
    copies = solution.problem.copies
    if len(copies) <= FEW_SHAPES or copies.sum() >= _MANY_PARTS:
        yield from lay_lattices(solution, quota, workers, budget)


def choose_stock(solution: Solution, quota: Quota, workers: Workers, budget: Budget) -> Iterator[Solution]:
    """Look for cheaper sheets, or for room for what is left over. A solution that results is compressed again."""
    first = solution
    problem = solution.problem
    if solution.left.any():
        part = budget.part(problem.tuning.rebuilding_share)
        solution = yield from _best(solution, rebuild_with_exchange(solution, quota, workers, part))
    if len(quota) > 1:
        # Even one round of restarts on many parts would overrun the budget.
        search = _rebuild_and_compress if problem.copies.sum() < _MANY_PARTS else empty_and_compress
        solution = yield from _best(solution, _seek_cheaper_stock(solution, quota, workers, budget, search))
    if solution is not first or solution.left.any():
        for found in empty_and_compress(solution, quota, workers, budget.part(1)):
            yield downsized(found, quota)


def open_search(solution: Solution, quota: Quota, workers: Workers, budget: Budget) -> Iterator[Solution]:
    """Spend a time limit in the way that suits the solution. Among several kinds of stock, the cost comes first."""
    if len(quota) == 1:
        yield from _rebuild_and_compress(solution, quota, workers, budget)
        return
    solution = yield from _best(solution, _seek_cheaper_stock(solution, quota, workers, budget, _rebuild_and_compress))
    for found in _rebuild_and_compress(solution, quota, workers, budget.part(1)):
        yield downsized(found, quota)


def _seek_cheaper_stock(
    solution: Solution, quota: Quota, workers: Workers, budget: Budget, search: Operator
) -> Iterator[Solution]:
    """Each kind alone, then quick trials of cheaper sets of sheets, then a search of those. It leaves some budget."""
    tuning = solution.problem.tuning
    starts = []
    for stock in kinds_to_try_alone(solution, quota):
        alone = {stock.number: quota[stock.number]}
        constructions = [
            build(solution.problem, alone, workers.first),
            *place_by_rule(solution, alone, workers, budget.part(0)),
            *lay_first_lattices(solution, alone, workers, budget),
        ]
        start = best_of(constructions)
        solution = best_of([solution, downsized(start, quota)])
        yield solution
        starts.append(start)
        if budget.progress() > _BUILDING_SHARE:
            break
    if budget.progress() >= 1:  # each search below would overrun it by a construction
        return
    for found in search_best_kind(solution, starts, quota, workers, budget.part(tuning.single_kind_share), search):
        solution = best_of([solution, found])
        yield solution
    solution = yield from _last(solution, restock(solution, quota, workers, budget.part(tuning.restocking_share)))
    yield from search_sheet_sets(solution, quota, workers, budget.part(tuning.sheet_sets_share), search)


def _rebuild_and_compress(solution: Solution, quota: Quota, workers: Workers, budget: Budget) -> Iterator[Solution]:
    tuning = solution.problem.tuning
    if suits_rollouts(solution, budget):
        rolled = yield from _last(solution, roll_out(solution, quota, workers, budget.part(tuning.rollout_share)))
        if rolled is not solution:
            finish = close_gaps if len(rolled.sheets) == 1 else empty_and_compress
            yield from finish(rolled, quota, workers, budget.part(1))
            return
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
