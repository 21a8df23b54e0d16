"""`binpack2d train`."""

import ast
import json
from contextlib import suppress
from pathlib import Path
from typing import Annotated

import typer

from ..envs.registry import DEFAULT_ENV, is_placement
from . import _learning as learning
from . import _reading as reading
from . import _running as running

_WEIGHTS = "The price of time, in waste per unit of time score. Each weight gets a policy. Default: the environment's."
_FRONT = "Train one policy that sees the price of time, and save it as a front of agents, one per price."
_CANDIDATES = "For a placement policy: the most places that a step offers. Default: the environment's."
_PREVIEW = "For a placement policy: parts arrive in a random order, and so many are on hand."
_START = "The rule that a placement policy starts from: hand-made, which is the default, or blank."
_HYPERPARAMETERS = "Keywords of the algorithm, such as learning_rate=1e-3 net_arch=[128,128]."


def register(app: typer.Typer) -> None:
    app.command(cls=learning.ListCommand)(train)


@reading.with_reading_options
def train(
    *,
    ctx: typer.Context,
    front: Annotated[bool, typer.Option("--front", help=_FRONT)] = False,
    algorithm: Annotated[str, typer.Option(metavar="NAME", help="ppo, dqn or a2c.")] = "ppo",
    time_weight: Annotated[list[float] | None, typer.Option(metavar="W...", help=_WEIGHTS)] = None,
    timesteps: running.Timesteps = None,
    instances: learning.Instances = None,
    train: learning.Train = None,
    test: learning.Test = None,
    out: learning.Out = Path("policies"),
    heuristics: learning.Heuristics = None,
    seed: learning.Seed = 0,
    split_seed: learning.SplitSeed = None,
    env_id: learning.Env = DEFAULT_ENV,
    features: learning.FeaturesName = None,
    djd_max_group: running.DjdMaxGroup = None,
    candidates: Annotated[int | None, typer.Option(metavar="N", min=2, help=_CANDIDATES)] = None,
    preview: Annotated[int | None, typer.Option(metavar="N", min=1, help=_PREVIEW)] = None,
    start: Annotated[str | None, typer.Option(metavar="NAME", help=_START)] = None,
    hyperparameter: Annotated[list[str] | None, typer.Option(metavar="NAME=VALUE...", help=_HYPERPARAMETERS)] = None,
    tensorboard: Annotated[Path | None, typer.Option(metavar="DIR", help="Log to TensorBoard in this folder.")] = None,
    curve: learning.CurveFlag = False,
    workers: learning.WorkerCount = None,
    resume: learning.Resume = False,
    overwrite: learning.Overwrite = False,
    read_options: dict[str, object],
) -> None:
    """Train policies with stable-baselines3, and test them."""
    from ..training.evolution.printing import summary
    from ..training.rl import run

    learning.check_inputs_are_kept(ctx, ["checkpoints"])
    purpose = "go on from the latest checkpoint" if is_placement(env_id) else "keep the policies that are finished"
    with running.interruptible(f"Repeat the command with --resume to {purpose}."):
        sweep = run.train(
            instances,
            train=train,
            test=test,
            read_options=read_options,
            algorithm=algorithm,
            time_weights=time_weight or None,
            front=front,
            features=features,
            hyperparameters=dict(map(_name_and_value, hyperparameter or ())),
            tensorboard=tensorboard,
            curve=curve,
            timesteps=timesteps,
            heuristics=heuristics,
            seed=seed,
            split_seed=split_seed,
            env_id=env_id,
            djd_max_group=djd_max_group,
            candidates=candidates,
            preview=preview,
            start=start,
            out=out,
            resume=resume,
            overwrite=overwrite,
            workers=workers,
            progress=True,
        )
    if sweep.front is not None:
        typer.echo(summary(sweep.front))
    else:
        sweep.table().print()
        if len(sweep.policies) > 1:
            areas = f"{sweep.hypervolume:.4f}; of the single heuristics: {sweep.baseline_hypervolume:.4f}"
            typer.echo(f"Hypervolume: {areas}; of their mixtures: {sweep.mixture_hypervolume:.4f}.")
    running.warn(sweep.warnings)
    if front:
        files = ["front.json", "front.png"]
    elif is_placement(env_id):
        files = ["policy.json"]
    else:
        files = [f"{policy.name}.zip" for policy in sweep.policies]
    typer.echo(f"Wrote {', '.join(files)} in {out}.")
    typer.echo(f"Compare with other runs: {running.command_line(ctx, 'compare', out)} RUN... --test PATH...")


def _name_and_value(text: str) -> tuple[str, object]:
    """The value is a Python or JSON literal, or else text."""
    name, equals, value = text.partition("=")
    if not equals:
        raise typer.BadParameter(f"write it as NAME=VALUE, not {text!r}", param_hint="--hyperparameter")
    for parse in (json.loads, ast.literal_eval):
        with suppress(ValueError, SyntaxError):
            return name.replace("-", "_"), parse(value)
    return name.replace("-", "_"), value
