"""In the packing worker: a search that reports as it goes, and the layout that is kept for the downloads."""

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

from numba.core import event

from ..agents.pack import pack
from ..packing.formats.base.parts import collected_warnings
from ..packing.formats.summary import layout_summary
from ..packing.model.errors import BinPackError, InputError
from ..packing.model.instance import Instance
from ..packing.model.layout import Layout
from ..packing.model.storage import Document
from ..packing.model.verify import verify_layout
from .command import command_for, cut_format
from .downloads import write_download
from .fronts import member_of
from .messages import Tell
from .sights import figures_of, layout_sight, piece_sights
from .ticket import Ticket

_PAUSE = 0.2  # seconds between two pictures, at least: the eye follows no more
_REST = 10  # times as long as a picture took to make, before the next: the search keeps nine tenths of the time
_LULL = 1.5  # seconds without compiling, after which it counts as over: Numba stops briefly between functions


class _Compiling(event.Listener):
    """Whether Numba is at work. Loading from its cache does not count."""

    depth, ended = 0, -_LULL

    def on_start(self, compilation: event.Event) -> None:
        self.depth += 1

    def on_end(self, compilation: event.Event) -> None:
        self.depth, self.ended = self.depth - 1, time.monotonic()

    def __bool__(self) -> bool:
        return self.depth > 0 or time.monotonic() < self.ended + _LULL


class Packer:
    """`pack` runs on the main thread, where it can be interrupted, and a second thread does the reporting."""

    def __init__(self, tell: Tell) -> None:
        self._tell, self._compiling = tell, _Compiling()
        self._is_packing, self._start = False, 0.0
        self._newest: tuple[float, Layout] | None = None
        self._result: tuple[Layout, Ticket] | None = None
        event.register("numba:compile", self._compiling)

    def warm(self) -> Document:
        """Load or compile the kernel while the user is still looking at the parts."""
        shapes = [[(0, 0), (3, 0), (3, 2), (1, 1), (0, 2)], [(0, 0), (2, 0), (1, 1.5)]]
        with self._reporting():
            pack(Instance.from_polygons(shapes, (7, 5), quantities=[2, 2], spacing=0.1), "fast", workers=1)
        return {}

    def search(self, ticket: Ticket) -> Document:
        """Pack, and answer with the summary of a verified layout."""
        self._result = None
        try:
            layout = self._pack(ticket)
            verify_layout(layout)
        except BinPackError as error:
            raise InputError(ticket.names.shown(str(error))) from None
        self._show(self._newest[0] if self._newest else self._seconds, layout)
        self._result = layout, ticket
        return {
            "seconds": self._seconds,
            "summary": layout_summary(layout),
            "left_over": len(layout.left_over),
            "command": command_for(ticket),
            "cut_format": cut_format(ticket),
            "has_table": ticket.table is not None,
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

    def _pack(self, ticket: Ticket) -> Layout:
        with collected_warnings():  # the review has shown them
            instance = ticket.instance()
        agent = member_of(ticket.front.stored, ticket.member) if ticket.front else ticket.form.agent
        self._tell({"phase": "searching", "time_limit": ticket.time_limit}, ("pieces", piece_sights(instance)))
        with self._reporting():
            try:
                self._is_packing = True
                layout = pack(
                    instance,
                    agent,
                    time_limit=ticket.time_limit,
                    seed=ticket.seed,
                    callback=self._keep,
                    partial=ticket.form.partial,
                )
                self._is_packing = False
            except KeyboardInterrupt:  # it came just as `pack` was returning
                if self._newest is None or (self._newest[1].left_over and not ticket.form.partial):
                    raise InputError("the search was stopped before it had a layout") from None
                layout = self._newest[1]
            finally:
                self._is_packing = False
        return layout

    def _keep(self, layout: Layout) -> None:
        self._newest = self._seconds, layout

    @contextmanager
    def _reporting(self) -> Iterator[None]:
        self._newest, self._start = None, time.monotonic()
        done = threading.Event()
        thread = threading.Thread(target=self._report, args=(done,), daemon=True)
        thread.start()
        try:
            yield
        finally:
            done.set()
            thread.join()

    def _report(self, done: threading.Event) -> None:
        shown, was_compiling, pause = None, False, _PAUSE
        while not done.wait(pause):
            start = time.thread_time()
            if bool(self._compiling) != was_compiling:
                was_compiling = not was_compiling
                self._tell({"compiling": was_compiling})
            if (newest := self._newest) is not shown and newest is not None:
                shown = newest
                self._show(*newest)
            pause = max(_PAUSE, _REST * (time.thread_time() - start))
        if was_compiling:
            self._tell({"compiling": False})

    def _show(self, seconds: float, layout: Layout) -> None:
        self._tell({"found": seconds, "figures": figures_of(layout)}, ("layout", layout_sight(layout)))
