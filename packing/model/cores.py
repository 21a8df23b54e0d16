"""How many cores to use."""

import os

from .errors import InputError, is_whole


def worker_count(workers: int | None) -> int:
    """The number asked for, or with None the cores that this process may use."""
    if workers is None:
        return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    if not is_whole(workers, 1):
        raise InputError(f"workers must be a whole number of at least 1, not {workers!r}")
    return int(workers)
