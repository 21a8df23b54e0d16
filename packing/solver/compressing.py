"""Shortening the used part of the last sheet, or of a roll.

The far wall is brought in and the overlap resolved, over and over. The search first explores, on coarse forms: when
it fails, it goes on from one of its near misses with two large parts swapped. Then it finishes on fine forms, in ever
smaller steps. That outline is sparrow's (Gardeyn, Vanden Berghe and Wauters, arXiv 2509.13329).
"""

from collections.abc import Iterator
from functools import partial

import numpy as np

from .crew import Budget, Crew
from .engine.untangling import CLEAR, IMPOSSIBLE, STALLED
from .excerpts import MOST_ITEMS, Excerpt
from .job import Items
from .nest import SLICE, Effort, Nest, Site
from .plan import Plan, best_of


def compress(
    plan: Plan, crew: Crew, budget: Budget, joins: bool = False, exploring_share: float | None = None
) -> Iterator[Plan]:
    """Ever better plans. If it `joins` other sheets in, parts may also change between those and the last."""
    if not plan.loads:
        return
    lanes = [_Lane(plan, joins) for _ in crew.efforts]
    while (progress := budget.progress()) < 1 and not all(lane.is_done for lane in lanes):
        exploring = progress < (plan.job.tuning.X.get("explore", 0.8) if exploring_share is None else exploring_share)
        best = best_of([plan, *crew.run([partial(lane.run, budget, exploring) for lane in lanes])])
        if best is not plan:
            plan, step = best, next(lane.step for lane in lanes if lane.plan is best)
            for lane in lanes:
                lane.adopt(plan, step)
            yield plan


class _Lane:
    """One thread's search. It keeps its place from round to round, unless another lane finds a better plan."""

    def __init__(self, plan: Plan, joins: bool) -> None:
        self.plan, self.step, self.is_done = plan, plan.job.tuning.X.get("first", 0.02), False
        self._joins, self._exploring = joins, True
        self._steps: Iterator[None] | None = None

    def adopt(self, plan: Plan, step: float) -> None:
        if plan is not self.plan:
            self.plan, self.step, self._steps, self.is_done = plan, step, None, False

    def run(self, budget: Budget, exploring: bool, effort: Effort) -> Plan:
        over = budget.round_for(effort)
        if exploring != self._exploring:
            self._exploring, self._steps, self.step = (
                exploring,
                None,
                max(self.step, self.plan.job.tuning.X.get("cstep", 0.003)),
            )
        self._steps = self._steps or self._search(effort)
        while not self.is_done and not over():
            next(self._steps, None)
        return self.plan

    def _search(self, effort: Effort) -> Iterator[None]:
        X = self.plan.job.tuning.X
        while True:
            job, last = self.plan.job, self.plan.loads[-1]
            axis, hosts = last.axis, self._hosts(effort)
            reach = last.reach[axis]
            floor = last.stock.walls[axis] if hosts else last.least_reach(axis)
            if reach - floor <= 10 * job.slack:
                self.is_done = True
                return
            scale = min(1.0, 100 / len(last.items)) if len(last.items) > MOST_ITEMS else 1.0
            excerpt = Excerpt.shortened(last, axis, max(floor, reach * (1 - self.step * scale)), effort)
            sites = [
                *(
                    Site(self.plan.loads[host].stock, self.plan.loads[host].stock.walls, self.plan.loads[host].items)
                    for host in hosts
                ),
                excerpt.site,
            ]
            least = X.get("least", 0.003)
            persists = self._exploring and self.step <= least and excerpt.is_whole
            found = yield from self._separate(sites, persists, effort)
            if found is not None:
                loads = {host: self.plan.loads[host].holding(items) for host, items in zip(hosts, found, strict=False)}
                self.plan = best_of(
                    [
                        self.plan,
                        self.plan.replacing(
                            loads | {len(self.plan.loads) - 1: last.holding(excerpt.merged(found[-1]))}
                        ),
                    ]
                )
                self.step = min(self.step * X.get("grow", 1.2), 0.05)
            elif self._exploring:
                self.step = max(self.step * X.get("fall", 0.5), least)
            else:
                self.step = (
                    self.step * X.get("cfall", 0.7) if self.step > X.get("cleast", 1e-4) else X.get("cstep", 0.003)
                )

    def _hosts(self, effort: Effort) -> list[int]:
        loads, hosts = self.plan.loads, list[int]()
        if self._joins:
            room = MOST_ITEMS - len(loads[-1].items)
            for index in sorted(range(len(loads) - 1), key=lambda _: effort.random())[
                : self.plan.job.tuning.X.get("hosts", 3)
            ]:
                if len(loads[index].items) <= room and not loads[index].stock.sheet.is_roll:
                    hosts, room = [*hosts, index], room - len(loads[index].items)
        return hosts

    def _separate(self, sites: list[Site], persists: bool, effort: Effort):
        job, misses = self.plan.job, list[tuple[float, int, list[Items]]]()
        X = job.tuning.X
        forms = job.coarse if self._exploring and len(sites) == 1 else job.fine
        patience = X.get("pat", 100) if self._exploring else X.get("cpat", 40)
        for attempt in range(X.get("tries", 10) if persists else 1):
            nest, strikes, loss = Nest(job, forms, effort, sites), 0, np.inf
            while strikes < X.get("strikes", 1):
                outcome = nest.untangle(SLICE, patience)
                if outcome == CLEAR:
                    return nest.items_by_site()
                yield
                if outcome == IMPOSSIBLE:
                    return None
                if outcome == STALLED:
                    strikes, loss = 0 if nest.loss < 0.98 * loss < np.inf else strikes + 1, nest.loss
            misses = sorted([*misses, (nest.loss, attempt, nest.items_by_site())])
            share = effort.random()
            chosen = misses[int(len(misses) * share * share * share)][2]
            sites = [site._replace(items=items) for site, items in zip(sites, chosen, strict=True)]
            if effort.random() < X.get("swap", 1):
                index = effort.pick(len(sites))
                sites[index] = sites[index]._replace(items=_with_swap(sites[index].items, job.hull_areas, effort))
        return None


def _with_swap(items: Items, areas: np.ndarray, effort: Effort) -> Items:
    """The items with two of different forms in each other's places. Large ones are the likelier."""
    sums = np.cumsum(areas[items["form"]])
    for _ in range(8 if len(items) > 1 else 0):
        rows = sums.searchsorted([effort.random() * sums[-1], effort.random() * sums[-1]])
        if items["form"][rows[0]] != items["form"][rows[1]]:
            items = items.copy()
            for axis in "xy":
                items[axis][rows] = items[axis][rows[::-1]]
            break
    return items
