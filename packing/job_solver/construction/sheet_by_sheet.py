"""Building a whole plan, sheet by sheet. A sheet is repeated for as long as the quantities allow."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from ..improvement.exchange import enrich
from ..problem import Counts, Job
from ..shapes.stock import Stock
from ..solution import Load, Plan, best_of
from ..working_layout import Effort
from .bottom_left_fill import Manner, fill_sheet

Quota = dict[int, float]
"""Per number of a stock, how many sheets a job may use."""

_MOST_KINDS = 4  # that are filled on trial for one sheet, both of the cheapest and of those that could take the rest


class Method(NamedTuple):
    """How much is tried for each sheet."""

    manner: Manner = Manner()
    trials: int = 1  # fills, of which all but the first are varied at random
    pushing: int = 0  # work, for all sheets together


def build(job: Job, quota: Quota, method: Method, effort: Effort, copies: Counts | None = None) -> Plan:
    """A plan for the copies, or for all."""
    left, quota, loads = (job.copies if copies is None else copies).copy(), dict(quota), list[Load]()
    complete: list[Plan] = []
    pushing, patience = method.pushing, job.tuning.patience(method.pushing, job.tuning.most_trading_patience)
    while left.any() and not effort.halted:
        need = job.area_of(left)
        tried = [_best_fill(job, stock, left, method, effort) for stock in _kinds_to_try(job, quota, left)]
        tried = [load for load in tried if len(load.items)]
        complete += [Plan.of(job, [*loads, load], 0 * left) for load in tried if len(load.items) == left.sum()]
        if not tried:
            break
        load = min(tried, key=_price)
        if pushing > 0 and len(load.items) < left.sum() and not load.stock.sheet.is_roll:
            start, covered = effort.work, load.area * _repeats(job, load, left, quota)
            spent = effort.until(pushing * covered / max(need - load.area, covered))
            load = enrich(load, left - job.count(load.items), effort, patience, spent, method.manner.by_priority)
            pushing -= effort.work - start
        repeats = _repeats(job, load, left, quota)
        loads += [load] * repeats
        left -= repeats * job.count(load.items)
        quota[load.stock.number] -= repeats
    return best_of([*complete, Plan.of(job, loads, left)])


def _repeats(job: Job, load: Load, left: Counts, quota: Quota) -> int:
    """Where several kinds could hold the last parts, the last repeat is decided anew."""
    counts = job.count(load.items)
    most = int(min(quota[load.stock.number], (left[counts > 0] // counts[counts > 0]).min()))
    return max(1, most - (len(job.stock) > 1))


def _price(load: Load) -> tuple[float, float]:
    value = float(load.job.values[load.items["shape"]].sum())
    return load.cost / value, load.material / value


def _kinds_to_try(job: Job, quota: Quota, left: Counts) -> Sequence[Stock]:
    kinds = [stock for stock in job.stock if quota.get(stock.number, 0) > 0 and left[job.fitting(stock)].any()]
    if len(kinds) <= _MOST_KINDS:
        return kinds
    need, wanted = job.area_of(left), left > 0
    holding_all = [stock for stock in kinds if stock.room >= need and job.fitting(stock)[wanted].all()]
    chosen = sorted(kinds, key=lambda stock: (stock.unit_cost, -stock.room))[:_MOST_KINDS]
    chosen += sorted(holding_all, key=lambda stock: (stock.sheet.cost, stock.room))[:_MOST_KINDS]
    chosen.append(max(kinds, key=lambda stock: stock.room))
    return list({stock.number: stock for stock in chosen}.values())


def _best_fill(job: Job, stock: Stock, left: Counts, method: Method, effort: Effort) -> Load:
    """The fill of most value. One that takes all is also tried along the other axis, for the larger remnant."""
    manners, loads = [method.manner, *(method.manner.varied(effort) for _ in range(method.trials - 1))], list[Load]()
    values = job.ranked_values if method.manner.by_priority else job.values
    for manner in manners:
        loads.append(Load(job, stock, fill_sheet(job, stock, left, manner, effort)))
        if len(manners) == 1 and not stock.sheet.is_roll and (manner.patterns or len(loads[0].items) == left.sum()):
            manners.append(manner._replace(axis=1 - manner.axis))
    return min(
        loads,
        key=lambda load: (-round(math.fsum(values[load.items["shape"]]), 12), load.used if len(load.items) else 0),
    )
