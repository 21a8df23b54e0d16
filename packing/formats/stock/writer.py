"""What is left of the stock after a job, as a table that the next job reads."""

import dataclasses
from collections import Counter
from collections.abc import Iterator, Sequence

import shapely

from ...drawing.words import spelled_material
from ...model.layout import Layout
from ...model.placed_shapes import equal_bins, rings_of
from ...model.sheet import Sheet
from ...model.units import without_noise
from ..base.safe_csv import Cell, csv_text
from .offcuts import OffcutFinder

_SAVED_COLUMNS = ("name", "length", "width", "unit", "quantity", "price", "material", "thickness", "grain", "outline")


def stock_left(layout: Layout) -> list[Sheet]:
    """The stock less the sheets that the layout uses, then its useful offcuts at a price of 0. A roll never ends."""
    return [*_unused_sheets(layout), *_offcuts(layout)]


def _unused_sheets(layout: Layout) -> Iterator[Sheet]:
    used = Counter(layout.stock or [0] * len(layout.bins))
    for number, sheet in enumerate(layout.instance.sheets):
        if sheet.quantity is None or sheet.is_roll:
            yield sheet
        elif sheet.quantity > used[number]:
            yield dataclasses.replace(sheet, quantity=sheet.quantity - used[number])


def _offcuts(layout: Layout) -> Iterator[Sheet]:
    finder = OffcutFinder(layout)
    of_job = f" of {layout.instance.name}" if layout.instance.name else ""
    for index, *repeats in equal_bins(layout):
        piece = layout.bins[index][0].piece
        material, rounded = spelled_material(layout, piece)
        thickness = layout.kind(index).thickness or layout.instance.pieces[piece].thickness or rounded
        for number, offcut in enumerate(_offcut_shapes(finder, index), 1):
            yield Sheet(
                offcut,
                f"offcut {index + 1}.{number}{of_job}",
                price=0,
                quantity=1 + len(repeats),
                material=material,
                thickness=thickness,
                grain=layout.kind(index).grain,
            )


def _offcut_shapes(finder: OffcutFinder, index: int) -> Sequence[shapely.Polygon | tuple[float, float]]:
    if finder.layout.instance.saw:
        return [board.size for board in finder.sawn_offcuts(index)]
    return finder.offcuts(index)


def stock_csv(sheets: list[Sheet], units: str | None) -> str:
    """The table that docs/stock-files.md describes."""
    return csv_text(_SAVED_COLUMNS, (_row(sheet, units) for sheet in sheets))


def _row(sheet: Sheet, units: str | None) -> list[Cell]:
    length, width = sheet.size
    return [
        sheet.name,
        "roll" if sheet.is_roll else _exact(length),
        _exact(width),
        units,
        sheet.quantity,
        _exact(sheet.price),
        sheet.material,
        _exact(sheet.thickness),
        "none" if sheet.grain is None else sheet.grain,
        "" if sheet.is_rectangle else _wkt(sheet.polygon),
    ]


def _exact(value: float | None) -> Cell:
    """With every digit that is not noise."""
    return None if value is None else repr(without_noise(float(value))).removesuffix(".0")


def _wkt(polygon: shapely.Polygon) -> str:
    """With few digits, unless rounding would make the outline touch itself."""
    rings = (", ".join(f"{x:.12g} {y:.12g}" for x, y in ring.tolist()) for ring in rings_of(polygon))
    text = f"POLYGON (({'), ('.join(rings)}))"
    return text if shapely.from_wkt(text).is_valid else shapely.to_wkt(polygon, rounding_precision=-1)
