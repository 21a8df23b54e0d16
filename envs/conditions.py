"""All that decides how an episode runs and what it shows: the environment, the features and DJD's largest group."""

import copy
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Self

import numpy as np

from ..packing.datasets.sources import load_instances
from ..packing.model.errors import InputError
from ..packing.model.heuristics import DEFAULT_GROUP, Heuristic
from ..packing.model.instance import Instance
from ..packing.model.layout import Layout
from ..packing.paper_kernel.episode import Episode, Totals, checked_group
from .definition import AnyEpisode, EnvDefinition, FeatureSet, Observation
from .fingerprints import note_first_use
from .registration import FeatureFunction, feature_set
from .registry import DEFAULT_ENV, EnvKey, definition_of, job_episode
from .settings import warn_of_no_effect

FeatureChoice = str | FeatureSet | FeatureFunction | None
"""What a user may give as `features`. None means the environment's default."""


@dataclass(frozen=True)
class Conditions:
    """Two episodes of one instance under equal conditions run alike."""

    definition: EnvDefinition
    features: FeatureSet
    djd_max_group: int = DEFAULT_GROUP

    @classmethod
    def of(cls, env_id: EnvKey = DEFAULT_ENV, features: FeatureChoice = None, djd_max_group: int | None = None) -> Self:
        """The conditions that a user's arguments ask for, checked. None means the default."""
        definition = definition_of(env_id)
        note_first_use(definition)
        group = DEFAULT_GROUP if djd_max_group is None else checked_group(djd_max_group)
        if group != DEFAULT_GROUP and definition.new_episode is job_episode:
            warn_of_no_effect("djd_max_group", f"in {definition.env_id}, which has no DJD")
        return cls(definition, feature_set(definition, features), group)

    @property
    def env_id(self) -> str:
        return self.definition.env_id

    @property
    def heuristics(self) -> tuple[Heuristic, ...]:
        return self.definition.heuristics

    @property
    def in_kernel(self) -> bool:
        """Whether compiled code alone can step these episodes and observe them."""
        return self.definition.in_kernel and self.features.function is None

    @cached_property
    def feature_names(self) -> tuple[str, ...]:
        return self.features.labels or _numbered_features(self.definition, self.features)

    def __deepcopy__(self, memo: dict[int, object]) -> Self:
        """They never change, and may hold a large set of default instances."""
        return self

    def start(self, instance: Instance, *, reuse: bool = True) -> AnyEpisode:
        """A new episode. With `reuse=False`, it uses nothing that an earlier one worked out."""
        if self.features.function is None:
            return self.definition.new_episode(instance, self.djd_max_group, self.features.name, reuse=reuse)
        plain = self.definition.plain_features.name
        episode = self.definition.new_episode(instance, self.djd_max_group, plain, reuse=reuse)
        return self.observed(episode)

    def observed(self, episode: AnyEpisode) -> AnyEpisode:
        """The episode as an agent sees it: through the user's features, if there are any."""
        if self.features.function is None:
            return episode
        return ObservedEpisode(episode, self.features, len(self.feature_names))


class ObservedEpisode:
    """An episode as a user's function observes it. Once no piece remains, the observation is all zeros."""

    def __init__(self, inner: AnyEpisode, features: FeatureSet, count: int) -> None:
        self.inner = inner
        self._features = features
        self._count = count
        self._observe()

    @property
    def instance(self) -> Instance:
        return self.inner.instance

    @property
    def totals(self) -> Totals:
        return self.inner.totals

    @property
    def layout(self) -> Layout:
        return self.inner.layout

    def apply(self, heuristic: Heuristic) -> None:
        self.inner.apply(heuristic)
        self._observe()

    def copy(self) -> Self:
        twin = copy.copy(self)
        twin.inner = self.inner.copy()
        twin.observation = self.observation.copy()
        return twin

    def _observe(self) -> None:
        values = _measure(self._features, self.inner) if self.totals.remaining else np.zeros(self._count, np.float32)
        if len(values) != self._count:
            raise InputError(f"the features function gave {len(values)} values, where {self._count} are expected")
        self.observation: Observation = values


@lru_cache(maxsize=32)
def _numbered_features(definition: EnvDefinition, features: FeatureSet) -> tuple[str, ...]:
    """Counted on the first of the environment's default instances."""
    sample = load_instances(definition.instances)[0]
    episode = definition.new_episode(sample, DEFAULT_GROUP, definition.plain_features.name, reuse=True)
    return tuple(f"f{number}" for number in range(1, len(_measure(features, episode)) + 1))


def _measure(features: FeatureSet, episode: AnyEpisode) -> Observation:
    assert features.function is not None
    remaining = _remaining(episode)
    given = features.function(episode)
    try:
        values = np.array(given, np.float32, ndmin=1)
    except (TypeError, ValueError):
        values = np.empty(0, np.float32)
    if values.ndim != 1 or not len(values):
        raise InputError(f"the features function must give a list of numbers, not {given!r:.60}")
    in_range = (values >= 0) & (values <= 1)
    outside = np.flatnonzero(~in_range)
    if len(outside):
        raise InputError(
            f"the features function gave {values[outside[0]]:g} as feature {outside[0] + 1} of instance "
            f"{episode.instance.name!r}. Every feature must lie in [0, 1]: scale or clip it"
        )
    if _remaining(episode) != remaining:
        raise InputError("the features function placed a piece; it may only look")
    return values


def _remaining(episode: AnyEpisode) -> int:
    """The kernel's totals are brought up to date only by a step."""
    return len(episode.remaining()) if isinstance(episode, Episode) else episode.totals.remaining
