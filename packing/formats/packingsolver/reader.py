"""An instance of PackingSolver's `irregular` problem, with the defaults of its release 0.1.1233."""

import math
from enum import Enum, auto
from pathlib import Path
from typing import NamedTuple

import shapely

from ...model.errors import InputError
from ...model.instance import MAX_PIECES
from ...model.piece import FREE
from ...model.sheet import Sheet
from ..base.choices import whole_number
from ..base.flaws import with_flaws
from ..base.json_tree import JsonObject, amount, flag, label, member, number, objects
from ..base.orientations import share_angles
from ..base.parts import Part, PartFile, check_limit, naming, some, warn
from .shapes import covering_polygon, flattened_outline

_UNSET = -1  # as `copies` it means unlimited, and as `cost` or `profit` the area
_RANGE_STEP = 5  # degrees between the angles that stand for a range of them


class _Objective(Enum):
    BINS = auto()
    ROLL_ALONG_X = auto()
    ROLL_ALONG_Y = auto()
    KNAPSACK = auto()
    OTHER = auto()


_OBJECTIVES = {  # in lower case and without dashes
    **dict.fromkeys(["binpacking", "bpp", "binpackingwithleftovers", "bppl"], _Objective.BINS),
    **dict.fromkeys(["variablesizedbinpacking", "vbpp", "feasibility", "f"], _Objective.BINS),
    **dict.fromkeys(["opendimensionx", "odx"], _Objective.ROLL_ALONG_X),
    **dict.fromkeys(["opendimensiony", "ody"], _Objective.ROLL_ALONG_Y),
    **dict.fromkeys(["knapsack", "kp"], _Objective.KNAPSACK),
}


class _Defect(NamedTuple):
    outline: shapely.Polygon
    spacing: float


class _BinType(NamedTuple):
    name: str
    outline: shapely.Polygon
    defects: list[_Defect]
    margin: float
    cost: float | None
    copies: int | None


class _Doubts:
    """What the model cannot hold, gathered so that each kind is told once, with the entries that it concerns."""

    def __init__(self) -> None:
        self._places: dict[str, list[str]] = {}

    def add(self, place: str, message: str) -> None:
        self._places.setdefault(message, []).append(place)

    def tell(self, path: Path) -> None:
        for message, places in self._places.items():
            warn(path, f"{some(places)}: {message}")


def read_packingsolver(document: JsonObject, path: Path) -> PartFile:
    """The item types and bin types. Whatever of them cannot be honoured is warned of."""
    document.pass_over("name")
    doubts = _Doubts()
    objective = _objective(document, doubts)
    parameters = member(document, "parameters", optional=True)
    parameters.pass_over("leftover_mode", "open_dimension_xy_aspect_ratio")
    spacing = amount(parameters.get("item_item_minimum_spacing", 0), "item_item_minimum_spacing")
    common_margin = amount(parameters.get("item_bin_minimum_spacing", 0), "item_bin_minimum_spacing")

    bin_types = []
    for index, entry in enumerate(objects(document.get("bin_types", []), "bin_types")):
        with naming(f"bin_types[{index}]"):
            bin_types.append(_bin_type(entry, index, common_margin, doubts))
    margin = _margin(bin_types, doubts)
    stock = _sheets(bin_types, margin)
    turn = 0.0
    if objective in (_Objective.ROLL_ALONG_X, _Objective.ROLL_ALONG_Y):
        stock, turn = _as_roll(stock, objective, doubts)

    entries = objects(document.get("item_types"), "item_types")
    check_limit(len(entries), MAX_PIECES, "pieces")
    parts = []
    for index, entry in enumerate(entries):
        with naming(f"item_types[{index}]"):
            parts.append(_part(entry, index, objective, stock, turn, doubts))
    doubts.tell(path)
    return PartFile(parts, stock=stock, spacing=spacing, margin=margin)


def _objective(document: JsonObject, doubts: _Doubts) -> _Objective:
    stated = str(document.get("objective", "bin-packing"))
    objective = _OBJECTIVES.get(stated.lower().replace("-", ""), _Objective.OTHER)
    place = f"the objective {stated!r:.40}"
    if objective is _Objective.KNAPSACK:
        doubts.add(place, "all items are packed; with --partial, those of the least profit by area are left over")
    elif objective is _Objective.OTHER:
        doubts.add(place, "it is not supported, so all items are packed into the bins at the lowest cost")
    return objective


def _bin_type(entry: JsonObject, index: int, common_margin: float, doubts: _Doubts) -> _BinType:
    if entry.get("copies_min"):
        doubts.add(f"bin_types[{index}]", '"copies_min" is not honoured: a bin is used only where it is needed')
    if entry.get("fixed_items"):
        doubts.add(f"bin_types[{index}]", '"fixed_items" do not stay in place: they are packed like the others')
    entry.pass_over("fixed_items")
    outline = flattened_outline(entry, cover=False)
    margin = amount(entry.get("item_bin_minimum_spacing", common_margin), "item_bin_minimum_spacing")
    defects = []
    for key, default_spacing in (("defects", 0.0), ("holes", margin)):
        for position, stated in enumerate(objects(entry.get(key, []), key)):
            with naming(f"{key}[{position}]"):
                defects.append(_defect(stated, default_spacing))
    if any(defect.outline.interiors and outline.contains_properly(defect.outline) for defect in defects):
        doubts.add(f"bin_types[{index}]", "where a defect with a hole parts the bin, only the largest piece is used")
    cost = entry.get("cost", _UNSET)
    copies = entry.get("copies", 1)
    return _BinType(
        name=label(entry, index) if entry.keys() & {"name", "id"} else f"bin {index}",
        outline=outline,
        defects=defects,
        margin=margin,
        cost=None if cost == _UNSET else amount(cost, "cost"),
        copies=None if copies == _UNSET else whole_number(copies, '"copies"'),
    )


def _defect(entry: JsonObject, default_spacing: float) -> _Defect:
    entry.pass_over("defect_type", "id")
    spacing = amount(entry.get("item_defect_minimum_spacing", default_spacing), "item_defect_minimum_spacing")
    return _Defect(covering_polygon(entry), spacing)


def _margin(bin_types: list[_BinType], doubts: _Doubts) -> float:
    """A job has one margin, which holds around flaws too. The widest is safe for all."""
    margin = max((bin_type.margin for bin_type in bin_types), default=0.0)
    for index, bin_type in enumerate(bin_types):
        if any(stated < margin for stated in [bin_type.margin, *(defect.spacing for defect in bin_type.defects)]):
            message = f"the widest margin, {margin:g}, is kept from every edge and defect; --margin sets another"
            doubts.add(f"bin_types[{index}]", message)
    return margin


def _sheets(bin_types: list[_BinType], margin: float) -> tuple[Sheet, ...]:
    """A bin without a cost costs its area, as a `Sheet` without a price does."""
    areas = [bin_type.outline.area for bin_type in bin_types]
    costs = [area if each.cost is None else each.cost for each, area in zip(bin_types, areas, strict=True)]
    is_priced = not all(map(math.isclose, costs, areas))
    sheets = []
    for bin_type, cost in zip(bin_types, costs, strict=True):
        with naming(f"sheet {bin_type.name!r}"):
            shape = with_flaws(bin_type.outline, [_grown(defect, margin) for defect in bin_type.defects])
        sheets.append(Sheet(shape, bin_type.name, cost if is_priced else None, bin_type.copies))
    return tuple(sheets)


def _grown(defect: _Defect, margin: float) -> shapely.Polygon:
    """The defect with as much of its spacing as the margin does not keep. Mitres cover the round corners."""
    if defect.spacing <= margin:
        return defect.outline
    return defect.outline.buffer(defect.spacing - margin, join_style="mitre", mitre_limit=1.1)


def _as_roll(stock: tuple[Sheet, ...], objective: _Objective, doubts: _Doubts) -> tuple[tuple[Sheet, ...], float]:
    """The stock of an open dimension, and the degrees by which all items are turned to lay that along x."""
    if len(stock) != 1 or not stock[0].is_rectangle:
        doubts.add("the objective", "only one plain rectangle can be a roll, so the bins are filled as sheets")
        return stock, 0.0
    width, height = stock[0].size
    if objective is _Objective.ROLL_ALONG_X:
        return (Sheet((math.inf, height)),), 0.0
    doubts.add("the objective", "a roll runs along x, so the whole layout is turned a quarter clockwise")
    return (Sheet((math.inf, width)),), -90.0


def _part(
    entry: JsonObject, index: int, objective: _Objective, stock: tuple[Sheet, ...], turn: float, doubts: _Doubts
) -> Part:
    entry.pass_over("profit", "copies_min")  # they matter only to a knapsack
    place = f"item_types[{index}]"
    polygon = _item_polygon(entry)
    plain, mirrored = _allowed_angles(entry, place, turn, doubts)
    if not plain:
        doubts.add(place, "only the mirror image is allowed, so that is taken as the part")
        polygon = shapely.transform(polygon, lambda points: points * (-1, 1))
        plain, mirrored = mirrored, ()
    angles = share_angles(plain, mirrored)
    if not angles.is_whole:
        doubts.add(place, "the mirror image has other angles than the item, so not all of them are tried")
    states_mirroring = bool(mirrored) or "allow_mirroring" in entry or "allowed_rotations" in entry

    priority = 0.0
    if objective is _Objective.KNAPSACK:
        profit = entry.get("profit", _UNSET)
        priority = 1.0 if profit == _UNSET else number(profit, "profit") / polygon.area
        if entry.get("copies_min", 0) not in (0, _UNSET):
            doubts.add(place, '"copies_min" is not honoured: with --partial, any copy may be left over')
    return Part(
        label(entry, index),
        polygon,
        _copies(entry, polygon, stock),
        angles.rotations,
        angles.mirror if states_mirroring else None,
        priority=priority,
    )


def _item_polygon(entry: JsonObject) -> shapely.Polygon:
    """An item is one shape, or several `shapes` that move as one."""
    if "shapes" not in entry:
        return covering_polygon(entry)
    polygons = []
    for index, shape in enumerate(objects(entry["shapes"], "shapes")):
        with naming(f"shapes[{index}]"):
            polygons.append(covering_polygon(shape))
    whole = polygons[0] if len(polygons) == 1 else shapely.union_all(polygons)
    if not isinstance(whole, shapely.Polygon):
        raise InputError('"shapes" must be one shape, or several that join into one: separate ones are not supported')
    return whole


def _copies(entry: JsonObject, polygon: shapely.Polygon, stock: tuple[Sheet, ...]) -> int | None:
    """Unlimited copies are as many as the area of the bins allows."""
    copies = entry.get("copies")
    if copies != _UNSET:
        return None if copies is None else whole_number(copies, '"copies"')
    if not stock or any(sheet.quantity is None for sheet in stock):
        raise InputError('"copies" can be unlimited (-1) only where the bins are limited')
    area = sum(sheet.area * (sheet.quantity or 0) for sheet in stock)
    return math.floor(min(area / polygon.area + 1e-9, MAX_PIECES + 1))


def _allowed_angles(
    entry: JsonObject, place: str, turn: float, doubts: _Doubts
) -> tuple[tuple[float, ...], tuple[float, ...]]:
    """The angles of the item and those of its mirror image, with `turn` added. By default it does not turn."""
    plain: list[tuple[float, float]] = []
    mirrored: list[tuple[float, float]] = []
    for rotation in objects(entry.get("allowed_rotations", []), "allowed_rotations"):
        start = number(rotation.get("start"), "start")
        end = number(rotation.get("end"), "end")
        if end < start:
            raise InputError(f'a range of "allowed_rotations" ends at {end:g}, before its start at {start:g}')
        if flag(rotation, "mirror"):
            mirrored.append((start + turn, end + turn))
        else:
            plain.append((start + turn, end + turn))
    if not plain and not mirrored:
        plain.append((turn, turn))
    if flag(entry, "allow_mirroring"):
        mirrored += plain
    if any(0 < end - start < 360 for start, end in plain + mirrored):
        doubts.add(place, f"of a range of angles, only its ends and every {_RANGE_STEP}° are tried")
    return _listed_angles(plain), _listed_angles(mirrored)


def _listed_angles(ranges: list[tuple[float, float]]) -> tuple[float, ...]:
    if any(end - start >= 360 for start, end in ranges):
        return FREE
    angles: list[float] = []
    for start, end in ranges:
        multiples = range(math.ceil(start / _RANGE_STEP), math.floor(end / _RANGE_STEP) + 1)
        angles += [start, *(float(multiple * _RANGE_STEP) for multiple in multiples), end]
    return tuple(dict.fromkeys(angle % 360 for angle in angles))
