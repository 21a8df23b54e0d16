"""The incumbent: the best solution so far of each material's problem."""

import copy
import math
from collections.abc import Callable, Iterable
from typing import Self

from ..model.instance import Instance
from ..model.layout import Layout
from .budgets import Budget, WorkBudget
from .construction.bottom_left_fill import FillOptions
from .construction.sheet_by_sheet import build, quota_beside
from .converting import layout_of
from .improvement.operators import Operator, lay_first_lattices, place_by_rule
from .moves import WORK_PER_SCORE
from .problem import Problem
from .solution import Solution, best_of
from .workers import Workers


class UnfinishedError(Exception):
    """The search was halted during the first fill. Its `solutions` are valid, but may lack parts."""

    def __init__(self, solutions: list[Solution]) -> None:
        self.solutions = solutions


class Incumbent:
    """`solutions` are empty until `construct`, and then valid. `publish` gets what makes each better layout."""

    def __init__(
        self,
        instance: Instance,
        problems: tuple[Problem, ...],
        publish: Callable[[Callable[[], Layout]], None] | None = None,
    ) -> None:
        self.instance = instance
        self.problems = problems
        self.solutions: tuple[Solution, ...] = ()
        self._publish = publish

    def copy(self) -> Self:
        return copy.copy(self)

    @property
    def layout(self) -> Layout:
        has_begun = bool(self.solutions) or not self.problems
        return layout_of(self.instance, self.solutions, partial=has_begun and self.left_over > 0)

    @property
    def left_over(self) -> int:
        """How many pieces have no place."""
        return len(self.instance) - sum(solution.placed_pieces for solution in self.solutions)

    @property
    def waste(self) -> float:
        """1 less the placed parts' area over the material that is used."""
        used = math.fsum(solution.material_used for solution in self.solutions)
        placed = math.fsum(sheet.area for solution in self.solutions for sheet in solution.sheets)
        return max(0.0, 1 - placed / used) if used else 0.0

    @property
    def is_optimal(self) -> bool:
        return all(solution.is_optimal for solution in self.solutions)

    @property
    def has_choice_of_stock(self) -> bool:
        return any(len(problem.stock) > 1 for problem in self.problems)

    def construct(self, workers: Workers) -> None:
        """Make the first solutions by bottom-left fill and by a rule. For few shapes or many parts, try lattices."""
        solutions: list[Solution] = []
        for problem in self.problems:
            quota = quota_beside(problem, solutions)
            solution = build(problem, quota, workers.first)
            if solution.left.any() and len(set(problem.priorities)) > 1:
                solution = best_of([solution, build(problem, quota, workers.first, FillOptions(by_priority=True))])
            solutions.append(solution)
        if workers.halted:
            raise UnfinishedError(solutions)
        self.take(solutions)
        rule_score = max((problem.tuning.rule_score for problem in self.problems), default=0.0)
        self.improve(place_by_rule, workers, WorkBudget(workers, rule_score * WORK_PER_SCORE))
        self.improve(lay_first_lattices, workers, WorkBudget(workers, 1))

    def change_problems(self, problems: tuple[Problem, ...]) -> None:
        """Go on with the same solutions in problems that allow other angles."""
        self.problems = problems
        self.solutions = tuple(map(Solution.for_problem, self.solutions, problems))

    def take(self, solutions: Iterable[Solution]) -> None:
        self.solutions = tuple(solutions)
        if self._publish is not None:
            snapshot = self.copy()
            self._publish(lambda: snapshot.layout)

    def improve(self, operator: Operator, workers: Workers, budget: Budget) -> None:
        """Apply the operator to each solution in turn, on a share of the budget that follows its number of parts."""
        indices = [index for index, solution in enumerate(self.solutions) if not solution.is_optimal]
        weights = [math.sqrt(self.problems[index].copies.sum()) for index in indices]
        for rank, index in enumerate(indices):
            if not workers.halted:
                self._improve_one(index, operator, workers, budget.part(weights[rank] / sum(weights[rank:])))

    def _improve_one(self, index: int, operator: Operator, workers: Workers, budget: Budget) -> None:
        before = self.solutions[:index]
        after = self.solutions[index + 1 :]
        quota = quota_beside(self.problems[index], before + after)
        for solution in operator(self.solutions[index], quota, workers, budget):
            if solution.beats(self.solutions[index]):
                self.take([*before, solution, *after])
                if solution.is_optimal:
                    return
