"""Saying what is missing when the stock cannot hold all pieces."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from ..model.errors import StockError
from ..model.instance import Instance
from ..model.layout import Layout
from ..model.materials import Material, pieces_by_material
from .problem import AREA_ROUNDING, Problem
from .shapes.stock import Stock

_ADVICE = "Add stock, or pack what fits with --partial (partial=True)"
_MOST_NAMES = 8


def require_enough(instance: Instance, problems: Sequence[Problem]) -> None:
    """Raise at once where it is proved that no search could place every piece."""
    faults = shortages(instance, problems)
    if faults:
        raise StockError(f"not enough stock: {'; '.join(faults)}. {_ADVICE}")


def shortages(instance: Instance, problems: Sequence[Problem]) -> list[str]:
    """The proofs: a material has no stock, a part's box fits no sheet, or the parts have more area than the sheets."""
    served = {instance.materials[problem.pieces[0][0]] for problem in problems}
    faults = [
        f"there is no stock of {material} for {_listed(instance, pieces)}"
        for material, pieces in pieces_by_material(instance.materials).items()
        if material not in served
    ]
    for problem in problems:
        faults.extend(_own_shortages(problem))
    return faults or list(_shared_shortages(instance, problems))


def _shared_shortages(instance: Instance, problems: Sequence[Problem]) -> Iterator[str]:
    """Of the materials that have only limited sheets, some of which may serve several of them."""
    limited = [problem for problem in problems if _capacity(problem.stock) < math.inf]
    if len(limited) < 2:
        return
    roomiest_last = sorted((stock for problem in limited for stock in problem.stock), key=lambda stock: stock.room)
    kinds = list({stock.number: stock for stock in roomiest_last}.values())
    sheets = sum(stock.sheet.quantity or 0 for stock in kinds if stock.room)
    if sheets < len(limited):
        yield f"there is no room for {len(limited)} materials, which need a sheet each and have only {sheets}"
        return
    need = sum(problem.area_of(problem.copies) for problem in limited)
    if _capacity(kinds) < need * (1 - AREA_ROUNDING):
        parts_area = _area(instance, need * limited[0].unit ** 2)
        stock_area = _area(instance, _capacity(kinds) * limited[0].unit ** 2)
        yield f"the materials that share sheets have parts of area {parts_area}, and stock of only {stock_area}"


def _capacity(kinds: Iterable[Stock]) -> float:
    usable = [stock for stock in kinds if stock.room]
    if any(stock.is_roll for stock in usable):
        return math.inf
    return sum(stock.room * (stock.sheet.quantity or math.inf) for stock in usable)


def _own_shortages(problem: Problem) -> Iterator[str]:
    instance = problem.instance
    of_material = _of_material(instance, problem.pieces[0][0])
    fits = np.any([problem.fitting(stock) for stock in problem.stock], axis=0)
    misfits = [piece for shape in np.flatnonzero(~fits) for piece in problem.pieces[shape]]
    if misfits:
        yield f"no sheet{of_material} holds {_listed(instance, misfits)} inside its margin, in any allowed rotation"
        return
    need = problem.area_of(problem.copies)
    have = _capacity(problem.stock)
    if have < need * (1 - AREA_ROUNDING):
        parts_area = _area(instance, need * problem.unit**2)
        stock_area = _area(instance, have * problem.unit**2)
        yield f"the parts{of_material} have an area of {parts_area}, and their stock of only {stock_area}"


def require_complete(layout: Layout) -> None:
    if not layout.left_over:
        return
    instance = layout.instance
    faults = []
    for pieces in pieces_by_material(instance.materials, layout.left_over).values():
        area = _area(instance, sum(instance.pieces[piece].polygon.area for piece in pieces))
        faults.append(f"{_listed(instance, pieces)}{_of_material(instance, pieces[0])}, of area {area}")
    raise StockError(
        f"no layout was found that holds every part, though one may exist: there was no room for {'; '.join(faults)}. "
        f"{_ADVICE}; a longer search with --time-limit (time_limit=) may help too"
    )


def _of_material(instance: Instance, piece: int) -> str:
    return "" if instance.materials[piece] == Material() else f" of {instance.materials[piece]}"


def _area(instance: Instance, area: float) -> str:
    return f"{area:.6g} {instance.units}²" if instance.units else f"{area:.6g}"


def _listed(instance: Instance, pieces: Iterable[int]) -> str:
    counts = Counter(instance.pieces[piece].name or f"piece {piece + 1}" for piece in pieces)
    names = [f"{count} × {name!r}" if count > 1 else repr(name) for name, count in counts.items()]
    shown = ", ".join(names[:_MOST_NAMES])
    return f"{shown} and {len(names) - _MOST_NAMES} more" if len(names) > _MOST_NAMES else shown
