"""Sharing a search among threads, so that its result does not depend on how many there are."""

import time
from collections.abc import Callable, Sequence
from concurrent.futures import Executor
from functools import partial
from typing import Protocol, TypeVar

import numpy as np
from numpy.typing import NDArray

from .working_layout import Effort

T = TypeVar("T")

LANES = 2
"""Searches that run side by side where the result must repeat. More would waste the time of small machines."""
_ROUND_WORK = 100_000  # for the Python around a round; it also ends a search whose rounds have nothing to do
_WORK_PER_SECOND = 4e8  # on a common processor; a wrong guess only shifts time between searches


class Budget(Protocol):
    """When a search ends. It runs in rounds, after each of which the lanes compare what they found."""

    def progress(self) -> float:
        """The share that is spent. From 1 on, the search ends."""

    def round_for(self, effort: Effort, rounds: float = 1) -> Callable[[], bool]:
        """What tells a lane that the round which starts now is over."""

    def part(self, share: float) -> "Budget":
        """A budget that starts now, with this share of what is left."""

    def for_each_lane(self, share: float) -> Callable[["Crew"], "Budget"]:
        """What gives a crew of one lane this share of what is left now, for a search of its own."""

    def lane_work(self) -> float:
        """About how much work each lane can still do."""


class Crew:
    """Lanes, each with its own effort, and the threads that run them. Without threads, they take turns."""

    def __init__(
        self, seed: object, lanes: int = LANES, threads: Executor | None = None, halt: NDArray[np.int64] | None = None
    ) -> None:
        self.halt = np.zeros(1, np.int64) if halt is None else halt
        self.efforts = [Effort((seed, lane), self.halt) for lane in range(lanes)]
        self._threads = threads

    @classmethod
    def of_one(cls, effort: Effort) -> "Crew":
        crew = cls(None, 0, halt=effort.halt)
        crew.efforts = [effort]
        return crew

    @property
    def work(self) -> int:
        return sum(effort.work for effort in self.efforts)

    @property
    def halted(self) -> bool:
        return bool(self.halt[0])

    def run(self, tasks: Sequence[Callable[[Effort], T]]) -> list[T]:
        """The tasks' results. Each lane takes one at a time."""
        if len(tasks) > len(self.efforts):
            return self.run(tasks[: len(self.efforts)]) + self.run(tasks[len(self.efforts) :])
        self.efforts[0].work += _ROUND_WORK
        if not tasks:
            return []
        first, *others = zip(tasks, self.efforts, strict=False)
        if self._threads is None:
            return [task(effort) for task, effort in (first, *others)]
        started = [self._threads.submit(*other) for other in others]
        return [first[0](first[1]), *(future.result() for future in started)]


class WorkBudget:
    """An amount of counted work, for all lanes together."""

    ROUND = 12_000_000

    def __init__(self, crew: Crew, work: float) -> None:
        self._crew, self._start, self._work = crew, crew.work, max(work, 1.0)

    def progress(self) -> float:
        return 1.0 if self._crew.halted else (self._crew.work - self._start) / self._work

    def round_for(self, effort: Effort, rounds: float = 1) -> Callable[[], bool]:
        return effort.until(min(rounds * self.ROUND, self._work / (2 * len(self._crew.efforts))))

    def part(self, share: float) -> "WorkBudget":
        return WorkBudget(self._crew, share * (1 - self.progress()) * self._work)

    def for_each_lane(self, share: float) -> Callable[[Crew], "WorkBudget"]:
        return partial(WorkBudget, work=share * self.lane_work())

    def lane_work(self) -> float:
        return max(0.0, 1 - self.progress()) * self._work / len(self._crew.efforts)


class TimeBudget:
    """Seconds from now."""

    ROUND = 0.025

    def __init__(self, crew: Crew, seconds: float) -> None:
        self._crew, self._start, self._seconds = crew, time.monotonic(), max(seconds, 1e-9)

    def progress(self) -> float:
        return 1.0 if self._crew.halted else (time.monotonic() - self._start) / self._seconds

    def round_for(self, effort: Effort, rounds: float = 1) -> Callable[[], bool]:
        end = min(time.monotonic() + rounds * self.ROUND, self._start + self._seconds)
        return lambda: time.monotonic() >= end or effort.halted

    def part(self, share: float) -> "TimeBudget":
        return TimeBudget(self._crew, share * (1 - self.progress()) * self._seconds)

    def for_each_lane(self, share: float) -> Callable[[Crew], "TimeBudget"]:
        return partial(TimeBudget, seconds=share * (1 - self.progress()) * self._seconds)

    def lane_work(self) -> float:
        return max(0.0, 1 - self.progress()) * self._seconds * _WORK_PER_SECOND
