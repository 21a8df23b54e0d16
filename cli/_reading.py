"""The options of every command that reads instances.

A command declares `sheet: Sheet = None`, `mirror: Mirror = False` and so on, and passes
`**read_options(sheet=sheet, mirror=mirror, ...)` to `read_instance` or `load_instances`.
"""

import functools
import inspect
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Annotated, Any

import typer


def _text(flag: str, metavar: str, description: str) -> Any:
    return typer.Option(flag, metavar=metavar, help=description, show_default=False)


Sheet = Annotated[str | None, _text("--sheet", "WxH", "Sheet size, such as 2440x1220 or 96x48in.")]
Spacing = Annotated[str | None, _text("--spacing", "LENGTH", "Least gap between parts, such as 3 or 3mm. Default: 0.")]
Margin = Annotated[str | None, _text("--margin", "LENGTH", "Least gap to the sheet's edge. Default: 0.")]
Quantity = Annotated[int | None, _text("--quantity", "N", "Copies of each part whose file does not say. Default: 1.")]
Rotations = Annotated[
    str | None,
    _text(
        "--rotations",
        "ANGLES",
        "For parts whose file does not say: degrees (0,180), step:N, none, or free (every 15°). Default: 0,90,180,270.",
    ),
]
Mirror = Annotated[bool, typer.Option("--mirror", help="Allow mirror images of parts whose file does not say.")]
Units = Annotated[
    str | None,
    _text(
        "--units",
        "UNIT",
        "Unit of the result, of plain numbers and of files that state none: mm, cm, m, in or ft. "
        "Default: the files' own, or mm if they differ.",
    ),
]
FileUnits = Annotated[
    str | None, _text("--file-units", "UNIT", "What the numbers in the files mean, whatever they state; also px or pt.")
]
Tolerance = Annotated[
    str | None,
    _text(
        "--tolerance",
        "LENGTH",
        "How far flattening curves, and then simplifying, may each grow a part. Default: 0.1% and 0.2% of its size.",
    ),
]
Gap = Annotated[
    str | None, _text("--gap", "LENGTH", "Widest opening to close in a drawn outline. Default: 0.1 drawing units.")
]
CutLayers = Annotated[
    str | None, _text("--cut-layers", "A,B", "The layers that hold outlines and holes; the others are engraving.")
]
IgnoreLayers = Annotated[str | None, _text("--ignore-layers", "A,B", "Layers to leave out, such as a drawing's frame.")]
SkipOpen = Annotated[bool, typer.Option("--skip-open", help="Skip outlines that cannot be closed, with a warning.")]
Encoding = Annotated[str | None, _text("--encoding", "NAME", "Encoding of the files, such as cp1251.")]
NoHoles = Annotated[bool, typer.Option("--no-holes", help="Put no part into a hole of another.")]
NoConcavities = Annotated[bool, typer.Option("--no-concavities", help="Put no part into a bay of another.")]


_VALUES = {
    "sheet": Sheet,
    "spacing": Spacing,
    "margin": Margin,
    "quantity": Quantity,
    "rotations": Rotations,
    "units": Units,
    "file_units": FileUnits,
    "tolerance": Tolerance,
    "gap": Gap,
    "cut_layers": CutLayers,
    "ignore_layers": IgnoreLayers,
    "encoding": Encoding,
}
_SWITCHES = {
    "mirror": Mirror,
    "skip_open": SkipOpen,
    "no_holes": NoHoles,
    "no_concavities": NoConcavities,
}


def with_reading_options(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command every option for reading instances, gathered into its parameter `read_options`."""
    added = [
        inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=default, annotation=annotation)
        for options, default in ((_VALUES, None), (_SWITCHES, False))
        for name, annotation in options.items()
    ]

    @functools.wraps(command)
    def gathered(**given: Any) -> None:
        options = _read_options(**{option.name: given.pop(option.name) for option in added})
        with plain_warnings():
            command(**given, read_options=options)

    own = [entry for entry in inspect.signature(command).parameters.values() if entry.name != "read_options"]
    gathered.__annotations__ = {entry.name: entry.annotation for entry in [*own, *added]}
    vars(gathered)["__signature__"] = inspect.Signature([*own, *added])
    return gathered


def _read_options(*, no_holes: bool = False, no_concavities: bool = False, **options: Any) -> dict[str, Any]:
    """The keyword arguments of `read_instance` for the options that the user gave."""
    given = {name: value for name, value in options.items() if value is not None and value is not False}
    if no_holes:
        given["use_holes"] = False
    if no_concavities:
        given["use_concavities"] = False
    return given


@contextmanager
def plain_warnings() -> Iterator[None]:
    """Print each warning at once, as one line on standard error."""
    from ..packing.formats.base.parts import InputWarning

    with warnings.catch_warnings():
        warnings.simplefilter("always", InputWarning)
        warnings.showwarning = lambda message, *_, **__: typer.echo(f"warning: {message}", err=True)
        yield
