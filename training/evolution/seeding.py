"""First populations that start from what the single heuristics are known to do."""

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from ...agents.rules import MAX_BLOCKS, MIN_BLOCKS
from ..metrics import non_dominated
from .genome import Genome
from .survey import STAGES, Survey

FITTED_SEEDS = 12
SINGLE_SEEDS = 6
SEED_PRICES = (0.008, 6.5)
"""The range of what a unit of normalised time is worth in waste."""
FITTED_LABELS = 12
"""A fit considers this many heuristics: those that win on most instances."""
SWAP_CANDIDATES = 256
SWAP_PASSES = 3
REGRET_STEPS = 1024  # regrets are whole numbers, so their sums are exact in any order and on any BLAS


def single_seeds(survey: Survey, limit: int) -> list[Genome]:
    """Up to `limit` eHHs that each act as one heuristic of the single heuristics' training front."""
    front = non_dominated(survey.singles.mean(axis=1))
    labels = front[np.linspace(0, len(front) - 1, min(limit, len(front))).round().astype(int)]
    points = survey.states.mean(axis=0)[:MIN_BLOCKS]
    return [np.column_stack([points, np.full(MIN_BLOCKS, label)]) for label in labels]


def fitted_seeds(survey: Survey, limit: int) -> list[Genome]:
    """Up to `limit` eHHs: one fitted for each of a range of prices for time, and a few single heuristics.

    At price p, a heuristic costs waste + p × time on an instance, and its regret is its cost less the best one's.
    Each visited state inherits its instance's regrets, and the fit places 20 blocks so that the states' summed regret
    is small. That runs no episode. It ignores how heuristics interact within one, which is left to evolution.
    """
    rng = np.random.default_rng([survey.seed, 0, 1])
    states = np.concatenate(survey.states)
    weights = survey.bench.encoding.weights
    stretched = states if weights is None else states * np.sqrt(weights)
    rows = rng.integers(len(states), size=MAX_BLOCKS)
    seeds = []
    count = min(FITTED_SEEDS, limit - 2)
    prices = np.geomspace(*SEED_PRICES, 2 * count + 1)[1::2]  # the middles of so many equal bands
    for price in prices:
        labels, regrets = regrets_at(survey, price)
        regrets = regrets.repeat(len(STAGES), axis=0)
        for _ in range(SWAP_PASSES):
            rows, columns = improve_blocks(stretched, regrets, rows, rng)
        seeds.append(np.column_stack([states[rows], labels[columns]]))
    return seeds + single_seeds(survey, min(SINGLE_SEEDS, limit - len(seeds)))


def regrets_at(survey: Survey, price: float) -> tuple[NDArray, NDArray]:
    """The labels worth considering, and their regrets, shaped (surveyed instances, labels)."""
    costs = (survey.singles[..., 0] + price * survey.singles[..., 1])[:, survey.instances].T
    wins = np.bincount(costs.argmin(axis=1), minlength=costs.shape[1])
    labels = np.argsort(-wins, kind="stable")[:FITTED_LABELS]
    regrets = (costs[:, labels] - costs.min(axis=1, keepdims=True)).clip(max=1)
    return labels, np.rint(regrets * REGRET_STEPS).astype(np.float32)


def improve_blocks(states: NDArray, regrets: NDArray, rows: NDArray, rng: Generator) -> tuple[NDArray, NDArray]:
    """One pass of swaps, as in k-medoids (Kaufman and Rousseeuw, 1987).

    Each block in turn moves to the candidate state and label that save most.
    Blocks lie on the states `rows`. Gives their new rows, and their labels as columns of `regrets`.
    """
    from scipy.spatial.distance import cdist  # late, to save start-up time

    candidates = np.append(rows, rng.integers(len(states), size=SWAP_CANDIDATES))
    distances = cdist(states[candidates], states, "sqeuclidean").astype(np.float32)
    blocks = np.arange(len(rows))
    everyone = np.arange(len(states))
    rows = rows.copy()
    reach = distances[blocks]
    columns = ((reach.argmin(axis=0) == blocks[:, None]) @ regrets).argmin(axis=1)
    for block in blocks:
        reach[block] = np.inf
        nearest = reach.argmin(axis=0)
        captured = distances < reach[nearest, everyone]
        savings = captured.astype(np.float32) @ (regrets[everyone, columns[nearest], None] - regrets)
        best, columns[block] = np.unravel_index(savings.argmax(), savings.shape)
        rows[block] = candidates[best]
        reach[block] = distances[best]
    return rows, columns
