"""The rule that an evolution starts from."""

import numpy as np
from numpy.random import Generator

from ....agents.choice import choose_agent
from ....agents.placement import EvolvedRule
from ....packing.job_solver.candidates.feature_names import CANDIDATE_FEATURES
from ....packing.model.arrays import Floats
from ....packing.model.errors import InputError
from .bench import RuleBench
from .defaults import START_WEIGHTS
from .settings import RuleSettings

_SURVEYED_EPISODES = 24


def named_start(text: str | None, objective: str) -> EvolvedRule:
    """The rule that "rule", "PATH" or "PATH:INDEX" names, or without a name that of the starting weights."""
    if text is None:
        return EvolvedRule.linear(START_WEIGHTS[objective])
    agent = choose_agent(text)
    if isinstance(agent, str):
        raise InputError(f'cannot start from {text!r}: it is no front of rules, nor the folder of one, nor "rule"')
    if not isinstance(agent, EvolvedRule):
        raise InputError(f"cannot start from {text}: it holds no evolved placement rules")
    return agent


def fitted_start(rule: EvolvedRule, settings: RuleSettings) -> EvolvedRule:
    """The rule with the run's candidates and preview. Only a rule of one block can be given another number of them."""
    count = len(rule.points)
    if count > 1 and settings.block_count not in (None, count):
        raise InputError(f"the starting rule has {count} blocks, so block_count cannot be {settings.block_count}")
    return EvolvedRule(rule.points, rule.weights, settings.candidates, settings.preview, "starting rule")


def with_blocks(rule: EvolvedRule, count: int, bench: RuleBench, rng: Generator) -> EvolvedRule:
    """The same choices from so many blocks. Their points are the k-means of the states that the rule visits."""
    if len(rule.points) == count:
        return rule
    from scipy.cluster.vq import kmeans  # late, to save start-up time

    states = _visited_states(rule, bench, rng)
    guess = np.resize(rng.permutation(np.unique(states, axis=0)), (count, states.shape[1]))
    means, _ = kmeans(states, guess)
    points = np.resize(means, guess.shape)  # a cluster that ends empty is dropped, and is made up by a repeat
    return EvolvedRule(points, rule.weights.repeat(count, axis=0), rule.candidates, rule.preview, rule.name)


def _visited_states(rule: EvolvedRule, bench: RuleBench, rng: Generator) -> Floats:
    states = []
    for number in rng.permutation(bench.size)[:_SURVEYED_EPISODES].tolist():
        episode = bench.episode(rule, number)
        while not episode.is_done:
            states.append(episode.rows[0, len(CANDIDATE_FEATURES) :].astype(np.float64))
            episode.place(rule.choose(episode.rows))
    return np.array(states)
