"""The searches in the combinations that moves and time limits use. Each gives plans, of which the best is kept."""

from collections.abc import Iterator
from functools import partial

from ..construction.bottom_left_fill import LEAST_COPIES, Manner
from ..construction.sheet_by_sheet import Method, Quota, build
from ..solution import Plan, best_of
from ..workers import Budget, Crew
from ..working_layout import Effort
from .compression import compress
from .emptying import push
from .stock_choice import downsized, restock
from .successive_halving import race

_MOST_SINGLE_KINDS = 6  # with more kinds of stock, not every one is tried alone
_FILLS, _PUSHING = 3, 0.6  # of `refill`: for each sheet, and as a share of the budget


def rebuild(
    plan: Plan, quota: Quota, crew: Crew, budget: Budget, fills: int = 1, pushing: float = 0.0
) -> Iterator[Plan]:
    """Plans that are built anew in random ways, at least one in each lane. `pushing` is a share of the budget."""
    job, tuning, work = plan.job, plan.job.tuning, int(pushing * budget.lane_work())
    repeated, short = bool(job.copies.max() >= LEAST_COPIES), bool(plan.left.any())

    def task(effort: Effort) -> Plan:
        patterns, mixes = (
            repeated and effort.random() < chance for chance in (tuning.pattern_chance, tuning.mix_chance)
        )
        manner, kinds = Manner(patterns=patterns, mixes=mixes, by_priority=short), quota
        if len(quota) > 1 and effort.random() < tuning.single_kind_chance:
            kinds = dict([list(quota.items())[effort.pick(len(quota))]])
        return build(job, kinds, Method(manner.varied(effort) if fills == 1 else manner, fills, work), effort)

    while True:
        start = budget.progress()
        yield best_of(crew.run([task] * len(crew.efforts)))
        if 2 * budget.progress() - start >= 1:  # another round would not fit
            return


def lay_patterns(plan: Plan, quota: Quota, crew: Crew, budget: Budget) -> Iterator[Plan]:
    """Plans with patterns of the shapes that have many copies: one shape after another, and each sheet a mix of all."""
    if plan.job.copies.max() >= LEAST_COPIES:
        mixing = (False, True) if len(plan.loads) > 1 and len(plan.job.copies) > 1 else (False,)
        manners = [Manner(patterns=True, mixes=mixes, by_priority=bool(plan.left.any())) for mixes in mixing]
        yield from crew.run([partial(build, plan.job, quota, Method(manner)) for manner in manners])


def refill(plan: Plan, quota: Quota, crew: Crew, budget: Budget) -> Iterator[Plan]:
    """Plans in which each sheet is the best of several fills, with more parts pushed in before the next is begun."""
    return rebuild(plan, quota, crew, budget, _FILLS, _PUSHING)


def squeeze(plan: Plan, quota: Quota, crew: Crew, budget: Budget) -> Iterator[Plan]:
    """Close the gaps on the last sheet, as it is."""
    return compress(plan, crew, budget, 0.0)


def tighten(plan: Plan, quota: Quota, crew: Crew, budget: Budget) -> Iterator[Plan]:
    """Push parts off the last sheet, where there are others, and then compress it."""
    tuning = plan.job.tuning
    if len(plan.loads) > 1 or plan.left.any():
        for plan in push(plan, crew, budget.part(1 if plan.left.any() else tuning.pushing_share)):  # noqa: B020
            yield plan
    if plan.left.any():
        return
    for found in race(plan, crew, budget.part(1 - tuning.joined_share if len(plan.loads) > 1 else 1)):
        yield (plan := best_of([plan, found]))
    if len(plan.loads) > 1:
        yield from compress(plan, crew, budget.part(1), tuning.exploring_share, joins=True)


def choose_stock(plan: Plan, quota: Quota, crew: Crew, budget: Budget) -> Iterator[Plan]:
    """Look for cheaper sheets, or for room for what is left over. A plan that results is tightened again."""
    first, tuning = plan, plan.job.tuning
    if plan.left.any():
        for found in refill(plan, quota, crew, budget.part(tuning.rebuilding_share)):
            yield (plan := best_of([plan, found]))
    for number in quota if 1 < len(quota) <= _MOST_SINGLE_KINDS else ():
        yield (plan := best_of([plan, build(plan.job, {number: quota[number]}, Method(), crew.efforts[0])]))
    for plan in restock(plan, quota, crew, budget.part(tuning.restocking_share)):  # noqa: B020
        yield plan
    if plan is not first or plan.left.any():
        yield from tighten(plan, quota, crew, budget.part(1))


def improve(plan: Plan, quota: Quota, crew: Crew, budget: Budget) -> Iterator[Plan]:
    """Spend an open budget in the way that suits the plan.

    Among several kinds of stock, the one that is cheapest by area is first searched alone. Sheets of one size can
    trade parts freely, and what ends on the last of them may then fit a cheaper one.
    """
    if len(quota) == 1:
        yield from _improve_as_stocked(plan, quota, crew, budget)
        return
    job, tuning = plan.job, plan.job.tuning
    usable = [
        stock for stock in job.stock if stock.room and quota[stock.number] * stock.room >= job.area_of(job.copies)
    ]
    if usable := [stock for stock in usable if job.fitting(stock).all()]:
        number = min(usable, key=lambda stock: (stock.unit_cost, -stock.room)).number
        alone, part = {number: quota[number]}, budget.part(tuning.single_kind_share)
        for found in _improve_as_stocked(build(job, alone, Method(), crew.efforts[0]), alone, crew, part):
            yield (plan := best_of([plan, downsized(found, quota)]))
    for plan in restock(plan, quota, crew, budget.part(tuning.restocking_share)):  # noqa: B020
        yield plan
    for found in _improve_as_stocked(plan, quota, crew, budget.part(1)):
        yield downsized(found, quota)


def _improve_as_stocked(plan: Plan, quota: Quota, crew: Crew, budget: Budget) -> Iterator[Plan]:
    tuning, several = plan.job.tuning, len(plan.loads) > 1 or plan.left.any()
    part = budget.part(tuning.rebuilding_share if several else tuning.lone_rebuilding_share)
    for search, share in ((partial(rebuild, fills=_FILLS), 0.5), (refill, 1.0)) if several else ((rebuild, 1.0),):
        for found in search(plan, quota, crew, part.part(share)):
            yield (plan := best_of([plan, found]))
    yield from tighten(plan, quota, crew, budget.part(1))
