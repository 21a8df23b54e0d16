"""One job of the study, as a worker does it. It reads and writes no file."""

import json
from collections.abc import Sequence
from functools import lru_cache
from typing import Any

import numpy as np

from ...agents.base import Agent
from ...agents.front import front_document
from ...agents.policy import policy_from_bytes
from ...agents.rules import EHH, SingleHeuristic
from ...packing.model.errors import require
from ..evaluation import Evaluator
from ..evolution.run import evolve
from ..evolution.settings import EvolutionSettings
from ..rl.settings import PolicySettings
from ..workers import Parcel
from .plan import BASELINE, Job
from .results import Result, Solution


def run_job(job: Job, settings: Any, train: Parcel, test: Parcel) -> tuple[Result, bytes]:
    """Train and test. The bytes are the agent file: a front, a policy, or nothing for the baseline."""
    tester = kept_evaluator(test, settings.env_id, settings.djd_max_group)
    agents: Sequence[Agent]
    if job.model == BASELINE:
        agents, content, steps, seconds = [SingleHeuristic(entry) for entry in tester.heuristics], b"", 0, 0.0
    elif job.time_weight is None:
        trainer = kept_evaluator(train, settings.env_id, settings.djd_max_group)
        agents, content, steps, seconds = _evolved(settings, trainer, tester)
    else:
        agents, content, steps, seconds = _learned(settings, job.time_weight, train)
    return Result(job, settings.to_dict(), steps, _solutions(agents, tester), seconds), content


@lru_cache(maxsize=2)
def kept_evaluator(instances: Parcel, env_id: str, djd_max_group: int) -> Evaluator:
    """A process keeps the evaluators, and so the bounded caches, of its last two sets: those of one experiment."""
    return Evaluator(instances.open(), env_id=env_id, djd_max_group=djd_max_group, workers=1)


def _evolved(settings: EvolutionSettings, train: Evaluator, test: Evaluator) -> tuple[list[EHH], bytes, int, float]:
    result = evolve(train=train, test=test, settings=settings, workers=1)
    return result.front.agents, json.dumps(front_document(result.front)).encode(), result.front.steps, result.seconds


def _learned(settings: PolicySettings, time_weight: float, train: Parcel) -> tuple[list[Agent], bytes, int, float]:
    require("stable_baselines3", "rl")
    from ..rl.learning import learn_policy

    content = learn_policy(settings, time_weight, train.open())
    policy = policy_from_bytes(content, settings.policy_name(time_weight))
    assert policy.training is not None
    return [policy], content, policy.training.steps, policy.training.seconds


def _solutions(agents: Sequence[Agent], tester: Evaluator) -> tuple[Solution, ...]:
    outcomes = tester.run(agents, usage=True)
    assert outcomes.usage is not None
    means = np.stack([outcomes.waste, outcomes.time_score, outcomes.bins]).mean(axis=2).T.tolist()
    usage = [{n: steps for n, steps in enumerate(row, start=1) if steps} for row in outcomes.usage.sum(axis=1).tolist()]
    return tuple(
        Solution(waste, time_score, bins, len(agent) if isinstance(agent, EHH) else 0, used)
        for agent, (waste, time_score, bins), used in zip(agents, means, usage, strict=True)
    )
