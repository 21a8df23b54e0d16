"""Where an evolution of placement rules starts, and how far it goes unless told otherwise."""

from typing import NamedTuple

START_WEIGHTS = {
    "material": {
        "size": 0.5,
        "length": 2.5,
        "convexity": -1.0,
        "elongation": 1.5,
        "copies": 0.5,
        "box fill": -1.0,
        "breadth": 0.5,
        "room share": 1.0,
        "lag": -1.5,
        "centre lag": -2.5,
        "near": 2.5,
        "wall touch": -1.0,
        "closed corners": 0.5,
        "enclosure": 1.0,
        "gaps": -1.5,
        "open sides": -1.0,
        "shadow": -0.5,
        "contact length": 1.0,
        "lost area": -0.5,
    },
    "fitness": {
        "size": 3.5,
        "length": 1.5,
        "box fill": -3.0,
        "room share": 1.0,
        "usual fit": -1.0,
        "lag": -0.5,
        "centre lag": -0.5,
        "advance": 1.5,
        "side distance": -1.0,
        "touch": 1.0,
        "close": 2.5,
        "near": 2.5,
        "wall touch": -0.5,
        "closed corners": 2.0,
        "odd corners": 2.0,
        "met corners": 3.5,
        "matched edges": 2.5,
        "matched slants": 2.0,
        "any slant": 1.5,
        "enclosure": 2.5,
        "slivers": -1.5,
        "gaps": -1.0,
        "gap behind": -1.5,
        "lost area": -0.5,
    },
}
"""Per objective; the other features start at 0. They are rounded from trials of a few minutes: for material on
generated garments, and for F on the half of the paper's instances that seed 0 trains on."""


class ObjectiveDefaults(NamedTuple):
    """Those of the settings of the same names."""

    step_size: float
    sample: int
    budget: float


DEFAULTS = {
    "material": ObjectiveDefaults(step_size=0.5, sample=1, budget=1200.0),
    "fitness": ObjectiveDefaults(step_size=0.8, sample=6, budget=1200.0),
}
POPULATION = 24
MOST_GENERATIONS = 600
"""They end a default run on instances so small that the counted work is the lesser part of its time."""
LEAST_SHARED_SAMPLE = 4
"""The default sample of pygmo's own algorithms is at least this, as a whole generation sees no other instances."""

LEARNING_RATE = 0.5
"""The centre's move, over the mean of the pairs' offsets, each weighted by its standardised difference.

At 1.2 the noise outweighed the gains, and weights that do not matter wandered far.
"""
AVERAGED_SHARE = 1 / 3
"""The result is the mean over this last share of the generations."""
POINT_STEP = 0.2
"""How far a block's point moves, for a weight's move of 1."""
CANDIDATE_DIVISORS = (1, 2, 4, 8)
"""The front has the evolved weights with the number of candidates divided by each."""
