"""`binpack2d study`."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated

import typer

from ..envs.registry import DEFAULT_ENV
from ..packing.model.errors import InputError
from . import _learning as learning
from . import _reading as reading
from . import _running as running

_CHOICES = ("experiments", "models", "runs", "paper", "ablation", "tuned", "rl", "rl_algorithms", "time_weights")
_SETTINGS = ("timesteps", "population", "generations", "seed", "env_id", "features", "djd_max_group")


def _option(*flags: str, shape: str, text: str) -> object:
    return typer.Option(*flags, metavar=shape, help=text)


def register(app: typer.Typer) -> None:
    app.command(cls=learning.ListCommand)(study)


@reading.with_reading_options
def study(
    *,
    ctx: typer.Context,
    instances: Annotated[
        list[str] | None,
        learning.paths_option("Files, folders, or paper for its 780. Default: the environment's."),
    ] = None,
    out: learning.Out = Path("study"),
    experiments: Annotated[list[int] | None, _option(shape="N...", text="From 1 to 8. Default: all.")] = None,
    models: Annotated[
        list[str] | None, _option(shape="NAME...", text="ehh-nsga2, ehh-spea2, ehh-gde3. Default: all.")
    ] = None,
    runs: Annotated[int, _option(shape="N", text="Runs of each model in each experiment.")] = 10,
    paper: Annotated[bool, typer.Option(help="Run the paper's recipe with all heuristics.")] = True,
    ablation: Annotated[bool, typer.Option(help="Run it with heuristics 8, 21, 29 and 32 alone.")] = True,
    tuned: Annotated[bool, typer.Option("--tuned", help="Also run the tuned recipe.")] = False,
    rl: Annotated[bool, typer.Option("--rl", help="Also train one policy per algorithm and time weight.")] = False,
    rl_algorithms: Annotated[list[str] | None, _option(shape="NAME...", text="ppo, dqn, a2c. Default: all.")] = None,
    time_weights: Annotated[
        list[float] | None, _option("--time-weight", shape="W...", text="For --rl. Default: the environment's.")
    ] = None,
    timesteps: running.Timesteps = None,
    population: Annotated[int | None, _option(shape="N", text="Default: each recipe's.")] = None,
    generations: Annotated[int | None, _option(shape="N", text="Default: each recipe's.")] = None,
    train: learning.Train = None,
    test: learning.Test = None,
    seed: learning.Seed = 0,
    env_id: learning.Env = DEFAULT_ENV,
    features: learning.FeaturesName = None,
    djd_max_group: running.DjdMaxGroup = None,
    workers: learning.WorkerCount = None,
    scheduler: Annotated[str | None, _option(shape="ADDRESS", text="Run on this Dask cluster.")] = None,
    resume: Annotated[bool, typer.Option("--resume", hidden=True)] = False,  # a study always resumes
    overwrite: learning.Overwrite = False,
    read_options: dict[str, object],
) -> None:
    """Repeat the paper's study, or a part of it.

    Each finished run is stored, and the same command continues where it stopped. The report covers all runs in the
    output folder. --train and --test make one experiment of your own in place of the paper's eight.
    """
    from ..training.study.output import STUDY_OUTPUTS
    from ..training.study.run import run_study

    if resume and overwrite:
        raise InputError("give --resume or --overwrite, not both")
    learning.check_inputs_are_kept(ctx, ("results", "agents", *STUDY_OUTPUTS))
    with running.interruptible("Finished runs are kept: repeat the command, without --overwrite."), _progress() as tell:
        result = run_study(
            instances,
            train=train,
            test=test,
            read_options=read_options,
            out=out,
            workers=workers,
            scheduler=scheduler,
            overwrite=overwrite,
            callback=tell,
            **learning.typed_options(ctx, *_CHOICES, *_SETTINGS),
        )
    typer.echo(f"Study on {result.summary}.")
    for table in result.tables:
        typer.echo()
        table.print()
    running.warn(result.warnings)
    typer.echo(f"\nWrote {out / 'report.html'}, with these tables as Markdown, CSV, JSON and figures beside it.")


@contextmanager
def _progress() -> Iterator[Callable[[int, int], None]]:
    """A bar on a terminal, and about twenty lines in a log."""
    from rich.console import Console
    from rich.progress import MofNCompleteColumn, Progress, TimeElapsedColumn

    console = Console(stderr=True)
    columns = (*Progress.get_default_columns()[:2], MofNCompleteColumn(), TimeElapsedColumn())
    with Progress(*columns, console=console, transient=True, disable=not console.is_terminal) as bar:
        task = bar.add_task("runs", total=None)

        def tell(finished: int, total: int) -> None:
            bar.update(task, completed=finished, total=total, description="reporting" if finished == total else "runs")
            if not console.is_terminal and (finished == total or finished % max(1, total // 20) == 0):
                typer.echo(f"{finished} of {total} runs finished after {bar.tasks[task].elapsed:.0f} s", err=True)

        yield tell
