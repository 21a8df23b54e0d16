"""Between the solver's plans and layouts."""

import math
from collections.abc import Sequence

import numpy as np

from ..model.instance import Instance
from ..model.layout import Layout, Placement
from .engine.workspace import ITEM
from .problem import Job
from .solution import Load, Plan

_Spot = tuple[int, float, float, float, bool]
"""A shape, and then the fields of a placement."""


def layout_of(instance: Instance, plans: Sequence[Plan], partial: bool) -> Layout:
    """The plans of all materials as one layout. On each sheet, the pieces go from left to right."""
    bins, stock = [], []
    for plan in plans:
        unplaced, spots = [iter(pieces) for pieces in plan.job.pieces], dict[Load, list[_Spot]]()
        for load in plan.loads:
            if load not in spots:
                spots[load] = _spots(load)
            bins.append(tuple(Placement(next(unplaced[spot[0]]), *spot[1:]) for spot in spots[load]))
            stock.append(load.stock.number)
    return Layout(instance, tuple(bins), tuple(stock) if instance.stock else (), partial)


def _spots(load: Load) -> list[_Spot]:
    job, items = load.job, load.items
    corners = np.maximum(job.boxes(items)[:, :2] * job.unit, job.instance.margin)
    rotations = [job.rotations.orientations[rotation] for rotation in items["rotation"].tolist()]
    for row in np.flatnonzero(job.strays(items)):
        rotations[row] = math.degrees(math.atan2(-items["xy"][row], items["yy"][row])) % 360, rotations[row][1]
    rows = zip(items["shape"].tolist(), corners.tolist(), rotations, strict=True)
    return sorted(((shape, x, y, *rotation) for shape, (x, y), rotation in rows), key=lambda spot: spot[1:3])


def plan_of(job: Job, layout: Layout) -> Plan:
    """A layout of identical sheets as a plan. Pieces that it lacks are left over."""
    shape_of = {piece: shape for shape, pieces in enumerate(job.pieces) for piece in pieces}
    loads, left = [], job.copies.copy()
    for placements in layout.bins:
        rows = []
        for piece, x, y, angle, mirrored in placements:
            rotation = job.rotations.standing_for(shape_of[piece], angle, mirrored)
            *matrix, left_edge, bottom = job.rotations.table[rotation].item()[:6]
            rows.append((shape_of[piece], rotation, *matrix, x / job.unit - left_edge, y / job.unit - bottom, 0))
        items = np.array(rows, ITEM)
        loads.append(Load(job, job.stock[0], items))
        left -= job.count(items)
    return Plan.of(job, loads, left)
