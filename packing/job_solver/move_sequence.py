"""A campaign that goes move by move. The same moves give the same plans, on any number of threads."""

import copy
import math
from collections.abc import Callable
from concurrent.futures import Executor
from typing import Self

import numpy as np
from numpy.typing import NDArray

from .improvement import operators as strategies
from .incumbent import Campaign
from .moves import WORK_PER_SCORE, Move
from .solution import Plan
from .workers import Crew, WorkBudget

MOST_MOVES = 6
LEAST_GAIN = 0.001
"""In waste. Two moves in a row that gain less end the course."""

Memory = dict[object, tuple[tuple[Plan, ...], int]]
"""The plans that moves have led to, and their work."""


class Course:
    """Its first move starts with the quickest fill. `score` is the time score so far, and stops at `allowance`.

    `has_time(score)` is asked before each move, and ends the course by saying no.
    """

    def __init__(
        self,
        campaign: Campaign,
        seed: int = 0,
        *,
        threads: Executor | None = None,
        halt: NDArray[np.int64] | None = None,
        outcomes: Memory | None = None,
    ) -> None:
        self.campaign, self._seed, self._threads, self._halt, self._outcomes = campaign, seed, threads, halt, outcomes
        self.allowance = math.inf
        self.has_time: Callable[[float], bool] = lambda score: True
        self.moves: tuple[Move, ...] = ()
        self.gains: tuple[float, ...] = ()
        self.score, self.has_ended = 0.0, False

    def copy(self) -> Self:
        twin = copy.copy(self)
        twin.campaign = self.campaign.copy()
        return twin

    @property
    def work(self) -> float:
        return self.score * WORK_PER_SCORE

    def begin(self) -> None:
        """Make the first plans, if there are none."""
        if not self.campaign.plans:
            self._run("start", self.campaign.start)

    def make(self, move: Move) -> None:
        campaign = self.campaign
        self.begin()
        before, score = campaign.waste, min(move.score, self.allowance - self.score)
        runs = move.search is not None and score > move.score / 4 and self.has_time(score)
        if runs:
            search, key = getattr(strategies, move.search or ""), (move.name, self.moves.count(move))
            self._run(key, lambda crew: campaign.search(search, crew, WorkBudget(crew, score * WORK_PER_SCORE)))
        self.moves, self.gains = (*self.moves, move), (*self.gains, before - campaign.waste)
        stalled = len(self.gains) > 1 and max(self.gains[-2:]) < LEAST_GAIN
        finished = all(plan.is_optimal for plan in campaign.plans) or (self._halt is not None and bool(self._halt[0]))
        self.has_ended = not runs or stalled or finished or len(self.moves) == MOST_MOVES

    def _run(self, key: object, action: Callable[[Crew], None]) -> None:
        """`key` seeds the action, so that its outcome depends only on that and on the plans."""
        known, outcomes = (self.campaign.plans, key), {} if self._outcomes is None else self._outcomes
        if known not in outcomes:
            crew = Crew((self._seed, key), threads=self._threads, halt=self._halt)
            action(crew)
            outcomes[known] = (
                self.campaign.plans,
                crew.work + (0 if known[0] else sum(job.work for job in self.campaign.jobs)),
            )
        self.campaign.plans, work = outcomes[known]
        self.score += work / WORK_PER_SCORE
