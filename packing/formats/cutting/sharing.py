"""The straight lines that two parts have in common, and a part's contours without those that are cut already.

Curves are never shared: parts are packed as polygons that cover their curves, so a gap stays between those.
"""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray

from ..lines.curves import ComplexPoints
from .contours import Contour, Polyline, Primitive, Similarity, chained

_LEAST_SHARED = 100  # tolerances: a shorter line is a mere touch, and is not worth a pierce


class Edges(NamedTuple):
    """The straight steps of a part's closed cuts. A row of `places` numbers a step's toolpath, primitive and step."""

    starts: ComplexPoints
    ends: ComplexPoints
    places: NDArray[np.intp]

    @classmethod
    def of(cls, contours: dict[int, Contour]) -> "Edges":
        """From the contours, by the numbers of their toolpaths."""
        found = [(np.zeros(0, complex), np.zeros(0, complex), np.zeros((0, 3), np.intp))]
        for toolpath, contour in contours.items():
            for number, line in enumerate(contour.primitives):
                if isinstance(line, Polyline):
                    steps = np.flatnonzero((line.bulges == 0) & (np.diff(line.points) != 0))
                    places = np.full((len(steps), 3), (toolpath, number, 0))
                    places[:, 2] = steps
                    found.append((line.points[steps], line.points[steps + 1], places))
        return cls._make(np.concatenate(column) for column in zip(*found, strict=True))


class SharedLine(NamedTuple):
    """A stretch of a polyline that an earlier toolpath has cut. `first` and `last` count its steps, with fractions."""

    toolpath: int
    primitive: int
    first: float
    last: float
    length: float


def find_shared(parts: Sequence[tuple[Edges, Similarity]], tolerance: float) -> dict[int, list[SharedLine]]:
    """For parts in cutting order, each with its way onto the sheet: by their index, what those before them cut."""
    starts = np.concatenate([transform.points(edges.starts) for edges, transform in parts])
    ends = np.concatenate([transform.points(edges.ends) for edges, transform in parts])
    owners = np.repeat(np.arange(len(parts)), [len(edges.starts) for edges, _ in parts])
    places = np.concatenate([edges.places for edges, _ in parts])
    turns = owners * (places[:, 0].max(initial=0) + 1) + places[:, 0]  # the members of a rigid group share lines too
    which, first, last = _overlaps(starts, ends, turns, tolerance)
    lengths = abs(ends - starts)[which]
    rows = zip(owners[which].tolist(), places[which].tolist(), first, last, lengths.tolist(), strict=True)
    shared: dict[int, list[SharedLine]] = defaultdict(list)
    for owner, (toolpath, primitive, step), start, end, length in rows:
        lines = shared[owner]
        line = SharedLine(toolpath, primitive, step + start / length, step + end / length, end - start)
        reaches_step = bool(lines) and lines[-1][:2] == line[:2] and lines[-1].last >= step
        if reaches_step and (line.first - lines[-1].last) * length <= tolerance:
            before = lines.pop()
            added = max(line.last - before.last, 0) * length
            line = before._replace(last=max(line.last, before.last), length=before.length + added)
        lines.append(line)
    least = _LEAST_SHARED * tolerance
    worthwhile = {owner: [line for line in lines if line.length > least] for owner, lines in shared.items()}
    return {owner: lines for owner, lines in worthwhile.items() if lines}


def _overlaps(
    starts: ComplexPoints, ends: ComplexPoints, turns: NDArray[np.intp], tolerance: float
) -> tuple[NDArray[np.intp], list[float], list[float]]:
    """In order: each edge that runs along one whose turn is earlier, and from how far along it to how far."""
    x, y = np.sort([starts.real, ends.real], axis=0), np.sort([starts.imag, ends.imag], axis=0)
    boxes = shapely.box(x[0] - tolerance, y[0] - tolerance, x[1] + tolerance, y[1] + tolerance)
    pairs = shapely.STRtree(boxes).query(boxes)
    later, earlier = pairs[:, turns[pairs[0]] > turns[pairs[1]]]
    lengths = abs(ends - starts)[later]
    along = (ends - starts)[later] / lengths
    near, far = np.sort((np.stack([starts[earlier], ends[earlier]]) - starts[later]) / along, axis=0)
    first, last = np.maximum(near.real, 0), np.minimum(far.real, lengths)
    with np.errstate(divide="ignore", invalid="ignore"):
        slopes = (far - near).imag / (far - near).real
        gaps = abs(near.imag + slopes * (np.stack([first, last]) - near.real)).max(axis=0)
    found = np.flatnonzero((last - first > np.minimum(tolerance, lengths / 2)) & (gaps <= tolerance))
    found = found[np.lexsort((first[found], later[found]))]
    first = np.where(first <= tolerance, 0, first)
    last = np.where(last >= lengths - tolerance, lengths, last)
    return later[found], first[found].tolist(), last[found].tolist()


def without_shared(contour: Contour, shared: list[SharedLine]) -> list[Contour]:
    """The open runs that are left of a closed contour."""
    runs: list[list[Primitive]] = [[]]
    for stretch in _stretches(contour, shared):
        if stretch is None:
            runs.append([])
        else:
            runs[-1].append(stretch)
    runs[0] = runs.pop() + runs[0]  # one run goes on through the contour's start
    return [Contour(tuple(_merged(run)), closed=False) for run in runs if run]


def _stretches(contour: Contour, shared: list[SharedLine]) -> Iterator[Primitive | None]:
    """What is left, with None in the place of each shared line."""
    for number, primitive in enumerate(contour.primitives):
        if not isinstance(primitive, Polyline):
            yield primitive
            continue
        done = 0.0
        for line in shared:
            if line.primitive == number:
                if line.first > done:
                    yield _between(primitive, done, line.first)
                yield None
                done = line.last
        if done < len(primitive.bulges):
            yield _between(primitive, done, len(primitive.bulges))


def _between(line: Polyline, first: float, last: float) -> Polyline:
    """Fractions fall only on straight steps."""
    start, stop = math.floor(first), math.ceil(last)
    points = line.points[start : stop + 1].copy()
    points[[0, -1]] = np.interp([first, last], np.arange(len(line.points)), line.points)
    return Polyline(points, line.bulges[start:stop])


def _merged(run: list[Primitive]) -> list[Primitive]:
    """With one polyline for two that follow each other."""
    merged = run[:1]
    for primitive in run[1:]:
        before = merged[-1]
        if isinstance(before, Polyline) and isinstance(primitive, Polyline):
            merged[-1] = chained([before, primitive])
        else:
            merged.append(primitive)
    return merged
