"""Finding the pieces that are copies of each other, even if they were drawn apart."""

from collections.abc import Sequence
from itertools import chain, pairwise
from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray

from ...model.instance import Instance
from ...model.piece import Piece
from ..workers import Workers
from .batches import in_batches, per_polygon
from .outlines import Polygons, centred, range_starts


class Guest(NamedTuple):
    """A part that travels in a hole of another: see `snug_fits`. It is given as it lies where the host was drawn."""

    pieces: list[int]  # one for each copy of the host
    points: NDArray[np.float64]  # of its hull
    angle: float
    mirrored: bool


class Copies(NamedTuple):
    """One shape: a piece that stands for it, and the indices of all its pieces."""

    model: Piece
    pieces: list[int]
    area: float
    """Of one copy with its guests, in the instance's units."""
    guests: tuple[Guest, ...] = ()


def group_copies(
    instance: Instance, pieces: Sequence[int], unit: float, workers: Workers | None = None
) -> tuple[list[Copies], Polygons]:
    """The shapes and their centred outlines, largest first."""
    same_object: dict[int, list[int]] = {}
    for index in pieces:
        same_object.setdefault(id(instance.pieces[index]), []).append(index)
    indices = list(same_object.values())
    models = [instance.pieces[own[0]] for own in indices]
    outlines = outlines_of(models, unit, workers)

    keys = chain.from_iterable(in_batches(lambda rows: _as_bytes(outlines[rows]), outlines, workers))
    first_rows: dict[tuple[object, ...], int] = {}
    for row, (piece, outline) in enumerate(zip(models, keys, strict=True)):
        rules = (piece.rotations, piece.free_rotation, piece.mirror, piece.grain, piece.priority, piece.barred_holes)
        first = first_rows.setdefault((outline, *rules), row)
        if first != row:
            indices[first] += indices[row]

    rows = list(first_rows.values())
    areas = shapely.area([models[row].polygon for row in rows]).tolist()
    groups = [Copies(models[row], sorted(indices[row]), area) for row, area in zip(rows, areas, strict=True)]
    return largest_first(groups, outlines[rows])


def outlines_of(pieces: Sequence[Piece], unit: float, workers: Workers | None) -> Polygons:
    footprints = np.array([piece.footprint for piece in pieces])
    return per_polygon(lambda batch: centred(batch, unit)[0], footprints, workers)


def _as_bytes(polygons: Polygons) -> list[bytes]:
    points = shapely.get_coordinates(polygons)
    starts = range_starts(shapely.get_num_coordinates(polygons)).tolist()
    return [points[first:last].tobytes() for first, last in pairwise(starts)]


def largest_first(groups: list[Copies], outlines: Polygons) -> tuple[list[Copies], Polygons]:
    order = np.argsort(-shapely.area(outlines), kind="stable")
    return [groups[row] for row in order], outlines[order]
