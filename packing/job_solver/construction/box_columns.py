"""A layout at once, where a time limit ends before the first fill does: the parts' boxes, in columns across the stock.

That is next fit decreasing height (Coffman, Garey, Johnson and Tarjan, 1980). No shape has to be prepared for it.
"""

import math
from collections import Counter, deque
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray

from ...model.fit import best_fitting_orientations, turned_sizes
from ...model.instance import FIT_SLACK, Instance
from ...model.layout import Layout, Placement
from ...model.materials import orientations_on, pieces_by_material, serves
from ...model.piece import turn_matrix
from ...model.sheet import Sheet
from ..converting import layout_of
from ..solution import Solution

_BOX = np.dtype([("piece", np.int64), ("angle", float), ("mirrored", bool), ("length", float), ("width", float)])
_ORIENTATIONS = 4  # of a piece, that are tried before it is measured exactly
_STEP = 0.25  # of a column's length, by which it moves on where an irregular sheet has no room for it


class _Box(NamedTuple):
    """A `_BOX` record: what covers a piece in one orientation."""

    piece: int
    angle: float
    mirrored: bool
    length: float
    width: float


class _Bin(NamedTuple):
    kind: int  # in `Instance.sheets`
    placements: list[Placement]


def layout_in_columns(instance: Instance, begun: Sequence[Solution] = ()) -> Layout | None:
    """The solutions, with all pieces that they lack behind them; or None if the stock does not hold those boxes."""
    used = Counter(sheet.stock.number for solution in begun for sheet in solution.sheets)
    solution_of = {instance.materials[each.problem.pieces[0][0]]: each for each in begun if each.sheets}
    bins: list[_Bin] = []
    for material, pieces in pieces_by_material(instance.materials).items():
        kinds = [number for number, sheet in enumerate(instance.sheets) if serves(sheet, material)]
        columns = _Columns(instance, pieces, kinds)
        if material in solution_of:
            columns.go_on_from(solution_of[material])
        for kind in sorted(kinds, key=lambda number: _price_rank(instance.sheets[number])):
            quantity = instance.sheets[kind].quantity
            used[kind] += columns.fill_sheets(kind, math.inf if quantity is None else quantity - used[kind])
        if columns.is_waiting.any():
            return None
        bins += columns.bins
    stock = tuple(kind for kind, _ in bins) if instance.stock else ()
    return Layout(instance, tuple(tuple(placements) for _, placements in bins), stock)


def _price_rank(sheet: Sheet) -> tuple[float, float]:
    """The cheapest by area come first, and of those the largest."""
    return sheet.cost / (sheet.size[1] if sheet.is_roll else sheet.area), -sheet.area


class _Columns:
    """The bins of one material. `is_waiting` tells for each of the instance's pieces whether it still needs a place."""

    def __init__(self, instance: Instance, pieces: list[int], kinds: list[int]) -> None:
        self.bins: list[_Bin] = []
        self.is_waiting = np.zeros(len(instance), np.bool_)
        self.is_waiting[pieces] = True
        self._instance = instance
        sheets = sorted((instance.sheets[kind] for kind in kinds), key=lambda sheet: sheet.area)
        self._largest_by_grain = {sheet.grain: sheet for sheet in sheets}
        self._boxes_by_grain: dict[float | None, np.ndarray] = {}

    def go_on_from(self, solution: Solution) -> None:
        """Take over its sheets, and fill what it leaves of the last."""
        layout = layout_of(self._instance, [solution], partial=False)
        for sheet, placements in zip(solution.sheets, layout.bins, strict=True):
            self.bins.append(_Bin(sheet.stock.number, list(placements)))
            self.is_waiting[[placement.piece for placement in placements]] = False
        last = solution.sheets[-1]
        start = last.reach[0] * solution.problem.unit + self._instance.spacing
        self.bins[-1].placements.extend(self._fill(last.stock.sheet, self._queue(last.stock.sheet), start))

    def fill_sheets(self, kind: int, most: float) -> int:
        """Fill new sheets of one kind, and give how many."""
        if most <= 0 or not self.is_waiting.any():
            return 0
        sheet = self._instance.sheets[kind]
        queue = self._queue(sheet)
        count = 0
        while count < most:
            placements = self._fill(sheet, queue, self._instance.margin)
            if not placements:
                break
            self.bins.append(_Bin(kind, placements))
            count += 1
        return count

    def _queue(self, sheet: Sheet) -> deque[_Box]:
        """The first box that fits the sheet, of each waiting piece. The longest come first."""
        if sheet.grain not in self._boxes_by_grain:
            largest = self._largest_by_grain[sheet.grain]
            self._boxes_by_grain[sheet.grain] = _boxes(self._instance, np.flatnonzero(self.is_waiting), largest)
        boxes = self._boxes_by_grain[sheet.grain]
        boxes = boxes[self.is_waiting[boxes["piece"]] & _are_fitting(boxes, _room(self._instance, sheet))]
        boxes = boxes[np.unique(boxes["piece"], return_index=True)[1]]
        return deque(map(_Box._make, boxes[np.argsort(-boxes["length"], kind="stable")].tolist()))

    def _fill(self, sheet: Sheet, queue: deque[_Box], x: float) -> list[Placement]:
        """Take boxes off the queue, for columns from `x` on."""
        instance = self._instance
        slack = FIT_SLACK * instance.extent
        placements: list[Placement] = []
        while queue and x + queue[0].length <= sheet.size[0] - instance.margin + 2 * slack:
            length = queue[0].length
            placed_before = len(placements)
            for y, top in _free_stretches(sheet, x, x + length, instance.margin):
                while queue and y + queue[0].width <= top + 2 * slack:
                    box = queue.popleft()
                    placements.append(Placement(box.piece, x, y, box.angle, box.mirrored))
                    y += box.width + instance.spacing
            x += length + instance.spacing if len(placements) > placed_before else _STEP * length
        self.is_waiting[[placement.piece for placement in placements]] = False
        return placements


def _room(instance: Instance, sheet: Sheet) -> tuple[float, float]:
    border = 2 * instance.margin - FIT_SLACK * instance.extent
    return sheet.size[0] - border, sheet.size[1] - border


def _are_fitting(boxes: np.ndarray, room: tuple[float, float]) -> NDArray[np.bool_]:
    return (boxes["length"] <= room[0]) & (boxes["width"] <= room[1])


def _boxes(instance: Instance, pieces: NDArray[np.intp], sheet: Sheet) -> np.ndarray:
    """Some boxes of each piece that follow the sheet's grain. They cover the box that it was drawn in, turned."""
    pieces_by_rules: dict[object, list[int]] = {}
    for index in pieces.tolist():
        piece = instance.pieces[index]
        pieces_by_rules.setdefault((piece.rotations, piece.free_rotation, piece.mirror, piece.grain), []).append(index)
    tables = [np.empty(0, _BOX)]
    for alike in pieces_by_rules.values():
        bounds = shapely.bounds([instance.pieces[index].polygon for index in alike])
        orientations = orientations_on(instance.pieces[alike[0]], sheet, instance.grain_tolerance)
        for angle, mirrored in orientations[:_ORIENTATIONS]:
            table = np.empty(len(alike), _BOX)
            table["piece"], table["angle"], table["mirrored"] = alike, angle, mirrored
            table["length"], table["width"] = np.abs(turn_matrix(angle)) @ (bounds[:, 2:] - bounds[:, :2]).T
            tables.append(table)
    boxes = np.concatenate(tables)
    misfits = np.setdiff1d(pieces, boxes["piece"][_are_fitting(boxes, _room(instance, sheet))])
    return np.concatenate([boxes, _exact_boxes(instance, misfits.tolist(), sheet)])


def _exact_boxes(instance: Instance, pieces: list[int], sheet: Sheet) -> np.ndarray:
    """In every orientation, and for a piece that rotates freely as it best fits the sheet."""
    room = _room(instance, sheet)
    known: dict[int, list[tuple[float, bool, float, float]]] = {}
    boxes = []
    for index in pieces:
        piece = instance.pieces[index]
        if id(piece) not in known:
            turns = orientations_on(piece, sheet, instance.grain_tolerance)
            if piece.free_rotation and min(room) > 0:
                turns = turns + best_fitting_orientations(piece, sheet, instance.grain_tolerance, room)
            sizes = turned_sizes(piece, turns)
            known[id(piece)] = [(*turn, length, width) for turn, (length, width) in zip(turns, sizes, strict=True)]
        boxes += [(index, *box) for box in known[id(piece)]]
    return np.array(boxes, _BOX)


def _free_stretches(sheet: Sheet, left: float, right: float, margin: float) -> list[tuple[float, float]]:
    """From where to where in y a column keeps the margin, from the sheet's edge and its flaws."""
    width = sheet.size[1]
    stretches = []
    y = margin
    if not sheet.is_rectangle:
        lacking = shapely.box(left - margin, 0, right + margin, width).difference(sheet.polygon)
        blocked = shapely.bounds(shapely.get_parts(lacking))[:, 1::2].tolist() if lacking.area else []
        for bottom, top in sorted(blocked):
            stretches.append((y, bottom - margin))
            y = max(y, top + margin)
    return [*stretches, (y, width - margin)]
