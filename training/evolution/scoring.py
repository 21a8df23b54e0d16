"""Ways to estimate the objectives of eHHs from few episodes."""

from collections.abc import Sequence
from typing import Protocol

import numpy as np
from numpy.random import Generator

from .bench import Bench, individual
from .genome import Genome, Individual


class Scorer(Protocol):
    """Nothing that changes a result may outlast a generation, so that the members are a run's whole state."""

    def start(self, rng: Generator) -> None:
        """Begin a generation."""

    def score(self, members: list[Individual], genomes: Sequence[Genome], revisit: bool = True) -> list[Individual]:
        """The members, with newer scores if `revisit` allows it, then the new genomes as individuals."""

    def finish(self, members: list[Individual]) -> list[Individual]:
        """Those from which the front is chosen, with their last training scores."""


class RunningMeans:
    """The paper's way. A new eHH solves `sample` random instances, and a survivor one more in each generation.

    Equation 5: after n instances and one more with value z, a mean F becomes (F × n + z) / (n + 1).
    """

    def __init__(self, bench: Bench, sample: int) -> None:
        self.bench = bench
        self.sample = sample

    def start(self, rng: Generator) -> None:
        self._rng = rng

    def score(self, members: list[Individual], genomes: Sequence[Genome], revisit: bool = True) -> list[Individual]:
        resting, solving = _resting_and_solving(members, revisit)
        counts = np.array([1] * len(solving) + [self.sample] * len(genomes))
        solving = solving + [Individual(genome, (0.0, 0.0)) for genome in genomes]
        if not solving:
            return resting
        rows = np.repeat(np.arange(len(solving)), counts)
        instances = self._rng.integers(self.bench.size, size=len(rows))
        values, fired = self.bench.pairs([old.genome for old in solving], rows, instances)
        starts = counts.cumsum() - counts
        before = np.array([old.solved for old in solving])
        totals = np.array([(*old.score, old.bins) for old in solving]) * before[:, None]
        after = before + counts
        means = (totals + np.add.reduceat(values, starts)) / after[:, None]
        masks = np.bitwise_or.reduceat(fired, starts)
        scored = []
        for old, mean, solved, mask in zip(solving, means.tolist(), after.tolist(), masks.tolist(), strict=True):
            scored.append(individual(old.genome, mean, solved, old.fired | mask))
        return resting + scored

    def finish(self, members: list[Individual]) -> list[Individual]:
        return members


class SharedSample:
    """Each generation draws `sample` instances, and parents and children are compared on just these.

    The last population solves the whole training set.
    """

    def __init__(self, bench: Bench, sample: int) -> None:
        self.bench = bench
        self.sample = sample

    def start(self, rng: Generator) -> None:
        self._instances = rng.permutation(self.bench.size)[: self.sample]

    def score(self, members: list[Individual], genomes: Sequence[Genome], revisit: bool = True) -> list[Individual]:
        resting, solving = _resting_and_solving(members, revisit)
        batch = [*(member.genome for member in solving), *genomes]
        if not batch:
            return resting
        return resting + self.bench.individuals(batch, self._instances)

    def finish(self, members: list[Individual]) -> list[Individual]:
        return self.bench.individuals([member.genome for member in members], np.arange(self.bench.size))


def _resting_and_solving(members: list[Individual], revisit: bool) -> tuple[list[Individual], list[Individual]]:
    if revisit:
        return [], list(members)
    return list(members), []
