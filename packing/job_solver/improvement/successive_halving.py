"""Choosing where to compress from. The start decides much, so several race, and the better half goes on each time.

That is successive halving (Karnin, Koren and Somekh, 2013).
"""

import math
from collections.abc import Callable, Iterator
from functools import partial

from ..construction.bottom_left_fill import LEAST_COPIES, Manner, fill_sheet
from ..solution import Plan, best_of
from ..workers import Budget, Crew
from ..working_layout import Effort
from .compression import compress


def race(plan: Plan, crew: Crew, budget: Budget) -> Iterator[Plan]:
    """Plans with a shorter last sheet. The racers are the plan, and others whose last sheet is filled anew."""
    if not plan.loads:
        return
    tuning, last, lanes = plan.job.tuning, plan.loads[-1], len(crew.efforts)
    affordable = budget.lane_work() * lanes / (tuning.racer_work * len(last.items))
    count = min(tuning.most_racers, int(affordable) // lanes * lanes)
    racers = [plan]
    if count > 1 or not last.stock.sheet.is_roll:
        starts = range(1, max(2, count))
        racers += [found for found in crew.run([partial(_refilled, plan, number) for number in starts]) if found]
        yield best_of(racers)
    share = tuning.racing_share if count > 1 else tuning.axis_share
    heats = budget.part(share if len(racers) > 1 else 0)
    while len(racers) > 1 and not crew.halted:
        heat = heats.part(1 / math.ceil(math.log2(len(racers))))
        for first in range(0, len(racers), lanes):
            alone = heat.for_each_lane(1 / math.ceil((len(racers) - first) / lanes))
            racers[first : first + lanes] = crew.run(
                [partial(_run, racer, alone) for racer in racers[first : first + lanes]]
            )
            yield best_of(racers)
        racers = sorted(racers, key=lambda racer: racer.rank)[: (len(racers) + 1) // 2]
    yield from compress(best_of(racers), crew, budget.part(1), tuning.exploring_share)


def _run(plan: Plan, alone: Callable[[Crew], Budget], effort: Effort) -> Plan:
    crew = Crew.of_one(effort)
    return best_of([plan, *compress(plan, crew, alone(crew), exploring_share=1.0)])


def _refilled(plan: Plan, number: int, effort: Effort) -> Plan | None:
    """The first is along the other axis, and then the axes alternate. From the third on, the fills are random."""
    job, last = plan.job, plan.loads[-1]
    copies, plans = job.count(last.items), []
    manner = (Manner().varied(effort) if number > 2 or last.stock.sheet.is_roll else Manner())._replace(
        axis=(last.axis + number) % 2
    )
    for patterns in (False, True) if copies.max() >= LEAST_COPIES else (False,):
        items = fill_sheet(job, last.stock, copies, manner._replace(patterns=patterns), effort)
        if len(items) == len(last.items):
            plans.append(plan.replacing({len(plan.loads) - 1: last.holding(items)}))
    return best_of(plans) if plans else None
