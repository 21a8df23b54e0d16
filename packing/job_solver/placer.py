"""Packing a whole instance part by part, as `BinPacking2DPlacement-v0` does. A sheet closes when nothing more fits."""

import copy
import math
from typing import NamedTuple, Self

import numpy as np
import shapely
from numpy.typing import NDArray

from ..model.errors import InputError
from ..model.instance import Instance
from ..model.layout import Layout
from .allocation import Container
from .construction.sheet_placer import SheetPlacer
from .converting import layout_of
from .moves import WORK_PER_SCORE
from .placement_rules import DEFAULT_CANDIDATES, RuleBlocks
from .problem import Problem, make_problems
from .shapes.canonical import Canonical, canonical_form
from .shortage import require_enough
from .solution import SheetLayout, Solution
from .workers import Worker

VIEW_ROWS = 32
VIEW_COLUMNS = 96
"""The view of the open sheet has square cells, so it is three of the sheet's widths long."""
_VIEW_LENGTH = VIEW_COLUMNS / VIEW_ROWS
_VIEW_BEHIND = 2.0  # widths before the front, where the sheet is longer than the view
_ROLL_RESERVE = 2.0  # times the length that is very likely enough; if even that is full, another length is cut off
_SECONDS_PER_SHAPE = 3e-4
_SECONDS_PER_VERTEX = 1e-6


class PreparedJob(NamedTuple):
    """All that does not depend on the choices. Any number of placers may share it, on any threads."""

    instance: Instance
    canonical: Canonical
    problems: tuple[Problem, ...]


def prepare_job(instance: Instance) -> PreparedJob:
    """Refuse stock on which an episode could end with parts left over, or in which a sheet would have to be chosen."""
    instance.require_no_saw()
    name = f"instance {instance.name!r}" if instance.name else "the instance"
    advice = "placement takes one rectangular sheet or roll for each material, in any quantity"
    if not all(sheet.is_rectangle and sheet.quantity is None for sheet in instance.sheets):
        raise InputError(f"{name} has limited or irregular stock, but {advice}")
    canonical = canonical_form(instance)
    problems = make_problems(canonical.instance, joins_snug_fits=False)
    if any(len(problem.stock) > 1 for problem in problems):
        raise InputError(f"{name} has a choice of stock, but {advice}")
    require_enough(canonical.instance, problems)
    return PreparedJob(instance, canonical, problems)


def preparing_seconds(instance: Instance) -> float:
    """About how long `prepare_job` takes."""
    vertices = shapely.get_num_coordinates([piece.polygon for piece in instance.distinct_pieces])
    return _SECONDS_PER_SHAPE * len(vertices) + _SECONDS_PER_VERTEX * int(vertices.sum())


class Placer:
    """One material after another, sheet by sheet. Until all is placed, there is always a candidate.

    With a `preview`, the parts of each material arrive in an order that `seed` decides, and only so many are on hand.
    """

    def __init__(
        self, job: PreparedJob, candidates: int = DEFAULT_CANDIDATES, preview: int | None = None, seed: int = 0
    ) -> None:
        self.job = job
        self.candidates = candidates
        self._preview = preview
        self._seed = seed
        self._worker = Worker(0)
        self._worker.work = sum(problem.work for problem in job.problems)
        self._total_area = math.fsum(problem.area_of(problem.copies) for problem in job.problems)
        self._solutions: tuple[Solution, ...] = ()
        self._closed_waste = 0.0  # the area that is lost on the sheets that are closed
        self._closed_pieces = 0
        self._begin_material()
        self._open.look()

    def copy(self) -> Self:
        twin = copy.copy(self)
        twin._worker = copy.copy(self._worker)
        twin._open = self._open.copy(twin._worker)
        return twin

    @property
    def is_done(self) -> bool:
        return len(self._solutions) == len(self.job.problems)

    @property
    def features(self) -> NDArray[np.float32]:
        """A row for each candidate, and none at the end. The next step overwrites them."""
        return self._open.features

    @property
    def placed(self) -> int:
        """How many pieces."""
        return self._closed_pieces if self.is_done else self._closed_pieces + self._open.layout.item_count

    @property
    def bins(self) -> int:
        """That hold a piece."""
        closed = sum(len(solution.sheets) for solution in self._solutions)
        return closed if self.is_done else closed + len(self._sheets) + (1 if self._open.placed_area else 0)

    @property
    def time_score(self) -> float:
        return self._worker.work / WORK_PER_SCORE

    @property
    def waste(self) -> float:
        """The area that is lost so far, over that and the area of all parts. At the end it is 1 − density."""
        lost = self._closed_waste
        if not self.is_done and self._open.placed_area:
            lost += self._open.front * self._problem.stock[0].size[1] - self._open.placed_area
        lost = max(0.0, lost)
        return lost / (lost + self._total_area)

    @property
    def layout(self) -> Layout:
        """The pieces placed so far."""
        solutions = self._solutions
        if not self.is_done:
            sheets = [*self._sheets, SheetLayout(self._problem, self._problem.stock[0], self._open.layout.items)]
            solutions += (Solution(self._problem, tuple(each for each in sheets if len(each.items)), self._left),)
        canonical = self.job.canonical
        return canonical.restored(layout_of(canonical.instance, solutions, partial=False), self.job.instance)

    def view(self) -> NDArray[np.bool_]:
        """The open sheet by rows, from the bottom up: which cells are covered, in a gap or beyond the walls."""
        width = self._problem.stock[0].size[1]
        xs = self._view_start() + (np.arange(VIEW_COLUMNS) + 0.5) * (width / VIEW_ROWS)
        ys = (np.arange(VIEW_ROWS) + 0.5) * (width / VIEW_ROWS)
        return self._open.layout.covered(xs, ys)

    def outlines(self) -> NDArray[np.float64]:
        """Per candidate, points on its outline. They count in the sheet's widths from the view's lower left corner."""
        points = self._open.outlines()
        points[..., 0] -= self._view_start()
        return points / self._problem.stock[0].size[1]

    def place(self, row: int) -> None:
        """Place the candidate of a row, which must be one of those of `features`."""
        if not 0 <= row < self._open.count:
            raise IndexError(f"there is no candidate {row}")
        self._open.place(row)
        if not self._open.count:
            self._next_sheet()
            if not self.is_done:
                self._open.look()

    def finish(self, rule: RuleBlocks) -> None:
        """Let a rule make all choices that are left, in compiled code. It places what steps by its scores would."""
        while not self.is_done:
            self._open.finish(rule)
            self._next_sheet()

    def _view_start(self) -> float:
        length, width = self._problem.stock[0].size
        return max(0.0, min(self._open.front - _VIEW_BEHIND * width, length - _VIEW_LENGTH * width))

    def _begin_material(self) -> None:
        self._problem = self.job.problems[len(self._solutions)]
        self._sheets: tuple[SheetLayout, ...] = ()
        self._left = self._problem.copies
        self._queue = np.zeros(0, np.int64)
        on_hand = self._left
        if self._preview is not None:
            shapes = np.repeat(np.arange(len(self._left)), self._left)
            arrivals = shapes[Worker((self._seed, len(self._solutions))).shares(len(shapes)).argsort(kind="stable")]
            on_hand = np.bincount(arrivals[: self._preview], minlength=len(self._left))
            self._queue = arrivals[self._preview :]
        self._begin_sheet(on_hand)

    def _begin_sheet(self, on_hand: NDArray[np.int64]) -> None:
        problem = self._problem
        stock = problem.stock[0]
        walls = stock.walls
        if stock.is_roll:
            walls = walls._replace(x1=min(walls.x1, _ROLL_RESERVE * problem.roll_length(stock, self._left)))
        container = Container(stock, walls)
        self._open = SheetPlacer(problem, container, on_hand, self.candidates, self._worker, queue=self._queue)

    def _next_sheet(self) -> None:
        problem = self._problem
        sheet = SheetLayout(problem, problem.stock[0], self._open.layout.items)
        assert len(sheet.items), "every part fits an empty sheet"
        self._sheets += (sheet,)
        self._left = self._left - sheet.counts
        self._queue = self._queue[self._open.arrived :]
        self._closed_pieces += len(sheet.items)
        if self._left.any():
            self._closed_waste += sheet.material - sheet.area
            self._begin_sheet(self._open.offer.copies)
            return
        self._solutions += (Solution.of(problem, self._sheets, self._left),)
        self._closed_waste = math.fsum(map(_lost_area, self._solutions))
        if not self.is_done:
            self._begin_material()


def _lost_area(solution: Solution) -> float:
    """As for `Layout.density`, the remnant may lie on any side of the last sheet's parts."""
    *others, last = solution.sheets
    used = last.used
    if not last.stock.is_roll:
        near_corner = solution.problem.boxes(last.items)[:, :2].min(axis=0)
        used = min(used, last.material * float(1 - (near_corner / last.stock.size).max()))
    return math.fsum([*(sheet.material - sheet.area for sheet in others), used - last.area])
