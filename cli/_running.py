"""What the commands that run agents share: options, and how they warn and stop."""

import shlex
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Annotated

import typer

from ..packing.model.heuristics import DEFAULT_GROUP

DjdMaxGroup = Annotated[
    int | None,
    typer.Option(
        metavar="N", help=f"The largest group of pieces that DJD tries. Default: the agent's, or {DEFAULT_GROUP}."
    ),
]
Timesteps = Annotated[
    int | None, typer.Option(min=1, metavar="N", help="Environment steps for each policy. Default: see docs/rl.md.")
]


def program(ctx: typer.Context) -> str:
    """How a command that follows this one must start, to know the same environments."""
    imports = ctx.find_root().params.get("imports") or ()
    return shlex.join(["binpack2d", *(word for text in imports for word in ("--import", text))])


def warn(warnings: Iterable[str]) -> None:
    """One line each, on standard error."""
    from ..training.report.table import printable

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
