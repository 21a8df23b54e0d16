"""One job of the study, as a worker does it. It reads and writes no file."""

import json
from collections.abc import Sequence
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from ...agents.base import Agent
from ...agents.front import front_document
from ...agents.policy_files import policy_from_bytes
from ...agents.rules import EHH
from ...envs.conditions import Conditions
from ...packing.model.errors import require
from ..evaluation import Evaluator, Outcomes
from ..evolution.run import evolve
from ..evolution.settings import EvolutionSettings
from ..rl.settings import PolicySettings
from ..testing import mean_scores
from ..workers import Parcel
from .plan import BASELINE, StudyJob
from .results import AgentScores, Result


class _Tester(Evaluator):
    """An evolution tests its front, and the study then needs the same episodes with their usage: they run once."""

    _last: tuple[list[Agent], Outcomes] | None = None

    def run(self, agents: Sequence[Agent], instances: ArrayLike | None = None, *, usage: bool = False) -> Outcomes:
        if instances is not None:
            return super().run(agents, instances, usage=usage)
        if self._last is None or self._last[0] != list(agents):
            self._last = (list(agents), super().run(agents, usage=True))
        return self._last[1]


def run_job(
    job: StudyJob, settings: EvolutionSettings | PolicySettings, train: Parcel, test: Parcel
) -> tuple[Result, bytes]:
    """Train and test. The bytes are the agent file: a front, a policy, or nothing for the baseline."""
    conditions = Conditions.of(settings.env_id, settings.features, settings.djd_max_group)
    trainer = kept_evaluator(train, conditions)
    tester = kept_evaluator(test, conditions)
    agents: Sequence[Agent]
    if isinstance(settings, PolicySettings):
        require("stable_baselines3", "rl")
        from ..rl.learning import learn_policy  # late, as it needs the extra

        assert job.time_weight is not None
        content = learn_policy(settings, job.time_weight, trainer.instances)
        policy = policy_from_bytes(content, settings.policy_name(job.time_weight))
        assert policy.training is not None
        agents = [policy]
        steps = policy.training.steps
        seconds = policy.training.seconds
        trained = mean_scores(trainer.run(agents), 1.0)
    elif job.model == BASELINE:
        agents = tester.single_agents()
        content = b""
        steps = 0
        seconds = 0.0
        trained = mean_scores(trainer.singles(), 1.0)
    else:
        result = evolve(train=trainer, test=tester, settings=settings, workers=1)
        front = result.front
        seconds = result.seconds
        agents = front.agents
        content = json.dumps(front_document(front)).encode()
        steps = front.steps
        trained = [member.train for member in front.members]
    solutions = tuple(
        solution._replace(trained=(score.waste, score.time_score))
        for solution, score in zip(_solutions(agents, tester), trained, strict=True)
    )
    return Result(job, settings.to_dict(), steps, solutions, seconds), content


@lru_cache(maxsize=2)
def kept_evaluator(instances: Parcel, conditions: Conditions) -> Evaluator:
    """A process keeps the evaluators, and so the bounded caches, of its last two sets: those of one experiment."""
    features = conditions.features
    group = conditions.djd_max_group
    return _Tester(instances.open(), env_id=conditions.env_id, features=features, djd_max_group=group, workers=1)


def _solutions(agents: Sequence[Agent], tester: Evaluator) -> list[AgentScores]:
    outcomes = tester.run(agents, usage=True)
    assert outcomes.usage is not None
    means = np.stack([outcomes.waste, outcomes.time_score, outcomes.bins]).mean(axis=2).T.tolist()
    steps_by_action = outcomes.usage.sum(axis=1).tolist()
    solutions = []
    for agent, (waste, time_score, bins), steps in zip(agents, means, steps_by_action, strict=True):
        blocks = len(agent) if isinstance(agent, EHH) else 0
        usage = {number: count for number, count in enumerate(steps, start=1) if count}
        solutions.append(AgentScores(waste, time_score, bins, blocks, usage))
    return solutions
