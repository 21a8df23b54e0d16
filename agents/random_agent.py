"""The baseline that learns nothing."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from ..envs.action_sets import DEFAULT_ENV, action_set, select_heuristics
from .base import Prediction, as_observations


class RandomAgent:
    """Picks uniformly among `heuristics` (default: all of `env_id`), whatever it observes."""

    def __init__(
        self, seed: int = 0, heuristics: Iterable[int | str] | str | None = None, env_id: str = DEFAULT_ENV
    ) -> None:
        self.seed = seed
        self.env_id = env_id
        self._choices = np.array([entry.action for entry in select_heuristics(heuristics, action_set(env_id))])
        self._rng = np.random.default_rng(seed)

    def predict(
        self, observation: Any, state: Any = None, episode_start: Any = None, deterministic: bool = True
    ) -> Prediction:
        """The next action of this agent's seeded stream. `deterministic` changes nothing."""
        shape = as_observations(observation).shape[:-1]
        return self._choices[self._rng.integers(len(self._choices), size=shape)], None

    def __repr__(self) -> str:
        return f"RandomAgent(seed={self.seed})"
