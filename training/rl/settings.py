"""What decides the result of training a policy, and each algorithm's settings."""

import json
from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass, field
from typing import Any

from ...envs.action_sets import DEFAULT_ENV, HeuristicKeys, select_heuristics
from ...envs.conditions import Conditions
from ...envs.registry import definition_of
from ...packing.model.errors import InputError, is_amount, is_whole
from ...packing.model.features import DEFAULT_FEATURES
from ...packing.model.heuristics import DEFAULT_GROUP

N_ENVS = 32
"""Enough episodes at once that the cost of calling the network is shared."""
CHECKPOINTS = 10
CHECKPOINT_FOLDER = "checkpoints"
SCORES_FILE = "scores.csv"
DEFAULT_TIMESTEPS = 400_000
FRONT_TIMESTEPS = 5_000_000
"""About two minutes on one core."""

Hyperparameters = dict[str, Any]
"""Keywords of the library's algorithms, each of a type of its own."""

HYPERPARAMETERS: dict[str, Hyperparameters] = {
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
FRONT_HYPERPARAMETERS: Hyperparameters = {
    "groups": 64,  # instances and prices in a batch
    "rollouts": 8,  # episodes of each
    "net_arch": [64, 64],
    "learning_rate": 3e-3,
    "ent_coef": 0.01,
    "batch_size": 2048,
    "n_epochs": 2,
    "clip_range": 0.2,
    "max_grad_norm": 0.5,
}
"""All that the policy of a front takes. Its learning rate and its entropy bonus fall to 0."""
LEAST_INPUT_DEVIATION = 0.01
"""A feature that hardly varies in training is not stretched beyond this."""
IMPLIED_POLICY_SETTINGS = {"features": DEFAULT_FEATURES, "front": False, "all_named": False}
"""What the runs of earlier releases had, whose records lack these settings."""
_FROM_DEFAULTS: Any = None


@dataclass(frozen=True)
class PolicySettings:
    """Everything but the instances and the time weight that decides a policy.

    With `front`, one policy learns all prices of time. `hyperparameters` replace those above; any other keyword of the
    algorithm may be added, and `net_arch` for the widths of the hidden layers. `all_named` records that a front was
    given all of the environment's heuristics by name, and so does not choose the best ten of them.
    """

    algorithm: str = "ppo"
    timesteps: int = _FROM_DEFAULTS
    seed: int = 0
    env_id: str = DEFAULT_ENV
    heuristics: HeuristicKeys = None
    djd_max_group: int = DEFAULT_GROUP
    features: str = _FROM_DEFAULTS
    front: bool = False
    hyperparameters: Mapping[str, object] = field(default_factory=dict, hash=False)
    all_named: bool = _FROM_DEFAULTS

    def __post_init__(self) -> None:
        values = vars(self)  # the way round `frozen`, while the settings are completed
        values["algorithm"] = str(self.algorithm).lower()
        if self.algorithm not in HYPERPARAMETERS:
            raise InputError(f"unknown algorithm {self.algorithm!r}; choose from {', '.join(HYPERPARAMETERS)}")
        if self.front and self.algorithm != "ppo":
            raise InputError(f"a front is trained by ppo, not by {self.algorithm}")
        if values["timesteps"] is None:
            usual = FRONT_TIMESTEPS if self.front else DEFAULT_TIMESTEPS
            values["timesteps"] = definition_of(self.env_id).learning.get("timesteps", usual)
        for name, least in (("timesteps", 1), ("seed", 0)):
            if not is_whole(values[name], least):
                raise InputError(f"{name} must be a whole number of at least {least}, not {values[name]!r}")
            values[name] = int(values[name])
        conditions = Conditions.of(self.env_id, definition_of(self.env_id).features(self.features), self.djd_max_group)
        values["env_id"] = conditions.env_id
        values["features"] = conditions.features.name
        values["djd_max_group"] = conditions.djd_max_group
        heuristics = select_heuristics(self.heuristics, conditions.heuristics)
        if values["all_named"] is None:
            is_named = self.front and self.heuristics is not None
            values["all_named"] = bool(is_named) and heuristics == conditions.heuristics
        values["heuristics"] = tuple(heuristic.number for heuristic in heuristics)
        values["hyperparameters"] = plain_hyperparameters(self.hyperparameters)
        if self.front:
            check_hyperparameters(self.hyperparameters, FRONT_HYPERPARAMETERS, "a front")

    def all_hyperparameters(self) -> Hyperparameters:
        """The defaults, with those that were given."""
        defaults = FRONT_HYPERPARAMETERS if self.front else HYPERPARAMETERS[self.algorithm]
        return defaults | dict(self.hyperparameters)

    def to_dict(self) -> dict[str, object]:
        """Every setting, as JSON holds it."""
        return asdict(self) | {"heuristics": list(self.heuristics or ()), "hyperparameters": self.all_hyperparameters()}

    def policy_name(self, time_weight: float) -> str:
        """The name of the policy for this weight, and of its file."""
        return f"{self.algorithm}-w{time_weight:.12g}"


def checked_weights(weights: float | Iterable[float]) -> list[float]:
    """One time weight or many, as a rising list without repeats."""
    listed = list(weights) if isinstance(weights, Iterable) else [weights]
    if not listed or not all(map(is_amount, listed)):
        raise InputError(f"time weights must be one or more numbers of at least 0, not {weights!r}")
    return sorted({float(f"{abs(weight):.12g}") for weight in listed})


def plain_hyperparameters(hyperparameters: Mapping[str, object] | None) -> Hyperparameters:
    """As they come back from the record of the run."""
    try:
        return json.loads(json.dumps(dict(hyperparameters or {}), allow_nan=False))
    except (TypeError, ValueError):
        raise InputError(
            f"hyperparameters are a dict of numbers, text and lists, which a run can store, not {hyperparameters!r:.80}"
        ) from None


def check_hyperparameters(given: Mapping[str, Any], defaults: Hyperparameters, owner: str) -> None:
    """Each must be one of the `defaults`, and of its kind."""
    for name, value in given.items():
        if name not in defaults:
            raise InputError(f"unknown hyperparameter {name!r}; those of {owner} are {', '.join(defaults)}")
        if name == "net_arch":
            wanted = "a list of the hidden layers' widths"
            is_valid = isinstance(value, list) and all(type(width) is int and width > 0 for width in value)
        elif isinstance(defaults[name], int):
            least = 2 if name in ("rollouts", "batch_size") else 1  # one alone has nothing to be compared with
            wanted = f"a whole number of at least {least}"
            is_valid = type(value) is int and value >= least
        elif name in ("gamma", "gae_lambda"):
            wanted = "a number from 0 to 1"
            is_valid = is_amount(value) and value <= 1
        else:
            wanted = "a number of at least 0"
            is_valid = is_amount(value)
        if not is_valid:
            raise InputError(f"{name} must be {wanted}, not {value!r:.60}")
