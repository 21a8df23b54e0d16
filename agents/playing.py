"""An agent playing an episode, step by step."""

import inspect
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from ..packing.kernel.episode import Episode, chosen
from ..packing.model.heuristics import HEURISTICS, Heuristic
from .rules import RuleAgent


def runs_compiled(agent: Any) -> bool:
    """Whether the kernel alone can play this agent: plain rules, over the paper's heuristics."""
    return (
        isinstance(agent, RuleAgent)
        and type(agent).predict is RuleAgent.predict
        and agent.highest_action < len(HEURISTICS)
    )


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
