"""Lower bounds: no valid layout of these pieces has fewer sheets, a shorter roll or a lower cost.

They count area, so they hold for any shapes and angles, and a layout seldom reaches those on length and cost.
`pieces` are indices into `instance.pieces`, and all of them by default.
"""

import math
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray

from .fit import turned_sizes
from .instance import Instance
from .materials import orientations_on, pieces_by_material, serves
from .piece import Piece
from .sheet import Sheet
from .verify import TOLERANCE

_ROUNDING = 1e-6  # of a sheet's area: more than the overlaps that verification lets pass can add up to
_SURE_MARGIN = 0.98  # Shapely simplifies an outline by up to 1% of the distance before it offsets it


class _Demand(NamedTuple):
    """The pieces of one material and the stock that serves them. Each piece is grown by half of `gap`."""

    pieces: list[Piece]
    areas: NDArray[np.float64]
    sheets: list[Sheet]
    gap: float


def least_sheets(instance: Instance, pieces: Iterable[int] | None = None) -> int:
    """Per material, what the area needs of the largest sheet, or the number of pieces that cover over half of it."""
    return sum(max(_count(instance, each) for each in views) for views in _demands(instance, pieces))


def least_length(instance: Instance, pieces: Iterable[int] | None = None) -> float:
    """Per material that has only rolls, what the area or the longest piece needs of the widest, with the margins."""
    return math.fsum(max(_length(instance, each) for each in views) for views in _demands(instance, pieces))


def least_cost(instance: Instance, pieces: Iterable[int] | None = None) -> float:
    """Per material, the cost of the area on the stock that is cheapest by area, or that of the fewest sheets."""
    return math.fsum(max(_cost(instance, each) for each in views) for views in _demands(instance, pieces))


def _demands(instance: Instance, pieces: Iterable[int] | None) -> Iterator[list[_Demand]]:
    """Per material that has stock, its demand without the spacing and with it. Either may give the higher bound."""
    for material, indices in pieces_by_material(instance.materials, pieces).items():
        members = [instance.pieces[index] for index in indices]
        sheets = [sheet for sheet in instance.sheets if serves(sheet, material) and sheet.quantity != 0]
        if not sheets:
            continue
        roots = np.sqrt(shapely.area([piece.polygon for piece in members]))
        demands = []
        for gap in {0.0, instance.spacing}:
            # By the Brunn–Minkowski inequality, no shape gains less from growing than a disc of its area.
            grown_areas = (roots + math.sqrt(math.pi) * gap / 2) ** 2
            demands.append(_Demand(members, grown_areas, sheets, gap))
        yield demands


def _usable(instance: Instance, side: float, gap: float) -> float:
    return max(side - 2 * instance.margin + gap, 0.0)


def _room(instance: Instance, sheet: Sheet, gap: float) -> float:
    """The area that grown pieces can cover on a sheet, or on one unit of a roll's length."""
    length, width = (_usable(instance, side, gap) for side in sheet.size)
    if sheet.is_rectangle:
        return width * (1 if sheet.is_roll else length) * (1 + _ROUNDING)
    inside = sheet.polygon.buffer(-_SURE_MARGIN * instance.margin).buffer(gap / 2, join_style="mitre")
    return min(inside.area, length * width) * (1 + _ROUNDING)


def _count(instance: Instance, demand: _Demand) -> int:
    room = max(_room(instance, sheet, demand.gap) for sheet in demand.sheets)
    if room == 0 or any(sheet.is_roll for sheet in demand.sheets):
        return 1
    return max(math.ceil(demand.areas.sum() / room), int((demand.areas > room / 2).sum()))


def _length(instance: Instance, demand: _Demand) -> float:
    room = max(_room(instance, sheet, demand.gap) for sheet in demand.sheets)
    if room == 0 or not all(sheet.is_roll for sheet in demand.sheets):
        return 0.0
    by_area = float(demand.areas.sum()) / room - demand.gap
    if len(demand.sheets) > 1 and demand.gap > 2 * instance.margin:
        by_area = 0.0  # each further roll would save a gap
    by_piece = 0.0 if demand.gap else _longest_piece(instance, demand)
    return max(by_area, by_piece) + 2 * instance.margin


def _longest_piece(instance: Instance, demand: _Demand) -> float:
    """The most length that one piece of listed angles needs, on the roll that suits it best. 0 if one fits none."""
    distinct = {id(piece): piece for piece in demand.pieces if not piece.free_rotation}
    longest = 0.0
    for piece in distinct.values():
        longest = max(longest, min(_shortest(instance, piece, roll) for roll in demand.sheets))
    return longest if longest < math.inf else 0.0


def _shortest(instance: Instance, piece: Piece, roll: Sheet) -> float:
    """The least length of this roll that the piece takes."""
    sizes = turned_sizes(piece, orientations_on(piece, roll, instance.grain_tolerance))
    across = _usable(instance, roll.size[1], 2 * TOLERANCE * instance.extent)
    return min((float(length) for length, width in sizes if width <= across), default=math.inf)


def _cost(instance: Instance, demand: _Demand) -> float:
    poured = _poured_cost(instance, demand)
    if any(sheet.is_roll for sheet in demand.sheets):
        by_length = _length(instance, demand) * min(sheet.cost for sheet in demand.sheets)
        return by_length if demand.gap else max(poured, by_length)  # grown pieces reach beyond a roll's cut ends
    count = _count(instance, demand)
    prices = []
    for sheet in demand.sheets:
        prices += [sheet.cost] * min(sheet.quantity or count, count)
    return max(poured, math.fsum(sorted(prices)[:count]))


def _poured_cost(instance: Instance, demand: _Demand) -> float:
    """The pieces are poured like a liquid into the stock. Where that is too little, the bound is the cost of it all."""
    rooms = [(sheet, _room(instance, sheet, demand.gap)) for sheet in demand.sheets]
    usable = [(sheet, room) for sheet, room in rooms if room > 0]
    area_left = float(demand.areas.sum())
    cost = 0.0
    for sheet, room in sorted(usable, key=lambda entry: entry[0].cost / entry[1]):
        available = math.inf if sheet.is_roll or sheet.quantity is None else sheet.quantity
        amount = min(area_left / room, available)
        area_left -= amount * room
        cost += amount * sheet.cost
    return cost
