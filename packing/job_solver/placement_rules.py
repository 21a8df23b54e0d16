"""A placement rule as plain data. Naming one loads no compiler."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

DEFAULT_CANDIDATES = 64
MOST_CANDIDATES = 1024


class RuleBlocks(NamedTuple):
    """The block whose point is nearest to the state scores the candidates, and the first of the highest is placed.

    A score is the sum of feature × weight, in the order of the features. A plain rule has one block.
    """

    points: NDArray[np.float64]
    """Per block, a value for each of the `STATE_FEATURES`."""
    weights: NDArray[np.float64]
    """Per block, a weight for each of the `CANDIDATE_FEATURES`."""
