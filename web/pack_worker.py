"""In the packing worker: a search that reports as it goes, and the layout that is kept for the downloads."""

import math
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

from numba.core import event

from ..agents.pack import pack
from ..packing.formats.base.parts import collected_warnings
from ..packing.formats.shells import SHELLS, shell_command, usual_shell
from ..packing.formats.summary import layout_summary
from ..packing.model.errors import BinPackError, InputError
from ..packing.model.instance import Instance
from ..packing.model.layout import Layout
from ..packing.model.storage import Document
from ..packing.model.verify import verify_layout
from .command import command_words, cut_format
from .downloads import write_download
from .fronts import member_of
from .job_options import JobOptions
from .messages import Notify
from .view_data import figures_of, layout_view, piece_views

_PAUSE = 0.2  # seconds between two pictures, at least: the eye follows no more
_REST = 10  # times as long as a picture took to make, before the next: the search keeps nine tenths of the time
_LULL = 1.5  # seconds without compiling, after which it counts as over: Numba stops briefly between functions


class _CompilerListener(event.Listener):
    """It follows whether Numba is at work. Loading from its cache does not count."""

    def __init__(self) -> None:
        self._depth = 0
        self._ended = -math.inf

    def on_start(self, compilation: event.Event) -> None:
        self._depth += 1

    def on_end(self, compilation: event.Event) -> None:
        self._ended = time.monotonic()
        self._depth -= 1

    @property
    def is_compiling(self) -> bool:
        return self._depth > 0 or time.monotonic() < self._ended + _LULL


class _Found(NamedTuple):
    """A layout, and how long the search took to find it."""

    seconds: float
    layout: Layout


class PackWorker:
    """`pack` runs on the main thread, where it can be interrupted, and a second thread does the reporting."""

    def __init__(self, notify: Notify) -> None:
        self._notify = notify
        self._compiler = _CompilerListener()
        self._is_packing = False
        self._start = 0.0
        self._newest: _Found | None = None
        self._result: tuple[Layout, JobOptions] | None = None
        event.register("numba:compile", self._compiler)

    def warm(self) -> Document:
        """Load or compile the kernel while the user is still looking at the parts."""
        shapes = [[(0, 0), (3, 0), (3, 2), (1, 1), (0, 2)], [(0, 0), (2, 0), (1, 1.5)]]
        with self._reporting():
            pack(Instance.from_polygons(shapes, (7, 5), quantities=[2, 2], spacing=0.1), "fast", workers=1)
        return {}

    def search(self, job: JobOptions) -> Document:
        """Pack, and answer with the summary of a verified layout."""
        self._result = None
        try:
            with collected_warnings() as warnings:
                layout = self._pack(job)
            verify_layout(layout)
        except BinPackError as error:
            raise InputError(job.names.shown(str(error))) from None
        self._show(self._newest.seconds if self._newest else self._seconds, layout)
        self._result = layout, job
        commands = {shell: shell_command(command_words(job), shell) for shell in SHELLS}
        return {
            "seconds": self._seconds,
            "summary": layout_summary(layout),
            "left_over": len(layout.left_over),
            "warnings": [job.names.shown(warning) for warning in warnings],
            "command": commands[usual_shell()],
            "commands": commands,
            "cut_format": cut_format(job),
            "has_table": job.table is not None,
        }

    def interrupt(self) -> None:
        """The handler of SIGINT, upon which `pack` returns its best layout."""
        if self._is_packing:
            self._is_packing = False
            raise KeyboardInterrupt

    def write(self, kind: str) -> Document:
        if self._result is None:
            raise InputError("there is no layout to download: start the search again")
        return write_download(kind, *self._result)

    @property
    def _seconds(self) -> float:
        return time.monotonic() - self._start

    def _pack(self, job: JobOptions) -> Layout:
        with collected_warnings():  # the review has shown them
            instance = job.instance()
        agent = member_of(job.front.stored, job.member) if job.front else job.form.agent
        self._notify({"phase": "searching", "time_limit": job.time_limit}, ("pieces", piece_views(instance)))
        with self._reporting():
            try:
                self._is_packing = True
                layout = pack(
                    instance,
                    agent,
                    time_limit=job.time_limit,
                    seed=job.seed,
                    callback=self._keep,
                    partial=job.form.partial,
                )
                self._is_packing = False
            except KeyboardInterrupt:  # it came just as `pack` was returning
                if self._newest is None or (self._newest.layout.left_over and not job.form.partial):
                    raise InputError("the search was stopped before it had a layout") from None
                layout = self._newest.layout
            finally:
                self._is_packing = False
        return layout

    def _keep(self, layout: Layout) -> None:
        self._newest = _Found(self._seconds, layout)

    @contextmanager
    def _reporting(self) -> Iterator[None]:
        self._newest = None
        self._start = time.monotonic()
        done = threading.Event()
        thread = threading.Thread(target=self._report, args=(done,), daemon=True)
        thread.start()
        try:
            yield
        finally:
            done.set()
            thread.join()

    def _report(self, done: threading.Event) -> None:
        shown = None
        was_compiling = False
        pause = _PAUSE
        while not done.wait(pause):
            start = time.thread_time()
            if self._compiler.is_compiling != was_compiling:
                was_compiling = not was_compiling
                self._notify({"compiling": was_compiling})
            newest = self._newest
            if newest is not None and newest is not shown:
                shown = newest
                self._show(newest.seconds, newest.layout)
            pause = max(_PAUSE, _REST * (time.thread_time() - start))
        if was_compiling:
            self._notify({"compiling": False})

    def _show(self, seconds: float, layout: Layout) -> None:
        self._notify({"found": seconds, "figures": figures_of(layout)}, ("layout", layout_view(layout)))
