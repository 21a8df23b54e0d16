"""What an agent was made for. `pack`, `Evaluator`, `compare` and saved files all go by this one record."""

from contextlib import suppress
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import NDArray

from ..envs.action_sets import action_set, select_heuristics
from ..envs.conditions import Conditions
from ..envs.definition import EnvDefinition, FeatureSet
from ..envs.fingerprints import as_first_used, check_fingerprint, fingerprint_of
from ..envs.registry import DEFAULT_ENV, EnvKey, UnknownEnvironmentError, definition_of, is_built_in
from ..packing.model.errors import InputError
from ..packing.model.heuristics import Heuristic
from .origin import Origin


@dataclass(frozen=True)
class Normalisation:
    """An agent acts on (observation − mean) / deviation, clipped to ± `limit`."""

    mean: tuple[float, ...]
    deviation: tuple[float, ...]
    limit: float

    def __post_init__(self) -> None:
        values = np.array([self.mean, self.deviation], np.float64)
        if values.ndim != 2 or not (np.isfinite(values).all() and (values[1] > 0).all() and self.limit > 0):
            raise InputError("a normalisation needs finite means, and deviations and a limit above 0")

    def apply(self, observations: NDArray[np.float64]) -> NDArray[np.float64]:
        return ((observations - self.mean) / self.deviation).clip(-self.limit, self.limit)


@dataclass(frozen=True)
class Setup:
    """An agent's `setup`. Give your own agent one, and it is played as it says wherever it goes.

    `features` names a feature set of the environment; None is its default. `heuristics` are those that the agent
    chooses among, where that is known. The agent itself applies its `normalisation`.
    A `blind` agent ignores what it observes. With `djd_max_group` None, any will do.
    It keeps the `definition` that your own id has when it is made. A pickle keeps only the `fingerprint` of that.
    """

    env_id: str = DEFAULT_ENV
    features: str | FeatureSet | None = None
    djd_max_group: int | None = None
    heuristics: tuple[Heuristic, ...] = ()
    normalisation: Normalisation | None = None
    blind: bool = False
    definition: EnvDefinition | None = field(default=None, repr=False, compare=False)
    fingerprint: tuple[tuple[str, str], ...] = field(default=(), repr=False)

    def __post_init__(self) -> None:
        values = vars(self)  # the way round `frozen`, while the setup is completed
        if not all(isinstance(entry, Heuristic) for entry in self.heuristics):
            values["heuristics"] = select_heuristics(self.heuristics, action_set(self.env_id))
        values["heuristics"] = tuple(self.heuristics)
        if is_built_in(self.env_id):
            values.update(definition=None, fingerprint=())
            return
        if self.definition is None and self.fingerprint:  # it comes from a pickle
            return
        if self.definition is None or self.definition.env_id != self.env_id:
            values["definition"] = None
            with suppress(UnknownEnvironmentError):  # it may be registered later
                values["definition"] = definition_of(self.env_id)
        if self.definition is not None:
            observed = None if self.blind else self.features or self.definition.features().name
            values["fingerprint"] = tuple(fingerprint_of(self.definition, observed, self.heuristics or None).items())

    @classmethod
    def of(cls, conditions: Conditions, heuristics: tuple[Heuristic, ...] = ()) -> "Setup":
        """That of an agent which is trained under these conditions."""
        features = conditions.features
        named = features.name if features in conditions.definition.feature_sets else features
        return cls(conditions.env_id, named, conditions.djd_max_group, heuristics, definition=conditions.definition)

    @property
    def env(self) -> EnvKey:
        """The definition that it keeps, or else its id."""
        return self.definition or self.env_id

    @property
    def feature_names(self) -> tuple[str, ...]:
        return Conditions.of(self.env, self.features).feature_names

    def conditions(self, host: Conditions | None = None, djd_max_group: int | None = None) -> Conditions:
        """How the agent is played beside others under the conditions `host`. A `djd_max_group` overrules its own."""
        definition = definition_of(self.env)
        if host is not None and not host.definition.measures_like(definition):
            raise InputError(
                f"the agent was made for {self.env_id}, whose waste and time score are not those of {host.env_id}"
            )
        today = definition.heuristics
        for heuristic in self.heuristics:
            if heuristic.action >= len(today) or today[heuristic.action].name != heuristic.name:
                raise changed_environment(self.env_id, f"heuristic {heuristic.number} was {heuristic.name}")
        if self.definition is None:
            check_fingerprint(definition, dict(self.fingerprint))
        features = self.features
        if djd_max_group is None:
            djd_max_group = self.djd_max_group
        if host is not None:
            is_chosen = host.env_id == definition.env_id and host.features != host.definition.features()
            if features is None and (self.blind or is_chosen):
                features = host.features
            if djd_max_group is None:
                djd_max_group = host.djd_max_group
        return Conditions.of(as_first_used(definition), features, djd_max_group)

    def __deepcopy__(self, memo: dict[int, object]) -> "Setup":
        return self

    def __getstate__(self) -> dict[str, object]:
        """The definition may hold lambdas."""
        return vars(self) | {"definition": None}


class Recorded:
    """The base of the package's agents, which each have a `setup`. Those of a front have an `origin`."""

    setup: Setup
    origin: Origin | None = None

    @property
    def env_id(self) -> str:
        return self.setup.env_id

    @env_id.setter
    def env_id(self, env_id: str) -> None:
        self.setup = replace(getattr(self, "setup", Setup()), env_id=env_id, definition=None, fingerprint=())

    def __setstate__(self, state: dict[str, object]) -> None:
        """Release 0.1.0 stored only the environment's id."""
        for name, value in state.items():
            setattr(self, name, value)


def setup_of(agent: object) -> Setup | None:
    """An agent's record. A user's own may name just its `env_id`, or nothing, and then plays where it is put."""
    setup = getattr(agent, "setup", None)
    if isinstance(setup, Setup):
        return setup
    env_id = getattr(agent, "env_id", None)
    return Setup(env_id) if isinstance(env_id, str) else None


def features_by_count(env_id: EnvKey, count: int) -> str | None:
    """The name of the environment's first feature set of this size. The default one comes first."""
    for entry in definition_of(env_id).feature_sets:
        if len(Conditions.of(env_id, entry).feature_names) == count:
            return entry.name
    return None


def changed_environment(env_id: str, difference: str) -> UnknownEnvironmentError:
    """The error for an agent whose environment has since been registered otherwise."""
    return UnknownEnvironmentError(
        f"{env_id} is not as it was when the agent was made: {difference}. Register it as it was then"
    )
