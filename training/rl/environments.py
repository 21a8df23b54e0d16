"""The environments of training, whose return is paid so that it is easier to learn from."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from ...envs.environment import Info
from ...packing.model.instance import Instance
from .adapter import NativeVecEnv
from .settings import N_ENVS, PolicySettings

REWARD_SCALE = 10.0
"""Gains in waste are about a tenth, and the library's defaults suit returns of about 1."""
BASELINE_RATE = 0.2
"""A baseline follows about the last five episodes of its instance, so it keeps up with the policy."""


class Baselines:
    """The waste to expect of each instance: a moving mean of its earlier episodes, or at first that of all."""

    def __init__(self) -> None:
        self._means: dict[int | None, float] = {}

    def gain(self, instance: int, waste: float) -> float:
        """By how much an episode beat the expected waste, which it then updates."""
        expected = self._means.get(instance, self._means.get(None, waste))
        for key in (instance, None):
            mean = self._means.get(key, waste)
            self._means[key] = mean + BASELINE_RATE * (waste - mean)
        return expected - waste


class TrainingEnvs(NativeVecEnv):
    """Pays the time cost at each step, and at the last one the gain in waste over the instance's baseline.

    The environment's waste jumps whenever a bin opens, which the ten features cannot foresee, and its total depends
    more on the instance than on the policy. Both are noise to a learner. Here an episode's rewards sum to
    scale × (return + baseline), and no action of the episode changes the baseline, so the best policy is the same.
    """

    def __init__(self, settings: PolicySettings, time_weight: float, instances: Sequence[Instance]) -> None:
        super().__init__(
            settings.env_id,
            N_ENVS,
            instances=instances,
            time_weight=time_weight,
            djd_max_group=settings.djd_max_group,
            heuristics=settings.heuristics,
            features=settings.features,
        )
        self._time_weight = time_weight
        self._baselines = Baselines()

    def pay(self, rewards: NDArray[np.float64], ended: NDArray[np.bool_], info: Info) -> NDArray[np.float64]:
        components = info["reward_components"]
        final = info.get("final_info", {})
        paid = self._time_weight * (components + final.get("reward_components", 0.0))[:, 1]  # one of the two is zero
        for index in np.flatnonzero(ended):
            paid[index] += self._baselines.gain(final["instance"][index].key, final["waste"][index])
        return REWARD_SCALE * paid
