"""A problem: the pieces of one material and their stock, as the shapes that the engine moves."""

import math
from collections.abc import Sequence
from functools import cached_property, partial

import numpy as np
import shapely
from numpy.typing import NDArray

from ..model.instance import Instance
from ..model.materials import pieces_by_material, serves
from .engine.workspace import SHAPE
from .shapes.batches import in_batches, per_polygon
from .shapes.copies import group_copies, largest_first, outlines_of
from .shapes.decomposition import ShapeTables, make_tables, on_raster, probes_of
from .shapes.outlines import Polygons, coarsened, hull_areas, range_starts, without_bays, without_holes
from .shapes.rotations import Rotations, joined_rotations, list_rotations, rotates_freely, transposed
from .shapes.snug_fits import with_snug_fits
from .shapes.stock import Items, Stock, Walls, prepare_stock
from .shapes.traits import ShapeTraits, measure_traits
from .tuning import COARSE, FINE, FINEST, FROZEN_TUNING, Detail, Tuning
from .workers import Worker, Workers

Counts = NDArray[np.int64]
"""A number for each shape of a part."""

AREA_ROUNDING = 1e-9
"""Areas that differ by less than this share are equal."""
FEW_SHAPES = 3
"""In a problem of no more, lattices matter most."""
_SLACK = 1e-9  # of the sheet; a tenth of what verification allows
_PART_SLACK = 1e-6  # of the smallest part, where that is less
_PINHOLE = 1e-3  # of the smallest part's area; nobody would lay a smaller hole over a flaw
_MOST_CELLS = 4e6  # in the raster of one sheet
_THOUSANDS = 2000  # shapes; with more, a coarse raster costs more time than its memory is worth
_MOST_CELLS_FOR_THOUSANDS = 16e6
_MOST_CELLS_ACROSS = 400  # the largest part
_PROBE_DEPTH = 1.3  # in cells: a probe's cell can be this far from it
_MOST_SEARCHED_SHAPES = 100  # among more, shortcuts allow only so many searches for snug fits:
_SNUG_SEARCHES = 16
_SHARP_SHAPES = 40  # the least shapes and parts for which a fill's own raster pays
_SHARP_PARTS = 300
_SHARP_VERTICES = 8  # per shape; plainer ones are quickly tried, and the likeliest to fit a gap exactly
_SHARP_ROWS = 400  # cells are halved, unless that gives the stock more rows
_FILLING_PROBE_DEPTH = 0.5
_PLACING_PROBE_DEPTH = 0.7
_PROBLEM_WORK = 1_500_000  # what preparing takes, and more for each patch and vertex
_PATCH_WORK = 20_000
_VERTEX_WORK = 500
_WORTH_COARSENING = 0.8  # coarse shapes are used only if they have less than this share of the vertices
_ROLL_ROOM = 2.0  # a roll is first given this many times the length that the parts' boxes need


def make_problems(
    instance: Instance, tuning: Tuning | None = None, joins_snug_fits: bool = True, workers: Workers | None = None
) -> tuple["Problem", ...]:
    """One for each material that has stock. Those with the fewest kinds of sheet come first, as they choose first.

    The `workers` share the preparation. Once they are halted, it may raise `HaltedError`, as may a problem's tables
    that are made on first use.
    """
    workers = workers or Workers(seed=0, count=1)
    problems = []
    for material, pieces in pieces_by_material(instance.materials).items():
        sheets = [
            number for number, sheet in enumerate(instance.sheets) if serves(sheet, material) and sheet.quantity != 0
        ]
        if sheets:
            problems.append(Problem(instance, pieces, sheets, tuning or FROZEN_TUNING, joins_snug_fits, workers))
    return tuple(sorted(problems, key=lambda problem: len(problem.stock)))


class Problem:
    """A *shape* is a distinct part, and `pieces` lists the copies of each. Lengths are in multiples of `unit`.

    The parts' shapes are sorted by size, largest first. In the engine's tables, the stock's obstacles follow them.
    Those tables come at three levels of detail, `coarse`, `fine` and `finest`, each of which covers the true parts.
    """

    def __init__(
        self,
        instance: Instance,
        pieces: Sequence[int],
        sheets: Sequence[int],
        tuning: Tuning,
        joins_snug_fits: bool,
        workers: Workers,
    ) -> None:
        self.instance = instance
        self.tuning = tuning
        self.unit = math.ldexp(1.0, math.frexp(instance.extent)[1] - 1)  # a power of two, so that no digit is lost
        self.spacing = instance.spacing / self.unit
        self.margin = instance.margin / self.unit
        self._halt = workers.first.halt

        # The true parts.
        kinds = [instance.sheets[number] for number in sheets]
        self.groups, self.outlines = group_copies(instance, pieces, self.unit, workers)
        searches = _SNUG_SEARCHES if tuning.shortcuts and len(self.groups) > _MOST_SEARCHED_SHAPES else math.inf
        joined = with_snug_fits(self.groups, instance, kinds, searches, workers) if joins_snug_fits else []
        if any(group.guests for group in joined):
            outlines = outlines_of([group.model for group in joined], self.unit, workers)
            self.groups, self.outlines = largest_first(joined, outlines)
        models = [group.model for group in self.groups]
        self.pieces = [group.pieces for group in self.groups]
        self.copies: Counts = np.array(list(map(len, self.pieces)))
        self.priorities = np.array([float(piece.priority) for piece in models])
        self.areas = shapely.area(self.outlines)
        for shape, group in enumerate(self.groups):
            if group.model.barred_holes or group.guests:
                self.areas[shape] = group.area / self.unit**2
        self.hull_areas = per_polygon(hull_areas, self.outlines, workers)
        bounds = shapely.bounds(self.outlines)
        self.sizes = bounds[:, 2:] - bounds[:, :2]
        self.diagonals = np.sqrt((self.sizes * self.sizes).sum(axis=1))
        self.slack = min(_SLACK, _PART_SLACK * float(self.sizes.max(axis=1).min()))
        """An overlap no deeper than this is none, so that exact fits succeed."""

        # The stock, and the rotations that suit it.
        row_length = math.fsum((self.diagonals + self.spacing) * self.copies)
        self.stock, self._obstacles = prepare_stock(instance, sheets, self.unit, row_length, len(models))
        true_shapes = np.concatenate([self.outlines, self._obstacles])

        def rotations_of(rows: slice) -> Rotations:
            return list_rotations(true_shapes[rows], models[rows], kinds, instance, tuning.squares_first)

        self.rotations = joined_rotations(in_batches(rotations_of, true_shapes, workers))
        self.rotates_freely = [rotates_freely(piece, kinds) for piece in models]
        for stock in self.stock:
            stock.obstacles["rotation"] = self.rotations.starts[stock.obstacles["shape"]]

        # The plainer shapes that the engine moves.
        self._fine = self._coarsened(self._solids(workers), FINE, workers)
        self._coarse = self._coarsened(self._fine, COARSE, workers)
        self._coarse_parts = self._coarse[: len(models)]
        self.growth = float(np.abs(shapely.bounds(self._coarse_parts) - bounds).max())
        """How far a shape's box can exceed its true part's."""
        self.values = self.areas + shapely.length(self._coarse_parts) * self.spacing / 2
        """The room that a part takes with its share of the spacing."""
        self._gap = max(self.spacing, self.margin) if len(self._obstacles) else self.spacing
        self.cell = self._cell_size()
        self._probes = per_polygon(partial(probes_of, depth=_PROBE_DEPTH * self.cell), self._coarse, workers)
        self.fine = self._tables(self._fine, workers)

        vertices = int(shapely.get_num_coordinates(true_shapes).sum())
        self.work = _PROBLEM_WORK + _PATCH_WORK * len(self.fine.patches) + _VERTEX_WORK * vertices
        self.lattice_cache: dict[object, object] = {}
        self._suiting: dict[tuple[Walls, int], tuple[NDArray[np.bool_], NDArray[np.bool_]]] = {}

    @cached_property
    def coarse(self) -> ShapeTables:
        """Shapes that cover the fine ones, and are quicker to move. They are the same object if they would not be."""
        coarse_vertices = shapely.get_num_coordinates(self._coarse_parts) @ self.copies
        fine_vertices = shapely.get_num_coordinates(self._fine[: len(self.copies)]) @ self.copies
        if coarse_vertices < _WORTH_COARSENING * fine_vertices:
            return self._tables(self._coarse, self._lone_worker())
        return self.fine

    @cached_property
    def filling(self) -> ShapeTables:
        """The fine shapes, for bottom-left fill. Many shapes get a finer raster, with probes nearer to their edges.

        Each new shape tries all the gaps that the raster leaves open, and exact trials in vain take most of the time.
        """
        if not self._is_slow_to_fill:
            return self.fine
        width = max(min(stock.walls.x1, stock.walls.y1) for stock in self.stock)
        cell = min(self.cell, max(self.cell / 2, width / _SHARP_ROWS))
        return on_raster(self.fine, self._shallow_probes(_FILLING_PROBE_DEPTH * cell), cell, self._gap)

    @cached_property
    def placing(self) -> ShapeTables:
        """The same for a placement rule, which keeps the cells that it has learned on."""
        if not self._is_slow_to_fill:
            return self.fine
        return self.fine._replace(probes=self._shallow_probes(_PLACING_PROBE_DEPTH * self.cell))

    @cached_property
    def finest(self) -> ShapeTables:
        """For lattices, in which every error adds up along a row. A problem of many shapes keeps to the fine ones."""
        return self.fine if len(self.copies) > FEW_SHAPES else self.exact

    @cached_property
    def exact(self) -> ShapeTables:
        """The closest that the engine comes to the true parts."""
        workers = self._lone_worker()
        return self._tables(self._coarsened(self._solids(workers), FINEST, workers), workers)

    @cached_property
    def traits(self) -> ShapeTraits:
        return measure_traits(self._fine[: len(self.copies)], self.areas, self._lone_worker())

    @cached_property
    def transposed_rotations(self) -> np.ndarray:
        """The table of rotations for a sheet whose x and y are swapped."""
        return transposed(self.rotations.table)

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
        return shapely.get_num_coordinates(self._coarse_parts) - 1

    @property
    def hole_areas(self) -> NDArray[np.float64]:
        """Of the holes that other parts could use."""
        parts = self._fine[: len(self.copies)]
        return shapely.area(shapely.polygons(shapely.get_exterior_ring(parts))) - shapely.area(parts)

    @property
    def rotation_counts(self) -> Counts:
        return np.diff(self.rotations.starts)[: len(self.copies)]

    def suits(self, stock: Stock) -> NDArray[np.bool_]:
        """Per rotation, whether it follows the stock's grain and fits its walls."""
        return self._suitability(stock)[0]

    def fitting(self, stock: Stock) -> NDArray[np.bool_]:
        """Per shape, whether it has such a rotation, and is no larger than the stock."""
        return self._suitability(stock)[1] & (self.areas <= stock.room * (1 + _PART_SLACK))

    def _suitability(self, stock: Stock) -> tuple[NDArray[np.bool_], NDArray[np.bool_]]:
        key = (stock.walls, stock.grain)
        if key not in self._suiting:
            table = self.rotations.table
            suits = table["grains"] & stock.grain != 0
            suits &= table["x1"] - table["x0"] <= stock.walls.extent(0) + self.slack
            suits &= table["y1"] - table["y0"] <= stock.walls.extent(1) + self.slack
            suiting_before = range_starts(suits)[self.rotations.starts[: len(self.copies) + 1]]
            self._suiting[key] = (suits, np.diff(suiting_before) > 0)
        return self._suiting[key]

    def least_extents(self, stock: Stock, axis: int) -> NDArray[np.float64]:
        """Per shape, the least that it can take along an axis of the stock. It is 0 for one that rotates freely."""
        table = self.rotations.table
        extents = table["y1"] - table["y0"] if axis else table["x1"] - table["x0"]
        extents = np.append(np.where(self.suits(stock), extents, np.inf), np.inf)
        least = np.minimum.reduceat(extents, self.rotations.starts)[: len(self.copies)]
        return np.where(self.rotates_freely, 0.0, least)

    def roll_length(self, stock: Stock, copies: Counts) -> float:
        """A length that these parts very likely fit in."""
        boxes = self.sizes + self.spacing
        by_area = (boxes.prod(axis=1) * copies).sum() / stock.walls.extent(1)
        return _ROLL_ROOM * float(by_area + boxes[copies > 0].max())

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
        for row in np.flatnonzero(self.at_unlisted_angle(items)):
            item = items[row]
            x, y = self._hulls[item["shape"]]
            xs = item["xx"] * x + item["xy"] * y
            ys = item["yx"] * x + item["yy"] * y
            boxes[row] = xs.min(), ys.min(), xs.max(), ys.max()
        boxes[:, ::2] += items["x"][:, None]
        boxes[:, 1::2] += items["y"][:, None]
        return boxes

    def at_unlisted_angle(self, items: Items) -> NDArray[np.bool_]:
        """Which items lie at another angle than their listed rotation, as those that rotate freely may."""
        table = self.rotations.table
        return (items["xx"] != table["xx"][items["rotation"]]) | (items["yx"] != table["yx"][items["rotation"]])

    @cached_property
    def _hulls(self) -> list[NDArray[np.float64]]:
        return [shapely.get_coordinates(hull).T.copy() for hull in shapely.convex_hull(self.outlines)]

    @property
    def _is_slow_to_fill(self) -> bool:
        shapes = len(self.copies)
        is_large = shapes >= _SHARP_SHAPES and int(self.copies.sum()) >= _SHARP_PARTS
        return self.tuning.shortcuts and is_large and len(self.fine.vertices) > _SHARP_VERTICES * shapes

    def _shallow_probes(self, depth: float) -> np.ndarray:
        """In the fine shapes. In the coarse ones they could lie outside the true parts, and so beyond the raster."""
        return per_polygon(partial(probes_of, depth=depth), self._fine, self._lone_worker())

    def _lone_worker(self) -> Workers:
        """For what is made on first use, when the other threads are busy with their own searches."""
        return Workers.of_one(Worker(0, self._halt))

    def _solids(self, workers: Workers) -> Polygons:
        """What other parts must stay out of."""
        parts = self.outlines if self.instance.use_concavities else per_polygon(without_bays, self.outlines, workers)
        parts = per_polygon(partial(without_holes, least=self._least_useful_hole()), parts, workers)
        return np.concatenate([parts, self._obstacles])

    def _least_useful_hole(self) -> float:
        """The area of the smallest part or flaw, since either may lie in a hole."""
        if not self.instance.use_holes:
            return math.inf
        least_part = float(self.areas.min())
        least_flaw = max(float(shapely.area(self._obstacles).min(initial=math.inf)), _PINHOLE * least_part)
        return min(least_part, least_flaw) * (1 - _PART_SLACK)

    def _coarsened(self, polygons: Polygons, detail: Detail, workers: Workers) -> Polygons:
        mean_area = self.area_of(self.copies) / int(self.copies.sum())
        tolerance = math.inf if self.instance.tolerance is None else self.instance.tolerance / self.unit / 2
        coarsen = partial(coarsened, step=detail.step * mean_area, plain=detail.plain, tolerance=tolerance)
        return per_polygon(coarsen, polygons, workers)

    def _cell_size(self) -> float:
        """Of the raster: a share of the typical part's thickness, unless that would give too many cells."""
        thickness = 2 * shapely.area(self._coarse_parts) / shapely.length(self._coarse_parts) + self.spacing / 2
        order = thickness.argsort(kind="stable")
        shares = np.cumsum((self.copies * np.sqrt(np.sqrt(self.areas)))[order])
        typical = float(thickness[order[shares.searchsorted(shares[-1] / 2)]])
        largest_sheet = max(map(self._raster_area, self.stock))
        has_thousands = self.tuning.shortcuts and len(self.copies) > _THOUSANDS
        return max(
            typical / self.tuning.cells_across,
            math.sqrt(largest_sheet / (_MOST_CELLS_FOR_THOUSANDS if has_thousands else _MOST_CELLS)),
            float(self.sizes.max()) / _MOST_CELLS_ACROSS,
        )

    def _raster_area(self, stock: Stock) -> float:
        if stock.room == 0:
            return 0.0
        length = self.roll_length(stock, self.copies) if stock.is_roll else math.inf
        return min(stock.walls.x1, length) * stock.walls.y1

    def _tables(self, polygons: Polygons, workers: Workers) -> ShapeTables:
        shapes = np.zeros(len(polygons), SHAPE)
        shapes["first_rotation"] = self.rotations.starts[:-1]
        shapes["last_rotation"] = self.rotations.starts[1:]
        shapes["size_weight"] = 1.0
        parts = shapes[: len(self.copies)]
        parts["area"] = self.areas
        parts["size_weight"] = np.sqrt(self.hull_areas / self.hull_areas.max())
        parts["rotates_freely"] = self.rotates_freely
        return make_tables(polygons, shapes, self._probes, self.cell, self._gap, workers)
