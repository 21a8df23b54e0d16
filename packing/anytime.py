"""Anytime search: it runs on a thread of its own, while the caller's thread sees to the time, progress and Ctrl-C."""

import math
import queue
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

import numpy as np

from .compiler.decorators import compilations
from .model.layout import Layout

Callback = Callable[[Layout], object]
"""It gets each better layout, and stops the search by returning True."""
_LazyLayout = Callable[[], Layout]
_News = _LazyLayout | BaseException | None
"""From the search: a better layout, the error that ended it, or None at its end."""

_GLANCE = 0.05  # seconds between two looks at the clock; short waits let Ctrl-C through on every system
_GRACE = 0.3  # seconds that an interrupted search gets to end


class AnytimeRun:
    """What the two threads share. Setting `halt[0]` ends the search soon. The clock never does so before a layout."""

    def __init__(self, seconds: float = math.inf) -> None:
        self.halt = np.zeros(1, np.int64)
        self.on_halt: Callable[[], None] = lambda: None
        self._deadline = time.monotonic() + seconds
        self._is_paused = False
        self._news: queue.SimpleQueue[_News] = queue.SimpleQueue()
        self._latest: _LazyLayout | None = None

    @property
    def seconds_left(self) -> float:
        return 0.0 if self.halt[0] else self._deadline - time.monotonic()

    def publish(self, layout: _LazyLayout) -> None:
        """From the search: tell of a better layout, which is made only if it is wanted."""
        self._latest = layout
        self._news.put(layout)

    @contextmanager
    def compiling(self) -> Iterator[None]:
        """From the search: if anything is compiled in this block, its time does not count."""
        start = time.monotonic()
        compiled_before = compilations()
        self._is_paused = True
        try:
            yield
        finally:
            if compilations() > compiled_before:
                self._deadline += time.monotonic() - start
            self._is_paused = False

    def result_of(self, search: Callable[[], None], callback: Callback | None) -> Layout:
        """Run the search, and give the last layout that it published. Ctrl-C is raised only if there is none yet."""
        thread = threading.Thread(target=self._search, args=(search,), name="binpack2d-search", daemon=True)
        thread.start()
        try:
            return self._follow(callback)
        except KeyboardInterrupt:
            latest = self._latest
            if latest is None:
                raise
            with suppress(KeyboardInterrupt):  # a second one only ends the wait
                self._stop()
                thread.join(_GRACE)
            return latest()
        finally:
            self._stop()

    def _search(self, search: Callable[[], None]) -> None:
        try:
            search()
        except BaseException as error:
            self._news.put(error)
        else:
            self._news.put(None)

    def _follow(self, callback: Callback | None) -> Layout:
        """A callback that is slower than the search gets the newest layout, and misses those between."""
        shown: dict[_LazyLayout, Layout] = {}  # the last that the callback got
        while True:
            news = self._newest()
            if isinstance(news, BaseException):
                raise news
            latest = self._latest
            assert latest is not None
            if callback is not None and latest not in shown:
                shown = {latest: latest()}
                answer = callback(shown[latest])
                if answer is True or answer is np.True_:
                    return shown[latest]
            if news is None:
                return shown[latest] if latest in shown else latest()

    def _newest(self) -> _News:
        """Wait for news, and stop the search when its time is up."""
        while True:
            wait = _GLANCE
            if self._latest is not None and not self._is_paused and not self.halt[0]:
                wait = min(_GLANCE, max(0.0, self.seconds_left))
                if wait == 0:
                    self._stop()
            with suppress(queue.Empty):
                news = self._news.get(timeout=wait)
                while not self._news.empty():
                    news = self._news.get()
                return news

    def _stop(self) -> None:
        self.halt[0] = 1
        self.on_halt()
