"""The search for a placement rule as a pygmo problem."""

import math

import numpy as np
from numpy.random import Generator
from numpy.typing import ArrayLike

from ....agents.placement import EvolvedRule
from ....packing.datasets.sources import Sources
from ....packing.model.arrays import Floats, Integers
from ...placement_evaluation import PlacementEvaluator
from .bench import RuleBench
from .defaults import POINT_STEP, START_WEIGHTS
from .settings import RuleSettings

GENE_BOUND = 100.0
"""pygmo wants bounds. Only the ratios of weights matter, so these never bind."""
_ARRIVAL_ORDERS = 2**30  # of each instance


class RuleProblem:
    """Minimise a rule's mean loss: the logarithm of its material, or with the objective "fitness", 1 − F.

    Use it as `pygmo.problem(RuleProblem(instances))`. Rules have the blocks, candidates and preview of `start`, by
    default the rule that `evolve` starts from. A vector holds the weights, and then the points if there are several
    blocks. The fitness is a mean over the `episodes`, one of each instance, and is not random, as pygmo demands.
    """

    def __init__(
        self,
        instances: Sources | PlacementEvaluator = None,
        *,
        start: EvolvedRule | None = None,
        objective: str = "material",
    ) -> None:
        RuleSettings(objective=objective)  # which refuses an unknown one
        if not isinstance(instances, PlacementEvaluator):
            instances = PlacementEvaluator(instances)
        if start is None:
            start = EvolvedRule.linear(START_WEIGHTS[objective], instances.setup.candidates, instances.setup.preview)
        self.start = start
        self.objective = objective
        self.bench = RuleBench(instances, with_fitness=objective == "fitness")
        self.genes = len(self.encode(start))
        self.episodes = np.arange(self.bench.size)

    def get_name(self) -> str:
        return f"placement rules on {self.bench.size} instances"

    def get_bounds(self) -> tuple[list[float], list[float]]:
        return [-GENE_BOUND] * self.genes, [GENE_BOUND] * self.genes

    def fitness(self, vector: ArrayLike) -> Floats:
        return self.batch_fitness(vector)

    def batch_fitness(self, vectors: ArrayLike) -> Floats:
        """Of many vectors at once, flattened, as `pygmo.member_bfe` asks for it."""
        rows = np.reshape(np.asarray(vectors, np.float64), (-1, self.genes))
        return self.losses(rows, np.tile(self.episodes, (len(rows), 1)))

    def losses(self, vectors: Floats, episodes: Integers) -> Floats:
        """Of each vector, the mean over its own row of episodes."""
        played = self.bench.play([self.decode(vector) for vector in vectors], episodes)
        return played.losses(self.objective).mean(axis=1)

    def draw_samples(self, count: int, sample: int, rng: Generator) -> Integers:
        """So many rows of `sample` episodes. No instance comes twice before all have come once."""
        size = self.bench.size
        rounds = math.ceil(count * sample / size)
        instances = np.concatenate([rng.permutation(size) for _ in range(rounds)])[: count * sample]
        episodes = instances + size * rng.integers(_ARRIVAL_ORDERS, size=len(instances))
        return episodes.reshape(count, sample)

    def encode(self, rule: EvolvedRule) -> Floats:
        """The decision vector of a rule, with which to seed a population."""
        if len(rule.points) == 1:
            return rule.weights.flatten()
        return np.concatenate([rule.weights.ravel(), rule.points.ravel() / POINT_STEP])

    def decode(self, vector: ArrayLike) -> EvolvedRule:
        """The rule of a decision vector."""
        start = self.start
        weights, point_genes = np.split(np.asarray(vector, np.float64), [start.weights.size])
        points = start.points
        if len(points) > 1:
            points = POINT_STEP * point_genes.reshape(points.shape)
        return EvolvedRule(points, weights.reshape(start.weights.shape), start.candidates, start.preview)
