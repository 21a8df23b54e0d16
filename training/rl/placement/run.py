"""A whole training of a placement policy: its output folder, and its test beside the hand-made rules."""

import sys
from collections.abc import Sequence
from pathlib import Path

from ....agents.placement import EvolvedRule, PlacementAgent
from ....agents.placement_policy import POLICY_FILE, RESUME_FILE, PlacementPolicy, read_placement_policy
from ....envs.placement_episode import cached_job
from ....packing.datasets.sources import describe_instances
from ....packing.model.instance import Instance
from ...outcomes import Outcomes
from ...placement_evaluation import PlacementEvaluator
from ...report.spreadsheet import write_csv
from ...runs import claim_folder, identify
from ..scoring import PolicyScore, Sweep, mean_returns, tested_sweep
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
    score, *rules = _scores(policy, settings, time_weight, tester)
    if folder is not None:
        write_csv(folder / SCORES_FILE, [each._asdict() for each in (score, *rules)])
    sweep = tested_sweep([policy], [score], identities["train"], tester, rules=rules)
    if policy.training is not None and _start_was_best(policy.training.history):
        sweep.warnings.append("no checkpoint beat the start in validation, so the policy is untrained: add timesteps")
    return sweep


def _scores(
    policy: PlacementPolicy, settings: PlacementPolicySettings, time_weight: float, tester: PlacementEvaluator
) -> list[PolicyScore]:
    """Of the policy, of the rule that it started from, and of the environment's hand-made rules."""
    singles = tester.single_agents()
    single_returns = mean_returns(tester.singles(), time_weight)

    def scores_of(agents: Sequence[PlacementAgent], outcomes: Outcomes) -> list[PolicyScore]:
        returns = mean_returns(outcomes, time_weight)
        return [
            PolicyScore(
                policy=agent.name,
                time_weight=time_weight,
                waste=float(outcomes.waste[row].mean()),
                bins=float(outcomes.bins[row].mean()),
                time_score=float(outcomes.time_score[row].mean()),
                test_return=float(returns[row]),
                single=singles[single_returns.argmax()].name,
                single_return=float(single_returns.max()),
                steps=0,
                seconds=0.0,
            )
            for row, agent in enumerate(agents)
        ]

    agents = [policy, EvolvedRule.linear(STARTS[settings.start], name=f"{settings.start} start")]
    trained, start = scores_of(agents, tester.run(agents))
    if policy.training is not None:
        trained = trained._replace(steps=policy.training.steps, seconds=policy.training.seconds)
    return [trained, start, *scores_of(singles, tester.singles())]


def _start_was_best(history: Sequence[Sequence[float]]) -> bool:
    start, *later = (value for _, value in history)
    return all(value < start for value in later)
