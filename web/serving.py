"""Starting and ending the server."""

import asyncio
import errno
import signal
import socket
import sys
import tempfile
import threading
import webbrowser
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

import uvicorn

from ..packing.model.errors import InputError
from .guards import LOOPBACK, Guard
from .routes import application
from .session import Session

_GRACE = 2  # seconds that a download under way gets after Ctrl-C


def listen(ports: Sequence[int]) -> socket.socket:
    """A socket on loopback, at the first of these ports that is free."""
    for port in ports:
        try:
            return socket.create_server((LOOPBACK, port))
        except OSError as error:
            reason = "it is in use" if error.errno == errno.EADDRINUSE else str(error)
    raise InputError(f"cannot listen on port {ports[-1]}: {reason}. Choose another with --port")


def serve_page(listener: socket.socket, open_browser: bool) -> None:
    """Serve until Ctrl-C, then end the workers and remove the job's files."""
    with tempfile.TemporaryDirectory(prefix="binpack2d-", ignore_cleanup_errors=True) as folder:
        asyncio.run(_serve(listener, Path(folder), open_browser))


async def _serve(listener: socket.socket, folder: Path, open_browser: bool) -> None:
    session = Session(folder)
    port = listener.getsockname()[1]
    address = f"http://{LOOPBACK}:{port}/"
    server = _Server(Guard(application(session), port), session, address, open_browser)
    try:
        await server.serve([listener])
    finally:
        await session.close()


def _ending_signals() -> list[signal.Signals]:
    endings = [signal.SIGINT, signal.SIGTERM]
    if sys.platform == "win32":
        endings.append(signal.SIGBREAK)
    elif signal.getsignal(signal.SIGHUP) != signal.SIG_IGN:  # nohup has it ignored
        endings.append(signal.SIGHUP)
    return endings


class _Server(uvicorn.Server):
    def __init__(self, app: Guard, session: Session, address: str, open_browser: bool) -> None:
        super().__init__(
            uvicorn.Config(
                app,
                ws="none",
                lifespan="off",
                log_level="error",
                proxy_headers=False,
                server_header=False,
                timeout_graceful_shutdown=_GRACE,
            )
        )
        self._session = session
        self._address = address
        self._open_browser = open_browser

    async def startup(self, sockets: list[socket.socket] | None = None) -> None:
        await super().startup(sockets)
        print(f"binpack2d is at {self._address} (Ctrl-C ends it)", flush=True)
        if self._open_browser:  # on a thread, since some browsers return only when they are closed
            threading.Thread(target=webbrowser.open, args=(self._address,), daemon=True).start()

    async def shutdown(self, sockets: list[socket.socket] | None = None) -> None:
        await self._session.close()  # first, since open pages are waiting for its news
        await super().shutdown(sockets)

    @contextmanager
    def capture_signals(self) -> Iterator[None]:
        """Uvicorn would raise the signal again at the end, and so skip the removal of the files."""
        before = {number: signal.signal(number, self.handle_exit) for number in _ending_signals()}
        try:
            yield
        finally:
            for number, handler in before.items():
                signal.signal(number, handler)
