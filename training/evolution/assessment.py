"""The test phase of an evolution."""

from ...agents.front import Front, Score
from ..evaluation import Evaluator
from ..testing import Trained, tested_front
from .genome import Individual
from .trainer import Trainer


def assess(trainer: Trainer, trained: list[Individual], test: Evaluator) -> Front:
    """Score the `trained` front and the single heuristics on the test instances."""
    bench = trainer.bench
    members = [
        Trained(
            trainer.encoding.agent(member.genome),
            Score(waste, time, time * bench.time_unit, member.bins),
            member.solved,
        )
        for member in trained
        for waste, time in [member.score]
    ]
    cost = bench.episodes, bench.steps
    return tested_front(members, bench.evaluator.instances, test, trainer.settings.to_dict(), cost, trainer.curve)
