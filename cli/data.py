"""`binpack2d data`: fetch, list and generate benchmark instances."""

from pathlib import Path
from typing import Annotated

import typer


def register(app: typer.Typer) -> None:
    data = typer.Typer(no_args_is_help=True, rich_markup_mode=None, help="Fetch, list and generate instances.")
    data.command("fetch")(fetch)
    data.command("list")(list_sets)
    data.command("generate")(generate)
    app.add_typer(data, name="data")


def fetch(
    source: Annotated[
        str | None,
        typer.Option("--from", metavar="FOLDER|ZIP|URL", help="Default: the pinned commit of the ESICUP collection."),
    ] = None,
) -> None:
    """Cache the public Terashima sets, verified by checksum."""
    from rich.console import Console
    from rich.progress import BarColumn, DownloadColumn, Progress

    from ..packing.datasets import fetch as fetching
    from ..packing.model.errors import InputError

    console = Console(stderr=True)
    columns = "Fetching", BarColumn(), DownloadColumn()
    with Progress(*columns, console=console, transient=True, disable=not console.is_terminal) as bar:
        task = bar.add_task("", total=None)
        added, rejected = fetching.fetch(source, lambda done, total: bar.update(task, completed=done, total=total))
    typer.echo(f"Added {added:,} files, verified by checksum." if added else "There was nothing new to add.")
    list_sets()
    if rejected:
        raise InputError(f"files that fail their checksum were left out: {len(rejected)}, the first {rejected[0]}")


def list_sets() -> None:
    """Show the named sets and whether they are ready."""
    from ..packing.datasets.catalogue import SET_NAMES, data_folder, set_status
    from ..packing.datasets.generator import GeneratedInstances

    typer.echo(f"{'generated':<12}{len(GeneratedInstances()):>4} instances  built in")
    for name, present, total in map(set_status, SET_NAMES):
        incomplete = f"incomplete: {total - present} are missing or damaged"
        state = "ready" if present == total else incomplete if present else "not fetched: run binpack2d data fetch"
        typer.echo(f"{name:<12}{total:>4} instances  {state}")
    typer.echo(f"Cache: {data_folder()}")


def generate(
    out: Annotated[Path, typer.Option(metavar="DIR", help="The folder to write to.")],
    types: Annotated[str | None, typer.Option(help="Letters, such as ABC. Default: all 26.")] = None,
    count: Annotated[int, typer.Option(min=1, max=10_000, help="Instances of each type.")] = 30,
    seed: Annotated[int, typer.Option(min=0, help="The first seed. Seeds 0 to 29 are the built-in instances.")] = 0,
) -> None:
    """Write generated instances as Terashima text."""
    from ..packing.datasets.export import write_generated

    written = write_generated(out, types, range(seed, seed + count))
    noun = "instance" if written == 1 else "instances"
    typer.echo(f"Wrote {written:,} generated {noun} to {out}, each with its optimal layout.")
