"""Agents that act by their nearest block. Only these run wholly in compiled code."""

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

from ..envs.action_sets import DEFAULT_ENV, EXTENDED_ENV, action_set, find_heuristic
from ..envs.conditions import Conditions
from ..envs.definition import EnvDefinition, FeatureSet
from ..envs.registry import EnvKey, definition_of, definitions, is_built_in
from ..packing.model.errors import InputError
from ..packing.model.features import N_FEATURES
from ..packing.model.heuristics import HEURISTICS, Heuristic
from .base import AgentState, Prediction, as_observations
from .rule_table import RuleTable
from .setups import Recorded, Setup, features_by_count

MIN_BLOCKS = 5
MAX_BLOCKS = 20
"""The paper's limits on the size of an eHH."""


class RuleAgent(Recorded):
    """Block i is the point `points[i]` and the action `actions[i]`. The arrays are read-only copies.

    `weights` multiply each feature's term of the squared distance; None means all ones, as in the paper.
    """

    _weights: NDArray[np.float64] | None = None

    def __init__(
        self, points: ArrayLike, actions: ArrayLike, weights: ArrayLike | None = None, setup: Setup | None = None
    ) -> None:
        self.points = points
        self.actions = actions
        self.weights = weights
        if setup is not None:
            self.setup = setup

    @property
    def points(self) -> NDArray[np.float64]:
        return self._points

    @points.setter
    def points(self, points: ArrayLike) -> None:
        self._points = _frozen(points, np.float64)

    @property
    def actions(self) -> NDArray[np.int64]:
        return self._actions

    @actions.setter
    def actions(self, actions: ArrayLike) -> None:
        self._actions = _frozen(actions, np.int64)

    @property
    def weights(self) -> NDArray[np.float64] | None:
        return self._weights

    @weights.setter
    def weights(self, weights: ArrayLike | None) -> None:
        self._weights = None if weights is None else _frozen(weights, np.float64)

    def predict(
        self,
        observation: ArrayLike,
        state: AgentState = None,
        episode_start: ArrayLike | None = None,
        deterministic: bool = True,
    ) -> Prediction:
        """The action of the nearest block."""
        return self.actions[self.nearest_block(observation)], None

    def nearest_block(self, observation: ArrayLike) -> NDArray[np.intp]:
        """The index of the block nearest to each observation (Euclidean; ties go to the first)."""
        if len(self.points) == 1:
            return np.zeros(as_observations(observation).shape[:-1], np.intp)
        squares = (as_observations(observation, self.points.shape[1])[..., None, :] - self.points) ** 2
        terms = squares if self.weights is None else self.weights * squares
        distances = terms.cumsum(axis=-1)[..., -1]  # summed in the kernel's order, so both agree to the last bit
        return distances.argmin(axis=-1)

    @property
    def highest_action(self) -> int:
        return int(self.actions.max())

    def __setstate__(self, state: dict[str, object]) -> None:
        super().__setstate__({name: value for name, value in state.items() if name != "highest_action"})

    def __eq__(self, other: object) -> bool:
        return type(other) is type(self) and isinstance(other, RuleAgent) and self._key() == other._key()

    def __hash__(self) -> int:
        return hash(self._key())

    def _key(self) -> tuple[object, ...]:
        """Equal blocks are not enough: heuristic 41 of one environment is not that of another."""
        setup = getattr(self, "setup", None)
        known = action_set(setup.env) if setup else ()
        names = tuple(known[action].name if action < len(known) else "" for action in self.actions.tolist())
        weights = None if self.weights is None else self.weights.tobytes()
        return self.points.tobytes(), self.actions.tobytes(), weights, names, setup.fingerprint if setup else ()


class SingleHeuristic(RuleAgent):
    """Always applies one heuristic, given by its number or name. `env_id` is needed only for one of your own."""

    def __init__(self, heuristic: int | str | Heuristic, env_id: EnvKey = EXTENDED_ENV) -> None:
        definition = definition_of(env_id)
        if not isinstance(heuristic, Heuristic):
            heuristic = find_heuristic(heuristic, definition.heuristics)
        elif not _holds(definition, heuristic):
            definition = _definition_with(heuristic, definition)
        self.heuristic = heuristic
        env_id = DEFAULT_ENV if definition.in_kernel and heuristic in HEURISTICS else definition.env_id
        setup = Setup(env_id, heuristics=(heuristic,), blind=True, definition=definition)
        super().__init__(np.zeros((1, N_FEATURES)), [heuristic.action], setup=setup)

    def __setstate__(self, state: dict[str, object]) -> None:
        super().__setstate__(state)
        self.setup = replace(self.setup, blind=True)

    def __repr__(self) -> str:
        return f"SingleHeuristic({self.heuristic.name!r})"

    def __str__(self) -> str:
        return self.heuristic.name


class EHH(RuleAgent):
    """An evolutionary hyper-heuristic: 5 to 20 blocks, each a point in [0, 1] per feature and an action of `env_id`.

    `features` names what it observes: by default, the first feature set of the environment with as many as a point.
    The method is Gomez and Terashima-Marín's; `weights` are the distance that they leave to future work.
    """

    def __init__(
        self,
        points: ArrayLike,
        actions: ArrayLike,
        env_id: EnvKey = DEFAULT_ENV,
        *,
        features: str | FeatureSet | None = None,
        weights: ArrayLike | None = None,
        djd_max_group: int | None = None,
    ) -> None:
        try:
            labels = np.asarray(actions)
            super().__init__(points, labels, weights)
        except (TypeError, ValueError, OverflowError):
            raise InputError("each block of an eHH is a number per feature and an action") from None
        if labels.ndim != 1 or self.points.ndim != 2 or len(self.points) != len(labels):
            raise InputError("each block of an eHH is a number per feature and an action")
        if not MIN_BLOCKS <= len(labels) <= MAX_BLOCKS:
            raise InputError(f"an eHH has {MIN_BLOCKS} to {MAX_BLOCKS} blocks, not {len(labels)}")
        width = self.points.shape[1]
        conditions = Conditions.of(env_id, features or features_by_count(env_id, width), djd_max_group)
        if width != len(conditions.feature_names):
            raise InputError(
                f"each block of an eHH of {conditions.env_id} is {len(conditions.feature_names)} numbers and an "
                f"action, not {width}. For other features, register an environment with them and give its id"
            )
        if not (self.points.min() >= 0 and self.points.max() <= 1):
            raise InputError("the features of an eHH's blocks must lie in [0, 1]")
        if self.weights is not None:
            _check_weights(self.weights, width)
        count = len(conditions.heuristics)
        if labels.dtype.kind not in "iu" or labels.min() < 0 or labels.max() >= count:
            raise InputError(f"an eHH's actions are whole numbers from 0 to {count - 1} (heuristics 1 to {count})")
        used = tuple(conditions.heuristics[action] for action in sorted(set(labels.tolist())))
        self.setup = replace(Setup.of(conditions, used), djd_max_group=djd_max_group)

    def __setstate__(self, state: dict[str, object]) -> None:
        super().__setstate__(state)
        if self.setup.features is None:  # release 0.1.0 had only the paper's
            self.setup = replace(self.setup, features=definition_of().features().name)

    def __len__(self) -> int:
        return len(self.actions)

    @property
    def heuristics(self) -> list[Heuristic]:
        """The heuristic of each block."""
        return [action_set(self.setup.env)[action] for action in self.actions]

    def __repr__(self) -> str:
        return f"<EHH: {len(self)} blocks>"

    def __str__(self) -> str:
        """The rule table: one line per block."""
        return self._table().text()

    def _repr_html_(self) -> str:
        """The rule table, for a notebook."""
        return self._table().html()

    def _table(self) -> RuleTable:
        return RuleTable(self.setup.feature_names, self.points, self.heuristics, self.weights)


def _holds(definition: EnvDefinition, heuristic: Heuristic) -> bool:
    """Two of a user's heuristics are equal if their names and time scores are, whatever their code."""
    if heuristic not in definition.heuristics:
        return False
    return is_built_in(definition.env_id) or definition.heuristics[heuristic.action].apply is heuristic.apply


def _definition_with(heuristic: Heuristic, asked: EnvDefinition) -> EnvDefinition:
    """The environment that holds this very heuristic, or else one that holds an equal one, with this in its place."""
    holders = [entry for entry in (asked, *definitions()) if heuristic in entry.heuristics]
    if not holders:
        raise InputError(f"no environment has the heuristic {heuristic.name}: add it with register_env")
    for holder in holders:
        if _holds(holder, heuristic):
            return holder
    heuristics = tuple(heuristic if entry == heuristic else entry for entry in holders[0].heuristics)
    return replace(holders[0], heuristics=heuristics)


def _check_weights(weights: NDArray[np.float64], count: int) -> None:
    if weights.shape != (count,) or not 0 <= weights.min() <= weights.max() < np.inf:
        raise InputError(f"an eHH's weights are {count} numbers of at least 0, one per feature")


def _frozen(values: ArrayLike, dtype: DTypeLike) -> np.ndarray:
    """A copy as compiled code reads it."""
    array = np.array(values, dtype, order="C")
    array.flags.writeable = False
    return array
