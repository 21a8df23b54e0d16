"""The test phase: the agents that left training solve every test instance and are filtered for dominance again."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..agents.base import Agent
from ..agents.front import CurvePoint, Front, FrontAgent, Member, Score, ScoredHeuristic
from ..packing.model.instance import Instance
from ..packing.model.storage import Document
from .evaluation import Evaluator, Outcomes
from .metrics import hypervolume, non_dominated
from .outcomes import BaseEvaluator
from .runs import identify, package_version


class Trained(NamedTuple):
    """An agent as it leaves training, with its means over the `solved` training instances."""

    agent: FrontAgent
    score: Score
    solved: int


def time_unit(evaluator: BaseEvaluator) -> float:
    """The largest mean time score of a single heuristic, by which time is normalised."""
    return float(evaluator.singles().time_score.mean(axis=1).max())


def mean_scores(outcomes: Outcomes, unit: float) -> list[Score]:
    """Of each agent of an evaluator's `run`."""
    waste = outcomes.waste.mean(axis=1)
    time_score = outcomes.time_score.mean(axis=1)
    bins = outcomes.bins.mean(axis=1)
    return [Score(*row) for row in np.column_stack([waste, time_score / unit, time_score, bins]).tolist()]


def hypervolume_on(evaluator: Evaluator, agents: Sequence[Agent]) -> float:
    """That of these agents, on all of the evaluator's instances."""
    return hypervolume([score[:2] for score in mean_scores(evaluator.run(agents), time_unit(evaluator))])


def tested_front(
    trained: Sequence[Trained],
    training_set: Sequence[Instance],
    test: Evaluator,
    settings: Document,
    cost: tuple[int, int],
    curve: Sequence[CurvePoint] = (),
) -> Front:
    """Score these agents and the single heuristics on the test set. `cost` is the episodes and steps of training."""
    episodes, steps = cost
    unit = time_unit(test)
    scores, kept, volume = filtered_scores(mean_scores(test.run([entry.agent for entry in trained]), unit))
    members = [Member(*entry, score, keep) for entry, score, keep in zip(trained, scores, kept, strict=True)]
    scores, kept, baseline = filtered_scores(mean_scores(test.singles(), unit))
    singles = [
        ScoredHeuristic(heuristic.number, heuristic.name, score, keep)
        for heuristic, score, keep in zip(test.heuristics, scores, kept, strict=True)
    ]
    if curve:
        earlier = [point for point in curve if point.steps < steps]
        curve = [*earlier, CurvePoint(steps, volume)]
    return Front(
        tuple(members),
        tuple(singles),
        hypervolume=volume,
        baseline_hypervolume=baseline,
        train_hypervolume=hypervolume([entry.score[:2] for entry in trained]),
        env_id=test.conditions.env_id,
        settings=settings,
        train_instances=identify(training_set),
        test_instances=identify(test.instances),
        episodes=episodes,
        steps=steps,
        version=package_version(),
        curve=tuple(curve),
    )


def filtered_scores(scores: list[Score]) -> tuple[list[Score], list[bool], float]:
    """The scores, whether each is on the front, and that front's hypervolume."""
    points = [score[:2] for score in scores]
    on_front = np.isin(np.arange(len(points)), non_dominated(points))
    return scores, on_front.tolist(), hypervolume(points)
