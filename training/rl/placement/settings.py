"""What decides the result of training a placement policy."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, fields
from typing import Any, Self

from ....envs.placement_setup import PlacementSetup
from ....envs.registry import PLACEMENT_ENV
from ....packing.job_solver.candidates.feature_names import PLACEMENT_FEATURES
from ....packing.job_solver.placement_rules import DEFAULT_CANDIDATES
from ....packing.model.errors import InputError, is_whole
from ....packing.model.storage import Document
from ..settings import Hyperparameters, check_hyperparameters, plain_hyperparameters

PLACEMENT_TIMESTEPS = 240_000
STARTS: dict[str, dict[str, float]] = {
    "hand-made": {"size": 12.0, "lag": -8.0, "advance": -8.0, "touch": 6.0, "near": 18.0, "contact length": 6.0},
    "blank": {},
}
"""The scorer's first weights. They are logits, so their size sets how much the first episodes explore."""
PLACEMENT_HYPERPARAMETERS: Hyperparameters = {
    "groups": 4,  # instances that are played at once
    "rollouts": 8,  # episodes of each
    "net_arch": [32],
    "learning_rate": 3e-3,
    "n_steps": 128,
    "batch_size": 512,
    "n_epochs": 3,
    "gamma": 1.0,  # a discount would pay for putting off the awkward parts
    "gae_lambda": 0.97,
    "clip_range": 0.2,
    "ent_coef": 0.0,
    "vf_coef": 0.5,
    "max_grad_norm": 0.5,
}
"""All that it takes. The learning rate falls to a tenth."""


@dataclass(frozen=True)
class PlacementPolicySettings:
    """Everything but the instances and the time weight that decides a policy. `start` names one of `STARTS`."""

    timesteps: int = PLACEMENT_TIMESTEPS
    seed: int = 0
    candidates: int = DEFAULT_CANDIDATES
    preview: int | None = None
    start: str = "hand-made"
    hyperparameters: Mapping[str, object] = field(default_factory=dict, hash=False)

    def __post_init__(self) -> None:
        values = vars(self)  # the way round `frozen`, while the settings are completed
        for name, least in (("timesteps", 1), ("seed", 0)):
            if not is_whole(values[name], least):
                raise InputError(f"{name} must be a whole number of at least {least}, not {values[name]!r}")
            values[name] = int(values[name])
        values.update(asdict(self.setup))
        if self.candidates == 1:
            raise InputError("with one candidate there is no choice to learn: give at least 2")
        if not isinstance(self.start, str) or self.start not in STARTS:
            raise InputError(f"unknown start {self.start!r:.60}; choose from {', '.join(STARTS)}")
        values["hyperparameters"] = plain_hyperparameters(self.hyperparameters)
        check_hyperparameters(self.hyperparameters, PLACEMENT_HYPERPARAMETERS, "a placement policy")

    @classmethod
    def of(cls, keywords: Mapping[str, Any]) -> Self:
        """From the keywords of `train`, where None stands for the default. Those without an effect are refused."""
        given = {name: value for name, value in keywords.items() if value is not None and name != "env_id"}
        algorithm = given.pop("algorithm", "ppo")
        if str(algorithm).lower() != "ppo":
            raise InputError(f"a policy of {PLACEMENT_ENV} is trained by ppo, not by {algorithm}")
        known = [entry.name for entry in fields(cls)]
        for name, value in given.items():
            if name not in known and value is not False:
                raise InputError(f"{name} has no effect in {PLACEMENT_ENV}, where one policy chooses placements")
        return cls(**{name: given[name] for name in known if name in given})

    @property
    def setup(self) -> PlacementSetup:
        return PlacementSetup(self.candidates, self.preview)

    def start_weights(self) -> list[float]:
        """One for each feature."""
        weights = [0.0] * len(PLACEMENT_FEATURES)
        for name, weight in STARTS[self.start].items():
            weights[PLACEMENT_FEATURES.index(name)] = weight
        return weights

    def all_hyperparameters(self) -> Hyperparameters:
        """The defaults, with those that were given."""
        return PLACEMENT_HYPERPARAMETERS | dict(self.hyperparameters)

    def to_dict(self) -> Document:
        """Every setting, as JSON holds it."""
        return {"env_id": PLACEMENT_ENV, **asdict(self), "hyperparameters": self.all_hyperparameters()}
