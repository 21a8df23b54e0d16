"""Agents that act by their nearest block. Only these run wholly in compiled code."""

from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..envs.action_sets import DEFAULT_ENV, EXTENDED_ENV, action_set, find_heuristic
from ..packing.model.errors import InputError
from ..packing.model.features import N_FEATURES
from ..packing.model.heuristics import Heuristic
from .base import Prediction, as_observations

MIN_BLOCKS = 5
MAX_BLOCKS = 20


class RuleAgent:
    """Block i is the point `points[i]` and the action `actions[i]`. Both arrays are read-only."""

    def __init__(self, points: ArrayLike, actions: ArrayLike) -> None:
        self.points = np.array(points, dtype=np.float64, order="C")
        self.actions = np.array(actions, dtype=np.int64)
        self.points.flags.writeable = self.actions.flags.writeable = False

    def predict(
        self, observation: Any, state: Any = None, episode_start: Any = None, deterministic: bool = True
    ) -> Prediction:
        """The action of the nearest block."""
        return self.actions[self.nearest_block(observation)], None

    def nearest_block(self, observation: Any) -> NDArray[np.intp]:
        """The index of the block nearest to each observation (Euclidean; ties go to the first)."""
        squares = (as_observations(observation)[..., None, :] - self.points) ** 2
        distances = squares.cumsum(axis=-1)[..., -1]  # summed in the kernel's order, so both agree to the last bit
        return distances.argmin(axis=-1)

    @cached_property
    def highest_action(self) -> int:
        return int(self.actions.max())

    def __eq__(self, other: object) -> bool:
        return type(other) is type(self) and isinstance(other, RuleAgent) and self._key() == other._key()

    def __hash__(self) -> int:
        return hash(self._key())

    def _key(self) -> tuple[bytes, bytes]:
        return self.points.tobytes(), self.actions.tobytes()


class SingleHeuristic(RuleAgent):
    """Always applies one heuristic, given by its number or name. `env_id` is needed only for one of your own."""

    def __init__(self, heuristic: int | str | Heuristic, env_id: str = EXTENDED_ENV) -> None:
        self.heuristic = (
            heuristic if isinstance(heuristic, Heuristic) else find_heuristic(heuristic, action_set(env_id))
        )
        self.env_id = DEFAULT_ENV if self.heuristic.apply is None else env_id
        super().__init__(np.zeros((1, N_FEATURES)), [self.heuristic.action])

    def __repr__(self) -> str:
        return f"SingleHeuristic({self.heuristic.name!r})"

    def __str__(self) -> str:
        return self.heuristic.name


class EHH(RuleAgent):
    """An evolutionary hyper-heuristic: 5 to 20 blocks of ten features in [0, 1] and an action of `env_id`."""

    def __init__(self, points: ArrayLike, actions: ArrayLike, env_id: str = DEFAULT_ENV) -> None:
        try:
            labels = np.asarray(actions)
            super().__init__(points, labels)
        except (TypeError, ValueError, OverflowError):
            raise InputError(f"each block of an eHH is {N_FEATURES} numbers and an action") from None
        self.env_id = env_id
        if labels.ndim != 1 or self.points.shape != (len(labels), N_FEATURES):
            raise InputError(f"each block of an eHH is {N_FEATURES} numbers and an action")
        if not MIN_BLOCKS <= len(labels) <= MAX_BLOCKS:
            raise InputError(f"an eHH has {MIN_BLOCKS} to {MAX_BLOCKS} blocks, not {len(labels)}")
        if not (self.points.min() >= 0 and self.points.max() <= 1):
            raise InputError("the features of an eHH's blocks must lie in [0, 1]")
        count = len(action_set(env_id))
        if labels.dtype.kind not in "iu" or labels.min() < 0 or labels.max() >= count:
            raise InputError(f"an eHH's actions are whole numbers from 0 to {count - 1} (heuristics 1 to {count})")

    def __len__(self) -> int:
        return len(self.actions)

    @property
    def heuristics(self) -> list[Heuristic]:
        """The heuristic of each block."""
        return [action_set(self.env_id)[action] for action in self.actions]

    def __repr__(self) -> str:
        return f"<EHH: {len(self)} blocks>"

    def __str__(self) -> str:
        """The rule table: one line per block."""
        columns = ("count", "area", "area~", "rect", "rect~", "height", "width~", "huge", "concav", "left")
        lines = ["block " + " ".join(f"{column:>6}" for column in columns) + "  heuristic"]
        for number, (point, heuristic) in enumerate(zip(self.points, self.heuristics, strict=True), start=1):
            values = " ".join(f"{value:6.3f}" for value in point)
            lines.append(f"{number:>5} {values}  {heuristic.number:>2} {heuristic.name}")
        return "\n".join([*lines, "(~ is a variance; the block nearest to the observation acts)"])
