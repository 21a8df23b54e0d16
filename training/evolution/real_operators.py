"""The usual operators on real vectors, with which the three models solve any other pygmo problem, such as ZDT."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from .genome import Genome, Individual
from .operators import binomial_mask

DISTRIBUTION_INDEX = 20


@dataclass(frozen=True)
class RealVariation:
    """Simulated binary crossover, polynomial mutation and DE/rand/1/bin, each clipped to the bounds."""

    low: Genome
    high: Genome

    def parent(self, individual: Individual) -> Genome:
        return individual.genome

    def cross(self, first: Genome, second: Genome, rng: Generator) -> tuple[Genome, Genome]:
        draw, crossed, swapped = rng.random((3, len(first)))
        spread = np.where(draw < 0.5, 2 * draw, 1 / (2 - 2 * draw)) ** (1 / (DISTRIBUTION_INDEX + 1))
        spread = np.where(swapped < 0.5, -spread, spread)
        spread = np.where(crossed < 0.5, spread, 1)
        middle = (first + second) / 2
        reach = spread * (first - second) / 2
        return (middle + reach).clip(self.low, self.high), (middle - reach).clip(self.low, self.high)

    def mutate(self, genome: Genome, rng: Generator) -> Genome:
        draw = rng.random(len(genome))
        step = np.sign(draw - 0.5) * (1 - (2 * np.minimum(draw, 1 - draw)) ** (1 / (DISTRIBUTION_INDEX + 1)))
        changed = binomial_mask(genome.shape, 1 / len(genome), rng)
        return (genome + changed * step * (self.high - self.low)).clip(self.low, self.high)

    def mix(self, parent: Genome, donors: Sequence[Genome], chance: float, scale: float, rng: Generator) -> Genome:
        a, b, c = donors
        mixed = (a + scale * (b - c)).clip(self.low, self.high)
        return np.where(binomial_mask(parent.shape, chance, rng), mixed, parent)
