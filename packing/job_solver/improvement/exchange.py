"""Getting more onto one sheet: a part is pushed in, perhaps in place of smaller ones, and the others make way."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from ..construction.bottom_left_fill import Manner, fill_sheet, homeless
from ..engine.separation import CLEAR, PAUSED
from ..problem import ROUNDING, Counts, Job
from ..shapes.stock import Items
from ..solution import Load
from ..working_layout import SLICE, Effort, Nest
from .subproblem import Excerpt

_TRADE_WORK = 50_000  # for choosing one
_FINE_CHANCE = 0.25  # most trades are tried on coarse shapes, which are quicker but miss the tightest fits


def enrich(
    load: Load, pool: Counts, effort: Effort, patience: int, spent: Callable[[], bool], by_priority: bool = False
) -> Load:
    """The load after trades with the pool, each of which raised its value, until the budget is `spent`."""
    job, fitting = load.job, load.job.fitting(load.stock)
    values = job.ranked_values if by_priority else job.values
    while pool[fitting].any() and not spent():
        excerpt = Excerpt.anywhere(load, effort)
        held = excerpt.site.items
        leaving, entering = _choose_trade(job, held, pool * fitting, values, effort)
        trial = np.concatenate([np.delete(held, leaving), homeless(entering, job)])
        effort.work += _TRADE_WORK
        if not excerpt.is_workable or load.area - job.area(held) + job.area(trial) > load.stock.room * (1 + ROUNDING):
            continue
        shapes = job.fine if effort.random() < _FINE_CHANCE else job.coarse
        nest = Nest(job, shapes, effort, [excerpt.site._replace(items=trial)])
        while (outcome := nest.separate(SLICE, patience)) == PAUSED and not effort.halted:
            pass
        if outcome == CLEAR:
            items, both = excerpt.merged(nest.items), pool + job.count(load.items)
            if excerpt.is_whole:
                items = fill_sheet(
                    job, load.stock, both - job.count(items), Manner(by_priority=by_priority), effort, items
                )
            load, pool = load.holding(items), both - job.count(items)
    return load


def _choose_trade(
    job: Job, items: Items, pool: Counts, values: NDArray[np.float64], effort: Effort
) -> tuple[list[int], list[int]]:
    """Rows to take out and shapes to put in. Of a few random trades that gain, it is the one that adds least area."""
    shapes, held, tuning, trades = np.flatnonzero(pool), items["shape"].tolist(), job.tuning, []
    for _ in range(1 + effort.pick(tuning.trades)):
        entering = [int(shapes[effort.pick(len(shapes))])]
        if effort.random() < tuning.pair_chance:
            second = int(shapes[effort.pick(len(shapes))])
            entering += [second] if pool[second] > (second == entering[0]) else []
        gain, leaving = sum(values[shape] for shape in entering), list[int]()
        for _ in range(effort.pick(tuning.most_leaving) if held else 0):
            row = effort.pick(len(held))
            if row not in leaving and held[row] not in entering and values[held[row]] < gain * (1 - ROUNDING):
                gain, leaving = gain - values[held[row]], [*leaving, row]
        added = sum(job.values[shape] for shape in entering) - sum(job.values[held[row]] for row in leaving)
        trades.append((added, leaving, entering))
    return min(trades)[1:]
