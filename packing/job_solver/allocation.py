"""Allocating the engine's workspace, with room for all that a working layout can come to hold."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..primitives.simd import COUNT_LANES, LANES
from .engine import workspace as records
from .engine.bodies import BOX_ROWS
from .engine.bottom_left import MOST_LINES, MOST_ROTATIONS
from .engine.descent import STENCILS
from .engine.measuring import PROBES
from .engine.penetration import FACETS
from .engine.workspace import Workspace
from .problem import Counts, Problem
from .shapes.decomposition import ShapeTables
from .shapes.stock import NO_ITEMS, Items, Stock, Walls
from .workers import Worker

SHARED_TABLES = {"parameters", "halt", "rotations", "stencils", *ShapeTables._fields}
"""Those of a workspace that its copies need not copy."""
_LINES = 4096  # of one window, beyond what the largest region needs
_CONTACTS = 16  # room for compaction, per body and per two patches
_PADDING = 3  # cells beyond the walls, which probes may read
_INNER_RING = 0.45  # of a stencil's radius


class Container(NamedTuple):
    """A sheet, or a stretch of one, with its items. `frozen` ones never move. One with the bin NONE starts anywhere."""

    stock: Stock
    walls: Walls
    items: Items = NO_ITEMS
    frozen: Items = NO_ITEMS

    @classmethod
    def whole(cls, stock: Stock, items: Items = NO_ITEMS) -> "Container":
        return cls(stock, stock.walls, items)


def allocate(
    problem: Problem,
    shapes: ShapeTables,
    worker: Worker,
    containers: Sequence[Container],
    items: Items,
    arrivals: Counts | None,
    is_transposed: bool,
) -> Workspace:
    """Tables for the items and the `arrivals`, and before them for a trial body of any shape.

    Only a workspace without arrivals gets the matrices of separation.
    """
    bins = _bins(problem, shapes.cell, containers, is_transposed)
    bodies = len(items)
    trial_rows = shapes.rows.max(axis=0)
    rows = trial_rows + shapes.rows[items["shape"]].sum(axis=0)
    if arrivals is not None and arrivals.any():
        most = int(min(arrivals.sum(), containers[0].walls.area / problem.areas[arrivals > 0].min() + 1))
        bodies += most
        rows += np.minimum(arrivals @ shapes.rows[: len(arrivals)], most * trial_rows)
    boxes, vertices, facets, spans = rows.tolist()
    region_rows = 6 * int(trial_rows[2])  # three numbers for each facet of two patches
    lines = _LINES + region_rows
    pairs = contacts = 0
    if arrivals is None:
        pairs = bodies * bodies
        contacts = _CONTACTS * (bodies + boxes // LANES)

    state = np.zeros(1, records.STATE)
    state[["next_box", "next_vertex", "next_facet", "next_span"]] = tuple(trial_rows)
    state["trial"] = bodies
    state["bins"] = len(bins)
    state["line_capacity"] = lines
    state["contact_capacity"] = contacts
    state["least_loss"] = records.NOWHERE
    state["spacing"] = problem.spacing
    state["margin"] = problem.margin
    state["slack"] = problem.slack
    state["cell"] = shapes.cell
    state["random"] = worker.pick(1 << 30) << 32
    return Workspace(
        state=state,
        parameters=problem.tuning.separation.record,
        halt=worker.halt,
        shapes=shapes.shapes,
        patches=shapes.patches,
        vertices=shapes.vertices,
        normals_x=shapes.normals_x,
        normals_y=shapes.normals_y,
        limits=shapes.limits,
        rotations=problem.transposed_rotations if is_transposed else problem.rotations.table,
        probes=shapes.probes,
        stencils=_STENCILS,
        bins=bins,
        bodies=np.zeros(bodies + 1, records.BODY),
        items=np.empty(bodies, records.ITEM),
        boxes=np.empty((bodies // LANES + 1) * BOX_ROWS),
        group_boxes=np.empty((bodies // (LANES * records.GROUP) + 1) * BOX_ROWS),
        patch_boxes=np.empty(boxes),
        posed_vertices=np.empty(vertices, records.POINT),
        posed_x=np.empty(facets),
        posed_y=np.empty(facets),
        raster=np.zeros(int(bins["columns"] @ bins["rows"]) + COUNT_LANES, np.uint16),
        spans=np.empty(spans, records.SPAN),
        offsets=np.empty(PROBES, np.int64),
        near=np.empty(bodies + 1, np.int64),
        neighbours=np.empty(bodies, records.NEIGHBOUR),
        region_ends=np.empty(lines, np.int64),
        lines=np.empty(lines, records.LINE),
        chosen_lines=np.empty(MOST_LINES, records.LINE),
        numbers=np.zeros(FACETS + region_rows),
        weights=np.zeros(pairs, np.float32),
        losses=np.zeros(pairs, np.float32),
        listed=np.zeros(pairs, np.uint8),
        pairs=np.empty(pairs // 2 + 1, records.PAIR),
        order=np.zeros(bodies + MOST_ROTATIONS, np.int64),
        cursors=np.empty(MOST_ROTATIONS, np.int64),
        prospects=np.empty(problem.tuning.separation.prospects, records.PROSPECT),
        contacts=np.empty(contacts, records.CONTACT),
        shifts=np.empty(bodies, records.SHIFT),
    )


def _bins(problem: Problem, cell: float, containers: Sequence[Container], is_transposed: bool) -> np.ndarray:
    """The containers as BIN records. They lie side by side, both in the raster and for the search of neighbours."""
    bins = []
    raster_base = 0
    shift = 0.0
    for container in containers:
        stock = container.stock
        walls = container.walls.transposed() if is_transposed else container.walls
        columns = int(max(0.0, walls.x1) / cell) + _PADDING
        rows = int(max(0.0, walls.y1) / cell) + _PADDING
        bins.append((*walls, stock.grain, shift, raster_base, columns, rows))
        raster_base += columns * rows
        reach = walls.x1 if stock.sheet.is_rectangle else max(walls.x1, *stock.size)
        shift += math.ceil(reach + 8 * (1 + problem.spacing + problem.margin))
    return np.array(bins, records.BIN)


def _stencils() -> NDArray[np.float64]:
    """Per stencil, the x and then the y of an inner ring and an outer one. Rounding makes them the same everywhere."""
    phases = np.arange(STENCILS)[:, None] / STENCILS
    steps = np.concatenate([np.arange(LANES) + 0.5, np.arange(LANES)])
    angles = (phases + steps) * math.tau / LANES
    radii = np.repeat([_INNER_RING, 1.0], LANES)
    return np.hstack([np.cos(angles) * radii, np.sin(angles) * radii]).round(6).ravel()


_STENCILS = _stencils()
