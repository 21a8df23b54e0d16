"""A stable-baselines3 policy as an agent, and its saved form.

A policy file is stable-baselines3's own zip, with one more member, `binpack2d.json`, that says how it was trained.
"""

import io
import json
import zipfile
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, cast

import numpy as np
from numpy.typing import ArrayLike

from ..envs.action_sets import DEFAULT_ENV, EXTENDED_ENV, HeuristicKeys, action_set, select_heuristics
from ..envs.conditions import Conditions, FeatureChoice
from ..packing.model.errors import InputError
from ..packing.model.features import DEFAULT_FEATURES
from ..packing.model.heuristics import Heuristic
from ..packing.model.storage import Document, StrPath, write_atomic
from .base import Agent, AgentState, Prediction, as_observations
from .documents import normalisation_document
from .introspection import is_model, normalisation_of, trained_normalisation, trained_setup
from .setups import Normalisation, Recorded, Setup, features_by_count

if TYPE_CHECKING:
    from stable_baselines3.common.base_class import BaseAlgorithm
    from stable_baselines3.common.vec_env import VecNormalize

POLICY_FORMAT = 2
"""Format 2 adds features and a normalisation. A policy that needs neither is written as format 1."""
RECORD_MEMBER = "binpack2d.json"
_LIBRARIES = ("stable_baselines3.", "sb3_contrib.")


@dataclass(frozen=True)
class Training:
    """How a policy was trained.

    `settings` are those of `train`, and `instances` the identity of all that it saw, validation included. `steps` and
    `seconds` are the cost of the run. `history` holds (timesteps, validation return) of every checkpoint.
    """

    time_weight: float
    settings: Document
    steps: int
    seconds: float
    history: Sequence[Sequence[float]] = field(repr=False)
    instances: Document = field(repr=False)
    version: str


class PolicyAgent(Recorded):
    """Any model with stable-baselines3's `predict`, whose action i is the i-th of `heuristics`.

    What is left at None is read from the environment that the model holds, and is else the default: all heuristics of
    BinPacking2D-v0. `normalisation` may be a `VecNormalize`, whose statistics are taken as they are now.
    """

    def __init__(
        self,
        model: "BaseAlgorithm",
        heuristics: HeuristicKeys = None,
        env_id: str | None = None,
        name: str = "policy",
        training: Training | None = None,
        *,
        features: FeatureChoice = None,
        djd_max_group: int | None = None,
        normalisation: "Normalisation | VecNormalize | None" = None,
    ) -> None:
        self.model = model
        self.name = name
        self.training = training
        trained = trained_setup(model)
        known = trained or Setup()
        shape = _observation_shape(model)
        env_id = env_id or known.env_id
        features = features or known.features or features_by_count(env_id, shape[0])
        if djd_max_group is None:
            djd_max_group = known.djd_max_group
        if heuristics is None and known.heuristics:
            heuristics = known.heuristics
        conditions = Conditions.of(env_id, features, djd_max_group)
        choices = select_heuristics(heuristics, conditions.heuristics)

        if trained is not None and choices != trained.heuristics:
            names = ", ".join(heuristic.name for heuristic in trained.heuristics)
            raise InputError(f"the model's environment has other heuristics than the PolicyAgent is given: {names}")
        if shape != (len(conditions.feature_names),) or _action_count(model) != len(choices):
            raise InputError(
                f"the policy maps observations of shape {shape} to {model.action_space}, not "
                f"{len(conditions.feature_names)} features to {len(choices)} heuristics of {env_id}. If it was trained "
                "on other heuristics, name them: PolicyAgent(model, heuristics, env_id).save(path)"
            )

        if normalisation is None:
            normalisation = trained_normalisation(model)
        elif not isinstance(normalisation, Normalisation):
            normalisation = normalisation_of(normalisation)
        self.setup = replace(Setup.of(conditions, choices), djd_max_group=djd_max_group, normalisation=normalisation)
        self._actions = np.array([heuristic.action for heuristic in choices])

    @property
    def heuristics(self) -> tuple[Heuristic, ...]:
        return self.setup.heuristics

    def predict(
        self,
        observation: ArrayLike,
        state: AgentState = None,
        episode_start: ArrayLike | None = None,
        deterministic: bool = True,
    ) -> Prediction:
        """The policy's action, as a heuristic's number minus one."""
        observations = as_observations(observation, _observation_shape(self.model)[0])
        if self.setup.normalisation is not None:
            observations = self.setup.normalisation.apply(observations)
        starts = None if episode_start is None else np.asarray(episode_start)
        choice, state = self.model.predict(observations.astype(np.float32), state, starts, deterministic)
        return self._actions[choice], state

    def to_bytes(self) -> bytes:
        """The content of the policy file."""
        content = io.BytesIO()
        self.model.save(content)
        return with_record(content.getvalue(), self)

    def save(self, path: StrPath) -> None:
        """Write the policy file. `load_agents` reads it, and so does stable-baselines3's own `load`."""
        write_atomic(path, self.to_bytes())

    def __setstate__(self, state: dict[str, Any]) -> None:
        if "setup" not in state:  # release 0.1.0
            training = state["training"]
            group = training.settings.get("djd_max_group") if training else None
            state["setup"] = Setup(state.pop("env_id"), DEFAULT_FEATURES, group, state.pop("heuristics"))
        vars(self).update(state)

    def __repr__(self) -> str:
        return f"<PolicyAgent {self.name!r}>"


def as_agent(agent: Agent, host: Conditions | None = None) -> Agent:
    """The agent itself, or a bare model with its record. One that lost its environment is taken to be of `host`."""
    if not is_model(agent):
        return agent
    model = cast("BaseAlgorithm", agent)
    if trained_setup(model) is not None:
        return PolicyAgent(model, name=type(model).__name__)
    features = None
    if host is not None and model.observation_space.shape == (len(host.feature_names),):
        features = host.features
    return PolicyAgent(model, None, _likely_env_id(model, host), type(model).__name__, features=features)


def with_record(model_zip: bytes, agent: PolicyAgent) -> bytes:
    """stable-baselines3's zip, with the agent's setup and training added."""
    setup = agent.setup
    if not isinstance(setup.features, str):
        raise InputError(
            "a file cannot hold the function that makes this policy's features. Register an environment with it, as in "
            'binpack2d.register_env("Mine-v0", features=function), and train on that'
        )
    kinds = [kind.__name__ for kind in type(agent.model).__mro__ if kind.__module__.startswith(_LIBRARIES)]
    record = {
        "format": 1 if setup.features == DEFAULT_FEATURES and setup.normalisation is None else POLICY_FORMAT,
        "algorithm": kinds[0] if kinds else None,
        "env_id": setup.env_id,
        "heuristics": [heuristic.number for heuristic in setup.heuristics],
        "heuristic_names": [heuristic.name for heuristic in setup.heuristics],
        "features": setup.features,
        "djd_max_group": setup.djd_max_group,
        "normalisation": normalisation_document(setup.normalisation) if setup.normalisation else None,
        "training": vars(agent.training) if agent.training else None,
    }
    content = io.BytesIO(model_zip)
    with zipfile.ZipFile(content, "a") as archive:
        archive.writestr(RECORD_MEMBER, json.dumps(record))
    return content.getvalue()


def _likely_env_id(model: "BaseAlgorithm", host: Conditions | None) -> str:
    """The first environment with as many actions as the model: the host's, or a built-in one that measures alike."""
    candidates = []
    if host is not None:
        candidates.append(host.env_id)
    if host is None or host.definition.in_kernel:
        candidates += [DEFAULT_ENV, EXTENDED_ENV]
    for env_id in candidates:
        if len(action_set(env_id)) == _action_count(model):
            return env_id
    return candidates[0]


def _observation_shape(model: "BaseAlgorithm") -> tuple[int, ...]:
    return model.observation_space.shape or (0,)


def _action_count(model: "BaseAlgorithm") -> int:
    """0, unless its actions are discrete."""
    return getattr(model.action_space, "n", 0)
