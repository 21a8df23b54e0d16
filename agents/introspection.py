"""What a stable-baselines3 model tells of how it was trained. Nothing here imports that library."""

from typing import TYPE_CHECKING, cast

import numpy as np

from ..packing.model.errors import InputError
from .setups import Normalisation

if TYPE_CHECKING:
    from stable_baselines3.common.base_class import BaseAlgorithm
    from stable_baselines3.common.running_mean_std import RunningMeanStd
    from stable_baselines3.common.vec_env import VecNormalize


def is_model(agent: object) -> bool:
    """Whether it is one of stable-baselines3's algorithms, or of a library built on it."""
    return hasattr(agent, "get_vec_normalize_env") and hasattr(agent, "action_space")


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
