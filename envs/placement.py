"""The Gymnasium environments whose actions are placements."""

from functools import partial
from typing import Any, cast

import gymnasium as gym
import numpy as np
from gymnasium.vector import AutoresetMode, SyncVectorEnv
from numpy.typing import ArrayLike, NDArray

from ..packing.datasets.sources import Sources
from ..packing.job_solver.candidates.feature_names import PLACEMENT_FEATURES
from ..packing.job_solver.placement_rules import DEFAULT_CANDIDATES
from ..packing.model.instance import Instance
from .base import Info, PackingEnv
from .placement_episode import PlacementEpisode, PlacementObservation, arrival_seed, cached_job, observation_space
from .placement_setup import PLACEMENT_INSTANCES, PLACEMENT_TIME_WEIGHT, PlacementSetup
from .registry import PLACEMENT_ENV
from .settings import fixed_setting, warn_of_unpriced_time


class PlacementEnv(PackingEnv[PlacementObservation, PlacementEpisode]):
    """Each step places one part. The action is one of up to `candidates` rows: a part, a rotation and a free place.

    A masked action places row 0. With a `preview`, parts arrive in a seeded order, and only so many are on hand.
    `instances`, `time_weight` and the reward are as in the other environments.
    """

    feature_names = PLACEMENT_FEATURES
    """The columns of `observation["candidates"]`."""
    candidates = fixed_setting("candidates", lambda env: env.setup.candidates)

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
        self.observation_space = cast(gym.Space, observation_space(self.setup.candidates))
        self.action_space = gym.spaces.Discrete(self.setup.candidates)

    @property
    def preview(self) -> int | None:
        return self.setup.preview

    @preview.setter
    def preview(self, preview: int | None) -> None:
        self.setup = PlacementSetup(self.setup.candidates, preview)

    def action_masks(self) -> NDArray[np.bool_]:
        """Which actions are real candidates, as MaskablePPO asks for them."""
        return self._current().mask

    def _start(self, instance: Instance) -> PlacementEpisode:
        return PlacementEpisode(cached_job(instance), self.setup, arrival_seed(self.np_random))

    def _observe(self, episode: PlacementEpisode) -> PlacementObservation:
        return episode.observation

    def _act(self, episode: PlacementEpisode, action: ArrayLike) -> float:
        episode.place(action)
        return 0.0


class MOPlacementEnv(PlacementEnv):
    """The same environment for MO-Gymnasium: the reward is (−change in waste, −time score)."""

    reward_dim = 2

    def __init__(self, *arguments: Any, **settings: Any) -> None:  # those of `PlacementEnv`
        super().__init__(*arguments, **settings)
        warn_of_unpriced_time(settings)
        self.reward_space = _reward_space()

    def step(self, action: ArrayLike) -> tuple[PlacementObservation, NDArray[np.float32], bool, bool, Info]:
        observation, _, terminated, truncated, info = super().step(action)
        return observation, info["reward_components"].astype(np.float32), terminated, truncated, info


class MOPlacementVectorEnv(SyncVectorEnv):
    """What `gym.make_vec` makes of the twin, since Gymnasium's own vector environments take only scalar rewards."""

    reward_dim = 2

    def __init__(
        self, num_envs: int = 1, autoreset_mode: str | AutoresetMode = AutoresetMode.NEXT_STEP, **settings: Any
    ) -> None:
        super().__init__([partial(gym.make, PLACEMENT_ENV, **settings)] * num_envs, autoreset_mode=autoreset_mode)
        warn_of_unpriced_time(settings)
        self.reward_space = self.single_reward_space = _reward_space()

    def step(self, actions: Any) -> tuple[Any, Any, Any, Any, Info]:  # as Gymnasium types them
        observations, _, terminated, truncated, info = super().step(actions)
        rewards = np.zeros((self.num_envs, self.reward_dim), np.float32)
        for part in (info, info.get("final_info", {})):  # an episode is in one of them, and zeros in the other
            rewards += part.get("reward_components", 0.0)
        return observations, rewards, terminated, truncated, info


def _reward_space() -> gym.spaces.Box:
    return gym.spaces.Box(np.array([-1, -np.inf], np.float32), np.array([1, 0], np.float32))
