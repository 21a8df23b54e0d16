"""Sharing a search among threads, so that its result does not depend on how many there are."""

import random
from collections.abc import Callable, Sequence
from concurrent.futures import Executor, ThreadPoolExecutor
from contextlib import AbstractContextManager, nullcontext
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

_Result = TypeVar("_Result")
_Item = TypeVar("_Item")

REPEATABLE_WORKERS = 2
"""Searches that run side by side where the result must repeat. More would waste the time of small machines."""
_ROUND_WORK = 100_000  # for the Python around a round; it also ends a search whose rounds have nothing to do


class Worker:
    """One search's random stream and its count of work, which is the same on every machine.

    `moves.WORK_PER_SCORE` is the unit of work. Setting `halt[0]`, from any thread, makes the searches return soon.
    """

    def __init__(self, seed: object, halt: NDArray[np.int64] | None = None) -> None:
        self.random = random.Random(str(seed)).random  # the one method whose stream Python promises to keep
        self.halt = np.zeros(1, np.int64) if halt is None else halt
        self.work = 0
        self._paid: set[object] = set()

    @property
    def halted(self) -> bool:
        return bool(self.halt[0])

    def until(self, work: float) -> Callable[[], bool]:
        """What tells whether so much more work is done, or the search is halted."""
        end = self.work + work
        return lambda: self.work >= end or self.halted

    def pay_once(self, key: object, work: int) -> None:
        """Count the work of a cached result the first time that this worker uses it, whoever worked it out."""
        if key not in self._paid:
            self._paid.add(key)
            self.work += work

    def pick(self, count: int) -> int:
        """A random whole number below `count`."""
        return int(self.random() * count)

    def shuffled(self, items: Sequence[_Item]) -> list[_Item]:
        return sorted(items, key=lambda _: self.random())

    def shares(self, count: int) -> NDArray[np.float64]:
        """So many random numbers in [0, 1)."""
        return (np.random.PCG64(self.pick(1 << 30)).random_raw(count) >> 11) / float(1 << 53)


class Workers:
    """Some workers, and the threads that run them. Without threads, they take turns."""

    def __init__(
        self,
        seed: object,
        count: int = REPEATABLE_WORKERS,
        threads: Executor | None = None,
        halt: NDArray[np.int64] | None = None,
    ) -> None:
        self._halt = np.zeros(1, np.int64) if halt is None else halt
        self._workers = [Worker((seed, number), self._halt) for number in range(count)]
        self._threads = threads

    @classmethod
    def of_one(cls, worker: Worker) -> "Workers":
        workers = cls(None, 0, halt=worker.halt)
        workers._workers = [worker]
        return workers

    def __len__(self) -> int:
        return len(self._workers)

    @property
    def first(self) -> Worker:
        """It also does what is not shared out."""
        return self._workers[0]

    @property
    def work(self) -> int:
        return sum(worker.work for worker in self._workers)

    @property
    def halted(self) -> bool:
        return bool(self._halt[0])

    def run(self, tasks: Sequence[Callable[[Worker], _Result]]) -> list[_Result]:
        """The tasks' results. Each worker takes one at a time."""
        if len(tasks) > len(self):
            return self.run(tasks[: len(self)]) + self.run(tasks[len(self) :])
        self.first.work += _ROUND_WORK
        assigned = list(zip(tasks, self._workers, strict=False))
        if self._threads is None or not tasks:
            return [task(worker) for task, worker in assigned]
        started = [self._threads.submit(task, worker) for task, worker in assigned[1:]]
        own = tasks[0](self.first)
        return [own, *(future.result() for future in started)]


def thread_pool(threads: int) -> AbstractContextManager[Executor | None]:
    """The threads beside the calling one."""
    return ThreadPoolExecutor(threads - 1, "binpack2d-worker") if threads > 1 else nullcontext()
