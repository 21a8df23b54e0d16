"""Saying what is missing when the stock cannot hold all pieces."""

import math
from collections import Counter
from collections.abc import Iterable, Sequence

from ..model.errors import StockError
from ..model.instance import Instance
from ..model.layout import Layout
from ..model.materials import Material
from .problem import Job

_ADVICE = "Add stock, or pack what fits with --partial (partial=True)"
_MOST_NAMES = 8


def require_enough(instance: Instance, jobs: Sequence[Job]) -> None:
    """Raise at once where no search could place every piece."""
    served = {instance.materials[job.pieces[0][0]] for job in jobs}
    faults = [
        f"there is no stock of {material} for {_listed(instance, _pieces_of(instance, material))}"
        for material in dict.fromkeys(instance.materials)
        if material not in served
    ]
    for job in jobs:
        fitting = sum(job.fitting(stock) for stock in job.stock)
        misfits = [piece for pieces, fits in zip(job.pieces, fitting, strict=True) if not fits for piece in pieces]  # type: ignore[arg-type]
        need = job.area_of(job.copies)
        have = sum(stock.room * (stock.sheet.quantity or math.inf) for stock in job.stock if stock.room)
        of = _of_material(instance, job.pieces[0][0])
        if misfits:
            faults.append(f"no sheet{of} holds {_listed(instance, misfits)} inside its margin, in any allowed rotation")
        elif have < need * (1 - 1e-9) and not any(stock.sheet.is_roll for stock in job.stock):
            areas = (f"{area * job.unit**2:.6g}{_square(instance)}" for area in (need, have))
            faults.append(f"the parts{of} have an area of {next(areas)}, and their stock of only {next(areas)}")
    if faults:
        raise StockError(f"not enough stock: {'; '.join(faults)}. {_ADVICE}")


def require_complete(layout: Layout) -> None:
    if left := layout.left_over:
        instance, faults = layout.instance, []
        for material in dict.fromkeys(instance.materials[piece] for piece in left):
            pieces = [piece for piece in left if instance.materials[piece] == material]
            area = sum(instance.pieces[piece].polygon.area for piece in pieces)
            faults.append(
                f"{_listed(instance, pieces)}{_of_material(instance, pieces[0])}, of area {area:.6g}{_square(instance)}"
            )
        raise StockError(
            f"not enough stock: no room was found for {'; '.join(faults)}. {_ADVICE}; a longer time limit may help too"
        )


def _pieces_of(instance: Instance, material: Material) -> list[int]:
    return [index for index, each in enumerate(instance.materials) if each == material]


def _of_material(instance: Instance, piece: int) -> str:
    return "" if instance.materials[piece] == Material() else f" of {instance.materials[piece]}"


def _square(instance: Instance) -> str:
    return f" {instance.units}²" if instance.units else ""


def _listed(instance: Instance, pieces: Iterable[int]) -> str:
    counts = Counter(instance.pieces[piece].name or f"piece {piece + 1}" for piece in pieces)
    names = [f"{count} × {name!r}" if count > 1 else repr(name) for name, count in counts.items()]
    return ", ".join(names[:_MOST_NAMES]) + (
        f" and {len(names) - _MOST_NAMES} more" if len(names) > _MOST_NAMES else ""
    )
