"""A line on a terminal that shows how a search is going."""

import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TypeVar

_TICK = 0.25  # seconds: often enough for a clock, and a job that is done sooner shows nothing

_Result = TypeVar("_Result")


@contextmanager
def progress_line(describe: Callable[[_Result], str]) -> Iterator[Callable[[_Result], None]]:
    """Give a callback for each better result. The line is drawn only on a terminal, and is erased at the end.

    A thread of its own draws it, so the clock runs between results, and the search never waits for the terminal.
    """
    stream = sys.stderr
    if not stream.isatty():
        yield lambda _: None
        return
    news: list[_Result] = []
    start = time.monotonic()
    done = threading.Event()

    def report(result: _Result) -> None:
        news[:] = [result]

    def draw() -> None:
        state = "packing"
        width = 0
        while not done.wait(_TICK):
            if news:
                state = f"best so far: {describe(news.pop())} (Ctrl-C keeps it)"
            line = f"{time.monotonic() - start:3.0f} s  {state}"
            width = max(width, len(line))
            print(line.ljust(width), end="\r", file=stream, flush=True)  # any other message overwrites it
        if width:
            print("\r" + " " * width, end="\r", file=stream, flush=True)

    thread = threading.Thread(target=draw, daemon=True)
    thread.start()
    try:
        yield report
    finally:
        done.set()
        thread.join()
