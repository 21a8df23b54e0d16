"""A policy's return, beside that of the best single heuristic at the same time weight."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...agents.front import Front, Score
from ...agents.mixtures import mixed_hypervolume
from ...agents.placement_policy import PlacementPolicy
from ...agents.policy import PolicyAgent
from ...agents.priced import PricedAgent
from ...packing.datasets.sources import describe_instances
from ...packing.model.storage import Document
from ..evaluation import Outcomes
from ..metrics import hypervolume
from ..outcomes import BaseEvaluator
from ..report.table import ReportTable
from ..runs import seen_instances
from ..testing import mean_scores, time_unit

TrainedPolicy = PolicyAgent | PricedAgent | PlacementPolicy


class PolicyScore(NamedTuple):
    """Means over the test instances. `single` is the heuristic with the best return on those very instances."""

    policy: str
    time_weight: float
    waste: float
    bins: float
    time_score: float
    test_return: float
    single: str
    single_return: float
    steps: int
    seconds: float

    @property
    def lead(self) -> float:
        """How far the return is above the single heuristic's, as a fraction of it."""
        return (self.test_return - self.single_return) / max(abs(self.single_return), 1e-12)


@dataclass(frozen=True)
class Sweep:
    """The policies by rising time weight, how each tested, and the hypervolume of them and of the single heuristics.

    After `train(front=True)`, the policies are the agents of `front`, least training waste first.
    For a placement policy, `rules` are the scores of its start and of the hand-made rules.
    """

    policies: Sequence[TrainedPolicy]
    scores: list[PolicyScore]
    hypervolume: float
    baseline_hypervolume: float
    tested_on: str
    warnings: list[str]
    front: Front | None = field(default=None, repr=False)
    rules: Sequence[PolicyScore] = field(default=(), repr=False)
    mixture_hypervolume: float = math.nan

    @property
    def gain(self) -> float:
        """Test hypervolume above that of the single heuristics."""
        return self.hypervolume - self.baseline_hypervolume

    @property
    def gain_over_mixtures(self) -> float:
        """The same above that of coin flips between them."""
        return self.hypervolume - self.mixture_hypervolume

    def table(self) -> ReportTable:
        return score_table([*self.scores, *self.rules], f"Test on {self.tested_on}")

    def _repr_html_(self) -> str:
        return self.table()._repr_html_() if self.front is None else self.front._repr_html_()


def tested_sweep(
    policies: Sequence[TrainedPolicy],
    scores: list[PolicyScore],
    trained_on: Document,
    tester: BaseEvaluator,
    *,
    front: Front | None = None,
    rules: Sequence[PolicyScore] = (),
) -> Sweep:
    """`scores` are from the instances of `tester`, and `trained_on` is the identity of the training instances."""
    unit = time_unit(tester)
    area = hypervolume([(score.waste, score.time_score / unit) for score in scores])
    singles = [score[:2] for score in mean_scores(tester.singles(), unit)]
    warnings = []
    seen = seen_instances(trained_on, tester.instances)
    if seen:
        warnings.append(f"{len(seen)} of the test instances are training instances too, which flatters the scores")
    tested_on = describe_instances(tester.instances)
    return Sweep(
        policies, scores, area, hypervolume(singles), tested_on, warnings, front, rules, mixed_hypervolume(singles)
    )


def mean_returns(outcomes: Outcomes, time_weight: float) -> NDArray[np.float64]:
    """Per agent of an `Outcomes`, the environment's mean return: −(waste + weight × time score)."""
    return -(outcomes.waste + time_weight * outcomes.time_score).mean(axis=1)


def score_policy(policy: PolicyAgent | PlacementPolicy, tester: BaseEvaluator) -> PolicyScore:
    """Test a policy that `train` made."""
    training = policy.training
    assert training is not None
    (score,) = scores_of([policy.name], tester.run([policy]), training.time_weight, tester)
    return score._replace(steps=training.steps, seconds=training.seconds)


def scores_of(names: Sequence[str], outcomes: Outcomes, time_weight: float, tester: BaseEvaluator) -> list[PolicyScore]:
    """Of the agents whose `outcomes` the tester gave, with no cost of training."""
    returns = mean_returns(outcomes, time_weight)
    single_returns = mean_returns(tester.singles(), time_weight)
    single = tester.single_agents()[int(single_returns.argmax())]
    return [
        PolicyScore(
            policy=name,
            time_weight=time_weight,
            waste=float(outcomes.waste[row].mean()),
            bins=float(outcomes.bins[row].mean()),
            time_score=float(outcomes.time_score[row].mean()),
            test_return=float(returns[row]),
            single=getattr(single, "name", str(single)),
            single_return=float(single_returns.max()),
            steps=0,
            seconds=0.0,
        )
        for row, name in enumerate(names)
    ]


def front_scores(front: Front, seconds: float) -> list[PolicyScore]:
    """The same for each price of a trained front. All share the cost of the one policy."""
    scores = []
    for member in front.members:
        assert isinstance(member.agent, PricedAgent)
        weight = member.agent.time_weight
        single_return, single = max((_return_of(single.test, weight), single.name) for single in front.singles)
        score = PolicyScore(
            policy=member.agent.name,
            time_weight=weight,
            waste=member.test.waste,
            bins=member.test.bins,
            time_score=member.test.time_score,
            test_return=_return_of(member.test, weight),
            single=single,
            single_return=single_return,
            steps=front.steps,
            seconds=seconds,
        )
        scores.append(score)
    return scores


def score_table(scores: Sequence[PolicyScore], title: str) -> ReportTable:
    """One row per policy."""
    columns = ["Policy", "Waste", "Bins", "Time score", "Return", "Best single", "Its return", "Lead"]
    rows = [_score_row(score) for score in scores]
    note = "The return is −(waste + weight × time score). The best single heuristic is chosen on the test instances."
    return ReportTable(title, [*columns, "Training steps", "Training seconds"], rows, note, text_columns=(0, 5))


def _score_row(score: PolicyScore) -> list[str]:
    return [
        score.policy,
        f"{score.waste:.3f}",
        f"{score.bins:.2f}",
        f"{score.time_score:.3f}",
        f"{score.test_return:.4f}",
        score.single,
        f"{score.single_return:.4f}",
        f"{score.lead:+.1%}",
        f"{score.steps:,}",
        f"{score.seconds:.0f}",
    ]


def _return_of(score: Score, time_weight: float) -> float:
    return -(score.waste + time_weight * score.time_score)
