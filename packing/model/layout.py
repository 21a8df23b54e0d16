"""A layout: where each piece of an instance lies."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray

from .instance import Instance
from .piece import turn_matrix
from .storage import StrPath


class Placement(NamedTuple):
    """`instance.pieces[piece]`, mirrored if so marked, then turned anticlockwise by `angle` degrees.

    (`x`, `y`) is the lower-left corner of its bounding box after that, in the input's units.
    """

    piece: int
    x: float
    y: float
    angle: float = 0.0
    mirrored: bool = False


@dataclass(frozen=True)
class Layout:
    """The placements of each bin, in the order in which they were made. Mid-episode, some pieces are missing."""

    instance: Instance = field(compare=False)
    bins: tuple[tuple[Placement, ...], ...]

    def __repr__(self) -> str:
        placed = sum(map(len, self.bins))
        return f"<Layout: {placed} of {len(self.instance)} pieces in {len(self.bins)} bins, waste {self.waste:.3f}>"

    def transform(self, placement: Placement) -> NDArray[np.float64]:
        """The 2 × 3 affine matrix that takes a piece from where it was drawn to its place."""
        turn = turn_matrix(placement.angle, placement.mirrored)
        points = shapely.get_coordinates(self.instance.pieces[placement.piece].polygon) @ turn.T
        return np.column_stack([turn, (placement.x, placement.y) - points.min(axis=0)])

    def polygon(self, placement: Placement) -> shapely.Polygon:
        """The true shape of one placed piece."""
        turn = turn_matrix(placement.angle, placement.mirrored)

        def move(points: NDArray[np.float64]) -> NDArray[np.float64]:
            turned = (points - points.min(axis=0)) @ turn.T
            return turned - turned.min(axis=0) + (placement.x, placement.y)

        return shapely.transform(self.instance.pieces[placement.piece].polygon, move)

    def polygons(self) -> list[list[shapely.Polygon]]:
        """Per bin, the placed pieces as Shapely polygons in the input's units."""
        return [[self.polygon(placement) for placement in placements] for placements in self.bins]

    @property
    def utilisation(self) -> list[float]:
        """Per bin, the fraction of the sheet that pieces cover."""
        pieces, (width, height) = self.instance.pieces, self.instance.sheet
        return [sum(pieces[p.piece].polygon.area for p in placements) / (width * height) for placements in self.bins]

    @property
    def fitness(self) -> float:
        """F: the mean over bins of squared utilisation. It is 1 before the first piece."""
        return sum(used**2 for used in self.utilisation) / len(self.bins) if self.bins else 1.0

    @property
    def waste(self) -> float:
        """1 − F."""
        return 1.0 - self.fitness

    @property
    def free_area(self) -> float:
        """The uncovered area of all bins, in bins."""
        return len(self.bins) - sum(self.utilisation)

    def save(self, path: StrPath) -> None:
        """Verify the layout on the true shapes, then write it in the format that the suffix names."""
        from ..formats.writing import write_layout

        write_layout(self, path)
