"""The training phase, one generation at a time."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from ...agents.front import CurvePoint
from ...agents.rules import EHH
from ...packing.model.storage import Document
from ..evaluation import Evaluator
from ..metrics import hypervolume, non_dominated
from .bench import Bench
from .genome import Encoding, Genome, Individual, scores_of
from .imitation import policy_seeds
from .models import EHHSPEA2, MODELS, EvolutionModel
from .native import NativeSearch
from .operators import BlockVariation, pruned
from .racing import Racing
from .scoring import RunningMeans, Scorer, SharedSample
from .seeding import SINGLE_SEEDS, fitted_seeds, single_seeds
from .settings import EvolutionSettings
from .survey import Survey
from .visited import VisitedVariation
from .weighting import fitted_weights, spread_weights

_LEADERS_WITHOUT_SEEDS = 4  # the smallest population
_WEIGHTINGS = {"spread": spread_weights, "fitted": fitted_weights}
_SCORERS: dict[str, Callable[[Bench, int], Scorer]] = {
    "running-means": RunningMeans,
    "shared": SharedSample,
    "racing": Racing,
}


class Generation(NamedTuple):
    """One line of a run's history, from training scores. Generation 0 is the first population.

    `episodes` and `steps` are totals so far.
    """

    number: int
    hypervolume: float
    front_size: int
    least_waste: float
    episodes: int
    steps: int


class Trainer:
    """Its state is `members`, `history`, the encoding's weights and, for pygmo's own algorithms, `native`.

    Each generation has its own random stream, made from the seed and its number, so no random state is stored.
    It only keeps the `curve`, which is measured on test instances and has no part in training.
    """

    def __init__(self, evaluator: Evaluator, settings: EvolutionSettings) -> None:
        self.settings = settings
        self.encoding = Encoding(settings.heuristics, conditions=evaluator.conditions)
        self.bench = Bench(evaluator, self.encoding)
        self.members: list[Individual] = []
        self.history: list[Generation] = []
        self.native: NativeSearch | None = None
        self.curve: list[CurvePoint] = []
        self._scorer: Scorer = _SCORERS[settings.scoring](self.bench, settings.sample)
        self._survey = Survey(self.bench, settings.seed)
        self._variation = BlockVariation(len(self.encoding.actions), settings.prune, self.encoding.features)
        if settings.blocks == "visited":
            self._variation = VisitedVariation(self._survey, settings.prune)
        self._model: EvolutionModel | None = None  # None with pygmo's own algorithms
        if settings.algorithm in MODELS:
            self._model = MODELS[settings.algorithm](
                crossover=settings.crossover,
                mutation=settings.mutation,
                scale=settings.scale,
                archive=settings.archive,
            )

    def advance(self) -> Generation:
        """Run the next generation."""
        rng = np.random.default_rng([self.settings.seed, len(self.history)])
        self._scorer.start(rng)
        if not self.history:
            self.members = self._first_members(rng)
            self._start_native(self.members)
        elif self._model is not None:
            self.members = self._model.step(self.members, self.settings.population, self._variation, self._scorer, rng)
        elif self.native is not None:
            self.members = self.native.step(self.members, self._scorer)
        scores = scores_of(self.members)
        generation = Generation(
            number=len(self.history),
            hypervolume=hypervolume(scores),
            front_size=len(non_dominated(scores)),
            least_waste=float(scores[:, 0].min()),
            episodes=self.bench.episodes,
            steps=self.bench.steps,
        )
        self.history.append(generation)
        return generation

    def restore(
        self, members: list[Individual], history: list[Generation], first: list[Individual], journal: list[Document]
    ) -> None:
        """Go on from a checkpoint."""
        self.members = members
        self.history = history
        self.bench.episodes = history[-1].episodes
        self.bench.steps = history[-1].steps
        self._start_native(first)
        if self.native is not None:
            self.native.replay(journal)

    def front(self) -> list[Individual]:
        """The non-dominated members, least waste first: the front that leaves training."""
        members = self.members
        if isinstance(self._model, EHHSPEA2):
            members = self._model.best(members, self.settings.archive)
        members = self._scorer.finish(members)
        front = [members[row] for row in non_dominated(scores_of(members))]
        if self.settings.prune and self.settings.scoring != "running-means":  # else idle blocks are not known for sure
            return [member._replace(genome=pruned(member.genome, member.fired)) for member in front]
        return front

    def peek(self) -> list[EHH]:
        """The eHHs that would leave training now. Looking is not counted as training."""
        cost = self.bench.episodes, self.bench.steps
        agents = [self.encoding.agent(member.genome) for member in self.front()]
        self.bench.episodes, self.bench.steps = cost
        return agents

    def _first_members(self, rng: Generator) -> list[Individual]:
        """The seeds, then random eHHs. They are scored apart, so that a race has its pacers."""
        settings = self.settings
        if settings.seeding != "none" or settings.blocks == "visited" or settings.weighting != "none":
            self._survey.charge()
        if settings.weighting != "none":
            self.encoding.weights = _WEIGHTINGS[settings.weighting](self._survey)
        seeds = self._seeds(rng)
        genomes = seeds + [self._variation.random(rng) for _ in range(settings.population - len(seeds))]
        count = len(seeds) or _LEADERS_WITHOUT_SEEDS
        leaders = self._scorer.score([], genomes[:count])
        return self._scorer.score(leaders, genomes[count:], revisit=False)

    def _seeds(self, rng: Generator) -> list[Genome]:
        size = self.settings.population
        match self.settings.seeding:
            case "singles":
                return single_seeds(self._survey, size)
            case "fitted":
                return fitted_seeds(self._survey, size)
            case "policy" | "remixed":
                imitations = policy_seeds(self.bench, self.settings, max(2, size - SINGLE_SEEDS), rng)
                return imitations + single_seeds(self._survey, min(size - len(imitations), SINGLE_SEEDS))
            case _:
                return []

    def _start_native(self, first: list[Individual]) -> None:
        if self._model is None:
            self.native = NativeSearch(self.settings.algorithm, self.encoding, first, self.settings.seed)
