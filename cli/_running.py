"""What the commands that run agents share: options, and how they warn and stop."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Annotated

import typer

from ..packing.formats.shells import shell_command, usual_shell
from ..packing.model.heuristics import DEFAULT_GROUP

WHOLE_PROCESS = object()
"""The `obj` of a command's context if the process ends with the command, as against a call from another program."""

DjdMaxGroup = Annotated[
    int | None,
    typer.Option(
        metavar="N", help=f"The largest group of pieces that DJD tries. Default: the agent's, or {DEFAULT_GROUP}."
    ),
]
Timesteps = Annotated[
    int | None, typer.Option(min=1, metavar="N", help="Environment steps for each policy. Default: see docs/rl.md.")
]


def command_line(ctx: typer.Context, *arguments: object) -> str:
    """A command to type after this one. It has the same `--import`s, so that it knows the same environments."""
    words = ["binpack2d"]
    for text in ctx.find_root().params.get("imports") or ():
        words += ["--import", text]
    return shell_command([*words, *map(str, arguments)], usual_shell())


def warn(warnings: Iterable[str]) -> None:
    """One line each, on standard error."""
    from ..packing.drawing.words import printable

    for warning in warnings:
        typer.echo(f"warning: {printable(warning)}", err=True)


@contextmanager
def interruptible(advice: str) -> Iterator[None]:
    """After Ctrl-C, say how to go on."""
    try:
        yield
    except KeyboardInterrupt:
        typer.echo(f"\nInterrupted. {advice}", err=True)
        raise typer.Exit(130) from None
