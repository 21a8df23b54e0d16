"""Starting and ending the server."""

import asyncio
import os
import signal
import socket
import tempfile
import threading
import webbrowser
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

import uvicorn

from ..packing.model.errors import InputError
from .desk import Desk
from .guards import LOOPBACK, Guard
from .routes import application

_GRACE = 2  # seconds that a download under way gets after Ctrl-C
_ENDINGS = [getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK") if hasattr(signal, name)]


def listen(ports: Sequence[int]) -> socket.socket:
    """A socket on loopback, at the first of these ports that is free."""
    for port in ports:
        try:
            return socket.create_server((LOOPBACK, port))
        except OSError as error:
            reason = os.strerror(error.errno) if error.errno else str(error)
    raise InputError(f"cannot listen on port {ports[-1]}: {reason}. Choose another with --port")


def serve_page(listener: socket.socket, open_browser: bool) -> None:
    """Serve until Ctrl-C, then end the workers and remove the job's files."""
    with tempfile.TemporaryDirectory(prefix="binpack2d-", ignore_cleanup_errors=True) as folder:
        asyncio.run(_serve(listener, Path(folder), open_browser))


async def _serve(listener: socket.socket, folder: Path, open_browser: bool) -> None:
    desk, port = Desk(folder), listener.getsockname()[1]
    address = f"http://{LOOPBACK}:{port}/"
    server = _Server(Guard(application(desk), port), desk, address, open_browser)
    try:
        await server.serve([listener])
    finally:
        await desk.close()


class _Server(uvicorn.Server):
    def __init__(self, app: Guard, desk: Desk, address: str, open_browser: bool) -> None:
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
        self._desk, self._address, self._open_browser = desk, address, open_browser

    async def startup(self, sockets: list[socket.socket] | None = None) -> None:
        await super().startup(sockets)
        print(f"binpack2d is at {self._address} (Ctrl-C ends it)", flush=True)
        if self._open_browser:  # on a thread, since some browsers return only when they are closed
            threading.Thread(target=webbrowser.open, args=(self._address,), daemon=True).start()

    async def shutdown(self, sockets: list[socket.socket] | None = None) -> None:
        await self._desk.close()  # first, since open pages are waiting for its news
        await super().shutdown(sockets)

    @contextmanager
    def capture_signals(self) -> Iterator[None]:
        """Uvicorn would raise the signal again at the end, and so skip the removal of the files."""
        is_immune = hasattr(signal, "SIGHUP") and signal.getsignal(signal.SIGHUP) == signal.SIG_IGN  # as under nohup
        wanted = [number for number in _ENDINGS if not (is_immune and number.name == "SIGHUP")]
        before = {number: signal.signal(number, self.handle_exit) for number in wanted}
        try:
            yield
        finally:
            for number, handler in before.items():
                signal.signal(number, handler)
