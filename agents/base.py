"""The interface that every agent has."""

from typing import Any, Protocol, runtime_checkable

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..packing.model.errors import InputError

AgentState = Any
"""Whatever a recurrent agent hands to itself from one step to the next, and None for any other."""
Prediction = tuple[NDArray[np.int64], AgentState]


@runtime_checkable
class Agent(Protocol):
    """Anything with the `predict` of stable-baselines3. An action is a heuristic's number minus one."""

    def predict(
        self,
        observation: ArrayLike,
        state: AgentState = None,
        episode_start: ArrayLike | None = None,
        deterministic: bool = True,
    ) -> Prediction:
        """Give (action, state) for one observation, or (actions, state) for a batch of them."""
        ...


def as_observations(observation: ArrayLike, count: int | None = None) -> NDArray[np.float64]:
    """One observation or a batch, checked for its shape. `count` is the number of features, if that matters."""
    values = np.asarray(observation, dtype=np.float64)
    if values.ndim not in (1, 2) or (count is not None and values.shape[-1] != count):
        features = "a list of" if count is None else count
        raise InputError(f"an observation has {features} features; got an array of shape {values.shape}")
    return values
