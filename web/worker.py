"""A worker process. It does the server's requests in the job's folder, and does not outlive the server."""

import _thread
import json
import os
import queue
import shutil
import signal
import sys
import threading
import traceback
from contextlib import suppress
from functools import cached_property
from typing import TYPE_CHECKING, BinaryIO

from ..packing.model.errors import BinPackError
from ..packing.model.storage import Document, cache_folder
from .form import Form
from .messages import framed
from .uploads import Upload

if TYPE_CHECKING:
    from .pack_worker import PackWorker
    from .review_worker import ReviewWorker

_MEMORY_SHARE = 0.5  # of the machine's, for one worker: a job that needs more fails, and the desktop goes on
_LEAST_MEMORY = 4 * 2**30  # bytes: the limit also counts what libraries reserve and never touch


class _Worker:
    """The server has one for reading and one for packing, and each imports only what its own tasks need."""

    def __init__(self) -> None:
        self._replies = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
        os.dup2(sys.stderr.fileno(), sys.stdout.fileno())  # so that nothing that is printed gets among the replies
        self._sending = threading.Lock()

    @cached_property
    def reviewer(self) -> "ReviewWorker":
        from .review_worker import ReviewWorker

        return ReviewWorker(self.notify)

    @cached_property
    def packer(self) -> "PackWorker":
        from .pack_worker import PackWorker

        packer = PackWorker(self.notify)
        signal.signal(signal.SIGINT, lambda *_: packer.interrupt())
        return packer

    def notify(self, news: Document, document: tuple[str, object] | None = None, is_last: bool = False) -> None:
        message = framed(news, document, is_last)
        with self._sending:
            try:
                self._replies.write(message)
                self._replies.flush()
            except OSError:
                _leave()

    def answer(self, request: Document) -> None:
        try:
            answer = self._carry_out(request)
        except BinPackError as error:
            answer = {"error": str(error)}
        except MemoryError:
            answer = {"error": "the job needs more memory than the page allows: try it on the command line"}
        except Exception as error:
            traceback.print_exc()
            answer = {"error": f"internal error ({type(error).__name__}: {error}); the terminal has the details"}
        self.notify(answer, is_last=True)

    def _carry_out(self, request: Document) -> Document:
        if request["task"] == "warm":
            return self.packer.warm()
        if request["task"] == "write":
            return self.packer.write(request["kind"])
        from .job_options import JobOptions

        uploads = [Upload(*fields) for fields in request["uploads"]]
        job = JobOptions(Form(**request["form"]), uploads, request["kept_units"])
        if request["task"] == "review":
            return self.reviewer.review(job)
        job.complete(request["keys"], request["unit"])
        return self.packer.search(job)


def _take_standard_input() -> BinaryIO:
    """Move the pipe of requests to a descriptor of its own, and leave an empty standard input.

    On Windows, whoever touches a pipe waits for a thread that is reading it, and SciPy's libraries touch standard
    input as they load (NumPy issue 24290). With a thread that waits there for requests, the import would never end.
    """
    pipe = os.fdopen(os.dup(sys.stdin.fileno()), "rb")
    with open(os.devnull, "rb") as nothing:
        os.dup2(nothing.fileno(), sys.stdin.fileno())
    return pipe


def _listen(pipe: BinaryIO, requests: "queue.SimpleQueue[Document]") -> None:
    for request in map(json.loads, pipe):
        if request["task"] == "stop":
            _thread.interrupt_main()
        else:
            requests.put(request)
    _leave()


def _leave() -> None:
    """The server was killed, and could not remove the job's files."""
    folder = sys.argv[1]
    with suppress(OSError):
        os.chdir(os.path.dirname(folder))  # Windows removes no folder that a process works in; the last one succeeds
    shutil.rmtree(folder, ignore_errors=True)
    os._exit(0)


def _limit_memory() -> None:
    if sys.platform == "linux":  # other systems do not hold a process to it
        import resource

        wanted = max(_LEAST_MEMORY, int(_MEMORY_SHARE * os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")))
        limits = resource.getrlimit(resource.RLIMIT_DATA)
        lowest = min(limit for limit in (wanted, *limits) if limit != resource.RLIM_INFINITY)
        resource.setrlimit(resource.RLIMIT_DATA, (lowest, limits[1]))


def _main() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    os.environ["BINPACK2D_CACHE"] = str(cache_folder().absolute())
    os.chdir(sys.argv[1])
    _limit_memory()
    worker = _Worker()
    requests = queue.SimpleQueue[Document]()
    threading.Thread(target=_listen, args=(_take_standard_input(), requests), daemon=True).start()
    while True:
        worker.answer(requests.get())


if __name__ == "__main__":
    _main()
