"""Choosing cheaper stock: the parts of a few sheets are packed again onto a set of sheets that costs less."""

from collections import Counter
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from ..construction.bottom_left_fill import Manner, homeless
from ..construction.sheet_by_sheet import Method, Quota, build
from ..engine.separation import CLEAR, PAUSED
from ..problem import ROUNDING, Job
from ..shapes.stock import Stock
from ..solution import Load, Plan, best_of
from ..workers import Budget, Crew
from ..working_layout import SLICE, Effort, Nest, Site
from .subproblem import MOST_ITEMS

_ALL_AT_ONCE = 5  # a plan of more sheets gives up only some of them at a time
_MOST_KINDS = 10
_MOST_SETS = 3000  # that are looked at for one choice
_FAILURE = 0.01  # each failure of a set counts like so much more density
_HOPELESS = 0.12  # a set that needs this much more density than any sheet has reached is tried only twice
_PATIENCE = 40
_PUSHING = 5_000_000  # work for each sheet, which like the patience grows with every attempt at the same set
_MOST_EFFORT, _MOST_FILLS = 10, 4
_ROUNDS = 20  # of the budget, for pushing in what remains
_MORE_SHEETS = 3  # a set may have this many more than it replaces

_Choice = tuple[float, list[int], tuple[Stock, ...]]
"""How hard it looks, the loads to give up, and the sheets to take."""


def restock(plan: Plan, quota: Quota, crew: Crew, budget: Budget) -> Iterator[Plan]:
    """Ever cheaper plans, until the budget is spent or no cheaper set of sheets has a chance."""
    failures: Counter[object] = Counter()
    while budget.progress() < 1 and plan.loads and not plan.left.any():
        tasks = []
        for _ in crew.efforts:
            choices = [_easiest(plan, quota, freed, failures) for freed in _subsets(plan, crew.efforts[0])]
            if found := min(filter(None, choices), key=lambda choice: choice[0], default=None):
                _, freed, sheets = found
                failures[key := _key(plan, freed, sheets)] += 1
                tasks.append(partial(_attempt, plan, freed, sheets, failures[key], budget))
        if not tasks:
            return
        if (best := best_of([plan, *crew.run(tasks)])) is not plan:
            yield (plan := best)


def downsized(plan: Plan, quota: Quota) -> Plan:
    """The plan with its last parts, as they lie, on the cheapest kind of sheet that holds them."""
    if not plan.loads:
        return plan
    last = plan.loads[-1]
    kinds = [
        stock
        for stock in plan.job.stock
        if stock.sheet.is_rectangle and stock.grain == last.stock.grain and plan.uses(stock) < quota[stock.number]
        if last.reach[0] <= stock.walls[2] + plan.job.slack and last.reach[1] <= stock.walls[3] + plan.job.slack
    ]
    return best_of([plan, *(plan.replacing({len(plan.loads) - 1: Load(plan.job, kind, last.items)}) for kind in kinds)])


def _subsets(plan: Plan, effort: Effort) -> list[list[int]]:
    """The last load, with none, one, two or all of the others."""
    last = len(plan.loads) - 1
    others = sorted(range(last), key=lambda _: effort.random())
    return [[*others[:count], last] for count in sorted({0, min(1, last), min(2, last), min(_ALL_AT_ONCE - 1, last)})]


def _key(plan: Plan, freed: list[int], sheets: tuple[Stock, ...]) -> object:
    return tuple(sorted(plan.loads[index].stock.number for index in freed)), tuple(stock.number for stock in sheets)


def _easiest(plan: Plan, quota: Quota, freed: list[int], failures: Counter[object]) -> _Choice | None:
    job, loads = plan.job, [plan.loads[index] for index in freed]
    area, cost = sum(load.area for load in loads), sum(load.cost for load in loads)
    wanted = sum(job.count(load.items) for load in loads) > 0
    spare = {
        stock.number: quota[stock.number] - plan.uses(stock) + sum(load.stock is stock for load in loads)
        for stock in job.stock
    }
    kinds = [
        stock
        for stock in job.stock
        if spare[stock.number] > 0 and not stock.sheet.is_roll and job.fitting(stock)[wanted].any()
    ]
    kinds = sorted(sorted(kinds, key=lambda stock: stock.unit_cost)[:_MOST_KINDS], key=lambda stock: -stock.room)
    reached, best = max(load.area / load.used for load in plan.loads), None
    for sheets in _cheaper_sets(kinds, spare, cost * (1 - ROUNDING), area, len(loads) + _MORE_SHEETS):
        density, failed = area / sum(stock.room for stock in sheets), failures[_key(plan, freed, sheets)]
        hardness = density + _FAILURE * failed
        hopeful = failed < 2 or density < reached + _HOPELESS
        if (
            hopeful
            and (best is None or hardness < best[0])
            and np.any([job.fitting(stock) for stock in sheets], axis=0)[wanted].all()
        ):
            best = hardness, freed, sheets
    return best


def _cheaper_sets(kinds: list[Stock], spare: Quota, cost: float, area: float, most: int) -> Iterator[tuple[Stock, ...]]:
    """Sets of at most so many sheets that cost less than `cost` and have room for `area`."""
    pending: list[tuple[int, tuple[Stock, ...], float, float]] = [(0, (), 0.0, 0.0)]
    for _ in range(_MOST_SETS):
        if not pending:
            return
        first, sheets, paid, room = pending.pop()
        if room >= area * (1 - ROUNDING):
            yield sheets
        for index in range(len(kinds) - 1, first - 1, -1) if len(sheets) < most else ():
            stock = kinds[index]
            enough = room + (most - len(sheets)) * stock.room >= area * (1 - ROUNDING)
            if (
                enough
                and paid + stock.sheet.cost < cost
                and sum(each is stock for each in sheets) < spare[stock.number]
            ):
                pending.append((index, (*sheets, stock), paid + stock.sheet.cost, room + stock.room))


def _attempt(
    plan: Plan, freed: list[int], sheets: tuple[Stock, ...], number: int, budget: Budget, effort: Effort
) -> Plan:
    """Fill the sheets in turn, then push what remains in among all. Later attempts vary more, and try harder."""
    job = plan.job
    left, loads = job.count(np.concatenate([plan.loads[index].items for index in freed])), list[Load]()
    manner = Manner(patterns=number % 2 == 1, mixes=number % 4 > 1)
    manner = manner.varied(effort) if number > 2 else manner
    for stock in sheets if number % 3 else sheets[::-1]:
        method = Method(manner, min(number, _MOST_FILLS), _PUSHING * min(number - 1, _MOST_EFFORT))
        filled = build(job, {stock.number: 1}, method, effort, left)
        loads.append(filled.loads[0] if filled.loads else Load(job, stock, homeless([], job)))
        left = filled.left
    if left.any():
        loads = _squeezed(
            job,
            loads,
            np.repeat(np.arange(len(left)), left),
            _PATIENCE * min(number, _MOST_EFFORT),
            budget.round_for(effort, _ROUNDS),
            effort,
        )
    kept = [load for index, load in enumerate(plan.loads) if index not in freed]
    return Plan.of(job, kept + loads, plan.left) if loads else plan


def _squeezed(
    job: Job, loads: list[Load], shapes: np.ndarray, patience: int, spent: Callable[[], bool], effort: Effort
) -> list[Load]:
    """The loads with the shapes among them, or none."""
    if len(shapes) + sum(len(load.items) for load in loads) > 2 * MOST_ITEMS:
        return []
    sites = [Site(load.stock, load.stock.walls, load.items) for load in loads]
    sites[-1] = sites[-1]._replace(items=np.concatenate([sites[-1].items, homeless(shapes, job)]))
    nest = Nest(job, job.fine, effort, sites)
    while (outcome := nest.separate(SLICE, patience)) == PAUSED and not spent():
        pass
    return (
        [load.holding(items) for load, items in zip(loads, nest.items_by_site(), strict=True)]
        if outcome == CLEAR
        else []
    )
