"""Finding the pieces that are copies of each other, even if they were drawn apart."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import shapely

from ...model.instance import Instance
from ...model.piece import Piece
from .outlines import Polygons, centred, range_starts


class Copies(NamedTuple):
    """Per shape, largest first: one of its pieces, its centred outline, and the indices of all its pieces."""

    models: list[Piece]
    outlines: Polygons
    pieces: list[list[int]]


def group_copies(instance: Instance, pieces: Sequence[int], unit: float) -> Copies:
    same_object: dict[int, list[int]] = {}
    for index in pieces:
        same_object.setdefault(id(instance.pieces[index]), []).append(index)
    groups = list(same_object.values())
    models = [instance.pieces[group[0]] for group in groups]
    outlines, _ = centred(np.array([piece.footprint for piece in models]), unit)

    points = shapely.get_coordinates(outlines)
    starts = range_starts(shapely.get_num_coordinates(outlines)).tolist()
    first_rows: dict[tuple[object, ...], int] = {}
    for row, piece in enumerate(models):
        outline = points[starts[row] : starts[row + 1]].tobytes()
        rules = (piece.rotations, piece.free_rotation, piece.mirror, piece.grain, piece.priority, piece.barred_holes)
        first = first_rows.setdefault((outline, *rules), row)
        if first != row:
            groups[first] += groups[row]

    rows = np.array(list(first_rows.values()))
    rows = rows[np.argsort(-shapely.area(outlines[rows]), kind="stable")]
    return Copies([models[row] for row in rows], outlines[rows], [sorted(groups[row]) for row in rows])
