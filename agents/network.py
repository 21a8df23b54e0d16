"""The first layer of a trained policy. Policy files name this module and class, so neither may be renamed."""

from collections.abc import Sequence

import torch
from gymnasium import spaces
from stable_baselines3.common.torch_layers import BaseFeaturesExtractor

INPUT_LIMIT = 5.0
"""In deviations. It keeps an instance unlike any in training from saturating the network."""


class Standardise(BaseFeaturesExtractor):
    """(observation − mean) / deviation, clipped to ± `INPUT_LIMIT`.

    Most features use a small part of [0, 1]. Scaling them inside the network, and not in a wrapper of the environment,
    makes the saved policy complete: it takes the environment's own observations.
    """

    def __init__(self, observation_space: spaces.Box, mean: Sequence[float], deviation: Sequence[float]) -> None:
        super().__init__(observation_space, features_dim=len(mean))
        self.mean = torch.nn.Buffer(torch.tensor(mean, dtype=torch.float32))
        self.deviation = torch.nn.Buffer(torch.tensor(deviation, dtype=torch.float32))

    def forward(self, observations: torch.Tensor) -> torch.Tensor:
        return ((observations - self.mean) / self.deviation).clamp(-INPUT_LIMIT, INPUT_LIMIT)
