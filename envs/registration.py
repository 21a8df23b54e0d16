"""The Gymnasium ids. An id's version rises whenever its results change."""

import warnings
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, TypeVar, cast

import gymnasium as gym
from numpy.typing import ArrayLike

from ..packing.model.errors import InputError, is_amount
from ..packing.model.heuristics import Heuristic
from .definition import AnyEpisode, EnvDefinition, FeatureSet
from .registry import BUILT_IN, DEFAULT_ENV, PLACEMENT_ENV, definition_of, is_built_in, keep_definition

if TYPE_CHECKING:
    from ..packing.datasets.sources import Sources
    from ..packing.jigsaw_search.workbench import Workbench
    from ..packing.paper_kernel.episode import Episode

_T = TypeVar("_T")
FeatureFunction = Callable[["Workbench"], ArrayLike]

OWN_FEATURES = "own"
"""The name of the feature set that a function makes."""


def register_environments() -> None:
    """Register the built-in environments. Their code loads on the first `gym.make`."""
    # Gymnasium takes a higher version for a replacement. Here it is another problem, and the lower one stays.
    warnings.filterwarnings("ignore", r".*BinPacking2DExtended-v0 is out of date", DeprecationWarning)
    for definition in BUILT_IN:
        _register_twins(definition.env_id)
    if PLACEMENT_ENV not in gym.registry:
        gym.register(PLACEMENT_ENV, entry_point="binpack2d.envs.placement:PlacementEnv")
        gym.register(
            f"MO-{PLACEMENT_ENV}",
            entry_point="binpack2d.envs.placement:MOPlacementEnv",
            vector_entry_point="binpack2d.envs.placement:MOPlacementVectorEnv",
            disable_env_checker=True,
        )


def register_env(
    env_id: str,
    heuristics: Iterable[tuple[str, float, Callable[["Workbench"], None]]] = (),
    base: str = DEFAULT_ENV,
    *,
    features: str | FeatureFunction | None = None,
    feature_names: Sequence[str] = (),
    instances: "Sources" = None,
    accept_changes: bool = False,
) -> None:
    """Register `env_id` and `MO-<env_id>`: the actions of `base`, followed by your own.

    Each heuristic is (name, time score, function). The function takes a `Workbench` and places at least one piece.
    `features` is what the environment observes by default: "rich", or a function that takes a `Workbench` and gives
    numbers in [0, 1], which `feature_names` may label. `instances` are its default ones, such as a function that makes
    an `Instance` from a NumPy generator. Where the episodes of `base` are not the paper's, functions get the episode.
    An id may be registered again: agents that exist keep the definition that they were made for. Files that were
    stored under another definition are refused or, with `accept_changes`, get a warning.
    """
    parent = definition_of(base)
    actions = list(parent.heuristics)
    for name, time_score, function in heuristics:
        is_taken = any(name.casefold() == known.name.casefold() for known in actions)
        if not name or is_taken or name.isdigit() or "," in name:
            raise InputError(f"{name!r} cannot name a heuristic: it must be new, hold no comma and not be a number")
        if not (is_amount(time_score) and time_score > 0 and callable(function)):
            raise InputError(f"heuristic {name!r} needs a positive time score and a function")
        actions.append(Heuristic(len(actions) + 1, name, float(time_score), _of_episode(parent, function)))
    if feature_names and not callable(features):
        raise InputError("feature_names label the values of a function: give that as features")
    first = feature_set(parent, features, feature_names)
    others = [entry for entry in parent.feature_sets if entry.name != first.name]
    definition = replace(
        parent,
        env_id=env_id,
        heuristics=tuple(actions),
        feature_sets=(first, *others),
        instances=parent.instances if instances is None else instances,
        accept_changes=accept_changes,
    )
    register_definition(definition)


def register_definition(definition: EnvDefinition) -> None:
    """Register an environment and its `MO-` twin from a whole definition, which may have its own kind of episode."""
    env_id = definition.env_id
    if not isinstance(env_id, str) or env_id.startswith("MO-") or is_built_in(env_id):
        raise InputError(f"{env_id!r} is reserved; choose another id, such as 'MyPacking-v0'")
    try:
        _register_twins(env_id)
    except gym.error.Error as error:
        raise InputError(f"{env_id!r} cannot name an environment: {error}") from None
    keep_definition(definition)


def feature_set(
    definition: EnvDefinition, features: str | FeatureSet | FeatureFunction | None, labels: Sequence[str] = ()
) -> FeatureSet:
    """The environment's feature set of that name, or a new one of a user's function."""
    if callable(features):
        return FeatureSet(OWN_FEATURES, tuple(map(str, labels)), _of_episode(definition, features))
    return definition.features(features)


def _of_episode(definition: EnvDefinition, function: Callable[["Workbench"], _T]) -> Callable[[AnyEpisode], _T]:
    """A user's function as one of the episode. Only the kernel's episodes are shown to it through a `Workbench`."""
    if definition.in_kernel:
        return partial(_on_workbench, function)
    return cast(Callable[[AnyEpisode], _T], function)


def _on_workbench(function: Callable[["Workbench"], _T], episode: AnyEpisode) -> _T:
    """Pickled environments name this function."""
    from ..packing.jigsaw_search.workbench import Workbench  # late, as it loads the compiler

    return function(Workbench(cast("Episode", episode)))


def _register_twins(env_id: str) -> None:
    if env_id in gym.registry:
        if gym.registry[env_id].kwargs.get("env_id") != env_id:
            raise InputError(f"{env_id!r} is the id of another package's environment; choose another")
        return
    gym.register(
        env_id,
        entry_point="binpack2d.envs.environment:BinPacking2DEnv",
        vector_entry_point="binpack2d.envs.vector:BinPacking2DVectorEnv",
        kwargs={"env_id": env_id},
    )
    gym.register(
        f"MO-{env_id}",
        entry_point="binpack2d.envs.environment:MOBinPacking2DEnv",
        vector_entry_point="binpack2d.envs.vector:MOBinPacking2DVectorEnv",
        kwargs={"env_id": env_id},
        disable_env_checker=True,  # the checker insists on a scalar reward
    )
