"""Finding the pieces that are copies of each other, even if they were drawn apart."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray

from ...model.instance import Instance
from ...model.piece import Piece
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


def group_copies(instance: Instance, pieces: Sequence[int], unit: float) -> tuple[list[Copies], Polygons]:
    """The shapes and their centred outlines, largest first."""
    same_object: dict[int, list[int]] = {}
    for index in pieces:
        same_object.setdefault(id(instance.pieces[index]), []).append(index)
    indices = list(same_object.values())
    models = [instance.pieces[own[0]] for own in indices]
    outlines = outlines_of(models, unit)

    points = shapely.get_coordinates(outlines)
    starts = range_starts(shapely.get_num_coordinates(outlines)).tolist()
    first_rows: dict[tuple[object, ...], int] = {}
    for row, piece in enumerate(models):
        outline = points[starts[row] : starts[row + 1]].tobytes()
        rules = (piece.rotations, piece.free_rotation, piece.mirror, piece.grain, piece.priority, piece.barred_holes)
        first = first_rows.setdefault((outline, *rules), row)
        if first != row:
            indices[first] += indices[row]

    rows = list(first_rows.values())
    areas = shapely.area([models[row].polygon for row in rows]).tolist()
    groups = [Copies(models[row], sorted(indices[row]), area) for row, area in zip(rows, areas, strict=True)]
    return largest_first(groups, outlines[rows])


def outlines_of(pieces: Sequence[Piece], unit: float) -> Polygons:
    return centred(np.array([piece.footprint for piece in pieces]), unit)[0]


def largest_first(groups: list[Copies], outlines: Polygons) -> tuple[list[Copies], Polygons]:
    order = np.argsort(-shapely.area(outlines), kind="stable")
    return [groups[row] for row in order], outlines[order]
