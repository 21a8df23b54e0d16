"""Finding the pieces that are copies of each other, even if they were drawn apart."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import shapely

from ...model.instance import Instance
from ...model.piece import Piece
from .outlines import Polygons, centred


class Copies(NamedTuple):
    """Per shape, largest first: one of its pieces, its centred outline, and the indices of all its pieces."""

    models: list[Piece]
    outlines: Polygons
    pieces: list[list[int]]


def group_copies(instance: Instance, pieces: Sequence[int], unit: float) -> Copies:
    same: dict[int, list[int]] = {}
    for index in pieces:
        same.setdefault(id(instance.pieces[index]), []).append(index)
    groups = list(same.values())
    models = [instance.pieces[group[0]] for group in groups]
    outlines = centred(np.array([piece.footprint for piece in models]), unit)[0]
    points, ends = shapely.get_coordinates(outlines).tobytes(), 16 * shapely.get_num_coordinates(outlines).cumsum()
    first: dict[tuple[object, ...], int] = {}
    for row, (piece, start, end) in enumerate(zip(models, [0, *ends.tolist()], ends.tolist(), strict=False)):
        rules = piece.rotations, piece.free_rotation, piece.mirror, piece.grain, piece.priority, piece.barred_holes
        if (earlier := first.setdefault((points[start:end], *rules), row)) != row:
            groups[earlier] += groups[row]
    rows = np.array(list(first.values()))
    rows = rows[np.argsort(-shapely.area(outlines[rows]), kind="stable")]
    return Copies([models[row] for row in rows], outlines[rows], [sorted(groups[row]) for row in rows])
