"""Many episodes, stepped by one call of the kernel. Results equal those of Gymnasium's `SyncVectorEnv`."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from gymnasium.utils.seeding import np_random
from gymnasium.vector import AutoresetMode, VectorEnv
from gymnasium.vector.utils import batch_space
from numpy.typing import NDArray

from ..packing.kernel.episode import Episode, chosen
from ..packing.kernel.records import NONE
from ..packing.kernel.stepping import JOB, run_jobs
from ..packing.kernel.tables import address_of
from ..packing.kernel.workspace import Needs, workspace
from ..packing.model.errors import EpisodeError, InputError
from ..packing.model.features import N_FEATURES
from ..packing.model.heuristics import Heuristic
from ..packing.model.instance import Instance
from ..packing.model.layout import Layout
from .environment import BinPacking2DEnv, Info, draw_instance

Mask = NDArray[np.bool_]

_TOTALS = ("waste", "time_score", "bins", "remaining")


class BinPacking2DVectorEnv(VectorEnv):
    """What `gym.make_vec` makes. `settings` are those of the single environment."""

    metadata = {"render_modes": ["rgb_array"], "render_fps": 4, "autoreset_mode": AutoresetMode.NEXT_STEP}  # noqa: RUF012

    def __init__(
        self, num_envs: int = 1, autoreset_mode: str | AutoresetMode = AutoresetMode.NEXT_STEP, **settings: Any
    ) -> None:
        if num_envs < 1:
            raise InputError(f"num_envs must be at least 1, not {num_envs}")
        if settings.get("render_mode") == "human":
            raise InputError("a vector environment renders only as 'rgb_array'")
        self._single = single = BinPacking2DEnv(**settings)
        self.num_envs, self.render_mode, self.heuristics = num_envs, single.render_mode, single.heuristics
        self.autoreset_mode = AutoresetMode(autoreset_mode)
        self.metadata = self.metadata | {"autoreset_mode": self.autoreset_mode}
        self.single_observation_space, self.single_action_space = single.observation_space, single.action_space
        self.observation_space = batch_space(single.observation_space, num_envs)
        self.action_space = batch_space(single.action_space, num_envs)
        self._kernel_actions = np.array([NONE if entry.apply else entry.action for entry in self.heuristics])
        self._time_scores = np.array([entry.time_score for entry in self.heuristics])
        self._generators = [np_random()[0] for _ in range(num_envs)]
        self._allocate()

    @property
    def layouts(self) -> list[Layout]:
        """The pieces placed so far in each environment."""
        self._check_started()
        return [self._episodes[index].layout for index in range(self.num_envs)]

    def reset(self, *, seed: int | Sequence[int | None] | None = None, options: Info | None = None) -> tuple[Any, Info]:
        """Environment i gets `seed + i`, or `seed[i]`. `options["reset_mask"]` limits which ones start anew."""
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
        names = self._restart(mask, options)
        return self._observations.copy(), self._totals(mask) | names

    def step(self, actions: Any) -> tuple[Any, Any, Mask, Mask, Info]:
        """Apply one action in each environment."""
        self._check_started()
        jobs, actions = self._jobs, self._checked(actions)
        stepping = jobs["remaining"] > 0
        if self.autoreset_mode is AutoresetMode.DISABLED and not stepping.all():
            raise EpisodeError(f"the episode of environment {stepping.argmin()} has ended: reset it before step()")
        before = jobs["waste"].copy()
        self._advance(actions, stepping)
        components = np.column_stack([before - jobs["waste"], -self._time_scores[actions]])
        components[~stepping] = 0.0
        rewards = components[:, 0] + self._single.time_weight * components[:, 1]
        terminated = stepping & (jobs["remaining"] == 0)
        info: Info = {}
        restarting = terminated if self.autoreset_mode is AutoresetMode.SAME_STEP else ~stepping
        if restarting.any():
            if self.autoreset_mode is AutoresetMode.SAME_STEP:
                info |= self._finals(terminated, components)
            info |= self._restart(restarting, None)
        if not restarting.all():
            info |= _masked("reward_components", components, ~restarting)
        info |= self._totals(np.ones(self.num_envs, np.bool_))
        return self._observations.copy(), rewards, terminated, np.zeros(self.num_envs, np.bool_), info

    def render(self) -> Any:
        """One RGB array per environment."""
        from ..packing.drawing.raster import layout_rgb

        return tuple(map(layout_rgb, self.layouts)) if self.render_mode else None

    def __getstate__(self) -> dict[str, Any]:
        return self.__dict__ | {"_episodes": {index: episode.instance for index, episode in self._episodes.items()}}

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.__dict__.update(state)
        self._allocate()
        for index, instance in state["_episodes"].items():
            self._begin(index, instance)
            self._histories[index] = list(state["_histories"][index])
            for action in self._histories[index]:
                self._episodes[index].apply(self.heuristics[action])

    def _allocate(self) -> None:
        self._jobs = np.zeros(self.num_envs, JOB)
        self._observations = np.zeros((self.num_envs, N_FEATURES), np.float32)
        self._episodes: dict[int, Episode] = {}
        self._histories: list[list[int]] = [[] for _ in range(self.num_envs)]
        self._needs = Needs()

    def _begin(self, index: int, instance: Instance) -> None:
        job, observation = self._jobs[index : index + 1], self._observations[index]
        self._episodes[index] = Episode(instance, self._single.djd_max_group, job=job, observation=observation)
        self._histories[index] = []
        self._needs = self._needs.joined(self._episodes[index].geometry.needs)

    def _restart(self, mask: Mask, options: Info | None) -> Info:
        names = np.full(self.num_envs, None, object)
        for index in np.flatnonzero(mask).tolist():
            self._begin(index, draw_instance(self._single.instances, self._generators[index], options))
            names[index] = self._episodes[index].instance.name
        return _masked("instance", names, mask)

    def _advance(self, actions: NDArray[np.int64], stepping: Mask) -> None:
        self._jobs["action"] = kernel_actions = self._kernel_actions[actions]  # an ended episode ignores its action
        run_jobs(address_of(self._jobs), self.num_envs, workspace(self._needs).scratch.address, 0, 0, 0)
        for index in np.flatnonzero(stepping & (kernel_actions == NONE)).tolist():
            heuristic: Heuristic = self.heuristics[actions[index]]
            self._episodes[index].apply(heuristic)
        for history, action in zip(self._histories, actions.tolist(), strict=True):
            history.append(action)  # that of an ended episode goes with its restart

    def _totals(self, mask: Mask) -> Info:
        info: Info = {}
        for key in _TOTALS:
            info[key], info[f"_{key}"] = self._jobs[key] * mask, mask.copy()
        return info

    def _finals(self, terminated: Mask, components: NDArray[np.float64]) -> Info:
        observations = np.full(self.num_envs, None, object)
        for index in np.flatnonzero(terminated):
            observations[index] = self._observations[index].copy()
        final_info = self._totals(terminated) | _masked("reward_components", components, terminated)
        return _masked("final_obs", observations, terminated) | _masked("final_info", final_info, terminated)

    def _checked(self, actions: Any) -> NDArray[np.int64]:
        actions = np.asarray(actions)
        if actions.shape != (self.num_envs,):
            raise InputError(f"expected {self.num_envs} actions, not an array of shape {actions.shape}")
        if actions.dtype.kind not in "iu" or actions.min() < 0 or actions.max() >= len(self.heuristics):
            return np.array([self.heuristics.index(chosen(self.heuristics, action)) for action in actions.tolist()])
        return actions

    def _check_started(self) -> None:
        if len(self._episodes) < self.num_envs:
            raise EpisodeError("there is no episode yet: call reset() first")


def _masked(key: str, values: Any, mask: Mask) -> Info:
    """An entry of a vector `info`: the values, zero where the mask is not set, and the mask."""
    if isinstance(values, np.ndarray) and values.ndim == 2:
        values = np.where(mask[:, None], values, 0.0)
    return {key: values, f"_{key}": mask.copy()}
