"""`binpack2d serve`."""

from typing import Annotated

import typer

from ..packing.model.errors import require

_USUAL_PORT = 8000


def register(app: typer.Typer) -> None:
    app.command()(serve)


def serve(
    port: Annotated[
        int | None,
        typer.Option(
            metavar="N",
            min=0,
            max=65535,
            help=f"The port on 127.0.0.1; 0 is any that is free. Default: {_USUAL_PORT}, or another if that is taken.",
        ),
    ] = None,
    no_browser: Annotated[bool, typer.Option("--no-browser", help="Print the address, but do not open it.")] = False,
) -> None:
    """Open a page in the browser to see the parts, correct them and watch them nest."""
    for module in ("starlette", "uvicorn"):
        require(module, "web")
    from ..web.serving import listen, serve_page

    with listen([_USUAL_PORT, 0] if port is None else [port]) as listener:
        serve_page(listener, open_browser=not no_browser)
