"""Building a whole solution, sheet by sheet. A sheet is repeated for as long as the quantities allow."""

import math
from collections.abc import Callable, Iterable, Sequence

import numpy as np

from ..problem import Counts, Problem
from ..shapes.stock import Stock
from ..solution import SheetLayout, Solution, best_of
from ..workers import Worker
from .bottom_left_fill import FIRST_FIT_DECREASING, FillOptions, fill_sheet

Quota = dict[int, float]
"""Per number of a stock, how many sheets a problem may use."""
TopUp = Callable[[SheetLayout, Counts, int], SheetLayout]
"""It gets a filled sheet, the copies that were left before it, and how often it will be repeated; and adds to it."""

_MOST_KINDS = 4  # that are filled on trial for one sheet, both of the cheapest and of those that could take the rest
_SAMPLE_SHAPES = 300  # a sample has at least so many, and the area of so many sheets:
_SAMPLE_SHEETS = 4
_ALL_SAMPLES = 60_000  # shapes, in those of all sheets together; where the sheets are few, each gets more


def quota_beside(problem: Problem, others: Iterable[Solution]) -> Quota:
    """What the solutions of other materials leave of the stock. Sheets that name no material may serve several."""
    quota = {
        stock.number: math.inf if stock.sheet.quantity is None else stock.sheet.quantity for stock in problem.stock
    }
    for solution in others:
        for sheet in solution.sheets:
            if sheet.stock.number in quota:
                quota[sheet.stock.number] -= 1
    return quota


def build(
    problem: Problem,
    quota: Quota,
    worker: Worker,
    options: FillOptions = FIRST_FIT_DECREASING,
    *,
    fills: int = 1,
    top_up: TopUp | None = None,
    copies: Counts | None = None,
) -> Solution:
    """A solution for the copies, or for all.

    Each sheet is the best of some `fills` on some kinds of stock, of which all but the first are varied at random.
    """
    left = (problem.copies if copies is None else copies).copy()
    quota = dict(quota)
    sheets: list[SheetLayout] = []
    complete: list[Solution] = []  # each ends with a sheet that took the rest, even if it was not the best buy
    while left.any() and not worker.halted:
        tried = _trial_sheets(problem, quota, left, options, fills, worker)
        if not tried:
            break
        for sheet in tried:
            if len(sheet.items) == left.sum():
                complete.append(Solution.of(problem, [*sheets, sheet], np.zeros_like(left)))
        best = min(tried, key=_price_per_value)
        if top_up is not None and len(best.items) < left.sum() and not best.stock.is_roll:
            best = top_up(best, left, _repeats(best, left, quota))
        repeats = _repeats(best, left, quota)
        sheets += [best] * repeats
        left -= repeats * best.counts
        quota[best.stock.number] -= repeats
    return best_of([*complete, Solution.of(problem, sheets, left)])


def _repeats(sheet: SheetLayout, left: Counts, quota: Quota) -> int:
    """Where several kinds could hold the last parts, the last repeat is decided anew."""
    counts = sheet.counts
    held = counts > 0
    most = int(min(quota[sheet.stock.number], (left[held] // counts[held]).min()))
    return max(1, most - 1 if len(sheet.problem.stock) > 1 else most)


def _price_per_value(sheet: SheetLayout) -> tuple[float, float]:
    value = float(sheet.problem.values[sheet.items["shape"]].sum())
    return sheet.cost / value, sheet.material / value


def _trial_sheets(
    problem: Problem, quota: Quota, left: Counts, options: FillOptions, fills: int, worker: Worker
) -> list[SheetLayout]:
    """A fill of each of the likeliest kinds. One that holds nothing is struck off the quota, for another."""
    tried: dict[int, SheetLayout] = {}
    while True:
        untried = [stock for stock in _kinds_to_try(problem, quota, left) if stock.number not in tried]
        if not untried or worker.halted:
            return list(tried.values())
        for stock in untried:
            sheet = _best_fill(problem, stock, left, options, fills, worker)
            if len(sheet.items):
                tried[stock.number] = sheet
            else:
                quota[stock.number] = 0


def _kinds_to_try(problem: Problem, quota: Quota, left: Counts) -> Sequence[Stock]:
    kinds = [stock for stock in problem.stock if quota.get(stock.number, 0) > 0 and left[problem.fitting(stock)].any()]
    if len(kinds) <= _MOST_KINDS:
        return kinds
    need = problem.area_of(left)
    holding_all = [stock for stock in kinds if stock.room >= need and problem.fitting(stock)[left > 0].all()]
    chosen = sorted(kinds, key=lambda stock: (stock.unit_cost, -stock.room))[:_MOST_KINDS]
    chosen += sorted(holding_all, key=lambda stock: (stock.sheet.cost, stock.room))[:_MOST_KINDS]
    chosen.append(max(kinds, key=lambda stock: stock.room))
    return list({stock.number: stock for stock in chosen}.values())


def _sample(problem: Problem, stock: Stock, left: Counts) -> Counts:
    """The copies that a sheet chooses from. Of thousands of shapes, that is every so many by size.

    A sheet that is nearly full tries them all in vain, so the time would grow with the square of their number.
    """
    if not problem.tuning.shortcuts or len(left) <= _SAMPLE_SHAPES or stock.is_roll:
        return left
    shapes = np.flatnonzero(left * problem.fitting(stock))
    sheets = float(problem.areas[shapes].sum()) / stock.room
    size = max(_SAMPLE_SHAPES, _ALL_SAMPLES / problem.sheets_needed)
    step = int(min(sheets / _SAMPLE_SHEETS, len(shapes) / size))
    if step <= 1:
        return left
    offered = np.zeros_like(left)
    offered[shapes[::step]] = left[shapes[::step]]
    return offered


def _best_fill(
    problem: Problem, stock: Stock, left: Counts, options: FillOptions, fills: int, worker: Worker
) -> SheetLayout:
    """The fill of most value. One that takes all is also tried along the other axis, for the larger remnant."""
    offered = left if options.by_priority else _sample(problem, stock, left)

    def filled(variant: FillOptions) -> SheetLayout:
        items = fill_sheet(problem, stock, offered, variant, worker)
        if not len(items) and offered is not left:
            items = fill_sheet(problem, stock, left, variant, worker)
        return SheetLayout(problem, stock, items)

    variants = [options, *(options.varied(worker) for _ in range(fills - 1))]
    sheets = [filled(variant) for variant in variants]
    if fills == 1 and not stock.is_roll and (options.lattices or len(sheets[0].items) == left.sum()):
        sheets.append(filled(options._replace(axis=1 - options.axis)))
    values = problem.ranked_values if options.by_priority else problem.values

    def rank(sheet: SheetLayout) -> tuple[float, float]:
        value = round(math.fsum(values[sheet.items["shape"]]), 12)
        return -value, sheet.used if len(sheet.items) else 0

    return min(sheets, key=rank)
