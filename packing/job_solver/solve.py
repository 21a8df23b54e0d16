"""The solver's driver: prepare the shapes, construct a solution, and improve it for as long as is wanted."""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache, partial
from typing import NamedTuple

import numpy as np

from ..anytime import AnytimeRun
from ..model.instance import Instance
from ..model.layout import Layout
from .budgets import TimeBudget, WorkBudget
from .candidates.feature_names import CANDIDATE_FEATURES, STATE_FEATURES
from .construction.box_columns import layout_in_columns
from .converting import solution_of
from .improvement.feasibility import place_all
from .improvement.operators import choose_stock, empty_and_compress, lay_lattices
from .improvement.turning import square_then_turn, turn_parts
from .incumbent import Incumbent, UnfinishedError
from .move_sequence import MoveSequence
from .moves import WORK_PER_SCORE
from .placement_rules import RuleBlocks
from .problem import make_problems
from .rivals import RivalSearch, take_if_better
from .shapes.batches import HaltedError
from .shortage import require_enough, shortages
from .squared import squared
from .tuning import Tuning
from .workers import Workers, thread_pool

_FIRST_LAYOUT_SECONDS = 0.5  # that the first fill gets under any time limit, so that a small job is always nested
_HANDOVER = 0.01  # of the time, which is kept for making the layout
_FIRST_PASS = 120.0  # seconds at most; a longer limit is spent in passes, so that a stopped search has finished some
_PASS_GROWTH = 5  # each is at most so many times as long as the one before
_STOCK_SHARE = 1.5  # of the work that the moves took, which the choice of stock gets
_LEAST_STOCK_WORK = 1e8
_TURNING_SHARE = 0.5  # the same for the angles beyond quarter turns
_ROOM_WORK = 4e9  # for finding room for all parts, which is some seconds
_PARTIAL_SHARE = 0.1  # of that, where parts may be left over
_SURELY_SHORT_SHARE = 0.01  # and where some must be


class SolveOptions(NamedTuple):
    choose_moves: Callable[[MoveSequence], None]
    """It makes moves until the sequence has ended. This is where an agent acts."""
    seed: int = 0
    threads: int = 1
    partial: bool = False
    allowance: float = math.inf
    """The time score that the moves may spend."""
    tuning: Tuning | None = None
    rival: RivalSearch | None = None


def solve(instance: Instance, options: SolveOptions, run: AnytimeRun, start: Layout | None = None) -> None:
    """Publish ever better layouts to the run. `start` is one of identical sheets, which is published already."""
    with run.compiling():
        _load_engine(with_rule=options.tuning is not None and options.tuning.rule is not None)

    with thread_pool(options.threads) as threads, keeping_the_limit(instance, run):
        # Shapes: one problem for each material.
        workers = Workers("shapes", options.threads, threads, run.halt)
        problems = make_problems(instance, options.tuning, joins_snug_fits=start is None, workers=workers)
        if not options.partial:
            require_enough(instance, problems)
        squared_problems = tuple(map(squared, problems))
        incumbent = Incumbent(instance, squared_problems, publish=run.publish)

        # Construction: bottom-left fill, a placement rule, and lattices where there are many copies.
        moves = MoveSequence(incumbent, options.seed, options.allowance, threads=threads, run=run)
        if start is None:
            moves.construct()
        else:
            incumbent.solutions = (solution_of(squared_problems[0], start),)
        if not problems:
            return
        rival = None if incumbent.is_optimal else options.rival
        if rival is not None:
            rival.start(threads, partial(take_if_better, incumbent))
        if incumbent.left_over:
            incumbent.change_problems(problems)
            _find_room(incumbent, Workers((options.seed, "room"), threads=threads, halt=run.halt), options.partial)

        # Improvement by the agent's moves, the choice of stock, and turning. All count work, so they repeat exactly.
        options.choose_moves(moves)
        work = min(moves.work, options.allowance * WORK_PER_SCORE)
        if incumbent.left_over or incumbent.has_choice_of_stock:
            workers = Workers((options.seed, "stock"), threads=threads, halt=run.halt)
            incumbent.improve(choose_stock, workers, WorkBudget(workers, max(_LEAST_STOCK_WORK, _STOCK_SHARE * work)))
        if squared_problems != problems:
            incumbent.change_problems(problems)
            workers = Workers((options.seed, "turn"), threads=threads, halt=run.halt)
            incumbent.improve(turn_parts, workers, WorkBudget(workers, _TURNING_SHARE * work))

        # Improvement by the clock, on all threads.
        if run.seconds_left < math.inf:
            run.secure()
            if rival is not None and not incumbent.is_optimal:
                rival.go_on(threads)
            _search_until_the_limit(incumbent, Workers((options.seed, "open"), options.threads, threads, run.halt), run)


@contextmanager
def keeping_the_limit(instance: Instance, run: AnytimeRun) -> Iterator[None]:
    """A halt may end this block. If the clock does so before there is a layout, the parts left go into columns."""
    columns = None
    if not run.has_layout and run.seconds_left < math.inf:
        columns = layout_in_columns(instance)
    if columns is not None:
        run.promise_layout(_FIRST_LAYOUT_SECONDS)
    try:
        yield
    except UnfinishedError as error:
        if columns is not None:
            columns = layout_in_columns(instance, error.solutions) or columns
    except HaltedError:
        pass
    if columns is not None and not run.has_layout:
        run.warnings.append(
            "the time limit ended before all parts were nested, so some or all lie in plain columns, "
            "which wastes much material: give a longer time limit, or none"
        )
        run.publish(lambda: columns)


def _find_room(incumbent: Incumbent, workers: Workers, partial: bool) -> None:
    """Limited stock was spent on the wrong parts, perhaps. The search is long where the job would else be refused."""
    work = _ROOM_WORK
    if partial:
        work *= _SURELY_SHORT_SHARE if shortages(incumbent.instance, incumbent.problems) else _PARTIAL_SHARE
    for solutions in place_all(incumbent.solutions, workers, WorkBudget(workers, work)):
        incumbent.take(solutions)


def _search_until_the_limit(incumbent: Incumbent, workers: Workers, run: AnytimeRun) -> None:
    reserve = _HANDOVER * min(run.seconds_left, _FIRST_PASS)
    longest = _FIRST_PASS
    while run.seconds_left > reserve and not incumbent.is_optimal:
        seconds = run.seconds_left - reserve
        while seconds > longest:
            seconds /= _PASS_GROWTH
        incumbent.improve(square_then_turn, workers, TimeBudget(workers, seconds))
        longest = max(longest, seconds * _PASS_GROWTH)


@cache
def _load_engine(with_rule: bool) -> None:
    """Compile or load every function of the engine, by running it once on some notched squares."""
    instance = Instance.from_polygons([[(0, 0), (2, 0), (2, 2), (1, 1.2), (0, 2)]], (20, 5), quantities=[7])
    rule = RuleBlocks(np.zeros((1, len(STATE_FEATURES))), np.zeros((1, len(CANDIDATE_FEATURES)))) if with_rule else None
    incumbent = Incumbent(instance, make_problems(instance, Tuning(rule=rule)))
    workers = Workers(seed=0, count=1)
    incumbent.construct(workers)
    for operator in (lay_lattices, empty_and_compress):
        incumbent.improve(operator, workers, WorkBudget(workers, 4e6))
