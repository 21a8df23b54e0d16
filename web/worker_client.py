"""The server's end of a worker process. Whatever is slow, large or can crash happens there."""

import asyncio
import json
import subprocess
import sys
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from ..packing.model.errors import BinPackError
from ..packing.model.storage import Document
from .messages import encoded

_LONGEST_LINE = 2**26  # bytes: an error may list every part
if sys.platform == "win32":
    _CREATION_FLAGS = subprocess.CREATE_NEW_PROCESS_GROUP
else:
    _CREATION_FLAGS = 0


class WorkerError(BinPackError):
    """A worker refused a request, or ended before its answer."""


class WorkerClient:
    """A worker that starts when it is needed and takes one request at a time. `publish` gets its documents."""

    def __init__(self, folder: Path, publish: Callable[[str, bytes], None]) -> None:
        self._folder = folder
        self._publish = publish
        self._process: asyncio.subprocess.Process | None = None
        self._one_at_a_time = asyncio.Lock()

    async def ask(self, request: Document, on_news: Callable[[Document], None] = lambda _: None) -> Document:
        """The answer. `on_news` gets the news before it. Cancelling a request that is under way ends the process."""
        async with self._one_at_a_time:
            try:
                answer = await self._exchange(request, on_news)
            except (asyncio.IncompleteReadError, OSError):
                await self.end()
                raise WorkerError("the worker process ended unexpectedly, perhaps for want of memory") from None
            except BaseException:
                await self.end()
                raise
        if "error" in answer:
            raise WorkerError(answer["error"])
        return answer

    def interrupt(self) -> None:
        """Have a search return its best layout."""
        if self._process and self._process.stdin:
            self._process.stdin.write(encoded({"task": "stop"}) + b"\n")

    async def end(self) -> None:
        if process := self._process:
            self._process = None
            with suppress(ProcessLookupError):
                process.kill()
            await process.communicate()

    async def _exchange(self, request: Document, on_news: Callable[[Document], None]) -> Document:
        if self._process is None or self._process.returncode is not None:
            self._process = await self._start_process()
        requests = self._process.stdin
        replies = self._process.stdout
        assert requests and replies
        requests.write(encoded(request) + b"\n")
        while True:
            header = json.loads(await replies.readuntil())
            if header["document"]:
                self._publish(header["document"], await replies.readexactly(header["size"]))
            if header["is_last"]:
                return header["news"]
            on_news(header["news"])

    async def _start_process(self) -> asyncio.subprocess.Process:
        """It gets a session or, on Windows, a group of its own, since Ctrl-C in the terminal is for the server."""
        command = [sys.executable, "-P", "-m", f"{__package__}.worker", str(self._folder)]
        return await asyncio.create_subprocess_exec(
            *command,
            stdin=asyncio.subprocess.PIPE,
            stdout=asyncio.subprocess.PIPE,
            limit=_LONGEST_LINE,
            start_new_session=True,
            creationflags=_CREATION_FLAGS,
        )
