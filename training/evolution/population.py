"""The way between a `pygmo.population` and the individuals that the three models work on."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
from numpy.random import Generator

from ...packing.model.errors import InputError
from .genome import Genome, Individual
from .operators import BlockVariation, Variation
from .problem import EHHProblem
from .real_operators import RealVariation
from .scoring import RunningMeans, Scorer

if TYPE_CHECKING:
    import pygmo


class PopulationBridge:
    """Reads and writes a population, and gives the `variation` and `scorer` that suit its problem.

    Without a `sample` it is the scorer itself, and asks the problem.
    """

    def __init__(self, pop: "pygmo.population", sample: int | None) -> None:
        self._pop = pop
        problem = pop.problem
        if problem.get_nobj() < 2 or problem.get_nc() or problem.get_nix():
            raise InputError("these models need several objectives, no constraints and no integer variables")
        self._ehh: EHHProblem | None = problem.extract(EHHProblem)
        self.variation: Variation = RealVariation(*problem.get_bounds())
        self.scorer: Scorer = self
        if self._ehh is not None:
            self.variation = BlockVariation(len(self._ehh.encoding.actions), features=self._ehh.encoding.features)
            if sample is not None:
                self.scorer = RunningMeans(self._ehh.bench, sample)

    def read(self, solved: dict[bytes, int]) -> list[Individual]:
        """The individuals. `solved` comes from the last `write`; a newcomer has the problem's own fitness."""
        usual = len(self._ehh.sample) if self._ehh else 0
        members = []
        for vector, score in zip(self._pop.get_x(), self._pop.get_f(), strict=True):
            count = solved.get(vector.tobytes() + score.tobytes(), usual)
            members.append(Individual(self._genome(vector), tuple(score), solved=count))
        return members

    def write(self, members: Sequence[Individual]) -> dict[bytes, int]:
        """Replace the population, without scoring again. Gives what pygmo cannot hold: how many each has solved."""
        solved = {}
        for row, member in enumerate(members):
            vector = self._vector(member.genome)
            score = np.array(member.score)
            self._pop.set_xf(row, vector, score)
            solved[vector.tobytes() + score.tobytes()] = member.solved
        return solved

    def start(self, rng: Generator) -> None:
        """The problem's fitness is not random."""

    def score(self, members: list[Individual], genomes: Sequence[Genome], revisit: bool = True) -> list[Individual]:
        problem = self._pop.problem
        vectors = [self._vector(genome) for genome in genomes]
        if problem.has_batch_fitness():
            scores = problem.batch_fitness(np.concatenate(vectors)).reshape(len(vectors), -1)
        else:
            scores = [problem.fitness(vector) for vector in vectors]
        return members + [Individual(genome, tuple(score)) for genome, score in zip(genomes, scores, strict=True)]

    def finish(self, members: list[Individual]) -> list[Individual]:
        return members

    def _genome(self, vector: Genome) -> Genome:
        return self._ehh.encoding.from_vector(vector) if self._ehh else vector

    def _vector(self, genome: Genome) -> Genome:
        return self._ehh.encoding.to_vector(genome) if self._ehh else genome
