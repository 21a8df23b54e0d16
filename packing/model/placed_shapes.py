"""Placed shapes in bulk. Each piece is turned once for each way in which it lies, and its copies are only moved."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
import shapely
from numpy.typing import NDArray

from .layout import Layout, Placement, placed
from .piece import Piece

Shapes = NDArray[np.object_]
"""An array of Shapely geometries."""


class Pose:
    """A piece, turned and perhaps mirrored, with the lower-left corner of its box at the origin."""

    def __init__(self, layout: Layout, placement: Placement) -> None:
        self.layout = layout
        self.placement = placement._replace(x=0.0, y=0.0)
        self.piece: Piece = layout.instance.pieces[placement.piece]

    @cached_property
    def polygon(self) -> shapely.Polygon:
        return placed(self.piece.polygon, self.placement)

    @cached_property
    def footprint(self) -> shapely.Polygon:
        """The polygon with its barred holes filled."""
        return placed(self.piece.footprint, self.placement) if self.piece.barred_holes else self.polygon

    @cached_property
    def filled(self) -> shapely.Polygon:
        """The polygon with all its holes filled."""
        return shapely.Polygon(self.polygon.exterior) if self.piece.polygon.interiors else self.polygon

    @cached_property
    def size(self) -> tuple[float, float]:
        return self.polygon.bounds[2:]

    @cached_property
    def rings(self) -> list[NDArray[np.float64]]:
        """The closed outline, then the holes."""
        return rings_of(self.polygon)

    @cached_property
    def transform(self) -> NDArray[np.float64]:
        """The 2 × 3 affine matrix from where the piece was drawn."""
        return self.layout.transform(self.placement)


class Poses:
    """The poses of one layout. `poses[placement]` is the same object for all copies that lie the same way."""

    def __init__(self, layout: Layout) -> None:
        self.layout = layout
        self._known: dict[tuple[int, float, bool], Pose] = {}

    def __getitem__(self, placement: Placement) -> Pose:
        key = id(self.layout.instance.pieces[placement.piece]), placement.angle, placement.mirrored
        if key not in self._known:
            self._known[key] = Pose(self.layout, placement)
        return self._known[key]

    def of(self, placements: Sequence[Placement]) -> tuple[list[Pose], NDArray[np.intp], NDArray[np.float64]]:
        """The distinct poses among the placements; and per placement, the index of its pose and its (x, y)."""
        numbers: dict[Pose, int] = {}
        which = np.array([numbers.setdefault(self[placement], len(numbers)) for placement in placements], np.intp)
        return list(numbers), which, np.array([(each.x, each.y) for each in placements], float).reshape(-1, 2)


def moved(shapes: Shapes, offsets: NDArray[np.float64]) -> Shapes:
    """Each shape, moved by its own (x, y)."""
    steps = np.repeat(offsets, shapely.get_num_coordinates(shapes), axis=0)
    return shapely.transform(shapes, lambda points: points + steps)


def rings_of(polygon: shapely.Polygon) -> list[NDArray[np.float64]]:
    """The vertices of the closed outline, then of each hole."""
    if not shapely.get_num_interior_rings(polygon):
        return [shapely.get_coordinates(polygon)]
    return [shapely.get_coordinates(ring) for ring in shapely.get_rings(polygon)]


def equal_bins(layout: Layout) -> list[list[int]]:
    """The indices of the bins, in groups that have the same parts in the same places on the same kind of sheet."""
    pieces = layout.instance.pieces
    groups: dict[object, list[int]] = {}
    for index, placements in enumerate(layout.bins):
        content = sorted((id(pieces[placement.piece]), *placement[1:]) for placement in placements)
        groups.setdefault((id(layout.kind(index)), *content), []).append(index)
    return list(groups.values())
