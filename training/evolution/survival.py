"""Who survives and who mates in NSGA-II, SPEA2 and GDE3. Scores have one row per individual and are minimised."""

import math

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from ...packing.model.arrays import Indices
from ...packing.model.errors import require

Scores = NDArray[np.float64]


def tournament(fitness: NDArray[np.generic], count: int, rng: Generator) -> Indices:
    """The winners of `count` contests between two random individuals. The lower fitness wins."""
    pairs = rng.integers(len(fitness), size=(count, 2))
    return pairs[np.arange(count), fitness[pairs].argmin(axis=1)]


def nsga2_survivors(scores: Scores, count: int) -> Indices:
    """The best `count` by front, then by crowding distance (Deb and others, 2002)."""
    return np.sort(require("pygmo").select_best_N_mo(scores, count)).astype(np.intp)


def nsga2_ranks(scores: Scores) -> Indices:
    """Each individual's place in the order by front, then by crowding distance."""
    return np.argsort(require("pygmo").sort_population_mo(scores))


def spea2_fitness(scores: Scores) -> NDArray[np.float64]:
    """Raw fitness plus density (Zitzler, Laumanns and Thiele, 2001). It is below 1 just for the non-dominated.

    An individual's strength is how many it dominates, and its raw fitness the summed strength of those that dominate
    it. Density is 1 / (σ + 2), where σ is the distance to the k-th nearest other and k = ⌊√n⌋.
    """
    covers = np.all([column[:, None] <= column for column in scores.T], axis=0)
    dominates = covers & ~covers.T
    raw = dominates.sum(axis=1) @ dominates
    kth = math.isqrt(len(scores)) - 1
    return raw + 1 / (np.partition(_distances(scores), kth, axis=1)[:, kth] + 2)


def spea2_survivors(scores: Scores, fitness: NDArray[np.float64], count: int) -> Indices:
    """The next archive: the non-dominated, filled up by fitness or thinned out.

    Thinning drops, one at a time, whoever is nearest to another; ties go by the second nearest, and so on.
    """
    front = np.flatnonzero(fitness < 1)
    if len(front) <= count:
        return np.sort(np.argsort(fitness, kind="stable")[:count])
    distances = _distances(scores[front])
    alive = np.ones(len(front), dtype=bool)
    for _ in range(len(front) - count):
        nearest = distances.min(axis=1)
        tied = np.flatnonzero(nearest == nearest.min())
        neighbours = np.sort(distances[tied], axis=1).tolist()
        dropped = tied[neighbours.index(min(neighbours))]
        alive[dropped] = False
        distances[dropped] = distances[:, dropped] = np.inf
    return front[alive]


def gde3_survivors(parents: Scores, trials: Scores) -> Indices:
    """As many as there are parents, as indices into parents then trials (Kukkonen and Lampinen, 2005).

    A trial replaces its parent if it is no worse in any objective, and is dropped if the parent dominates it.
    Otherwise both stay. Then the most crowded of the last front is dropped, one at a time, until the size is restored.
    """
    pygmo = require("pygmo")
    replaces = (trials <= parents).all(axis=1)
    loses = (parents <= trials).all(axis=1) & ~replaces
    staying = np.flatnonzero(np.concatenate([~replaces, ~loses]))
    scores = np.concatenate([parents, trials])[staying]
    kept: list[int] = []
    for front in pygmo.fast_non_dominated_sorting(scores)[0]:
        members = front.tolist()
        while len(kept) + len(members) > len(parents):
            crowding = pygmo.crowding_distance(scores[members]) if len(members) > 1 else [0]
            del members[np.argmin(crowding)]  # NaN, from equal points, counts as the most crowded
        kept += members
        if len(kept) == len(parents):
            break
    return staying[np.sort(kept)]


def _distances(scores: Scores) -> NDArray[np.float64]:
    """Between all pairs, with infinity from each to itself."""
    distances = np.sqrt(np.sum([(column[:, None] - column) ** 2 for column in scores.T], axis=0))
    np.fill_diagonal(distances, np.inf)
    return distances
