"""Shortening the used part of the last sheet, or of a roll.

The far wall is brought in and the overlap resolved, over and over. The search first explores, on coarse shapes: when
it fails, it goes on from one of its near misses with two large parts swapped. Then it finishes on fine shapes, in ever
smaller steps. That outline is sparrow's (Gardeyn, Vanden Berghe and Wauters, arXiv 2509.13329).
"""

from collections.abc import Generator, Iterator
from functools import partial

import numpy as np
from numpy.typing import NDArray

from ..engine.separation import CLEAR, IMPOSSIBLE, PAUSED
from ..shapes.stock import Items
from ..solution import Plan, best_of
from ..workers import Budget, Crew
from ..working_layout import SLICE, Effort, Nest, Site
from .subproblem import AXES, MOST_ITEMS, Excerpt

_SWAP_DRAWS = 8


def compress(plan: Plan, crew: Crew, budget: Budget, exploring_share: float, joins: bool = False) -> Iterator[Plan]:
    """Ever better plans. If it `joins` other sheets in, parts may also change between those and the last."""
    if not plan.loads:
        return
    tuning = plan.job.tuning
    patience = tuning.patience(budget.lane_work(), tuning.most_patience)
    lanes = [_Lane(plan, patience, joins) for _ in crew.efforts]
    while (progress := budget.progress()) < 1 and not all(lane.is_done for lane in lanes):
        best = best_of([plan, *crew.run([partial(lane.run, budget, progress < exploring_share) for lane in lanes])])
        if best is not plan:
            plan, step = best, next(lane.step for lane in lanes if lane.plan is best)
            for lane in lanes:
                lane.adopt(plan, step)
            yield plan


class _Lane:
    """One thread's search. It keeps its place from round to round, unless another lane finds a better plan."""

    def __init__(self, plan: Plan, patience: int, joins: bool) -> None:
        self.plan, self.step, self.is_done = plan, plan.job.tuning.first_step, False
        self._tuning, self._patience, self._joins, self._exploring = plan.job.tuning, patience, joins, True
        self._slices: Iterator[None] | None = None

    def adopt(self, plan: Plan, step: float) -> None:
        if plan is not self.plan:
            self.plan, self.step, self._slices, self.is_done = plan, step, None, False

    def run(self, budget: Budget, exploring: bool, effort: Effort) -> Plan:
        over = budget.round_for(effort)
        if exploring != self._exploring:
            self._exploring, self._slices, self.step = exploring, None, self._tuning.finishing_step
        self._slices = self._slices or self._search(effort)
        while not self.is_done and not over():
            next(self._slices, None)
        return self.plan

    def _search(self, effort: Effort) -> Iterator[None]:
        """It yields after each slice of work."""
        tuning = self._tuning
        while True:
            loads, hosts = self.plan.loads, self._hosts(effort)
            last, axis = loads[-1], loads[-1].axis
            floor = last.stock.walls[axis] if hosts else last.least_reach(axis)
            if last.ends_at(axis, floor):
                self.is_done = True
                return
            excerpt = Excerpt.shortened(last, axis, self.step, floor, effort)
            sites = [Site(loads[host].stock, loads[host].stock.walls, loads[host].items) for host in hosts]
            persists = self._exploring and self.step <= tuning.exploring_step and excerpt.is_whole
            tries = tuning.near_misses if persists else int(excerpt.is_workable)
            found = yield from self._separate([*sites, excerpt.site], tries, effort)
            if found is not None:
                changed = {host: loads[host].holding(items) for host, items in zip(hosts, found, strict=False)}
                changed[len(loads) - 1] = last.holding(excerpt.merged(found[-1]))
                self.plan = best_of([self.plan, self.plan.replacing(changed)])
                self.step = min(self.step * tuning.step_growth, tuning.most_step)
            elif self._exploring:
                self.step = max(self.step * tuning.exploring_fall, tuning.exploring_step)
            else:
                self.step = (
                    self.step * tuning.finishing_fall if self.step > tuning.least_step else tuning.finishing_step
                )
            yield

    def _hosts(self, effort: Effort) -> list[int]:
        loads, hosts = self.plan.loads, list[int]()
        if self._joins:
            room = MOST_ITEMS - len(loads[-1].items)
            for index in sorted(range(len(loads) - 1), key=lambda _: effort.random())[: self._tuning.hosts]:
                if len(loads[index].items) <= room and not loads[index].stock.sheet.is_roll:
                    hosts, room = [*hosts, index], room - len(loads[index].items)
        return hosts

    def _separate(self, sites: list[Site], tries: int, effort: Effort) -> Generator[None, None, list[Items] | None]:
        """The sites' items without overlap, or None."""
        job, misses = self.plan.job, list[tuple[float, int, list[Items]]]()
        shapes = job.coarse if self._exploring else job.fine
        patience = self._patience if self._exploring else min(self._patience, self._tuning.most_finishing_patience)
        for attempt in range(tries):
            nest = Nest(job, shapes, effort, sites)
            while (outcome := nest.separate(SLICE, patience)) == PAUSED:
                yield
            if outcome in (CLEAR, IMPOSSIBLE):
                return nest.items_by_site() if outcome == CLEAR else None
            yield
            misses, share = sorted([*misses, (nest.loss, attempt, nest.items_by_site())]), effort.random()
            chosen = misses[int(len(misses) * share * share * share)][2]  # most often the nearest
            sites = [site._replace(items=items) for site, items in zip(sites, chosen, strict=True)]
            if effort.random() < self._tuning.swap_chance:
                index = effort.pick(len(sites))
                sites[index] = sites[index]._replace(items=_with_swap(sites[index].items, job.hull_areas, effort))
        return None


def _with_swap(items: Items, areas: NDArray[np.float64], effort: Effort) -> Items:
    """The items with two of different shapes in each other's places. Large ones are the likelier."""
    sums = np.cumsum(areas[items["shape"]])
    for _ in range(_SWAP_DRAWS if len(items) > 1 else 0):
        rows = sums.searchsorted([effort.random() * sums[-1], effort.random() * sums[-1]])
        if items["shape"][rows[0]] != items["shape"][rows[1]]:
            items = items.copy()
            for axis in AXES:
                items[axis][rows] = items[axis][rows[::-1]]
            break
    return items
