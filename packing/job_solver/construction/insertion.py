"""Putting one part onto an irregular sheet in which bottom-left fill finds no room. It may still fit tightly."""

import itertools
import math
from collections.abc import Iterator

import numpy as np
import shapely

from ...model.piece import turn_matrix
from ..allocation import Container
from ..engine.separation import SEPARATED
from ..problem import Problem
from ..shapes.outlines import longest_edges
from ..shapes.stock import NO_ITEMS, Items, Stock
from ..workers import Worker
from ..working_layout import ENDLESS, WorkingLayout, unplaced_items

_PATIENCE = 30
_EDGES = 3  # of the part and of the sheet, which are laid along each other
_MIDDLE_STARTS = 4  # for each one that the raster chooses
_ROUGH = 0.01  # of the size: the detail of the outlines whose edges give directions


def insert_alone(problem: Problem, stock: Stock, shape: int, worker: Worker, attempts: int = 1) -> Items:
    """The shape on the empty sheet, or no items. Each attempt separates it from the obstacles, from a new start."""
    if attempts > 1 and not _may_hold(problem, stock, shape):
        return NO_ITEMS
    starts = _starts(problem, stock, shape, worker)
    for attempt in range(attempts):
        shapes = problem.exact if attempt else problem.fine
        layout = WorkingLayout(problem, shapes, worker, [Container.whole(stock, next(starts))])
        if layout.separate(ENDLESS, _PATIENCE) == SEPARATED:
            return layout.items
        if worker.halted:
            break
    return NO_ITEMS


def _may_hold(problem: Problem, stock: Stock, shape: int) -> bool:
    """It surely does not, if the part is thicker than any place of the sheet."""
    part = problem.outlines[shape]
    thickness = shapely.maximum_inscribed_circle(part, _ROUGH * math.sqrt(part.area)).length
    return not stock.sheet.polygon.buffer(-(1 - 2 * _ROUGH) * (thickness + problem.margin) * problem.unit).is_empty


def _starts(problem: Problem, stock: Stock, shape: int, worker: Worker) -> Iterator[Items]:
    """Without end. Most lie in the middle of the sheet, and the others are left to the raster."""
    yield unplaced_items(problem, [shape])
    first, last = problem.rotations.starts[shape : shape + 2]
    suiting = (first + np.flatnonzero(problem.suits(stock)[first:last])).tolist()
    angles = _aligning_angles(problem, stock, shape) if problem.rotates_freely[shape] else []
    middle = shapely.get_coordinates(stock.sheet.polygon.centroid)[0] / problem.unit
    for number in itertools.count():
        if number % _MIDDLE_STARTS == 0:
            yield unplaced_items(problem, [shape])
        rotation = suiting[worker.pick(len(suiting))]
        angle, mirrored = problem.rotations.orientations[rotation]
        if angles:
            part_angle, sheet_angle = angles.pop(0)
            angle = sheet_angle + part_angle if mirrored else sheet_angle - part_angle
        items = unplaced_items(problem, [shape])
        items["rotation"] = rotation
        items["bin"] = 0
        items["xx"], items["xy"], items["yx"], items["yy"] = turn_matrix(angle, mirrored).ravel()
        items["x"], items["y"] = middle
        yield items


def _aligning_angles(problem: Problem, stock: Stock, shape: int) -> list[tuple[float, float]]:
    """Pairs of directions, of a long edge of the part and of the sheet, either way round. The longest come first."""
    part_angles = _edge_angles(problem.outlines[shape].convex_hull)
    sheet_angles = _edge_angles(stock.sheet.polygon)
    return [(own, other + turn) for own in part_angles for other in sheet_angles for turn in (0, 180)]


def _edge_angles(polygon: shapely.Polygon) -> list[float]:
    rough = polygon.exterior.simplify(_ROUGH * math.sqrt(polygon.area))
    return [math.degrees(math.atan2(y, x)) for x, y in longest_edges(shapely.get_coordinates(rough), _EDGES)]
