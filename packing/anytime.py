"""Running a search on a thread of its own, while the caller's thread watches the time, the progress and Ctrl-C."""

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

_GLANCE = 0.05  # seconds between two looks at the clock; short waits let Ctrl-C through on every system
_GRACE = 0.3  # seconds that an interrupted search gets to end


class Watch:
    """What the two threads share. Setting `halt[0]` ends the search soon. The clock never does so before a layout."""

    def __init__(self, seconds: float = math.inf) -> None:
        self.halt = np.zeros(1, np.int64)
        self.on_halt: Callable[[], None] = lambda: None
        self._deadline, self._paused = time.monotonic() + seconds, False
        self._news: queue.SimpleQueue[Callable[[], Layout] | BaseException | None] = queue.SimpleQueue()
        self._latest: Callable[[], Layout] | None = None

    @property
    def seconds_left(self) -> float:
        return 0.0 if self.halt[0] else self._deadline - time.monotonic()

    def publish(self, layout: Callable[[], Layout]) -> None:
        """From the search: tell of a better layout, which is made only if it is wanted."""
        self._latest = layout
        self._news.put(layout)

    @contextmanager
    def compiling(self) -> Iterator[None]:
        """From the search: if anything is compiled in this block, its time does not count."""
        start, before, self._paused = time.monotonic(), compilations(), True
        try:
            yield
        finally:
            self._deadline += time.monotonic() - start if compilations() > before else 0.0
            self._paused = False

    def run(self, search: Callable[[], None], callback: Callback | None) -> Layout:
        """The last layout that the search published. Ctrl-C is raised only if there is none yet."""
        thread = threading.Thread(target=self._search, args=(search,), name="binpack2d-search", daemon=True)
        thread.start()
        try:
            return self._follow(callback)
        except KeyboardInterrupt:
            if (latest := self._latest) is None:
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
        shown: tuple[object, Layout] | None = None
        ended = False
        while not ended:
            is_timed = self._latest is not None and not self._paused and not self.halt[0]
            if is_timed and self.seconds_left <= 0:
                self._stop()
            try:
                news = [self._news.get(timeout=min(_GLANCE, max(0.0, self.seconds_left)) if is_timed else _GLANCE)]
            except queue.Empty:
                continue
            news += [self._news.get() for _ in range(self._news.qsize())]
            if isinstance(news[-1], BaseException):
                raise news[-1]
            ended, latest = news[-1] is None, self._latest
            if callback is not None and latest is not None and (shown is None or shown[0] is not latest):
                shown = latest, latest()
                if (answer := callback(shown[1])) is True or answer is np.True_:
                    return shown[1]
        assert self._latest is not None
        return shown[1] if shown is not None and shown[0] is self._latest else self._latest()

    def _stop(self) -> None:
        self.halt[0] = 1
        self.on_halt()
