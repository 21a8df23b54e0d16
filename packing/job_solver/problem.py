"""The pieces of one material and their stock, in the shape that the engine works on."""

import math
from collections.abc import Sequence
from functools import cached_property

import numpy as np
import shapely
from numpy.typing import NDArray

from ..model.errors import InputError
from ..model.instance import Instance
from ..model.piece import Piece
from .engine.workspace import SHAPE
from .shapes.copies import group_copies
from .shapes.decomposition import ShapeTables, make_shapes, probes_of
from .shapes.outlines import Polygons, coarsened, range_starts, without_bays, without_holes
from .shapes.rotations import UNTURNED, list_rotations, orientations_of, rotates_freely
from .shapes.stock import Items, Stock, Walls, make_stock
from .tuning import COARSE, FINE, FINEST, Detail, Tuning

Counts = NDArray[np.int64]
"""A number for each shape of a part."""

ROUNDING = 1e-9
"""Areas that differ by less than this share are equal."""
MOST_GRAINS = 62
"""Each takes a bit of an integer."""
FEW_SHAPES = 3
"""In a job of no more, patterns matter most."""
_SLACK = 1e-9  # of the sheet; a tenth of what verification allows
_PART_SLACK = 1e-6  # of the smallest part, where that is less
_MOST_CELLS = 4e6  # in the raster of one sheet
_MOST_CELLS_ACROSS = 400  # the largest part
_JOB_WORK, _PATCH_WORK, _VERTEX_WORK = 1_500_000, 20_000, 500  # what preparing takes
_WORTH_COARSENING = 0.8  # coarse shapes are used only if they have less than this share of the vertices
_ROLL_ROOM = 2.0  # a roll is first given this many times the length that the parts' boxes need


class Job:
    """`pieces` lists, per shape, the pieces that are its copies. Shapes are sorted by size, and obstacles follow."""

    def __init__(self, instance: Instance, pieces: Sequence[int], sheets: Sequence[int], tuning: Tuning) -> None:
        self.instance, self.tuning = instance, tuning
        self.unit = math.ldexp(1.0, math.frexp(instance.extent)[1] - 1)
        self.spacing, self.margin = instance.spacing / self.unit, instance.margin / self.unit
        models, self.outlines, self.pieces = group_copies(instance, pieces, self.unit)
        self.copies: Counts = np.array(list(map(len, self.pieces)))
        self.areas = shapely.area(self.outlines)
        for shape in (shape for shape, piece in enumerate(models) if piece.barred_holes):
            self.areas[shape] = models[shape].polygon.area / self.unit**2
        self.priorities = np.array([float(piece.priority) for piece in models])
        self.hull_areas = shapely.area(shapely.convex_hull(self.outlines))
        bounds = shapely.bounds(self.outlines)
        self.sizes = bounds[:, 2:] - bounds[:, :2]
        self.lengths = np.sqrt((self.sizes * self.sizes).sum(axis=1))
        self.slack = min(_SLACK, _PART_SLACK * float(self.sizes.max(axis=1).min()))
        self._add_stock(models, sheets)
        self._fine = self._coarsened(self._solids(), FINE)
        self._coarse = self._coarsened(self._fine, COARSE)
        parts = self._coarse[: len(models)]
        self.growth = float(np.abs(shapely.bounds(parts) - bounds).max())
        """How far a shape's box can exceed its true part's."""
        self.values = self.areas + shapely.length(parts) * self.spacing / 2
        """The room that a part takes with its share of the spacing."""
        self.cell = self._cell()
        self._probes = probes_of(self._coarse, self.cell)
        self.fine = self._shapes(self._fine)
        vertices = int(shapely.get_num_coordinates(self._true).sum())
        self.work = _JOB_WORK + _PATCH_WORK * len(self.fine.patches) + _VERTEX_WORK * vertices
        self.kept_patterns: dict[object, object] = {}
        self._suiting: dict[tuple[Walls, int], tuple[NDArray[np.bool_], NDArray[np.bool_]]] = {}

    @cached_property
    def coarse(self) -> ShapeTables:
        """Shapes that cover the fine ones, and are quicker to move. They are the same object if they would not be."""
        vertices = (
            shapely.get_num_coordinates(level[: len(self.copies)]) @ self.copies for level in (self._coarse, self._fine)
        )
        return self._shapes(self._coarse) if next(vertices) < _WORTH_COARSENING * next(vertices) else self.fine

    @cached_property
    def finest(self) -> ShapeTables:
        """For patterns, in which every error adds up along a row. A job of many shapes keeps to the fine ones."""
        if len(self.copies) > FEW_SHAPES:
            return self.fine
        return self._shapes(self._coarsened(self._solids(), FINEST))

    @cached_property
    def transposed_rotations(self) -> np.ndarray:
        return self.rotations.transposed()

    @cached_property
    def ranked_values(self) -> NDArray[np.float64]:
        """The areas, weighted so that a part of a higher priority outweighs those that could be traded for it."""
        levels = np.unique(self.priorities, return_inverse=True)[1]
        step = min(1e3 * float(self.areas.max() / self.areas.min()), 1e10 ** (1 / max(1, levels.max())))
        return self.areas * step ** levels.astype(np.float64)

    @property
    def sheets_needed(self) -> float:
        """By area alone, of the largest sheet."""
        return self.area_of(self.copies) / max(1e-300, *(stock.room for stock in self.stock))

    @property
    def vertices(self) -> Counts:
        """Of the coarse shapes."""
        return shapely.get_num_coordinates(self._coarse[: len(self.copies)]) - 1

    @property
    def hole_areas(self) -> NDArray[np.float64]:
        """Of the holes that other parts could use."""
        parts = self._fine[: len(self.copies)]
        return shapely.area(shapely.polygons(shapely.get_exterior_ring(parts))) - shapely.area(parts)

    @property
    def rotation_counts(self) -> Counts:
        return np.diff(self.rotations.starts)[: len(self.copies)]

    def suits(self, stock: Stock) -> NDArray[np.bool_]:
        """Per turn, whether it follows the stock's grain and fits its walls."""
        return self._suitability(stock)[0]

    def fitting(self, stock: Stock) -> NDArray[np.bool_]:
        """Per shape, whether it has such a turn, and is no larger than the stock."""
        return self._suitability(stock)[1] & (self.areas <= stock.room * (1 + _PART_SLACK))

    def _suitability(self, stock: Stock) -> tuple[NDArray[np.bool_], NDArray[np.bool_]]:
        (x0, y0, x1, y1), table = stock.walls, self.rotations.table
        if (key := (stock.walls, stock.grain)) not in self._suiting:
            suits = (table["x1"] - table["x0"] <= x1 - x0 + self.slack) & (table["grains"] & stock.grain != 0)
            suits &= table["y1"] - table["y0"] <= y1 - y0 + self.slack
            self._suiting[key] = suits, np.diff(range_starts(suits)[self.rotations.starts[: len(self.copies) + 1]]) > 0
        return self._suiting[key]

    def least_extents(self, stock: Stock, axis: int) -> NDArray[np.float64]:
        """Per shape, the least that it can take along an axis of the stock. It is 0 for one that turns freely."""
        table, low, high = self.rotations.table, *(("x0", "x1"), ("y0", "y1"))[axis]
        extents = np.append(np.where(self.suits(stock), table[high] - table[low], np.inf), np.inf)
        return np.where(self._free, 0.0, np.minimum.reduceat(extents, self.rotations.starts)[: len(self.copies)])

    def count(self, items: Items) -> Counts:
        return np.bincount(items["shape"], minlength=len(self.copies))

    def area_of(self, copies: Counts) -> float:
        """Not by a matrix product, whose rounding differs between processors."""
        return float((self.areas * copies).sum())

    def area(self, items: Items) -> float:
        return float(self.areas[items["shape"]].sum())

    def boxes(self, items: Items) -> NDArray[np.float64]:
        """Of each true part: x0, y0, x1 and y1."""
        rotations = self.rotations.table[items["rotation"]]
        boxes = np.column_stack([rotations["x0"], rotations["y0"], rotations["x1"], rotations["y1"]])
        for row in np.flatnonzero(self.strays(items)):
            item, (x, y) = items[row], self._hulls[items["shape"][row]]
            xs, ys = item["xx"] * x + item["xy"] * y, item["yx"] * x + item["yy"] * y
            boxes[row] = xs.min(), ys.min(), xs.max(), ys.max()
        boxes[:, ::2] += items["x"][:, None]
        boxes[:, 1::2] += items["y"][:, None]
        return boxes

    def strays(self, items: Items) -> NDArray[np.bool_]:
        """Which items lie at another angle than their listed turn."""
        rotations = self.rotations.table
        return (items["xx"] != rotations["xx"][items["rotation"]]) | (items["yx"] != rotations["yx"][items["rotation"]])

    @cached_property
    def _hulls(self) -> list[NDArray[np.float64]]:
        return [shapely.get_coordinates(hull).T.copy() for hull in shapely.convex_hull(self.outlines)]

    def _add_stock(self, models: list[Piece], sheets: Sequence[int]) -> None:
        """Make the stock, whose obstacles become shapes, and then the turns of all shapes."""
        instance, kinds = self.instance, [self.instance.sheets[number] for number in sheets]
        grains = {sheet.grain: sheet for sheet in kinds}
        if len(grains) > MOST_GRAINS:
            raise InputError(f"the stock of one material has more than {MOST_GRAINS} directions of grain")
        self._true, self.stock = self.outlines, list[Stock]()
        longest = math.fsum((self.lengths + self.spacing) * self.copies)
        for number, sheet in zip(sheets, kinds, strict=True):
            bit = 1 << list(grains).index(sheet.grain)
            stock, obstacles = make_stock(number, sheet, bit, self.unit, self.margin, longest, len(self._true))
            self._true, self.stock = np.concatenate([self._true, obstacles]), [*self.stock, stock]
        sizes = {(sheet.size[0] - 2 * instance.margin, sheet.size[1] - 2 * instance.margin) for sheet in kinds}
        rooms, examples = sorted(size for size in sizes if min(size) > 0), list(grains.values())
        keys = [id(piece) if piece.free_rotation else (piece.rotations, piece.mirror, piece.grain) for piece in models]
        known = {
            key: orientations_of(piece, examples, instance.grain_tolerance, rooms)
            for key, piece in dict(zip(keys, models, strict=True)).items()
        }
        self.rotations = list_rotations(
            self._true, [known[key] for key in keys] + [UNTURNED] * (len(self._true) - len(keys))
        )
        self._free = [rotates_freely(piece, examples) for piece in models]
        for stock in self.stock:
            stock.obstacles["rotation"] = self.rotations.starts[stock.obstacles["shape"]]

    def _solids(self) -> Polygons:
        """What other parts must stay out of."""
        instance, count = self.instance, len(self.outlines)
        parts = self.outlines if instance.use_concavities else without_bays(self.outlines)
        least = float(self.areas.min()) * (1 - _PART_SLACK) if instance.use_holes else math.inf
        return np.concatenate([without_holes(parts, least), self._true[count:]])

    def _coarsened(self, polygons: Polygons, detail: Detail) -> Polygons:
        mean, tolerance = self.area_of(self.copies) / int(self.copies.sum()), self.instance.tolerance
        return coarsened(
            polygons, detail.step * mean, detail.plain, math.inf if tolerance is None else tolerance / self.unit / 2
        )

    def roll_length(self, stock: Stock, copies: Counts) -> float:
        """A length that these parts very likely fit in."""
        width, boxes = stock.walls[3] - stock.walls[1], self.sizes + self.spacing
        return _ROLL_ROOM * float((boxes.prod(axis=1) * copies).sum() / width + boxes[copies > 0].max())

    def _cell(self) -> float:
        parts = self._coarse[: len(self.copies)]
        thickness = 2 * shapely.area(parts) / shapely.length(parts) + self.spacing / 2
        order = thickness.argsort(kind="stable")
        shares = np.cumsum((self.copies * np.sqrt(np.sqrt(self.areas)))[order])
        typical = float(thickness[order[shares.searchsorted(shares[-1] / 2)]]) / self.tuning.cells_across
        lengths = [
            self.roll_length(stock, self.copies) if stock.sheet.is_roll and stock.room else math.inf
            for stock in self.stock
        ]
        largest = max(
            min(stock.walls[2], length) * stock.walls[3] * (stock.room > 0)
            for stock, length in zip(self.stock, lengths, strict=True)
        )
        return max(typical, math.sqrt(largest / _MOST_CELLS), float(self.sizes.max()) / _MOST_CELLS_ACROSS)

    def _shapes(self, polygons: Polygons) -> ShapeTables:
        known, count = np.zeros(len(polygons), SHAPE), len(self.copies)
        known["first_rotation"], known["last_rotation"] = self.rotations.starts[:-1], self.rotations.starts[1:]
        size_weights = np.sqrt(self.hull_areas / self.hull_areas.max())
        known["size_weight"] = 1.0
        known["area"][:count], known["size_weight"][:count], known["free"][:count] = (
            self.areas,
            size_weights,
            self._free,
        )
        gap = max(self.spacing, self.margin if len(polygons) > count else 0.0)
        return make_shapes(polygons, known, self._probes, self.cell, gap)
