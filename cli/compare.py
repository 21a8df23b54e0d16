"""`binpack2d compare`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from . import _learning as learning
from . import _reading as reading
from . import _running as running

_RUNS = "Output folders of evolve or train, front.json files, policy .zip files, or your own agents as FILE.py:NAME."
_ENV = "The environment. Default: the one that the runs were made for."


def register(app: typer.Typer) -> None:
    app.command(cls=learning.ListCommand)(compare)


@reading.with_reading_options
def compare(
    *,
    runs: Annotated[list[str] | None, typer.Argument(metavar="RUN...", help=_RUNS)] = None,
    test: learning.Test = None,
    instances: learning.Instances = None,
    out: learning.Out = Path("comparison"),
    seed: learning.Seed = 0,
    env_id: Annotated[str | None, typer.Option("--env", metavar="ID", help=_ENV)] = None,
    djd_max_group: running.DjdMaxGroup = 5,
    workers: learning.Workers = None,
    overwrite: learning.Overwrite = False,
    read_options: dict[str, Any],
) -> None:
    """Test fronts, policies and your own agents side by side.

    The single heuristics and a random agent always take part. Loading a policy can run code: give only files that you
    trust.
    """
    from ..training.comparison import run as comparison

    with running.interruptible("The comparison is not finished."):
        result = comparison.compare(
            runs or [],
            test,
            instances=instances,
            read_options=read_options,
            out=out,
            overwrite=overwrite,
            env_id=env_id,
            djd_max_group=djd_max_group,
            seed=seed,
            workers=workers,
        )
    result.table().print()
    running.warn(result.warnings)
    typer.echo(f"Wrote {out / 'report.html'}, with CSV, JSON and figures beside it.")
