"""The search on one problem: a first fill, and then annealing towards one aim after another.

It is goal-driven ruin and recreate (Gardeyn and Wauters, 2022): the search keeps to sheets that cost less than the best
layout's, and looks for room for the parts that are then left out.
"""

import math
from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..compiler.tables import Arena
from ..job_solver.budgets import Budget
from ..job_solver.workers import Worker, Workers
from .engine.annealing import anneal, clear_sheet
from .engine.forest import Forest
from .engine.insertion import fill
from .problem import SawProblem
from .solution import SawSolution

_WORK_PER_COUNT = 2  # of the solver's work, in what the engine counts
_ROUNDS = 50  # of one cooling, at least
_LEAST_ROUND = 2e5
_LONGEST_ROUND = 8e6  # of work; the search stops only between rounds
_COPYING_WORK = 100  # per part, in each round
_CHEAPER = 1e-9  # of the dearest sheet's cost: less is rounding
_FIRST_KINDS = 4  # that each get a first fill
_PRIORITY_STEP = 1e3  # a part is worth so many times one of the next lower priority
_PRIORITY_STEPS = 3  # up and down; more would drown the areas in rounding
_NEVER = 1e3  # sheets' areas: the least worth of a part that must not be left out
_BULK = 1.05  # the power of its area that a part is worth, since small ones find room more easily
_SEEDS = 1 << 53

# Shares of what is left of a budget
_ALL_PARTS_SHARE = 0.5
_PRIORITIES_SHARE = 0.7
_LEVEL_SHARE = 0.6
_SAVING_SHARE = 0.75
_REMNANT_SHARE = 0.75


class _Aim(NamedTuple):
    """The weights of the energy, and its temperatures in mean parts' areas."""

    hot: float
    cold: float
    value_weight: float
    cost_weight: float = 0.0
    area_weight: float = 0.0


_ROOM = _Aim(hot=0.08, cold=0.007, value_weight=0.5)  # with a higher weight, leaving a part out could pay
_REMNANT = _Aim(hot=0.02, cold=0.001, value_weight=1.0, cost_weight=10.0, area_weight=1.0)
_TIDINESS = _REMNANT._replace(hot=0.002, cold=0.0001)


class _Start(NamedTuple):
    """A forest to anneal. The parts that are `set_aside` have no place, and are not among its waiting ones."""

    arena: Arena[Forest]
    aim: _Aim
    cost_limit: float
    set_aside: NDArray[np.int64]


class ProblemSearch:
    """`best` is always valid. `on_better` is called whenever it has changed."""

    def __init__(self, problem: SawProblem, on_better: Callable[[], None]) -> None:
        self.problem = problem
        self.best = min(_first_fills(problem), key=_rank)
        self._on_better = on_better
        self._mean_area = float(problem.areas.mean())
        areas = problem.shapes["area"]
        self._bulks = self._mean_area * (areas / self._mean_area) ** _BULK

    def improve(self, workers: Workers, budget: Budget) -> None:
        self.place_all(workers, budget.part(_ALL_PARTS_SHARE))
        self._place_by_priority(workers, budget.part(_PRIORITIES_SHARE))
        self._save_sheets(workers, budget.part(_SAVING_SHARE))
        self._gather_leftovers(_REMNANT, [], workers, budget.part(_REMNANT_SHARE))
        self._gather_leftovers(_TIDINESS, self.best.remnant_rows, workers, budget.part(1))

    def place_all(self, workers: Workers, budget: Budget) -> None:
        """Seek room for the parts that are left over, whatever their priority, if the stock's area allows it."""
        if len(self.best.waiting) and self.problem.areas.sum() <= _capacity(self.problem):
            self._anneal(self._start(_ROOM, self._bulks, math.inf), workers, budget)

    def _place_by_priority(self, workers: Workers, budget: Budget) -> None:
        """As much area as can be of each priority in turn."""
        problem = self.problem
        levels = np.zeros(len(problem.shapes), np.int64)
        levels[problem.shape_of] = problem.levels
        for level in reversed(range(len(self.best.missing))):
            if self.best.missing[level] and budget.progress() < 1:
                steps = np.clip(levels - level, -_PRIORITY_STEPS, _PRIORITY_STEPS)
                start = self._start(_ROOM, problem.shapes["area"] * _PRIORITY_STEP**steps, math.inf)
                self._anneal(start, workers, budget.part(_LEVEL_SHARE if level else 1))

    def _save_sheets(self, workers: Workers, budget: Budget) -> None:
        """Of several materials, each in turn gives up a sheet."""
        materials = len(self.problem.materials)
        for material in range(materials):
            share = budget.part(1 / (materials - material))
            while share.progress() < 1:
                start = self._cheaper_start(material)
                if start is None:
                    break
                self._anneal(start, workers, share)

    def _cheaper_start(self, material: int) -> _Start | None:
        """The best without the sheet that holds least for its cost, or None if nothing can be saved so."""
        best = self.best
        rows = np.flatnonzero((best.sheets["material"] == material) & (best.blanks["cost"] > _CHEAPER))
        if not len(rows) or (len(best.sheets) == 1 and len(self.problem.kinds) == 1):
            return None
        start = self._start(_ROOM, self._bulks, best.cost - _CHEAPER)
        yields = best.sheets["area"][rows] / best.blanks["cost"][rows]
        clear_sheet(start.arena.address, int(rows[yields.argmin()]))
        return start

    def _gather_leftovers(self, aim: _Aim, frozen_rows: list[int], workers: Workers, budget: Budget) -> None:
        """No part may lose its place. The sheets in `frozen_rows` stay as they are."""
        best = self.best
        if len(frozen_rows) == len(best.sheets):
            return
        start = self._start(aim, self._bulks * (_NEVER / self._bulks.min()), best.cost + _CHEAPER)
        forest = start.arena.tables
        forest.sheets[: len(best.roots)] = [*best.roots[frozen_rows], *np.delete(best.roots, frozen_rows)]
        forest.state["frozen"] = len(frozen_rows)
        self._anneal(start, workers, budget)

    def _start(self, aim: _Aim, worths: NDArray[np.float64], cost_limit: float) -> _Start:
        """A copy of the best. Under a limit on cost, the parts that it leaves over are set aside."""
        arena = self.best.arena.copy()
        arena.tables.worths[:] = worths
        state = arena.tables.state
        state["frozen"] = 0
        state["cost"] = self.best.cost
        state["cost_limit"] = cost_limit
        state["cost_weight"] = aim.cost_weight
        state["area_weight"] = aim.area_weight
        state["value_weight"] = aim.value_weight
        if cost_limit == math.inf:
            return _Start(arena, aim, cost_limit, np.empty(0, np.int64))
        state["waiting"] = 0
        return _Start(arena, aim, cost_limit, self.best.waiting)

    def _anneal(self, start: _Start, workers: Workers, budget: Budget) -> None:
        """Each worker cools a copy of its own. If the aim is room, that ends once one of them has found it."""
        aim = start.aim
        copies = [start._replace(arena=start.arena.copy()) for _ in range(len(workers))]
        work = min(max(budget.work_per_worker() / _ROUNDS, _LEAST_ROUND), _LONGEST_ROUND)
        while (progress := budget.progress()) < 1:
            temperature = self._mean_area * aim.hot * (aim.cold / aim.hot) ** progress
            outcomes = workers.run([partial(self._round, copy, temperature, work) for copy in copies])
            found = min(outcomes, key=_rank)
            if found.rank < self.best.rank:
                self.best = found
                self._on_better()
            has_room = any(copy.arena.tables.state["waiting"][0] == 0 for copy in copies)
            is_within_limit = self.best.cost <= start.cost_limit and len(self.best.waiting) <= len(start.set_aside)
            if aim is _ROOM and (has_room or is_within_limit):
                return

    def _round(self, start: _Start, temperature: float, work: float, worker: Worker) -> SawSolution:
        """Anneal, and give a copy of the outcome in which the parts without a place go on whatever sheets there are."""
        state = start.arena.tables.state
        state["seed"] = worker.pick(_SEEDS)
        state["work"] = 0
        anneal(start.arena.address, temperature, int(work / _WORK_PER_COUNT), start.aim is _ROOM)

        outcome = start.arena.copy()
        forest = outcome.tables
        waiting = np.concatenate([forest.waiting[: state["waiting"][0]], start.set_aside])
        order = np.lexsort((-self.problem.areas[waiting], -self.problem.levels[waiting]))
        forest.waiting[: len(waiting)] = waiting[order]
        forest.state["waiting"] = len(waiting)
        forest.state["cost_limit"] = math.inf
        fill(outcome.address, worker.pick(len(self.problem.blanks)))
        worker.work += _WORK_PER_COUNT * int(forest.state["work"][0]) + _COPYING_WORK * len(self.problem.pieces)
        return SawSolution(self.problem, outcome)


def _rank(solution: SawSolution) -> tuple[float, ...]:
    return solution.rank


def _first_fills(problem: SawProblem) -> Iterator[SawSolution]:
    """The largest parts first, in strips of either direction. Where stock is short, also by priority."""
    by_size = np.lexsort((problem.shapes["look"][problem.shape_of], -problem.areas))
    by_priority = by_size[np.argsort(-problem.levels[by_size], kind="stable")]
    for blank in range(min(len(problem.blanks), 2 * _FIRST_KINDS)):
        solution = _filled(problem, by_size, blank)
        yield solution
        if len(solution.waiting) and problem.levels.any():
            yield _filled(problem, by_priority, blank)


def _filled(problem: SawProblem, order: NDArray[np.intp], blank: int) -> SawSolution:
    arena = problem.empty_forest(order)
    fill(arena.address, blank)
    return SawSolution(problem, arena)


def _capacity(problem: SawProblem) -> float:
    """The area of all stock."""
    quantities = [problem.instance.sheets[kind].quantity or math.inf for kind in problem.kinds]
    blanks = problem.blanks[::2]
    return float((blanks["length"] * blanks["width"] * quantities).sum()) * (1 + _CHEAPER)
