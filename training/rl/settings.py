"""What decides the result of training a policy, and each algorithm's settings."""

from collections.abc import Iterable
from dataclasses import asdict, dataclass
from typing import Any

from ...envs.action_sets import DEFAULT_ENV, action_set, select_heuristics
from ...packing.kernel.episode import checked_group
from ...packing.model.errors import InputError, is_amount, is_whole

N_ENVS = 32
CHECKPOINTS = 10
DEFAULT_TIMESTEPS = 400_000
DEFAULT_WEIGHT = 0.02

HYPERPARAMETERS: dict[str, dict[str, Any]] = {
    "ppo": {"learning_rate": 3e-3, "n_steps": 128, "batch_size": 1024, "n_epochs": 4, "gae_lambda": 1.0},
    "dqn": {
        "learning_rate": 1e-3,
        "buffer_size": 100_000,
        "learning_starts": 2_000,
        "batch_size": 256,
        "train_freq": 2,
        "n_steps": 20,
        "target_update_interval": 4_000,
        "exploration_fraction": 0.4,
    },
    "a2c": {"learning_rate": 3e-3, "n_steps": 16, "ent_coef": 0.02, "use_rms_prop": False, "normalize_advantage": True},
}
"""Where we differ from stable-baselines3's defaults. Besides, γ is 1, and the learning rate falls to a tenth."""


@dataclass(frozen=True)
class PolicySettings:
    """Everything but the instances and the time weight that decides a policy."""

    algorithm: str = "ppo"
    timesteps: int = DEFAULT_TIMESTEPS
    seed: int = 0
    env_id: str = DEFAULT_ENV
    heuristics: Any = None
    djd_max_group: int = 5

    def __post_init__(self) -> None:
        values = vars(self)  # the way round `frozen`, while the settings are completed
        values["algorithm"] = str(self.algorithm).lower()
        if self.algorithm not in HYPERPARAMETERS:
            raise InputError(f"unknown algorithm {self.algorithm!r}; choose from {', '.join(HYPERPARAMETERS)}")
        for name, least in (("timesteps", 1), ("seed", 0)):
            if not is_whole(values[name], least):
                raise InputError(f"{name} must be a whole number of at least {least}, not {values[name]!r}")
            values[name] = int(values[name])
        values["djd_max_group"] = checked_group(self.djd_max_group)
        values["env_id"] = self.env_id.removeprefix("MO-")
        values["heuristics"] = tuple(h.number for h in select_heuristics(self.heuristics, action_set(self.env_id)))

    def to_dict(self) -> dict[str, Any]:
        """Every setting, as JSON holds it."""
        return asdict(self) | {"heuristics": list(self.heuristics), "hyperparameters": HYPERPARAMETERS[self.algorithm]}

    def policy_name(self, time_weight: float) -> str:
        """The name of the policy for this weight, and of its file."""
        return f"{self.algorithm}-w{time_weight:.12g}"


def checked_weights(weights: float | Iterable[float]) -> list[float]:
    """One time weight or many, as a rising list without repeats."""
    listed = list(weights) if isinstance(weights, Iterable) else [weights]
    if not listed or not all(map(is_amount, listed)):
        raise InputError(f"time weights must be one or more numbers of at least 0, not {weights!r}")
    return sorted({float(f"{abs(weight):.12g}") for weight in listed})
