"""The threads that share out compiled work. They live on, since each has a workspace worth keeping."""

import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from functools import cache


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
