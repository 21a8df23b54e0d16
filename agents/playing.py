"""An agent playing an episode, step by step."""

import inspect
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np

from ..envs.action_sets import EXTENDED_ENV, action_set
from ..packing.kernel.episode import DEFAULT_GROUP, Episode, chosen
from ..packing.model.heuristics import HEURISTICS, Heuristic
from ..packing.model.instance import Instance
from .rules import RuleAgent


def runs_compiled(agent: Any) -> bool:
    """Whether the kernel alone can play this agent: plain rules, over the paper's heuristics."""
    return (
        isinstance(agent, RuleAgent)
        and type(agent).predict is RuleAgent.predict
        and agent.highest_action < len(HEURISTICS)
    )


def play_instance(
    agent: Any, instance: Instance, djd_max_group: int | None = None, stop: Callable[[], bool] | None = None
) -> Episode:
    """The agent's episode on the instance: whole, or as far as it came when `stop`, asked after each step, said so."""
    episode = Episode(instance, DEFAULT_GROUP if djd_max_group is None else djd_max_group, reuse=False)
    if stop is None and runs_compiled(agent):
        episode.finish(agent.points, agent.actions)
        return episode
    for _ in play(agent, episode, action_set(getattr(agent, "env_id", EXTENDED_ENV))):
        if stop is not None and stop():
            break
    return episode


def play(agent: Any, episode: Episode, heuristics: Sequence[Heuristic]) -> Iterator[Heuristic]:
    """Step the episode to its end, and give each heuristic after it has acted.

    A recurrent agent, which returns a state, gets that state back with each later observation.
    """
    state = None
    while episode.totals.remaining:
        observation = episode.observation.copy()
        if state is None:
            action, state = agent.predict(observation, **_greedy(agent))
        else:
            action, state = agent.predict(observation, state, np.array([False]), **_greedy(agent))
        heuristic = chosen(heuristics, action)
        episode.apply(heuristic)
        yield heuristic


def _greedy(agent: Any) -> dict[str, bool]:
    """A stable-baselines3 model samples its action unless told not to, and a user's agent may lack the argument."""
    code = getattr(agent.predict, "__code__", None)
    plain = code is not None and "deterministic" not in code.co_varnames and not code.co_flags & inspect.CO_VARKEYWORDS
    return {} if plain else {"deterministic": True}
