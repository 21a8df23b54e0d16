"""The training instances as an evolution uses them: genomes in, normalised objectives out, and a count of the cost."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..evaluation import Evaluator, Outcomes
from ..testing import time_unit
from .genome import Encoding, Genome, Individual

WASTE, TIME, BINS = range(3)


class Bench:
    """Runs genomes on an evaluator's instances. An episode's `values` are its waste, normalised time and bins.

    `episodes` and `steps` count what was asked for, whether or not a cache answered.
    """

    def __init__(self, evaluator: Evaluator, encoding: Encoding) -> None:
        self.evaluator = evaluator
        self.encoding = encoding
        self.size = len(evaluator.instances)
        self.time_unit = time_unit(evaluator)
        self.episodes = self.steps = 0

    def pairs(self, genomes: Sequence[Genome], rows: ArrayLike, instances: ArrayLike) -> tuple[NDArray, NDArray]:
        """Values (pairs, 3) and fired blocks (pairs,) of `genomes[rows[i]]` on `instances[i]`, in one batch."""
        agents = [self.encoding.rules(genome) for genome in genomes]
        outcomes = self.evaluator.run_pairs(agents, rows, instances)
        self.charge(outcomes.steps)
        return self.values(outcomes), outcomes.fired

    def table(self, genomes: Sequence[Genome], instances: NDArray[np.intp]) -> tuple[NDArray, NDArray]:
        """Values (genomes, instances, 3) of every genome on these instances, and each genome's fired blocks."""
        shape = (len(genomes), len(instances))
        rows, columns = np.indices(shape).reshape(2, -1)
        values, fired = self.pairs(genomes, rows, instances[columns])
        return values.reshape(*shape, 3), np.bitwise_or.reduce(fired.reshape(shape), axis=1)

    def individuals(self, genomes: Sequence[Genome], instances: NDArray[np.intp]) -> list[Individual]:
        """The genomes, scored on these instances alone."""
        values, fired = self.table(genomes, instances)
        return [
            individual(genome, means, len(instances), mask)
            for genome, means, mask in zip(genomes, values.mean(axis=1).tolist(), fired.tolist(), strict=True)
        ]

    def values(self, outcomes: Outcomes) -> NDArray[np.float64]:
        return np.stack([outcomes.waste, outcomes.time_score / self.time_unit, outcomes.bins], axis=-1)

    def charge(self, steps: ArrayLike) -> None:
        """Count episodes of these lengths."""
        self.episodes += np.size(steps)
        self.steps += int(np.sum(steps))


def individual(genome: Genome, means: Sequence[float], solved: int, fired: int) -> Individual:
    """An individual from the means of its episodes' values."""
    return Individual(genome, (means[WASTE], means[TIME]), means[BINS], solved, fired)
