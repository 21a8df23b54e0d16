"""Periodic patterns for many copies of one shape: finding the dense ones, and laying the best into a rectangle."""

import math
from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple, cast

import numpy as np
import shapely
from numpy.typing import NDArray

from ..engine.lattices import SHIFTS, STACKS, find_stacks, list_regions
from ..engine.workspace import ITEM, NONE
from ..problem import Job
from ..shapes.stock import Stock, Walls
from ..working_layout import Effort, Nest, Site

Vector = NDArray[np.float64]

_BASE_ROTATIONS = 2  # of a shape, from which patterns are made; each brings its half turn
_EDGE_ROWS = 3  # rows are tried along the axes, the diagonals, and this many of the hull's longest edges
_STRETCHES = (1.06, 1.15, 1.3, 1.6)  # of the shortest period
_MOST_PATCHES = 40  # the cost grows with their square, and such ragged shapes gain little
_ALIGNED_WORTH, _SLANTED_WORTH = 1.35, 1.06  # patterns that take more times the least area per copy are dropped
_ALIGNED_BONUS = 0.05  # rows along an axis lose less at the walls
_SURELY_WRONG = 0.99  # a pattern that takes less than this share of the part's own area has a contact missing
_ROUGH = 0.02  # of a shape's size: the detail of the hull whose edges give directions
_MOST_HALVES = 60  # a row of more half periods gains nothing from being spread
_MOST_PATTERNS = 40
_MOST_PHASES = 4
_FAR = 1e3  # a period at which copies cannot meet
_FIT_WORK, _POINT_WORK, _ROW_WORK = 60_000, 40, 100_000


class Pattern(NamedTuple):
    """The turn `turns[k]` lies at `offsets[k]` plus every sum of whole multiples of the two `steps`."""

    area: float  # per copy
    rotations: tuple[int, ...]
    offsets: Vector
    steps: Vector
    aligned: bool  # whether its rows run along an axis


class Placing(NamedTuple):
    """Places for copies, from left to right."""

    rotations: NDArray[np.int64]
    places: Vector


def patterns_of(job: Job, stock: Stock, shape: int, effort: Effort) -> list[Pattern]:
    """The densest patterns of a shape. They are kept with the job, but their work is counted every time."""
    key = shape, stock.grain, stock.walls
    if key not in job.kept_patterns:
        own = Effort(0)
        job.kept_patterns[key] = _search(job, stock, shape, own), own.work
    patterns, work = cast(tuple[list[Pattern], int], job.kept_patterns[key])
    if key not in effort.paid:
        effort.paid.add(key)
        effort.work += work
    return patterns


def _search(job: Job, stock: Stock, shape: int, effort: Effort) -> list[Pattern]:
    shapes = next((level for level in (job.finest, job.fine) if level.patch_count(shape) <= _MOST_PATCHES), job.coarse)
    record, table = shapes.shapes[shape], job.rotations.table
    patches = shapes.patch_count(shape)
    bases: list[int] = []
    for rotation in range(record["first_rotation"], record["last_rotation"]):
        if (
            len(bases) < _BASE_ROTATIONS
            and job.suits(stock)[rotation]
            and job.rotations.opposites[rotation] not in bases
        ):
            bases.append(rotation)
    if not bases or patches > _MOST_PATCHES:
        return []
    body = np.array([(shape, bases[0], 1, 0, 0, 1, 0, 0, 0)], ITEM)
    nest = Nest(job, shapes, effort, [Site(stock._replace(obstacles=body), (0, 0, 0, 0))], np.zeros_like(job.copies))
    most_lines = 2 * patches * int(record["last_facet"] - record["first_facet"])
    regions, lines = np.empty((3, patches * patches, 5)), np.empty((3, most_lines, 2))
    heights, stacks, found, least = np.empty((3, SHIFTS)), np.empty((STACKS, 4)), [], math.inf

    def list_contacts(rotation: int, along: Vector, signs: list[tuple[float, float]]) -> None:
        for contact, (sign, other_sign) in enumerate(signs):
            list_regions(
                nest.address, shape, rotation, along[0], along[1], sign, other_sign, regions[contact], lines[contact]
            )
            regions[contact] = regions[contact][np.argsort(-regions[contact, :, 2], kind="stable")]

    for rotation, along in _row_directions(job, shape, bases):
        across, opposite, aligned = np.array([-along[1], along[0]]), job.rotations.opposites[rotation], 0 in along
        double, worth = opposite not in (NONE, rotation), _ALIGNED_WORTH if aligned else _SLANTED_WORTH
        list_contacts(rotation, -across, [(1.0, 1.0)])
        find_stacks(nest.address, regions, lines, _FAR, 0.0, False, 0.0, heights, stacks)
        list_contacts(rotation, along, [(1.0, 1.0), (-1.0, 1.0), (1.0, -1.0)] if double else [(1.0, 1.0)])
        low, high = np.array(table[["x0", "y0", "x1", "y1"]][rotation].item()).reshape(2, 2) @ along
        room = float(np.subtract(stock.walls[2:], stock.walls[:2]) @ along) if aligned else None
        for period in _periods(float(stacks[0, 3]), high - low, job.spacing, room):
            find_stacks(nest.address, regions, lines, period, low + high, double, worth * least, heights, stacks)
            for kind, (shift, lift, total, height) in enumerate(stacks[: STACKS if double else 2].tolist()):
                rotations = (rotation, opposite) if kind >= 2 else (rotation,)
                offsets = np.array([(0, 0), shift * along + lift * across])[: len(rotations)]
                steps = np.array(
                    [period * along, ((total + period / 2) % period - period / 2) * along + height * across]
                )
                if height > 0 and (area := period * height / len(rotations)) > _SURELY_WRONG * job.areas[shape]:
                    found.append(Pattern(area, rotations, offsets, steps, aligned))
                    least = min(least, area)
        effort.work += _ROW_WORK
    nest.settle()
    distinct = {(p.rotations, np.round(np.vstack([p.steps, p.offsets]), 6).tobytes()): p for p in found}.values()
    kept = [p for p in distinct if p.area <= least * (_ALIGNED_WORTH if p.aligned else _SLANTED_WORTH)]
    return sorted(kept, key=lambda p: round(p.area / least - _ALIGNED_BONUS * p.aligned, 6))[:_MOST_PATTERNS]


def _row_directions(job: Job, shape: int, bases: list[int]) -> Iterator[tuple[int, Vector]]:
    hull = shapely.get_coordinates(job.outlines[shape].convex_hull.simplify(_ROUGH * job.sizes[shape].max()))
    edges = np.diff(hull, axis=0)
    sides = edges[np.argsort(-(edges * edges).sum(axis=1).round(9), kind="stable")[:_EDGE_ROWS]]
    for rotation in bases:
        yield from ((rotation, axis) for axis in np.eye(2))
    for rotation in bases:
        xx, xy, yx, yy = job.rotations.table[rotation].item()[:4]
        for x, y in [*sides.tolist(), (1.0, 1.0), (1.0, -1.0)]:
            along = np.array([xx * x + xy * y, yx * x + yy * y]) / math.sqrt(x * x + y * y)
            if np.abs(along).min() > 1e-6:
                yield rotation, along


def _periods(shortest: float, size: float, spacing: float, room: float | None) -> list[float]:
    """Along an axis, also those that spread a row, or two rows that are half a period apart, over the whole `room`."""
    periods = [shortest]
    if room is not None:
        periods += [size + spacing, *(shortest * stretch for stretch in _STRETCHES)]
        halves = int(2 * (room - size) / shortest + 1e-9)
        periods += [
            2 * (room - size) / count for count in range(max(1, halves - 2), halves + 1) if halves < _MOST_HALVES
        ]
    return [period for period in dict.fromkeys(periods) if period >= shortest * (1 - 1e-9) > 0]


def best_blocks(
    job: Job, patterns: list[Pattern], walls: Walls, copies: int, transposed: bool, effort: Effort
) -> list[Placing]:
    """Each pattern at its best offset inside the walls, best first: the most copies, in the least length.

    The walls and the places are those of a workspace that may be `transposed`. Places to the left of the walls, which may
    be free too, come first.
    """
    table = job.transposed_rotations if transposed else job.rotations.table
    rated: list[tuple[tuple[float, ...], Callable[[], Placing]]] = []
    for pattern in patterns:
        boxes = np.array([table[rotation].item()[4:8] for rotation in pattern.rotations])
        offsets, steps = (
            (pattern.offsets[:, ::-1], pattern.steps[:, ::-1]) if transposed else (pattern.offsets, pattern.steps)
        )
        size, width = float((boxes[:, 2:] - boxes[:, :2]).max()), walls[3] - walls[1]
        length = min(walls[2] - walls[0], copies * pattern.area / max(width - size, width / 3) + 2 * size)
        kinds, places = _lattice_points(offsets, steps, (-3 * size, -2 * size, length + 3 * size, width + 2 * size))
        lefts, bottoms, rights, tops = (np.hstack([places, places]) + boxes[kinds]).T
        for first in range(len(pattern.rotations)):
            floor = offsets[first, 1] + boxes[first, 1]
            rows = np.flatnonzero((bottoms >= floor - job.slack / 2) & (tops <= floor + width + job.slack / 2))
            rows = rows[rights[rows].argsort(kind="stable")]
            starts = np.sort(lefts[rows][lefts[rows] >= -size])
            for start in starts[np.diff(starts, prepend=-np.inf) > 1e-6 * size][:_MOST_PHASES].tolist():
                inside = rows[rights[rows] <= start + walls[2] - walls[0] + job.slack / 2]
                ends = rights[inside][lefts[inside] >= start - job.slack / 2][:copies] - start
                if len(ends):
                    score = -len(ends), round(float(ends[-1] + ends.mean() / 4) / size, 6), len(rated)
                    shift = walls[0] - start, walls[1] - floor
                    rated.append((score, partial(_block, pattern, kinds, places, inside, shift)))
        effort.work += _FIT_WORK * len(pattern.rotations) + _POINT_WORK * len(places)
    return [block() for _, block in sorted(rated)[:_MOST_PHASES]]


def _block(
    pattern: Pattern, kinds: NDArray[np.int64], places: Vector, rows: NDArray[np.intp], shift: tuple[float, float]
) -> Placing:
    return Placing(np.array(pattern.rotations)[kinds[rows]], places[rows] + shift)


def _lattice_points(offsets: Vector, steps: Vector, box: Walls) -> tuple[NDArray[np.int64], Vector]:
    """The index of the offset, and the place, of the pattern's points in the box and a little beyond it."""
    (ax, ay), (bx, by) = steps.tolist()
    corners = np.array([(x, y) for x in box[::2] for y in box[1::2]])
    rows = (ax * corners[:, 1] - ay * corners[:, 0]) / (ax * by - ay * bx)
    origins = np.arange(math.floor(rows.min()) - 1, math.ceil(rows.max()) + 1)[:, None] * steps[1]
    lows, highs = np.full(len(origins), -np.inf), np.full(len(origins), np.inf)
    for axis in np.flatnonzero(np.abs(steps[0]) > 1e-9 * np.abs(steps[0]).max()):
        ends = (np.array(box[axis::2]) - origins[:, axis, None]) / steps[0, axis]
        lows, highs = np.maximum(lows, ends.min(axis=1)), np.minimum(highs, ends.max(axis=1))
    counts = np.maximum(0, np.ceil(highs) - np.floor(lows) + 1).astype(np.int64)
    along = np.arange(counts.sum()) + np.repeat(np.floor(lows) - (counts.cumsum() - counts), counts)
    points = np.repeat(origins, counts, axis=0) + along[:, None] * steps[0]
    return np.repeat(np.arange(len(offsets)), len(points)), np.vstack([points + offset for offset in offsets])
