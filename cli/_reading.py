"""The options of every command that reads instances.

A command is decorated with `with_reading_options`, and passes its `**read_options` to `read_instance` or
`load_instances`.
"""

import functools
import inspect
import re
import warnings
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from typing import Annotated

import typer
from typer.models import OptionInfo

from ..packing.model.errors import InputError


def _text(flag: str, metavar: str, description: str) -> OptionInfo:
    return typer.Option(flag, metavar=metavar, help=description, show_default=False)


Sheet = Annotated[
    list[str] | None, _text("--sheet", "WxH", "Sheet size, such as 2440x1220 or 96x48in. May be given several times.")
]
Roll = Annotated[list[str] | None, _text("--roll", "WIDTH", "A roll of this width, such as 1500 or 60in.")]
Stock = Annotated[
    list[str] | None,
    _text("--stock", "FILE", "A table of stock (CSV, XLSX) or a drawn offcut (DXF, SVG). May be given several times."),
]
GrainTolerance = Annotated[
    float | None,
    _text("--grain-tolerance", "DEGREES", "How far a part's grain may stray from the sheet's. Default: 0."),
]
Role = Annotated[
    list[str] | None,
    _text(
        "--role",
        "WHAT=ROLE",
        "Read a colour, a layer or a pattern as cut, mark or ignore: '#0000ff=cut', 'POCKET*=mark'. "
        "May be given several times.",
    ),
]
Sizes = Annotated[
    str | None, _text("--sizes", "M:2,L:1", "The sizes of a garment pattern, and how many. Default: its sample size.")
]
Spacing = Annotated[str | None, _text("--spacing", "LENGTH", "Least gap between parts, such as 3 or 3mm. Default: 0.")]
Margin = Annotated[str | None, _text("--margin", "LENGTH", "Least gap to the sheet's edge. Default: 0.")]
Quantity = Annotated[int | None, _text("--quantity", "N", "Copies of each part whose file does not say. Default: 1.")]
Rotations = Annotated[
    str | None,
    _text(
        "--rotations",
        "ANGLES",
        "For parts whose file does not say: degrees (0,180), step:N, none, or free (any angle). Default: 0,90,180,270.",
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
        "How far flattening curves, and then simplifying, may each grow a part. Default: a fraction of a percent.",
    ),
]
Gap = Annotated[str | None, _text("--gap", "LENGTH", "Widest opening to close in a drawn outline. Default: 0.3 mm.")]
CutLayers = Annotated[
    str | None, _text("--cut-layers", "A,B", "The layers that hold outlines and holes; the others are engraving.")
]
IgnoreLayers = Annotated[str | None, _text("--ignore-layers", "A,B", "Layers to leave out, such as a drawing's frame.")]
SkipOpen = Annotated[bool, typer.Option("--skip-open", help="Skip outlines that cannot be closed, with a warning.")]
Encoding = Annotated[str | None, _text("--encoding", "NAME", "Encoding of the files, such as cp1251.")]
NoHoles = Annotated[bool, typer.Option("--no-holes", help="Put no part into a hole of another.")]
NoConcavities = Annotated[bool, typer.Option("--no-concavities", help="Put no part into a bay of another.")]
Change = Annotated[
    list[str] | None,
    _text(
        "--change",
        "FILE.PART:WHAT=VALUE",
        "Overrule one part's quantity, rotations or material, as in 0.2:quantity=5. Files and parts count from 0, "
        "in the order of `inspect`. May be given several times.",
    ),
]


_FILE_OPTIONS = {
    "quantity": Quantity,
    "units": Units,
    "file_units": FileUnits,
    "tolerance": Tolerance,
    "gap": Gap,
    "role": Role,
    "sizes": Sizes,
    "cut_layers": CutLayers,
    "ignore_layers": IgnoreLayers,
    "skip_open": SkipOpen,
    "encoding": Encoding,
}
_JOB_OPTIONS = {
    "sheet": Sheet,
    "roll": Roll,
    "stock": Stock,
    "spacing": Spacing,
    "margin": Margin,
    "rotations": Rotations,
    "mirror": Mirror,
    "grain_tolerance": GrainTolerance,
    "no_holes": NoHoles,
    "no_concavities": NoConcavities,
}
_SWITCHES = ("mirror", "skip_open", "no_holes", "no_concavities")
_DENIED = {"no_holes": "use_holes", "no_concavities": "use_concavities"}


def with_reading_options(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command every option for reading instances, gathered into its parameter `read_options`."""
    return _with_options(command, {**_JOB_OPTIONS, **_FILE_OPTIONS})


def with_single_job_options(command: Callable[..., None]) -> Callable[..., None]:
    """The same with `--change`, for a command whose files make one instance."""
    return _with_options(command, {**_JOB_OPTIONS, **_FILE_OPTIONS, "changes": Change})


def with_file_options(command: Callable[..., None]) -> Callable[..., None]:
    """The same with only the options that say what a file holds, which are those of `inspect_files`."""
    return _with_options(command, _FILE_OPTIONS)


def _with_options(command: Callable[..., None], options: Mapping[str, object]) -> Callable[..., None]:
    added = [
        inspect.Parameter(
            name, inspect.Parameter.KEYWORD_ONLY, default=False if name in _SWITCHES else None, annotation=annotation
        )
        for name, annotation in options.items()
    ]

    @functools.wraps(command)
    def gathered(**given: object) -> None:
        chosen = _read_options({name: given.pop(name) for name in options})
        with plain_warnings():
            command(**given, read_options=chosen)

    own = [entry for entry in inspect.signature(command).parameters.values() if entry.name != "read_options"]
    gathered.__annotations__ = {entry.name: entry.annotation for entry in [*own, *added]}
    vars(gathered)["__signature__"] = inspect.Signature([*own, *added])
    return gathered


def _read_options(options: dict[str, object]) -> dict[str, object]:
    """The keyword arguments of `read_instance` for the options that the user gave."""
    given = {name: value for name, value in options.items() if value not in (None, []) and value is not False}
    if isinstance(sheets := given.get("sheet"), list) and len(sheets) == 1:
        given["sheet"] = sheets[0]  # as the records of earlier runs have it
    if isinstance(changes := given.get("changes"), list):
        given["changes"] = _parse_changes(changes)
    return {_DENIED.get(name, name): False if name in _DENIED else value for name, value in given.items()}


def _parse_changes(texts: list[str]) -> dict[tuple[int, int], dict[str, str]]:
    """`read_instance` checks the values."""
    changes: dict[tuple[int, int], dict[str, str]] = {}
    for text in texts:
        if not (match := re.fullmatch(r"(\d{1,9})\.(\d{1,9}):(quantity|rotations|material)=(.*)", text, re.DOTALL)):
            raise InputError(
                "--change must be FILE.PART:, then quantity, rotations or material, then = and the value, "
                f"as in 0.2:quantity=5, not {text!r:.60}"
            )
        changes.setdefault((int(match[1]), int(match[2])), {})[match[3]] = match[4]
    return changes


@contextmanager
def plain_warnings() -> Iterator[None]:
    """Print each warning at once, as one line on standard error."""
    from ..packing.formats.base.parts import InputWarning

    with warnings.catch_warnings():
        warnings.simplefilter("always", InputWarning)
        warnings.showwarning = lambda message, *_, **__: typer.echo(f"warning: {message}", err=True)
        yield
