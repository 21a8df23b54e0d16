"""What makes an environment. Every environment, evaluator, learner and report gets all it needs from this record."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Protocol, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..packing.model.errors import InputError
from ..packing.model.heuristics import Heuristic

if TYPE_CHECKING:  # importing the package registers the environments, and must not load the compiler or Shapely
    from ..packing.datasets.sources import Sources
    from ..packing.model.instance import Instance
    from ..packing.model.layout import Layout
    from ..packing.paper_kernel.episode import Totals

Observation = NDArray[np.float32]

DEFAULT_TIME_WEIGHT = 0.02
"""At this price of time the best single heuristic of the paper is neither its slowest nor its quickest."""
SWEPT_TIME_WEIGHTS = (0.002, DEFAULT_TIME_WEIGHT, 0.06, 0.2, 1.0)
"""From where the slowest of the paper's heuristics is best to where nearly the quickest is."""


class AnyEpisode(Protocol):
    """One instance being packed. It must pickle, and its results may depend only on the heuristics applied.

    `observation` lies in [0, 1]. `totals` may use any measure of waste in [0, 1], and any time score that never falls.
    """

    @property
    def instance(self) -> "Instance": ...
    @property
    def observation(self) -> Observation: ...
    @property
    def totals(self) -> "Totals": ...
    @property
    def layout(self) -> "Layout": ...

    def apply(self, heuristic: Heuristic) -> None:
        """Take one step. The episode has ended when `totals.remaining` is 0, which it must come to."""

    def copy(self) -> Self:
        """An independent episode in the same state."""


class EpisodeFactory(Protocol):
    """Starts an episode. `features` is the name of a feature set, and `reuse=False` forbids all caches."""

    def __call__(self, instance: "Instance", djd_max_group: int, features: str, *, reuse: bool) -> AnyEpisode: ...


def kernel_episode(instance: "Instance", djd_max_group: int, features: str, *, reuse: bool) -> AnyEpisode:
    """The episodes of the paper's method."""
    from ..packing.paper_kernel.episode import Episode  # late, as it loads the compiler

    return Episode(instance, djd_max_group, features, reuse=reuse)


@dataclass(frozen=True)
class FeatureSet:
    """What is observed. The episode itself works it out, unless a `function` of the episode does.

    Without `labels`, the function is tried once to count its values, which are then called f1, f2 and so on.
    """

    name: str
    labels: tuple[str, ...] = ()
    function: Callable[[AnyEpisode], ArrayLike] | None = field(default=None, repr=False)


@dataclass(frozen=True, eq=False)
class EnvDefinition:
    """All that an environment id stands for.

    `heuristics` are the actions, numbered from 1 in order, and each alone is a baseline. The first of `feature_sets`
    is the default, and `instances` are the default ones: anything that `load_instances` takes.
    `time_weight` is the default price of time, and `time_weights` span the prices at which agents are compared.
    With `counted_time`, a step's time score is whatever it adds to the totals, and a heuristic's own is only typical.
    `scout` names a quick heuristic whose episodes show which states occur; by default it is the quickest.
    `ablation` is the subset of heuristics that a study also runs, if there is one.
    `learning` has other defaults for `population`, `generations`, `sample` and `timesteps`, where steps are dear.
    With `accept_changes`, what was stored under another fingerprint of this id gets a warning, and is not refused.
    """

    env_id: str
    heuristics: tuple[Heuristic, ...] = field(repr=False)
    feature_sets: tuple[FeatureSet, ...] = field(repr=False)
    new_episode: EpisodeFactory = field(default=kernel_episode, repr=False)
    instances: "Sources" = field(default=None, repr=False)
    time_weight: float = DEFAULT_TIME_WEIGHT
    time_weights: tuple[float, ...] = SWEPT_TIME_WEIGHTS
    counted_time: bool = False
    scout: str | None = None
    ablation: tuple[int, ...] = ()
    learning: Mapping[str, int] = field(default_factory=dict)
    accept_changes: bool = False

    def __post_init__(self) -> None:
        actions = [entry.action for entry in self.heuristics]
        if not actions or actions != list(range(len(actions))):
            raise InputError(f"the heuristics of {self.env_id} must be numbered 1, 2, 3 and so on, in order")
        if not any(entry.function is None and entry.labels for entry in self.feature_sets):
            raise InputError(f"{self.env_id} needs a feature set, with labels, that its episodes work out themselves")

    @property
    def in_kernel(self) -> bool:
        """Whether its episodes are the kernel's, which can run in compiled batches."""
        return self.new_episode is kernel_episode

    @cached_property
    def plain_features(self) -> FeatureSet:
        """The first feature set that needs no function."""
        return next(entry for entry in self.feature_sets if entry.function is None)

    @cached_property
    def digests(self) -> dict[str, str]:
        """Those of its code, which `fingerprints` takes at its first use. They go with it to other processes."""
        return {}

    def measures_like(self, other: "EnvDefinition") -> bool:
        """Whether waste and time score mean the same in both, so that their agents can be compared."""
        same_id = self.env_id == other.env_id and self.in_kernel == other.in_kernel
        return same_id or self.new_episode == other.new_episode

    def features(self, name: object = None) -> FeatureSet:
        """The feature set of this name, or the default one."""
        if isinstance(name, FeatureSet):
            return name
        for entry in self.feature_sets:
            if name in (None, entry.name):
                return entry
        names = ", ".join(repr(entry.name) for entry in self.feature_sets)
        raise InputError(
            f"{self.env_id} has no features {name!r:.60}; choose from {names}. Your own need an "
            'environment of their own: binpack2d.register_env("Mine-v0", features=function)'
        )
