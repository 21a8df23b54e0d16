"""The anytime solver: a first layout at once, then an agent's moves, then an open search until the time is up."""

import math
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import nullcontext
from functools import cache
from typing import NamedTuple

from ..anytime import Watch
from ..model.instance import Instance
from ..model.layout import Layout
from .converting import plan_of
from .improvement.operators import choose_stock, improve, lay_patterns, tighten
from .incumbent import Campaign, make_jobs
from .move_sequence import Course
from .shortage import require_enough
from .workers import Crew, TimeBudget, WorkBudget

_HANDOVER = 0.01  # of the time, which is kept for making the layout
_LONGEST_PASS = (
    120.0  # seconds; a longer limit is spent in passes, so that a search that is stopped early has finished some
)
_DOUBT = 1.3  # a move is left to the open search only if it seems to need this many times the time that is left
_RESTOCKING = 1.0  # work on the choice of stock, over that of the agent's moves
_LEAST_RESTOCKING = 1e8


class Orders(NamedTuple):
    """What `solve` is to do. `play` makes moves on a course until it has ended."""

    play: Callable[[Course], None]
    seed: int = 0
    workers: int = 1
    partial: bool = False
    allowance: float = math.inf


def solve(instance: Instance, orders: Orders, watch: Watch, start: Layout | None = None) -> None:
    """Publish ever better layouts to the watch. `start` is one of identical sheets, which is published already."""
    with watch.compiling():
        _load_engine()
    jobs = make_jobs(instance)
    if not orders.partial:
        require_enough(instance, jobs)

    def publish(campaign: Campaign) -> None:
        frozen = campaign.copy()
        watch.publish(lambda: frozen.layout)

    campaign = Campaign(instance, jobs, publish)
    if not jobs:
        watch.publish(lambda: Layout(instance, (), partial=True))
        return
    campaign.plans = () if start is None else (plan_of(jobs[0], start),)
    with ThreadPoolExecutor(orders.workers - 1, "binpack2d-lane") if orders.workers > 1 else nullcontext() as threads:
        course = Course(campaign, orders.seed, threads=threads, halt=watch.halt)
        course.begin()
        began, first_score = time.monotonic(), course.score

        def has_time(score: float) -> bool:
            spent = course.score - first_score
            pace = (time.monotonic() - began) / spent if spent else 0.0
            return score * pace <= _DOUBT * watch.seconds_left

        course.allowance, course.has_time = orders.allowance, has_time
        orders.play(course)
        if campaign.left_over or any(len(job.stock) > 1 for job in jobs):
            crew = Crew((orders.seed, "stock"), threads=threads, halt=watch.halt)
            campaign.search(choose_stock, crew, WorkBudget(crew, max(_LEAST_RESTOCKING, _RESTOCKING * course.work)))
        if (seconds := watch.seconds_left) < math.inf:
            crew = Crew((orders.seed, "open"), orders.workers, threads, watch.halt)
            reserve = _HANDOVER * min(seconds, _LONGEST_PASS)
            while watch.seconds_left > reserve and not all(plan.is_optimal for plan in campaign.plans):
                left = watch.seconds_left - reserve
                campaign.search(improve, crew, TimeBudget(crew, left / max(1, math.ceil(left / _LONGEST_PASS))))


@cache
def _load_engine() -> None:
    """Run every compiled function once, on some notched squares."""
    instance = Instance.from_polygons([[(0, 0), (2, 0), (2, 2), (1, 1.2), (0, 2)]], (20, 5), quantities=[7])
    campaign, crew = Campaign(instance, make_jobs(instance)), Crew(0, 1)
    campaign.start(crew)
    for search in (lay_patterns, tighten):
        campaign.search(search, crew, WorkBudget(crew, 4e6))
