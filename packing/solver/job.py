"""The pieces of one material and their stock, in the form that the engine works on."""

import math
from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray

from ..model.errors import InputError
from ..model.instance import Instance
from ..model.piece import Piece
from ..model.sheet import Sheet
from .engine.memory import FORM, ITEM
from .forms import Forms, make_forms, probes_of
from .outlining import Polygons, centred, coarsened, without_bays, without_holes
from .tuning import Detail, Tuning
from .turning import UNTURNED, Orientations, list_turns, orientations_of, turns_freely

Items = np.ndarray
"""ITEM records. They are never changed once they are part of a plan."""
Counts = NDArray[np.int64]
"""A number for each form of a part."""
Walls = tuple[float, float, float, float]
"""x0, y0, x1 and y1."""

NO_ITEMS: Items = np.empty(0, ITEM)
MOST_GRAINS = 62
_SLACK = 1e-9  # of the sheet; a tenth of what verification allows
_PART_SLACK = 1e-6  # of the smallest part, where that is less
_MOST_CELLS = 4e6  # in the field of one sheet
_MOST_CELLS_ACROSS = 400  # the largest part
_JOB_WORK, _FORM_WORK, _VERTEX_WORK = 1_500_000, 20_000, 500  # what preparing takes
_FEW_FORMS = 3
_ROLL_ROOM = 2.0  # a roll is first given this many times the length that the parts' boxes need


class Stock(NamedTuple):
    """A kind of sheet. `walls` are inside its margin, and no farther apart than the parts could ever need."""

    number: int  # in `Instance.sheets`
    sheet: Sheet
    walls: Walls
    size: tuple[float, float]
    room: float  # the area that parts can use
    grain: int
    obstacles: Items

    @property
    def unit_cost(self) -> float:
        """Of a unit of area."""
        return self.sheet.cost / (self.sheet.size[1] if self.sheet.is_roll else self.sheet.area)


class Job:
    """`pieces` lists, per form, the pieces that are its copies. Forms are sorted by size, and obstacles follow."""

    def __init__(self, instance: Instance, pieces: Sequence[int], sheets: Sequence[int], tuning: Tuning) -> None:
        self.instance, self.tuning = instance, tuning
        self.unit = math.ldexp(1.0, math.frexp(instance.extent)[1] - 1)
        self.spacing, self.margin = instance.spacing / self.unit, instance.margin / self.unit
        kinds = [instance.sheets[number] for number in sheets]
        grains = list({sheet.grain: sheet for sheet in kinds}.values())
        if len(grains) > MOST_GRAINS:
            raise InputError(f"the stock of one material has more than {MOST_GRAINS} directions of grain")
        models, self.outlines, self.pieces = self._group_copies(pieces)
        self.copies: Counts = np.array(list(map(len, self.pieces)))
        self.areas = shapely.area([piece.polygon for piece in models]) / self.unit**2
        self.priorities = np.array([float(piece.priority) for piece in models])
        self.hull_areas = shapely.area(shapely.convex_hull(self.outlines))
        bounds = shapely.bounds(self.outlines)
        self.sizes = bounds[:, 2:] - bounds[:, :2]
        self.slack = min(_SLACK, _PART_SLACK * self.sizes.max(axis=1).min())
        rooms = list({(sheet.size[0] - 2 * instance.margin, sheet.size[1] - 2 * instance.margin) for sheet in kinds})
        orientations = self._orientations(models, grains, sorted(room for room in rooms if min(room) > 0))
        self._true = list(self.outlines)
        self.stock = [self._stock(number, grains) for number in sheets]
        self.turns = list_turns(np.array(self._true), orientations + [UNTURNED] * (len(self._true) - len(models)))
        for stock in self.stock:
            stock.obstacles["turn"] = self.turns.starts[stock.obstacles["form"]]
        self._free = [turns_freely(piece, grains) for piece in models]
        self._fine = self._coarsened(self._solids(), tuning.fine)
        self._coarse = self._coarsened(self._fine, tuning.coarse)
        self.cell = self._cell()
        self._probes = probes_of(self._coarse, self.cell)
        self.fine = self._forms(self._fine)
        self.work = (
            _JOB_WORK
            + _FORM_WORK * len(self.fine.patches)
            + _VERTEX_WORK * int(shapely.get_num_coordinates(self._true).sum())
        )
        self.patterns: dict[object, tuple[list, int]] = {}
        self._suiting: dict[tuple[Walls, int], NDArray[np.bool_]] = {}
        count = len(self.copies)
        self.growth = float(np.abs(shapely.bounds(self._coarse[:count]) - bounds).max())
        """How far a form's box can exceed its true part's."""
        self.lengths = np.sqrt((self.sizes * self.sizes).sum(axis=1))
        spaced = shapely.length(self._coarse[:count]) * self.spacing / 2
        self.values = self.areas + tuning.X.get("hull", 0.3) * (self.hull_areas - self.areas) + spaced
        """The room that a part takes in practice."""
        self.values *= (self.values / self.values.max()) ** tuning.X.get("power", 0.125)

    @cached_property
    def coarse(self) -> Forms:
        """Forms that cover the fine ones, and are quicker to move. They are the same object if they would not be."""
        vertices = (
            shapely.get_num_coordinates(level[: len(self.copies)]) @ self.copies for level in (self._coarse, self._fine)
        )
        return self._forms(self._coarse) if next(vertices) < 0.8 * next(vertices) else self.fine

    @cached_property
    def finest(self) -> Forms:
        """For patterns, in which every error adds up along a row. A job of many forms keeps to the fine ones."""
        if len(self.copies) > _FEW_FORMS:
            return self.fine
        return self._forms(self._coarsened(self._solids(), self.tuning.finest))

    @cached_property
    def transposed_turns(self) -> np.ndarray:
        return self.turns.transposed()

    @cached_property
    def ranked_values(self) -> NDArray[np.float64]:
        """The areas, weighted so that a part of a higher priority outweighs those that could be traded for it."""
        levels = np.unique(self.priorities, return_inverse=True)[1]
        step = min(1e3 * float(self.areas.max() / self.areas.min()), 1e10 ** (1 / max(1, levels.max())))
        return self.areas * step ** levels.astype(np.float64)

    @property
    def sheets_needed(self) -> float:
        """By area alone, of the largest sheet."""
        return float(self.areas @ self.copies) / max(1e-300, *(stock.room for stock in self.stock))

    @property
    def vertices(self) -> Counts:
        """Of the coarse forms."""
        return shapely.get_num_coordinates(self._coarse[: len(self.copies)]) - 1

    @property
    def hole_areas(self) -> NDArray[np.float64]:
        """Of the holes that other parts could use."""
        parts = self._fine[: len(self.copies)]
        return shapely.area(shapely.polygons(shapely.get_exterior_ring(parts))) - shapely.area(parts)

    @property
    def turn_counts(self) -> Counts:
        return np.diff(self.turns.starts)[: len(self.copies)]

    def suits(self, stock: Stock) -> NDArray[np.bool_]:
        """Per turn, whether it follows the stock's grain and fits its walls."""
        (x0, y0, x1, y1), table = stock.walls, self.turns.table
        if (key := (stock.walls, stock.grain)) not in self._suiting:
            fits = (table["x1"] - table["x0"] <= x1 - x0 + self.slack) & (
                table["y1"] - table["y0"] <= y1 - y0 + self.slack
            )
            self._suiting[key] = fits & (table["grains"] & stock.grain != 0)
        return self._suiting[key]

    def fitting(self, stock: Stock) -> NDArray[np.bool_]:
        """Per form, whether it has such a turn, and is no larger than the stock."""
        before = np.concatenate([[0], np.cumsum(self.suits(stock))])[self.turns.starts[: len(self.copies) + 1]]
        return (np.diff(before) > 0) & (self.areas <= stock.room * (1 + _PART_SLACK))

    def least_extents(self, stock: Stock, axis: int) -> NDArray[np.float64]:
        """Per form, the least that it can take along an axis of the stock. It is 0 for one that turns freely."""
        table, low, high = self.turns.table, *(("x0", "x1"), ("y0", "y1"))[axis]
        extents = np.append(np.where(self.suits(stock), table[high] - table[low], np.inf), np.inf)
        return np.where(self._free, 0.0, np.minimum.reduceat(extents, self.turns.starts)[: len(self.copies)])

    def count(self, items: Items) -> Counts:
        return np.bincount(items["form"], minlength=len(self.copies))

    def area(self, items: Items) -> float:
        return float(self.areas[items["form"]].sum())

    def boxes(self, items: Items) -> NDArray[np.float64]:
        """Of each true part: x0, y0, x1 and y1."""
        turns = self.turns.table[items["turn"]]
        boxes = np.column_stack([turns["x0"], turns["y0"], turns["x1"], turns["y1"]])
        for row in np.flatnonzero(self.strays(items)):
            item, (x, y) = items[row], self._hulls[items["form"][row]]
            xs, ys = item["xx"] * x + item["xy"] * y, item["yx"] * x + item["yy"] * y
            boxes[row] = xs.min(), ys.min(), xs.max(), ys.max()
        boxes[:, ::2] += items["x"][:, None]
        boxes[:, 1::2] += items["y"][:, None]
        return boxes

    def strays(self, items: Items) -> NDArray[np.bool_]:
        """Which items lie at another angle than their listed turn."""
        turns = self.turns.table
        return (items["xx"] != turns["xx"][items["turn"]]) | (items["yx"] != turns["yx"][items["turn"]])

    @cached_property
    def _hulls(self) -> list[NDArray[np.float64]]:
        return [shapely.get_coordinates(hull).T.copy() for hull in shapely.convex_hull(self.outlines)]

    def _group_copies(self, pieces: Sequence[int]) -> tuple[list[Piece], Polygons, list[list[int]]]:
        """A piece, the outline and the copies of each form. Equal pieces are copies, even if they were drawn apart."""
        same: dict[int, list[int]] = {}
        for index in pieces:
            same.setdefault(id(self.instance.pieces[index]), []).append(index)
        models = [self.instance.pieces[copies[0]] for copies in same.values()]
        outlines = centred(np.array([piece.footprint for piece in models]), self.unit)[0]
        forms: dict[tuple[object, ...], tuple[Piece, shapely.Polygon, list[int]]] = {}
        for piece, outline, text, copies in zip(models, outlines, shapely.to_wkb(outlines), same.values(), strict=True):
            key = (
                text,
                piece.rotations,
                piece.free_rotation,
                piece.mirror,
                piece.grain,
                piece.priority,
                piece.barred_holes,
            )
            forms.setdefault(key, (piece, outline, []))[2].extend(copies)
        rows = list(forms.values())
        order = np.argsort(-shapely.area([outline for _, outline, _ in rows]), kind="stable")
        return (
            [rows[row][0] for row in order],
            np.array([rows[row][1] for row in order]),
            [sorted(rows[row][2]) for row in order],
        )

    def _orientations(
        self, models: list[Piece], grains: list[Sheet], rooms: list[tuple[float, float]]
    ) -> list[Orientations]:
        known: dict[object, Orientations] = {}
        keys = [id(piece) if piece.free_rotation else (piece.rotations, piece.mirror, piece.grain) for piece in models]
        for key, piece in zip(keys, models, strict=True):
            if key not in known:
                known[key] = orientations_of(piece, grains, self.instance.grain_tolerance, rooms)
        return [known[key] for key in keys]

    def _stock(self, number: int, grains: list[Sheet]) -> Stock:
        """It adds the sheet's obstacles to the forms."""
        sheet, margin = self.instance.sheets[number], self.margin
        size = sheet.size[0] / self.unit, sheet.size[1] / self.unit
        reaches = np.sqrt((self.sizes**2).sum(axis=1)) + self.spacing
        farthest = margin + float(reaches @ self.copies) if sheet.is_rectangle else math.inf
        walls = margin, margin, min(size[0] - margin, farthest), min(size[1] - margin, farthest)
        room, obstacles = max(0.0, walls[2] - margin) * max(0.0, walls[3] - margin), NO_ITEMS
        if not sheet.is_rectangle:
            parts = shapely.get_parts(shapely.box(0, 0, *sheet.size).difference(sheet.polygon))
            outlines, centres = centred(parts[shapely.area(parts) > (self.slack * self.unit) ** 2], self.unit)
            obstacles = np.zeros(len(outlines), ITEM)
            obstacles["form"], obstacles["xx"], obstacles["yy"] = len(self._true) + np.arange(len(outlines)), 1, 1
            obstacles["x"], obstacles["y"] = centres.T
            self._true += list(outlines)
            room = min(room, sheet.area / self.unit**2)
        grain = next(1 << bit for bit, each in enumerate(grains) if each.grain == sheet.grain)
        return Stock(number, sheet, walls, size, room, grain, obstacles)

    def _solids(self) -> Polygons:
        """What other parts must stay out of."""
        instance, count = self.instance, len(self.outlines)
        parts = self.outlines if instance.use_concavities else without_bays(self.outlines)
        least = float(self.areas.min()) * (1 - _PART_SLACK) if instance.use_holes else math.inf
        return np.array([*without_holes(parts, least), *self._true[count:]])

    def _coarsened(self, polygons: Polygons, detail: Detail) -> Polygons:
        mean, tolerance = float(self.areas @ self.copies / self.copies.sum()), self.instance.tolerance
        return coarsened(
            polygons, detail.step * mean, detail.plain, math.inf if tolerance is None else tolerance / self.unit / 2
        )

    def roll_length(self, stock: Stock, copies: Counts) -> float:
        """A length that these parts very likely fit in."""
        width, boxes = stock.walls[3] - stock.walls[1], self.sizes + self.spacing
        return _ROLL_ROOM * float(boxes.prod(axis=1) @ copies / width + boxes[copies > 0].max())

    def _cell(self) -> float:
        parts = self._coarse[: len(self.copies)]
        thickness = 2 * shapely.area(parts) / shapely.length(parts) + self.spacing / 2
        order = thickness.argsort(kind="stable")
        shares = np.cumsum((self.copies * np.sqrt(np.sqrt(self.areas)))[order])
        typical = float(thickness[order[shares.searchsorted(shares[-1] / 2)]]) / self.tuning.cells_across
        largest = (
            max(
                (min(stock.walls[2], self.roll_length(stock, self.copies)) if stock.sheet.is_roll else stock.walls[2])
                * stock.walls[3]
                for stock in self.stock
                if stock.room > 0
            )
            if any(stock.room > 0 for stock in self.stock)
            else 0.0
        )
        return max(typical, math.sqrt(largest / _MOST_CELLS), float(self.sizes.max()) / _MOST_CELLS_ACROSS)

    def _forms(self, polygons: Polygons) -> Forms:
        known, count = np.zeros(len(polygons), FORM), len(self.copies)
        known["first_turn"], known["last_turn"] = self.turns.starts[:-1], self.turns.starts[1:]
        hefts = self.hull_areas / self.hull_areas.max()
        for _ in range(self.tuning.heft_roots):
            hefts = np.sqrt(hefts)
        known["heft"] = 1.0
        known["area"][:count], known["heft"][:count], known["free"][:count] = self.areas, hefts, self._free
        gap = max(self.spacing, self.margin if len(polygons) > count else 0.0)
        return make_forms(polygons, known, self._probes, self.cell, gap)
