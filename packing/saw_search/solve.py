"""The saw's driver: search by counted work, and then by the clock for as long as is wanted."""

import math
from collections.abc import Callable
from concurrent.futures import Executor
from functools import cache, partial

from ..anytime import AnytimeRun
from ..job_solver.budgets import Budget, TimeBudget, WorkBudget
from ..job_solver.moves import WORK_PER_SCORE
from ..job_solver.problem import make_problems
from ..job_solver.shortage import require_enough
from ..job_solver.workers import Workers, thread_pool
from ..model.instance import Instance
from ..model.layout import Layout
from ..model.saw import MOST_STAGES
from .problem import saw_problems
from .search import ProblemSearch
from .solution import SawSolution, sawn_layout

_PARTS_PER_ALLOWANCE = 250  # a job of so many parts gets a preset's whole allowance
_MOST_ALLOWANCES = 2.0
_LEAST_PARTS = 20  # a smaller job gets as much work as one of these
_AMPLE_SECONDS = 2.0  # per time score, which a time limit must hold for the search to begin by counted work
_ROOM_PASSES = 10
_ROOM_WORK = 3e8  # of each, which is under a second
_HANDOVER = 0.01  # of the time, which is kept for making the layout
_PLANNING_SECONDS = 5e-5  # per part, which are kept for planning the cuts
_PLANNING_SHARE = 0.2  # of a time limit, the most that is kept for that
_LONGEST_PASS = 120.0  # seconds; a longer limit is spent in passes, so that a search that is stopped has finished some
_SECONDS_PER_CUBED_PART = 0.002  # a few parts gain nothing from more time: this is 2 s for 10, and 2 minutes for 40


class SawSearch:
    """The searches of all materials, in a run. `on_better` is called whenever the layout has changed."""

    def __init__(
        self, instance: Instance, stages: int, seed: int, run: AnytimeRun, on_better: Callable[["SawSearch"], None]
    ) -> None:
        self.instance = instance
        self._seed = seed
        self._run = run
        problems = saw_problems(instance, stages)
        self._searches = [ProblemSearch(problem, partial(on_better, self)) for problem in problems]

    @property
    def solutions(self) -> list[SawSolution]:
        return [search.best for search in self._searches]

    @property
    def is_complete(self) -> bool:
        return sum(solution.sheets["parts"].sum() for solution in self.solutions) == len(self.instance)

    def find_room(self, pool: Executor | None) -> None:
        """For a job that would else be refused: try long for a layout that holds all parts."""
        workers = Workers((self._seed, "room"), threads=pool, halt=self._run.halt)
        for search in self._searches:
            for _ in range(_ROOM_PASSES):
                search.place_all(workers, WorkBudget(workers, _ROOM_WORK))

    def search_by_work(self, allowance: float, pool: Executor | None) -> bool:
        """It repeats exactly. It is left out if the run's time is short for it, and the answer is then False."""
        parts = max(len(self.instance), _LEAST_PARTS)
        score = allowance * min(parts / _PARTS_PER_ALLOWANCE, _MOST_ALLOWANCES)
        if self._run.seconds_left < _AMPLE_SECONDS * score:
            return False
        workers = Workers((self._seed, "saw"), threads=pool, halt=self._run.halt)
        self._improve(workers, WorkBudget(workers, score * WORK_PER_SCORE))
        return True

    def search_by_clock(self, share: float, threads: int, pool: Executor | None) -> None:
        """On all threads, for this share of the run's time."""
        workers = Workers((self._seed, "saw by the clock"), threads, pool, self._run.halt)
        seconds = min(share * self._run.seconds_left, _SECONDS_PER_CUBED_PART * len(self.instance) ** 3)
        passes = math.ceil(seconds / _LONGEST_PASS)
        budget = TimeBudget(workers, seconds)
        for done in range(passes):
            if workers.halted:
                return
            self._improve(workers, budget.part(1 / (passes - done)))

    def _improve(self, workers: Workers, budget: Budget) -> None:
        """Each problem in turn, on a share of the budget that follows its number of parts."""
        weights = [max(len(search.problem.pieces), _LEAST_PARTS) for search in self._searches]
        for rank, search in enumerate(self._searches):
            if not workers.halted:
                search.improve(workers, budget.part(weights[rank] / sum(weights[rank:])))


def solve_for_saw(
    instance: Instance, allowance: float, seed: int, threads: int, may_leave_over: bool, run: AnytimeRun
) -> None:
    """Publish ever better layouts to the run. `allowance` is the time score of a preset."""

    def publish(search: SawSearch) -> None:
        run.publish(partial(sawn_layout, instance, search.solutions))

    with run.compiling():
        load_saw_engine()
    search = SawSearch(instance, instance.stages, seed, run, publish)
    if not search.is_complete and not may_leave_over:
        with run.compiling():
            require_enough(instance, make_problems(instance))
    publish(search)

    with thread_pool(threads) as pool:
        if not may_leave_over:
            search.find_room(pool)
        search.search_by_work(allowance, pool)
        if run.seconds_left < math.inf:
            run.secure()
            search.search_by_clock(1 - _HANDOVER, threads, pool)


def saw_run(instance: Instance, seconds: float) -> AnytimeRun:
    """Its layouts get their cuts, and are never settled, which could move parts out of their strips."""
    reserve = min(_PLANNING_SECONDS * len(instance), _PLANNING_SHARE * seconds)
    return AnytimeRun(seconds, _with_planned_cuts, reserve)


def _with_planned_cuts(layout: Layout, deadline: float) -> Layout:
    _ = layout.cuts  # they are kept once they are planned
    return layout


@cache
def load_saw_engine() -> None:
    """Compile or load its functions, by running them once."""
    instance = Instance.from_polygons([[(0, 0), (2, 0), (2, 2), (0, 2)]], (3, 3), quantities=[2])
    SawSearch(instance, MOST_STAGES, 0, AnytimeRun(), lambda _: None).search_by_work(allowance=0.02, pool=None)
