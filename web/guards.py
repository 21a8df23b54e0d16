"""What keeps other sites from driving the server, or from running anything in its page."""

from starlette.datastructures import Headers, MutableHeaders
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

LOOPBACK = "127.0.0.1"
_HTTP_PORT = 80  # browsers leave it out of Host and Origin
_POLICY = (
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; base-uri 'none'; "
    "form-action 'none'; frame-ancestors 'none'; require-trusted-types-for 'script'"
)
_HEADERS = {
    "Content-Security-Policy": _POLICY,
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Cross-Origin-Opener-Policy": "same-origin",
    "Cache-Control": "no-store",
}


class Guard:
    """Refuses every request that is not for this server or not from its page, and puts the policy on each answer."""

    def __init__(self, app: ASGIApp, port: int) -> None:
        self._app = app
        self._port = port
        suffix = "" if port == _HTTP_PORT else f":{port}"
        self._hosts = {LOOPBACK + suffix, "localhost" + suffix}

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_policy(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(_HEADERS)
            await send(message)

        refusal = self._refusal(scope)
        respond = PlainTextResponse(refusal, 403) if refusal else self._app
        await respond(scope, receive, send_with_policy)

    def _refusal(self, scope: Scope) -> str | None:
        """Host exposes a site whose name was pointed at loopback; the other two, a site that sends the browser here."""
        headers = Headers(scope=scope)
        host = headers.get("host", "").lower()
        if host not in self._hosts:
            return f"This server answers only at http://{LOOPBACK}:{self._port}/"
        is_link = (scope["method"], scope["path"], headers.get("sec-fetch-dest")) == ("GET", "/", "document")
        is_foreign = headers.get("sec-fetch-site", "none") not in ("none", "same-origin") and not is_link
        if is_foreign or any(origin != f"http://{host}" for origin in headers.getlist("origin")):
            return "This server takes requests only from its own page."
        return None
