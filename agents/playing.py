"""An agent playing an episode, under the conditions that its record asks for."""

import inspect
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import TypeGuard

import numpy as np

from ..envs.action_sets import EXTENDED_ENV
from ..envs.conditions import Conditions, ObservedEpisode
from ..envs.definition import AnyEpisode
from ..packing.model.heuristics import HEURISTICS, Heuristic
from ..packing.model.instance import Instance
from ..packing.paper_kernel.episode import Episode, chosen
from .base import Agent
from .policy import as_agent
from .rules import RuleAgent
from .setups import Setup, setup_of


class Planner(ABC):
    """An agent that needs the episode itself, and not only what that shows."""

    @abstractmethod
    def plan(self, episode: AnyEpisode, heuristics: Sequence[Heuristic]) -> Iterator[Heuristic]:
        """The heuristic of each step. The caller applies it before it asks for the next."""


def conditions_for(agent: object, host: Conditions | None = None, djd_max_group: int | None = None) -> Conditions:
    """How an agent is played: as its record says, or else as `host` does, or else with every built-in heuristic."""
    setup = setup_of(agent) or Setup(host.env_id if host else EXTENDED_ENV)
    return setup.conditions(host, djd_max_group)


def unobserved(agent: object, conditions: Conditions) -> Conditions:
    """The same conditions, but without the cost of a user's features if the agent ignores them."""
    setup = setup_of(agent)
    if setup is not None and setup.blind:
        return replace(conditions, features=conditions.definition.plain_features)
    return conditions


def runs_compiled(agent: object, conditions: Conditions) -> TypeGuard[RuleAgent]:
    """Whether the kernel alone can play this agent: plain rules, over the paper's heuristics."""
    return (
        conditions.in_kernel
        and isinstance(agent, RuleAgent)
        and type(agent).predict is RuleAgent.predict
        and len(agent.points) == len(agent.actions)
        and max(agent.actions.tolist()) < len(HEURISTICS)
    )


def play_instance(
    agent: Agent, instance: Instance, djd_max_group: int | None = None, stop: Callable[[], bool] | None = None
) -> AnyEpisode:
    """The agent's episode on the instance: whole, or as far as it came when `stop`, asked after each step, said so.

    The episode is of the kind that the agent's environment has. A `djd_max_group` overrules the agent's own.
    """
    agent = as_agent(agent)
    return play_under(unobserved(agent, conditions_for(agent, None, djd_max_group)), agent, instance, stop)


def play_under(
    conditions: Conditions, agent: Agent, instance: Instance, stop: Callable[[], bool] | None = None
) -> AnyEpisode:
    """The same, under conditions that are settled. Nothing is reused from earlier episodes."""
    episode = conditions.start(instance, reuse=False)
    if stop is None and isinstance(episode, Episode) and runs_compiled(agent, conditions):
        episode.finish(agent.points, agent.actions, agent.weights)
        return episode
    for _ in play(agent, episode, conditions.heuristics):
        if stop is not None and stop():
            break
    return episode.inner if isinstance(episode, ObservedEpisode) else episode


def play(agent: Agent, episode: AnyEpisode, heuristics: Sequence[Heuristic]) -> Iterator[Heuristic]:
    """Step the episode to its end, and give each heuristic after it has acted.

    A recurrent agent, which returns a state, gets that state back with each later observation.
    """
    if isinstance(agent, Planner):
        for heuristic in agent.plan(episode, heuristics):
            episode.apply(heuristic)
            yield heuristic
        return
    state = None
    greedy = _greedy(agent)
    while episode.totals.remaining:
        observation = episode.observation.copy()
        if state is None:
            action, state = agent.predict(observation, **greedy)
        else:
            action, state = agent.predict(observation, state, np.array([False]), **greedy)
        heuristic = chosen(heuristics, action)
        episode.apply(heuristic)
        yield heuristic


def _greedy(agent: Agent) -> dict[str, bool]:
    """A stable-baselines3 model samples its action unless told not to, and a user's agent may lack the argument."""
    code = getattr(agent.predict, "__code__", None)
    if code is None or "deterministic" in code.co_varnames or code.co_flags & inspect.CO_VARKEYWORDS:
        return {"deterministic": True}
    return {}
