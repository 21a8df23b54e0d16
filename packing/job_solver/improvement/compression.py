"""Strip packing: shortening the used part of a roll, or of the last sheet.

The far wall is brought in and the overlap resolved, over and over. The search first explores, on coarse shapes: when
it fails, it goes on from one of its near misses with two large parts swapped. Then it finishes on fine shapes, in ever
smaller steps. That outline is sparrow's (Gardeyn, Vanden Berghe and Wauters, arXiv 2509.13329).
"""

from collections.abc import Generator, Iterator
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..allocation import Container
from ..budgets import Budget
from ..engine.separation import IMPOSSIBLE, PAUSED, SEPARATED
from ..shapes.stock import Items
from ..solution import Solution, best_of
from ..workers import Worker, Workers
from ..working_layout import SLICE, WorkingLayout
from .subproblem import AXES, MOST_ITEMS, Subproblem

_SWAP_DRAWS = 8


class _NearMiss(NamedTuple):
    loss: float
    items: list[Items]


def compress(
    solution: Solution, workers: Workers, budget: Budget, exploring_share: float, with_hosts: bool = False
) -> Iterator[Solution]:
    """Ever better solutions. `with_hosts`, parts may also change between the last sheet and some others."""
    if not solution.sheets:
        return
    tuning = solution.problem.tuning
    patience = tuning.patience(budget.work_per_worker(), tuning.most_patience)
    searches = [_Compression(solution, patience, with_hosts) for _ in range(len(workers))]
    while budget.progress() < 1 and not all(search.is_done for search in searches):
        is_exploring = budget.progress() < exploring_share
        found = workers.run([partial(search.run_round, budget, is_exploring) for search in searches])
        best = best_of([solution, *found])
        if best is not solution:
            solution = best
            leader = next(search for search in searches if search.solution is best)
            for search in searches:
                search.adopt(best, leader.step)
            yield solution


class _Compression:
    """One worker's search. It keeps its place from round to round, unless another finds a better solution."""

    def __init__(self, solution: Solution, patience: int, with_hosts: bool) -> None:
        self.solution = solution
        self.step = solution.problem.tuning.first_step
        self.is_done = False
        self._tuning = solution.problem.tuning
        self._patience = patience
        self._with_hosts = with_hosts
        self._is_exploring = True
        self._slices: Iterator[None] | None = None

    def adopt(self, solution: Solution, step: float) -> None:
        if solution is not self.solution:
            self.solution = solution
            self.step = step
            self.is_done = False
            self._slices = None

    def run_round(self, budget: Budget, is_exploring: bool, worker: Worker) -> Solution:
        is_over = budget.round_for(worker)
        if is_exploring != self._is_exploring:
            self._is_exploring = is_exploring
            self.step = self._tuning.finishing_step
            self._slices = None
        if self._slices is None:
            self._slices = self._search(worker)
        while not self.is_done and not is_over():
            next(self._slices, None)
        return self.solution

    def _search(self, worker: Worker) -> Iterator[None]:
        """Shorten and separate, over and over. It yields after each slice of work."""
        while True:
            sheets = self.solution.sheets
            last = sheets[-1]
            hosts = self._choose_hosts(worker) if self._with_hosts else []
            floor = last.stock.walls[last.axis] if hosts else last.least_reach(last.axis)
            if last.ends_at(last.axis, floor):
                self.is_done = True
                return
            shortened = Subproblem.shortened(last, last.axis, self.step, floor, worker)
            containers = [Container.whole(sheets[host].stock, sheets[host].items) for host in hosts]
            found = yield from self._separate([*containers, shortened.container], self._attempts(shortened), worker)
            if found is not None:
                changed = {host: sheets[host].holding(items) for host, items in zip(hosts, found, strict=False)}
                changed[len(sheets) - 1] = last.holding(shortened.merged(found[-1]))
                self.solution = best_of([self.solution, self.solution.replacing(changed)])
            self.step = self._next_step(has_succeeded=found is not None)
            yield

    def _attempts(self, shortened: Subproblem) -> int:
        if self._is_exploring and self.step <= self._tuning.exploring_step and shortened.is_whole:
            return self._tuning.near_misses
        return 1 if shortened.is_workable else 0

    def _next_step(self, has_succeeded: bool) -> float:
        tuning = self._tuning
        if has_succeeded:
            return min(self.step * tuning.step_growth, tuning.most_step)
        if self._is_exploring:
            return max(self.step * tuning.exploring_fall, tuning.exploring_step)
        if self.step > tuning.least_step:
            return self.step * tuning.finishing_fall
        return tuning.finishing_step

    def _choose_hosts(self, worker: Worker) -> list[int]:
        """Some other sheets, as far as one working layout has room for their parts."""
        sheets = self.solution.sheets
        room = MOST_ITEMS - len(sheets[-1].items)
        hosts = []
        for index in worker.shuffled(range(len(sheets) - 1))[: self._tuning.hosts]:
            if len(sheets[index].items) <= room and not sheets[index].stock.is_roll:
                hosts.append(index)
                room -= len(sheets[index].items)
        return hosts

    def _separate(
        self, containers: list[Container], attempts: int, worker: Worker
    ) -> Generator[None, None, list[Items] | None]:
        """The containers' items without overlap, or None."""
        problem = self.solution.problem
        shapes = problem.coarse if self._is_exploring else problem.fine
        patience = self._patience if self._is_exploring else min(self._patience, self._tuning.most_finishing_patience)
        misses: list[_NearMiss] = []
        for _ in range(attempts):
            layout = WorkingLayout(problem, shapes, worker, containers)
            while (outcome := layout.separate(SLICE, patience)) == PAUSED:
                yield
            if outcome == SEPARATED:
                return layout.items_by_container()
            if outcome == IMPOSSIBLE:
                return None
            yield
            misses.append(_NearMiss(layout.loss, layout.items_by_container()))
            misses.sort(key=lambda miss: miss.loss)
            share = worker.random()
            restart = list(misses[int(len(misses) * share * share * share)].items)  # most often the nearest
            if worker.random() < self._tuning.swap_chance:
                index = worker.pick(len(restart))
                restart[index] = _with_swap(restart[index], problem.hull_areas, worker)
            containers = [each._replace(items=items) for each, items in zip(containers, restart, strict=True)]
        return None


def _with_swap(items: Items, areas: NDArray[np.float64], worker: Worker) -> Items:
    """The items with two of different shapes in each other's places. Large ones are the likelier."""
    if len(items) < 2:
        return items
    sums = np.cumsum(areas[items["shape"]])
    for _ in range(_SWAP_DRAWS):
        rows = sums.searchsorted([worker.random() * sums[-1], worker.random() * sums[-1]])
        if items["shape"][rows[0]] != items["shape"][rows[1]]:
            swapped = items.copy()
            for axis in AXES:
                swapped[axis][rows] = items[axis][rows[::-1]]
            return swapped
    return items
