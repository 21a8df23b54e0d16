"""The interface that every agent has."""

from typing import Any, Protocol, runtime_checkable

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..packing.model.errors import InputError
from ..packing.model.features import N_FEATURES

Prediction = tuple[NDArray[np.int64], Any]


@runtime_checkable
class Agent(Protocol):
    """Anything with the `predict` of stable-baselines3. An action is a heuristic's number minus one."""

    def predict(
        self, observation: Any, state: Any = None, episode_start: Any = None, deterministic: bool = True
    ) -> Prediction:
        """Give (action, state) for one observation, or (actions, state) for a batch of them."""
        ...


def as_observations(observation: ArrayLike) -> NDArray[np.float64]:
    """One observation or a batch, checked for its shape."""
    values = np.asarray(observation, dtype=np.float64)
    if values.ndim not in (1, 2) or values.shape[-1] != N_FEATURES:
        raise InputError(f"an observation has {N_FEATURES} features; got an array of shape {values.shape}")
    return values
