"""What `train`, `compare` and `study` share: options, and how they warn and stop."""

import functools
import inspect
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import Annotated, Any

import typer

from binpack2d.cli import _reading as reading

DjdMaxGroup = Annotated[
    int, typer.Option(min=1, max=5, metavar="N", help="The largest group of pieces that DJD tries.")
]
Timesteps = Annotated[int, typer.Option(min=1, metavar="N", help="Environment steps for each policy.")]
TIMESTEPS = 400_000

_READING_VALUES = {
    "sheet": reading.Sheet,
    "spacing": reading.Spacing,
    "margin": reading.Margin,
    "quantity": reading.Quantity,
    "rotations": reading.Rotations,
    "units": reading.Units,
    "file_units": reading.FileUnits,
    "tolerance": reading.Tolerance,
    "gap": reading.Gap,
    "cut_layers": reading.CutLayers,
    "ignore_layers": reading.IgnoreLayers,
    "encoding": reading.Encoding,
}
_READING_SWITCHES = {
    "mirror": reading.Mirror,
    "skip_open": reading.SkipOpen,
    "no_holes": reading.NoHoles,
    "no_concavities": reading.NoConcavities,
}


def with_reading_options(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command every option for reading instances, gathered into its parameter `read_options`."""
    added = [
        inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=default, annotation=annotation)
        for options, default in ((_READING_VALUES, None), (_READING_SWITCHES, False))
        for name, annotation in options.items()
    ]

    @functools.wraps(command)
    def gathered(**given: Any) -> None:
        options = reading.read_options(**{option.name: given.pop(option.name) for option in added})
        with reading.plain_warnings():
            command(**given, read_options=options)

    own = [entry for entry in inspect.signature(command).parameters.values() if entry.name != "read_options"]
    gathered.__annotations__ = {entry.name: entry.annotation for entry in [*own, *added]}
    vars(gathered)["__signature__"] = inspect.Signature([*own, *added])
    return gathered


def warn(warnings: Iterable[str]) -> None:
    """One line each, on standard error."""
    from binpack2d.training.report.table import printable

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
