"""`binpack2d inspect`."""

import json
from pathlib import Path
from typing import Annotated, Any

import typer

from ..packing.model.errors import InputError
from . import _reading as reading
from ._arguments import expand_wildcards


def register(app: typer.Typer) -> None:
    app.command()(inspect)


@reading.with_file_options
def inspect(
    *,
    files: Annotated[
        list[Path], typer.Argument(metavar="FILE...", callback=expand_wildcards, help="Any files that `pack` takes.")
    ],
    out: Annotated[
        list[Path] | None,
        typer.Option(metavar="FILE", help="Draw how each line was read: .png, .svg or .pdf; or save all as .json."),
    ] = None,
    read_options: dict[str, Any],
) -> None:
    """List the parts, sizes, holes, quantities, units and warnings of the files, without packing."""
    from ..packing.formats.inspection.description import describe
    from ..packing.formats.inspection.facts import inspect_files
    from ..packing.formats.targets import check_files
    from ..packing.model.storage import write_atomic

    for path in out or ():
        _check_kind(path)
    check_files(out or (), files)
    found = inspect_files(files, **read_options)
    typer.echo("\n\n".join(map(describe, found)))
    for path in out or ():
        if path.suffix.lower() == ".json":
            write_atomic(path, json.dumps(found) + "\n")
        else:
            from ..packing.formats.inspection.picture import draw

            write_atomic(path, draw(found, path.suffix))
        typer.echo(f"Wrote {path}")
    if errors := [facts["error"] for facts in found if facts["error"]]:
        raise InputError("\n".join(errors))


def _check_kind(path: Path) -> None:
    if path.suffix.lower() not in (".png", ".svg", ".pdf", ".json"):
        raise InputError(f"{path}: unknown kind of output: the name must end in .png, .svg, .pdf or .json")
