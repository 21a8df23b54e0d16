"""Filling one sheet part by part, by choosing among candidates: each a shape, a rotation and a free place."""

import copy
from typing import Self

import numpy as np
from numpy.typing import NDArray

from ...compiler.tables import PinnedTables
from ..allocation import Container
from ..candidates import tables
from ..candidates.filling import advance
from ..engine.bottom_left import MOST_ROTATIONS
from ..placement_rules import RuleBlocks
from ..problem import Counts, Problem
from ..shapes.stock import Items
from ..workers import Worker
from ..working_layout import WorkingLayout

# Per candidate that is asked for. The results of `BinPacking2DPlacement-v0` depend on these.
_SEARCHES = 0.375
_SEARCH_WORK = 2500

_NO_QUEUE = np.zeros(0, np.int64)
_NO_RULE = RuleBlocks(np.zeros((0, 0)), np.zeros((0, 0)))
_LOOK_ONLY = -1
_UNCHANGING_TABLES = ("traits", "outlines", "queue")


class SheetPlacer:
    """The candidates on one sheet. `copies` are those on hand, and one shape of the `queue` arrives after each step."""

    def __init__(
        self,
        problem: Problem,
        container: Container,
        copies: Counts,
        candidates: int,
        worker: Worker,
        *,
        queue: NDArray[np.int64] = _NO_QUEUE,
        is_transposed: bool = False,
    ) -> None:
        to_come = copies + np.bincount(queue, minlength=len(copies))
        self.layout = WorkingLayout(problem, problem.placing, worker, [container], to_come, is_transposed)
        slots = max(1, int(problem.tuning.slots * candidates))
        places = (slots + MOST_ROTATIONS) * tables.BANDS
        state = np.zeros(1, tables.OFFER_STATE)
        state["wanted"] = candidates
        state["slot_capacity"] = slots
        state["searches"] = max(1, int(_SEARCHES * candidates))
        state["search_work"] = _SEARCH_WORK * candidates
        state["shape_count"] = len(copies)
        state["queue_length"] = len(queue)
        state["front"] = problem.margin
        if len(container.items):
            state["front"] = problem.boxes(container.items)[:, 3 if is_transposed else 2].max()
            state["placed_area"] = problem.area(container.items)
        state["room"] = min(container.stock.room, container.walls.area)
        state["area_left"] = problem.area_of(to_come)
        state["is_roll"] = container.stock.is_roll
        self.offer = tables.Offer(
            state=state,
            traits=problem.traits.traits,
            outlines=problem.traits.outlines.ravel(),
            queue=queue,
            copies=copies.copy(),
            history=np.zeros(len(copies), tables.HISTORY),
            standing=np.full(len(copies), tables.WAITING, np.uint8),
            slots=np.zeros(slots + MOST_ROTATIONS, tables.SLOT),
            places=np.zeros(places, tables.PLACE),
            measures=np.zeros(places * tables.PLACE_MEASURES),
            ranked=np.zeros(places + 1, tables.RANKED),
            features=np.zeros(candidates * tables.FEATURES, np.float32),
            numbers=np.zeros(tables.DISTANCES + tables.POINTS),
        )
        self._pinned = PinnedTables(self.offer)
        self._problem = problem
        self._state = state[0]

    def copy(self, worker: Worker) -> Self:
        """An independent one in the same state, whose work goes to this worker."""
        twin = copy.copy(self)
        twin.layout = self.layout.copy(worker)
        own = {name: table.copy() for name, table in self.offer._asdict().items() if name not in _UNCHANGING_TABLES}
        twin.offer = self.offer._replace(**own)
        twin._pinned = PinnedTables(twin.offer)
        twin._state = twin.offer.state[0]
        return twin

    @property
    def count(self) -> int:
        """Of the candidates. The sheet is full when there is none."""
        return int(self._state["rows"])

    @property
    def features(self) -> NDArray[np.float32]:
        """A row for each candidate. The next step overwrites them."""
        return self.offer.features.reshape(-1, tables.FEATURES)[: self.count]

    @property
    def front(self) -> float:
        """The right end of all parts."""
        return float(self._state["front"])

    @property
    def placed_area(self) -> float:
        return float(self._state["placed_area"])

    @property
    def arrived(self) -> int:
        """How many shapes of the queue."""
        return int(self._state["arrived"])

    def outlines(self) -> NDArray[np.float64]:
        """Per candidate, the points at equal steps along its outline, where it would lie."""
        places = self.offer.ranked["place"][: self.count]
        slots = self.offer.slots[places // tables.BANDS]
        rotations = self.layout.workspace.rotations[slots["rotation"]][:, None]
        own = self._problem.traits.outlines[slots["shape"]]
        x, y = own[:, : tables.SAMPLES], own[:, tables.POINTS_Y : tables.POINTS_Y + tables.SAMPLES]
        origins = self.offer.places[places][:, None]
        points = np.empty((len(places), tables.SAMPLES, 2))
        points[..., 0] = rotations["xx"] * x + rotations["xy"] * y + origins["x"]
        points[..., 1] = rotations["yx"] * x + rotations["yy"] * y + origins["y"]
        return points

    def look(self) -> None:
        """List the first candidates."""
        self._advance(_LOOK_ONLY, _NO_RULE)

    def place(self, row: int) -> None:
        """Place a candidate, and list the next ones."""
        self._advance(row, _NO_RULE)

    def finish(self, rule: RuleBlocks, noise: float = 0.0) -> Items:
        """Let a rule fill the sheet. Up to `noise` is added to each score at random."""
        self._advance(_LOOK_ONLY, rule, noise)
        return self.layout.items

    def _advance(self, row: int, rule: RuleBlocks, noise: float = 0.0) -> None:
        advance(self.layout.address, self._pinned.address, row, rule.points, rule.weights, float(noise))
        self.layout.charge_work(call_work=0)  # so that steps and a rule count the same
