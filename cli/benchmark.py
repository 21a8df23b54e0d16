"""`binpack2d benchmark`."""

from pathlib import Path
from typing import Annotated

import typer

from . import _learning as learning
from . import _running as running
from ._arguments import expand_wildcards

_RUNS = "Your own methods, as for compare. Runs that differ only in their seed make one row."


def register(app: typer.Typer) -> None:
    app.command()(benchmark)


def benchmark(
    runs: Annotated[list[str] | None, typer.Argument(metavar="RUN...", callback=expand_wildcards, help=_RUNS)] = None,
    part: Annotated[str, typer.Option(metavar="NAME", help="test, or valid while you choose settings.")] = "test",
    out: learning.Out = Path("benchmark"),
    workers: learning.WorkerCount = None,
    overwrite: learning.Overwrite = False,
) -> None:
    """Write the table of all baselines, and of your own methods, on the fixed sets. It takes some minutes."""
    from ..training.comparison import benchmark as benchmarking

    with running.interruptible("The benchmark is not finished."):
        result = benchmarking.benchmark(runs or [], part=part, out=out, overwrite=overwrite, workers=workers)
    for table in result.tables:
        table.print()
        typer.echo()
    running.warn(result.warnings)
    typer.echo(f"Wrote {out / 'benchmark.md'}, with CSV files and the full reports beside it.")
