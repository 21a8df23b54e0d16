"""Whether a piece fits a rectangle, and at which angle."""

import math
from collections.abc import Iterable, Iterator

import numpy as np
import shapely
from numpy.typing import ArrayLike, NDArray

from .piece import Piece, turn_matrix

_LONGEST_EDGES = 200  # of the hull; an outline with more is round enough for the even steps to serve
_EVEN_STEPS = np.arange(1800) / 10


def turned_sizes(piece: Piece, orientations: Iterable[tuple[float, bool]]) -> Iterator[NDArray[np.float64]]:
    """The length and width of the piece's box in each (angle, mirrored)."""
    points = shapely.get_coordinates(piece.polygon)
    points -= points.min(axis=0)
    return (np.ptp(points @ turn_matrix(*turn).T, axis=0) for turn in orientations)


def fits_turned(piece: Piece, orientations: Iterable[tuple[float, bool]], room: ArrayLike) -> bool:
    """Whether the piece's box is within `room`, a (length, width), in any of the orientations."""
    return any(np.less_equal(size, room).all() for size in turned_sizes(piece, orientations))


def best_fitting_angle(polygon: shapely.Polygon, room: tuple[float, float]) -> float:
    """The angle below 180° at which the polygon's box takes the least share of either side of `room`.

    It is sought among every 0.1° and the directions that put an edge of the convex hull along an axis.
    """
    hull = shapely.get_coordinates(polygon.convex_hull) @ (1, 1j)
    hull -= hull[0]

    def overshoot(angle: float) -> float:
        turned = hull * np.exp(1j * math.radians(angle))
        return float(max(np.ptp(turned.real) / room[0], np.ptp(turned.imag) / room[1]))

    edges = np.diff(hull)
    aligned = -np.angle(edges[np.argsort(-abs(edges))[:_LONGEST_EDGES]], deg=True)
    return float(min([*aligned, *(aligned + 90), *_EVEN_STEPS], key=overshoot)) % 180
