"""Stopping criteria: an amount of counted work, which repeats exactly, or of time."""

import time
from collections.abc import Callable
from functools import partial
from typing import Protocol

from .moves import WORK_PER_SCORE
from .workers import Worker, Workers


class Budget(Protocol):
    """When a search ends. It runs in rounds, after each of which the workers compare what they found."""

    def progress(self) -> float:
        """The share that is spent. From 1 on, the search ends."""

    def round_for(self, worker: Worker, rounds: float = 1) -> Callable[[], bool]:
        """What tells a worker that the round which starts now is over."""

    def part(self, share: float) -> "Budget":
        """A budget that starts now, with this share of what is left."""

    def for_each_worker(self, share: float) -> Callable[[Workers], "Budget"]:
        """What gives a lone worker this share of what is left now, for a search of its own."""

    def work_per_worker(self) -> float:
        """About how much work each worker can still do."""


class WorkBudget:
    """An amount of counted work, for all workers together."""

    ROUND = 12_000_000

    def __init__(self, workers: Workers, work: float) -> None:
        self._workers = workers
        self._start = workers.work
        self._work = max(work, 1.0)

    def progress(self) -> float:
        return 1.0 if self._workers.halted else (self._workers.work - self._start) / self._work

    def round_for(self, worker: Worker, rounds: float = 1) -> Callable[[], bool]:
        return worker.until(min(rounds * self.ROUND, self._work / (2 * len(self._workers))))

    def part(self, share: float) -> "WorkBudget":
        return WorkBudget(self._workers, share * (1 - self.progress()) * self._work)

    def for_each_worker(self, share: float) -> Callable[[Workers], "WorkBudget"]:
        return partial(WorkBudget, work=share * self.work_per_worker())

    def work_per_worker(self) -> float:
        return max(0.0, 1 - self.progress()) * self._work / len(self._workers)


class TimeBudget:
    """Seconds from now."""

    ROUND = 0.025

    def __init__(self, workers: Workers, seconds: float) -> None:
        self._workers = workers
        self._start = time.monotonic()
        self._seconds = max(seconds, 1e-9)

    def progress(self) -> float:
        return 1.0 if self._workers.halted else (time.monotonic() - self._start) / self._seconds

    def round_for(self, worker: Worker, rounds: float = 1) -> Callable[[], bool]:
        end = min(time.monotonic() + rounds * self.ROUND, self._start + self._seconds)
        return lambda: time.monotonic() >= end or worker.halted

    def part(self, share: float) -> "TimeBudget":
        return TimeBudget(self._workers, share * (1 - self.progress()) * self._seconds)

    def for_each_worker(self, share: float) -> Callable[[Workers], "TimeBudget"]:
        return partial(TimeBudget, seconds=share * (1 - self.progress()) * self._seconds)

    def work_per_worker(self) -> float:
        """A wrong guess of the machine's speed only shifts time between searches."""
        return max(0.0, 1 - self.progress()) * self._seconds * WORK_PER_SCORE
