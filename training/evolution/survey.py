"""What the training instances show before evolution starts: the states visited, and which heuristics win."""

from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from ...agents.rules import SingleHeuristic
from ...envs.action_sets import find_heuristic
from ...packing.model.features import FEATURE_NAMES
from ...packing.model.heuristics import Heuristic
from .bench import BINS, Bench

STAGES = np.array([0.0, 0.2, 0.4, 0.6, 0.8])
"""The shares of an episode after which its state is noted."""
TIME_WEIGHTS = np.append(0, np.geomspace(0.01, 100, 15))
"""The prices of normalised time over which a heuristic's wins are counted."""
MAX_INSTANCES = 512
"""States are noted on at most this many instances, which bounds the time of a fit."""


class Survey:
    """What the single heuristics tell about the training instances. It is worked out on first use."""

    def __init__(self, bench: Bench, seed: int) -> None:
        self.bench = bench
        self.seed = seed
        self.instances = np.sort(np.random.default_rng(seed).permutation(bench.size)[:MAX_INSTANCES])

    @cached_property
    def singles(self) -> NDArray[np.float64]:
        """Waste and time, shaped (labels, instances, 2)."""
        return self.bench.values(self.bench.evaluator.singles())[self.bench.encoding.actions][..., :BINS]

    @cached_property
    def scout(self) -> Heuristic:
        """The heuristic whose episodes show which states occur."""
        evaluator = self.bench.evaluator
        name = evaluator.conditions.definition.scout
        if name is not None:
            return find_heuristic(name, evaluator.heuristics)
        return evaluator.heuristics[evaluator.singles().time_score.mean(axis=1).argmin()]

    @cached_property
    def stage_feature(self) -> int:
        """The feature that tells best how far an episode has come: of the paper's, the share of pieces remaining."""
        names = self.bench.encoding.conditions.feature_names
        if FEATURE_NAMES[-1] in names:
            return names.index(FEATURE_NAMES[-1])
        between_stages = self.states.mean(axis=0).var(axis=0)
        overall = self.states.var(axis=(0, 1))
        return int((between_stages / (overall + 1e-12)).argmax())

    @cached_property
    def states(self) -> NDArray[np.float64]:
        """The observations at each stage of the scout's episodes, shaped (surveyed instances, stages, features)."""
        scout = SingleHeuristic(self.scout, self.bench.evaluator.env_id)
        walks = [self.bench.evaluator.trace(scout, index).observations[:-1] for index in self.instances.tolist()]
        return np.array([walk[(STAGES * len(walk)).astype(int)] for walk in walks], dtype=np.float64)

    @cached_property
    def merit(self) -> NDArray[np.float64]:
        """Each label's share of the wins, over all instances and a range of prices for time."""
        costs = self.singles[..., 0] + TIME_WEIGHTS[:, None, None] * self.singles[..., 1]
        wins = np.bincount(costs.argmin(axis=1).ravel(), minlength=len(self.singles))
        return wins / wins.sum()

    def charge(self) -> None:
        """Count these episodes as training, whether or not the evaluator had them already."""
        steps = self.bench.evaluator.singles().steps
        self.bench.charge(steps[self.bench.encoding.actions])
        self.bench.charge(steps[self.scout.action, self.instances])
