"""Agents of `BinPacking2DPlacement-v0` that choose by the candidates' features."""

import hashlib
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..envs.placement_setup import PlacementSetup
from ..envs.registry import PLACEMENT_ENV
from ..packing.job_solver.candidates.feature_names import CANDIDATE_FEATURES, PLACEMENT_FEATURES, STATE_FEATURES
from ..packing.job_solver.placement_rules import DEFAULT_CANDIDATES, RuleBlocks
from ..packing.model.arrays import Floats
from ..packing.model.errors import InputError
from .base import AgentState, Prediction
from .origin import Origin

Rows = NDArray[np.float32]
"""The features of a step's real candidates, of which there is at least one."""


class PlacementAgent(ABC):
    """Chooses among the real rows of `observation["candidates"]`, and keeps no state. A subclass has `choose`."""

    env_id = PLACEMENT_ENV
    origin: Origin | None = None

    def __init__(self, name: str, candidates: int = DEFAULT_CANDIDATES, preview: int | None = None) -> None:
        self.name = name
        self.setup = PlacementSetup(candidates, preview)

    @property
    def candidates(self) -> int:
        return self.setup.candidates

    @property
    def preview(self) -> int | None:
        return self.setup.preview

    @abstractmethod
    def choose(self, rows: Rows) -> int:
        """The index of the row to place. The rows must not be changed or kept."""

    def predict(
        self,
        observation: Any,
        state: AgentState = None,
        episode_start: ArrayLike | None = None,
        deterministic: bool = True,
    ) -> Prediction:
        """Give (action, None) for one observation, or (actions, None) for a batch. Without a real row it is 0."""
        features, masks = _features_and_masks(observation)
        actions = np.zeros(masks.shape[:-1], np.int64)
        for index in np.ndindex(actions.shape):
            real = np.flatnonzero(masks[index])
            if len(real):
                actions[index] = real[self.choose(features[index][real])]
        return actions[()], None

    def __repr__(self) -> str:
        return f"<{type(self).__name__} {self.name!r}>"


class Candidates(np.ndarray):
    """An array with a row for each candidate, whose columns also have names: `candidates["size"]`."""

    def __getitem__(self, key: Any) -> Any:  # whatever indexes an array
        if isinstance(key, str):
            key = (..., _column(key, PLACEMENT_FEATURES))
        return np.asarray(self)[key]


class PlacementRule(PlacementAgent):
    """An agent of any function: `score(candidates)` gives a number for each row, and the first highest is placed.

    `candidates` is an array of the real rows. `candidates["touch"]` is the column of that name.
    """

    def __init__(
        self,
        score: Callable[[Candidates], ArrayLike],
        candidates: int = DEFAULT_CANDIDATES,
        preview: int | None = None,
        name: str | None = None,
    ) -> None:
        if not callable(score):
            raise InputError(f"score must be a function of the candidates, not {score!r:.60}")
        super().__init__(name or str(getattr(score, "__name__", "rule")), candidates, preview)
        self.score = score

    def choose(self, rows: Rows) -> int:
        given = self.score(rows.copy().view(Candidates))
        wanted = f"score must give one number for each of the {len(rows)} candidates"
        scores = _numbers(given)
        if scores is None:
            raise InputError(f"{wanted}, not {given!r:.60}")
        if scores.shape != (len(rows),):
            raise InputError(f"{wanted}, not an array of shape {scores.shape}")
        if np.isnan(scores).any():
            raise InputError(f"{wanted}, but gave NaN for row {np.isnan(scores).argmax()}")
        return int(scores.argmax())


class EvolvedRule(PlacementAgent):
    """A rule as plain data, which runs in compiled code. Each block is a row of `points` and one of `weights`.

    The block whose point is nearest to the state features scores each candidate by the sum of feature × weight.
    """

    def __init__(
        self,
        points: ArrayLike,
        weights: ArrayLike,
        candidates: int = DEFAULT_CANDIDATES,
        preview: int | None = None,
        name: str = "rule",
    ) -> None:
        super().__init__(name, candidates, preview)
        self.points = _block_rows(points, "points", len(STATE_FEATURES))
        self.weights = _block_rows(weights, "weights", len(CANDIDATE_FEATURES))
        if len(self.points) != len(self.weights):
            raise InputError(f"a rule has {len(self.points)} points, but {len(self.weights)} rows of weights")

    @classmethod
    def linear(
        cls,
        weights: Mapping[str, float],
        candidates: int = DEFAULT_CANDIDATES,
        preview: int | None = None,
        name: str = "rule",
    ) -> Self:
        """A rule of one block, from the weights of some features by name. The others weigh nothing."""
        row = [0.0] * len(CANDIDATE_FEATURES)
        for feature, weight in weights.items():
            row[_column(feature, CANDIDATE_FEATURES)] = weight
        return cls(np.zeros((1, len(STATE_FEATURES))), [row], candidates, preview, name)

    @property
    def blocks(self) -> RuleBlocks:
        return RuleBlocks(self.points, self.weights)

    def choose(self, rows: Rows) -> int:
        differences = rows[0, len(CANDIDATE_FEATURES) :] - self.points
        block = _sums_in_order(differences * differences).argmin()
        return int(_sums_in_order(rows[:, : len(CANDIDATE_FEATURES)] * self.weights[block]).argmax())


class RandomChoice(PlacementAgent):
    """Any candidate, with equal chances. The seed and the rows decide, so an episode is the same whenever it is run."""

    def __init__(self, seed: int = 0, candidates: int = DEFAULT_CANDIDATES, preview: int | None = None) -> None:
        super().__init__("random choice", candidates, preview)
        self.seed = seed

    def choose(self, rows: Rows) -> int:
        digest = hashlib.sha256(f"{self.seed}:".encode() + rows.tobytes()).digest()
        return int.from_bytes(digest) % len(rows)


def largest_first(candidates: int = DEFAULT_CANDIDATES, preview: int | None = None) -> EvolvedRule:
    """The largest part that fits, at its leftmost place. That is row 0, which wins where all scores are equal."""
    return EvolvedRule.linear({}, candidates, preview, "largest first")


def best_contact(candidates: int = DEFAULT_CANDIDATES, preview: int | None = None) -> EvolvedRule:
    """The candidate that touches parts and walls along the greatest length."""
    return EvolvedRule.linear({"contact length": 1.0}, candidates, preview, "best contact")


def hand_made_rules(
    candidates: int = DEFAULT_CANDIDATES, preview: int | None = None, seed: int = 0
) -> list[PlacementAgent]:
    """The baselines: largest first, best contact and random choice."""
    return [
        largest_first(candidates, preview),
        best_contact(candidates, preview),
        RandomChoice(seed, candidates, preview),
    ]


def _features_and_masks(observation: object) -> tuple[NDArray[np.float32], NDArray[np.bool_]]:
    if not (isinstance(observation, Mapping) and "candidates" in observation and "mask" in observation):
        raise InputError(f'the agent needs an observation of {PLACEMENT_ENV}: a dict with "candidates" and "mask"')
    features = np.asarray(observation["candidates"], np.float32)
    masks = np.asarray(observation["mask"], np.bool_)
    if masks.ndim not in (1, 2) or features.shape != (*masks.shape, len(PLACEMENT_FEATURES)):
        raise InputError(
            f"an observation has {len(PLACEMENT_FEATURES)} features for each entry of its mask; got candidates of "
            f"shape {features.shape} and a mask of shape {masks.shape}"
        )
    return features, masks


def _column(name: str, names: tuple[str, ...]) -> int:
    if name not in names:
        raise InputError(f"unknown feature {name!r}; choose from {', '.join(names)}")
    return names.index(name)


def _numbers(given: object) -> Floats | None:
    """A new array of them, or None if they are no real numbers."""
    try:
        values = np.asarray(given)
    except ValueError:  # rows of several lengths
        return None
    return np.array(values, np.float64, order="C") if values.dtype.kind in "biuf" else None


def _block_rows(given: ArrayLike, name: str, columns: int) -> Floats:
    values = _numbers(given)
    if values is None or values.ndim != 2 or values.shape[1] != columns or not len(values):
        raise InputError(f"a rule's {name} must be a row of {columns} numbers for each block")
    if not np.isfinite(values).all():
        raise InputError(f"a rule's {name} must be finite")
    return values


def _sums_in_order(terms: Floats) -> Floats:
    """Each row added from left to right, as compiled code does. `sum` adds in pairs, which rounds otherwise."""
    return terms.cumsum(axis=1)[:, -1]
