"""Ctrl-C that ends a search, but never loses its result."""

import math
import os
import signal
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from types import FrameType

_STANDARD_ERROR = 2
_QUIET_SECONDS = 5  # that a search gets to hand over its result; after them, the first Ctrl-C counts as unheard


class Interrupts:
    """While `ends_search`, Ctrl-C raises `KeyboardInterrupt`, but not twice in a short time. Later it is ignored."""

    def __init__(self) -> None:
        self.ends_search = True
        self.was_pressed = False
        self._raised_at = -math.inf

    def handle(self, number: int, frame: FrameType | None) -> None:
        self.was_pressed = True
        if self.ends_search and time.monotonic() > self._raised_at + _QUIET_SECONDS:
            self._raised_at = time.monotonic()
            raise KeyboardInterrupt
        if os.isatty(_STANDARD_ERROR):  # not through `sys.stderr`, which may be in the middle of a write
            os.write(_STANDARD_ERROR, b"Finishing, so that nothing is lost.\n")


@contextmanager
def handled_interrupts(until_exit: bool) -> Iterator[Interrupts]:
    """Take over Ctrl-C, unless it is ignored or another program's business.

    `until_exit` says that the process ends after this block. Further presses then cannot spoil its exit status.
    """
    interrupts = Interrupts()
    is_main_thread = threading.current_thread() is threading.main_thread()
    if not is_main_thread or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
        yield interrupts
        return
    signal.signal(signal.SIGINT, interrupts.handle)
    try:
        yield interrupts
    finally:
        stays_ignored = until_exit and interrupts.was_pressed
        signal.signal(signal.SIGINT, signal.SIG_IGN if stays_ignored else signal.default_int_handler)
