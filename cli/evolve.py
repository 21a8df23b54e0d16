"""`binpack2d evolve`."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ..envs.registry import DEFAULT_ENV
from . import _learning as learning
from . import _reading as reading
from . import _running as running

if TYPE_CHECKING:
    from ..training.evolution.run import GenerationCallback
    from ..training.evolution.trainer import Generation

_SETTINGS = (
    "algorithm",
    "recipe",
    "population",
    "generations",
    "heuristics",
    "seed",
    "env_id",
    "features",
    "djd_max_group",
)
_ALGORITHMS = "The paper's ehh-nsga2, ehh-spea2 or ehh-gde3, or pygmo's nsga2, nsga3, moead, nspso or maco."


def register(app: typer.Typer) -> None:
    app.command(cls=learning.ListCommand)(evolve)


@reading.with_reading_options
def evolve(
    *,
    ctx: typer.Context,
    instances: learning.Instances = None,
    train: learning.Train = None,
    test: learning.Test = None,
    out: learning.Out = Path("run"),
    algorithm: Annotated[str, typer.Option(metavar="NAME", help=_ALGORITHMS)] = "ehh-nsga2",
    recipe: Annotated[
        str, typer.Option(metavar="NAME", help="tuned; thorough, which first trains a policy; or paper, as published.")
    ] = "tuned",
    population: Annotated[int | None, typer.Option(metavar="N", help="At least 4. Default: the recipe's.")] = None,
    generations: Annotated[int | None, typer.Option(metavar="N", help="Default: the recipe's.")] = None,
    heuristics: learning.Heuristics = None,
    settings: Annotated[Path | None, typer.Option(metavar="FILE", help="A TOML file of settings; flags win.")] = None,
    seed: learning.Seed = 0,
    env_id: learning.Env = DEFAULT_ENV,
    features: learning.FeaturesName = None,
    djd_max_group: running.DjdMaxGroup = None,
    curve: learning.CurveFlag = False,
    workers: learning.WorkerCount = None,
    resume: learning.Resume = False,
    overwrite: learning.Overwrite = False,
    read_options: dict[str, object],
) -> None:
    """Evolve a front of hyper-heuristics (eHHs), and test it."""
    from ..training.evolution.folder import EVOLUTION_OUTPUTS
    from ..training.evolution.plan import make_plan
    from ..training.evolution.printing import summary
    from ..training.evolution.run import run_plan
    from ..training.evolution.savings import savings, savings_text
    from ..training.evolution.settings import read_settings

    learning.check_inputs_are_kept(ctx, EVOLUTION_OUTPUTS)
    changes = (read_settings(settings) if settings else {}) | learning.typed_options(ctx, *_SETTINGS)
    sources = {"instances": instances or None, "train": train or None, "test": test or None}
    plan = make_plan(
        sources, changes, read_options=read_options, out=out, resume=resume, overwrite=overwrite, workers=workers
    )
    typer.echo("\n".join(plan.describe()))
    advice = f"Continue with: {running.command_line(ctx, 'evolve', '--resume', '--out', out)}"
    with running.interruptible(advice), _progress(plan.settings.generations) as report:
        result = run_plan(plan, report, curve)
    typer.echo(f"\n{summary(result.front)}")
    if found := savings(result.front, plan.train, plan.test):
        typer.echo(savings_text(found, result.front))
        agent = f"{out}:{found[1].member}"
        typer.echo(f"Pack with one: {running.command_line(ctx, 'pack', 'FILE', '--agent', agent)}")
    typer.echo(f"Training took {result.seconds:.1f} s and {result.front.episodes:,} episodes.")
    typer.echo(f"Wrote {out / 'front.json'} and {out / 'front.png'}.")
    typer.echo(f"See the rules with: {running.command_line(ctx, 'show', out / 'front.json')}")


@contextmanager
def _progress(generations: int) -> Iterator["GenerationCallback"]:
    """A bar on a terminal, and about ten lines in a log."""
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn

    console = Console(stderr=True)
    columns = (BarColumn(20), TimeElapsedColumn(), TextColumn("{task.description}"))
    with Progress(*columns, console=console, transient=True, disable=not console.is_terminal) as bar:
        task = bar.add_task("scoring the single heuristics and the first eHHs", total=generations + 1)

        def report(generation: "Generation") -> None:
            last = generation.number == generations
            text = f"generation {generation.number}/{generations}: training hypervolume {generation.hypervolume:.4f}"
            bar.update(task, completed=generation.number, description="testing the front" if last else text)
            if not console.is_terminal and (last or generation.number % max(1, generations // 10) == 0):
                typer.echo(text, err=True)

        yield report
