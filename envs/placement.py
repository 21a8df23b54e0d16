"""The Gymnasium environments whose actions are placements."""

from typing import Any

import gymnasium as gym
import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..packing.datasets.sources import Sources
from ..packing.job_solver.candidates.feature_names import FEATURE_NAMES
from ..packing.job_solver.placement_rules import DEFAULT_CANDIDATES
from ..packing.model.instance import Instance
from .base import Info, PackingEnv
from .placement_episode import PlacementEpisode, PlacementObservation, arrival_seed, cached_job, observation_space
from .placement_setup import PLACEMENT_INSTANCES, PLACEMENT_TIME_WEIGHT, PlacementSetup


class PlacementEnv(PackingEnv[PlacementObservation, PlacementEpisode]):
    """Each step places one part. The action is one of up to `candidates` rows: a part, a rotation and a free place.

    A masked action places row 0. With a `preview`, parts arrive in a seeded order, and only so many are on hand.
    `instances`, `time_weight` and the reward are as in the other environments.
    """

    feature_names = FEATURE_NAMES
    """The columns of `observation["candidates"]`."""

    def __init__(
        self,
        instances: Sources = None,
        candidates: int = DEFAULT_CANDIDATES,
        preview: int | None = None,
        time_weight: float | None = None,
        render_mode: str | None = None,
    ) -> None:
        self.setup = PlacementSetup(candidates, preview)
        super().__init__(
            PLACEMENT_INSTANCES if instances is None else instances,
            PLACEMENT_TIME_WEIGHT if time_weight is None else time_weight,
            render_mode,
        )
        self.observation_space = observation_space(self.setup.candidates)
        self.action_space = gym.spaces.Discrete(self.setup.candidates)

    def action_masks(self) -> NDArray[np.bool_]:
        """Which actions are real candidates, as MaskablePPO asks for them."""
        return self._current().mask

    def _start(self, instance: Instance) -> PlacementEpisode:
        return PlacementEpisode(cached_job(instance), self.setup, arrival_seed(self.np_random))

    def _observe(self, episode: PlacementEpisode) -> PlacementObservation:
        return episode.observation

    def _act(self, episode: PlacementEpisode, action: ArrayLike) -> float:
        episode.place(action)
        return episode.totals.time_score - self._time_score


class MOPlacementEnv(PlacementEnv):
    """The same environment for MO-Gymnasium: the reward is (−change in waste, −time score)."""

    reward_dim = 2

    def __init__(self, *arguments: Any, **settings: Any) -> None:  # those of `PlacementEnv`
        super().__init__(*arguments, **settings)
        self.reward_space = gym.spaces.Box(np.array([-1, -np.inf], np.float32), np.array([1, 0], np.float32))

    def step(self, action: ArrayLike) -> tuple[PlacementObservation, NDArray[np.float32], bool, bool, Info]:
        observation, _, terminated, truncated, info = super().step(action)
        return observation, info["reward_components"].astype(np.float32), terminated, truncated, info
