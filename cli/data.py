"""`binpack2d data`: fetch, list and generate benchmark instances."""

import textwrap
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
    sets: Annotated[
        list[str] | None,
        typer.Argument(metavar="[SET]...", help="Such as real-jobs or paper. Default: all.", show_default=False),
    ] = None,
    source: Annotated[
        str | None,
        typer.Option(
            "--from", metavar="FOLDER|ZIP|URL", help="Default: their authors' repositories, at pinned commits."
        ),
    ] = None,
) -> None:
    """Cache the public Terashima sets and the real jobs, verified by checksum."""
    from rich.console import Console
    from rich.progress import BarColumn, DownloadColumn, Progress

    from ..packing.datasets import fetch as fetching
    from ..packing.model.errors import InputError

    console = Console(stderr=True)
    columns = "Fetching", BarColumn(), DownloadColumn()
    with Progress(*columns, console=console, transient=True, disable=not console.is_terminal) as bar:
        task = bar.add_task("", total=None)

        def show_progress(done: int, total: int | None) -> None:
            bar.update(task, completed=done, total=total)

        added, rejected = fetching.fetch(source, show_progress, sets or ())
    typer.echo(f"Added {added:,} files, verified by checksum." if added else "There was nothing new to add.")
    _print_sets()
    if rejected:
        raise InputError(f"files that fail their checksum were left out: {len(rejected)}, the first {rejected[0]}")


def list_sets() -> None:
    """Show the named sets and whether they are ready, and the names of the real jobs."""
    from ..packing.datasets.catalogue import real_jobs

    _print_sets()
    typer.echo(textwrap.fill(f"Each real job has a name too: {', '.join(real_jobs())}", width=100))


def _print_sets() -> None:
    from ..packing.datasets.catalogue import SET_NAMES, data_folder, fetch_command, set_status
    from ..packing.datasets.fixed_sets import FIXED_SETS
    from ..packing.datasets.sources import GENERATED, JOBS, LARGE_JOBS, load_instances

    for name in (GENERATED, f"{GENERATED}:{JOBS}", LARGE_JOBS):
        typer.echo(f"{name:<17}{len(load_instances(name)):>4} instances  built in")
    for name, pinned in FIXED_SETS.items():
        typer.echo(f"{name:<17}{pinned.size:>4} instances  built in, checksum {pinned.checksum}")
    for name, present, total in map(set_status, SET_NAMES):
        if present == total:
            state = "ready"
        elif present:
            state = f"incomplete: {total - present} are missing or damaged"
        else:
            state = f"not fetched: run {fetch_command(name)}"
        typer.echo(f"{name:<17}{total:>4} instances  {state}")
    typer.echo(f"Cache: {data_folder()}")


def generate(
    out: Annotated[Path, typer.Option(metavar="DIR", help="The folder to write to.")],
    types: Annotated[str | None, typer.Option(help="Letters, such as ABC. Default: all 26.")] = None,
    count: Annotated[int, typer.Option(min=1, max=10_000, help="Instances of each type.")] = 30,
    seed: Annotated[int, typer.Option(min=0, help="The first seed. Seeds 0 to 29 are the built-in instances.")] = 0,
) -> None:
    """Write generated instances as Terashima text."""
    from ..packing.datasets.export import write_generated
    from ..packing.drawing.words import counted

    written = write_generated(out, types, range(seed, seed + count))
    typer.echo(f"Wrote {counted(written, 'generated instance')} to {out}, each with its optimal layout.")
