"""Getting more onto one sheet: a part is pushed in, perhaps in place of smaller ones, and the others make way."""

from collections.abc import Callable

import numpy as np

from .engine.untangling import CLEAR, IMPOSSIBLE, PAUSED
from .excerpts import Excerpt
from .job import Counts, Items, Job
from .nest import SLICE, Effort, Nest, Site
from .plan import Load
from .sheet_filling import Recipe, fill_sheet, homeless


def enrich(
    load: Load, pool: Counts, effort: Effort, patience: int, spent: Callable[[], bool], by_priority: bool = False
) -> Load:
    """The load after trades with the pool, each of which raised its value, until the budget is `spent`."""
    job, X = load.job, load.job.tuning.X
    values = job.ranked_values if by_priority else job.values
    items, pool, fitting = load.items, pool.copy(), job.fitting(load.stock)
    while (pool * fitting).any() and not spent():
        excerpt = Excerpt.anywhere(load.holding(items), effort)
        part = excerpt.site.items
        leaving, entering = _choose_trade(job, part, pool * fitting, values, effort)
        staying = np.delete(part, leaving)
        trial = np.concatenate([staying, homeless(entering, job)])
        effort.work += 50_000
        if job.area(items) - job.area(part) + job.area(trial) > load.stock.room * (1 + 1e-9):
            continue
        nest = Nest(
            job,
            job.coarse if effort.random() < X.get("ecoarse", 0.0) else job.fine,
            effort,
            [excerpt.site._replace(items=trial)],
        )
        while (outcome := nest.untangle(SLICE, patience)) == PAUSED and not effort.halted:
            pass
        if outcome in (IMPOSSIBLE, PAUSED):
            continue
        if outcome != CLEAR and not X.get("evict", 0):
            continue
        new = excerpt.merged(
            nest.items
            if outcome == CLEAR
            else without_overlap(job, excerpt.site._replace(items=nest.items), values, effort)
        )
        left = pool + job.count(items) - job.count(new)
        if excerpt.is_whole:
            new = fill_sheet(job, load.stock, left, Recipe(by_priority=by_priority), effort, new)
        if values[new["form"]].sum() >= values[items["form"]].sum() * (1 - 1e-12):
            items, pool = new, pool + job.count(items) - job.count(new)
    return load if items is load.items else load.holding(items)


def _choose_trade(
    job: Job, items: Items, pool: Counts, values: np.ndarray, effort: Effort
) -> tuple[list[int], list[int]]:
    """Rows to take out and forms to put in. Of a few random trades that gain, it is the one that adds least area."""
    forms, held, X = np.flatnonzero(pool), items["form"].tolist(), job.tuning.X
    best: tuple[float, list[int], list[int]] = np.inf, [], [int(forms[-1])]
    for _ in range(1 + effort.pick(X.get("trades", 6))):
        entering = [int(forms[effort.pick(len(forms))])]
        if effort.random() < X.get("two", 0.2):
            second = int(forms[effort.pick(len(forms))])
            entering += [second] if pool[second] > (second == entering[0]) else []
        gain, leaving = sum(values[entering]), list[int]()
        for _ in range(effort.pick(X.get("outs", 6)) if held else 0):
            row = effort.pick(len(held))
            if row not in leaving and held[row] not in entering and values[held[row]] < gain * (1 - 1e-9):
                gain, leaving = gain - values[held[row]], [*leaving, row]
        best = min(best, (sum(job.values[entering]) - sum(job.values[held[row]] for row in leaving), leaving, entering))
    return best[1], best[2]


def without_overlap(job: Job, site: Site, values: np.ndarray, effort: Effort) -> Items:
    """The site's items, less those that overlap most for their value, until none does."""
    nest = Nest(job, job.fine, effort, [site])
    losses, items = (nest.losses() > 0).astype(np.float64), site.items
    kept = np.ones(len(items), np.bool_)
    while losses.any():
        row = int((losses.sum(axis=1) / values[items["form"]]).argmax())
        losses[row], losses[:, row], kept[row] = 0, 0, False
    return items[kept]
