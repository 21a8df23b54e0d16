"""An episode's state: starting it, placing pieces, and what is observed of it."""

import numpy as np

from ..compiler.decorators import compiled, inlined
from ..compiler.tables import NONE, Row, Table
from ..model.features import FEATURE_RANGES, N_FEATURES
from ..primitives.hashing import mix
from .placement import decode
from .records import FIXED_POINT, EpisodeState, Geometry

(
    _PIECES,
    _AREA,
    _AREA_VARIANCE,
    _RECTANGULARITY,
    _RECTANGULARITY_VARIANCE,
    _HEIGHT,
    _WIDTH_VARIANCE,
    _HUGE,
    _CONCAVITY,
    _REMAINING,
) = range(N_FEATURES)
_LOWS, _HIGHS = np.array(list(FEATURE_RANGES.values()), np.float64).T.copy()


@compiled
def restart(geometry: Geometry, state: EpisodeState, salt: int) -> None:
    """Take all pieces out. Episodes share remembered placements only if they have the same `salt`."""
    progress = state.progress
    sums = state.sums
    progress.remaining = geometry.grid.pieces
    progress.salt = mix(mix(0, geometry.grid.identity), salt)
    progress.bins = progress.steps = progress.next_in_file = progress.next_largest = progress.next_smallest = 0
    progress.time_score = progress.squares = 0.0
    sums.area = sums.area_squared = sums.rectangularity = sums.rectangularity_squared = 0
    sums.height = sums.width = sums.width_squared = sums.huge = sums.concavity = 0
    for piece in range(geometry.grid.pieces):
        state.spots[piece].bin = NONE
        _add_measures(sums, geometry.measures[geometry.shape_of[piece]], 1)


@inlined
def open_bin(geometry: Geometry, state: EpisodeState) -> int:
    """Add an empty bin and give its index."""
    clear_bin(geometry, state, state.bins[state.progress.bins])
    state.progress.bins += 1
    return state.progress.bins - 1


@inlined
def clear_bin(geometry: Geometry, state: EpisodeState, bin_: Row) -> None:
    """Make `bin_` describe an empty bin."""
    bin_.newest = NONE
    bin_.free = geometry.grid.area
    bin_.content = state.progress.salt
    bin_.right = bin_.top = bin_.exhausted = bin_.earlier = 0


@compiled
def place_on_trial(geometry: Geometry, state: EpisodeState, before: Row, after: Row, piece: int, answer: int) -> None:
    """Make `after` the bin `before` with one more piece. The piece still counts as remaining."""
    shape = geometry.shapes[geometry.shape_of[piece]]
    spot = state.spots[piece]
    pose_in_shape, spot.x, spot.y = decode(answer)
    spot.pose = shape.first + pose_in_shape
    spot.previous = before.newest
    pose = geometry.poses[spot.pose]
    after.newest = piece
    after.free = before.free - shape.area
    after.exhausted = 0
    after.right, after.top = max(before.right, spot.x + pose.width), max(before.top, spot.y + pose.height)
    after.earlier = before.content
    after.content = mix(mix(before.content, ~spot.pose), answer)


@compiled
def place(geometry: Geometry, state: EpisodeState, index: int, piece: int, answer: int) -> None:
    """Put a piece into bin `index` for good."""
    bin_ = state.bins[index]
    progress = state.progress
    grid = geometry.grid
    before = (grid.area - bin_.free) / grid.sheet_area
    place_on_trial(geometry, state, bin_, bin_, piece, answer)
    after = (grid.area - bin_.free) / grid.sheet_area
    progress.squares += after * after - before * before
    state.spots[piece].bin = index
    state.spots[piece].rank = grid.pieces - progress.remaining
    progress.remaining -= 1
    _add_measures(state.sums, geometry.measures[geometry.shape_of[piece]], -1)
    if progress.remaining:
        while state.spots[progress.next_in_file].bin != NONE:
            progress.next_in_file += 1
        while state.spots[geometry.largest_first[progress.next_largest]].bin != NONE:
            progress.next_largest += 1
        while state.spots[geometry.smallest_first[progress.next_smallest]].bin != NONE:
            progress.next_smallest += 1


@inlined
def waste(state: EpisodeState) -> float:
    """1 − the mean over bins of squared utilisation, and 0 before the first piece."""
    return max(0.0, 1.0 - state.progress.squares / state.progress.bins) if state.progress.bins else 0.0


@compiled
def observe(geometry: Geometry, state: EpisodeState, features: Table) -> None:
    """Write the ten features, each scaled from its (low, high) to [0, 1]."""
    count = state.progress.remaining
    sums = state.sums
    if count == 0:
        for index in range(N_FEATURES):
            features[index] = 0.0
        return
    unit = 1.0 / (count * FIXED_POINT)
    features[_PIECES] = _scaled(float(count), _PIECES)
    features[_AREA] = _scaled(sums.area * unit, _AREA)
    features[_AREA_VARIANCE] = _scaled(_variance(sums.area, sums.area_squared, count), _AREA_VARIANCE)
    features[_RECTANGULARITY] = _scaled(sums.rectangularity * unit, _RECTANGULARITY)
    variance = _variance(sums.rectangularity, sums.rectangularity_squared, count)
    features[_RECTANGULARITY_VARIANCE] = _scaled(variance, _RECTANGULARITY_VARIANCE)
    features[_HEIGHT] = _scaled(sums.height * unit, _HEIGHT)
    features[_WIDTH_VARIANCE] = _scaled(_variance(sums.width, sums.width_squared, count), _WIDTH_VARIANCE)
    features[_HUGE] = _scaled(sums.huge * unit, _HUGE)
    features[_CONCAVITY] = _scaled(sums.concavity / (count * FIXED_POINT), _CONCAVITY)
    features[_REMAINING] = count / geometry.grid.pieces


@inlined
def _scaled(value: float, feature: int) -> float:
    return min(1.0, max(0.0, (value - _LOWS[feature]) / (_HIGHS[feature] - _LOWS[feature])))


@inlined
def _variance(total: int, squares: int, count: int) -> float:
    plain = total / FIXED_POINT
    return (squares / FIXED_POINT - plain * plain / count) / (count - 1) if count > 1 else 0.0


@inlined
def _add_measures(sums: Row, measures: Row, sign: int) -> None:
    sums.area += sign * measures.area
    sums.area_squared += sign * measures.area_squared
    sums.rectangularity += sign * measures.rectangularity
    sums.rectangularity_squared += sign * measures.rectangularity_squared
    sums.height += sign * measures.height
    sums.width += sign * measures.width
    sums.width_squared += sign * measures.width_squared
    sums.huge += sign * measures.huge
    sums.concavity += sign * measures.concavity
