"""A stable-baselines3 policy as an agent, and its saved form.

A policy file is stable-baselines3's own zip, with one more member, `binpack2d.json`, that says how it was trained.
"""

import io
import json
import warnings
import zipfile
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, cast

import numpy as np
from numpy.typing import ArrayLike

from ..envs.action_sets import DEFAULT_ENV, EXTENDED_ENV, HeuristicKeys, action_set, select_heuristics
from ..envs.conditions import Conditions, FeatureChoice
from ..envs.fingerprints import require_latest
from ..envs.placement_setup import PlacementSetup
from ..envs.registry import EnvKey
from ..packing.formats.base.parts import InputWarning
from ..packing.model.arrays import Mask
from ..packing.model.errors import InputError
from ..packing.model.features import DEFAULT_FEATURES
from ..packing.model.heuristics import Heuristic
from ..packing.model.storage import Document, StrPath, write_atomic
from .base import Agent, AgentState, Prediction, as_observations
from .documents import normalisation_document
from .introspection import is_model, normalisation_of, trained_normalisation
from .predicting import takes_masks
from .probing import held_setup, probe
from .setups import Normalisation, Recorded, Setup, features_by_count

if TYPE_CHECKING:
    from stable_baselines3.common.base_class import BaseAlgorithm
    from stable_baselines3.common.vec_env import VecNormalize

POLICY_FORMAT = 3
"""The newest, which adds a mask. A policy is written in the oldest format that can hold it."""
_FORMAT_OF_FEATURES = 2  # adds other features, and a normalisation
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
    `mask` says which of its actions are open to a maskable model.
    """

    mask: Mask | None = None
    _guess: Setup | None = None  # its setup, if nothing told that, as with a plain file; it then plays where it is put

    def __init__(
        self,
        model: "BaseAlgorithm",
        heuristics: HeuristicKeys = None,
        env_id: EnvKey | None = None,
        name: str = "policy",
        training: Training | None = None,
        *,
        features: FeatureChoice = None,
        djd_max_group: int | None = None,
        normalisation: "Normalisation | VecNormalize | None" = None,
        mask: ArrayLike | None = None,
    ) -> None:
        self.model = model
        self.name = name
        self.training = training
        trained = held_setup(model, is_described=env_id is not None or heuristics is not None)
        trained_mask = None if trained is None else probe(model, trained)
        if isinstance(trained, PlacementSetup):
            raise InputError(f"a PolicyAgent chooses heuristics. A model of {trained.env_id} is an agent as it is")
        given = (heuristics, env_id, features, djd_max_group)
        is_guess = trained is None and all(value is None for value in given)
        known = trained or Setup()
        shape = _observation_shape(model)
        if env_id in (None, known.env_id):
            env_id = known.env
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
                f"{len(conditions.feature_names)} features to {len(choices)} heuristics of {conditions.env_id}. If it "
                "was trained on other heuristics, name them: PolicyAgent(model, heuristics, env_id).save(path)"
            )

        if normalisation is None:
            normalisation = trained_normalisation(model)
        elif not isinstance(normalisation, Normalisation):
            normalisation = normalisation_of(normalisation)
        self.setup = replace(Setup.of(conditions, choices), djd_max_group=djd_max_group, normalisation=normalisation)
        self._actions = np.array([heuristic.action for heuristic in choices])
        self._guess = self.setup if is_guess else None
        self.mask = trained_mask if mask is None else np.array(mask, np.bool_)
        if self.mask is not None and not (takes_masks(model) and self.mask.shape == (len(choices),) and any(self.mask)):
            raise InputError(f"a mask needs a maskable model, and {len(choices)} truth values of which one is true")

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
        masks = {}
        if self.mask is not None:
            masks["action_masks"] = np.tile(self.mask, (*observations.shape[:-1], 1))
        choice, state = self.model.predict(observations.astype(np.float32), state, starts, deterministic, **masks)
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
    if is_model(agent):
        model = cast("BaseAlgorithm", agent)
        name = type(model).__name__
        policy = PolicyAgent(model, name=name) if held_setup(model) else _as_in(host, model, name=name)
    elif type(agent) is PolicyAgent and agent._guess is agent.setup:
        known = {"normalisation": agent.setup.normalisation, "mask": agent.mask, "training": agent.training}
        policy = _as_in(host, agent.model, name=agent.name, **known)
    elif isinstance(agent, PolicyAgent):
        policy = agent
    else:
        _check_bare_network(agent, host)
        return agent
    if policy.mask is None and takes_masks(policy.model):
        text = "the model's action mask is not known without its environment. Give it: PolicyAgent(model, mask=...)"
        if policy.model.num_timesteps:
            raise InputError(text)
        warnings.warn(text, InputWarning, stacklevel=2)  # it has not trained, so it may never have had one
    return policy


def _check_bare_network(agent: Any, host: Conditions | None) -> None:
    """`model.policy` has a `predict` too, but knows nothing of the environment."""
    if hasattr(agent, "obs_to_tensor") and len(action_set(_likely_env_id(agent, host))) != _action_count(agent):
        raise InputError("the network chooses among only some heuristics: give its model, or a PolicyAgent of that")


def _as_in(host: Conditions | None, model: "BaseAlgorithm", **known: Any) -> PolicyAgent:
    features = None
    if host is not None:
        require_latest(host.definition, "a model without a record")
        if model.observation_space.shape == (len(host.feature_names),):
            features = host.features
    return PolicyAgent(model, None, _likely_env_id(model, host), features=features, **known)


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
        "format": 1 if setup.features == DEFAULT_FEATURES and setup.normalisation is None else _FORMAT_OF_FEATURES,
        "algorithm": kinds[0] if kinds else None,
        "env_id": setup.env_id,
        "heuristics": [heuristic.number for heuristic in setup.heuristics],
        "heuristic_names": [heuristic.name for heuristic in setup.heuristics],
        "features": setup.features,
        "djd_max_group": setup.djd_max_group,
        "normalisation": normalisation_document(setup.normalisation) if setup.normalisation else None,
        "training": vars(agent.training) if agent.training else None,
    }
    if setup.fingerprint:
        record["fingerprint"] = dict(setup.fingerprint)
    if agent.mask is not None:
        record |= {"format": POLICY_FORMAT, "mask": agent.mask.tolist()}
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
