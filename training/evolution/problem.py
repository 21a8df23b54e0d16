"""The search for eHHs as a pygmo problem, for any pygmo algorithm or archipelago."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ...agents.rules import EHH
from ...envs.action_sets import DEFAULT_ENV, HeuristicKeys
from ...packing.datasets.sources import Sources
from ...packing.model.errors import InputError
from ...packing.model.heuristics import DEFAULT_GROUP
from ..evaluation import Evaluator
from .bench import Bench
from .genome import N_GENES, Encoding, scores_of


class VectorSpace:
    """The part of a pygmo problem that the `Encoding` decides. A subclass gives `batch_fitness`."""

    genes = N_GENES

    def get_bounds(self) -> tuple[list[float], list[float]]:
        return [0.0] * self.genes, [1.0] * self.genes

    def get_nobj(self) -> int:
        return 2

    def fitness(self, vector: ArrayLike) -> NDArray[np.float64]:
        """Mean waste and mean normalised time."""
        return self.batch_fitness(vector)

    def batch_fitness(self, vectors: ArrayLike) -> NDArray[np.float64]:
        raise NotImplementedError


class EHHProblem(VectorSpace):
    """Minimise an eHH's mean waste and normalised time. Use it as `pygmo.problem(EHHProblem(instances))`.

    `instances` is what `load_instances` takes, or an `Evaluator`, which then sets the environment. With `sample`, the
    means are over that many instances, drawn once by `seed`. The fitness is not random, as pygmo's algorithms demand.
    `decode` turns a decision vector into its eHH; `Encoding` describes the vectors.
    """

    def __init__(
        self,
        instances: Sources | Evaluator = None,
        *,
        heuristics: HeuristicKeys = None,
        sample: int | None = None,
        seed: int = 0,
        env_id: str = DEFAULT_ENV,
        features: str | None = None,
        djd_max_group: int = DEFAULT_GROUP,
        workers: int | None = None,
    ) -> None:
        if sample is not None and sample < 1:
            raise InputError(f"sample must be at least 1, not {sample!r}")
        if not isinstance(instances, Evaluator):
            instances = Evaluator(
                instances,
                env_id=env_id,
                features=features,
                djd_max_group=djd_max_group,
                workers=workers,
            )
        self.encoding = Encoding(heuristics, conditions=instances.conditions)
        self.genes = self.encoding.genes
        self.bench = Bench(instances, self.encoding)
        self.sample = np.sort(np.random.default_rng(seed).permutation(self.bench.size)[:sample])

    def get_name(self) -> str:
        return f"eHHs on {len(self.sample)} instances"

    def batch_fitness(self, vectors: ArrayLike) -> NDArray[np.float64]:
        """The objectives of many vectors at once, both flattened, as `pygmo.member_bfe` asks for them."""
        genomes = [self.encoding.from_vector(vector) for vector in np.reshape(vectors, (-1, self.genes))]
        return scores_of(self.bench.individuals(genomes, self.sample)).ravel()

    def decode(self, vector: ArrayLike) -> EHH:
        """The eHH of a decision vector."""
        return self.encoding.agent(self.encoding.from_vector(vector))

    def encode(self, agent: EHH) -> NDArray[np.float64]:
        """A decision vector of an eHH, with which to seed a population."""
        if agent.weights is not None:
            raise InputError(
                "the eHH weighs its features, which a decision vector cannot hold: evolve with weighting='none'"
            )
        return self.encoding.to_vector(self.encoding.genome(agent))
