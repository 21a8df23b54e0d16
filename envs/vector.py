"""Many episodes, stepped by one call of the kernel. Results equal those of Gymnasium's `SyncVectorEnv`."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from gymnasium.utils.seeding import np_random
from gymnasium.vector import AutoresetMode, VectorEnv
from gymnasium.vector.utils import batch_space
from numpy.typing import ArrayLike, NDArray

from ..packing.model.arrays import Floats, Mask
from ..packing.model.errors import EpisodeError, InputError, is_whole
from ..packing.model.layout import Layout
from ..packing.paper_kernel.episode import chosen
from .base import TOTALS_ROUNDING
from .batch import Batch
from .definition import Observation
from .environment import BinPacking2DEnv, Info, reward_space
from .settings import checked_time_weight, fixed_setting, warn_of_unpriced_time
from .supply import warn_of_unknown

_TOTALS = ("waste", "time_score", "bins", "remaining")
_SETTABLE = ("time_weight", "instances", "djd_max_group", "max_episode_steps")


def _shared(name: str) -> Any:  # a property
    """An attribute of the single environment, which holds for all episodes."""

    def write(envs: "BinPacking2DVectorEnv", value: object) -> None:
        setattr(envs._single, name, checked_time_weight(value) if name == "time_weight" else value)
        envs.conditions = envs._batch.conditions = envs._single.conditions

    return property(lambda envs: getattr(envs._single, name), write)


class BinPacking2DVectorEnv(VectorEnv):
    """What `gym.make_vec` makes. `settings` are those of the single environment."""

    metadata = {"render_modes": ["rgb_array"], "render_fps": 4, "autoreset_mode": AutoresetMode.NEXT_STEP}  # noqa: RUF012
    instances = _shared("instances")
    time_weight = _shared("time_weight")
    djd_max_group = _shared("djd_max_group")
    env_id = fixed_setting("env_id", lambda envs: envs._single.env_id)
    features = fixed_setting("features", lambda envs: envs._single.features)
    heuristics = fixed_setting("heuristics", lambda envs: envs._single.heuristics)
    pass_to = BinPacking2DEnv.pass_to

    def __init__(
        self,
        num_envs: int = 1,
        autoreset_mode: str | AutoresetMode = AutoresetMode.NEXT_STEP,
        max_episode_steps: int | None = None,
        disable_env_checker: bool | None = None,  # `gym.make` takes it; there is no checker here
        **settings: Any,
    ) -> None:
        if num_envs < 1:
            raise InputError(f"num_envs must be at least 1, not {num_envs}")
        if settings.get("render_mode") == "human":
            raise InputError("a vector environment renders only as 'rgb_array'")
        single = BinPacking2DEnv(**settings)
        self._single = single
        self.num_envs = num_envs
        self.render_mode = single.render_mode
        self.max_episode_steps = _checked_limit(max_episode_steps)
        self.autoreset_mode = AutoresetMode(autoreset_mode)
        self.metadata = self.metadata | {"autoreset_mode": self.autoreset_mode}
        self.single_observation_space = single.observation_space
        self.single_action_space = single.action_space
        self.observation_space = batch_space(single.observation_space, num_envs)
        self.action_space = batch_space(single.action_space, num_envs)
        self._time_scores = np.array([entry.time_score for entry in self.heuristics])
        self._generators = [np_random()[0] for _ in range(num_envs)]
        self.conditions = single.conditions
        self._batch = Batch(self.conditions, self.heuristics, num_envs)
        self._names = np.full(num_envs, None, object)

    @property
    def layouts(self) -> list[Layout]:
        """The pieces placed so far in each environment."""
        self._check_started()
        return [self._batch.episodes[index].layout for index in range(self.num_envs)]

    def reset(
        self, *, seed: int | Sequence[int | None] | None = None, options: Info | None = None
    ) -> tuple[Observation, Info]:
        """Environment i gets `seed + i`, or `seed[i]`. `options["reset_mask"]` limits which ones start anew."""
        warn_of_unknown(options, "instance", "reset_mask")
        if isinstance(seed, int | np.integer):
            super().reset(seed=int(seed))
            seed = range(seed, seed + self.num_envs)
        seeds = [None] * self.num_envs if seed is None else list(seed)
        mask = np.array((options or {}).get("reset_mask", np.ones(self.num_envs)), np.bool_)
        if len(seeds) != self.num_envs or mask.shape != (self.num_envs,):
            raise InputError(f"seeds and reset_mask need one entry for each of the {self.num_envs} environments")
        for index in np.flatnonzero(mask):
            if seeds[index] is not None:
                self._generators[index] = np_random(seeds[index])[0]
        self._restart(mask, options)
        return self._batch.observations.copy(), self._info(mask, np.zeros((self.num_envs, 2)))

    def step(self, actions: ArrayLike) -> tuple[Observation, NDArray[np.floating], Mask, Mask, Info]:
        """Apply one action in each environment."""
        self._check_started()
        indices = self._checked(actions)
        totals = self._batch.totals
        stepping = (totals["remaining"] > 0) & ~self._out_of_steps()
        if self.autoreset_mode is AutoresetMode.DISABLED and not stepping.all():
            raise EpisodeError(f"the episode of environment {stepping.argmin()} has ended: reset it before step()")

        components = self._advance(indices, stepping)
        terminated = stepping & (totals["remaining"] == 0)
        truncated = stepping & self._out_of_steps()

        info: Info = {}
        in_same_step = self.autoreset_mode is AutoresetMode.SAME_STEP
        restarting = (terminated | truncated) if in_same_step else ~stepping
        if restarting.any():
            if in_same_step:
                info = self._finals(restarting, components)
            self._restart(restarting, None)
        info |= self._info(np.ones(self.num_envs, np.bool_), np.where(restarting[:, None], 0.0, components))
        return self._batch.observations.copy(), self._rewards(components), terminated, truncated, info

    def get_attr(self, name: str) -> tuple[Any, ...]:
        """The value for each environment, as Gymnasium's own vector environments give it."""
        return (getattr(self, name),) * self.num_envs

    def set_attr(self, name: str, values: object) -> None:
        """Change a setting of all environments. As in Gymnasium, a list or a tuple has a value for each."""
        if name not in _SETTABLE:
            raise InputError(f"{name} cannot be set in a vector environment; {', '.join(_SETTABLE)} can")
        listed = list(values) if isinstance(values, list | tuple) else [values] * self.num_envs
        if listed != listed[:1] * self.num_envs or not listed:
            raise InputError(f"{name} holds for all {self.num_envs} environments: give each the same value")
        setattr(self, name, _checked_limit(listed[0]) if name == "max_episode_steps" else listed[0])

    def render(self) -> tuple[NDArray[np.uint8], ...] | None:
        """One RGB array per environment."""
        from ..packing.drawing.raster import layout_rgb  # late, as it loads Matplotlib

        return tuple(map(layout_rgb, self.layouts)) if self.render_mode else None

    def __setstate__(self, state: Info) -> None:
        vars(self).update(state)
        if "_names" not in state:
            self._names = np.full(self.num_envs, "", object)
        if "_batch" not in state:  # release 0.1.0 stored each episode as its instance and actions
            self.conditions = self._single.conditions
            self.max_episode_steps = None
            self._batch = Batch(self.conditions, self.heuristics, self.num_envs)
            for index, instance in state["_episodes"].items():
                self._batch.begin(index, instance)
                for action in state["_histories"][index]:
                    self._batch.episodes[index].apply(self.heuristics[action])

    def _advance(self, actions: NDArray[np.int64], stepping: Mask) -> Floats:
        """Step these environments, and give the two parts of each one's reward."""
        totals = self._batch.totals
        waste_before = totals["waste"].copy()
        time_before = totals["time_score"].copy()
        self._batch.advance(actions, stepping)
        spent = totals["time_score"] - time_before
        usual = self._time_scores[actions]
        spent = np.where(np.abs(spent - usual) <= TOTALS_ROUNDING * totals["time_score"], usual, spent)
        components = np.column_stack([waste_before - totals["waste"], -spent])
        components[~stepping] = 0.0
        return components

    def _rewards(self, components: Floats) -> NDArray[np.floating]:
        return components[:, 0] + self._single.time_weight * components[:, 1]

    def _out_of_steps(self) -> Mask:
        return self._batch.totals["steps"] >= (self.max_episode_steps or np.inf)

    def _restart(self, mask: Mask, options: Info | None) -> None:
        """The option "instance" may also be what a reset gave as `info["instance"]`: one name per environment."""
        asked = (options or {}).get("instance")
        for index in np.flatnonzero(mask).tolist():
            if isinstance(asked, np.ndarray) and asked.shape == mask.shape:
                own_options = {"instance": asked[index]}
            else:
                own_options = {"instance": asked}
            episode = self._batch.episodes.get(index)
            last = None if episode is None else episode.instance
            instance, self._names[index] = self._single.supply.draw(self._generators[index], own_options, last)
            self._batch.begin(index, instance)

    def _info(self, mask: Mask, components: Floats) -> Info:
        info = _masked("reward_components", components, mask)
        info |= _masked("instance", np.where(mask, self._names, np.array(None)), mask)
        for key in _TOTALS:
            info[key] = self._batch.totals[key] * mask
            info[f"_{key}"] = mask.copy()
        return info

    def _finals(self, ended: Mask, components: Floats) -> Info:
        observations = np.full(self.num_envs, None, object)
        for index in np.flatnonzero(ended):
            observations[index] = self._batch.observations[index].copy()
        final_info = self._info(ended, components)
        return _masked("final_obs", observations, ended) | _masked("final_info", final_info, ended)

    def _checked(self, given: ArrayLike) -> NDArray[np.int64]:
        actions = np.asarray(given)
        if actions.shape != (self.num_envs,):
            raise InputError(f"expected {self.num_envs} actions, not an array of shape {actions.shape}")
        if actions.dtype.kind not in "iu" or actions.min() < 0 or actions.max() >= len(self.heuristics):
            return np.array([self.heuristics.index(chosen(self.heuristics, action)) for action in actions.tolist()])
        return actions

    def _check_started(self) -> None:
        if len(self._batch.episodes) < self.num_envs:
            raise EpisodeError("there is no episode yet: call reset() first")


class MOBinPacking2DVectorEnv(BinPacking2DVectorEnv):
    """The same for MO-Gymnasium: each row of the rewards is (−change in waste, −time score)."""

    reward_dim = 2

    def __init__(self, *arguments: Any, **settings: Any) -> None:  # those of `BinPacking2DVectorEnv`
        super().__init__(*arguments, **settings)
        warn_of_unpriced_time(settings)
        self.reward_space = self.single_reward_space = reward_space(self._single)

    def _rewards(self, components: Floats) -> NDArray[np.floating]:
        return components.astype(np.float32)


def _checked_limit(steps: Any) -> int | None:
    if steps in (None, -1):  # -1 is Gymnasium's "no limit"
        return None
    if not is_whole(steps, 1):
        raise InputError(f"max_episode_steps must be a whole number of at least 1, not {steps!r}")
    return steps


def _masked(key: str, values: np.ndarray | Info, mask: Mask) -> Info:
    """An entry of a vector `info`: the values, zero where the mask is not set, and the mask."""
    if isinstance(values, np.ndarray) and values.ndim == 2:
        values = np.where(mask[:, None], values, 0.0)
    return {key: values, f"_{key}": mask.copy()}
