"""The threads that share out compiled work. They live on, since each has a workspace worth keeping."""

import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from functools import cache

from ..packing.model.errors import InputError, is_whole


def worker_count(workers: int | None) -> int:
    """The number asked for, or with None the cores that this process may use."""
    if workers is None:
        return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    if not is_whole(workers, 1):
        raise InputError(f"workers must be a whole number of at least 1, not {workers!r}")
    return int(workers)


def run_together(work: Callable[[], None], workers: int, stop: Callable[[], None]) -> None:
    """Run `work` on that many threads. On an error or Ctrl-C, call `stop` and let them end before it is raised."""
    futures = [_pool(os.getpid(), workers).submit(work) for _ in range(workers)]
    try:
        for future in futures:
            future.result()
    finally:
        stop()
        wait(futures)


@cache
def _pool(process: int, workers: int) -> ThreadPoolExecutor:
    """One pool per process, since a forked child inherits no threads."""
    return ThreadPoolExecutor(workers, thread_name_prefix="binpack2d")
