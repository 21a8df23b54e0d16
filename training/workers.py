"""Independent jobs on local processes or on a Dask cluster. Workers get all they need by message, not from a disk."""

import hashlib
import multiprocessing
import os
import pickle
import signal
import sys
import threading
import zlib
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from contextlib import suppress
from dataclasses import dataclass, field
from functools import lru_cache
from multiprocessing.connection import Connection
from typing import Any, TypeVar

from ..envs.definition import EnvDefinition
from ..envs.registration import register_definition
from ..envs.registry import DEFAULT_ENV, definition_of, is_built_in
from ..envs.user_code import portable
from ..packing.model.cores import worker_count
from ..packing.model.errors import BinPackError, InputError, require
from .runs import package_version
from .threads import results_as_they_come

_T = TypeVar("_T")
Call = tuple[object, ...]

CONNECT_SECONDS = 10  # a scheduler that is up answers well within this
_MOST_WINDOWS_PROCESSES = 61  # a pool refuses more there
_ONE_AT_A_TIME = threading.Lock()


@dataclass(frozen=True)
class Parcel:
    """A large argument of many jobs, pickled once. A worker can keep what it builds from it under `key`."""

    key: str
    data: bytes = field(repr=False, compare=False)

    @classmethod
    def of(cls, value: object, dump: Callable[[object], bytes] = pickle.dumps) -> "Parcel":
        data = zlib.compress(dump(value), level=1)
        return cls(hashlib.sha256(data).hexdigest()[:32], data)

    def open(self) -> Any:  # whatever was packed
        return pickle.loads(zlib.decompress(self.data))


def run_jobs(
    function: Callable[..., _T],
    calls: Sequence[Call],
    workers: int | None = None,
    scheduler: str | None = None,
    env_id: str = DEFAULT_ENV,
) -> Generator[_T, None, None]:
    """Yield `function(*call)` for each call as it finishes. Calls start in order. Closing the iterator stops them.

    `workers` is the number of local processes (default: all cores); with one, this process does the work.
    If `env_id` is a user's own, other processes are sent its definition, and register it before the call.
    """
    processes = min(worker_count(workers), len(calls))
    if sys.platform == "win32":
        processes = min(processes, _MOST_WINDOWS_PROCESSES)
    if calls and (scheduler is not None or processes > 1) and not is_built_in(env_id):
        environment = Parcel.of(definition_of(env_id), portable)
        calls = [(environment, function, *call) for call in calls]
        function = _in_environment
    if scheduler is not None and calls:
        yield from _on_cluster(function, calls, scheduler)
    elif processes > 1:
        yield from _on_processes(function, calls, processes)
    else:
        yield from (function(*call) for call in calls)


def _in_environment(environment: Parcel, function: Callable[..., _T], *call: object) -> _T:
    register_definition(_opened(environment))
    return function(*call)


@lru_cache(maxsize=4)
def _opened(environment: Parcel) -> EnvDefinition:
    try:
        return environment.open()
    except (ImportError, AttributeError) as error:
        raise BinPackError(f"a worker cannot load your environment: {error}. Install what it needs there") from None


def _on_processes(function: Callable[..., _T], calls: Sequence[Call], processes: int) -> Iterator[_T]:
    context = multiprocessing.get_context("spawn")  # forking is unsafe once torch or the kernel has threads
    lifeline, held = context.Pipe(duplex=False)
    with held, lifeline, ProcessPoolExecutor(processes, context, _start_worker, (lifeline,)) as pool:
        try:
            yield from results_as_they_come([pool.submit(function, *call) for call in calls])
        except BrokenProcessPool:
            raise BinPackError(
                "a worker process died; finished runs are kept. If memory ran out, use fewer workers. "
                'A script must make this call under `if __name__ == "__main__":`'
            ) from None
        except BaseException:
            held.close()
            raise


def _start_worker(lifeline: Connection) -> None:
    """The worker leaves Ctrl-C to its parent, and ends at once when the parent lets go of the pipe or dies."""

    def watch() -> None:
        with suppress(EOFError, OSError):
            lifeline.recv()
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=watch, daemon=True).start()


def _on_cluster(function: Callable[..., _T], calls: Sequence[Call], address: str) -> Iterator[_T]:
    distributed = require("distributed", "cluster")
    try:
        client = distributed.Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot reach a Dask scheduler at {address}: {error}") from None
    with client:
        # A parcel is a task's result, not scattered data, so the scheduler remakes it when its worker is lost.
        parcels = {part for call in calls for part in call if isinstance(part, Parcel)}
        sent = {}
        for parcel in parcels:
            sent[parcel] = client.submit(Parcel, parcel.key, parcel.data, key=f"parcel-{parcel.key}")
        futures = []
        for place, call in enumerate(calls):
            parts = [sent[part] if isinstance(part, Parcel) else part for part in call]
            futures.append(client.submit(_on_worker, package_version(), function, *parts, priority=-place, pure=False))
        try:
            for future in distributed.as_completed(futures, loop=client.loop):
                yield future.result()
        except (distributed.KilledWorker, distributed.CancelledError, OSError) as error:
            raise BinPackError(f"the cluster at {address} failed; finished runs are kept: {error}") from None


def _on_worker(release: str, function: Callable[..., _T], *call: object) -> _T:
    """Jobs share a process's caches and torch's global seed, so a worker with several threads runs one at a time."""
    if release != package_version():
        raise BinPackError(f"a worker has binpack2d {package_version()}, but this is {release}; install the same")
    with _ONE_AT_A_TIME:
        return function(*call)
