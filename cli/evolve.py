"""`binpack2d evolve`."""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from ..envs.registry import DEFAULT_ENV, PLACEMENT_ENV
from ..packing.job_solver.placement_rules import DEFAULT_CANDIDATES
from . import _learning as learning
from . import _reading as reading
from . import _running as running

if TYPE_CHECKING:
    from ..training.evolution.placement.plan import RulePlan
    from ..training.evolution.placement.run import RuleResult
    from ..training.evolution.placement.trainer import RuleGeneration
    from ..training.evolution.plan import EvolutionPlan
    from ..training.evolution.run import EvolutionResult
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
    "sample",
    "candidates",
    "preview",
    "objective",
    "start",
    "block_count",
    "step_size",
    "budget",
)
_ALGORITHMS = (
    "The paper's ehh-nsga2 (default), ehh-spea2 or ehh-gde3, or pygmo's nsga2, nsga3, moead, nspso or maco. "
    "For placement rules: mirrored-es (default), or pygmo's cmaes or xnes."
)
_BAR_LENGTH = 1.02  # the last bit stands for the test phase


def _rule_option(metavar: str, description: str) -> Any:
    return typer.Option(metavar=metavar, help=description, rich_help_panel=f"For --env {PLACEMENT_ENV}")


_Candidates = Annotated[int, _rule_option("N", "The most places that a step offers.")]
_Preview = Annotated[int | None, _rule_option("N", "Parts arrive in a random order, and so many are on hand.")]
_Objective = Annotated[
    str | None, _rule_option("NAME", "material, or fitness: the paper's F. Default: fitness on jigsaws, else material.")
]
_Start = Annotated[str | None, _rule_option("FRONT", "Go on from FRONT[:INDEX], or from the shipped rule: rule.")]
_BlockCount = Annotated[
    int | None, _rule_option("N", "So many sets of weights, chosen by the state of the sheet. Default: the start's.")
]
_StepSize = Annotated[float | None, _rule_option("X", "How far trials stray in each weight. Default: the objective's.")]
_Budget = Annotated[
    float | None,
    _rule_option("SCORE", "End once the episodes' time scores add up to this. Default: some minutes' worth."),
]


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
    algorithm: Annotated[str | None, typer.Option(metavar="NAME", help=_ALGORITHMS)] = None,
    recipe: Annotated[
        str, typer.Option(metavar="NAME", help="tuned; thorough, which first trains a policy; or paper, as published.")
    ] = "tuned",
    population: Annotated[int | None, typer.Option(metavar="N", help="At least 4. Default: the recipe's.")] = None,
    generations: Annotated[int | None, typer.Option(metavar="N", help="Default: the recipe's.")] = None,
    sample: Annotated[int | None, typer.Option(metavar="N", help="The instances that a new agent solves.")] = None,
    heuristics: learning.Heuristics = None,
    settings: Annotated[Path | None, typer.Option(metavar="FILE", help="A TOML file of settings; flags win.")] = None,
    seed: learning.Seed = 0,
    split_seed: learning.SplitSeed = None,
    env_id: learning.Env = DEFAULT_ENV,
    features: learning.FeaturesName = None,
    djd_max_group: running.DjdMaxGroup = None,
    curve: learning.CurveFlag = False,
    workers: learning.WorkerCount = None,
    resume: learning.Resume = False,
    overwrite: learning.Overwrite = False,
    candidates: _Candidates = DEFAULT_CANDIDATES,
    preview: _Preview = None,
    objective: _Objective = None,
    start: _Start = None,
    block_count: _BlockCount = None,
    step_size: _StepSize = None,
    budget: _Budget = None,
    read_options: dict[str, object],
) -> None:
    """Evolve a front of hyper-heuristics (eHHs) or of placement rules, and test it."""
    from ..training.evolution.folder import EVOLUTION_OUTPUTS
    from ..training.evolution.placement.choosing import check_ehh_settings
    from ..training.evolution.placement.settings import RuleSettings
    from ..training.evolution.plan import EvolutionPlan, make_plan
    from ..training.evolution.run import planner_for
    from ..training.evolution.settings import read_settings

    learning.check_inputs_are_kept(ctx, EVOLUTION_OUTPUTS)
    flags = learning.typed_options(ctx, *_SETTINGS)
    changes = (read_settings(settings, check=dict) if settings else {}) | flags
    sources = {"instances": instances or None, "train": train or None, "test": test or None, "split_seed": split_seed}
    planner = planner_for(sources, changes, out if resume else None)
    if settings:  # again, now that it is known which settings apply, so that an error names the file
        read_settings(settings, check_ehh_settings if planner is make_plan else RuleSettings.from_dict)
    plan = planner(
        sources, changes, read_options=read_options, out=out, resume=resume, overwrite=overwrite, workers=workers
    )
    result = _evolve_ehhs(ctx, plan, curve) if isinstance(plan, EvolutionPlan) else _evolve_rules(ctx, plan, curve)
    typer.echo(f"Training took {result.seconds:.1f} s and {result.front.episodes:,} episodes.")
    typer.echo(f"Wrote {out / 'front.json'} and {out / 'front.png'}.")
    typer.echo(f"See the rules with: {running.command_line(ctx, 'show', out / 'front.json')}")


def _evolve_ehhs(ctx: typer.Context, plan: "EvolutionPlan", curve: bool) -> "EvolutionResult":
    from ..training.evolution.printing import summary
    from ..training.evolution.run import run_plan
    from ..training.evolution.savings import savings, savings_text

    typer.echo("\n".join(plan.describe()))
    generations = plan.settings.generations
    with _interruptible(ctx), _progress("scoring the single heuristics and the first eHHs") as show:

        def report(generation: "Generation") -> None:
            text = f"generation {generation.number}/{generations}: training hypervolume {generation.hypervolume:.4f}"
            show(text, generation.number / generations if generations else 1.0)

        result = run_plan(plan, report, curve)
    typer.echo(f"\n{summary(result.front)}")
    if found := savings(result.front, plan.train, plan.test):
        typer.echo(savings_text(found, result.front))
        agent = f"{plan.out}:{found[1].member}"
        typer.echo(f"Pack with one: {running.command_line(ctx, 'pack', 'FILE', '--agent', agent)}")
    return result


def _evolve_rules(ctx: typer.Context, plan: "RulePlan", curve: bool) -> "RuleResult":
    from ..training.evolution.placement.printing import progress_text, rule_summary, saving_text
    from ..training.evolution.placement.run import run_rule_plan

    typer.echo("\n".join(plan.describe()))
    with _interruptible(ctx), _progress("scoring the starting rule") as show:

        def report(generation: "RuleGeneration") -> None:
            share = plan.settings.share_done(generation.number, generation.time_score)
            show(progress_text(generation, plan.settings), share)

        result = run_rule_plan(plan, report, curve)
    typer.echo(f"\n{rule_summary(result.front)}\n\n{saving_text(result.saving, result.front)}")
    typer.echo(f"Pack with it: {running.command_line(ctx, 'pack', 'FILE', '--agent', f'{plan.out}:0')}")
    return result


def _interruptible(ctx: typer.Context) -> AbstractContextManager[None]:
    command = running.command_line(ctx, "evolve", "--resume", "--out", ctx.params["out"])
    return running.interruptible(f"Continue with: {command}")


@contextmanager
def _progress(first_step: str) -> Iterator[Callable[[str, float], None]]:
    """A bar on a terminal, and about ten lines in a log. Tell it a text and the share of training that is done."""
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn

    console = Console(stderr=True)
    columns = (BarColumn(20), TimeElapsedColumn(), TextColumn("{task.description}"))
    logged_tenths = set()
    with Progress(*columns, console=console, transient=True, disable=not console.is_terminal) as bar:
        task = bar.add_task(first_step, total=_BAR_LENGTH)

        def show(text: str, share: float) -> None:
            bar.update(task, completed=min(share, 1), description="testing the front" if share >= 1 else text)
            tenth = int(10 * share)
            if not console.is_terminal and tenth not in logged_tenths:
                logged_tenths.add(tenth)
                typer.echo(text, err=True)

        yield show
