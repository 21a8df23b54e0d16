"""An agent playing an episode, under the conditions that its record asks for."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import TypeGuard

from ..envs.action_sets import EXTENDED_ENV
from ..envs.conditions import Conditions, ObservedEpisode
from ..envs.definition import AnyEpisode
from ..envs.fingerprints import require_latest
from ..packing.model.errors import InputError
from ..packing.model.heuristics import HEURISTICS, Heuristic
from ..packing.model.instance import Instance
from ..packing.paper_kernel.episode import Episode, chosen
from .base import Agent
from .policy import as_agent
from .predicting import Predictor, inherits
from .rules import RuleAgent
from .setups import Recorded, Setup, setup_of


class Planner(ABC):
    """An agent that needs the episode itself, and not only what that shows."""

    @abstractmethod
    def plan(self, episode: AnyEpisode, heuristics: Sequence[Heuristic]) -> Iterator[Heuristic]:
        """The heuristic of each step. The caller applies it before it asks for the next."""


def conditions_for(agent: object, host: Conditions | None = None, djd_max_group: int | None = None) -> Conditions:
    """How an agent is played: as its record says, or else as `host` does, or else with every built-in heuristic."""
    setup = setup_of(agent)
    if setup is None and host is not None:
        require_latest(host.definition, "an agent without a setup")
    return (setup or Setup(host.env_id if host else EXTENDED_ENV)).conditions(host, djd_max_group)


def unobserved(agent: object, conditions: Conditions) -> Conditions:
    """The same conditions, but without the cost of a user's features if the agent ignores them."""
    setup = setup_of(agent)
    if setup is not None and setup.blind:
        return replace(conditions, features=conditions.definition.plain_features)
    return conditions


def is_plain_rule(agent: object) -> TypeGuard[RuleAgent]:
    """Whether its blocks alone decide its actions, so that it has no memory."""
    return (
        isinstance(agent, RuleAgent)
        and inherits(agent.predict, RuleAgent.predict)
        and inherits(agent.nearest_block, RuleAgent.nearest_block)
    )


def runs_compiled(agent: object, conditions: Conditions) -> TypeGuard[RuleAgent]:
    """Whether the kernel alone can play this agent: plain rules, over the paper's heuristics."""
    return (
        conditions.in_kernel
        and is_plain_rule(agent)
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
    """Step the episode to its end, and give each heuristic after it has acted."""
    if isinstance(agent, Planner):
        for heuristic in agent.plan(episode, heuristics):
            episode.apply(heuristic)
            yield heuristic
        return
    predictor = Predictor(agent)
    setup = None if isinstance(agent, Recorded) else setup_of(agent)
    allowed = [entry.number for entry in setup.heuristics] if setup else []
    while episode.totals.remaining:
        heuristic = chosen(heuristics, predictor.action(episode.observation.copy()))
        if allowed and heuristic.number not in allowed:
            raise InputError(
                f"the agent's action {heuristic.action} is {heuristic.name}, which is not among the heuristics of its "
                "setup. An action is a heuristic's number minus 1: for the i-th, give setup.heuristics[i].action"
            )
        episode.apply(heuristic)
        yield heuristic
