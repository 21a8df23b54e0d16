"""pygmo's own algorithms, stepped one generation at a time, and resumed without a pickle."""

import hashlib
from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ...packing.model.errors import InputError, require
from ...packing.model.storage import Document
from .genome import Encoding, Individual, scores_of
from .problem import VectorSpace
from .scoring import Scorer
from .survival import nsga2_survivors

if TYPE_CHECKING:
    import pygmo

Answer = Callable[[NDArray[np.float64]], list[list[float]]]
GENE_MUTATION = 0.02
"""The chance per gene: about five changes in an eHH of the paper's ten features."""


def build_algorithm(name: str, size: int, seed: int) -> "pygmo.algorithm":
    """One generation of a pygmo algorithm, with its defaults but for what must fit the population and so many genes."""
    pygmo = require("pygmo")
    common = {"gen": 1, "seed": seed % 2**32}
    match name:
        case "nsga2":
            algorithm = pygmo.nsga2(m=GENE_MUTATION, **common)
        case "nsga3":
            algorithm = pygmo.nsga3(mut=GENE_MUTATION, divisions=size - 1, use_memory=True, **common)
        case "moead":
            algorithm = pygmo.moead(neighbours=max(2, min(20, size // 2)), **common)
        case "nspso":
            algorithm = pygmo.nspso(leader_selection_range=50, memory=True, **common)
        case "maco":
            algorithm = pygmo.maco(ker=min(63, size), memory=True, **common)
        case _:
            raise InputError(f"unknown algorithm {name!r}")
    if hasattr(algorithm, "set_bfe"):  # moead has none: it scores each child before it breeds the next
        algorithm.set_bfe(pygmo.bfe(pygmo.member_bfe()))
    return pygmo.algorithm(algorithm)


class _Relay(VectorSpace):
    """A problem that hands every question on. pygmo's deep copies share the one relay."""

    answer: Answer

    def __init__(self, genes: int) -> None:
        self.genes = genes

    def batch_fitness(self, vectors: ArrayLike) -> NDArray[np.float64]:
        return np.ravel(self.answer(np.reshape(vectors, (-1, self.genes))))

    def __deepcopy__(self, memo: dict[int, object]) -> "_Relay":
        return self


class NativeSearch:
    """Runs a pygmo algorithm on encoded eHHs, with the run's scorer as its fitness.

    Swarms and colonies move on from their best points, so the run's members are kept beside the population: the best
    of all that were scored, by front and crowding distance.

    The algorithm's velocities, archives and random state are out of reach. But they are a pure function of its seed,
    its first population and the scores that it was told. The `journal` holds these, and `replay` tells them again.
    """

    def __init__(self, name: str, encoding: Encoding, first: list[Individual], seed: int) -> None:
        self.first = first
        self.journal: list[Document] = []
        self._encoding = encoding
        self._relay = _Relay(encoding.genes)
        self._algorithm = build_algorithm(name, len(first), seed)
        self._population = require("pygmo").population(self._relay, seed=seed % 2**32)
        for member in first:
            self._population.push_back(encoding.to_vector(member.genome), member.score)

    def step(self, members: list[Individual], scorer: Scorer) -> list[Individual]:
        """One generation. Gives the new members."""
        members = scorer.score(members, [])
        newest = {member.genome.tobytes(): list(member.score) for member in members}
        held = zip(self._population.get_x(), self._population.get_f().tolist(), strict=True)
        revised = [newest.get(self._encoding.from_vector(vector).tobytes(), score) for vector, score in held]
        children: list[Individual] = []

        def answer(vectors: NDArray[np.float64]) -> list[list[float]]:
            genomes = [self._encoding.from_vector(vector) for vector in vectors]
            scored = scorer.score(members, genomes, revisit=False)[len(members) :]
            children.extend(scored)
            return scores_of(scored).tolist()

        digest = self._advance(revised, answer)
        self.journal.append({"population": revised, "children": scores_of(children).tolist(), "digest": digest})
        rivals = members + children
        return [rivals[row] for row in nsga2_survivors(scores_of(rivals), len(members))]

    def replay(self, journal: list[Document]) -> None:
        """Bring the algorithm to where it was after these generations. No episode is run."""
        for entry in journal:
            if self._advance(entry["population"], _recorded(entry["children"])) != entry["digest"]:
                raise InputError("pygmo does not repeat it; it may have been written with another release of pygmo")
            self.journal.append(entry)

    def _advance(self, scores: list[list[float]], answer: Answer) -> str:
        for row, (vector, score) in enumerate(zip(self._population.get_x(), scores, strict=True)):
            self._population.set_xf(row, vector, score)
        self._relay.answer = answer
        self._population = self._algorithm.evolve(self._population)
        return hashlib.sha256(self._population.get_x().tobytes()).hexdigest()[:16]


def _recorded(scores: list[list[float]]) -> Answer:
    """Answers with these scores, in order, whatever is asked."""
    untold = list(scores)
    return lambda vectors: [untold.pop(0) for _ in vectors]
