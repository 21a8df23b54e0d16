"""What a stable-baselines3 model tells of how it was trained. Nothing here imports that library."""

from typing import TYPE_CHECKING, cast

import gymnasium as gym
import numpy as np

from ..envs.conditions import Conditions
from ..packing.model.errors import InputError
from .setups import Normalisation, Setup

if TYPE_CHECKING:
    from stable_baselines3.common.base_class import BaseAlgorithm
    from stable_baselines3.common.running_mean_std import RunningMeanStd
    from stable_baselines3.common.vec_env import VecEnv, VecNormalize


def is_model(agent: object) -> bool:
    """Whether it is one of stable-baselines3's algorithms, or of a library built on it."""
    return hasattr(agent, "get_vec_normalize_env") and hasattr(agent, "action_space")


def trained_setup(model: object) -> Setup | None:
    """That of the environment which the model still holds. None if it holds none of ours, as after loading."""
    if not is_model(model):
        return None
    envs = cast("BaseAlgorithm", model).get_env()
    try:
        if envs is None or not envs.has_attr("conditions"):
            return None
        conditions = envs.get_attr("conditions")[0]
        heuristics = envs.get_attr("heuristics")
        changed = _is_changed_by_a_wrapper(envs)
    except (EOFError, OSError):  # its processes are closed
        return None
    if changed:
        raise InputError(
            "the model was trained behind a wrapper that changes observations or actions, which a PolicyAgent cannot "
            "repeat. Use stable-baselines3's VecNormalize, or an agent of your own whose predict() makes that change"
        )
    if len(set(heuristics)) > 1:
        raise InputError("the model's environments differ in their heuristics, so no PolicyAgent can stand for it")
    return Setup.of(conditions, heuristics[0]) if isinstance(conditions, Conditions) else None


def normalisation_of(scaler: "VecNormalize") -> Normalisation | None:
    """What a `VecNormalize` does to observations at present."""
    if not scaler.norm_obs:
        return None
    seen = cast("RunningMeanStd", scaler.obs_rms)
    deviation = np.sqrt(seen.var + scaler.epsilon)
    return Normalisation(tuple(seen.mean.tolist()), tuple(deviation.tolist()), scaler.clip_obs)


def trained_normalisation(model: object) -> Normalisation | None:
    """That of the model's `VecNormalize`. A model that was saved without it cannot act as it was trained to."""
    if not is_model(model):
        return None
    scaler = cast("BaseAlgorithm", model).get_vec_normalize_env()
    if scaler is not None:
        return normalisation_of(scaler)
    seen = getattr(model, "_last_obs", None)
    if isinstance(seen, np.ndarray) and not (0 <= seen.min() <= seen.max() <= 1):  # no environment here shows that
        raise InputError(
            "the policy was trained on normalised observations, as VecNormalize gives them, but lacks its statistics. "
            "Add them: PolicyAgent(model, normalisation=VecNormalize.load(...)).save(path)"
        )
    return None


def _is_changed_by_a_wrapper(envs: "VecEnv") -> bool:
    """Flattening is harmless, since the observations are flat already."""
    if any(envs.env_is_wrapped(gym.ActionWrapper)):
        return True
    is_flattened = any(envs.env_is_wrapped(gym.wrappers.FlattenObservation))
    return any(envs.env_is_wrapped(gym.ObservationWrapper)) and not is_flattened
