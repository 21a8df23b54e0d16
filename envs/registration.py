"""The Gymnasium ids. An id's version rises whenever its results change."""

import gymnasium as gym

from binpack2d.envs.heuristics import DEFAULT_ENV


def register_environments() -> None:
    """Register each environment and its multi-objective twin. Their code loads on the first `gym.make`."""
    for env_id in (DEFAULT_ENV,):
        if env_id in gym.registry:
            continue
        gym.register(
            env_id,
            entry_point="binpack2d.envs.environment:BinPacking2DEnv",
            vector_entry_point="binpack2d.envs.vector:BinPacking2DVectorEnv",
            kwargs={"env_id": env_id},
        )
        gym.register(
            f"MO-{env_id}",
            entry_point="binpack2d.envs.environment:MOBinPacking2DEnv",
            kwargs={"env_id": env_id},
            disable_env_checker=True,  # the checker insists on a scalar reward
        )
