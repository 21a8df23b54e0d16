"""One instance being packed. The environments, `pack` and traces all step through this class."""

import itertools
import operator
from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple, SupportsIndex

import numpy as np
from numpy.typing import NDArray

from ..compiler.tables import NONE, address_of
from ..model.errors import InputError, is_whole
from ..model.features import DEFAULT_FEATURES, feature_names
from ..model.heuristics import DEFAULT_GROUP, Heuristic
from ..model.instance import Instance
from ..model.layout import Layout
from .geometry import prepared
from .readout import read_bins
from .records import MAX_GROUP
from .snapshots import Snapshot, load_snapshot, take_snapshot
from .stepping import REQUEST, RESULTS, rule_fields, run_requests
from .workspace import new_state, workspace

_salts = itertools.count(1)
_BLANK_REQUEST = np.zeros(1, REQUEST)[0]


class Totals(NamedTuple):
    """An episode so far."""

    waste: float
    time_score: float
    bins: int
    steps: int
    remaining: int


def checked_group(djd_max_group: SupportsIndex) -> int:
    """The largest group that DJD tries, checked."""
    if not is_whole(djd_max_group, 1, MAX_GROUP):
        raise InputError(f"djd_max_group must be a whole number from 1 to {MAX_GROUP}, not {djd_max_group!r}")
    return operator.index(djd_max_group)


def action_index(action: object, count: int) -> int:
    """One of so many actions, checked."""
    try:
        index = operator.index(action)  # type: ignore[arg-type]
    except TypeError:
        if isinstance(action, np.ndarray) and action.size == 1 and action.dtype.kind in "iu":
            return action_index(action.item(), count)
        raise InputError(f"the action must be a whole number from 0 to {count - 1}, not {action!r}") from None
    if not 0 <= index < count:
        raise InputError(f"action {index} is out of range: the actions are 0 to {count - 1}")
    return index


def chosen(heuristics: Sequence[Heuristic], action: object) -> Heuristic:
    """The heuristic that an action stands for."""
    return heuristics[action_index(action, len(heuristics))]


class Episode:
    """Starts with all pieces remaining. With `reuse=False`, it uses no placement that an earlier episode worked out.

    `features` says what `observation` holds: the ten of the "paper", or the "rich" set.
    `request` and `observation` may be rows of larger arrays, so that one compiled call can step many episodes.
    """

    def __init__(
        self,
        instance: Instance,
        djd_max_group: int = DEFAULT_GROUP,
        features: str = DEFAULT_FEATURES,
        *,
        reuse: bool = True,
        request: np.ndarray | None = None,
        observation: NDArray[np.float32] | None = None,
    ) -> None:
        self.instance = instance
        self.features = features
        self.reuse = reuse
        self.djd_max_group = checked_group(djd_max_group)
        count = len(feature_names(features))
        self.geometry = prepared(instance)
        self.state = new_state(len(instance))
        self.observation = np.empty(count, np.float32) if observation is None else observation
        if self.observation.shape != (count,):
            raise InputError(f"the observation must have room for exactly {count} features")
        if request is None:
            request = np.zeros(1, REQUEST)
        else:
            request[0] = _BLANK_REQUEST
        request["geometry"] = self.geometry.address
        request["max_group"] = self.djd_max_group
        request["features"] = count
        request["salt"] = 0 if reuse else next(_salts)
        request["restart"] = True
        self._adopt(request)
        self.step(NONE)
        request["restart"] = False

    def _adopt(self, request: np.ndarray) -> None:
        """Point the request at this episode's own state and observation."""
        request["state"] = self.state.address
        request["observation"] = address_of(self.observation, np.float32)
        self._request = request
        self._address = address_of(request, REQUEST)
        self._action = request["action"]

    def copy(self) -> "Episode":
        """An independent episode in the same state. It shares the instance and its geometry, which never change."""
        twin = object.__new__(type(self))
        twin.__dict__.update(self.__dict__, state=self.state.copy(), observation=self.observation.copy())
        twin.__dict__.pop("_results", None)
        twin._adopt(np.frombuffer(bytearray(self._request.data), REQUEST))
        return twin

    __copy__ = copy

    def __deepcopy__(self, memo: dict[int, object]) -> "Episode":
        return self.copy()

    def snapshot(self) -> Snapshot:
        """The state as plain data, for `restore` in this process or another."""
        pieces, _ = self.placed()
        return take_snapshot(self.instance, self.geometry, self.state, pieces)

    @classmethod
    def restore(
        cls,
        instance: Instance,
        djd_max_group: int,
        snapshot: Snapshot,
        features: str = DEFAULT_FEATURES,
        *,
        request: np.ndarray | None = None,
        observation: NDArray[np.float32] | None = None,
    ) -> "Episode":
        """The episode of which `snapshot` was taken. No heuristic runs again."""
        episode = cls(instance, djd_max_group, features, request=request, observation=observation)
        load_snapshot(instance, episode.geometry, episode.state, snapshot)
        episode.step(NONE)
        return episode

    def __reduce__(self) -> tuple[object, ...]:
        return self.restore, (self.instance, self.djd_max_group, self.snapshot(), self.features)

    @cached_property
    def _results(self) -> np.ndarray:
        return self._request[RESULTS]

    @property
    def totals(self) -> Totals:
        return Totals._make(self._results.item())

    def step(self, action: int) -> None:
        """Apply one of the paper's heuristics. NONE only brings the totals and the observation up to date."""
        self._action[0] = action
        run_requests(self._address, 1, workspace(self.geometry.needs).scratch.address, 0, 0, 0)

    def apply(self, heuristic: Heuristic) -> None:
        """Take one step with any heuristic."""
        if heuristic.apply is None:
            self.step(heuristic.number - 1)
            return
        remaining = self.totals.remaining
        progress = self.state.tables.progress
        heuristic.apply(self)
        if progress["remaining"][0] >= remaining:
            raise InputError(f"the heuristic {heuristic.name} placed no piece; every step must place at least one")
        progress["steps"] += 1
        progress["time_score"] += heuristic.time_score
        self.step(NONE)

    def finish(
        self, points: NDArray[np.float64], actions: NDArray[np.int64], weights: NDArray[np.float64] | None = None
    ) -> None:
        """Run to the end in compiled code, always applying the action of the nearest point.

        `weights` multiply each feature's term of the squared distance.
        """
        request = self._request
        points = np.ascontiguousarray(points, np.float64)
        actions = np.ascontiguousarray(actions, np.int64)
        if weights is not None:
            weights = np.ascontiguousarray(weights, np.float64)
        fields = rule_fields(points, actions, weights, len(self.observation))
        request["blocks"], request["points"], request["actions"], request["weights"] = fields
        self.step(NONE)
        request["blocks"] = 0

    def placed(self) -> tuple[np.ndarray, np.ndarray]:
        """The placed pieces, in the order of placing, and their spots."""
        spots = self.state.tables.spots
        pieces = np.flatnonzero(spots["bin"] != NONE)
        pieces = pieces[spots["rank"][pieces].argsort()]
        return pieces, spots.take(pieces)

    def remaining(self) -> np.ndarray:
        """The other pieces, largest first."""
        order = self.geometry.tables.largest_first
        return order[self.state.tables.spots["bin"][order] == NONE]

    @property
    def layout(self) -> Layout:
        """The pieces placed so far."""
        return Layout(self.instance, read_bins(self.geometry, self.state, self.instance.margin))
