"""`binpack2d train`."""

import shlex
from pathlib import Path
from typing import Annotated, Any

import typer

from . import _learning as learning
from . import _reading as reading
from . import _running as running

_WEIGHTS = "The price of time, in waste per unit of time score. Each weight gets a policy. Default: 0.02."


def register(app: typer.Typer) -> None:
    app.command(cls=learning.ListCommand)(train)


@reading.with_reading_options
def train(
    *,
    algorithm: Annotated[str, typer.Option(metavar="NAME", help="ppo, dqn or a2c.")] = "ppo",
    time_weight: Annotated[list[float] | None, typer.Option(metavar="W...", help=_WEIGHTS)] = None,
    timesteps: running.Timesteps = running.TIMESTEPS,
    instances: learning.Instances = None,
    train: learning.Train = None,
    test: learning.Test = None,
    out: learning.Out = Path("policies"),
    heuristics: learning.Heuristics = None,
    seed: learning.Seed = 0,
    env_id: learning.Env = "BinPacking2D-v0",
    djd_max_group: running.DjdMaxGroup = 5,
    workers: learning.Workers = None,
    resume: learning.Resume = False,
    overwrite: learning.Overwrite = False,
    read_options: dict[str, Any],
) -> None:
    """Train policies with stable-baselines3, and test them."""
    from ..training.rl import run
    from ..training.rl.settings import DEFAULT_WEIGHT

    with running.interruptible("Repeat the command with --resume to keep the policies that are finished."):
        sweep = run.train(
            instances,
            train=train,
            test=test,
            read_options=read_options,
            algorithm=algorithm,
            time_weights=time_weight or DEFAULT_WEIGHT,
            timesteps=timesteps,
            heuristics=heuristics,
            seed=seed,
            env_id=env_id,
            djd_max_group=djd_max_group,
            out=out,
            resume=resume,
            overwrite=overwrite,
            workers=workers,
            progress=True,
        )
    sweep.table().print()
    if len(sweep.policies) > 1:
        typer.echo(f"Hypervolume: {sweep.hypervolume:.4f}; of the single heuristics: {sweep.baseline_hypervolume:.4f}.")
    running.warn(sweep.warnings)
    typer.echo(f"Wrote {', '.join(f'{policy.name}.zip' for policy in sweep.policies)} in {out}.")
    typer.echo(f"Compare with other runs: binpack2d compare {shlex.quote(str(out))} RUN... --test PATH...")
