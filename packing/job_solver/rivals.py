"""Another search that suits a job. The solver goes on from its layouts where they are better than its own."""

from collections.abc import Callable, Iterator
from concurrent.futures import Executor
from typing import Protocol

from ..model.layout import Layout
from .budgets import Budget, WorkBudget
from .construction.sheet_by_sheet import Quota
from .converting import solution_of
from .incumbent import Incumbent
from .solution import Solution
from .workers import Workers


class RivalSearch(Protocol):
    def start(self, pool: Executor | None, offer: Callable[[Layout], None]) -> None:
        """Search for as long as a preset would, and offer what is found."""

    def go_on(self, pool: Executor | None) -> None:
        """Search for a share of the time that is left, and offer what is found."""


def take_if_better(incumbent: Incumbent, layout: Layout) -> None:
    """Material by material, as far as the stock allows."""

    def offered(own: Solution, quota: Quota, workers: Workers, budget: Budget) -> Iterator[Solution]:
        solution = solution_of(own.problem, layout)
        if all(solution.uses(stock) <= quota[stock.number] for stock in own.problem.stock):
            yield solution

    workers = Workers(seed=0, count=1)
    incumbent.improve(offered, workers, WorkBudget(workers, 1))
