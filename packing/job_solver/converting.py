"""Between the solver's solutions and layouts."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..model.instance import Instance
from ..model.layout import Layout, Placement
from .engine.workspace import ITEM
from .problem import Problem
from .shapes.snug_fits import guest_placements
from .solution import SheetLayout, Solution


class _Spot(NamedTuple):
    """A placement of any copy of a shape."""

    shape: int
    x: float
    y: float
    angle: float
    mirrored: bool


def layout_of(instance: Instance, solutions: Sequence[Solution], partial: bool) -> Layout:
    """The solutions of all materials as one layout. On each sheet, the pieces go from left to right."""
    bins = []
    stock = []
    for solution in solutions:
        groups = solution.problem.groups
        placed = [0] * len(groups)
        spots = {sheet: _spots(sheet) for sheet in set(solution.sheets)}
        for sheet in solution.sheets:
            placements = []
            for shape, x, y, angle, mirrored in spots[sheet]:
                group = groups[shape]
                placements.append(Placement(group.pieces[placed[shape]], x, y, angle, mirrored))
                if group.guests:
                    placements.extend(guest_placements(group, placed[shape], placements[-1]))
                placed[shape] += 1
            bins.append(tuple(placements))
            stock.append(sheet.stock.number)
    return Layout(instance, tuple(bins), tuple(stock) if instance.stock else (), partial)


def _spots(sheet: SheetLayout) -> list[_Spot]:
    problem = sheet.problem
    items = sheet.items
    corners = np.maximum(problem.boxes(items)[:, :2] * problem.unit, problem.instance.margin)
    orientations = [problem.rotations.orientations[rotation] for rotation in items["rotation"].tolist()]
    for row in np.flatnonzero(problem.at_unlisted_angle(items)):
        angle = math.degrees(math.atan2(-items["xy"][row], items["yy"][row])) % 360
        orientations[row] = (angle, orientations[row][1])
    rows = zip(items["shape"].tolist(), corners.tolist(), orientations, strict=True)
    spots = [_Spot(shape, x, y, angle, mirrored) for shape, (x, y), (angle, mirrored) in rows]
    return sorted(spots, key=lambda spot: (spot.x, spot.y))


def solution_of(problem: Problem, layout: Layout) -> Solution:
    """The bins of the problem's material as a solution. Pieces that they lack are left over. No shape has guests."""
    shape_of = {piece: shape for shape, pieces in enumerate(problem.pieces) for piece in pieces}
    kinds = {stock.number: stock for stock in problem.stock}
    sheets = []
    left = problem.copies.copy()
    for index, placements in enumerate(layout.bins):
        if placements[0].piece not in shape_of:
            continue
        items = np.zeros(len(placements), ITEM)
        items["shape"] = [shape_of[placement.piece] for placement in placements]
        items["rotation"] = [
            problem.rotations.standing_for(shape_of[placement.piece], placement.angle, placement.mirrored)
            for placement in placements
        ]
        rotations = problem.rotations.table[items["rotation"]]
        for name in ("xx", "xy", "yx", "yy"):
            items[name] = rotations[name]
        items["x"] = [placement.x / problem.unit for placement in placements] - rotations["x0"]
        items["y"] = [placement.y / problem.unit for placement in placements] - rotations["y0"]
        sheets.append(SheetLayout(problem, kinds[layout.stock[index] if layout.stock else 0], items))
        left -= problem.count(items)
    return Solution.of(problem, sheets, left)
