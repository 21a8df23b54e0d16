"""The test phase of an evolution of placement rules."""

from typing import NamedTuple

import numpy as np

from ....agents.front import Front, Member, Score, ScoredHeuristic
from ....agents.placement import EvolvedRule, hand_made_rules
from ....agents.rule_documents import rule_name
from ....envs.registry import PLACEMENT_ENV
from ...metrics import hypervolume
from ...runs import package_version
from ...testing import filtered_scores
from .bench import Played, RuleBench, are_jigsaws
from .defaults import CANDIDATE_DIVISORS
from .plan import RulePlan
from .trainer import RuleGeneration


class Assessment(NamedTuple):
    """`saving` is the mean share of the starting rule's material that the first member saves on a test instance."""

    front: Front
    saving: float


def assess_rule(rule: EvolvedRule, plan: RulePlan, last: RuleGeneration) -> Assessment:
    """Score the rule with ever fewer candidates on both sets, and the baselines on the test set."""
    objective = str(plan.settings.objective)
    train, test = (
        RuleBench(evaluator, with_fitness=objective == "fitness" or are_jigsaws(evaluator.instances))
        for evaluator in (plan.train, plan.test)
    )
    rules, trained = _tightest_first(_with_fewer_candidates(rule), train, objective)
    hand_made = hand_made_rules(rule.candidates, rule.preview, plan.test.seed)
    baselines = [*hand_made, plan.start]
    tested = test.play_all(rules)
    compared = test.play_all(baselines)

    unit = compared.time_score[: len(hand_made)].mean(axis=1).max()
    train_scores = _scores(trained, trained.time_score.mean(axis=1).max())
    scores, kept, volume = filtered_scores(_scores(tested, unit))
    members = [
        Member(
            each, train_scores[row], train.size, scores[row], kept[row], _fitness(trained, row), _fitness(tested, row)
        )
        for row, each in enumerate(rules)
    ]
    scores, kept, baseline_volume = filtered_scores(_scores(compared, unit))
    singles = [
        ScoredHeuristic(row + 1, each.name, scores[row], kept[row], _fitness(compared, row))
        for row, each in enumerate(baselines)
    ]
    identities = plan.identities()
    settings = plan.settings.to_dict()
    if plan.settings.share_done(last.number, last.time_score) < 1:  # a callback ended it
        settings["generations"] = last.number
    front = Front(
        tuple(members),
        tuple(singles),
        hypervolume=volume,
        baseline_hypervolume=baseline_volume,
        train_hypervolume=hypervolume([score[:2] for score in train_scores]),
        env_id=PLACEMENT_ENV,
        settings=settings,
        train_instances=identities["train"],
        test_instances=identities["test"],
        episodes=last.episodes + trained.steps.size,
        steps=last.steps + int(trained.steps.sum()),
        version=package_version(),
    )
    material = (1 - compared.waste[-1]) / (1 - tested.waste[0])
    return Assessment(front, 1 - float(material.mean()))


def _with_fewer_candidates(rule: EvolvedRule) -> list[EvolvedRule]:
    counts = dict.fromkeys(max(1, rule.candidates // divisor) for divisor in CANDIDATE_DIVISORS)
    return [EvolvedRule(rule.points, rule.weights, count, rule.preview, rule_name(count)) for count in counts]


def _tightest_first(rules: list[EvolvedRule], bench: RuleBench, objective: str) -> tuple[list[EvolvedRule], Played]:
    """Of rules that are equally tight, the quickest is first."""
    played = bench.play_all(rules)
    order = np.lexsort((played.time_score.mean(axis=1), played.losses(objective).mean(axis=1)))
    return [rules[row] for row in order], Played(*(column[order] for column in played))


def _scores(played: Played, time_unit: float) -> list[Score]:
    time_score = played.time_score.mean(axis=1)
    columns = [played.waste.mean(axis=1), time_score / time_unit, time_score, played.bins.mean(axis=1)]
    return [Score(*row) for row in np.column_stack(columns).tolist()]


def _fitness(played: Played, row: int) -> float | None:
    mean = played.fitness[row].mean()
    return None if np.isnan(mean) else float(mean)
