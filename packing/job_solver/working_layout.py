"""A working layout: some sheets in the compiled engine, where parts are added, may overlap, and are separated."""

import copy
import math
from collections.abc import Callable, Sequence
from typing import Self

import numpy as np
from numpy.typing import NDArray

from ..compiler.tables import NONE, PinnedTables
from .allocation import SHARED_TABLES, Container, allocate
from .engine.bottom_left import fill_bottom_left, fill_places
from .engine.separation import PAUSED, load_items, separate
from .engine.workspace import ITEM
from .problem import Counts, Problem
from .shapes.decomposition import ShapeTables
from .shapes.rotations import transposed
from .shapes.stock import Items
from .workers import Worker

SLICE = 2_000_000
"""The work of one call of separation, between two looks at the budget."""
ENDLESS = 1 << 30
"""More work than any one separation takes."""
_SETUP_WORK = 150_000  # stands for the Python around a workspace
_CALL_WORK = 5_000


class WorkingLayout:
    """`arrivals` are the most copies that fills will add. Without them, the layout is for separation.

    In one that `is_transposed`, x and y are swapped, so that fills go upwards. Items are handed in and out unswapped.
    """

    def __init__(
        self,
        problem: Problem,
        shapes: ShapeTables,
        worker: Worker,
        containers: Sequence[Container],
        arrivals: Counts | None = None,
        is_transposed: bool = False,
    ) -> None:
        self._worker = worker
        self._is_transposed = is_transposed
        self._containers = len(containers)
        obstacles = _numbered([container.stock.obstacles for container in containers])
        frozen = _numbered([container.frozen for container in containers])
        movable = _numbered([container.items for container in containers])
        items = np.concatenate([obstacles, frozen, movable], dtype=ITEM)
        self._fixed = len(obstacles) + len(frozen)

        self.workspace = allocate(problem, shapes, worker, containers, items, arrivals, is_transposed)
        self.workspace.items[: len(items)] = transposed(items) if is_transposed else items
        self._pinned = PinnedTables(self.workspace)
        self._state = self.workspace.state[0]
        self.address = self._pinned.address
        load_items(self.address, len(items), self._fixed, len(obstacles), arrivals is None)
        worker.work += _SETUP_WORK
        self.charge_work()

    def copy(self, worker: Worker) -> Self:
        """An independent one in the same state, whose work goes to this worker."""
        twin = copy.copy(self)
        own = {name: table.copy() for name, table in self.workspace._asdict().items() if name not in SHARED_TABLES}
        twin.workspace = self.workspace._replace(**own)
        twin._worker = worker
        twin._pinned = PinnedTables(twin.workspace)
        twin._state = twin.workspace.state[0]
        twin.address = twin._pinned.address
        return twin

    def charge_work(self, call_work: int = _CALL_WORK) -> None:
        """Pass the work that the engine has counted on to the worker."""
        self._worker.work += int(self._state["work"]) + call_work
        self._state["work"] = 0

    @property
    def items(self) -> Items:
        """All but the fixed ones. After a separation, they are those of the least overlap."""
        items = self.workspace.items[self._fixed : self._state["bodies"]].copy()
        return transposed(items) if self._is_transposed else items

    @property
    def item_count(self) -> int:
        return int(self._state["bodies"]) - self._fixed

    def covered(self, xs: NDArray[np.float64], ys: NDArray[np.float64]) -> NDArray[np.bool_]:
        """A row for each y: whether each point is beyond the first container's walls, or on a covered cell."""
        x0, y0, x1, y1, *_, columns, rows = self.workspace.bins[0].item()
        cells = self.workspace.raster[: columns * rows].reshape(columns, rows)
        cell = self._state["cell"]
        nearest = cells.take((xs / cell + 0.5).astype(np.int64), axis=0, mode="clip")
        nearest = nearest.take((ys / cell + 0.5).astype(np.int64), axis=1, mode="clip")
        return (nearest.T > 0) | ((xs < x0) | (xs > x1)) | ((ys < y0) | (ys > y1))[:, None]

    def items_by_container(self) -> list[Items]:
        items = self.items
        if self._containers == 1:
            return [items]
        return [items[items["bin"] == number] for number in range(self._containers)]

    @property
    def loss(self) -> float:
        """The least overlap that separation has reached."""
        return float(self._state["least_loss"])

    @property
    def item_losses(self) -> NDArray[np.float64]:
        """How much each item overlaps now. Before a separation, that is as they were handed in."""
        bodies = int(self._state["bodies"])
        return self.workspace.losses.reshape(bodies, bodies)[self._fixed :].sum(axis=1, dtype=np.float64)

    def separate(self, work: int, patience: int) -> int:
        """See `engine.separation.separate`."""
        outcome = separate(self.address, int(work), int(patience))
        self.charge_work()
        return outcome

    def separate_until(self, is_over: Callable[[], bool], patience: int) -> int:
        """Separate slice by slice, to the end or until it `is_over`."""
        while True:
            outcome = self.separate(SLICE, patience)
            if outcome != PAUSED or is_over():
                return outcome

    def fill(
        self, shapes: NDArray[np.int64], copies: Counts, room: float, lean: float, slope: float, front: float = math.inf
    ) -> None:
        """Add the shapes in turn, and count their `copies` down. See `engine.bottom_left.fill_bottom_left`."""
        left = copies[shapes]
        fill_bottom_left(self.address, shapes, left, room, lean, slope, front)
        copies[shapes] = left
        self.charge_work()

    def fill_places(
        self, shape: int, rotations: NDArray[np.int64], places: NDArray[np.float64], copies: Counts
    ) -> None:
        """Add copies of a shape at those of the places that are free, and count its `copies` down."""
        copies[shape] -= fill_places(self.address, int(shape), rotations, places, int(copies[shape]))
        self.charge_work()


def unplaced_items(problem: Problem, shapes: NDArray[np.int64] | list[int]) -> Items:
    """Items that separation will put where it finds best."""
    items = np.zeros(len(shapes), ITEM)
    items["shape"] = shapes
    items["rotation"] = problem.rotations.starts[shapes]
    items["bin"] = NONE
    items["xx"] = items["yy"] = 1
    return items


def _numbered(groups: Sequence[Items]) -> Items:
    """The items of all containers, each with its container's number as its bin, unless it is unplaced."""
    if not any(map(len, groups)):
        return groups[0]
    items = np.concatenate(groups, dtype=ITEM)
    numbers = np.repeat(np.arange(len(groups)), list(map(len, groups)))
    items["bin"] = np.where(items["bin"] == NONE, NONE, numbers)
    return items
