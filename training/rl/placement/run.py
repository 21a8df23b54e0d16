"""A whole training of a placement policy: its output folder, and its test beside the hand-made rules."""

import sys
from collections.abc import Sequence
from pathlib import Path

from ....agents.placement import EvolvedRule
from ....agents.placement_policy import POLICY_FILE, RESUME_FILE, read_placement_policy
from ....envs.placement_episode import cached_job
from ....packing.datasets.sources import describe_instances
from ....packing.model.instance import Instance
from ...placement_evaluation import PlacementEvaluator
from ...report.spreadsheet import write_csv
from ...runs import claim_folder, identify
from ..scoring import PolicyScore, Sweep, score_policy, scores_of, tested_sweep
from ..settings import CHECKPOINT_FOLDER, SCORES_FILE
from .learning import PlacementLearner
from .settings import STARTS, PlacementPolicySettings

_OUTPUTS = (POLICY_FILE, RESUME_FILE, CHECKPOINT_FOLDER, SCORES_FILE)


def train_placement(
    settings: PlacementPolicySettings,
    time_weight: float,
    training_set: Sequence[Instance],
    test_set: Sequence[Instance],
    *,
    folder: Path | None,
    resume: bool,
    overwrite: bool,
    workers: int,
    progress: bool,
    tensorboard: Path | None,
) -> Sweep:
    """The policy's file comes last, as the sign of a finished run."""
    for instance in (*training_set, *test_set):
        cached_job(instance)  # so that stock which placement cannot take is refused before any work
    identities = {"train": identify(training_set), "test": identify(test_set)}
    if folder is not None:
        stored = settings.to_dict() | {"time_weight": time_weight}
        claim_folder(folder, "train", stored, identities, outputs=_OUTPUTS, resume=resume, overwrite=overwrite)

    if folder is not None and (folder / POLICY_FILE).exists():
        policy = read_placement_policy(folder)
    else:
        if progress:
            trained_on = describe_instances(training_set)
            print(f"Training ppo on {trained_on}, seed {settings.seed}, from a {settings.start} rule.", file=sys.stderr)
        learner = PlacementLearner(
            settings, time_weight, training_set, workers=workers, folder=folder, progress=progress
        )
        policy = learner.learn(tensorboard)
        if folder is not None:
            policy.save(folder / POLICY_FILE)
            (folder / RESUME_FILE).unlink()

    tester = PlacementEvaluator(
        test_set, candidates=settings.candidates, preview=settings.preview, seed=settings.seed, workers=workers
    )
    score = score_policy(policy, tester)
    rules = _rule_scores(settings.start, time_weight, tester)
    if folder is not None:
        write_csv(folder / SCORES_FILE, [each._asdict() for each in (score, *rules)])
    sweep = tested_sweep([policy], [score], identities["train"], tester, rules=rules)
    if policy.training is not None and _start_was_best(policy.training.history):
        sweep.warnings.append("no checkpoint beat the start in validation, so the policy is untrained: add timesteps")
    return sweep


def _rule_scores(start: str, time_weight: float, tester: PlacementEvaluator) -> list[PolicyScore]:
    """Of the rule that the policy started from, and of the environment's hand-made rules."""
    started = tester.run([EvolvedRule.linear(STARTS[start])])
    names = [rule.name for rule in tester.single_agents()]
    return [
        *scores_of([f"{start} start"], started, time_weight, tester),
        *scores_of(names, tester.singles(), time_weight, tester),
    ]


def _start_was_best(history: Sequence[Sequence[float]]) -> bool:
    start, *later = (value for _, value in history)
    return all(value < start for value in later)
