"""What the commands that run agents share: options, and how they warn and stop."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Annotated

import typer

DjdMaxGroup = Annotated[int, typer.Option(metavar="N", help="The largest group of pieces that DJD tries.")]
Timesteps = Annotated[int, typer.Option(min=1, metavar="N", help="Environment steps for each policy.")]
TIMESTEPS = 400_000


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
