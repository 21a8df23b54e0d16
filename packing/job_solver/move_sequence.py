"""Improving the incumbent move by move. The same moves give the same solutions, on any number of threads."""

import copy
import math
import time
from collections.abc import Callable
from concurrent.futures import Executor
from typing import Self

from ..anytime import AnytimeRun
from . import moves
from .budgets import WorkBudget
from .improvement import operators
from .incumbent import Incumbent
from .moves import WORK_PER_SCORE, Move
from .solution import Solution
from .workers import Workers

OPERATORS: dict[Move, operators.Operator] = {
    moves.PATTERN: operators.lay_lattices,
    moves.SHUFFLE: operators.rebuild,
    moves.FILL: operators.rebuild_with_exchange,
    moves.COMPRESS: operators.close_gaps,
    moves.PUSH1: operators.empty_and_compress,
    moves.PUSH4: operators.empty_and_compress,
    moves.PUSH16: operators.empty_and_compress,
}
"""The search that each move runs. STOP has none."""

MOST_MOVES = 6
LEAST_GAIN = 0.001
"""In waste. Two moves in a row that gain less end the sequence."""
_DOUBT = 1.3  # a move is left out only if it seems to need this many times the time that is left

MoveCache = dict[object, tuple[tuple[Solution, ...], int]]
"""The solutions that moves have led to, and their work."""


class MoveSequence:
    """The moves that were made on an incumbent, and their `gains` in waste. The first begins with the construction.

    `score` is the time score so far, and stops at `allowance`. In a `run` with a time limit, the sequence also ends
    at a move for which there is no time.
    """

    def __init__(
        self,
        incumbent: Incumbent,
        seed: int = 0,
        allowance: float = math.inf,
        *,
        threads: Executor | None = None,
        run: AnytimeRun | None = None,
        cache: MoveCache | None = None,
    ) -> None:
        self.incumbent = incumbent
        self.moves: tuple[Move, ...] = ()
        self.gains: tuple[float, ...] = ()
        self.score = 0.0
        self.has_ended = False
        self._seed = seed
        self._allowance = allowance
        self._threads = threads
        self._run = run
        self._cache = cache
        self._timed_score = 0.0  # of the moves so far, which took `_timed_seconds`
        self._timed_seconds = 0.0

    def copy(self) -> Self:
        twin = copy.copy(self)
        twin.incumbent = self.incumbent.copy()
        return twin

    @property
    def work(self) -> float:
        return self.score * WORK_PER_SCORE

    def construct(self) -> None:
        """Make the first solutions, if there are none."""
        if not self.incumbent.solutions:
            preparing = sum(problem.work for problem in self.incumbent.problems)
            self.score += (self._apply("start", self.incumbent.construct) + preparing) / WORK_PER_SCORE

    def make(self, move: Move) -> None:
        self.construct()
        waste_before = self.incumbent.waste
        score = min(move.score, self._allowance - self.score)
        runs = move in OPERATORS and score > move.score / 4 and self._has_time_for(score)
        if runs:
            self._search(move, score)
        self.moves += (move,)
        self.gains += (waste_before - self.incumbent.waste,)
        has_stalled = len(self.gains) > 1 and max(self.gains[-2:]) < LEAST_GAIN
        is_halted = self._run is not None and bool(self._run.halt[0])
        self.has_ended = (
            not runs or has_stalled or is_halted or self.incumbent.is_optimal or len(self.moves) == MOST_MOVES
        )

    def _has_time_for(self, score: float) -> bool:
        if self._run is None:
            return True
        pace = self._timed_seconds / self._timed_score if self._timed_score else 0.0
        return score * pace <= _DOUBT * self._run.seconds_left

    def _search(self, move: Move, score: float) -> None:
        def search(workers: Workers) -> None:
            self.incumbent.improve(OPERATORS[move], workers, WorkBudget(workers, score * WORK_PER_SCORE))

        start = time.monotonic()
        spent = self._apply((move.name, self.moves.count(move)), search) / WORK_PER_SCORE
        self.score += spent
        self._timed_score += spent
        self._timed_seconds += time.monotonic() - start

    def _apply(self, key: object, step: Callable[[Workers], None]) -> int:
        """Run the step, and give its work. `key` seeds it, so the outcome depends only on that and on the solutions."""
        cache = {} if self._cache is None else self._cache
        entry = (self.incumbent.solutions, key)
        if entry not in cache:
            workers = Workers((self._seed, key), threads=self._threads, halt=self._run.halt if self._run else None)
            step(workers)
            cache[entry] = (self.incumbent.solutions, workers.work)
        self.incumbent.solutions, work = cache[entry]
        return work
