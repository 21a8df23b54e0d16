"""A nest: some sheets laid out on one of the engine's workspaces, and the searches that run on it."""

import math
import random
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..compiler.tables import PinnedTables
from ..primitives.simd import COUNT_LANES, LANES
from .engine import workspace as memory
from .engine.bodies import BOX_ROWS
from .engine.bottom_left import MOST_LINES, MOST_ROTATIONS, fill_leftmost, fill_places
from .engine.descent import STENCILS
from .engine.measuring import PROBES
from .engine.penetration import FACETS
from .engine.separation import lay_out, separate
from .problem import Counts, Job
from .shapes.decomposition import ShapeTables
from .shapes.stock import NO_ITEMS, Items, Stock, Walls

SLICE = 2_000_000
"""The work of one call of separation, between two looks at the budget."""
_LINES = 4096  # of one window, beyond what the largest region needs
_CONTACTS = 16  # room for compaction, per body and per two patches
_PADDING = 3  # cells beyond the walls, which probes may read
_WORKSPACE_WORK = 150_000  # stands for the Python around a workspace
_CALL_WORK = 5_000


class Effort:
    """One thread's random stream and its count of work, which is the same on every machine.

    A unit of work takes about two nanoseconds. Setting `halt[0]`, from any thread, makes the searches return soon.
    """

    def __init__(self, seed: object, halt: NDArray[np.int64] | None = None) -> None:
        self.random = random.Random(str(seed)).random  # the one method whose stream Python promises to keep
        self.halt = np.zeros(1, np.int64) if halt is None else halt
        self.work = 0
        self.paid: set[object] = set()  # kept results whose work it has counted

    @property
    def halted(self) -> bool:
        return bool(self.halt[0])

    def until(self, work: float) -> Callable[[], bool]:
        """What tells whether so much more work is done, or the search is halted."""
        end = self.work + work
        return lambda: self.work >= end or self.halted

    def pick(self, count: int) -> int:
        return int(self.random() * count)

    def shares(self, count: int) -> NDArray[np.float64]:
        """So many random numbers in [0, 1)."""
        return (np.random.PCG64(self.pick(1 << 30)).random_raw(count) >> 11) / float(1 << 53)


class Site(NamedTuple):
    """A sheet on a workspace. `frozen` items never move. An item that has the bin NONE starts anywhere."""

    stock: Stock
    walls: Walls
    items: Items = NO_ITEMS
    frozen: Items = NO_ITEMS


class Nest:
    """`arrivals` are the most copies that fills will add. Without them, the workspace is for separation.

    On a `transposed` workspace, x and y are swapped, so that fills go upwards. Its items are handed in and out unswapped.
    """

    def __init__(
        self,
        job: Job,
        shapes: ShapeTables,
        effort: Effort,
        sites: Sequence[Site],
        arrivals: Counts | None = None,
        transposed: bool = False,
    ) -> None:
        self._effort, self._transposed, self._sites = effort, transposed, len(sites)
        groups = [
            [site.stock.obstacles for site in sites],
            [site.frozen for site in sites],
            [site.items for site in sites],
        ]
        arrays = [array for group in groups for array in group]
        items = np.concatenate(arrays, dtype=memory.ITEM)
        bins = np.repeat(np.tile(np.arange(len(sites)), len(groups)), list(map(len, arrays)))
        items["bin"] = np.where(items["bin"] == memory.NONE, memory.NONE, bins)
        obstacles = sum(map(len, groups[0]))
        self._fixed = obstacles + sum(map(len, groups[1]))
        count, rows = len(items), shapes.rows[items["shape"]].sum(axis=0)
        if arrivals is not None and arrivals.any():
            x0, y0, x1, y1 = sites[0].walls
            most = int(min(arrivals.sum(), (x1 - x0) * (y1 - y0) / job.areas[arrivals > 0].min() + 1))
            count, rows = (
                count + most,
                rows + np.minimum(arrivals @ shapes.rows[: len(arrivals)], most * shapes.rows.max(axis=0)),
            )
        self.tables = _allocate(
            job, shapes, effort, _bins(job, sites, transposed), count, rows, arrivals is None, transposed
        )
        self.tables.items[: len(items)] = _swapped(items) if transposed else items
        self._block, self._state = PinnedTables(self.tables), self.tables.state[0]
        self.address = self._block.address
        lay_out(self.address, len(items), self._fixed, obstacles, arrivals is None)
        effort.work += _WORKSPACE_WORK
        self.settle()

    def settle(self) -> None:
        """Charge the work that the engine has counted."""
        self._effort.work += int(self._state["work"]) + _CALL_WORK
        self._state["work"] = 0

    @property
    def items(self) -> Items:
        """All but the fixed ones. After separation, they are those of the least overlap."""
        items = self.tables.items[self._fixed : self._state["bodies"]].copy()
        return _swapped(items) if self._transposed else items

    def items_by_site(self) -> list[Items]:
        items = self.items
        return [items] if self._sites == 1 else [items[items["bin"] == site] for site in range(self._sites)]

    @property
    def loss(self) -> float:
        """The least that separation has reached."""
        return float(self._state["least_loss"])

    def separate(self, work: int, patience: int) -> int:
        """See `engine.separation.separate`."""
        outcome = separate(self.address, int(work), int(patience))
        self.settle()
        return outcome

    def fill(
        self, shapes: NDArray[np.int64], copies: Counts, room: float, lean: float, slope: float, front: float = math.inf
    ) -> None:
        """Add the shapes in turn, and count their `copies` down. See `engine.leftmost.fill_leftmost`."""
        left = copies[shapes]
        fill_leftmost(self.address, shapes, left, room, lean, slope, front)
        copies[shapes] = left
        self.settle()

    def fill_places(
        self, shape: int, rotations: NDArray[np.int64], places: NDArray[np.float64], copies: Counts
    ) -> None:
        copies[shape] -= fill_places(self.address, int(shape), rotations, places, int(copies[shape]))
        self.settle()


def _swapped(items: Items) -> Items:
    result = items.copy()
    for one, other in (("xx", "yx"), ("xy", "yy"), ("x", "y")):
        result[one], result[other] = items[other], items[one]
    return result


def _bins(job: Job, sites: Sequence[Site], transposed: bool) -> np.ndarray:
    records, base, shift = [], 0, 0.0
    for stock, (x0, y0, x1, y1), *_ in sites:
        x0, y0, x1, y1 = (y0, x0, y1, x1) if transposed else (x0, y0, x1, y1)
        columns, rows = (int(max(0.0, end) / job.cell) + _PADDING for end in (x1, y1))
        records.append((x0, y0, x1, y1, stock.grain, shift, base, columns, rows))
        base += columns * rows
        shift += math.ceil(
            max(x1, 0 if stock.sheet.is_rectangle else max(stock.size)) + 8 * (1 + job.spacing + job.margin)
        )
    return np.array(records, memory.BIN)


def _allocate(
    job: Job,
    shapes: ShapeTables,
    effort: Effort,
    bins: np.ndarray,
    count: int,
    rows: NDArray[np.int64],
    weighs: bool,
    transposed: bool,
) -> memory.Workspace:
    """Tables for `count` bodies that take these rows, and before them for a trial body of any shape."""
    trial = shapes.rows.max(axis=0)
    boxes, vertices, facets, spans = (rows + trial).tolist()
    lines, cells = _LINES + 6 * int(trial[2]), count * count if weighs else 0
    state = np.zeros(1, memory.STATE)
    state[["next_box", "next_vertex", "next_facet", "next_span"]] = tuple(trial)
    state[["trial", "bins", "line_capacity", "least_loss"]] = count, len(bins), lines, memory.NOWHERE
    state[["spacing", "margin", "slack", "cell"]] = job.spacing, job.margin, job.slack, job.cell
    state["contact_capacity"] = contacts = _CONTACTS * (count + boxes // LANES) if weighs else 0
    state["random"] = effort.pick(1 << 30) << 32
    return memory.Workspace(
        state=state,
        parameters=job.tuning.parameters.record,
        halt=effort.halt,
        shapes=shapes.shapes,
        patches=shapes.patches,
        vertices=shapes.vertices,
        normals_x=shapes.normals_x,
        normals_y=shapes.normals_y,
        limits=shapes.limits,
        rotations=job.transposed_rotations if transposed else job.rotations.table,
        probes=shapes.probes,
        stencils=_STENCILS,
        bins=bins,
        bodies=np.zeros(count + 1, memory.BODY),
        items=np.empty(count, memory.ITEM),
        boxes=np.empty((count // LANES + 1) * BOX_ROWS),
        group_boxes=np.empty((count // (LANES * memory.GROUP) + 1) * BOX_ROWS),
        patch_boxes=np.empty(boxes),
        posed_vertices=np.empty(vertices, memory.POINT),
        posed_x=np.empty(facets),
        posed_y=np.empty(facets),
        raster=np.zeros(int(bins["columns"] @ bins["rows"]) + COUNT_LANES, np.uint16),
        spans=np.empty(spans, memory.SPAN),
        offsets=np.empty(PROBES, np.int64),
        near=np.empty(count + 1, np.int64),
        neighbours=np.empty(count, memory.NEIGHBOUR),
        region_ends=np.empty(lines, np.int64),
        lines=np.empty(lines, memory.LINE),
        chosen_lines=np.empty(MOST_LINES, memory.LINE),
        numbers=np.zeros(FACETS + 6 * int(trial[2])),
        weights=np.zeros(cells, np.float32),
        losses=np.zeros(cells, np.float32),
        listed=np.zeros(cells, np.uint8),
        pairs=np.empty(cells // 2 + 1, memory.PAIR),
        order=np.zeros(count + MOST_ROTATIONS, np.int64),
        cursors=np.empty(MOST_ROTATIONS, np.int64),
        prospects=np.empty(job.tuning.parameters.prospects, memory.PROSPECT),
        contacts=np.empty(contacts, memory.CONTACT),
        shifts=np.empty(count, memory.SHIFT),
    )


def _stencils() -> NDArray[np.float64]:
    """Per stencil, the x and then the y of an inner ring and an outer one. Rounding makes them the same everywhere."""
    angles = (
        (np.arange(STENCILS)[:, None] / STENCILS + np.r_[np.arange(LANES) + 0.5, np.arange(LANES)]) * math.tau / LANES
    )
    radii = np.repeat([0.45, 1.0], LANES)
    return np.hstack([np.cos(angles) * radii, np.sin(angles) * radii]).round(6).ravel()


_STENCILS = _stencils()
