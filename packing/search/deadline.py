"""Packing against the clock. The search runs on its own thread, so that this one can watch the time and Ctrl-C."""

import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor, wait
from functools import cache

import numpy as np

from ..kernel.compiler import compilations
from ..kernel.episode import Episode
from ..model.heuristics import HEURISTICS
from ..model.instance import Instance
from .improvement import Improvement
from .remnant import remnant, widen_remnant
from .toolkit import EMPTY, Toolkit

_PLAY, _IMPROVE, _WIDEN = range(3)
_STAGE_ENDS = 0.7, 0.92, 0.98  # as shares of the time; the rest is for handing the layout over
_QUICK, _QUICKEST = HEURISTICS[31], HEURISTICS[28]  # these finish for an agent that is too slow


def pack_within(
    instance: Instance, djd_max_group: int, play: Callable[[Episode], Iterator[object]], seconds: float, seed: int
) -> Episode:
    """Let `play` make a first layout, and improve on it until the time is up, it is proved optimal, or Ctrl-C.

    Compiling, which happens once on a machine, does not count as time.
    """
    start, compiled = time.monotonic(), compilations()
    _load_searches()
    if compilations() > compiled:
        start = time.monotonic()
    search = _Search(Episode(instance, djd_max_group, reuse=False), play)
    with ThreadPoolExecutor(1) as thread:
        search.kit = thread.submit(Toolkit, instance, seed).result()
        done = thread.submit(search.run)
        try:
            for stage, share in enumerate(_STAGE_ENDS):
                _wait_until(done, start + share * seconds)
                search.end(stage)
        except KeyboardInterrupt:
            pass
        finally:
            search.end(_WIDEN)
        done.result()
    return search.episode


class _Search:
    """The three stages, of which another thread may end any number."""

    kit: Toolkit

    def __init__(self, episode: Episode, play: Callable[[Episode], Iterator[object]]) -> None:
        self.episode, self._play = episode, play
        self._lock = threading.Lock()
        self._stage, self._ended = _PLAY, -1

    def end(self, stage: int) -> None:
        """End this stage and those before it."""
        with self._lock:
            self._ended = stage
            self.kit.stop(self._stage <= self._ended)

    def run(self) -> None:
        kit, episode = self.kit, self.episode
        for _ in self._play(episode):
            if kit.stopped:
                break
        self._begin(_IMPROVE)
        while episode.totals.remaining:
            episode.apply(_QUICKEST if kit.stopped else _QUICK)
        first = kit.items_of(episode)
        improvement = Improvement(kit, list(first))
        proved = improvement.run()
        self._begin(_WIDEN)
        bins, patience = widen_remnant(kit, improvement.bins, 1), 4
        while not proved and not kit.stopped:
            bins, patience = widen_remnant(kit, bins, patience), min(2 * patience, 1 << 20)
        kit.rearrange(episode, max(bins, first, key=lambda layout: (-len(layout), remnant(kit, layout))))

    def _begin(self, stage: int) -> None:
        with self._lock:
            self._stage = stage
            self.kit.stop(self._stage <= self._ended)


def _wait_until(done: Future[None], moment: float) -> None:
    while not done.done() and time.monotonic() < moment:
        wait([done], min(0.25, moment - time.monotonic()))  # short waits let Ctrl-C through on every system


@cache
def _load_searches() -> None:
    """Run each compiled search once, on two notched squares."""
    instance = Instance.from_polygons([[(0, 0), (2, 0), (2, 2), (1, 1), (0, 2)]] * 2, (4, 2))
    kit, pieces = Toolkit(instance), np.arange(2)
    kit.squeeze([kit.add_at_corners(EMPTY, pieces[:1], 0)], pieces[1:], 1)
    kit.rearrange(Episode(instance), [kit.mate(pieces, 1)])
