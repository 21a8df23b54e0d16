"""The one job that a server keeps: its files, its form, how they were read, and its search."""

import asyncio
import dataclasses
import shutil
import time
from collections.abc import AsyncIterable, AsyncIterator
from contextlib import suppress
from pathlib import Path
from typing import Any

from ..packing.model.errors import InputError
from ..packing.model.storage import Document
from .form import Form
from .messages import encoded
from .search_run import SearchRun
from .typed_lengths import TypedLengths
from .uploads import DOWNLOAD_FOLDER, MAX_UPLOAD_BYTES, Purpose, Upload, check_size, new_token, new_upload, store
from .worker_client import WorkerClient, WorkerError

EXAMPLE = Path(__file__).with_name("example") / "gearbox.svg"
_EXAMPLE_FORM = Form(rotations="free", sheets=[{"length": "600", "width": "400"}], spacing="2", margin="5")
_EXAMPLE_SETS = "7"  # nearly two sheets
_READING_LIMIT = 300  # seconds for all files of a job
_WORTH_ENDING = 4  # seconds that an unwanted reading gets to finish: a new worker would have to read every file again
_KEPT_FOR_NEXT_JOB = ("supply", "sheets", "roll", "spacing", "margin", "agent", "member", "time_limit")


class Session:
    """Every change raises `revision`. `documents` are too large for `state`, which has only their versions."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.revision = 0
        self.is_closed = False
        self.uploads: list[Upload] = []
        self.documents: dict[str, tuple[int, bytes]] = {}
        self.search: SearchRun | None = None
        self._identity = new_token()
        self._news = asyncio.Event()
        self._uploading = asyncio.Lock()
        self._reader = WorkerClient(folder, self._publish)
        self._packer = WorkerClient(folder, self._publish)
        self._reviewed: Document = {"review": None}
        self._reviewing: asyncio.Task[None] | None = None
        self._warming: asyncio.Task[None] | None = None
        self._asking: asyncio.Task[Document] | None = None
        self._is_outdated = False
        self._is_compiling = False
        self._kept_units: dict[str, str] = {}
        self._files_unit: str | None = None  # None also while the files are yet to be read as they now are
        self._form = Form()
        self._publish("form", encoded(dataclasses.asdict(self._form)))

    def state(self) -> Document:
        return {
            "server": self._identity,
            "revision": self.revision,
            "upload_limit": MAX_UPLOAD_BYTES,
            "uploads": [upload._asdict() for upload in self.uploads],
            "versions": {name: version for name, (version, _) in self.documents.items()},
            "reading": self._reviewing is not None,
            "compiling": self._is_compiling,
            "review": self._reviewed["review"],
            "search": self.search and self.search.state(),
        }

    async def wait_for_news(self, seen: int) -> None:
        if seen == self.revision and not self.is_closed:
            await self._news.wait()

    def fill_in(self, form: Form) -> None:
        if (form.units, form.file_units) != (self._form.units, self._form.file_units):
            self._files_unit = None
        self._form = form
        self._keep_units(self._files_unit)
        self._publish("form", encoded(dataclasses.asdict(form)))
        self._review_again()

    async def add(self, name: str, purpose: Purpose, blocks: AsyncIterable[bytes], announced: int = 0) -> None:
        """Take a file in. A front takes the place of the one before."""
        async with self._uploading:  # one at a time, or the limits could be passed together
            others = list(self.uploads)
            if purpose == "front":
                others = [each for each in others if each.purpose != "front"]
            upload = new_upload(name, purpose, others)
            check_size(upload, announced, others)
            upload = await store(upload, blocks, self.folder, others)
            remaining = [each for each in others if each in self.uploads]  # some may have been removed meanwhile
            self._replace_uploads([*remaining, upload])

    def remove(self, token: str) -> None:
        self._replace_uploads([upload for upload in self.uploads if upload.token != token])

    async def clear(self) -> None:
        """A new job. The stock and the choice of search stay, since they seldom change from job to job."""
        await self._drop_search()
        self.fill_in(Form(**{name: getattr(self._form, name) for name in _KEPT_FOR_NEXT_JOB}))
        self._replace_uploads([upload for upload in self.uploads if upload.purpose != "parts"])

    async def load_example(self) -> None:
        async def content() -> AsyncIterator[bytes]:
            yield EXAMPLE.read_bytes()

        await self.clear()
        self.fill_in(Form())  # or the example's numbers could keep the units of the same ones in the last job
        await self.add(EXAMPLE.name, "parts", content())
        self.fill_in(dataclasses.replace(_EXAMPLE_FORM, sets={self.uploads[-1].token: _EXAMPLE_SETS}))

    async def start(self) -> None:
        """Begin a search, once the newest form has been checked, unless the review has errors."""
        while self._reviewing:
            await asyncio.wait([self._reviewing])
        if self.search and self.search.is_running:
            raise InputError("a search is running: stop it first")
        if not any(upload.purpose == "parts" for upload in self.uploads):
            raise InputError("no file was given to read")
        if self._reviewed["review"]["errors"]:
            return
        request = self._request("search") | {name: self._reviewed[name] for name in ("keys", "unit")}
        job = self._reviewed["review"]["job"]
        self._replace_search(SearchRun(self._packer, request, self.uploads, job, self._changed))

    async def write(self, kind: str) -> Document:
        """Have a download written, under the name `kind` in the folder for downloads."""
        if not (self.search and self.search.has_result):
            raise InputError("there is no finished layout to download")
        return await self._packer.ask({"task": "write", "kind": kind})

    async def close(self) -> None:
        self.is_closed = True
        self._changed()
        tasks = [task for task in (self._reviewing, self._asking, self._warming) if task]
        for task in tasks:
            task.cancel()
        await asyncio.gather(*tasks, self._drop_search(), return_exceptions=True)
        await asyncio.gather(self._reader.end(), self._packer.end())

    def _changed(self) -> None:
        self.revision += 1
        self._news.set()
        self._news = asyncio.Event()

    def _publish(self, name: str, content: bytes) -> None:
        self._changed()
        self.documents[name] = self.revision, content

    def _request(self, task: str) -> Document:
        form = dataclasses.asdict(self._form)
        return {"task": task, "form": form, "uploads": self.uploads, "kept_units": self._kept_units}

    def _keep_units(self, files_unit: str | None) -> None:
        """Bind each plain length in the form to the unit that it has now."""
        self._kept_units = TypedLengths(self._form, self._kept_units, files_unit).units_to_keep()

    def _replace_uploads(self, uploads: list[Upload]) -> None:
        before = self.uploads
        self.uploads = uploads
        self._files_unit = None
        self._delete_unused(before)
        self._review_again()

    def _delete_unused(self, uploads: list[Upload]) -> None:
        """A search keeps its files, for the download of its inputs."""
        used = set(self.uploads)
        if self.search:
            used.update(self.search.uploads)
        for upload in set(uploads) - used:
            with suppress(OSError):  # Windows refuses while a worker reads it; then it goes with the folder
                (self.folder / upload.stored).unlink()

    async def _drop_search(self) -> None:
        if self.search:
            await _cancel(self.search.task)
            self._replace_search(None)

    def _replace_search(self, search: SearchRun | None) -> None:
        before = self.search
        self.search = search
        if before:
            self._delete_unused(before.uploads)
        shutil.rmtree(self.folder / DOWNLOAD_FOLDER, ignore_errors=True)
        self.documents = {name: entry for name, entry in self.documents.items() if name not in ("pieces", "layout")}
        self._changed()

    def _review_again(self) -> None:
        self._is_outdated = True
        if self._reviewing is None and not self.is_closed:
            self._reviewing = asyncio.create_task(self._review())
        self._changed()

    async def _review(self) -> None:
        while self._is_outdated:
            self._is_outdated = False
            try:
                self._reviewed = await self._answer_of_reader() or self._reviewed
            except WorkerError as error:
                self._reviewed = {"review": {"errors": {"files": str(error)}, "warnings": [], "members": []}}
        self._reviewing = None
        self._files_unit = self._reviewed.get("unit")
        self._keep_units(self._files_unit or self._reviewed["review"].get("unit"))
        if self._warming is None and any(self._reviewed.get("keys", ())):
            self._warming = asyncio.create_task(self._warm())
        self._changed()

    async def _answer_of_reader(self) -> Document | None:
        """None if a slow reading was given up, because one of its files has been removed."""
        uploads = set(self.uploads)
        deadline = time.monotonic() + _READING_LIMIT
        self._asking = asyncio.create_task(self._reader.ask(self._request("review")))
        while True:
            await asyncio.wait([self._asking], timeout=_WORTH_ENDING)
            if self._asking.done():
                return self._asking.result()
            if not uploads <= set(self.uploads):
                await _cancel(self._asking)
                return None
            if time.monotonic() > deadline:
                await _cancel(self._asking)
                raise WorkerError(f"reading took over {_READING_LIMIT} s: remove a file, or use the command line")

    async def _warm(self) -> None:
        def on_news(news: Document) -> None:
            self._is_compiling = news["compiling"]
            self._changed()

        with suppress(WorkerError):  # a search will meet the same error, and has a place to show it
            await self._packer.ask({"task": "warm"}, on_news)
        on_news({"compiling": False})


async def _cancel(task: asyncio.Task[Any]) -> None:
    """Return once it has ended."""
    task.cancel()
    await asyncio.wait([task])
