"""An evolution strategy for noisy objectives, as a pygmo user-defined algorithm.

It is that of Salimans and others (2017), with mirrored sampling (Brockhoff and others, 2010). As in augmented random
search (Mania, Guy and Recht, 2018), the differences within the pairs are divided by their standard deviation.
"""

import copy
from typing import TYPE_CHECKING

import numpy as np

from ....packing.model.arrays import Floats
from ....packing.model.errors import InputError
from .defaults import DEFAULTS, LEARNING_RATE
from .problem import RuleProblem
from .settings import MIRRORED_ES, RuleSettings

if TYPE_CHECKING:
    import pygmo

_LARGEST_DIFFERENCE = 2.0  # standard deviations, so that one lucky pair cannot decide a generation
_LEAST_DEVIATION = 1e-12


class MirroredES:
    """Wrap it in `pygmo.algorithm`; each `evolve` runs `gen` generations on a problem of one objective.

    Its state is the `centre`, at first the population's best point. A generation is pairs of points on opposite sides
    of it, each gene about `step_size` away, and the centre moves towards the better of each pair. On a `RuleProblem`,
    each pair is scored on `sample` instances of its own: an instance's difficulty cancels within the pair, and a
    generation sees many instances. So only the two scores of a pair are comparable: take the centre as the result.
    """

    def __init__(
        self, gen: int = 1, *, step_size: float = DEFAULTS["material"].step_size, sample: int = 1, seed: int = 0
    ) -> None:
        RuleSettings(generations=gen, step_size=step_size, sample=sample, seed=seed)  # refuses what is out of range
        self.gen = gen
        self.step_size = step_size
        self.sample = sample
        self.centre: Floats | None = None
        self.set_seed(seed)

    def get_name(self) -> str:
        return MIRRORED_ES

    def set_seed(self, seed: int) -> None:
        self._rng = np.random.default_rng(seed)

    def evolve(self, pop: "pygmo.population") -> "pygmo.population":
        """A copy of a `pygmo.population` that holds the last pairs."""
        if len(pop) < 4 or len(pop) % 2:
            raise InputError(f"{MIRRORED_ES} needs an even population of at least 4, not {len(pop)}")
        if pop.problem.get_nf() != 1:
            raise InputError(f"{MIRRORED_ES} needs a problem with one objective and no constraints")
        pop = copy.deepcopy(pop)  # pygmo hands over the caller's own population
        centre = pop.get_x()[pop.best_idx()] if self.centre is None else self.centre
        for _ in range(self.gen):
            centre = self._step(centre, pop)
        self.centre = centre
        return pop

    def _step(self, centre: Floats, pop: "pygmo.population") -> Floats:
        low, high = pop.problem.get_bounds()
        offsets = self.step_size * self._rng.normal(size=(len(pop) // 2, len(centre)))
        vectors = np.concatenate([centre + offsets, centre - offsets]).clip(low, high)
        losses = self._losses(vectors, pop.problem)
        for row, (vector, loss) in enumerate(zip(vectors, losses, strict=True)):
            pop.set_xf(row, vector, [loss])

        ahead, behind = np.split(losses, 2)
        gains = behind - ahead
        pulls = (gains / max(gains.std(), _LEAST_DEVIATION)).clip(-_LARGEST_DIFFERENCE, _LARGEST_DIFFERENCE)
        move = (pulls[:, None] * offsets).mean(axis=0)
        return (centre + LEARNING_RATE * move).clip(low, high)

    def _losses(self, vectors: Floats, problem: "pygmo.problem") -> Floats:
        rules = problem.extract(object)
        if not isinstance(rules, RuleProblem):
            return np.array([problem.fitness(vector)[0] for vector in vectors])
        samples = rules.draw_samples(len(vectors) // 2, self.sample, self._rng)
        problem.increment_fevals(len(vectors))
        return rules.losses(vectors, np.concatenate([samples, samples]))
