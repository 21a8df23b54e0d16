"""`binpack2d compare`."""

from pathlib import Path
from typing import Annotated

import typer

from . import _learning as learning
from . import _reading as reading
from . import _running as running
from ._arguments import expand_wildcards

_RUNS = (
    "Output folders of evolve or train, front.json files, policy .zip files, your own agents as FILE.py:NAME, "
    "or ehh, ppo and rule for the pretrained fronts."
)
_TRAIN = "Instances on which to choose among agents that have no training scores, such as the single heuristics."
_WEIGHTS = "The prices of time at which returns are compared. Default: the environment's."
_BASELINES = "More rows: one-switch, best-per-instance, or lookahead, which adds one on each run and takes minutes."
_ENV = "The environment. Default: the one that the runs were made for."
_CANDIDATES = "For placement agents: the most candidates of a step. Default: each agent's own."
_PREVIEW = "For placement agents: only the next N parts can be chosen. Default: as the agents were trained."


def register(app: typer.Typer) -> None:
    app.command(cls=learning.ListCommand)(compare)


@reading.with_reading_options
def compare(
    *,
    ctx: typer.Context,
    runs: Annotated[list[str] | None, typer.Argument(metavar="RUN...", callback=expand_wildcards, help=_RUNS)] = None,
    test: learning.Test = None,
    instances: learning.Instances = None,
    train: Annotated[list[str] | None, learning.paths_option(_TRAIN)] = None,
    time_weight: Annotated[list[float] | None, typer.Option(metavar="W...", help=_WEIGHTS)] = None,
    baselines: Annotated[list[str] | None, typer.Option(metavar="NAME...", help=_BASELINES)] = None,
    out: learning.Out = Path("comparison"),
    seed: learning.Seed = 0,
    split_seed: learning.SplitSeed = None,
    env_id: Annotated[str | None, typer.Option("--env", metavar="ID", help=_ENV)] = None,
    features: learning.FeaturesName = None,
    djd_max_group: running.DjdMaxGroup = None,
    candidates: Annotated[int | None, typer.Option(metavar="N", min=1, help=_CANDIDATES)] = None,
    preview: Annotated[int | None, typer.Option(metavar="N", min=1, help=_PREVIEW)] = None,
    workers: learning.WorkerCount = None,
    overwrite: learning.Overwrite = False,
    read_options: dict[str, object],
) -> None:
    """Test fronts, policies and your own agents side by side.

    The single heuristics, their mixtures and a random agent always take part, or for placement agents the hand-made
    rules. Loading a policy can run code: give only files that you trust.
    """
    from ..packing.drawing.words import printable
    from ..training.comparison import run as comparison
    from ..training.comparison.output import COMPARISON_OUTPUTS, unchecked_note
    from ..training.comparison.standings import Comparison

    learning.check_inputs_are_kept(ctx, COMPARISON_OUTPUTS)
    with running.interruptible("The comparison is not finished."):
        result = comparison.compare(
            runs or [],
            test or None,
            instances=instances or None,
            read_options=read_options,
            out=out,
            overwrite=overwrite,
            env_id=env_id,
            djd_max_group=djd_max_group,
            features=features,
            train=train or None,
            time_weights=time_weight or None,
            seed=seed,
            split_seed=split_seed,
            baselines=baselines or (),
            workers=workers,
            candidates=candidates,
            preview=preview,
        )
    result.table().print()
    if isinstance(result, Comparison):
        for table in (result.gains_table(), *result.footing_tables()):
            typer.echo()
            table.print()
    for note in unchecked_note(result.standings):
        typer.echo(printable(note))
    running.warn(result.warnings)
    typer.echo(f"Wrote {out / 'report.html'}, with CSV, JSON and figures beside it.")
