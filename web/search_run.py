"""The server's record of one search, from Start to its result."""

import asyncio
import time
from collections.abc import Callable, Sequence

from ..packing.model.storage import Document
from .uploads import Upload
from .worker_client import WorkerClient, WorkerError

_MOST_POINTS = 600  # of the curve: more than it has pixels


class SearchRun:
    """Its `phase` goes through waiting, searching and perhaps stopping, and ends as done, stopped or failed."""

    def __init__(
        self, packer: WorkerClient, request: Document, uploads: Sequence[Upload], job: str, changed: Callable[[], None]
    ) -> None:
        self.uploads = list(uploads)
        self._packer = packer
        self._changed = changed
        self._state: Document = {"phase": "waiting", "job": job, "curve": [], "figures": [], "compiling": False}
        self._start = time.monotonic()
        self.task = asyncio.create_task(self._run(request))

    @property
    def is_running(self) -> bool:
        return self._state["phase"] in ("waiting", "searching", "stopping")

    @property
    def has_result(self) -> bool:
        return "summary" in self._state

    def state(self) -> Document:
        return {"seconds": time.monotonic() - self._start, **self._state}

    def stop(self) -> None:
        """Keep the best layout. Before the first there is nothing to keep, so the worker is simply ended."""
        if self._state["phase"] == "searching" and self._state["curve"]:
            self._state["phase"] = "stopping"
            self._packer.interrupt()
        elif self._state["phase"] in ("waiting", "searching"):
            self._state |= {"phase": "stopped", "compiling": False}
            self.task.cancel()
        self._changed()

    async def _run(self, request: Document) -> None:
        try:
            answer = await self._packer.ask(request, self._take_news)
            was_stopped = self._state["phase"] == "stopping"
            self._state |= {**answer, "phase": "stopped" if was_stopped else "done"}
        except WorkerError as error:
            self._state |= {"phase": "failed", "error": str(error), "compiling": False}
        self._changed()

    def _take_news(self, news: Document) -> None:
        if "phase" in news:
            self._start = time.monotonic()
        if "found" in news:
            curve = self._state["curve"]
            seconds = news.pop("found")
            values = [figure["value"] for figure in news["figures"]]
            curve.append((seconds, *values))
            if len(curve) > _MOST_POINTS:
                del curve[1:-1:2]  # every other point, but never the first or the last
        self._state |= news
        self._changed()
