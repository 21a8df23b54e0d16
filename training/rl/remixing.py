"""New training instances from the sheets of old ones, so that a policy cannot learn its instances by heart.

Each instance is packed once. A remix takes the pieces of as many sheets from instances that look alike, each sheet's in
a random mirror image. So what fitted together still does, in other company and in another order.
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache

import numpy as np
import shapely
from numpy.random import Generator
from numpy.typing import NDArray
from scipy.spatial import KDTree

from ...agents.pack import pack
from ...envs.conditions import Conditions
from ...packing.model.instance import Instance
from ...packing.model.piece import Piece, turn_matrix
from .settings import LEAST_INPUT_DEVIATION

DONORS = 8
"""A remix draws its sheets from so many like instances."""
_SYMMETRIES = [(angle, mirrored) for angle in (0, 180, 90, 270) for mirrored in (False, True)]
_OBLONG_SYMMETRIES = 4  # the others swap a sheet's sides


def remixes(instances: Sequence[Instance], conditions: Conditions, count: int, rng: Generator) -> list[Instance]:
    """So many instances, which are modelled on the given ones in turn."""
    donors = like_instances(instances, conditions, DONORS)

    @cache
    def sheets_of(index: int) -> list[list[Piece]]:
        instance = instances[index]
        bins = pack(instance, "fast", workers=1).bins
        return [[instance.pieces[placement.piece] for placement in placements] for placements in bins]

    @cache
    def image_of(index: int, sheet: int, symmetry: int) -> list[Piece]:
        return [_image(piece, *_SYMMETRIES[symmetry]) for piece in sheets_of(index)[sheet]]

    def remix(index: int) -> Instance:
        model = instances[index]
        symmetries = len(_SYMMETRIES) if model.sheet[0] == model.sheet[1] else _OBLONG_SYMMETRIES
        alike = [other for other in {index, *donors[index].tolist()} if _has_same_sheet(instances[other], model)]
        offered = [(other, sheet) for other in sorted(alike) for sheet in range(len(sheets_of(other)))]
        pieces = []
        for row in rng.permutation(len(offered))[: len(sheets_of(index))]:
            pieces += image_of(*offered[row], int(rng.integers(symmetries)))
        return replace(model, pieces=tuple(pieces[row] for row in rng.permutation(len(pieces))), optimum=None)

    return [remix(number % len(instances)) for number in range(count)]


def like_instances(instances: Sequence[Instance], conditions: Conditions, most: int) -> NDArray[np.intp]:
    """A row for each instance: the indices of those whose first observations are nearest to its own."""
    firsts = np.array([conditions.start(instance).observation for instance in instances], np.float64)
    firsts /= firsts.std(axis=0).clip(LEAST_INPUT_DEVIATION)
    return KDTree(firsts).query(firsts, range(1, min(most, len(firsts)) + 1))[1]


def _has_same_sheet(one: Instance, other: Instance) -> bool:
    return (one.sheet, one.margin, one.stock) == (other.sheet, other.margin, other.stock)


def _image(piece: Piece, angle: float, mirrored: bool) -> Piece:
    """A mirror image must turn the other way to fit as the piece did."""
    matrix = turn_matrix(angle, mirrored)
    polygon = shapely.transform(piece.polygon, lambda points: points @ matrix.T)
    rotations = piece.rotations
    opposite = tuple(-each % 360 for each in rotations)
    if mirrored and set(opposite) != set(rotations):
        rotations = opposite
    return replace(piece, polygon=polygon, rotations=rotations, drawing=None)
