"""The features of the open bins and their free space, which `features="rich"` adds to the paper's ten."""

import math

from ..compiler.decorators import compiled, inlined
from ..compiler.tables import Table
from ..model.features import N_FEATURES, RICH_FEATURE_NAMES
from .records import FIXED_POINT, EpisodeState, Geometry
from .state import waste

(
    _BINS_AGAINST_BOUND,
    _NEWEST_FREE,
    _EMPTIEST_FREE,
    _FULLEST_FREE,
    _FREE_SPREAD,
    _WASTE,
    _FREE_AGAINST_REMAINING,
    _LARGEST,
    _SMALLEST,
    _LARGEST_AGAINST_FREE,
    _SMALLEST_AGAINST_FREE,
    _BINS_WITH_ROOM,
    _STRIP_BESIDE,
    _STRIP_ABOVE,
) = range(N_FEATURES, len(RICH_FEATURE_NAMES))

_MOST_BINS_PER_BOUND = 2.0  # few heuristics open more than twice the bins that the area needs
_MOST_SPREAD = 0.5  # the largest standard deviation of numbers in [0, 1]


@compiled
def observe_bins(geometry: Geometry, state: EpisodeState, features: Table) -> None:
    """Write the features after the paper's ten. model/features.py defines each."""
    grid = geometry.grid
    progress = state.progress
    largest = smallest = 0
    if progress.remaining:
        largest = geometry.shapes[geometry.shape_of[geometry.largest_first[progress.next_largest]]].area
        smallest = geometry.shapes[geometry.shape_of[geometry.smallest_first[progress.next_smallest]]].area
    most_free = bins_with_room = 0
    least_free = grid.area
    total = squares = 0.0  # of the bins' free shares
    for index in range(progress.bins):
        free = max(0, state.bins[index].free)
        most_free = max(most_free, free)
        least_free = min(least_free, free)
        if 0 < largest <= free:
            bins_with_room += 1
        share = free / grid.area
        total += share
        squares += share * share
    remaining = state.sums.area / FIXED_POINT * grid.sheet_area / grid.area
    bound = max(1.0, progress.bins - total + remaining)
    bins = max(1, progress.bins)
    deviation = math.sqrt(max(0.0, squares - total * total / bins) / bins)

    features[_BINS_AGAINST_BOUND] = min(1.0, progress.bins / (_MOST_BINS_PER_BOUND * bound))
    features[_EMPTIEST_FREE] = most_free / grid.area
    features[_FULLEST_FREE] = min(least_free, most_free) / grid.area
    features[_FREE_SPREAD] = min(1.0, deviation / _MOST_SPREAD)
    features[_WASTE] = waste(state)
    features[_FREE_AGAINST_REMAINING] = _against(total, remaining)
    features[_LARGEST] = min(1.0, largest / grid.area)
    features[_SMALLEST] = min(1.0, smallest / grid.area)
    features[_LARGEST_AGAINST_FREE] = _against(float(largest), float(most_free))
    features[_SMALLEST_AGAINST_FREE] = _against(float(smallest), float(most_free))
    features[_BINS_WITH_ROOM] = bins_with_room / bins
    if progress.bins:
        newest = state.bins[progress.bins - 1]
        features[_NEWEST_FREE] = max(0, newest.free) / grid.area
        features[_STRIP_BESIDE] = 1 - newest.right / grid.width
        features[_STRIP_ABOVE] = 1 - newest.top / grid.height
    else:
        features[_NEWEST_FREE] = features[_STRIP_BESIDE] = features[_STRIP_ABOVE] = 0.0


@inlined
def _against(one: float, other: float) -> float:
    return one / (one + other) if one > 0 else 0.0
