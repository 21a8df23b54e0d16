"""A sweep of time weights: one policy for each, their test scores, and the output folder."""

import sys
from collections.abc import Iterable, Mapping
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ...agents.policy import PolicyAgent, load_policies, policy_from_bytes
from ...packing.datasets.sources import Sources, describe_instances, split_instances
from ...packing.model.errors import require
from ...packing.model.storage import StrPath, write_atomic
from ..evaluation import Evaluator
from ..metrics import hypervolume
from ..report.spreadsheet import write_csv
from ..report.table import Table
from ..runs import claim_folder, identify, seen_instances
from ..threads import worker_count
from ..workers import Parcel, run_jobs
from .scoring import PolicyScore, score_policy, score_table
from .settings import DEFAULT_WEIGHT, PolicySettings, checked_weights


@dataclass(frozen=True)
class Sweep:
    """The policies by rising time weight, how each tested, and the hypervolume of them and of the single heuristics."""

    policies: list[PolicyAgent]
    scores: list[PolicyScore]
    hypervolume: float
    baseline_hypervolume: float
    tested_on: str
    warnings: list[str]

    def table(self) -> Table:
        return score_table(self.scores, f"Test on {self.tested_on}")


def train(
    instances: Sources = None,
    *,
    train: Sources = None,
    test: Sources = None,
    read_options: Mapping[str, Any] | None = None,
    time_weights: float | Iterable[float] = DEFAULT_WEIGHT,
    out: StrPath | None = None,
    resume: bool = False,
    overwrite: bool = False,
    workers: int | None = 1,
    progress: bool = False,
    **settings: Any,
) -> Sweep:
    """Train one policy per time weight, and test them. `settings` are the fields of `PolicySettings`.

    `instances` is halved by the seed, or `train` and `test` name the sets. With `resume`, finished policies in `out`
    are kept. `workers` above 1 (None: all cores) trains that many at once in new processes, so a script must then make
    this call under `if __name__ == "__main__":`. `progress` prints a line at each checkpoint.
    """
    chosen, weights = PolicySettings(**settings), checked_weights(time_weights)
    workers = worker_count(workers)
    require("stable_baselines3", "rl")
    train_set, test_set = map(list, split_instances(instances, train, test, chosen.seed, **read_options or {}))
    identities = {"train": identify(train_set), "test": identify(test_set)}
    folder = None if out is None else Path(out)
    policies = {} if folder is None else _claim(folder, chosen, weights, identities, resume, overwrite)
    parcel, checkpoints = Parcel.of(train_set), folder and folder / "checkpoints"
    calls = [(chosen, weight, parcel, checkpoints, progress) for weight in weights if weight not in policies]
    if progress:
        print(f"Training {chosen.algorithm} on {describe_instances(train_set)}, seed {chosen.seed}.", file=sys.stderr)
    with closing(run_jobs(_learn, calls, workers)) as finished:
        for weight, content in finished:
            policies[weight] = policy_from_bytes(content, chosen.policy_name(weight))
            if folder is not None:
                write_atomic(folder / f"{policies[weight].name}.zip", content)
    evaluator = Evaluator(test_set, env_id=chosen.env_id, djd_max_group=chosen.djd_max_group, workers=workers)
    sweep = _tested([policies[weight] for weight in weights], evaluator, identities["train"])
    if folder is not None:
        write_csv(folder / "scores.csv", [score._asdict() for score in sweep.scores])
    return sweep


def _claim(
    folder: Path, settings: PolicySettings, weights: list[float], identities: Any, resume: bool, overwrite: bool
) -> dict[float, PolicyAgent]:
    """Take the folder, and give the policies in it that are finished."""
    files = {weight: folder / f"{settings.policy_name(weight)}.zip" for weight in weights}
    outputs = [*(file.name for file in files.values()), "checkpoints", "scores.csv"]
    stored = settings.to_dict() | {"time_weights": weights}
    claim_folder(folder, "train", stored, identities, outputs=outputs, resume=resume, overwrite=overwrite)
    return {weight: load_policies(file)[0] for weight, file in files.items() if file.exists()}


def _learn(
    settings: PolicySettings, weight: float, instances: Parcel, checkpoints: Path | None, progress: bool
) -> tuple[float, bytes]:
    from .learning import learn_policy

    return weight, learn_policy(settings, weight, instances.open(), checkpoints, progress)


def _tested(policies: list[PolicyAgent], evaluator: Evaluator, trained_on: dict[str, Any]) -> Sweep:
    scores = [score_policy(policy, evaluator) for policy in policies]
    singles = evaluator.singles()
    times = singles.time_score.mean(axis=1)
    area = hypervolume([(score.waste, score.time_score / times.max()) for score in scores])
    baseline = hypervolume(list(zip(singles.waste.mean(axis=1), times / times.max(), strict=True)))
    seen = len(seen_instances(trained_on, evaluator.instances))
    warnings = [f"{seen} of the test instances are training instances too, which flatters the scores"] if seen else []
    return Sweep(policies, scores, area, baseline, describe_instances(evaluator.instances), warnings)
