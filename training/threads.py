"""The threads that share out compiled work. They live on, since each has a workspace worth keeping."""

import os
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from functools import cache
from typing import TypeVar

_T = TypeVar("_T")

_LONGEST_WAIT = 0.2  # seconds


def results_as_they_come(futures: Iterable[Future[_T]]) -> Iterator[_T]:
    """Like `as_completed`, but in short waits: on Windows, Ctrl-C does not end a wait, and is seen only after it."""
    pending = set(futures)
    while pending:
        finished, pending = wait(pending, _LONGEST_WAIT, FIRST_COMPLETED)
        for future in finished:
            yield future.result()


def run_together(work: Callable[[], None], workers: int, stop: Callable[[], None]) -> None:
    """Run `work` on that many threads. On an error or Ctrl-C, call `stop` and let them end before it is raised."""
    futures = [_pool(os.getpid(), workers).submit(work) for _ in range(workers)]
    try:
        list(results_as_they_come(futures))
    finally:
        stop()
        wait(futures)


def share_out(work: Callable[[_T], None], items: Iterable[_T], workers: int) -> None:
    """Call `work` for each item, the last first, on that many threads."""
    waiting = list(items)

    def take_turns() -> None:
        while True:
            try:
                item = waiting.pop()
            except IndexError:
                return
            work(item)

    if waiting:
        run_together(take_turns, workers, stop=waiting.clear)


@cache
def _pool(process: int, workers: int) -> ThreadPoolExecutor:
    """One pool per process, since a forked child inherits no threads."""
    return ThreadPoolExecutor(workers, thread_name_prefix="binpack2d")
