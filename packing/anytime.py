"""Anytime search: it runs on a thread of its own, while the caller's thread sees to the time, progress and Ctrl-C."""

import math
import queue
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import NamedTuple

import numpy as np

from .compiler.decorators import compilations
from .model.layout import Layout

Callback = Callable[[Layout], object]
"""It gets each better layout, and stops the search by returning True."""
Finish = Callable[[Layout, float], Layout]
"""It gives a layout its last touch, which makes it no worse, by a deadline of `time.monotonic`."""

_GLANCE = 0.05  # seconds between two looks at the clock; short waits let Ctrl-C through on every system
_GRACE = 0.3  # seconds that an interrupted search gets to end
_LEAST_FINISHING = 0.05  # seconds that finishing may take even if the time is up
_LATE_FINISHING = 0.05  # or this share of the time by which the search has overrun
_REST = 50  # times as long as finishing a layout took, until another is finished for the callback


class _Published(NamedTuple):
    number: int
    make: Callable[[], Layout]


class _Finished(NamedTuple):
    """Of the layouts that were finished so far."""

    number: int  # under which the newest was published
    newest: Layout
    best: Layout


_News = _Published | BaseException | None
"""From the search: a better layout, the error that ended it, or None at its end."""


class AnytimeRun:
    """What the two threads share. Setting `halt[0]` ends the search soon, as the clock does once there is a layout.

    Each layout that the caller gets goes through `finish`, for which the last `reserve` of the `seconds` are kept.
    """

    def __init__(self, seconds: float = math.inf, finish: Finish | None = None, reserve: float = 0.0) -> None:
        self.halt = np.zeros(1, np.int64)
        self.on_halt: Callable[[], None] = lambda: None
        self.warnings: list[str] = []
        """From the search: what the caller must be told of the result."""
        self._deadline = time.monotonic() + seconds - reserve
        self._reserve = reserve
        self._finish = finish
        self._is_paused = False
        self._promised_from = math.inf
        self._news: queue.SimpleQueue[_News] = queue.SimpleQueue()
        self._latest: _Published | None = None
        self._secured: _Published | None = None

        # Only the caller's thread uses these.
        self._finished: _Finished | None = None
        self._rest_until = 0.0

    @property
    def seconds_left(self) -> float:
        return 0.0 if self.halt[0] else self._deadline - time.monotonic()

    @property
    def has_layout(self) -> bool:
        return self._latest is not None

    def promise_layout(self, patience: float) -> None:
        """From the search: it publishes a layout whenever it is halted. The clock may do that after these seconds."""
        self._promised_from = time.monotonic() + patience

    def publish(self, layout: Callable[[], Layout]) -> None:
        """From the search: tell of a better layout, which is made only if it is wanted."""
        self._latest = _Published(self._latest.number + 1 if self._latest else 1, layout)
        self._news.put(self._latest)

    def secure(self) -> None:
        """From the search: the result must be no worse than the latest layout, even if that gains more by finishing."""
        self._secured = self._latest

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
        """Run the search, and give its best layout. Ctrl-C is raised only if there is none yet."""
        thread = threading.Thread(target=self._search, args=(search,), name="binpack2d-search", daemon=True)
        try:
            thread.start()
            return self._follow(callback)
        except KeyboardInterrupt:
            latest = self._latest
            if latest is None:
                raise
            with suppress(KeyboardInterrupt):  # a second one only ends the wait
                self._stop()
                thread.join(_GRACE)
            with suppress(KeyboardInterrupt):  # or the finishing
                return self._catch_up(latest).best
            return latest.make()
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
        shown = None
        while True:
            has_ended = self._wait()
            is_wanted = callback is not None and time.monotonic() >= self._rest_until
            published = self._latest if has_ended or is_wanted else self._secured
            if published is None:
                assert not has_ended, "a search publishes a layout"
                continue
            finished = self._catch_up(published)
            # Which layouts were finished on the way depends on the clock. Without a limit, the result must not.
            layout = finished.newest if has_ended and self._deadline == math.inf else finished.best
            if callback is not None and layout is not shown:
                shown = layout
                answer = callback(layout)
                if answer is True or answer is np.True_:
                    return layout
            if has_ended:
                return layout

    def _wait(self) -> bool:
        """Wait a moment for news, and stop the search when its time is up. Give whether it has ended."""
        wait = _GLANCE
        may_halt = self.has_layout or time.monotonic() >= self._promised_from
        if may_halt and not self._is_paused and not self.halt[0]:
            wait = min(_GLANCE, max(0.0, self.seconds_left))
            if wait == 0:
                self._stop()
        try:
            news = self._news.get(timeout=wait)
        except queue.Empty:
            return False
        while not self._news.empty():
            news = self._news.get()
        if isinstance(news, BaseException):
            raise news
        return news is None

    def _catch_up(self, published: _Published) -> _Finished:
        """Finish the secured layout and this one, unless that is done."""
        for number, make in (self._secured or published, published):
            if self._finished is None or number > self._finished.number:
                layout = self._finish_in_time(make())
                best = layout if self._finished is None else _better(self._finished.best, layout)
                self._finished = _Finished(number, layout, best)
        assert self._finished is not None
        return self._finished

    def _finish_in_time(self, layout: Layout) -> Layout:
        if self._finish is None:
            return layout
        start = time.monotonic()
        work_before = time.thread_time()
        limit = self._deadline + self._reserve
        seconds = max(limit - start, _LEAST_FINISHING, _LATE_FINISHING * (start - limit))
        layout = self._finish(layout, start + seconds)
        self._rest_until = start + _REST * (time.thread_time() - work_before)
        return layout

    def _stop(self) -> None:
        self.halt[0] = 1
        self.on_halt()


def _better(earlier: Layout, later: Layout) -> Layout:
    """Of two finished layouts. Where they place different pieces, the search knows best."""
    if later.left_over != earlier.left_over:
        return later
    if later.cost == earlier.cost and later.instance.saw and math.isclose(later.density, earlier.density):
        return later  # its other leftovers are larger
    return later if (later.cost, -later.density) < (earlier.cost, -earlier.density) else earlier
