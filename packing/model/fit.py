"""Whether a piece fits a rectangle, and at which angle."""

import math
from collections.abc import Callable, Iterable, Iterator
from itertools import pairwise

import numpy as np
import shapely
from numpy.typing import ArrayLike, NDArray

from .piece import Piece, turn_matrix
from .sheet import Sheet

_LONGEST_EDGES = 200  # of the hull; an outline with more is round enough for the even steps to serve
_STEP = 0.1  # degrees
_EVEN_STEPS = np.arange(1800) / 10
_BISECTIONS = 40
_BATCH_POINTS = 100_000  # are turned at a time, which bounds the memory
_ROUNDING = 1e-9


def turned_sizes(piece: Piece, orientations: Iterable[tuple[float, bool]]) -> Iterator[NDArray[np.float64]]:
    """The length and width of the piece's box in each (angle, mirrored)."""
    points = shapely.get_coordinates(piece.polygon)
    points -= points.min(axis=0)
    return (np.ptp(points @ turn_matrix(*turn).T, axis=0) for turn in orientations)


def fits_turned(piece: Piece, orientations: Iterable[tuple[float, bool]], room: ArrayLike) -> bool:
    """Whether the piece's box is within `room`, a (length, width), in any of the orientations."""
    return any(np.less_equal(size, room).all() for size in turned_sizes(piece, orientations))


def best_fitting_orientations(
    piece: Piece, sheet: Sheet, grain_tolerance: float, room: tuple[float, float]
) -> list[tuple[float, bool]]:
    """How a piece that rotates freely best fits `room` while it follows the sheet's grain: as it is, and mirrored."""
    if piece.grain is None or sheet.grain is None:
        return [(best_fitting_angle(piece.polygon, room), False)]
    angle = best_fitting_angle(piece.polygon, room, sheet.grain - piece.grain, grain_tolerance)
    if not piece.mirror:
        return [(angle, False)]
    # Mirrored and at an angle, it has the box that it has unmirrored at the opposite angle.
    opposite = best_fitting_angle(piece.polygon, room, -sheet.grain - piece.grain, grain_tolerance)
    return [(angle, False), (-opposite % 180, True)]


def best_fitting_angle(
    polygon: shapely.Polygon, room: tuple[float, float], middle: float = 90.0, spread: float = 90.0
) -> float:
    """The angle below 180°, within `spread` of `middle`, at which the polygon's box takes the least share of `room`.

    It is first sought among every 0.1° and the directions that put a long edge of the convex hull along an axis.
    If the polygon fits at none of those, the search is exact: the box is smallest where any edge lies along an axis,
    or where it takes the same share of both sides.
    """
    hull = shapely.get_coordinates(polygon.convex_hull) @ (1, 1j)
    hull -= hull[0]

    def shares(angle: float) -> tuple[float, float]:
        turned = hull * np.exp(1j * math.radians(angle))
        return float(np.ptp(turned.real) / room[0]), float(np.ptp(turned.imag) / room[1])

    def best_of(angles: Iterable[float]) -> float:
        allowed = [angle for angle in angles if abs((angle - middle + 90) % 180 - 90) <= spread]
        if spread < 90:
            allowed += [middle - spread, middle + spread]
        return float(min(_nearly_best(hull, room, allowed), key=lambda angle: max(shares(angle)))) % 180

    edges = np.diff(hull)
    aligned = -np.angle(edges[np.argsort(-abs(edges))], deg=True)
    longest = aligned[:_LONGEST_EDGES]
    best = best_of([*longest, *(longest + 90), *_EVEN_STEPS])
    step_effect = math.radians(_STEP) * 2 * float(abs(hull).max()) / min(room)  # the most that a share can change
    if not 1 < max(shares(best)) <= 1 + step_effect:
        return best
    return best_of([best, *aligned, *(aligned + 90), *_balanced_angles(shares)])


def _nearly_best(hull: NDArray[np.complex128], room: tuple[float, float], angles: list[float]) -> list[float]:
    """The angles at which the hull's box takes the least share of the room, but for rounding."""
    turns = np.exp(1j * np.radians(angles))
    shares = []
    for batch in np.array_split(turns, 1 + len(turns) * len(hull) // _BATCH_POINTS):
        turned = np.outer(hull, batch)
        shares.append(np.maximum(np.ptp(turned.real, axis=0) / room[0], np.ptp(turned.imag, axis=0) / room[1]))
    share = np.concatenate(shares)
    return [angles[row] for row in np.flatnonzero(share <= share.min() * (1 + _ROUNDING))]


def _balanced_angles(shares: Callable[[float], tuple[float, float]]) -> Iterator[float]:
    """The angles at which the two shares are equal, by bisection between the even steps."""

    def is_longer(angle: float) -> bool:
        length, width = shares(angle)
        return length > width

    steps = [*_EVEN_STEPS.tolist(), 180.0]
    sides = [is_longer(angle) for angle in steps]
    for (low, low_side), (high, high_side) in pairwise(zip(steps, sides, strict=True)):
        if low_side != high_side:
            for _ in range(_BISECTIONS):
                middle = (low + high) / 2
                low, high = (middle, high) if is_longer(middle) == low_side else (low, middle)
            yield low
