"""A weight per feature in an eHH's distance, which the paper leaves to future work."""

from itertools import product

import numpy as np
from numpy.typing import NDArray

from .seeding import regrets_at
from .survey import Survey

Weights = NDArray[np.float64]

LEAST_STATE_DEVIATION = 0.02
"""A feature that hardly varies in training is not stretched beyond this, since it may vary elsewhere."""
JUDGED_PRICES = (0.02, 0.06, 0.2, 0.6)
"""Prices of normalised time at which the weights are judged. Most of a front's hypervolume lies between them."""
GUIDING_NEIGHBOURS = 12
"""A block serves about a twentieth of the instances, and so do this many neighbours in a set of the paper's size."""
WEIGHT_FACTORS = (0.25, 4.0)
WEIGHT_PASSES = 2
JUDGED_STAGES = [0, 2]
_DIGITS = 4


def spread_weights(survey: Survey) -> Weights:
    """One over each feature's variance in the visited states, so that all count alike."""
    return tidy_weights(survey.states.std(axis=(0, 1)).clip(LEAST_STATE_DEVIATION) ** -2.0)


def fitted_weights(survey: Survey) -> Weights:
    """Those weights, changed one at a time while that makes near instances better guides to the best heuristic.

    Each instance takes the heuristic that does best on its nearest neighbours, and the summed regret of that is
    lowered by coordinate search: the leave-one-out weighting of Wettschereck, Aha and Mohri (1997). It runs no
    episode. Regrets are per instance, so they say nothing of the feature that tells the stage, whose weight stays.
    """
    weights = spread_weights(survey)
    if len(survey.instances) <= 2 * GUIDING_NEIGHBOURS:
        return weights
    regrets = [regrets_at(survey, price)[1] for price in JUDGED_PRICES]
    states = survey.states[:, JUDGED_STAGES].transpose(2, 1, 0)
    squares = (states[..., None] - states[..., None, :]) ** 2
    distances = sum(weight * square for weight, square in zip(weights, squares, strict=True))
    distances = distances + np.diag(np.full(len(survey.instances), np.inf))
    least = _regret(distances, regrets)
    features = [feature for feature in range(len(weights)) if feature != survey.stage_feature]
    for _, feature in product(range(WEIGHT_PASSES), features):
        for factor in WEIGHT_FACTORS:
            trial = distances + (factor - 1) * weights[feature] * squares[feature]
            regret = _regret(trial, regrets)
            if regret < least:
                least = regret
                distances = trial
                weights[feature] *= factor
                break
    return tidy_weights(weights)


def _regret(distances: NDArray[np.float64], regrets: list[NDArray[np.float32]]) -> float:
    """Of following the neighbours. `distances` are shaped (stages, instances, instances)."""
    nearest = np.argpartition(distances, GUIDING_NEIGHBOURS, axis=-1)[..., :GUIDING_NEIGHBOURS]
    everyone = np.arange(distances.shape[1])
    total = 0.0
    for table in regrets:
        followed = table[nearest].sum(axis=2).argmin(axis=-1)
        total += float(table[everyone, followed].sum())
    return total


def tidy_weights(weights: Weights) -> Weights:
    """The largest is 1, and each has few digits, so that a rule table shows them as they are."""
    return np.array([float(f"{weight:.{_DIGITS}g}") for weight in weights / weights.max()])
