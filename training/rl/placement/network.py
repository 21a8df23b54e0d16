"""The policy in PyTorch: one scorer for all candidates, as in PCT (Zhao, Yu and Xu, 2022)."""

from collections.abc import Sequence
from typing import cast

import torch
from gymnasium import spaces
from stable_baselines3.common.distributions import CategoricalDistribution
from stable_baselines3.common.policies import ActorCriticPolicy
from stable_baselines3.common.torch_layers import create_mlp
from stable_baselines3.common.type_aliases import PyTorchObs, Schedule
from torch import Tensor, nn

from ....agents.layers import Layer
from ....packing.job_solver.candidates.feature_names import PLACEMENT_FEATURES
from ....packing.model.arrays import Floats

_CENTRE = 0.5
_GAIN = 4.0
"""Features lie in [0, 1]. Less `_CENTRE` and times this, they have about the spread that tanh layers expect."""
_LINEAR_GAIN = 3.0
"""Adam moves all parameters alike. This lets the few linear weights learn faster than the many of the network."""
_EXCLUDED = -1e9  # a logit whose probability is 0; with −∞ the gradient of the entropy would be undefined
_CRITIC_WIDTH = 32


class CandidateScorer(nn.Module):
    """A row's score is linear in its features, plus a network's correction, which is 0 at first."""

    def __init__(self, start: Sequence[float], widths: Sequence[int]) -> None:
        super().__init__()
        self.linear = nn.Parameter(torch.tensor(start, dtype=torch.float32) / (_GAIN * _LINEAR_GAIN))
        self.correction = nn.Sequential(*create_mlp(len(start), 1, list(widths), nn.Tanh))
        for parameter in self.correction[-1].parameters():
            nn.init.zeros_(parameter)

    def forward(self, inputs: Tensor) -> Tensor:
        return _LINEAR_GAIN * (inputs @ self.linear) + self.correction(inputs).squeeze(1)

    def as_arrays(self) -> tuple[Floats, list[Layer]]:
        """Weights and layers that give the same scores, but for a constant, from the features as they are observed."""
        dense = [module for module in self.correction if isinstance(module, nn.Linear)]
        layers = [(_array(module.weight.T), _array(module.bias)) for module in dense]
        matrix, bias = layers[0]
        layers[0] = _GAIN * matrix, bias - _GAIN * _CENTRE * matrix.sum(axis=0)
        return _GAIN * _LINEAR_GAIN * _array(self.linear), layers


class SharedScorerPolicy(ActorCriticPolicy):
    """The logits are the rows' scores. The critic sees the mean and the maximum of each feature over the rows.

    Only real rows are computed, since most of an observation is padding. The state's features are in every row.
    """

    def __init__(
        self,
        observation_space: spaces.Dict,
        action_space: spaces.Discrete,
        lr_schedule: Schedule,
        *,
        start: Sequence[float],
        widths: Sequence[int],
        use_sde: bool = False,
    ) -> None:
        self._start = start
        self._widths = widths
        super().__init__(observation_space, action_space, lr_schedule, use_sde=use_sde)

    def _build(self, lr_schedule: Schedule) -> None:
        self.scorer = CandidateScorer(self._start, self._widths)
        self.critic = nn.Sequential(*create_mlp(2 * len(PLACEMENT_FEATURES), 1, [_CRITIC_WIDTH], nn.Tanh))
        for parameter in self.critic[-1].parameters():
            nn.init.zeros_(parameter)
        self.optimizer = torch.optim.Adam(self.parameters(), lr_schedule(1), **self.optimizer_kwargs)

    def forward(self, obs: PyTorchObs, deterministic: bool = False) -> tuple[Tensor, Tensor, Tensor]:
        distribution, values = self._judge(obs)
        actions = distribution.get_actions(deterministic)
        return actions, values, distribution.log_prob(actions)

    def evaluate_actions(self, obs: PyTorchObs, actions: Tensor) -> tuple[Tensor, Tensor, Tensor]:
        distribution, values = self._judge(obs)
        return values, distribution.log_prob(actions), distribution.entropy()

    def get_distribution(self, obs: PyTorchObs) -> CategoricalDistribution:
        return self._judge(obs)[0]

    def predict_values(self, obs: PyTorchObs) -> Tensor:
        return self._judge(obs)[1]

    def _judge(self, obs: PyTorchObs) -> tuple[CategoricalDistribution, Tensor]:
        observations = cast(dict[str, Tensor], obs)
        mask = observations["mask"].bool()
        inputs = (observations["candidates"][mask] - _CENTRE) * _GAIN
        logits = torch.full(mask.shape, _EXCLUDED).masked_scatter(mask, self.scorer(inputs))
        counts = mask.sum(dim=1)
        pooled = [torch.segment_reduce(inputs, reduction, lengths=counts) for reduction in ("mean", "max")]
        distribution = CategoricalDistribution(mask.shape[1]).proba_distribution(logits)
        return distribution, self.critic(torch.cat(pooled, dim=1))


def _array(parameter: Tensor) -> Floats:
    return parameter.detach().double().contiguous().numpy()
