"""The native vector environment as stable-baselines3 wants it."""

from typing import Any

import gymnasium as gym
import numpy as np
from gymnasium.vector import AutoresetMode
from numpy.typing import NDArray
from stable_baselines3.common.vec_env import VecEnv
from stable_baselines3.common.vec_env.base_vec_env import VecEnvIndices, VecEnvStepReturn

from ...envs.environment import Info
from ...envs.registry import is_placement
from ...packing.model.errors import InputError

_TOTALS = ("waste", "time_score", "bins")


class NativeVecEnv(VecEnv):
    """All episodes step in one call. Only the last step of one has an `info`: its totals, and `episode` for logs."""

    def __init__(self, env_id: str, num_envs: int, **settings: Any) -> None:  # those of `gym.make_vec`
        if env_id.startswith("MO-"):
            raise InputError(f"stable-baselines3 needs one reward per step: use {env_id.removeprefix('MO-')}")
        if is_placement(env_id):
            raise InputError(f"{env_id} has no native vector environment: use stable-baselines3's make_vec_env")
        self.envs: Any = gym.make_vec(env_id, num_envs, autoreset_mode=AutoresetMode.SAME_STEP, **settings)
        super().__init__(num_envs, self.envs.single_observation_space, self.envs.single_action_space)

    def reset(self) -> NDArray[np.float32]:
        if any(options != self._options[0] for options in self._options):
            raise InputError("all environments of the native vector environment take the same options")
        observations, _ = self.envs.reset(seed=self._seeds[0], options=self._options[0])
        self._reset_seeds()
        self._reset_options()
        self._returns = np.zeros(self.num_envs)
        self._lengths = np.zeros(self.num_envs, int)
        return observations

    def step_async(self, actions: np.ndarray) -> None:
        self._actions = actions

    def step_wait(self) -> VecEnvStepReturn:
        observations, rewards, terminated, truncated, info = self.envs.step(self._actions)
        ended = terminated | truncated
        self._returns += rewards
        self._lengths += 1
        paid = self.pay(rewards, ended, info)
        infos: list[Info] = [{} for _ in range(self.num_envs)]
        for index in np.flatnonzero(ended).tolist():
            totals = {key: info["final_info"][key][index].item() for key in _TOTALS}
            infos[index] = totals | {
                "terminal_observation": info["final_obs"][index],
                "TimeLimit.truncated": not terminated[index],
                "episode": {"r": float(self._returns[index]), "l": int(self._lengths[index])},
            }
            self._returns[index] = 0
            self._lengths[index] = 0
        return observations, paid.astype(np.float32), ended, infos

    def pay(self, rewards: NDArray[np.float64], ended: NDArray[np.bool_], info: Info) -> NDArray[np.float64]:
        """What the learner is paid for a step."""
        return rewards

    def get_images(self) -> list[np.ndarray | None]:
        return [np.asarray(picture) for picture in self.envs.render() or ()]

    def close(self) -> None:
        self.envs.close()

    def get_attr(self, attr_name: str, indices: VecEnvIndices = None) -> list[object]:
        return [getattr(self.envs, attr_name) for _ in self._get_indices(indices)]

    def set_attr(self, attr_name: str, value: object, indices: VecEnvIndices = None) -> None:
        self._require_all(attr_name, indices)
        self.envs.set_attr(attr_name, [value] * self.num_envs)

    def env_method(
        self, method_name: str, *arguments: object, indices: VecEnvIndices = None, **keywords: object
    ) -> list[object]:
        self._require_all(method_name, indices)
        return [getattr(self.envs, method_name)(*arguments, **keywords)] * self.num_envs

    def env_is_wrapped(self, wrapper_class: type[gym.Wrapper], indices: VecEnvIndices = None) -> list[bool]:
        return [False for _ in self._get_indices(indices)]

    def _require_all(self, name: str, indices: VecEnvIndices) -> None:
        if len(set(self._get_indices(indices))) != self.num_envs:
            raise InputError(f"{name} holds for all environments of the native vector environment: give no indices")
