"""The training phase of a placement rule, one generation at a time."""

import math
from typing import TYPE_CHECKING, NamedTuple, Self, cast

import numpy as np

from ....agents.placement import EvolvedRule
from ....packing.model.arrays import Floats, Integers
from ....packing.model.errors import InputError, require
from ....packing.model.storage import Document
from ...placement_evaluation import PlacementEvaluator
from ..checkpoint import digest
from .defaults import AVERAGED_SHARE
from .problem import GENE_BOUND, RuleProblem
from .settings import MIRRORED_ES, RuleSettings
from .strategy import MirroredES

if TYPE_CHECKING:
    import pygmo


class RuleGeneration(NamedTuple):
    """One line of a run's history. Generation 0 is the starting rule on every training instance.

    `gain` is how much better the rules that were tried did than the starting rule on the same instances: the share of
    material saved, or F gained. They stray from the best guess on purpose, so the result does better than they.
    The rest are totals so far. `time_score` is what counts against the budget, and generation 0 is not in it.
    """

    number: int
    gain: float
    episodes: int
    steps: int
    time_score: float


class _Trial(NamedTuple):
    """The episodes of some rules."""

    episodes: Integers
    losses: Floats
    steps: int
    time_score: float


class _WatchedProblem(RuleProblem):
    """Notes each `_Trial`, or answers with the losses that are `foretold`. pygmo's deep copies share the one."""

    trials: list[_Trial]
    foretold: list[float] | None = None

    def losses(self, vectors: Floats, episodes: Integers) -> Floats:
        if self.foretold is not None:
            return np.array([self.foretold.pop(0) for _ in vectors])
        played = self.bench.play([self.decode(vector) for vector in vectors], episodes)
        losses = played.losses(self.objective).mean(axis=1)
        self.trials.append(_Trial(episodes, losses, int(played.steps.sum()), float(played.time_score.sum())))
        return losses

    def __deepcopy__(self, memo: dict[int, object]) -> Self:
        return self


class RuleTrainer:
    """Its whole state is the `history` and the `journal`, which holds the losses that each generation was told.

    An algorithm's state is a pure function of its seed and those losses, so `restore` tells them again.
    """

    def __init__(self, evaluator: PlacementEvaluator, start: EvolvedRule, settings: RuleSettings) -> None:
        pygmo = require("pygmo")
        self.settings = settings
        self.history: list[RuleGeneration] = []
        self.journal: list[Document] = []
        self._problem = _WatchedProblem(evaluator, start=start, objective=cast(str, settings.objective))
        self._algorithm = _build_algorithm(settings)
        self._centres = [self._problem.encode(start)]
        self._population = pygmo.population(self._problem, seed=settings.seed % 2**32)
        for _ in range(settings.population):
            self._population.push_back(self._centres[0], [0.0])  # it only says where the search begins

    @property
    def is_done(self) -> bool:
        if not self.history:
            return False
        last = self.history[-1]
        return self.settings.share_done(last.number, last.time_score) >= 1

    def advance(self) -> RuleGeneration:
        """Run the next generation."""
        generation = self._next_generation() if self.history else self._score_start()
        self.history.append(generation)
        return generation

    def restore(self, history: list[RuleGeneration], journal: list[Document]) -> None:
        """Go on from a checkpoint. No episode is run."""
        for entry in journal[1:]:
            self._problem.foretold = list(entry["losses"])
            if self._evolve() != entry["digest"]:
                raise InputError(
                    "it cannot be repeated; it may have been written with other releases of pygmo or NumPy"
                )
        self._problem.foretold = None
        self.history = history
        self.journal = journal

    def rule(self) -> EvolvedRule:
        """The mean of the last centres, which evens out their noise (Polyak and Juditsky, 1992)."""
        count = max(1, math.ceil(AVERAGED_SHARE * (len(self._centres) - 1)))
        return self._problem.decode(np.mean(self._centres[-count:], axis=0))

    def _score_start(self) -> RuleGeneration:
        problem = self._problem
        played = problem.bench.play_all([problem.start])
        self.journal.append({"losses": played.losses(problem.objective)[0].tolist()})
        return RuleGeneration(0, 0.0, problem.bench.size, int(played.steps.sum()), 0.0)

    def _next_generation(self) -> RuleGeneration:
        trials: list[_Trial] = []
        self._problem.trials = trials
        checksum = self._evolve()
        losses = np.concatenate([trial.losses for trial in trials])
        episodes = np.concatenate([trial.episodes for trial in trials])
        self.journal.append({"losses": losses.tolist(), "digest": checksum})

        start_losses = np.array(self.journal[0]["losses"])[episodes % self._problem.bench.size]
        last = self.history[-1]
        return RuleGeneration(
            number=last.number + 1,
            gain=float(start_losses.mean() - losses.mean()),
            episodes=last.episodes + episodes.size,
            steps=last.steps + sum(trial.steps for trial in trials),
            time_score=last.time_score + sum(trial.time_score for trial in trials),
        )

    def _evolve(self) -> str:
        """One generation of the algorithm. It gives a checksum of where that led."""
        strategy = self._algorithm.extract(MirroredES)
        if strategy is None:
            centre = self._evolve_on_shared_sample()
        else:
            self._population = self._algorithm.evolve(self._population)
            centre = strategy.centre
        self._centres.append(centre)
        return digest(centre.astype(np.float32).tolist())

    def _evolve_on_shared_sample(self) -> Floats:
        """pygmo's own algorithms rank a whole generation. They hide their centre: the better half's mean is near it."""
        rng = np.random.default_rng([self.settings.seed, len(self._centres)])
        (self._problem.episodes,) = self._problem.draw_samples(1, cast(int, self.settings.sample), rng)
        self._population = self._algorithm.evolve(self._population)
        order = self._population.get_f()[:, 0].argsort(kind="stable")
        return self._population.get_x()[order[: len(order) // 2]].mean(axis=0)


def _build_algorithm(settings: RuleSettings) -> "pygmo.algorithm":
    """One generation at a call. pygmo's own take their first step as a share of the bounds, and must never stop."""
    pygmo = require("pygmo")
    step_size = cast(float, settings.step_size)
    if settings.algorithm == MIRRORED_ES:
        return pygmo.algorithm(MirroredES(step_size=step_size, sample=cast(int, settings.sample), seed=settings.seed))
    common = {"sigma0": step_size / (2 * GENE_BOUND), "ftol": 0, "xtol": 0, "memory": True}
    if settings.algorithm == "xnes":
        return pygmo.algorithm(pygmo.xnes(gen=1, seed=settings.seed % 2**32, **common))
    algorithm = pygmo.cmaes(gen=1, seed=settings.seed % 2**32, **common)
    if hasattr(algorithm, "set_bfe"):  # older releases score one rule at a time, as xnes does
        algorithm.set_bfe(pygmo.bfe(pygmo.member_bfe()))
    return pygmo.algorithm(algorithm)
