"""Emptying the last sheet into the others, and finding room for what is left over."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from ..construction.bottom_left_fill import Manner, fill_sheet, homeless
from ..engine.separation import CLEAR
from ..problem import Counts
from ..solution import Load, Plan
from ..workers import Budget, Crew
from ..working_layout import Effort, Nest, Site
from .exchange import enrich
from .subproblem import MOST_ITEMS

_GIVER_PATIENCE = 10
_ROUNDS = 2  # of the budget, for one sheet at a time


def push(plan: Plan, crew: Crew, budget: Budget) -> Iterator[Plan]:
    """Plans with ever less on the last sheet, or left over. Their last sheet is loose until it is compressed."""
    chooser, tuning = crew.efforts[0], plan.job.tuning
    patience = tuning.patience(budget.lane_work(), tuning.most_trading_patience)

    def trade(taker: int, giver: int | None, effort: Effort) -> Load:
        pool = plan.left if giver is None else plan.job.count(plan.loads[giver].items)
        return enrich(plan.loads[taker], pool, effort, patience, budget.round_for(effort, _ROUNDS), giver is None)

    while budget.progress() < 1 and (pairs := _choose_sheets(plan, len(crew.efforts), chooser)):
        loads, left = list(plan.loads), plan.left
        for (taker, giver), richer in zip(pairs, crew.run([partial(trade, *pair) for pair in pairs]), strict=True):
            left = _settle(loads, left, plan.loads[taker], richer, giver, chooser)
        if any(new is not old for new, old in zip(loads, plan.loads, strict=True)):
            yield (plan := Plan.of(plan.job, loads, left))


def _settle(loads: list[Load], left: Counts, old: Load, richer: Load, giver: int | None, effort: Effort) -> Counts:
    """Put the richer load in place of every repeat of the old one that the giver can pay for. Give what is left."""
    taken = old.job.count(richer.items) - old.job.count(old.items)
    for index in [index for index, load in enumerate(loads) if load is old and richer is not old]:
        if giver is None and (left >= taken).all():
            loads[index], left = richer, left - taken
        elif giver is None or loads[giver] is old or (poorer := _giving(loads[giver], taken, effort)) is None:
            break
        else:
            loads[index], loads[giver] = richer, poorer
    return left


def _choose_sheets(plan: Plan, count: int, effort: Effort) -> list[tuple[int, int | None]]:
    """Pairs of a sheet that takes and an emptier one that gives, most often the last. None gives what is left over."""
    loads, last = plan.loads, len(plan.loads) - 1
    takers = [index for index in range(len(loads)) if _can_take(plan, index)]
    takers = list({id(loads[index]): index for index in sorted(takers, key=lambda _: effort.random())}.values())
    pairs: list[tuple[int, int | None]] = []
    for taker in (takers * count)[:count]:
        other = effort.pick(len(loads))
        between = effort.random() < plan.job.tuning.between_chance and loads[other].area < loads[taker].area
        pairs.append((taker, None if plan.left.any() else other if between else last))
    return pairs


def _can_take(plan: Plan, index: int) -> bool:
    """A roll has taken all that it can."""
    stock = plan.loads[index].stock
    offered = plan.left[plan.job.fitting(stock)].any() if plan.left.any() else index < len(plan.loads) - 1
    return bool(offered) and not stock.sheet.is_roll


def _giving(load: Load, taken: Counts, effort: Effort) -> Load | None:
    """The load without the copies that were taken, and with those that came back; or None if that cannot be done."""
    job, items = load.job, load.items
    if (job.count(items) < taken).any():
        return None
    kept, far_first = (
        np.ones(len(items), np.bool_),
        np.argsort(-items["xy"[load.axis if len(items) else 0]], kind="stable"),
    )
    for shape in np.flatnonzero(taken > 0):
        kept[far_first[items["shape"][far_first] == shape][: taken[shape]]] = False
    returned = np.maximum(-taken, 0)
    items = fill_sheet(job, load.stock, returned, Manner(axis=load.axis if len(items) else 0), effort, items[kept])
    missing = job.count(load.items) - taken - job.count(items)
    if not missing.any():
        return load.holding(items)
    if len(items) > MOST_ITEMS or load.stock.sheet.is_roll:
        return None
    items = np.concatenate([items, homeless(np.repeat(np.arange(len(missing)), missing), job)])
    nest = Nest(job, job.fine, effort, [Site(load.stock, load.stock.walls, items)])
    return load.holding(nest.items) if nest.separate(1 << 30, _GIVER_PATIENCE) == CLEAR else None
