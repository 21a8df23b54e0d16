"""Quality measures of a front, from section 5.2 of the paper.

A point is (waste, normalised time), and both are minimised. With two objectives each measure is a sort and a sum, so
this needs NumPy alone and works where pygmo does not install. The tests check it against pygmo and pymoo.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..packing.model.errors import InputError

FrontPoints = NDArray[np.float64]


class FrontMetrics(NamedTuple):
    """The measures of one front. `solutions` counts its distinct non-dominated points."""

    solutions: int
    hypervolume: float
    gd: float
    spread: float


def non_dominated(points: ArrayLike) -> NDArray[np.intp]:
    """The indices of the points that no other dominates, by rising waste. Of equal points, only the first is kept."""
    values = _checked(points)
    order = np.lexsort((values[:, 1], values[:, 0]))
    times = values[order, 1]
    best_before = np.minimum.accumulate(np.concatenate([[math.inf], times]))[:-1]
    return order[times < best_before]


def front_of(points: ArrayLike) -> FrontPoints:
    """The distinct non-dominated points themselves, by rising waste."""
    values = _checked(points)
    return values[non_dominated(values)]


def hypervolume(points: ArrayLike, reference_point: tuple[float, float] = (1.0, 1.0)) -> float:
    """The area that the points dominate, up to `reference_point` (Zitzler and Thiele, 1999). Larger is better.

    A point beyond the reference point adds nothing.
    """
    waste, time = np.minimum(front_of(points), reference_point).T
    return float(np.diff(waste, append=reference_point[0]) @ (reference_point[1] - time))


def best_subset(points: ArrayLike, size: int) -> NDArray[np.intp]:
    """The indices of at most `size` points that have the most hypervolume together, by rising waste.

    It is the dynamic program of Auger, Bader, Brockhoff and Zitzler (2009).
    """
    front = non_dominated(points)
    if len(front) <= size:
        return front
    waste, time = np.minimum(_checked(points)[front], 1).T
    comes_later = np.triu(np.ones((len(front), len(front)), bool), 1)
    slabs = np.where(comes_later, (waste - waste[:, None]) * (1 - time[:, None]), -np.inf)  # from one point to the next
    areas = (1 - waste) * (1 - time)  # of the best so many points that start at each
    followers = []
    for _ in range(size - 1):
        followers.append((slabs + areas).argmax(axis=1))
        areas = (slabs + areas).max(axis=1)
    chosen = [areas.argmax()]
    for follower in reversed(followers):
        chosen.append(follower[chosen[-1]])
    return front[chosen]


def generational_distance(points: ArrayLike, reference: ArrayLike) -> float:
    """GD = √(Σ dᵢ²) / n (Van Veldhuizen and Lamont, 1999). Smaller is better.

    dᵢ is the distance from the i-th of the n non-dominated `points` to the nearest point of the `reference` front.
    pymoo's GD is the plain mean of the dᵢ, which is up to √n times larger.
    """
    front, target = _two_fronts(points, reference)
    return float(np.linalg.norm(_distances(front, target).min(axis=1)) / len(front))


def spread(points: ArrayLike, reference: ArrayLike) -> float:
    """Δ = (d_f + d_l + Σ |dᵢ − d̄|) / (d_f + d_l + Σ dᵢ) (Deb and others, 2002). Smaller is better.

    The dᵢ are the gaps between neighbours among the non-dominated `points`, and d̄ is their mean. d_f and d_l are the
    distances from the two ends of the `reference` front to the nearest of those points. One point has Δ = 1, unless it
    is the whole reference front: then nothing is missed, and Δ = 0.
    """
    front, target = _two_fronts(points, reference)
    ends = _distances(front, target[[0, -1]]).min(axis=0).sum()
    gaps = np.linalg.norm(np.diff(front, axis=0), axis=1)
    unevenness = np.abs(gaps - gaps.mean()).sum() if len(gaps) else 0.0
    whole = ends + gaps.sum()
    return float((ends + unevenness) / whole) if whole else 0.0


def measure_front(points: ArrayLike, reference: ArrayLike) -> FrontMetrics:
    """All measures of the non-dominated `points`."""
    front = front_of(points)
    return FrontMetrics(
        solutions=len(front),
        hypervolume=hypervolume(front),
        gd=generational_distance(front, reference),
        spread=spread(front, reference),
    )


def _checked(points: ArrayLike) -> FrontPoints:
    try:
        values = np.asarray(points, dtype=np.float64)
    except (TypeError, ValueError):
        raise InputError("a front is a list of (waste, time) pairs of numbers") from None
    if values.size == 0:
        return values.reshape(0, 2)
    if values.ndim != 2 or values.shape[1] != 2:
        raise InputError(f"a front is a list of (waste, time) pairs; got an array of shape {values.shape}")
    if not np.isfinite(values).all():
        raise InputError("a front's points must be finite numbers")
    return values


def _two_fronts(points: ArrayLike, reference: ArrayLike) -> tuple[FrontPoints, FrontPoints]:
    front = front_of(points)
    target = front_of(reference)
    if not (len(front) and len(target)):
        raise InputError("GD and Δ need at least one point in the front and one in the reference")
    return front, target


def _distances(first: FrontPoints, second: FrontPoints) -> NDArray[np.float64]:
    return np.linalg.norm(first[:, None] - second, axis=-1)
