"""What is left of the stock after a job, as a table that the next job reads."""

import dataclasses
from collections import Counter

import shapely

from ...drawing.words import spelled_material
from ...model.layout import Layout
from ...model.placed_shapes import equal_bins, rings_of
from ...model.sheet import Sheet
from ..base.safe_csv import Cell, csv_text
from .offcuts import OffcutFinder

HEADER = ("name", "length", "width", "unit", "quantity", "price", "material", "thickness", "grain", "outline")


def stock_left(layout: Layout) -> list[Sheet]:
    """The stock less the sheets that the layout uses, then its useful offcuts at a price of 0. A roll never ends."""
    used, left = Counter(layout.stock or [0] * len(layout.bins)), []
    for number, sheet in enumerate(layout.instance.sheets):
        if sheet.quantity is None or sheet.is_roll:
            left.append(sheet)
        elif sheet.quantity > used[number]:
            left.append(dataclasses.replace(sheet, quantity=sheet.quantity - used[number]))
    finder, job = OffcutFinder(layout), layout.instance.name
    for index, *repeats in equal_bins(layout):
        material, thickness = spelled_material(layout, layout.bins[index][0].piece)
        for number, offcut in enumerate(finder.offcuts(index), 1):
            name = f"offcut {index + 1}.{number}" + (f" of {job}" if job else "")
            grain, quantity = layout.kind(index).grain, 1 + len(repeats)
            left.append(Sheet(offcut, name, 0, quantity, material=material, thickness=thickness, grain=grain))
    return left


def stock_csv(sheets: list[Sheet], units: str | None) -> str:
    """The table that docs/stock-files.md describes."""
    return csv_text(HEADER, (_row(sheet, units) for sheet in sheets))


def _row(sheet: Sheet, units: str | None) -> list[Cell]:
    length, width = "roll" if sheet.is_roll else sheet.size[0], sheet.size[1]
    grain, outline = "none" if sheet.grain is None else sheet.grain, "" if sheet.is_rectangle else _wkt(sheet.polygon)
    return [
        sheet.name,
        length,
        width,
        units,
        sheet.quantity,
        sheet.price,
        sheet.material,
        sheet.thickness,
        grain,
        outline,
    ]


def _wkt(polygon: shapely.Polygon) -> str:
    """With few digits, unless rounding would make the outline touch itself."""
    rings = (", ".join(f"{x:.12g} {y:.12g}" for x, y in ring.tolist()) for ring in rings_of(polygon))
    text = f"POLYGON (({'), ('.join(rings)}))"
    return text if shapely.from_wkt(text).is_valid else shapely.to_wkt(polygon, rounding_precision=-1)
