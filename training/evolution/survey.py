"""What the training instances show before evolution starts: the states visited, and which heuristics win."""

from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from ...agents.rules import SingleHeuristic
from .bench import BINS, Bench

SCOUT = "NFD+BLI"
"""The cheapest heuristic that takes the largest piece first, as the thrifty ones all do."""
STAGES = np.array([0.0, 0.2, 0.4, 0.6, 0.8])
"""The shares of an episode after which its state is noted."""
TIME_WEIGHTS = np.append(0, np.geomspace(0.01, 100, 15))
MAX_INSTANCES = 512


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
    def states(self) -> NDArray[np.float64]:
        """The observations at each stage of the scout's episodes, shaped (surveyed instances, stages, features)."""
        scout = SingleHeuristic(SCOUT)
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
        self.bench.charge(steps[SingleHeuristic(SCOUT).heuristic.action, self.instances])
