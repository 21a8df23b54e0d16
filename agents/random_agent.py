"""The baseline that learns nothing."""

import numpy as np
from numpy.typing import ArrayLike

from ..envs.action_sets import DEFAULT_ENV, HeuristicKeys, action_set, select_heuristics
from .base import AgentState, Prediction, as_observations
from .setups import Recorded, Setup


class RandomAgent(Recorded):
    """Picks uniformly among `heuristics` (default: all of `env_id`), whatever it observes."""

    def __init__(self, seed: int = 0, heuristics: HeuristicKeys = None, env_id: str = DEFAULT_ENV) -> None:
        self.seed = seed
        self.setup = Setup(env_id, heuristics=select_heuristics(heuristics, action_set(env_id)), blind=True)
        self._choices = np.array([entry.action for entry in self.setup.heuristics])
        self._rng = np.random.default_rng(seed)

    def predict(
        self,
        observation: ArrayLike,
        state: AgentState = None,
        episode_start: ArrayLike | None = None,
        deterministic: bool = True,
    ) -> Prediction:
        """The next action of this agent's seeded stream. `deterministic` changes nothing."""
        shape = as_observations(observation).shape[:-1]
        return self._choices[self._rng.integers(len(self._choices), size=shape)], None

    def __repr__(self) -> str:
        return f"RandomAgent(seed={self.seed})"
