"""A whole training: a policy per time weight or one for all, their test scores, and the output folder."""

import inspect
import sys
from collections.abc import Iterable, Mapping, Sequence
from contextlib import closing
from pathlib import Path
from typing import Any

from ...agents.front import FRONT_FILE, PLOT_FILE, Front, read_front, write_front
from ...agents.front_views import plot_front
from ...agents.policy import PolicyAgent
from ...agents.policy_files import algorithm_class, load_policies, policy_from_bytes
from ...agents.priced import PricedAgent
from ...envs.placement_setup import PLACEMENT_INSTANCES, PLACEMENT_TIME_WEIGHT
from ...envs.registry import PLACEMENT_ENV, definition_of, is_placement
from ...envs.settings import warn_of_no_effect
from ...packing.datasets.sources import Sources, describe_instances, split_instances
from ...packing.model.cores import worker_count
from ...packing.model.errors import InputError, require
from ...packing.model.instance import Instance
from ...packing.model.storage import Document, StrPath, write_atomic
from ..evaluation import Evaluator
from ..report.spreadsheet import write_csv
from ..runs import claim_folder, identify, training_seconds, update_run
from ..workers import Parcel, run_jobs
from .placement.settings import PlacementPolicySettings
from .scoring import Sweep, front_scores, score_policy, tested_sweep
from .settings import CHECKPOINT_FOLDER, IMPLIED_POLICY_SETTINGS, SCORES_FILE, PolicySettings, checked_weights

MODEL_FILE = "model.zip"
_SET_BY_TRAIN = ("policy", "env", "seed", "device", "tensorboard_log", "verbose", "_init_setup_model")


def train(
    instances: Sources = None,
    *,
    train: Sources = None,
    test: Sources = None,
    read_options: Mapping[str, object] | None = None,
    time_weights: float | Iterable[float] | None = None,
    out: StrPath | None = None,
    resume: bool = False,
    overwrite: bool = False,
    workers: int | None = 1,
    progress: bool = False,
    tensorboard: StrPath | None = None,
    curve: bool = False,
    split_seed: int | None = None,
    **settings: Any,  # the fields of `PolicySettings`
) -> Sweep:
    """Train one policy per time weight, and test them. `settings` are the fields of `PolicySettings`.

    With `front=True`, one policy learns all prices of time, and gives a front of agents; `curve` then also tests it
    during training, for `front.curve`. `instances` is halved by `split_seed`, or else by the seed; or `train` and
    `test` name the sets.
    With `resume`, finished policies in `out` are kept. `workers` above 1 (None: all cores) trains that many at once in
    new processes, so a script must then make this call under `if __name__ == "__main__":`. `progress` prints a line at
    each checkpoint, and `tensorboard` is a folder for logs.

    In BinPacking2DPlacement-v0 one policy learns to place parts, on `workers` threads, and `resume` goes on from its
    latest checkpoint. `settings` are then the fields of `PlacementPolicySettings`.
    """
    if resume and out is None:
        warn_of_no_effect("resume", "without `out`, the folder of the run")
    workers = worker_count(workers)
    options: dict[str, Any] = {"split_seed": split_seed, **(read_options or {})}
    folder = None if out is None else Path(out)
    logs = None if tensorboard is None else Path(tensorboard)
    if is_placement(settings.get("env_id")):
        placing = PlacementPolicySettings.of(settings | {"curve": curve})
        weight = _placement_weight(time_weights)
        require("stable_baselines3", "rl")
        if logs is not None:
            require("tensorboard")
        from .placement.run import train_placement  # late, as it needs the extra

        return train_placement(
            placing,
            weight,
            *split_instances(instances, train, test, placing.seed, PLACEMENT_INSTANCES, **options),
            folder=folder,
            resume=resume,
            overwrite=overwrite,
            workers=workers,
            progress=progress,
            tensorboard=logs,
        )

    for name in ("candidates", "preview", "start"):
        if settings.pop(name, None) is not None:
            raise InputError(f"{name} has an effect only in {PLACEMENT_ENV}")
    chosen = PolicySettings(**settings)
    definition = definition_of(chosen.env_id)
    weights = checked_weights(definition.time_weight if time_weights is None else time_weights)
    if chosen.front and time_weights is not None:
        raise InputError("a front covers all prices of time: give either front or time weights")
    if curve and not chosen.front:
        raise InputError("a curve follows a front; a single policy's progress is in its `training.history`")
    _check_library(chosen, tensorboard)

    training_set, test_set = split_instances(instances, train, test, chosen.seed, definition.instances, **options)
    trainer = _evaluator(training_set, chosen, workers)
    tester = _evaluator(test_set, chosen, workers)
    identities = {"train": identify(trainer.instances), "test": identify(tester.instances)}
    if folder is not None:
        _claim(folder, chosen, weights, identities, resume, overwrite)
    if progress:
        trained_on = describe_instances(training_set)
        print(f"Training {chosen.algorithm} on {trained_on}, seed {chosen.seed}.", file=sys.stderr)

    front = None
    policies: Sequence[PolicyAgent | PricedAgent]
    if chosen.front:
        front, seconds = _front(chosen, trainer, tester, folder, logs, progress, curve)
        policies = [agent for agent in front.agents if isinstance(agent, PricedAgent)]
        scores = front_scores(front, seconds)
    else:
        policies = _policies(chosen, weights, trainer, folder, logs, progress)
        scores = [score_policy(policy, tester) for policy in policies]
    if folder is not None:
        write_csv(folder / SCORES_FILE, [score._asdict() for score in scores])
    return tested_sweep(policies, scores, identities["train"], tester, front=front)


def _placement_weight(time_weights: float | Iterable[float] | None) -> float:
    weight, *others = checked_weights(PLACEMENT_TIME_WEIGHT if time_weights is None else time_weights)
    if others:
        raise InputError(f"a run in {PLACEMENT_ENV} trains one policy: give one time weight")
    return weight


def _evaluator(instances: Sequence[Instance], settings: PolicySettings, workers: int) -> Evaluator:
    return Evaluator(
        list(instances),
        env_id=settings.env_id,
        features=settings.features,
        djd_max_group=settings.djd_max_group,
        workers=workers,
    )


def _check_library(settings: PolicySettings, tensorboard: StrPath | None) -> None:
    """Say what is missing or unknown before any work starts."""
    algorithm = algorithm_class(settings.algorithm.upper())
    if tensorboard is not None:
        require("tensorboard")
    known = [*(name for name in inspect.signature(algorithm).parameters if name not in _SET_BY_TRAIN), "net_arch"]
    for name in settings.hyperparameters:
        if name not in known and not settings.front:
            raise InputError(f"unknown hyperparameter {name!r}; those of {settings.algorithm} are {', '.join(known)}")


def _claim(
    folder: Path, settings: PolicySettings, weights: list[float], identities: Document, resume: bool, overwrite: bool
) -> None:
    stored = settings.to_dict()
    outputs = [FRONT_FILE, PLOT_FILE, MODEL_FILE, SCORES_FILE]
    if not settings.front:
        stored["time_weights"] = weights
        outputs = [*(f"{settings.policy_name(weight)}.zip" for weight in weights), CHECKPOINT_FOLDER, SCORES_FILE]
    claim_folder(
        folder,
        "train",
        stored,
        identities,
        outputs=outputs,
        resume=resume,
        overwrite=overwrite,
        implied=IMPLIED_POLICY_SETTINGS,
    )


def _front(
    settings: PolicySettings,
    train: Evaluator,
    test: Evaluator,
    folder: Path | None,
    logs: Path | None,
    progress: bool,
    curve: bool,
) -> tuple[Front, float]:
    """The front, and the seconds of its training. Its file comes last, as the sign of a finished run."""
    if folder is not None and (folder / FRONT_FILE).exists():
        front = read_front(folder)
        if curve and not front.curve:
            warn_of_no_effect("curve", "on a run that has finished without one")
        return front, training_seconds(folder) or 0.0
    from .priced_front import learn_front  # late, as it needs the extra

    front, model, seconds = learn_front(settings, train, test, curve=curve, tensorboard=logs, progress=progress)
    if folder is not None:
        write_atomic(folder / MODEL_FILE, model)
        update_run(folder, seconds=seconds)
        plot_front(front, folder / PLOT_FILE)
        write_front(front, folder / FRONT_FILE)
    return front, seconds


def _policies(
    settings: PolicySettings,
    weights: list[float],
    train: Evaluator,
    folder: Path | None,
    logs: Path | None,
    progress: bool,
) -> list[PolicyAgent]:
    """One per weight: those that are finished in the folder, and the others newly trained."""
    files = {} if folder is None else {weight: folder / f"{settings.policy_name(weight)}.zip" for weight in weights}
    policies = {weight: load_policies(file)[0] for weight, file in files.items() if file.exists()}
    parcel = Parcel.of(train.instances)
    checkpoints = None if folder is None else folder / CHECKPOINT_FOLDER
    calls = [(settings, weight, parcel, checkpoints, progress, logs) for weight in weights if weight not in policies]
    with closing(run_jobs(_learn, calls, train.workers, env_id=settings.env_id)) as finished:
        for weight, content in finished:
            policies[weight] = policy_from_bytes(content, settings.policy_name(weight))
            if files:
                write_atomic(files[weight], content)
    return [policies[weight] for weight in weights]


def _learn(
    settings: PolicySettings,
    weight: float,
    instances: Parcel,
    checkpoints: Path | None,
    progress: bool,
    logs: Path | None,
) -> tuple[float, bytes]:
    from .learning import learn_policy  # late, as it needs the extra

    return weight, learn_policy(settings, weight, instances.open(), checkpoints, progress, logs)
