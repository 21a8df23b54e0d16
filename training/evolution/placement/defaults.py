"""Where an evolution of placement rules starts, and how far it goes unless told otherwise."""

from typing import NamedTuple

START_WEIGHTS = {
    "size": 1.0,
    "length": 0.3,
    "lag": -0.7,
    "advance": -0.7,
    "touch": 0.5,
    "close": 0.5,
    "near": 1.5,
    "matched edges": 0.5,
    "enclosure": 0.3,
    "gap behind": -0.5,
    "lost area": -0.5,
}
"""Large parts first, snug, and far back. The other features start at 0."""


class ObjectiveDefaults(NamedTuple):
    """Those of the settings of the same names."""

    step_size: float
    sample: int
    budget: float


DEFAULTS = {
    "material": ObjectiveDefaults(step_size=0.25, sample=1, budget=1200.0),
    "fitness": ObjectiveDefaults(step_size=0.4, sample=6, budget=1200.0),
}
POPULATION = 24
MOST_GENERATIONS = 600
"""They end a default run on instances so small that the counted work is the lesser part of its time."""
LEAST_SHARED_SAMPLE = 4
"""The default sample of pygmo's own algorithms is at least this, as a whole generation sees no other instances."""

LEARNING_RATE = 1.2
"""The centre's move, over the mean of the pairs' offsets, each weighted by its standardised difference."""
AVERAGED_SHARE = 1 / 3
"""The result is the mean over this last share of the generations."""
POINT_STEP = 0.2
"""How far a block's point moves, for a weight's move of 1."""
CANDIDATE_DIVISORS = (1, 2, 4, 8)
"""The front has the evolved weights with the number of candidates divided by each."""
