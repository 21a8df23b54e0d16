"""The Gymnasium environments."""

from collections.abc import Iterable
from typing import Any

import gymnasium as gym
import numpy as np
from numpy.typing import NDArray

from ..packing.datasets.sources import load_instances
from ..packing.kernel.episode import DEFAULT_GROUP, Episode, checked_group, chosen
from ..packing.model.errors import EpisodeError, InputError, is_amount
from ..packing.model.features import N_FEATURES
from ..packing.model.heuristics import Heuristic
from ..packing.model.instance import Instance
from ..packing.model.layout import Layout
from .action_sets import DEFAULT_ENV, action_set, select_heuristics

Observation = NDArray[np.float32]
Info = dict[str, Any]

DEFAULT_TIME_WEIGHT = 0.02


class BinPacking2DEnv(gym.Env[Observation, Any]):
    """Each step applies one packing heuristic, until every piece of the instance is placed.

    `instances` are files, folders, set names or `Instance` objects; each reset draws one. None means generated ones.
    `heuristics` restricts the actions: action i is then the i-th of those numbers or names.
    The reward is −(change in waste) − `time_weight` × (the heuristic's time score).
    """

    metadata = {"render_modes": ["human", "rgb_array"], "render_fps": 4}  # noqa: RUF012

    def __init__(
        self,
        instances: Any = None,
        time_weight: float = DEFAULT_TIME_WEIGHT,
        djd_max_group: int = DEFAULT_GROUP,
        heuristics: Iterable[int | str] | str | None = None,
        render_mode: str | None = None,
        env_id: str = DEFAULT_ENV,
    ) -> None:
        if not is_amount(time_weight):
            raise InputError(f"time_weight must be a number of at least 0, not {time_weight!r}")
        if render_mode not in (None, *self.metadata["render_modes"]):
            raise InputError(f"render_mode must be 'human', 'rgb_array' or None, not {render_mode!r}")
        self.time_weight = float(time_weight)
        self.djd_max_group = checked_group(djd_max_group)
        self.heuristics = select_heuristics(heuristics, action_set(env_id))
        self.instances = load_instances(instances)
        self.render_mode = render_mode
        self.observation_space = gym.spaces.Box(0.0, 1.0, (N_FEATURES,), np.float32)
        self.action_space = gym.spaces.Discrete(len(self.heuristics))
        self._episode: Episode | None = None
        self._history: list[Heuristic] = []
        self._waste = 0.0
        self._running = False
        self._window: Any = None

    @property
    def instance(self) -> Instance:
        """The instance of the current episode."""
        return self._current().instance

    @property
    def layout(self) -> Layout:
        """The pieces placed so far."""
        return self._current().layout

    def reset(self, *, seed: int | None = None, options: Info | None = None) -> tuple[Observation, Info]:
        """Start an episode on `options["instance"]` (an `Instance` or a file), or else on a random instance."""
        super().reset(seed=seed)
        self._episode = Episode(draw_instance(self.instances, self.np_random, options), self.djd_max_group)
        self._history, self._waste, self._running = [], 0.0, True
        if self.render_mode == "human":
            self.render()
        info = {"waste": 0.0, "time_score": 0.0, "bins": 0, "remaining": len(self.instance)}
        return self._episode.observation.copy(), info | {"instance": self.instance.name}

    def step(self, action: Any) -> tuple[Observation, Any, bool, bool, Info]:
        """Apply a heuristic. `info` holds the totals so far and the two parts of the reward."""
        episode = self._current()
        if not self._running:
            raise EpisodeError("the episode has ended, since every piece is placed: call reset() before step()")
        heuristic = chosen(self.heuristics, action)
        episode.apply(heuristic)
        self._history.append(heuristic)
        waste, time_score, bins, _, remaining = episode.totals
        gain, self._waste, self._running = self._waste - waste, waste, remaining > 0
        info = {
            "waste": waste,
            "time_score": time_score,
            "bins": bins,
            "remaining": remaining,
            "reward_components": np.array((gain, -heuristic.time_score)),
        }
        if self.render_mode == "human":
            self.render()
        return episode.observation.copy(), gain - self.time_weight * heuristic.time_score, remaining == 0, False, info

    def render(self) -> Any:
        """Draw the layout so far: an RGB array, or in a window."""
        if self.render_mode is None:
            gym.logger.warn("render() draws nothing without a render_mode: pass one to gym.make")
            return None
        from ..packing.drawing.raster import layout_rgb

        picture = layout_rgb(self.layout)
        if self.render_mode == "rgb_array":
            return picture
        if self._window is None:
            from ..packing.drawing.screen import Window

            self._window = Window()
        self._window.show(picture)
        return None

    def close(self) -> None:
        if self._window is not None:
            self._window.close()
            self._window = None

    def __getstate__(self) -> dict[str, Any]:
        """An episode is a pure function of its instance and actions, so only those are stored."""
        return self.__dict__ | {"_episode": self._episode and self._episode.instance, "_window": None}

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.__dict__.update(state, _history=list(state["_history"]))
        if state["_episode"] is not None:
            self._episode = Episode(state["_episode"], self.djd_max_group)
            for heuristic in self._history:
                self._episode.apply(heuristic)

    def _current(self) -> Episode:
        if self._episode is None:
            raise EpisodeError("there is no episode yet: call reset() first")
        return self._episode


class MOBinPacking2DEnv(BinPacking2DEnv):
    """The same environment for MO-Gymnasium: the reward is (−change in waste, −time score)."""

    reward_dim = 2

    def __init__(self, *arguments: Any, **settings: Any) -> None:
        super().__init__(*arguments, **settings)
        dearest = max(heuristic.time_score for heuristic in self.heuristics)
        self.reward_space = gym.spaces.Box(np.array([-1, -dearest], np.float32), np.array([1, 0], np.float32))

    def step(self, action: Any) -> tuple[Observation, Any, bool, bool, Info]:
        observation, _, terminated, truncated, info = super().step(action)
        return observation, info["reward_components"].astype(np.float32), terminated, truncated, info


def draw_instance(instances: Any, rng: np.random.Generator, options: Info | None) -> Instance:
    """The instance that the options of a reset name, or else a random one."""
    asked = (options or {}).get("instance")
    if asked is None:
        return instances[int(rng.integers(len(instances)))]
    if isinstance(asked, Instance):
        return asked
    found = load_instances(asked)
    if len(found) != 1:
        raise InputError(f'options["instance"] must be one instance, but {asked!r:.80} holds {len(found)}')
    return found[0]
