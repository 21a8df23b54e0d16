"""The Gymnasium environments whose actions are heuristics."""

import math
from typing import Any

import gymnasium as gym
import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..packing.datasets.sources import Sources
from ..packing.model.heuristics import DEFAULT_GROUP, Heuristic
from ..packing.model.instance import Instance
from ..packing.paper_kernel.episode import chosen
from .action_sets import DEFAULT_ENV, HeuristicKeys, select_heuristics
from .base import Info, PackingEnv
from .base import _Arguments as _Arguments  # stored environments name it here
from .conditions import Conditions, FeatureChoice
from .definition import DEFAULT_TIME_WEIGHT, AnyEpisode, Observation
from .registry import definitions
from .settings import fixed_setting, warn_of_unpriced_time
from .supply import Supply

__all__ = ["DEFAULT_TIME_WEIGHT", "BinPacking2DEnv", "Info", "MOBinPacking2DEnv", "Observation", "reward_space"]


class BinPacking2DEnv(PackingEnv[Observation, AnyEpisode]):
    """Each step applies one packing heuristic, until every piece of the instance is placed.

    `instances` are files, folders, set names or `Instance` objects, of which each reset draws one; or a function that
    makes a new `Instance` from a NumPy generator. `features` is "paper", "rich" or a function of a `Workbench`.
    `heuristics` restricts the actions: action i is then the i-th of those numbers or names.
    The reward is −(change in waste) − `time_weight` × (the step's time score). None means the environment's default.
    """

    env_id = fixed_setting("env_id", lambda env: env.conditions.env_id)
    features = fixed_setting("features", lambda env: env.conditions.features.name)

    def __init__(
        self,
        instances: Sources = None,
        time_weight: float | None = None,
        djd_max_group: int = DEFAULT_GROUP,
        heuristics: HeuristicKeys = None,
        render_mode: str | None = None,
        env_id: str = DEFAULT_ENV,
        features: FeatureChoice = None,
    ) -> None:
        self.conditions = Conditions.of(env_id, features, djd_max_group)
        definition = self.conditions.definition
        self._heuristics = select_heuristics(heuristics, definition.heuristics)
        super().__init__(
            definition.instances if instances is None else instances,
            definition.time_weight if time_weight is None else time_weight,
            render_mode,
        )
        self.observation_space = gym.spaces.Box(0.0, 1.0, (len(self.feature_names),), np.float32)
        self.action_space = gym.spaces.Discrete(len(self.heuristics))

    @property
    def heuristics(self) -> tuple[Heuristic, ...]:
        return self._heuristics

    @heuristics.setter
    def heuristics(self, keys: HeuristicKeys) -> None:
        self._heuristics = select_heuristics(keys, self.conditions.heuristics)
        self.action_space = gym.spaces.Discrete(len(self._heuristics))

    @property
    def djd_max_group(self) -> int:
        return self.conditions.djd_max_group

    @djd_max_group.setter
    def djd_max_group(self, size: int) -> None:
        self.conditions = Conditions.of(self.conditions.definition, self.conditions.features, size)

    @property
    def feature_names(self) -> tuple[str, ...]:
        return self.conditions.feature_names

    def _start(self, instance: Instance) -> AnyEpisode:
        return self.conditions.start(instance)

    def _observe(self, episode: AnyEpisode) -> Observation:
        return episode.observation.copy()

    def _act(self, episode: AnyEpisode, action: ArrayLike) -> float:
        heuristic = chosen(self._heuristics, action)
        episode.apply(heuristic)
        return heuristic.time_score

    def __setstate__(self, state: Info) -> None:
        vars(self).update(state)
        if "heuristics" in state:  # before it was a property
            self._heuristics = vars(self).pop("heuristics")
        if "conditions" not in state:
            self._upgrade()

    def _upgrade(self) -> None:
        """Release 0.1.0 stored the episode as its instance and the heuristics applied."""
        stored = vars(self)
        env_id = str(self.spec.kwargs.get("env_id", DEFAULT_ENV)) if self.spec else DEFAULT_ENV
        if all(entry.env_id != env_id for entry in definitions()):
            env_id = DEFAULT_ENV  # `heuristics` still holds all actions
        self.conditions = Conditions.of(env_id, None, stored.pop("djd_max_group"))
        self.supply = Supply(stored.pop("instances"))
        self._time_score = 0.0
        history = stored.pop("_history")
        instance = stored["_episode"]
        if instance is not None:
            episode = self.conditions.start(instance)
            for heuristic in history:
                episode.apply(heuristic)
            self._episode = episode
            self._time_score = episode.totals.time_score


class MOBinPacking2DEnv(BinPacking2DEnv):
    """The same environment for MO-Gymnasium: the reward is (−change in waste, −time score)."""

    reward_dim = 2

    def __init__(self, *arguments: Any, **settings: Any) -> None:  # those of `BinPacking2DEnv`
        super().__init__(*arguments, **settings)
        warn_of_unpriced_time(settings)
        self.reward_space = reward_space(self)

    def step(self, action: ArrayLike) -> tuple[Observation, NDArray[np.float32], bool, bool, Info]:
        observation, _, terminated, truncated, info = super().step(action)
        return observation, info["reward_components"].astype(np.float32), terminated, truncated, info


def reward_space(env: BinPacking2DEnv) -> gym.spaces.Box:
    """The bounds of the two parts of a step's reward."""
    counted = env.conditions.definition.counted_time
    dearest = math.inf if counted else max(heuristic.time_score for heuristic in env.heuristics)
    return gym.spaces.Box(np.array([-1, -dearest], np.float32), np.array([1, 0], np.float32))
