"""A coin flip between two agents, once per episode. On average, it reaches any point on the line between theirs."""

import math
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from ..packing.model.arrays import Floats

_FINENESS = 1e-6
"""A line's points leave out the root of this times the area that the line adds: 0.0001 of an area of 0.01."""


def mixture_shares(points: ArrayLike) -> Floats:
    """The best mixtures of (waste, normalised time) points, by rising waste: a row of each point's share in each.

    They lie on the points' lower convex hull, whose corners are among them.
    """
    values = np.asarray(points, np.float64)
    corners = _lower_hull(values)
    pure = np.eye(len(values))
    rows = [pure[corners[0]]]
    for tight, quick in pairwise(corners):
        added_area = min(abs(math.prod(values[quick] - values[tight])), 1) / 2
        count = max(1, math.ceil(math.sqrt(added_area / _FINENESS)))
        rows += [(1 - share) * pure[tight] + share * pure[quick] for share in np.arange(1, count + 1) / count]
    return np.array(rows)


def mixed_hypervolume(points: ArrayLike) -> float:
    """That of the points' mixtures, up to (1, 1)."""
    values = np.asarray(points, np.float64)
    if not len(values):
        return 0.0
    waste, time = np.minimum(mixture_shares(values) @ values, 1).T
    return float(np.diff(waste, append=1) @ (1 - time))


def _lower_hull(points: Floats) -> list[int]:
    """From the tightest point to the quickest, by Andrew's monotone chain."""
    hull: list[int] = []
    for index in np.lexsort((points[:, 1], points[:, 0])).tolist():
        if hull and points[index, 1] >= points[hull[-1], 1]:
            continue
        while len(hull) > 1:
            (x, y), (far_x, far_y) = points[[hull[-1], index]] - points[hull[-2]]
            if x * far_y > y * far_x:
                break
            hull.pop()
        hull.append(index)
    return hull
