"""An instance while it is solved: a job for each material, and the best plan of each so far."""

import copy
import math
from collections.abc import Callable, Iterable, Iterator
from typing import Self

from ..model.instance import Instance
from ..model.layout import Layout
from ..model.materials import Material, serves
from .construction.bottom_left_fill import Manner
from .construction.sheet_by_sheet import Method, Quota, build
from .converting import layout_of
from .improvement.operators import lay_patterns
from .problem import FEW_SHAPES, Job
from .solution import Plan
from .tuning import Tuning
from .workers import Budget, Crew, WorkBudget

Search = Callable[[Plan, Quota, Crew, Budget], Iterable[Plan]]
"""It gives plans of one job, which need not be better than the one that it starts from."""

_MANY_PARTS = 500  # among so many, moving parts one by one gains far less than patterns do


def make_jobs(instance: Instance, tuning: Tuning | None = None) -> tuple[Job, ...]:
    """One for each material that has stock. Those with the fewest kinds of sheet come first, as they choose first."""
    groups: dict[Material, list[int]] = {}
    for index, material in enumerate(instance.materials):
        groups.setdefault(material, []).append(index)
    jobs = []
    for material, pieces in groups.items():
        sheets = [
            index for index, sheet in enumerate(instance.sheets) if serves(sheet, material) and sheet.quantity != 0
        ]
        jobs += [Job(instance, pieces, sheets, tuning or Tuning())] if sheets else []
    return tuple(sorted(jobs, key=lambda job: len(job.stock)))


def _lay_first_patterns(plan: Plan, quota: Quota, crew: Crew, budget: Budget) -> Iterable[Plan]:
    worthwhile = len(plan.job.copies) <= FEW_SHAPES or plan.job.copies.sum() >= _MANY_PARTS
    return lay_patterns(plan, quota, crew, budget) if worthwhile else ()


class Campaign:
    """`plans` are empty until the first search, and then valid. `on_better` hears of each improvement."""

    def __init__(
        self, instance: Instance, jobs: tuple[Job, ...], on_better: Callable[["Campaign"], None] | None = None
    ) -> None:
        self.instance, self.jobs, self._on_better = instance, jobs, on_better
        self.plans: tuple[Plan, ...] = ()

    def copy(self) -> Self:
        return copy.copy(self)

    @property
    def layout(self) -> Layout:
        return layout_of(self.instance, self.plans, bool(self.plans) and self.left_over > 0)

    @property
    def left_over(self) -> int:
        return len(self.instance) - sum(int(plan.job.copies.sum() - plan.left.sum()) for plan in self.plans)

    @property
    def waste(self) -> float:
        """1 less the placed parts' area over the material that is used."""
        used = math.fsum(plan.material_used for plan in self.plans)
        return max(0.0, 1 - math.fsum(load.area for plan in self.plans for load in plan.loads) / used) if used else 0.0

    def start(self, crew: Crew) -> None:
        """Make the first plans, by the quickest fill. Then try patterns, for few shapes or many parts."""
        plans: list[Plan] = []
        for job in self.jobs:
            quota = self._quota(job, plans)
            plan = build(job, quota, Method(), crew.efforts[0])
            if plan.left.any() and len(set(job.priorities)) > 1:
                ranked = build(job, quota, Method(Manner(by_priority=True)), crew.efforts[0])
                plan = ranked if ranked.beats(plan) else plan
            plans.append(plan)
        if not crew.halted:
            self.take(plans)
            self.search(_lay_first_patterns, crew, WorkBudget(crew, 1))

    def take(self, plans: Iterable[Plan]) -> None:
        self.plans = tuple(plans)
        if self._on_better is not None:
            self._on_better(self)

    def search(self, search: Search, crew: Crew, budget: Budget) -> None:
        """Improve each plan in turn, on a share of the budget that follows its number of parts."""
        open_jobs = [index for index, plan in enumerate(self.plans) if not plan.is_optimal]
        weights = [math.sqrt(self.jobs[index].copies.sum()) for index in open_jobs]
        for rank, index in enumerate(open_jobs):
            for plan in self._plans_of(search, index, crew, budget.part(weights[rank] / sum(weights[rank:]))):
                if plan.beats(self.plans[index]):
                    self.take([*self.plans[:index], plan, *self.plans[index + 1 :]])
                    if plan.is_optimal:
                        break

    def _plans_of(self, search: Search, index: int, crew: Crew, budget: Budget) -> Iterator[Plan]:
        others = [*self.plans[:index], *self.plans[index + 1 :]]
        return iter(
            () if crew.halted else search(self.plans[index], self._quota(self.jobs[index], others), crew, budget)
        )

    def _quota(self, job: Job, others: Iterable[Plan]) -> Quota:
        """Sheets that name no material may serve several jobs."""
        quota = {
            stock.number: math.inf if stock.sheet.quantity is None else stock.sheet.quantity for stock in job.stock
        }
        for load in (load for plan in others for load in plan.loads if load.stock.number in quota):
            quota[load.stock.number] -= 1
        return quota
