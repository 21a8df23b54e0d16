"""Cutting a square bin into pieces that tile it exactly.

Axis-parallel cuts come first, then slanted ones, then bent ones, which leave a non-convex piece. Every vertex is a
lattice point. Only `Random.random` and exactly rounded arithmetic are used, so a seed gives the same pieces on every
machine and in every Python release.
"""

from collections.abc import Callable, Sequence
from itertools import accumulate
from math import gcd
from random import Random
from typing import NamedTuple

from .exact_polygons import LatticePoint, LatticePolygon, holds_path, is_convex, shape_of, split

BIN_SIDE = 1000
LEAST_PIECE_AREA = 300
LEAST_PIECE_SIDE = 10
_TRIES = 12  # on one piece, before another is chosen
_RELAXATION = 0.96
"""What remains of a style's demands after each cut that missed them. It makes every search end."""


class CutStyle(NamedTuple):
    """How a type's bins are cut. All values lie in [0, 1]."""

    upright: float = 0.3  # the share of straight cuts that are axis-parallel
    margin: float = 0.2  # the share of an edge, at each end, where no cut starts
    greed: float = 0.7  # which piece is cut next: 0 is any, 0.5 by area, 1 the largest
    corner: float = 0.3  # the chance that an end of a slanted cut is a vertex
    balance: float = 0.1  # the least share of the area that each part gets
    rectangularity: float = 0.2  # the least area of a part over that of its box
    aspect: float = 0.2  # the least ratio of the shorter to the longer side of a part's box
    bend: float = 0.5  # how far the knee of a bent cut lies off the straight line
    bent_greed: float = 0.5  # as `greed`, `corner`, `balance` and `rectangularity`, for bent cuts
    bent_corner: float = 0.3
    bent_balance: float = 0.1
    bent_rectangularity: float = 0.2
    recut: float = 0.3  # the chance that a non-convex piece is cut when it is chosen


Cut = Callable[[LatticePolygon, CutStyle, Random], tuple[LatticePolygon, LatticePolygon] | None]


def cut_bins(
    convex_counts: Sequence[int], bent_cuts: int, halved: bool, style: CutStyle, rng: Random
) -> list[list[LatticePolygon]]:
    """Cut one bin into each number of convex pieces, then make `bent_cuts` more cuts anywhere among them.

    If `halved`, the first cut of each bin runs exactly through its middle.
    """
    shapes: list[LatticePolygon] = []
    homes: list[int] = []
    for home, count in enumerate(convex_counts):
        shapes += _cut_convex(count, halved, style, rng)
        homes += [home] * count
    bent_style = style._replace(
        greed=style.bent_greed,
        corner=style.bent_corner,
        balance=style.bent_balance,
        rectangularity=style.bent_rectangularity,
        aspect=0.0,
    )
    for _ in range(bent_cuts):
        parent = _cut_one(shapes, _bent_cut, bent_style, rng)
        homes.append(homes[parent])
    bins: list[list[LatticePolygon]] = [[] for _ in convex_counts]
    for home, shape in zip(homes, shapes, strict=True):
        bins[home].append(shape)
    return bins


def _cut_convex(count: int, halved: bool, style: CutStyle, rng: Random) -> list[LatticePolygon]:
    shapes = [shape_of([(0, 0), (BIN_SIDE, 0), (BIN_SIDE, BIN_SIDE), (0, BIN_SIDE)])]
    if halved:
        _cut_one(shapes, _upright_cut, CutStyle(margin=0.5), rng)
    cuts = count - len(shapes)
    upright_cuts = int(style.upright * cuts + rng.random())
    for done in range(cuts):
        _cut_one(shapes, _upright_cut if done < upright_cuts else _slanted_cut, style, rng)
    return shapes


def _cut_one(shapes: list[LatticePolygon], cut: Cut, style: CutStyle, rng: Random) -> int:
    """Replace one shape by its first part and append the second. Return that shape's index."""
    strictness = 1.0
    while True:
        index = _choose(shapes, style.greed * strictness, rng)
        if not is_convex(shapes[index]) and rng.random() >= style.recut:
            strictness *= _RELAXATION
            continue
        for _ in range(_TRIES):
            parts = cut(shapes[index], style, rng)
            if parts is None:
                continue
            if all(_acceptable(part, shapes[index], style, strictness) for part in parts):
                shapes[index] = parts[0]
                shapes.append(parts[1])
                return index
            strictness *= _RELAXATION
        strictness *= _RELAXATION


def _choose(shapes: list[LatticePolygon], greed: float, rng: Random) -> int:
    areas = [shape.area for shape in shapes]
    mode = 2 * greed + rng.random()
    if mode >= 2:
        return areas.index(max(areas))
    if mode >= 1:
        return _weighted(areas, rng)
    return _below(len(shapes), rng)


def _acceptable(part: LatticePolygon, whole: LatticePolygon, style: CutStyle, strictness: float) -> bool:
    shorter, longer = sorted((part.width, part.height))
    return (
        shorter >= max(LEAST_PIECE_SIDE, strictness * style.aspect * longer)
        and part.area >= max(LEAST_PIECE_AREA, strictness * style.balance * whole.area)
        and part.area >= strictness * style.rectangularity * shorter * longer
    )


def _upright_cut(shape: LatticePolygon, style: CutStyle, rng: Random) -> tuple[LatticePolygon, LatticePolygon] | None:
    """Cut a rectangle into two, more often across its longer side."""
    edge = _weighted(_edge_weights(shape)[:2], rng)
    start = _point_on(shape, edge, style.margin, rng)
    (x0, y0), (x1, y1) = shape.points[edge + 1 : edge + 3]
    return split(shape, edge, edge + 2, [start, (start[0] + x1 - x0, start[1] + y1 - y0)])


def _slanted_cut(shape: LatticePolygon, style: CutStyle, rng: Random) -> tuple[LatticePolygon, LatticePolygon] | None:
    (first, start), (second, end) = _cut_ends(shape, style, rng)
    return split(shape, first, second, [start, end]) if first != second else None


def _bent_cut(shape: LatticePolygon, style: CutStyle, rng: Random) -> tuple[LatticePolygon, LatticePolygon] | None:
    """Cut along two segments that meet at a knee, between the straight line and a random point of the box."""
    (first, start), (second, end) = _cut_ends(shape, style, rng)
    along = 0.2 + 0.6 * rng.random()
    x, y = start[0] + along * (end[0] - start[0]), start[1] + along * (end[1] - start[1])
    far_x, far_y = shape.left + shape.width * rng.random(), shape.bottom + shape.height * rng.random()
    knee = round(x + style.bend * (far_x - x)), round(y + style.bend * (far_y - y))
    if first == second or not holds_path(shape, start, knee, end):
        return None
    return split(shape, first, second, [start, knee, end])


def _cut_ends(shape: LatticePolygon, style: CutStyle, rng: Random) -> list[tuple[int, LatticePoint]]:
    """Two points of the outline, each with the edge that it lies on or starts."""
    weights = _edge_weights(shape)
    ends = []
    for _ in range(2):
        if rng.random() < style.corner:
            edge = _below(len(weights), rng)
            ends.append((edge, shape.points[edge]))
        else:
            edge = _weighted(weights, rng)
            ends.append((edge, _point_on(shape, edge, style.margin, rng)))
    return ends


def _edge_weights(shape: LatticePolygon) -> list[int]:
    points = shape.points
    return [abs(x1 - x0) + abs(y1 - y0) for (x0, y0), (x1, y1) in zip(points, points[1:] + points[:1], strict=True)]


def _point_on(shape: LatticePolygon, edge: int, margin: float, rng: Random) -> LatticePoint:
    """A lattice point of an edge, short of its end. Many slanted edges have none but their start."""
    x0, y0 = shape.points[edge]
    x1, y1 = shape.points[(edge + 1) % len(shape.points)]
    steps = gcd(x1 - x0, y1 - y0)
    step = min(round(steps * (margin + (1 - 2 * margin) * rng.random())), steps - 1)
    return x0 + (x1 - x0) // steps * step, y0 + (y1 - y0) // steps * step


def _below(count: int, rng: Random) -> int:
    return int(count * rng.random())


def _weighted(weights: Sequence[float], rng: Random) -> int:
    totals = list(accumulate(weights))
    drawn = totals[-1] * rng.random()
    return next(index for index, total in enumerate(totals) if total >= drawn)
