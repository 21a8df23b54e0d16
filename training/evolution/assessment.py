"""The test phase: the front that left training solves every test instance and is filtered for dominance again."""

import numpy as np

from ...agents.front import Front, Member, Score, Single
from ..evaluation import Evaluator, Outcomes
from ..metrics import hypervolume, non_dominated
from ..runs import identify, package_version
from .bench import time_unit
from .genome import Individual, scores_of
from .trainer import Trainer


def assess(trainer: Trainer, trained: list[Individual], test: Evaluator) -> Front:
    """Score the `trained` front and the single heuristics on the test instances."""
    bench = trainer.bench
    agents = [trainer.encoding.agent(member.genome) for member in trained]
    scores, kept, volume = _tested(test.run(agents), time_unit(test))
    members = tuple(
        Member(agent, Score(waste, time, time * bench.time_unit, member.bins), member.solved, score, keep)
        for agent, member, score, keep in zip(agents, trained, scores, kept, strict=True)
        for waste, time in [member.score]
    )
    scores, kept, baseline = _tested(test.singles(), time_unit(test))
    singles = tuple(
        Single(heuristic.number, heuristic.name, score, keep)
        for heuristic, score, keep in zip(test.heuristics, scores, kept, strict=True)
    )
    return Front(
        members,
        singles,
        hypervolume=volume,
        baseline_hypervolume=baseline,
        train_hypervolume=hypervolume(scores_of(trained)),
        env_id=trainer.settings.env_id,
        settings=trainer.settings.to_dict(),
        train_instances=identify(bench.evaluator.instances),
        test_instances=identify(test.instances),
        episodes=bench.episodes,
        steps=bench.steps,
        version=package_version(),
    )


def _tested(outcomes: Outcomes, unit: float) -> tuple[list[Score], list[bool], float]:
    """Each agent's score, whether it is on the front, and that front's hypervolume."""
    waste, time_score, bins = (values.mean(axis=1) for values in (outcomes.waste, outcomes.time_score, outcomes.bins))
    table = np.column_stack([waste, time_score / unit, time_score, bins])
    kept = np.isin(np.arange(len(table)), non_dominated(table[:, :2]))
    return [Score(*row) for row in table.tolist()], kept.tolist(), hypervolume(table[:, :2])
