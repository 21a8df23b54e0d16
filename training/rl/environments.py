"""The vector environment as stable-baselines3 wants it, with its return paid so that it is easier to learn from."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import gymnasium as gym
import numpy as np
from gymnasium.vector import AutoresetMode
from stable_baselines3.common.vec_env import VecEnv

from ...packing.model.instance import Instance
from .settings import N_ENVS, PolicySettings

REWARD_SCALE = 10.0
BASELINE_RATE = 0.2


class Baselines:
    """The waste to expect of each instance: a moving mean of its earlier episodes, or at first that of all."""

    def __init__(self) -> None:
        self._means: dict[str | None, float] = {}

    def gain(self, instance: str, waste: float) -> float:
        """By how much an episode beat the expected waste, which it then updates."""
        expected = self._means.get(instance, self._means.get(None, waste))
        for key in (instance, None):
            mean = self._means.get(key, waste)
            self._means[key] = mean + BASELINE_RATE * (waste - mean)
        return expected - waste


class TrainingEnvs(VecEnv):
    """Pays the time cost at each step, and at the last one the gain in waste over the instance's baseline.

    The environment's waste jumps whenever a bin opens, which the ten features cannot foresee, and its total depends
    more on the instance than on the policy. Both are noise to a learner. Here an episode's rewards sum to
    scale × (return + baseline), and no action of the episode changes the baseline, so the best policy is the same.
    """

    def __init__(self, settings: PolicySettings, time_weight: float, instances: Sequence[Instance]) -> None:
        self._envs = gym.make_vec(
            settings.env_id,
            N_ENVS,
            autoreset_mode=AutoresetMode.SAME_STEP,
            instances=[replace(instance, name=str(index)) for index, instance in enumerate(instances)],
            time_weight=time_weight,
            djd_max_group=settings.djd_max_group,
            heuristics=settings.heuristics,
        )
        self._time_costs = time_weight * np.array([entry.time_score for entry in self.get_attr("heuristics")[0]])
        self._baselines = Baselines()
        super().__init__(N_ENVS, self._envs.single_observation_space, self._envs.single_action_space)

    def reset(self) -> Any:
        observations, info = self._envs.reset(seed=self._seeds[0])
        self._reset_seeds()
        self._playing = info["instance"]
        return observations

    def step_async(self, actions: np.ndarray) -> None:
        self._actions = actions

    def step_wait(self) -> Any:
        observations, _, ended, _, info = self._envs.step(self._actions)
        rewards = -self._time_costs[self._actions]
        infos: list[dict[str, Any]] = [{} for _ in range(self.num_envs)]
        for index in np.flatnonzero(ended):
            rewards[index] += self._baselines.gain(self._playing[index], info["final_info"]["waste"][index])
            infos[index]["terminal_observation"] = info["final_obs"][index]
            self._playing[index] = info["instance"][index]
        return observations, (REWARD_SCALE * rewards).astype(np.float32), ended, infos

    def close(self) -> None:
        self._envs.close()

    def get_attr(self, attr_name: str, indices: Any = None) -> list[Any]:
        return [getattr(self._envs, attr_name)] * N_ENVS

    def set_attr(self, attr_name: str, value: Any, indices: Any = None) -> None:
        setattr(self._envs, attr_name, value)

    def env_method(self, method_name: str, *method_args: Any, indices: Any = None, **method_kwargs: Any) -> list[Any]:
        return [getattr(self._envs, method_name)(*method_args, **method_kwargs)] * N_ENVS

    def env_is_wrapped(self, wrapper_class: type[gym.Wrapper], indices: Any = None) -> list[bool]:
        return [False] * N_ENVS
