"""A layout: where each piece of an instance lies."""

import math
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray

from .cuts import Board, CutPlanner, SawCut, loose_boards
from .errors import InputError, InvalidLayoutError
from .fit import turned_sizes
from .instance import Instance
from .materials import Material
from .pictured import Pictured
from .piece import turn_matrix
from .sheet import Sheet
from .storage import StrPath

_CUT_SLACK = 5e-9  # of the sheet; half of what verification allows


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
class Layout(Pictured):
    """The placements of each bin, in the order in which they were made. Mid-episode, some pieces are missing.

    `stock` has, per bin, its index in `instance.sheets`. It may be empty where there is only one kind.
    `partial` says that pieces were left over on purpose, for want of stock.
    The last bin of each material is the one that keeps a remnant.
    `stated_cuts` are those that a stored layout came with. Without them, `cuts` follow from the placements.
    """

    instance: Instance = field(compare=False)
    bins: tuple[tuple[Placement, ...], ...]
    stock: tuple[int, ...] = ()
    partial: bool = False
    stated_cuts: tuple[tuple[SawCut, ...], ...] = field(default=(), compare=False)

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
        return placed(self.instance.pieces[placement.piece].polygon, placement)

    def polygons(self) -> list[list[shapely.Polygon]]:
        """Per bin, the placed pieces as Shapely polygons in the input's units."""
        return [[self.polygon(placement) for placement in placements] for placements in self.bins]

    def kind(self, index: int) -> Sheet:
        """The kind of stock that a bin is, as the instance lists it."""
        return self.instance.sheets[self.stock[index] if self.stock else 0]

    def material(self, index: int) -> Material:
        """The material of a bin's pieces."""
        return self.instance.materials[self.bins[index][0].piece]

    def bounds(self, index: int) -> tuple[float, float, float, float]:
        """The left, bottom, right and top of a bin's pieces together."""
        lefts, bottoms, rights, tops = zip(*self.boxes(index), strict=True)
        return float(min(lefts)), float(min(bottoms)), float(max(rights)), float(max(tops))

    def boxes(self, index: int) -> list[Board]:
        """The box of each of a bin's pieces, where it lies."""
        sizes: dict[tuple[int, float, bool], list[float]] = {}
        boxes = []
        for number, x, y, angle, mirrored in self.bins[index]:
            piece = self.instance.pieces[number]
            pose = (id(piece), angle, mirrored)
            if pose not in sizes:
                sizes[pose] = next(turned_sizes(piece, [(angle, mirrored)])).tolist()
            width, height = sizes[pose]
            boxes.append(Board(x, y, x + width, y + height))
        return boxes

    @property
    def cuts(self) -> tuple[tuple[SawCut, ...], ...]:
        """With a saw: per bin, the cuts in the order in which they are made. Without one, it is empty."""
        if not self.instance.saw:
            return ()
        return tuple(map(self._cuts_of, range(len(self.bins))))

    def leftovers(self, index: int) -> list[Board]:
        """With a saw: the rectangles that a bin's cuts leave beside its pieces, the largest first."""
        if not self.instance.saw:
            raise InputError("only a saw leaves rectangles: see saw= of Instance")
        boards = list(loose_boards(self.kind(index).size, self._cuts_of(index), self.instance.spacing))
        middles = [((left + right) / 2, (bottom + top) / 2) for left, bottom, right, top in self.boxes(index)]
        _, taken = shapely.STRtree(shapely.box(*np.transpose(boards))).query(shapely.points(middles))
        free = np.setdiff1d(np.arange(len(boards)), taken).tolist()
        return sorted((boards[row] for row in free), key=lambda board: -board.area)

    @cached_property
    def sheets(self) -> tuple[Sheet, ...]:
        """Per bin, its sheet. A roll is cut off behind its last piece and the margin."""
        sheets = []
        for index in range(len(self.bins)):
            sheet = self.kind(index)
            if sheet.is_roll:
                _, _, right, _ = self.bounds(index)
                sheet = sheet.cut_off(right + self.instance.margin)
            sheets.append(sheet)
        return tuple(sheets)

    @property
    def left_over(self) -> list[int]:
        """The pieces that are not placed."""
        used = {placement.piece for placements in self.bins for placement in placements}
        return [index for index in range(len(self.instance)) if index not in used]

    @property
    def cost(self) -> float:
        """The price of the sheets, or their area where they have none."""
        return math.fsum(sheet.cost for sheet in self.sheets)

    @property
    def length(self) -> float:
        """The length of roll that is used."""
        return math.fsum(sheet.size[0] for index, sheet in enumerate(self.sheets) if self.kind(index).is_roll)

    def remnant(self, index: int = -1) -> shapely.Geometry:
        """The largest part of a bin's sheet that one straight cut, along or across, takes away without a piece.

        With a saw, it is the largest of the bin's `leftovers`.
        """
        if self.instance.saw:
            leftovers = self.leftovers(index)
            return shapely.box(*leftovers[0]) if leftovers else shapely.Polygon()
        sheet = self.kind(index)
        if sheet.is_roll:
            return shapely.Polygon()
        length, width = sheet.size
        left, bottom, right, top = self.bounds(index)
        boxes = [(right, 0, length, width), (0, top, length, width), (0, 0, left, width), (0, 0, length, bottom)]
        strips = shapely.box(*np.transpose(boxes))
        if not sheet.is_rectangle:
            strips = shapely.intersection(strips, sheet.polygon)
        return strips[shapely.area(strips).argmax()]

    @property
    def sheets_used(self) -> float:
        """The whole sheets, plus the fraction of the last that its remnant leaves; summed over materials."""
        return len(self.bins) - sum(self.remnant(index).area / self.sheets[index].area for index in self._last_bins())

    @property
    def density(self) -> float:
        """The pieces' area over that of the material used, which is the sheets without their remnants."""
        used = sum(sheet.area for sheet in self.sheets) - sum(self.remnant(index).area for index in self._last_bins())
        return sum(self._areas) / used if self.bins else 0.0

    @property
    def utilisation(self) -> list[float]:
        """Per bin, the fraction of the sheet that pieces cover."""
        return [area / sheet.area for area, sheet in zip(self._areas, self.sheets, strict=True)]

    @property
    def mean_utilisation(self) -> float:
        """The fraction of all sheets together that pieces cover."""
        if len({sheet.area for sheet in self.sheets}) > 1:
            return sum(self._areas) / sum(sheet.area for sheet in self.sheets)
        return sum(self.utilisation) / max(len(self.bins), 1)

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

    def save(self, path: StrPath, **options: Any) -> None:
        """Verify the layout on the true shapes, then write it in the format that the suffix names.

        A name with `{n}` gives one file per sheet, to cut from. The `options` are those of `write_layout`.
        """
        from ..formats.writing import write_layout

        write_layout(self, path, **options)

    @cached_property
    def _areas(self) -> list[float]:
        pieces = self.instance.pieces
        return [sum(shapely.area([pieces[each.piece].polygon for each in group]).tolist()) for group in self.bins]

    @cached_property
    def _planned_cuts(self) -> dict[int, tuple[SawCut, ...]]:
        """By bin, as far as they were asked for."""
        return {}

    def _cuts_of(self, index: int) -> tuple[SawCut, ...]:
        if self.stated_cuts:
            return self.stated_cuts[index]
        index %= len(self.bins)
        if index not in self._planned_cuts:
            instance = self.instance
            slack = _CUT_SLACK * instance.extent
            planner = CutPlanner(self.kind(index).size, instance.spacing, instance.margin, instance.stages, slack)
            cuts = planner.cuts(self.boxes(index))
            if cuts is None:
                raise InvalidLayoutError(
                    f"invalid layout: bin {index + 1} cannot be sawn: no cuts from edge to edge, "
                    f"in {instance.stages} stages and with a kerf of {instance.spacing:g}, free all its pieces"
                )
            self._planned_cuts[index] = cuts
        return self._planned_cuts[index]

    def _last_bins(self) -> list[int]:
        return list({self.material(index): index for index in range(len(self.bins))}.values())


def placed(polygon: shapely.Polygon, placement: Placement) -> shapely.Polygon:
    """The polygon, turned and moved as the placement says."""
    turn = turn_matrix(placement.angle, placement.mirrored)

    def move(points: NDArray[np.float64]) -> NDArray[np.float64]:
        turned = (points - points.min(axis=0)) @ turn.T
        return turned - turned.min(axis=0) + (placement.x, placement.y)

    return shapely.transform(polygon, move)
