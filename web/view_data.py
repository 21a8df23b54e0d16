"""What the page draws, as plain numbers and text. No markup of an uploaded file gets there."""

import math
from collections.abc import Iterator, Sequence

import numpy as np
import shapely
from numpy.typing import ArrayLike

from ..packing.drawing.portraits import FILLS
from ..packing.drawing.words import amount, counted, grain_words, material_words, printable, sheet_words
from ..packing.formats.cutting.cut_plan import drawing_of
from ..packing.formats.inspection.facts import FileFacts
from ..packing.formats.lines import curves
from ..packing.formats.lines.enclosure import points_on
from ..packing.model.instance import Instance
from ..packing.model.layout import Layout
from ..packing.model.piece import MAX_COORDINATE, Piece
from ..packing.model.placed_shapes import Poses, rings_of
from ..packing.model.sheet import Sheet
from ..packing.model.storage import Document
from ..packing.model.units import factor
from .uploads import Upload, UploadNames

_DIGITS = 6  # of a line's extent: finer than a screen shows at any useful zoom, and a third as long as a float
_LABEL_PRECISION = 0.02  # of a part's longer side


def file_view(upload: Upload, facts: FileFacts, keys: Sequence[str], names: UploadNames, unit: str | None) -> Document:
    """`FileFacts` under the user's names, with each line as x, y, x, y, … A file without a unit has the job's."""
    parts = [
        {
            **part,
            **_outline(shapely.Polygon(part["rings"][0], part["rings"][1:])),
            "name": printable(names.shown(part["name"])),
            "key": key,
        }
        for part, key in zip(facts["parts"], keys, strict=True)
    ]
    return {
        **facts,
        "path": upload.name,
        "token": upload.token,
        "error": facts["error"] and names.shown(facts["error"]),
        "warnings": [names.shown(warning.removeprefix(f"{upload.stored}: ")) for warning in facts["warnings"]],
        "doubts": [{**each, "message": names.shown(each["message"])} for each in facts["doubts"]],
        "alternatives": [],
        "millimetres": factor(facts["units"] or unit, "mm"),
        "parts": parts,
        "lines": [{**line, "points": _flat(line["points"])} for line in facts["lines"] if _is_finite(line["points"])],
        "open_ends": [end for end in facts["open_ends"] if _is_finite(end)],
        "fills": FILLS,
    }


def piece_views(instance: Instance) -> list[Document]:
    """Each distinct piece, where it was drawn."""
    return [
        {
            **_outline(piece.polygon),
            "name": printable(piece.name),
            "size": np.ptp(shapely.get_coordinates(piece.polygon), axis=0).tolist(),
            "fill": FILLS[number % len(FILLS)],
            "marks": list(_marks(piece)),
        }
        for number, piece in enumerate(instance.distinct_pieces)
    ]


def layout_view(layout: Layout) -> Document:
    """A sheet's `placements` are pose, x, y, pose, x, y, … A pose's `matrix` is in the order that a canvas takes."""
    numbers = {id(piece): number for number, piece in enumerate(layout.instance.distinct_pieces)}
    all_placements = [placement for placements in layout.bins for placement in placements]
    poses, pose_numbers, corners = Poses(layout).of(all_placements)
    sheet_ends = np.cumsum([len(placements) for placements in layout.bins])
    rows = np.split(np.column_stack([pose_numbers, corners]), sheet_ends)
    last_of_material = {layout.material(index): index for index in range(len(layout.bins))}
    last_bins = set(last_of_material.values())
    return {
        "unit": layout.instance.units,
        "poses": [
            {
                "piece": numbers[id(pose.piece)],
                "matrix": pose.transform.T.ravel().tolist(),
                "angle": pose.placement.angle,
                "mirrored": pose.placement.mirrored,
            }
            for pose in poses
        ],
        "sheets": [
            {
                "size": sheet.size,
                "rings": [_flat(ring) for ring in rings_of(sheet.polygon)],
                "remnant": _remnant(layout, index) if index in last_bins else [],
                "caption": _caption(layout, index, used),
                "placements": rows[index].ravel().tolist(),
            }
            for index, (sheet, used) in enumerate(zip(layout.sheets, layout.utilisation, strict=True))
        ],
    }


def figures_of(layout: Layout) -> list[Document]:
    """The numbers beside a layout. The first is what the search lowers first of all."""
    used = _used_figure(layout)
    cost = _cost_figure(layout)
    leading = [cost, used] if len(layout.instance.sheets) > 1 else [used, cost]
    placed = sum(map(len, layout.bins))
    missing = len(layout.instance) - placed
    return [
        *leading,
        _figure("Density", layout.density, f"{layout.density:.1%}"),
        _figure("Parts", placed, f"{placed:,}", f"{missing:,} left over" if missing else ""),
    ]


def stock_words(sheet: Sheet, unit: str | None) -> str:
    """How a kind of stock was read."""
    phrases = [sheet_words(sheet, unit), printable(sheet.material)]
    if sheet.thickness:
        phrases.append(f"{amount(sheet.thickness, unit)} thick")
    if sheet.quantity is not None:
        phrases.append(f"{sheet.quantity:,} in stock")
    if sheet.price is not None:
        per_length = f" per {unit or 'unit'}" if sheet.is_roll else ""
        phrases.append(f"price {amount(sheet.price)}{per_length}")
    return " · ".join(filter(None, phrases))


def _used_figure(layout: Layout) -> Document:
    if all(sheet.is_roll for sheet in layout.instance.sheets):
        return _figure("Length of roll", layout.length, amount(layout.length, layout.instance.units))
    sheets = layout.sheets_used
    return _figure("Sheets used", sheets, f"{sheets:.3f}", f"{counted(len(layout.bins), 'sheet')} to cut")


def _cost_figure(layout: Layout) -> Document:
    if any(sheet.price is not None for sheet in layout.instance.sheets):
        return _figure("Cost", layout.cost, amount(layout.cost))
    return _figure("Cost, as area", layout.cost, _area(layout.cost, layout.instance.units))


def _figure(label: str, value: float, text: str, note: str = "") -> Document:
    return {"label": label, "value": value, "text": text, "note": note}


def _area(area: float, unit: str | None) -> str:
    if unit is None:
        return amount(area)
    larger = "ft" if unit in ("in", "ft") else "m"
    return amount(float(f"{area * factor(unit, larger) ** 2:.4g}"), f"{larger}²")


def _caption(layout: Layout, index: int, used: float) -> str:
    stock = sheet_words(layout.kind(index), layout.instance.units)
    material = material_words(layout, layout.bins[index][0].piece)
    return " · ".join(filter(None, (f"Sheet {index + 1}", f"{used:.1%}", material, stock, grain_words(layout, index))))


def _remnant(layout: Layout, index: int) -> list[list[float]]:
    """The rings of what "sheets used" does not count."""
    pieces = (each for each in shapely.get_parts(layout.remnant(index)) if each.area)
    return [_flat(ring) for piece in pieces for ring in rings_of(piece)]


def _outline(polygon: shapely.Polygon) -> Document:
    """Its rings, and for its name the centre and radius of the largest circle in it."""
    left, bottom, right, top = polygon.bounds
    circle = shapely.maximum_inscribed_circle(polygon, _LABEL_PRECISION * max(right - left, top - bottom))
    return {"rings": [_flat(ring) for ring in rings_of(polygon)], "room": [*circle.coords[0], circle.length]}


def _marks(piece: Piece) -> Iterator[list[float]]:
    if drawing := drawing_of(piece):
        for stroke in (*drawing.marks, *drawing.slits):
            yield _flat(curves.coordinates(points_on(stroke.curve) * drawing.scale))


def _is_finite(points: ArrayLike) -> bool:
    """The lines of a refused file may not be."""
    return bool((np.abs(points) < MAX_COORDINATE).all())


def _flat(points: ArrayLike) -> list[float]:
    line = np.asarray(points, float).reshape(-1, 2)
    extent = np.ptp(line, axis=0).max(initial=0) if len(line) else 0
    if extent:
        line = line.round(_DIGITS - math.floor(math.log10(extent)))
    return line.ravel().tolist()
