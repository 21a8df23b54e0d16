"""The paper's three models, as pygmo user-defined algorithms over eHHs of any length."""

import copy
from abc import ABC, abstractmethod
from typing import TYPE_CHECKING

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from ...packing.model.errors import InputError
from . import survival
from .genome import Genome, Individual, scores_of
from .operators import Variation
from .population import PopulationBridge
from .scoring import Scorer
from .settings import EvolutionSettings

if TYPE_CHECKING:
    import pygmo


class EvolutionModel(ABC):
    """What the three share. Wrap one in `pygmo.algorithm`; each `evolve` runs `gen` generations.

    The defaults are the paper's. On an `EHHProblem` the six block operators breed, and `sample` switches from the
    problem's own fitness to the paper's running means, begun on that many random instances. On any other problem the
    usual operators for real vectors breed. `archive` is SPEA2's size, by default the population's.
    """

    name: str

    def __init__(
        self,
        gen: int = 1,
        *,
        crossover: float = 0.9,
        mutation: float = 0.1,
        scale: float = 0.5,
        archive: int | None = None,
        sample: int | None = None,
        seed: int = 0,
    ) -> None:
        given = {
            "generations": gen,
            "crossover": crossover,
            "mutation": mutation,
            "scale": scale,
            "archive": archive,
            "sample": sample,
            "seed": seed,
        }
        EvolutionSettings.from_dict(given)  # which refuses a value that is out of range
        self.gen = gen
        self.archive = archive
        self.sample = sample
        self.crossover = crossover
        self.mutation = mutation
        self.scale = scale
        self._solved: dict[bytes, int] = {}
        self.set_seed(seed)

    def get_name(self) -> str:
        return self.name

    def set_seed(self, seed: int) -> None:
        self._rng = np.random.default_rng(seed)

    def evolve(self, pop: "pygmo.population") -> "pygmo.population":
        """An evolved copy of a `pygmo.population`."""
        if len(pop) < 4:
            raise InputError(f"{self.name} needs a population of at least 4, not {len(pop)}")
        pop = copy.deepcopy(pop)  # pygmo hands over the caller's own population
        bridge = PopulationBridge(pop, self.sample)
        members = bridge.read(self._solved)
        for _ in range(self.gen):
            bridge.scorer.start(self._rng)
            members = self.step(members, len(pop), bridge.variation, bridge.scorer, self._rng)
        self._solved = bridge.write(self.best(members, len(pop)))
        return pop

    @abstractmethod
    def step(
        self, members: list[Individual], size: int, variation: Variation, scorer: Scorer, rng: Generator
    ) -> list[Individual]:
        """One generation of `size` children. The members are the model's whole state."""

    def best(self, members: list[Individual], size: int) -> list[Individual]:
        """The `size` members that leave training."""
        return members

    def _breed(
        self, members: list[Individual], fitness: NDArray[np.generic], count: int, variation: Variation, rng: Generator
    ) -> list[Genome]:
        """Children of tournament winners, by crossover and then mutation."""
        winners = survival.tournament(fitness, count + count % 2, rng)
        parents = [variation.parent(members[row]) for row in winners]
        children: list[Genome] = []
        for first, second in zip(parents[::2], parents[1::2], strict=True):
            if rng.random() < self.crossover:
                children += variation.cross(first, second, rng)
            else:
                children += [first, second]
        return [variation.mutate(child, rng) if rng.random() < self.mutation else child for child in children[:count]]


class EHHNSGA2(EvolutionModel):
    """eHH-NSGAII: parents and children compete by front and crowding distance."""

    name = "ehh-nsga2"

    def step(
        self, members: list[Individual], size: int, variation: Variation, scorer: Scorer, rng: Generator
    ) -> list[Individual]:
        genomes = self._breed(members, survival.nsga2_ranks(scores_of(members)), size, variation, rng)
        rivals = scorer.score(members, genomes)
        return [rivals[row] for row in survival.nsga2_survivors(scores_of(rivals), size)]


class EHHSPEA2(EvolutionModel):
    """eHH-SPEA2: an archive, chosen by strength and density, breeds. Its members are the archive and the children."""

    name = "ehh-spea2"

    def step(
        self, members: list[Individual], size: int, variation: Variation, scorer: Scorer, rng: Generator
    ) -> list[Individual]:
        scores = scores_of(members)
        fitness = survival.spea2_fitness(scores)
        rows = survival.spea2_survivors(scores, fitness, self.archive or size)
        archive = [members[row] for row in rows]
        return scorer.score(archive, self._breed(archive, fitness[rows], size, variation, rng))

    def best(self, members: list[Individual], size: int) -> list[Individual]:
        scores = scores_of(members)
        return [members[row] for row in survival.spea2_survivors(scores, survival.spea2_fitness(scores), size)]


class EHHGDE3(EvolutionModel):
    """eHH-GDE3: each member meets its own trial, mixed from three others with chance `crossover`. None mutates."""

    name = "ehh-gde3"

    def step(
        self, members: list[Individual], size: int, variation: Variation, scorer: Scorer, rng: Generator
    ) -> list[Individual]:
        parents = [variation.parent(member) for member in members]
        trials = []
        for row, parent in enumerate(parents):
            others = parents[:row] + parents[row + 1 :]
            donors = [others[place] for place in rng.permutation(size - 1)[:3].tolist()]
            trials.append(variation.mix(parent, donors, self.crossover, self.scale, rng))
        rivals = scorer.score(members, trials)
        scores = scores_of(rivals)
        return [rivals[row] for row in survival.gde3_survivors(scores[:size], scores[size:])]


MODELS: dict[str, type[EvolutionModel]] = {model.name: model for model in (EHHNSGA2, EHHSPEA2, EHHGDE3)}
