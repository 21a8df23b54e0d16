"""One worker's part in a long run: iterated local search (Imamichi, Yagiura and Nagamochi, 2009).

It shortens and separates as `compression` does, but gets more out of a failure. A part that still overlaps changes
places with one of about its size, and such a trial is dropped early unless it comes near the best. When all trials
fail, the nearest is given its length back. That is another valid layout, about as long as the best, to go on from.
"""

from collections.abc import Generator, Iterator
from typing import NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from ..allocation import Container
from ..budgets import Budget
from ..engine.separation import PAUSED, SEPARATED, STALLED
from ..shapes.decomposition import ShapeTables
from ..shapes.stock import Items
from ..solution import Solution, best_of
from ..workers import Worker
from ..working_layout import SLICE, WorkingLayout
from .subproblem import AXES, Subproblem

_Result = TypeVar("_Result")
_Slices = Generator[None, None, _Result]
"""A search that yields after each slice of work, and returns its result."""

# Shares of the used length
_FIRST_STEP = 0.01
_LEAST_STEP = 0.002
_SIDE_STEP = 0.001  # by which the layout to go on from may be longer than the best
_LOOSENING = (0.003, 0.006, 0.012)

_TRIALS = 24  # at the least step, before the cut is made elsewhere
_PATIENCE = 100
_HURDLES = ((8, 3.0), (25, 1.6))  # after so much patience, a trial must be within this factor of the least loss
_SIDE_STEPS = 2  # of the nearest misses, that are given their length back
_WIDENING_PATIENCE = 40


class _NearMiss(NamedTuple):
    loss: float
    container: Container


class IteratedSearch:
    """It keeps its place from round to round. `best` is the shortest solution that it has found or adopted."""

    def __init__(self, solution: Solution) -> None:
        self.best = solution
        self.is_done = False
        self._current = solution
        self._step = _FIRST_STEP
        self._problem = solution.problem
        self._shapes = _with_closer_weights(solution.problem.coarse)
        self._slices: Iterator[None] | None = None

    def follow(self, leader: "IteratedSearch") -> None:
        if leader.best.beats(self.best):
            self.best = self._current = leader.best
            self._step = leader._step
            self._slices = None

    def run_round(self, budget: Budget, worker: Worker) -> None:
        """Every round of one search must be given the same worker."""
        is_over = budget.round_for(worker)
        if self._slices is None:
            self._slices = self._search(worker)
        while not self.is_done and not is_over():
            next(self._slices, None)

    def loosened(self, worker: Worker) -> Solution:
        """The solution with room for the coarse shapes. One that was finished on the fine shapes lacks that."""
        last = self.best.sheets[-1]
        if self._problem.coarse is self._problem.fine:
            return self.best
        reach = last.reach[last.axis]
        walls = last.stock.walls
        container = Container(last.stock, walls.between(last.axis, walls[last.axis], reach), last.items)
        for share in _LOOSENING:
            layout = self._widened(container, reach * (1 + share), worker)
            if layout.separate_until(lambda: worker.halted, _WIDENING_PATIENCE) == SEPARATED:
                return self.best.with_last(last.holding(layout.items))
        return self.best

    def _search(self, worker: Worker) -> Iterator[None]:
        tuning = self._problem.tuning
        while True:
            last = self._current.sheets[-1]
            floor = last.least_reach(last.axis)
            if last.ends_at(last.axis, floor):
                self.is_done = True
                return
            container = Subproblem.shortened(last, last.axis, self._step, floor, worker).container
            is_stuck = self._step <= _LEAST_STEP
            items, misses = yield from self._iterate(container, _TRIALS if is_stuck else 1, worker)
            if items is not None:
                self._step = min(self._step * tuning.step_growth, tuning.most_step)
            elif is_stuck:
                items = yield from self._side_step(misses, worker)
            else:
                self._step = max(self._step * tuning.exploring_fall, _LEAST_STEP)
            if items is not None:
                self._current = self._current.with_last(last.holding(items))
                self.best = best_of([self.best, self._current])
            yield

    def _iterate(
        self, container: Container, trials: int, worker: Worker
    ) -> _Slices[tuple[Items | None, list[_NearMiss]]]:
        """The items without overlap, or None; and the near misses, the nearest first."""
        misses: list[_NearMiss] = []
        for _ in range(trials):
            if misses:
                share = worker.random()
                miss = misses[int(len(misses) * share * share * share)]  # most often the nearest
                container = self._with_swap(miss.container, worker)
            layout = WorkingLayout(self._problem, self._shapes, worker, [container])
            outcome = yield from _separate_over_hurdles(layout, misses[0].loss if misses else np.inf)
            if outcome == SEPARATED:
                return layout.items, misses
            if outcome != STALLED:
                break
            misses.append(_NearMiss(layout.loss, container._replace(items=layout.items)))
            misses.sort(key=lambda miss: miss.loss)
        return None, misses

    def _side_step(self, misses: list[_NearMiss], worker: Worker) -> _Slices[Items | None]:
        last = self._current.sheets[-1]
        length = last.reach[last.axis] * (self.best.sheets[-1].used / last.used) * (1 + _SIDE_STEP)
        for miss in misses[:_SIDE_STEPS]:
            layout = self._widened(miss.container, length, worker)
            if (yield from _separate(layout, _WIDENING_PATIENCE)) == SEPARATED:
                return layout.items
        return None

    def _widened(self, container: Container, length: float, worker: Worker) -> WorkingLayout:
        """With the far wall moved out to `length`, as far as the sheet goes, and the items spread evenly."""
        axis = self._current.sheets[-1].axis
        walls = container.walls
        length = min(length, container.stock.walls.far(axis))
        items = container.items.copy()
        items[AXES[axis]] *= length / walls.far(axis)
        wider = Container(container.stock, walls.between(axis, walls[axis], length), items)
        return WorkingLayout(self._problem, self._shapes, worker, [wider])

    def _with_swap(self, container: Container, worker: Worker) -> Container:
        """One part is likely to be large and to overlap much. The other has another shape, likely of about its size."""
        items = container.items.copy()
        areas = self._problem.hull_areas[items["shape"]]
        losses = WorkingLayout(self._problem, self._shapes, worker, [container]).item_losses
        one = _drawn(losses * np.sqrt(areas), worker)
        likeness = np.minimum(areas, areas[one]) / np.maximum(areas, areas[one])
        is_different = items["shape"] != items["shape"][one]
        other = _drawn(is_different * areas * likeness * likeness * likeness, worker)
        for axis in AXES:
            items[axis][[one, other]] = items[axis][[other, one]]
        return container._replace(items=items)


def _with_closer_weights(shapes: ShapeTables) -> ShapeTables:
    """Small parts' overlaps count for more. Else the least loss is that of a small part which has no room anywhere."""
    records = shapes.shapes.copy()
    records["size_weight"] = np.sqrt(records["size_weight"])
    return shapes._replace(shapes=records)


def _separate(layout: WorkingLayout, patience: int) -> _Slices[int]:
    while True:
        outcome = layout.separate(SLICE, patience)
        yield
        if outcome != PAUSED:
            return outcome


def _separate_over_hurdles(layout: WorkingLayout, least_loss: float) -> _Slices[int]:
    for patience, factor in _HURDLES:
        outcome = yield from _separate(layout, patience)
        if outcome != STALLED or layout.loss > factor * least_loss:
            return outcome
    return (yield from _separate(layout, _PATIENCE))


def _drawn(weights: NDArray[np.float64], worker: Worker) -> int:
    """An index, with a chance in proportion to its weight. If all are 0, any."""
    sums = np.cumsum(weights)
    if sums[-1] == 0:
        return worker.pick(len(weights))
    return int(sums.searchsorted(worker.random() * sums[-1]))
