"""First populations that start from what the single heuristics are known to do."""

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from binpack2d.agents.rules import MAX_BLOCKS, MIN_BLOCKS
from binpack2d.training.evolution.genome import LABEL, Genome
from binpack2d.training.evolution.visited import Survey
from binpack2d.training.metrics import non_dominated

FITTED = 12
PRICES = (0.01, 5.0)
CANDIDATES = 256
LABELS = 12
PASSES = 3
_COST_STEP = 1024


def single_seeds(survey: Survey, limit: int) -> list[Genome]:
    """Up to `limit` eHHs that each act as one heuristic of the single heuristics' training front."""
    front = non_dominated(survey.singles.mean(axis=1))
    labels = front[np.linspace(0, len(front) - 1, min(limit, len(front))).round().astype(int)]
    points = survey.states.mean(axis=0)[:MIN_BLOCKS]
    return [np.column_stack([points, np.full(MIN_BLOCKS, label)]) for label in labels]


def fitted_seeds(survey: Survey, limit: int) -> list[Genome]:
    rng = np.random.default_rng([survey.seed, 0, 1])
    prices = np.geomspace(*PRICES, min(FITTED, limit - 2))
    states = survey.states.reshape(-1, LABEL)
    rows = rng.integers(len(states), size=MAX_BLOCKS)
    seeds = []
    for price in prices:
        costs = (survey.singles[..., 0] + price * survey.singles[..., 1])[:, survey.instances].T
        regrets = (costs - costs.min(axis=1, keepdims=True)).clip(max=1)
        labels = np.argsort(-np.bincount(costs.argmin(axis=1), minlength=costs.shape[1]), kind="stable")[:LABELS]
        table = np.rint(regrets[:, labels] * _COST_STEP).repeat(survey.states.shape[1], axis=0).astype(np.float32)
        rows, chosen = _fit(states, table, rows, rng)
        seeds.append(np.column_stack([states[rows], labels[chosen]]))
    return seeds + single_seeds(survey, min(6, limit - len(seeds)))


def _fit(states: NDArray, costs: NDArray, rows: NDArray, rng: Generator) -> tuple[NDArray, NDArray]:
    from scipy.spatial.distance import cdist

    rows = rows.copy()
    own = cdist(states[rows], states, "sqeuclidean").astype(np.float32)
    everyone = np.arange(len(states))
    for _ in range(PASSES):
        labels = ((own.argmin(axis=0) == np.arange(len(rows))[:, None]) @ costs).argmin(axis=1)
        candidates = np.append(rows, rng.integers(len(states), size=CANDIDATES))
        distances = cdist(states[candidates], states, "sqeuclidean").astype(np.float32)
        for block in range(len(rows)):
            own[block] = np.inf
            nearest = own.argmin(axis=0)
            captured = distances < own[nearest, everyone]
            savings = captured.astype(np.float32) @ (costs[everyone, labels[nearest], None] - costs)
            best, labels[block] = np.unravel_index(savings.argmax(), savings.shape)
            rows[block], own[block] = candidates[best], distances[best]
    return rows, labels
