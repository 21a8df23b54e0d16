"""Between the solver's plans and layouts."""

import math
from collections.abc import Sequence

import numpy as np

from ..model.instance import Instance
from ..model.layout import Layout, Placement
from .engine.memory import ITEM
from .job import Job
from .plan import Load, Plan

_Spot = tuple[int, float, float, float, bool]
"""A form, and then the fields of a placement."""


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
    turns = [job.turns.orientations[turn] for turn in items["turn"].tolist()]
    for row in np.flatnonzero(job.strays(items)):
        turns[row] = math.degrees(math.atan2(-items["xy"][row], items["yy"][row])) % 360, turns[row][1]
    rows = zip(items["form"].tolist(), corners.tolist(), turns, strict=True)
    return sorted(((form, x, y, *turn) for form, (x, y), turn in rows), key=lambda spot: spot[1:3])


def plan_of(job: Job, layout: Layout) -> Plan:
    """A layout of identical sheets as a plan. Pieces that it lacks are left over."""
    form_of = {piece: form for form, pieces in enumerate(job.pieces) for piece in pieces}
    loads, left = [], job.copies.copy()
    for placements in layout.bins:
        rows = []
        for piece, x, y, angle, mirrored in placements:
            turn = job.turns.standing_for(form_of[piece], angle, mirrored)
            *matrix, left_edge, bottom = job.turns.table[turn].item()[:6]
            rows.append((form_of[piece], turn, *matrix, x / job.unit - left_edge, y / job.unit - bottom, 0))
        items = np.array(rows, ITEM)
        loads.append(Load(job, job.stock[0], items))
        left -= job.count(items)
    return Plan.of(job, loads, left)
