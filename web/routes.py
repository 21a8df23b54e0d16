"""The addresses of the page and of what it asks for."""

import asyncio
import json
from collections.abc import Awaitable, Callable
from contextlib import suppress
from pathlib import Path

from starlette.applications import Starlette
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect, Request
from starlette.responses import FileResponse, Response
from starlette.routing import Route

from ..packing.model.errors import BinPackError, InputError
from ..packing.model.storage import Document
from .form import Form
from .messages import encoded
from .session import Session
from .uploads import DOWNLOAD_FOLDER, MEGABYTE, PURPOSES, TooLargeError

MAX_FORM_BYTES = 16 * MEGABYTE
"""Enough for a correction to each of as many parts as a job may have."""
_STATIC = Path(__file__).with_name("static")
_TYPES = {".html": "text/html", ".js": "text/javascript", ".css": "text/css", ".svg": "image/svg+xml"}
_LONGEST_WAIT = 25  # seconds that a page waits for news, before it asks again

_Handler = Callable[[Request], Awaitable[Response | Document | None]]


def application(session: Session) -> Starlette:
    """Nothing that a request names is joined to a folder: files are looked up in tables."""
    pages = {file.name: file for file in _STATIC.iterdir() if file.suffix in _TYPES}
    written: dict[str, tuple[Path, str]] = {}
    routes = []

    def route(method: str, path: str) -> Callable[[_Handler], None]:
        return lambda handler: routes.append(Route(path, _endpoint(handler, session), methods=[method]))

    @route("GET", "/api/state")
    async def state(request: Request) -> None:
        seen = _whole(request.query_params.get("seen"), -1)
        with suppress(TimeoutError):
            await asyncio.wait_for(session.wait_for_news(seen), _LONGEST_WAIT)

    @route("GET", "/api/documents/{name}")
    async def document(request: Request) -> Response:
        version, content = session.documents.get(request.path_params["name"], (0, b"null"))
        return Response(content, headers={"Version": str(version)}, media_type="application/json")

    @route("PUT", "/api/form")
    async def form(request: Request) -> None:
        session.fill_in(Form.parse(await _json_of(request)))

    @route("POST", "/api/uploads/{purpose}")
    async def upload(request: Request) -> None:
        purpose = request.path_params["purpose"]
        if purpose not in PURPOSES:
            raise HTTPException(404)
        announced = _whole(request.headers.get("content-length"), 0)
        await session.add(request.query_params.get("name", ""), purpose, request.stream(), announced)

    @route("DELETE", "/api/uploads/{token}")
    async def remove(request: Request) -> None:
        session.remove(request.path_params["token"])

    @route("POST", "/api/example")
    async def example(request: Request) -> None:
        await session.load_example()

    @route("POST", "/api/clear")
    async def clear(request: Request) -> None:
        await session.clear()

    @route("POST", "/api/start")
    async def start(request: Request) -> None:
        await session.start()

    @route("POST", "/api/stop")
    async def stop(request: Request) -> None:
        if session.search:
            session.search.stop()

    @route("POST", "/api/downloads/{kind}")
    async def write(request: Request) -> Document:
        kind = request.path_params["kind"]
        answer = await session.write(kind)  # which refuses all but a few kinds
        written[kind] = session.folder / DOWNLOAD_FOLDER / kind, answer["name"]
        return answer

    @route("GET", "/api/downloads/{kind}")
    async def download(request: Request) -> Response:
        path, name = written.get(request.path_params["kind"], (None, ""))
        if path is None or not path.is_file():
            raise HTTPException(404)
        return FileResponse(path, media_type="application/octet-stream", filename=name)

    async def page(request: Request) -> Response:
        file = pages.get(request.path_params.get("name", "index.html"))
        if file is None:
            raise HTTPException(404)
        return FileResponse(file, media_type=_TYPES[file.suffix])

    return Starlette(routes=[*routes, Route("/", page), Route("/{name}", page)])


def _endpoint(handler: _Handler, session: Session) -> Callable[[Request], Awaitable[Response]]:
    """A handler that gives nothing answers with the state, and one that fails with the error's words."""

    async def endpoint(request: Request) -> Response:
        try:
            answer = await handler(request)
        except TooLargeError as error:
            return _json_response({"error": str(error)}, 413)
        except BinPackError as error:
            return _json_response({"error": str(error)}, 400)
        except ClientDisconnect:
            return _json_response({"error": "the request was cut short"}, 400)
        if isinstance(answer, Response):
            return answer
        return _json_response(answer or session.state())

    return endpoint


def _json_response(document: Document, status: int = 200) -> Response:
    return Response(encoded(document), status, media_type="application/json")


async def _json_of(request: Request) -> object:
    content = bytearray()
    async for block in request.stream():
        content += block
        if len(content) > MAX_FORM_BYTES:
            raise TooLargeError(f"the form is larger than the limit of {MAX_FORM_BYTES // MEGABYTE} MB")
    try:
        return json.loads(content)
    except (ValueError, RecursionError):
        raise InputError("the form is not JSON") from None


def _whole(text: str | None, otherwise: int) -> int:
    try:
        return int(text or "")
    except ValueError:
        return otherwise
