"""The test phase of an evolution."""

from ...agents.front import Front, Score
from ..evaluation import Evaluator
from ..testing import Trained, tested_front
from .genome import Individual
from .trainer import Trainer


def assess(trainer: Trainer, trained: list[Individual], test: Evaluator) -> Front:
    """Score the `trained` front and the single heuristics on the test instances."""
    bench = trainer.bench
    members = []
    for member in trained:
        waste, time = member.score
        score = Score(waste, time, time * bench.time_unit, member.bins)
        members.append(Trained(trainer.encoding.agent(member.genome), score, member.solved))
    cost = bench.episodes, bench.steps
    settings = trainer.settings.to_dict() | {"generations": len(trainer.history) - 1}  # a callback may have ended it
    return tested_front(members, bench.evaluator.instances, test, settings, cost, trainer.curve)
