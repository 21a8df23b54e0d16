"""Laying a lattice into a rectangle, at the offset that holds the most copies in the least length."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..problem import Problem
from ..shapes.stock import Walls
from ..workers import Worker
from .lattice_search import LatticePacking

_MOST_PHASES = 4  # offsets along the sheet that are tried, and placings that are given
_FIT_WORK = 60_000
_POINT_WORK = 40


class Placing(NamedTuple):
    """Places for copies, from left to right."""

    rotations: NDArray[np.int64]
    places: NDArray[np.float64]


class _Phase(NamedTuple):
    """One offset of a lattice: the `rows` of its points that lie before the far wall, once they are shifted."""

    rating: tuple[float, float]
    points: Placing
    rows: NDArray[np.intp]
    shift: tuple[float, float]


def best_placings(
    problem: Problem, lattices: list[LatticePacking], walls: Walls, copies: int, is_transposed: bool, worker: Worker
) -> list[Placing]:
    """The best offsets of the lattices inside the walls, best first.

    The walls and the places are those of a working layout that `is_transposed` or not. Places to the left of the
    walls, which may be free too, come first.
    """
    table = problem.transposed_rotations if is_transposed else problem.rotations.table
    phases: list[_Phase] = []
    for lattice in lattices:
        if is_transposed:
            lattice = lattice._replace(offsets=lattice.offsets[:, ::-1], steps=lattice.steps[:, ::-1])
        boxes = np.array([table[rotation].item()[4:8] for rotation in lattice.rotations])
        phases.extend(_phases(lattice, boxes, walls, copies, problem.slack / 2, worker))
    phases.sort(key=lambda phase: phase.rating)
    return [
        Placing(points.rotations[rows], points.places[rows] + shift) for _, points, rows, shift in phases[:_MOST_PHASES]
    ]


def _phases(
    lattice: LatticePacking, boxes: NDArray[np.float64], walls: Walls, copies: int, slack: float, worker: Worker
) -> Iterator[_Phase]:
    """The lattice with each of its rotations on the floor, and each of the first few copies at the left wall."""
    size = float((boxes[:, 2:] - boxes[:, :2]).max())
    width = walls.extent(1)
    length = min(walls.extent(0), copies * lattice.area / max(width - size, width / 3) + 2 * size)
    kinds, places = _lattice_points(lattice, Walls(-3 * size, -2 * size, length + 3 * size, width + 2 * size))
    points = Placing(np.array(lattice.rotations)[kinds], places)
    lefts, bottoms, rights, tops = (np.hstack([places, places]) + boxes[kinds]).T
    worker.work += _FIT_WORK * len(lattice.rotations) + _POINT_WORK * len(places)

    for floor in lattice.offsets[:, 1] + boxes[:, 1]:
        rows = np.flatnonzero((bottoms >= floor - slack) & (tops <= floor + width + slack))
        rows = rows[rights[rows].argsort(kind="stable")]
        starts = np.sort(lefts[rows][lefts[rows] >= -size])
        distinct_starts = starts[np.diff(starts, prepend=-np.inf) > 1e-6 * size]
        for start in distinct_starts[:_MOST_PHASES].tolist():
            inside = rows[rights[rows] <= start + walls.x1 - walls.x0 + slack]
            ends = rights[inside][lefts[inside] >= start - slack][:copies] - start
            if len(ends):
                rating = (-len(ends), round(float(ends[-1] + ends.mean() / 4) / size, 6))
                yield _Phase(rating, points, inside, (walls.x0 - start, walls.y0 - floor))


def _lattice_points(lattice: LatticePacking, box: Walls) -> tuple[NDArray[np.int64], NDArray[np.float64]]:
    """The index of the offset, and the place, of the lattice's points in the box and a little beyond it."""
    along_row, to_next_row = lattice.steps
    (ax, ay), (bx, by) = lattice.steps.tolist()
    corners = np.array([(x, y) for x in (box.x0, box.x1) for y in (box.y0, box.y1)])
    corner_rows = (ax * corners[:, 1] - ay * corners[:, 0]) / (ax * by - ay * bx)
    origins = np.arange(math.floor(corner_rows.min()) - 1, math.ceil(corner_rows.max()) + 1)[:, None] * to_next_row

    # Per row, the range of steps that lies in the box.
    lows = np.full(len(origins), -np.inf)
    highs = np.full(len(origins), np.inf)
    for axis in np.flatnonzero(np.abs(along_row) > 1e-9 * np.abs(along_row).max()):
        ends = (np.array(box[axis::2]) - origins[:, axis, None]) / along_row[axis]
        lows = np.maximum(lows, ends.min(axis=1))
        highs = np.minimum(highs, ends.max(axis=1))
    counts = np.maximum(0, np.ceil(highs) - np.floor(lows) + 1).astype(np.int64)
    steps = np.arange(counts.sum()) + np.repeat(np.floor(lows) - (counts.cumsum() - counts), counts)
    points = np.repeat(origins, counts, axis=0) + steps[:, None] * along_row
    kinds = np.repeat(np.arange(len(lattice.offsets)), len(points))
    return kinds, np.vstack([points + offset for offset in lattice.offsets])
